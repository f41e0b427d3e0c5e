"""JSON with line numbers. The standard parser checks the syntax; a second pass finds the lines."""

import json
import re

from trunkline.formats.document import Item, TreeBuilder
from trunkline.formats.source import Source

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[\[\]{}\n]|[^\s,:\[\]{}"]+')


def parse_json(source: Source) -> Item:
    try:
        json.loads(source.text, parse_int=len, parse_float=len, object_pairs_hook=len)
    except json.JSONDecodeError as error:
        raise source.error(
            f"this is not valid JSON ({error.msg.removesuffix(' at')}, column {error.colno}); "
            "check the commas, quotes and brackets",
            error.lineno,
        ) from None
    except RecursionError:
        pass  # The builder's far lower limit reports this below, with its line.
    tree = TreeBuilder(source)
    line = 1
    for match in _TOKEN.finditer(source.text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token[0] == '"':
            tree.add(Item(json.loads(token) if "\\" in token else token[1:-1], line))
        elif token in "{[":
            tree.open({} if token == "{" else [], line)
        elif token in "}]":
            tree.close()
        else:
            tree.add(Item("", line, null=True) if token == "null" else Item(token, line))
    assert tree.root is not None
    return tree.root
