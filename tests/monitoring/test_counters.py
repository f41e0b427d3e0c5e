from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trunkline.monitoring.snmp.counters import Break, Rate, Sample, advance

OCTETS_PER_MEGABIT = 125_000
EVENTS = ["none"] * 3 + ["reboot", "quiet-reboot", "clear", "renumber"]
EVENTS += ["gap", "late", "repeat", "zero", "leap"]


def sample(seconds, octets, **changes):
    return replace(Sample(seconds, seconds, seconds * 100 % 2**32, 1, 0, octets, 1000), **changes)


@given(
    mbps=st.integers(1, 1000),
    interval=st.sampled_from([1, 7, 30, 60]),
    cache=st.sampled_from([0, 3, 5]),
    octets=st.sampled_from([10**8, 10**12, 2**64 - 10**9]),
    ticks=st.sampled_from([500, 2**32 - 9000]),
    events=st.lists(st.sampled_from(EVENTS), max_size=40),
)
def test_steady_traffic_never_spikes_and_is_found_again(
    mbps, interval, cache, octets, ticks, events
):
    run, sent, seconds, index, cleared, outcome = (), [], 0, 1, 0, None
    for event in [*events, *["none"] * 60]:
        seconds += 1000 if event == "gap" else interval
        counted = (seconds - seconds % cache if cache else seconds) * mbps * OCTETS_PER_MEGABIT
        if event in ("reboot", "quiet-reboot"):
            octets = -counted
        if event == "reboot":
            ticks = -seconds * 100
        if event in ("clear", "renumber"):  # Twice the traffic, but below the speed.
            octets += interval * mbps * OCTETS_PER_MEGABIT
            cleared, index = cleared + (event == "clear"), index + (event == "renumber")
        reading = {"zero": 0, "leap": 2**62}.get(event, (octets + counted) % 2**64)
        uptime, delay = (ticks + seconds * 100) % 2**32, 0.9 * interval * (event == "late")
        sent.append(Sample(seconds, seconds + delay, uptime, index, cleared, reading, 1000))
        for one in [sent[-1], *(sent[-3:] if event == "repeat" else [])]:
            run, outcome = advance(run, one, cache, 4 * interval)
            if isinstance(outcome, Rate):
                assert outcome.mbps <= 1.11 * mbps
            assert len(run) <= 52
    assert outcome.mbps == pytest.approx(mbps, rel=0.11 if cache else 1e-9)


@pytest.mark.parametrize(
    ("second", "outcome"),
    [
        (sample(70, 10**9 + 60 * 125_000), Rate(1, 60)),
        (sample(70, 10**9 + 60 * 125_000, answered=73), Rate(1, 60)),
        (sample(70, 10**9 + 60 * 130_000_000), Rate(1000, 60)),
        (sample(70, 10**9 + 60 * 150_000_000), Break.TOO_FAST),
        (sample(70, 5), Break.RESET),
        (sample(70, 2 * 10**9, uptime_ticks=3000), Break.RESTART),
        (sample(70, 2 * 10**9, discontinuity_ticks=5000), Break.RESET),
        (sample(70, 2 * 10**9, if_index=2), Break.RENUMBERED),
        (sample(700, 2 * 10**9), Break.GAP),
        (sample(20, 2 * 10**9), None),
        (sample(5, 10**8), None),
    ],
)
def test_what_a_second_sample_gives(second, outcome):
    assert advance((sample(10, 10**9),), second, 5, 120)[1] == outcome


def test_a_counter_that_dips_once_and_comes_back_is_no_spike():
    run, outcomes = (), []
    for place, octets in enumerate([10**9, 10**9 - 10**6, 10**9 + 250_000, 10**9 + 375_000]):
        run, outcome = advance(run, sample(10 * place, octets), 0, 120)
        outcomes.append(outcome)
    assert outcomes == [None, Break.RESET, None, Rate(0.1, 10)]
