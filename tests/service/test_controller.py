"""What makes the daemon plan, what it keeps when that fails, and who lets a plan into force."""

import json

import pytest

from trunkline.errors import InputError
from trunkline.service.refusals import NotFound, Refused
from trunkline.service.store import plans

TIMES = """
Set TimeZone Europe/London
Period early Sun 01:30-03:00
Rule works: During 2027-01-10 10:00 to 2027-01-10 12:00 Drain Link A-C
"""


def test_triggers_that_arrive_together_make_one_run_and_no_change_makes_no_plan(start, plan_faults):
    site = start()
    network = site.folder / "network.yaml"
    network.write_text(network.read_text().replace("100", "200"))
    site.write_demand(95)
    site.controller.request_run("ann")
    applied = site.next_run()
    assert (applied.kind, applied.plan, applied.user) == ("applied", 2, "ann")
    assert set(applied.trigger.split(", ")) == {"request", "network", "demands"}
    assert not site.controller.runs.triggers.pending
    written = json.loads((site.folder / "state" / "plan.json").read_text())
    assert plan_faults(written) == []
    assert written["periods"][0]["trunks"][0]["demand_mbps"] == 95
    kept = site.run_with(95)
    assert (kept.kind, kept.plan) == ("kept", 2)


@pytest.mark.parametrize("has_ended", [False, True])
def test_a_change_during_a_run_starts_it_again(start, has_ended):
    site = start()
    site.write_demand(20)
    site.step_until(lambda: site.controller.runs.running)
    first = site.controller.runs.running
    if has_ended:
        first.worker.future.result()
    site.controller.set_links("ann", frozenset({"A->C"}), up=False)
    site.step_until(lambda: site.controller.runs.running is not first)
    assert site.next_run().trigger == "demands, link"
    assert site.custody.view.configuration.links.load.tolist() == [20, 0, 0, 0, 0, 0]


def test_bad_or_half_saved_input_keeps_the_plan_and_says_why(start):
    site = start()
    for content, why in [
        ("from,to,bandwidth\nA,X,5\n", "demands.csv:2:"),
        ("from,to,bandwidth\nA,B,9", "demands.csv:2: it stops in the middle of a line"),
        ("from,to,bandwidth\n", "has no demands, so it may be half saved"),
    ]:
        (site.folder / "demands.csv").write_text(content)
        failed = site.next_run()
        assert (failed.kind, site.carried) == ("failed", 90)
        assert why in failed.text
        assert why in site.journal.alarms["run"].text
    assert site.run_with(9).kind == "applied"
    assert site.journal.alarms == {}


def test_a_crashed_run_is_tried_again(start):
    site = start()
    site.write_demand(20)
    site.step_until(lambda: site.controller.runs.running)
    site.controller.runs.running.worker.cancel("it was killed")
    assert site.next_run().text == "Kept plan 1, because the run failed: it was killed"
    assert (site.next_run().trigger, site.carried) == ("retry", 20)


def test_only_the_consumers_whose_rules_changed_reload(start):
    site = start("Set MaxPaths 1")
    site.write_rules("Set MaxPaths 1 # One will do.\nRule weekly: Dimension every Sunday at 20:00")
    site.step_until(lambda: len(site.log("policy")) == 2)
    assert site.log("policy")[-1].text.endswith("The change concerns the scheduler.")
    assert not site.controller.runs.triggers.pending
    site.set_clock("2027-01-10 20:00:07")
    assert (site.next_run().trigger, site.reports[-1].decision.rule) == ("schedule", "weekly")


@pytest.mark.parametrize(
    "rules",
    ["Set MaxPaths", "Set MaxPaths 2\nSet MaxPaths 3", "If OA=BE then Allocate min 1G max 10%"],
    ids=["syntax", "conflict", "conflict on this network"],
)
def test_a_bad_policy_leaves_the_last_good_one_in_force_even_after_a_restart(start, rules):
    site = start("Rule more: Overprovision 100%")
    site.write_rules(rules)
    site.step_until(lambda: "policy" in site.journal.alarms)
    assert "site.policy:" in site.journal.alarms["policy"].text
    site.write_demand(10)
    site.restart()
    assert (site.next_run().kind, site.carried) == ("applied", 20)
    assert "policy" in site.journal.alarms
    site.write_rules("Rule more: Overprovision 100%")
    site.step_until(lambda: not site.journal.alarms)


