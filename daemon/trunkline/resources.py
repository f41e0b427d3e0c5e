"""Finds the data folders that the wheel carries: the grammar, the schemas, the example site."""

from pathlib import Path

EXAMPLE_SITE = "examples/site"

_PACKAGE = Path(__file__).parent


def bundled(relative: str) -> Path:
    """The file at `relative` from the checkout's root, or its copy inside an installed wheel."""
    in_checkout = _PACKAGE.parent.name == "daemon" and not (_PACKAGE / "_bundled").is_dir()
    return (_PACKAGE.parents[1] if in_checkout else _PACKAGE / "_bundled") / relative
