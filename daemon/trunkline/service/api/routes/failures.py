"""The ranked failure sweep."""

from fastapi import APIRouter

router = APIRouter(tags=["what-if"])
