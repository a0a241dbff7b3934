"""Edge-coupled microstrip. In the formulas u, g and t are w, s and t over h."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from netsim.constants import FloatArray
from netsim.media.base import MEDIA
from netsim.media.planar.base import Lossless, outside
from netsim.media.planar.microstrip import GroundedStrip
from netsim.media.planar.microstrip_formulas import (
    air_capacitance,
    dispersed,
    dispersion,
    equivalent,
    thick_edges,
    thin_eps_eff,
)
from netsim.media.planar.side_by_side import StripPair
from netsim.media.planar.strip_maps import elliptic_ratio, slot_walls
from netsim.media.trials import for_each_trial

# Past this u, the far edge of a strip no longer changes what its neighbour does to the near one.
_WIDEST = 20

# How the z0 of thin strips grows with frequency in each mode (see `dispersed`): w/h 0.04 to 12, s/h 0.02 to 10,
# er 1.1 to 20, single mode.
# Made again by `python -m tools.fit_constants even_microstrip_dispersion odd_microstrip_dispersion`.
_EVEN_IMPEDANCE = {
    "": 0.5138, "u": -1.7572, "ggee": 6.7541, "eeee": 0.2524, "uu": 1.855, "vss": -0.6777, "uuu": -0.6614,
    "gvve": 27.0951, "vvs": 3.0706, "ve": 8.1317, "vvvv": 20.4258, "gee": -3.1656, "gvvv": -16.7358,
    "ggv": 1.659, "gve": -27.1724, "gvue": 7.2315, "vus": 1.8505, "ggvs": -2.9409, "us": 0.5048,
    "s": -0.465,
}  # fmt: skip
_ODD_IMPEDANCE = {
    "": -0.0007, "vv": 6.2364, "ve": 5.3066, "gggv": -1.937, "vvvs": 11.0555, "vus": 5.9233,
    "vuue": -5.1728, "s": -1.1983, "vvu": -10.105, "us": 1.0488, "vsss": 1.3228, "vs": -2.9446,
    "vvus": -8.0966, "vvuu": 6.833, "gve": -11.146, "gvue": 11.7844,
}  # fmt: skip

# What a thickness adds to the capacitance in each mode: w/h 0.04 to 12, s/h 0.02 to 10, t/h up to 0.6,
# t/w up to 1.5, er up to 128.
# Made again by `python -m tools.fit_constants coupled_microstrip_thickness`.
_EVEN_THICKNESS = {"thick": 1.17, "wide": 1.67, "narrow": 0.02, "width_power": 0.634, "gap_power": 1.444}
_ODD_THICKNESS = {"gap_power": 1.04, "edges": 0.86, "reach": 5.1}


@MEDIA.register("coupled_microstrip")
@dataclass(frozen=True, kw_only=True)
class CoupledMicrostrip(StripPair, GroundedStrip):
    """Two equal strips side by side on a grounded substrate. z0 is the power-current impedance of one.

    Numbered widths and gaps give unequal strips, or more than two, by the field solver.
    Thin strips after Kirschning and Jansen, IEEE Trans. MTT 32 (1984), 83–90, with the corrections in 33
    (1985), 288.
    """

    def _lossless(self, f: FloatArray, er: float) -> Lossless:
        u, g, t, fh = self.w / self.h, self.s / self.h, self.t / self.h, f * self.h
        fn, fitted_er = equivalent(fh, er)
        if self.mode == "even":
            p, impedance = dispersion(fn, u, fitted_er, even=_p7(fn, g, fitted_er)), _EVEN_IMPEDANCE
        else:
            p, impedance = dispersion(fn, u, fitted_er, odd=_p15(fn, u, g, fitted_er)), _ODD_IMPEDANCE
        static = partial(self._capacitance, u, g)
        return dispersed(fh, er, static, p, impedance, u=u, t=t, gap=g, opposed=self.mode == "odd")

    @for_each_trial
    def _capacitance(self, u: float, g: float, t: float, er: float) -> float:
        thin, thick = (_thin_even, _thick_even) if self.mode == "even" else (_thin_odd, _thick_odd)
        return thin(u, g, er) + (thick(u, g, t, er) if t else 0)

    def _air_capacitance(self, t: float, strip: float, plane: float) -> float:
        h = self.h + strip + plane
        return self._capacitance((self.w - 2 * strip) / h, (self.s + 2 * strip) / h, (t - 2 * strip) / h, 1)

    def _out_of_range(self, f_max: float) -> list[str]:
        return [
            *outside("w/h", self.w / self.h, 0.04, 12),
            *outside("s/h", self.s / self.h, 0.02, math.inf),
            *outside("t/h", self.t / self.h, 0, 0.6),
            *outside("t/w", self.t / self.w, 0, 1.5),
            *outside("er", self.er, 1, 128),
            *self._dispersion_limits(f_max),
        ]


def _raised(x: float) -> float:
    """u or g, kept smoothly above 0.1, where the published formulas end."""
    return math.pow(x**4 + 1e-4, 0.25)


def _thin_even(u: float, g: float, er: float) -> float:
    """Below the published range, the pair changes as one strip of the width 2√(u(u + g)) does."""
    wide, apart = _raised(u), _raised(g)
    narrowing = math.log(wide * (wide + apart) / (u * (u + apart))) / (math.pi * (er + 1))
    joined, parted = (2 * math.sqrt(u * (u + gap)) for gap in (g, apart))
    closing = air_capacitance(joined) * thin_eps_eff(joined, er) / air_capacitance(parted)
    return closing / thin_eps_eff(parted, er) / (1 / _published_even(wide, apart, er) + narrowing)


def _thin_odd(u: float, g: float, er: float) -> float:
    """Below the published range, the pair changes as coplanar strips on a half-space do."""

    def on_half_space(u: float, g: float) -> float:
        return (er + 1) * elliptic_ratio(math.log(2 * math.sqrt(u * (u + g)) / g))

    wide, apart = _raised(u), _raised(g)
    narrowing = 1 / on_half_space(u, apart) - 1 / on_half_space(wide, apart)
    closing = on_half_space(u, g) - on_half_space(u, apart)
    return 1 / (1 / _published_odd(wide, apart, er) + narrowing) + closing


def _q2_and_q4(u: float, g: float) -> tuple[float, float]:
    q2 = 1 + 0.7519 * g + 0.189 * g**2.31
    q3 = 0.1975 + (16.6 + (8.4 / g) ** 6) ** -0.387 + math.log(g**10 / (1 + (g / 3.4) ** 10)) / 241
    return q2, 2 * 0.8695 * u**0.194 / q2 / (math.exp(-g) * u**q3 + (2 - math.exp(-g)) * u**-q3)


def _published_even(u: float, g: float, er: float) -> float:
    eps_eff = thin_eps_eff(u * (20 + g**2) / (10 + g**2) + g * math.exp(-g), er)
    return (air_capacitance(u) - _q2_and_q4(min(u, _WIDEST), g)[1]) * eps_eff


def _published_odd(u: float, g: float, er: float) -> float:
    q2, q4 = _q2_and_q4(min(u, _WIDEST), g)
    q5 = 1.794 + 1.14 * math.log1p(0.638 / (g + 0.517 * g**2.43))
    q6 = 0.2305 + math.log(g**10 / (1 + (g / 5.8) ** 10)) / 281.3 + math.log1p(0.598 * g**1.154) / 5.1
    q7 = (10 + 190 * g**2) / (1 + 82.3 * g**3)
    q8 = math.exp(-6.5 - 0.95 * math.log(g) - (g / 0.15) ** 5)
    q9 = math.log(q7) * (q8 + 1 / 16.5)
    q10 = q4 - q5 / q2 * math.pow(min(u, _WIDEST), q6 * min(u, _WIDEST) ** -q9)
    single = thin_eps_eff(u, er)
    a = 0.7287 * (single - (er + 1) / 2) * (1 - math.exp(-0.179 * u))
    b = 0.747 * er / (0.15 + er)
    c = b - (b - 0.207) * math.exp(-0.414 * u)
    d = 0.593 + 0.694 * math.exp(-0.562 * u)
    return (air_capacitance(u) - q10) * (((er + 1) / 2 + a - single) * math.exp(-c * g**d) + single)


def _thick_even(u: float, g: float, t: float, er: float) -> float:
    """Between a lone strip and half of a strip as wide as the pair; the weight is fitted to field solutions."""
    k = _EVEN_THICKNESS
    reach = k["thick"] * t + k["wide"] * u / (u + k["narrow"]) ** k["width_power"]
    near = 1 / (1 + math.pow(g / reach, k["gap_power"]))
    return (1 - near) * thick_edges(u, t, er) + near * thick_edges(2 * u + g, t, er) / 2


def _thick_odd(u: float, g: float, t: float, er: float) -> float:
    """A lone strip's edges and the walls of the gap; the weights are fitted to field solutions."""
    k = _ODD_THICKNESS
    near = 1 / (1 + math.pow(g, k["gap_power"]))
    edges = thick_edges(u, t, er, 1 - near) * (1 + k["edges"] * near / (1 + g / (k["reach"] * (u + t))))
    return edges + near * slot_walls(g, t)


