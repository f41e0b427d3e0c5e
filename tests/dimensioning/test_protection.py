"""Backups against brute force on small multigraphs, and against networkx on real networks."""

import json
from collections import Counter
from dataclasses import replace
from itertools import combinations

import jsonschema
import networkx as nx
import numpy as np
import pytest

from benchmarks.disjointness import Judge
from benchmarks.instances import INSTANCES
from tests.control.bench import planned, random_site, two_way
from tests.policy.inputs import trunks_of
from trunkline.configurations import configure
from trunkline.dimensioning.period import dimension
from trunkline.dimensioning.protection import pairs
from trunkline.dimensioning.warm_start import carried_over
from trunkline.errors import InputError
from trunkline.formats.inputs import read_network
from trunkline.formats.plan_file import plan_chunks
from trunkline.formats.plan_reader import parse_plan
from trunkline.model.demands import Demands, Trunks
from trunkline.model.difference import Comparison
from trunkline.model.network import Link, Network, Node
from trunkline.planning import make_plan
from trunkline.policy import parse_policy
from trunkline.resources import bundled

SCHEMA = json.loads(bundled("schemas/plan.schema.json").read_text())


def content(plan):
    return b"".join(plan_chunks(plan))


def period_of(plan):
    return json.loads(content(plan))["periods"][0]


def by_role(trunk, role):
    return [lsp for lsp in trunk["lsps"] if lsp["role"] == role]


def trap(thin=100.0):
    """S-A-B-T is wide and blocks every backup. S-B-T and S-A-T are a pair."""
    network = two_way("SA AB BT SB AT")
    sizes = {"AT": thin, "BS": thin}
    links = (
        replace(x, capacity_mbps=sizes.get("".join(sorted(x.id.split("->"))), 1000.0))
        for x in network.links
    )
    return replace(network, links=tuple(links))


def multigraph(rng):
    nodes, links, uses = "ABCDEFGH"[: rng.integers(4, 9)], [], Counter()
    ends = [(node, rng.integers(max(node - 2, 0), node)) for node in range(1, len(nodes))]
    ends += [rng.choice(len(nodes), 2, replace=False) for _ in range(rng.integers(2, 7))]
    for a, b in ends:
        groups = frozenset(name for name in "xyz" if rng.random() < 0.15)
        values = (
            rng.choice([300.0, 1e3, 1e4]),
            1.0,
            float(rng.integers(1, 6)),
            rng.choice([0, 0.01]),
        )
        for tail, head in [(a, b), (b, a)][: 1 if rng.random() < 0.1 else 2]:
            uses[tail, head] += 1
            its_id = f"{nodes[tail]}->{nodes[head]}#{uses[tail, head]}".removesuffix("#1")
            links.append(Link(its_id, int(tail), int(head), *map(float, values), srlgs=groups))
    return Network(tuple(map(Node, nodes)), tuple(links))


