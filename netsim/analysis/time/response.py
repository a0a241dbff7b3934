"""A circuit or a measurement in time: step, impulse, impedance profile, and a modulated pulse."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from netsim import units
from netsim.analysis.alignment import Band, cropped, in_band
from netsim.analysis.fullwave.choice import with_fullwave
from netsim.analysis.inputs import Source, blank_network, open_source
from netsim.analysis.time import spectra as time_spectra
from netsim.analysis.time.causality import warn_if_not_causal
from netsim.analysis.time.drive import Drive
from netsim.analysis.time.readings import Arrival, arrivals_in, impedance_profile, peeled_profile
from netsim.analysis.time.spectra import Sampled
from netsim.analysis.time.transform import FWHM_PER_SIGMA, Stimulus
from netsim.circuit import Circuit, no_port
from netsim.constants import C0, ComplexArray, FloatArray
from netsim.elements.building import element_at
from netsim.errors import LimitError, NetsimError, ParameterError
from netsim.files import PathLike
from netsim.formats.tables import write_csv
from netsim.formatting import format_quantity, hertz, seconds
from netsim.network.entries import Entries, is_reflection, unmeasured
from netsim.network.interpolation import span
from netsim.network.mixed_mode import GivenPairs
from netsim.solver.sweep import sweep
from netsim.summary import Summarised, Summary, Table

if TYPE_CHECKING:
    from skrf import Network

_USUAL_CYCLES = 10
_FEWEST_SIGMAS, _MOST_SIGMAS = 3.5, 5.5
"""How much of a pulse's spectrum, to each side of the carrier, is needed and is used."""


@dataclass(frozen=True, eq=False)
class TimeResponse(Summarised):
    """The mappings are keyed by entry, such as "S21". What a mode does not give is empty or None."""

    name: str
    mode: Literal["lowpass", "bandpass", "pulse"]
    port: int
    band_hz: tuple[float, float]
    resolution: float
    """The step's rise time from 10% to 90%; else the width of the impulse or pulse at half height."""
    carrier_hz: float | None
    z0: float | None
    arrivals: Mapping[str, tuple[Arrival, ...]]
    notes: tuple[str, ...]
    t: FloatArray
    """In seconds from the middle of the stimulus. An echo takes the way there and back."""
    distance: FloatArray | None
    """In metres, to what causes an echo at `t`."""
    impedance: FloatArray | None
    step: Mapping[str, FloatArray]
    impulse: Mapping[str, FloatArray]
    """Scaled so that a lone echo peaks at its reflection coefficient. In band-pass, the magnitude."""
    envelope: Mapping[str, ComplexArray]
    """Of a pulse of height 1: the wave is Re(envelope·exp(j·2π·carrier·t))."""

    def write_csv(self, path: PathLike) -> None:
        columns: dict[str, Any] = {
            "t_s": self.t,
            "distance_m": self.distance,
            "impedance_ohm": self.impedance,
        }
        columns |= {f"{entry}_step": x for entry, x in self.step.items()}
        columns |= {f"{entry}_impulse": x for entry, x in self.impulse.items()}
        for entry, x in self.envelope.items():
            columns |= {f"{entry}_envelope": abs(x), f"{entry}_phase_deg": np.angle(x, deg=True)}
        present = {name: x for name, x in columns.items() if x is not None}
        write_csv(path, list(present), list(present.values()))

    def _summary(self) -> Summary:
        low, high = (hertz(f, 4) for f in self.band_hz)
        stimulus = {
            "lowpass": "a step that rises in",
            "bandpass": "a band-pass impulse of",
            "pulse": "a pulse of",
        }[self.mode]
        yield (
            f"{self.name}, port {self.port}: {stimulus} {seconds(self.resolution, 4)} ({low} to {high}), "
            f"followed for {seconds(self.t[-1], 4)}"
        )
        for note in self.notes:
            yield f"  {note}"
        rows = []
        for entry, arrivals in self.arrivals.items():
            rows += [] if arrivals else [[entry, "nothing", "", "", "", ""]]
            for arrival in arrivals:
                time = arrival.time if abs(arrival.time) > 1e-4 * self.resolution else 0.0
                distance = ""
                if self.distance is not None and is_reflection(entry):
                    distance = format_quantity(time * self.distance[-1] / self.t[-1], units.LENGTH, 4)
                ohms = "" if arrival.impedance is None else f"{arrival.impedance:.4g} Ω".replace("inf", "∞")
                width = seconds(arrival.width, 4) if arrival.width else "-"
                rows.append([entry, seconds(time, 4), distance, f"{arrival.size: .4g}", width, ohms])
        header = ["entry", "peak at", "distance", "size", "width", "impedance behind it"]
        used = [n for n in range(len(header)) if any(row[n] for row in rows)]
        yield ""
        yield Table([[row[n] for n in used] for row in rows], [header[n] for n in used])
        if self.step:
            yield "\nThe step ends at " + ", ".join(f"{k} {x[-1]:z.3f}" for k, x in self.step.items())


