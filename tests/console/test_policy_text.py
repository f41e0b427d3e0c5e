"""The editor's colouring against the real lexer, and its comparing and merging of texts."""

import random
from functools import cache

import pytest

from tests.browser import visiting
from tests.conftest import CHECKOUT
from tests.daemon_process import Daemon, write_site
from trunkline.policy import vocabulary
from trunkline.policy.lexer import STRAY, Lexer
from trunkline.policy.parser import parse_document
from trunkline.policy.tables import load_tables

# ruff: noqa: RUF001

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def script(browser, tmp_path_factory):
    """`script("lines", "(module, data) => ...", data)` runs in a page of the console."""
    config = write_site(tmp_path_factory.mktemp("text"))
    with Daemon(config, ready=False) as daemon, visiting(browser, daemon.url) as page:
        yield lambda name, function, data=None: page.evaluate(
            f"async (data) => ({function})(await import('/console/policies/{name}.js'), data)", data
        )


def test_the_words_that_are_coloured_are_those_of_the_language(script):
    keywords, terms, settings = script(
        "language", "(x) => [x.KEYWORDS, x.TERMS, x.SETTINGS].map((words) => [...words])"
    )
    assert set(keywords) == {x.lower() for x in load_tables().literals.values() if x.isalpha()}
    assert set(terms) == set(map(str.lower, vocabulary.TERMS))
    assert set(settings) == set(map(str.lower, vocabulary.SETTINGS))


def test_lines_are_cut_where_the_lexer_cuts_them(script):
    examples = [file.read_text() for file in (CHECKOUT / "policies").glob("*.policy")]
    draw, bits = random.Random(1), [*'ab1 -:#."“”<>={},%é–\\', "->", "08:00", " "]
    lines = "".join(examples).split("\n")
    lines += ["".join(draw.choices(bits, k=8)) for _ in range(3000)]
    cut = "(x, lines) => lines.map((line) => x.tokensOf(line).map((token) => token.text))"
    lexer = Lexer()
    for line, pieces in zip(lines, script("language", cut, lines), strict=True):
        tokens, comment = lexer.tokens("", 1, line)
        if tokens and tokens[-1].kind == STRAY:  # The lexer gives up there.
            pieces[len(tokens) :] = []
        expected = [token.text for token in tokens] + [comment] * bool(comment)
        assert [piece.rstrip() for piece in pieces] == expected, line


@cache
def longest_common(one, other):
    if not (one and other):
        return 0
    if one[0] == other[0]:
        return 1 + longest_common(one[1:], other[1:])
    return max(longest_common(one[1:], other), longest_common(one, other[1:]))


def test_a_difference_is_a_shortest_one_that_leads_to_the_new_text(script):
    draw = random.Random(2)
    texts = ["".join(draw.choices("abc", k=draw.randrange(12))) for _ in range(1000)]
    pairs = list(zip(texts[::2], texts[1::2], strict=True))
    compare = "(x, pairs) => pairs.map(([old, now]) => x.hunksBetween([...old], [...now]))"
    for (old, new), hunks in zip(pairs, script("lines", compare, pairs), strict=True):
        patched = list(old)
        for hunk in reversed(hunks):
            patched[hunk["from"] : hunk["to"]] = hunk["lines"]
        assert "".join(patched) == new
        assert len(old) - sum(x["to"] - x["from"] for x in hunks) == longest_common(old, new)


def test_a_merge_takes_both_changes_and_a_clash_is_an_error_in_the_policy(script):
    def merged(*sides):
        texts = ["".join(f"# {letter}\n" for letter in side) for side in sides]
        return script("lines", "(x, texts) => x.merged(...texts)", texts)

    for *sides, both in [
        ("abcd", "Xbcd", "abcY", "XbcY"),
        ("abcd", "acd", "abcdY", "acdY"),
        ("abcd", "aXcd", "aXcY", "aXcY"),
        ("abcd", "aXcd", "abYd", "aXYd"),
    ]:
        assert merged(*sides).replace("#", "").split() == list(both)
    for sides in ("abc", "aXc", "aYc"), ("", "X", "Y"), ("abc", "X", "aYc"):
        clash = merged(*sides)
        assert clash.index("# X") < clash.index("=======") < clash.index("# Y")
        assert parse_document(clash, "clash.policy")[1]
