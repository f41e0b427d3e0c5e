"""The analysis against an enumeration of every case, on seeded random policies."""

import random
import re
from collections import Counter
from ipaddress import ip_address, ip_network
from itertools import combinations, pairwise, product

import pytest

from tests.policy import small_domains as small
from tests.policy.small_domains import ALWAYS, Condition, Sample, cases_in, findings, policy_text
from trunkline.model.network import Link, Network, Node

TRUNK = ("OA", "Ingress", "Egress")
RESULT = ("maxLinkLoad", "meanLinkLoad")


def where(rule, domain):
    return {number for number, at in enumerate(domain) if rule.when.holds(at)}


def assert_pairs(rules, found, expected, domain):
    assert {frozenset(named) for named, _ in found} == expected, policy_text(rules)
    for named, message in found:
        for at in cases_in(message, domain) if domain else ():
            assert all(rules[number].when.holds(at) for number in named), message


def judge_values(rules, domain):
    """Compares conflicts and both warnings, and counts them."""
    regions = [where(rule, domain) for rule in rules]
    found = findings(rules)

    def beats(one, other):
        if rules[one].priority != rules[other].priority:
            return rules[one].priority > rules[other].priority
        return regions[one] < regions[other]

    numbers = range(len(rules))
    conflicts = {
        frozenset((a, b))
        for a, b in combinations(numbers, 2)
        if rules[a].action != rules[b].action
        and regions[a] & regions[b]
        and not (beats(a, b) or beats(b, a))
    }
    assert_pairs(rules, found["conflict"], conflicts, domain if "OA" in domain[0] else [])
    silent = {n for n in numbers if not regions[n]}
    covers = [set().union(*(regions[x] for x in numbers if beats(x, n))) for n in numbers]
    losers = {n for n in numbers if regions[n] <= covers[n]} - silent
    assert {named[0] for named, _ in found["never-fires"]} == silent, policy_text(rules)
    assert {named[0] for named, _ in found["never-wins"]} == losers, policy_text(rules)
    for (loser, *winners), _ in found["never-wins"]:
        assert regions[loser] <= set().union(*(regions[x] for x in winners if beats(x, loser)))
    return Counter(conflicts=len(conflicts), silent=len(silent), losers=len(losers)), found


@pytest.mark.parametrize(
    ("terms", "action"),
    [(("OA", "Ingress", "Period"), "Set MaxHops {}"), (("OA", "Link"), "Allocate max {}%")],
)
def test_two_values_and_dead_rules(terms, action):
    rng, domain, seen = random.Random(1), small.points(terms), Counter()
    for _ in range(200):
        whens = [small.condition(rng, terms) if rng.random() < 0.9 else ALWAYS for _ in range(5)]
        rules = [Sample(rng.randrange(2), x, action.format(rng.randint(1, 3))) for x in whens]
        seen += judge_values(rules, domain)[0]
    assert len(seen) == 3 and min(seen.values()) > 20


def test_two_values_in_rules_about_the_result():
    terms = (*RESULT, "Period")
    rng, domain = random.Random(2), list(filter(small.can_occur, small.points(terms)))
    seen = Counter()
    for _ in range(150):
        whens = [
            small.both(small.condition(rng, RESULT, 1), small.condition(rng, terms, 1))
            for _ in range(4)
        ]
        rules = [Sample(rng.randrange(2), x, f"Set Exponent {rng.randint(2, 4)}") for x in whens]
        counts, found = judge_values(rules, domain)
        seen += counts
        for named, message in found["conflict"]:
            for at in cases_in(message, domain):
                assert all(rules[number].when.holds(at) for number in named), message
    assert len(seen) == 3 and min(seen.values()) > 20


