"""Solving the unreduced circuit at the points that the fast path gave up on, and taking limits where it must."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from netsim.circuit import Part, response_of
from netsim.constants import BoolArray, ComplexArray, FloatArray
from netsim.elements.base import FrequencyBlock
from netsim.elements.building import sample_of
from netsim.elements.responses import ManyPort
from netsim.errors import SolverError
from netsim.formatting import hertz
from netsim.network.references import Reference
from netsim.solver.pivoted import LEAST_LEAK, USUAL_LEAK, PivotedSolution, PivotedSystem
from netsim.solver.terminations import s_from_impedances

_STEPS_FROM_DC = (1e-7, 1e-4, 1e-1, 1e2)
_RELATIVE_STEP = 1e-8
# Not whole multiples, whose round-off would be alike and pass unseen.
_OFFSETS = np.sqrt([1, 5, 13])
# The second is for loops of wires and transformers, which stay singular at every frequency.
_LEAKS = LEAST_LEAK, 1e-15
_STRAIGHT, _MOST_BEND = 1e-10, 1e-5


def solve_fallback(
    system: PivotedSystem, parts: Sequence[Part], grid: FrequencyBlock, terminations: Reference
) -> PivotedSolution:
    solution = system.solve(_equations(parts, grid), terminations, len(grid.f), USUAL_LEAK)
    drifts = may_drift(solution, parts, grid.f)
    for point in np.flatnonzero(~solution.settled | drifts):
        one, f = slice(point, point + 1), float(grid.f[point])
        found = _limit(system, parts, f, terminations.at(one)) if drifts[point] else None
        if found is None:
            # An amplifier sees voltages that carry no power, such as that between two tiny capacitors.
            found = system.solve(_equations(parts, grid.part(one)), terminations.at(one), 1, LEAST_LEAK)
        if not found.settled.all():
            found = _limit(system, parts, f, terminations.at(one))
        if found is None:
            raise SolverError(
                f"the circuit has no single finite solution at {hertz(f)}",
                "Look for a controlled source whose input floats, or a loop that oscillates.",
            )
        solution.voltages[one], solution.currents[one] = found.voltages, found.currents
    return solution


def may_drift(solution: PivotedSolution, parts: Sequence[Part], f: FloatArray) -> BoolArray:
    """With gain, a floating node can charge without bound as f falls, so that the limit is no solution at DC."""
    return np.asarray(solution.singular & (f == 0) & any(sample_of(x.element).amplifies for x in parts))


def _limit(
    system: PivotedSystem, parts: Sequence[Part], f: float, terminations: Reference
) -> PivotedSolution | None:
    """What the solution tends to as the frequency falls to `f`."""
    best, least_bend = None, _MOST_BEND
    for step, leak in itertools.product((f * _RELATIVE_STEP,) if f else _STEPS_FROM_DC, _LEAKS):
        near = system.solve(_equations(parts, FrequencyBlock(f + step * _OFFSETS)), terminations, 3, leak)
        s = s_from_impedances(terminations, system.port_voltages(near.voltages))
        # Round-off, too long a step and a pole all show as a departure from a straight line.
        bend = abs(s[0] + (s[1] - s[0]) * (_OFFSETS[2] - 1) / (_OFFSETS[1] - 1) - s[2]).max() / (
            1 + abs(s[0]).max()
        )
        if near.settled.all() and bend < least_bend:
            best = near._replace(voltages=_extrapolated(near.voltages), currents=_extrapolated(near.currents))
            least_bend = bend
        if least_bend < _STRAIGHT:
            break
    return best


def _extrapolated(values: ComplexArray) -> ComplexArray:
    return np.asarray(values[:1] - (values[1:2] - values[:1]) / (_OFFSETS[1] - 1))


def _equations(parts: Sequence[Part], grid: FrequencyBlock) -> list[ManyPort]:
    equations = [response_of(part, grid).equations() for part in parts]
    for part, (on_v, on_u) in zip(parts, equations, strict=True):
        finite = np.isfinite(on_v + on_u).all(axis=(1, 2))
        if not finite.all():
            at = hertz(grid.f[np.argmin(finite)])
            raise SolverError(
                f"{part.name} has no finite value at {at}", "Check its values and units.", part.location
            )
    return equations
