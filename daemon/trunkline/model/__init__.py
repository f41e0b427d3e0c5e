"""Immutable values. No I/O, and no import from the rest of Trunkline."""
