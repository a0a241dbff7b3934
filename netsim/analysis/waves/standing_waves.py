"""The inside of a circuit at one frequency: voltages, currents, power, and the waves on its lines."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from netsim import units
from netsim.analysis.alignment import port_indices
from netsim.analysis.calculator.line import one_frequency
from netsim.analysis.inputs import as_circuit
from netsim.analysis.waves.profiles import Ends, LineProfile, Stretch, format_phasor, profile_of
from netsim.analysis.waves.routes import Routes
from netsim.analysis.waves.slotted import slotted_line
from netsim.analysis.waves.trapped_modes import definite_state
from netsim.circuit import Circuit, Part, terminal_pairs
from netsim.elements.base import Element, FrequencyBlock
from netsim.elements.building import element_at, sample_of
from netsim.elements.lines.uniform import Stub, UniformLine
from netsim.elements.responses import TwoPort
from netsim.errors import ParameterError, warn
from netsim.files import PathLike
from netsim.formats.tables import write_csv
from netsim.formatting import format_ohms, hertz
from netsim.solver.voltages import Terminals, solve_state
from netsim.summary import Summarised, Summary, Table

__all__ = ["PartState", "PowerBalance", "Waves", "slotted_line", "waves"]

_ROUND_OFF = 1e-9
_OPAQUE_NEPERS = 20.0


@dataclass(frozen=True)
class PartState:
    """One voltage and current for each pair of terminals. A current flows in at the pair's first node."""

    kind: str
    terminals: tuple[tuple[str, str], ...]
    voltages: tuple[complex, ...]
    currents: tuple[complex, ...]
    power: float
    """Taken in, in watts: negative for an active part and for the driven port."""


@dataclass(frozen=True)
class PowerBalance:
    """In watts: incident = reflected + dissipated + delivered + residual."""

    incident: float
    reflected: float
    dissipated: float
    delivered: float
    """To the other ports."""
    residual: float
    radiated: float = 0.0
    """The part of `dissipated` that leaves full-wave copper, into space or along the board."""


@dataclass(frozen=True, eq=False)
class Waves(Summarised):
    """Phasors are rms, with the driving source at phase 0."""

    name: str
    at_hz: float
    port: int
    z0: complex
    """Of the driven port."""
    input_impedance: complex
    power: PowerBalance
    nodes: Mapping[str, complex]
    parts: Mapping[str, PartState]
    lines: Mapping[str, LineProfile]
    path: tuple[str, ...]
    """The lines from the driven port to the main load, or to the part that was asked for."""
    copper: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The netlist's parts in each piece of full-wave copper, which is one of `parts`."""

    def write_csv(self, path: PathLike) -> None:
        """A row for each point of each line."""
        lines = list(self.lines.values())
        if not lines:
            raise ParameterError("the circuit has no line to tabulate", "--json lists its nodes and parts.")
        columns = {
            "line": [line.name for line in lines for _ in line.z],
            "z_m": np.concatenate([line.z for line in lines]),
        }
        for name in ("voltage", "current", "gamma", "impedance"):
            blocks = [(getattr(line, name), np.full(len(line.z), complex(np.nan, np.nan))) for line in lines]
            values = np.concatenate([empty if block is None else block for block, empty in blocks])
            columns |= {f"{name}_re": values.real, f"{name}_im": values.imag}
        write_csv(path, list(columns), list(columns.values()))

    def _summary(self) -> Summary:
        power = self.power
        # What is this small beside the drive is round-off; --json has every digit.
        floor = 1e-13 * max(power.incident, *(abs(part.power) for part in self.parts.values()))
        least_volts = 1e-14 * max(map(abs, self.nodes.values()))

        def watts(value: float) -> str:
            return f"{value if abs(value) > floor else 0:.6g}"

        at = hertz(self.at_hz)
        yield f"{self.name} at {at}: port {self.port} sees {format_ohms(self.input_impedance, 6)}"
        yield (
            f"{watts(power.incident)} W incident = {watts(power.reflected)} reflected + {watts(power.dissipated)} "
            f"dissipated + {watts(power.delivered)} to other ports (residual {abs(power.residual):.1g})"
        )
        if self.copper:
            yield f"{power.radiated:.3g} W of what is dissipated is radiated"
        for name, inner in self.copper.items():
            yield f"{name} stands for the copper of {', '.join(inner)}; netsim currents shows the inside of it"
        yield ""
        nodes = [
            [name, format_phasor(volts, least_volts)] for name, volts in self.nodes.items() if name != "0"
        ]
        yield Table(nodes, ["node", "voltage (V rms)"])
        rows = []
        for name, part in self.parts.items():
            for n, (pair, current) in enumerate(zip(part.terminals, part.currents, strict=True)):
                own = ["", "", ""] if n else [name, part.kind, watts(part.power)]
                rows.append([*own, pair[0], format_phasor(current, least_volts / abs(self.z0))])
        yield ""
        yield Table(rows, ["part", "kind", "power in (W)", "from node", "current (A rms)"])
        for line in self.lines.values():
            yield ""
            yield from line._summary()


