"""Work that requests hand to worker processes. Each returns finished JSON, cheap to pass on."""

import os
from dataclasses import dataclass

import orjson

from trunkline.formats.demands_csv import demands_csv_bytes
from trunkline.formats.difference_json import difference_json
from trunkline.formats.inputs import read_network
from trunkline.formats.plan_reader import parse_plan
from trunkline.model.difference import compare_plans
from trunkline.model.plan import Plan
from trunkline.policy.analysis.review import review_policy
from trunkline.service.laid_rates import Forecast, Overlays
from trunkline.service.planning_task import PlanningTask
from trunkline.service.policy_tasks import MOST_DIAGNOSTICS, diagnostic_json
from trunkline.service.store.files import StoredFile
from trunkline.service.workers import Notes
from trunkline.sources import Sources

POLICY_NAME = "policy"


@dataclass(frozen=True)
class Comparing:
    numbers: tuple[int, int]
    plans: tuple[Plan | StoredFile, Plan | StoredFile]
    with_traffic: bool

    def __call__(self, notes: Notes) -> bytes:
        give_way()
        old, new = (
            one if isinstance(one, Plan) else parse_plan(one.content(), f"plan {number}")
            for number, one in zip(self.numbers, self.plans, strict=True)
        )
        difference = difference_json(compare_plans(old, new), with_traffic=self.with_traffic)
        numbers = dict(zip(("old", "new"), self.numbers, strict=True))
        return orjson.dumps(difference | {"plans": numbers})


@dataclass(frozen=True)
class Reviewing:
    text: str
    sources: Sources

    def __call__(self, notes: Notes) -> bytes:
        give_way()
        capacity = self.sources.default_capacity_mbps
        network = read_network(self.sources.network, default_capacity_mbps=capacity, notes=notes)
        review = review_policy([(self.text, POLICY_NAME)], network)
        errors_first = sorted(review.diagnostics, key=lambda one: one.severity != "error")
        diagnostics = list(map(diagnostic_json, errors_first[:MOST_DIAGNOSTICS]))
        return orjson.dumps({"valid": not review.errors, "diagnostics": diagnostics})


@dataclass(frozen=True)
class Forecasting:
    run: PlanningTask
    forecast: Forecast

    def __call__(self, notes: Notes) -> StoredFile:
        give_way()
        inputs = self.run.read(notes)
        used = Overlays(forecast=self.forecast).apply(
            inputs.network, inputs.demands, self.run.policy
        )
        return StoredFile.of("forecast.csv", [demands_csv_bytes(inputs.network, used.demands)])


def give_way() -> None:
    """Real runs come first."""
    os.nice(19)
