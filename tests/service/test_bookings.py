"""Bookings and the plan in one account, under a clock that the test sets."""

import json
import random
from collections import Counter
from datetime import timedelta

import pytest

from trunkline.service.journal import Trouble
from trunkline.service.refusals import Busy, Refused

DAY = "Period day daily 08:00-18:00\n"


def book(site, name, profile, **more):
    fields = {"name": name, "from": "A", "to": "B", "profile": profile, **more}
    return site.controller.desk.create("ann", fields).result


def booking(site, name):
    return site.controller.desk.find(name)


def plan_file(site):
    return json.loads(site.custody.view.current.files["plan"].content())


def mark(site, link, *, up):
    site.controller.set_links("bob", frozenset([link]), up=up, at_once=True)


def settle(site):
    """Until the pause between runs for bookings is over, and no run is due."""
    runs, idle = site.controller.runs, []

    def is_quiet():
        idle[:] = [] if runs.running or runs.triggers.pending else [*idle, True]
        return len(idle) > 50

    site.step_until(is_quiet)


def test_the_plan_makes_way_for_bookings_that_share_capacity_across_classes(start, plan_faults):
    site = start("Rule cap: If OA=EF then Allocate max 60%")
    site.run_with(70)
    voice = book(site, "voice", "08:00-18:00 50M", **{"class": "EF"})
    bulk = book(site, "bulk", "18:00-08:00 50M")
    assert (site.next_run().trigger, len(site.reports)) == ("booking", 3)
    site.run_with(500)
    (period,) = (plan := plan_file(site))["periods"]
    booked = {one["id"]: one["booked_mbps"] for one in period["links"] if "booked_mbps" in one}
    assert booked == dict.fromkeys(voice.links + bulk.links, 50)
    assert site.carried == pytest.approx(150 if voice.links == bulk.links else 100)
    assert plan_faults(plan) == []
    assert period["summary"]["max_utilization_bound"] is None
    for link in period["links"]:
        least = sum(share["min_mbps"] for share in link["classes"].values())
        assert least == pytest.approx(link["load_mbps"] + link.get("booked_mbps", 0))


def test_a_run_that_a_booking_overtakes_is_repeated_while_others_wait(start):
    site = start()
    runs = site.controller.runs
    site.write_demand(200)
    site.step_until(lambda: runs.running)
    assert book(site, "late", "00:00-24:00 30M").links
    site.step_until(lambda: runs.holds_bookings)
    assert site.carried == 90
    with pytest.raises(Busy):
        book(site, "later", "00:00-24:00 1M")
    assert (site.next_run().kind, site.carried) == ("applied", pytest.approx(170))
    assert book(site, "later", "00:00-24:00 1M").shortage.most_mbps < 1e-3


def test_neither_approval_nor_rollback_overbooks(start):
    site = start(settings='approval = "always"')
    with pytest.raises(Refused, match="no plan is in force"):
        book(site, "early", "00:00-24:00 30M")
    site.controller.interventions.approve("bob")
    site.run_with(200)
    book(site, "late", "00:00-24:00 30M")
    with pytest.raises(Refused, match="plan 2 leaves no room for booking late"):
        site.controller.interventions.approve("bob")
    assert site.next_run().kind == "waiting"
    site.controller.interventions.approve("bob")
    assert site.carried == pytest.approx(170)
    site.run_with(10)
    site.controller.interventions.approve("bob")
    book(site, "later", "00:00-24:00 40M")
    with pytest.raises(Refused, match="plan 3 leaves no room for booking later"):
        site.controller.rollback("bob")
    site.controller.desk.cancel("ann", "later")
    site.controller.rollback("bob")
    assert site.carried == pytest.approx(170)


def test_failure_and_repair(start):
    site = start()
    site.run_with(10)
    assert book(site, "safe", "00:00-24:00 20M", protect="link").links == ("A->B",)
    assert book(site, "plain", "00:00-24:00 20M").links == ("A->B",)
    mark(site, "A->B", up=False)
    assert booking(site, "safe").links == booking(site, "plain").links == ("A->C", "C->B")
    switched, rerouted = site.log("booking")[-2:]
    assert ("switched" in switched.text, "rerouted" in rerouted.text) == (True, True)
    assert switched.user == "bob"
    mark(site, "C->B", up=False)
    site.restart()
    assert "plain is broken" in site.journal.alarms[Trouble.BOOKING].text
    mark(site, "C->B", up=True)
    mark(site, "A->B", up=True)
    assert booking(site, "safe").protection == ("A->B",)
    assert Trouble.BOOKING not in site.journal.alarms


