"""The network as a drawing."""

from fastapi import APIRouter

router = APIRouter(tags=["map"])
