"""The noise of a whole circuit between two of its ports.

What all parts together dissipate follows from S alone. So the whole is first taken as passive, at the temperature
that most parts have, and only the other parts are looked into. Where that leaves a small difference of large
terms, the noise is added up part by part.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from netsim.analysis.alignment import port_indices
from netsim.analysis.noise.parts import (
    FITTED_NOISE,
    NO_NOISE_DATA,
    PartNoise,
    PortNoise,
    dissipation,
    is_lossless,
    is_plainly_lossless,
    noise_model,
)
from netsim.circuit import Circuit, Part, as_solved, response_of, temperature_of
from netsim.constants import ComplexArray, FloatArray, IntArray
from netsim.elements.base import FrequencyBlock
from netsim.elements.building import sample_of
from netsim.elements.repeated import Repeated, with_inner_parts
from netsim.elements.responses import Response
from netsim.errors import LimitError, ParameterError, collect_warnings
from netsim.limits import MAX_RESULT_ENTRIES
from netsim.netlist.cells import unrolled
from netsim.network.noise import T0, ChainNoise
from netsim.network.references import Reference
from netsim.solver.interior import sweep_interior
from netsim.solver.sweep import frequencies_for, parts_and_ports, sweep, warn_naming_parts
from netsim.solver.terminations import drive_of

if TYPE_CHECKING:
    from skrf import Network

_LEAST_DIFFERENCE = 1e-4
_ROUND_OFF = 1e-12
_NOTICEABLE = 1e-3
"""A share of the output noise that is worth a warning: 0.004 dB."""


class CircuitNoise(NamedTuple):
    network: Network
    chain: ChainNoise
    excess: FloatArray
    """F − 1 with the input port's reference as the source."""
    is_complete: bool
    """False if a part has gain but no noise data, or belongs to a macromodel."""


def noise_ports(circuit: Circuit, source: int | None = None, load: int | None = None) -> tuple[int, int]:
    """Indices of the input and the output: those given by number, else those marked `noise=`, else the first."""
    ports = circuit.ports
    if len(ports) < 2:
        raise ParameterError("a noise figure needs two ports, an input and an output", "Add a second port.")
    chosen = {}
    for role, number in (("input", source), ("output", load)):
        if number is not None:
            (chosen[role],) = port_indices([number], len(ports))
    if len(set(chosen.values())) < len(chosen):
        raise ParameterError(f"port {source} cannot be both the input and the output", "Choose two ports.")
    for role in ("input", "output"):
        marked = [k for k, port in enumerate(ports) if getattr(sample_of(port.element), "noise", "") == role]
        if len(marked) > 1:
            raise ParameterError(f"two ports have noise={role}", "Keep one.", ports[marked[1]].location)
        if marked and marked[0] not in chosen.values():
            chosen.setdefault(role, marked[0])
    for role, usual in (("input", 0), ("output", 1)):
        chosen.setdefault(role, 1 - usual if usual in chosen.values() else usual)
    return chosen["input"], chosen["output"]