def test_the_configuration_follows_from_the_clock(start):
    site = start(TIMES)
    for now, configuration in [
        ("2027-01-10 01:29:59", "default"),
        ("2027-01-10 01:30", "early"),
        ("2027-01-10 11:59", "default, draining A-C"),  # A stall across two boundaries.
        ("2027-01-03 02:00", "early"),  # The clock is set back.
        ("2027-03-28 00:59", "default"),
        ("2027-03-28 01:00", "early"),  # 01:30 does not exist.
        ("2027-10-31 00:29", "default"),
        ("2027-10-31 00:30", "early"),
        ("2027-10-31 01:10", "early"),  # 01:10 comes round again.
        ("2027-10-31 03:00", "default"),
    ]:
        assert site.configuration_at(now) == configuration, now
    assert [one.rule for one in site.log("switched")][:3] == [None, "works", "works"]
    site.set_clock("2027-01-10 10:30")
    site.restart()
    assert site.custody.view.configuration.links.up.tolist() == [1, 1, 0, 0, 1, 1]


def test_a_pause_stops_plans_and_switches_until_resumed(start):
    site = start(TIMES)
    site.controller.interventions.pause("ann")
    assert site.run_with(50).text.startswith("Plan 2 waits while changes are paused")
    with pytest.raises(Refused, match="resume first"):
        site.controller.interventions.approve("bob")
    site.restart()
    assert (site.configuration_at("2027-01-10 02:00"), site.carried) == ("default", 90)
    site.controller.resume("ann")
    assert site.custody.view.standing.configuration == "early"
    assert (site.next_run().plan, site.carried) == (2, 50)


def test_every_plan_can_be_made_to_wait(start):
    site = start(settings='approval = "always"')
    assert (site.first.kind, site.custody.view.current) == ("waiting", None)
    site.controller.interventions.approve("ann")
    assert [site.run_with(mbps).plan for mbps in (50, 60)] == [2, 3]
    with pytest.raises(Refused, match="plan 3 is waiting, and not plan 2"):
        site.controller.interventions.approve("ann", 2)
    assert site.run_with(90).text.endswith("Plan 3 no longer waits.")
    with pytest.raises(Refused, match="no plan is waiting"):
        site.controller.interventions.approve("ann")


def test_only_a_plan_that_moves_much_waits(start):
    site = start(settings='approval = "10%"')
    assert site.run_with(80).kind == "applied"
    site.controller.set_links("ann", frozenset({"A->C"}), up=False)
    assert "waits for approval, as it moves over 10% of the traffic" in site.next_run().text
    site.restart()
    approved = site.controller.interventions.approve("bob")
    assert (approved.plan, approved.user, approved.trigger) == (3, "bob", "approval")
    assert site.custody.view.configuration.links.load.max() == 80


def test_a_plan_that_drops_much_waits_too(start):
    site = start(settings='approval = "10%"')
    (site.folder / "demands.csv").write_text("from,to,bandwidth\nB,C,5\n")
    waiting = site.next_run().text
    assert "as it moves or drops over 10% of the traffic" in waiting
    assert waiting.endswith("moves no traffic and drops 100%.")


def test_a_rollback_holds_until_released(start):
    site = start(settings="keep_plans = 3")
    with pytest.raises(Refused, match="no earlier plan"):
        site.controller.rollback("ann")
    site.run_with(50)
    assert (site.controller.rollback("ann").plan, site.carried) == (1, 90)
    assert "while plan 1 is held" in site.next_run().text
    assert [site.run_with(mbps).kind for mbps in (60, 70)] == ["waiting", "waiting"]
    with site.database.reading() as connection:
        assert [record.id for record in plans.newest(connection, 9)] == [5, 4, 3, 1]
    with pytest.raises(NotFound):
        site.controller.rollback("ann", 2)
    with pytest.raises(Refused, match="never in force"):
        site.controller.rollback("ann", 4)
    site.controller.resume("ann")
    assert (site.next_run().kind, site.carried) == ("applied", 70)
    assert site.controller.rollback("ann").plan == 1


def test_uploaded_demands_are_checked_and_hold_until_withdrawn(start):
    site = start()
    with pytest.raises(InputError, match=r"^uploaded-demands\.csv:2: "):
        site.controller.set_demands("ann", b"from,to,bandwidth\nA,B,-1\n")
    site.controller.set_demands("ann", b"from,to,bandwidth\nA,B,250\n")
    site.restart()
    assert (site.next_run().kind, site.carried) == ("applied", 200)
    assert "50 Mbit/s is unplaced behind" in site.journal.alarms["plan"].text
    site.controller.set_demands("ann", None)
    assert (site.next_run().kind, site.carried, site.journal.alarms) == ("applied", 90, {})
