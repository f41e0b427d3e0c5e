"""Where a chart's axes have their marks."""

import math
from datetime import UTC, datetime

_HOUR, _DAY = 3600, 86400
_TIME_STEPS_S = (1, 5, 15, 60, 300, 900, _HOUR, 3 * _HOUR, 6 * _HOUR, 12 * _HOUR, _DAY)
_MOST_TIMES, _MOST_STEPS = 8, 5


def value_marks(highest: float, least_step: float = 0.0) -> list[float]:
    """Round values from zero to at least `highest`."""
    rough = max((highest or 1.0) / _MOST_STEPS, least_step)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= rough)
    return [step * count for count in range(max(1, math.ceil(highest / step - 1e-9)) + 1)]


def count_marks(first: float, last: float) -> list[tuple[float, str]]:
    """Round whole numbers, each with its label."""
    step = round(value_marks(last - first, least_step=1)[1])
    return [(x, f"{x:,}") for x in range(math.ceil(first / step) * step, int(last) + 1, step)]


def time_marks(first_s: float, last_s: float) -> list[tuple[float, str]]:
    """Round times in UTC, each with its label."""
    rough = (last_s - first_s) / _MOST_TIMES
    step = next((x for x in _TIME_STEPS_S if x >= rough), math.ceil(rough / _DAY) * _DAY)

    def label(seconds: int) -> str:
        form = "%H:%M:%S" if step < 60 else "%H:%M" if seconds % _DAY else "%a %d %b"
        return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d" if step > _DAY else form)

    times = range(math.ceil(first_s / step) * step, math.floor(last_s) + 1, step)
    return [(seconds, label(seconds)) for seconds in times]
