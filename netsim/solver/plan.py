"""Everything about solving a circuit that depends on its connections alone, and solving a block with it."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from netsim.circuit import Part
from netsim.constants import BoolArray, ComplexArray, IntArray
from netsim.elements.base import FrequencyBlock
from netsim.memory import keep_freed_arrays
from netsim.network.references import Reference
from netsim.progress import Advance
from netsim.solver.cascading import Cascader
from netsim.solver.evaluation import Evaluation, PartResponse
from netsim.solver.fallback import solve_fallback
from netsim.solver.families import Family
from netsim.solver.kernel import calls
from netsim.solver.kernel.loading import kernel
from netsim.solver.nodal.solving import NodalSolver
from netsim.solver.pivoted import USUAL_LEAK, PivotedSystem
from netsim.solver.reduction import reduce
from netsim.solver.terminations import impedance_level, resistances, s_from_impedances, terminate
from netsim.solver.wiring import wire

# Long enough to hide Python's overhead, short enough for a cascade to stay in the processor's cache.
_LONGEST_BLOCK = 6000
_BLOCK_BYTES = 200_000_000


def connections(parts: Sequence[Part], ports: Sequence[Part]) -> object:
    """What a plan depends on."""
    return [(part.nodes, part.element.port_count) for part in parts], [port.nodes for port in ports]


class Plan:
    def __init__(self, parts: Sequence[Part], ports: Sequence[Part]) -> None:
        keep_freed_arrays()
        self.wiring = wire(parts, ports)
        self.reduction = reduce(self.wiring)
        self.nodal = NodalSolver(self.wiring.ports)
        of_branches = sum([len(branch.pairs) ** 2 + 2 for branch in self.reduction.branches])
        of_cascades = sum([6 if cascade.end is None else 2 for cascade in self.reduction.cascades])
        self._arrays = of_cascades + of_branches + 3 * len(ports) ** 2

    def most_points(self, more_arrays: int = 0) -> int:
        """That can be solved at once in a bounded memory."""
        return max(1, _BLOCK_BYTES // (16 * (self._arrays + more_arrays)))

    def blocks(self, points: int, more_arrays: int = 0) -> list[slice]:
        longest = min(_LONGEST_BLOCK, self.most_points(more_arrays))
        # In whole vectors for two threads, since the kernel takes as long for a part of one.
        unit = 2 * calls.WIDEST_VECTOR if longest >= 2 * calls.WIDEST_VECTOR else 1
        count = -(-points // (longest - longest % unit))
        edges = calls.even_edges(points, count, unit)
        return [slice(start, stop) for start, stop in itertools.pairwise(edges)]

    @functools.cached_property
    def unreduced(self) -> PivotedSystem:
        pairs = [np.array([branch.pairs], np.intp) for branch in self.wiring.branches]
        return PivotedSystem(pairs, self.wiring.ports)

    def solve(
        self,
        evaluation: Evaluation,
        part_response: PartResponse,
        grid: FrequencyBlock,
        terminations: Reference,
        s: ComplexArray,
        solved: Advance,
    ) -> None:
        """Fills in S on one block, and counts the points to `solved`.

        Each point takes the quickest way that keeps its digits.
        """
        unsolved = self.solve_reduced(evaluation, part_response, grid, terminations, s, solved)
        if unsolved.any():
            for batch in batches(unsolved, self.unreduced.batch):
                ends = terminations.at(batch)
                solution = solve_fallback(self.unreduced, evaluation.parts, grid.part(batch), ends)
                s[batch] = s_from_impedances(ends, self.unreduced.port_voltages(solution.voltages))
                solved(len(batch))

    def solve_reduced(
        self,
        evaluation: Evaluation,
        part_response: PartResponse,
        grid: FrequencyBlock,
        terminations: Reference,
        s: ComplexArray,
        solved: Advance,
    ) -> BoolArray:
        """As `solve`, but gives back the points that need the unreduced parts."""
        cascader = Cascader(len(grid.f), impedance_level(terminations))
        if self.reduction.is_whole:
            run, compiled, ohms = evaluation.as_one_run(), kernel(), resistances(terminations)
            if run is not None and compiled and ohms:
                calls.cascade_between(compiled, run, grid.f, ohms, s)
            else:
                terminate(terminations, evaluation.whole(grid, part_response, cascader), s)
            unsolved = cascader.doubtful | not_finite(s)
            solved(len(s) - int(unsolved.sum()))
        else:
            families = evaluation.families(grid, part_response, cascader)
            # DC may need a limit, which only the unreduced parts can give.
            reducible = ~cascader.doubtful & (grid.f != 0)
            unsolved = self.nodal.solve(families, terminations, s, reducible, evaluation.scratch)
            unsolved |= cascader.doubtful | not_finite(s)
            solved(len(s) - int(unsolved.sum()))
            for points in self._pivot(s, unsolved & reducible, families, terminations):
                unsolved[points] = False
                solved(len(points))
        return unsolved

    def _pivot(
        self, s: ComplexArray, wanted: BoolArray, families: Sequence[Family], terminations: Reference
    ) -> Iterator[IntArray]:
        """Fills in S by pivoting on the reduced branches, and yields the points that this settles."""
        if not wanted.any():
            return
        system = PivotedSystem([family.pairs for family in families], self.wiring.ports)
        for batch in batches(wanted, system.batch):
            equations = [family.at(batch).equations() for family in families]
            finite = np.ones(len(batch), bool)
            for on_v, on_u in equations:
                finite &= np.isfinite(on_v + on_u).all(axis=(0, 2, 3))
            if not finite.any():
                continue
            if not finite.all():
                batch = batch[finite]
                equations = [family.at(batch).equations() for family in families]
            ends = terminations.at(batch)
            solution = system.solve(equations, ends, len(batch), USUAL_LEAK)
            s[batch] = s_from_impedances(ends, system.port_voltages(solution.voltages))
            yield batch[solution.settled & ~not_finite(s[batch])]


def not_finite(s: ComplexArray) -> BoolArray:
    if np.isfinite(s.ravel().view(float)).all():
        return np.zeros(len(s), bool)
    return np.asarray(~np.isfinite(s).all(axis=(1, 2)))


def batches(wanted: BoolArray, size: int) -> Iterator[IntArray]:
    points = np.flatnonzero(wanted)
    return (points[start : start + size] for start in range(0, len(points), size))
