import random
import re

import pytest

from tests.preview.square import DEMANDS, NETWORK, inputs, run

ONE = "from,to,class,bandwidth\nA,D,EF,{}\n"
RIVALS = """\
Rule any: Set MaxHops 5, Allocate max 90%
Rule voice: If OA=EF then Set MaxHops 4, Allocate min 10% max 50%
Rule boss priority 3: If OA=EF and Ingress=A then Set MaxPaths 1, Avoid Node B
Rule few: Set MaxPaths 2
Rule other: If OA=BE then Set MaxDelay 50ms
"""


def explain(folder, policy, *question, **files):
    """With single spaces, so that the width of a column does not matter."""
    result = run("policy", "explain", *inputs(folder, policy, **files), *question)
    assert result.exit_code == 0, result.stderr
    return re.sub(" +", " ", result.stdout)


@pytest.mark.parametrize(
    ("policy", "mbps", "why"),
    [
        ("Rule r: Avoid Color red", 20, "ruled out: rule r avoids color red."),
        ("Rule r: Drain Link B-D", 20, "ruled out: B->D is drained by rule r."),
        ("Rule r: Set MaxDelay 5ms", 20, "its delay is 20 ms, and rule r allows 5 ms."),
        ("Rule r: If Link=A-B then Allocate max 0%", 20, "A->B has no share for EF, under rule r"),
        ('Rule r: SetupLSP A-"New York"-D 20', 20, 'r pins 20 Mbit/s to A -> "New York" -> D.'),
        ("Rule r: If Link=A-B then Allocate max 5%", 20, "5 Mbit/s of EF, and rule r allows 5 M"),
        ("Rule r: If OA=BE and Link=A-B then Allocate min 95%", 20, "r keeps 95 Mbit/s of A->B"),
        ("", 200, "would not fit: A->B carries 100 Mbit/s of its 100 Mbit/s."),
        ("", 20, "would take A->B from 10% to 20%, and cost the objective 100% more."),
        ("Set Objective MinMax", 20, "from 10% to 20%, above the peak of 10%"),
    ],
)
def test_the_cause_is_named(tmp_path, policy, mbps, why):
    text = explain(tmp_path, policy, "--trunk", "EF", demands=ONE.format(mbps))
    assert "The IGP's shortest path, A -> B -> D (metric 2)" in text
    assert why in text
    assert ("ruled out" in text) == any(word in why for word in ("ruled", "delay", "share"))


def test_a_busy_link_a_closed_one_and_a_failed_one_are_named(tmp_path):
    # At the margin, 2 * (0.9 + 0) against 2 * (0.01 + 0.01).
    demands = ONE.format(1) + "A,B,EF,90\nA,Island,BE,1\n"
    text = explain(tmp_path, "If Egress=B then Set MaxHops 1", "--trunk", "to D", demands=demands)
    assert "costs 4400% more than on the main LSP; its busiest link is A->B, at 90%." in text
    text = explain(tmp_path, "", "--trunk", "BE", "--fail", "A->B", demands=demands)
    assert "ruled out: A->B is down; D->Island is closed to BE." in text
    assert "Unplaced: 1 Mbit/s; every path has a link that is closed to BE." in text


def test_barrier_and_queueing_have_their_own_costs_and_settings(tmp_path):
    policy = "Set Objective Barrier\nRule w: Set BarrierWidth 1Mbps"
    text = explain(tmp_path, policy, "--trunk", "EF", demands=ONE.format(1))
    assert "cost the objective 566.7% more" in text
    assert "566.7% more than on the main LSP; its delay is 20 ms, against 3 ms." in text
    assert "BarrierWidth 1Mbps" in text
    assert "BarrierExponent 2" in text
    # At the margin, 1 / 0.1 ^ 2 + 1 against 2 / 0.99 ^ 2.
    policy = "Set Objective Queueing\nIf Egress=B then Set MaxHops 1"
    text = explain(tmp_path, policy, "--trunk", "to D", demands=ONE.format(1) + "A,B,EF,90\n")
    assert "4849.5% more than on the main LSP; its busiest link is A->B, at 90%." in text
    assert "Barrier" not in text


def test_no_cause_is_made_up(tmp_path):
    text = explain(tmp_path, 'Avoid Node "New York"', "--trunk", "EF")
    assert text.endswith("A -> B -> D (metric 2), carries 100% of the trunk.\n")


def test_a_trunk_shows_who_won_and_why(tmp_path):
    demands = DEMANDS.replace("bandwidth", "bandwidth,max_delay").replace("20", "20,7ms")
    text = explain(tmp_path, RIVALS, "--trunk", "EF from A to D", demands=demands)
    assert re.findall(r"^ (\w+) \(.*policy:\d\)", text, re.M) == ["boss", "voice", "any", "few"]
    assert "MaxHops 4 rule voice\n beats 5 of rule any, by narrower scope" in text
    assert "MaxPaths 1 rule boss\n beats 2 of rule few, by priority 3 over 0" in text
    assert "MaxDelay 7 ms the demand's own limit" in text
    assert '20 Mbit/s 2 hops 3 ms A -> "New York" -> D' in text