def waves(
    source: PathLike | Circuit,
    at: float | str,
    *,
    port: int = 1,
    power: float | str = 1.0,
    to: str | None = None,
    params: Mapping[str, Any] | None = None,
    dialect: str | None = None,
    fullwave: bool = False,
) -> Waves:
    r"""Drives one port at one frequency, and finds the voltages, currents and powers inside the circuit.

    Args:
        source: The path of a netlist, or a `Circuit`.
        at: The frequency, in Hz or as text.
        port: The driven port, from 1. The others are ended in their own impedances.
        power: The source's available power, in watts or as text such as "100W" or "50dBm".
        to: The part at which the result's `path` ends. By default the port or load that takes the most power.
        params: Other values for the netlist's `.param`s, by name: SI numbers (degrees for an angle) or text.
        dialect: "native", "spice" or "qucs", for a netlist whose language is not recognised by itself.
        fullwave: Whether to solve each piece of microstrip as a whole, by the full-wave solver. A piece is then
            one part, with values at its terminals; `currents` shows its inside.

    Returns:
        The rms phasors at each node and part and along each line, and the balance of power.

    Example:
        >>> feeder = netsim.loads("port P1 a\nline T a b z0=50 delay=1ns\nload ANT b z=150")
        >>> inside = netsim.waves(feeder, "1GHz")
        >>> print(round(inside.lines["T"].vswr, 6), round(inside.parts["ANT"].power, 6))  # 1 W * (1 - 0.5**2)
        3.0 0.75
    """
    f, watts = one_frequency(at), units.watts(power)
    if not 1e-100 < watts < 1e100:
        raise ParameterError(
            f"the power cannot be {watts:g} W", "Give it in watts, or write a level like -10dBm."
        )
    circuit = as_circuit(source, params, dialect)
    target = None if to is None else circuit[str(to)].name
    (driven,) = port_indices([port], len(circuit.ports)) if circuit.ports else (0,)
    copper, radiated = dict[str, tuple[str, ...]](), 0.0
    if fullwave:
        circuit, copper, radiated = _solved_copper(circuit, f, driven)
        target = next((name for name, inner in copper.items() if target in inner), target)
    state = (solve_state if fullwave else definite_state)(circuit, f, driven + 1)
    fed, z0 = state.ports[driven], complex(state.z0[driven])
    scale, incident = _drive(fed, z0, watts)
    parts = {item.part.name: _part_state(item, scale) for item in [*state.ports, *state.parts]}
    lines, path = _Lines(circuit, f, driven, parts).profiles(target)
    v, i = parts[fed.part.name].voltages[0], -parts[fed.part.name].currents[0]
    # From the wave itself, and not as what is left over, so that the balance is a real check.
    reflected = abs(v - z0.conjugate() * i) ** 2 / (4 * z0.real) if incident else 0.0
    incident = incident or (v * i.conjugate()).real
    dissipated = math.fsum(parts[item.part.name].power for item in state.parts)
    delivered = math.fsum(parts[item.part.name].power for item in state.ports if item is not fed)
    residual = incident - reflected - dissipated - delivered
    return Waves(
        name=circuit.name,
        at_hz=f,
        port=driven + 1,
        z0=z0,
        input_impedance=v / i if abs(z0 * i) > 1e-15 * abs(v) else complex(math.inf),
        power=PowerBalance(incident, reflected, dissipated, delivered, residual, radiated * incident),
        nodes={node: volts * scale for node, volts in state.node_voltages.items()},
        parts=parts,
        lines=lines,
        path=path,
        copper=copper,
    )


def _solved_copper(
    circuit: Circuit, f: float, driven: int
) -> tuple[Circuit, dict[str, tuple[str, ...]], float]:
    """The circuit, the parts in each piece, and the share of the power that is radiated."""
    from netsim.analysis.fullwave.parts import with_copper_solved_at
    from netsim.analysis.fullwave.report import copper_in, radiated_shares

    solved = with_copper_solved_at(circuit, f)
    pieces = {part.name: tuple(inner.name for inner in x.piece.parts) for part, x in copper_in(solved)}
    return solved, pieces, float(radiated_shares(solved, np.array([f]))[0, :, driven].sum())


def _drive(port: Terminals, z0: complex, watts: float) -> tuple[complex, float]:
    """The factor that gives the source this available power and phase 0; and that power, if it has one."""
    emf = complex(port.voltages[0] - z0 * port.currents[0])
    guide = getattr(sample_of(port.part.element), "medium", None)
    if guide is not None and z0.real < abs(z0.imag) / 2:
        warn(
            f"{port.part.name} is below cutoff, where a wave alone carries no power; "
            f"it is driven with |V·I| = {watts:g} VA, and what enters counts as incident",
            port.part.location,
        )
        return 2 * math.sqrt(watts * abs(z0)) / emf, 0.0
    return 2 * math.sqrt(watts * z0.real) / emf, watts


