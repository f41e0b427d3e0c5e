"""The installer runs against stand-ins for `id` and `apt-get`, and a policy file of its own."""

import os
import subprocess

import pytest

from tests.debian_packages import PACKAGE_LIST, require_debian_packages

INSTALLER = PACKAGE_LIST.with_name("install-debian-packages.sh")


@pytest.fixture
def package_list(tmp_path):
    (tmp_path / "list").write_text("# PACKAGE PROGRAM\n\nshell sh\nserver no-such-server")
    return tmp_path / "list"


def install(package_list, *, user_id=0, apt_status=0):
    folder = package_list.parent
    stand_ins = {
        "id": f"echo {user_id}",
        "apt-get": f'./policy; echo "$? $DEBIAN_FRONTEND $*" >>calls; exit {apt_status}',
    }
    for name, body in stand_ins.items():
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)
    return subprocess.run(
        ["sh", INSTALLER, package_list, folder / "policy"],
        cwd=folder,
        env={"PATH": f"{folder}:{os.environ['PATH']}"},
        capture_output=True,
        text=True,
    )


def test_root_installs_what_is_missing_while_services_are_forbidden(tmp_path, package_list):
    result = install(package_list)
    assert result.returncode == 0
    assert result.stdout.endswith("without starting their services: server\n")
    last_call = (tmp_path / "calls").read_text().splitlines()[-1]
    assert last_call == "101 noninteractive install -qq --yes --no-install-recommends server"
    assert not list(tmp_path.glob("policy*"))


@pytest.mark.parametrize("apt_status", [0, 100])
def test_the_machines_own_policy_comes_back(tmp_path, package_list, apt_status):
    (policy := tmp_path / "policy").write_text("the machine's own")
    assert install(package_list, apt_status=apt_status).returncode == apt_status
    assert list(tmp_path.glob("policy*")) == [policy]
    assert policy.read_text() == "the machine's own"


def test_other_users_get_the_install_line(tmp_path, package_list):
    result = install(package_list, user_id=1000)
    assert result.returncode == 0
    assert "sudo apt-get install --no-install-recommends server\n" in result.stdout
    assert not (tmp_path / "calls").exists()


def test_nothing_happens_when_nothing_is_missing(tmp_path, package_list):
    package_list.write_text("shell sh\n")
    assert install(package_list).stdout == ""
    assert not (tmp_path / "calls").exists()


def test_a_test_is_skipped_for_the_missing_package_only(package_list):
    with pytest.raises(pytest.skip.Exception, match=r"recommends server$"):
        require_debian_packages("shell", "server", package_list=package_list)
