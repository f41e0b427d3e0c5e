import re
import subprocess
import sys
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.command_line import trunkline
from tests.conftest import CHECKOUT
from tests.daemon_process import write_site
from trunkline.errors import InputError
from trunkline.repository.ldap.options import LdapOptions
from trunkline.service.config import ApiSettings, Config, read_config
from trunkline.service.config_keys import TABLES, Keys
from trunkline.sources import Sources

NETWORK = 'network = "net.yaml"\n'
ROUTER = '[monitoring.snmp.routers."A 1"]\naddress = "127.0.0.1"\n'
PROMETHEUS = 'monitoring.prometheus = {url="http://127.0.0.1", links_query="x", token_file="token"}'


def read(folder, text, encoding="utf-8"):
    (folder / "trunkline.toml").write_text(text, encoding)
    return read_config(folder / "trunkline.toml", environment={})


def test_only_the_network_is_required(tmp_path):
    sources, state, hour = Sources(tmp_path / "net.yaml"), tmp_path / "state", timedelta(hours=1)
    api = ApiSettings("127.0.0.1", 8780, None, None)
    expected = Config(sources, state, hour, "never", 50, 100_000, LdapOptions(), api, None)
    assert read(tmp_path, NETWORK) == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_paths_are_relative_to_the_file(tmp_path, encoding):
    text = """
        demands = "prévision.csv"
        policies = ["rules", "/srv/rules"]
        state_directory = "run"
        interval = "1.5 min"
        default_capacity = "2.5G"
    """
    policies = (str(tmp_path / "rules"), "/srv/rules")
    sources = Sources(tmp_path / "net.yaml", tmp_path / "prévision.csv", policies, 2500)
    config = read(tmp_path, NETWORK + text, encoding)
    assert (config.sources, config.state_directory) == (sources, tmp_path / "run")
    assert config.interval == timedelta(seconds=90)


