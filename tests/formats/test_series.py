from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from trunkline.errors import InputError
from trunkline.formats import series as series_format
from trunkline.formats.series import read_series
from trunkline.formats.series_trunks import traffic_on
from trunkline.model.network import Network, Node

NAN = np.nan


@pytest.fixture
def read(tmp_path):
    def from_text(text, **options):
        (tmp_path / "series.csv").write_text(text)
        return read_series(tmp_path / "series.csv", **options)

    return from_text


def test_a_spreadsheet_export_with_any_names(read):
    notes = []
    series = read(
        "Traffic report\n\nTimestamp;gold lsp (Gbps);core (east);b_kbps\n"
        "14.03.2027 08:05;1,5;n/a;500\n14.03.2027 08:00;2;7;\nTotal;3,5;7;500\n",
        notes=notes.append,
    )
    assert [column.name for column in series.columns] == ["gold lsp", "core (east)", "b"]
    np.testing.assert_array_equal(series.mbps, [[2000, 7, NAN], [1500, NAN, 0.5]])
    assert series.timeline.start(0) == datetime(2027, 3, 14, 8, tzinfo=UTC)
    assert any("2 cells" in note for note in notes)


def test_in_the_long_form_an_absent_row_is_zero_and_an_empty_cell_unknown(read):
    series = read("time,src,dst,class,Rate (Gbps)\n300,A,B,ef,1\n0,A,B,,2\n0,A,B,EF,\n")
    assert [column.trunk for column in series.columns] == [("A", "B", "EF"), ("A", "B", "BE")]
    np.testing.assert_array_equal(series.mbps, [[NAN, 2000], [1000, 0]])


@pytest.mark.parametrize(
    "text",
    [
        "2027-07-14T13:00:00Z",
        "2027-07-14T15:00+02:00",
        "2027-07-14 13:00:00 UTC",
        "2027-07-14 14:00",
        "2027/7/14 14:00:00.000",
        "7/14/2027 2:00 PM",
        "14/07/2027 14:00",
        "1815570000",
    ],
)
def test_spellings_of_one_instant(read, text):
    series = read(f"time,x\n{text},1\n", zone=ZoneInfo("Europe/London"))
    assert series.timeline.start(0) == datetime(2027, 7, 14, 13, tzinfo=UTC)


def test_a_sample_does_not_last_through_a_gap(read):
    timeline = read("time,x\n0,1\n60,1\n121,1\n181,1\n1000,1\n").timeline
    assert timeline.ends.tolist() == [60, 121, 181, 241, 1060]


@pytest.mark.parametrize(
    ("text", "line", "complaint"),
    [
        ("time,x\n01/02/2027 08:00,1\n", 2, "which is the day"),
        ("time,x\n13/02/2027,1\n02/13/2027,1\n", 2, "which is the day"),
        ("time,x\n2027-10-31 01:30,1\n", 2, "skip or repeat"),
        ("time,x\n2027-03-28 01:30,1\n", 2, "skip or repeat"),
        ("time,x\n2027-02-30,1\n", 2, "is not a time"),
        ("time,x\n1815570000000,1\n", 2, "not milliseconds"),
        ("time,x\n46000.5,1\n46000.5035,1\n", 3, "day number"),
        ("time,x\n0,1\n2027-01-01,1\n", 3, "mixes"),
        ("time,x\n0,1\n5,1\n0,2\n", 4, "line 2 has the same time"),
        ("time,from,to,bandwidth\n0,A,B,1\n0,A,B,2\n", 3, "line 2 has the same time and trunk"),
        ("time,x\n,1\n", 2, "has no value"),
        ("time,x\n0,-1\n", 2, "negative"),
        ("time,x (MB/s)\n0,1\n", 1, "bytes"),
        ("time,x,x (Gbps)\n0,1,1\n", 1, "both give"),
        ("time,x\n", 1, "no samples"),
        ("time\n0\n", 1, "no column of rates"),
        ("from,to,bandwidth\nA,B,1\n", 1, "no header"),
    ],
)
def test_bad_series(read, text, line, complaint):
    with pytest.raises(InputError, match=complaint) as raised:
        read(text, zone=ZoneInfo("Europe/London"))
    assert raised.value.line == line


def test_a_sparse_long_series_cannot_grow_past_the_limit(read):
    count = int(series_format.MAX_RATES**0.5) + 1
    with pytest.raises(InputError, match="over the limit"):
        read("time,from,to,bandwidth\n" + "".join(f"{n},A,N{n},1\n" for n in range(count)))


def test_columns_are_found_in_a_network(read):
    network = Network(tuple(map(Node, ["A", "B", "x->y"])), ())

    def traffic(header):
        return traffic_on(network, read(f"time,{header}\n0,1,2,3,4\n", pairs_only=True))

    found = traffic("A->A,a -> b,Remarks,x->y->B")
    assert found.keys == (("A", "B", ""), ("x->y", "B", ""))
    assert found.mbps.tolist() == [[2, 4]]
    with pytest.raises(InputError, match="unknown node 'C'"):
        traffic("A->B,A->C,u,v")
    with pytest.raises(InputError, match="are one trunk"):
        traffic("A->B,a->b,u,v")
