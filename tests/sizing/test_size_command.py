import json

import numpy as np
import pytest
from click.testing import CliRunner

from benchmarks.sizing_problems import PAPER, mean_extra_costs, on_highs
from tests.command_line import trunkline
from trunkline.cli.group import trunkline as group


@pytest.fixture
def size(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, options=""):
        (tmp_path / "s.csv").write_text(text)
        done = CliRunner().invoke(group, ["size", "s.csv", "-o", "out.json", *options.split()])
        if done.exit_code:
            assert done.exit_code == 2, done.exception
            assert not (tmp_path / "out.json").exists()
            return None, done.stderr
        return json.loads((tmp_path / "out.json").read_text()), done.stderr

    return run


def csv_of(rates, header="x"):
    return f"time,{header}\n" + "".join(f"{k},{rate}\n" for k, rate in enumerate(rates))


def test_receding_is_within_3_percent_where_the_window_costs_a_third_more():
    extra = mean_extra_costs(5)
    assert 0.01 < extra["receding"] < 0.03
    assert extra["window"] == pytest.approx(0.369, abs=0.05)


def test_the_real_command_writes_the_optimum_and_its_cost(tmp_path):
    demand = np.array([0, 0, 0, 0, 0, 0, 90, 90, 90, 90, 10.0])
    (tmp_path / "s.csv").write_text(csv_of(demand, "A->B"))
    options = ["--p", "0.1", "--q", "0.1", "--initial", "0", "--available", "40M", "-o", "-"]
    (lsp,) = json.loads(trunkline("size", tmp_path / "s.csv", *options).stdout)["lsps"]
    x = on_highs(demand, 0, PAPER, 40)
    terms = [0.1 * x.sum(), 0.1 * ((demand - x) ** 2).sum(), (np.diff(x, prepend=0) ** 2).sum()]
    assert (lsp["name"], lsp["extra_cost"], max(lsp["capacity_mbps"])) == ("A->B", 0, 40)
    assert lsp["capacity_mbps"] == pytest.approx(x, abs=1e-3)
    found = [lsp[f"{term}cost"] for term in ("reservation_", "mismatch_", "change_", "")]
    assert found == pytest.approx([*terms, sum(terms)], rel=1e-4)


def test_auto_bandwidth_reserves_the_peak_of_the_interval_before(size):
    found, _ = size(csv_of([4, 8, 2, 3, 9]), "--p 1 --q 2 --initial 5 --auto-interval 2")
    expected = {  # Its sizes are 5, 5, 8, 8, 3.
        "reservation_cost": 29,
        "mismatch_cost": 2 * (1 + 9 + 36 + 25 + 36),
        "change_cost": 9 + 25,
        "mean_above_mbps": (3 + 6) / 5,
        "peak_above_mbps": 6,
        "extra_cost": 277 - found["summary"]["cost"],
    }
    assert expected.items() <= found["lsps"][0]["auto_bandwidth"].items()


@pytest.mark.parametrize("label", ["t", "k", "Sample"])
def test_a_first_column_may_count_the_samples(size, label):
    found, notes = size(f"{label},day\n2,30\n1,10\n", "--q 1e6")
    assert "s.csv:3: the time goes back" in notes
    (lsp,) = found["lsps"]
    assert (lsp["name"], lsp["capacity_mbps"]) == ("day", pytest.approx([10, 30], abs=1e-3))


@pytest.mark.parametrize(
    "label", ["x (Gbps) peak", "x\uff08Gbps\uff09", "x (Gig)", "x [bytes]", "x (%)"]
)
def test_a_unit_that_would_not_be_used_is_refused(tmp_path, label):
    (series := tmp_path / "series.csv").write_text(f"t,London (core),{label}\n0,1,2\n1,1,2\n")
    result = trunkline("size", series)
    assert result.returncode == 2
    assert f"series.csv:1: column '{label}'" in result.stderr and "like a unit" in result.stderr


def test_a_later_column_never_counts_the_samples(size):
    assert "no 'time' column" in size("x,k\n1,2\n3,4\n")[1]


def test_a_series_without_times_is_told_how_to_count(size):
    assert "may just count" in size("demand\n10\n12\n")[1]


