"""`make lab` and `make lab-remove`"""

import os
import select
import shutil
import signal
import sys
import termios
import time
import tty
from contextlib import ExitStack, suppress

import click

from lab.estate import remove_abandoned
from lab.network import Lab
from lab.playground import KEYS, Playground
from lab.site import NETWORK, Site
from lab.system import LabError, obstacle
from lab.view import decisions, network_lines
from trunkline.errors import InputError

_ENDINGS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
_TOUR, _TOUR_STEP_SECONDS = "ssccpr", 7
_HOME, _CLEAR_LINE, _CLEAR_REST = "\x1b[H", "\x1b[K", "\x1b[J"
_OWN_SCREEN, _FORMER_SCREEN = "\x1b[?1049h", "\x1b[?1049l"


class _Failure(click.ClickException):
    exit_code = 2


@click.group(invoke_without_command=True)
@click.pass_context
def main(context: click.Context) -> None:
    """Run six Open vSwitch routers under the daemon, with traffic, until Ctrl-C.

    Without a terminal, take a tour of what can be done, and end.
    """
    if reason := obstacle():
        raise _Failure(reason)
    if context.invoked_subcommand:
        return
    for ending in _ENDINGS:
        signal.signal(ending, _end)
    try:
        with suppress(KeyboardInterrupt), ExitStack() as stack:
            _play(stack)
    except (LabError, InputError) as error:
        raise _Failure(str(error)) from None
    with suppress(OSError):  # The terminal may be what has gone.
        click.echo("The lab is removed.")


@main.command()
def remove() -> None:
    """Remove what is left of labs that were killed."""
    removed = remove_abandoned()
    click.echo(f"Removed {', '.join(removed)}." if removed else "No lab was left behind.")


def _play(stack: ExitStack) -> None:
    click.echo("Starting six routers...")
    site = Site(stack.enter_context(Lab(NETWORK)))
    click.echo("Starting the daemon. Its first run on a machine compiles the solver...")
    site.start()
    playground = Playground(site, stack)
    if sys.stdin.isatty() and sys.stdout.isatty():
        _watch(playground, stack)
    else:
        _tour(playground)


def _watch(playground: Playground, stack: ExitStack) -> None:
    site, keyboard = playground.site, sys.stdin.fileno()
    stack.callback(_restore_terminal, keyboard, termios.tcgetattr(keyboard))
    tty.setcbreak(keyboard)
    click.echo(_OWN_SCREEN, nl=False)
    keys = "  ".join(f"[{key}] {action.meaning}" for key, action in KEYS.items())
    news = "Press a key."
    while True:
        width, height = shutil.get_terminal_size()
        lines = [f"{keys}  [q] quit", f"Edit {site.folder}/policies/lab.policy at will.", news]
        lines += network_lines(playground)
        lines += [line for _, line in decisions(site)][-max(1, height - len(lines)) :]
        shown = f"{_CLEAR_LINE}\n".join(line[: width - 1] for line in lines[:height])
        click.echo(f"{_HOME}{shown}{_CLEAR_REST}", nl=False)
        if select.select([keyboard], [], [], 1)[0]:
            key = os.read(keyboard, 1).decode(errors="replace").lower()
            if key in ("q", ""):
                return
            if key in KEYS:
                news = KEYS[key].act(playground)


def _tour(playground: Playground) -> None:
    click.echo("There is no terminal, so here is a tour. In a terminal, keys take these steps.")
    told = 0
    for key in [None, *_TOUR]:
        click.echo(f"\n=== {KEYS[key].act(playground) if key else 'Traffic flows as planned.'}")
        time.sleep(_TOUR_STEP_SECONDS)
        news = [entry for entry in decisions(playground.site) if entry[0] > told]
        told = max([told, *(number for number, _ in news)])
        click.echo("\n".join([*network_lines(playground), *(line for _, line in news)]))


def _restore_terminal(keyboard: int, mode: list[int | list[bytes | int]]) -> None:
    with suppress(OSError, termios.error):
        termios.tcsetattr(keyboard, termios.TCSAFLUSH, mode)
        click.echo(_FORMER_SCREEN, nl=False)


def _end(*_: object) -> None:
    for ending in _ENDINGS:  # A second Ctrl-C must not stop the removal.
        signal.signal(ending, signal.SIG_IGN)
    raise KeyboardInterrupt


if __name__ == "__main__":
    main()
