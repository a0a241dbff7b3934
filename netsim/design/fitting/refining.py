"""From the minima on a sample of the data to the best one on all of it."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np

from netsim.circuit import is_costly
from netsim.design.fitting.minima import CLEARLY_BETTER, EXACT
from netsim.design.fitting.residuals import Residuals
from netsim.design.search.descent import Point, SearchSpace, descend, point_at, settled
from netsim.design.search.ranges import with_ranges
from netsim.design.search.variables import Variable

_NEARLY_AS_GOOD = 1.2
_MAY_BE_BETTER = 1.1
"""On a sample of the data; all of it decides."""
_RIVALS = 2
_WIDENINGS = 3


def refined(
    problem: Residuals, space: SearchSpace, given: Sequence[Variable], minima: Sequence[Point]
) -> tuple[SearchSpace, Point, list[Point]]:
    """The best minimum on all the data, and those that come close to it."""
    whole, circuits = problem.whole(), [case.circuit for case in problem.cases]
    tolerance, steps = (1e-4, 6) if is_costly(*circuits) else (1e-9, 60)

    def polished(space: SearchSpace, point: Point) -> Point:
        return settled(whole, space, descend(whole, space, point.x, tolerance=tolerance, steps=steps))

    best = polished(space, minima[0])
    if best.cost == np.inf:
        best = polished(space, Point(space.start, np.inf))
    rivals: list[Point] = []
    for other in minima[1:]:
        is_far = (abs(other.x - best.x) > space.reach).any()
        if len(rivals) < _RIVALS and is_far and other.cost <= _NEARLY_AS_GOOD * minima[0].cost + EXACT:
            is_close = other.cost <= _MAY_BE_BETTER * minima[0].cost + EXACT
            rivals.append(
                polished(space, other) if is_close else settled(whole, space, point_at(whole, other.x))
            )
            if rivals[-1].cost < best.cost * CLEARLY_BETTER - EXACT:
                best, rivals[-1] = rivals[-1], best

    # A bound that was only a guess from the start value gives way.
    for _ in range(_WIDENINGS):
        if not any(v.bound_at(x) for v, x in zip(space.variables, best.x, strict=True)):
            break
        moved = [dataclasses.replace(v, start=x) for v, x in zip(given, best.x.tolist(), strict=True)]
        anew = with_ranges(moved, circuits, problem.band())
        wider = SearchSpace(
            [
                dataclasses.replace(old, low=min(old.low, new.low), high=max(old.high, new.high))
                for old, new in zip(space.variables, anew, strict=True)
            ]
        )
        is_freed = ((best.x <= space.low) & (wider.low < space.low)) | (
            (best.x >= space.high) & (wider.high > space.high)
        )
        if not is_freed.any():
            break
        space, best = wider, polished(wider, best)
    return space, best, [rival for rival in rivals if rival.cost <= _NEARLY_AS_GOOD * best.cost + EXACT]
