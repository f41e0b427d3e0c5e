from datetime import timedelta

import pytest

from trunkline.errors import InputError
from trunkline.service.config import Config, read_config
from trunkline.sources import Sources

NETWORK = 'network = "net.yaml"\n'


def read(folder, text, encoding="utf-8"):
    (folder / "trunkline.toml").write_text(text, encoding)
    return read_config(folder / "trunkline.toml")


def test_only_the_network_is_required(tmp_path):
    expected = Config(Sources(tmp_path / "net.yaml"), tmp_path / "state", timedelta(hours=1))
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
    expected = Config(sources, tmp_path / "run", timedelta(seconds=90))
    assert read(tmp_path, NETWORK + text, encoding) == expected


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
        (NETWORK + "interval = 60", 2, "not a time with a unit"),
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
        pytest.param(NETWORK + "policies = " + "[" * 5000, 2, "not valid TOML", id="nested"),
    ],
)
def test_errors_have_a_line_and_a_mend(tmp_path, text, line, message):
    with pytest.raises(InputError) as raised:
        read(tmp_path, text)
    assert (raised.value.file, raised.value.line) == (str(tmp_path / "trunkline.toml"), line)
    assert message in raised.value.message
