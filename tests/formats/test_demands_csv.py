import csv
import io
from math import inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.reading import Reader, contents, refusal
from trunkline.formats.demands_csv import demands_csv_bytes, read_demands_csv
from trunkline.formats.source import Source
from trunkline.model.demands import Demands, NamedPeriod, Trunks
from trunkline.model.network import Network, Node

CLEAN = "from,to,class,bandwidth\nLondon,Zürich,EF,1500\nParis,London,BE,2.5\n"
HEAD = "from,to,bandwidth"


def test_every_column() -> None:
    demands = Reader().demands(
        "from,to,class,bandwidth,max_bandwidth,max_delay,max_loss,max_hops,period\n"
        "Paris,Paris,,0\n"
        "London,Paris,ef,200M,0.3G,20ms,0.01%,4,day\n"
    )
    assert contents(demands) == {
        "classes": ["EF", "BE"],
        "source": [1, 0],
        "target": [1, 1],
        "traffic_class": [1, 0],
        "bandwidth_mbps": [0, 200],
        "max_bandwidth_mbps": [0, 300],
        "max_delay_ms": [inf, 20],
        "max_loss": [inf, 0.0001],
        "max_hops": [inf, 4],
        "period": [None, "day"],
    }
    assert demands.periods[0].line == 3


@pytest.mark.parametrize(
    "export",
    [
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", ";").replace("2.5", "2,5").replace("1500", "1.500").encode("cp1252"),
        CLEAN.replace("1500", '"1,500"'),
        CLEAN.upper(),
        "sep=,\n" + CLEAN,
        'Traffic, from the "plan",,,\n,,,\n' + CLEAN.replace("\n", "\n,,,\n\n"),
        "".join(f",{line},,\n" for line in CLEAN.splitlines()),
        CLEAN.replace(",", " , "),
        CLEAN.replace("London", '"London" '),
        CLEAN.replace("Paris", '="Paris"'),
        CLEAN + '# a "remark\nTotal,,,1502.5\n',
        CLEAN.replace("Paris", "from,to,class,bandwidth\nParis"),
        'Source,Destination,CoS,"Traffic\n(Gbps)"\nLondon,Zürich,EF,1.5\nParis,London,,2.5M\n',
        "Notes,bandwidth_kbps,DST,SRC,Class\nx,1500000,Zürich,London,EF\n,2500,London,Paris,BE\n",
    ],
)
def test_spreadsheet_exports_equal_the_clean_file(export: str | bytes) -> None:
    assert contents(Reader().demands(export)) == contents(Reader().demands(CLEAN))


def test_what_is_left_out_is_noted() -> None:
    reader = Reader()
    reader.demands(f"{HEAD},owner\nLondon,Paris,1,Ann\n#Paris,London,1,Bo\nTotal,,2\n")
    assert [note.rpartition(": ")[2] for note in reader.notes] == ["'owner'", "line 3", "line 4"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (f"{HEAD}\n\nLodnon,Paris,1", "3: from: unknown node 'Lodnon'; did you mean 'London'?"),
        (f"{HEAD}\nLondon,Paris,nan", "2: bandwidth: 'nan' is not a number"),
        (f"{HEAD}\nLondon,Paris,1e400", "2: bandwidth: '1e400' is too large"),
        (f"{HEAD}\nLondon,Paris,", "2: 'bandwidth' has no value"),
        (f"{HEAD}\nLondon,Paris,2,5", "2: the row has more values"),
        (f'{HEAD}\nLondon,Paris,"1,000"', "2: bandwidth: '1,000' is ambiguous"),
        ("from;to;bandwidth\nLondon;Paris;1.000", "2: bandwidth: '1.000' is ambiguous"),
        ("from;to;bandwidth\nLondon;Paris;1,000", "2: bandwidth: '1,000' is ambiguous"),
        (f'{HEAD},note\nLondon,Paris,1,"a\nParis,London,1,b', "2: a quoted value does not end"),
        (f"{HEAD}\n,,Gbps\nLondon,Paris,1", "2: this row holds units"),
        (f"{HEAD},max_dealy\n", "1: unknown column 'max_dealy'; did you mean 'max_delay'?"),
        (f"{HEAD},Max Dealy (ms)\n", "1: unknown column 'Max Dealy (ms)'; did you mean"),
        ("form,to,bandwidth\n", "1: unknown column 'form'; did you mean 'from'?"),
        ("from,to,bandwidth (MB/s)\n", "1: column 'bandwidth (MB/s)': 'MB/s' counts bytes"),
        ("from,to,bandwidth_MBps\n", "1: column 'bandwidth_MBps': 'MBps' counts bytes"),
        (f"{HEAD},Bandwidth\n", "1: the columns 'bandwidth' and 'Bandwidth' both give"),
        ("from,to\n", "1: there is no 'bandwidth' column"),
        ("London,Paris,1\n", "1: no header was found"),
        (f"{HEAD},max_bandwidth\nLondon,Paris,2,1", "2: max_bandwidth: '1' is below"),
        (f"{HEAD},max_hops\nLondon,Paris,2,1.5", "2: max_hops: '1.5' is not a count"),
        (f"{HEAD},max_loss\nLondon,Paris,2,101%", "2: max_loss: '101%' is over 100%"),
        (f"time,{HEAD}\n08:00,London,Paris,1", "1: this is a traffic series"),
        ("time,London->Paris\n08:00,1", "1: this is a traffic series"),
        ("links: []", "1: this is not a demands file"),
        (
            f"{HEAD},class\n" + "".join(f"London,Paris,1,C{n}\n" for n in range(65)),
            "66: class: there are over 64 classes",
        ),
    ],
    ids=lambda value: value[:40],
)
def test_refusals(text: str, complaint: str) -> None:
    assert refusal(Reader().demands, text).startswith(complaint)


NAMES = st.text("=+-@#'\",; aé0", min_size=1, max_size=5).filter(lambda name: name == name.strip())


@given(st.lists(NAMES, min_size=1, max_size=6, unique=True), st.data())
def test_written_demands_read_back_and_hold_no_formula(
    names: list[str], data: st.DataObject
) -> None:
    count = len(names)

    def column(values: st.SearchStrategy[float]) -> np.ndarray:
        return np.array(data.draw(st.lists(values, min_size=count, max_size=count)))

    network = Network(tuple(map(Node, names)), ())
    bandwidth = column(st.floats(0, 1e9))
    rows = Trunks(
        ("EF",),
        np.arange(count),
        column(st.integers(0, count - 1)),
        np.zeros(count, np.int64),
        bandwidth,
        bandwidth + column(st.sampled_from([0.0, 1.125])),
        column(st.floats(0, 1e3) | st.just(inf)),
        column(st.floats(0, 1) | st.just(inf)),
        column(st.sampled_from([3.0, inf])),
    )
    demands = Demands(rows, column(st.integers(-1, 0)), (NamedPeriod("day"),))
    text = demands_csv_bytes(network, demands).decode()
    assert contents(read_demands_csv(Source("file", text), network)) == contents(demands)
    cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
    assert not any(cell.startswith(tuple("=+-@")) for cell in cells)
