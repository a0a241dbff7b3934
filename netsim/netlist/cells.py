"""The subcircuit instances that `repeat=` cascades, and circuits with their repetitions written out."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from netsim import progress
from netsim.circuit import Circuit
from netsim.constants import ComplexArray, FloatArray
from netsim.elements.base import Element, FrequencyBlock
from netsim.elements.building import sample_of
from netsim.elements.part import Part
from netsim.elements.port import Port
from netsim.elements.repeated import REFERENCE, Assembly, Repeated, part_count, written_out
from netsim.elements.responses import ManyPort
from netsim.errors import LimitError, collect_warnings
from netsim.solver.sweep import sweep


@dataclass(frozen=True, eq=False)
class Cell(Assembly):
    """One instance of a subcircuit, solved by itself."""

    kind = "subcircuit"

    parts: tuple[Part, ...]
    terminals: tuple[str, ...]

    @property
    def port_count(self) -> int:
        return len(self.terminals)

    @property
    def amplifies(self) -> bool:  # type: ignore[override]
        return any(sample_of(part.element).amplifies for part in self.parts)

    @functools.cached_property
    def _circuit(self) -> Circuit:
        # No name in a netlist has a blank.
        ports = [Part(f"pin {node}", Port(z0=REFERENCE), (node,)) for node in self.terminals]
        circuit = Circuit()
        circuit._parts = {part.name.casefold(): part for part in (*ports, *self.parts)}
        return circuit

    def s(self, f: FloatArray) -> ComplexArray:
        with collect_warnings(), progress.listening(None):
            return np.asarray(sweep(self._circuit, f).s)

    def response(self, grid: FrequencyBlock) -> ManyPort:
        return ManyPort.from_s(self.s(grid.f), REFERENCE)

    def validity_warnings(self, f: FloatArray) -> list[str]:
        found = [warning for part in self.parts for warning in part.element.validity_warnings(f)]
        return list(dict.fromkeys(found))

    def with_elements(self, elements: Mapping[str, Element]) -> Cell:
        """With those parts changed whose names in lower case are in `elements`."""
        if not any(part.name.casefold() in elements for part in self.parts):
            return self
        parts = (
            part._replace(element=elements.get(part.name.casefold(), part.element)) for part in self.parts
        )
        return Cell(tuple(parts), self.terminals)


def unrolled(circuit: Circuit, most_parts: int = 100_000) -> Circuit:
    """The circuit with each cell of a `repeat=` as parts of their own, named as in `X1[3].R1`.

    It has no parameters. A circuit without repetitions is returned as it is.
    """
    parts = circuit.parts
    repeats = [part for part in parts if isinstance(part.element, Repeated)]
    if not repeats:
        return circuit
    if sum(map(part_count, repeats)) > most_parts:
        largest = max(repeats, key=part_count)
        message = (
            f"this needs each cell of {largest.name} as parts of its own, past the limit of {most_parts:,}"
        )
        raise LimitError(message, "Lower its repeat=.", largest.location)
    flat = Circuit(circuit.name, circuit.f)
    flat.temperature, flat.pairs, flat._full_wave = circuit.temperature, circuit.pairs, circuit._full_wave
    for whole in parts:
        for original, part in written_out(whole):
            flat._parts[part.name.casefold()] = part
            if original in circuit._temperatures:
                flat._temperatures[part.name.casefold()] = circuit._temperatures[original]
    return flat
