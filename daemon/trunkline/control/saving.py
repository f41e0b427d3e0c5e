"""The stored form of what the controllers have changed: JSON, by names."""

import math
from typing import Any, NamedTuple

import numpy as np
import orjson

from trunkline.control.choices import Choices
from trunkline.control.installation import Installation
from trunkline.control.marks import Mark
from trunkline.errors import InputError
from trunkline.model.arrays import Floats
from trunkline.model.lsp_names import lsp_names
from trunkline.model.lsp_tables import select

FORMAT = 1


class Saved(NamedTuple):
    configuration: str
    """The digest of the one that the splits and allocations belong to."""
    splits: dict[str, float]
    """By name, the share of each path of the trunks that differ from the plan."""
    allocations: list[tuple[str, str, float]]
    """A class, a link's id and Mbit/s."""
    marks: list[Mark]
    reported: list[tuple[str, str]]
    moved_at: float
    asked_at: float
    wait_s: float
    links_down: list[str]

    def as_json(self) -> bytes:
        """A time that never was is null."""
        return orjson.dumps({"format": FORMAT, **self._asdict()})

    @staticmethod
    def parse(content: bytes) -> "Saved":
        try:
            fields = orjson.loads(content)
            if fields["format"] != FORMAT:
                raise InputError(
                    f"the controllers' state does not have format {FORMAT}; upgrade Trunkline"
                )
            return Saved(
                str(fields["configuration"]),
                {name: float(share + 0) for name, share in fields["splits"].items()},
                [(str(one), str(link), float(x + 0)) for one, link, x in fields["allocations"]],
                [
                    (str(what), None if one is None else str(one), str(link), float(time + 0))
                    for what, one, link, time in fields["marks"]
                ],
                [(str(rule), str(text)) for rule, text in fields["reported"]],
                _time(fields["moved_at"]),
                _time(fields["asked_at"]),
                float(fields["wait_s"] + 0),
                [link + "" for link in fields.get("links_down", ())],
            )
        except (ValueError, TypeError, KeyError, AttributeError):
            raise InputError("the controllers' state is damaged") from None


def _time(value: Any) -> float:
    return -math.inf if value is None else float(value + 0)


def named_splits(choices: Choices, share: Floats) -> dict[str, float]:
    paths = np.flatnonzero(choices.per_trunk(share != choices.planned)[choices.owner])
    network, trunks = choices.installed.network, choices.installed.configuration.trunks
    names = lsp_names(network, trunks, select(choices.paths, paths)) if len(paths) else ()
    return dict(zip(names, share[paths].tolist(), strict=True))


def numbered_splits(choices: Choices, splits: dict[str, float]) -> Floats:
    """Raises InputError if a trunk would gain or lose traffic."""
    names = lsp_names(
        choices.installed.network, choices.installed.configuration.trunks, choices.paths
    )
    share = np.array([splits.get(*one) for one in zip(names, choices.planned, strict=True)], float)
    if (share < 0).any() or (np.abs(choices.per_trunk(share - choices.planned)) > 1e-6).any():
        raise InputError("the controllers' state is damaged: a trunk's shares do not add up")
    return share


def named_allocations(
    installed: Installation, allocation: Floats, initial: Floats
) -> list[tuple[str, str, float]]:
    return [
        (installed.classes[row], installed.network.links[link].id, float(allocation[row, link]))
        for row, link in np.argwhere(allocation != initial).tolist()
    ]


def numbered_allocations(
    installed: Installation, allocations: list[tuple[str, str, float]], initial: Floats
) -> Floats:
    allocation, links = initial.copy(), installed.network.link_index
    for its_class, link, mbps in allocations:
        if its_class in installed.classes and link in links:
            allocation[installed.classes.index(its_class), links[link]] = mbps
    return allocation
