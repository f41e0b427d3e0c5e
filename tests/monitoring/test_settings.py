import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from pydantic import ValidationError

from tests.monitoring.line import at, monitor_of
from trunkline.errors import InputError
from trunkline.monitoring.monitor import Monitor
from trunkline.monitoring.pushed import Push
from trunkline.monitoring.settings import MonitoringSettings, Prometheus, SnmpRouter

MANUAL = Path(__file__).parents[2] / "docs" / "monitoring.md"
ROUTERS = {"routers": {"A": {"address": "127.0.0.1"}}}


def test_the_examples_in_the_manual(tmp_path, monkeypatch):
    (tmp_path / "snmp-auth").touch()
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path))
    text = MANUAL.read_text()
    table = tomllib.loads("".join(re.findall(r"```toml\n(.*?)```", text, re.DOTALL)))["monitoring"]
    snmp = MonitoringSettings.model_validate(table, context=Path("/site")).snmp
    assert (snmp.router("A").auth_protocol, snmp.router("B").version) == ("SHA-256", "2c")
    assert snmp.router("A").auth_password_file == tmp_path / "snmp-auth"
    assert snmp.router("A").privacy_password_file == Path("/site/snmp-privacy")
    body = Push.model_validate_json(re.search(r"```json\n(.*?)```", text, re.DOTALL)[1])
    assert monitor_of(since=at(0)).push(body, body.time).accepted == 4
    for model in (SnmpRouter, Prometheus):
        assert not [key for key in model.model_fields if f"`{key}`" not in text]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"interval": 30}, "no unit of time"),
        ({"stale_after": "45s"}, "two intervals"),
        ({"snmp": {"community": "public"}}, "Extra inputs"),
        ({"snmp": {"port": "161"}}, "whole number"),
        ({"snmp": {"version": "2c", **ROUTERS}}, "add community_file"),
        ({"snmp": {"user": "me", **ROUTERS}}, "add auth_password_file and privacy_password_file"),
        ({"snmp": {"routers": {"A": {"address": "127.0.0.1:161"}}}}, "without a port"),
        ({"prometheus": {"links_query": "x"}}, "required"),
        ({"prometheus": {"url": "http://127.0.0.1"}}, "add links_query"),
        ({"prometheus": {"url": "file:///x"}}, "write one URL"),
        ({"prometheus": {"url": "http://127.0.0.1/?x"}}, "without a query"),
        ({"prometheus": {"url": "http://me:secret@127.0.0.1"}}, "use token_file"),
    ],
)
def test_faults(table, words):
    with pytest.raises(ValidationError, match=words):
        MonitoringSettings.model_validate(table)


@pytest.mark.parametrize("content", ["", "tiny", "two long\nlines here"])
def test_a_bad_secret_is_refused_at_the_start(tmp_path, content):
    (tmp_path / "auth").write_text(content)
    snmp = {"user": "me", "auth_password_file": "auth", "privacy_protocol": "none", **ROUTERS}
    with pytest.raises(InputError, match="auth:1: "):
        Monitor(MonitoringSettings.model_validate({"snmp": snmp}, context=tmp_path))


def test_settings_are_light_and_have_a_schema():
    program = (
        "import sys; from trunkline.monitoring.settings import MonitoringSettings as S; "
        "assert S.model_json_schema()['properties']['interval']['default'] == '30s'; "
        "assert not {'numpy', 'pysnmp'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
