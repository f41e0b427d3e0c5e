import re
import subprocess
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.conftest import CHECKOUT
from tests.daemon_process import Daemon, write_site
from tests.debian_packages import require_debian_packages

DEPLOY = CHECKOUT / "deploy/prometheus"
ODD_NAME = 'C "\\n} é'


def promtool(*arguments, text=None):
    require_debian_packages("prometheus")
    done = subprocess.run(["promtool", *arguments], input=text, text=True, capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="module")
def scrape(tmp_path_factory):
    """The metrics and the plan of a paused daemon with one good run and a failed one."""
    config = write_site(site := tmp_path_factory.mktemp("site"), mbps=250)
    network = site / "network.yaml"
    network.write_text(network.read_text().replace(": C,", f": '{ODD_NAME}',"))
    with Daemon(config) as daemon:
        daemon.post("pause")
        network.write_text("links: [")
        daemon.dimension()
        return daemon.call("GET", "/metrics").content.decode(), daemon.get("plan")


def test_the_metrics_say_what_the_plan_says(scrape):
    text, plan = scrape
    (period,) = plan["periods"]
    found = {}
    for family in text_string_to_metric_families(text):
        for sample in family.samples:
            values = found.setdefault(sample.name.removeprefix("trunkline_"), {})
            values["".join(sample.labels.values())] = sample.value
    links = {link["id"]: link["load_mbps"] / link["capacity_mbps"] for link in period["links"]}
    assert found["link_utilization_ratio"] == links
    assert links[f"A->{ODD_NAME}"] > 0
    assert found["unplaced_bytes_per_second"][""] == pytest.approx(50e6 / 8, rel=0.01)
    assert found["lsps"][""] == len(period["trunks"][0]["lsps"])
    assert found["configuration_info"] == {"all": 1}
    assert [found[name][""] for name in ("plan_id", "paused", "held")] == [1, 1, 0]
    assert {about for about, stands in found["alarm"].items() if stands} == {"plan", "run"}
    runs = found["runs_total"]
    assert (runs["applied"], runs["waiting"], runs["failed"] > 0) == (1, 0, True)
    assert found["loop_step_timestamp_seconds"][""] > found["plan_made_timestamp_seconds"][""]
    assert found["process_resident_memory_bytes"][""] > 1e6


def test_promtool_accepts_the_metrics(scrape):
    promtool("check", "metrics", text=scrape[0])


def test_the_alerts_and_the_manual_name_real_metrics(scrape):
    real = set(re.findall(r"# TYPE (trunkline_\w+)", scrape[0]))
    alerted = set(re.findall(r"trunkline_\w+", (DEPLOY / "alerts.yml").read_text()))
    assert alerted and alerted <= real
    assert (
        set(re.findall(r"`(trunkline_\w+)", (CHECKOUT / "docs/operations.md").read_text())) == real
    )


def test_the_alerts_fire_when_they_should():
    promtool("check", "config", DEPLOY / "prometheus.yml")
    promtool("check", "rules", DEPLOY / "alerts.yml")
    promtool("test", "rules", Path(__file__).with_name("alerts_test.yml"))
