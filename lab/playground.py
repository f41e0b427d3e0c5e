"""The traffic of `make lab`, and what the user can do to it."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import NamedTuple

from lab.site import Site
from lab.traffic import EF, Stream

CUT_LINK = "Amsterdam->Frankfurt"
_CALM_MBPS, _SURGE_MBPS = 0.3, 3.4
_DETOUR = "Rule detour: If OA=BE and Ingress=London then Avoid Node Amsterdam"


class Playground:
    def __init__(self, site: Site, stack: ExitStack) -> None:
        self.site, self._lab = site, site.lab
        self._surging = Stream(
            site.lab, "Frankfurt", "Zurich", mbps=_CALM_MBPS, flows=500, size=1000
        )
        self.streams = {
            "London to Frankfurt, EF": Stream(site.lab, "London", "Frankfurt", mbps=0.35, dscp=EF),
            "London to Frankfurt, BE": Stream(
                site.lab, "London", "Frankfurt", mbps=2, flows=500, size=1000
            ),
            "Frankfurt to Zurich, BE": self._surging,
        }
        self._is_cut = False
        for stream in self.streams.values():
            stack.enter_context(stream)

    def surge(self) -> str:
        self._surging.mbps = _SURGE_MBPS if self._surging.mbps == _CALM_MBPS else _CALM_MBPS
        return f"Frankfurt now sends {self._surging.mbps} Mbit/s to Zurich."

    def cut(self) -> str:
        self._is_cut = not self._is_cut
        (self._lab.cut if self._is_cut else self._lab.mend)(CUT_LINK)
        return f"The link from Amsterdam to Frankfurt is {'cut' if self._is_cut else 'mended'}."

    def detour(self) -> str:
        name = "policies/detour.policy"
        if (self.site.folder / name).exists():
            (self.site.folder / name).unlink()
            return f"Removed {name}."
        self.site.write(name, f"{_DETOUR}\n")
        return f"Wrote {name}: {_DETOUR}"

    def restart(self) -> str:
        self._lab.switches["Paris"].restart()
        return "Paris has restarted, and has lost its flows."


class Key(NamedTuple):
    meaning: str
    act: Callable[[Playground], str]


KEYS = {
    "s": Key("surge/calm", Playground.surge),
    "c": Key("cut/mend", Playground.cut),
    "p": Key("add/drop rule", Playground.detour),
    "r": Key("restart Paris", Playground.restart),
}
