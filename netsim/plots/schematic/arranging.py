"""From what there is to draw to its geometry."""

from __future__ import annotations

import math
from collections import Counter

from netsim.circuit import GROUND
from netsim.plots.schematic.contents import Drawable
from netsim.plots.schematic.geometry import Sketch
from netsim.plots.schematic.paths import Topology, items_in
from netsim.plots.schematic.placement import place_band
from netsim.plots.schematic.routing import Router
from netsim.plots.schematic.rows import RowPlanner, SchematicBand

_BETWEEN_BANDS = 3
_MOST_ATTEMPTS = 3


def arrange(items: list[Drawable]) -> Sketch:
    topology = Topology(items)
    bands = RowPlanner(topology).bands
    counts = Counter(node for band in bands for node in _nodes_of(band))
    shared = {node for node, count in counts.items() if count > 1} | topology.sensed
    sketches = [_wired(band, shared) for band in bands]
    bounds = [sketch.bounds() for sketch in sketches]
    # Bands follow one another like words, on a page about as wide as it is high.
    widths, heights = [x.right - x.left for x in bounds], [x.top - x.bottom for x in bounds]
    page = max([*widths, math.sqrt(sum(w * h for w, h in zip(widths, heights, strict=True)))])
    whole, x, y, line = Sketch(), 0.0, 0.0, 0.0
    for sketch, area, width, height in zip(sketches, bounds, widths, heights, strict=True):
        if x and x + width > page:
            x, y, line = 0, y - line - _BETWEEN_BANDS, 0
        whole.add(sketch, complex(round(x - area.left), round(y - area.top)))
        x, line = x + width + _BETWEEN_BANDS, max(line, height)
    return whole


def _nodes_of(band: SchematicBand) -> set[str]:
    links = [step.link for row in band.rows for step in row.steps] + [rung.limb for rung in band.rungs]
    nodes = {node for link in links for item in items_in(link) for node in item.nodes}
    return (nodes | {node for row in band.rows for node in row.nodes}) - {GROUND}


def _wired(band: SchematicBand, shared: set[str]) -> Sketch:
    """A node that finds no clear way needs room for its labels, so the band is then placed once more."""
    named, attempts = set(shared), 0
    while True:
        router = Router(place_band(band, named))
        router.route()
        split = {node for node in router.nets if node != GROUND and len(router.pieces(node)) > 1}
        if split <= named:
            return router.finished(shared)
        attempts += 1
        named |= split if attempts < _MOST_ATTEMPTS else _nodes_of(band)
