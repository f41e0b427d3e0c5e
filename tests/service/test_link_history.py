"""What the daemon remembers of each link's load."""

from datetime import UTC, datetime, timedelta
from types import SimpleNamespace as Some

import numpy as np

from trunkline.service.steering.link_history import SPAN_S, LinkHistory

START = datetime(2030, 1, 1, tzinfo=UTC)


def take(history, second, measured, links=("A->B",)):
    live = Some(
        network=Some(link_index={link: at for at, link in enumerate(links)}),
        configuration=Some(links=Some(load=np.full(len(links), 10.0))),
        measured=None if measured is None else Some(link_mbps=np.full(len(links), measured)),
    )
    history.take(live, START + timedelta(seconds=second))


def measured(history):
    return [float(one.mbps[1, 0]) for one in history.samples.items]


def test_a_day_fits_in_a_few_hundred_steps_that_each_keep_their_peak():
    history, random = LinkHistory(), np.random.default_rng(0)
    rates = {at: float(random.integers(1000)) for at in range(0, 2 * SPAN_S, 97)}
    for second, mbps in rates.items():
        take(history, second, mbps)
    step_s, items = history.samples
    starts = [one.start_s - int(START.timestamp()) for one in items]
    assert 150 < len(items) <= 300
    assert SPAN_S - 2 * step_s <= starts[-1] - starts[0] < SPAN_S
    peaks = [max(v for at, v in rates.items() if 0 <= at - start < step_s) for start in starts]
    assert measured(history) == peaks


def test_a_gap_in_the_readings_stays_a_gap():
    history = LinkHistory()
    for second, mbps in (0, 7), (1, None), (5, None), (10, 3):
        take(history, second, mbps)
    np.testing.assert_equal(measured(history), [7, np.nan, 3])


def test_a_changed_network_or_a_clock_set_back_mixes_nothing_up():
    history = LinkHistory()
    take(history, 0, 1)
    take(history, 5, 9)
    take(history, 6, 2, links=("A->C", "A->B"))
    assert measured(history) == [1, 2]
    assert [one.links["A->B"] for one in history.samples.items] == [0, 1]
    take(history, -3600, 4)
    assert measured(history) == [4]
