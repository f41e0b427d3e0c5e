"""The parts of a report. Each takes plain text, escapes it, and returns markup."""

from collections.abc import Collection, Sequence
from html import escape
from typing import NewType

Markup = NewType("Markup", str)

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'"
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 960px; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem; overflow-wrap: anywhere } h2 { font-size: 1.1rem; margin: 2rem 0 .4rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem 1.2rem .25rem 0; text-align: left; vertical-align: top;
         border-bottom: 1px solid #ddd }
td:first-child { white-space: nowrap } .number { text-align: right }
svg { width: 100%; height: auto; font-size: 13px } summary { cursor: pointer; margin: .6rem 0 }
"""


def page(title: str, *parts: Markup, style: str = "") -> bytes:
    head = (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title><style>{_STYLE}{style}</style></head>",
        f"<body><h1>{escape(title)}</h1>",
    )
    # A file's name may hold bytes that are no text.
    return "\n".join([*head, *parts, "</body></html>\n"]).encode(errors="replace")


def heading(text: str, level: int = 2) -> Markup:
    return Markup(f"<h{level}>{escape(text)}</h{level}>")


def preformatted(lines: Sequence[str]) -> Markup:
    return Markup("<pre>" + "\n".join(map(escape, lines)) + "</pre>")


def paragraph(text: str) -> Markup:
    return Markup(f"<p>{escape(text)}</p>")


def folded(label: str, content: Markup, *, closed: bool) -> Markup:
    opening = "<details>" if closed else "<details open>"
    return Markup(f"{opening}<summary>{escape(label)}</summary>{content}</details>")


def table(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> Markup:
    """The first row is the heading. The columns numbered in `right` align to the right."""

    def row(tag: str, cells: Sequence[str]) -> str:
        texts = (
            f"<{tag}{' class=number' if column in right else ''}>{escape(cell)}</{tag}>"
            for column, cell in enumerate(cells)
        )
        return f"<tr>{''.join(texts)}</tr>"

    lines = [row("th", rows[0]), *(row("td", cells) for cells in rows[1:])]
    return Markup("\n".join(["<table>", *lines, "</table>"]))