def _part_state(item: Terminals, scale: complex) -> PartState:
    v, i = item.voltages * scale, item.currents * scale
    power = float((v * i.conj()).real.sum())
    return PartState(item.part.kind, terminal_pairs(item.part), tuple(v.tolist()), tuple(i.tolist()), power)


@dataclass(frozen=True, eq=False)
class _Shortened(Element):
    """Stands in for a line that nothing gets through, so that what is behind it keeps its digits."""

    line: UniformLine
    length: float

    def response(self, grid: FrequencyBlock) -> TwoPort:
        return TwoPort.line(self.line.wave(grid), self.length)


class _Lines:
    def __init__(self, circuit: Circuit, f: float, driven: int, parts: Mapping[str, PartState]) -> None:
        self._circuit, self._f, self._driven, self._parts = circuit, f, driven, parts
        everything, grid = circuit.parts, FrequencyBlock(np.array([f]))
        elements = {part.name: element_at(part.element, f) for part in everything}
        self._elements = {name: item for name, item in elements.items() if isinstance(item, UniformLine)}
        self._stretches = {
            name: Stretch.of(line.wave(grid), float(line.length)) for name, line in self._elements.items()
        }
        self._port: Part = circuit.ports[driven]
        self._routes = Routes(everything, self._port, {k: s.length for k, s in self._stretches.items()})

    def profiles(self, target: str | None) -> tuple[dict[str, LineProfile], tuple[str, ...]]:
        if target is not None and not self._routes.reaches(target):
            raise ParameterError(f"nothing joins {target} to {self._port.name}", "Name another part.")
        path = dict(self._routes.lines_to(target or self._main_load()))
        return {name: self._profile(name, path.get(name)) for name in self._elements}, tuple(path)

    def _main_load(self) -> str:
        reached = [name for name in self._parts if self._routes.reaches(name)]
        loads = [n for n in reached if self._parts[n].kind in ("port", "load") and n != self._port.name]
        level = max(abs(part.power) for part in self._parts.values()) or 1.0

        def rank(name: str) -> tuple[float, float]:
            own = self._stretches[name].length if name in self._stretches else 0.0
            distance = self._routes.offset(name, self._routes.nearer_end(name)) + own
            return round(abs(self._parts[name].power) / level, 9) if loads else 0.0, distance

        return max(loads or reached, key=rank)

    def _profile(self, name: str, entered: int | None) -> LineProfile:
        element, line, part = self._elements[name], self._stretches[name], self._parts[name]
        if isinstance(element, Stub):
            entered, far = 0, element.end
            ends = line.stub_ends(part.voltages[0], part.currents[0], far == "open")
            log = (0j if far == "open" else 1j * math.pi) if line.has_impedance else None
        else:
            entered = self._entered_end(name) if entered is None else entered
            far, ends = part.terminals[1 - entered][0], _ends(part, entered)
            log = line.log_reflection(ends)
            if ends.has_underflowed and name in self._lit:
                log = self._clipped(line).log_reflection(_ends(self._lit[name], entered))
        travels = self._f > (element.medium.cutoff if element.medium else 0) and line.gamma.imag > 0
        names = name, part.terminals[entered][0], far
        return profile_of(names, self._routes.offset(name, entered), line, travels, ends, log)

    def _entered_end(self, name: str) -> int:
        """The end nearer the driven port; but in a loop, the end by which power comes in."""
        part = self._parts[name]
        flows = [v * i.conjugate() for v, i in zip(part.voltages, part.currents, strict=True)]
        onwards = (flows[0] - flows[1]).real
        if self._routes.is_in_a_loop(name) and abs(onwards) > _ROUND_OFF * sum(map(abs, flows)):
            return int(onwards < 0)
        return self._routes.nearer_end(name)

    @staticmethod
    def _clipped(line: Stretch) -> Stretch:
        return line._replace(length=line.length * _OPAQUE_NEPERS / max(line.nepers, _OPAQUE_NEPERS))

    @functools.cached_property
    def _lit(self) -> dict[str, PartState]:
        """The state with opaque lines cut short. Reflections stay the same, and voltages do not underflow."""
        opaque = [
            name
            for name, line in self._stretches.items()
            if line.nepers > _OPAQUE_NEPERS and not isinstance(self._elements[name], Stub)
        ]
        if not opaque:
            return {}
        copy = self._circuit.with_params({})
        for name in opaque:
            short = _Shortened(self._elements[name], self._clipped(self._stretches[name]).length)
            copy.graph.nodes["part", name.casefold()]["element"] = short
        return {
            item.part.name: _part_state(item, 1)
            for item in solve_state(copy, self._f, self._driven + 1).parts
        }


def _ends(part: PartState, entered: int) -> Ends:
    ends = Ends(part.voltages[0], part.currents[0], part.voltages[1], -part.currents[1])
    return ends.reversed() if entered else ends
