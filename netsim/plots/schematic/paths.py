"""A circuit as links between nodes, and the ways that a signal takes through them."""

from __future__ import annotations

import heapq
import itertools
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from typing import NamedTuple

from netsim.circuit import GROUND
from netsim.plots.schematic.contents import Drawable
from netsim.plots.schematic.limbs import Limb, gathered, limb_of
from netsim.plots.schematic.symbols import has_free_pins

_MOST_ENDS = 6

Connector = Limb | Drawable
"""What joins nodes other than ground: a limb, or a part with more than two pins."""


class Passage(NamedTuple):
    link: Connector
    entry: int
    exit: int

    @property
    def start(self) -> str:
        return self.link.nodes[self.entry]

    @property
    def end(self) -> str:
        return self.link.nodes[self.exit]


def backwards(path: list[Passage]) -> list[Passage]:
    return [Passage(link, exit, entry) for link, entry, exit in reversed(path)]


def nodes_on(path: list[Passage]) -> list[str]:
    return [path[0].start, *(step.end for step in path)] if path else []


def items_in(link: Connector) -> list[Drawable]:
    return list(link.items()) if isinstance(link, Limb) else [link]


def passages(link: Connector) -> list[Passage]:
    """From a pin on one side of its symbol to one on the other."""
    count = len(link.nodes)
    pairs: Iterable[tuple[int, int]]
    if isinstance(link, Limb) or link.symbol in ("fet", "bjt", "amplifier"):
        pairs = [(0, 1)]
    elif has_free_pins(link):
        pairs = itertools.combinations(range(count), 2)
    elif link.symbol == "coupled_line":
        pairs = itertools.product(range(0, count, 2), range(1, count, 2))
    else:
        pairs = [*((0, pin) for pin in range(2, count, 2)), *itertools.product((0, 1), range(2, count))]
    return [Passage(link, *pins) for pair in pairs for pins in (pair, pair[::-1])]


def cost_of(link: Connector) -> float:
    """A signal is expected to pass through what amplifies, and past a resistor or a port."""
    items = items_in(link)
    if any(item.amplifies and not item.senses for item in items):
        return 0.25
    if items[0].kind == "port":
        return 50
    return 4 if all(item.kind == "resistor" for item in items) else 1


class PathTree(NamedTuple):
    """The cheapest paths from some nodes. `costs` is in rising order."""

    costs: dict[str, float]
    last: dict[str, Passage]

    def path_to(self, node: str) -> list[Passage]:
        path = []
        while node in self.last:
            path.append(self.last[node])
            node = path[-1].start
        return path[::-1]


