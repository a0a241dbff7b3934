"""A circuit's whole layout: its copper as outlines, with pads where other parts join it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from netsim.circuit import Circuit, Part
from netsim.constants import FloatArray
from netsim.copper.arranging import Jumper, PartRoutes, arranged, jumpers
from netsim.copper.clearance import TOUCHING, millimetres
from netsim.copper.model import Corners, Hole, Piece, Terminal, rectangle
from netsim.copper.placing import place_copper
from netsim.copper.shapes import left_out
from netsim.errors import NetsimError
from netsim.summary import Summarised, Summary, Table

if TYPE_CHECKING:
    from shapely import Polygon

# A pad's length and width over its terminal's width: the first that fits on the copper is taken.
_PAD_SIZES = (1, 1), (1 / 2, 1), (1 / 4, 1), (1 / 8, 1), (1 / 8, 1 / 2), (1 / 32, 1 / 4)


class Pad(NamedTuple):
    """Where a port or a part that is not copper is soldered on. Places are x + jy in metres."""

    number: int
    """That of the port that it leads to. Pads for other parts follow the ports."""
    label: str
    node: str
    place: complex
    """The middle of the reference plane."""
    outline: Corners


@dataclass(frozen=True, eq=False)
class Layout(Summarised):
    """Copper seen from above, in metres."""

    name: str
    polygons: list[FloatArray] = field(repr=False)
    """Corners as rows of x and y, anticlockwise. They do not overlap, and a ring is cut in two, so none has a hole."""
    pads: list[Pad] = field(repr=False)
    vias: list[Hole] = field(repr=False)
    area: float
    """Of the copper in m², with that of the vias' holes."""
    bounds: tuple[float, float, float, float]
    """The least x and y, then the greatest."""
    faults: list[str]
    """Loops that do not close, and copper that overlaps."""
    left_out: dict[str, str]
    """Parts that have a medium but are not laid out, each with the reason."""
    _pieces: list[Piece] = field(repr=False)
    _jumpers: list[Jumper] = field(repr=False)

    @property
    def ok(self) -> bool:
        return not self.faults

    @property
    def size(self) -> tuple[float, float]:
        return self.bounds[2] - self.bounds[0], self.bounds[3] - self.bounds[1]

    def _summary(self) -> Summary:
        yield f"{self.name}: {' × '.join(map(millimetres, self.size))}, with {self.area * 1e6:.4g} mm² of copper"
        rows = [
            [str(pad.number), pad.label, pad.node, millimetres(pad.place.real), millimetres(pad.place.imag)]
            for pad in self.pads
        ]
        yield Table(rows, ["pad", "for", "node", "x", "y"])


def lay_out(circuit: Circuit) -> Layout:
    parts = circuit.parts
    pieces, omitted = place_copper(parts), left_out(parts)
    routes = PartRoutes(pieces, parts)
    pieces = arranged(pieces, routes)
    outlines = [patch.outline for piece in pieces for patch in piece.patches]
    pads = list(_pads(pieces, routes, circuit.ports, merged(outlines)))
    copper = merged([*outlines, *(pad.outline for pad in pads)])
    if copper.is_empty:
        reasons = [f"{name} is left out: {reason}." for name, reason in omitted.items()]
        hint = " ".join(
            [*reasons[:1], "A layout needs parts such as: line T1 a b medium=microstrip h= w= l="]
        )
        raise NetsimError(f"'{circuit.name}' has no microstrip to lay out", hint)
    return Layout(
        circuit.name,
        [np.array(polygon.exterior.coords[:-1]) for polygon in _without_holes(copper)],
        sorted(pads, key=lambda pad: pad.number),
        [hole for piece in pieces for hole in piece.holes],
        copper.area,
        copper.bounds,
        [fault for piece in pieces for fault in piece.faults],
        omitted,
        pieces,
        list(jumpers(pieces, routes)),
    )


def polygon_of(outline: Iterable[complex]) -> Polygon:
    import shapely

    return shapely.Polygon([(z.real, z.imag) for z in outline])


def merged(outlines: Iterable[Iterable[complex]]) -> Any:
    """As one geometry. Growing each a little first closes the cracks that round-off leaves between them."""
    import shapely

    grown = shapely.union_all([polygon_of(x).buffer(TOUCHING, join_style="mitre") for x in outlines])
    return grown.buffer(-TOUCHING, join_style="mitre").simplify(TOUCHING / 10)


def _without_holes(copper: Any) -> Iterator[Polygon]:
    import shapely
    from shapely.geometry.polygon import orient
    from shapely.ops import split

    for polygon in shapely.get_parts(copper):
        if polygon.interiors:
            x, (_, low, _, high) = polygon.interiors[0].centroid.x, polygon.bounds
            yield from _without_holes(split(polygon, shapely.LineString([(x, low - 1), (x, high + 1)])))
        else:
            yield orient(polygon)


def _pads(pieces: list[Piece], routes: PartRoutes, ports: list[Part], copper: Any) -> Iterator[Pad]:
    led_to: dict[tuple[int, int], tuple[int, str]] = {}
    for number, port in enumerate(ports, 1):
        if nearest := next(routes.reached_from(port.nodes[0]), None):
            led_to.setdefault(nearest[:2], (number, port.name))
    last, copper = len(ports), copper.buffer(4 * TOUCHING)
    for piece_number, piece in enumerate(pieces):
        for index, terminal in enumerate(piece.terminals):
            if (piece_number, index) not in led_to:
                last += 1
            number, label = led_to.get((piece_number, index), (last, ", ".join(terminal.joined)))
            yield Pad(number, label, terminal.node, terminal.place, _pad_outline(terminal, piece, copper))


def _pad_outline(terminal: Terminal, piece: Piece, copper: Any) -> Corners:
    """On the copper, so that it adds none; but a square beyond the plane where a part has no metal to spare."""
    _, place, direction, width, at_edge, _ = terminal
    if not at_edge or all(abs(hole.place - place) > hole.diameter / 2 for hole in piece.holes):
        plane = rectangle(place, -direction, TOUCHING, width)
        for along, across in _PAD_SIZES if copper.covers(polygon_of(plane)) else ():
            start = place if at_edge else place + direction * along * width / 2
            # Twice the length must fit, to leave room for a pad at the far end.
            if copper.covers(polygon_of(rectangle(start, -direction, 2 * along * width, across * width))):
                return rectangle(start, -direction, along * width, across * width)
    return rectangle(place if at_edge else place - direction * width / 2, direction, width, width)
