"""The line calculator on any number of conductors: their matrices and modes at one frequency."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from netsim.analysis.calculator.pairs import pair_values
from netsim.analysis.calculator.results import BusMode, BusResult
from netsim.analysis.calculator.values import length_and_angle
from netsim.constants import C0, DB_PER_NEPER
from netsim.errors import ParameterError, warn
from netsim.media.base import Medium
from netsim.media.bus import Bus


def bus_result(
    medium: Medium,
    bus: Bus,
    f: float,
    solved: Mapping[str, float],
    length: float | str | None,
    angle: float | str | None,
) -> BusResult:
    at, omega = np.array([f]), math.tau * f
    wave = bus.wave(at)
    (gammas,), (voltages,) = wave.modes()
    if not (f and gammas.imag.all()):
        raise ParameterError(
            f"a mode of this {medium.kind} does not travel at this frequency",
            "Use one above 0, and check L and C.",
        )
    for warning in bus.validity_warnings(at):
        warn(f"{medium.kind}: {warning}")
    modes = tuple(
        BusMode((C0 * gamma.imag / omega) ** 2, omega / gamma.imag, DB_PER_NEPER * gamma.real, column)
        for gamma, column in zip(gammas.tolist(), voltages.T, strict=True)
    )
    length_m, angle_deg = length_and_angle(0.0, f, float(gammas.imag.mean()), length, angle)
    z0 = wave.impedance()[0]
    return BusResult(
        medium=medium,
        at_hz=f,
        r_per_m=wave.series[0].real + 0.0,
        l_per_m=wave.series[0].imag / omega,
        g_per_m=wave.shunt[0].real + 0.0,
        c_per_m=wave.shunt[0].imag / omega,
        z0_re=z0.real,
        z0_im=z0.imag,
        modes=modes,
        error=None if wave.error is None else float(wave.error[0]),
        solved=solved,
        length_m=length_m,
        angle_deg=angle_deg,
        **vars(pair_values(medium, f)),
    )