class _Sum:
    """Adds up by how much the parts' noise exceeds that of their dissipation at `base` kelvin."""

    def __init__(self, models: Sequence[PartNoise], points: int, base: float, by_part: bool = False) -> None:
        self._models, self._base, self._keeps_parts = models, base, by_part
        self.own, self.cross = np.zeros((2, points)), np.zeros(points, complex)
        self.sizes = np.zeros((2, points))
        """Of the terms that were subtracted."""
        self.by_part: dict[int, FloatArray] = defaultdict(lambda: np.zeros(points))
        self.left_out: dict[int, FloatArray] = defaultdict(lambda: np.zeros((2, points)))

    def solve(self, circuit: Circuit, f: FloatArray, ends: tuple[int, int]) -> tuple[Network, ComplexArray]:
        """S, and what `terminated_z` gives."""
        unusual = [k for k, x in enumerate(self._models) if not x.is_thermal or x.kelvin != self._base]
        if unusual:
            driven = ends[1:] if self._keeps_parts else ends  # A share needs only the output.
            network = sweep_interior(
                circuit, f, driven, self._visit, transposed=True, wanted=self._wants, among=unusual
            )
        else:
            network = sweep(circuit, f)
        seen, admittances = terminated_z(network, ends), 1 / Reference.of(network).z0
        # Where a capacitor or an inductor blocks DC, what the solver lets through is round-off.
        seen[1, (f == 0) & (abs(network.s[:, ends[1], ends[0]]) < _ROUND_OFF), ends[0]] = 0
        ports = circuit.ports
        if not self._base and len(ports) == 2:
            return network, seen
        for k, port in enumerate(ports):
            z, conductance = seen[:, :, k], np.maximum(admittances[:, k].real, 0)
            taken = PortNoise(z.real**2 + z.imag**2, z[0] * z[1].conj())
            self._subtract(slice(None), taken.times(admittances[:, k].real))
            if k not in ends:
                kelvin = temperature_of(circuit, port)
                self._add(len(self._models) + k, slice(None), taken.times(conductance * kelvin / T0))
        # What the two driving currents supply, of which the terminations' part has just been subtracted.
        (z11, z12), (z21, z22) = seen[:, :, ends].transpose(0, 2, 1)
        self._subtract(slice(None), PortNoise(-np.array([z11.real, z22.real]), -(z12 + z21.conj()) / 2))
        self.sizes += self._base / T0 * np.abs([z11, z22])
        return network, seen

    def _wants(self, number: int, response: Response) -> bool:
        model = self._models[number]
        return model.may_be_noisy(response) or (self._base > 0 and not is_lossless(response))

    def _visit(
        self, number: int, points: Any, grid: FrequencyBlock, response: Response, v: Any, i: Any
    ) -> None:
        model = self._models[number]
        noise = model.at_ports(grid, response, v, i) if model.may_be_noisy(response) else None
        if noise is not None:
            self._add(number, points, noise)
        if self._base:
            self._subtract(points, dissipation(v, i))

    def _subtract(self, points: Any, dissipated: PortNoise) -> None:
        if self._base:
            own, cross, _ = dissipated.times(self._base / T0)
            self.own[:, points] -= own
            self.cross[points] -= cross
            self.sizes[:, points] += abs(own)

    def _add(self, number: int, points: Any, noise: PortNoise) -> None:
        self.own[:, points] += noise.own
        self.cross[points] += noise.cross
        if noise.left_out is not None:
            self.left_out[number][:, points] = noise.left_out
        if self._keeps_parts:
            self.by_part[number][points] = noise.own[-1]
            if len(self.by_part) * len(self.cross) > 2 * MAX_RESULT_ENTRIES:
                message = f"the parts' shares are past the limit of {2 * MAX_RESULT_ENTRIES:,} numbers"
                raise LimitError(message, "Use fewer points.")

    def settle(self, from_source: FloatArray) -> IntArray:
        """Clears mere round-off, and gives the points at which the subtraction has cost too many digits."""
        if not self._base:
            return np.zeros(0, np.intp)
        is_small = self.own + from_source < _LEAST_DIFFERENCE * self.sizes
        # Behind a stop band, Fmin hangs on the little noise that comes out of the input.
        is_faint = (self.own[0] < _LEAST_DIFFERENCE * self.sizes[0]) & (self.own[1] > 100 * from_source[1])
        is_round_off = abs(self.own) < _ROUND_OFF * self.sizes
        self.own[is_round_off], self.cross[is_round_off.any(axis=0)] = 0, 0
        return np.flatnonzero(is_small[1] | is_faint | (self.own < 0).any(axis=0))

    def warnings(self, f: FloatArray, from_source: FloatArray) -> dict[str, list[Part]]:
        warned = defaultdict(list)
        for model in self._models:
            for warning in model.warnings(f):
                warned[warning].append(model.part)
        for number, left_out in sorted(self.left_out.items()):
            if (left_out > _NOTICEABLE * (self.own + from_source)).any():
                warning = f"it {NO_NOISE_DATA}; temp=0 says that it is meant to be silent"
                warned[warning].append(self._models[number].part)
        return warned


def _prepared(circuit: Circuit, f: ArrayLike | None) -> tuple[Circuit, list[PartNoise], FloatArray]:
    frequencies = frequencies_for(circuit, f, circuit.ports)
    circuit = _with_repeats_resolved(as_solved(circuit, frequencies))
    with collect_warnings():  # The sweep gives them.
        parts, _ = parts_and_ports(circuit)
    models = [noise_model(part, temperature_of(circuit, part), circuit.temperature) for part in parts]
    if all(_is_lossless_passive(model, frequencies) for model in models):
        for model in models:
            model.kelvin = 0.0
    return circuit, models, frequencies


def _is_lossless_passive(model: PartNoise, f: FloatArray) -> bool:
    """One point shows the form of a response. A medium is not asked, as it may be costly."""
    if is_plainly_lossless(model.part.element):
        return True
    if not model.is_thermal or getattr(model.part.element, "medium", None) is not None:
        return False
    return is_lossless(response_of(model.part, FrequencyBlock(f[-1:])))


def _part_by_part(models: Sequence[PartNoise], f: FloatArray, by_part: bool = False) -> _Sum:
    """A sum that subtracts nothing, and leaves the lossless parts to the solver's quick ways."""
    lossy = [PartNoise(model.part, 0.0) if _is_lossless_passive(model, f) else model for model in models]
    return _Sum(lossy, len(f), 0.0, by_part)


def _from_source(source: ComplexArray, seen: ComplexArray) -> FloatArray:
    """The noise that the source at T0 puts on the input and the output."""
    return np.asarray(abs(seen) ** 2 * np.maximum((1 / source).real, 0))


