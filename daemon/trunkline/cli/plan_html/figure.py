"""A configuration's map as inline SVG, with a layer for each load that the reader can choose."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from trunkline.cli.plan_html.labels import HEIGHT, PERCENT_WIDTH, Labels
from trunkline.cli.plan_html.sheet import WIDTH, Sheet, path_data
from trunkline.formats.html.page import Markup
from trunkline.maps.drawing import draw
from trunkline.maps.scale import BANDS, DOWN, Look, look_of
from trunkline.model.arrays import Floats
from trunkline.model.network import Network
from trunkline.model.plan import LinkLoads
from trunkline.model.units import format_bandwidth, format_percent

MOST_CLASSES = 8

_CAPTION = (
    "Each arrow is one direction of a link, and shows the chosen traffic as a share of its "
    "capacity. <span class=hint>Point at an arrow or a node for details.</span>"
)


class _Layer(NamedTuple):
    name: str
    mbps: Floats


class Figure:
    def __init__(self, network: Network, loads: Sequence[Floats]) -> None:
        self._network, drawing = network, draw(network)
        self._sheet = Sheet.of(drawing)
        peaks = network.utilizations(np.max(loads, axis=0))
        self._labels = Labels(drawing, self._sheet, np.argsort(-peaks, kind="stable").tolist())

    def html(self, loads: LinkLoads, key: str) -> Markup:
        """`key` sets its controls apart from those of the page's other maps."""
        layers = _layers(loads)
        parts = ['<figure role="group" aria-label="Map">']
        for at, layer in enumerate(layers):
            state = " checked" if at == 0 else ""
            parts.append(f'<input type="radio" name="{key}" id="{key}-{at}" class="v{at}"{state}>')
            parts.append(f'<label for="{key}-{at}">{escape(layer.name)}</label>')
        parts += [
            f'<input type="checkbox" id="{key}-large"><label for="{key}-large">Enlarge</label>',
            f'<div class="sheet"><svg viewBox="0 0 {WIDTH} {self._sheet.height}" role="img"',
            ' aria-label="The network. The busiest links are in the table below.">',
        ]
        for at, layer in enumerate(layers):
            parts += [f'<g class="layer v{at}">', *self._layer(layer, loads), "</g>"]
        parts += [*self._details(layers, loads), *self._nodes(), "</svg></div>", *_legend()]
        return Markup("\n".join([*parts, f"<figcaption>{_CAPTION}</figcaption></figure>"]))

    def _layer(self, layer: _Layer, loads: LinkLoads) -> Iterator[str]:
        """Two paths for all links that look alike, with the fullest on top."""
        shares, ups = self._network.utilizations(layer.mbps).tolist(), loads.up.tolist()
        looks = [look_of(share, up=up) for share, up in zip(shares, ups, strict=True)]
        for step, look in enumerate((*BANDS, DOWN)):
            # On a crowded map, the fuller links keep more of their width.
            weight = self._sheet.weight
            width = look.width * (weight + (1 - weight) * (step / len(BANDS)) ** 2)
            arrows = [self._sheet.arrow(at, width) for at, one in enumerate(looks) if one is look]
            if arrows:
                shafts, heads = ("".join(map(path_data, x)) for x in zip(*arrows, strict=True))
                yield f'<path d="{shafts}" {_stroke(look, width)}/>'
                yield f'<path d="{heads}" fill="{look.color}"/>'
        for link, middle in self._labels.percentages.items():
            corner = middle - complex(PERCENT_WIDTH, HEIGHT) / 2
            size = f'width="{PERCENT_WIDTH}" height="{HEIGHT}" rx="7"'
            text = f"{shares[link]:.0%}" if ups[link] else "down"
            yield f'<rect {_at(corner)} {size} stroke="{looks[link].color}"/>'
            yield f"<text {_at(middle)}>{text}</text>"

    def _details(self, layers: list[_Layer], loads: LinkLoads) -> Iterator[str]:
        """Unseen lines over the arrows, for the pointer."""
        network = self._network
        columns = [(x.name, x.mbps.tolist(), network.utilizations(x.mbps).tolist()) for x in layers]
        yield f'<g class="links" stroke-width="{12 * self._sheet.weight:.1f}">'
        for at in np.argsort(network.utilizations(loads.load), kind="stable").tolist():
            link = network.links[at]
            lines = [link.id + (f" ({link.name})" if link.name else "")]
            lines.append(f"Capacity: {format_bandwidth(link.capacity_mbps)}")
            rates = [
                f"{name}: {format_bandwidth(mbps[at])} ({format_percent(shares[at])})"
                for name, mbps, shares in columns
            ]
            text = escape("\n".join(lines + (rates if loads.up[at] else ["Down"])))
            yield f'<path d="{path_data(self._sheet.ways[at])}"><title>{text}</title></path>'
        yield "</g>"

    def _nodes(self) -> Iterator[str]:
        sheet = self._sheet
        yield f'<g class="nodes" stroke-width="{0.6 + 1.2 * sheet.weight:.1f}">'
        for node, at in zip(self._network.nodes, sheet.nodes, strict=True):
            place = f'cx="{at.real:.1f}" cy="{at.imag:.1f}" r="{0.85 * sheet.radius:.1f}"'
            yield f"<circle {place}><title>{escape(node.name)}</title></circle>"
        size = self._labels.font_size
        yield f'</g><g class="names" font-size="{size}" stroke-width="{size // 3}">'
        yield from (f"<text {_at(at)}>{escape(name)}</text>" for name, at in self._labels.names)
        yield "</g>"


def _layers(loads: LinkLoads) -> list[_Layer]:
    layers = [_Layer("Trunkline", loads.load), _Layer("Shortest paths", loads.baseline_load)]
    if len(loads.classes) > 1:
        largest = np.argsort(-loads.class_load.sum(axis=1), kind="stable")[:MOST_CLASSES]
        layers += [_Layer(f"{loads.classes[x]} only", loads.class_load[x]) for x in sorted(largest)]
    return layers


def _legend() -> Iterator[str]:
    yield '<ul class="legend">'
    for look in (*BANDS, DOWN):
        swatch = f'<svg viewBox="0 0 30 10"><path d="M0 5h30" {_stroke(look, look.width)}/></svg>'
        yield f"<li>{swatch}{escape(look.label)}</li>"
    yield "</ul>"


def _stroke(look: Look, width: float) -> str:
    dashes = " ".join(f"{dash * max(width, 1.5):.1f}" for dash in look.dashes)
    pattern = f' stroke-dasharray="{dashes}"' if dashes else ""
    return f'fill="none" stroke="{look.color}" stroke-width="{width:.2f}"{pattern}'


def _at(point: complex) -> str:
    return f'x="{point.real:.1f}" y="{point.imag:.1f}"'
