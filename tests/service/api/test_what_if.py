"""What-ifs and the failure sweep, against the commands and against sums made from the plan file."""

import json
import shutil
from collections import Counter
from urllib.parse import urlencode

import pytest

from tests.command_line import trunkline
from tests.conftest import CHECKOUT
from tests.daemon_process import Daemon, write_site
from trunkline.service.api.routes.what_if import WhatIf

CUT = ["London->Paris", "Paris->London"]
PROTECT = "Rule safe: If OA=EF then Protect Link\n"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("what-if") / "site"
    shutil.copytree(CHECKOUT / "examples" / "site", folder, ignore=shutil.ignore_patterns("state"))
    shutil.rmtree(folder / "policies")
    (folder / "policies").mkdir()
    (folder / "policies" / "site.policy").write_text(f"{PROTECT}If OA=EF then Set MaxDelay 15ms\n")
    with Daemon(folder / "trunkline.toml") as daemon:
        (folder / "old.json").write_bytes(daemon.call("GET", "plan").content)
        yield daemon


def planned(site, *options):
    """What `plan --from-plan` makes, and its difference from the plan in force."""
    inputs = "network.yaml", "demands.csv", "-p", "policies", "--from-plan", "old.json"
    result = trunkline("plan", *inputs, *options, "-o", "new.json", cwd=site.site)
    assert result.returncode in (0, 3), result.stderr
    difference = trunkline("diff", "old.json", "new.json", "--json", cwd=site.site).stdout
    [period] = json.loads((site.site / "new.json").read_text())["periods"]
    return period, json.loads(difference)


def supposed(daemon, **body):
    answer = daemon.post("what-if", {"details": True, "traffic": True, **body})
    assert WhatIf.model_validate(answer).model_dump(by_alias=True) == answer
    return answer["difference"], *answer["configurations"]


def swept(daemon, **query):
    daemon.get(f"failures?{urlencode(query | {'start': 'true'})}")
    route = f"failures?{urlencode(query | {'limit': 1000})}"
    daemon.wait_for(lambda: daemon.get(route)["state"] not in ("queued", "running"))
    return daemon.get(route)


def loads(links, side=None):
    return {link["id"]: (link[side] if side else link)["load_mbps"] for link in links}


@pytest.mark.parametrize("body", [{"drained_links": CUT}, {"drained_nodes": ["Paris"]}], ids=min)
def test_a_drain_is_what_a_drain_rule_does(site, body):
    difference, details = supposed(site, **body)
    neighbours = [link["to"] for link in site.get("links?from=Paris")["items"]]
    ends = neighbours if "drained_nodes" in body else ["London"]
    drains = ", ".join(f"Drain Link {end}-Paris" for end in ends)
    (site.site / "drain.policy").write_text(f"Rule works: {drains}\n")
    period, expected = planned(site, "-p", "drain.policy")
    [rules] = (one["rules"] for one in expected["periods"])
    rules[:] = [rule for rule in rules if rule["name"] != "works"]
    assert difference == expected
    assert loads(details["links"], "new") == pytest.approx(loads(period["links"]))
    assert details["backup"] is None
    assert {x["name"]: x["outcome"] for x in details["rules"]} == {
        x["name"]: x["outcome"] for x in period["rules"] if x["name"] != "works"
    }


def test_a_failed_node_takes_its_links_and_its_own_traffic(site):
    difference, details = supposed(site, failed_nodes=["Paris"])
    [old] = site.get("plan")["periods"]
    at_paris = [link["id"] for link in old["links"] if "Paris" in (link["from"], link["to"])]
    period, expected = planned(site, *(f"--fail={link}" for link in at_paris))
    assert difference == expected
    assert loads(details["links"], "old") == pytest.approx(loads(old["links"]))
    own = [x["target_mbps"] for x in old["trunks"] if "Paris" in (x["from"], x["to"])]
    assert details["cut_off_mbps"] == pytest.approx(sum(own))
    short = sorted((x.get("unplaced_mbps", 0) for x in period["trunks"]), reverse=True)
    assert details["unplaced"]["total"] == sum(mbps > 0 for mbps in short)
    listed = [one["unplaced_mbps"] for one in details["unplaced"]["items"]]
    assert listed == pytest.approx([mbps for mbps in short[:100] if mbps])
    assert details["isolated_nodes"] == []