def test_a_link_shows_its_load_rules_and_users(tmp_path):
    text = explain(tmp_path, RIVALS, "--link", "A->B")
    assert "It carries 40 Mbit/s (40%); on shortest paths it would carry 80 Mbit/s (80%)." in text
    assert "Allocate min for EF 10% rule voice" in text
    assert "Allocate max for EF 50% rule voice\n beats 90% of rule any, by narrower scope" in text
    assert "Avoided by\n 1 trunk: rule boss, node B" in text
    assert text.endswith("Largest of 1 trunk\n 40 Mbit/s BE from A to D\n")


def test_a_rule_shows_where_it_wins(tmp_path):
    text = explain(tmp_path, RIVALS, "--rule", "rules.policy:1")
    assert "Wins for 1 trunk.\n Yields to rule voice (Set MaxHops 4) for 1 trunk, by narrow" in text
    assert "Yields to rule voice (Allocate max 50%) for 10 queues" in text
    text = explain(tmp_path, RIVALS, "--rule", "boss")
    assert "Beats rule few (Set MaxPaths 2) for 1 trunk, by priority 3 over 0." in text


@pytest.mark.parametrize("seed", range(8))
def test_a_rule_wins_where_a_count_by_hand_says(tmp_path, seed):
    rng = random.Random(seed)
    trunks = [(c, a, b) for c in ("EF", "BE") for a in "ABD" for b in "ABD" if a != b]
    demands = "class,from,to,bandwidth\n" + "".join(f"{c},{a},{b},1\n" for c, a, b in trunks)
    terms = [(rng.randrange(3), rng.choice(trunks)) for _ in range(4)]
    policy = "".join(
        f"Rule r{n} priority {n}: If {('OA', 'Ingress', 'Egress')[axis]}={trunk[axis]}"
        f" then Set MaxHops {n + 5}\n"
        for n, (axis, trunk) in enumerate(terms)
    )
    matching = [[n for n, (axis, x) in enumerate(terms) if x[axis] == t[axis]] for t in trunks]
    winners = [max(rules) for rules in matching if 1 in rules]
    text = explain(tmp_path, policy, "--rule", "r1", demands=demands)
    lost = re.findall(r"Yields to rule r(\d) .* for (\d+) trunk", text)
    assert {int(n): int(count) for n, count in lost} == {
        n: winners.count(n) for n in set(winners) - {1}
    }
    assert (f"Wins for {winners.count(1)} trunk" if 1 in winners else "Wins nowhere") in text


def test_only_the_period_asked_for_is_shown(tmp_path):
    policy = "Period day Mon-Fri 08:00-18:00\nRule r: If Period=day then Set MaxHops 3"
    assert "rule r" in explain(tmp_path, policy, "--trunk", "EF", "--period", "day")
    assert "rule r" not in explain(tmp_path, policy, "--trunk", "EF", "--period", "default")


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ((), "Give one of"),
        (("--trunk", "EF", "--rule", "any"), "Give one of"),
        (("--trunk", "EF to Islnd"), "--trunk: the network has no node 'Islnd'; did you mean Isl"),
        (("--trunk", "EF to A"), "no demand matches"),
        (("--link", "A-D"), "--link: the network has no link between A and D"),
        (("--rule", "bos"), "did you mean boss?"),
        (("--rule", "boss", "--period", "day"), "--period: there is no period 'day'"),
    ],
)
def test_a_bad_question_is_refused(tmp_path, question, message):
    result = run("policy", "explain", *inputs(tmp_path, RIVALS, DEMANDS, NETWORK), *question)
    assert result.exit_code == 2 and message in result.stderr


def test_an_explicit_lsp_matches_only_between_its_ends(tmp_path):
    policy, demands = "Rule pin: If OA=EF then SetupLSP A-B-D 5", ONE.format(20) + "B,D,EF,1\n"
    assert "Matches 1 trunk: EF from A to D." in explain(
        tmp_path, policy, "--rule", "pin", demands=demands
    )
    assert "SetupLSP" in explain(tmp_path, policy, "--trunk", "from A", demands=demands)
    assert "SetupLSP" not in explain(tmp_path, policy, "--trunk", "from B", demands=demands)


def test_a_trunk_is_exempt_from_avoiding_its_own_egress_in_any_spelling(tmp_path):
    files = {"network": NETWORK.replace(" D,", r' "Zu\u0308rich",')}
    files["demands"] = ONE.format(20).replace(",D,", ",Zürich,")
    policy = "Rule r: Avoid Node Zürich, Avoid Node B"
    avoided = re.findall(r"Avoid node (\w+)", explain(tmp_path, policy, "--trunk", "EF", **files))
    assert avoided == ["B"]