def test_two_values_for_nested_prefixes():
    prefixes = [ip_network(f"10.0.0.{x}") for x in ("0/29", "0/30", "4/30", "2/31", "4/32", "8/30")]
    domain = [{"Source": ip_address("10.0.0.0") + number} for number in range(13)]
    rng, seen = random.Random(3), Counter()

    def within():
        some = rng.sample(prefixes, rng.randint(1, 2))
        text = f"Source in {{{', '.join(map(str, some))}}}"
        return Condition(text, lambda at: any(at["Source"] in prefix for prefix in some))

    lsps = [Sample(0, ALWAYS, "SetupLSP A-B 1M")] * 2
    for _ in range(100):
        whens = [small.both(within(), within()) for _ in range(3)]
        rules = [Sample(rng.randrange(2), x, f"UseLSP r{rng.randint(3, 4)}") for x in whens]
        regions, found = [where(rule, domain) for rule in rules], findings(rules + lsps)
        expected = {
            frozenset((a, b))
            for a, b in combinations(range(3), 2)
            if rules[a].priority == rules[b].priority and rules[a].action != rules[b].action
            if regions[a] & regions[b] and not (regions[a] < regions[b] or regions[b] < regions[a])
        }
        assert_pairs(rules, found["conflict"], expected, [])
        assert [x[0] for x, _ in found["never-fires"]] == [n for n in range(3) if not regions[n]]
        for named, message in found["conflict"]:
            at = {"Source": ip_network(message.rpartition("Source=")[2])[0]}
            assert all(rules[number].when.holds(at) for number in named)
        seen += Counter(conflicts=len(expected))
    assert seen["conflicts"] > 5


@pytest.mark.parametrize(
    ("terms", "step"),
    [(("maxLinkLoad", "Period"), "Exponent by {}"), (("classLoad", "OA"), "Allocation by {}%")],
)
def test_a_rise_and_a_fall(terms, step):
    rng, domain, seen = random.Random(4), small.points(terms), 0
    for _ in range(120):
        rules = [
            Sample(
                rng.randrange(2),
                small.both(small.comparison(rng, terms[0]), small.condition(rng, terms)),
                f"{rng.choice(('Increase', 'Decrease'))} {step.format(rng.randint(1, 2))}",
            )
            for _ in range(4)
        ]
        expected = {
            frozenset((a, b))
            for (a, one), (b, other) in combinations(enumerate(rules), 2)
            if one.priority == other.priority and one.action[0] != other.action[0]
            if where(one, domain) & where(other, domain)
        }
        assert_pairs(rules, findings(rules)["conflict"], expected, domain)
        seen += len(expected)
    assert seen > 20


def test_minimums_and_maximums():
    terms, rng, seen = ("OA", "Link", "Period"), random.Random(5), Counter()
    domain = small.points(terms)
    # This rule names the classes, and the others then hold for one of those or for BE alone.
    naming = Sample(0, Condition("OA in {EF, AF1}", ALWAYS.holds), "Set MaxHops 5")
    for _ in range(500):
        whens = [small.condition(rng, terms, 1) if rng.random() < 0.9 else ALWAYS for _ in range(4)]
        limits = [(rng.choice(("min", "min", "max")), rng.choice((20, 45, 60))) for _ in whens]
        rules = [
            Sample(0, x, "Allocate {} {}%".format(*y)) for x, y in zip(whens, limits, strict=True)
        ]
        found = findings([*rules, naming])["conflict"]
        if any("two values" in message for _, message in found):
            continue
        regions = [where(rule, domain) for rule in rules]

        def winner(side, at, rules=rules, limits=limits, regions=regions):
            holding = [n for n in range(4) if limits[n][0] == side and rules[n].when.holds(at)]
            return min(holding, key=lambda n: len(regions[n]), default=None)

        def inverted(at, limits=limits):
            low, high = winner("min", at), winner("max", at)
            return None not in (low, high) and limits[low][1] > limits[high][1]

        def total(at, rules=rules, limits=limits):
            named = [at | {"OA": "EF"}, at | {"OA": "AF1"}]
            other = winner("min", at | {"OA": "BE"})
            alone = other is not None and not any(map(rules[other].when.holds, named))
            winners = [winner("min", x) for x in named] + [other] * alone
            return sum(limits[n][1] for n in winners if n is not None)

        for words, faulty in (("above the max", inverted), ("add up", lambda at: total(at) > 100)):
            messages = [message for _, message in found if words in message]
            assert bool(messages) == any(map(faulty, domain)), policy_text(rules)
            assert all(faulty(at) for text in messages for at in cases_in(text, domain))
            seen[words, bool(messages)] += 1
    assert len(seen) == 4 and min(seen.values()) > 15