def test_a_tilde_is_the_home_folder_and_an_interval_may_be_weeks(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    config = read(tmp_path, NETWORK + 'state_directory = "~/plans"\ninterval = "1w"')
    assert (config.state_directory, config.interval) == (tmp_path / "home/plans", timedelta(days=7))


def test_one_policy_needs_no_list_and_a_bare_capacity_is_in_mbps(tmp_path):
    sources = read(tmp_path, NETWORK + 'policies = "rules"\ndefault_capacity = 1000').sources
    assert (sources.policies, sources.default_capacity_mbps) == ((str(tmp_path / "rules"),), 1000)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("", None, "network is missing"),
        ('\nnetwrok = "a"', 2, "did you mean network?"),
        (NETWORK + "\n[http]\nport = 1", 3, "unknown key 'http'"),
        (NETWORK + "interval = 60", 2, "unit"),
        (NETWORK + 'interval = "0s"', 2, "from 1s to 366d"),
        (NETWORK + 'interval = "1e9d"', 2, "interval: "),
        (NETWORK + 'interval = "-5min"', 2, "negative"),
        (NETWORK + "default_capacity = nan", 2, "default_capacity: "),
        (NETWORK + "default_capacity = true", 2, "default_capacity: "),
        (NETWORK + 'policies = ["a", 3]', 2, "path in quotes"),
        (NETWORK + 'demands = "data\\new.csv"', 2, "write / and not"),
        (NETWORK + "interval = 1h\n", 2, "not valid TOML"),
        (NETWORK + 'interval =\xa0"1h"', 2, "no-break space"),
        (NETWORK + NETWORK, 2, "not valid TOML"),
        (NETWORK + "policies = [\n", 2, "not valid TOML"),
        (NETWORK + 'approval = "120%"', 2, "approval: "),
        (NETWORK + "approval = 0.1", 2, 'such as "10%"'),
        (NETWORK + "keep_plans = true", 2, "whole number from 2"),
        (NETWORK + 'listen = "[::1]:1"', 2, "move it below [api]"),
        (NETWORK + 'api = "on"', 2, "api is a table"),
        (NETWORK + "[[api]]", 2, "api is a table"),
        (NETWORK + '[api]\ninterval = "1h"', 3, "move it above the first [table]"),
        (NETWORK + '[api]\n\nlsten = "a:1"', 4, "in [api]; did you mean listen?"),
        (NETWORK + "api.listen = 8780", 2, "api.listen: '8780' is not HOST:PORT"),
        (NETWORK + 'api = {listen = "::1:80"}', 2, "not HOST:PORT"),
        (NETWORK + '[api]\nlisten = "0:80"', 3, "not HOST:PORT"),
        (NETWORK + '[api]\nlisten = "a:65536"', 3, "no port 65536"),
        (NETWORK + '[api]\ncertificate = "c"', 2, "add key"),
        (NETWORK + '[ldap]\npassword = "hush"', 3, "password_file"),
        (NETWORK + '[ldap]\nallow_cleartext = "no"', 3, "true or false"),
        (NETWORK + '[ldap]\nca_file = "a"\n[webhook]\nca_file = 1', 5, "webhook.ca_file: "),
        (NETWORK + "[webhook]", 2, "either url or url_file"),
        (NETWORK + '[webhook]\nurl = "file:///hush"', 3, "write one URL"),
        (NETWORK + '[webhook]\nurl = "http://localhost:hush/"', 3, "write one URL"),
        (NETWORK + '[webhook]\nurl = "http://me:hush@localhost/"', 3, "no account"),
        (NETWORK + "[monitoring]\nforecast_percentile = 101", 3, "less than or equal to 100"),
        (NETWORK + '[monitoring]\nstale_after = "1s"', 2, "two intervals"),
        (NETWORK + '[monitoring.snmp]\n\ncommunity = "hush"', 4, "with community_file"),
        (NETWORK + '[monitoring.snmp]\ninterval = "1s"', 3, "move it below [monitoring]"),
        (NETWORK + '[monitoring.prometheus]\nlinks_query = "x"', 2, "url is missing in"),
        (NETWORK + "\n[[monitoring.snmp.routers]]\nport = 1", 3, "[monitoring.snmp.routers.NODE]"),
        (NETWORK + ROUTER + 'adress = "x"', 4, "routers.'A 1']; did you mean address?"),
        (NETWORK + ROUTER + "version = 2", 4, "version: write '2c' or '3'"),
        (NETWORK + ROUTER + 'interfaces.a = "x"\ninterfaces.b = 1', 5, "interfaces.b: write text"),
        pytest.param(NETWORK + "policies = " + "[" * 5000, 2, "not valid TOML", id="nested"),
    ],
)
def test_errors_have_a_line_and_a_mend(tmp_path, text, line, message):
    with pytest.raises(InputError) as raised:
        read(tmp_path, text)
    assert (raised.value.file, raised.value.line) == (str(tmp_path / "trunkline.toml"), line)
    assert message in raised.value.message
    assert "hush" not in raised.value.message


DECOYS = [
    "",
    '# oops = 1 [ "',
    "{key} = 'oops = [ #'",
    '{key} = """\noops = \\"""\n[api]\n""""',
    "{key} = '''\n[ldap]\\'''",
    '{key} = [\n  ["oops"], # ]\n  {{a = "}}"}},\n]',
    '"{key}" . oops = "\\\\"',
]


@given(st.lists(st.sampled_from(DECOYS), max_size=12))
def test_all_faults_come_at_once_each_with_its_line(tmp_path_factory, decoys):
    text, expected = NETWORK, []
    for number, decoy in enumerate([*decoys, "{key} = 1"]):
        if "{key}" in decoy:
            expected.append((str(text.count("\n") + 1), f"k{number}"))
        text += decoy.format(key=f"k{number}") + "\n"
    with pytest.raises(InputError) as raised:
        read(tmp_path_factory.getbasetemp(), text)
    assert re.findall(r"toml:(\d+): unknown key '(\w+)'", str(raised.value)) == expected


