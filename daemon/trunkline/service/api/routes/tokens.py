"""Tokens. Even listing them needs an admin token."""

from datetime import datetime

from fastapi import APIRouter, Response
from pydantic import Field

from trunkline.service.api.backend import Daemon, User
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import Body, Decision, Name, Shape
from trunkline.service.store.tokens import Role

router = APIRouter(tags=["tokens"])


class TokenRequest(Body):
    name: str = Field(
        pattern=r"^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$", description="Its user in the decision log."
    )
    role: Role = "read"


class Token(Shape):
    name: str
    role: Role
    created_at: datetime


class NewToken(Token):
    token: str = Field(description="The secret, which is shown only now.")


class TokenList(Shape):
    items: list[Token]


@router.get("/tokens")
async def list_tokens(daemon: Daemon) -> TokenList:
    """Every token, by name, without its secret."""
    by_name = sorted(daemon.keyring.tokens.items())
    return TokenList(items=[Token.model_validate(token) for _, token in by_name])


@router.post("/tokens", status_code=201, responses=documented(409, 507))
def create_token(response: Response, daemon: Daemon, user: User, body: TokenRequest) -> NewToken:
    """Makes a token."""
    token, secret = daemon.keyring.create(user, body.name, body.role)
    response.headers["Cache-Control"] = "no-store"
    return NewToken(name=token.name, role=token.role, created_at=token.created_at, token=secret)


@router.delete("/tokens/{name}", responses=documented(404, 409, 507))
def revoke_token(daemon: Daemon, user: User, name: Name) -> Decision:
    """The token stops working at once."""
    return Decision.model_validate(daemon.keyring.revoke(user, name))
