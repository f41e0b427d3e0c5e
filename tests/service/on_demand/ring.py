"""A ring on which C is two hops from A, or three the other way, and what tests ask of it."""

from collections import Counter
from datetime import timedelta

from trunkline.service.on_demand import optics
from trunkline.service.on_demand.state import Call, Flow
from trunkline.service.reserved_lsps import reserved_lsps

RING = "links:\n" + "".join(
    f"  - {{from: {one}, to: {other}, capacity: 100, metric: 1}}\n"
    for one, other in ("AB", "BC", "CD", "DE", "EA")
)
OPTICAL = "optical: {wavelengths: 3, capacity: 200}\n"
SHORT, LONG = ("A->B", "B->C"), ("A->E", "E->D", "D->C")


def rules(strategy, more=""):
    """The discount drowns the rates, so (17) is 7.5 * 0.4 / 0.1, a little over 30 Mbit/s."""
    return f"Rule setup: Set LspSetup {strategy}\nSet DiscountRate 0.4\n{more}"


FREE_LIGHT = "Set LightpathBandwidthCost 0\nSet LightpathSignallingCost 10\n"
"""Then (19) is 15 * 0.4 / 0.1, a little over 60 Mbit/s."""


class Ring:
    def __init__(self, site):
        self.site = site

    def lay(self, text):
        (self.site.folder / "network.yaml").write_text(text)
        self.site.write_demand(10)
        self.site.next_run()
        self.site.controller.step()

    @property
    def dispatch(self):
        return self.site.controller.on_demand

    @property
    def view(self):
        return self.site.custody.view

    def ask(self, name, mbps, duration_s=None, flow=("A", "C", "BE")):
        return self.dispatch.create("ann", Call(name, Flow(*flow), mbps, duration_s, self.site.now))

    def release(self, name):
        return self.dispatch.release("ann", name)

    def answer(self, number, act=optics.confirm_setup):
        return self.dispatch.hear("optical", number, act)

    def wait(self, **time):
        self.site.now += timedelta(**time)
        self.dispatch.follow()

    def mark(self, link, *, up):
        self.site.controller.set_links("bob", frozenset([link]), up=up, at_once=True)

    @property
    def lsps(self):
        return [(x.mbps, x.links or x.lightpaths) for x in reserved_lsps(self.view, self.site.now)]

    @property
    def phases(self):
        return [one.phase for one in self.view.on_demand.lightpaths.values()]

    @property
    def load(self):
        loads = Counter()
        for one in self.view.bookings.by_name.values():
            loads.update(dict.fromkeys(one.links + one.protection, one.request.profile.peak_mbps))
        return loads
