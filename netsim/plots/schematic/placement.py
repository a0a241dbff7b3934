"""Gives each station of a band its place, so that nothing overlaps and wires between rows can run straight."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Container, Sequence

import numpy as np

from netsim.plots.schematic.geometry import DOWN, LEFT, UP, Area, Sketch
from netsim.plots.schematic.rows import SchematicBand, SchematicRow
from netsim.plots.schematic.stations import Crosspiece, Station, Stations, draw_rung

_MARGIN = 0.7
Spacing = tuple[Station, Station, int]
"""The second lies at least that far to the right of the first."""


def place_band(band: SchematicBand, named: Container[str]) -> Sketch:
    """With the wires along the rows, but none between them."""
    stations = Stations(band, named)
    rows, crosspieces = stations.of_row, stations.crosspieces
    _place_across(list(rows.values()), crosspieces)
    _stack(rows, crosspieces, named)
    for fork in sorted((x for x in crosspieces if x.fork), key=lambda x: x.fork.real * x.other.place.real):
        _centre_fork(fork, rows, crosspieces)
    sketch = Sketch()
    for row in rows.values():
        sketch.add(_row_sketch(row))
    for piece in crosspieces:
        if piece.rung:
            _add_rung(sketch, piece, named)
    return sketch


def _spacings(row: list[Station]) -> list[Spacing]:
    spacings = []
    for a, b in itertools.pairwise(row):
        gap = 0 if a.exit and b.exit and not (a.is_tall or b.is_tall) else 1
        gap = 2 if not (a.sketch.symbols or b.sketch.symbols) else gap
        spacings.append((a, b, math.ceil(a.on_wire.right - b.on_wire.left + gap - 0.5 * bool(gap))))
    hanging = [(station, station.below) for station in row if station.below]
    texts = [(x, area) for x in row if x.sketch.symbols and (area := x.text_below or x.below)]
    pairs = [pair for pair in itertools.pairwise(texts) if bool(pair[0][0].exit) != bool(pair[1][0].exit)]
    for (a, first), (b, second) in (*itertools.pairwise(hanging), *pairs):
        spacings.append((a, b, math.ceil(first.right - second.left + 1)))
    return spacings


def _place_across(rows: list[list[Station]], crosspieces: list[Crosspiece]) -> None:
    """As far left as the spacings allow, with the two taps of each crosspiece in line where they can be."""
    x: dict[Station, int] = defaultdict(int)
    after: dict[Station, list[tuple[Station, int]]] = defaultdict(list)
    spacings = [_spacings(row) for row in rows]
    for a, b, distance in itertools.chain(*spacings):
        after[a].append((b, distance))
    for station in itertools.chain(*rows):
        for b, distance in after[station]:
            x[b] = max(x[b], x[station] + distance)

    def require(a: Station, b: Station, distance: int) -> bool:
        after[a].append((b, distance))
        pending = [a]
        for station in pending:
            for later, step in after[station]:
                if x[later] < x[station] + step:
                    if later is a:
                        return False
                    x[later] = x[station] + step
                    pending.append(later)
        return True

    fixed = set()
    for piece in crosspieces:
        a, b, before = piece.own.station, piece.other.station, dict(x)
        distance, counts = round((piece.own.offset - piece.other.offset).real), (len(after[a]), len(after[b]))
        if require(a, b, distance) and require(b, a, -distance):
            fixed |= {a, b}
        else:
            del after[a][counts[0] :], after[b][counts[1] :]
            x.clear()
            x.update(before)
    for row, within in zip(rows, spacings, strict=True):
        _spread(row, within, x, fixed)
        _spread(row, within, x, fixed | {station for station in row if not station.exit} | {row[0], row[-1]})
        y = 0.0
        for station in row:
            station.place = complex(x[station], y)
            y += station.exit.imag


def _spread(row: list[Station], spacings: list[Spacing], x: dict[Station, int], fixed: set[Station]) -> None:
    """Each station goes to the middle of the room that the fixed ones leave it, or up to the nearest."""
    order = {station: index for index, station in enumerate(row)}
    low = {station: x[station] if station in fixed else -math.inf for station in row}
    high = {station: x[station] if station in fixed else math.inf for station in row}
    for a, b, distance in sorted(spacings, key=lambda spacing: order[spacing[0]]):
        low[b] = max(low[b], low[a] + distance)
    high |= {
        station: x[station] for station in row if math.isinf(high[station]) and _is_last(station, row, fixed)
    }
    for a, b, distance in sorted(spacings, key=lambda spacing: -order[spacing[1]]):
        high[a] = min(high[a], high[b] - distance)
    for station in row:
        x[station] = math.floor(
            high[station] if math.isinf(low[station]) else (low[station] + high[station]) / 2
        )


def _is_last(station: Station, row: list[Station], fixed: set[Station]) -> bool:
    return fixed.isdisjoint(row[row.index(station) :])


def _row_sketch(row: list[Station]) -> Sketch:
    sketch = Sketch()
    for station in row:
        sketch.add(station.sketch, station.place)
    for a, b in itertools.pairwise(row):
        start = a.place + a.exit
        # A wire that changes its level does so at the tap of a fork.
        corner = (
            complex(b.place.real, start.imag)
            if b.place.imag > start.imag
            else complex(start.real, b.place.imag)
        )
        sketch.wire(b.node, start, corner, b.place)
    return sketch


def _collide(areas: Sequence[Area], others: Sequence[Area]) -> bool:
    a, b = np.reshape(areas, (-1, 1, 4)), np.reshape(others, (1, -1, 4))
    return bool(((a[..., :2] < b[..., 2:] + _MARGIN) & (b[..., :2] < a[..., 2:] + _MARGIN)).all(axis=2).any())


def _first_free(areas: Sequence[Area], others: Sequence[Area], rise: int, way: int) -> int:
    """The least shift from `rise` on, upwards or downwards, at which the areas are clear of the others."""
    a, b = np.reshape(areas, (-1, 1, 4)), np.reshape(others, (1, -1, 4))
    in_line = (a[..., 0] < b[..., 2] + _MARGIN) & (b[..., 0] < a[..., 2] + _MARGIN)
    low, high = (b[..., 1] - a[..., 3] - _MARGIN)[in_line], (b[..., 3] - a[..., 1] + _MARGIN)[in_line]
    while ((low < rise) & (rise < high)).any():
        rise += way
    return rise


def _stack(
    rows: dict[SchematicRow, list[Station]], crosspieces: list[Crosspiece], named: Container[str]
) -> None:
    taken: list[Area] = []
    row_areas: dict[Station, list[Area]] = {}
    for row, stations in rows.items():
        way, areas = int(row.side.imag) or -1, _row_sketch(stations).areas()
        own = [piece for piece in crosspieces if piece.row is row]
        needs, rooms = [], []
        for piece in own:
            clearance, room = float(piece.clearance), Area(0, 0, 0, 0)
            if piece.rung:
                room = draw_rung(piece.rung.limb, named)[0].bounds()
                clearance = math.ceil(room.top - room.bottom)
                clearance += _reach(areas, room, piece.own.place, -way)
                clearance += _reach(row_areas[piece.other.station], room, piece.other.place, way)
            needs.append(way * (piece.other.place - piece.own.place).imag + clearance)
            rooms.append(room)
        least = way * math.ceil(max(needs, default=0))
        rise = _first_free(areas, taken, least, way)
        rise = rise if rise == least else _first_free(areas, taken, rise + way, way)
        for station in stations:
            station.place += 1j * rise
        areas = [area.moved(1j * rise) for area in areas]
        row_areas |= dict.fromkeys(stations, areas)
        taken += areas
        for piece, room in zip(own, rooms, strict=True):
            # Later rows keep out of the way of its wire, and of its rung.
            start = piece.own.place
            taken.append(
                Area.around((start + room.left, complex(start.real + room.right, piece.other.place.imag)))
            )


def _reach(areas: list[Area], rung: Area, tap: complex, way: int) -> int:
    """How far up or down from a tap its row takes the room that a rung needs."""
    near = (area.moved(-tap) for area in areas)
    in_line = [x for x in near if x.left < rung.right + _MARGIN and rung.left < x.right + _MARGIN]
    return math.ceil(_MARGIN + max([0, *(x.top if way > 0 else -x.bottom for x in in_line)]))


def _centre_fork(
    fork: Crosspiece, rows: dict[SchematicRow, list[Station]], crosspieces: list[Crosspiece]
) -> None:
    """Moves what feeds a divider, or follows a combiner, to the middle between the arms."""
    tap = fork.other.station
    row = next(stations for stations in rows.values() if tap in stations)
    feed = row[: row.index(tap)] if fork.fork == LEFT else row[row.index(tap) + 1 :]
    if not feed:
        return
    end = feed[-1].place + feed[-1].exit if fork.fork == LEFT else feed[0].place
    if end.imag != tap.place.imag:
        return
    lowest = min(x.own.place.imag for x in crosspieces if x.fork and x.other.station is tap)
    shift = 1j * math.ceil((lowest - tap.place.imag) / 2)
    others = [x for stations in rows.values() if stations is not row for x in _row_sketch(stations).areas()]
    moved = Sketch().add(_row_sketch(feed), shift)
    moved.wire(tap.node, end + shift, tap.place + shift, tap.place)
    if not _collide(moved.areas(), others):
        for station in feed:
            station.place += shift


def _add_rung(sketch: Sketch, piece: Crosspiece, named: Container[str]) -> None:
    assert piece.rung is not None
    upper = max(piece.own, piece.other, key=lambda tap: tap.place.imag)
    ends = {end.row is piece.row: end.node for end in piece.rung.ends}
    rung, length = draw_rung(piece.rung.limb.starting_at(ends[upper is piece.own]), named)
    rung = Sketch().add(rung, piece.own.place.real)
    middle = math.ceil(((piece.own.place + piece.other.place).imag + length) / 2)
    areas, taken = rung.areas(), sketch.areas()
    choices = (_first_free(areas, taken, middle, int(way.imag)) for way in (UP, DOWN))
    sketch.add(rung, 1j * min(choices, key=lambda rise: abs(rise - middle)))
