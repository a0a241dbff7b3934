"""Plans how chains, stubs and parallel parts fold into fewer branches. It looks at connections only."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal, NamedTuple

from netsim.elements.responses import OPEN, SHORT, OnePort
from netsim.solver.wiring import GROUNDED, Branch, NodePair, Wiring

Role = Literal["series", "shunt", "forward", "reversed"]
Link = tuple[Role, int]
_TURNED: dict[Role, Role] = {"forward": "reversed", "reversed": "forward"}


class Cascade(NamedTuple):
    """Pieces one after another: a two-port, or with an `end`, the one-port that is seen at its start."""

    links: list[Link]
    end: OnePort | None
    pairs: tuple[NodePair, ...]


class Reduction(NamedTuple):
    cascades: list[Cascade]
    """Each uses only parts and earlier cascades, and each piece is used once."""
    branches: list[Branch]
    is_whole: bool
    """The last cascade is the whole circuit, from the first port to the second if there is one."""


@dataclass(slots=True)
class _Edge:
    """Joins two nodes: one-ports that lie in parallel, or a single grounded two-port from `start`."""

    start: int
    stop: int
    pieces: list[int]
    is_two_port: bool

    def beyond(self, node: int) -> int:
        return self.stop if node == self.start else self.start


def reduce(wiring: Wiring) -> Reduction:
    return _spliced(_Reducer(wiring).result(), len(wiring.branches))


def _spliced(reduction: Reduction, part_count: int) -> Reduction:
    """With no two-port cascade inside another. A chain with side branches is folded bit by bit, a level for each."""
    held = {piece for cascade in reduction.cascades for _, piece in cascade.links if piece >= part_count}
    inner = {piece for piece in held if reduction.cascades[piece - part_count].end is None}
    if not inner:
        return reduction
    numbers, cascades = list(range(part_count)), list[Cascade]()
    for piece, cascade in enumerate(reduction.cascades, part_count):
        numbers.append(part_count + len(cascades))
        if piece in inner:
            continue
        links, pending = list[Link](), cascade.links[::-1]
        while pending:
            role, link = pending.pop()
            if link not in inner:
                links.append((role, numbers[link]))
                continue
            its_own = reduction.cascades[link - part_count].links
            pending += its_own[::-1] if role == "forward" else [(_TURNED.get(r, r), x) for r, x in its_own]
        cascades.append(cascade._replace(links=links))
    branches = [Branch(numbers[piece], pairs) for piece, pairs in reduction.branches]
    return Reduction(cascades, branches, reduction.is_whole)


class _Reducer:
    def __init__(self, wiring: Wiring) -> None:
        self._ports = wiring.ports
        self._parts = wiring.branches
        self._part_count = len(wiring.branches)
        self._cascades: list[Cascade] = []
        self._shunts: dict[int, list[Link]] = defaultdict(list)
        # At each node; one-ports are keyed by the far node, so that parallel ones meet, and two-ports by -piece.
        self._edges: dict[int, dict[int, _Edge]] = defaultdict(dict)
        self._others: list[Branch] = []
        self._pinned = {node for pair in wiring.ports for node in pair}
        for piece, pairs in wiring.branches:
            self._add(piece, pairs)

    def _add(self, piece: int, pairs: tuple[NodePair, ...]) -> None:
        a, a_ref = pairs[0]
        if len(pairs) == 1:
            if a == a_ref:
                return
            if a == GROUNDED or a_ref == GROUNDED:
                self._shunts[a or a_ref].append(("shunt", piece))
            elif a_ref in self._edges[a]:
                self._edges[a][a_ref].pieces.append(piece)
            else:
                self._edges[a][a_ref] = self._edges[a_ref][a] = _Edge(a, a_ref, [piece], False)
            return
        b, b_ref = pairs[1]
        if len(pairs) == 2 and a_ref == b_ref == GROUNDED and GROUNDED != a != b != GROUNDED:
            self._edges[a][-piece] = self._edges[b][-piece] = _Edge(a, b, [piece], True)
        else:
            self._others.append(self._branch(piece))
            self._pinned.update(*pairs)

    def _cascade(self, links: list[Link], end: OnePort | None, *pairs: NodePair) -> int:
        self._cascades.append(Cascade(links, end, pairs))
        return self._part_count + len(self._cascades) - 1

    def _piece(self, edge: _Edge) -> int:
        if len(edge.pieces) == 1:
            return edge.pieces[0]
        return self._cascade([("shunt", piece) for piece in edge.pieces], OPEN, (edge.start, edge.stop))

    def _link(self, edge: _Edge, leaving: int) -> Link:
        if edge.is_two_port:
            return "forward" if edge.start == leaving else "reversed", edge.pieces[0]
        return "series", self._piece(edge)

    def _is_inner(self, node: int) -> bool:
        return node not in self._pinned and len(self._edges[node]) <= 2

    def _fold_chain(self, anchor: int, edge: _Edge) -> int | None:
        """Replaces the chain that leaves `anchor` by one piece. Returns the node at its far end, if any."""
        links: list[Link] = []
        edges, shunts, node, only_series = self._edges, self._shunts, anchor, True
        # This runs for nearly every part, so the small methods are written out.
        while True:
            far, piece = edge.stop if node == edge.start else edge.start, edge.pieces[0]
            if edge.is_two_port:
                links.append(("forward" if node == edge.start else "reversed", piece))
                del edges[node][-piece], edges[far][-piece]
                only_series = False
            else:
                links.append(("series", piece if len(edge.pieces) == 1 else self._piece(edge)))
                del edges[node][far], edges[far][node]
            node, onward = far, edges[far]
            if node == anchor or len(onward) > 1 or node in self._pinned:
                break
            if node in shunts:
                links += shunts.pop(node)
                only_series = False
            if not onward:
                shunts[anchor].append(("shunt", self._cascade(links, OPEN, (anchor, GROUNDED))))
                return None
            (edge,) = onward.values()
        if only_series:
            self._add(self._cascade(links, SHORT, (anchor, node)), ((anchor, node),))
        else:
            pairs = (anchor, GROUNDED), (node, GROUNDED)
            self._add(self._cascade(links, None, *pairs), pairs)
        return node

    def _fold_all(self) -> None:
        # Chains are entered from an end, so that each is walked once and becomes one flat cascade.
        pending = [
            (node, edge) for node in list(self._edges) if not self._is_inner(node) for edge in self._at(node)
        ]
        pending.reverse()  # The chain from the first port then runs forwards.
        while pending:
            anchor, edge = pending.pop()
            beyond = edge.beyond(anchor)
            key = -edge.pieces[0] if edge.is_two_port else beyond
            if self._edges[anchor].get(key) is not edge or not self._is_inner(beyond):
                continue
            far = self._fold_chain(anchor, edge)
            for node in (anchor, far):
                if node is not None and self._is_inner(node):
                    pending += [(edge.beyond(node), edge) for edge in self._at(node)]

    def _at(self, node: int) -> list[_Edge]:
        return list(self._edges[node].values())

    def result(self) -> Reduction:
        self._fold_all()
        edges = [edge for node, at in self._edges.items() for edge in at.values() if edge.start == node]
        ends = [node for node, _ in self._ports]
        plain_ports = len(ends) <= 2 and all(a != GROUNDED == ref for a, ref in self._ports)
        joined = [{edge.start, edge.stop} for edge in edges] == [set(ends)] * (len(set(ends)) - 1)
        if plain_ports and joined and not self._others:
            through = [self._link(edge, ends[0]) for edge in edges]
            if through == [("forward", self._part_count + len(self._cascades) - 1)] and self._cascades:
                through = self._cascades.pop().links
            links = self._shunts.pop(ends[0], []) + through
            self._cascade(
                links + self._shunts.pop(ends[-1], []), OPEN if len(ends) == 1 else None, *self._ports
            )
            return Reduction(self._cascades, [], True)
        pieces = [self._piece(edge) for edge in edges] + [
            piece for at in self._shunts.values() for _, piece in at
        ]
        return Reduction(self._cascades, self._others + [self._branch(piece) for piece in pieces], False)

    def _branch(self, piece: int) -> Branch:
        if piece < self._part_count:
            return self._parts[piece]
        return Branch(piece, self._cascades[piece - self._part_count].pairs)
