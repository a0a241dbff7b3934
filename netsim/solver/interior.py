"""A sweep that also gives the voltages and currents at each part, in the circuit or in its transpose."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from netsim import progress
from netsim.circuit import Circuit, Part, response_of
from netsim.constants import BoolArray, ComplexArray, IntArray
from netsim.elements.base import Element, FrequencyBlock
from netsim.elements.building import sample_of
from netsim.elements.responses import ODD_IMPEDANCE, ManyPort, Response, TwoPort
from netsim.network.references import Reference
from netsim.solver.cascading import Cascader
from netsim.solver.evaluation import Evaluation
from netsim.solver.fallback import solve_fallback
from netsim.solver.families import Family, mapped
from netsim.solver.nodal.assembly import port_couplings
from netsim.solver.nodal.elimination import substitute
from netsim.solver.nodal.solving import run_tape
from netsim.solver.plan import Plan, batches, not_finite
from netsim.solver.sweep import finished, plan_for, prepared
from netsim.solver.terminations import impedance_level, s_from_impedances, terminate, terminations_of
from netsim.solver.unfolding import PieceState, Unfolding, folded_around, with_holders

if TYPE_CHECKING:
    from skrf import Network

Visit = Callable[[int, Any, FrequencyBlock, Response, ComplexArray, ComplexArray], None]
Wanted = Callable[[int, Response], bool]
_PartState = tuple[int, Response, ComplexArray, ComplexArray]


def sweep_interior(
    circuit: Circuit,
    f: ArrayLike | None,
    driven: Sequence[int],
    visit: Visit,
    *,
    transposed: bool,
    wanted: Wanted,
    among: Collection[int] | None = None,
) -> Network:
    """Gives what `sweep` gives, and calls `visit(number, points, grid, response, v, i)` for each wanted part.

    `number` counts the parts without the ports, and `points`, a slice or an array, picks the frequencies of
    `grid` from `f`; each comes once. v and i have the shape (terminal pairs, driven, points). They are the
    voltages and inward currents when 1 A is pushed into each of the ports `driven`, which count from 0, with all
    ports terminated. If `transposed`, they are those of the circuit whose every part is transposed: the adjoint
    solution, which tells how a source in a part reaches the ports. `response` is never transposed.

    `wanted` is asked only of the parts `among`, if that is given. The others then cost no more than in a sweep.
    """
    circuit, parts, ports, frequencies = prepared(circuit, f)
    plan, whole = plan_for(circuit, parts, ports), FrequencyBlock(frequencies)
    among = set(range(len(parts)) if among is None else among)
    interior = _Interior(plan, parts, frequencies.max(), list(driven), transposed, wanted, among)
    s = np.empty((len(whole.f), len(ports), len(ports)), complex)
    with np.errstate(all="ignore"), progress.task("Sweeping", len(s)) as advance:
        terminations = terminations_of(ports, whole)
        for block in plan.blocks(len(s), more_arrays=(12 + 4 * len(driven)) * len(among)):
            grid = whole.part(block)
            hard, found = interior.fast(grid, terminations.at(block), s[block])
            easy = np.flatnonzero(~hard)
            if len(easy) == len(hard):
                for number, response, v, i in found:
                    visit(number, block, grid, response, v, i)
            elif len(easy):
                grid = grid.part(easy)
                for number, response, v, i in found:
                    visit(number, block.start + easy, grid, _at(response, easy), v[..., easy], i[..., easy])
            advance(len(easy))
            for batch in batches(hard, plan.unreduced.batch) if hard.any() else ():
                points = block.start + batch
                grid = whole.part(points)
                s[points], found = interior.pivoted(grid, terminations.at(points))
                for number, response, v, i in found:
                    visit(number, points, grid, response, v, i)
                advance(len(points))
    return finished(circuit, parts, ports, whole.f, s, terminations)


class _Interior:
    def __init__(
        self,
        plan: Plan,
        parts: Sequence[Part],
        highest_f: float,
        driven: list[int],
        transposed: bool,
        wanted: Wanted,
        among: set[int],
    ) -> None:
        self._plan = plan
        self._parts, self._driven, self._transposed = parts, driven, transposed
        self._wanted, self._among = wanted, among
        self._reduction = folded_around(plan.reduction, plan.wiring.branches, among)
        opened = with_holders(self._reduction, len(parts), among)
        self._evaluation = Evaluation(parts, self._reduction, highest_f, opened)

    def fast(
        self, grid: FrequencyBlock, terminations: Reference, s: ComplexArray
    ) -> tuple[BoolArray, Iterator[_PartState]]:
        """Fills in `s`. Gives the points at which nothing can be trusted, and the parts' states."""
        parts, reduction, responses = self._parts, self._reduction, self._evaluation.kept
        cascader = Cascader(len(s), impedance_level(terminations))

        def respond(number: int) -> Response:
            return response_of(parts[number], grid)

        responses.clear()
        if reduction.is_whole:
            terminate(terminations, self._evaluation.whole(grid, respond, cascader), s)
        else:
            families = self._evaluation.families(grid, respond, cascader)
        responses |= {number: respond(number) for number in self._among - responses.keys()}
        left = {number for number in self._among if self._wanted(number, responses[number])}
        needed = with_holders(reduction, len(parts), left)
        unfolding = Unfolding(
            self._plan.wiring.branches, reduction.cascades, responses, needed, self._transposed
        )
        hard, last = cascader.doubtful, len(parts) + len(reduction.cascades) - 1
        if reduction.is_whole:
            pushed = np.equal.outer(range(s.shape[1]), self._driven)[:, :, None] * np.ones(len(s))
            sources = [(z, z * amperes) for z, amperes in zip(terminations.z0.T, pushed, strict=True)]
            states = unfolding.links_of(last, sources) if last in needed else []
        else:
            trusted, states = self._branches(families, needed, terminations, s)
            hard |= ~trusted

        def found() -> Iterator[_PartState]:
            for number, v, u in unfolding.parts_in(states):
                left.remove(number)
                yield number, responses[number], v, -1j * u
            # Those with both ends on one node, which the reduction leaves out.
            for number in sorted(left):
                v, i = np.zeros((2, parts[number].element.port_count, len(self._driven), len(s)), complex)
                yield number, responses[number], v, i

        return hard | not_finite(s), found()

    def _branches(
        self, families: Sequence[Family], needed: set[int], terminations: Reference, s: ComplexArray
    ) -> tuple[BoolArray, list[PieceState]]:
        assembly, tape = self._plan.nodal.prepare(families, terminations, len(s), merge=False)
        stamps, ohms = assembly.stamps, impedance_level(terminations)
        eliminated = run_tape(tape, stamps, s, [], keep=True)
        if tape is None or eliminated.factors is None:
            return eliminated.trusted, []
        # The last row stays zero, for ground.
        unknowns = np.zeros((tape.size + 1, len(self._driven), len(s)), complex)
        one_ampere = -1j * ohms / port_couplings(terminations).T
        for k, port in enumerate(self._driven):
            drive = one_ampere * (np.arange(tape.ports) == port)[:, None]
            unknowns[:-1, k] = substitute(tape, eliminated.factors, drive, self._transposed)[0]
        places, rows, columns = tape.column_places, stamps.rows, stamps.columns
        if self._transposed:
            places, rows, columns = tape.row_places, columns, rows
        plus, minus = places[stamps.terminals.T]
        across = unknowns[plus] - unknowns[minus]
        members = [
            (piece, terminals)
            for family, its_terminals in zip(families, assembly.terminals, strict=True)
            for piece, terminals in zip(family.pieces.tolist(), its_terminals, strict=True)
            if piece in needed
        ]
        # The stamps in a terminal's row add up to its current.
        through, is_needed = np.zeros_like(across), np.zeros(len(across), bool)
        for _, terminals in members:
            is_needed[terminals] = True
        chosen = np.flatnonzero(is_needed[rows])
        for n, value in zip(chosen.tolist(), stamps.values_at(slice(None), chosen) / ohms, strict=True):
            through[rows[n]] += value * across[columns[n]]
        return eliminated.trusted, [(piece, across[ends], through[ends]) for piece, ends in members]

    def pivoted(
        self, grid: FrequencyBlock, terminations: Reference
    ) -> tuple[ComplexArray, Iterator[_PartState]]:
        system, parts = self._plan.unreduced, self._parts
        solution = solve_fallback(system, parts, grid, terminations)
        s = s_from_impedances(terminations, system.port_voltages(solution.voltages))
        if self._transposed:
            turned = [part._replace(element=_Transposed(part.element)) for part in parts]
            solution = solve_fallback(system, turned, grid, terminations)
        v, i = (x[:, :, self._driven].transpose(1, 2, 0) for x in (solution.voltages, solution.currents))

        def found() -> Iterator[_PartState]:
            first = 0
            for number, pairs in self._plan.wiring.branches:
                if number in self._among and self._wanted(
                    number, response := response_of(parts[number], grid)
                ):
                    yield (
                        number,
                        response,
                        np.array([v[a] - v[b] for a, b in pairs]),
                        i[first : first + len(pairs)],
                    )
                first += len(pairs)

        return s, found()


class _Transposed(Element):
    def __init__(self, element: Element) -> None:
        self._element = element
        vars(self)["amplifies"] = sample_of(element).amplifies

    def response(self, grid: FrequencyBlock) -> Response:
        own = self._element.response(grid)
        if isinstance(own, TwoPort):
            return own._replace(forward=own.backward, backward=own.forward)
        if isinstance(own, ManyPort):
            return ManyPort.from_s(own.s(ODD_IMPEDANCE).mT, ODD_IMPEDANCE)
        return own


def _at(response: Response, points: IntArray) -> Response:
    if isinstance(response, ManyPort):
        return response.at(points)
    return mapped(response, lambda x: x[points] if np.size(x) > 1 else x)
