"""Puts the routes together. A new resource is a module in `routes` and a name in the list here."""

from fastapi import Depends, FastAPI
from fastapi.security import HTTPBearer

from trunkline import __version__
from trunkline.service.api.backend import Backend
from trunkline.service.api.gate import PREFIX, Gate
from trunkline.service.api.problems import answer_errors, documented
from trunkline.service.api.routes import (
    bindings,
    bookings,
    console,
    control,
    decisions,
    demands,
    differences,
    failures,
    forecast,
    health,
    identity,
    lightpaths,
    link_history,
    links,
    lsps,
    maps,
    measurements,
    nodes,
    plans,
    policies,
    policy_files,
    requests,
    reserved_lsps,
    routers,
    status,
    tokens,
    trunks,
    what_if,
)
from trunkline.service.logs import Logger

_RESOURCES = (
    status,
    plans,
    differences,
    maps,
    trunks,
    lsps,
    reserved_lsps,
    bindings,
    routers,
    links,
    link_history,
    nodes,
    bookings,
    requests,
    lightpaths,
    measurements,
    policies,
    policy_files,
    demands,
    forecast,
    what_if,
    failures,
    decisions,
    control,
    identity,
    tokens,
)


def make_app(backend: Backend, log: Logger) -> FastAPI:
    app = FastAPI(
        title="Trunkline",
        version=__version__,
        description="A key's suffix is its unit, and a utilization or a share is a fraction.",
        # FastAPI's pages load scripts from other hosts.
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.backend = backend
    app.add_middleware(Gate, keyring=backend.keyring, log=log)
    answer_errors(app)
    app.include_router(health.router)
    app.include_router(console.router)
    # The gate has checked the token by then. This puts it in the OpenAPI document.
    token = Depends(HTTPBearer(scheme_name="token", auto_error=False))
    common = documented(401, 403, 413, 422)
    for resource in _RESOURCES:
        app.include_router(resource.router, prefix=PREFIX, dependencies=[token], responses=common)
    return app
