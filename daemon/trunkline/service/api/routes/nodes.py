"""Marking nodes as down or up."""

from fastapi import APIRouter
from pydantic import Field

from trunkline.service.api.backend import Daemon, User
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import Body, Decision, Name, Repair

router = APIRouter(tags=["nodes"])


class NodeNames(Body):
    nodes: list[Name] = Field(min_length=1)


class NodeRepair(NodeNames, Repair):
    pass


@router.post("/nodes/down", responses=documented(404, 409, 507))
def mark_nodes_down(daemon: Daemon, user: User, body: NodeNames) -> Decision:
    """Takes all links of these nodes out of use, which leaves their own traffic unplaced."""
    decision = daemon.controller.set_nodes(user, frozenset(body.nodes), up=False)
    return Decision.model_validate(decision)


@router.post("/nodes/up", responses=documented(404, 409, 507))
def mark_nodes_up(daemon: Daemon, user: User, body: NodeRepair) -> Decision:
    """Uses their links again after the hold-down, except those that are down themselves."""
    decision = daemon.controller.set_nodes(user, frozenset(body.nodes), up=True, at_once=body.now)
    return Decision.model_validate(decision)
