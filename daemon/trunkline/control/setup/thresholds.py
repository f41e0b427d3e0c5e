"""The traffic, in Mbit/s, above which a direct LSP or lightpath pays before the next event."""

import math

from trunkline.control.setup.pairs import Route
from trunkline.model.setup_costs import SetupCosts, SetupRates


def lsp_threshold(costs: SetupCosts, rates: SetupRates, hops: int) -> float:
    """(17). Infinite for one hop, where the default LSP is direct already."""
    saving = (hops - 1) * (costs.c_ip - costs.c_mpls)
    return _break_even(costs.lsp_signalling(hops) * rates.total, saving)


def lightpath_threshold(
    costs: SetupCosts, rates: SetupRates, fibres: int, wavelength_mbps: float
) -> float:
    """(19)"""
    outlay = _outlay(costs, rates, fibres, wavelength_mbps)
    return _break_even(outlay, (fibres - 1) * (costs.c_lambda - costs.c_opt))


def bypass_threshold(costs: SetupCosts, rates: SetupRates, route: Route) -> float:
    """(20): one direct lightpath, against a new one beside each that is full."""
    assert route.wavelength_mbps is not None
    full = [route.spans[at] for at in route.full]
    outlay = _outlay(costs, rates, route.fibres, route.wavelength_mbps) - sum(
        _outlay(costs, rates, fibres, route.wavelength_mbps) for fibres in full
    )
    saving = (len(route.spans) - 1) * (costs.c_lambda - costs.c_opt)
    return _break_even(outlay, saving + costs.c_cap * (route.fibres - sum(full)))


def exceeds(mbps: float, threshold: float) -> bool:
    """Traffic at the threshold does not exceed it, however 0.35 - 0.25 was rounded."""
    return mbps > threshold and not math.isclose(mbps, threshold, rel_tol=1e-9)


def _outlay(costs: SetupCosts, rates: SetupRates, fibres: int, wavelength_mbps: float) -> float:
    return costs.lightpath_signalling(fibres) * rates.total + costs.c_cap * wavelength_mbps * fibres


def _break_even(outlay: float, saving_per_mbps: float) -> float:
    if saving_per_mbps > 0:
        return outlay / saving_per_mbps
    return -math.inf if outlay < 0 and saving_per_mbps == 0 else math.inf
