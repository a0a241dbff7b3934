"""Checks of what a user asks of a design."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from netsim import units
from netsim.errors import ParameterError
from netsim.formatting import hertz

LEAST_FEATURE = 0.1e-3
"""The narrowest strip or gap, unless another is asked for."""


def refuse_unless(applies: bool, where: str, **choices: object) -> None:
    for name, value in choices.items():
        if value is not None and not applies:
            raise ParameterError(f"{name} is only for {where}", "Leave it out, or change the other choices.")


def positive(given: float | str | None, dimension: units.Dimension, what: str, default: float = 0.0) -> float:
    value = default if given is None else units.real_value(given, dimension, what)
    if value <= 0:
        raise ParameterError(f"{what} must be above 0")
    return value


def band_edges(band: Sequence[float | str]) -> tuple[float, float]:
    if np.shape(band) != (2,):
        raise ParameterError(
            f"a band is two frequencies, not {band!r}", "Give it as in --band 2.4GHz 2.5GHz."
        )
    low, high = (positive(f, units.FREQUENCY, "the band's edge") for f in band)
    if high < low * (1 + 1e-6):
        raise ParameterError(f"the band must rise, but goes from {hertz(low)} to {hertz(high)}")
    return low, high
