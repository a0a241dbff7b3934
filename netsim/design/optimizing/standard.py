"""The search among standard values, for some variables or all.

Branch and bound fixes one value at a time and retunes the others, which follows a narrow valley far.
Then every combination around the best is tried, which also finds what lies across a ridge.
"""

from __future__ import annotations

import dataclasses
import heapq
import itertools
from typing import NamedTuple

import numpy as np

from netsim.circuit import is_costly
from netsim.constants import BoolArray, FloatArray
from netsim.design.optimizing.margins import ENOUGH, GoalSearch
from netsim.design.search.descent import SearchSpace
from netsim.design.search.variables import Variable

_BELOW_START = 100
_SCREEN_POINTS, _BRANCH_POINTS = 9, 41
_CHECKED_AT_ONCE = 64
_MOST_MOVES, _MOST_BRANCHES = 8, 200
_GAIN = 2e-3
"""The least by which a branch must promise to do better: 0.02 dB on a limit of −20 dB."""


class _Effort(NamedTuple):
    combinations: int
    """In one neighbourhood."""
    branches: int
    """For each variable with standard values."""


_BATCHED, _ONE_BY_ONE, _FIELD_SOLVER = _Effort(60_000, 24), _Effort(1000, 8), _Effort(9, 0)


class _Branch(NamedTuple):
    height: float
    """The best that the free variables can do."""
    free: int
    """How many standard values are still to be fixed."""
    x: tuple[float, ...]
    way: int
    """In which the value that was fixed last can go on: down (-1) or up (1)."""


def kept_positive(variable: Variable) -> Variable:
    """A series has no end towards 0."""
    if variable.series and variable.low <= 0:
        return dataclasses.replace(variable, low=variable.start / _BELOW_START)
    return variable


