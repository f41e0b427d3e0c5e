"""Wavelength assignment without converters."""

from collections.abc import Collection, Iterable


def first_fit(taken: Iterable[Collection[int]], wavelengths: int) -> int | None:
    """The lowest wavelength that is free on every fibre, given those taken on each.

    Wavelength 0 is never free: it holds the fibre's default lightpath.
    """
    used = set[int]().union(*taken)
    return next((one for one in range(1, wavelengths) if one not in used), None)
