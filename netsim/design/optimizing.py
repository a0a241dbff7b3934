"""Tuning the `.param`s of a netlist until its `.goal`s hold."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from netsim import progress
from netsim.analysis.fullwave.choice import with_fullwave
from netsim.analysis.inputs import Source, as_circuit
from netsim.analysis.measures import SweptData
from netsim.analysis.stability import warn_of_instability
from netsim.circuit import Circuit
from netsim.constants import BoolArray, FloatArray
from netsim.design.goals.reading import goals_of
from netsim.design.goals.specification import (
    ROUND_OFF,
    GoalBench,
    GoalResult,
    Probe,
    Trace,
    drawing,
    judging,
    thinned,
    trace_of,
)
from netsim.design.search.descent import Point, SearchSpace, descend, point_at, settled
from netsim.design.search.ranges import with_ranges
from netsim.design.search.rewriting import planned_outputs, write_netlists
from netsim.design.search.trials import IMPOSSIBLE, Batched, quietly, start_count, whole_number
from netsim.design.search.variables import Varied, Vary, variables_of, warn_of_bounds
from netsim.errors import warn
from netsim.files import PathLike
from netsim.frequencies import merge

_ENOUGH = 0.3
"""The margin at which the search is content, in the unit of `Probe.excess`: 3 dB on a limit of −20 dB."""
_SAFE = 1e-3
"""The margin that a goal keeps while another is improved at its cost."""
_SEARCH_POINTS = 161
_DRAWS_A_START = 8
_FORBIDDEN = 1e3


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best design that `netsim.optimize` finds."""

    ok: bool
    """Whether all goals hold."""
    goals: tuple[GoalResult, ...]
    goals_before: tuple[GoalResult, ...]
    params: Mapping[str, Varied]
    output: Path | None
    circuit: Circuit = field(repr=False)
    """With the tuned values."""
    traces: tuple[Trace, ...] = field(repr=False)
    """With the curves "before" and "after"."""


def optimize(
    netlist: Source,
    *,
    vary: Vary,
    params: Mapping[str, Any] | None = None,
    starts: int | None = None,
    seed: int = 0,
    output: PathLike | None = None,
    fullwave: bool = False,
) -> Optimum:
    r"""Tunes `.param`s until the netlist's `.goal`s hold with a margin, or until as many hold as can.

    Args:
        netlist: The path of a netlist, or a `Circuit` that was loaded from one.
        vary: The parameters to tune, with any bounds in SI units (degrees for an angle) or as text:
            `["w", "l=5mm:20mm"]` or `{"w": None, "l": (5e-3, 20e-3)}`.
        params: Other start values or fixed values, by name: SI numbers (degrees for an angle) or text.
        starts: The most places to search from. By default 6, or 1 with the field solver.
        seed: Chooses those places.
        output: A file to write the netlist to with the tuned values.
        fullwave: Whether to solve each piece of microstrip as a whole, by the full-wave solver.

    Returns:
        The tuned values and circuit, and how each goal stands before and after.

    Example:
        >>> transformer = netsim.loads(
        ...     ".param z=60\n.goal S11 below -60dB at 1GHz\n"
        ...     "port P1 a\nline T a b z0=z angle=90 f0=1GHz\nload L b z=200"
        ... )
        >>> tuned = netsim.optimize(transformer, vary="z")
        >>> tuned.ok, round(tuned.params["z"].value)  # sqrt(50 * 200)
        (True, 100)
    """
    circuit = with_fullwave(as_circuit(netlist, params), fullwave)
    goals, given = goals_of(circuit), variables_of([circuit], vary)
    count, seed = start_count(starts, [circuit]), whole_number(seed, "the seed", 0)
    names, bench = [variable.name for variable in given], GoalBench(judging(circuit, goals))
    with quietly():
        circuit = circuit.with_params({variable.name: variable.start for variable in given})
        before = bench.verdicts(circuit)
    outputs = planned_outputs([circuit], output, [], None)

    with progress.task("Optimising", count + 1) as advance, quietly():
        sparse = [Probe(probe.goal, thinned(probe.f, _SEARCH_POINTS)) for probe in bench.probes]
        coarse, fine = (_Tuning(circuit, names, probes, advance) for probes in (sparse, bench.probes))
        space = SearchSpace(with_ranges(given, [circuit], coarse.response))
        random, found = np.random.default_rng(seed), list[FloatArray]()
        x = space.start if coarse.worst(space.start).max() <= -_ENOUGH else space.inside(space.start)
        for _ in range(count):
            found.append(coarse.tuned(space, x))
            advance(1)
            if coarse.worst(found[-1]).max() <= ROUND_OFF:
                break
            draws = (point_at(coarse.shortfall, x) for x in space.scattered(_DRAWS_A_START, given, random))
            x = min(draws, key=lambda point: point.cost).x
        x = min(found, key=coarse.rank)
        if fine.size > coarse.size:
            x = fine.balanced(space, x)
        x = fine.settled(space, min([x, space.start], key=fine.rank))
        idle = ~space.jacobian(coarse.response, x, coarse.response(x)).any(axis=0)

    tuned = circuit.with_params(dict(zip(names, x.tolist(), strict=True)))
    verdicts = bench.verdicts(tuned)
    outcome = {v.name: v.outcome(value) for v, value in zip(space.variables, x.tolist(), strict=True)}
    for name in np.array(names)[idle]:
        warn(f"{name} has no effect on any goal")
    warn_of_bounds({name: outcome[name] for name in np.array(names)[~idle]})
    warn_of_instability(tuned, merge([probe.f for probe in bench.probes]), "the tuned circuit")
    write_netlists([tuned], outputs, None)
    drawn = drawing(circuit, goals)
    with quietly():
        old, new = (GoalBench(list(drawn.values())).readings(version) for version in (circuit, tuned))
    traces = tuple(
        trace_of(probe, indices, before=old[k], after=new[k])
        for k, (indices, probe) in enumerate(drawn.items())
    )
    ok = all(verdict.ok for verdict in verdicts)
    return Optimum(ok, verdicts, before, outcome, outputs[0] if outputs else None, tuned, traces)


