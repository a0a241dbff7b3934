"""What stands along a row: its parts, shunts, ports and net labels, and the taps where wires leave it."""

from __future__ import annotations

import math
from collections.abc import Container
from dataclasses import dataclass, field
from typing import NamedTuple

from netsim.circuit import GROUND
from netsim.plots.schematic.contents import Drawable
from netsim.plots.schematic.geometry import DOWN, LEFT, RIGHT, UP, Area, Sketch, enclosing
from netsim.plots.schematic.limbs import Limb, draw_limb, hanging, labelled, terminal
from netsim.plots.schematic.rows import Anchor, Rung, SchematicBand, SchematicRow

_BELOW = -0.9
"""What hangs lower than this may reach under the next part of its row."""

# The order along a node's wire. Those with a sign for each end of a row are for the right one.
_PORT, _END_LABEL, _FLOATING_PORT, _OWN_TIE, _BRANCH, _SHUNT, _RUNG = 7, 6, 5, 4, 3, 1, 0
_LABEL = -2


@dataclass(eq=False)
class Station:
    """The row's wire arrives at `place`, as part of `node`, and goes on from `exit`."""

    node: str
    sketch: Sketch = field(default_factory=Sketch)
    exit: complex = 0
    on_wire: Area = Area(0, 0, 0, 0)
    below: Area | None = None
    is_tall: bool = False
    place: complex = 0

    @classmethod
    def of(cls, node: str, sketch: Sketch, exit: complex = 0) -> Station:
        areas = [Area(0, 0, 0, 0), *sketch.areas()]
        low = [area for area in areas if area.bottom < _BELOW]
        on_wire = enclosing([area for area in areas if area.top > _BELOW])
        return cls(node, sketch, exit, on_wire, enclosing(low) if low else None)


class Tap(NamedTuple):
    station: Station
    offset: complex = 0

    @property
    def place(self) -> complex:
        return self.station.place + self.offset


class Crosspiece(NamedTuple):
    """A tie or a rung, from a tap of `row` to one of an earlier row."""

    row: SchematicRow
    own: Tap
    other: Tap
    clearance: int
    rung: Rung | None = None
    is_fork: bool = False


def draw_rung(limb: Limb, named: Container[str]) -> tuple[Sketch, int]:
    sketch, length = draw_limb(limb, DOWN)
    for node, place, way in zip(limb.nodes, (0, length * DOWN), (UP, DOWN), strict=True):
        if node in named:
            sketch.label(node, place, way)
    return sketch, length