def _p7(fn: FloatArray, g: float, er: float) -> FloatArray:
    p6 = (0.334 * np.exp(-3.3 * (er / 15) ** 3) + 0.746) * np.exp(-((fn / 18) ** 0.368))
    return np.asarray(1 + 4.069 * g**0.479 * np.exp(-1.347 * g**0.595 - 0.17 * g**2.5) * p6)


def _p15(fn: FloatArray, u: float, g: float, er: float) -> FloatArray:
    p8 = 0.7168 * (1 + 1.076 / (1 + 0.0576 * (er - 1)))
    p9 = p8 - 0.7913 * np.arctan(2.481 * (er / 8) ** 0.946) * (1 - np.exp(-((fn / 20) ** 1.424)))
    p10 = 0.242 * (er - 1) ** 0.55
    p11 = 0.6366 * np.arctan(1.263 * (u / 3) ** 1.629) * (np.exp(-0.3401 * fn) - 1)
    p12 = p9 + (1 - p9) / (1 + 1.183 * u**1.376)
    p13 = 1.695 * p10 / (0.414 + 1.605 * p10)
    p14 = 0.8928 + 0.1072 * (1 - np.exp(-0.42 * (fn / 20) ** 3.215))
    return np.asarray(np.abs(1 - 0.8928 * np.exp(-p13 * g**1.092) * (1 + p11) * p12 / p14))
