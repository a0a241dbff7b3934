"""Sorts a circuit into rows that run from left to right, with upright rungs between them.

The first row is the way from the first port to the next. Each further one branches off a row that is there, bridges
a part of it, or runs beside it. Rows that are tied together form a band, and bands are joined by net labels alone.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from netsim.circuit import GROUND
from netsim.plots.schematic.contents import Drawable
from netsim.plots.schematic.facing import facing
from netsim.plots.schematic.geometry import DOWN, LEFT, RIGHT, UP
from netsim.plots.schematic.limbs import Limb
from netsim.plots.schematic.paths import (
    Connector,
    Passage,
    Topology,
    backwards,
    cost_of,
    items_in,
    nodes_on,
    passages,
)
from netsim.plots.schematic.symbols import SymbolShape

_MOST_IN_A_ROW = 15
_MOST_ROWS_IN_A_BAND = 16
_MOST_TRIED = 8


class Anchor(NamedTuple):
    """Where a node can be reached: on a row's wire before the step at `position`, or at a pin of that step."""

    node: str
    row: SchematicRow
    position: int
    column: float
    """Only to tell left from right."""
    pin: int | None = None
    way: complex = 0
    rise: float = 0


class Rung(NamedTuple):
    limb: Limb
    ends: tuple[Anchor, Anchor]


@dataclass(eq=False)
class SchematicRow:
    nodes: list[str]
    steps: list[Passage]
    band: SchematicBand
    side: complex
    """Of the row that it is tied to."""
    is_arm: bool = False
    """Whether it repeats the stretch that it bridges, as between a divider and a combiner."""
    shapes: dict[int, SymbolShape] = field(default_factory=dict)
    ties: list[tuple[Anchor, Anchor]] = field(default_factory=list)
    """Wires from an anchor of its own to one in an earlier row."""
    shunts: dict[tuple[int, int | None], list[Limb]] = field(default_factory=dict)
    ports: dict[tuple[int, int | None], list[Drawable]] = field(default_factory=dict)


@dataclass(eq=False)
class SchematicBand:
    rows: list[SchematicRow] = field(default_factory=list)
    rungs: list[Rung] = field(default_factory=list)


class RowTactic(NamedTuple):
    """The choices that no rule makes well for every circuit."""

    first_row: list[Passage] | None = None
    widest_first: bool = False
    """Bridges the anchors that lie farthest apart, instead of taking the shortest way."""
    rows_beside: bool = True


def tactics(topology: Topology) -> Iterator[RowTactic]:
    for first_row in (None, *topology.main_paths()):
        for widest_first, rows_beside in itertools.product((False, True), (True, False)):
            yield RowTactic(first_row, widest_first, rows_beside)


