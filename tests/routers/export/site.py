"""A small network with parallel links and awkward names, and plans for it."""

import json
import random
from pathlib import Path
from typing import Any

from click.testing import CliRunner, Result

from trunkline.cli.group import trunkline

AWKWARD = 'a?"; exit \\ ' + "é" * 180
NAMES = ["A", "B", "../C", "São Paulo", AWKWARD]
ENDS = [(0, 1), (0, 1), (1, 2), (0, 2), (2, 3), (1, 3), (3, 4), (2, 4), (0, 4)]


def run(*arguments: str | Path) -> Result:
    return CliRunner().invoke(trunkline, list(map(str, arguments)), catch_exceptions=False)


def write_network(file: Path, without: tuple[str, ...] = (), metric_step: int = 1) -> Path:
    nodes = [
        {"name": name, "router_id": f"192.0.2.{n + 1}", "node_sid": 16001 + n}
        for n, name in enumerate(NAMES)
    ]
    links = [
        {"from": NAMES[a], "to": NAMES[b], "capacity": 100, "metric": 1 + n // 2 * metric_step % 3}
        | {"from_address": f"198.51.100.{2 * n}", "to_address": f"198.51.100.{2 * n + 1}"}
        | {"from_sid": 15000 + 2 * n, "to_sid": 15001 + 2 * n}
        for n, (a, b) in enumerate(ENDS)
    ]
    for entry in nodes + links:
        for key in without:
            entry.pop(key, None)
    file.write_text(json.dumps({"nodes": nodes, "links": links}))
    return file


def write_plan(file: Path, network: Path, seed: int, *options: str) -> Path:
    """EF is small and protected, and BE is split. Each seed has other trunks."""
    chance, rows = random.Random(seed), ["from,to,class,bandwidth"]
    quoted = ['"' + name.replace('"', '""') + '"' for name in NAMES]
    for ingress in quoted[:2]:
        for egress in chance.sample([name for name in quoted if name != ingress], 3):
            rows.append(f"{ingress},{egress},EF,{chance.randint(1, 3)}")
            rows.append(f"{ingress},{egress},BE,{chance.randint(10, 60)}")
    demands, policy = file.with_suffix(".csv"), file.with_suffix(".policy")
    demands.write_text("\n".join(rows))
    policy.write_text("If OA=EF then Protect Link, Set MaxPaths 1\n")
    result = run("plan", network, demands, "-p", policy, "-o", file, *options)
    assert result.exit_code == 0, result.output
    return file


def export(plan: Path, network: Path, vendor: str, *options: str | Path) -> Result:
    """What goes to standard output is in `plan.conf`, since the command writes past sys.stdout."""
    output = () if "-o" in options else ("-o", plan.with_suffix(".conf"))
    return run("export", plan, "--network", network, "--format", vendor, *output, *options)


def exported(plan: Path, network: Path, vendor: str, *options: str | Path, status: int = 0) -> str:
    result = export(plan, network, vendor, *options)
    assert result.exit_code == status, result.output
    return plan.with_suffix(".conf").read_text()


def period_of(plan: Path) -> dict[str, Any]:
    return json.loads(plan.read_text())["periods"][0]
