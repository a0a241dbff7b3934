"""Moving the nominal values to where most built circuits meet the goals.

The same deviations are put on every candidate, and each trial passes by degrees. So the yield is a smooth
function of the nominal values, which has a slope also where no trial passes, or all do.
"""

from __future__ import annotations

import math

import numpy as np

from netsim.circuit import Circuit, is_costly
from netsim.constants import BoolArray, FloatArray
from netsim.design.optimizing.margins import GoalSearch
from netsim.design.optimizing.results import Centring
from netsim.design.optimizing.standard import StandardSearch
from netsim.design.search.descent import SearchSpace
from netsim.design.search.trials import IMPOSSIBLE, quietly, whole_number
from netsim.design.tolerance.monte_carlo import estimate_yield
from netsim.design.tolerance.tolerances import tolerances_of
from netsim.errors import warn

_TRIALS, _FEWEST_TRIALS, _MOST_TRIALS = 1000, 16, 100_000
_BLURS = 0.4, 0.12
"""The width over which a trial goes from passing to failing, over the spread of its goal: a round with each."""
_LEAST_SPREAD = 1e-3
_MOST_EVALUATIONS = 20
_SURE = 12.0
"""The logarithm of the odds at which the search is content."""
_NEGLIGIBLE = 0.01
_NEIGHBOURS, _SHORT_LIST, _MOST_MOVES = 2000, 24, 4


def trial_count(circuit: Circuit, trials: int | None) -> int:
    """Also raises whatever is wrong with the tolerances, before the search."""
    tolerances_of(circuit)
    if is_costly(circuit):
        warn("centring takes thousands of field solutions; a circuit of formulas is far quicker")
    return whole_number(
        _TRIALS if trials is None else trials, "the number of trials", _FEWEST_TRIALS, _MOST_TRIALS
    )


def checked_centring(start: Circuit, tuned: Circuit, centred: Circuit, trials: int, seed: int) -> Centring:
    with quietly():
        before = [estimate_yield(circuit, trials=trials, seed=seed, workers=1) for circuit in (start, tuned)]
    return Centring(before[0], before[1], estimate_yield(centred, trials=trials, seed=seed, workers=1))