class RowPlanner:
    def __init__(self, topology: Topology, tactic: RowTactic) -> None:
        self.topology, self._tactic = topology, tactic
        self.bands: list[SchematicBand] = []
        self._anchors: dict[str, Anchor] = {}
        self._placed: set[Connector] = set()
        self._depth: dict[str, float] = {}
        self._shunts, self._ports = dict(topology.shunts), dict(topology.ports)
        if tactic.first_row:
            self._depth |= topology.search({tactic.first_row[0].start: 0}).costs
            self._add(tactic.first_row)
        attempts = self._rungs, self._beside, self._to_a_port, self._rail, self._bridge, self._start
        while len(self._placed) < len(topology.connectors):
            for attempt in attempts:
                if attempt():
                    break
        for node in [*self._ports, *self._shunts]:
            if node in self._ports or node in self._shunts:
                self._add([], node)

    def _open_links(self, node: str) -> list[Connector]:
        return [link for link in self.topology.links.get(node, ()) if link not in self._placed]

    def _frontier(self) -> list[str]:
        return [node for node in self._anchors if self._open_links(node)]

    def _start(self) -> bool:
        topology = self.topology
        link = next(link for link in topology.connectors if link not in self._placed)
        first = next(
            (node for node in topology.port_nodes if self._open_links(node)), passages(link)[0].start
        )
        tree = topology.search({first: 0}, self._placed)
        self._depth |= tree.costs
        ends = [node for node in topology.port_nodes if node in tree.last] or [topology.far_end(tree.costs)]
        paths = [tree.path_to(end) for end in ends[:_MOST_TRIED]]
        # In a hybrid, the row to take is one that has another beside it.
        path = max(paths, key=lambda x: len(self._path_beside(set(nodes_on(x)), {y.link for y in x})[0]))
        path = topology.with_detours(path) or passages((self._open_links(first) or [link])[0])[:1]
        self._add(path)
        return True

    def _rungs(self) -> bool:
        count = len(self._placed)
        for link in dict.fromkeys(link for node in self._frontier() for link in self._open_links(node)):
            if not isinstance(link, Limb) or not all(node in self._anchors for node in link.nodes):
                continue
            a, b = (self._anchors[node] for node in link.nodes)
            if a.row is b.row and a.column == b.column and bool(a.way.real) != bool(b.way.real):
                # Across the two terminals on one side of a part.
                self._add([], a.node if a.way.real else b.node)
                a, b = (self._anchors[node] for node in link.nodes)
            if a.row is not b.row and a.row.band is b.row.band and not (a.way.real or b.way.real):
                a.row.band.rungs += [Rung(limb.starting_at(a.node), (a, b)) for limb in link.split(True)]
                self._placed.add(link)
        return len(self._placed) > count

    def _path_beside(self, known: set[str], placed: set[Connector]) -> tuple[list[Passage], list[str]]:
        """Between two ports or terminations whose ways to the known nodes are apart, and where those arrive."""
        topology = self.topology
        ends = [x for link in topology.connectors if cost_of(link) > 10 for x in link.nodes]
        ends += [*topology.port_nodes, *(x for x in topology.terminations() if x in self._shunts)]
        ends = [node for node in dict.fromkeys(ends) if node not in known and node != GROUND][:_MOST_TRIED]
        trees = {node: topology.search({node: 0}, placed, known) for node in ends if len(ends) > 1}
        ways = {}
        for node, tree in trees.items():
            if arrival := next((x for x in tree.costs if x in known), None):
                ways[node] = nodes_on(tree.path_to(arrival))
        best: tuple[list[Passage], list[str]] = [], []
        for a in ways:
            for b in ways:
                has_port = a in topology.port_nodes or len(ways) == 2 or not topology.shunts.get(a)
                if has_port and set(ways[a]).isdisjoint(ways[b]) and len(trees[a].path_to(b)) > len(best[0]):
                    best = trees[a].path_to(b), [ways[a][-1], ways[b][-1]]
        return best

    def _beside(self) -> bool:
        if not (self._anchors and self._tactic.rows_beside) or len(self.bands[-1].rows) > 4:
            return False
        path, arrivals = self._path_beside(set(self._anchors), self._placed)
        if path:
            self._add(path, guides=[self._anchors[node] for node in arrivals])
        return bool(path)

    def _to_a_port(self) -> bool:
        ends = [node for node in self.topology.port_nodes if node not in self._anchors]
        starts = {node: self._depth.get(node, 0) for node in self._frontier()} if ends else {}
        tree = self.topology.search(starts, self._placed, self._anchors)
        paths = [tree.path_to(node) for node in ends if node in tree.last]
        if paths:
            self._add(max(paths, key=lambda path: self._depth.get(path[0].start, 0)))
        return bool(paths)

    def _rail(self) -> bool:
        """A node that many parts return to, such as a transistor's source or the star point of a divider."""
        ends: dict[str, list[Anchor]] = defaultdict(list)
        for node in self._frontier():
            for link in self._open_links(node):
                if isinstance(link, Limb) and (far := link.starting_at(node).nodes[1]) not in self._anchors:
                    ends[far] += [self._anchors[node]] * len(link.split(True))
        for node, anchors in sorted(ends.items(), key=lambda pair: -len(pair[1])):
            rows = Counter(anchor.row for anchor in anchors)
            row, count = rows.most_common(1)[0]
            if count > 2:
                self._add([], node, [next(anchor for anchor in anchors if anchor.row is row)] * 2)
                return True
            if len(rows) == len(self.topology.links[node]) > 2 and all(x.pin is None for x in anchors):
                self._hang_star(node)
                return True
        return False

    def _hang_star(self, node: str) -> None:
        """Each part hangs from its own row like a shunt, since a rung could not pass the rows between."""
        for link in self._open_links(node):
            assert isinstance(link, Limb)
            anchor = self._anchors[link.starting_at(node).nodes[1]]
            shunts, key = anchor.row.shunts, (anchor.position, None)
            shunts[key] = [*shunts.get(key, ()), link.starting_at(anchor.node)]
            self._placed.add(link)

    def _bridge(self) -> bool:
        """The shortest way from a node that is drawn to another, or else a branch that ends."""
        found = []
        for node in self._frontier()[:_MOST_TRIED]:
            tree = self.topology.search({node: 0}, self._placed, self._anchors)
            ends = [x for x in tree.last if x in self._anchors]
            for end in ends:
                cost, span = tree.costs[end], abs(self._anchors[end].column - self._anchors[node].column)
                rank = (0, -span, cost) if self._tactic.widest_first else (0, cost, span)
                found.append((rank, tree.path_to(end)))
            if not ends:
                path = tree.path_to(self.topology.far_end(tree.costs))
                found.append(((1, 0, 0), path or passages(self._open_links(node)[0])[:1]))
        if found:
            self._add(min(found, key=lambda pair: pair[0])[1])
        return bool(found)

    def _add(self, path: list[Passage], node: str = "", guides: list[Anchor] | None = None) -> None:
        """A row along a path, or of one node. `guides` are what its ends lie beside, if they are not tied."""
        self._placed |= {step.link for step in path}
        path = _written_out(path)
        nodes = nodes_on(path) or [node]
        first, last = guides or (self._anchors.get(nodes[0]), self._anchors.get(nodes[-1]))
        if first and (first.column > last.column if last else first.way == LEFT):
            path, first, last = backwards(path), last, first
        pieces = 1 if len(path) <= _MOST_IN_A_ROW else math.ceil(len(path) / max(12, math.sqrt(len(path))))
        size = math.ceil(len(path) / pieces) or 1
        if pieces > 1:
            for index in range(0, len(path), size):
                self._add_row(path[index : index + size], nodes_on(path[index : index + size]), None, None)
            return
        around = (self._anchors.get(x) for step in path for x in step.link.nodes)
        first = first if first or last else next(filter(None, around), None)
        self._add_row(path, nodes_on(path) or [node], first, last, is_beside=bool(guides))

    def _add_row(
        self,
        path: list[Passage],
        nodes: list[str],
        first: Anchor | None,
        last: Anchor | None,
        is_beside: bool = False,
    ) -> None:
        parent = first or last
        if parent is None or len(parent.row.band.rows) >= _MOST_ROWS_IN_A_BAND:
            self.bands.append(SchematicBand())
            row = SchematicRow(nodes, path, self.bands[-1], 0)
        else:
            is_arm = not is_beside and _repeats(path, first, last)
            side = DOWN if is_beside or is_arm else _side(first, last, path)
            row = SchematicRow(nodes, path, parent.row.band, side, is_arm)
        row.band.rows.append(row)
        left = first.column if first else (last.column - len(path) if last else 0)
        pitch = (last.column - left) / len(path) if last and path else 1
        above = set(self._anchors) - set(nodes) if row.side == DOWN else set()
        for index, node in enumerate(nodes):
            self._reach(Anchor(node, row, index, left + pitch * index))
        for index, step in enumerate(path):
            if isinstance(step.link, Drawable):
                row.shapes[index] = shape = facing(step.link, step, self.topology, above)
                for pin, place in enumerate(shape.pins):
                    if pin not in (step.entry, step.exit):
                        way = shape.body.way_to(place)
                        rise = (place - shape.pins[step.exit if way == RIGHT else step.entry]).imag
                        column = left + pitch * (index + (1 + way.real) / 2)
                        self._reach(Anchor(step.link.nodes[pin], row, index, column, pin, way, rise))
        self._line_up_ports(row)

    def _line_up_ports(self, row: SchematicRow) -> None:
        """A port that ends the row goes right at its pin if all the pins beside that have theirs."""
        for index, shape in row.shapes.items():
            step = row.steps[index]
            for pin, key in ((step.entry, (index, None)), (step.exit, (index + 1, None))):
                node, ways = step.link.nodes[pin], [shape.body.way_to(place) for place in shape.pins]
                beside = [(index, x) for x, way in enumerate(ways) if way == ways[pin] and x != pin]
                is_alone = self._is_end(node) and len(row.ports.get(key, ())) == 1 and key not in row.shunts
                if is_alone and beside and all(other in row.ports for other in beside):
                    row.ports[index, pin] = row.ports.pop(key)

    def _is_end(self, node: str) -> bool:
        links = self.topology.links.get(node, [])
        return len(links) == 1 and links[0].nodes.count(node) == 1 and node not in self.topology.sensed

    def _reach(self, anchor: Anchor) -> None:
        """Ties it to its node, and gives it the shunts and the ports that it has room for."""
        node, row, key = anchor.node, anchor.row, (anchor.position, anchor.pin)
        if node == GROUND and (anchor.pin is not None or row.steps):
            return
        earlier = self._anchors.get(node)
        if earlier and earlier.row.band is row.band and earlier.row is not row:
            row.ties.append((anchor, earlier))
        is_better = earlier and (earlier.row.band is not row.band or (earlier.way and not anchor.way))
        if node != GROUND and (is_better or not earlier):
            self._anchors[node] = anchor
        if anchor.pin is None or self._ends_at(anchor):
            if node in self._shunts:
                row.shunts[key] = self._shunts.pop(node)
            if node in self._ports:
                row.ports[key] = self._ports.pop(node)

    def _ends_at(self, anchor: Anchor) -> bool:
        """Whether all else at a pin's node fits right at the pin."""
        node = anchor.node
        shunts, ports = self._shunts.get(node, []), self._ports.get(node, [])
        if not self._is_end(node):
            return False
        if ports:
            return len(ports) == 1 and not shunts
        if anchor.way == UP:
            ending = [item for limb in shunts for item in limb.items()]
            return len(shunts) == 1 and len(ending[-1].nodes) == 1 and not _has_ground(shunts[0])
        return anchor.way == DOWN or [x.item and x.item.symbol for x in shunts] == ["open_end"]


def _has_ground(limb: Limb) -> bool:
    return any(GROUND in item.nodes for item in limb.items())


def _written_out(path: list[Passage]) -> list[Passage]:
    """With a step for each limb of a series."""
    steps = []
    for step in path:
        if isinstance(step.link, Limb):
            steps += [Passage(limb, 0, 1) for limb in step.link.starting_at(step.start).split(False)]
        else:
            steps.append(step)
    return steps


def _repeats(path: list[Passage], first: Anchor | None, last: Anchor | None) -> bool:
    if not (first and last and first.row is last.row and first.pin is None and last.pin is None):
        return False
    bridged = first.row.steps[first.position : last.position]
    kinds = [[item.kind for step in steps for item in items_in(step.link)] for steps in (path, bridged)]
    return len(path) > 1 and kinds[0] == kinds[1]


def _side(first: Anchor | None, last: Anchor | None, path: list[Passage]) -> complex:
    ends = [end for end in (first, last) if end]
    for end in ends:
        if end.rise:
            return UP if end.rise > 0 else DOWN
    if len(ends) == 2 and ends[0].row is ends[1].row and path:
        return ends[0].row.side or UP
    return ends[0].row.side or DOWN
