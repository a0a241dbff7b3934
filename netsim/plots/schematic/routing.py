"""Joins the pieces of each node by wires along the grid, where that takes few bends and crossings."""

from __future__ import annotations

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence

from netsim.circuit import GROUND
from netsim.plots.schematic.geometry import DOWN, LEFT, RIGHT, UP, Area, NetLabel, Sketch, WireRun

_WAYS = RIGHT, DOWN, LEFT, UP
_CLEARANCE = 0.3
_BEND, _CROSSING = 2, 11
_MOST_EXTRA = 30
"""A wire that costs this much more than the distance would tangle. Costs are in steps of the grid."""
_MOST_VISITED = 2500
"""A way that takes a longer search is as hard to follow by eye."""


def _covered(area: Area) -> Iterator[complex]:
    """The points of the grid, and those halfway between them."""
    left, bottom = (math.ceil(2 * (x - _CLEARANCE)) for x in area[:2])
    right, top = (math.floor(2 * (x + _CLEARANCE)) for x in area[2:])
    return (complex(x, y) / 2 for x in range(left, right + 1) for y in range(bottom, top + 1))


def _distance(place: complex, area: Area) -> float:
    x, y = place.real, place.imag
    return max(area.left - x, 0, x - area.right) + max(area.bottom - y, 0, y - area.top)


class Router:
    """`nets` has, for each node, the ways in which its wires leave each point."""

    def __init__(self, sketch: Sketch) -> None:
        self._sketch = sketch
        self.nets: dict[str, dict[complex, set[complex]]] = defaultdict(dict)
        self._owners: dict[complex, set[str]] = defaultdict(set)
        self._blocked = {place for area in sketch.solids() for place in _covered(area)}
        self._pins = {pin for symbol in sketch.symbols for pin in symbol.pins} | set(sketch.grounds)
        for symbol in sketch.symbols:
            for node, pin in zip(symbol.nodes, symbol.pins, strict=True):
                self._lay(node, [pin])
        for node, start, end in sketch.wires:
            steps = round(abs(end - start))
            way = (end - start) / (steps or 1)
            self._lay(node, [start + way * i for i in range(steps + 1)])

    def _lay(self, node: str, points: list[complex]) -> None:
        for point in points:
            self.nets[node].setdefault(point, set())
            self._owners[point].add(node)
        for a, b in itertools.pairwise(points):
            self.nets[node][a].add(b - a)
            self.nets[node][b].add(a - b)

    def pieces(self, node: str) -> list[list[complex]]:
        net, seen, pieces = self.nets[node], set(), []
        for first in net:
            if first not in seen:
                seen.add(first)
                pieces.append([first])
                for point in pieces[-1]:
                    new = [point + way for way in _WAYS if way in net[point] and point + way not in seen]
                    seen.update(new)
                    pieces[-1] += new
        return pieces

    def route(self) -> None:
        """Upright wires go first and then other straight ones, so that none of the others takes their place."""
        split = [node for node in self.nets if node != GROUND and len(self.pieces(node)) > 1]
        for ways, most_extra in (((UP, DOWN), _MOST_EXTRA), (_WAYS, 0), (_WAYS, _MOST_EXTRA)):
            for node in split:
                pending = self.pieces(node)
                while len(pending) > 1:
                    piece, *pending = sorted(pending, key=len)
                    if points := self._search(node, piece, pending, ways, most_extra):
                        self._lay(node, points)
                        next(other for other in pending if points[-1] in other).extend([*piece, *points])

    def _search(
        self,
        node: str,
        piece: list[complex],
        others: list[list[complex]],
        ways: Sequence[complex],
        most_extra: float,
    ) -> list[complex]:
        """A*, over points and the ways in which they are reached."""
        targets = {point for other in others for point in other if len(self._owners[point]) == 1}
        areas = [Area.around(other) for other in others]
        order = itertools.count()

        def left_to_go(point: complex) -> float:
            return min(_distance(point, area) for area in areas)

        starts = [point for point in piece if len(self._owners[point]) == 1]
        # Among equals, a wire goes on from a loose end, which is where it was planned.
        starts.sort(key=lambda point: len(self.nets[node][point]))
        heap = sorted((left_to_go(x), 0.0, next(order), x, 0j, (x, 0j)) for x in starts)
        nearest = heap[0][3] if heap else 0
        limit = (
            min((abs((x - nearest).real) + abs((x - nearest).imag) for x in targets), default=0) + most_extra
        )
        came: dict[tuple[complex, complex], tuple[complex, complex]] = {}
        while heap and heap[0][0] <= limit and len(came) < _MOST_VISITED:
            _, spent, _, point, way, before = heapq.heappop(heap)
            if (point, way) in came:
                continue
            came[point, way] = before
            if point in targets:
                points = [point]
                while way:
                    point, way = came[point, way]
                    points.append(point)
                return points[::-1]
            for turn in [way] if self._owners.get(point, {node}) - {node} else ways:
                price = self._price(node, point, turn, targets)
                if price and turn != -way and (point + turn, turn) not in came:
                    cost = price - spent + _BEND * (way not in (0, turn))
                    estimate = cost + left_to_go(point + turn)
                    heapq.heappush(heap, (estimate, -cost, next(order), point + turn, turn, (point, way)))
        return []

    def _price(self, node: str, point: complex, way: complex, targets: set[complex]) -> int:
        """Of one step, or 0 where there is no way. Another wire is crossed only at a right angle."""
        there = point + way
        if point + way / 2 in self._blocked:
            return 0
        if there in targets:
            return 1
        owners = self._owners.get(there)
        if there in self._blocked or there in self._pins or (owners and (node in owners or len(owners) > 1)):
            return 0
        if not owners:
            return 1
        return _CROSSING if self.nets[next(iter(owners))][there] == {way * UP, way * DOWN} else 0

    def finished(self, shared: Container[str]) -> Sketch:
        """With one label on each piece that needs it and no loose ends, and the points where wires meet."""
        labels: list[NetLabel] = []
        wires: list[WireRun] = []
        dots = []
        at = {(label.node, label.place): label for label in reversed(self._sketch.labels)}
        for node, net in self.nets.items():
            pieces = self.pieces(node)
            ends = set()
            for piece in pieces if len(pieces) > 1 or node in shared else ():
                for label in [at[node, point] for point in piece if (node, point) in at][:1]:
                    labels.append(label)
                    ends.add(label.place)
            self._prune(net, ends)
            dots += [point for point, ways in net.items() if len(ways) + (point in self._pins) > 2]
            wires += _runs(node, net)
        return Sketch(self._sketch.symbols, wires, self._sketch.grounds, labels, dots)

    def _prune(self, net: dict[complex, set[complex]], ends: set[complex]) -> None:
        for point in list(net):
            while len(net[point]) == 1 and point not in self._pins and point not in ends:
                way = net[point].pop()
                point += way
                net[point].remove(-way)


def _runs(node: str, net: dict[complex, set[complex]]) -> Iterator[WireRun]:
    for start, ways in net.items():
        for way in (RIGHT, UP):
            if way in ways and -way not in ways:
                end = start
                while way in net[end]:
                    end += way
                yield WireRun(node, start, end)
