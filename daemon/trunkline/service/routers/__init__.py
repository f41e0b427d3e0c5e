"""Keeps the routers at what is in force, and reads their counters."""
