"""A difference between plans in a few lines, made from its JSON so that a client can print it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from trunkline.cli.terminal import table
from trunkline.model.units import format_bandwidth, format_percent
from trunkline.model.wording import counted

_Json = Mapping[str, Any]

_MOST_LINKS = 5
_MOST_RANGES = 3
_MOST_RULES = 12
_ABSENT = "-"


def difference_lines(difference: _Json) -> list[str]:
    news = [
        f"{word}: {'; '.join(names)}."
        for word, names in (
            ("New configurations", difference["new_periods"]),
            ("Configurations that are gone", difference["gone_periods"]),
        )
        if names
    ]
    paragraphs = [news]
    for period in difference["periods"]:
        old, new = period["name"]["old"], period["name"]["new"]
        heading = f"Period {new}: " if old == new else f"Period {new} (against {old}): "
        paragraphs += _period(period, heading if news or len(difference["periods"]) > 1 else "")
    return [line for paragraph in paragraphs if paragraph for line in (*paragraph, "")][:-1]


def _period(period: _Json, heading: str) -> list[list[str]]:
    summary = period["summary"]
    counts = [f"{summary[f'lsps_{how}']:,} {how}" for how in ("added", "removed", "resized")]
    same_lsps = all(count.startswith("0 ") for count in counts)
    unplaced = _both(summary["unplaced_mbps"], format_bandwidth)
    details = [_links(period["links"]), _ranges(period["class_ranges"]), _rules(period["rules"])]
    added, removed = (summary.get(f"backups_{how}", 0) for how in ("added", "removed"))
    if added or removed:
        details.insert(0, [f"Backups: {added:,} added, {removed:,} removed."])
    if same_lsps and unplaced[0] == unplaced[1] and not any(details):
        return [[f"{heading}No change."]]
    moved = "No traffic moves."
    if summary["trunks_moved"]:
        share, trunks = format_percent(summary["moved_share"]), summary["trunks_moved"]
        amount = format_bandwidth(summary["moved_mbps"])
        moved = f"Traffic moved: {amount} ({share}), in {counted(trunks, 'trunk')}."
    figures = [
        ("", "Before", "After"),
        ("Highest utilization", *_both(summary["max_utilization"], "{:.1%}".format)),
        ("Mean utilization", *_both(summary["mean_utilization"], "{:.1%}".format)),
        ("Unplaced", *unplaced),
        ("LSPs", *_both(summary["lsps"], "{:,}".format)),
    ]
    return [[f"{heading}LSPs: {', '.join(counts)}.", moved], table(figures, (1, 2)), *details]


def _both(pair: _Json, text: Callable[[Any], str]) -> list[str]:
    return [_ABSENT if pair[side] is None else text(pair[side]) for side in ("old", "new")]


def _links(links: Sequence[_Json]) -> list[str]:
    def row(link: _Json) -> list[str]:
        shares = zip(("old", "new"), _both(link["utilization"], "{:.1%}".format), strict=True)
        return [link["id"], *("down" if link["up"][side] is False else x for side, x in shares)]

    rows = list(map(row, links[:_MOST_LINKS]))
    return _some(["Link", "Before", "After"], rows, len(links), "link", right=(1, 2))


def _ranges(ranges: Sequence[_Json]) -> list[str]:
    def row(one: _Json) -> list[str]:
        least, most = (_both(one[key], format_bandwidth) for key in ("min_mbps", "max_mbps"))
        spans = (a if a == _ABSENT else f"{a} to {b}" for a, b in zip(least, most, strict=True))
        return [f"{one['class']} on {one['link']}", *spans]

    rows = list(map(row, ranges[:_MOST_RANGES]))
    return _some(["Class range", "Before", "After"], rows, len(ranges), "range")


def _rules(rules: Sequence[_Json]) -> list[str]:
    def urgency(rule: _Json) -> tuple[bool, bool]:
        outcome = rule["outcome"]
        return outcome["new"] != "failed", outcome["new"] == outcome["old"]

    rows = [
        [rule["name"], *_both(rule["outcome"], str), rule["detail"]["new"] or ""]
        for rule in sorted(rules, key=urgency)[:_MOST_RULES]
    ]
    return _some(["Rule", "Before", "After", "Detail"], rows, len(rules), "rule")


def _some(
    heading: list[str], rows: list[list[str]], count: int, noun: str, right: Sequence[int] = ()
) -> list[str]:
    more = [f"and {counted(count - len(rows), f'other {noun}')}"] if count > len(rows) else []
    return [*table([heading, *rows], right), *more] if rows else []
