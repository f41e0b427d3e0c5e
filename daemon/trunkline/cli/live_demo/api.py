"""The simulator's calls to its own daemon.

The commands' client will not do: it refuses plain HTTP to any address but loopback, and
`--listen` may name another address of this machine.
"""

import http.client
import json
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

_PATIENCE_S, _PAGE = 60, 1000


class NoAnswer(Exception):
    """The daemon is busy, is stopping, or refuses."""


@dataclass(frozen=True)
class Api:
    url: str
    token: str = field(repr=False)

    def call(self, route: str, body: object = None) -> Any:
        """With a body it is a POST."""
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        method, content = ("GET", None) if body is None else ("POST", json.dumps(body))
        connection = http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=_PATIENCE_S)
        try:
            with closing(connection):
                connection.request(method, f"/api/v1/{route}", content, headers)
                response = connection.getresponse()
                answer = json.load(response)
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise NoAnswer(str(error)) from None
        if response.status >= 300:
            raise NoAnswer(answer["message"])
        return answer

    def every(self, route: str) -> list[dict[str, Any]]:
        """All items of a list, from the start again if another plan comes between two pages."""
        first = self.call(f"{route}?limit={_PAGE}")
        items: list[dict[str, Any]] = first["items"]
        for offset in range(_PAGE, first["total"], _PAGE):
            page = self.call(f"{route}?limit={_PAGE}&offset={offset}")
            if (page.get("plan"), page["total"]) != (first.get("plan"), first["total"]):
                return self.every(route)
            items += page["items"]
        return items
