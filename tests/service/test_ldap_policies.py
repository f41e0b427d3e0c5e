"""The daemon with its rules in a real directory."""

import os

from tests.command_line import trunkline
from tests.daemon_process import Daemon, write_site
from tests.slapd import READER, start_slapd  # noqa: F401


def test_the_daemon_follows_the_directory_and_outlasts_it(tmp_path, start_slapd):  # noqa: F811
    slapd = start_slapd()
    base = slapd.new_base()
    config, rules = write_site(tmp_path, mbps=50), tmp_path / "site.policy"
    config.write_text(config.read_text().replace('"policies"', f'"{slapd.url(base)}"'))
    rules.write_text("Rule more priority 1: Overprovision 10%\nRule most: Overprovision 100%\n")
    command = "policy", "apply", rules, "--repository", slapd.url(base)
    assert trunkline(*command, env=os.environ | slapd.environment()).returncode == 0
    (most,) = slapd.find(base, "(pcimRuleName=most)")

    def target():
        return round(daemon.get("plan")["periods"][0]["trunks"][0]["target_mbps"])

    def alarms():
        return {alarm["about"]: alarm["text"] for alarm in daemon.get("status")["alarms"]}

    with Daemon(config, env=os.environ | slapd.environment(READER)) as daemon:
        assert target() == 55
        slapd.replace(most, "pcimRulePriority", "2")
        daemon.wait_for(lambda: target() == 100)

        slapd.replace(most, "pcimRulePriority", "1")
        assert "conflicts with" in daemon.wait_for(lambda: alarms().get("policy"))
        assert target() == 100

        slapd.kill()
        daemon.wait_for(lambda: "policy-source" in alarms())
        daemon.kill()
        (tmp_path / "demands.csv").write_text("from,to,bandwidth\nA,B,20\n")
        daemon.start()
        daemon.wait_for(lambda: target() == 40)

        slapd.start()
        slapd.replace(most, "pcimRulePriority", "0")
        daemon.wait_for(lambda: target() == 22 and not alarms())
        assert slapd.environment()["TRUNKLINE_LDAP_PASSWORD"] not in daemon.log
