import re
from pathlib import Path

import pytest

import trunkline
from trunkline.configurations import MAX_CONFIGURATIONS
from trunkline.policy import limits
from trunkline.policy.vocabulary import SETTINGS, TERMS, VERBS
from trunkline.resources import EXAMPLE_SITE, bundled

MANUAL = bundled("docs/policy.md").read_text(encoding="utf-8")
SITE = bundled(EXAMPLE_SITE)


def examples(kind: str) -> list[str]:
    return re.findall(rf"```{kind}\n(.*?)```", MANUAL, re.DOTALL)


@pytest.mark.parametrize("example", examples("policy"))
def test_each_rule_of_an_example_acts_on_the_example_site(example: str, tmp_path: Path) -> None:
    (file := tmp_path / "example.policy").write_text(example, encoding="utf-8")
    plan = trunkline.plan(SITE / "network.yaml", SITE / "demands.csv", policies=[file])
    rules = [rule for period in plan["periods"] for rule in period["rules"]]
    assert rules
    assert [rule for rule in rules if rule["outcome"] == "failed"] == []
    assert {x["name"] for x in rules if x["outcome"] == "applied"} == {x["name"] for x in rules}
    assert all(period["summary"]["unplaced_mbps"] == 0 for period in plan["periods"])


@pytest.mark.parametrize("word", [*TERMS, *SETTINGS, *VERBS])
def test_every_word_of_the_language_is_shown(word: str) -> None:
    pages = [bundled(f"docs/{name}.md") for name in ("policy", "autosize", "on-demand", "overlay")]
    assert any(re.search(rf"\b{word}\b", page.read_text(encoding="utf-8")) for page in pages)


def test_the_limit_on_configurations_is_stated() -> None:
    assert f"| Configurations in one run | {MAX_CONFIGURATIONS:,} |" in MANUAL


@pytest.mark.parametrize("limit", [name for name in vars(limits) if name.startswith("MAX_")])
def test_the_limits_are_stated(limit: str) -> None:
    value = getattr(limits, limit)
    assert (f"| {value >> 20} MiB |" if "BYTES" in limit else f"| {value:,} |") in MANUAL
