"""Checks the token and then the size of the body, before any route sees a request.

As middleware, it also covers routes that are added later, and it runs before FastAPI reads a body.
"""

import asyncio

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from trunkline.monitoring.pushed import MAX_BODY_BYTES
from trunkline.service.api.keyring import Keyring
from trunkline.service.api.problems import problem
from trunkline.service.logs import Logger

PREFIX = "/api/v1"

_PUSH_ROUTE = "/measurements"
_BODY_MIB = 1
_LARGER_BODY_MIB = {
    "/demands": 32,
    "/what-if": 32,
    "/policies/check": 8,
    "/policies/try": 32,
    "/policies/apply": 32,
    _PUSH_ROUTE: MAX_BODY_BYTES // 2**20,
}
_BODY_WITHIN_S = 120


class Gate:
    def __init__(self, app: ASGIApp, keyring: Keyring, log: Logger) -> None:
        self._app, self._keyring, self._log = app, keyring, log

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_answered = False

        async def sending(message: Message) -> None:
            nonlocal has_answered
            has_answered = True
            await send(message)

        try:
            if scope["path"].startswith(f"{PREFIX}/"):
                route = scope["path"].removeprefix(PREFIX)
                scope["user"] = self._user(scope, route)
                limit_mib = _LARGER_BODY_MIB.get(route, _BODY_MIB)
                receive = _replaying(await _body(Request(scope, receive), limit_mib), receive)
            await self._app(scope, receive, sending)
            return
        except ClientDisconnect:
            return
        except HTTPException as error:
            answer = problem(error.status_code, error.detail, error.headers)
        except asyncio.CancelledError:  # Only the server cancels a request, when it stops.
            answer = problem(503, "the daemon is stopping")
        except Exception as error:
            self._log.error(f"A request for {scope['path']} failed: {error!r}", exc_info=True)
            answer = problem(500, "the daemon failed to answer; its log says why")
        if not has_answered:
            await answer(scope, receive, send)

    def _user(self, scope: Scope, route: str) -> str:
        scheme, _, secret = Headers(scope=scope).get("authorization", "").partition(" ")
        token = self._keyring.holder_of(secret.strip()) if scheme.lower() == "bearer" else None
        if token is None:
            why = "the token is unknown or revoked" if secret else "there is no token"
            advice = "send a valid one as Authorization: Bearer TOKEN"
            raise HTTPException(401, f"{why}; {advice}", {"WWW-Authenticate": "Bearer"})
        only_reads = scope["method"] in ("GET", "HEAD") and not route.startswith("/tokens")
        pushes = (scope["method"], route) == ("POST", _PUSH_ROUTE)
        if not {"admin": True, "read": only_reads, "push": pushes}.get(token.role):
            message = f"the token {token.name} may only {token.role}; use an admin token"
            raise HTTPException(403, message)
        return token.name


async def _body(request: Request, limit_mib: int) -> bytes:
    limit, body = limit_mib * 2**20, bytearray()
    too_large = HTTPException(413, f"the body is over this route's limit of {limit_mib} MiB")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    try:
        async with asyncio.timeout(_BODY_WITHIN_S):
            async for chunk in request.stream():
                body += chunk
                if len(body) > limit:
                    raise too_large
    except TimeoutError:
        raise HTTPException(408, f"the body did not arrive within {_BODY_WITHIN_S} s") from None
    return bytes(body)


def _replaying(body: bytes, receive: Receive) -> Receive:
    unread: list[Message] = [{"type": "http.request", "body": body}]

    async def replay() -> Message:
        return unread.pop() if unread else await receive()

    return replay