class _Request(NamedTuple):
    port: int
    band: Band | None
    bandpass: bool
    window: float
    rise_time: float | None
    duration: float | None
    carrier: float | None
    width: float | None
    entries: Entries | None
    pairs: GivenPairs | None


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
    request = _Request(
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
        sampled, drive = _of_circuit(opened, request)
    else:
        sampled, drive = _of_data(opened, name, request)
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


def _check(request: _Request, speed: float | None, peel: bool) -> None:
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


def _pulse(request: _Request, carrier: float, low: float, high: float) -> Stimulus:
    """Within the frequencies from `low` to `high`."""
    room = min(carrier - low, high - carrier)
    if room <= 0:
        raise ParameterError(
            f"the carrier of {hertz(carrier, 7)} is not inside the band of {span(np.array([low, high]))}",
            "Choose one well inside it.",
        )
    shortest = _FEWEST_SIGMAS * FWHM_PER_SIGMA / (math.tau * room)
    width = request.width or max(_USUAL_CYCLES / carrier, 1.3 * shortest)
    if width < shortest:
        raise ParameterError(
            f"a pulse of {format_quantity(width, units.TIME)} has a wider spectrum than the {hertz(room, 7)} "
            "that there are beside the carrier",
            f"Make it {format_quantity(1.01 * shortest, units.TIME, 3)} or longer.",
        )
    reach = _MOST_SIGMAS * FWHM_PER_SIGMA / (math.tau * width)
    if reach < 1e-9 * carrier:
        raise ParameterError(
            f"a pulse of {format_quantity(width, units.TIME)} is too long", "Check its unit."
        )
    return Stimulus(
        max(low, carrier - reach), min(high, carrier + reach), False, carrier=carrier, width=width
    )


def _top_for(rise_time: float, window: float) -> float:
    return Stimulus(0, 1, True, window).resolution / rise_time


def _of_circuit(circuit: Circuit, request: _Request) -> tuple[Sampled, Drive]:
    if not circuit.ports:
        raise no_port(circuit)
    ports = blank_network(circuit)
    drive = Drive.of(ports, request.port, request.entries, request.pairs)
    stimulus, notes = _stimulus_for(circuit, request)
    try:
        sampled = time_spectra.of_circuit(circuit, drive, stimulus, request.duration)
    except NetsimError as error:
        # Data within the netlist, or a model, may not reach as far as the stimulus.
        if isinstance(error, LimitError) or circuit.f is None or len(circuit.f) < 8:
            raise
        sampled, drive = _of_data(sweep(circuit), circuit.name, request)
        note = f"Only the netlist's own sweep is used, since {error.message}."
        return sampled._replace(notes=[note, *sampled.notes]), drive
    return sampled._replace(notes=notes + sampled.notes), drive


def _stimulus_for(circuit: Circuit, request: _Request) -> tuple[Stimulus, list[str]]:
    edges = (0.0, 0.0) if circuit.f is None else (float(circuit.f[0]), float(circuit.f[-1]))
    low, high = edges if request.band is None else _edges(request.band)
    if request.carrier:
        return _pulse(request, request.carrier, *((low, high) if request.band else (0, math.inf))), []
    high = _top_for(request.rise_time, request.window) if request.rise_time else high
    if not high:
        raise ParameterError(
            "the netlist has no sweep to take the resolution from",
            "Add a .sweep, or give a band or a rise time.",
        )
    media = (getattr(element_at(port.element, high), "medium", None) for port in circuit.ports)
    in_guide = any(medium.cutoff for medium in media if medium)
    if not (in_guide or request.bandpass):
        return Stimulus(0, high, True, request.window), []
    if request.rise_time:
        raise ParameterError("a guide with a cutoff carries no step, so it has no rise time", "Give a band.")
    if high <= low:
        raise ParameterError("a band-pass response needs a band, not one frequency", "Widen the sweep.")
    why = "A port is a guide with a cutoff, which carries no step, so this is the band-pass response."
    return Stimulus(low, high, False, request.window), [] if request.bandpass else [why]


def _edges(band: Band) -> tuple[float, float]:
    if np.ndim(band) != 1 or len(band) != 2:
        raise ParameterError("a band is two frequencies", 'Write it like ("1MHz", "5GHz").')
    low, high = (units.real_value(edge, units.FREQUENCY, "a band edge") for edge in band)
    if not 0 <= low < high:
        raise ParameterError("a band must rise from 0 Hz or above", "Give the lower frequency first.")
    return low, high


def _of_data(network: Network, name: str, request: _Request) -> tuple[Sampled, Drive]:
    drive = Drive.of(network, request.port, request.entries, request.pairs)
    viewed = drive.view.of_data(network)
    if viewed is network and request.entries is None:
        missing = unmeasured(network.s)[:, drive.column]
        drive = drive._replace(names={row: entry for row, entry in drive.names.items() if not missing[row]})
    if not drive.names:
        raise ParameterError(f"{name} was not measured from port {request.port}", "Drive another port.")
    network = viewed
    network = cropped(network, in_band(network.f, request.band, name))
    if len(network.f) < 8:
        raise ParameterError(f"{name} has too few points for a time response", "It takes 8 or more.")
    low, high = float(network.f[0]), float(network.f[-1])
    if request.rise_time:
        top = _top_for(request.rise_time, request.window)
        if top > high * 1.001:
            fastest = format_quantity(1.002 * request.rise_time * top / high, units.TIME, 3)
            raise ParameterError(
                f"{name} ends at {hertz(high, 7)}, too low for this rise time", f"Use {fastest} or more."
            )
        high = min(high, top)
    if request.carrier:
        stimulus = _pulse(request, request.carrier, low, high)
    else:
        stimulus = Stimulus(low if request.bandpass else 0, high, not request.bandpass, request.window)
    sampled = time_spectra.of_data(
        network, name, (np.array(list(drive.names)), drive.column), stimulus, request.duration
    )
    return sampled, drive
