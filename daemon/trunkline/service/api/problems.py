"""Every error that the API answers with, in one shape."""

from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from trunkline.errors import InputError
from trunkline.service.refusals import Busy, NotFound, Refused
from trunkline.service.store.database import StorageError
from trunkline.service.workers import WorkerFailed

_KINDS = {
    400: ("malformed", "The body cannot be parsed."),
    401: ("unauthorized", "The token is missing or unknown."),
    403: ("forbidden", "The token's role does not allow this."),
    404: ("not-found", "Something that the request names does not exist."),
    405: ("wrong-method", "The route does not take this method."),
    408: ("timeout", "The body arrived too slowly."),
    409: ("refused", "The request does not suit the daemon's present state."),
    413: ("too-large", "The body is over the limit."),
    422: ("bad-input", "A parameter, the body or an input is wrong."),
    429: ("busy", "Too much work of this kind is under way."),
    500: ("internal", "The daemon failed; its log says more."),
    503: ("unavailable", "There is no plan yet, or the daemon is stopping."),
    507: ("storage", "The state cannot be read or saved. Nothing has changed."),
}
_STATUSES = {NotFound: 404, Refused: 409, StorageError: 507, InputError: 422, WorkerFailed: 500}
_LONGEST_MESSAGE, _MOST_FAULTS = 20_000, 5


class Problem(BaseModel):
    error: str = Field(description="A word for programs, such as `not-found`.")
    message: str = Field(description="What is wrong and how to mend it, for people.")


def problem(status: int, message: str, headers: Mapping[str, str] | None = None) -> Response:
    text = message[:_LONGEST_MESSAGE].encode(errors="replace").decode()
    body = Problem(error=_KINDS.get(status, _KINDS[400])[0], message=text)
    return Response(body.model_dump_json(), status, headers, "application/json")


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """For the `responses` of a route."""
    return {status: {"model": Problem, "description": _KINDS[status][1]} for status in statuses}


def answer_errors(app: FastAPI) -> None:
    for kind in (*_STATUSES, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _answer)


async def _answer(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return problem(error.status_code, error.detail, error.headers)
    if isinstance(error, RequestValidationError):
        if isinstance(error.body, bytes):
            return problem(422, "send the body as JSON, with Content-Type: application/json")
        return problem(422, "; ".join(map(_fault, error.errors()[:_MOST_FAULTS])))
    status = next(status for kind, status in _STATUSES.items() if isinstance(error, kind))
    if isinstance(error, Busy):
        return problem(429, str(error), {"Retry-After": "2"})
    return problem(status, f"the work failed: {error}" if status == 500 else str(error))


def _fault(detail: Mapping[str, Any]) -> str:
    if detail["type"] == "json_invalid":
        return f"the body is not valid JSON, at character {detail['loc'][-1]}"
    place = ".".join(str(part)[:80] for part in detail["loc"][1:] or detail["loc"])
    return f"{place}: {detail['msg']}"
