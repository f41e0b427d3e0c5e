"""Changing the stored rules, and their history."""

from fastapi import APIRouter

router = APIRouter(tags=["policies"])
