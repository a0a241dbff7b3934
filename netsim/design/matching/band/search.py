"""The best continuous values for every arrangement of pieces."""

from __future__ import annotations

import numpy as np

from netsim import progress
from netsim.constants import FloatArray, IntArray
from netsim.design.matching.band.ladders import PERFECT, Ladder, PieceFamily
from netsim.design.search.minimax import lower_highest

_DRAWS, _STARTS, _LEAST_LADDERS = 150, 12, 1200
_ROUNDS = ((12, 1.0), (14, 0.35), (24, 0.4))
"""Steps, and the share of the ladders that takes them."""
_POLISHED = 12
_STEP = 1e-6


def best_ladders(family: PieceFamily, count: int, advance: progress.Advance) -> list[Ladder]:
    """One of each arrangement of `count` pieces, the best first."""
    arrangements, points = family.arrangements(count), few_points(family, count)
    random = np.random.default_rng(count)
    starts = max(_STARTS, min(_LEAST_LADDERS // len(arrangements), _DRAWS // 3))
    first = []
    for arrangement in np.array(arrangements):
        x = family.drawn(np.tile(arrangement, (_DRAWS, 1)), random)
        first.append(x[np.argsort(family.costs(arrangement, x, points).mean(axis=1))[:starts]])
    x, codes = np.concatenate(first), np.repeat(arrangements, starts, axis=0)
    cost, weights = np.full(len(x), np.inf), np.ones((len(x), len(points)))
    going = np.arange(len(x))
    for steps, share in _ROUNDS:
        # Each arrangement keeps its best start, and the other places go to the best of all.
        leaders = cost.reshape(-1, starts).argmin(axis=1) + np.arange(0, len(x), starts)
        going = np.union1d(leaders, going[np.argsort(cost[going])[: int(share * len(going))]])
        x[going], cost[going], weights[going] = _descended(
            family, codes[going], x[going], weights[going], points, steps
        )
        advance(0)
    leaders = cost.reshape(-1, starts).argmin(axis=1) + np.arange(0, len(x), starts)
    found = sorted(map(family.judged, arrangements, x[leaders]), key=lambda ladder: ladder.cost)
    kinds = [family.kind_of(ladder.codes) for ladder in found]
    for place in {*range(min(_POLISHED, len(found))), *map(kinds.index, kinds)}:
        found[place] = _polished(family, found[place])
    return sorted(found, key=lambda ladder: ladder.cost)


def few_points(family: PieceFamily, count: int) -> IntArray:
    """Enough to follow the ripples of a ladder, and the loops of the load."""
    ends = family.ends
    gamma = (ends.load - ends.source.conj()) / (ends.load + ends.source)
    way = abs(np.diff(gamma[:: 1 + len(gamma) // 100])).sum()
    wanted = min(5 + 2 * count + int(2 * way), 41)
    places = (1 - np.cos(np.linspace(0, np.pi, wanted))) / 2
    f = ends.f[0] + (ends.f[-1] - ends.f[0]) * (places + np.linspace(0, 1, wanted)) / 2
    return np.unique(np.searchsorted(ends.f, f).clip(max=len(ends.f) - 1))


def _residuals(family: PieceFamily, codes: IntArray, x: FloatArray, points: IntArray) -> FloatArray:
    """By ladder, kind and point. The squares of the kinds add up to the cost."""
    v, i = family.at_source(codes, x, points)
    reflected = family.ends.reflected(v, i, points)
    kinds = [reflected.real, reflected.imag]
    if family.is_lossy:
        kinds.append(np.sqrt(family.loss_weight * np.maximum((v * i.conj()).real - 1, 0)))
    return np.stack(kinds, axis=1)


def _descended(
    family: PieceFamily, codes: IntArray, x: FloatArray, weights: FloatArray, points: IntArray, steps: int
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Levenberg–Marquardt steps for all ladders at once. Lawson's weights lead them towards equal ripple.

    Returns the best values that each has seen, their cost, and the weights to go on with.
    """
    low, high, size = family.low[codes], family.high[codes], x[0].size
    nudges = _STEP * np.eye(size).reshape(size, *x.shape[1:])
    here, damping = _residuals(family, codes, x, points), np.full(len(x), 0.03)
    best, least = x.copy(), (here**2).sum(axis=1).max(axis=1)
    for _ in range(steps):
        root = np.sqrt(weights)[:, None]
        changes = [(_residuals(family, codes, x + nudge, points) - here) * root for nudge in nudges]
        slopes = np.stack(changes, axis=1).reshape(len(x), size, -1) / _STEP
        downhill = -(slopes @ (here * root).reshape(len(x), -1, 1))
        pressed = np.where(downhill.reshape(x.shape) < 0, x <= low, x >= high).reshape(len(x), size, 1)
        slopes, downhill = slopes * ~pressed, downhill * ~pressed
        before = ((here * root) ** 2).sum(axis=(1, 2))
        normal = slopes @ slopes.transpose(0, 2, 1)
        stiffness = damping * (before + PERFECT) + 1e-13 * np.trace(normal, axis1=1, axis2=2)
        step = np.linalg.solve(normal + stiffness[:, None, None] * np.eye(size), downhill)
        trial = np.clip(x + step.reshape(x.shape), low, high)
        there = _residuals(family, codes, trial, points)
        helps = ((there * root) ** 2).sum(axis=(1, 2)) < before
        x, here = np.where(helps[:, None, None], trial, x), np.where(helps[:, None, None], there, here)
        damping = np.clip(damping * np.where(helps, 0.3, 8), 1e-5, 1e5)
        costs = (here**2).sum(axis=1) + PERFECT
        is_better = costs.max(axis=1) < least
        best[is_better], least[is_better] = x[is_better], costs.max(axis=1)[is_better]
        weights = np.where(helps[:, None], weights * np.sqrt(costs), weights)
        weights = np.maximum(weights / weights.max(axis=1, keepdims=True), 1e-3)
    return best, least, weights


def _polished(family: PieceFamily, ladder: Ladder) -> Ladder:
    codes, shape, points = np.array(ladder.codes), ladder.x.shape, np.arange(len(family.ends.f))

    def rows(x: FloatArray) -> FloatArray:
        return np.sqrt(family.costs(codes, x.reshape(*x.shape[:-1], *shape), points) / ladder.cost)

    def jacobian(x: FloatArray, here: FloatArray) -> FloatArray:
        return np.asarray((rows(x + _STEP * np.eye(len(x))) - here).T / _STEP)

    start, box = ladder.x.ravel(), (family.low[codes].ravel(), family.high[codes].ravel())
    x = lower_highest(rows, jacobian, start, box, np.full(len(start), 0.3), np.sqrt(PERFECT / ladder.cost))
    return family.judged(ladder.codes, x.reshape(shape))
