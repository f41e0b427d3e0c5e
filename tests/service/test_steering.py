"""History, link state, alarms and changes of rules, under a clock that the test sets."""

import json
from datetime import timedelta

import numpy as np
import pytest

from tests.conftest import CHECKOUT
from tests.deploy.test_prometheus import promtool
from trunkline.control.reactor import Reactor
from trunkline.service.journal import Trouble
from trunkline.service.store import controllers
from trunkline.service.store.database import StorageError

COOL = "Set Exponent 1\nRule cool: If linkLoad > 80% then Rebalance\n"
NIGHTLY = "Dimension every day at 03:00\n"


def trunk(mbps):
    return [{"from": "A", "to": "B", "rate_mbps": mbps}]


def status(word):
    return [{"link": "A->B", "status": word}]


def shares(site):
    return site.controller.pilot.live().routing.share.round(1).tolist()


def test_measured_demand_leaves_an_explicit_lsp_its_bandwidth_while_its_rule_lasts(start):
    hot = "If linkLoad > 90% then Redimension\n"
    site = start(f"{hot}SetupLSP A-C-B 30Mbps")
    site.push(links=[{"link": "B->A", "rate_mbps": 99}], trunks=trunk(4))
    site.next_run()
    assert (site.custody.view.current.record.demands, site.carried) == ("measured", 30)
    assert site.custody.view.configuration.complete
    site.write_rules(hot)
    site.next_run()
    assert site.carried == 4


@pytest.mark.parametrize("settings", ["", "monitoring.forecast_percentile = 75"])
def test_a_scheduled_run_follows_the_stored_history_only_if_asked(start, settings):
    site, rates = start(NIGHTLY, settings), np.random.default_rng(6).integers(20, 60, 20).tolist()
    for mbps in [*rates, 199]:  # The last one's bucket is still open at the restart.
        site.push(trunks=trunk(mbps))
        site.now += timedelta(minutes=4)
    site.restart()
    assert site.next_run().kind == "kept"
    site.set_clock("2027-01-05 03:00")
    decision = site.next_run()
    assert site.carried == (np.percentile(rates, 75) if settings else 90)
    assert ("percentile 75 of 20 samples" in decision.text) == bool(settings)
    site.restart()
    assert site.next_run().kind == "kept"
    site.set_clock("2027-01-13 03:00")  # All of the history is too old.
    site.next_run()
    assert site.carried == 90


def test_a_request_outlasts_a_restart_and_its_demand_lasts_until_the_schedule(start):
    site = start(NIGHTLY + "Rule again: If linkLoad > 60% then Redimension")
    site.push(trunks=trunk(180))
    site.restart()
    assert (site.next_run().rule, site.carried) == ("again", 180)
    site.set_clock("2027-01-05 03:00")
    assert "configured demands again" in site.next_run().text
    assert site.carried == 90


def test_reports_of_links_are_kept_apart_from_marks(start):
    site = start(COOL)
    site.push(status=status("down"))
    site.controller.step()
    site.controller.pilot.step()
    assert shares(site) == [0, 1] and site.custody.view.standing.plan == 1
    assert site.next_run().trigger == "link"
    assert "still reports" in site.controller.set_links("me", frozenset({"A->B"}), up=True).text
    site.push(status=status("unknown"))
    site.restart()
    assert site.next_run().kind == "kept"
    site.controller.set_links("me", frozenset({"A->B"}), up=False)
    site.push(status=status("up"))
    site.controller.step()
    assert not site.controller.runs.triggers.pending
    standing = site.custody.view.standing
    assert (standing.links_down, standing.links_reported_down) == ({"A->B"}, set())


def test_new_rules_need_no_run_and_wait_for_the_end_of_a_pause(start):
    grow = "Rule grow: If classLoad > 90% then Increase Allocation by 5%"
    site = start()

    def rate_under(rules):
        site.write_rules(rules)
        old = site.controller.rules.good
        site.step_until(lambda: site.controller.rules.good is not old)
        return rate()

    def rate():
        site.controller.pilot.step()
        return site.controller.pilot.live().scheduler.rate_mbps[0, 0]

    most, planned = rate(), site.custody.view.configuration.links.class_min[0, 0]
    assert rate_under(grow) == planned < most
    assert len(site.reports) == 1 and not site.controller.runs.triggers.pending
    site.controller.interventions.pause("me")
    assert rate_under("Set HoldDown 1min") == planned
    site.restart()
    assert rate() == planned
    site.controller.resume("me")
    assert rate() == most


def test_only_pushes_that_kept_coming_are_missed(start):
    site = start()

    def is_missed_after(pushes):
        for _ in range(pushes):
            site.push(trunks=trunk(5))
        for _ in range(5):
            site.now += timedelta(minutes=1)
            site.controller.pilot.step()
        return Trouble.MONITORING in site.journal.alarms

    assert [is_missed_after(count) for count in (1, 1, 3)] == [False, False, True]
    site.push(trunks=trunk(5))
    assert [len(site.log(kind)) for kind in ("alarm", "cleared")] == [1, 1]


@pytest.mark.parametrize(
    ("owner", "name", "error", "alarm"),
    [
        (Reactor, "step", ZeroDivisionError(), Trouble.CONTROL),
        (controllers, "write", StorageError("full"), Trouble.STORAGE),
    ],
)
def test_a_step_that_fails_changes_nothing(start, monkeypatch, owner, name, error, alarm):
    def fail(*_):
        raise error

    site = start(COOL)
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, fail)
        site.push(trunks=trunk(95))
        assert (list(site.journal.alarms), shares(site)) == ([alarm], [1, 0])
        assert site.log("rebalance") == []
    site.step_until(lambda: not site.journal.alarms)
    site.push(trunks=trunk(95))
    assert shares(site) == [0.5, 0.5]


def test_the_alert_rules_about_measurements(tmp_path):
    values = {
        "measured_max_utilization_ratio{%s}": ("0.9x300", "0.99x300"),
        'readings{%s, state="stale"}': ("9x300", "9x300"),
        'readings{%s, state="fresh"}': ("0x300", "1x300"),
        'source_health{%s, source="push", state="partial"}': ("1 stale", "1x300"),
        'actions_total{%s, kind="redimension"}': ("0 1x300", "0+1x300"),
    }
    series = [
        {"series": "trunkline_" + name % f'instance="{instance}"', "values": one}
        for name, both in values.items()
        for instance, one in zip(("well", "ill"), both, strict=True)
    ]
    firing = {
        "expr": 'count by (instance) (max_over_time(ALERTS{alertstate="firing"}[5h]))',
        "eval_time": "5h",
        "exp_samples": [{"labels": '{instance="ill"}', "value": 4}],
    }
    test = {"interval": "1m", "input_series": series, "promql_expr_test": [firing]}
    rules = str(CHECKOUT / "deploy/prometheus/alerts.yml")
    (tmp_path / "test.yml").write_text(json.dumps({"rule_files": [rules], "tests": [test]}))
    promtool("test", "rules", tmp_path / "test.yml")
