"""The options with which a command finds the daemon."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any
from urllib.parse import quote

import click

from trunkline.cli import exit_status
from trunkline.cli.options import FILE

PLAN_NUMBER = click.IntRange(min=1)
_PAGE = 1000


@dataclass(frozen=True)
class Remote:
    """The daemon, as far as the options say where it is."""

    config: Path | None
    url: str | None
    token_file: Path | None
    ca_file: Path | None
    timeout: int | None
    as_json: bool

    def call(self, method: str, path: str, body: object = None, timeout_s: float = 60) -> Any:
        """The answer's JSON. `path` is under /api/v1/. Raises InputError."""
        from trunkline.cli.client.connection import call
        from trunkline.cli.client.discovery import discover

        endpoint = discover(self.config, self.url, self.token_file, self.ca_file)
        return call(endpoint, method, path, body, self.timeout or timeout_s)

    def show(self, answer: object, *lines: str) -> None:
        """Prints the lines, or with --json the answer."""
        import json

        from trunkline.cli.terminal import show

        show(*(json.dumps(answer, indent=2).split("\n") if self.as_json else lines))

    def decide(self, method: str, path: str, body: object = None) -> None:
        """Asks for a change, and prints the daemon's decision."""
        decision = self.call(method, path, body)
        self.show(decision, decision["text"])

    def every(self, path: str) -> dict[str, Any]:
        """All the pages of a list, as one."""
        items: list[Any] = []
        while True:
            page = self.call("GET", f"{path}?limit={_PAGE}&offset={len(items)}")
            items += page["items"]
            if len(page["items"]) < _PAGE:
                return {**page, "total": len(items), "items": items}

    def seek_admission(self, method: str, path: str, body: object) -> Any:
        """As `call`, but if there is no room it says why and ends the command."""
        from trunkline.cli.client.connection import Declined

        try:
            return self.call(method, path, body)
        except Declined as error:
            if error.answer.get("error") != "not-admitted":
                raise
            self.show(error.answer, f"Not admitted: {error.message}")
            raise click.exceptions.Exit(exit_status.INCOMPLETE) from None


def item_path(resource: str, name: str) -> str:
    return f"{resource}/{quote(name, safe='', errors='replace')}"


now_option = click.option("--now", is_flag=True, help="Skip the hold-down, or what is left of it.")

_OPTIONS = (
    click.option(
        "-c",
        "--config",
        type=FILE,
        metavar="FILE",
        help="The daemon's configuration. [default: ./trunkline.toml, then "
        "/etc/trunkline/trunkline.toml]",
    ),
    click.option("--url", metavar="URL", help="The daemon's address. [env: TRUNKLINE_URL]"),
    click.option(
        "--token-file", type=FILE, metavar="FILE", help="Holds a token. [env: TRUNKLINE_TOKEN]"
    ),
    click.option("--ca-file", type=FILE, metavar="FILE", help="The certificates to trust, in PEM."),
    click.option(
        "--timeout",
        type=click.IntRange(1, 86_400),
        metavar="SECONDS",
        help="How long to wait for the answer.",
    ),
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
)


def with_remote(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and passes them to the command as its first argument."""

    @functools.wraps(command)
    def calling(**options: Any) -> None:
        remote = Remote(**{field.name: options.pop(field.name) for field in fields(Remote)})
        command(remote, **options)

    decorated: Callable[..., None] = calling
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
