"""Explanations as lines for people."""

from collections.abc import Iterable, Iterator, Sequence

from trunkline.cli.terminal import table
from trunkline.explanations.contests import Setting
from trunkline.explanations.links import LinkExplanation
from trunkline.explanations.rules import ActionStanding, RuleExplanation
from trunkline.explanations.trunks import TrunkExplanation
from trunkline.model.units import format_bandwidth, format_delay, format_percent
from trunkline.model.wording import counted

_MOST_RIVALS = 10


def trunk_lines(trunk: TrunkExplanation) -> Iterator[str]:
    heading = f"{trunk.trunk}: {format_bandwidth(trunk.demand_mbps)} of demand"
    if trunk.target_mbps != trunk.demand_mbps:
        heading += f", planned as {format_bandwidth(trunk.target_mbps)}"
    yield heading + "."
    if trunk.unplaced_mbps:
        yield f"Unplaced: {format_bandwidth(trunk.unplaced_mbps)}; {trunk.unplaced_reason}."
    rules = []
    for rule in trunk.rules:
        rules.append(f"{rule.name} ({rule.place}): {rule.text}")
        rules += [f"  failed: {rule.failure}"] if rule.failure else []
    yield from _section("Rules that match", rules or ["None."])
    yield from _section("Settings", _settings(trunk.settings))
    rows = [
        (
            format_bandwidth(lsp.bandwidth_mbps),
            counted(lsp.hops, "hop"),
            format_delay(lsp.delay_ms),
            lsp.path
            + f" (rule {lsp.rule})" * bool(lsp.rule)
            + f"; {lsp.misses}" * bool(lsp.misses),
        )
        for lsp in trunk.lsps
    ]
    yield from _section("LSPs", table(rows, right=(0, 2)))
    yield from _section("Why", trunk.why)


def link_lines(link: LinkExplanation) -> Iterator[str]:
    def load(mbps: float) -> str:
        share = f" ({format_percent(mbps / link.capacity_mbps)})" if link.capacity_mbps else ""
        return format_bandwidth(mbps) + share

    yield f"{link.link}: {format_bandwidth(link.capacity_mbps)} of capacity."
    if link.out_of_use:
        yield f"It is {link.out_of_use}."
    else:
        baseline = load(link.baseline_load_mbps)
        yield f"It carries {load(link.load_mbps)}; on shortest paths it would carry {baseline}."
    rows = [
        (
            one.name if one.has_queue else f"{one.name} (no queue)",
            *map(format_bandwidth, (one.load_mbps, one.min_mbps, one.max_mbps)),
        )
        for one in link.classes
    ]
    yield from _section("Classes", table([("", "Load", "Minimum", "Maximum"), *rows], (1, 2, 3)))
    yield from _section("Settings", _settings(link.settings))
    avoiders = [f"{counted(x.trunks, 'trunk')}: rule {x.rule}, {x.what}" for x in link.avoiders]
    yield from _section("Avoided by", avoiders)
    largest = table([(format_bandwidth(mbps), name) for name, mbps in link.largest_trunks], (0,))
    yield from _section(f"Largest of {counted(link.trunk_count, 'trunk')}", largest)


def rule_lines(rule: RuleExplanation) -> Iterator[str]:
    if rule.outcome is not None:
        yield f"Outcome {rule.outcome.outcome}: {rule.outcome.detail}"
    for action in rule.actions:
        yield from _section(action.action, list(_standing(action)))


def _standing(action: ActionStanding) -> Iterator[str]:
    def some(count: int) -> str:
        return "the whole run" if action.noun == "run" else counted(count, action.noun)

    if not action.matched:
        yield "Matches nothing."
        return
    such_as = ", such as " if action.matched > len(action.examples) else ": "
    examples = such_as + "; ".join(action.examples) if action.examples else ""
    yield f"Matches {some(action.matched)}{examples}."
    if action.won is not None:
        yield f"Wins for {some(action.won)}." if action.won else "Wins nowhere."
    for verb, rivals in ("Beats", action.beats), ("Yields to", action.yields_to):
        for one in rivals[:_MOST_RIVALS]:
            yield f"{verb} rule {one.rule} ({one.action}) for {some(one.count)}, by {one.ground}."
        if len(rivals) > _MOST_RIVALS:
            yield f"{verb} {counted(len(rivals) - _MOST_RIVALS, 'other rule')}."


def _settings(settings: Iterable[Setting]) -> list[str]:
    rows, defaults = [], []
    for setting in settings:
        first, *others = [f"rule {setting.rule}"] * bool(setting.rule) + [*setting.remarks] or [""]
        if first:
            rows += [(setting.name, setting.value, first), *(("", "", more) for more in others)]
        elif setting.value != "none":
            defaults.append(f"{setting.name} {setting.value}")
    return table(rows) + [f"By default: {', '.join(defaults)}."] * bool(defaults)


def _section(heading: str, lines: Sequence[str]) -> list[str]:
    return ["", heading, *(f"  {line}" for line in lines)] if lines else []
