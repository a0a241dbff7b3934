"""The best standard values for ladders of inductors and capacitors.

Every combination of all parts but the last is tried. At one frequency the cost is a parabola in the last part's
impedance or admittance, so the values that beat a given cost form an interval. Each frequency narrows the intervals,
and few combinations outlast the first three.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from netsim import progress
from netsim.constants import FloatArray, IntArray
from netsim.design.matching.band.ladders import PERFECT, Codes, Ladder
from netsim.design.matching.band.lumped import LumpedFamily
from netsim.design.matching.band.search import few_points
from netsim.design.search.preferred_values import values_between

_COMBINATIONS = 40_000
"""Of one pass. That is every value of E24 over eight decades, for three parts."""
_EXHAUSTIVE = 3
_MOST_ARRANGEMENTS = 24
_RIVALS = 3
_SAMPLE = 64


def standard_ladders(
    family: LumpedFamily, continuous: Sequence[Ladder], advance: progress.Advance
) -> list[Ladder]:
    """From the best continuous ladders of one length. The best first."""
    assert family.series
    count = len(continuous[0].codes)
    values = [
        np.log(values_between(family.series, *np.exp([low, high])))
        for low, high in zip(family.low[:, 0], family.high[:, 0], strict=True)
    ]
    starts = list(continuous[:_MOST_ARRANGEMENTS])
    if count <= _EXHAUSTIVE:
        # Two like parts together make a value between the standard ones.
        starts = [*continuous, *(_middling(family, codes) for codes in _with_twins(family, count))]
    found: list[Ladder] = []
    for start in starts:
        kind = family.kind_of(start.codes)
        rivals = sorted(ladder.cost for ladder in found)[_RIVALS - 1 :]
        bar = rivals[0] if rivals else np.inf
        if kind in ("tee", "pi"):
            bar = max(bar, min((x.cost for x in found if family.kind_of(x.codes) == kind), default=np.inf))
        if count <= _EXHAUSTIVE or start.cost < bar:
            found.append(_best_of(family, start, [values[code] for code in start.codes], bar))
        advance(0)
    return sorted(found, key=lambda ladder: ladder.cost)


def _with_twins(family: LumpedFamily, count: int) -> list[Codes]:
    usual = set(family.arrangements(count))
    return [
        codes
        for codes in itertools.product(range(len(family.low)), repeat=count)
        if codes not in usual and all(a == b or family.may_follow(a, b) for a, b in itertools.pairwise(codes))
    ]


def _middling(family: LumpedFamily, codes: Codes) -> Ladder:
    return family.judged(codes, (family.low + family.high)[list(codes)] / 2)


def _best_of(family: LumpedFamily, start: Ladder, values: list[FloatArray], bar: float) -> Ladder:
    """The best of one arrangement, if that is below `bar`. A window of values follows the best until it rests."""

    def places(ladder: Ladder) -> list[int]:
        return [int(abs(own - x).argmin()) for own, x in zip(values, ladder.x[:, 0], strict=True)]

    best = family.judged(
        start.codes, np.array([[own[k]] for own, k in zip(values, places(start), strict=True)])
    )
    widest = int(_COMBINATIONS ** (1 / max(len(values) - 1, 1)))
    for width in (3, *[widest] * 8):
        windows = []
        for own, place in zip(values[:-1], places(best), strict=False):
            first = max(0, min(place - width // 2, len(own) - width))
            windows.append(own[first : first + width])
        better = _best_within(family, start.codes, windows, values[-1], min(bar, best.cost))
        best = better or best
        if width == widest and (better is None or all(len(own) <= width for own in values[:-1])):
            break
    return best


def _best_within(
    family: LumpedFamily, codes: Codes, windows: list[FloatArray], last: FloatArray, bar: float
) -> Ladder | None:
    if bar <= PERFECT:
        return None
    ends, code = family.ends, codes[-1]
    last = last[:: family.powers[code]]
    sizes = np.exp(family.powers[code] * last)
    grid = np.meshgrid(*windows, indexing="ij")
    x = np.stack(grid, axis=-1).reshape(-1, len(windows), 1) if windows else np.zeros((1, 0, 1))
    first, stop = np.zeros(len(x), int), np.full(len(x), len(last))
    few, every = few_points(family, len(codes)), np.arange(len(ends.f))
    best = None
    for points in (few[:1], few[-1:], few[[len(few) // 2]], few, every):
        if len(points) > 1 and len(x) > _SAMPLE:
            # A lower bar thins the rest, before the work grows.
            some = slice(None, None, len(x) // _SAMPLE)
            sample = _best_among(family, codes, x[some], last[(first + stop)[some] // 2], few)
            if sample.cost < bar:
                best, bar = sample, sample.cost
        middle, half = _intervals(family, codes, x, points, bar)
        first = np.maximum(first, np.searchsorted(sizes, (middle - half).max(axis=1)))
        stop = np.minimum(stop, np.searchsorted(sizes, (middle + half).min(axis=1)))
        left = first < stop
        x, first, stop = x[left], first[left], stop[left]
        if not len(x):
            return best
    # The cost is convex in the last part, so halving each interval finds its best value.
    stop = stop - 1
    while (open_ := np.flatnonzero(first < stop)).size:
        split = (first + stop)[open_] // 2
        here, above = (_worst(family, codes, x[open_], last[k], every) for k in (split, split + 1))
        first[open_] = np.where(above < here, split + 1, first[open_])
        stop[open_] = np.where(above < here, stop[open_], split)
    found = _best_among(family, codes, x, last[first], every)
    return found if found.cost < bar * (1 - 1e-9) else best


def _intervals(
    family: LumpedFamily, codes: Codes, x: FloatArray, points: IntArray, bar: float
) -> tuple[FloatArray, FloatArray]:
    """By combination and point, the middle and half the width of the last part's sizes that cost less than `bar`."""
    v, i = family.at_source(np.array(codes[:-1]), x, points)
    unit = family.unit[codes[-1], points]
    dv, di = (unit * i, 0 * v) if family.is_series[codes[-1]] else (0 * i, unit * v)
    # Each wave changes in proportion to the size, so the cost is a·size² + 2b·size + c.
    a, b, c = np.zeros((3, len(x), len(points)))
    for (weight, wave), (_, slope) in zip(
        family.waves(v, i, points), family.waves(dv, di, points), strict=True
    ):
        a += weight * (slope.real**2 + slope.imag**2)
        b += weight * (wave * slope.conj()).real
        c += weight * (wave.real**2 + wave.imag**2)
    return -b / a, np.sqrt(np.maximum(b**2 - a * (c - family.loss_weight - bar), 0)) / a


def _worst(
    family: LumpedFamily, codes: Codes, x: FloatArray, last: FloatArray, points: IntArray
) -> FloatArray:
    whole = np.concatenate([x, last[:, None, None]], axis=1)
    return np.asarray(family.costs(np.array(codes), whole, points).max(axis=1))


def _best_among(
    family: LumpedFamily, codes: Codes, x: FloatArray, last: FloatArray, points: IntArray
) -> Ladder:
    k = int(_worst(family, codes, x, last, points).argmin())
    return family.judged(codes, np.concatenate([x[k], [[last[k]]]]))
