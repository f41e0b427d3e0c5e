"""The REPETITA instances, and their optima as general-purpose solvers find them."""

from dataclasses import dataclass
from pathlib import Path

from trunkline.formats.inputs import read_inputs
from trunkline.model.demands import Trunks
from trunkline.model.network import Network

FOLDER = "data/repetita"

TOLERANCE = 0.001
SQUARES_TOLERANCE = 0.005
MIN_MAX_ROUNDING = 0.5e-5
"""The optima have five decimals."""

ENOUGH_PATHS = 64
"""The optima and the peers know no limit on the paths of a trunk."""


@dataclass(frozen=True)
class Instance:
    name: str
    min_max: float
    squares: float | None
    """The least sum of squared utilizations with no link above capacity, where it is known."""

    def files(self, data: Path) -> tuple[Path, Path]:
        return data / FOLDER / f"{self.name}.graph", data / FOLDER / f"{self.name}.demands"

    def read(self, data: Path) -> tuple[Network, Trunks]:
        network, demands = read_inputs(*self.files(data))
        return network, demands.trunks_in()


INSTANCES = {
    instance.name: instance
    for instance in (
        Instance("Abilene", 0.90000, 8.3558),
        Instance("Ntt", 0.90000, 82.6363),
        Instance("Geant2012", 0.89999, 21.0295),
        Instance("synth50", 0.68712, 49.2862),
        Instance("rf1755", 0.76069, 23.8331),
        Instance("synth100", 0.57217, 38.2846),
        Instance("Interoute", 0.89967, 59.4202),
        Instance("rf6461", 0.69820, 17.3460),
        Instance("rf3257", 0.44112, 8.6468),
        Instance("Cogentco", 0.89849, 53.4271),
        Instance("rf1239", 0.76805, None),
    )
}