@pytest.mark.parametrize("seed", range(96))
def test_every_lsp_has_a_disjoint_backup_if_brute_force_finds_a_pair(seed, plan_faults):
    rng, kinds = (
        np.random.default_rng(seed),
        ["Link", "Node", "Srlg", "Node Srlg"][seed % 4].split(),
    )
    network = multigraph(rng)
    links, names = {link.id: link for link in network.links}, list(network.node_index)
    hops, delay, loss = (rng.choice(x) for x in ([3, 4, 99, 99], [9, 13, 99], [2.5, 99, 99]))
    rules = [f"Protect {kind}" for kind in kinds] + [f"Set MaxPaths {rng.choice([1, 2, 8])}"]
    limits = ("MaxHops", hops, ""), ("MaxDelay", delay, "ms"), ("MaxLoss", loss, "%")
    rules += [f"Set {name} {value:g}{unit}" for name, value, unit in limits if value < 99]
    rules += [
        "If Ingress=A then Avoid Link B-C",
        f"Set Objective {rng.choice(['Power', 'MinMax'])}",
    ]
    rows = [("BE", a, b, rng.uniform(1, 5)) for a in names for b in names if a != b]
    plan = planned(network, rows, "\n".join(rules))
    document = json.loads(content(plan))
    assert plan_faults(document) == []
    graph = nx.MultiDiGraph([(x[0], x[3], x, {}) for x in links])

    def risks(path, kinds=kinds):
        found = {("link", frozenset((x[0], x[3])), x[4:]) for x in path}
        found |= {("node", x[3]) for x in path[:-1] if "Node" in kinds}
        return found | {("srlg", g) for x in path for g in links[x].srlgs if "Srlg" in kinds}

    def allowed(path):
        avoided = path[0][0] == "A" and any(x[:4] in ("B->C", "C->B") for x in path)
        within = len(path) <= hops and sum(links[x].delay_ms for x in path) <= delay
        return within and not avoided and sum(links[x].loss for x in path) <= loss / 100

    for trunk in document["periods"][0]["trunks"]:
        walks = nx.all_simple_edge_paths(graph, trunk["from"], trunk["to"])
        every = [path for walk in walks if allowed(path := [x[2] for x in walk])]
        assert bool(trunk["unplaced_mbps"]) == (not every)
        backups = {lsp["protects"]: lsp for lsp in by_role(trunk, "backup")}
        for lsp in by_role(trunk, "active"):
            own, backup = lsp["links"], backups.pop(lsp["name"], None)
            assert own in every
            assert (backup is None) == ("no_backup" in lsp) == (len(every) == 1)
            if backup is None:
                continue
            other = backup["links"]
            assert other in every
            assert backup["bandwidth_mbps"] == lsp["bandwidth_mbps"]
            shared = sorted(risk[0] for risk in risks(own) & risks(other))
            assert shared == [risk.split()[0] for risk in backup["shared_risks"]]
            assert shared.count("link") == min(len(risks(own, ()) & risks(x, ())) for x in every)
            for level in (kinds, ()):
                if any(not risks(a, level) & risks(b, level) for a, b in combinations(every, 2)):
                    assert not risks(own, level) & risks(other, level)
        assert not backups


@pytest.mark.parametrize("risk", ["Link", "Node"])
@pytest.mark.parametrize(
    "name", ["Abilene", "Geant2012", "rf1755", "Arpanet19728.gml", "Ntt.gml", "Rediris.gml"]
)
def test_all_trunks_that_can_have_disjoint_backups_do(shared, name, risk):
    if name in INSTANCES:
        network, trunks = INSTANCES[name].read(shared)
    else:
        network = read_network(shared / "data" / "zoo" / name, default_capacity_mbps=1e4)
        a, b = np.nonzero(~np.eye(len(network.nodes), dtype=bool))
        trunks = Trunks.unconstrained(("BE",), a, b, 0 * a, np.full(len(a), 0.1))
    plan = make_plan(network, Demands.always(trunks), parse_policy(f"Protect {risk}", "test"))
    judge = Judge(period_of(plan), risk == "Node")
    possible, covered = judge.coverage()
    assert covered == possible > 0
    if (name, risk) == ("Geant2012", "Link"):
        shortest = judge.shortest({link.id: link.metric for link in network.links})
        assert max(judge.peaks(judge.planned())) < 0.8 * max(judge.peaks(shortest))


def test_traffic_leaves_a_trap_and_the_proofs_stay_true():
    rows, text = [("BE", "S", "T", 150)], "Set Objective MinMax\n"
    free, safe = (period_of(planned(trap(), rows, text + x)) for x in ("", "Protect Link"))
    assert Judge(safe, False).coverage() == (1, 1)
    assert ["S->A", "A->B", "B->T"] in [lsp["links"] for lsp in free["trunks"][0]["lsps"]]
    summary, best = safe["summary"], 150 / 1100
    assert summary["max_utilization"] == pytest.approx(0.75, rel=2e-3)
    assert summary["max_utilization_bound"] <= best + 1e-9
    assert summary["gap"] == pytest.approx(0.75 / best - 1, rel=1e-2)


def test_a_trunk_without_room_on_the_pair_stays_placed_and_others_still_move():
    plan = planned(trap(), [("BE", "S", "T", 500), ("BE", "T", "S", 50)], "Protect Link")
    period = period_of(plan)
    assert plan.complete
    assert Judge(period, False).coverage() == (2, 1)
    assert "no room on a disjoint pair for 1 trunk" in period["rules"][0]["detail"]


