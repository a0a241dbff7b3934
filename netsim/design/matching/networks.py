"""A matching network between its source and its load: the circuit, its band and its netlist."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from netsim.analysis.noise.data import MEASURED_GAIN, circuit_of_data
from netsim.circuit import Circuit, is_costly, terminal_pairs
from netsim.constants import FloatArray
from netsim.design.matching.loads import MatchLoad, names_in
from netsim.design.matching.media import Builder
from netsim.design.matching.statements import (
    MatchStatement,
    add_statements,
    free_prefix,
    heading,
    lines_of,
    statements_of_match,
    with_matches,
)
from netsim.design.matching.synthesis import MatchPiece
from netsim.errors import collect_warnings
from netsim.network.passivity import most_gain
from netsim.solver.sweep import sweep

_EDGE_POINTS = 40


class MatchedBand(NamedTuple):
    edges: tuple[float, float] | None
    is_open: bool
    f: FloatArray
    s11: FloatArray


class MatchBench:
    """Puts networks between a source and a load. A source of None is the builder's guide itself."""

    def __init__(self, load: MatchLoad, source: complex | None, builder: Builder, f: float) -> None:
        self.load, self._source, self._builder, self._f = load, source, builder, f
        self._known = max(load.known[0], min(f, 1.0001 * builder.cutoff)), load.known[1]
        near = np.geomspace(1e-9, 0.02, 120)
        own = np.zeros(0) if load.f is None or load.circuit else load.f[:: 1 + len(load.f) // 4000]
        grid = np.concatenate([np.linspace(*self._known, 1201), f * (1 - near), [f], f * (1 + near), own])
        self._grid = np.unique(grid.clip(*self._known))
        self._gamma = load.sampled(self._grid)

    def _statements(
        self, pieces: Sequence[MatchPiece], port: str, nodes: tuple[str, str], names: frozenset[str]
    ) -> list[MatchStatement]:
        return statements_of_match(pieces, self._builder, self._source, port, nodes, free_prefix("m", names))

    def circuit(self, pieces: Sequence[MatchPiece]) -> Circuit:
        circuit, load = Circuit("match"), self.load.as_one_part()
        add_statements(circuit, self._statements(pieces, load.port, load.nodes, load.names), self._builder)
        self.load.add_to(circuit, self._gamma)
        return circuit

    def band(self, circuit: Circuit, allowed: float) -> MatchedBand:
        """The unbroken stretch around the design frequency in which |S11| is at most `allowed`."""
        grid, s11 = self._grid, _s11(circuit, self._grid)
        centre = int(np.searchsorted(grid, self._f))
        if s11[centre] > allowed:
            return MatchedBand(None, False, grid, s11)
        edges, is_open = [], False
        is_dear = is_costly(circuit) or (self.load.circuit is not None and is_costly(self.load.circuit))
        for way in (slice(centre, None, -1), slice(centre, None)):
            f, outside = grid[way], np.flatnonzero(s11[way] > allowed)
            if outside.size:
                pair = slice(outside[0] - 1, outside[0] + 1)
                fine = np.linspace(f[pair][0], f[pair][1], 2 if is_dear else _EDGE_POINTS)
                edges.append(_crossing(fine, s11[way][pair] if is_dear else _s11(circuit, fine), allowed))
            else:
                edges.append(float(f[-1]))
                is_open = True
        return MatchedBand((edges[0], edges[1]), is_open, grid, s11)

    def sweep_segments(self, band: tuple[float, float] | None) -> list[tuple[float, float, int]]:
        """A sweep that shows the band and has a point at the design frequency."""
        f, (lowest, highest) = self._f, self._known
        reach = float(f"{min(0.5 * f, 2 * (band[1] - band[0]) if band else f):.1e}")
        if reach and lowest <= f - reach and f + reach <= highest:
            return [(f - reach, f + reach, 401)]
        halves = (max(lowest, f - reach), f), (f, min(highest, f + reach))
        return [(low, high, 201) for low, high in halves if low < high] or [(f, f, 1)]

    def netlist(
        self,
        pieces: Sequence[MatchPiece],
        band: tuple[float, float] | None,
        comments: Sequence[str],
        load: MatchLoad,
        folder: Path | None,
    ) -> str | None:
        if load.around is None:
            return None
        segments = self.sweep_segments(band)
        if load.circuit and load.f is not None and load.f[0] <= self._f <= load.f[-1]:
            segments = [] if abs(load.f / self._f - 1).min() < 1e-14 else [(self._f, self._f, 1)]
        own = lines_of(self._statements(pieces, load.port, load.nodes, load.names), self._builder)
        before, after = load.around(folder)
        return "\n".join([*before, *heading(comments, segments), *own, *after, ""])


def around_gain(
    load: MatchLoad, source: complex | None, builder: Builder, pieces: Sequence[MatchPiece]
) -> Circuit | None:
    """The match with all the ports of what the load belongs to, if that has gain."""
    whole = load.whole
    if whole is None or not (isinstance(whole, Circuit) or most_gain(whole) > MEASURED_GAIN):
        return None
    whole = whole if isinstance(whole, Circuit) else circuit_of_data(whole)
    port, prefix = whole.ports[load.index], free_prefix("m", names_in(whole))
    statements = statements_of_match(pieces, builder, source, port.name, terminal_pairs(port)[0], prefix)
    return with_matches(whole, {load.index: statements}, builder)


def _s11(circuit: Circuit, f: FloatArray) -> FloatArray:
    # Doubts about a medium at twice the design frequency are of no concern.
    with collect_warnings():
        return np.asarray(abs(sweep(circuit, f).s[:, 0, 0]))


def _crossing(f: FloatArray, s11: FloatArray, allowed: float) -> float:
    past = max(1, int(np.argmax(s11 > allowed)))
    return float(np.interp(allowed, s11[past - 1 : past + 1], f[past - 1 : past + 1]))
