import re

import pytest

from trunkline.policy import limits, parse_policy
from trunkline.resources import bundled

MANUAL = bundled("docs/policy.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("example", re.findall(r"```policy\n(.*?)```", MANUAL, re.DOTALL))
def test_the_examples_are_valid(example: str) -> None:
    assert parse_policy(example, "docs/policy.md").rules


@pytest.mark.parametrize("limit", [name for name in vars(limits) if name.startswith("MAX_")])
def test_the_limits_are_stated(limit: str) -> None:
    value = getattr(limits, limit)
    assert (f"| {value >> 20} MiB |" if "BYTES" in limit else f"| {value:,} |") in MANUAL
