"""What `waves` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from netsim.analysis.waves.profiles import LineProfile, format_phasor
from netsim.circuit import terminal_pairs
from netsim.errors import ParameterError
from netsim.files import PathLike
from netsim.formats.tables import write_csv
from netsim.formatting import format_ohms, hertz
from netsim.solver.voltages import Terminals
from netsim.summary import Summarised, Summary, Table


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


def part_state(item: Terminals, scale: complex) -> PartState:
    v, i = item.voltages * scale, item.currents * scale
    power = float((v * i.conj()).real.sum())
    return PartState(item.part.kind, terminal_pairs(item.part), tuple(v.tolist()), tuple(i.tolist()), power)
