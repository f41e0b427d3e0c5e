import os

from tests.command_line import trunkline
from tests.daemon_process import Daemon, write_site
from tests.slapd import PASSWORD, READER, slapd, start_slapd

__all__ = ["slapd", "start_slapd"]


def test_the_daemon_binds_with_a_credential_that_clients_do_without(tmp_path, slapd):
    ldap = f'[ldap]\nbind_dn = "{READER}"\npassword_file = "ldap-password"'
    config, url = write_site(tmp_path, ldap, policy="Rule few: Set MaxPaths 2"), slapd.url()
    writer = os.environ | slapd.environment()
    stored = trunkline("policy", "apply", tmp_path / "policies", "--repository", url, env=writer)
    assert stored.returncode == 0, stored.stderr
    config.write_text(config.read_text().replace('["policies"]', f'["{url}"]'))
    refused = trunkline("run", "-c", config, "--listen", "127.0.0.1:0")
    assert (refused.returncode, "ldap-password: no such file" in refused.stderr) == (2, True)

    (credentials := tmp_path / "credentials").mkdir()
    (credentials / "ldap-password").write_text(f"{PASSWORD}\n")
    service = os.environ | {"CREDENTIALS_DIRECTORY": str(credentials)}
    assert "with 1 rule" in trunkline("run", "--check", "-c", config, env=service).stdout
    with Daemon(config, env=service) as daemon:
        assert [rule["name"] for rule in daemon.get("plan")["periods"][0]["rules"]] == ["few"]
        assert trunkline("status", "-c", config).returncode == 0
        assert PASSWORD not in daemon.log
