"""Many trials of one circuit in one pass. To the solver, each trial's frequencies are just further points."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from netsim.circuit import Circuit, Part, as_solved, is_costly, response_of
from netsim.constants import BoolArray, ComplexArray, FloatArray, IntArray
from netsim.declarations import Param
from netsim.elements.base import Element, FrequencyBlock
from netsim.elements.building import FrequencyFunction, Recipe, Varying, sample_of
from netsim.elements.responses import Entry, ManyPort, Response
from netsim.errors import NetsimError
from netsim.network.references import Reference
from netsim.solver.evaluation import Evaluation
from netsim.solver.fallback import may_drift
from netsim.solver.families import mapped
from netsim.solver.kernel import calls
from netsim.solver.kernel.loading import kernel
from netsim.solver.pivoted import USUAL_LEAK
from netsim.solver.plan import Plan, batches
from netsim.solver.sweep import parts_and_ports, plan_for
from netsim.solver.terminations import resistances, s_from_impedances, terminations_of

# The kinds whose models take columns of trials. Any other is built and evaluated once for each trial.
_ELEMENTS = frozenset(
    "resistor inductor capacitor load line stub coupled_line transformer vcvs vccs ccvs cccs "
    "step bend mitred_bend tee open_end".split()
)
_MEDIA = frozenset({"microstrip", "coupled_microstrip"})
# A key takes no column after all, or a trial is impossible; evaluating each trial tells which.
_NO_COLUMNS = NetsimError, ValueError, TypeError
# Enough to hide Python's overhead, and few enough for the arrays to stay in the processor's cache.
_POINTS_AT_ONCE = 60_000
# Where the kernel does it all, there is no array but its links and its result.
_POINTS_IN_THE_KERNEL, _LINKS_IN_THE_KERNEL = 240_000, 500_000

EntryPlaces = Sequence[tuple[int, int]]
"""Rows and columns of S."""


class OneByOne(Exception):
    """These trials cannot be solved together."""


class SweptTrials(NamedTuple):
    s: np.ndarray
    """Of shape (trials, points, ports, ports); or the sizes of some entries, of shape (trials, points, entries)."""
    reference: Reference
    unsolved: BoolArray
    """By trial and point: those that need the care of an ordinary sweep."""


def trials_at_once(circuit: Circuit, points: int) -> int:
    if is_costly(circuit):
        return 1
    parts, ports = parts_and_ports(circuit)
    plan = plan_for(circuit, parts, ports)
    if (run := Evaluation(parts, plan.reduction, 0.0).as_one_run()) is not None:
        return max(1, min(_POINTS_IN_THE_KERNEL // points, _LINKS_IN_THE_KERNEL // run.shape[1]))
    return max(1, min(_POINTS_AT_ONCE, plan.most_points(4 * len(parts))) // points)


@np.errstate(all="ignore")
def sweep_trials(
    circuit: Circuit, recipes: Mapping[str, Recipe], count: int, f: FloatArray, sizes_of: EntryPlaces = ()
) -> SweptTrials:
    """`recipes` are those of the parts that vary, by name in lower case.

    With `sizes_of`, only the sizes of those entries are given. Storing S can cost more than solving for it.
    """
    parts, ports = parts_and_ports(circuit)
    numbers = {part.name.casefold(): number for number, part in enumerate(parts)}
    # What is not among the parts is a port, or lies inside a repeated cell.
    if not recipes.keys() <= numbers.keys() or is_costly(circuit) or as_solved(circuit, f) is not circuit:
        raise OneByOne
    # Python may have put a plain part in the place of one that has a recipe.
    varied = {numbers[name]: x for name, x in recipes.items() if name not in circuit._plain}
    plan = plan_for(circuit, parts, ports)
    trials = _Trials(parts, varied, count, f)
    reference = terminations_of(ports, trials.grid)
    s, unsolved = _solve_reduced(plan, trials, reference, sizes_of)
    if unsolved.any():
        # Mostly the same few frequencies in all trials: DC, or where stubs resonate.
        points = np.flatnonzero(unsolved.any(axis=0))
        hard = unsolved[:, points]
        there = _Trials(parts, varied, count, f[points])
        for trial, point, found in _solve_unreduced(plan, there, reference.at(points), hard):
            s[trial, points[point]], unsolved[trial, points[point]] = picked(found, sizes_of), False
    return SweptTrials(s, reference, unsolved)


def picked(s: ComplexArray, sizes_of: EntryPlaces) -> np.ndarray:
    """S itself, or the sizes of these entries along the last axis."""
    if not sizes_of:
        return s
    sizes = np.empty((len(sizes_of), *s.shape[:-2]))
    for size, (row, column) in zip(sizes, sizes_of, strict=True):
        np.abs(s[..., row, column], out=size)
    return np.moveaxis(sizes, 0, -1)


def _solve_reduced(
    plan: Plan, trials: _Trials, reference: Reference, sizes_of: EntryPlaces
) -> tuple[np.ndarray, BoolArray]:
    """Also gives the points, by trial, at which that cannot be trusted."""
    (count, points), f, ports = trials.shape, trials.grid.f, len(plan.wiring.ports)
    evaluation = Evaluation(trials.parts, plan.reduction, f.max())
    run, compiled, ohms = evaluation.as_one_run(), kernel(), resistances(reference)
    if sizes_of and run is not None and len(run) == count and compiled and ohms:
        sizes = calls.cascade_sizes(compiled, run, f, ohms, [ports * i + j for i, j in sizes_of])
        return np.moveaxis(sizes, 0, -1), np.asarray(~np.isfinite(sizes).all(axis=0))
    z0 = reference.z0 if len(reference.z0) == 1 else np.tile(reference.z0, (count, 1))
    s = np.empty((count * points, ports, ports), complex)
    grid = FrequencyBlock(np.tile(f, count))
    unsolved = plan.solve_reduced(
        evaluation, trials.response, grid, reference._replace(z0=z0), s, lambda _: None
    )
    return picked(s.reshape(count, points, ports, ports), sizes_of), unsolved.reshape(count, points)


def _solve_unreduced(
    plan: Plan, trials: _Trials, reference: Reference, wanted: BoolArray
) -> Iterator[tuple[IntArray, IntArray, ComplexArray]]:
    """The trials and points that pivoting settles, and their S. A limit takes the care of an ordinary sweep."""
    system, f = plan.unreduced, trials.grid.f
    equations = [trials.response(number).equations() for number in range(len(trials.parts))]
    wanted = wanted.flatten()
    for on_v, on_u in equations:
        wanted &= np.isfinite(on_v + on_u).all(axis=(1, 2))
    for batch in batches(wanted, system.batch):
        trial, point = np.divmod(batch, len(f))
        ends = reference.at(point)
        solution = system.solve([x.at(batch) for x in equations], ends, len(batch), USUAL_LEAK)
        good = solution.settled & ~may_drift(solution, trials.parts, f[point])
        yield trial[good], point[good], s_from_impedances(ends, system.port_voltages(solution.voltages))[good]


class _StandIn(Varying):
    """Shows the solver a part's kind, but no values that it could use by itself."""

    def __init__(self, nominal: Element) -> None:
        self.sample = sample_of(nominal)


