"""What the API says about a plan, against the plan file and the commands that need no daemon."""

import gzip
import json
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.command_line import trunkline
from trunkline import __version__
from trunkline.service.api.routes.status import Status
from trunkline.service.api.routes.what_if import WhatIf


@pytest.fixture(scope="module")
def periods(europe):
    return europe.get("plan")["periods"]


def test_status(europe, periods):
    status = europe.wait_for(lambda: (found := europe.get("status"))["last_run"] and found)
    assert Status.model_validate(status).version == __version__
    assert status["configurations"] == [period["name"] for period in periods]
    assert status["configuration"] == "all"
    assert status["next_switch"] == {
        "time": "2099-01-10T02:00:00Z",
        "configuration": periods[1]["name"],
    }
    highest = max(period["summary"]["max_utilization"] for period in periods)
    assert status["plan"]["figures"]["max_utilization"] == highest
    assert status["policy_revision"] == status["plan"]["policy_revision"]
    assert europe.get("plans") == {"total": 1, "items": [status["plan"]]}


def test_the_plan_is_the_file_packed_or_not(europe, plan_faults):
    file = europe.state / "plan.json"
    europe.wait_for(file.exists)
    plain = europe.call("GET", "plan", headers={"Accept-Encoding": "br, gzip;q=0.0"})
    packed = europe.call("GET", "plan", headers={"Accept-Encoding": "br, gzip; q=0.5"})
    assert plain.content == gzip.decompress(packed.content) == file.read_bytes()
    assert packed.headers["Content-Encoding"] == "gzip"
    assert plan_faults(plain.json) == []
    for tag, status in (plain.headers["ETag"], 304), ('W/"other"', 200):
        assert europe.call("GET", "plan", headers={"If-None-Match": tag}).status == status


def test_a_kept_plan_has_its_inputs(europe):
    for role, name in ("network", "network.yaml"), ("demands", "demands.csv"):
        assert (
            europe.call("GET", f"plans/1/files/{role}").content == (europe.site / name).read_bytes()
        )
    assert "Rule gold" in str(europe.get("plans/1/files/policy")["files"])


def some_filters(data, **choices):
    optional = {key.rstrip("_"): st.sampled_from(values) for key, values in choices.items()}
    keys = data.draw(st.lists(st.sampled_from(list(optional)), max_size=3))
    return {key: data.draw(optional[key]) for key in keys}


def assert_page(europe, path, period, filters, expected):
    page = europe.get(f"{path}?{urlencode(filters | {'configuration': period['name']})}")
    assert page["total"] == len(expected)
    for item in page["items"]:  # What a plan file does not have.
        assert item.pop("state", None) in (None, "pending", "written")
        item.pop("reason", None)
        for one in item, *item.get("classes", {}).values():
            assert one.pop("measured_mbps", None) is one.pop("measured_utilization", None) is None
            one.pop("scheduler", None)
    assert page["items"] == expected[filters.get("offset", 0) :][: filters.get("limit", 100)]


@settings(max_examples=120)
@given(data=st.data())
def test_lsps_are_those_of_the_plan_file(europe, periods, data):
    period = data.draw(st.sampled_from(periods))
    shares = {link["id"]: link["load_mbps"] / link["capacity_mbps"] for link in period["links"]}
    filters = some_filters(
        data,
        from_=["London", "Paris"],
        to=["Hamburg", "Paris"],
        class_=["EF", "be", "AF4"],
        link=list(shares),
        rule=["gold", "silver", "none"],
        min_utilization=sorted(shares.values()),
        sort=["bandwidth"],
        offset=[1, 50, 10**6],
        limit=[1, 1000],
    )
    lsps = [
        lsp
        | {key: trunk[key] for key in ("from", "to", "class")}
        | {"share": pytest.approx(lsp["bandwidth_mbps"] / trunk["target_mbps"])}
        | {"carries_traffic": True, "protects": None, "required_by": None, "shared_risks": None}
        for trunk in period["trunks"]
        for lsp in trunk["lsps"]
    ]
    expected = [
        lsp
        for lsp in lsps
        if all(lsp[key] == filters[key] for key in filters.keys() & {"from", "to", "rule"})
        and lsp["class"] == filters.get("class", lsp["class"]).upper()
        and filters.get("link") in (None, *lsp["links"])
        and max(map(shares.get, lsp["links"])) >= filters.get("min_utilization", 0)
    ]
    if "sort" in filters:
        expected.sort(key=lambda lsp: -lsp["bandwidth_mbps"])
    assert_page(europe, "lsps", period, filters, expected)


