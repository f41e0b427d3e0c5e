"""Lightpaths between the daemon and an optical layer that the test plays."""

import random
from collections import Counter
from contextlib import suppress
from functools import partial

import pytest

from tests.service.on_demand.ring import FREE_LIGHT, LONG, OPTICAL, RING, SHORT, rules
from trunkline.service.on_demand import optics
from trunkline.service.refusals import Refused

refuse = partial(optics.refuse, reason="no transponder")


@pytest.fixture
def net(ring):
    """Lightpath 1 is requested, for an LSP of 70."""
    made = ring(rules("One-Step", FREE_LIGHT), OPTICAL)
    assert "lightpath threshold 60.08" in made.ask("x", 70).decisions[-1].text
    assert made.phases == ["requested"] and made.lsps == [(70, SHORT)]
    return made


def test_it_is_capacity_once_confirmed_and_until_its_traffic_has_left(net):
    assert "confirmed lightpath 1" in net.ask("big", 120).refusal.reason
    net.site.restart()
    net.wait(seconds=1)
    assert net.site.log("lightpath")[-1].text.endswith("waits for the optical layer's setup.")
    assert net.answer(1).decisions and not net.answer(1).decisions
    assert net.lsps == [(70, (1,))] and not net.load
    assert not net.ask("big", 120).refusal
    net.ask("more", 40)
    assert net.phases == ["up", "requested"] and set(net.load.values()) == {40}
    net.answer(2)
    assert net.lsps == [(230, (1, 2))] and not net.load
    assert "too few wavelengths" in net.ask("huge", 200).refusal.reason
    with pytest.raises(Refused, match="is up"):
        net.answer(1, optics.confirm_teardown)
    for name in ("x", "big", "more"):
        net.release(name)
    assert net.phases == ["releasing"] * 2 and not net.lsps
    net.answer(1, optics.confirm_teardown)
    net.ask("x", 70)
    newest = net.view.on_demand.lightpaths["3"]
    assert (newest.wavelength, newest.links) == (1, SHORT)


def test_a_refusal_or_silence_is_followed_by_a_rest(net):
    net.answer(1, refuse)
    assert not net.answer(1, refuse).decisions and net.lsps == [(70, SHORT)]
    assert "lately refused" in net.ask("y", 120).refusal.reason
    net.wait(minutes=15)
    net.ask("y", 120)
    assert net.phases == ["refused", "requested"]
    net.wait(minutes=10)
    with pytest.raises(Refused, match="tear it down"):
        net.answer(2)
    net.ask("y", 120)
    assert net.phases == ["refused", "releasing"] and net.lsps == [(70, SHORT)]
    net.wait(minutes=10)
    assert net.site.log("lightpath")[-1].text.endswith("teardown.")


def test_one_for_a_refused_request_stands_idle_only_for_a_while(net):
    assert net.ask("y", 150, flow=("C", "D", "BE")).refusal
    net.answer(2)
    net.wait(minutes=9)
    assert net.phases[1] == "up"
    net.wait(minutes=1)
    assert net.phases[1] == "releasing"


def test_traffic_leaves_a_lightpath_whose_fibre_or_layer_is_gone(net):
    net.answer(1)
    net.mark("B->C", up=False)
    assert net.phases == ["releasing"] and net.lsps == [(70, LONG)]
    net.ask("y", 120)
    net.answer(2)
    net.ask("y", 120)
    assert net.view.on_demand.lightpaths["2"].links == LONG and net.lsps == [(190, (2,))]
    net.site.next_run()
    net.lay(RING)
    assert net.phases == ["releasing"] * 2 and net.load == dict.fromkeys(LONG, 70)
    assert "Request y is broken" in net.site.journal.alarms["booking"].text


def test_no_lightpath_gets_round_a_rule(ring):
    more = "Rule cap: If OA=EF then Allocate max 20%\nIf OA=AF11 then Protect Link\n"
    more += "Rule share: If OA=AF41 then Allocate min 10%\n"
    net = ring(rules("Threshold", more), OPTICAL)
    assert net.ask("x", 30, flow=("A", "C", "EF")).refusal.rule == "cap"
    assert "no single path" in net.ask("y", 150, flow=("A", "C", "AF11")).refusal.reason
    assert not net.phases
    assert net.ask("z", 95).refusal.rule == "share" and net.phases == ["requested"]


def stored(view):
    state = view.on_demand
    return state.calls, state.lightpaths, state.lit, state.histories, view.bookings.by_name


