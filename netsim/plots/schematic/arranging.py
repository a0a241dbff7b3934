"""From what there is to draw to its geometry."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Hashable

import numpy as np

from netsim.circuit import GROUND
from netsim.plots.schematic.contents import Drawable
from netsim.plots.schematic.geometry import Area, Sketch
from netsim.plots.schematic.paths import Topology, items_in
from netsim.plots.schematic.placement import place_band
from netsim.plots.schematic.routing import Router
from netsim.plots.schematic.rows import RowPlanner, RowTactic, SchematicBand, tactics

_BETWEEN_BANDS = 3
_MOST_ATTEMPTS = 3
_MOST_PLANS = 6
_MOST_PINS_TO_COMPARE = 90
_TIDY = 2
"""Another plan has to be this much less tangled than the usual one."""


def arrange(items: list[Drawable]) -> Sketch:
    """By the usual plan, unless that leaves a small circuit tangled and another does better."""
    topology = Topology(items)
    usual = RowPlanner(topology, RowTactic()).bands
    best = _drawn(usual, topology)
    if sum(len(item.nodes) for item in items) > _MOST_PINS_TO_COMPARE:
        return best
    least = _tangle(best, items) - _TIDY
    if least <= 1:
        return best
    plans = {_outline(bands): bands for bands in (RowPlanner(topology, x).bands for x in tactics(topology))}
    del plans[_outline(usual)]
    for bands in sorted(plans.values(), key=_loose_ends)[:_MOST_PLANS]:
        sketch = _drawn(bands, topology)
        if (tangle := _tangle(sketch, items)) < least:
            best, least = sketch, tangle
    return best


def _outline(bands: list[SchematicBand]) -> Hashable:
    return tuple(tuple(row.nodes) for band in bands for row in band.rows)


def _loose_ends(bands: list[SchematicBand]) -> int:
    """A guess at the tangle that needs no drawing."""
    return sum(1 + len(row.ties) for band in bands for row in band.rows)


def _tangle(sketch: Sketch, items: list[Drawable]) -> float:
    """What makes a drawing hard to follow, in bends of a wire."""
    upright_at = defaultdict(set)
    for _, start, end in sketch.wires:
        for place in (start, end):
            upright_at[place].add(start.real == end.real)
    for symbol in sketch.symbols:
        for pin in symbol.pins:
            upright_at[pin].add(symbol.body.way_to(pin).real == 0)
    bends = sum(len(upright_at[place]) == 2 for place in upright_at.keys() - set(sketch.dots))
    wires = np.reshape([Area.around((wire.start, wire.end)) for wire in sketch.wires], (-1, 4))
    meet = (wires[:, None, :2] < wires[None, :, 2:]).all(axis=2)
    crossings = (meet & meet.T).sum() / 2
    length = sum(abs(wire.end - wire.start) for wire in sketch.wires)
    pins = {symbol.name: symbol.pins for symbol in sketch.symbols}
    gains = [pins[item.name] for item in items if item.symbol in ("amplifier", "fet", "bjt")]
    backwards = sum(out.real < into.real for into, out, *_ in gains)
    ports = [symbol for symbol in sketch.symbols if symbol.kind == "port" and len(symbol.pins) == 1]
    upright = sum(port.body.way_to(port.pins[0]).imag != 0 for port in ports)
    return float(bends + length / 30 + 2 * upright + 4 * (crossings + len(sketch.labels)) + 10 * backwards)


def _drawn(bands: list[SchematicBand], topology: Topology) -> Sketch:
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
    links += [limb for row in band.rows for limbs in row.shunts.values() for limb in limbs]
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
