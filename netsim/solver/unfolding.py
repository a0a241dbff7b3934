"""From the voltages and currents at the ends of a cascade to those at each of its links."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from netsim.constants import ComplexArray
from netsim.elements.responses import ODD_IMPEDANCE, Entry, OnePort, Response, TwoPort
from netsim.solver.cascading import as_link
from netsim.solver.reduction import Cascade, Link, Reduction
from netsim.solver.wiring import GROUNDED, Branch, NodePair

PieceState = tuple[int, ComplexArray, ComplexArray]
"""A piece, and its voltages and the u that flow in, each of shape (terminal pairs, drives, points)."""
EndSource = tuple[Entry, ComplexArray]
"""An impedance, and the voltage behind it for each drive and point."""

_LINKS_BETWEEN_RESCALING = 8


def with_holders(reduction: Reduction, part_count: int, pieces: Collection[int]) -> set[int]:
    """These pieces, and the cascades that hold any of them."""
    found = set(pieces)
    for piece, cascade in enumerate(reduction.cascades, part_count):
        if any(inner in found for _, inner in cascade.links):
            found.add(piece)
    return found


def folded_around(reduction: Reduction, parts: Sequence[Branch], wanted: Collection[int]) -> Reduction:
    """The same reduction, with each run of links between the wanted parts as a cascade of its own."""
    needed = with_holders(reduction, len(parts), wanted)
    cascades: list[Cascade] = []
    pairs = [piece.pairs for pieces in (parts, reduction.cascades) for piece in pieces]
    numbers = list(range(len(parts)))

    def add(cascade: Cascade) -> int:
        cascades.append(cascade)
        return len(parts) + len(cascades) - 1

    for piece, cascade in enumerate(reduction.cascades, len(parts)):
        links: list[Link] = []
        node = cascade.pairs[0][0]
        for is_needed, same in itertools.groupby(cascade.links, lambda link: link[1] in needed):
            start, run = node, []
            for role, inner in same:
                run.append((role, numbers[inner]))
                node = _node_after(role, pairs[inner], node)
            if piece in needed and not is_needed and len(run) > 1:
                run = [("forward", add(Cascade(run, None, ((start, GROUNDED), (node, GROUNDED)))))]
            links += run
        numbers.append(add(cascade._replace(links=links)))
    branches = [Branch(numbers[piece], ends) for piece, ends in reduction.branches]
    return Reduction(cascades, branches, reduction.is_whole)


def _node_after(role: str, pairs: tuple[NodePair, ...], node: int) -> int:
    if role == "series":
        return sum(pairs[0]) - node
    return node if role == "shunt" else pairs[role == "forward"][0]


class Unfolding:
    """`responses` holds those of the links of all `needed` pieces."""

    def __init__(
        self,
        parts: Sequence[Branch],
        cascades: Sequence[Cascade],
        responses: Mapping[int, Response],
        needed: Collection[int],
        transposed: bool,
    ) -> None:
        self._first_cascade = len(parts)
        self._cascades = cascades
        self._pairs = [piece.pairs for pieces in (parts, cascades) for piece in pieces]
        self._responses = responses
        self._needed = needed
        self._transposed = transposed

    def parts_in(self, states: list[PieceState]) -> Iterator[PieceState]:
        """The states of the needed parts that these pieces are, or hold."""
        while states:
            piece, v, u = states.pop()
            if piece < self._first_cascade:
                yield piece, v, u
            else:
                emfs = v - 1j * ODD_IMPEDANCE * u
                states += self.links_of(piece, [(ODD_IMPEDANCE, emf) for emf in emfs])

    def links_of(self, piece: int, sources: Sequence[EndSource]) -> list[PieceState]:
        """With a source at each end, or at the one end of a one-port. Each is taken alone, with the other at rest."""
        cascade = self._cascades[piece - self._first_cascade]
        links = [as_link(role, self._responses[inner]) for role, inner in cascade.links]
        if self._transposed:
            links = [TwoPort(*link[:4], link.backward, link.forward) for link in links]
        end = OnePort.from_impedance(sources[1][0]) if cascade.end is None else cascade.end
        from_start = cascade.end is not None or bool(sources[0][1].any())
        from_end = cascade.end is None and (not from_start or bool(sources[1][1].any()))
        if from_start:
            forwards = _walk(links, sources[0][0], end)
        if from_end:
            turned = [link.reversed() for link in reversed(links)]
            backwards = _walk(turned, sources[1][0], OnePort.from_impedance(sources[0][0]))[::-1]
        states, node = [], cascade.pairs[0][0]
        for n, (role, inner) in enumerate(cascade.links):
            pairs = self._pairs[inner]
            sign = 1 if pairs[0][0] == node else -1
            node = _node_after(role, pairs, node)
            if inner not in self._needed:
                continue
            response = self._responses[inner]
            found = []
            if from_start:
                found.append(_on_link(role, response, links[n], *forwards[n], sources[0][1]))
            if from_end:
                other = _on_link(role, response, links[n].reversed(), *backwards[n], sources[1][1])
                found.append(-other if role == "series" else other[:, ::-1])
            state = sum(found[1:], found[0])
            if isinstance(response, OnePort) and sign < 0:
                state = -state
            elif role == "reversed":
                state = state[:, ::-1]
            states.append((inner, state[0], state[1]))
        return states


def _walk(links: Sequence[TwoPort], source: Entry, end: OnePort) -> list[tuple[Entry, OnePort]]:
    """For 1 V behind the source: after each link, the voltage and u are gain·forward times the given ones.

    Their ratio is found from the far end and the gain from the near one, so neither is a small difference.
    """
    loads, factors = [], []
    for n, link in enumerate(reversed(links), 1):
        loads.append(end)
        end = link.ended_in(end)
        factor: Entry = 1.0
        if n % _LINKS_BETWEEN_RESCALING == 0:
            factor = np.divide(1, abs(end.v) + abs(end.u))
            end = OnePort(end.v * factor, end.u * factor)
        factors.append(factor)
    gain, walked = np.divide(1, end.v - 1j * source * end.u), []
    for link, load, factor in zip(links, reversed(loads), reversed(factors), strict=True):
        gain = gain * factor
        walked.append((gain, load))
        gain = gain * link.forward
    return walked


def _on_link(
    role: str, response: Response, link: TwoPort, gain: Entry, load: OnePort, emf: ComplexArray
) -> ComplexArray:
    """v and u, at the near terminal pair and then at any far one."""
    if isinstance(response, OnePort):
        shared = gain * (load.u if role == "series" else load.v)
        values = [shared * response.v, shared * response.u]
    else:
        near, passed = link.ended_in(load), gain * link.forward
        values = [gain * near.v, passed * load.v, gain * near.u, -passed * load.u]
    state = np.empty((len(values), *emf.shape), complex)
    for row, value in zip(state, values, strict=True):
        np.multiply(emf, value, out=row)
    return state.reshape(2, -1, *emf.shape)
