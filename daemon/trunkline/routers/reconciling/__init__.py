"""Brings routers to what is wanted. Only `reconciler` has threads and a clock."""
