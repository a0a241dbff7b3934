"""Where microstrips meet: steps, bends and tees."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from netsim.constants import C0, ETA0, MU0, FloatArray
from netsim.declarations import word
from netsim.elements.base import ELEMENTS, FrequencyBlock
from netsim.elements.lines.uniform import layout_side
from netsim.elements.microstrip.base import (
    MicrostripPart,
    end_capacitance,
    lossless,
    low_pass_tee,
    size_limit,
    width,
)
from netsim.elements.responses import Entry, ManyPort, TwoPort, matrix
from netsim.media.planar.base import outside
from netsim.media.trials import in_all_trials

# The tee's formula takes its transformers through zero far beyond its range; they are held here.
_LEAST_TURNS_SQUARED = 0.1

# How much of a step's wide end the narrow strip shades, and how far out the magnetic walls stand: thin strips,
# w/h 0.05 to 20, widths from 1.3:1 to 30:1, er up to 20.
# Made again by `python -m tools.fit_constants step`.
_STEP = {"shade": 2.2, "width_power": 0.17, "er_power": 0.11, "walls": 4.4}


@ELEMENTS.register("step")
@dataclass(frozen=True, kw_only=True)
class Step(MicrostripPart):
    """A symmetric step in the width of a microstrip, as a tee of inductances and a capacitance.

    The capacitance is a share of the wide strip's open end: Hammerstad, IEEE MTT-S Digest (1981), 54–56. The
    inductance is that of a step between magnetic walls: Altschuler and Oliner, IRE Trans. MTT (1960).
    The share, and the walls' distance from the strips, are fitted to three-dimensional static solutions.
    `formula=garg_bahl` is Garg and Bahl, Int. J. Electronics 45 (1978), 81–87, which wants the wider strip at `a`.
    """

    w1: float | None = width("width at a")
    w2: float | None = width("width at b")
    formula: str = word("closed form to use", "fitted", ("fitted", "garg_bahl"))

    def _widths(self) -> dict[str, float | None]:
        return {"w1": self.w1, "w2": self.w2}

    def _fitted(self) -> tuple[Entry, Entry]:
        narrow, wide = self.strips
        if in_all_trials(narrow.w > wide.w):
            narrow, wide = wide, narrow
        u_narrow, u_wide = narrow.w / wide.h, wide.w / wide.h
        k = _STEP
        exposed = u_wide - u_narrow
        shaded = k["shade"] * u_narrow ** k["width_power"] * wide.er ** -k["er_power"]
        share = exposed / u_wide * exposed / (exposed + shaded)
        between_walls = u_wide + k["walls"] * u_wide / (1 + u_wide)
        inductance = -MU0 * wide.h / math.pi * np.log(np.cos(math.pi / 2 * exposed / between_walls))
        return inductance, share * end_capacitance(wide)

    def _garg_bahl(self) -> tuple[float, float]:
        first, second = self.strips
        ratio, log_er = first.w / second.w, np.log10(first.er)
        nanohenries = first.h * (40.5 * (ratio - 1) - 75 * np.log10(ratio) + 0.2 * (ratio - 1) ** 2)
        picofarads = np.sqrt(first.w * second.w) * ((10.1 * log_er + 2.33) * ratio - 12.6 * log_er - 3.17)
        return nanohenries * 1e-9, picofarads * 1e-12

    def response(self, grid: FrequencyBlock) -> TwoPort:
        inductance, capacitance = self._fitted() if self.formula == "fitted" else self._garg_bahl()
        # Each side takes a part in proportion to its own inductance per metre.
        first, second = (z0 * np.sqrt(eps_eff) for z0, eps_eff in map(lossless, self.strips))
        each = inductance / (first + second)
        return low_pass_tee(grid.omega, first * each, capacitance, second * each)

    def _limits(self, f_max: float) -> list[str]:
        first, second = self.strips
        if self.formula == "garg_bahl":
            return [*outside("w1/w2", first.w / second.w, 1.5, 3.5), *outside("er", first.er, 1, 10)]
        return [
            *outside("w/h", min(first.w, second.w) / first.h, 0.05, math.inf),
            *outside("w/h", max(first.w, second.w) / first.h, 0, 20),
            *outside("er", first.er, 1, 20),
            *size_limit(self.strips, f_max, 0.55),
        ]


@ELEMENTS.register("bend")
@dataclass(frozen=True, kw_only=True)
class Bend(MicrostripPart):
    """A square corner in a microstrip of width `w`. The lines end at the edges of the corner's square.

    Kirschning, Jansen and Koster, IEEE MTT-S Digest (1983), 495–497.
    """

    _most_wavelengths: ClassVar[float] = 0.17

    side: str = layout_side("turn")

    def _circuit(self, u: float, er: float) -> tuple[float, float]:
        """Each arm's inductance in nH per metre of h, and the capacitance in pF per metre of w."""
        return 220 * (1 - 1.35 * np.exp(-0.18 * u**1.39)), (10.35 * er + 2.5) * u + 2.6 * er + 5.64

    def response(self, grid: FrequencyBlock) -> TwoPort:
        (strip,) = self.strips
        l, c = self._circuit(strip.w / strip.h, strip.er)
        arm = l * strip.h * 1e-9
        return low_pass_tee(grid.omega, arm, c * strip.w * 1e-12, arm)

    def _limits(self, f_max: float) -> list[str]:
        (strip,) = self.strips
        return [
            *outside("w/h", strip.w / strip.h, 0.2, 6),
            *outside("er", strip.er, 2, 13),
            *outside("f·h in GHz·mm", f_max * strip.h * 1e-6, 0, 12),
            *size_limit(self.strips, f_max, self._most_wavelengths),
        ]


