"""Paths, policies and probes for the tests of a daemon on the lab's six routers."""

import re
from contextlib import contextmanager
from itertools import pairwise

from lab.traffic import Stream

ENDS = "London", "Frankfurt"


def links(*nodes):
    return tuple(f"{near}->{far}" for near, far in pairwise(nodes))


NORTH = links("London", "Amsterdam", "Frankfurt")
MIDDLE = links("London", "Brussels", "Frankfurt")
SOUTH = links("London", "Paris", "Zurich", "Frankfurt")
SCENIC = links("London", "Paris", "Brussels", "Amsterdam", "Frankfurt")
USUAL = """
Rule voice: If OA=EF then SetupLSP London-Amsterdam-Frankfurt 400kbps
If OA=EF then Protect Link, Allocate min 25%
Rule scenic: If OA=BE then SetupLSP London-Paris-Brussels-Amsterdam-Frankfurt 100kbps
If Source=192.0.2.0/24 then UseLSP scenic
Set HoldDown 1s
"""
ALL_NORTH = """
Rule voice: If OA=EF then SetupLSP London-Amsterdam-Frankfurt 400kbps, Allocate min 25%
If OA=BE then Avoid Node Paris, Avoid Node Brussels
"""
ALL_SOUTH = """
Rule voice: If OA=EF then SetupLSP London-Paris-Zurich-Frankfurt 400kbps
If OA=BE then Avoid Node Amsterdam, Avoid Node Brussels
"""
POLICY = "policies/lab.policy"


def use(site, policy):
    if (site.folder / POLICY).read_text() != policy:
        site.change(POLICY, policy)


def probe(site, count=100, ends=ENDS, **options):
    return Stream(
        site.lab, *ends, count=count, flows=count, size=64, mbps=0.25, **options
    ).complete()


@contextmanager
def untouched_by_the_daemon(switch):
    """Gives the switch a flow, a group and a queue of somebody else's, which must stay as made."""

    def theirs():
        groups = re.findall(r"group_id=7,.*", switch.ofctl("dump-groups"))
        flows = switch.ofctl("dump-flows", "--no-stats", "cookie=7/-1").splitlines()
        return flows, groups, switch.run("tc", "qdisc", "show", "dev", "edge").splitlines()

    switch.ofctl("add-group", "group_id=7,type=all,bucket=output:1")
    switch.ofctl("add-flow", "cookie=7,priority=9,mpls,mpls_label=77,actions=group:7")
    switch.run("tc", "qdisc", "add", "dev", "edge", "root", "handle", "7:", "pfifo", "limit", "999")
    try:
        before = theirs()
        assert list(map(len, before)) == [1, 1, 1]
        yield
        assert theirs() == before
    finally:
        switch.ofctl("del-groups", "group_id=7")  # Its flow goes with it.
        switch.run("tc", "qdisc", "delete", "dev", "edge", "root")
