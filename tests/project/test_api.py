import pytest

import trunkline
from tests.command_line import write_triangle


def test_the_public_api_is_small():
    assert sorted(trunkline.__all__) == ["InputError", "__version__", "plan"]


def test_every_option_takes_effect(tmp_path):
    network, demands = write_triangle(tmp_path)
    network.write_text(network.read_text().replace("capacity: 100, ", ""))
    (policy := tmp_path / "even.policy").write_text("Set Objective MinMax")
    plan = trunkline.plan(
        str(network), demands, policies=[policy], failed_links=["A->B"], default_capacity_mbps=300
    )
    summary = plan["periods"][0]["summary"]
    assert (summary["objective_name"], summary["max_utilization"]) == ("MinMax", pytest.approx(0.5))
    alone = {"policies": policy, "failed_links": "A->B", "default_capacity_mbps": 300}
    assert trunkline.plan(network, demands, **alone) == plan


def test_bad_input_raises_with_its_place(tmp_path):
    network, demands = write_triangle(tmp_path, mbps=-1)
    with pytest.raises(trunkline.InputError) as raised:
        trunkline.plan(network, demands)
    assert (raised.value.file, raised.value.line) == (str(demands), 2)
    with pytest.raises(trunkline.InputError, match="default_capacity_mbps"):
        trunkline.plan(network, demands, default_capacity_mbps=float("nan"))
