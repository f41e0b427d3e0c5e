"""A replay in a few lines, for the terminal and the report alike."""

from collections import Counter

from trunkline.model.units import format_bandwidth
from trunkline.model.wording import counted
from trunkline.replay.result import Figures, Replay


def extent(replay: Replay) -> str:
    first, last = replay.timeline.start(0), replay.timeline.end(-1)
    samples = counted(len(replay.samples), "sample")
    return f"{samples} from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC."


def comparison(replay: Replay) -> list[tuple[str, ...]]:
    """A table, with its heading first."""

    def column(heading: str, figures: Figures) -> list[str]:
        ratio = figures.mean_ratio_to_optimum
        cells = [f"{figures.mean_max_utilization:.1%}", f"{figures.peak_utilization:.1%}"]
        cells.append(f"{figures.overloaded_samples:,}")
        return [heading, *cells, *([] if ratio is None else [f"{ratio:.3f}"])]

    labels = ["", "Busiest link, mean", "Busiest link, peak", "Overloaded samples"]
    columns = [column("Shortest paths", replay.baseline), column("Trunkline", replay.trunkline)]
    if replay.optimum:
        columns.append(column("Optimum", replay.optimum))
    return list(zip([*labels, "Times the optimum"], *columns, strict=False))


def activity(replay: Replay) -> list[str]:
    changed = counted(sum(sample.changes > 0 for sample in replay.samples), "sample")
    kinds = Counter(decision.kind for decision in replay.decisions)
    tally = ", ".join(f"{count:,} {kind}" for kind, count in kinds.most_common())
    changes = f"{counted(replay.changes, 'change')} in {changed}" if replay.changes else "No change"
    lines = [f"{changes}. Decisions: {tally}."]
    reserved, above = replay.mean_reserved_mbps, replay.mean_above_reservation_mbps
    resizes = f", with {counted(replay.resizes, 'resize')}" if replay.resizes else ""
    lines.append(
        f"On average {format_bandwidth(reserved)} was reserved, and {format_bandwidth(above)}"
        f" of traffic was above its reservation{resizes}."
    )
    if lost := [sample.lost_mbps for sample in replay.samples if sample.lost_mbps]:
        most = format_bandwidth(max(lost))
        lines.append(f"Up to {most} had no path and was lost, in {counted(len(lost), 'sample')}.")
    return lines
