"""The lines of a driven circuit: by which end each is entered, and the way to the load."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from netsim.analysis.waves.profiles import Ends, LineProfile, Stretch, profile_of
from netsim.analysis.waves.results import PartState, part_state
from netsim.analysis.waves.routes import Routes
from netsim.circuit import Circuit, Part
from netsim.elements.base import Element, FrequencyBlock
from netsim.elements.building import element_at
from netsim.elements.lines.uniform import Stub, UniformLine
from netsim.elements.responses import TwoPort
from netsim.errors import ParameterError
from netsim.solver.voltages import solve_state

_ROUND_OFF = 1e-9
_OPAQUE_NEPERS = 20.0


@dataclass(frozen=True, eq=False)
class _Shortened(Element):
    """Stands in for a line that nothing gets through, so that what is behind it keeps its digits."""

    line: UniformLine
    length: float

    def response(self, grid: FrequencyBlock) -> TwoPort:
        return TwoPort.line(self.line.wave(grid), self.length)


class DrivenLines:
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
            item.part.name: part_state(item, 1) for item in solve_state(copy, self._f, self._driven + 1).parts
        }


def _ends(part: PartState, entered: int) -> Ends:
    ends = Ends(part.voltages[0], part.currents[0], part.voltages[1], -part.currents[1])
    return ends.reversed() if entered else ends
