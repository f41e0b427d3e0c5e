"""AutoSize in the daemon, on a triangle that carries 200 from A to B."""

import time
from datetime import date, timedelta

import pytest

from tests.daemon_process import Daemon, write_site
from trunkline.model.lsp_names import lsp_names

# With so high a weight, a step goes almost all the way.
QUICK = "Rule auto: AutoSize every 1min, Set MismatchWeight 1000\n"


def near(mbps):
    return pytest.approx(mbps, abs=0.3)


def measure(site, *readings):
    """One a minute, each followed by the run that it asks for."""
    for mbps in readings:
        site.push(trunks=[{"from": "A", "to": "B", "rate_mbps": mbps}] * (mbps is not None))
        runs = site.controller.runs
        site.step_until(lambda runs=runs: not (runs.running or runs.triggers.pending))


def names(site):
    configuration = site.custody.view.configuration
    network = site.custody.view.current.plan.network
    return list(lsp_names(network, configuration.trunks, configuration.lsps))


def test_a_size_follows_the_traffic_outlasts_other_runs_and_ends_with_its_rule(start):
    site = start(QUICK + "Set Exponent 1")
    before = names(site)
    measure(site, 40, 40, 40)
    assert (site.carried, names(site)) == (near(40), before)
    assert site.custody.view.configuration.trunks.bandwidth_mbps.tolist() == [90]
    assert site.custody.view.current.record.triggers == ("resize",)
    (entry,) = site.log("resize")
    assert (entry.rule, entry.plan) == ("auto", 2) and "from 90 Mbit/s to 40" in entry.text

    measure(site, 9000, 40, 41, None, None)
    assert site.custody.view.standing.plan == 2
    site.restart()
    assert site.next_run().kind == "kept"
    assert "configured demands again" not in site.run_with(70).text
    assert site.carried == near(40)

    measure(site, 150, 150, 150)
    assert site.carried == near(150) and set(before) < set(names(site))
    site.write_rules("Set Exponent 1")
    site.next_run()
    assert site.carried == 70 and "overlay" not in site.custody.view.current.files


def test_a_size_outlasts_a_redimension_and_the_measured_demand_outlasts_a_resize(start):
    site = start(QUICK + "If linkLoad > 90% then Redimension")
    measure(site, 40, 40, 40)
    hot = [{"link": "A->B", "rate_mbps": 99}]
    site.push(links=hot, trunks=[{"from": "A", "to": "B", "rate_mbps": 120}])
    site.next_run()
    trunks = site.custody.view.configuration.trunks
    assert (trunks.bandwidth_mbps.tolist(), site.carried) == ([120], near(40))
    measure(site, 60, 60)
    assert (site.custody.view.current.record.demands, site.carried) == ("measured", near(60))


def test_the_census_has_trunks_without_a_rate_and_those_that_could_not_grow(start):
    site = start(QUICK)

    def census():
        site.controller.pilot.step()
        return site.controller.pilot.resizing.census

    assert census() == (1, 1, 0)
    measure(site, 250, 250, 250)
    assert census() == (1, 0, 1)
    measure(site, 90, 90, 90)
    assert (census(), site.carried) == ((1, 0, 0), 90)
    measure(site, 150, 150, 150)
    assert (census(), site.carried) == ((1, 0, 0), near(150))
    measure(site, None, None, None)
    assert census() == (1, 1, 0)
    site.write_rules("")
    site.next_run()
    assert census() == (0, 0, 0)


def test_growth_without_room_is_told_once_and_tried_again(start):
    site = start(QUICK)
    measure(site, 250, 250, 250)
    entries = len(site.log())
    measure(site, 260, 270)
    assert (site.carried, site.custody.view.standing.plan, len(site.log())) == (90, 1, entries)
    assert "no room to grow 1 trunk" in site.log("resize")[0].text

    network = site.folder / "network.yaml"
    network.write_text(network.read_text().replace("100", "200"))
    site.next_run()
    measure(site, 270)
    assert site.carried == near(270)


def test_a_resize_waits_like_any_plan_and_a_rollback_restores_the_size(start):
    site = start(QUICK)
    controller = site.controller
    controller.interventions.pause("ann")
    measure(site, 40, 40, 40)
    assert site.carried == 90 and "which waits" in site.log("resize")[0].text
    measure(site, 90, 90)
    assert site.custody.view.waiting is None

    measure(site, 40, 40)
    controller.resume("ann")
    site.next_run()
    assert site.carried == near(40)
    controller.rollback("ann")
    assert (site.next_run().kind, site.carried) == ("kept", 90)


def test_a_real_daemon_resizes_for_pushed_rates_and_leaves_a_coming_booking_its_room(tmp_path):
    config = write_site(tmp_path, "", 10, QUICK.replace("1min", "1s"))
    with Daemon(config) as daemon:

        def said_after_pushing(mbps, words):
            trunks = [{"from": "A", "to": "B", "rate_mbps": mbps}]
            daemon.post("measurements", {"interval_s": 0.01, "trunks": trunks})
            time.sleep(0.1)
            return any(words in x["text"] for x in daemon.get("decisions?kind=resize")["items"])

        def trunk():
            return daemon.get("plan")["periods"][0]["trunks"][0]

        daemon.wait_for(lambda: said_after_pushing(60, "resizes 1 trunk"))
        assert (trunk()["demand_mbps"], trunk()["target_mbps"]) == (10, near(60))
        assert daemon.post("what-if", {})["figures"]["lsps_resized"] == 0
        assert daemon.post("what-if", {"scale": 5})["figures"]["unplaced_mbps"] > 98

        booking = {"name": "show", "from": "A", "to": "B", "profile": "00:00-24:00 50M"}
        daemon.post("bookings", booking | {"first_date": str(date.today() + timedelta(days=3))})
        daemon.wait_for(lambda: said_after_pushing(190, "no room"))
        assert trunk()["target_mbps"] <= 150 and trunk()["unplaced_mbps"] == 0
