"""From what is asked of a time response to its stimulus and its samples of S."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netsim import units
from netsim.analysis.alignment import Band, band_edges, cropped, in_band
from netsim.analysis.inputs import blank_network
from netsim.analysis.time import spectra as time_spectra
from netsim.analysis.time.drive import Drive
from netsim.analysis.time.spectra import Sampled
from netsim.analysis.time.transform import FWHM_PER_SIGMA, Stimulus
from netsim.circuit import Circuit, no_port
from netsim.elements.building import element_at
from netsim.errors import LimitError, NetsimError, ParameterError
from netsim.formatting import format_quantity, hertz
from netsim.network.entries import Entries, unmeasured
from netsim.network.interpolation import span
from netsim.network.mixed_mode import GivenPairs
from netsim.solver.sweep import sweep

if TYPE_CHECKING:
    from skrf import Network

_USUAL_CYCLES = 10
_FEWEST_SIGMAS, _MOST_SIGMAS = 3.5, 5.5
"""How much of a pulse's spectrum, to each side of the carrier, is needed and is used."""


class TimeRequest(NamedTuple):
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


def _pulse(request: TimeRequest, carrier: float, low: float, high: float) -> Stimulus:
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


def sample_circuit(circuit: Circuit, request: TimeRequest) -> tuple[Sampled, Drive]:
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
        sampled, drive = sample_data(sweep(circuit), circuit.name, request)
        note = f"Only the netlist's own sweep is used, since {error.message}."
        return sampled._replace(notes=[note, *sampled.notes]), drive
    return sampled._replace(notes=notes + sampled.notes), drive


def _stimulus_for(circuit: Circuit, request: TimeRequest) -> tuple[Stimulus, list[str]]:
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
    low, high = band_edges(band).tolist()
    if not 0 <= low < high:
        raise ParameterError("a band must rise from 0 Hz or above", "Give the lower frequency first.")
    return low, high


def sample_data(network: Network, name: str, request: TimeRequest) -> tuple[Sampled, Drive]:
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