@pytest.mark.parametrize("row", ["#DIV/0!,#DIV/0!", '"#REF!",7', "########,7", "#N/A,7"])
def test_a_spreadsheet_error_is_no_comment(size, row):
    assert "s.csv:3: '#" in size(f"t,x\n1,5\n{row}\n3,5\n")[1]
    assert size("t,x\n1,5\n# why? see below, 7\n#####,\n2,5\n")[0] == size(csv_of([5, 5]))[0]


def test_remarks_are_no_lsp_and_nor_are_totals_of_other_columns(size):
    found, notes = size("time,a,b,Total (Mbps),Notes\n0,1,2,3,link 2 down\n")
    assert found == size(csv_of(["1,2"], "a,b"))[0]
    assert "not used: 'Total (Mbps)'" in notes
    assert size(csv_of([3], "Total"))[0]["lsps"][0]["name"] == "Total"


def test_the_page_shows_counts_as_counts_and_dates_as_dates(size, tmp_path):
    size(csv_of(range(180)), "--html out.html")
    page = (tmp_path / "out.html").read_text()
    assert ">150</text>" in page and "UTC" not in page and "Jan" not in page
    size("time,x\n2027-01-04,1\n2027-01-05,2\n", "--html out.html")
    assert ">Tue 05 Jan</text>" in (tmp_path / "out.html").read_text()


def test_the_lookahead_is_five_unless_given(size):
    assert size(csv_of(range(20)), "--method receding")[0]["lookahead"] == 5


def test_max_error_chooses_the_lookahead_of_table_22(size):
    found, notes = size(csv_of([400.5] * 200), "--method window --initial 10 --max-error 1")
    assert found["lookahead"] == 31
    assert 0 < found["summary"]["max_error_mbps"] < 1
    assert "exceeded" not in notes
    bursts = csv_of(([0] * 20 + [400] * 20) * 5)
    assert "exceeded" in size(bursts, "--method window --max-error 1 --available 50")[1]


@pytest.mark.parametrize("method", ["optimal", "window", "receding"])
def test_one_sample_and_silence_with_more_lookahead_than_samples(size, method):
    options = f"--method {method} --lookahead 99 --p 0 --q 1 --initial 0"
    assert size(csv_of([8]), options)[0]["lsps"][0]["capacity_mbps"] == pytest.approx([4])
    (lsp,) = size(csv_of([0] * 3), options + " --html out.html")[0]["lsps"]
    assert (lsp["capacity_mbps"], lsp["cost"], lsp["extra_cost_fraction"]) == ([0] * 3, 0, None)


def test_unknown_cells_gaps_and_the_long_form_give_the_same_sizes(size):
    plain, _ = size(csv_of([5, 5, 5, 9], "A->B"))
    holed, notes = size("time,A->B,idle\n0,,\n1,5,\n2,n/a,\n60,9,\n")
    rows = "".join(f"2027-01-04T08:0{k}Z,A,B,{x}\n" for k, x in enumerate([5, 5, 5, 9]))
    assert plain == holed == size("time,from,to,bandwidth\n" + rows)[0]
    assert all(said in notes for said in ("1 gap", "left out: 'idle'", "repeats the last"))


@pytest.mark.parametrize(
    ("rates", "options", "complaint"),
    [
        ([1], "--q 0", "--q must be from"),
        ([1], "--p nan", "--p must be from"),
        ([1], "--initial -1", "--initial"),
        ([1], "--method receding --lookahead 1 --max-error 1", "either"),
        ([1], "--html out.json", "different files"),
        ([1], "--html s.csv", "also an input"),
        ([1, -4], "", "s.csv:3:"),
        ([1, "inf"], "", "s.csv:3:"),
        (["n/a"], "", "s.csv:1: no cell holds a rate"),
        ([1] * 100_000, "--method receding --q 1e-6 --lookahead 40000", "over the limit"),
    ],
)
def test_bad_input_is_refused(size, rates, options, complaint):
    found, said = size(csv_of(rates), options)
    assert found is None
    assert complaint in said


def test_the_page_stays_small_and_names_stay_text(size, tmp_path):
    names = ",".join([*(f"lsp{k}" for k in range(30)), "<script>x</script>"])
    rows = "".join(f"{k + k // 3 * 2},{'1,' * 30}{k}\n" for k in range(6000))
    size(f"time,{names}\n{rows}", "--method receding --lookahead 2 --html out.html")
    page = (tmp_path / "out.html").read_text()
    assert "<script" not in page
    assert "<h2>&lt;script&gt;x" in page
    assert page.count("<svg") == 13
    assert len(page) < 400_000
