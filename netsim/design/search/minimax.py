"""Lowering the highest of many functions."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from netsim.constants import BoolArray, FloatArray
from netsim.design.search.ranges import ResidualFunction

HELD_WITHIN = 5e-4
"""By how much a row that is held may pass 0."""
_FORBIDDEN = 1e3


def lower_highest(
    rows: ResidualFunction,
    jacobian: Callable[[FloatArray, FloatArray], FloatArray],
    x: FloatArray,
    box: tuple[FloatArray, FloatArray],
    scale: FloatArray,
    floor: float,
    tolerance: float = 1e-5,
    is_lowered: BoolArray | None = None,
) -> FloatArray:
    """The best values that were tried from `x`. The search is content at `floor`.

    Rows that are not lowered must stay at or below 0. `scale` is the size of a large step of each variable.
    `jacobian` gets the values and their rows.
    """
    from scipy.optimize import minimize

    low, high = box
    first = rows(x)
    lowered = np.ones(len(first), bool) if is_lowered is None else is_lowered
    height = float(first[lowered].max())
    if not floor < height < np.inf:
        return x
    best, least = x, height if (first[~lowered] <= HELD_WITHIN).all() else np.inf

    def values_at(u: FloatArray) -> FloatArray:
        return np.clip(x + u[:-1] * scale, low, high)

    @functools.lru_cache(maxsize=1)
    def rows_at(u: tuple[float, ...]) -> FloatArray:
        return rows(values_at(np.array(u)))

    # The last unknown is the height that all lowered rows must stay below.
    def room(u: FloatArray) -> FloatArray:
        nonlocal best, least
        found = rows_at(tuple(u))
        reached = max(float(found[lowered].max()), floor)
        if reached < least - 1e-6 and (found[~lowered] <= HELD_WITHIN).all():
            best, least = values_at(u), reached
        return np.asarray(u[-1] * lowered - np.where(np.isfinite(found), found, _FORBIDDEN))

    last = np.eye(len(x) + 1)[-1]
    minimize(
        lambda u: u[-1],
        height * last,
        jac=lambda _: last,
        method="SLSQP",
        bounds=[*zip((low - x) / scale, (high - x) / scale, strict=True), (floor, None)],
        constraints={
            "type": "ineq",
            "fun": room,
            "jac": lambda u: np.column_stack([-jacobian(values_at(u), rows_at(tuple(u))) * scale, lowered]),
        },
        options={"maxiter": 60, "ftol": tolerance},
    )
    return best
