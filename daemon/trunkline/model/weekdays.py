"""Days of the week, as policies and profiles write them. Monday is 0."""

EVERY_DAY = tuple(range(7))

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def day_range(text: str) -> list[int]:
    """`Sat`, `Sunday`, `Mon-Fri` or `Fri-Mon`. Empty if it is none of these."""
    words = [word.strip() for word in text.lower().split("-")]
    ends = [day for x in words for day in EVERY_DAY if len(x) > 2 and _NAMES[day].startswith(x)]
    if not len(ends) == len(words) <= 2:
        return []
    return [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
