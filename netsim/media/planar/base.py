"""What the planar lines share: the choice of model, and the way from a lossless formula to a lossy wave."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from netsim import units
from netsim.constants import C0, MU0, ComplexArray, FloatArray
from netsim.declarations import number, word
from netsim.errors import ParameterError
from netsim.formatting import format_quantity, hertz
from netsim.media.base import Wave
from netsim.media.materials import MetalGuide, roughened
from netsim.media.planar.strip_loss import (
    ResistanceAndInductance,
    complex_depth,
    floored,
    ground_impedance,
    strip_impedance,
)
from netsim.media.trials import in_all_trials

if TYPE_CHECKING:
    from netsim.media.mode_field import ModeField

_REMEMBERED_POINTS = 16384


# Past these, random lines were off by up to 19% in eps_eff and 41% in attenuation from the field solver.
_THIN_METAL_DEPTHS = 3
_MOST_INTERNAL_INDUCTANCE = 0.12
# In skin depths. Beside a narrower gap, they were off by up to 13% in attenuation.
_NARROW_GAP_DEPTHS = 8


class Lossless(NamedTuple):
    """A line of perfect materials, over frequency or constant."""

    z0: FloatArray | float
    eps_eff: FloatArray | float
    concentration: FloatArray | float = 1.0
    """What dispersion multiplies the metal's impedance by, as it draws the field together."""