def test_a_rule_about_the_result_is_judged_after_leaving_traps():
    text = "Protect Link\nSet MaxPaths 1\nRule cool: If maxLinkLoad > 50% then Set MaxPaths 2"
    (period,) = planned(trap(), [("BE", "S", "T", 80)], text).periods
    assert (period.complete, period.backups.shared) == (True, {})
    assert period.summary.max_utilization == pytest.approx(0.4, rel=0.05)


def test_a_search_that_reaches_its_limit_says_so(monkeypatch):
    monkeypatch.setattr(pairs, "MAX_SEARCHES_PER_TRUNK", 1)
    network = two_way("SA AT SB BT SC CT")
    groups = {"A": "xy", "B": "yz", "C": "zx"}
    links = (replace(x, srlgs=frozenset(groups[min(x.id[::3])])) for x in network.links)
    plan = planned(replace(network, links=tuple(links)), [("BE", "S", "T", 9)], "Protect Srlg")
    assert "reached its limit for 1 trunk" in plan.periods[0].rules[0].detail


def test_explicit_lsps_get_backups_of_their_own_and_the_file_reads_back():
    text = """Rule gold: If OA=EF then SetupLSP S-A-B-T 5Mbps, SetupLSP T-A-S 1Mbps
Rule safe: If OA=EF then Protect Link, Set MaxPaths 2
Rule idle: If OA=AF1 then Protect Node"""
    rows = [("EF", "S", "T", 9), ("EF", "T", "S", 9), ("BE", "S", "T", 9), ("EF", "T", "X", 1)]
    plan = planned(two_way("SA AB BT SB AT TX"), rows, text)
    document = json.loads(written := content(plan))
    jsonschema.validate(document, SCHEMA)
    assert content(parse_plan(written, "plan.json")) == written
    period = document["periods"][0]
    lsps = [lsp for trunk in period["trunks"] for lsp in trunk["lsps"]]
    assert len({lsp["name"] for lsp in lsps}) == len(lsps)
    backups = {lsp["protects"]: lsp for lsp in lsps if lsp["role"] == "backup"}
    assert [len(backups[x["name"]]["shared_risks"]) for x in lsps if x["rule"]] == [1, 0]
    assert {(x["required_by"], x["name"][:2]) for x in backups.values()} == {("safe", "EF")}
    assert [rule["outcome"] for rule in period["rules"]] == ["applied", "applied", "not-matched"]
    assert "a risk remains for 1 LSP, most often link" in period["rules"][1]["detail"]
    assert "no backup for 1 LSP: there is no other" in period["rules"][1]["detail"]
    with pytest.raises(InputError, match="protects names no active LSP of its trunk"):
        parse_plan(written.replace(b'"protects":"', b'"protects":"x'), "plan.json")


@pytest.mark.parametrize("seed", range(6))
def test_backups_in_force_stay_unless_they_are_no_longer_allowed(seed):
    network, rows = random_site(seed, nodes=10)

    def again(old, rows, failed=()):
        demands, policy = Demands.always(trunks_of(network, rows)), parse_policy(text, "test")
        (wanted,) = configure(network, demands, policy, failed)[1]
        start = carried_over(network, old, network, wanted.trunks)
        return dimension(network, wanted, in_force=start, earlier=(network, old))

    text, rng = "Protect Node\nSet Tolerance 5%", np.random.default_rng(seed)
    first = planned(network, rows := [(*x[:3], x[3] / 2) for x in rows], text)
    assert content(planned(network, rows, text)) == content(first)
    (old,) = first.periods
    new = again(old, [(*x[:3], x[3] * rng.uniform(0.98, 1.02)) for x in rows])
    totals = Comparison((network, network), old, new).totals
    assert (totals.backups_added, totals.backups_removed) == (0, 0)
    link = int(old.backups.paths.links[0])
    new = again(old, rows, [network.links[link].id])
    assert link not in new.backups.paths.links
    assert Comparison((network, network), old, new).totals.backups_removed > 0


def test_a_plan_that_has_left_many_traps_is_not_changed_by_planning_again(shared):
    network, trunks = INSTANCES["Interoute"].read(shared)
    inputs = network, Demands.always(trunks), parse_policy("Protect Node\nSet MaxHops 9", "test")
    first = make_plan(*inputs)
    (old,), (new,) = first.periods, make_plan(*inputs, in_force=first).periods
    assert old.summary.gap > 10 * old.summary.tolerance
    assert Comparison((network, network), old, new).totals.lsps_added == 0
