"""Branches of one form side by side, so that one array operation serves them all."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from netsim.circuit import Part
from netsim.constants import BoolArray, IntArray
from netsim.elements.base import CONTROLLED_SOURCES, ELEMENTS
from netsim.elements.building import sample_of
from netsim.elements.responses import OPEN, Entry, ManyPort, OnePort, Response, TwoPort
from netsim.solver.wiring import Branch

if TYPE_CHECKING:
    from netsim.elements.controlled_sources import ControlledSource


class Family(NamedTuple):
    """A many-port is a family by itself. Of the others, each entry has the shape (members, points or 1)."""

    pieces: IntArray
    pairs: IntArray
    """Shape (members, terminal pairs, 2)."""
    response: Response
    source: type[ControlledSource] | None
    """The kind of the members, if they are controlled sources."""

    @classmethod
    def of(cls, parts: Sequence[Part], branches: Sequence[Branch]) -> Family:
        """They are open until they are given a response."""
        pieces = np.array([branch.piece for branch in branches], np.intp)
        nodes = [node for branch in branches for pair in branch.pairs for node in pair]
        pairs = np.array(nodes, np.intp).reshape(len(branches), -1, 2)
        return cls(pieces, pairs, OPEN, _source_kind(parts, branches[0].piece))

    def with_response(self, response: Response) -> Family:
        """`response` is that of all the members; its entries need only broadcast to their shape."""
        if not isinstance(response, ManyPort):
            response = mapped(response, lambda x: _in_rows(x, len(self.pieces)))
        return Family(self.pieces, self.pairs, response, self.source)

    def at(self, points: IntArray) -> Family:
        if isinstance(self.response, ManyPort):
            return self._replace(response=self.response.at(points))
        return self._replace(response=mapped(self.response, lambda x: x[:, points] if x.shape[1] > 1 else x))

    def members(self, which: BoolArray) -> Family:
        if isinstance(self.response, ManyPort):
            return self
        response = mapped(self.response, lambda x: x[which])
        return Family(self.pieces[which], self.pairs[which], response, self.source)

    def equations(self) -> ManyPort:
        """With arrays of shape (members, points or 1, ports, ports)."""
        if isinstance(self.response, ManyPort):
            return ManyPort(self.response.on_v[None], self.response.on_u[None])
        return self.response.equations()


def gathered(parts: Sequence[Part], evaluated: Iterable[tuple[Branch, Response]]) -> list[Family]:
    """Families of branches that were evaluated one by one."""
    families = []
    alike: dict[object, list[tuple[Branch, OnePort | TwoPort]]] = defaultdict(list)
    for branch, response in evaluated:
        if isinstance(response, ManyPort):
            families.append(Family.of(parts, [branch]).with_response(response))
        else:
            # Entries that are one object, as in a reciprocal part, must be so in all members.
            ids = [id(x) for x in response]
            points = max([getattr(x, "size", 1) for x in response])
            alike[_source_kind(parts, branch.piece), points, *map(ids.index, ids)].append((branch, response))
    for members in alike.values():
        branches, responses = zip(*members, strict=True)
        stacked: dict[int, Entry] = {}
        for entries in zip(*responses, strict=True):
            if id(entries[0]) not in stacked:
                stacked[id(entries[0])] = _stacked(entries)
        response = type(responses[0])(*(stacked[id(x)] for x in responses[0]))
        families.append(Family.of(parts, branches).with_response(response))
    return families


def _source_kind(parts: Sequence[Part], piece: int) -> type[ControlledSource] | None:
    if piece >= len(parts):
        return None
    element: Any = sample_of(parts[piece].element)
    return type(element) if ELEMENTS.kind_of(element) in CONTROLLED_SOURCES else None


def mapped(response: OnePort | TwoPort, change: Callable[[Entry], Entry]) -> OnePort | TwoPort:
    """Entries that were one object stay so."""
    distinct = {id(x): x for x in response}
    changed = {key: change(x) for key, x in distinct.items()}
    return type(response)(*(changed[id(x)] for x in response))


def _in_rows(entry: Entry, members: int) -> Entry:
    rows = np.asarray(entry)
    if rows.ndim == 2 and len(rows) == members:
        return rows
    return np.broadcast_to(rows, (members, rows.size)) if rows.size > 1 else rows.repeat(members)[:, None]


def _stacked(entries: Sequence[Entry]) -> Entry:
    arrays = [np.asarray(entry) for entry in entries]
    dtype = complex if any(x.dtype.kind == "c" for x in arrays) else float
    rows = np.empty((len(arrays), max([x.size for x in arrays])), dtype)
    for row, entry in zip(rows, arrays, strict=True):
        row[:] = entry
    return rows
