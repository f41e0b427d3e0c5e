"""The paper's off-line problem (3) to (9), in HiGHS: all requests are routed at once.

The program has a variable for each link that a request may use on its way to each egress, and one
for each egress. Then come each link's peak utilization, which is v / C, and c_max.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trunkline.admission.account import Account, Given, Need
from trunkline.admission.constraints import Constrainer, Constraints
from trunkline.admission.program import Program
from trunkline.admission.search import Graph
from trunkline.errors import InputError
from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.booking import Booking, Request
from trunkline.model.units import quoted

MAX_COEFFICIENTS = 10_000_000


class Usage(NamedTuple):
    """The highest and the mean of the links' peak utilizations."""

    c_max: float
    c_mean: float

    @staticmethod
    def of(account: Account) -> "Usage":
        real = account.capacity > 0
        shares = account.total.max(axis=0)[real] / account.capacity[real]
        return Usage(float(shares.max(initial=0)), float(shares.sum() / max(len(shares), 1)))

    def objective(self, alpha: float) -> float:
        return alpha * self.c_max + (1 - alpha) * self.c_mean


@dataclass(frozen=True)
class Solution:
    status: str
    """`optimal`, `time-limit` or `infeasible`."""
    usage: Usage | None = None
    bookings: tuple[Booking, ...] = ()


class _Candidate(NamedTuple):
    request: Request
    constraints: Constraints
    chosen: int
    """The variable for the egress. Those for the links follow it."""
    links: Ints


class OfflineProblem:
    """Raises InputError if it is too large, or has protection or class limits."""

    def __init__(self, given: Given, requests: Sequence[Request], alpha: float) -> None:
        self._given, self._requests = given, requests
        account, constrain = Account(given, requests), Constrainer(given)
        self._real: Bools = account.capacity > 0
        slots, links = account.total.shape
        if sum(len(x.egresses) for x in requests) * links * (slots + 2) > MAX_COEFFICIENTS:
            raise InputError(
                f"the off-line problem of {len(requests):,} requests, {links:,} links and "
                f"{slots:,} time slots is over the limit of {MAX_COEFFICIENTS:,} coefficients"
            )
        self._program = program = Program()
        self._peak = program.variables(links, cost=(1 - alpha) / max(self._real.sum(), 1))
        highest = program.variables(1, cost=alpha)
        rows = program.rows(links, upper=0.0) + np.arange(links)  # (7)
        program.put(rows, self._peak + np.arange(links), 1.0)
        program.put(rows, highest, -1.0)
        # (4) and (5). The bound of 1 on every variable is (6).
        self._scale = np.divide(1.0, account.capacity, out=np.zeros(links), where=self._real)
        first = program.rows(slots * links, upper=-(account.total * self._scale).ravel())
        self._load_rows = first + np.arange(slots * links).reshape(slots, links)
        program.put(self._load_rows, self._peak + np.arange(links), -1.0)
        self._candidates: list[_Candidate] = []
        for request in requests:
            need = account.need(request)
            options = constrain(account, need)
            if any(x.protection for x in options) or account.limits_for(request).bind:
                raise InputError(
                    f"request {quoted(request.name)} is protected or under class limits, which "
                    "the off-line problem does not have; leave those out, or do not ask for it"
                )
            one_egress = program.rows(1, lower=1.0, upper=1.0)
            for option in options:
                program.put(one_egress, self._add(need, option), 1.0)

    def relaxation(self, seconds: float) -> Solution:
        """With flows that may split. No routing has a lower objective than an optimal one."""
        status, values = self._program.solve(seconds, integral=False)
        if status != "optimal" or values is None:
            return Solution(status)
        account = Account(self._given, self._requests)
        for one in self._candidates:
            need = account.need(one.request)
            account.total[need.life, one.links] += need.bits[:, None] * _flows(one, values)
        return Solution(status, Usage.of(account))

    def routing(self, seconds: float) -> Solution:
        """With one path for each request: the best that is found in the time."""
        status, values = self._program.solve(seconds, integral=True)
        if values is None:
            return Solution(status)
        network, account = self._given.network, Account(self._given, self._requests)
        graph, bookings = Graph(network), []
        for one in (one for one in self._candidates if values[one.chosen] > 0.5):
            # A solution may add loops that cost nothing. The search leaves them out.
            used = np.isin(np.arange(len(network.links)), one.links[_flows(one, values) > 0.5])
            (path,) = (
                one.constraints._replace(bounds=()).search(graph, np.ones(len(used)), used) or ()
            )
            bookings.append(Booking(one.request, tuple(network.links[link].id for link in path)))
            account.add(bookings[-1])
        return Solution(status, Usage.of(account), tuple(bookings))

    def _add(self, need: Need, option: Constraints) -> int:
        network, program = self._given.network, self._program
        tails, heads = network.sources, network.targets
        useful = (heads != option.source) & (tails != option.target) & (tails != heads)
        links = np.flatnonzero(option.allowed(useful & (self._real | ~need.bits.any())))
        chosen = program.variables(1 + len(links), whole=True)  # (9)
        flows = chosen + 1 + np.arange(len(links))
        node = program.rows(len(network.nodes), lower=0.0, upper=0.0)  # (3)
        program.put(node + tails[links], flows, 1.0)
        program.put(node + heads[links], flows, -1.0)
        program.put(node + np.array([option.source, option.target]), chosen, np.array([-1.0, 1.0]))
        shares = need.bits[:, None] * self._scale[links]
        program.put(self._load_rows[need.life, links], flows, shares)
        for per_link, most in option.limits(network):
            unit = most if 0 < most < np.inf else 1.0
            program.put(program.rows(1, upper=most / unit), flows, per_link[links] / unit)
        self._candidates.append(_Candidate(need.request, option, chosen, links))
        return chosen


def _flows(candidate: _Candidate, values: Floats) -> Floats:
    return values[candidate.chosen + 1 :][: len(candidate.links)]
