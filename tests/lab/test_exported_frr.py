"""What `export` writes for FRR, in the real vtysh and pathd."""

import re
import subprocess

import pytest

from tests.lab.frr import OPERATORS_POLICY, frr_lab
from tests.routers.export.site import exported, period_of, write_network, write_plan
from tests.routers.forwarding import Forwarding
from trunkline.formats.inputs import read_network

pytestmark = pytest.mark.lab


def load(frr, text: str) -> str:
    """vtysh exits 0 even if pathd refuses a line, so it has to be silent."""
    file = frr._folder / "exported"
    file.write_text(text)
    command = ["vtysh", "--vty_socket", frr._folder, "--config_dir", frr._folder, "-f", file]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True)
    assert result.stdout + result.stderr == ""
    return frr.show("running-config")


def blocks(running: str) -> list[list[str]]:
    """pathd lists everything in the order in which it was made."""
    return sorted(sorted(block.splitlines()) for block in re.split(r"\n(?=  [a-z])", running))


def candidates(running: str, routers: Forwarding) -> dict:
    """By endpoint and colour, the links of each candidate path, the preferred one first."""
    ways, found = {}, {}
    for name, body in re.findall(r"^  segment-list (tl-\S+)\n(.*?)exit", running, re.S | re.M):
        (ways[name],) = routers.ways("A", [int(x) for x in re.findall(r"label (\d+)", body)])
    for color, end, body in re.findall(
        r"color (\d+) endpoint (\S+)\n +name tl-(.*?)\n  exit", running, re.S
    ):
        ranked = sorted(re.findall(r"preference (\d+) .* segment-list (\S+)", body), reverse=True)
        found[end, int(color)] = [list(ways[name]) for _, name in ranked]
    return found


def test_whole_configurations_and_differences_load(tmp_path):
    network = write_network(tmp_path / "network.json")
    plans = [write_plan(tmp_path / f"{seed}.json", network, seed) for seed in range(3)]
    topology = read_network(network)
    router_id = {node.name: node.router_id for node in topology.nodes}

    def text(plan, *options):
        return exported(plan, network, "frr", "--router", "A", *options, status=3)

    with frr_lab(tmp_path / "capture") as (frr, _):
        running = []
        for plan in plans:
            frr.kill()
            frr.start(OPERATORS_POLICY)
            running.append(load(frr, text(plan)))
            assert candidates(running[-1], Forwarding(topology)) == {
                (router_id[trunk["to"]], {"EF": 146, "BE": 100}[trunk["class"]]): [
                    lsp["links"]
                    for lsp in sorted(trunk["lsps"], key=lambda x: -x["bandwidth_mbps"])
                ]
                for trunk in period_of(plan)["trunks"]
                if trunk["from"] == "A"
            }
        for old, new in (2, 0), (0, 1), (1, 2):
            changed = load(frr, text(plans[new], "--from-plan", plans[old]))
            assert blocks(changed) == blocks(running[new])
        assert "name operators" in running[2]
        # Loading over another export, here of every router at once, is never refused.
        load(frr, exported(plans[0], network, "frr", status=3))
