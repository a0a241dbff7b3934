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
    text_below: Area | None = None
    """It has to be clear of shunts, but not of the rungs, which then lie above the row."""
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
    fork: complex = 0
    """Where the wire of two arms leads that part here (LEFT) or meet (RIGHT)."""


def draw_rung(limb: Limb, named: Container[str]) -> tuple[Sketch, int]:
    sketch, length = draw_limb(limb, DOWN, named)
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
        self._rows = band.rows
        ends = [self._from_the_top(rung) for rung in band.rungs]
        self._underneath = {lower.row for _, lower in ends} - {upper.row for upper, _ in ends}
        self._steps = {row: [self._step(row, i) for i in range(len(row.steps))] for row in band.rows}
        self.crosspieces = [self._tie(*tie) for row in band.rows for tie in row.ties]
        self.crosspieces += [self._rung(rung) for rung in band.rungs]
        self.of_row = {row: self._in_order(row) for row in band.rows}

    def _from_the_top(self, rung: Rung) -> tuple[Anchor, Anchor]:
        earlier, later = sorted(rung.ends, key=lambda end: self._rows.index(end.row))
        return (later, earlier) if later.row.side == UP else (earlier, later)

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
            self._shared[key] = self._tap(other, sign * _BRANCH, -row.side.imag, below=below)
        is_branch = is_first and not (own.way or other.way) and len(row.ties) == 1 and row.side == DOWN
        fork = sign * LEFT if row.is_arm or (is_branch and (row.ports or row.shapes)) else 0
        clearance = 0 if other.way.real else 2
        return Crosspiece(row, self._tap(own, -sign * _OWN_TIE), self._shared[key], clearance, None, fork)

    def _rung(self, rung: Rung) -> Crosspiece:
        other, own = sorted(rung.ends, key=lambda end: self._rows.index(end.row))
        sketch, length = draw_rung(rung.limb, self._named)
        room = sketch.bounds()
        order = _RUNG
        if rung.limb.item and rung.limb.item.kind == "port":
            order = _FLOATING_PORT if other.position else -_FLOATING_PORT
        own_tap = self._tap(own, math.copysign(min(abs(order), _BRANCH), order), other.column, room)
        other_tap = self._tap(other, order, own.column, room)
        return Crosspiece(own.row, own_tap, other_tap, length + 2, rung)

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
            sketch, length = draw_limb(limb, DOWN, self._named)
            if limb.nodes[1] in self._named:
                sketch.label(limb.nodes[1], length * DOWN, DOWN)
            self._put(row, index, order, Station.of(node, sketch))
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
            limb = step.link.starting_at(step.start)
            station = Station.of(step.start, *draw_limb(limb, RIGHT, self._named))
            if row in self._underneath and not _has_shunts_inside(row):
                station.sketch = draw_limb(limb, RIGHT, self._named, DOWN)[0]
                station.text_below = station.sketch.bounds()
            return station
        shape = row.shapes[index]
        sketch = _with_text(step.link, row, index)
        bare, margins = sketch.bounds(), {LEFT: 0, RIGHT: 0}
        for pin, (node, place) in enumerate(zip(step.link.nodes, shape.pins, strict=True)):
            way = shape.body.way_to(place)
            if pin in (step.entry, step.exit) and (index, pin) not in row.ports:
                continue
            if node == GROUND:
                sketch.ground(place, way)
            elif (index, pin) in row.ports:
                sketch.add(terminal(row.ports[index, pin][0], way), place)
            elif (shunts := row.shunts.get((index, pin))) and way.real:
                sketch.add(terminal(next(shunts[0].items()), way), place)
            elif shunts:
                sketch.add(hanging(shunts, way, bare.moved(-place), self._named), place)
            else:
                margins[way] = 1
                if node in self._named:
                    sketch.label(node, place, way)
        entry = shape.pins[step.entry]
        sketch = Sketch().add(sketch, -entry)
        left, bottom, right, top = sketch.bounds()
        area = Area(math.floor(left) - margins[LEFT], bottom, math.ceil(right) + margins[RIGHT], top)
        return Station(step.start, sketch, shape.pins[step.exit] - entry, area, area, is_tall=True)


def _has_shunts_inside(row: SchematicRow) -> bool:
    return any(0 < index < len(row.steps) for index, _ in row.shunts)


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
