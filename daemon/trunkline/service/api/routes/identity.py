"""Whose token a request has, so that a client can offer only what it may do."""

from fastapi import APIRouter, HTTPException

from trunkline.service.api.backend import Daemon, User
from trunkline.service.api.shapes import Shape
from trunkline.service.store.tokens import Role

router = APIRouter(tags=["tokens"])


class Identity(Shape):
    name: str
    role: Role


@router.get("/identity")
async def get_identity(daemon: Daemon, user: User) -> Identity:
    """The name and role of the token that asks."""
    if (token := daemon.keyring.tokens.get(user)) is None:
        raise HTTPException(401, "the token has just been revoked")
    return Identity.model_validate(token)
