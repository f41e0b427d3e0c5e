"""Benchmarks, each beside its peer. Run with `make bench`."""
