"""Microstrip."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

from netsim.constants import C0, FloatArray
from netsim.media.base import MEDIA
from netsim.media.planar.base import Lossless, SubstrateLine, outside
from netsim.media.planar.microstrip_formulas import (
    air_capacitance,
    dispersed,
    dispersion,
    equivalent,
    thick_edges,
    thin_eps_eff,
)

# How a thin strip's z0 grows with frequency (see `dispersed`): w/h 0.04 to 20, er 1.1 to 20, single mode.
# Made again by `python -m tools.fit_constants microstrip_dispersion`.
_IMPEDANCE = {
    "": -0.2652, "ge": -1.8999, "vuuu": -1.3523, "uuuu": 0.2811, "vvv": 29.2555, "vv": -13.1469,
    "gvee": 2.1032, "gvvv": -10.5429, "vvuu": 10.9649, "v": 3.2442, "ve": 3.6018, "vue": -2.6875,
    "e": 1.061, "ue": -0.9961, "vvvu": -15.2156, "vuu": -1.3878, "vvee": -5.7048, "gue": 1.5853,
}  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class GroundedStrip(SubstrateLine):
    """Base of the lines that have a ground plane under the substrate."""

    def _underside(self, air: float) -> float:
        return self.w / self.h / air

    def _onsets(self) -> dict[str, float]:
        """Transverse resonance of the strip, and the substrate's quarter wave.

        Vendelin, Microwave Journal (1970).
        """
        return {
            "the first higher mode": C0 / (math.sqrt(self.er) * (2 * self.w + 0.8 * self.h)),
            "the TE1 surface wave": C0 / (4 * self.h * math.sqrt(self.er - 1)) if self.er > 1 else math.inf,
        }

    def _dispersion_limits(self, f_max: float) -> list[str]:
        """The limits of the dispersion formulas, where there is enough dispersion for them to matter."""
        if self.h * f_max * math.sqrt(self.er - 1) < 0.02 * C0:
            return []
        return [
            *outside("w/h", self.w / self.h, 0.04, math.inf, "dispersion formula"),
            *outside("er", self.er, 1, 20, "dispersion formula"),
            *outside("h/λ0", self.h * f_max / C0, 0, 0.13, "dispersion formula"),
        ]


@MEDIA.register("microstrip")
@dataclass(frozen=True, kw_only=True)
class Microstrip(GroundedStrip):
    """A strip on a grounded substrate. z0 is the power-current impedance.

    After Hammerstad and Jensen, IEEE MTT-S Digest (1980), 407–409, and Kirschning and Jansen, Electronics
    Letters 18 (1982), 272–273.
    """

    def _lossless(self, f: FloatArray, er: float) -> Lossless:
        u, t, fh = self.w / self.h, self.t / self.h, f * self.h
        fn, fitted_er = equivalent(fh, er)
        p = dispersion(fn, u, fitted_er)
        return dispersed(fh, er, partial(_capacitance, u), p, _IMPEDANCE, u=u, t=t)

    def _air_capacitance(self, t: float, strip: float, plane: float) -> float:
        h = self.h + strip + plane
        return _capacitance((self.w - 2 * strip) / h, (t - 2 * strip) / h, 1)

    def _out_of_range(self, f_max: float) -> list[str]:
        return [
            *outside("w/h", self.w / self.h, 0.01, 100),
            *outside("t/h", self.t / self.h, 0, 1),
            *outside("t/w", self.t / self.w, 0, 1.5),
            *outside("er", self.er, 1, 128),
            *self._dispersion_limits(f_max),
        ]


def _capacitance(u: float, t: float, er: float) -> float:
    return air_capacitance(u) * thin_eps_eff(u, er) + thick_edges(u, t, er)
