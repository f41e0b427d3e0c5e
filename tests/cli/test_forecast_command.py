import csv
import io
import json

import numpy as np
import pytest

from tests.command_line import TRIANGLE, trunkline


@pytest.fixture
def forecast(tmp_path):
    (tmp_path / "network.yaml").write_text(TRIANGLE)
    (tmp_path / "day.policy").write_text("Set TimeZone Asia/Tokyo\nPeriod day daily 08:00-22:00\n")

    def run(series, *options):
        (tmp_path / "series.csv").write_text(series)
        return trunkline("forecast", "network.yaml", "series.csv", *options, cwd=tmp_path)

    return run


def rows(result):
    assert result.returncode == 0, result.stderr
    table = list(csv.DictReader(io.StringIO(result.stdout)))
    by_trunk = {(x["from"] + x["to"], x["class"], x.get("period")): x for x in table}
    assert len(by_trunk) == len(table)
    return by_trunk


def test_each_period_gets_its_percentile_and_plan_reads_the_result(forecast, tmp_path):
    hours, rates = np.arange(72), np.random.default_rng(1).integers(1, 90, 72)
    lines = [f"2027-01-{4 + h // 24:02}T{h % 24:02}:00Z,{rates[h]}\n" for h in hours]
    options = ("-p", "day.policy", "--percentile", "80", "-o", "out.csv")
    assert forecast("time,A->B\n" + "".join(lines), *options).returncode == 0
    plan = trunkline("plan", "network.yaml", "out.csv", "-p", "day.policy", "-o", "-", cwd=tmp_path)
    found = {x["name"]: x["trunks"][0]["demand_mbps"] for x in json.loads(plan.stdout)["periods"]}
    is_day = np.isin((hours + 9) % 24, range(8, 22))
    expected = {"day": rates[is_day], "default": rates[~is_day]}
    assert found == pytest.approx({name: np.percentile(x, 80) for name, x in expected.items()})


def test_configured_demands_give_limits_class_shares_and_missing_figures(forecast, tmp_path):
    (tmp_path / "demands.csv").write_text(
        "from,to,class,bandwidth,max_bandwidth,max_delay,period\n"
        "A,B,EF,1,50,20ms,\nA,B,BE,1,,,\nA,B,BE,2,,,day\nB,C,BE,7,,,\nC,A,BE,9,,,\n"
    )
    samples = "".join(f"2027-01-04 {hour:02}:00,40,0,5\n" for hour in range(7, 22))
    options = ("-p", "day.policy", "--demands", "demands.csv")
    found = rows(forecast("time,A->B,C->A,C->B\n" + samples, *options))
    assert {key: float(row["bandwidth"]) for key, row in found.items()} == {
        ("AB", "EF", "day"): 10,
        ("AB", "BE", "day"): 30,
        ("BC", "BE", "day"): 7,
        ("CA", "BE", "day"): 0.001,
        ("CB", "BE", "day"): 5,
        ("AB", "EF", "default"): 1,
        ("AB", "BE", "default"): 1,
        ("BC", "BE", "default"): 7,
        ("CA", "BE", "default"): 9,
        ("CB", "BE", "default"): 5,
    }
    voice = found["AB", "EF", "day"]
    assert (voice["max_bandwidth"], voice["max_delay"]) == ("50", "20")


def test_a_period_without_samples_takes_the_whole_series(forecast):
    found = rows(forecast("time,A->B\n2027-01-04 12:00,4\n", "-p", "day.policy"))
    assert {key[2]: row["bandwidth"] for key, row in found.items()} == {"day": "4", "default": "4"}


@pytest.mark.parametrize(
    "options", [("--percentile", "101"), ("--percentile", "nan"), ("-o", "series.csv")]
)
def test_bad_options_write_nothing(forecast, tmp_path, options):
    result = forecast("time,A->B\n0,4\n", *options)
    assert (result.returncode, result.stdout) == (2, "")
    assert (tmp_path / "series.csv").read_text() == "time,A->B\n0,4\n"


def test_a_period_that_no_policy_defines_is_said_to_be_left_alone(forecast, tmp_path):
    (tmp_path / "old.csv").write_text("from,to,bandwidth,period\nA,B,7,Day\n")
    series = "time,A->B\n" + "".join(f"{300 * step},50\n" for step in range(20))
    result = forecast(series, "--demands", "old.csv")
    assert rows(result)["AB", "BE", "Day"]["bandwidth"] == "7"
    assert "Period Day: as configured, since no policy" in result.stderr
    assert "no policy" not in forecast(series, "--demands", "old.csv", "-p", "day.policy").stderr
