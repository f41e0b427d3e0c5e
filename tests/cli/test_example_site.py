import json
import re
import shlex

import networkx

from tests.command_line import trunkline
from trunkline.formats.inputs import read_network
from trunkline.resources import EXAMPLE_SITE, bundled


def test_the_demo_shows_overload_that_trunkline_removes(tmp_path):
    result = trunkline("demo", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    before, after = re.search(r"Highest utilization +(\S+)% +(\S+)%", result.stdout).groups()
    assert float(after) <= 80 < 100 < float(before)
    assert re.search(r"Overloaded links +[1-9]\d* +0\n", result.stdout)
    assert list(tmp_path.iterdir()) == []

    assert re.search(r"  1[2-4]:\d\d  \S+ is at .* moved.*\s\[cool-down\]", result.stdout)
    assert re.search(r"  18:00  Down: London->Paris", result.stdout)
    assert re.search(r"  18:05  The plan for", result.stdout)
    before, after = re.search(r"Overloaded samples +(\d+) +(\d+)", result.stdout).groups()
    assert int(after) <= 1 < 50 < int(before)


def test_the_command_that_init_suggests_plans_the_new_site(tmp_path, plan_faults):
    advice = trunkline("init", "my site", cwd=tmp_path).stdout
    command = shlex.split(re.search(r"trunkline (plan .*)", advice)[1])
    result = trunkline(*command, "-o", "-", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    plan = json.loads(result.stdout)
    assert plan_faults(plan) == []
    rules = {rule["name"]: rule for rule in plan["periods"][0]["rules"]}
    assert {rule["outcome"] for rule in rules.values()} == {"applied"}
    assert rules["keep-below-80"]["firings"] >= 2


def test_no_single_node_holds_the_example_together():
    network = read_network(bundled(EXAMPLE_SITE) / "network.yaml", notes=print)
    graph = networkx.Graph((link.source, link.target) for link in network.links)
    assert len(graph) == len(network.nodes)
    assert networkx.is_biconnected(graph)
