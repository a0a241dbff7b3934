"""The way down to the nearest minimum, and other places to start from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netsim.constants import BoolArray, FloatArray
from netsim.design.search.ranges import ResidualFunction
from netsim.design.search.trials import Batched
from netsim.design.search.variables import Variable


class Point(NamedTuple):
    x: FloatArray
    cost: float
    """The norm of the residuals; infinite if the values are impossible."""


class SearchSpace:
    """The box that the variables span."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = variables
        self.start, self.low, self.high, self.reach = (
            np.array([getattr(variable, key) for variable in variables], float)
            for key in ("start", "low", "high", "reach")
        )

    def of(self, chosen: BoolArray) -> SearchSpace:
        """That of some of the variables."""
        return SearchSpace([self.variables[k] for k in np.flatnonzero(chosen).tolist()])

    def scale(self, x: FloatArray) -> FloatArray:
        """The size of a large step from `x`."""
        return np.asarray(np.minimum(np.maximum(abs(x), self.reach), self.high - self.low))

    def clipped(self, x: FloatArray) -> FloatArray:
        return np.clip(x, self.low, self.high)

    def inside(self, x: FloatArray) -> FloatArray:
        """Just off the bounds, where a slope may vanish: loss grows with the square of roughness."""
        margin = 0.01 * np.minimum(self.reach, self.high - self.low)
        return np.where(x <= self.low, self.low + margin, np.where(x >= self.high, self.high - margin, x))

    def scattered(
        self, count: int, given: Sequence[Variable], random: np.random.Generator, spread: float = 3
    ) -> FloatArray:
        """A Latin hypercube: between the bounds that were `given`, else within a factor `spread` of the start."""
        columns = []
        for variable, asked in zip(self.variables, given, strict=True):
            start, side = variable.start, spread * variable.reach
            near = [start / spread, start * spread]
            if 3 * variable.reach > abs(start):
                near += start - side, start + side
            low = variable.low if np.isfinite(asked.low) else max(variable.low, min(near))
            high = variable.high if np.isfinite(asked.high) else min(variable.high, max(near))
            share = (random.permutation(count) + random.random(count)) / max(count, 1)
            columns.append(low * (high / low) ** share if low > 0 else low + (high - low) * share)
        return np.transpose(columns)

    def jacobian(
        self, function: ResidualFunction, x: FloatArray, value: FloatArray, central: bool = False
    ) -> FloatArray:
        """The Jacobian by differences, taken on the other side where a step is out of bounds or impossible."""
        steps = np.clip(1e-5 * abs(x), 1e-6 * self.reach, 3e-4 * self.reach)
        steps = np.minimum(steps, (self.high - self.low) / 4)
        slopes, counts = np.zeros((len(x), len(value))), np.zeros(len(x))
        for moved in (x + steps, x - steps):
            is_wanted = (central | (counts == 0)) & (moved == self.clipped(moved)) & (moved != x)
            rows = np.where(np.eye(len(x), dtype=bool), moved, x)[is_wanted]
            results = function.of_rows(rows) if isinstance(function, Batched) else map(function, rows)
            for index, result in zip(np.flatnonzero(is_wanted), results, strict=True):
                if np.isfinite(result - value).all():
                    slopes[index] += (result - value) / (moved[index] - x[index])
                    counts[index] += 1
        return slopes.T / np.maximum(counts, 1)


def point_at(function: ResidualFunction, x: FloatArray) -> Point:
    cost = float(np.linalg.norm(function(x)))
    return Point(x, cost if np.isfinite(cost) else np.inf)


def descend(
    function: ResidualFunction,
    space: SearchSpace,
    x: FloatArray,
    *,
    tolerance: float,
    steps: int,
    regularization: float = 0.0,
) -> Point:
    """Least squares from `x`. A `regularization` holds back whatever the residuals say little about."""
    from scipy.optimize import least_squares

    scale, value = space.scale(x), function(x)
    if not np.isfinite(value).all():
        return Point(x, np.inf)
    # scipy takes its first trust radius from the size of the start, so that is put at 1 and not at 0.
    origin, size = np.ones(len(x)), len(value)
    last = origin, value

    def values_at(u: FloatArray) -> FloatArray:
        return space.clipped(x + (u - 1) * scale)

    def residuals(u: FloatArray) -> FloatArray:
        nonlocal last
        if not np.array_equal(u, last[0]):
            last = u.copy(), function(values_at(u))
        # scipy answers residuals that are not finite with a shorter step.
        return np.concatenate([np.broadcast_to(last[1], size), regularization * (u - 1)])

    def jacobian(u: FloatArray) -> FloatArray:
        unscaled = space.jacobian(function, values_at(u), residuals(u)[:size])
        return np.vstack([unscaled * scale, regularization * np.eye(len(x))])

    bounds = 1 + (space.low - x) / scale, 1 + (space.high - x) / scale
    try:
        found = least_squares(
            residuals,
            origin,
            jacobian,
            bounds,
            ftol=tolerance,
            xtol=tolerance**1.5,
            gtol=1e-15,
            max_nfev=steps,
        )
    except (ValueError, np.linalg.LinAlgError):  # The start is on a bound, and just inside is impossible.
        return Point(x, float(np.linalg.norm(value)))
    return Point(values_at(found.x), float(np.linalg.norm(found.fun[:size])))


def settled(function: ResidualFunction, space: SearchSpace, point: Point) -> Point:
    """Puts a value back to its start if that is as good, and onto a bound that it has crept up to."""
    for index in range(len(point.x)):
        near = 0.01 * space.scale(point.x)[index]
        bounds = [side[index] for side in (space.low, space.high) if abs(side[index] - point.x[index]) < near]
        for value in (space.start[index], *bounds):
            x = point.x.copy()
            x[index] = value
            moved = point_at(function, x)
            if moved.cost <= point.cost * (1 + 1e-9) + 1e-13:
                point = moved
                break
    return point
