"""Says when changed bookings call for a run."""

from datetime import datetime

from trunkline.service.bookings.register import Register, as_file, holding
from trunkline.service.view import View

_GATHER_S, _REST_S = 1.0, 10.0


class Replanning:
    """Changes that come close together make one run. Times are uptime."""

    def __init__(self, register: Register) -> None:
        self._seen = register
        self._due_s: float | None = None
        self._rest_until_s = 0.0
        self._has_asked = False

    def is_due(self, view: View, now: datetime, uptime_s: float, *, is_running: bool) -> bool:
        if self._has_asked and not is_running:
            self._has_asked, self._rest_until_s = False, uptime_s + _REST_S
        if view.bookings is self._seen:
            return False
        if self._due_s is None:
            self._due_s = uptime_s + _GATHER_S
        if is_running or uptime_s < max(self._due_s, self._rest_until_s):
            return False
        self._seen, self._due_s, newest = view.bookings, None, view.waiting or view.current
        planned = newest.files.get("bookings") if newest else None
        present = as_file(holding(view.bookings.by_name.values(), now))
        self._has_asked = (planned and planned.digest) != (present and present.digest)
        return self._has_asked
