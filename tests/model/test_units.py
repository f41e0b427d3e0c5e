from collections.abc import Callable
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trunkline.model.units import (
    Notation,
    format_bandwidth,
    format_delay,
    format_percent,
    notation_of,
    parse_bandwidth,
    parse_delay,
    parse_fraction,
    parse_number,
)


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (parse_bandwidth, "100", 100),
        (parse_bandwidth, "10G", 10_000),
        (parse_bandwidth, "10m", 10),
        (parse_bandwidth, "2.5 Gbps", 2500),
        (parse_bandwidth, "2,5 GBPS", 2500),
        (parse_bandwidth, "100 Mbit/s", 100),
        (parse_bandwidth, "64kb/s", 0.064),
        (parse_bandwidth, "1e9 bps", 1000),
        (parse_bandwidth, "1,000,000", 1e6),
        (parse_bandwidth, "1.234,5", 1234.5),
        (parse_bandwidth, "12'500", 12_500),
        (parse_bandwidth, "1\u202f000 M", 1000),
        (parse_bandwidth, "1.000", 1),
        (parse_bandwidth, "-0", 0),
        (parse_delay, "5", 5),
        (parse_delay, "250 µs", 0.25),
        (parse_delay, "0.1s", 100),
        (parse_fraction, "0.01%", 0.0001),
        (parse_fraction, "0.8", 0.8),
        (parse_fraction, "120 %", 1.2),
    ],
)
def test_quantities(parse: Callable[[str], float], text: str, value: float) -> None:
    assert parse(text) == value


@pytest.mark.parametrize(
    ("parse", "text", "complaint"),
    [
        (parse_bandwidth, "-1", "negative"),
        (parse_bandwidth, "NaN", "not a number"),
        (parse_bandwidth, "inf", "not a number"),
        (parse_bandwidth, "", "not a number"),
        (parse_bandwidth, "1.2.3", "not a number"),
        (parse_bandwidth, "10 20", "not a number"),
        (parse_bandwidth, "9" * 500, "not a number"),
        (parse_bandwidth, "1e999", "too large"),
        (parse_bandwidth, "1,000", "ambiguous.*write 1000 or 1,0000"),
        (parse_bandwidth, "100 MB/s", "bytes"),
        (parse_bandwidth, "1GBps", "bytes"),
        (parse_bandwidth, "5ms", "not a unit of bandwidth"),
        (parse_delay, "10m", "not a unit of delay"),
        (parse_fraction, "80", "write 80%"),
        (parse_number, "3 hops", "not a plain number"),
    ],
)
def test_refusals(parse: Callable[[str], float], text: str, complaint: str) -> None:
    with pytest.raises(ValueError, match=complaint):
        parse(text)


@pytest.mark.parametrize(
    ("texts", "notation"),
    [
        (["1.000", "2,5"], Notation.COMMA),
        (["1,000", "0.125"], Notation.POINT),
        (["1.000.000"], Notation.COMMA),
        (["2.5", "2,5"], Notation.UNKNOWN),
        (["1,000", "17", "text"], Notation.PLAIN),
    ],
)
def test_only_unambiguous_numbers_are_evidence(texts: list[str], notation: Notation) -> None:
    assert notation_of(texts, Notation.PLAIN) is notation


@given(st.integers(0, 10**9), st.sampled_from([("k", -3), ("M", 0), ("G", 3)]))
def test_a_prefix_scales_with_one_rounding(hundredths: int, prefix: tuple[str, int]) -> None:
    text = f"{hundredths // 100}.{hundredths % 100:02}{prefix[0]}"
    assert parse_bandwidth(text) == float(Fraction(hundredths, 100) * Fraction(10) ** prefix[1])


@given(st.floats(1e-6, 1e9))
def test_a_printed_bandwidth_reads_back(mbps: float) -> None:
    assert parse_bandwidth(format_bandwidth(mbps)) == pytest.approx(mbps, rel=1e-3)


def test_formatting() -> None:
    bandwidths = [format_bandwidth(mbps) for mbps in (2500, 999.99, 0.064, 0)]
    assert bandwidths == ["2.5 Gbit/s", "1 Gbit/s", "64 kbit/s", "0 Mbit/s"]
    assert [format_delay(ms) for ms in (47.04, 0.25, 1200)] == ["47 ms", "0.25 ms", "1200 ms"]
    assert [format_percent(x) for x in (0.7612, 0.0001, 0.8, 0)] == ["76.1%", "0.01%", "80%", "0%"]
