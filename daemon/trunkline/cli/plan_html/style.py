"""The page's styles. They also show the layer whose radio button is checked."""

from trunkline.cli.plan_html.figure import MOST_CLASSES

_CHOSEN = ", ".join(f".v{at}:checked ~ .sheet .v{at}" for at in range(2 + MOST_CLASSES))

STYLE = (
    f".layer {{ display: none }} {_CHOSEN} {{ display: inline }}"
    """
body { color: #18212e } h2, h3, p, td { overflow-wrap: anywhere }
h3 { font-size: 1rem; margin: 1.6rem 0 .4rem }
section + section, nav + section { margin-top: 2.5rem; border-top: 2px solid #18212e }
pre { font: 13px/1.5 ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace;
      padding: .8rem 1rem; background: #f3f5f8; border-radius: 6px; overflow-x: auto;
      white-space: pre-wrap; overflow-wrap: anywhere }
.table { overflow-x: auto } td { min-width: 4.5rem } td:first-child { white-space: normal }
.rules td:first-child { min-width: 9rem } .number { white-space: nowrap }
nav a { display: inline-block; margin: .6rem 1rem 0 0; color: #1b5fc1 }
figure { position: relative; margin: 1.2rem 0 }
figure input { position: absolute; opacity: 0 }
label { display: inline-block; margin: 0 0 6px; padding: 3px 12px; font-size: 14px; cursor: pointer;
        border: 1px solid #8490a2; border-radius: 6px; overflow-wrap: anywhere }
:checked + label { color: #fff; background: #1b5fc1; border-color: #1b5fc1 }
:focus-visible + label { outline: 2px solid #1b5fc1; outline-offset: 1px }
[type=checkbox] + label { float: right }
.sheet { clear: both; overflow: auto; border: 1px solid #dce1e9; border-radius: 6px }
.sheet svg { display: block; text-anchor: middle; stroke-linejoin: round }
[type=checkbox]:checked ~ .sheet { max-height: 90vh }
[type=checkbox]:checked ~ .sheet svg { width: 300% }
.sheet text { dominant-baseline: central; fill: #18212e; pointer-events: none }
.layer rect { fill: #fff } .layer text { font-size: 10px }
.links path { fill: none; stroke: transparent } .links path:hover { stroke: #1b5fc155 }
.nodes { fill: #fff; stroke: #18212e } .nodes :hover { fill: #1b5fc1 }
.names { font-weight: 600; stroke: #fff; paint-order: stroke }
.legend { display: flex; flex-wrap: wrap; gap: 2px 16px; margin: 8px 0; padding: 0;
          list-style: none }
.legend svg { width: 30px; margin-right: 6px }
.legend, figcaption { font-size: 13px; color: #566274 }
@media (max-width: 600px) { pre { font-size: 11px } .table { font-size: 13px } }
@media print {
  body { margin: 0; font-size: 12px } pre { padding: 0; font-size: 11px; background: none }
  nav, label, .hint { display: none }
  [type=radio]:checked + label { display: block; padding: 0; font-weight: 600; color: inherit;
                                 background: none; border: 0 }
  .sheet { max-height: none !important } .sheet svg { width: 100% !important; max-height: 155mm }
  figure, tr, pre { break-inside: avoid } h2, h3 { break-after: avoid }
  section + section { break-before: page; border: 0 }
}
"""
)
