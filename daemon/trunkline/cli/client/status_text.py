"""The daemon's status in a few lines."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from trunkline.cli.client.router_text import router_summary
from trunkline.model.units import format_bandwidth, format_percent
from trunkline.model.wording import counted, first_few

_Json = Mapping[str, Any]

_MOST_LINKS = 8
_HOT = 0.9


def local_time(text: str) -> str:
    return f"{datetime.fromisoformat(text).astimezone():%Y-%m-%d %H:%M:%S %Z}"


def shortfall(figures: _Json) -> str:
    unplaced, failed = figures["unplaced_mbps"], figures["failed_rules"]
    parts = [f"{format_bandwidth(unplaced)} is unplaced"] if unplaced else []
    parts += [f"{counted(failed, 'rule')} failed"] if failed else []
    return " and ".join(parts)


def status_lines(status: _Json) -> list[str]:
    facts = [f"{name:<15}{text}" for name, text in _facts(status)]
    concerns = [f"  {line}" for text in _concerns(status) for line in text.split("\n")]
    return [*facts, "", *(["Needs attention:", *concerns] if concerns else ["All is well."])]


def _facts(status: _Json) -> Iterator[tuple[str, str]]:
    if plan := status["plan"]:
        yield "Plan", f"{plan['number']}, made {local_time(plan['made_at'])}"
        yield "", _figures(plan["figures"])
    if len(status["configurations"]) > 1:
        switch = status["next_switch"]
        then = switch and f"; {switch['configuration']} from {local_time(switch['time'])}"
        yield "Configuration", f"{status['configuration']}{then or ''}"
    if status["policy_revision"]:
        yield "Policy", status["policy_revision"]
    if status["demands_uploaded"]:
        yield "Demands", "uploaded, in place of the configured ones"
    if plan and plan["demands"] != "configured":
        yield "Planned for", f"the {plan['demands']} demand"
    if "routers" in status and (summary := router_summary(status["routers"])):
        yield "Routers", summary
    yield from _monitoring(status["monitoring"])
    if (sizing := status.get("autosize", {})).get("trunks"):
        idle = f"; no fresh trunk rate for {sizing['unmeasured']:,}, so no resizing"
        yield "AutoSize", counted(sizing["trunks"], "trunk") + idle * bool(sizing["unmeasured"])
    if on_demand := status.get("on_demand"):  # An older daemon has none.
        yield from _on_demand(on_demand)
    if last := status["last_run"]:
        took = f"{last['decision']['kind']} after {last['duration_s']:.1f} s"
        yield "Last run", f"{local_time(last['ended_at'])}, {took} ({last['decision']['trigger']})"
    if run := status["running"]:
        yield "Running", f"since {local_time(run['started_at'])} ({', '.join(run['triggers'])})"
    rule = status["next_run"]["rule"]
    yield "Next run", local_time(status["next_run"]["time"]) + (f" (rule {rule})" if rule else "")


def _monitoring(figures: _Json) -> Iterator[tuple[str, str]]:
    parts = []
    if figures["lacks_measurements"]:
        parts.append("nothing yet, so the rules that react to load are idle")
    if link := figures["busiest_link"]:
        highest, links = format_percent(figures["max_utilization"]), figures["links_measured"]
        total = figures.get("links", links)
        some = f"{links:,} of " * (links < total) + counted(total, "link")
        parts.append(f"{some}, highest utilization {highest} on {link}")
    if stale := figures["stale_readings"]:
        parts.append(counted(stale, "stale reading"))
    if parts:
        yield "Measured", "; ".join(parts)
    if sources := figures["sources"]:
        yield "Sources", ", ".join(f"{count:,} {state}" for state, count in sources.items())
    if actions := [counted(count, kind) for kind, count in figures["actions"].items() if count]:
        yield "Reactions", f"{', '.join(actions)} since the start"


def _on_demand(figures: _Json) -> Iterator[tuple[str, str]]:
    strategy, held = figures["strategy"], sum(figures["requests"].values())
    if strategy or held:
        parts = [counted(held, "request"), strategy and f"strategy {strategy.title()}"]
        if fallbacks := figures["fallbacks"]:
            parts.append(f"{counted(fallbacks, 'fallback')} to One-Step")
        yield "On demand", ", ".join(filter(None, parts))
    if lightpaths := [f"{count:,} {x}" for x, count in figures["lightpaths"].items() if count]:
        yield "Lightpaths", ", ".join(lightpaths)


def _figures(figures: _Json) -> str:
    highest = format_percent(figures["max_utilization"])
    baseline = format_percent(figures["baseline_max_utilization"])
    lsps = counted(figures["lsps"], "LSP")
    return f"{lsps}, highest utilization {highest} ({baseline} on shortest paths)"


def _concerns(status: _Json) -> Iterator[str]:
    if status["plan"] is None:
        yield "No plan is in force yet."
    if status["paused"]:
        yield "Changes are paused until `trunkline resume`."
    if status["held"]:
        yield "A rollback holds the plan until `trunkline resume`."
    if waiting := status["waiting"]:
        number, moved = waiting["number"], format_percent(waiting["figures"]["moved_share"])
        yield f"Plan {number} waits {status['waiting_reason']}."
        yield f"  It has {_figures(waiting['figures'])}."
        if status["plan"]:
            yield f"  It moves {moved} of the traffic."
        if not waiting["complete"]:
            yield f"  It is incomplete: {shortfall(waiting['figures'])}."
        steps = ["`trunkline diff`"] if status["plan"] else []
        if not (status["paused"] or status["held"]):
            steps.append(f"`trunkline approve {number}`")
        if steps:
            yield f"  Next: {', then '.join(steps)}."
    measured = status["monitoring"]
    if measured["busiest_link"] and measured["max_utilization"] >= _HOT:
        full = format_percent(measured["max_utilization"])
        yield f"{measured['busiest_link']} is measured at {full}."
    yield from _outages(status)
    if small := status.get("autosize", {}).get("undersized"):
        yield f"AutoSize could not grow {counted(small, 'trunk')}: `trunkline log --kind resize`."
    routers = status.get("routers", {}).get("states", {})
    if troubled := routers.get("failing", 0) + routers.get("unreachable", 0):
        yield f"{counted(troubled, 'router')} cannot be kept in step: `trunkline routers`."
    lightpaths = status.get("on_demand", {}).get("lightpaths", {})
    if open_ := lightpaths.get("requested", 0) + lightpaths.get("releasing", 0):
        what = counted(open_, "lightpath")
        yield f"The optical layer has not answered for {what}: `trunkline lightpath list`."
    for alarm in status["alarms"]:
        yield f"Since {local_time(alarm['since'])}: {alarm['text']}"


def _outages(status: _Json) -> Iterator[str]:
    for how, key in (
        ("Nodes marked", "nodes_down"),
        ("Marked", "links_down"),
        ("Reported", "links_reported_down"),
    ):
        if down := status[key]:
            yield f"{how} as down: {first_few(down, _MOST_LINKS)}."
    by_end: dict[str, list[str]] = {}
    for one in sorted(status["links_held_down"], key=lambda one: one["until"]):
        by_end.setdefault(local_time(one["until"]), []).append(one["link"])
    for end, links in by_end.items():
        yield f"Repaired, and held down until {end}: {first_few(links, _MOST_LINKS)}."
    if by_end:
        yield "  To skip the wait: `trunkline link up --now` or `trunkline node up --now`."
