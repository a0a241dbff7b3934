"""A ladder as a netlist with `.param`s and goals, and as the circuit that its figures come from."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from netsim import units
from netsim.analysis.measures import Subject
from netsim.analysis.powers import sweep_power
from netsim.circuit import GROUND, Circuit
from netsim.constants import ComplexArray, FloatArray
from netsim.design.matching.band.ladders import (
    BACK,
    NODE,
    PERFECT,
    Ladder,
    LadderWiring,
    PieceFamily,
)
from netsim.design.matching.loads import MatchLoad
from netsim.design.matching.media import Builder, format_exactly
from netsim.design.matching.statements import MatchStatement, free_prefix, heading, lines_of
from netsim.design.search.descent import SearchSpace
from netsim.design.search.minimax import lower_highest
from netsim.design.search.trials import IMPOSSIBLE
from netsim.design.search.variables import Variable
from netsim.formatting import format_in_netlist
from netsim.netlist.loading import loads
from netsim.network.entries import entry_name

_DIGITS = 7
_SWEEP_POINTS = 401
_GOAL_MARGIN = 0.9
"""Of the return loss that a ladder has, the share that its goal asks for."""


class LadderBench:
    """Puts ladders between a source and a load. A source of None is the builder's guide itself."""

    def __init__(
        self, load: MatchLoad, source: complex | None, builder: Builder, family: PieceFamily, f: FloatArray
    ) -> None:
        """`f` are the frequencies of the sweep, with those of the band."""
        self.load, self.family, self._source, self._builder, self._f = load, family, source, builder, f
        self._gamma = load.sampled(f)
        # In a netlist of the user's, the new names stand out.
        self.prefix = "" if load.names == load.as_one_part().names else free_prefix("m", load.names) + "_"

    def wiring(self, ladder: Ladder) -> LadderWiring:
        return self.family.wiring(ladder, self.prefix)

    def _body(self, wiring: LadderWiring, values: Mapping[str, float], load: MatchLoad) -> list[str]:
        end, back = load.nodes
        nodes = [*(f"{self.prefix}n{k}" for k in range(1, len(wiring.through) + 1)), end]
        returns = () if back == GROUND else (back,)
        feed = {"z0": format_exactly(self._source)} if self._source else {"medium": f"{self.prefix}line"}
        statements = [MatchStatement("port", load.port, (nodes[0], *returns), feed)]
        for k, hung in enumerate(wiring.hung):
            if k:
                piece, (a, b) = wiring.through[k - 1], nodes[k - 1 : k + 1]
                pins = (a, *returns, b, *returns) if piece.kind == "line" else (a, b, *piece.nodes)
                statements.append(piece._replace(nodes=pins))
            places = {NODE: nodes[k], BACK: back}
            statements += [x._replace(nodes=tuple(places.get(n, n) for n in x.nodes)) for x in hung]
        params = [
            f".param {p.name}={format_in_netlist(values[p.name], p.dimension, _DIGITS)}"
            for p in wiring.params
        ]
        return [*params, *lines_of(statements, self._builder)]

    def circuit(
        self, wiring: LadderWiring, values: Mapping[str, float], goals: Sequence[str] = ()
    ) -> Circuit:
        """With the load as the one part LOAD."""
        lines = [*self._body(wiring, values, self.load.as_one_part()), "load LOAD load z=1", *goals]
        circuit = loads("\n".join(lines), dialect="native")
        del circuit._parts["load"]
        self.load.add_to(circuit, self._gamma)
        circuit.name, circuit.f = "match", self._f
        return circuit

    def retuned(self, wiring: LadderWiring, f: FloatArray) -> dict[str, float]:
        """The values that suit the real parts, which have junctions and ends that the search left out."""
        names, circuit = [param.name for param in wiring.params], self.circuit(wiring, as_written(wiring))
        space = SearchSpace([Variable(p.name, None, p.value, p.low, p.high, p.value) for p in wiring.params])

        def mismatch(x: FloatArray) -> FloatArray:
            try:
                s11, delivered = response_of(
                    circuit.with_params(dict(zip(names, x.tolist(), strict=True))), f
                )
            except IMPOSSIBLE:
                return np.full(len(f), np.inf)
            reflected = abs(s11) ** 2
            cost = (reflected + self.family.loss_weight * (1 - reflected - delivered)) / delivered
            return np.asarray(np.sqrt(np.maximum(cost, PERFECT)))

        first = mismatch(space.start).max()

        def rows(x: FloatArray) -> FloatArray:
            return np.asarray(mismatch(x) / first)

        box, scale = (space.low, space.high), 0.2 * np.maximum(space.start, space.start.mean())
        x = lower_highest(rows, functools.partial(space.jacobian, rows), space.start, box, scale, 0, 1e-3)
        return as_written(wiring, x.tolist())

    def goals(
        self, load: MatchLoad, return_loss: float, insertion_loss: float, demand: float | None
    ) -> list[str]:
        f = self.family.ends.f
        band = "from {} to {}".format(*(format_exactly(x, units.FREQUENCY) for x in (f[0], f[-1])))
        level = demand or math.floor(100 * _GOAL_MARGIN * min(return_loss, 60)) / 100 or 0.001
        entry = entry_name(load.index, load.index, load.index + 1)
        goals = [f".goal {entry} below -{level:g}dB {band}"]
        if self.family.is_lossy and load.names == load.as_one_part().names:
            allowed = insertion_loss / _GOAL_MARGIN + 0.01
            goals.append(f".goal power(LOAD) above -{allowed:.3g}dB {band}")
        return goals

    def netlist(
        self,
        wiring: LadderWiring,
        values: Mapping[str, float],
        comments: Sequence[str],
        goals: Sequence[str],
        load: MatchLoad,
        folder: Path | None,
    ) -> str | None:
        if load.around is None:
            return None
        band, segments = self.family.ends.f, [(float(self._f[0]), float(self._f[-1]), _SWEEP_POINTS)]
        if load.circuit and load.f is not None and load.f[0] <= band[0] and band[-1] <= load.f[-1]:
            segments = []
        tolerances = [f".tolerance {param.name} uniform {param.tolerance}" for param in wiring.params]
        if tolerances:
            tolerances = ["", "# For netsim yield. Put in those of your own parts or process.", *tolerances]
        before, after = load.around(folder)
        lines = [*before, *heading(comments, segments), "", *self._body(wiring, values, load), *after]
        note = "# Limits that were not asked for are what the match gives, with a margin."
        return "\n".join([*lines, "", note, *goals, *tolerances, ""])


def as_written(wiring: LadderWiring, values: Sequence[float] | None = None) -> dict[str, float]:
    """The parameters by name, with the digits that the netlist has."""
    exact = [param.value for param in wiring.params] if values is None else values
    return {p.name: float(f"{x:.{_DIGITS}g}") for p, x in zip(wiring.params, exact, strict=True)}


def response_of(circuit: Circuit, f: FloatArray) -> tuple[ComplexArray, FloatArray]:
    """S11, and the share of the available power that reaches the load."""
    network, delivered = sweep_power(circuit, f, Subject(0, 0, "LOAD"))
    return network.s[:, 0, 0], delivered
