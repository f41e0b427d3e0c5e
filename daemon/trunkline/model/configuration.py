"""What dimensioning is given for one situation."""

from dataclasses import dataclass

import numpy as np

from trunkline.model.arrays import Bools
from trunkline.model.calendar import DEFAULT_PERIOD, Situation
from trunkline.model.demands import Trunks
from trunkline.model.directives import Directives
from trunkline.model.network import Network
from trunkline.model.peaks import Peaks


@dataclass(frozen=True, eq=False)
class Configuration:
    name: str
    situation: Situation
    trunks: Trunks
    directives: Directives
    up: Bools
    """Per link, whether it is neither down nor drained."""
    booked: Peaks | None = None

    @staticmethod
    def without_policy(network: Network, trunks: Trunks) -> "Configuration":
        directives, up = Directives.defaults(network, trunks), np.ones(len(network.links), bool)
        return Configuration("", Situation(DEFAULT_PERIOD), trunks, directives, up)
