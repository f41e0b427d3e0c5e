"""Answers a router that asks for a path."""

from trunkline.errors import InputError
from trunkline.routers.pcep.paths import find_path
from trunkline.routers.pcep.queries import Found, NoPath, Query
from trunkline.service.bookings.desk import Desk
from trunkline.service.refusals import Refused


def answer(desk: Desk, query: Query) -> Found | NoPath:
    """From the plan in force, its policy and the bookings. It reserves nothing."""
    try:
        with desk.lending(None) as book:
            return find_path(book, query)
    except (Refused, InputError) as error:
        return NoPath(str(error), unavailable=True)
