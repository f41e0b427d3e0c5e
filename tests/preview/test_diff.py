import json
import random
from collections import Counter
from itertools import pairwise, permutations

import pytest

from tests.command_line import trunkline
from tests.preview.square import inputs, run
from trunkline.formats.difference_json import difference_json
from trunkline.formats.plan_reader import parse_plan
from trunkline.model.difference import compare_plans


def document(trunks, nodes="ABCD", names=("all",)):
    """`trunks` maps ends and class to LSPs, each its nodes, Mbit/s and rule."""
    load = Counter()
    for lsps in trunks.values():
        for path, mbps, _ in lsps:
            load.update(dict.fromkeys(pairwise(path), mbps))
    links = [
        {"id": f"{a}->{b}", "from": a, "to": b, "capacity_mbps": 100, "load_mbps": load[a, b]}
        | {"classes": {"EF": {"min_mbps": load[a, b], "max_mbps": 100}}}
        for a, b in permutations(nodes, 2)
    ]
    rows = [
        {"from": source, "to": target, "class": its_class, "unplaced_mbps": 0}
        | dict.fromkeys(("demand_mbps", "target_mbps"), sum(mbps for _, mbps, _ in lsps))
        | {"lsps": [{"links": ids(p), "bandwidth_mbps": mbps, "rule": r} for p, mbps, r in lsps]}
        for (source, target, its_class), lsps in trunks.items()
    ]
    summary = dict.fromkeys(("max_utilization", "mean_utilization", "unplaced_mbps"), 0)
    period = {"summary": summary, "links": links, "trunks": rows}
    return {"format": 1, "periods": [{"name": name, **period} for name in names]}


def ids(path):
    return [f"{a}->{b}" for a, b in pairwise(path)]


def difference(old, new):
    plans = (parse_plan(json.dumps(one).encode(), "plan.json") for one in (old, new))
    return difference_json(compare_plans(*plans))


def random_side(rng):
    nodes = rng.sample("ABCD", rng.randint(3, 4))
    keys = [(a, b, c) for a, b in permutations(nodes, 2) for c in rng.sample(["EF", "BE"], 2)]

    def lsp(source, target):
        between = rng.sample(sorted(set(nodes) - {source, target}), rng.randint(0, len(nodes) - 2))
        return "".join([source, *between, target]), rng.randint(1, 3), rng.choice([None, None, "r"])

    chosen = rng.sample(keys, rng.choice([0, 5, len(keys), len(keys)]))
    return {key: [lsp(*key[:2]) for _ in range(rng.randint(0, 3))] for key in chosen}, nodes


def by_identity(trunks):
    found, repeats = {}, Counter()
    for key, lsps in trunks.items():
        for path, mbps, rule in lsps:
            repeats[key, path, rule] += 1
            found[key, path, rule, repeats[key, path, rule]] = mbps
    return found


def moved(old_lsps, new_lsps):
    change = Counter()
    for sign, lsps in (-1, old_lsps), (1, new_lsps):
        for path, mbps, _ in lsps:
            change[path] += sign * mbps
    return min((+change).total(), (-change).total())


