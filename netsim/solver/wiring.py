"""A circuit's connections as numbers: which nodes each part's terminal pairs join."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, count, pairwise
from typing import NamedTuple

from netsim.circuit import GROUND, Part, terminal_pairs

NodePair = tuple[int, int]
GROUNDED = 0


class Branch(NamedTuple):
    piece: int
    """The number of a part or, counting on from there, of a cascade of parts."""
    pairs: tuple[NodePair, ...]


class Wiring(NamedTuple):
    node_numbers: dict[str, int]
    branches: list[Branch]
    ports: list[NodePair]


def wire(parts: Sequence[Part], ports: Sequence[Part]) -> Wiring:
    """Numbers the nodes, with ground as 0.

    One node of each island that no pair ties to ground, such as a floating secondary, is grounded. No current
    flows there, since every pair returns its own.
    """
    names: list[str] = []
    ends = []
    for part in (*ports, *parts):
        if len(part.nodes) == 2 * part.element.port_count:
            names += part.nodes
        else:
            names += chain.from_iterable(terminal_pairs(part))
        ends.append(len(names) // 2)
    numbers = dict(zip(dict.fromkeys([GROUND, *names]), count()))
    pairs = _numbered(names, numbers)
    if references := _references_of_islands(pairs, len(numbers)):
        anew = count()
        numbers = {name: GROUNDED if number in references else next(anew) for name, number in numbers.items()}
        pairs = _numbered(names, numbers)
    own_pairs = [pairs[start:stop] for start, stop in pairwise(ends[len(ports) - 1 :])]
    # Without the named tuple's own constructor, which would take a fifth of the time.
    branches = [tuple.__new__(Branch, both) for both in enumerate(own_pairs)]
    return Wiring(numbers, branches, list(pairs[: len(ports)]))


def _numbered(names: list[str], numbers: dict[str, int]) -> tuple[NodePair, ...]:
    nodes = map(numbers.__getitem__, names)
    return tuple(zip(nodes, nodes, strict=True))


def _references_of_islands(pairs: Sequence[NodePair], node_count: int) -> set[int]:
    """Of each island, the returning node of its first pair."""
    reached = {a + b for a, b in pairs if a == GROUNDED or b == GROUNDED} | {GROUNDED}
    if len(reached) == node_count:
        return set()
    beside = defaultdict(list)
    for a, b in pairs:
        if b not in reached:
            beside[a].append(b)
        if a not in reached:
            beside[b].append(a)

    def spread(front: list[int]) -> None:
        while front:
            for node in beside.get(front.pop(), ()):
                if node not in reached:
                    reached.add(node)
                    front.append(node)

    spread(list(reached))
    references = set()
    for _, node in pairs if len(reached) < node_count else ():
        if node not in reached:
            references.add(node)
            reached.add(node)
            spread([node])
    return references