class _Tuning:
    """The goals as functions of the variables. Each limit at each point is one row of `excess`."""

    def __init__(
        self, circuit: Circuit, names: Sequence[str], probes: Sequence[Probe], advance: progress.Advance
    ) -> None:
        self._advance = advance
        self._circuit, self._names, self._bench = circuit, names, GoalBench(probes)
        rows = np.array([probe.excess(probe.f).size for probe in probes])
        self.size = int(rows.sum())
        self._goal_of = np.repeat(np.arange(len(probes)), rows)
        self._first_rows = np.cumsum(rows) - rows
        self._weights = np.array([probe.goal.weight for probe in probes])
        self._weights /= self._weights.min()
        shares = (self._weights / np.sqrt(rows))[self._goal_of]
        self.excess = self._function(self._excess, np.full(self.size, np.inf))
        self.response = self._function(self._response, np.array([np.nan]))
        self.shortfall = self.excess.then(lambda excess: np.maximum(excess + _ENOUGH, 0) * shares)

    def _function(self, of_data: Callable[[list[SweptData]], FloatArray], impossible: FloatArray) -> Batched:
        circuit, names, bench = self._circuit, self._names, self._bench

        def alone(x: FloatArray) -> FloatArray:
            self._advance(0)
            try:
                return of_data(bench.data(circuit.with_params(dict(zip(names, x.tolist(), strict=True)))))
            except IMPOSSIBLE:
                return impossible

        def together(rows: FloatArray) -> FloatArray:
            return of_data(bench.data_of_trials(circuit, names, rows))

        return Batched(alone, together, bench.batch_size(circuit))

    def _response(self, data: list[SweptData]) -> FloatArray:
        values = np.concatenate([p.response(d) for p, d in zip(self._bench.probes, data, strict=True)], -1)
        return np.asarray(values / np.sqrt(values.shape[-1] / 2))

    def _excess(self, data: list[SweptData]) -> FloatArray:
        limits = (p.excess(p.reading(d)) for p, d in zip(self._bench.probes, data, strict=True))
        return np.concatenate([excess.reshape(*excess.shape[:-2], -1) for excess in limits], axis=-1)

    def worst(self, x: FloatArray) -> FloatArray:
        """The excess of each goal."""
        return np.asarray(np.maximum.reduceat(self.excess(x), self._first_rows))

    def rank(self, x: FloatArray) -> tuple[float, float]:
        """Lower is better: the weight of the goals that fail, and then by how much."""
        worst = self.worst(x)
        return float(self._weights[worst > ROUND_OFF].sum()), round(self._height(worst), 4)

    def _height(self, worst: FloatArray) -> float:
        return max(float(_weighted(worst, self._weights).max()), -_ENOUGH)

    def tuned(self, space: SearchSpace, x: FloatArray) -> FloatArray:
        """Least squares finds the valley more surely than a minimax search does."""
        if self.worst(x).max() > 0:
            x = descend(self.shortfall, space, x, tolerance=1e-3, steps=40).x
        return self.balanced(space, x)

    def balanced(self, space: SearchSpace, x: FloatArray) -> FloatArray:
        """The widest margin for all goals. Failing that, it meets those that it can, and comes close to the rest."""
        kept = np.zeros(len(self._weights), bool)
        compromise = self._minimax(space, x, ~kept, kept)
        if len(kept) == 1 or self.worst(compromise).max() <= ROUND_OFF:
            return compromise
        # The heaviest goes first, and of equals the one that is nearest to holding.
        for goal in np.lexsort((self.worst(x), -self._weights)):
            wanted = kept | (np.arange(len(kept)) == goal)
            moved = self._minimax(space, x, wanted, np.zeros_like(kept))
            if self.worst(moved)[wanted].max() <= ROUND_OFF:
                x, kept = moved, wanted
        if not kept.any():
            return compromise
        return x if kept.all() else self._minimax(space, x, ~kept, kept)

    def _minimax(self, space: SearchSpace, x: FloatArray, lowered: BoolArray, held: BoolArray) -> FloatArray:
        """Lowers the worst excess among the `lowered` goals, while the `held` ones go on holding."""
        from scipy.optimize import minimize

        scale = np.minimum(space.reach, space.high - space.low)
        is_lowered, is_held = lowered[self._goal_of], held[self._goal_of]
        counts, weights = is_lowered | is_held, self._weights[self._goal_of]
        best = Point(x, np.inf)

        def rows_of(excess: FloatArray) -> FloatArray:
            return np.where(is_held, excess + _SAFE, _weighted(excess, weights))[..., counts]

        def rows(x: FloatArray) -> FloatArray:
            nonlocal best
            excess = self.excess(x)
            height = max(float(_weighted(excess, weights)[is_lowered].max()), -_ENOUGH)
            if height < best.cost - 1e-6 and (excess[is_held] <= -_SAFE / 2).all():
                best = Point(x, height)
            return rows_of(excess)

        # The last unknown is the height that all lowered rows must stay below.
        def room(u: FloatArray) -> FloatArray:
            found = rows(space.clipped(x + u[:-1] * scale))
            return np.asarray(u[-1] * is_lowered[counts] - np.where(np.isfinite(found), found, _FORBIDDEN))

        def room_jacobian(u: FloatArray) -> FloatArray:
            at = space.clipped(x + u[:-1] * scale)
            slopes = space.jacobian(self.excess.then(rows_of), at, rows(at))
            return np.column_stack([-slopes * scale, is_lowered[counts]])

        height = float(rows(x)[is_lowered[counts]].max())
        if -_ENOUGH < height < np.inf:
            last = np.eye(len(x) + 1)[-1]
            minimize(
                lambda u: u[-1],
                height * last,
                jac=lambda _: last,
                method="SLSQP",
                bounds=[
                    *zip((space.low - x) / scale, (space.high - x) / scale, strict=True),
                    (-_ENOUGH, None),
                ],
                constraints={"type": "ineq", "fun": room, "jac": room_jacobian},
                options={"maxiter": 60, "ftol": 1e-5},
            )
        return best.x

    def settled(self, space: SearchSpace, x: FloatArray) -> FloatArray:
        failing = self.worst(x) > ROUND_OFF

        def cost(x: FloatArray) -> FloatArray:
            worst = self.worst(x)
            return np.array([np.inf if (worst[~failing] > ROUND_OFF).any() else 1 + self._height(worst)])

        return settled(cost, space, point_at(cost, x)).x


def _weighted(excess: FloatArray, weights: FloatArray) -> FloatArray:
    """A heavier goal's miss counts for more, and its margin for less."""
    return np.where(excess > 0, excess * weights, excess / weights)
