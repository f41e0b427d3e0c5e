"""The sizes that a run is to plan for, by name, and those that outlast it."""

from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from trunkline.model.arrays import Floats
from trunkline.model.configuration import Configuration
from trunkline.model.measurements import TrunkKey
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan
from trunkline.model.rates import Rates
from trunkline.model.sizing import Sizing
from trunkline.model.trunk_keys import keys_of

ByTrunk = dict[TrunkKey, float]


@dataclass(frozen=True)
class Sizes:
    """A trunk has one size for all periods. One without follows its demand."""

    kept: ByTrunk = field(default_factory=dict)
    """From earlier steps."""
    asked: ByTrunk = field(default_factory=dict)
    """By the step that this run is for."""
    unapproved: frozenset[TrunkKey] = frozenset()
    """Those that have a size only in a waiting plan."""
    scale: float = 1.0
    """For a what-if that multiplies all traffic."""

    def __bool__(self) -> bool:
        return bool(self.kept or self.asked)

    @property
    def wanted(self) -> ByTrunk:
        return self.kept | self.asked

    def range_in(
        self,
        network: Network,
        configuration: Configuration,
        in_force: tuple[Network, PeriodPlan] | None,
    ) -> tuple[Floats, Floats]:
        """Per trunk: what it has a right to, as to any demand, and what it gets if that fits."""
        sizing, keys = configuration.directives, keys_of(network, configuration.trunks)
        assert isinstance(sizing, Sizing)
        wanted = sizing.bounded(self.scale * _looked_up(self.wanted, keys))
        had = _looked_up(targets_in(*in_force) if in_force else {}, keys)
        had = np.where(np.isnan(had), sizing.size_mbps, sizing.bounded(self.scale * had))
        has_size = sizing.is_sized & ~np.isnan(wanted)
        held = np.where(has_size, np.minimum(had, wanted), sizing.size_mbps)
        return held, np.where(has_size, wanted, sizing.size_mbps)

    def after(self, had: ByTrunk, has: ByTrunk, sized: set[TrunkKey]) -> ByTrunk:
        """What to keep with the new plan: of the `sized` trunks, and only as far as granted."""
        sizes = dict(self.kept)
        for key in self.asked.keys() & has.keys():
            if has[key] != had.get(key) or (key in sizes and key not in self.unapproved):
                sizes[key] = has[key]
            else:
                sizes.pop(key, None)
        return {key: mbps for key, mbps in sizes.items() if key in sized}


def by_trunk(rates: Rates) -> ByTrunk:
    return dict(zip(rates.keys, rates.mbps.tolist(), strict=True))


def targets_in(network: Network, configuration: PeriodPlan) -> ByTrunk:
    return by_trunk(Rates(keys_of(network, configuration.trunks), configuration.target_mbps))


def sized_in(network: Network, configuration: Configuration) -> set[TrunkKey]:
    if not isinstance(sizing := configuration.directives, Sizing):
        return set()
    return set(compress(keys_of(network, configuration.trunks), sizing.is_sized.tolist()))


def _looked_up(sizes: ByTrunk, keys: tuple[TrunkKey, ...]) -> Floats:
    return np.array([sizes.get(key, np.nan) for key in keys], np.float64)
