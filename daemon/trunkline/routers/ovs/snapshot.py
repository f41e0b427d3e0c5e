"""Reads what a switch holds, and tells ours from what others made."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from trunkline.routers.ovs.commands import Commands
from trunkline.routers.ovs.notes import Note, Owner, read_note
from trunkline.routers.ovs.openflow import (
    COOKIE,
    GROUP_IDS,
    Bucket,
    Flow,
    Group,
    Piece,
    Place,
    groups_named,
    place,
)

UNNAMED = "(flows that have lost their note)"
_DEFAULT_PRIORITY = 32768
_FLOW = re.compile(
    r"^ cookie=(\w+), duration=\S+ table=(\d+), n_packets=\S+ n_bytes=(\d+),(.*?) actions=(.*)$",
    re.MULTILINE,
)
_PORT = re.compile(r"^ (\d+)\((.*)\): addr:.*\n +config: +(.*)\n +state: +(.*)$", re.MULTILINE)


class Port(NamedTuple):
    number: int
    up: bool


@dataclass
class Snapshot:
    ports: dict[str, Port]
    pieces: dict[Owner, Piece] = field(default_factory=lambda: defaultdict(Piece))
    foreign_places: set[Place] = field(default_factory=set)
    group_ids: set[int] = field(default_factory=set)
    groups_that_others_use: set[int] = field(default_factory=set)


def take_snapshot(commands: Commands) -> Snapshot:
    found = Snapshot(read_ports(commands))
    for cookie, where, flow in read_flows(commands):
        if cookie == COOKIE:
            found.pieces[flow.note.owner if flow.note else UNNAMED].flows[where] = flow
        else:
            found.foreign_places.add(where)
            found.groups_that_others_use |= groups_named(flow.actions)
    for number, text in re.findall(r"^ group_id=(\d+),(.*)$", commands.ofctl("dump-groups"), re.M):
        found.group_ids.add(int(number))
        if int(number) in GROUP_IDS and (group := _our_group(text)):
            found.pieces[group.note.owner].groups[int(number)] = group
        else:
            found.groups_that_others_use |= groups_named(text)
    found.pieces = dict(found.pieces)
    return found


def read_ports(commands: Commands) -> dict[str, Port]:
    return {
        name: Port(int(number), "PORT_DOWN" not in config and "LIVE" in state)
        for number, name, config, state in _PORT.findall(commands.ofctl("dump-ports-desc"))
    }


def read_port_bytes(commands: Commands) -> dict[int, int]:
    sent = re.findall(
        r"^ +port +(\d+): rx .*\n +tx pkts=\S+ bytes=(\d+)", commands.ofctl("dump-ports"), re.M
    )
    return {int(number): int(count) for number, count in sent}


def read_flows(commands: Commands, *only: str) -> Iterator[tuple[int, Place, Flow]]:
    """Each with its cookie."""
    for cookie, table, sent, middle, actions in _FLOW.findall(commands.ofctl("dump-flows", *only)):
        # Ages and flags come first, each followed by a space. An empty match leaves only those.
        last = middle.rpartition(" ")[2]
        terms = [] if last.endswith(",") else last.split(",")
        priority = _DEFAULT_PRIORITY
        if terms and terms[0].startswith("priority="):
            priority = int(terms.pop(0).partition("=")[2])
        flow = Flow(*_split_note(actions), int(sent))
        yield int(cookie, 16), place(int(table), priority, *terms), flow


def _split_note(actions: str) -> tuple[Note | None, str]:
    found = re.match(r"note:([0-9a-f.]+),?", actions)
    return (read_note(found[1]), actions[found.end() :]) if found else (None, actions)


def _our_group(text: str) -> Group | None:
    """One bucket with our note makes it ours. A bucket that was slipped in is then drift."""
    kind, *texts = text.split(",bucket=")
    read = []
    for bucket in texts:
        options, _, actions = bucket.partition("actions=")
        terms = {term for term in options.split(",") if term and not term.startswith("bucket_id")}
        read.append((frozenset(terms), *_split_note(actions)))
    if (ours := next((note for _, note, _ in read if note), None)) is None:
        return None
    blank = Note(ours.owner, ours.part)
    return Group(kind, tuple(Bucket(note or blank, terms, rest) for terms, note, rest in read))