class StandardSearch:
    def __init__(self, goals: GoalSearch, space: SearchSpace) -> None:
        self._goals, self._space = goals, space
        self._screen, self._sparse = goals.thinned(_SCREEN_POINTS), goals.thinned(_BRANCH_POINTS)
        self._values = {k: v.standard_values() for k, v in enumerate(space.variables) if v.series}
        self.is_continuous = np.array([not variable.series for variable in space.variables])
        self._effort = _BATCHED if goals.is_batched(space.start) else _ONE_BY_ONE
        if is_costly(goals.circuit):
            self._effort = _FIELD_SOLVER
        self._searched: dict[bytes, FloatArray] = {}

    def best_near(self, x: FloatArray) -> FloatArray:
        """From the best continuous values."""
        key = self.rounded(x).tobytes() if not self.is_continuous.any() else x.tobytes()
        if key not in self._searched:
            best = self._improved(self._retuned(self.rounded(x)))
            branched = self._branched(x, self._goals.rank(best).height)
            if branched is not None:
                best = min(best, self._improved(self._retuned(branched)), key=self._goals.rank)
            self._searched[key] = best
        return self._searched[key]

    def finished(self, x: FloatArray) -> FloatArray:
        """Values go back to their start where that is as good."""
        x, free = min(self.rounded(self._space.start), x, key=self._goals.rank).copy(), self.is_continuous
        if free.any():
            x[free] = self._goals.with_free(free, x).settled(self._space.of(free), x[free])
        return x

    def rounded(self, x: FloatArray) -> FloatArray:
        x = x.copy()
        for k, values in self._values.items():
            x[k] = values[abs(np.log(values / x[k])).argmin()]
        return x

    def around(self, x: FloatArray, most: int) -> FloatArray:
        """Up to about `most` combinations of standard values, the nearest to `x` first."""
        nearest = [values[np.argsort(abs(np.log(values / x[k])))] for k, values in self._values.items()]
        widths = [1] * len(nearest)
        for _, k in itertools.product(range(max(map(len, nearest))), range(len(nearest))):
            if widths[k] < len(nearest[k]) and np.prod(widths) * (1 + 1 / widths[k]) <= most:
                widths[k] += 1
        places = np.indices(widths).reshape(len(widths), -1).T
        if min(widths) < 3:
            # Too many variables for each to go both ways, but any two of them can.
            steps = np.kron(np.eye(len(widths), dtype=int), [[1], [2]])
            pairs = (steps[:, None] + steps).reshape(-1, len(widths))
            places = np.unique(np.vstack([places, steps, pairs[:most]]), axis=0)
            places = places[(places < [len(values) for values in nearest]).all(axis=1)]
        rows = np.tile(x, (len(places), 1))
        for k, values, column in zip(self._values, nearest, places.T, strict=True):
            rows[:, k] = values[column]
        standard = ~self.is_continuous
        return rows[np.argsort((np.log(rows[:, standard] / x[standard]) ** 2).sum(axis=1), kind="stable")]

    def _retuned(self, x: FloatArray) -> FloatArray:
        """The continuous variables, for these standard values."""
        x, free = x.copy(), self.is_continuous
        if free.any() and np.isfinite(self._goals.rank(x).height):
            x[free] = self._goals.with_free(free, x).tuned(self._space.of(free), x[free])
        return x

    def _improved(self, x: FloatArray) -> FloatArray:
        """Moves to the best combination around, until that is `x` itself."""
        for _ in range(_MOST_MOVES):
            best, rank = x, self._goals.rank(x)
            if rank.height <= -ENOUGH:
                break
            rows = self.around(x, self._effort.combinations)
            # What a few points show is never worse than what all do, so most rows need no more.
            hopes = self._screen.ranks(rows)
            order = sorted(range(len(rows)), key=hopes.__getitem__)
            for first in range(0, len(order), _CHECKED_AT_ONCE):
                hopeful = rows[[k for k in order[first : first + _CHECKED_AT_ONCE] if hopes[k] < rank]]
                if not len(hopeful):
                    break
                ranks = self._goals.ranks(hopeful)
                if min(ranks) < rank:
                    best, rank = hopeful[ranks.index(min(ranks))], min(ranks)
            if best is x:
                break
            x = self._retuned(best)
        return x

    def _branched(self, x: FloatArray, bar: float) -> FloatArray | None:
        """Standard values whose height is below `bar`, if the effort suffices to find some."""
        # Those whose steps matter most are fixed first, while the others can still make up for them.
        steps = {k: np.diff(self._beside(k, float(x[k]))).item() for k in self._values}
        order = sorted(steps, key=lambda k: steps[k] / self._space.reach[k])
        waiting = [_Branch(self._sparse.rank(x).height, len(order), tuple(x), 0)]
        # Later starts often lead to the same valley, and get less of the effort.
        best, left = (
            None,
            min(self._effort.branches * len(order), _MOST_BRANCHES) // (1 + 3 * len(self._searched)),
        )
        while waiting and left > 0:
            branch = heapq.heappop(waiting)
            if branch.height > bar - _GAIN:
                break
            if branch.way:
                beyond = self._beyond(order[branch.free], branch)
                if beyond is not None:
                    heapq.heappush(waiting, self._fixed(branch, order, branch.free, beyond, branch.way))
                    left -= 1
            # A dive to the bottom, whose result prunes the rest.
            while branch.free and branch.height <= bar - _GAIN:
                k = order[branch.free - 1]
                sides = zip(self._beside(k, branch.x[k]), (-1, 1), strict=True)
                children = [self._fixed(branch, order, branch.free - 1, *side) for side in sides]
                branch, other = sorted(children)
                heapq.heappush(waiting, other)
                left -= 2
            if not branch.free and (height := self._goals.rank(np.array(branch.x)).height) < bar:
                best, bar = np.array(branch.x), height
        return best

    def _beside(self, k: int, value: float) -> tuple[float, float]:
        values = self._values[k]
        above = int(np.clip(np.searchsorted(values, value), 1, len(values) - 1))
        return values[above - 1], values[above]

    def _beyond(self, k: int, branch: _Branch) -> float | None:
        place = int(np.searchsorted(self._values[k], branch.x[k])) + branch.way
        return self._values[k][place] if 0 <= place < len(self._values[k]) else None

    def _fixed(self, parent: _Branch, order: list[int], left: int, value: float, way: int) -> _Branch:
        """With `order[left]` at this value, and the variables that are still free retuned."""
        x, free = np.array(parent.x), self._free(order[:left])
        x[order[left]] = value
        if free.any() and np.isfinite(self._sparse.rank(x).height):
            x[free] = self._sparse.with_free(free, x).compromise(self._space.of(free), x[free], _GAIN / 4)
        return _Branch(self._sparse.rank(x).height, left, tuple(x), way)

    def _free(self, standard: list[int]) -> BoolArray:
        free = self.is_continuous.copy()
        free[standard] = True
        return free