class YieldSearch:
    def __init__(
        self, goals: GoalSearch, space: SearchSpace, standard: StandardSearch | None, trials: int, seed: int
    ) -> None:
        from scipy.special import ndtri
        from scipy.stats.qmc import Sobol

        self._goals, self._space, self._standard = goals, space, standard
        tolerances = tolerances_of(goals.circuit)
        names = list(dict.fromkeys([*goals.names, *(tolerance.name for tolerance in tolerances)]))
        self._trials, self._columns = goals.over(names), [names.index(t.name) for t in tolerances]
        # Sobol's points fill the space more evenly than random ones, and are not those of the check.
        count = trials / (2 if goals.is_batched(space.start) else 8)
        shares = Sobol(len(tolerances), scramble=False).random_base2(max(round(math.log2(count)), 3))
        shares = (shares + np.random.default_rng(seed).random(len(tolerances))) % 1
        is_normal = [tolerance.distribution == "normal" for tolerance in tolerances]
        self._deviates = np.where(is_normal, ndtri(shares), 2 * shares - 1)
        self._widths = np.ones(1)

    def centred(self, tuned: FloatArray) -> FloatArray:
        standard, start = self._standard, self._space.start
        self._set_widths(tuned, _BLURS[0])
        start = standard.rounded(start) if standard else start
        x = min(tuned, start, key=self._cost)
        for blur in _BLURS:
            self._set_widths(x, blur)
            x = self._descended(x, np.ones(len(x), bool))
        if standard:
            found = (self._descended(at, standard.is_continuous) for at in (tuned, standard.rounded(x)))
            x = self._among_standard(standard, min(found, key=self._cost))
        return min(tuned, start, x, key=lambda at: ((self._worst(at).max(axis=1) > 0).sum(), self._cost(at)))

    def _worst(self, x: FloatArray, trials: BoolArray | slice = slice(None)) -> FloatArray:
        """The excess by trial and goal."""
        deviates = self._deviates[trials]
        try:
            # A spread in per cent moves with its value, and so does a value that is an expression of others.
            tolerances = tolerances_of(self._goals.at(x))
        except IMPOSSIBLE:
            return np.full((len(deviates), 1), np.inf)
        rows = np.zeros((len(deviates), len(self._trials.names)))
        rows[:, : len(x)] = x
        rows[:, self._columns] = [t.nominal for t in tolerances] + deviates * [t.spread for t in tolerances]
        return np.array(self._trials.worst.of_rows(rows))

    def _set_widths(self, x: FloatArray, blur: float) -> None:
        worst = self._worst(x)
        possible = worst[np.isfinite(worst).all(axis=1)]
        spreads = possible.std(axis=0) if len(possible) else np.ones(1)
        self._widths = blur * np.maximum(spreads, _LEAST_SPREAD)

    def _misses(self, x: FloatArray, trials: BoolArray | slice = slice(None)) -> FloatArray:
        """How far each trial fails, in widths."""
        return np.asarray(np.minimum((self._worst(x, trials) / self._widths).max(axis=1), 1e6))

    def _cost(self, x: FloatArray) -> float:
        return _odds_against(self._misses(x))[0]

    def _descended(self, x: FloatArray, free: BoolArray) -> FloatArray:
        from scipy.optimize import minimize

        if not free.any():
            return x
        space = self._space.of(free)
        # scipy's first step is of size 1.
        scale = 0.1 * np.minimum(space.reach, space.high - space.low)
        best, least = x, np.inf

        def whole(values: FloatArray) -> FloatArray:
            moved = x.copy()
            moved[free] = values
            return moved

        def cost_and_slopes(u: FloatArray) -> tuple[float, FloatArray]:
            nonlocal best, least
            at = space.clipped(x[free] + u * scale)
            misses = self._misses(whole(at))
            cost, weights = _odds_against(misses)
            if cost < least:
                best, least = whole(at), cost
            # Only the trials near the limit have a say in the slope.
            near = weights > _NEGLIGIBLE * weights.mean()
            if cost <= -_SURE or not near.any():
                return cost, np.zeros(len(u))
            slopes = space.jacobian(lambda values: self._misses(whole(values), near), at, misses[near])
            return cost, weights[near] @ slopes * scale

        minimize(
            cost_and_slopes,
            np.zeros(len(scale)),
            jac=True,
            method="L-BFGS-B",
            bounds=list(zip((space.low - x[free]) / scale, (space.high - x[free]) / scale, strict=True)),
            options={"maxfun": _MOST_EVALUATIONS + 2 * len(scale), "ftol": 2e-4, "maxls": 6},
        )
        return best

    def _among_standard(self, standard: StandardSearch, x: FloatArray) -> FloatArray:
        """Tries the nearest combinations, and those around that do best at their nominal values."""
        for _ in range(_MOST_MOVES):
            rows = standard.around(x, _NEIGHBOURS)
            heights = (np.array(self._goals.worst.of_rows(rows)) / self._widths).max(axis=1)
            listed = rows[
                np.union1d(np.argsort(heights)[:_SHORT_LIST], np.arange(len(rows))[: 2 * len(x) + 1])
            ]
            best = min(x, *listed, key=self._cost)
            if best is x:
                break
            x = self._descended(best, standard.is_continuous)
        return x


def _odds_against(misses: FloatArray) -> tuple[float, FloatArray]:
    """The logarithm of failures over passes, and its slope with each trial's miss."""
    failing, passing = -np.logaddexp(0, -misses), -np.logaddexp(0, misses)
    failed, passed = np.logaddexp.reduce(failing), np.logaddexp.reduce(passing)
    slopes = np.exp(failing + passing - failed) + np.exp(failing + passing - passed)
    return max(float(failed - passed), -_SURE), slopes
