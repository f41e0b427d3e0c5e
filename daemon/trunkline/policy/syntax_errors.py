"""Words for the errors that the parser meets."""

import re

from trunkline.errors import nearest
from trunkline.model.units import quoted
from trunkline.policy.diagnostics import Code, Diagnostic, either
from trunkline.policy.lexer import STRAY, Token
from trunkline.policy.tables import END, load_tables
from trunkline.policy.vocabulary import SETTINGS, spell_setting

_DESCRIPTIONS = {
    "WORD": "a name or a number",
    "STRING": "a name or a number",
    "UNIT": "a unit",
    "COMPARE": "a comparison such as '>'",
    "DASH": "'-'",
    END: "the end of the line",
}
_QUOTES = '"\u201c\u201d\u201e'


def unexpected(token: Token, expected: list[str]) -> Diagnostic:
    source, offset = token.at.source, token.at.column - 1
    before, rest = source[:offset], source[offset:]
    literals = load_tables().literals
    keywords = [literals[name] for name in expected if literals.get(name, "").isalpha()]
    keywords = [word for word in keywords if abs(len(word) - len(token.text)) <= 1 + len(word) // 6]
    message = f"unexpected {quoted(token.text)}"
    if token.kind == STRAY and token.text in _QUOTES:
        message = "this quoted name does not end properly"
        advice = r"close it on the same line, and write \" for a quote and \\ for a backslash"
    elif re.search(r"\d,\Z", before) and rest[0].isdigit() and "SET" in expected:
        advice = "write a number with a decimal point and no commas, as in 1000.5"
    elif rest.startswith("!="):
        advice = "write 'not TERM=NAME' in place of 'TERM!=NAME'"
    elif END in expected and (label := re.fullmatch(r"\((\w{1,40})\)\s*", rest)):
        advice = f"to name the rule, start it with 'Rule {label[1]}:'"
    elif END in expected and token.keyword == "AND":
        advice = "put a comma between two actions"
    elif END in expected and token.text == ";":
        advice = "end a statement with a new line, and put a comma between two actions"
    elif "SET" in expected and spell_setting(token.text) in SETTINGS:
        advice = f"write 'Set {spell_setting(token.text)}' and its value"
    elif token.keyword == "WORD" and (likely := nearest(token.text[:100], keywords)):
        advice = f"did you mean {likely}?"
    else:
        advice = f"expected {_describe(expected)}"
        if token.keyword == "WORD" and {"AND", "RBRACE"} & set(expected):
            advice += " (a name with spaces needs double quotes)"
    return Diagnostic(Code.SYNTAX, token.at, message, advice)


def incomplete(last: Token, expected: list[str]) -> Diagnostic:
    at = last.at._replace(column=last.at.column + len(last.text))
    message = f"the statement stops short after {quoted(last.text)}"
    return Diagnostic(Code.SYNTAX, at, message, f"expected {_describe(expected)}")


def indented(first: Token) -> Diagnostic:
    message = "this action is indented like a part of the rule above, but no comma joins them"
    advice = "end the line above with a comma, or remove the indent to make a rule of its own"
    return Diagnostic(Code.SYNTAX, first.at, message, advice)


def _describe(expected: list[str]) -> str:
    if "SET" in expected:
        starts = [word for word in ("If", "Rule") if word.upper() in expected]
        return either([*starts, "an action such as Set, Avoid or SetupLSP"])
    if "NOT" in expected:
        return "a condition such as OA=EF"
    literals = load_tables().literals
    implied = "MIN" if "UNIT" in expected else None
    words = (
        _DESCRIPTIONS.get(name) or repr(literals[name]) for name in expected if name != implied
    )
    return either(sorted(set(words), reverse=True))