def test_the_moment_after_is_the_plan_in_force_on_its_backups(site):
    _, details = supposed(site, failed_links=CUT, scale=1.5)
    load, lost = Counter(), 0
    for trunk in site.get("plan")["periods"][0]["trunks"]:
        whole = [lsp for lsp in trunk["lsps"] if not set(lsp["links"]) & set(CUT)]
        working = {lsp["name"] for lsp in whole}
        carrying = [x for x in whole if x.get("protects") not in working]
        carried = sum(lsp["bandwidth_mbps"] for lsp in carrying)
        lost += 0 if carrying else 1.5 * trunk["target_mbps"]
        for lsp in carrying:
            mbps = 1.5 * trunk["target_mbps"] * lsp["bandwidth_mbps"] / carried
            load.update(dict.fromkeys(lsp["links"], mbps))
    shown = loads(details["links"], "backup")
    assert shown == pytest.approx({link: load[link] for link in shown})
    assert details["backup"]["lost_mbps"] == pytest.approx(lost)
    assert lost > 0 < details["backup"]["moved_mbps"]


def test_a_network_that_is_cut_apart_names_the_nodes(site):
    links = [x["id"] for x in site.get("links")["items"] if "Dublin" in (x["from"], x["to"])]
    difference, details = supposed(site, failed_links=links[:1], drained_links=links[1:])
    assert details["isolated_nodes"] == ["Dublin"]
    unplaced = difference["periods"][0]["summary"]["unplaced_mbps"]["new"]
    assert details["cut_off_mbps"] == pytest.approx(unplaced)


@pytest.mark.parametrize(
    ("key", "name", "message"),
    [
        ("failed_links", "London->Pari", "cannot fail the unknown link 'London->Pari'; did you"),
        ("drained_nodes", "Londn", "cannot drain the unknown node 'Londn'; did you mean 'London'?"),
    ],
)
def test_an_unknown_name_is_refused(site, key, name, message):
    answer = site.call("POST", "what-if", {key: [name]})
    assert (answer.status, answer.json["message"][: len(message)]) == (422, message)


def test_the_sweep_is_the_commands_also_from_a_plan_that_was_stored(site):
    inputs = "network.yaml", "demands.csv", "-p", "policies", "--nodes", "--srlgs", "--jobs", "1"
    expected = json.loads(trunkline("failures", *inputs, "-o", "-", cwd=site.site).stdout)
    by_name = {one["name"]: one for one in expected["scenarios"]}
    worst = [by_name[name] for name in expected["summary"]["worst"]]
    assert site.get("failures")["state"] == "none"
    links = swept(site)
    assert links["items"] == [one for one in worst if one["kind"] == "link"]
    assert (links["plan"], links["state"], links["scenarios"]) == (1, "done", links["total"])
    token = site.post("tokens", {"name": "noc", "role": "read"})["token"]
    page = site.call("GET", "failures?start=true&limit=2&offset=3", token=token).json
    assert page == links | {"items": links["items"][3:5]}
    site.stop()
    site.start()
    for kind in "node", "srlg":
        assert swept(site, kind=kind)["items"] == [x for x in worst if x["kind"] == kind] != []


def test_a_sweep_stays_with_its_plan_until_another_is_asked_for(tmp_path):
    with Daemon(write_site(tmp_path, mbps=150)) as daemon:
        assert daemon.get("failures?start=true")["plan"] == 1
        daemon.call("PUT", "demands", b"from,to,bandwidth\nA,B,130\n")
        daemon.wait_for(lambda: daemon.get("status")["plan"]["number"] == 2)
        daemon.wait_for(lambda: daemon.get("failures")["state"] == "done")
        # Each failure leaves one path of 100.
        for page, plan, lost in (daemon.get("failures"), 1, 50), (swept(daemon), 2, 30):
            assert page["plan"] == plan
            assert [x["reoptimized"]["lost_mbps"] for x in page["items"]] == pytest.approx(
                [lost] * 3
            )
        daemon.post("rollback")
        assert daemon.get("failures")["plan"] == 1
        assert daemon.call("GET", "failures?configuration=nigth").status == 404
