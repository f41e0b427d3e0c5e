"""A network small enough to work every answer out by hand, and commands run in this process."""

from pathlib import Path

from click.testing import CliRunner, Result

from trunkline.cli.group import trunkline

NETWORK = """\
links:
  - {from: A, to: B, capacity: 100, metric: 1, delay: 10ms, loss: 1%, colors: [red]}
  - {from: B, to: D, capacity: 100, metric: 1, delay: 10ms, loss: 1%, srlgs: [duct-7]}
  - {from: A, to: "New York", capacity: 100, metric: 2, delay: 1ms}
  - {from: "New York", to: D, capacity: 100, metric: 2, delay: 2ms}
  - {from: D, to: Island, capacity: 100, metric: 1, classes: [EF]}
"""
DEMANDS = "from,to,class,bandwidth\nA,D,EF,20\nA,D,BE,60\n"


def inputs(folder: Path, policy: str, demands: str = DEMANDS, network: str = NETWORK) -> list[str]:
    files = {"network.yaml": network, "demands.csv": demands, "rules.policy": policy}
    for name, text in files.items():
        (folder / name).write_text(text)
    first, second, third = (str(folder / name) for name in files)
    return [first, second, "-p", third]


def run(*arguments: str | Path) -> Result:
    return CliRunner().invoke(trunkline, list(map(str, arguments)), catch_exceptions=False)
