"""Keeps schemas/*.json in step with the readers and the writer."""

import json
import re
import subprocess
import sys
import tomllib
from datetime import UTC, datetime

import pytest
import yaml
from jsonschema import Draft202012Validator as Validator

from tests.command_line import trunkline
from tests.conftest import CHECKOUT
from trunkline.errors import InputError
from trunkline.formats.booking_json import request_from_json
from trunkline.formats.demand_table import DEMAND_FIELDS
from trunkline.formats.inputs import read_inputs
from trunkline.formats.link_table import LINK_KEYS
from trunkline.formats.native import _SECTIONS
from trunkline.formats.node_table import NODE_FIELDS
from trunkline.formats.plan_file import plan_chunks
from trunkline.model.booking import Booking
from trunkline.model.plan import Method, Objective, Outcome
from trunkline.planning import make_plan
from trunkline.policy import Policy
from trunkline.service.config_file import read_keys

SITE = CHECKOUT / "examples/site"
NETWORK = """
x-note: anything
nodes: [{name: A, lat: 51.5, lon: -0.1, router_id: 192.0.2.1, node_sid: 16001}, B, 4]
links:
  - {from: A, to: B, capacity: 100, delay: 30ms, metric: 1, loss: 0.001%, name: direct,
     colors: [red], srlgs: duct-7, classes: [EF, BE], oneway: false}
  - {from: A, to: 4, capacity: 0.1G, delay: 1, metric: 1, srlgs: duct-7}
  - {from: 4, to: B, capacity: 100, delay: 1, metric: 1}
demands:
  - {from: A, to: B, class: EF, bandwidth: 10, max_bandwidth: 20M, max_loss: 1%, max_hops: 4}
  - {from: B, to: A, bandwidth: 500, max_delay: 1s, period: day}
"""
POLICY = """
Set TimeZone Europe/London
Period day Mon 08:00-18:00
If OA=EF then Set MaxDelay 20ms, Set HopEstimate Average
Rule pin: If OA=BE then SetupLSP B -> A 5Mbps
If Period=day then Drain Link A-4
During 2999-01-10 02:00 to 2999-01-10 04:00 Drain Link A-B
"""


WITH_ALTERNATES = "Set Exponent 1\nIf linkLoad > 80% then Rebalance"
WITH_BACKUPS = "Protect Srlg\nIf OA=BE then Avoid Node 4"


def schema(name):
    content = json.loads((CHECKOUT / f"schemas/{name}.schema.json").read_text())
    assert content["$schema"] == Validator.META_SCHEMA["$id"]
    Validator.check_schema(content)
    return content


def accepts(read, *arguments):
    try:
        read(*arguments)
    except InputError:
        return False
    return True


def objects_in(value):
    if isinstance(value, dict):
        yield value
    if isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from objects_in(part)


def test_the_config_schema_is_that_of_the_reader():
    made = subprocess.check_output([sys.executable, CHECKOUT / "scripts/config_schema.py"])
    advice = "run: .venv/bin/python scripts/config_schema.py > schemas/config.schema.json"
    assert json.loads(made) == schema("config"), advice


