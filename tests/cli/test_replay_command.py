import json
from html.parser import HTMLParser

import pytest

from tests.command_line import TRIANGLE, trunkline

NAME = "<img src=x>&"


@pytest.fixture
def replay(tmp_path):
    (tmp_path / "network.yaml").write_text(TRIANGLE.replace("C", f'"{NAME}"'))
    (tmp_path / "series.csv").write_text("time,A->B\n0,80\n300,120\n600,120\n3000,0\n")
    return lambda *options: trunkline(
        "replay", "network.yaml", "series.csv", *options, cwd=tmp_path
    )


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.names, self.text = set(), ""
        self.feed(markup)

    def handle_starttag(self, tag, attrs):
        self.names |= {tag, *dict(attrs)}

    def handle_data(self, data):
        self.text += data


def test_the_files_are_repeatable_and_names_stay_text(replay, tmp_path):
    options = ("--fail", f"A-{NAME} from 300 for 5min", "-o", "-", "--html", "report.html")
    first, report = replay(*options), (tmp_path / "report.html").read_text()
    assert first.returncode == 0, first.stderr
    assert replay(*options).stdout == first.stdout
    assert (tmp_path / "report.html").read_text() == report
    result = json.loads(first.stdout)
    hit = {"time": "1970-01-01T00:05:00Z", "max_utilization": 1.2, "changes": 0}
    assert result["samples"][1].items() >= {**hit, "baseline_max_utilization": 1.2}.items()
    assert result["summary"]["changes"] == sum(x["changes"] for x in result["samples"]) > 0
    page = Page(report)
    assert "svg" in page.names
    assert not page.names & {"img", "script", "link", "src", "href"}
    assert f"A->{NAME}" in page.text


def test_the_optimum_can_be_left_out(replay):
    result = replay("--no-optimum", "-o", "-", "--html", "report.html")
    assert json.loads(result.stdout)["summary"]["optimum"] is None
    assert "Shortest paths" in result.stderr
    assert "ptimum" not in result.stderr


@pytest.mark.parametrize(
    "options", [("--html", "out"), ("--html", "series.csv"), ("--html", "a/b"), ("--fail", "X")]
)
def test_bad_options_write_nothing(replay, tmp_path, options):
    result = replay("-o", "out", *options)
    assert result.returncode == 2
    assert "Traceback" not in result.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["network.yaml", "series.csv"]


def test_traffic_that_the_plan_lacks_is_named_once(replay, tmp_path):
    assert "lacks" not in replay().stderr
    (tmp_path / "series.csv").write_text("time,A->B,B->A\n0,8,0\n300,8,5\n600,8,5\n")
    said = replay().stderr
    assert "at 1970-01-01T00:05:00Z the plan lacks B->A (BE)" in said and said.count("lacks") == 1
