"""The examples in docs/, in whose output `...` stands for any text."""

import re

from trunkline.resources import bundled


def page(name: str) -> str:
    return bundled(f"docs/{name}.md").read_text(encoding="utf-8")


def blocks(text: str, kind: str) -> list[str]:
    return re.findall(rf"```{kind}\n(.*?)```", text, re.DOTALL)


def commands(text: str) -> list[tuple[str, str]]:
    """Each with the output that is shown for it."""
    return re.findall(
        r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(text, "console")), re.M
    )


def is_shown(output: str, shown: str) -> bool:
    pattern = re.escape(shown).replace(re.escape("...\n"), ".*").replace(re.escape("..."), ".*")
    return bool(re.fullmatch(pattern, output, re.DOTALL))
