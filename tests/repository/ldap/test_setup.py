"""The schemas, and the steps of docs/ldap.md on a private cn=config server."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import quote

import pytest

from tests.debian_packages import require_debian_packages
from tests.repository.ldap.certificates import self_signed
from tests.repository.ldap.stores import groups
from tests.slapd import SCHEMAS, Slapd, server_program
from trunkline.repository.ldap import LdapOptions, open_ldap
from trunkline.repository.store import Unavailable

CHECKOUT = SCHEMAS.parents[1]
ROOT = "gidNumber=0+uidNumber=0"
AS_DEBIAN_INSTALLS_IT = f"""\
dn: cn=config
objectClass: olcGlobal

dn: cn=module{{0}},cn=config
objectClass: olcModuleList
olcModulePath: /usr/lib/ldap
olcModuleLoad: back_mdb

dn: cn=schema,cn=config
objectClass: olcSchemaConfig

include: file:///etc/ldap/schema/core.ldif

dn: olcDatabase={{0}}config,cn=config
objectClass: olcDatabaseConfig
olcAccess: to * by dn.exact={ROOT},cn=peercred,cn=external,cn=auth manage

dn: olcDatabase={{1}}mdb,cn=config
objectClass: olcMdbConfig
olcSuffix: dc=nodomain
olcDbDirectory: /var/lib/ldap
"""


def definitions(text, *keywords):
    text = " ".join(re.sub(r"(?m)^#.*", "", text).split())
    return re.split(rf" ?\b(?:{'|'.join(keywords)}) (?=\()", text)[1:]


def schema(name):
    return definitions((SCHEMAS / f"{name}.schema").read_text(), "attributetype", "objectclass")


@pytest.mark.parametrize("name", ["pcls", "trunkline"])
def test_both_forms_of_a_schema_agree(name):
    ldif = (SCHEMAS / f"{name}.ldif").read_text().replace("\n ", "")
    assert definitions(ldif, "olcAttributeTypes:", "olcObjectClasses:") == schema(name) != []


def test_pcls_needs_only_the_core_schema(tmp_path):
    require_debian_packages("slapd")
    (file := tmp_path / "slapd.conf").write_text(
        f'include /etc/ldap/schema/core.schema\ninclude "{SCHEMAS}/pcls.schema"\n'
    )
    assert subprocess.run([server_program("slaptest"), "-u", "-f", file]).returncode == 0


def test_pcls_is_that_of_the_rfc(shared):
    def essence(text):
        return re.sub(r"DESC'[^']*'|STRUCTURAL", "", "".join(text.split()))

    rfc = (shared / "specs" / "rfc3703.txt").read_text()
    rfc = essence(re.sub(r"Strassner, et al.*|RFC 3703  .*", "", rfc).replace("'s ", "s "))
    standard = [one for one in schema("pcls") if "NAME 'pcim" in one]
    assert len(standard) > 40
    assert [one for one in standard if essence(one) not in rfc] == []


def test_the_documented_steps(tmp_path_factory):
    require_debian_packages("slapd", "ldap-utils")
    home = tmp_path_factory.mktemp("s")  # Short, since it holds a socket.
    server = Slapd(home)
    ldapi = f"ldapi://{quote(str(home / 'ldapi'), safe='')}"
    private = {
        "ldapi:///": ldapi,
        "ldap://localhost": server.address,
        "/var/lib/ldap": str(home / "db"),
        "/etc/ldap/server": str(home / "server"),
        "-o openldap": f"-o {os.getuid()}",
        ROOT: f"gidNumber={os.getgid()}+uidNumber={os.getuid()}",
    }

    def made_private(text):
        return re.sub("|".join(map(re.escape, private)), lambda match: private[match[0]], text)

    def run(script):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        command = ["sh", "-ec", made_private(script)]
        subprocess.run(command, cwd=home, env={"HOME": home, "PATH": path}, check=True)

    for folder in ("schemas", "deploy/ldap", "examples"):
        shutil.copytree(CHECKOUT / folder, home / folder)
    for file in (home / "deploy" / "ldap").iterdir():
        file.write_text(made_private(file.read_text()))
    certificate = self_signed(home, "IP:127.0.0.1")
    (configuration := home / "slapd.d").mkdir()
    slapadd = [server_program("slapadd"), "-n0", "-F", configuration]
    subprocess.run(slapadd, input=made_private(AS_DEBIAN_INSTALLS_IT), text=True, check=True)
    server.arguments = ["-F", str(configuration)]
    server.listeners.append(ldapi)

    def account(name, unit):
        dn, file = f"cn={name},ou={unit},o=trunkline", home / f"{name}.password"
        options = LdapOptions(dn, password_file=file, ca_file=certificate)
        return open_ldap(server.url("ou=policies,o=trunkline"), options)

    manual = (CHECKOUT / "docs" / "ldap.md").read_text()
    set_up, apply, edit = re.findall(r"```sh\n(.*?)```", manual, re.DOTALL)
    server.start()
    try:
        run(set_up)
        run(apply)
        admin, daemon = account("admin", "administrators"), account("daemon", "daemons")
        assert daemon.read().groups[0].rules
        rule = "Rule hot: If maxLinkLoad > 80% then Increase Exponent by 1"
        admin.commit(admin.read(), groups(rule, "voice.policy"), "the example")
        run(apply.partition("trunkline policy")[0] + edit)
        assert daemon.read().groups == groups(rule.replace("80", "70"), "voice.policy")
        with pytest.raises(Unavailable, match="insufficientAccessRights"):
            daemon.commit(daemon.read(), (), "not allowed")
        with pytest.raises(Unavailable, match="cannot see them"):
            open_ldap(daemon.location, LdapOptions()).read()
    finally:
        server.kill()
