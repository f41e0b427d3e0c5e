"""A run on supposed inputs, as a worker process carries it out."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace

import orjson

from trunkline.configurations import configure, within_path_limits
from trunkline.errors import InputError, nearest
from trunkline.formats.difference_json import difference_json
from trunkline.model.calendar import Drain
from trunkline.model.demands import Demands
from trunkline.model.difference import compare_plans
from trunkline.model.network import Network
from trunkline.model.plan import Plan
from trunkline.planning import plan_periods
from trunkline.policy import Policy, parse_policy
from trunkline.service.api.tasks import POLICY_NAME, give_way
from trunkline.service.api.what_if.details import Outage, details_json
from trunkline.service.bookings.news import title
from trunkline.service.bookings.register import State, holding, state_of
from trunkline.service.figures import figures_of
from trunkline.service.planning_task import PlanningTask
from trunkline.service.workers import Notes

_ADVICE = {"link": "a link id reads like 'A->B'", "node": "check its name"}


@dataclass(frozen=True)
class Elements:
    links: frozenset[str]
    nodes: frozenset[str]

    def link_ids(self, network: Network, verb: str) -> frozenset[str]:
        """A node stands for all of its links. Raises InputError."""
        kinds = ("link", self.links, network.link_index), ("node", self.nodes, network.node_index)
        for noun, names, known in kinds:
            for name in sorted(names - known.keys()):
                guess = nearest(name, known)
                hint = f"did you mean {guess!r}?" if guess else _ADVICE[noun]
                raise InputError(f"cannot {verb} the unknown {noun} {name!r}; {hint}")
        return self.links | network.link_ids_at(self.nodes)


@dataclass(frozen=True)
class Supposing:
    run: PlanningTask
    in_force: Plan
    number: int
    policy_text: str | None
    failed: Elements
    drained: Elements
    scale: float
    with_traffic: bool
    with_details: bool

    def __call__(self, notes: Notes) -> bytes:
        give_way()
        run, said, text = self.run, list[str](), self.policy_text
        policy = run.policy if text is None else parse_policy(text, POLICY_NAME)
        inputs = run.read(said.append)
        network = inputs.network
        failed = self.failed.link_ids(network, "fail")
        down, drained = run.unusable(network) | failed, self.drained.link_ids(network, "drain")
        demands = _scaled(run.overlays.apply(network, inputs.demands, policy).demands, self.scale)
        plan = self._plan(network, demands, policy, down, drained, said.append)
        difference, details = compare_plans(self.in_force, plan), None
        if self.with_details:
            nodes = run.nodes_down | self.failed.nodes | self.drained.nodes
            outage = Outage(down if failed else frozenset(), nodes, self.scale)
            details = details_json(plan, difference, outage)
        answer = {
            "plan": self.number,
            "complete": plan.complete,
            "figures": asdict(figures_of(plan, self.in_force, run.now)),
            "notes": [note.encode(errors="replace").decode() for note in said],
            "difference": difference_json(difference, with_traffic=self.with_traffic),
            "configurations": details,
        }
        return orjson.dumps(answer, option=orjson.OPT_SERIALIZE_NUMPY)

    def _plan(
        self,
        network: Network,
        demands: Demands,
        policy: Policy,
        down: frozenset[str],
        drained: frozenset[str],
        say: Callable[[str], None],
    ) -> Plan:
        """The `drained` links are planned for as under a Drain statement with no condition."""
        run, unused = self.run, down | drained
        bookings = run.rehomed(network, policy, unused)
        for one in bookings:
            if state_of(one, run.now) is State.BROKEN:
                say(f"{title(one)} would be broken: {one.reason}.")
        held = holding(bookings, run.now)
        calendar, plain = configure(network, demands, policy, sorted(unused), run.now, held)
        configurations = (
            replace(
                within_path_limits(network, one, run.path_limits),
                situation=one.situation._replace(drained=one.situation.drained | drained),
            )
            for one in plain
        )
        sizes = replace(run.sizes(), scale=self.scale)
        periods = plan_periods(
            network, configurations, notes=say, in_force=self.in_force, sizes=sizes
        )
        calendar = replace(calendar, drains=(*calendar.drains, Drain("what-if", drained)))
        return Plan(network, periods, calendar, tuple(held))


def _scaled(demands: Demands, scale: float) -> Demands:
    rows = demands.rows
    usual, most = rows.bandwidth_mbps * scale, rows.max_bandwidth_mbps * scale
    return replace(demands, rows=replace(rows, bandwidth_mbps=usual, max_bandwidth_mbps=most))
