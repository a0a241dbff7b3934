"""A circuit or a measurement in time: step, impulse, impedance profile, and a modulated pulse."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from netsim import units
from netsim.analysis.alignment import Band
from netsim.analysis.fullwave.choice import with_fullwave
from netsim.analysis.inputs import Source, open_source
from netsim.analysis.time.causality import warn_if_not_causal
from netsim.analysis.time.readings import arrivals_in, impedance_profile, peeled_profile
from netsim.analysis.time.request import TimeRequest, sample_circuit, sample_data
from netsim.analysis.time.results import TimeResponse
from netsim.circuit import Circuit
from netsim.constants import C0
from netsim.errors import ParameterError
from netsim.network.entries import Entries
from netsim.network.mixed_mode import GivenPairs


def time_response(
    source: Source,
    *,
    port: int = 1,
    entries: Entries | None = None,
    pairs: GivenPairs | None = None,
    band: Band | None = None,
    rise_time: float | str | None = None,
    duration: float | str | None = None,
    window: float | str = 6.0,
    bandpass: bool = False,
    peel: bool = False,
    vf: float | str | None = None,
    pulse: float | str | None = None,
    width: float | str | None = None,
    params: Mapping[str, Any] | None = None,
    dialect: str | None = None,
    fullwave: bool = False,
) -> TimeResponse:
    r"""Calculates what leaves each port when a step and an impulse, or a modulated pulse, enter one.

    Guides, and data far from DC, get only the band-pass impulse response.

    Args:
        source: The path of a netlist or a data file, a `Circuit` or an `skrf.Network`.
        port: The driven port, from 1. A pair is driven in its differential mode.
        entries: The entries to give instead, such as "Sdd11,Sdd21". All must be driven from one port and mode.
        pairs: The + and the - port of each differential pair, from 1, such as `[(1, 3), (2, 4)]`.
        band: The lowest and the highest frequency to use, in Hz or as text.
        rise_time: From 10% to 90%, in seconds or as text. By default about 1 over the highest frequency.
        duration: How long to look, in seconds or as text. By default until the response has settled.
        window: The Kaiser window's β, from 0 (sharpest, rings most) to 13.
        bandpass: Whether to give the impulse response of the band alone.
        peel: Whether to correct the impedance profile for multiple reflections.
        vf: A velocity factor, as a fraction of the speed of light, which adds a distance scale.
        pulse: The carrier of a Gaussian pulse to send instead, in Hz or as text.
        width: Of that pulse's envelope at half height, in seconds or as text. By default 10 cycles.
        params: Other values for the netlist's `.param`s, by name: SI numbers (degrees for an angle) or text.
        dialect: "native", "spice" or "qucs", for a netlist whose language is not recognised by itself.
        fullwave: Whether to solve each piece of microstrip as a whole, by the full-wave solver.

    Returns:
        The responses over time in seconds, their largest peaks, and the impedance profile in ohms.

    Example:
        >>> cable = netsim.loads("port P1 a\nline T a b z0=50 delay=1ns\nload L b z=75")
        >>> echo = netsim.time_response(cable, rise_time="100ps").arrivals["S11"][0]
        >>> print(f"{echo.time * 1e9:.2f} ns, {echo.impedance:.0f} ohm")  # there and back
        2.00 ns, 75 ohm
    """
    request = TimeRequest(
        port,
        band,
        bandpass,
        units.real_value(window, units.NUMBER, "the window"),
        _positive(rise_time, units.TIME, "the rise time"),
        _positive(duration, units.TIME, "the duration"),
        _positive(pulse, units.FREQUENCY, "the carrier"),
        _positive(width, units.TIME, "the pulse's width"),
        entries,
        pairs,
    )
    speed = _positive(vf, units.NUMBER, "the velocity factor")
    _check(request, speed, peel)
    opened = with_fullwave(open_source(source, params, dialect), fullwave)
    name = PurePath(source).name if isinstance(source, str | os.PathLike) else opened.name or "the network"
    if isinstance(opened, Circuit):
        sampled, drive = sample_circuit(opened, request)
    else:
        sampled, drive = sample_data(opened, name, request)
    spectrum, ticks, z0, notes = sampled
    stimulus, echo = spectrum.stimulus, drive.names.get(drive.column)
    t = np.asarray(ticks * spectrum.tick, float)
    names = list(drive.names.values())
    responses = dict(zip(names, spectrum.impulse(ticks).T, strict=True))
    step = dict(zip(names, spectrum.step(ticks).T, strict=True)) if stimulus.is_lowpass else {}
    impedance = None
    if z0 is not None:
        warn_if_not_causal(spectrum, drive, opened if isinstance(opened, Circuit) else None, fullwave)
        if echo:
            profile = peeled_profile if peel else impedance_profile
            impedance = profile(step[echo], z0)
    lobes = 0.0 if stimulus.width else 0.3 * (stimulus.window / math.sinh(stimulus.window or 1) or 1)
    return TimeResponse(
        name=name,
        mode="pulse" if stimulus.width else "lowpass" if stimulus.is_lowpass else "bandpass",
        port=drive.port,
        band_hz=(float(stimulus.low), float(stimulus.high)),
        resolution=stimulus.resolution,
        carrier_hz=request.carrier,
        z0=z0,
        arrivals={
            entry: arrivals_in(
                t, x, 1e-4 if entry == echo else 1e-9, lobes, impedance if entry == echo else None
            )
            for entry, x in responses.items()
        },
        notes=tuple(notes),
        t=t,
        distance=None if speed is None else t * (speed * C0 / 2),
        impedance=impedance,
        step=step,
        impulse={} if stimulus.width else {k: x if step else abs(x) for k, x in responses.items()},
        envelope=responses if stimulus.width else {},
    )


def _positive(given: float | str | None, dimension: units.Dimension, what: str) -> float | None:
    value = None if given is None else units.real_value(given, dimension, what)
    if value is not None and not 1e-18 < value < 1e18:
        raise ParameterError(f"{what} cannot be {value:g}", "It must be above 0; check its unit.")
    return value


def _check(request: TimeRequest, speed: float | None, peel: bool) -> None:
    if not 0 <= request.window <= 13:
        raise ParameterError("the window must be from 0 to 13", "0 is sharpest and rings most; 6 is usual.")
    if speed and speed > 1:
        raise ParameterError("the velocity factor cannot be above 1", "It is 1/√eps_eff, such as 0.66.")
    if request.width and not request.carrier:
        raise ParameterError(
            "a width is given, but no pulse", "Give its carrier frequency, as in --pulse 10GHz."
        )
    if request.carrier and request.bandpass:
        raise ParameterError("a pulse and the band-pass impulse exclude each other", "Ask for one of them.")
    if (request.carrier or request.bandpass) and (request.rise_time or peel):
        raise ParameterError(
            "a rise time and peeling belong to a step, which a pulse or the band-pass response does not have",
            "Leave them out.",
        )
