"""YAML from the parser's events, so that no value is ever converted: `NO` and `007` are text."""

import yaml

from trunkline.formats.document import Item, TreeBuilder, too_deep
from trunkline.formats.limits import MAX_YAML_BYTES
from trunkline.formats.source import Source
from trunkline.formats.text import line_at, too_large
from trunkline.model.units import quoted

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")
}
_CHARACTERS_PER_VALUE = 32


def parse_yaml(source: Source) -> Item:
    if len(source.text) > MAX_YAML_BYTES:
        raise too_large(source.file, MAX_YAML_BYTES)
    if unprintable := yaml.reader.Reader.NON_PRINTABLE.search(source.text):
        raise source.error(
            f"the character U+{ord(unprintable[0]):04X} is not allowed in YAML; remove it",
            line_at(source.text, unprintable.start()),
        )
    try:
        root = _build(source)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        line = min(line, line_at(source.text, len(source.text.rstrip())))
        if "nesting depth" in str(error.problem):  # libyaml looks ahead, and may object first.
            raise too_deep(source, line) from None
        mend = "check the indentation, brackets and quotes"
        if error.context_mark and error.context_mark.line + 1 < line:
            mend += f" from line {error.context_mark.line + 1} on"
        near = "".join(source.text.split("\n", line)[max(0, line - 2) : line])
        if "\t" in near:
            mend = "indent with spaces, not tabs"
        elif "\u00a0" in near:
            mend = "replace the no-break spaces on this line or the one above with plain ones"
        raise source.error(f"this is not valid YAML ({error.problem}); {mend}", line) from None
    except UnicodeError:
        raise source.error("a YAML tag holds an invalid % escape; remove the tag", 1) from None
    return root or Item("", 1, null=True)


def _build(source: Source) -> Item | None:
    tree = TreeBuilder(source)
    anchors: dict[str | None, tuple[Item, int]] = {}
    opened: list[tuple[str | None, int]] = []
    first = None
    for event in yaml.parse(source.text, Loader=_LOADER):
        line = event.start_mark.line + 1 if event.start_mark else 1
        if (tag := getattr(event, "tag", None)) not in _TAGS:
            message = f"the tag {quoted(str(tag))} is not read; remove it, or quote the value"
            raise source.error(message, line)
        if isinstance(event, yaml.ScalarEvent):
            item = Item(event.value, line, null=not event.style and event.value in _NULLS)
            size = 1 + len(event.value) // _CHARACTERS_PER_VALUE
            anchors[event.anchor] = item, size
            tree.add(item, size)
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, tree.budget.spent))
            tree.open({} if isinstance(event, yaml.MappingStartEvent) else [], line)
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, spent_before = opened.pop()
            anchors[anchor] = tree.close(), tree.budget.spent - spent_before
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                alias = quoted(f"*{event.anchor}")
                message = f"the alias {alias} has no finished anchor above it; define one"
                raise source.error(message, line)
            item, size = anchors[event.anchor]
            tree.budget.spend(size, 0, line)
            tree.add(item, 0)
        elif isinstance(event, yaml.DocumentEndEvent) and tree.root and not tree.root.null:
            if first:
                raise source.error("a second document starts here; keep one", tree.root.line)
            first = tree.root
    return first
