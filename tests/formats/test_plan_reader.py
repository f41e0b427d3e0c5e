import copy
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.preview.square import inputs, run
from trunkline.errors import InputError
from trunkline.formats import plan_reader
from trunkline.formats.difference_json import difference_json
from trunkline.formats.plan_file import plan_chunks
from trunkline.formats.plan_reader import parse_plan, read_plan
from trunkline.model.difference import compare_plans

POLICY = """\
Set TimeZone Europe/Oslo
Period day Mon-Fri 08:00-18:00
During 2027-01-10 02:00 to 2027-01-10 04:00 Drain Link A-B
If Period=day then Drain Link D->Island
Rule gold: If OA=EF then SetupLSP A-"New York"-D 5Mbps
If OA=BE then Set MaxDelay 12ms, Set HopEstimate Minimum
If OA=AF1 then Allocate min 5%
"""
DEMANDS = "from,to,class,bandwidth\nA,D,EF,20\nA,D,BE,120\nA,Island,BE,1\nA,Tromsø,BE,1\n"
NETWORK = """\
nodes: [{name: Tromsø}, {name: Island}, {name: D}, {name: B}, {name: A}, {name: New York}]
links:
  - {from: A, to: B, capacity: 100, delay: 10ms, name: north}
  - {from: B, to: D, capacity: 100, delay: 10ms}
  - {from: A, to: New York, capacity: 100, delay: 1ms}
  - {from: New York, to: D, capacity: 100, delay: 2ms}
  - {from: D, to: Island, capacity: 100, delay: 1ms, classes: [EF]}
"""
MINIMAL = json.loads("""{"format": 1, "periods": [{"name": "all",
  "summary": {"max_utilization": 0.76, "max_utilization_bound": 0.7595,
    "baseline_max_utilization": 1.42, "mean_utilization": 0.2, "stdev_utilization": 0.1,
    "objective": 23.8, "exponent": 2, "gap": 0.0004, "unplaced_mbps": 0},
  "links": [{"id": "A->B", "from": "A", "to": "B", "capacity_mbps": 10000, "load_mbps": 200,
    "classes": {"EF": {"load_mbps": 200, "min_mbps": 200, "max_mbps": 10000}}}],
  "trunks": [{"from": "A", "to": "B", "class": "EF", "demand_mbps": 200, "target_mbps": 200,
    "unplaced_mbps": 0, "reason": null, "future": [1], "lsps": [
      {"name": "y", "links": ["A->B"], "bandwidth_mbps": 70, "role": "backup", "rule": "spare"},
      {"name": "x", "links": ["A->B"], "bandwidth_mbps": 200, "role": "active", "rule": null}]}],
  "rules": [{"name": "gold", "outcome": "applied", "firings": 1, "detail": "..."}]}]}""")


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    run("plan", *inputs(folder, POLICY, DEMANDS, NETWORK), "-o", folder / "plan.json")
    return (folder / "plan.json").read_bytes()


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def edited(document, path, value):
    holder = copy.deepcopy({"top": document})
    *steps, last = "top", *path
    inner = holder
    for step in steps:
        inner = inner[step]
    inner[last] = value
    return json.dumps(holder["top"]).encode()


def test_writing_again_gives_the_same_bytes(written):
    for field in b'"misses":', b'"rule":"gold"', b'"periods":["day"]', b'"up":false', b"2027":
        assert field in written
    assert b"".join(plan_chunks(parse_plan(written, "plan.json"))) == written


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_reordered_and_indented_file_is_the_same_plan(written, encoding, tmp_path):
    document = json.loads(written)
    for period in document["periods"][1:]:
        period["links"].reverse()
        period["trunks"].reverse()
    text = json.dumps(document, indent=2, sort_keys=True, ensure_ascii=False).replace("\n", "\r\n")
    (tmp_path / "plan.json").write_bytes(content := text.encode(encoding))
    original = parse_plan(written, "plan.json")
    unchanged = difference_json(compare_plans(original, original))
    for plan in read_plan(tmp_path / "plan.json"), parse_plan(content, "plan.json"):
        assert difference_json(compare_plans(original, plan)) == unchanged


def test_the_published_fields_are_enough_and_backups_are_left_out():
    [period] = parse_plan(json.dumps(MINIMAL).encode(), "plan.json").periods
    assert (period.lsps.bandwidth_mbps.tolist(), period.lsps.rules) == ([200], {})
    assert (period.links.up.tolist(), period.links.class_max.tolist()) == ([True], [[10000]])


TRUNK = ("periods", 0, "trunks", 0)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ((), [], "the JSON is not an object"),
        ((), {"links": []}, "not a plan: format is missing"),
        (("format",), 2, "has format 2, and this release reads format 1"),
        (("periods",), [], "periods is empty"),
        (("periods",), MINIMAL["periods"] * 2, "periods[1].name repeats 'all'"),
        (TRUNK[:3], MINIMAL["periods"][0]["trunks"] * 2, "trunks[1] repeats an earlier trunk"),
        ((*TRUNK, "target_mbps"), "200", "periods[0].trunks[0].target_mbps is not a number"),
        ((*TRUNK, "lsps", 1, "bandwidth_mbps"), -1, "lsps[1].bandwidth_mbps is negative"),
        ((*TRUNK, "lsps", 1, "links"), ["A->C"], "lsps[1].links names the unknown link 'A->C'"),
        ((*TRUNK, "lsps", 1, "links"), ["A->B", "A->B"], "lsps[1].links is no path"),
        ((*TRUNK, "to"), "C", "lsps[1].links is no path"),
        (("calendar",), {"time_zone": "../x"}, "calendar.time_zone is the unknown zone"),
    ],
)
def test_what_is_no_plan_is_refused_with_its_place(path, value, message):
    with pytest.raises(InputError) as refusal:
        parse_plan(edited(MINIMAL, path, value), "plan.json")
    assert str(refusal.value).startswith("plan.json: ") and message in str(refusal.value)


def test_broken_deep_and_large_files_are_refused(written, monkeypatch):
    with pytest.raises(InputError, match=r"^p:5: .* not valid JSON"):
        parse_plan(b"\n".join(written.split(b"\n")[:5])[:-9], "p")
    for content in b"", b"[" * 100_000, b"\xff\xff\xff":
        with pytest.raises(InputError):
            parse_plan(content, "p")
    monkeypatch.setattr(plan_reader, "MAX_PLAN_BYTES", 1000)
    with pytest.raises(InputError, match="larger than 1,000 bytes"):
        parse_plan(written, "p")


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.data(), st.sampled_from([None, True, -1, 1e308, "", "x", [], [[]], {}, [{}], {"x": 1}]))
def test_a_damaged_plan_is_refused_or_usable(written, data, value):
    document = json.loads(written)
    path = data.draw(st.sampled_from(list(places(document))))
    try:
        plan = parse_plan(edited(document, path, value), "plan.json")
    except InputError as error:
        assert error.file == "plan.json"
    else:
        difference = difference_json(compare_plans(parse_plan(written, "plan.json"), plan))
        assert json.loads(json.dumps(difference, allow_nan=False))["periods"]