class Topology:
    """`links` has those at each node. `shunts` and `ports` have what ends there."""

    def __init__(self, items: list[Drawable]) -> None:
        ports = [item for item in items if item.kind == "port"]
        many = [item for item in items if len(item.nodes) > 2]
        limbs = [limb_of(item) for item in items if len(item.nodes) <= 2 and item.kind != "port"]
        self.port_nodes = list(dict.fromkeys(item.nodes[0] for item in ports if item.nodes[0] != GROUND))
        self.sensed = {node for item in items for node in item.senses} - {GROUND}
        self.ports: dict[str, list[Drawable]] = defaultdict(list)
        for item in ports:
            if len(item.nodes) == 1:
                self.ports[item.nodes[0]].append(item)
        floating = [limb_of(item) for item in ports if len(item.nodes) == 2]
        self._index([*limbs, *floating, *many])
        kept = {node for item in (*ports, *many) for node in item.nodes} | self._far_ends()
        self._index([*gathered(limbs, kept, self.sensed), *floating, *many])

    def _index(self, links: list[Connector]) -> None:
        self.links: dict[str, list[Connector]] = defaultdict(list)
        self.shunts: dict[str, list[Limb]] = defaultdict(list)
        self._from: dict[tuple[Connector, str], list[Passage]] = defaultdict(list)
        self._costs = {link: cost_of(link) for link in links}
        for link in links:
            if isinstance(link, Limb) and link.nodes[1] == GROUND:
                self.shunts[link.nodes[0]].append(link)
                continue
            for node in dict.fromkeys(link.nodes):
                self.links[node].append(link)
            for step in passages(link):
                if step.end not in (GROUND, step.start):
                    self._from[link, step.start].append(step)
        self.links.pop(GROUND, None)
        self.connectors = [x for x in links if not isinstance(x, Limb) or x.nodes[1] != GROUND]

    def _far_ends(self) -> set[str]:
        """Where the signal of a port ends if no other port takes it: in a load, or else as far as it gets."""
        ends = set()
        for node in self.port_nodes[:4]:
            reached = self.search({node: 0}).costs
            if not any(other in reached for other in self.port_nodes if other != node):
                ends.add(self.far_end(reached))
        return ends

    def far_end(self, reached: Mapping[str, float]) -> str:
        loads = [node for node in reached if self.ends_in(node, ("load",))]
        return (loads or list(reached))[-1]

    def ends_in(self, node: str, kinds: Container[str]) -> bool:
        return any(limb.item and limb.item.kind in kinds for limb in self.shunts.get(node, ()))

    def terminations(self) -> list[str]:
        """The nodes where a line may end: in a resistor or a load, which may come after other parts."""
        last = ((node, list(limb.items())[-1]) for node, limbs in self.shunts.items() for limb in limbs)
        ends = (node for node, item in last if item.kind in ("resistor", "load") and GROUND in item.nodes)
        return list(dict.fromkeys(ends))

    def main_paths(self) -> list[list[Passage]]:
        """What might be the first row: from the first port to another, to a termination, or by another way."""
        if not self.port_nodes:
            return []
        start = {self.port_nodes[0]: 0.0}
        tree = self.search(start)
        ends = [x for x in (*self.port_nodes[1:], *self.terminations()) if x in tree.last][:_MOST_ENDS]
        paths = [tree.path_to(end) for end in ends]
        for step in paths[0][:_MOST_ENDS] if paths else ():
            paths.append(self.search(start, {step.link}).path_to(ends[0]))
        return [path for path in paths if path and set(nodes_on(path)[1:-1]).isdisjoint(self.port_nodes)]

    def search(
        self, starts: Mapping[str, float], without: Container[Connector] = (), stops: Container[str] = ()
    ) -> PathTree:
        """No path uses a link twice, or goes on from one of the `stops` unless it starts there."""
        tree, used, order = PathTree({}, {}), set(), itertools.count()
        heap: list[tuple[float, int, str, Passage | None]]
        heap = sorted((cost, next(order), node, None) for node, cost in starts.items())
        while heap:
            cost, _, node, last = heapq.heappop(heap)
            if node in tree.costs:
                continue
            tree.costs[node] = cost
            if last is not None:
                tree.last[node] = last
                if node in stops:
                    continue
            for link in self.links.get(node, ()):
                steps = [] if link in used or link in without else self._from.get((link, node), [])
                for step in steps:
                    used.add(link)
                    if step.end not in starts:
                        heapq.heappush(heap, (cost + self._costs[link], next(order), step.end, step))
        return tree

    def near(self, node: str, without: Connector, most: int = 12) -> dict[str, int]:
        """How many links away the nodes around one are, through any pins."""
        found, ring = {node: 0}, [node]
        for distance in range(1, most + 1):
            links = (link for at in ring for link in self.links.get(at, ()) if link is not without)
            ring = list(
                dict.fromkeys(x for link in links for x in link.nodes if x not in found and x != GROUND)
            )
            found |= dict.fromkeys(ring, distance)
        return found

    def with_detours(self, path: list[Passage]) -> list[Passage]:
        """Takes the long way where a link only bridges it, as feedback or the top of a bridged T does."""
        result, index = list(path), 0
        while index < len(result):
            step, on_path = result[index], set(nodes_on(result))
            index += 1
            if min(len(self.links[step.start]), len(self.links[step.end])) < 2 or cost_of(step.link) < 1:
                continue
            tree = self.search({step.start: 0}, {x.link for x in result}, on_path)
            detour = tree.path_to(step.end)
            if len(detour) < 2 and all(cost_of(x.link) >= 1 for x in detour):
                continue
            inner = nodes_on(detour)[1:-1]
            beside = self.search(dict.fromkeys(inner, 0), (), on_path).costs
            if any(node in self.port_nodes or node in self.sensed for node in beside.keys() - on_path):
                continue
            if beside.keys() & on_path <= {step.start, step.end}:
                index -= 1
                result[index : index + 1] = detour
        return result
