"""A real daemon: how it answers during runs on a large network, and its memory over many runs."""

import json
import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import cycle
from pathlib import Path

import numpy as np

from benchmarks.context import Context
from benchmarks.daemons import instance_daemon
from benchmarks.report import Report, Target, duration
from benchmarks.solving import compile_solver
from tests.daemon_process import Daemon

_LARGE, _SMALL = "rf1239", "Geant2012"
_RUNS, _WARM_UP_RUNS = 200, 20
_PUSHING_S, _REACTING = 10, "If linkLoad > 0% then Rebalance\nSet HoldDown 1s\n"
_SLOWEST_ANSWER_S, _LATEST_START_S, _MOST_GROWTH = 0.1, 5.0, 0.05


def _answers_during_runs(daemon: Daemon, runs: int) -> tuple[list[float], list[float], list[float]]:
    """Seconds for each status call, and from each change to the run's start and to its plan."""
    answers, starts, plans = [], [], []
    demands = daemon.site / f"{_LARGE}.demands"
    head, _ = demands.read_text().rstrip().rsplit(" ", 1)
    headers = {"Authorization": f"Bearer {daemon.token}"}
    with closing(daemon.connect()) as connection:
        for run in range(runs):
            demands.write_text(f"{head} {1000 + run}\n")
            changed, applied = time.perf_counter(), None
            # The plan file is written after the plan is applied, and that counts too.
            while applied is None or time.perf_counter() < applied + 0.5:
                asked = time.perf_counter()
                connection.request("GET", "/api/v1/status", headers=headers)
                status = json.loads(connection.getresponse().read())
                if status["running"] and len(starts) == run:
                    starts.append(asked - changed)
                if len(starts) > run:
                    answers.append(time.perf_counter() - asked)
                if applied is None and status["plan"]["number"] == run + 2:
                    applied = asked
                    plans.append(applied - changed)
                time.sleep(0.005)
    return answers, starts, plans


def _answers_during_pushes(daemon: Daemon, *, with_trunks: bool) -> list[float]:
    """Seconds for each status call while the planned rates, with noise, are pushed without rest."""
    period, random = daemon.get("plan")["periods"][0], np.random.default_rng(0)

    def body() -> bytes:
        links = [
            {"link": one["id"], "rate_mbps": one["load_mbps"] * random.uniform(0.8, 1.3)}
            for one in period["links"]
        ]
        trunks = [
            {"from": one["from"], "to": one["to"], "rate_mbps": one["demand_mbps"]}
            for one in (period["trunks"] if with_trunks else ())
        ]
        return json.dumps({"interval_s": 0.05, "links": links, "trunks": trunks}).encode()

    def push(bodies: list[bytes]) -> None:
        for one in cycle(bodies):
            assert daemon.call("POST", "measurements", one).status == 200
            if time.perf_counter() > end:
                return
            time.sleep(0.1)

    bodies, answers = [body() for _ in range(4)], []
    end = time.perf_counter() + _PUSHING_S
    with ThreadPoolExecutor(1) as pool:
        pushing = pool.submit(push, bodies)
        while not pushing.done():
            asked = time.perf_counter()
            daemon.get("status")
            answers.append(time.perf_counter() - asked)
            time.sleep(0.005)
        pushing.result()
    return answers


def _while_measuring(context: Context) -> tuple[dict[str, list[float]], int]:
    """Also counts the rebalancings, to show that the controllers were at work."""
    with instance_daemon(context, _LARGE, _REACTING) as daemon:
        answers = {
            what: _answers_during_pushes(daemon, with_trunks=what == "trunk")
            for what in ("link", "trunk")
        }
        return answers, daemon.get("status")["monitoring"]["actions"]["rebalance"]


def _memory_over_runs(daemon: Daemon) -> list[float]:
    """Resident megabytes after each run. A link goes down or up, so that each makes a plan."""
    link, sizes = daemon.get("links?sort=utilization")["items"][0]["id"], []
    for run in range(_RUNS):
        route, more = ("links/up", {"now": True}) if run % 2 else ("links/down", {})
        daemon.post(route, {"links": [link], **more})
        daemon.wait_for(lambda wanted=run + 2: daemon.get("status")["plan"]["number"] == wanted)
        status = Path(f"/proc/{daemon.process.pid}/status").read_text()
        sizes.append(int(re.findall(r"VmRSS:\s*(\d+)", status)[0]) * 1024 / 1e6)
    return sizes


def run(context: Context) -> Report:
    compile_solver()
    with instance_daemon(context, _LARGE) as daemon:
        answers, starts, plans = _answers_during_runs(daemon, context.repeats)
    with instance_daemon(context, _SMALL) as daemon:
        sizes = _memory_over_runs(daemon)
    pushed, moves = _while_measuring(context)
    pushed_p99 = max(np.percentile(one, 99) for one in pushed.values())
    median, p99 = np.percentile(answers, [50, 99])
    early, late = sizes[_WARM_UP_RUNS - 1], sizes[-1]
    return Report(
        f"{len(answers):,} status calls during {context.repeats} runs on {_LARGE}, and "
        f"{_RUNS} runs on {_SMALL} that each make a plan.",
        ("Measurement", "Value"),
        [
            ("Status: median, p99, slowest", ", ".join(map(duration, (median, p99, max(answers))))),
            *(
                (
                    f"The same while {what} rates are pushed",
                    ", ".join(map(duration, np.percentile(one, [50, 99, 100]))),
                )
                for what, one in pushed.items()
            ),
            ("Rebalancings meanwhile", str(moves)),
            ("From saving the demands to the plan in force", duration(float(np.median(plans)))),
            (f"Memory after {_WARM_UP_RUNS} and {_RUNS} runs", f"{early:.1f} MB, {late:.1f} MB"),
        ],
        [
            Target("Status answers in 100 ms (p99)", duration(p99), p99 < _SLOWEST_ANSWER_S),
            Target("Also during pushes", duration(pushed_p99), pushed_p99 < _SLOWEST_ANSWER_S),
            Target("A run starts within 5 s", duration(max(starts)), max(starts) < _LATEST_START_S),
            Target(
                f"Memory grows by under {_MOST_GROWTH:.0%}",
                f"{late / early - 1:.1%}",
                late < early * (1 + _MOST_GROWTH),
            ),
        ],
    )
