"""Ranges and scales in which a curve can be read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from netsim.constants import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STABILITY = ("stability", "k", "mu", "mu_prime")
_CEILINGS = {"vswr": 10.0, **dict.fromkeys(STABILITY, 4.0)}
LEVELS = ("db", "gain", "transducer_gain", "available_gain", "operating_gain", "power")
_LOSSES = ("return_loss", "ripple")
_NOISE = ("noise", "noise_figure", "min_noise_figure")
_BLOCH_OHMS = ("bloch_impedance", "bloch_resistance", "bloch_reactance")
_RANGE_DB = 70.0, 90.0


def make_logarithmic(axes: Axes, hertz: float) -> None:
    """For a frequency axis in units of `hertz`. Each tick names its own unit."""
    from matplotlib.ticker import EngFormatter, NullFormatter

    spelled = EngFormatter("Hz")
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(lambda x, _place: spelled(x * hertz))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel("Frequency" if axes.get_xlabel() else "")


def noise_ceiling(lowest: float) -> float:
    """In dB. The skirts of a filter would flatten the band that matters."""
    return lowest + min(30, 3 + 3 * lowest)


def value_range(kind: str, curves: list[FloatArray], limits: Sequence[float] = ()) -> tuple[float, float]:
    """A range in which poles and nulls do not flatten everything else. It takes in the `limits` of goals."""
    if kind == "phase":
        return -190, 190
    if kind == "bloch_phase":
        return -5, 185
    values = np.concatenate(curves)
    low, high = float(values.min()), float(values.max())
    if kind in LEVELS + _LOSSES:
        sign = 1 if kind in LEVELS else -1
        levels = [sign * y for y in curves if (sign * y).max() > -250] or [sign * values]
        peak, bulk = max(y.max() for y in levels), min(np.percentile(y, 8) for y in levels)
        floor = max((sign * values).min(), peak - np.clip(peak - bulk + 5, *_RANGE_DB))
        low, high = (floor, high) if kind in LEVELS else (low, -floor)
    elif kind in _CEILINGS:
        high = min(high, max(_CEILINGS[kind], 2 * low))
        low = max(min(low, 1.0), -_CEILINGS[kind])
    elif kind in _BLOCH_OHMS:
        # It has poles at the edges of stop bands, and either part is zero for half of the time.
        usual = 7 * np.percentile(abs(values), 75)
        low, high = (max(low, -usual), min(high, usual)) if usual else (low, high)
    elif kind in _NOISE:
        high = min(high, noise_ceiling(float(curves[0].min())))
    elif kind in (
        "impedance",
        "resistance",
        "reactance",
        "group_delay",
        "noise_temperature",
        "noise_resistance",
    ):
        lower, upper = np.percentile(values, (3, 97))
        low, high = max(low, lower - (upper - lower)), min(high, upper + (upper - lower))
    low, high = min([low, *limits]), max([high, *limits])
    margin = max(0.05 * (high - low), 1e-3 * max(abs(low), abs(high)), 1e-6)
    return low - margin, high + margin
