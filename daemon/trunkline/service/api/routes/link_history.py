"""A link's measured load over time."""

from fastapi import APIRouter

router = APIRouter(tags=["links"])