class Stations:
    """Of a band. `named` has the nodes that get net labels."""

    def __init__(self, band: SchematicBand, named: Container[str]) -> None:
        self._named = named
        self._on_wires: dict[tuple[SchematicRow, int], list[tuple[tuple[float, float], Station]]] = {}
        self._shared: dict[tuple[Anchor, float, complex], Tap] = {}
        self._steps = {row: [self._step(row, i) for i in range(len(row.steps))] for row in band.rows}
        self.crosspieces = [self._tie(*tie) for row in band.rows for tie in row.ties]
        self.crosspieces += [self._rung(rung, band) for rung in band.rungs]
        self.of_row = {row: self._in_order(row) for row in band.rows}

    def _put(self, row: SchematicRow, index: int, order: float, station: Station, column: float = 0) -> None:
        self._on_wires.setdefault((row, index), []).append(((order, column), station))

    def _tap(self, anchor: Anchor, order: float, column: float = 0, below: Area | None = None) -> Tap:
        row, index = anchor.row, anchor.position
        if anchor.pin is None:
            station = Station(anchor.node, below=below)
            self._put(row, index, order, station, column)
            return Tap(station)
        station, shape = self._steps[row][index], row.shapes[index]
        pin = shape.pins[anchor.pin] - shape.pins[row.steps[index].entry]
        if anchor.way.real:
            edge = station.on_wire.right if anchor.way == RIGHT else station.on_wire.left
            return Tap(station, complex(round(edge), pin.imag))
        return Tap(station, pin)

    def _tie(self, own: Anchor, other: Anchor) -> Crosspiece:
        row = own.row
        is_first = own.position == 0 and own.way != RIGHT and (bool(row.steps) or other.way != LEFT)
        sign = 1 if is_first else -1
        key = other, sign, row.side
        if key not in self._shared:
            below = Area(0, 0, 0, 0) if row.side == DOWN else None
            self._shared[key] = self._tap(other, sign * _BRANCH, -row.side.imag, below)
        is_fork = is_first and not (own.way or other.way) and len(row.ties) == 1 and row.side == DOWN
        is_fork = is_fork and bool(row.ports or row.shapes)
        clearance = 0 if other.way.real else 2
        return Crosspiece(row, self._tap(own, -sign * _OWN_TIE), self._shared[key], clearance, None, is_fork)

    def _rung(self, rung: Rung, band: SchematicBand) -> Crosspiece:
        other, own = sorted(rung.ends, key=lambda end: band.rows.index(end.row))
        sketch, length = draw_rung(rung.limb, self._named)
        order = _RUNG
        if rung.limb.item and rung.limb.item.kind == "port":
            order = _FLOATING_PORT if other.position else -_FLOATING_PORT
        own_tap = self._tap(
            own, math.copysign(min(abs(order), _BRANCH), order), other.column, sketch.bounds()
        )
        other_tap = self._tap(other, order, own.column, sketch.bounds())
        return Crosspiece(own.row, own_tap, other_tap, length + 2 + 2 * bool(sketch.labels), rung)

    def _in_order(self, row: SchematicRow) -> list[Station]:
        stations = []
        for index, node in enumerate(row.nodes):
            self._fill_wire(row, index, node)
            pairs = sorted(self._on_wires.get((row, index), []), key=lambda pair: pair[0])
            stations += [*(station for _, station in pairs), *self._steps[row][index : index + 1]]
        return stations

    def _fill_wire(self, row: SchematicRow, index: int, node: str) -> None:
        orders = [order for (order, _), _ in self._on_wires.get((row, index), [])]
        ends = [way for way, end in ((LEFT, 0), (RIGHT, len(row.steps))) if index == end]
        free = [way for way in ends if way.real * _OWN_TIE not in orders]
        for limb in row.shunts.get((index, None), []):
            order = _SHUNT if 2 * index >= len(row.steps) else -_SHUNT
            self._put(row, index, order, Station.of(node, draw_limb(limb, DOWN)[0]))
        for item in row.ports.get((index, None), []):
            way = free.pop(0) if free else UP
            sketch = Sketch().add(terminal(item, way), way)
            sketch.wire(node, 0, way)
            self._put(row, index, way.real * _PORT or _LABEL, Station.of(node, sketch))
        sketch = Sketch()
        if node == GROUND:
            sketch.ground(0, DOWN)
        elif node in self._named:
            sketch.label(node, 0, free[0] if free else RIGHT)
        if sketch.wires:
            self._put(row, index, free[0].real * _END_LABEL if free else _LABEL, Station.of(node, sketch))

    def _step(self, row: SchematicRow, index: int) -> Station:
        step = row.steps[index]
        if isinstance(step.link, Limb):
            sketch, length = draw_limb(step.link.starting_at(step.start), RIGHT)
            return Station.of(step.start, sketch, length)
        shape = row.shapes[index]
        sketch = _with_text(step.link, row, index)
        bare, margins = sketch.bounds(), {LEFT: 0, RIGHT: 0}
        for pin, (node, place) in enumerate(zip(step.link.nodes, shape.pins, strict=True)):
            way = shape.body.way_to(place)
            if pin in (step.entry, step.exit):
                continue
            if node == GROUND:
                sketch.ground(place, way)
            elif (index, pin) in row.ports:
                sketch.add(terminal(row.ports[index, pin][0], way), place)
            elif (shunts := row.shunts.get((index, pin))) and way.real:
                sketch.add(terminal(next(shunts[0].items()), way), place)
            elif shunts:
                sketch.add(hanging(shunts, way, bare.moved(-place)), place)
            else:
                margins[way] = 1
                if node in self._named:
                    sketch.label(node, place, way)
        entry = shape.pins[step.entry]
        sketch = Sketch().add(sketch, -entry)
        left, bottom, right, top = sketch.bounds()
        area = Area(math.floor(left) - margins[LEFT], bottom, math.ceil(right) + margins[RIGHT], top)
        return Station(step.start, sketch, shape.pins[step.exit] - entry, area, area, is_tall=True)


def _with_text(item: Drawable, row: SchematicRow, index: int) -> Sketch:
    """Above the symbol, unless a pin is in the way."""
    shape = row.shapes[index]
    body, ways = shape.body, [shape.body.way_to(pin) for pin in shape.pins]
    middle = (body.left + body.right) / 2
    if UP in ways and DOWN in ways:
        return labelled(item, shape, complex(middle - 1.8, body.top - 0.3), 1, 1)
    if UP in ways:
        return labelled(item, shape, complex(middle, body.bottom - 0.1), 0.5, 0)
    step = row.steps[index]
    others = (pin.imag + 0.9 for i, pin in enumerate(shape.pins) if i not in (step.entry, step.exit))
    return labelled(item, shape, complex(middle, max(body.top, *others) + 0.2), 0.5, 1)
