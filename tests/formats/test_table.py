import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.reading import refusal
from trunkline.formats import table_body
from trunkline.formats.columns import Column, Table
from trunkline.formats.fields import Field, Kind, Vocabulary
from trunkline.formats.source import Source
from trunkline.formats.table import read_table
from trunkline.model.units import parse_bandwidth

RATE = Field("rate", Kind.BANDWIDTH, required=True)
FIELDS = Vocabulary(Field("name", required=True), RATE)


def table_of(text: str) -> Table:
    return read_table(Source("file", text), FIELDS)


@given(
    st.lists(st.text('ab ,;"\n\té', max_size=6).map("x{}y".format), min_size=1),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_it_reads_what_the_csv_module_writes(names: list[str], mark: str, quoting: int) -> None:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=mark, quoting=quoting, lineterminator="\n")
    writer.writerow(["name", "rate"])
    lines = []
    for name in names:
        lines.append(text.getvalue().count("\n") + 1)
        writer.writerow([name, 1])
    table = table_of(text.getvalue())
    assert (table.columns["name"].cells, list(table.lines)) == (names, lines)


@given(st.lists(st.sampled_from(["a,1", " b , 2 ", "", ",", "#c,3", "d", "e,4,", "name,rate"])))
def test_unquoted_blocks_read_as_quoted_ones_do(rows: list[str]) -> None:
    body = "".join(f"{row}\n" for row in rows)
    fast, careful = (table_of(f"name,rate\n{body}{last}\n") for last in ("z,9", '"z",9'))
    assert (fast.columns, fast.lines) == (careful.columns, careful.lines)


@given(
    st.lists(st.from_regex(r"[0-9]{1,5}(\.[0-9]{1,12})?(e-[0-9])?", fullmatch=True), min_size=1),
    st.sampled_from(["", "k", " Gbit/s"]),
    st.sampled_from(["", "kbps"]),
)
def test_bulk_numbers_equal_single_ones(numbers: list[str], suffix: str, unit: str) -> None:
    cells = [number + suffix for number in numbers]
    table = Table(Source("file", ""), {"rate": Column(RATE, cells, unit)}, range(len(cells)))
    assert table.numbers("rate").tolist() == [parse_bandwidth(cell, unit=unit) for cell in cells]


@pytest.mark.parametrize("row", ["a,1\n", '"a",1\n'])
def test_a_late_error_has_its_true_line(row: str) -> None:
    table = table_of("title\n\nname,rate\n" + row * 20_000 + "\n" + row * 500 + "b,-1\n")
    assert refusal(table.numbers, "rate").startswith("20505: rate: '-1' is negative")


def test_columns_outside_the_vocabulary_can_be_kept() -> None:
    table = read_table(
        Source("file", "Time;A->B;B->A\n08:00;1,5;2G\n"),
        Vocabulary(Field("time", required=True)),
        other_column=lambda label: Field(label, Kind.BANDWIDTH),
    )
    assert [table.numbers(pair)[0] for pair in ("A->B", "B->A")] == [1.5, 2000]


def test_limits(monkeypatch: pytest.MonkeyPatch) -> None:
    assert "over 20,000 columns" in refusal(table_of, "name,rate" + ",x" * 20_000)
    assert "far too long" in refusal(table_of, "name,rate\n" + "x" * 200_000 + ",1\n")
    monkeypatch.setattr(table_body, "MAX_ROWS", 3)
    assert refusal(table_of, "name,rate\n" + "a,1\n" * 9).startswith("5: the table has over 3 rows")