@pytest.mark.parametrize("seed", range(60))
def test_the_difference_is_that_of_a_naive_comparison(seed):
    rng = random.Random(seed)
    (old, old_nodes), (new, new_nodes) = random_side(rng), random_side(rng)
    documents = document(old, old_nodes), document(new, new_nodes)
    [found] = difference(*documents)["periods"]

    before, after = by_identity(old), by_identity(new)
    expected = {"added": Counter(), "removed": Counter(), "resized": Counter()}
    for lsp in before | after:
        was, now = before.get(lsp), after.get(lsp)
        if was != now:
            how = "added" if was is None else "removed" if now is None else "resized"
            expected[how][lsp[0][2], *ids(lsp[1]), lsp[2], was, now] += 1
    for how, lsps in found["lsps"].items():
        listed = [(x["class"], *x["links"], x["rule"], *x["bandwidth_mbps"].values()) for x in lsps]
        assert Counter(listed) == expected[how]
        assert found["summary"][f"lsps_{how}"] == len(lsps)

    amounts = +Counter({key: moved(old.get(key, ()), new.get(key, ())) for key in old | new})
    trunks = {(x["from"], x["to"], x["class"]): x["moved_mbps"] for x in found["trunks"]}
    assert +Counter(trunks) == amounts
    assert old.keys() ^ new.keys() <= trunks.keys()
    assert found["summary"]["moved_mbps"] == amounts.total()
    assert found["summary"]["moved_share"] == amounts.total() / (sum(before.values()) or 1)

    was, now = ({x["id"]: x["load_mbps"] for x in d["periods"][0]["links"]} for d in documents)
    loads = {x: {"old": was.get(x), "new": now.get(x)} for x in was | now}
    loads = {link: pair for link, pair in loads.items() if pair["old"] != pair["new"]}
    assert {link["id"]: link["load_mbps"] for link in found["links"]} == loads
    assert {x["link"]: x["min_mbps"] for x in found["class_ranges"] if x["class"] == "EF"} == loads


@pytest.mark.parametrize(
    ("direct", "detour", "resized", "mbps"),
    [(20, 30, 2, 0), (1, 2, 2, 0), (10 + 1e-9, 10 - 1e-9, 0, 0), (7, 20, 2, 3)],
)
def test_growth_and_rounding_move_nothing(direct, detour, resized, mbps):
    def split(one, other):
        return document({("A", "B", "EF"): [("AB", one, None), ("ACB", other, None)]})

    summary = difference(split(10, 10), split(direct, detour))["periods"][0]["summary"]
    assert (summary["lsps_resized"], summary["moved_mbps"]) == (resized, mbps)


@pytest.mark.parametrize(
    ("old", "new", "pairs"),
    [
        (["all"], ["day", "night"], [("all", "day"), ("all", "night")]),
        (["day", "night"], ["all"], [("day", "all"), ("night", "all")]),
        (["day", "night"], ["evening", "day"], [("day", "day")]),
    ],
)
def test_configurations_are_matched_by_name_or_with_all(old, new, pairs):
    found = difference(document({}, names=old), document({}, names=new))
    assert [tuple(period["name"].values()) for period in found["periods"]] == pairs
    assert found["new_periods"] == [name for name in new if name not in old]
    assert found["gone_periods"] == [name for name in old if name not in new]


def test_the_command_previews_a_drain(tmp_path):
    old, new, output = (tmp_path / f"{name}.json" for name in ("old", "new", "difference"))
    policy = 'Period day Mon-Fri 08:00-18:00\nAvoid Node "New York"\n'
    run("plan", *inputs(tmp_path, policy), "-o", old)
    policy = (
        "Period day Mon-Fri 08:00-18:00\nRule works: During 2027-01-11 09:00 to 2027-01-11 10:00"
    )
    run("plan", *inputs(tmp_path, policy + " Drain Link A-B"), "-o", new)
    result = trunkline("diff", old, new, "-o", output)
    assert result.returncode == 0
    assert (
        "Period day, draining A-B (against day): LSPs: 2 added, 2 removed, 0 resized.\n"
        "Traffic moved: 80 Mbit/s (100%), in 2 trunks.\n"
    ) in result.stdout
    lines = [line.split() for line in result.stdout.splitlines()]
    assert ["A->B", "80.0%", "down"] in lines
    assert ["works", "-", "applied", "drains", "A->B,", "B->A"] in lines
    assert trunkline("diff", old, new, "--json").stdout == output.read_text()
    assert run("diff", old, old).stdout == "Period day: No change.\n\nPeriod default: No change.\n"
    assert run("diff", old, new, "-o", old).exit_code == 2
