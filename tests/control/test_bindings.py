import random
from ipaddress import ip_address, ip_network

import pytest

from tests.control.bench import Bench, two_way
from tests.policy.inputs import errors_of
from trunkline.model.lsp_names import lsp_names
from trunkline.policy.diagnostics import Code

LSPS = "Rule gold: SetupLSP A-C-B 10Mbps\nRule silver: SetupLSP A-B 10Mbps\n"
USE = "Rule use: If Source=192.0.2.0/24 then UseLSP gold"


def bound(text):
    return Bench(two_way("AB AC CB"), [("BE", "A", "B", 50)], text)


def test_a_prefix_is_bound_while_its_lsp_works():
    bench = bound(LSPS + USE)
    name = next(lsp_names(bench.network, bench.plan.trunks, bench.plan.lsps))
    assert bench.plan.lsps.rules[0] == "gold"
    assert (bench.reactor.bindings, bench.step()) == ((("192.0.2.0/24", "use", (name,)),), [])
    bench.reactor.set_links_down(["C->B"])
    (action,) = bench.step() + bench.step()
    assert action.text == "The LSP of rule gold cannot be used: C->B is down."
    assert bench.reactor.bindings[0].lsps == ()
    bench.reactor.set_links_down([])
    assert bench.reactor.bindings[0].lsps == (name,)


def test_an_lsp_that_dimensioning_refused_is_reported():
    (action,) = bound(LSPS.replace("10", "70", 1) + USE).step()
    assert (action.kind, action.rule) == ("alert", "use") and "only 50 Mbit/s" in action.text


def test_a_missing_target_is_an_error():
    (error,) = errors_of(LSPS + USE.replace("gold", "golf"))
    assert (error.code, error.at.line) == (Code.UNKNOWN_NAME, 3) and "gold?" in error.suggestion


def test_the_longer_prefix_wins_and_comes_first():
    bindings = bound(
        f"{LSPS}{USE}\nRule vip: If Source=192.0.2.64/26 then UseLSP silver"
    ).reactor.bindings
    assert [one[:2] for one in bindings] == [("192.0.2.64/26", "vip"), ("192.0.2.0/24", "use")]


@pytest.mark.parametrize("seed", range(20))
def test_the_first_match_in_the_table_is_the_rule_that_holds(seed):
    rng = random.Random(seed)

    def prefix():
        return ip_network((f"10.0.0.{rng.randrange(16)}", rng.randint(28, 32)), strict=False)

    rules = [(prefix(), prefix(), rng.choice(["and", "and not", "or", "or not"])) for _ in range(3)]
    lines = (
        f"Rule r{rank} priority {rank}: If Source={one} {word} Source={other} then UseLSP gold"
        for rank, (one, other, word) in enumerate(rules)
    )
    table = bound(LSPS + "\n".join(lines)).reactor.bindings
    for address in map(ip_address, [*(f"10.0.0.{n}" for n in range(18)), "2001:db8::1"]):
        expected = None
        for rank, (one, other, word) in enumerate(rules):
            both = address in one, (address in other) != ("not" in word)
            expected = f"r{rank}" if (all(both) if "and" in word else any(both)) else expected
        matches = (entry.rule for entry in table if address in ip_network(entry.prefix))
        assert next(matches, None) == expected