class _Trials:
    """Evaluates parts at all the points: one trial's frequencies after the other's."""

    def __init__(
        self, parts: Sequence[Part], varied: Mapping[int, Recipe], count: int, f: FloatArray
    ) -> None:
        self.grid = FrequencyBlock(f)
        self.shape = count, len(f)
        self._values: dict[str, tuple[Recipe, dict[str, Any], dict[str, Any]]] = {}
        self.parts = [self._varied(x, varied[n]) if n in varied else x for n, x in enumerate(parts)]

    @functools.cached_property
    def _grids(self) -> list[FrequencyBlock]:
        """In each, the parts of one trial share their media's waves."""
        return [FrequencyBlock(self.grid.f) for _ in range(self.shape[0])]

    def _varied(self, part: Part, recipe: Recipe) -> Part:
        """With an element whose values are columns, or else with one that only stands for it."""
        own = self._read(recipe.values)
        of_medium = self._read({**recipe.medium.values, **recipe.medium_values} if recipe.medium else {})
        columns = [value for value in of_medium.values() if isinstance(value, np.ndarray)]
        if any(column.shape[1] > 1 for column in columns):
            raise OneByOne
        self._values[part.name] = recipe, own, of_medium
        medium_takes_them = not columns or (recipe.medium is not None and recipe.medium.model.kind in _MEDIA)
        is_special = own.get("radiation") or getattr(sample_of(part.element), "bus", None) is not None
        if recipe.model.kind in _ELEMENTS and medium_takes_them and not is_special:
            with contextlib.suppress(*_NO_COLUMNS):
                return part._replace(element=recipe.build(own, of_medium))
        return part._replace(element=_StandIn(part.element))

    def response(self, number: int) -> Response:
        part = self.parts[number]
        if part.name not in self._values:
            return self._in_a_row(response_of(part, self.grid))
        if not isinstance(part.element, _StandIn):
            with contextlib.suppress(*_NO_COLUMNS):
                return self._in_a_row(part.element.response(self.grid))
        return self._in_a_row(self._each(*self._values[part.name]))

    def _read(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """What varies becomes an array of shape (trials or 1, points or 1)."""
        read = dict(values)
        for name, curve in values.items():
            if isinstance(curve, FrequencyFunction):
                if curve.param.form == "integer":
                    raise OneByOne
                read[name] = np.atleast_2d(
                    _for_arrays(curve.param).read(curve.key, curve.function(self.grid.f))
                )
                if read[name].shape[1] > 1 and not curve.param.vector:
                    raise OneByOne
        return read

    def _each(self, recipe: Recipe, own: Mapping[str, Any], of_medium: Mapping[str, Any]) -> Response:
        """Trials with the same values are evaluated once, as most of a Jacobian's are."""
        arrays = [x for x in (*own.values(), *of_medium.values()) if isinstance(x, np.ndarray)]
        known: dict[bytes, Response] = {}
        responses = []
        for trial, grid in enumerate(self._grids):
            key = b"".join(x[trial % len(x)].tobytes() for x in arrays)
            if key not in known:
                known[key] = recipe.build(_row(own, trial), _row(of_medium, trial)).response(grid)
            responses.append(known[key])
        return _stacked(responses, len(self.grid.f))

    def _in_a_row(self, response: Response) -> Response:
        if isinstance(response, ManyPort):
            size = response.on_v.shape[-2:]
            return ManyPort(*(np.broadcast_to(x, self.shape + size).reshape(-1, *size) for x in response))
        return mapped(response, self._entry_in_a_row)

    def _entry_in_a_row(self, entry: Entry) -> Entry:
        if not isinstance(entry, np.ndarray):
            return entry
        return (entry if entry.shape == self.shape else np.broadcast_to(entry, self.shape)).ravel()


@functools.cache
def _for_arrays(param: Param) -> Param:
    return dataclasses.replace(param, vector=True)


def _row(values: Mapping[str, Any], trial: int) -> dict[str, Any]:
    row = dict(values)
    for name, value in values.items():
        if isinstance(value, np.ndarray):
            over_f = value[trial % len(value)]
            row[name] = over_f.item() if over_f.size == 1 else over_f
    return row


def _stacked(responses: Sequence[Response], points: int) -> Response:
    """One response whose arrays have a row for each trial."""
    first = responses[0]
    if any(type(response) is not type(first) for response in responses):
        raise OneByOne
    shape = (points, *first.on_v.shape[-2:]) if isinstance(first, ManyPort) else (points,)
    # Entries that are one object, as in a reciprocal part, stay so.
    stacks: dict[tuple[int, ...], Entry] = {}
    entries = []
    for column in zip(*responses, strict=True):
        key = tuple(map(id, column))
        if key not in stacks:
            stacks[key] = np.array([np.broadcast_to(entry, shape) for entry in column])
        entries.append(stacks[key])
    return type(first)(*entries)
