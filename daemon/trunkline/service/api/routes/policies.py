"""The rules in force, and checking others."""

from collections import Counter
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import Field

from trunkline.model.plan import Outcome, RuleOutcome
from trunkline.policy.formatter import statement_text
from trunkline.policy.limits import MAX_FILE_BYTES
from trunkline.policy.rules import Rule as PolicyRule
from trunkline.service.api.backend import Daemon
from trunkline.service.api.policy_shapes import Diagnostic
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import Body, Name, Page, Paging, Shape, Text
from trunkline.service.api.tasks import Reviewing

router = APIRouter(tags=["policies"])


class Rule(Shape):
    name: str
    priority: int
    consumer: str
    file: Text
    text: str
    outcome: str | None = Field(description="In the configuration in force, if it has the rule.")
    firings: int | None
    detail: str | None


class RulePage(Page):
    revision: str | None
    outcomes: dict[str, int] = Field(description="How many of all the rules have each.")
    items: list[Rule]


class RuleQuery(Paging):
    search: Name | None = Field(None, description="Part of the name, text or detail, in any case.")
    outcome: Outcome | None = None


class PolicyText(Body):
    text: str = Field(max_length=MAX_FILE_BYTES)


class Review(Shape):
    valid: bool = Field(description="Whether there are no errors.")
    diagnostics: list[Diagnostic] = Field(description="Errors first, and 1,000 at most.")


@router.get("/policies")
def list_rules(daemon: Daemon, query: Annotated[RuleQuery, Query()]) -> RulePage:
    """The rules in force, in the order of their files."""
    good, period = daemon.controller.rules.good, daemon.controller.custody.view.configuration
    rules = good.policy.rules if good else ()
    outcomes = {one.name: one for one in period.rules} if period else {}
    found = [(rule, outcomes.get(rule.name)) for rule in rules]
    counts = Counter(result.outcome.value for _, result in found if result)
    if query.outcome:
        found = [
            (rule, result) for rule, result in found if result and result.outcome == query.outcome
        ]
    if good and query.search:
        words, texts = query.search.casefold(), good.searchable
        found = [
            (rule, result)
            for rule, result in found
            if words in texts[rule.name] or (result and words in result.detail.casefold())
        ]
    return RulePage(
        revision=good.revision if good else None,
        outcomes=counts,
        total=len(found),
        items=[_rule(rule, result) for rule, result in found[query.window]],
    )


@router.get("/policies/text", response_class=PlainTextResponse)
def get_policy_text(daemon: Daemon) -> str:
    """The rules in force as one text, from which a what-if can start."""
    good = daemon.controller.rules.good
    return "\n".join(text for text, _ in good.texts if text) if good else ""


@router.post("/policies/check", response_model=Review, responses=documented(429))
async def check_policy(request: Request, daemon: Daemon, body: PolicyText) -> Response:
    """Checks a whole policy against the daemon's network, and changes nothing."""
    task = Reviewing(body.text, daemon.controller.config.sources)
    return Response(await daemon.checks.run(request, task), media_type="application/json")


def _rule(rule: PolicyRule, result: RuleOutcome | None) -> Rule:
    return Rule(
        name=rule.name,
        priority=rule.priority,
        consumer=rule.consumer,
        file=rule.statement.at.file,
        text=statement_text(rule.statement),
        outcome=result.outcome if result else None,
        firings=result.firings if result else None,
        detail=result.detail if result else None,
    )
