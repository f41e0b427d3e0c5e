import json
import math
import re
from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from trunkline.formats.plan_file import plan_chunks
from trunkline.model.calendar import Situation
from trunkline.model.demands import Trunks
from trunkline.model.lsp_names import lsp_names
from trunkline.model.network import Link, Network, Node
from trunkline.model.plan import (
    LinkLoads,
    Lsps,
    Objective,
    Outcome,
    PeriodPlan,
    Plan,
    RuleOutcome,
    Summary,
)

SUMMARY = Summary(0.5, None, 0.2, 0.1, 0.9, 0.3, 0.2, Objective.POWER, math.inf, 2, 0.001, None, 0)


def parallel_links(count, names=("London", "Oslo")):
    ids = [f"{names[0]}->{names[1]}" + (f"#{n + 1}" if n else "") for n in range(count)]
    return Network(tuple(map(Node, names)), tuple(Link(name, 0, 1, 1e6, 1.0) for name in ids))


def plan_of(network, trunk_paths, classes=("EF",), rules=None, mbps=1.0):
    """A plan with a trunk from the first node to the second for each list of paths."""
    count, paths = len(trunk_paths), [path for paths in trunk_paths for path in paths]
    zeros = np.zeros(count, np.int64)
    trunks = Trunks.unconstrained(classes, zeros, zeros + 1, zeros, np.full(count, mbps))
    lsps = Lsps(
        np.repeat(np.arange(count), [len(paths) for paths in trunk_paths] or 0),
        np.full(len(paths), mbps),
        np.cumsum([0, *map(len, paths)]),
        np.array([link for path in paths for link in path], np.int32),
        rules or {},
    )
    load = np.bincount(lsps.links, minlength=len(network.links)) * mbps
    loads = LinkLoads(classes, load >= 0, load, 2 * load, load[None], load[None], 3 * load[None])
    period = PeriodPlan(
        "all",
        Situation("default"),
        SUMMARY,
        loads,
        trunks,
        trunks.bandwidth_mbps,
        zeros * 1.0,
        {},
        lsps,
        (),
    )
    return Plan(network, (period,))


def parsed(plan):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(b"".join(plan_chunks(plan)), parse_constant=refuse)


def names_in(plan):
    return list(lsp_names(plan.network, plan.periods[0].trunks, plan.periods[0].lsps))


def test_every_field_is_written():
    plan = plan_of(parallel_links(2), [[[0], [1]], []], rules={1: "gold"})
    day = replace(
        plan.periods[0],
        name="day",
        target_mbps=np.array([2.0, 4.0]),
        unplaced_mbps=np.array([0.0, 4.0]),
        reasons={1: 'no "path"'},
        rules=(RuleOutcome("gold", Outcome.NOT_MATCHED, 2, "why"),),
    )
    content = parsed(Plan(plan.network, (day, plan.periods[0])))
    assert content["format"] == 1
    assert [period["name"] for period in content["periods"]] == ["day", "all"]
    period = content["periods"][0]
    assert period["summary"] == {**vars(SUMMARY), "objective": None, "bottleneck": []}
    assert period["links"][1] == {
        "id": "London->Oslo#2",
        "name": None,
        "from": "London",
        "to": "Oslo",
        "up": True,
        "capacity_mbps": 1e6,
        "load_mbps": 1,
        "baseline_load_mbps": 2,
        "classes": {"EF": {"load_mbps": 1, "min_mbps": 1, "max_mbps": 3}},
    }
    assert period["trunks"][0]["lsps"][1] == {
        "name": names_in(plan)[1],
        "links": ["London->Oslo#2"],
        "bandwidth_mbps": 1,
        "role": "active",
        "rule": "gold",
    }
    assert period["trunks"][1] == {
        "from": "London",
        "to": "Oslo",
        "class": "EF",
        "demand_mbps": 1,
        "target_mbps": 4,
        "unplaced_mbps": 4,
        "reason": 'no "path"',
        "lsps": [],
    }
    assert period["rules"] == [
        {"name": "gold", "outcome": "not-matched", "firings": 2, "detail": "why"}
    ]


def test_plans_without_trunks_or_lsps_are_json():
    assert parsed(plan_of(parallel_links(0), []))["periods"][0]["trunks"] == []
    assert parsed(plan_of(parallel_links(1), [[]]))["periods"][0]["trunks"][0]["lsps"] == []


def test_a_plan_of_many_blocks_keeps_each_lsp_with_its_trunk_and_each_trunk_on_a_line():
    network = parallel_links(200)
    paths = [[[n % 100, 100 + n // 100], [n % 7]][: n % 3] for n in range(9000)]
    plan = plan_of(network, paths)
    lines = b"".join(plan_chunks(plan)).splitlines()
    trunks = [json.loads(line.rstrip(b",")) for line in lines if line.startswith(b'{"from"')]
    assert trunks == parsed(plan)["periods"][0]["trunks"]
    written = [[lsp["links"] for lsp in trunk["lsps"]] for trunk in trunks]
    assert [[[network.link_index[link] for link in p] for p in ps] for ps in written] == paths
    assert len(set(names_in(plan))) == 9000
    assert names_in(plan)[-2] == names_in(plan_of(network, [paths[-1]]))[0]


@given(st.floats(min_value=1e-300, max_value=1e12))
def test_bandwidths_read_back_exactly(mbps):
    trunk = parsed(plan_of(parallel_links(1), [[[0]]], mbps=mbps))["periods"][0]["trunks"][0]
    assert trunk["demand_mbps"] == trunk["lsps"][0]["bandwidth_mbps"] == mbps


@given(st.text(min_size=1), st.text(min_size=1), st.text(min_size=1))
def test_any_name_is_kept_and_gives_lsp_names_that_routers_accept(source, target, its_class):
    plan = plan_of(parallel_links(2, (source, target)), [[[0], [1]]], (its_class,))
    trunk = parsed(plan)["periods"][0]["trunks"][0]
    assert (trunk["from"], trunk["to"], trunk["class"]) == (source, target, its_class)
    first, second = (lsp["name"] for lsp in trunk["lsps"])
    assert first != second
    assert re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}", first)


def test_lsp_names_stay_the_same_between_releases():
    plan = plan_of(parallel_links(1, ("São Paulo", "Zürich")), [[[0]]])
    assert names_in(plan) == ["EF-Sao_Paulo-Zurich-51bcaaf48ac8"]


def test_an_lsp_name_does_not_depend_on_order_or_bandwidth():
    network = parallel_links(3)
    reordered = Network(network.nodes, network.links[::-1])
    assert names_in(plan_of(network, [[[1], [0]]]))[1:] == names_in(
        plan_of(reordered, [[[2]]], mbps=7.0)
    )


def test_lsps_on_one_path_differ_by_class_and_by_rule():
    network = parallel_links(1)
    names = names_in(plan_of(network, [[[0]] * 4], rules={0: "gold", 1: "gold", 2: "silver"}))
    assert len(set(names)) == 4
    assert names[3:] == names_in(plan_of(network, [[[0]]]))
    long_classes = [names_in(plan_of(network, [[[0]]], (f"BUSINESS-{n}",))) for n in (1, 2)]
    assert long_classes[0] != long_classes[1]