@pytest.mark.parametrize("with_network", [False, True])
def test_an_lsp_through_what_is_avoided(with_network):
    rng, nodes, seen = random.Random(6), "ABC", Counter()
    domain = list(filter(small.can_occur, small.points(TRUNK)))
    for _ in range(250):
        links = [
            Link(f"{a}->{b}{mark}", nodes.index(a), nodes.index(b), 100, 1, 0, 0, *labels)
            for a, b in product(nodes, nodes)
            for mark in ("", "#2")[: rng.randint(1, 2) if with_network else 1]
            for labels in [(frozenset(rng.choice("rg")), frozenset(rng.choice("st")))]
            if a != b
        ]
        path, (x, y) = rng.sample(nodes, rng.randint(2, 3)), rng.sample(nodes, 2)
        bars = {
            f"Link {x}->{y}": [k for k in links if k.id.startswith(f"{x}->{y}")],
            f"Link {x}-{y}": [k for k in links if {nodes[k.source], nodes[k.target]} == {x, y}],
            f"Node {x}": [k for k in links if nodes[k.source] == x != path[0]],
            "Color r": [k for k in links if "r" in k.colors and with_network],
            "Srlg s": [k for k in links if "s" in k.srlgs and with_network],
        }
        actions = [f"SetupLSP {'-'.join(path)} 1M", *(f"Avoid {x}" for x in rng.sample([*bars], 3))]
        rules = [Sample(int(rng.random() > 0.85), small.condition(rng, TRUNK), x) for x in actions]
        lsp, *avoids = rules
        trunks = [x for x in domain if (x["Ingress"], x["Egress"]) == (path[0], path[-1])]
        trunks = list(filter(lsp.when.holds, trunks))
        hops = [[k for k in links if k.id.startswith(f"{a}->{b}")] for a, b in pairwise(path)]

        def is_blocked(at, among, bars=bars, hops=hops, lsp=lsp):
            holding = [x for x in among if x.priority == lsp.priority and x.when.holds(at)]
            barred = [link for x in holding for link in bars[x.action.removeprefix("Avoid ")]]
            return any(all(link in barred for link in hop) for hop in hops)

        network = Network(tuple(map(Node, nodes)), tuple(links)) if with_network else None
        found = findings(rules, network)
        assert bool(found["conflict"]) == any(is_blocked(at, avoids) for at in trunks)
        assert any(named == [0] for named, _ in found["never-fires"]) == (not trunks)
        for named, message in found["conflict"]:
            for at in cases_in(message, domain):
                assert at in trunks and is_blocked(at, [rules[n] for n in named if n])
        seen[bool(found["conflict"])] += 1
    assert min(seen[True], seen[False]) > 15


def test_periods():
    days, rng, seen = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"], random.Random(7), Counter()
    for _ in range(150):
        rules, hours = [], []
        for _ in range(4):
            first, count = rng.randrange(7), rng.randint(1, 4)
            start, length = rng.choice((0, 8, 20)), rng.choice((4, 8, 12))
            last, end = (first + count - 1) % 7, (start + length) % 24
            span = f"{days[first]}-{days[last]} {start}:00-{end}:00"
            rules.append(Sample(rng.randrange(2), ALWAYS, f"Period {rng.choice('aAbc')} {span}"))
            cells = product(range(first, first + count), range(start, start + length))
            hours.append({(day * 24 + hour) % 168 for day, hour in cells})
        expected = {
            frozenset((a, b))
            for (a, one), (b, other) in combinations(enumerate(rules), 2)
            if one.priority == other.priority and hours[a] & hours[b]
            if one.action[7].lower() != other.action[7].lower()
        }
        found = findings(rules)
        assert_pairs(rules, found["conflict"], expected, [])
        for named, message in found["conflict"]:
            day, hour = re.search(r"hold for (\w+) (\d\d):00$", message).groups()
            assert all(days.index(day) * 24 + int(hour) in hours[n] for n in named)
        high = set().union(*(hours[n] for n in range(4) if rules[n].priority))
        losers = [n for n in range(4) if not rules[n].priority and hours[n] <= high]
        assert [named[0] for named, _ in found["never-wins"]] == losers
        seen += Counter(conflicts=len(expected), losers=len(losers))
    assert len(seen) == 2
