"""Sends a stored file: packed as it is where the client allows, and not at all if it has it."""

import re
from typing import Any

from fastapi import Request, Response
from fastapi.responses import StreamingResponse

from trunkline.service.store.files import StoredFile

_CHUNK_BYTES = 2**20


def download(request: Request, file: StoredFile, media_type: str) -> Response:
    # Weak, because the packed and the plain form share it.
    headers = {"ETag": f'W/"{file.digest}"', "Vary": "Accept-Encoding"}
    known = request.headers.get("if-none-match", "")
    if known == "*" or f'"{file.digest}"' in known:
        return Response(status_code=304, headers=headers)
    if not _accepts_gzip(request.headers.get("accept-encoding", "")):
        return StreamingResponse(file.chunks(), headers=headers, media_type=media_type)
    packed = file.packed
    chunks = (packed[at : at + _CHUNK_BYTES] for at in range(0, len(packed), _CHUNK_BYTES))
    headers |= {"Content-Encoding": "gzip", "Content-Length": str(len(packed))}
    return StreamingResponse(chunks, headers=headers, media_type=media_type)


def described(description: str, *media_types: str) -> dict[int | str, dict[str, Any]]:
    """For the `responses` of a route."""
    content = {
        kind: {"schema": {"type": "object"} if "json" in kind else {}} for kind in media_types
    }
    return {
        200: {"description": description, "content": content},
        304: {"description": "It has the ETag in If-None-Match."},
    }


def _accepts_gzip(header: str) -> bool:
    codings = header.lower().replace(" ", "").split(",")
    return any(re.fullmatch(r"gzip(;q=[0.]*[1-9][0-9.]*)?", one[:20]) for one in codings)
