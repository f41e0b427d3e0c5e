"""The names of time zones that users may give."""

from functools import cache
from zoneinfo import available_timezones


@cache
def zone_names() -> dict[str, str]:
    """By their lower case. `localtime` would make a result depend on the machine."""
    return {name.casefold(): name for name in sorted(available_timezones() - {"localtime"})}