def test_a_new_policy_moves_a_booking_together_with_the_plan(start):
    site = start()
    site.run_with(10)
    assert book(site, "one", "00:00-24:00 60M").links == ("A->B",)
    site.write_demand(140)
    site.write_rules("Rule off: If OA=EF then Avoid Link A-B")
    site.controller.desk.change("ann", "one", {"class": "EF"})
    site.step_until(lambda: booking(site, "one").links == ("A->C", "C->B"))
    settle(site)
    assert site.carried == pytest.approx(140)
    assert Trouble.BOOKING not in site.journal.alarms


def test_delays_count_after_a_restart_and_ended_bookings_go(start):
    site = start()
    network = site.folder / "network.yaml"
    network.write_text(network.read_text().replace("1}", "1, delay: 2ms}").replace("2ms", "9ms", 1))
    site.next_run()
    site.restart()
    quick = book(site, "quick", "00:00-24:00 1M", max_delay_ms=5, last_date="2027-01-05")
    assert quick.links == ("A->C", "C->B")
    for time, names in ("2027-01-12 23:59", ["quick"]), ("2027-01-13 00:00", []):
        site.configuration_at(time)
        assert list(site.custody.view.bookings.by_name) == names


def test_a_pause_refuses_bookings_and_yields_to_those_that_exist(start):
    site = start(DAY)
    (site.folder / "demands.csv").write_text("from,to,bandwidth,period\nA,B,190,day\n")
    site.next_run()
    assert book(site, "night", "22:00-06:00 80M").links
    site.controller.interventions.pause("bob")
    with pytest.raises(Refused, match="paused"):
        book(site, "more", "22:00-06:00 1M")
    assert site.configuration_at("2027-01-04 21:59") == "day"
    assert site.configuration_at("2027-01-04 22:00") == "default"


def test_route_management_keeps_out_of_booked_capacity(start):
    site = start("Set Exponent 1\nRule cool: If linkLoad > 60% then Rebalance")
    assert book(site, "night", "22:00-06:00 90M").links == ("A->C", "C->B")
    for _ in range(6):
        site.push(trunks=[{"from": "A", "to": "B", "rate_mbps": 90}])
    assert site.controller.pilot.live().routing.share[1] * 90 == pytest.approx(10, abs=0.5)


def test_plan_and_bookings_fit_after_every_step(start, plan_faults):
    site, rng, asked = (
        start(DAY + "Rule few: If OA=EF then Allocate min 10% max 50%"),
        random.Random(8),
        {},
    )
    desk, links, down = site.controller.desk, ["A->B", "A->C", "C->B"], set()

    def check():
        plan = plan_file(site)
        assert plan_faults(plan) == []
        for hour in range(24):
            name = "day" if 8 <= hour < 18 else "default"
            (period,) = (one for one in plan["periods"] if one["name"] == name)
            load, voice = Counter(), Counter()
            for lsp in (lsp for trunk in period["trunks"] for lsp in trunk["lsps"]):
                load.update(dict.fromkeys(lsp["links"], lsp["bandwidth_mbps"]))
            for name, (first, hours, mbps, kind) in asked.items():
                one = booking(site, name)
                assert down.isdisjoint(one.links + one.protection)
                held = dict.fromkeys(
                    one.links + one.protection, mbps * ((hour - first) % 24 < hours)
                )
                (voice if kind == "EF" else load).update(held)
            for link in links:
                assert load[link] + max(voice[link], 10) <= 100 + 1e-5
                assert voice[link] <= 50

    for step in range(120):
        what, site.now = rng.random(), site.now + timedelta(minutes=37)
        if what < 0.55:
            first, hours, mbps = rng.randrange(24), rng.randint(1, 23), rng.randint(5, 45)
            profile, kind = (
                f"{first}:00-{(first + hours) % 24}:00 {mbps}M",
                rng.choice(["EF", "BE"]),
            )
            more = {"class": kind, "protect": rng.choice(["no", "no", "link"])}
            if not desk.must_wait() and hasattr(book(site, f"b{step}", profile, **more), "links"):
                asked[f"b{step}"] = first, hours, mbps, kind
        elif what < 0.8 and asked:
            desk.cancel("ann", name := rng.choice(list(asked)))
            del asked[name]
        elif what < 0.9:
            link = next(iter(down), rng.choice(links))
            mark(site, link, up=link in down)
            down ^= {link}
        else:
            day, night = rng.randint(0, 150), rng.randint(0, 100)
            rows = f"A,B,{day},day\nA,B,{night},default\n"
            (site.folder / "demands.csv").write_text(f"from,to,bandwidth,period\n{rows}")
            site.step_until(lambda: site.controller.runs.running)
        if step % 15 == 14:
            site.controller.request_run("bob")
            assert site.next_run().kind != "failed"
        site.controller.step()
        check()
    texts = " ".join(one.text for one in site.log("booking"))
    assert all(word in texts for word in ("rerouted", "broken", "restored"))
