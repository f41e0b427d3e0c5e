"""Policy-driven traffic engineering for MPLS and DiffServ networks.

What this module exports is the public API. Every other module may change between releases.
"""

from collections.abc import Iterable
from os import PathLike
from typing import Any

from trunkline.errors import InputError

__all__ = ["InputError", "__version__", "plan"]
__version__ = "0.1.0"


def plan(
    network: str | PathLike[str],
    demands: str | PathLike[str] | None = None,
    *,
    policies: Iterable[str | PathLike[str]] = (),
    failed_links: Iterable[str] = (),
    default_capacity_mbps: float | None = None,
) -> dict[str, Any]:
    """Dimensions a network as `trunkline plan` does, and returns the plan file's content.

    Raises InputError for input that cannot be used. Unplaced demand and failed rules are part of
    the result. Notes go to the logger `trunkline`.
    """
    # Imported here, so that `import trunkline` does not load numpy.
    import logging
    import math
    from os import fspath
    from pathlib import Path

    import orjson

    from trunkline.formats.plan_file import plan_chunks
    from trunkline.planning import make_plan
    from trunkline.sources import Sources

    if default_capacity_mbps is not None and not 0 < default_capacity_mbps < math.inf:
        raise InputError(f"default_capacity_mbps must be above 0, not {default_capacity_mbps}")
    locations = [policies] if isinstance(policies, str | PathLike) else policies
    sources = Sources(
        Path(network),
        None if demands is None else Path(demands),
        tuple(fspath(location) for location in locations),
        default_capacity_mbps,
    )
    failed = (failed_links,) if isinstance(failed_links, str) else tuple(failed_links)
    notes = logging.getLogger(__name__).info
    result = make_plan(*sources.read(notes), failed_links=failed, notes=notes)
    content: dict[str, Any] = orjson.loads(b"".join(plan_chunks(result)))
    return content
