"""Requests, bookings and refusals as JSON values, for files, the store and the API."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from trunkline.errors import InputError, nearest
from trunkline.formats.names import parse_name
from trunkline.formats.request_fields import (
    parse_date,
    parse_protection,
    parse_zone,
    require_a_window,
)
from trunkline.model.booking import Booking, Purpose, Refusal, Request
from trunkline.model.classes import DEFAULT_CLASS, canonical_class
from trunkline.model.profile import parse_profile
from trunkline.model.units import LARGEST, quoted

FORMAT = 1

T = TypeVar("T")

_REQUIRED = ("name", "from", "to", "profile")
_KEYS = (*_REQUIRED, "class", "time_zone", "first_date", "last_date", "protect", "max_delay_ms")


def request_to_json(request: Request) -> dict[str, Any]:
    """Optional fields that are not set are left out."""
    fields = {
        "name": request.name,
        "from": request.ingress,
        "to": list(request.egresses),
        "profile": str(request.profile),
        "class": request.traffic_class,
        "time_zone": request.time_zone,
        "first_date": request.first_date and request.first_date.isoformat(),
        "last_date": request.last_date and request.last_date.isoformat(),
        "protect": request.protect and request.protect.value,
        "max_delay_ms": request.max_delay_ms if request.max_delay_ms < math.inf else None,
    }
    return {key: value for key, value in fields.items() if value is not None}


def booking_to_json(booking: Booking) -> dict[str, Any]:
    purpose = booking.request.purpose
    kind = {} if purpose is Purpose.BOOKING else {"kind": purpose.value}
    return {"format": FORMAT, **kind, **request_to_json(booking.request), **_route(booking)}


def result_to_json(result: Booking | Refusal) -> dict[str, Any]:
    """The answer to a request. Every key is there, whichever it is."""
    refusal = result if isinstance(result, Refusal) else None
    shortage = refusal and refusal.shortage
    return {
        "name": result.request.name,
        "admitted": refusal is None,
        **_route(result if isinstance(result, Booking) else Booking(result.request, ())),
        "reason": result.reason,
        "rule": refusal and refusal.rule,
        "shortage": shortage
        and {"link": shortage.link, "hours": shortage.hours, "most_mbps": shortage.most_mbps},
    }


def request_from_json(value: object, time_zone: str = "UTC") -> Request:
    """`time_zone` is for a request that gives none. Raises InputError, also for an unknown key."""
    fields = _object(value)
    for key in fields.keys() - _KEYS:
        guess = nearest(key[:100], _KEYS)
        mend = f"did you mean '{guess}'?" if guess else "remove it"
        raise InputError(f"a request has no field {quoted(key)}; {mend}")
    request = _request(fields, time_zone)
    try:
        require_a_window(request)
    except ValueError as error:
        raise InputError(str(error)) from None
    return request


def booking_from_json(value: object) -> Booking:
    """Raises InputError. Keys that a later release added are passed over."""
    fields = _object(value)
    if fields.get("format") != FORMAT:
        raise InputError(f"this booking is not of format {FORMAT}; use the release that wrote it")
    return Booking(
        replace(_request(fields, "UTC"), purpose=_field(fields, "kind", Purpose, Purpose.BOOKING)),
        _texts(fields, "links"),
        _texts(fields, "protection_links"),
        _field(fields, "reason", str, None),
    )


def _route(booking: Booking) -> dict[str, Any]:
    links, protection = list(booking.links), list(booking.protection)
    return {"links": links, "protection_links": protection, "reason": booking.reason}


def _request(fields: Mapping[str, Any], time_zone: str) -> Request:
    for key in _REQUIRED:
        if fields.get(key) is None:
            raise InputError(f"'{key}' is missing; add it")
    delay = fields.get("max_delay_ms")
    if delay is not None and not (type(delay) in (int, float) and 0 <= delay <= LARGEST):
        raise InputError("max_delay_ms: write a number of milliseconds, from zero")
    egresses = (fields["to"],) if isinstance(fields["to"], str) else _texts(fields, "to")
    try:
        return Request(
            _parsed("name", fields["name"], parse_name),
            _parsed("from", fields["from"], parse_name),
            tuple(dict.fromkeys(_parsed("to", name, parse_name) for name in egresses)),
            _parsed("profile", fields["profile"], parse_profile),
            canonical_class(_field(fields, "class", parse_name, DEFAULT_CLASS)),
            _field(fields, "time_zone", parse_zone, time_zone),
            _field(fields, "first_date", parse_date, None),
            _field(fields, "last_date", parse_date, None),
            _field(fields, "protect", parse_protection, None),
            math.inf if delay is None else float(delay),
        )
    except ValueError as error:
        raise InputError(str(error)) from None


def _object(value: object) -> Mapping[str, Any]:
    if not isinstance(value, dict):
        raise InputError("a request is an object with name, from, to and profile; write one")
    return value


def _field(fields: Mapping[str, Any], key: str, parse: Callable[[str], T], default: T) -> T:
    return default if fields.get(key) is None else _parsed(key, fields[key], parse)


def _parsed(key: str, value: object, parse: Callable[[str], T]) -> T:
    if not isinstance(value, str):
        raise InputError(f"{key}: this is not text; put it in quotes")
    try:
        return parse(value)
    except ValueError as error:
        raise InputError(f"{key}: {error}") from None


def _texts(fields: Mapping[str, Any], key: str) -> tuple[str, ...]:
    items = fields.get(key, [])
    if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
        raise InputError(f"{key}: this is not a list of texts; write one")
    return tuple(items)
