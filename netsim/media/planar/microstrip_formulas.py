"""The formulas that single and coupled microstrip share.

Lengths are in units of the substrate's height, and capacitances are per metre, over ε0.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

import numpy as np

from netsim.constants import C0, ETA0, FloatArray
from netsim.media.planar.base import Lossless
from netsim.media.planar.fitted import polynomial
from netsim.media.trials import in_all_trials, math_for

# What a thickness adds to a strip's capacitance: w/h 0.01 to 100, t/h up to 1, t/w up to 1.5, er up to 128.
# Made again by `python -m tools.fit_constants microstrip_thickness`.
_THICKNESS = {"plane": 1.05, "sides": 0.75, "substrate": 0.65}

# What a thickness adds to the growth of z0 with frequency, and how dispersion raises the metal's loss, for single
# and coupled strips: w/h 0.04 to 12, s/h 0.02 to 10, t/h up to 0.6, er 1.1 to 20, single mode.
# Made again by `python -m tools.fit_constants microstrip_concentration`.
_CONCENTRATION = {
    "z0_walls": 2.6, "loss": 0.62, "narrow": 0.25, "wide": 12.0, "thick": 1.3, "opposed": 0.5, "walls": 4.0,
}  # fmt: skip


def air_capacitance(u: float) -> float:
    """Of a thin strip of width u. Hammerstad and Jensen, IEEE MTT-S Digest (1980), 407–409."""
    m = math_for(u)
    shape = 6 + (2 * math.pi - 6) * m.exp(-((30.666 / u) ** 0.7528))
    logarithm: float = m.log1p(shape / u + 4 / (u**2 + u * m.hypot(u, 2)))
    return 2 * math.pi / logarithm


def thin_eps_eff(u: float, er: float) -> float:
    """Static, of a thin strip. Hammerstad and Jensen (1980)."""
    m = math_for(u + er)
    # Below this the exponent turns back, while the true value has all but settled.
    u = max(u, 1e-3) if m is math else np.maximum(u, 1e-3)
    a = 1 + m.log((u**4 + (u / 52) ** 2) / (u**4 + 0.432)) / 49 + m.log1p((u / 18.1) ** 3) / 18.7
    b = 0.564 * m.pow((er - 0.9) / (er + 3), 0.053)
    filled: float = m.pow(1 + 10 / u, -a * b)
    return (er + 1) / 2 + (er - 1) / 2 * filled


def thick_edges(u: float, t: float, er: float, share: float = 1.0) -> float:
    """What a thickness adds to a strip's capacitance. It lies in air, so the substrate raises it but little.

    The widening has the form of Wheeler, IEEE Trans. MTT 25 (1977), 631–647, with constants fitted to field
    solutions. `share` scales the substrate's part.
    """
    if in_all_trials(t == 0):
        return 0.0
    k, m = _THICKNESS, math_for(u + t)
    nearness = m.hypot(k["plane"], 1 / (math.pi * (u + k["sides"] * t)))
    widening = t / math.pi * m.log1p(4 * math.e / t / nearness)
    in_air = air_capacitance(u + widening) - air_capacitance(u)
    return in_air * (1 + k["substrate"] * share * (er - 1) / (er + 1))


def equivalent(fh: FloatArray, er: float) -> tuple[FloatArray, float]:
    """f·h in GHz·mm and er, for the dispersion formulas.

    They were fitted from er = 2 up, so a lighter substrate is scaled to that at the same f·√(er − 1).
    """
    fitted = np.maximum(er, 2.0)
    return fh * (1e-6 * np.sqrt((er - 1) / (fitted - 1))), fitted


def dispersion(
    fn: FloatArray, u: float, er: float, even: FloatArray | float = 1.0, odd: FloatArray | float = 1.0
) -> FloatArray:
    """P in eps_eff = er − (er − static)/(1 + P). `even` and `odd` are the P7 and P15 of coupled strips.

    Kirschning and Jansen, Electronics Letters 18 (1982), 272–273.
    """
    p1 = 0.27488 + (0.6315 + 0.525 * (1 + 0.0157 * fn) ** -20) * u - 0.065683 * np.exp(-8.7513 * u)
    p2 = 0.33622 * (1 - np.exp(-0.03442 * er))
    p3 = 0.0363 * np.exp(-4.6 * u) * (1 - np.exp(-((fn / 38.7) ** 4.97)))
    p4 = 1 + 2.751 * (1 - np.exp(-((er / 15.916) ** 8)))
    return np.asarray(p1 * p2 * ((0.1844 * even + p3 * p4) * fn * odd) ** 1.5763)


def dispersed(
    fh: FloatArray,
    er: float,
    capacitance: Callable[[float, float], float],
    p: FloatArray,
    impedance: Mapping[str, float],
    *,
    u: float,
    t: float,
    gap: float = math.inf,
    opposed: bool = False,
) -> Lossless:
    """A line over frequency, from its static `capacitance(t, er)` and its dispersion P.

    The power-current impedance grows by exp(g·polynomial) with g = P/(1 + P). The polynomials are fitted to
    field solutions, because the formula of Jansen and Kirschning (AEÜ 37, 1983) is off by 3% for narrow strips
    and has a pole near er = 1.02.
    """
    air, loaded = capacitance(t, 1), capacitance(t, er)
    static, g = loaded / air, p / (1 + p)
    phase = np.minimum(fh * (2 * math.pi / C0 * np.sqrt(er - 1)), 2.2)  # The fit ends here.
    growth = g * polynomial(impedance, g=g, v=phase / (2 + phase), e=1 / er, u=u / (1 + u), s=1 / (1 + gap))
    walls = 1 - capacitance(0, 1) / air
    k = _CONCENTRATION
    growth = growth * (1 + k["z0_walls"] * walls / (1 + walls))
    loss = k["loss"] * u / (u + k["narrow"]) / (1 + u / k["wide"])
    loss = loss * (1 + k["thick"] * np.minimum(t, 1)) / (1 + k["opposed"] * opposed / gap)
    concentration = np.exp(loss * g + k["walls"] * walls * growth)
    return Lossless(ETA0 / np.sqrt(air * loaded) * np.exp(growth), static + (er - static) * g, concentration)
