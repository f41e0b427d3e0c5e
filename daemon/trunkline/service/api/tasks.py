"""Work that requests hand to worker processes. Each returns finished JSON, cheap to pass on."""

import os
from dataclasses import asdict, dataclass, replace

import orjson

from trunkline.formats.demands_csv import demands_csv_bytes
from trunkline.formats.difference_json import difference_json
from trunkline.formats.inputs import read_network
from trunkline.formats.plan_reader import parse_plan
from trunkline.model.difference import compare_plans
from trunkline.model.plan import Plan
from trunkline.planning import make_sized_plan
from trunkline.policy import parse_policy
from trunkline.policy.analysis.review import review_policy
from trunkline.service.bookings.news import title
from trunkline.service.bookings.register import State, holding, state_of
from trunkline.service.figures import figures_of
from trunkline.service.laid_rates import Forecast, Overlays
from trunkline.service.planning_task import PlanningTask
from trunkline.service.store.files import StoredFile
from trunkline.service.workers import Notes
from trunkline.sources import Sources

_POLICY_NAME = "policy"
_LONGEST_MESSAGE, _MOST_DIAGNOSTICS = 2000, 1000


@dataclass(frozen=True)
class Comparing:
    numbers: tuple[int, int]
    plans: tuple[Plan | StoredFile, Plan | StoredFile]
    with_traffic: bool

    def __call__(self, notes: Notes) -> bytes:
        _give_way()
        old, new = (
            one if isinstance(one, Plan) else parse_plan(one.content(), f"plan {number}")
            for number, one in zip(self.numbers, self.plans, strict=True)
        )
        difference = difference_json(compare_plans(old, new), with_traffic=self.with_traffic)
        numbers = dict(zip(("old", "new"), self.numbers, strict=True))
        return orjson.dumps(difference | {"plans": numbers})


@dataclass(frozen=True)
class Supposing:
    run: PlanningTask
    in_force: Plan
    number: int
    policy_text: str | None
    failed_links: frozenset[str]
    scale: float
    with_traffic: bool

    def __call__(self, notes: Notes) -> bytes:
        _give_way()
        run, said = self.run, list[str]()
        text = self.policy_text
        policy = run.policy if text is None else parse_policy(text, _POLICY_NAME)
        inputs = run.read(said.append)
        demands = run.overlays.apply(inputs.network, inputs.demands, policy).demands
        rows = demands.rows
        scaled = replace(
            rows,
            bandwidth_mbps=rows.bandwidth_mbps * self.scale,
            max_bandwidth_mbps=rows.max_bandwidth_mbps * self.scale,
        )
        down = run.unusable(inputs.network) | self.failed_links
        bookings = run.rehomed(inputs.network, policy, down)
        said += (
            f"{title(one)} would be broken: {one.reason}."
            for one in bookings
            if state_of(one, run.now) is State.BROKEN
        )
        plan = make_sized_plan(
            inputs.network,
            replace(demands, rows=scaled),
            policy,
            replace(run.sizes(), scale=self.scale),
            failed_links=sorted(down),
            in_force=self.in_force,
            now=run.now,
            bookings=holding(bookings, run.now),
            path_limits=run.path_limits,
            notes=said.append,
        ).plan
        difference = compare_plans(self.in_force, plan)
        answer = {
            "plan": self.number,
            "complete": plan.complete,
            "figures": asdict(figures_of(plan, self.in_force, run.now)),
            "notes": [note.encode(errors="replace").decode() for note in said],
            "difference": difference_json(difference, with_traffic=self.with_traffic),
        }
        return orjson.dumps(answer, option=orjson.OPT_SERIALIZE_NUMPY)


@dataclass(frozen=True)
class Reviewing:
    text: str
    sources: Sources

    def __call__(self, notes: Notes) -> bytes:
        _give_way()
        capacity = self.sources.default_capacity_mbps
        network = read_network(self.sources.network, default_capacity_mbps=capacity, notes=notes)
        review = review_policy([(self.text, _POLICY_NAME)], network)
        errors_first = sorted(review.diagnostics, key=lambda one: one.severity != "error")
        diagnostics = [
            {
                "severity": one.severity,
                "code": one.code,
                "line": one.at.line,
                "column": one.at.column,
                "message": one.message[:_LONGEST_MESSAGE],
                "suggestion": one.suggestion[:_LONGEST_MESSAGE],
            }
            for one in errors_first[:_MOST_DIAGNOSTICS]
        ]
        return orjson.dumps({"valid": not review.errors, "diagnostics": diagnostics})


@dataclass(frozen=True)
class Forecasting:
    run: PlanningTask
    forecast: Forecast

    def __call__(self, notes: Notes) -> StoredFile:
        _give_way()
        inputs = self.run.read(notes)
        used = Overlays(forecast=self.forecast).apply(
            inputs.network, inputs.demands, self.run.policy
        )
        return StoredFile.of("forecast.csv", [demands_csv_bytes(inputs.network, used.demands)])


def _give_way() -> None:
    """Real runs come first."""
    os.nice(19)
