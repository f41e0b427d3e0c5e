"""Loading 2,000 rules from a private OpenLDAP, against `ldapsearch` for the same entries."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from benchmarks.context import Context
from benchmarks.report import Check, Report, Target, duration, ratio
from benchmarks.timing import describe_repeats, median_time
from trunkline.errors import InputError
from trunkline.policy.compiler import compile_policy
from trunkline.policy.parser import parse_document
from trunkline.policy.syntax import Document
from trunkline.repository.ldap import open_ldap
from trunkline.repository.store import Group, StoredRule

_RULES = 2000
_MOST_TIMES = 15


def run(context: Context) -> Report:
    from tests.slapd import PASSWORD, READER, Slapd, server_program

    if not (shutil.which(server_program("slapd")) and shutil.which("ldapsearch")):
        raise InputError("The suite ldap needs the Debian packages slapd and ldap-utils.")
    text = "".join(
        f"Rule r{n} priority {n}: If OA=EF and Ingress=a{n % 50} and Egress=b{n // 50} "
        f"then Set MaxHops {3 + n % 5}\n"
        for n in range(_RULES)
    )
    statements = parse_document(text, "bench.policy")[0].statements
    groups = (Group("bench.policy", tuple(StoredRule(one.name, one) for one in statements)),)
    with tempfile.TemporaryDirectory() as folder:
        server = Slapd(Path(folder))
        server.configure()
        server.start(log_level="0")
        try:
            server.add_accounts()
            base = server.new_base()
            writer = open_ldap(server.url(base), server.options())
            writer.commit(writer.read(missing_ok=True), groups, "load")
            output = Path(folder) / "found.ldif"
            command = ["ldapsearch", "-x", "-LLL", "-H", server.address, "-D", READER]
            command += ["-w", PASSWORD, "-E", "pr=500/noprompt", "-b", f"cn=policy,{base}"]

            def search() -> None:
                with output.open("wb") as stream:
                    subprocess.run([*command, "*", "entryCSN"], stdout=stream, check=True)

            def read() -> tuple[Group, ...]:
                return open_ldap(server.url(base), server.options(READER)).read().groups

            def load() -> int:
                documents = [
                    Document(group.name, tuple(rule.statement for rule in group.rules), ())
                    for group in read()
                ]
                return len(compile_policy(documents).rules)

            peer = median_time(search, context.repeats).seconds
            reading, loading = (median_time(work, context.repeats) for work in (read, load))
            entries = sum(line.startswith("dn:") for line in output.read_text().splitlines())
        finally:
            server.kill()
    times = reading.seconds / peer
    return Report(
        f"{_RULES:,} rules in {entries:,} entries. Each time is "
        f"{describe_repeats(context.repeats)}.",
        ("Step", "Time", "Against `ldapsearch`"),
        [
            ("`ldapsearch`", duration(peer), ""),
            ("Reading the rules", duration(reading.seconds), ratio(times)),
            ("Reading and compiling", duration(loading.seconds), ratio(loading.seconds / peer)),
        ],
        [
            Target(f"Reading takes at most {_MOST_TIMES}x", ratio(times), times <= _MOST_TIMES),
            Check(
                "Every rule comes back as it was written",
                f"{loading.result:,} rules",
                reading.result == groups and loading.result == _RULES,
            ),
        ],
    )
