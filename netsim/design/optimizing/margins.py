"""The goals as functions of the variables, and the continuous search for the widest margin."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from netsim import progress
from netsim.analysis.measures import SweptData
from netsim.circuit import Circuit
from netsim.constants import BoolArray, FloatArray
from netsim.design.goals.specification import ROUND_OFF, GoalBench, Probe, thinned
from netsim.design.search.descent import SearchSpace, descend, point_at, settled
from netsim.design.search.minimax import HELD_WITHIN, lower_highest
from netsim.design.search.trials import IMPOSSIBLE, Batched
from netsim.solver.trials import OneByOne

ENOUGH = 0.3
"""The margin at which the search is content, in the unit of `Probe.excess`: 3 dB on a limit of −20 dB."""
_SAFE = 2 * HELD_WITHIN
"""The margin that a goal keeps while another is improved at its cost."""


class Rank(NamedTuple):
    """Lower is better."""

    failing: float
    """The weight of the goals that fail."""
    height: float
    """The worst weighted excess."""


class GoalSearch:
    """The goals as functions of the variables. Each limit at each point is one row of `excess`."""

    def __init__(
        self, circuit: Circuit, names: Sequence[str], probes: Sequence[Probe], advance: progress.Advance
    ) -> None:
        self._advance = advance
        self.circuit, self.names, self._bench = circuit, names, GoalBench(probes)
        rows = np.array([probe.excess(probe.f).size for probe in probes])
        self.size = int(rows.sum())
        self._goal_of = np.repeat(np.arange(len(probes)), rows)
        self._first_rows = np.cumsum(rows) - rows
        self._weights = np.array([probe.goal.weight for probe in probes])
        self._weights /= self._weights.min()
        self._shares = (self._weights / np.sqrt(rows))[self._goal_of]
        self.excess = self._function(self._excess, np.full(self.size, np.inf))
        self.response = self._function(self._response, np.array([np.nan]))

    @property
    def shortfall(self) -> Batched:
        return self.excess.then(lambda excess: np.maximum(excess + ENOUGH, 0) * self._shares)

    @property
    def worst(self) -> Batched:
        """The excess of each goal."""
        return self.excess.then(lambda excess: np.maximum.reduceat(excess, self._first_rows, axis=-1))

    def thinned(self, most: int) -> GoalSearch:
        """At no more than `most` of each goal's points."""
        probes = [Probe(probe.goal, thinned(probe.f, most)) for probe in self._bench.probes]
        return GoalSearch(self.circuit, self.names, probes, self._advance)

    def over(self, names: Sequence[str]) -> GoalSearch:
        """As functions of other parameters."""
        return GoalSearch(self.circuit, names, self._bench.probes, self._advance)

    def with_free(self, free: BoolArray, x: FloatArray) -> GoalSearch:
        """As functions of the `free` variables. The others stay as in `x`."""
        names = np.array(self.names)[free].tolist()
        return GoalSearch(self.at(x), names, self._bench.probes, self._advance)

    def at(self, x: FloatArray) -> Circuit:
        return self.circuit.with_params(dict(zip(self.names, x.tolist(), strict=True)))

    def is_batched(self, x: FloatArray) -> bool:
        """Whether many trials cost much less together than one by one."""
        try:
            self.excess.together(np.array([x, x]))
        except (OneByOne, *IMPOSSIBLE):
            return False
        return True

    def _function(self, of_data: Callable[[list[SweptData]], FloatArray], impossible: FloatArray) -> Batched:
        circuit, names, bench = self.circuit, self.names, self._bench

        def alone(x: FloatArray) -> FloatArray:
            self._advance(0)
            try:
                return of_data(bench.data(self.at(x)))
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

    def rank(self, x: FloatArray) -> Rank:
        return self.ranks(x[None])[0]

    def ranks(self, rows: FloatArray) -> list[Rank]:
        worst = np.array(self.worst.of_rows(rows))
        failing, heights = (worst > ROUND_OFF) @ self._weights, self._height(worst).round(4)
        return list(map(Rank, failing.tolist(), heights.tolist()))

    def _height(self, worst: FloatArray) -> FloatArray:
        return np.asarray(np.maximum(_weighted(worst, self._weights).max(axis=-1), -ENOUGH))

    def tuned(self, space: SearchSpace, x: FloatArray) -> FloatArray:
        """Least squares finds the valley more surely than a minimax search does."""
        if self.worst(x).max() > 0:
            x = descend(self.shortfall, space, x, tolerance=1e-3, steps=40).x
        return self.balanced(space, x)

    def compromise(self, space: SearchSpace, x: FloatArray, tolerance: float = 1e-5) -> FloatArray:
        """The widest margin for all goals, or the least miss."""
        every = np.ones(len(self._weights), bool)
        return self._minimax(space, x, every, ~every, tolerance)

    def balanced(self, space: SearchSpace, x: FloatArray) -> FloatArray:
        """The widest margin for all goals. Failing that, it meets those that it can, and comes close to the rest."""
        kept = np.zeros(len(self._weights), bool)
        compromise = self.compromise(space, x)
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

    def _minimax(
        self, space: SearchSpace, x: FloatArray, lowered: BoolArray, held: BoolArray, tolerance: float = 1e-5
    ) -> FloatArray:
        """Lowers the worst excess among the `lowered` goals, while the `held` ones go on holding."""
        is_lowered, is_held = lowered[self._goal_of], held[self._goal_of]
        counts, weights = is_lowered | is_held, self._weights[self._goal_of]
        rows = self.excess.then(
            lambda excess: np.where(is_held, excess + _SAFE, _weighted(excess, weights))[..., counts]
        )
        return lower_highest(
            rows,
            functools.partial(space.jacobian, rows),
            x,
            (space.low, space.high),
            np.minimum(space.reach, space.high - space.low),
            -ENOUGH,
            tolerance,
            is_lowered[counts],
        )

    def settled(self, space: SearchSpace, x: FloatArray) -> FloatArray:
        failing = self.worst(x) > ROUND_OFF

        def cost(x: FloatArray) -> FloatArray:
            worst = self.worst(x)
            return np.array([np.inf if (worst[~failing] > ROUND_OFF).any() else 1 + self._height(worst)])

        return settled(cost, space, point_at(cost, x)).x


def _weighted(excess: FloatArray, weights: FloatArray) -> FloatArray:
    """A heavier goal's miss counts for more, and its margin for less."""
    return np.where(excess > 0, excess * weights, excess / weights)