@ELEMENTS.register("mitred_bend", "mitered_bend")
@dataclass(frozen=True, kw_only=True)
class MitredBend(Bend):
    """A corner in a microstrip of width `w`, with the outer half of its square cut off along the diagonal.

    Kirschning, Jansen and Koster, IEEE MTT-S Digest (1983), 495–497.
    """

    _most_wavelengths = 0.22

    def _circuit(self, u: float, er: float) -> tuple[float, float]:
        return 440 * (1 - 1.062 * np.exp(-0.177 * u**0.947)), (3.93 * er + 0.62) * u + 7.6 * er + 3.80


class _Arm(NamedTuple):
    """From one of a tee's ports to its centre: a line, and then a transformer."""

    z0: FloatArray
    angle: FloatArray
    turns_squared: FloatArray


@ELEMENTS.register("tee")
@dataclass(frozen=True, kw_only=True)
class Tee(MicrostripPart):
    """A microstrip from `a` to `b` with a branch to `c`. The lines end at the edges of the metal they share.

    Hammerstad, IEEE MTT-S Digest (1981), 54–56.
    """

    pins = "a b c"
    port_count: ClassVar[int] = 3

    w1: float | None = width("width at a")
    w2: float | None = width("width at b")
    w3: float | None = width("width of the branch, at c")
    side: str = layout_side("branch")

    def _widths(self) -> dict[str, float | None]:
        return {"w1": self.w1, "w2": self.w2, "w3": self.w3}

    def _circuit(self, grid: FrequencyBlock) -> tuple[list[_Arm], FloatArray]:
        """The three arms, and the susceptance at the centre."""
        a, b, branch = self.strips
        lines = np.broadcast_arrays(*(x for strip in self.strips for x in lossless(strip, grid)))
        z, eps_eff = np.reshape(lines, (3, 2, *lines[0].shape)).swapaxes(0, 1)
        index = np.sqrt(eps_eff)
        beta, plate = grid.omega * index / C0, ETA0 * a.h / (z * index)
        # The frequency over the cutoff of each main arm's first higher mode.
        high, ratio = grid.f * a.h / (0.4e6 * z[:2]), z[:2] / z[2]
        r, q = np.sqrt(ratio[0] * ratio[1]), high[0] * high[1]
        main_shift = 0.055 * ratio * (1 - 2 * ratio * high**2)
        branch_shift = np.sqrt(plate[0] * plate[1]) * (
            0.5 - r * (0.05 + 0.7 * np.exp(-1.6 * r) + 0.25 * r * q - 0.17 * np.log(r))
        )
        turns = 1 - np.pi * high**2 * (ratio**2 / 12 + (0.5 - branch_shift / plate[:2]) ** 2)
        turns = np.maximum(turns, _LEAST_TURNS_SQUARED)
        shape = 1 + 0.9 * np.log(r) + 4.5 * r * q - 4.4 * np.exp(-1.3 * r) - 20 * (z[2] / ETA0) ** 2
        size = np.sqrt((plate[:2] * beta[:2] / turns).prod(axis=0)) / math.tau
        susceptance = 5.5 * (a.er + 2) / a.er * size / z[2] * main_shift.mean(axis=0) * shape
        arms = [_Arm(z[n], beta[n] * (branch.w / 2 - main_shift[n] * plate[2]), turns[n]) for n in (0, 1)]
        reach = np.maximum(a.w, b.w) / 2 - branch_shift
        return [*arms, _Arm(z[2], beta[2] * reach, np.ones(z[2].shape))], susceptance

    def response(self, grid: FrequencyBlock) -> ManyPort:
        arms, susceptance = self._circuit(grid)
        z0, angle, turns_squared = np.array(arms).swapaxes(0, 1)
        cos, sin, turns = np.cos(angle), np.sin(angle), np.sqrt(turns_squared)
        # What a port's v, and then its u, come to as v and u at the centre.
        halves = (cos * turns, sin / z0 / turns), (-sin * z0 * turns, cos / turns)
        return ManyPort(
            *(
                matrix([[v[0], 0, -v[2]], [0, v[1], -v[2]], [u[0], u[1], u[2] + susceptance * v[2]]])
                for v, u in halves
            )
        )

    def _limits(self, f_max: float) -> list[str]:
        a, b, branch = self._circuit(FrequencyBlock(np.array([f_max])))[0]
        limits = outside(
            "the main line's z0 over the branch's", float((a.z0 * b.z0)[0] ** 0.5 / branch.z0[0]), 0.2, 5
        )
        limits += size_limit(self.strips, f_max, 0.19)
        return limits + outside(
            "the turns ratio squared", float(min(a.turns_squared[0], b.turns_squared[0])), 0.5, 1
        )
