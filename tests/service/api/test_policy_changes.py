"""Changing the stored rules through a daemon that reads a folder, a directory and a single file."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import pytest

from tests.command_line import trunkline
from tests.daemon_process import Daemon, write_site
from tests.slapd import slapd  # noqa: F401

# ruff: noqa: F811


@pytest.fixture(scope="module")
def daemon(tmp_path_factory, slapd):
    site, url = tmp_path_factory.mktemp("changes"), slapd.url()
    config = write_site(site, mbps=50, policy="Rule hops: Set MaxHops 4\n")
    config.write_text(
        config.read_text().replace('"policies"', f'"policies", "{url}", "one.policy"')
    )
    (site / "one.policy").write_text("Rule single: If OA=EF then Set MaxPaths 2\n")
    environment = os.environ | slapd.environment()
    seed = "policy", "apply", "/dev/stdin", "--repository", url
    assert trunkline(*seed, input="Rule seed: Set Exponent 3", env=environment).returncode == 0
    with Daemon(config, env=environment) as daemon:
        daemon.environment = environment
        yield daemon
        assert [event for event in daemon.events if "exception" in event] == []


def change(store, **texts):
    files = {f"{name}.policy": text for name, text in texts.items()}
    return {"store": store["location"], "version": store["version"], "files": files}


@pytest.mark.parametrize("place", [0, 1], ids=["folder", "ldap"])
def test_a_change_is_stored_enforced_and_recorded_under_the_tokens_name(daemon, place):
    store, user = daemon.get("policies/stores")["items"][place], f"noc{place}"
    assert store["read_only"] is store["error"] is None
    token = daemon.post("tokens", {"name": user, "role": "admin"})["token"]
    text = f"# More\nRule more{place} priority {place}: Overprovision {10 + 10 * place}%\n"
    body = change(store, more=text) | {"message": "Leave room"}
    applied = daemon.call("POST", "policies/apply", body, token=token).json
    expected = applied["policy_revision"]
    daemon.wait_for(lambda: daemon.get("status")["plan"]["policy_revision"] == expected)
    assert daemon.get("plan")["periods"][0]["trunks"][0]["target_mbps"] == pytest.approx(
        55 + 5 * place
    )
    assert [x for x in daemon.get("decisions?kind=policy")["items"] if x["user"] == user]

    command = "policy", "history", "--json", "--repository", store["location"]
    last = json.loads(trunkline(*command, env=daemon.environment).stdout)["revisions"][-1]
    query = urlencode({"store": store["location"]})
    newest = daemon.get(f"policies/history?{query}")["items"][0]
    assert newest == applied["revision"] == {"number": last.pop("revision")} | last
    assert (newest["who"], newest["what"]) == (user, "Leave room")
    files = daemon.get(f"policies/history/{newest['number']}?{query}")["files"]
    assert {"name": "more.policy", "text": text} in files
    assert daemon.call("GET", f"policies/history/99?{query}").status == 404

    late = daemon.call("POST", "policies/apply", change(store, more="# Mine"))
    assert (late.status, late.json["message"][:24]) == (409, "someone else has changed")


@pytest.mark.parametrize("place", [0, 1], ids=["folder", "ldap"])
def test_of_changes_to_one_version_only_one_is_stored(daemon, place):
    def now():
        store = daemon.get("policies/stores")["items"][place]
        return store, {file["name"]: file["text"] for file in store["files"]}

    store, _ = now()
    bodies = [change(store, race=f"# {who}\n") for who in ("one", "other")]
    with ThreadPoolExecutor() as pool:
        statuses = list(pool.map(lambda x: daemon.call("POST", "policies/apply", x).status, bodies))
    assert sorted(statuses) == [200, 409]
    store, texts = now()
    assert texts["race.policy"] == bodies[statuses.index(200)]["files"]["race.policy"]

    command = "policy", "apply", "/dev/stdin", "--repository", store["location"]
    theirs = f"Rule theirs{place}: If OA=AF{place + 1} then Set MaxPaths 3\n"
    assert trunkline(*command, input=theirs, env=daemon.environment).returncode == 0
    assert daemon.call("POST", "policies/apply", change(store, stdin="# Mine")).status == 409
    store, texts = now()
    assert theirs in texts["stdin.policy"]
    daemon.post("policies/apply", change(store, race=None))
    assert now()[1].keys() == texts.keys() - {"race.policy"}


def test_a_read_token_reads_the_stores_and_changes_nothing(daemon):
    token = daemon.post("tokens", {"name": "reader", "role": "read"})["token"]
    before = daemon.call("GET", "policies/stores", token=token).json
    for store in before["items"][:2]:
        for route in "policies/apply", "policies/try":
            assert daemon.call("POST", route, change(store, a="# x"), token=token).status == 403
    query = urlencode({"store": before["items"][1]["location"]})
    first = daemon.call("GET", f"policies/history/1?{query}", token=token).json
    assert first["files"] == [{"name": "stdin.policy", "text": "Rule seed: Set Exponent 3\n"}]
    assert daemon.get("policies/stores") == before


def test_what_is_refused_changes_nothing(daemon):
    before = daemon.get("policies/stores")
    folder, directory, single = before["items"]
    refusals = [
        (change(folder, good="Set HoldDown 1min", bad="Set Exponent 4"), 422, "conflict"),
        (change(directory, a="Avoid Node Nowhere"), 422, "a.policy:1: the network has no node"),
        (change(folder, **{"../out": "# x"}), 422, "cannot name a policy file"),
        (change(folder, a="# \0"), 422, "NUL"),
        (change(folder, a="# \ud800"), 422, "files"),
        (change(folder, a="# x") | {"message": "a\nb"}, 422, "one line"),
        (change(folder), 409, "nothing to change"),
        (change(single, one="# x"), 409, "a single file cannot be changed"),
        (change(folder, a="# x") | {"store": str(daemon.site)}, 404, "no store"),
    ]
    for body, status, words in refusals:
        answer = daemon.call("POST", "policies/apply", body)
        assert (answer.status, words in answer.json["message"]) == (status, True), answer.json
    assert daemon.get("policies/stores") == before
    assert "single file" in single["read_only"]


def test_a_read_only_file_is_checked_with_the_other_stores(daemon):
    body = {"store": str(daemon.site / "one.policy"), "files": {"one.policy": "\nSet Exponent 5"}}
    verdict = daemon.post("policies/try", body)
    errors = [
        (x["file"], x["line"], x["code"])
        for x in verdict["diagnostics"]
        if x["severity"] == "error"
    ]
    assert (verdict["valid"], errors) == (False, [("one.policy", 2, "conflict")])


def test_the_rules_in_force_are_searched_and_counted(daemon):
    def names(query):
        return [rule["name"] for rule in daemon.get(f"policies?{query}")["items"]]

    assert names("search=oa%3Def") == names("search=SINGLE&outcome=not-matched") == ["single"]
    assert names("search=hops&outcome=failed") == []
    daemon.dimension()  # An earlier change may still be on its way.
    outcomes = [rule["outcome"] for rule in daemon.get("plan")["periods"][0]["rules"]]
    assert daemon.get("policies?limit=1")["outcomes"] == {x: outcomes.count(x) for x in outcomes}


def test_nothing_is_stored_while_another_store_is_away(daemon, slapd):
    folder = daemon.get("policies/stores")["items"][0]
    slapd.kill()
    try:
        answer = daemon.call("POST", "policies/apply", change(folder, a="# x"))
        now, directory, _ = daemon.get("policies/stores")["items"]
    finally:
        slapd.start()
    assert (answer.status, "while a store is away" in answer.json["message"]) == (409, True)
    assert (now, directory["files"]) == (folder, [])
    assert directory["error"]
