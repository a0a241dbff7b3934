"""The frequencies at which a result is looked at: a band, and single ones for markers."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from netsim import units
from netsim.analysis.alignment import Band, band_edges, cropped, in_band
from netsim.circuit import Circuit
from netsim.constants import FloatArray
from netsim.errors import ParameterError
from netsim.frequencies import is_logarithmic, merge
from netsim.network.interpolation import refuse_outside, resampled
from netsim.solver.sweep import sweep

if TYPE_CHECKING:
    from skrf import Network

_LEAST_POINTS = 201


def windowed(source: Circuit | Network, band: Band | None, also: FloatArray | None) -> Network:
    """A circuit is swept anew over the band, and data is cut to it. `also` are added to the points."""
    extra = [] if also is None else [np.sort(also)]
    if band is not None and also is not None:
        refuse_outside(band_edges(band), also, "the band", "Widen the band, or choose frequencies within it.")
    if isinstance(source, Circuit):
        if band is not None:
            low, high = band_edges(band)
            return sweep(source, merge([_spread(low, high, source.f), *extra]))
        return sweep(source, None if also is None else merge([*_reaching(source.f, extra[0]), *extra]))
    name = source.name or "the data"
    if also is None:
        return source if band is None else cropped(source, in_band(source.f, band, name))
    refuse_outside(source.f, also, name, "Choose frequencies within it. A bare number is in Hz.")
    return resampled(source, merge([source.f[in_band(source.f, band, name)], *extra]), name)


def _spread(low: float, high: float, like: FloatArray | None) -> FloatArray:
    """At least as many points as the circuit's own sweep has, and spaced in the same way."""
    if like is None:
        return np.linspace(low, high, _LEAST_POINTS)
    spaced = np.geomspace if low > 0 and is_logarithmic(like) else np.linspace
    return np.asarray(spaced(low, high, max(_LEAST_POINTS, len(like))))


def _reaching(own: FloatArray | None, markers: FloatArray) -> list[FloatArray]:
    """The sweep, and on to markers beyond it: a curve or a group delay must not leap over the gap."""
    if own is None:
        return [_spread(markers[0], markers[-1], None)]
    gaps = (markers[0], own[0]), (own[-1], markers[-1])
    return [own, *(_spread(low, high, own) for low, high in gaps if low < high * (1 - 1e-9))]


def aperture_in_hz(aperture: float | str | None, f: FloatArray) -> float:
    """From a frequency, or a percentage of the span such as "2%"."""
    if aperture is None:
        return 0.0
    width = units.real_value(
        aperture, units.NUMBER if "%" in str(aperture) else units.FREQUENCY, "the aperture"
    )
    if width < 0:
        raise ParameterError("the aperture cannot be negative", "Write it like 20MHz or 2%.")
    return width * float(np.ptp(f)) if "%" in str(aperture) else width
