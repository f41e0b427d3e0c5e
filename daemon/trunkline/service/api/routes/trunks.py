"""Trunks, and why they take their paths."""

from fastapi import APIRouter

router = APIRouter(tags=["trunks"])