@np.errstate(all="ignore")
def sweep_noise(circuit: Circuit, f: ArrayLike | None, ends: tuple[int, int]) -> CircuitNoise:
    """`ends` are the indices of the input and the output. The other ports are noisy terminations."""
    circuit, models, frequencies = _prepared(circuit, f)
    counts = Counter(model.kelvin for model in models if model.is_thermal)
    base, usual = max(counts.items(), key=lambda pair: pair[1], default=(0.0, 0))
    total = _Sum(models, len(frequencies), base if 2 * usual > len(models) else 0.0)
    network, seen = total.solve(circuit, frequencies, ends)
    source = Reference.of(network).z0[:, ends[0]]
    from_source = _from_source(source, seen[:, :, ends[0]])
    inexact = total.settle(from_source)
    if inexact.size:
        exact = _part_by_part(models, frequencies[inexact])
        with collect_warnings():
            exact.solve(circuit, frequencies[inexact], ends)
        total.own[:, inexact], total.cross[inexact] = exact.own, exact.cross
    np.maximum(total.own, 0, out=total.own)
    warned = total.warnings(frequencies, from_source)
    warn_naming_parts(warned)
    chain = _referred_to_input(total, seen[0, :, ends[0]], seen[1, :, ends[0]], source)
    is_complete = not any(NO_NOISE_DATA in text or text == FITTED_NOISE for text in warned)
    return CircuitNoise(network, chain, total.own[1] / from_source[1], is_complete)


@np.errstate(all="ignore")
def noise_by_part(circuit: Circuit, f: FloatArray, ends: tuple[int, int]) -> dict[str, FloatArray]:
    """What each noisy part adds to the noise temperature, in kelvin; the noisiest first."""
    circuit, models, f = _prepared(circuit, f)
    total = _part_by_part(models, f, by_part=True)
    with collect_warnings():
        network, seen = total.solve(circuit, f, ends)
    names = [*(model.part.name for model in models), *(port.name for port in circuit.ports)]
    # Each point counts alike, however noisy it is.
    weights = {
        k: np.nansum(noise / total.own[1]) for k, noise in sorted(total.by_part.items()) if noise.any()
    }
    to_kelvin = T0 / _from_source(network.z0[:, ends[0]], seen[1, :, ends[0]])
    return {names[k]: total.by_part[k] * to_kelvin for k in sorted(weights, key=lambda k: -weights[k])}


def _with_repeats_resolved(circuit: Circuit) -> Circuit:
    """Bosma's theorem holds for a repetition as a whole if it has only passive parts of one temperature."""
    for whole in circuit.parts:
        if isinstance(whole.element, Repeated):
            kelvin = temperature_of(circuit, whole)
            for part in with_inner_parts([whole]):
                if (
                    temperature_of(circuit, part) != kelvin
                    or not noise_model(part, kelvin, kelvin).is_thermal
                ):
                    return unrolled(circuit)
    return circuit


def known_noise(circuit: Circuit, f: FloatArray) -> ChainNoise | None:
    """From port 1 to port 2, without warnings. None if a part's noise is not known at any of `f`."""
    with collect_warnings():
        found = sweep_noise(circuit, f, (0, 1))
    return found.chain if found.is_complete and np.isfinite(found.excess).any() else None


def terminated_z(network: Network, ends: Sequence[int]) -> ComplexArray:
    """The voltages on some ports for 1 A into each port, in shape (ends, points, ports)."""
    reference = Reference.of(network)
    drive, rows = drive_of(reference), []
    for end in ends:
        row, z0 = network.s[:, end].copy(), reference.z0[:, end]
        row[:, end] += 1 if network.s_def == "traveling" else z0.conj() / z0
        rows.append(row * (0.5 / (drive[:, end, None] * drive)))
    return np.array(rows)


def _referred_to_input(total: _Sum, z11: ComplexArray, z21: ComplexArray, source: ComplexArray) -> ChainNoise:
    """The sources at the input are v = v_in − a·v_out and i = −v_in/source − c·v_out."""
    (at_input, at_output), cross = total.own, total.cross
    y, over = 1 / source, 1 / z21
    a, c = z11 * over, (1 - z11 * y) * over
    determinant = np.maximum(at_input * at_output - abs(cross) ** 2, 0) * abs(over) ** 2
    # The means of v, and of −i, with v_in and with v_out.
    back = cross.conj()
    v_in, v_out = at_input - a * back, cross - a * at_output
    i_in, i_out = y * at_input + c * back, y * cross + c * at_output
    y, c = y.conj(), c.conj()
    correlation = -(v_in * y + v_out * c)
    rn, gn = np.maximum((v_in - v_out * a.conj()).real, 0), np.maximum((i_in * y + i_out * c).real, 0)
    return ChainNoise(rn, correlation, gn, np.sqrt(determinant + correlation.real**2))