@settings(max_examples=60)
@given(data=st.data())
def test_links_are_those_of_the_plan_file(europe, periods, data):
    period = data.draw(st.sampled_from(periods))
    links = [x | {"utilization": x["load_mbps"] / x["capacity_mbps"]} for x in period["links"]]
    links = [x | {"booked_mbps": 0 if period is periods[0] else None} for x in links]
    filters = some_filters(
        data,
        from_=["London", "Paris"],
        to=["Brussels"],
        id=["London->Paris"],
        up=[True, False],
        min_utilization=[link["utilization"] for link in links],
        sort=["utilization"],
        offset=[3],
        limit=[2],
    )
    expected = [
        link
        for link in links
        if all(link[key] == filters[key] for key in filters.keys() & link.keys())
        and link["utilization"] >= filters.get("min_utilization", 0)
    ]
    if "sort" in filters:
        expected.sort(key=lambda link: -link["utilization"])
    assert_page(europe, "links", period, filters, expected)


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("lsps?from=Londn", 404, "did you mean 'London'?"),
        ("lsps?form=London", 422, "form"),
        ("links?configuration=al", 404, "did you mean 'all'?"),
        ("links?plan=waiting", 404, "no plan is waiting"),
        ("plans/9", 404, "no plan 9"),
        ("difference?old=9", 404, "no plan 9"),
        ("difference", 409, "nothing to compare"),
        ("nothing", 404, "Not Found"),
    ],
)
def test_what_is_not_there_is_explained(europe, path, status, words):
    answer = europe.call("GET", path)
    assert answer.status == status
    assert words in answer.json["message"]


def test_rules_come_with_their_text_and_outcome(europe, periods):
    rules = {rule["name"]: rule for rule in europe.get("policies")["items"]}
    assert rules["gold"]["text"].startswith("Rule gold: If OA=EF then SetupLSP")
    for outcome in periods[0]["rules"]:
        assert outcome.items() <= rules[outcome["name"]].items()


def test_a_policy_is_checked_against_the_network(europe):
    in_force = europe.call("GET", "policies/text").content.decode()
    assert "Rule gold" in in_force
    assert europe.post("policies/check", {"text": in_force})["valid"]
    review = europe.post("policies/check", {"text": "\nIf OA=EF then Avoid Node Pariss"})
    fault = review["diagnostics"][0]
    assert (review["valid"], fault["line"], fault["code"]) == (False, 2, "unknown-name")


def test_what_if_gives_what_plan_and_diff_give_and_changes_nothing(europe, tmp_path):
    policy, demands = (
        "If OA=EF then Overprovision 10%",
        "from,to,class,bandwidth\nLondon,Paris,EF,{}",
    )
    before = europe.get("decisions?limit=1"), europe.get("plans")
    body = {
        "policy": policy,
        "demands": demands.format(100),
        "scale": 2,
        "failed_links": ["London->Paris"],
        "traffic": True,
    }
    with ThreadPoolExecutor() as pool:
        answers = pool.map(lambda _: europe.call("POST", "what-if", body), range(2))
        done, refused = sorted(answers, key=lambda answer: answer.status)
    assert (done.status, refused.status) == (200, 429)
    assert (europe.get("decisions?limit=1"), europe.get("plans")) == before
    assert WhatIf.model_validate(done.json).model_dump(by_alias=True) == done.json

    (tmp_path / "new.policy").write_text(policy)
    (tmp_path / "new.csv").write_text(demands.format(200))
    (tmp_path / "old.json").write_bytes(europe.call("GET", "plan").content)
    options = ["-p", "new.policy", "--fail", "London->Paris", "--from-plan", "old.json"]
    trunkline(
        "plan", europe.site / "network.yaml", "new.csv", *options, "-o", "new.json", cwd=tmp_path
    )
    expected = trunkline("diff", "old.json", "new.json", "--json", cwd=tmp_path).stdout
    assert done.json["difference"] == json.loads(expected)

    faulty = europe.call("POST", "what-if", {"policy": "\nIf OA=EF thn"})
    assert (faulty.status, faulty.json["message"][:9]) == (422, "policy:2:")


def test_the_decision_log_is_paged_and_filtered(europe):
    everything, paged, query = europe.get("decisions?limit=1000")["items"], [], ""
    while True:
        page = europe.get(f"decisions?limit=3{query}")
        paged += page["items"]
        if page["next_before"] is None:
            break
        query = f"&before={page['next_before']}"
    assert paged == everything
    for key, value in ("kind", "applied"), ("rule", "gold"), ("plan", 1):
        expected = [entry for entry in everything if entry[key] == value]
        assert europe.get(f"decisions?{key}={value}")["items"] == expected != []
