"""Solves the branches of a circuit by a tape, and by further tapes where the first loses digits."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from netsim.constants import BoolArray, ComplexArray
from netsim.memory import collector_paused
from netsim.network.references import Reference
from netsim.solver.families import Family
from netsim.solver.kernel import calls
from netsim.solver.kernel.loading import kernel
from netsim.solver.nodal.assembly import NodalAssembly
from netsim.solver.nodal.elimination import Eliminated, eliminate
from netsim.solver.nodal.stamps import Stamps
from netsim.solver.nodal.tape import Tape, plan_tape
from netsim.solver.wiring import NodePair

# Past this many updates a point, numpy's lists of targets are too large, and SuperLU is the better tool.
_MOST_UPDATES_IN_NUMPY = 30_000_000
# Fewer points than this are solved one by one in less time than a new tape takes to plan.
_FEWEST_FOR_A_TAPE = 6
# Where among the points the pivots are chosen. Not in the middle, where a design has its exact resonances.
_FIRST_PROBE, _LATER_PROBES = 0.46, (0.55, 0.3, 0.8)


class NodalSolver:
    """Works on arrays alone: a point is any set of values of the branches, and need not be a frequency."""

    def __init__(self, ports: Sequence[NodePair]) -> None:
        self._ports = ports
        self._last: tuple[object, Tape | None] = None, None

    def solve(
        self,
        families: Sequence[Family],
        terminations: Reference,
        s: ComplexArray,
        worth_retrying: BoolArray,
        scratch: calls.Scratch,
    ) -> BoolArray:
        """Fills in `s`, and gives the points at which it cannot be trusted."""
        assembly, tape = self.prepare(families, terminations, len(s))
        inexact = ~run_tape(tape, assembly.stamps, s, scratch).trusted
        for share in _LATER_PROBES:
            points = np.flatnonzero(inexact & worth_retrying)
            if len(points) < _FEWEST_FOR_A_TAPE:
                break
            probe, there = int(share * len(points)), [family.at(points) for family in families]
            stamps = NodalAssembly(there, self._ports, terminations.at(points), [probe], careful=True).stamps
            found = s[points]
            with collector_paused():
                trusted = run_tape(plan_tape(stamps, probe), stamps, found, scratch).trusted
            s[points], inexact[points] = found, ~trusted
            if not trusted.any():
                break
        return inexact

    @collector_paused()
    def prepare(
        self, families: Sequence[Family], terminations: Reference, points: int, merge: bool = True
    ) -> tuple[NodalAssembly, Tape | None]:
        """The tape is kept for as long as the stamps have the same structure."""
        probe = int(_FIRST_PROBE * points)
        assembly = NodalAssembly(families, self._ports, terminations, [0, probe, points - 1], merge=merge)
        structure, (known, tape) = assembly.stamps.structure(), self._last
        if structure != known or tape is None:
            tape = plan_tape(assembly.stamps, probe)
            self._last = structure, tape
        return assembly, tape


def run_tape(
    tape: Tape | None, stamps: Stamps, s: ComplexArray, scratch: calls.Scratch, keep: bool = False
) -> Eliminated:
    compiled = kernel()
    if tape is not None and compiled is not None:
        return calls.eliminate(compiled, tape, tape.values(stamps), s, keep, scratch)
    if tape is not None and tape.updates <= _MOST_UPDATES_IN_NUMPY:
        return eliminate(tape, tape.values(stamps), s, keep)
    unknown = np.full(len(s), np.inf)
    return Eliminated(unknown, unknown, None)
