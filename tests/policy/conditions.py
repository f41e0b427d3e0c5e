"""Random conditions on trunks, each with its text and the set of cases in which it holds."""

from itertools import product
from typing import NamedTuple

from hypothesis import strategies as st

# The last name on each axis is never written: it stands for all the names that no rule lists.
CLASSES = ("EF", "BE", "AF1")
NODES = ("A", "then-1", "007", "Z")
Case = tuple[str, str, str]
CASES: frozenset[Case] = frozenset(product(CLASSES, NODES, NODES))
_TERMS = {"OA": 0, "class": 0, "Ingress": 1, "EGRESS": 2}


class Sample(NamedTuple):
    text: str
    cases: frozenset[Case]


@st.composite
def _comparisons(draw: st.DrawFn) -> Sample:
    term, axis = draw(st.sampled_from(sorted(_TERMS.items())))
    names = draw(
        st.lists(st.sampled_from((NODES if axis else CLASSES)[:-1]), min_size=1, max_size=3)
    )
    text = f"{term}={names[0]}" if len(names) == 1 else f"{term} in {{{', '.join(names)}}}"
    return Sample(text, frozenset(case for case in CASES if case[axis] in names))


def _combined(parts: st.SearchStrategy[Sample]) -> st.SearchStrategy[Sample]:
    return st.one_of(
        st.builds(lambda a, b: Sample(f"({a.text} and {b.text})", a.cases & b.cases), parts, parts),
        st.builds(lambda a, b: Sample(f"({a.text} or {b.text})", a.cases | b.cases), parts, parts),
        parts.map(lambda a: Sample(f"not {a.text}", CASES - a.cases)),
    )


conditions = st.recursive(_comparisons(), _combined, max_leaves=6)
