"""What the microstrip discontinuities share: their substrate, and the field at the end of a strip."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from netsim import units
from netsim.constants import C0, ETA0, FloatArray
from netsim.declarations import number, special
from netsim.elements.base import Element, FrequencyBlock
from netsim.elements.responses import Entry, TwoPort
from netsim.errors import ParameterError
from netsim.fields.planar.far_field import open_end_resistance
from netsim.media.base import MediumDraft
from netsim.media.planar.base import outside
from netsim.media.planar.microstrip import Microstrip

_AT_DC = FrequencyBlock(np.zeros(1))
# Where an open edge radiates more than this share of the power that reaches it, |ΔS| may pass 0.15.
_MOST_RADIATED = 0.1

# Up to this many wavelengths of substrate, the radiation of an end is within 10% of the full-wave solver's.
_THICKEST = 0.13

FULLWAVE_ADVICE = "check with --fullwave"


def width(meaning: str) -> Any:
    return number(units.LENGTH, f"{meaning}; the medium's w unless given", None, above=0)


@dataclass(frozen=True, kw_only=True)
class MicrostripPart(Element):
    """Base of the discontinuities. Their models are closed forms, whichever model the medium chooses."""

    _joins_strips: ClassVar[bool] = True
    """Whether `strips` are real lines, whose own limits hold here too."""

    medium: MediumDraft = special("draft", "microstrip substrate")

    def __post_init__(self) -> None:
        if not issubclass(self.medium.model, Microstrip):
            raise ParameterError(
                f"{self.kind} needs a microstrip medium, not {self.medium.model.kind}",
                "Base the medium on microstrip, or model this part with lumped elements.",
                key="medium",
            )
        _ = self.strips

    def _widths(self) -> dict[str, float | None]:
        """Of the strips that meet here, by key."""
        return {"w": None}

    def _limits(self, f_max: float) -> list[str]:
        """The limits of the model that this part passes, each as a clause."""
        raise NotImplementedError

    @functools.cached_property
    def strips(self) -> list[Microstrip]:
        strips = []
        for key, given in self._widths().items():
            w = self.medium.values.get("w") if given is None else given
            if w is None:
                raise ParameterError(
                    f"{self.kind} is missing a value for {key}", f"Add {key}=, a strip's width."
                )
            strip = self.medium.complete(w=w)
            assert isinstance(strip, Microstrip)
            strips.append(strip)
        return strips

    def validity_warnings(self, f: FloatArray) -> list[str]:
        limits = self._limits(float(f.max(initial=0)))
        warnings = [f"{limit} for this {self.kind}; {FULLWAVE_ADVICE}" for limit in limits]
        if self.strips[0].h_above is not None or self.strips[0].box_width is not None:
            warnings.append("the models of discontinuities leave out the cover and the side walls")
        elif self._joins_strips and not self.strips[0].costly:
            warnings += [warning for strip in self.strips for warning in strip.validity_warnings(f)]
        return list(dict.fromkeys(warnings))


def lossless(strip: Microstrip, grid: FrequencyBlock = _AT_DC) -> tuple[FloatArray, FloatArray]:
    """z0 and eps_eff of the open strip in perfect materials; static unless a grid is given."""
    wave = grid.wave(Microstrip(w=strip.w, h=strip.h, t=strip.t, er=strip.er))
    return wave.z0.real, wave.eps_eff


def plate_width(strip: Microstrip) -> float:
    """Of the strip between magnetic walls that has this one's inductance."""
    z0, eps_eff = lossless(strip)
    return float(ETA0 * strip.h / (z0[0] * eps_eff[0] ** 0.5))


def size_limit(strips: list[Microstrip], f_max: float, most: float) -> list[str]:
    """A junction is a lumped circuit only while its widest strip is far from resonating across its width."""
    widest = max(strips, key=lambda strip: strip.w)
    wavelengths = plate_width(widest) * float(lossless(widest)[1][0]) ** 0.5 * f_max / C0
    return outside("the effective width in wavelengths", wavelengths, 0, most)


def end_conductance(strip: Microstrip, f: float) -> float:
    """An estimate of what an open end radiates: a slot of the plates' width, and a thin slab's surface wave."""
    wavelengths = plate_width(strip) * f / C0
    into_space = min(wavelengths**2 / 90, wavelengths / 120)
    surface_share = 0.75 * math.pi * (math.tau * f * strip.h / C0) * (1 - 1 / strip.er) ** 3
    return into_space * (1 + surface_share)


def radiated_conductance(strip: Microstrip, grid: FrequencyBlock) -> FloatArray:
    """Of the open end of a long strip, from the far field and the surface wave of its standing wave."""
    z0, eps_eff = lossless(strip, grid)
    return open_end_resistance(grid.omega * strip.h / C0, strip.er, eps_eff, strip.w / strip.h) * ETA0 / z0**2


def radiated_conductance_limit(strip: Microstrip, f_max: float) -> list[str]:
    wavelengths = strip.h * f_max * math.sqrt(strip.er) / C0
    return outside("the substrate's height in wavelengths", wavelengths, 0, _THICKEST, "radiation formula")


def radiation_limit(strip: Microstrip, f_max: float) -> list[str]:
    share = 4 * float(lossless(strip)[0][0]) * end_conductance(strip, f_max)
    return outside("the share of the power that radiates", min(share, 1), 0, _MOST_RADIATED)


def end_capacitance(strip: Microstrip, grid: FrequencyBlock = _AT_DC) -> FloatArray:
    """Of the field beyond an open end. Kirschning, Jansen and Koster, Electronics Letters 17 (1981), 123–125."""
    z0, eps_eff = lossless(strip, grid)
    u, er, power = strip.w / strip.h, strip.er, eps_eff**0.81
    q1 = 0.434907 * (power + 0.26) / (power - 0.189) * (u**0.8544 + 0.236) / (u**0.8544 + 0.87)
    q2 = 1 + u**0.371 / (2.358 * er + 1)
    q3 = 1 + 0.5274 * np.arctan(0.084 * u ** (1.9413 / q2)) / eps_eff**0.9236
    q4 = 1 + 0.0377 * np.arctan(0.067 * u**1.456) * (6 - 5 * np.exp(0.036 * (1 - er)))
    q5 = 1 - 0.218 * np.exp(-7.5 * u)
    return np.asarray(strip.h * q1 * q3 * q5 / q4 * np.sqrt(eps_eff) / (C0 * z0))


def low_pass_tee(omega: FloatArray, l_first: Entry, c: Entry, l_second: Entry) -> TwoPort:
    """A series inductance, a shunt capacitance and another series inductance."""
    first, second, shunt = omega * l_first, omega * l_second, omega * -c
    a = 1 + first * shunt
    return TwoPort(a, first + second * a, shunt, 1 + second * shunt)
