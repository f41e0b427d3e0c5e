"""Just enough of the command lines of Junos and IOS XR to load our output. Any other line fails."""

import re

Place = tuple[str, ...]
NAME = r"[A-Za-z0-9-]{1,32}"
JUNOS = {
    "protocols source-packet-routing": {
        rf"segment-list {NAME}": {"inherit-label-nexthops": "", r"hop\d+ label": r"\d+"},
        r"source-routing-path [\w-]{1,32}": {
            "to": r"[\d.]+",
            "color": r"\d+",
            rf"primary {NAME}": {"weight": r"\d+"},
            rf"secondary {NAME}": "",
        },
    },
    "protocols mpls": {
        rf"path {NAME}": {r"[\d.]+": "strict"},
        r"label-switched-path [\w-]{1,64}": {
            "to": r"[\d.]+",
            "bandwidth": r"\d+",
            rf"adaptive|no-install-to-address|primary {NAME}": "",
            rf"secondary {NAME}": {"standby": "", "bandwidth": "0"},
        },
    },
    "class-of-service": {rf"schedulers {NAME}": {"transmit-rate": r"\d+|remainder"}},
}
IOS_XR = {
    "segment-routing": {
        "traffic-eng": {
            rf"segment-list {NAME}": {r"index \d+": r"mpls label \d+"},
            r"policy [\w-]{1,59}": {
                "color": r"\d+ end-point ipv4 [\d.]+",
                "candidate-paths": {
                    r"preference \d+": {rf"explicit segment-list {NAME}": {"weight": r"\d+"}}
                },
            },
        }
    },
    rf"explicit-path name {NAME}": {r"index \d+": r"next-address strict ipv4 unicast [\d.]+"},
    "mpls traffic-eng": {
        "named-tunnels": {
            r"tunnel-te [\w-]{1,59}": {
                "destination": r"[\d.]+",
                "signalled-bandwidth": r"\d+",
                "affinity ignore|autoroute announce|path-protection": "",
                r"path-option \w+": {
                    "preference": r"\d+",
                    "computation": rf"explicit {NAME}",
                    "protected-by": r"\w+",
                },
            }
        }
    },
    rf"class-map match-any {NAME}": {
        "match mpls experimental topmost": "[0-7]",
        "match dscp": r"[\d ]+",
    },
    rf"policy-map {NAME}": {rf"class {NAME}": {"bandwidth": r"\d+ kbps"}},
}


class Device:
    """`tree` has the configuration. No line may leave a path in use undefined."""

    def __init__(self, vendor: str) -> None:
        self.vendor, self.tree = vendor, {}

    def load(self, text: str) -> "Device":
        modes = []
        for line in text.splitlines():
            words = line.strip()
            if self.vendor == "junos":
                if words and words[0] != "#":
                    verb, _, rest = words.partition(" ")
                    _apply(self.tree, JUNOS, rest, {"set": False, "delete": True}[verb])
            elif words and not re.match("!|end-(class|policy)-map$", words):
                modes[len(line) - len(words) :] = [words.removeprefix("no ")]
                _apply(self.tree, IOS_XR, " ".join(modes), words.startswith("no "))
            keys = [" ".join(place[-2:]) for place in _places(self.tree)]
            used = re.findall(r"(?:primary|secondary|explicit(?: \S+)?) (tl-\S+)", "\n".join(keys))
            defined = [name for kind in _DEFINITIONS for name in self.named(kind)]
            assert set(used) <= set(defined), line
        return self

    def named(self, kind: str) -> dict:
        return dict(named(self.tree, kind))


_DEFINITIONS = ("segment-list", "path", "explicit-path name")


def named(tree: dict, kind: str):
    """The name and the content of each statement of that kind, at any depth."""
    for key, inner in tree.items():
        if key.startswith(f"{kind} "):
            yield key.removeprefix(f"{kind} "), inner
        elif isinstance(inner, dict):
            yield from named(inner, kind)


def _places(tree: dict, place: Place = ()):
    for key, inner in tree.items():
        yield (*place, key) if isinstance(inner, dict) else (*place, key, inner)
        if isinstance(inner, dict):
            yield from _places(inner, (*place, key))


def _apply(tree: dict, grammar: dict, words: str, removes: bool) -> None:
    matches = ((re.fullmatch(f"({key})(?: (.*))?", words), inner) for key, inner in grammar.items())
    found, inner = next(((found, inner) for found, inner in matches if found), (None, None))
    assert found, f"syntax error at {words!r}"
    key, rest = found[1], found[2] or ""
    if removes and not rest:
        del tree[key]
    elif isinstance(inner, dict):
        below = tree.setdefault(key, {})
        if rest:
            _apply(below, inner, rest, removes)
    else:
        assert not removes and re.fullmatch(inner, rest), f"syntax error at {words!r}"
        tree[key] = rest
