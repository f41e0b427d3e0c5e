import json

import jsonschema
import networkx as nx
import numpy as np
import pytest

from tests.control.bench import ALWAYS, planned, random_site, two_way
from trunkline.dimensioning import alternates
from trunkline.errors import InputError
from trunkline.formats.plan_file import plan_chunks
from trunkline.formats.plan_reader import parse_plan
from trunkline.policy import parse_policy
from trunkline.policy.fingerprints import fingerprints
from trunkline.policy.vocabulary import Consumer
from trunkline.resources import bundled

REBALANCE = "If linkLoad > 80% then Rebalance"


def content(plan):
    return b"".join(plan_chunks(plan))


def trunks_in(plan):
    return json.loads(content(plan))["periods"][0]["trunks"]


def paths(trunk, key="alternates"):
    return [tuple(path["links"]) for path in trunk.get(key, ())]


@pytest.mark.parametrize("seed", range(8))
def test_alternates_keep_to_every_limit_and_get_round_a_link_if_any_path_does(seed):
    network, rows = random_site(seed, ("EF", "BE"))
    text = f"""{REBALANCE}
If OA=EF then Set MaxDelay 10ms, Set MaxPaths 3, Avoid Node C
If OA=EF and Ingress=A then Set HopEstimate Minimum
If OA=BE then Set MaxHops 3
If OA=BE and Link=A-B then Allocate max 0%"""
    links = {link.id: link for link in network.links}
    graph = nx.DiGraph(link.split("->") for link in links)

    def allowed(trunk, path):
        if trunk["class"] == "BE":
            return len(path) <= 3 and not {"A->B", "B->A"} & set(path)
        transit = [link[0] for link in path[1:]]
        return sum(links[link].delay_ms for link in path) <= 10 and "C" not in transit

    for trunk in trunks_in(planned(network, rows, text)):
        walks = nx.all_simple_edge_paths(graph, trunk["from"], trunk["to"], 6)
        every = {tuple(map("->".join, walk)) for walk in walks}
        legal, own = {path for path in every if allowed(trunk, path)}, paths(trunk, "lsps")
        both = own + paths(trunk)
        assert set(paths(trunk)) <= legal
        assert len(set(both)) == len(both) <= (3 if trunk["class"] == "EF" else 8)
        if own and trunk["class"] == "BE":
            assert set.intersection(*map(set, both)) == set.intersection(*map(set, legal))


@pytest.mark.parametrize(("ring", "count"), [("ABCDEFGH", 1), ("ABCDEFGHI", 0)])
def test_an_absurd_detour_is_no_alternate(ring, count):
    network = two_way(" ".join(a + b for a, b in zip(ring, ring[1:] + "A", strict=True)))
    plan = planned(network, [("BE", "A", "B", 10)], f"Set Exponent 1\n{REBALANCE}")
    assert len(plan.periods[0].alternates) == count


def test_only_trunks_in_scope_get_alternates_and_nothing_else_changes():
    site = random_site(1, ("EF", "BE"))
    found = trunks_in(planned(*site, "If OA=BE and linkLoad > 80% then Rebalance"))
    assert {trunk["class"] for trunk in found if trunk.pop("alternates", None)} == {"BE"}
    assert found == trunks_in(planned(*site, ""))
    assert content(planned(*site, 'If linkLoad > 9% then Alert "x"')) == content(planned(*site, ""))


def test_a_class_has_a_range_wherever_its_alternates_go():
    rows = [("EF", "A", "B", 10), ("BE", "A", "C", 30)]
    plan = planned(two_way("AB AC CB"), rows, f"Set Exponent 1\n{REBALANCE}")
    link = plan.network.link_index["A->C"]
    assert plan.periods[0].links.class_max[:, link] == pytest.approx([17.5, 82.5])


def test_the_budget_goes_to_the_largest_trunks(monkeypatch):
    monkeypatch.setattr(alternates, "MAX_TRUNKS", 1)
    rows = [("BE", "A", "B", 10), ("BE", "A", "C", 30), ("BE", "B", "C", 20)]
    found = trunks_in(planned(two_way("AB AC CB"), rows, f"Set Exponent 1\n{REBALANCE}"))
    assert [trunk["demand_mbps"] for trunk in found if paths(trunk)] == [30]


@pytest.mark.parametrize("seed", range(4))
def test_alternates_stay_when_little_changes(seed):
    (network, rows), text = random_site(seed), f"{REBALANCE}\nSet MaxPaths 4"
    first = planned(network, rows, text)
    assert content(planned(network, rows, text)) == content(first)
    rng = np.random.default_rng(seed)
    nudged = [(*row[:3], row[3] * rng.uniform(0.99, 1.01)) for row in rows]
    second = planned(network, nudged, text, in_force=first)
    for old, new in zip(trunks_in(first), trunks_in(second), strict=True):
        assert paths(old) == paths(new) or set(paths(old, "lsps")) != set(paths(new, "lsps"))


def test_a_path_keeps_its_name_when_it_becomes_an_lsp():
    inputs = two_way("AB AC CB"), [("BE", "A", "B", 10)], f"Set Exponent 1\n{REBALANCE}"
    first = planned(*inputs)
    (before,) = trunks_in(first)
    (after,) = trunks_in(planned(*inputs, in_force=first, failed_links=["A->B"]))
    assert before["alternates"] == [{"name": after["lsps"][0]["name"], "links": ["A->C", "C->B"]}]
    assert "alternates" not in after


def test_the_plan_file_reads_back_and_adds_up(plan_faults):
    written = content(planned(*random_site(2, ("EF", "BE")), ALWAYS))
    assert content(parse_plan(written, "plan.json")) == written
    document = json.loads(written)
    assert plan_faults(document) == []
    jsonschema.validate(document, json.loads(bundled("schemas/plan.schema.json").read_text()))
    document["periods"][0]["trunks"][0]["alternates"][0]["links"].pop()
    with pytest.raises(InputError, match=r"trunks\[0\].alternates\[0\].links is"):
        parse_plan(json.dumps(document).encode(), "plan.json")


def test_dimensioning_reloads_for_the_scope_of_a_rule_and_not_for_its_threshold():
    texts = ["", REBALANCE, REBALANCE.replace("80", "70"), REBALANCE.replace("If", "If OA=BE and")]
    digests = [fingerprints(parse_policy(text, "x"))[Consumer.DIMENSIONING] for text in texts]
    assert list(map(digests.index, digests)) == [0, 1, 1, 3]
