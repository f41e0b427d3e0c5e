import json

import pytest

from tests.command_line import trunkline, write_triangle

HEADER = "name,from,to,profile"
SHIFTS = ["day,A,B,08:00-18:00 90M; 18:00-08:00 5M", "night,A,B,18:00-08:00 90M"]


@pytest.fixture
def admit(tmp_path):
    network, _ = write_triangle(tmp_path)

    def run(lines, *options):
        requests, output = tmp_path / "requests.csv", tmp_path / "out.json"
        requests.write_text("\n".join([*lines, ""]))
        done = trunkline("admit", network, requests, "-o", output, *options)
        return done, json.loads(output.read_text()) if output.exists() else None

    return run


def test_day_and_night_share_a_link(admit):
    done, result = admit([HEADER, *SHIFTS], "--weight", "hops")
    assert done.returncode == 0
    assert "a saving of 85 Mbit/s (47.2%)" in done.stdout
    found = [(x["name"], x["admitted"], x["links"], x["reason"]) for x in result["requests"]]
    assert found == [("day", True, ["A->B"], None), ("night", True, ["A->B"], None)]


def test_a_refusal_is_written_and_exits_3(admit):
    done, result = admit([HEADER, *SHIFTS, "third,A,B,08:00-09:00 20M"], "--peak-only")
    assert done.returncode == 3
    assert result["requests"][2]["shortage"]["most_mbps"] == 10
    assert f"Refused third: {result['requests'][2]['reason']}" in done.stdout


def test_a_request_that_would_never_reserve_anything_is_an_error(admit):
    weekend_on_weekdays = "x,A,B,Sat 08:00-09:00 1M,2027-01-04,2027-01-05"
    done, result = admit([f"{HEADER},first_date,last_date", weekend_on_weekdays])
    assert (done.returncode, result) == (2, None)
    assert "requests.csv:2: it reserves nothing from 2027-01-04 to 2027-01-05" in done.stderr


def test_the_option_wins_over_the_policy_and_the_plan_comes_first(admit, tmp_path):
    (policy := tmp_path / "x.policy").write_text("Set Admission Load\nSet TimeZone Asia/Tokyo\n")
    lines = [f"{HEADER},class,protect,last_date", "x,A,B|C,08:00-18:00 60M,ef,yes,2027-03-01"]
    _, result = admit(lines, "-p", policy)
    assert result["summary"]["weight"] == "load"
    assert result["requests"][0]["protection_links"] == ["A->C", "C->B"]
    _, result = admit(
        lines, "-p", policy, "--weight", "hops", "--demands", tmp_path / "demands.csv"
    )
    assert result["summary"]["weight"] == "hops"
    assert "08:00-18:00 (Asia/Tokyo)" in result["requests"][0]["reason"]


def test_off_line_fits_what_on_line_refuses(admit):
    rows = [f"r{at},A,B,00:00-24:00 {rate}" for at, rate in enumerate([45, 45, 100])]
    _, result = admit([HEADER, *rows], "--offline", "--alpha", "1")
    offline = result["offline"]
    assert (result["summary"]["admitted"], len(offline["integer"]["requests"])) == (2, 3)
    assert offline["integer"]["objective"] == 1
    assert offline["relaxation"]["objective"] == pytest.approx(0.95)


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ("x,A,B,08:00-18:00 10M; 06:00-22:00 5M,", "requests.csv:3: profile: the windows"),
        ("x,A,B|Q,08:00-18:00 1M,", "requests.csv:3: to: unknown node 'Q'"),
        ("ok,A,B,08:00-18:00 1M,", "requests.csv:3: line 2 has the name 'ok' too"),
        ("x,A,A,08:00-18:00 1M,", "requests.csv:3: it starts and ends at 'A'"),
        ("x,A,B,08:00-18:00 1M,link", "request 'x' is protected"),
    ],
)
def test_bad_input_writes_nothing(admit, row, complaint):
    done, result = admit([f"{HEADER},protect", "ok,A,B,08:00-18:00 1M,", row], "--offline")
    assert (done.returncode, result) == (2, None)
    assert complaint in done.stderr