@dataclass(frozen=True, kw_only=True)
class PlanarLine(MetalGuide):
    """Base of the lines made of flat strips. A subclass gives its formulas for perfect materials."""

    w: float = number(units.LENGTH, "width of the strip", above=0)
    t: float = number(units.LENGTH, "thickness of the strip", 0.0, at_least=0)
    model: str | None = word(
        "model: closed forms (the default, unless the line is enclosed) or the field solver",
        None,
        ("formula", "field"),
    )
    box_width: float | None = number(units.LENGTH, "distance between side walls, if any", None, above=0)

    def __post_init__(self) -> None:
        if self.model == "formula" and self._field_keys:
            key = self._field_keys[0]
            raise ParameterError(
                f"the formulas for {self.kind} cannot take {key} into account",
                f"Use model=field, or leave out {key}.",
                key=key,
            )
        if self.box_width is not None and self.box_width <= self._span:
            raise ParameterError(
                f"box_width must be above the {format_quantity(self._span, units.LENGTH)} that the line takes up",
                "Move the side walls apart.",
                key="box_width",
            )

    @property
    def _field_keys(self) -> list[str]:
        """Those given that only the field solver takes into account."""
        return [key for key in ("h_above", "box_width") if getattr(self, key, None) is not None]

    @property
    def _span(self) -> float:
        """The width of the strips and their gaps together."""
        return self.w

    @property
    def _plane_distance(self) -> float:
        """From the strip to the nearest ground plane."""
        raise NotImplementedError

    @property
    def _clearance(self) -> Any:
        """From the strip to the nearest other conductor."""
        return np.minimum(self._plane_distance, getattr(self, "s", math.inf))

    @property
    def costly(self) -> bool:
        return self.model == "field" or bool(self._field_keys)

    def _lossless(self, f: FloatArray, er: float) -> Lossless:
        raise NotImplementedError

    def _air_capacitance(self, t: float, strip: float, plane: float) -> float:
        """C/ε0 in vacuum at a thickness `t`, with the faces of strips and ground planes receded this far."""
        raise NotImplementedError

    def _underside(self, air: float) -> float:
        """The share of the current by which the strip's lower face leads its upper one, for C/ε0 = `air`."""
        return 0.0

    def _side_share(self, t: float) -> float:
        """The share of the loss in the strip's own layer that falls to grounds beside it."""
        return 0.0

    def _out_of_range(self, f_max: float) -> list[str]:
        """The limits of the formulas that this line passes, each as a clause."""
        raise NotImplementedError

    def _onsets(self) -> dict[str, float]:
        """The frequency at which each unwanted wave sets in."""
        raise NotImplementedError

    def wave(self, f: FloatArray) -> Wave:
        if self.costly:
            from netsim.media.solved.medium import planar_wave

            return planar_wave(self, f)
        z0, eps_eff, concentration = self._lossless(f, self.er)
        l = z0 * np.sqrt(eps_eff) / C0
        lossy: ComplexArray | FloatArray | float = eps_eff
        if in_all_trials(self.tand != 0):
            # eps_eff is all but linear in er, so its slope carries both the loss and the Debye law.
            step = 1e-4 * self.er
            z0_up, eps_eff_up, _ = self._lossless(f, self.er + step)
            steps = (self.permittivity(f) - self.er) / step
            lossy = eps_eff + np.clip(eps_eff_up - eps_eff, 0, 1.5 * step) * steps
            l = np.clip(l + (z0_up * np.sqrt(eps_eff_up) / C0 - l) * steps.real, l / 2, l * 2)
        c = lossy / (C0**2 * l)
        if self.sigma is None:
            return Wave.from_rlgc(f, 0, l, 0, c)
        if f.size <= _REMEMBERED_POINTS and np.ndarray not in map(type, vars(self).values()):
            metal_only = replace(self, er=1.0, tand=0.0, f_ref=None)
            r, internal = _remembered_metal(metal_only, np.asarray(f, float).tobytes(), self.sigma)
        else:
            r, internal = self._metal(f, self.sigma)
        if in_all_trials(self.rough != 0):
            omega = 2 * np.pi * f
            metal = roughened(
                np.asarray(r + 1j * omega * internal, complex), f, self.sigma, self.rough, self.rough_model
            )
            r, internal = metal.real, np.where(f > 0, metal.imag / np.where(f > 0, omega, 1), internal)
        return Wave.from_rlgc(f, r * concentration, l + internal * concentration, 0, c)

    def _metal(self, f: FloatArray, sigma: float) -> ResistanceAndInductance:
        """Resistance and internal inductance per metre.

        With a thin skin, by the incremental-inductance rule: Wheeler, Proc. IRE 30 (1942), 412–424.
        """
        # A knife edge would have infinite loss, so a strip with no thickness has the edge of a thin foil.
        is_thick, clearance = in_all_trials(self.t != 0), self._clearance
        t = self.t if is_thick else np.minimum(self.w / 100, clearance / 10)
        step = 1e-3 * np.minimum(np.minimum(t, self.w), clearance)
        layer, plane = (
            (1 / self._air_capacitance(t, a, b) - 1 / self._air_capacitance(t, -a, -b)) / (2 * step)
            for a, b in ((step, 0), (0, step))
        )
        side = self._side_share(t) * (layer - plane)
        strip = floored(layer - side, self.w, t)
        underside = np.minimum(self._underside(self._air_capacitance(t, 0, 0)), 1)
        r_strip, l_strip = strip_impedance(f, sigma, self.w, self.t, strip, underside)
        r_ground, l_ground = self._ground(f, complex_depth(f, sigma), np.maximum(plane, 0), side)
        return r_strip + r_ground, l_strip + (l_ground if is_thick else np.where(f > 0, l_ground, 0))

    def _ground(
        self, f: FloatArray, depth: ComplexArray, plane: float, side: float
    ) -> ResistanceAndInductance:
        """For the R/Rs per metre of the ground planes and of the grounds beside the strip."""
        return ground_impedance(f, plane * depth)

    def validity_warnings(self, f: FloatArray) -> list[str]:
        if self.costly:
            from netsim.media.solved.medium import planar_warnings

            return planar_warnings(self, f)
        f_max = float(f.max(initial=0))
        limits = [
            *self._out_of_range(f_max),
            *(self._thin_metal_limit(f_max) or self._narrow_gap_limit(f_max)),
        ]
        warnings = [f"{limit}; model=field has no such limit" for limit in limits]
        wave, onset = min(self._onsets().items(), key=lambda item: item[1])
        if f_max > onset:
            warnings.append(f"{wave} sets in at about {hertz(onset, 3)}")
        return warnings

    def _thin_metal_limit(self, f_max: float) -> list[str]:
        """Judged at the top of the band: any sweep from DC has thin metal where the line is too short to matter."""
        if (
            self.sigma is None
            or not 0 < self.t * math.sqrt(math.pi * f_max * MU0 * self.sigma) < _THIN_METAL_DEPTHS
        ):
            return []
        lossy, perfect = (
            line.wave(np.array([f_max])).series.imag[0] for line in (self, replace(self, sigma=None))
        )
        share = 1 - perfect / lossy
        if share <= _MOST_INTERNAL_INDUCTANCE:
            return []
        return [
            f"the metal is under {_THIN_METAL_DEPTHS} skin depths thick and holds {share:.0%} of the inductance, "
            f"past the formula's limit of {_MOST_INTERNAL_INDUCTANCE:.0%}"
        ]

    def _narrow_gap_limit(self, f_max: float) -> list[str]:
        """Opposite currents that face each other across a gap. Judged as thin metal is."""
        if self.sigma is None or not self.t or getattr(self, "mode", None) == "even":
            return []
        depths = getattr(self, "s", math.inf) * math.sqrt(math.pi * f_max * MU0 * self.sigma)
        if not 0 < depths < _NARROW_GAP_DEPTHS:
            return []
        return [
            f"the gap is {depths:.2g} skin depths wide, below the loss formula's limit of {_NARROW_GAP_DEPTHS}"
        ]

    def single_mode_band(self) -> tuple[float, float] | None:
        if self._field_keys:
            from netsim.media.solved.medium import solution_of
            from netsim.media.solved.planar import planar_model

            return solution_of(planar_model(self)).single_mode_band()
        return 0.0, min(self._onsets().values())

    def mode_names(self, f: float) -> list[str]:
        if self.costly:
            from netsim.media.solved.medium import planar_mode_names

            return planar_mode_names(self, f)
        return []

    def field(self, f: float) -> ModeField:
        from netsim.media.solved.medium import planar_field

        return planar_field(self, f)


@dataclass(frozen=True, kw_only=True)
class SubstrateLine(PlanarLine):
    """Base of the lines that lie on top of a substrate."""

    h: float = number(units.LENGTH, "height of the substrate", above=0)
    h_above: float | None = number(
        units.LENGTH, "height of a cover above the substrate's top face, if any", None, above=0
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.h_above is not None and self.h_above <= self.t:
            raise ParameterError(
                "the cover touches the strip",
                "h_above counts from the substrate's top face, so it must be above t.",
                key="h_above",
            )

    @property
    def _plane_distance(self) -> float:
        return self.h


@functools.lru_cache(maxsize=16)
def _remembered_metal(line: PlanarLine, f: bytes, sigma: float) -> ResistanceAndInductance:
    """A fit tries hundreds of dielectrics under the same metal, which is a third of the work."""
    return line._metal(np.frombuffer(f), sigma)


def outside(name: str, value: float, low: float, high: float, formula: str = "formula") -> list[str]:
    """A clause that names the limit, if `value` is outside a formula's range."""
    if low * (1 - 1e-9) <= value <= high * (1 + 1e-9):
        return []
    side, limit = ("below", low) if value < low else ("above", high)
    return [f"{name} = {value:.3g} is {side} the {formula}'s limit of {limit:g}"]
