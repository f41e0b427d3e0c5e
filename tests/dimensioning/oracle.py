"""Exact answers for small problems: every allowed path is listed, and HiGHS picks the flows."""

import numpy as np
from scipy.optimize import linprog


def allowed_paths(problem, trunk):
    network, trunks = problem.network, problem.trunks
    usable = problem.usable[problem.mask[trunk]]

    def extend(node, path, seen):
        if node == trunks.target[trunk]:
            yield path
            return
        for index, link in enumerate(network.links):
            if link.source == node and usable[index] and link.target not in seen:
                yield from extend(link.target, [*path, index], seen | {link.target})

    source = int(trunks.source[trunk])
    return [path for path in extend(source, [], {source}) if keeps_limits(problem, trunk, path)]


def keeps_limits(problem, trunk, path):
    links, trunks = [problem.network.links[index] for index in path], problem.trunks
    return (
        len(path) <= trunks.max_hops[trunk]
        and sum(link.delay_ms for link in links) <= trunks.max_delay_ms[trunk] + 1e-9
        and 1 - np.prod([1 - link.loss for link in links]) <= trunks.max_loss[trunk] + 1e-12
    )


class Penalty:
    """Formulas (4) and (5) as Burns and others print them, less their value on an empty link."""

    def __init__(self, network, settings):
        self.capacity = b = np.where(network.capacities > 0, network.capacities, 1)
        shape = settings.barrier
        eta, nu = shape.strength_ms, shape.exponent
        sigma = shape.width * b if shape.of_capacity else np.minimum(shape.width, b)
        if settings.objective == "Queueing":
            self.delay = 1 / b
            self._formula = lambda x: (x / (b - x), b / (b - x) ** 2)
        else:
            self.delay = network.delays
            c = self.delay - eta * nu * (sigma / b) ** (nu + 1)
            self._formula = lambda x: (
                c * x + eta * sigma * (sigma / (b - x)) ** nu,
                c + eta * nu * (sigma / (b - x)) ** (nu + 1),
            )

    def beyond_delay(self, load):
        value, slope = self._formula(load)
        return value - self._formula(0 * load)[0] - self.delay * load, slope - self.delay

    def total(self, load, weighted):
        return self.beyond_delay(load)[0].sum() + self.delay @ weighted


class PathProgram:
    """Variables: path flows, what each class holds on each link, a cost per link, and the peak."""

    def __init__(self, problem):
        self.problem = problem
        trunks, capacity = problem.trunks, problem.network.capacities
        paths = [(t, path) for t in range(len(trunks)) for path in allowed_paths(problem, t)]
        self.routable = np.isin(np.arange(len(trunks)), [t for t, _ in paths])
        classes, links = problem.reserved.shape
        size = len(paths) + classes * links + links + 1
        self.carried = np.zeros((len(trunks), size))
        self.weighted = np.zeros((links, size))
        class_load = np.zeros((classes, links, size))
        for column, (trunk, path) in enumerate(paths):
            self.carried[trunk, column] = 1
            self.weighted[path, column] = problem.weight[trunk]
            class_load[trunks.traffic_class[trunk], path, column] = 1
        self.load = class_load.sum(axis=0)
        unit = np.eye(size)[len(paths) :]
        held = unit[: classes * links]
        self.link_cost, self.peak = unit[classes * links : -1], unit[-1]
        self.rows = [
            class_load.reshape(-1, size) - held,
            class_load.sum(axis=0) - np.outer(capacity, self.peak),
        ]
        self.limits = [-problem.reserved.ravel(), -problem.reserved.sum(axis=0)]
        self.fitting_rows = [-held, held, held.reshape(classes, links, size).sum(axis=0)]
        self.fitting_limits = [-problem.class_min.ravel(), problem.class_max.ravel(), capacity]

    def _minimize(self, cost, rows, limits, fitting=True):
        rows = [*self.rows, *rows, *(self.fitting_rows if fitting else [])]
        limits = [*self.limits, *limits, *(self.fitting_limits if fitting else [])]
        result = linprog(cost, np.vstack(rows), np.concatenate(limits), method="highs")
        assert result.status in (0, 2), result.message
        return result if result.status == 0 else None

    def _placing_all(self):
        demand = self.problem.demand * self.routable
        return [self.carried, -self.carried], [demand, -demand]

    def lowest_peak(self, fitting=True):
        """None if the demand does not fit."""
        result = self._minimize(self.peak, *self._placing_all(), fitting)
        return result and result.fun

    def least_power(self, exponent):
        """A lower and an upper bound on the optimum, closed by adding tangents."""
        capacity = self.problem.network.capacities
        per_capacity = np.divide(1, capacity, out=np.zeros(len(capacity)), where=capacity > 0)
        weighted = self.weighted * per_capacity[:, None]
        reserved = self.problem.reserved_weighted * per_capacity
        rows, limits = self._placing_all()
        at = weighted @ self._minimize(self.peak, rows, limits).x + reserved
        scale = max((at**exponent).sum(), 1e-30)
        for _ in range(60):
            slope = exponent * at ** (exponent - 1) / scale
            rows.append(slope[:, None] * weighted - self.link_cost)
            limits.append(slope * (at - reserved) - at**exponent / scale)
            result = self._minimize(self.link_cost.sum(axis=0), rows, limits)
            at = np.maximum(weighted @ result.x + reserved, 0)
            lower, upper = result.fun * scale, (at**exponent).sum()
            if upper <= lower * (1 + 1e-5):
                break
        return lower, upper

    def least_penalty(self, penalty, inside):
        """The same bounds for a penalty with a pole. `inside` are loads at which it is finite."""
        reserved, capacity = self.problem.reserved.sum(axis=0), penalty.capacity
        scale = penalty.total(inside, inside) or 1.0
        # Only the part that is not linear needs tangents.
        cost = self.link_cost.sum(axis=0) + penalty.delay @ self.weighted / scale
        fixed = penalty.delay @ self.problem.reserved_weighted
        (rows, limits), at, upper = self._placing_all(), inside, np.inf
        for _ in range(80):
            value, slope = (part / scale for part in penalty.beyond_delay(at))
            rows.append(slope[:, None] * self.load - self.link_cost)
            limits.append(slope * (at - reserved) - value)
            result = self._minimize(cost, rows, limits)
            load, lower = self.load @ result.x + reserved, result.fun * scale + fixed
            if (load < capacity).all():
                weighted = self.weighted @ result.x + self.problem.reserved_weighted
                upper = min(upper, penalty.total(load, weighted))
            if upper <= lower * (1 + 1e-5):
                break
            at = np.minimum(load, at + 0.3 * (capacity - at))
        return lower, upper

    def most_carried(self, chosen, fixed):
        """The most that the `chosen` trunks can carry while all others carry `fixed`."""
        upper, lower = np.where(chosen, self.problem.demand, fixed), np.where(chosen, 0, fixed)
        rows, limits = [self.carried, -self.carried], [upper, -lower * (1 - 1e-7)]
        return -self._minimize(-self.carried[chosen].sum(axis=0), rows, limits).fun
