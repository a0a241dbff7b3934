"""Frequency lists: checking them and making them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from netsim import units
from netsim.constants import FloatArray
from netsim.errors import LimitError, ParameterError, warn
from netsim.limits import MAX_FREQUENCY, MAX_POINTS


def as_frequencies(f: Any) -> FloatArray:
    """A number, text such as "2.4GHz", a sequence of those or an skrf.Frequency, as an array in Hz."""
    try:
        given = np.atleast_1d(np.asarray(getattr(f, "f", f)))
        if given.dtype.kind in "UO" and given.ndim == 1:
            given = np.array(
                [units.real_value(item, units.FREQUENCY, "a frequency") for item in given.tolist()]
            )
    except ValueError:
        given = np.zeros((0, 0))
    if given.ndim != 1 or given.dtype.kind not in "fiu" or not given.size:
        raise ParameterError("frequencies must be one real number or a flat list of them, in Hz")
    check_point_count(given.size)
    frequencies = given.astype(float, copy=False)
    _check_range(frequencies.min(), frequencies.max())
    if isinstance(f, tuple | list) and len(f) == 3:
        _warn_of_count(*frequencies.tolist())
    return frequencies


def _warn_of_count(start: float, stop: float, third: float) -> None:
    if start < stop and 1 < third < min(stop / 10, 200_000) and third.is_integer():
        warn(
            f"these are three frequencies, the last of them {third:g} Hz; for {third:g} points from the first "
            f"to the second, give numpy.linspace({start:g}, {stop:g}, {third:g})"
        )


def _check_range(lowest: float, highest: float) -> None:
    if not (lowest >= 0 and highest <= MAX_FREQUENCY):
        raise ParameterError(
            f"frequencies must lie between 0 and {MAX_FREQUENCY:g} Hz", "Check signs and units."
        )


def check_point_count(points: float) -> None:
    if points > MAX_POINTS:
        raise LimitError(f"{points:.4g} points are past the limit of {MAX_POINTS:,}", "Use fewer points.")


def segment(start: float, stop: float, points: float, log: bool = False) -> FloatArray:
    """The frequencies of one `.sweep`."""
    check_point_count(points)
    if points < 1 or points != int(points):
        raise ParameterError(
            f"the number of points must be a whole number from 1 up, but is {points:g}",
            "A sweep is START STOP POINTS, as in 1GHz 4GHz 301.",
        )
    _check_range(min(start, stop), max(start, stop))
    if stop < start:
        raise ParameterError("the sweep stops below its start", "Give the lower frequency first.")
    if points == 1 and start != stop:
        raise ParameterError(
            "one point cannot span a band", "Give two or more points, or the same start and stop."
        )
    if log and start == 0:
        raise ParameterError(
            "a log sweep cannot start at 0 Hz", "Start higher; a second sweep `0 0 1` adds DC."
        )
    return (np.geomspace if log else np.linspace)(start, stop, int(points) if stop > start else 1)


def is_logarithmic(f: FloatArray) -> bool:
    """Whether the points lie ever further apart, over more than a decade."""
    if len(f) <= 3 or not 0 < 20 * f[0] < f[-1]:
        return False
    steps = np.diff(f)
    # Of three steps at each end, since a marker between two points makes two short ones.
    return bool(steps[-3:].max() > 10 * steps[: min(3, len(steps) // 2)].max())


def merge(segments: Sequence[FloatArray]) -> FloatArray:
    """One rising list. Points that differ only by rounding count once."""
    f = segments[0] if len(segments) == 1 else np.sort(np.concatenate(segments))
    apart = f[:-1] < f[1:] * (1 - 1e-15)
    return f if apart.all() else f[np.concatenate(([True], apart))]
