"""Resistance and internal inductance of flat conductors, from DC through the skin-effect range.

Each model tends to the DC resistance at one end and to `crowding`·Zs at the other, where `crowding` is R/Rs
per metre by Wheeler's rule. The way between is an analytic function of the complex depth δ/(1 + j), so R and L
are causal; its constants are fitted to eddy-current solutions. Impedances are carried as Z/(jωμ0).
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from netsim.constants import MU0, ComplexArray, FloatArray
from netsim.media.trials import in_all_trials

ResistanceAndInductance = tuple[FloatArray, FloatArray]

# An endless ground's inductance grows without bound towards DC, so below this frequency it is held.
_LOWEST_HZ = 1e-3

# How the current moves to a strip's nearer face, edges and corners, in microstrip and stripline: w/h 0.05 to 10,
# t/h 0.003 to 0.4, t from 0.3 to 10 skin depths.
# Made again by `python -m tools.fit_constants strip_loss`.
_STRIP = {
    "faces": 0.807, "spread": 0.758, "underside": 0.729, "lag": 1.902, "edge_lag": 1.297, "corners": 0.625,
    "corner_power": 0.621, "corner_onset": 2.128, "corner_peak": 0.727,
}  # fmt: skip

# How it moves to the edges of coplanar grounds, over that range with s/h 0.05 to 5.
# Made again by `python -m tools.fit_constants sheet_loss`.
_SHEET = {"spread": 14.75, "width_power": 0.356, "lag": 1.313, "even": 0.123}


def complex_depth(f: FloatArray, sigma: float, lowest: float = _LOWEST_HZ) -> ComplexArray:
    return np.asarray((1 - 1j) / np.sqrt(4 * np.pi * MU0 * sigma * np.maximum(f, lowest)))


def floored(crowding: float, w: float, t: float) -> Any:
    """The slope of a fitted formula can fall short for a tall strip, so it is kept smoothly above the least loss.

    That is the loss of an even current, times 4/π for a square: Cockcroft, Proc. R. Soc. A (1929).
    """
    least = (1 + (4 / math.pi - 1) * 4 * w * t / (w + t) ** 2) / (2 * (w + t))
    return (crowding + least + np.hypot(crowding - least, 0.04 * least)) / 2


def strip_impedance(
    f: FloatArray, sigma: float, w: float, t: float, crowding: float, underside: float
) -> ResistanceAndInductance:
    """Of a w × t strip, in which the lower face carries the share `underside` more current than the upper.

    The impedance of a slab (Ramo, Whinnery and Van Duzer, Fields and Waves in Communication Electronics),
    with terms for the uneven faces and for the edges.
    """
    if in_all_trials(t == 0):
        return _split(f, np.where(f > 0, crowding * complex_depth(f, sigma), 0))
    k = _STRIP
    perimeter = 2 * (w + t)
    half = w * t / perimeter
    excess = crowding * perimeter - 1
    faces = np.minimum(k["faces"] * underside**2, excess)
    edges = excess - faces
    edgy = edges / (1 + edges)
    spread = k["spread"] * (1 - k["underside"] * underside) * (w + t) ** 2 / (w * t)

    # Below this, R and L have settled, and L would be lost in the round-off of R.
    settled = 1e-5 / (spread * 2 * math.pi * MU0 * sigma * half**2)
    depth = complex_depth(f, sigma, settled)
    x = half / depth
    tanh = _tanh(x)
    gathered = _gathered(x * tanh, spread, k["lag"] * (1 + k["edge_lag"] * edgy**2))
    at_corners = k["corners"] * edgy ** k["corner_power"]
    corners = at_corners * x / (k["corner_onset"] + x * (x - k["corner_peak"]))
    z = depth * (1 / perimeter) * ((1 + edges * gathered) / tanh + faces * tanh + corners)
    return _split(np.maximum(f, settled), z)


def sheet_depth(depth: ComplexArray, w: float, s: float, t: float) -> ComplexArray:
    """What stands for the complex depth in grounds of thickness t that lie a gap s from a strip of width w."""
    if not t:
        return depth
    x = t / 2 / depth
    tanh = _tanh(x)
    k = _SHEET
    gathered = _gathered(x * tanh, k["spread"] * s / t * math.pow(1 + w / s, -k["width_power"]), k["lag"])
    return depth / tanh * (k["even"] + (1 - k["even"]) * gathered)


def ground_impedance(f: FloatArray, z: ComplexArray, strips: int = 1) -> ResistanceAndInductance:
    """Of endless grounds, for z = crowding·depth. Towards DC the return current of all `strips` spreads out.

    Deri, Tevan, Semlyen and Castanheira, IEEE Trans. PAS 100 (1981), 3686–3693.
    """
    return _split(f, strips / (2 * math.pi) * _log1p(2 * math.pi / strips * z))


def _gathered(skin: ComplexArray, spread: float, lag: float) -> ComplexArray:
    """How far the current has gathered at the edges, from 0 at DC to 1, logarithmically in a thin sheet."""
    whole: float = np.log1p(spread)
    return _log1p(spread * skin / (skin + lag)) * (1 / whole)


def _split(f: FloatArray, z: ComplexArray) -> ResistanceAndInductance:
    return -2 * math.pi * MU0 * f * z.imag + 0.0, MU0 * z.real


def _tanh(x: ComplexArray) -> ComplexArray:
    """numpy's is slow, and with a thin skin there is nothing to compute."""
    tanh = np.ones_like(x)
    return np.tanh(x, out=tanh, where=x.real < 18)


def _log1p(z: ComplexArray) -> ComplexArray:
    """numpy's is slow, and loses the digits of a small complex argument."""
    return np.asarray(np.log1p(z.real * (2 + z.real) + z.imag**2) / 2 + 1j * np.arctan2(z.imag, 1 + z.real))