@pytest.mark.parametrize(
    ("text", "valid"),
    [
        (re.sub(r"(?m)^# (\w+ = |\[)", r"\1", (SITE / "trunkline.toml").read_text()), True),
        ('network = "n"\npolicies = "p"\ndefault_capacity = 1000', True),
        ('demands = "d"', False),
        ('network = "n"\nkeep_plans = 1', False),
        ('network = "n"\napproval = "often"', False),
        ('network = "n"\napi.listen = "localhost"', False),
        ('network = "n"\napi.key = "k"', False),
        ('network = "n"\nldap.password = "p"', False),
        ('network = "n"\nwebhook = {url = "http://localhost", url_file = "u"}', False),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_the_config_schema_judges_as_the_reader_does(tmp_path, text, valid):
    (file := tmp_path / "trunkline.toml").write_text(text)
    assert Validator(schema("config")).is_valid(tomllib.loads(text)) is valid
    assert accepts(read_keys, file) is valid


def test_the_network_schema_has_the_readers_keys():
    network = schema("network")
    assert list(network["properties"]) == _SECTIONS.keys
    for name, known in {"node": NODE_FIELDS, "link": LINK_KEYS, "demand": DEMAND_FIELDS}.items():
        part = network["$defs"][name]
        assert list(part["properties"]) == known.keys
        assert part["required"] == [field.key for field in known.fields if field.required]
    Validator(network).validate(yaml.safe_load((SITE / "network.yaml").read_text()))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("srlgs", "risks"),
        ("lat: 51.5", "lat: 91"),
        ("16001", "1048576"),
        ("capacity: 100", "capacity: -1"),
        ("capacity: 100", "capacity: [1]"),
        ("metric: 1", "metric: 0"),
        ("max_hops: 4", "max_hops: 1.5"),
        ("bandwidth: 500,", ""),
    ],
)
def test_the_network_schema_judges_as_the_reader_does(tmp_path, old, new):
    (file := tmp_path / "network.yaml").write_text(text := NETWORK.replace(old, new))
    assert Validator(schema("network")).is_valid(yaml.safe_load(text)) is (not old)
    assert accepts(read_inputs, file, None) is (not old)


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plans")
    (folder / "network.yaml").write_text(NETWORK)
    made = []
    barrier = "Set Objective Barrier, Set Method MixedDeviation"
    barriers = barrier, f"{barrier}, Set BarrierWidth 5Mbps"
    for policy in POLICY, "Set Objective MinMax", WITH_ALTERNATES, WITH_BACKUPS, *barriers:
        (folder / "site.policy").write_text(policy)
        done = trunkline("plan", "network.yaml", "-p", "site.policy", "-o", "plan.json", cwd=folder)
        assert done.returncode == 3, done.stderr
        made.append(json.loads((folder / "plan.json").read_text()))
    fields = {"name": "x", "from": "A", "to": "B", "profile": "8:00-9:00 1M", "protect": "link"}
    fields |= {"first_date": "2027-01-01", "last_date": "2027-12-31", "max_delay_ms": 20}
    request = request_from_json(fields)
    booked = make_plan(
        *read_inputs(folder / "network.yaml", None),
        Policy(),
        not_before=datetime(2027, 1, 4, tzinfo=UTC),
        bookings=[Booking(request, ("A->B",), ("B->A",)), Booking(request, ("A->B",), reason="y")],
    )
    return [*made, json.loads(b"".join(plan_chunks(booked)))]


def test_the_plan_schema_has_exactly_the_keys_that_are_written(plans):
    strict = schema("plan")
    shapes = [part for part in objects_in(strict) if "properties" in part]
    for shape in shapes:
        shape["additionalProperties"] = False
    for plan in plans:
        Validator(strict).validate(plan)
    written = list(objects_in(plans))
    for shape in shapes:
        keys = shape["properties"].keys()
        whole = [one for one in written if set(shape["required"]) <= one.keys() <= keys]
        for key in keys:
            assert any(one.get(key) not in (None, []) for one in whole), f"no plan uses {key}"
    assert strict["$defs"]["rule"]["properties"]["outcome"]["enum"] == list(Outcome)
    assert strict["$defs"]["summary"]["properties"]["objective_name"]["enum"] == list(Objective)
    assert strict["$defs"]["summary"]["properties"]["method"]["enum"] == list(Method)


def test_the_published_plan_schema_allows_future_keys_but_not_another_format(plans):
    later, validator = json.loads(json.dumps(plans[0])), Validator(schema("plan"))
    for part in list(objects_in(later)):
        if "BE" not in part:
            part["future"] = 1
    validator.validate(later)
    assert not validator.is_valid(later | {"format": 2})
