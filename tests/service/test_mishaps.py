"""Changes that come at an awkward moment, and what the operator is told about them."""

import pytest

from trunkline.service.journal import Trouble
from trunkline.service.sentences import describe
from trunkline.service.store.plans import Figures

MORE = "Rule more: Overprovision 100%"


@pytest.mark.parametrize("how", ["restart", "reload"])
@pytest.mark.parametrize("cut", [0, -2])
def test_a_policy_file_that_is_half_saved_at_the_start_keeps_its_rules(start, how, cut):
    site = start(f"{MORE}\nSet MaxPaths 12")
    file = site.folder / "policies" / "site.policy"
    file.write_text(file.read_text()[:cut])
    if how == "restart":
        site.restart()
    else:
        site.controller.reconfigure(site.controller.config)
    site.step_until(lambda: "policy-source" in site.journal.alarms)
    assert "may be half saved" in site.journal.alarms["policy-source"].text
    site.controller.request_run("ann")
    assert (site.next_run().kind, site.carried) == ("kept", 180)
    file.unlink()
    site.step_until(lambda: site.carried == 90)
    assert not site.journal.alarms


def test_no_run_reads_a_file_that_is_still_being_written(start):
    site = start()
    site.controller.request_run("ann")

    def append_until_a_run_ends():
        with (site.folder / "demands.csv").open("a") as file:
            file.write("A,B,0.001\n")
        assert site.controller.runs.running is None
        return len(site.reports) > 1

    site.step_until(append_until_a_run_ends)
    assert "demands.csv: is still being written" in site.reports[-1].decision.text
    assert (site.run_with(20).kind, site.carried, site.journal.alarms) == ("applied", 20, {})


def test_an_edit_under_uploaded_demands_starts_no_run_and_says_why(start):
    site = start()
    site.controller.set_demands("ann", b"from,to,bandwidth\nA,B,30\n")
    site.restart()
    site.next_run()
    site.write_demand(50)
    site.step_until(lambda: "uploaded demands hold until" in site.log()[-1].text)
    assert (site.controller.runs.triggers.pending, site.carried) == ((), 30)


def test_a_new_period_needs_approval_like_any_other_move(start):
    site = start("Period night Mon-Sun 00:00-06:00", 'approval = "10%"')
    site.write_rules(
        "Period night Mon-Sun 00:00-06:00\nPeriod day Mon-Sun 08:00-18:00\n"
        "If Period=day then Avoid Node C"
    )
    assert (site.next_run().kind, site.custody.view.standing.plan) == ("waiting", 1)


def test_approving_a_plan_warns_of_links_that_have_gone_down_since(start):
    site = start(settings='approval = "always"')
    site.controller.set_links("ann", frozenset({"A->C"}), up=False)
    approved = site.controller.interventions.approve("bob")
    assert approved.text.endswith("It puts traffic on A->C, which is down.")


def test_a_policy_that_is_replaced_by_a_bad_one_during_its_run_is_not_applied(start):
    site = start()
    site.write_rules(MORE)
    site.step_until(lambda: site.controller.runs.running)
    site.write_rules("Set MaxPaths")
    news = site.controller._news
    news.put(news.get(timeout=30))
    assert (site.next_run().kind, site.carried) == ("kept", 90)


def test_alarms_do_not_outlast_their_cause_while_runs_fail(start):
    site = start()
    assert site.run_with("much").kind == "failed"
    site.journal.raise_alarm(Trouble.STORAGE, "The disk was full.")
    site.write_rules("Set MaxPaths")
    site.step_until(lambda: "policy" in site.journal.alarms)
    site.write_rules(MORE)
    site.step_until(lambda: "until a run with the new" in site.journal.alarms["policy"].text)
    site.step_until(lambda: "storage" not in site.journal.alarms)
    site.write_demand(10)
    site.step_until(lambda: not site.journal.alarms)
    assert site.carried == 20


@pytest.mark.parametrize(
    ("changes", "ending"),
    [
        ((0, 0, 2, 0, 0), "It resizes 2 LSPs and moves no traffic."),
        ((1, 3, 0, 5, 0.25), "It adds 1 LSP, removes 3 LSPs and moves 25% of the traffic."),
    ],
)
def test_a_plan_is_described_by_what_it_changes(changes, ending):
    assert describe(Figures(9, 0.5, 0.9, None, 0, 0, *changes)).endswith(ending)