def test_a_bare_name_is_a_credential_if_there_is_one(tmp_path, monkeypatch):
    (credentials := tmp_path / "credentials").mkdir()
    for name in "key", "password", "crt":
        (credentials / name).touch()
    text = """
        api = {listen = "[::1]:0", certificate = "crt", key = "key"}
        ldap.password_file = "$CREDENTIALS_DIRECTORY/password"
        webhook.url_file = "url"
    """
    assert read(tmp_path, NETWORK + text).ldap.password_file == tmp_path / "password"
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(credentials))
    config = read(tmp_path, NETWORK + text)
    assert config.api == ApiSettings("::1", 0, tmp_path / "crt", credentials / "key")
    assert config.ldap.password_file == credentials / "password"
    assert config.webhook.url_file == tmp_path / "url"


def test_the_ldap_table_takes_the_place_of_variables(tmp_path):
    (file := tmp_path / "t.toml").write_text(NETWORK + '[ldap]\ntimeout = "9s"')
    variables = {"TRUNKLINE_LDAP_TIMEOUT": "2s", "TRUNKLINE_LDAP_BIND_DN": "cn=me"}
    assert read_config(file, environment=variables).ldap == LdapOptions("cn=me", timeout_s=9)


def test_the_example_applies_its_plans_and_its_comments_are_valid_keys(tmp_path):
    text = (CHECKOUT / "examples/site/trunkline.toml").read_text()
    assert read(tmp_path, text).approval == "never"
    config = read(tmp_path, re.sub(r"(?m)^# (\w+ = |\[)", r"\1", text))
    assert (config.approval, config.api.key) == (0.1, tmp_path / "api.key")


def test_the_manual_lists_every_key():
    keys = {key for key in Keys.model_fields if key not in TABLES}
    keys |= {f"{name}.{key}" for name, table in TABLES.items() for key in table.model_fields}
    section = (CHECKOUT / "docs/operations.md").read_text().split("## trunkline.toml")[1]
    assert set(re.findall(r"(?m)^\| `([\w.]+)` \|", section.split("\n## ")[0])) == keys


def test_finding_the_state_directory_loads_no_numpy():
    code = "import sys, trunkline.service.config_file; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("settings", "policy", "file", "status", "message"),
    [
        ("", "Set MaxPaths 2", None, 0, "are valid, with 1 rule"),
        ("", "Set MaxPath 2", None, 2, "site.policy:1: "),
        ("", "", ("demands.csv", "from,to,bandwidth\nA,Z,1"), 2, "demands.csv:2: "),
        ('webhook.url_file = "url"', "", ("url", "hush"), 2, "url:1: write one URL"),
        (PROMETHEUS, "", ("token", "two\nlines"), 2, "token:1: write the secret on one line"),
        ('api = {certificate = "c", key = "k"}', "", ("c", ""), 2, "k: cannot be read"),
    ],
)
def test_check_reads_everything_and_writes_nothing(
    tmp_path, settings, policy, file, status, message
):
    config = write_site(tmp_path, settings, policy=policy)
    if file:
        (tmp_path / file[0]).write_text(file[1])
    done = trunkline("run", "--check", "-c", config)
    assert done.returncode == status
    assert message in (done.stderr if status else done.stdout)
    assert not (tmp_path / "state").exists()


def test_a_large_table_of_interfaces_is_read_and_an_endless_key_is_not(tmp_path):
    head = f'{NETWORK}{ROUTER}version = "2c"\ncommunity_file = "c"\n'
    table = "".join(f'interfaces."A 1->B#{at}" = "ge-0/0/{at}.0"\n' for at in range(5000))
    assert len(read(tmp_path, head + table).monitoring.snmp.routers["A 1"].interfaces) == 5000
    for part in "a.", '"a" . ', "'.'.":
        with pytest.raises(InputError, match=r"toml:2: a key has too many dotted parts"):
            read(tmp_path, f"{NETWORK}{part * 10**5}z = 1")