def assert_sound(net):
    view = net.view
    network, planned = view.current.plan.network, view.configuration.links.load
    for link, mbps in net.load.items():
        assert mbps + planned[network.link_index[link]] <= 100 + 1e-5
        assert link not in view.standing.all_links_down
    live = [one for one in view.on_demand.lightpaths.values() if one.holds_wavelength]
    uses = Counter((link, one.wavelength) for one in live for link in one.links)
    assert all(count == 1 and 0 < wavelength < 3 for (_, wavelength), count in uses.items())
    room = Counter()
    for one in view.bookings.by_name.values():
        if one.request.purpose == "direct":
            assert one.links
            room[one.request.name] += one.request.profile.peak_mbps
    for name, lit in view.on_demand.lit.items():
        up = [one for one in live if one.phase == "up" and one.flow == lit.flow]
        assert name not in room and lit.mbps <= 200 * len(up)
        assert all(view.standing.all_links_down.isdisjoint(one.links) for one in up)
        room[name] = lit.mbps
    for call in view.on_demand.calls.values():
        if own := view.bookings.by_name.get(call.key):
            assert own.request.profile.peak_mbps == call.mbps
        else:
            room[call.flow.lsp] -= call.mbps
    assert min(room.values(), default=0) > -1e-6


@pytest.mark.parametrize(("strategy", "seed"), [("One-Step", 1), ("Threshold", 2), ("Optimal", 3)])
def test_nothing_is_overbooked_and_all_is_released_in_the_end(ring, strategy, seed):
    net, draw = ring(rules(strategy, FREE_LIGHT), OPTICAL), random.Random(seed)
    flows = [(*ends, kind) for ends in ("AC", "AB", "BD", "AD") for kind in ("BE", "EF")]
    acts = [optics.confirm_setup] * 4 + [optics.confirm_teardown] * 3 + [refuse]
    was_lit = 0
    for step in range(400):
        state, choice = net.view.on_demand, draw.random()
        live = [one.id for one in state.lightpaths.values() if one.holds_wavelength]
        if choice < 0.35:
            mbps, duration_s = draw.choice([5, 20.1, 45, 130]), draw.choice([None, 300, 900])
            net.ask(str(step), mbps, duration_s, draw.choice(flows))
        elif choice < 0.5 and state.calls:
            net.release(draw.choice(list(state.calls)))
        elif choice < 0.85 and live:
            with suppress(Refused):
                net.answer(draw.choice(live), draw.choice(acts))
        elif choice < 0.9:
            net.mark(draw.choice(SHORT), up=draw.random() < 0.7)
        else:
            net.wait(seconds=draw.randrange(300))
        if step % 150 == 149:
            before = stored(net.view)
            net.site.restart()
            assert stored(net.view) == before
            net.site.run_with(draw.choice([20, 300]))
        was_lit += bool(net.view.on_demand.lit)
        assert_sound(net)
    assert was_lit > 20
    for name in list(net.view.on_demand.calls):
        net.release(name)
    net.wait(minutes=10)
    for one in net.view.on_demand.lightpaths.values():
        net.answer(one.id, optics.confirm_teardown)
    net.site.restart()
    assert not net.view.bookings.by_name and not net.view.on_demand.lit
    assert set(net.phases) <= {"released", "refused"}


def test_a_refusal_names_all_the_lightpaths_that_it_waits_for(net):
    assert net.ask("big", 250).refusal.reason.endswith("has confirmed lightpaths 1, 2")


def test_a_request_that_a_cut_has_broken_asks_for_a_lightpath_and_raises_one_alarm(net):
    net.answer(1)
    net.ask("big", 120)
    net.mark("B->C", up=False)
    assert net.phases == ["releasing", "requested"]
    assert net.view.on_demand.lightpaths["2"].links == LONG
    before = net.site.journal.alarms["booking"].text
    net.ask("small", 5, flow=("A", "E", "BE"))
    net.site.controller.step()
    assert net.site.journal.alarms["booking"].text != before
    assert sum("big is broken" in one.text for one in net.site.log("alarm")) == 1
    net.answer(2)
    net.site.controller.step()
    assert (190, (2,)) in net.lsps and "booking" not in net.site.journal.alarms


def test_a_request_whose_ends_are_cut_apart_asks_for_no_lightpath(net):
    net.answer(1, refuse)
    net.wait(minutes=15)
    net.site.controller.set_links("bob", frozenset(["A->B", "A->E"]), up=False, at_once=True)
    net.site.controller.step()
    assert net.phases == ["refused"]
    assert "Request x is broken" in net.site.journal.alarms["booking"].text
