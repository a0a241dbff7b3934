"""Many trials of one circuit in one pass. To the solver, each trial's frequencies are just further points."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from netsim.circuit import Circuit, Part, as_solved, is_costly, response_of
from netsim.constants import BoolArray, ComplexArray, FloatArray
from netsim.declarations import Param
from netsim.elements.base import Element, FrequencyBlock
from netsim.elements.building import FrequencyFunction, Recipe, Varying, sample_of
from netsim.elements.responses import Entry, ManyPort, Response
from netsim.errors import NetsimError
from netsim.network.references import Reference
from netsim.solver.evaluation import Evaluation
from netsim.solver.families import mapped
from netsim.solver.sweep import parts_and_ports, plan_for
from netsim.solver.terminations import terminations_of

# The kinds whose models take columns of trials. Any other is built and evaluated once for each trial.
_ELEMENTS = frozenset(
    "resistor inductor capacitor load line stub coupled_line transformer vcvs vccs ccvs cccs "
    "step bend mitred_bend tee open_end".split()
)
_MEDIA = frozenset({"microstrip", "coupled_microstrip"})
# Enough to hide Python's overhead, and few enough for the arrays to stay in the processor's cache.
_POINTS_AT_ONCE = 30_000


class OneByOne(Exception):
    """These trials cannot be solved together."""


class SweptTrials(NamedTuple):
    s: ComplexArray
    """Of shape (trials, points, ports, ports)."""
    reference: Reference
    unsolved: BoolArray
    """By trial and point: those that need the care of an ordinary sweep."""


def trials_at_once(circuit: Circuit, points: int) -> int:
    if is_costly(circuit):
        return 1
    parts, ports = parts_and_ports(circuit)
    most = min(_POINTS_AT_ONCE, plan_for(circuit, parts, ports).most_points(4 * len(parts)))
    return max(1, most // points)


@np.errstate(all="ignore")
def sweep_trials(circuit: Circuit, recipes: Mapping[str, Recipe], count: int, f: FloatArray) -> SweptTrials:
    """`recipes` are those of the parts that vary, by name in lower case."""
    parts, ports = parts_and_ports(circuit)
    numbers = {part.name.casefold(): number for number, part in enumerate(parts)}
    # What is not among the parts is a port, or lies inside a repeated cell.
    if not recipes.keys() <= numbers.keys() or is_costly(circuit) or as_solved(circuit, f) is not circuit:
        raise OneByOne
    plan, trials = plan_for(circuit, parts, ports), _Trials(count, f)
    for name, recipe in recipes.items():
        part = parts[numbers[name]]
        parts[numbers[name]] = part._replace(element=_Varied(recipe, part.element))
    reference = terminations_of(ports, trials.grid)
    points = np.tile(np.arange(len(f)), count)
    s = np.empty((len(points), len(ports), len(ports)), complex)
    unsolved = plan.solve_reduced(
        Evaluation(parts, plan.reduction, f.max()),
        lambda number: trials.response(parts[number]),
        FrequencyBlock(np.tile(f, count)),
        reference.at(points),
        s,
        lambda _: None,
    )
    return SweptTrials(s.reshape(count, len(f), *s.shape[1:]), reference, unsolved.reshape(count, -1))


class _Varied(Varying):
    """Stands for a part whose values differ among the trials, so that the solver evaluates it by itself."""

    def __init__(self, recipe: Recipe, nominal: Element) -> None:
        self.recipe, self.sample = recipe, sample_of(nominal)

    @property
    def may_resonate(self) -> bool:
        return self.sample.may_resonate


class _Trials:
    """Evaluates parts at all the points: one trial's frequencies after the other's."""

    def __init__(self, count: int, f: FloatArray) -> None:
        self.grid = FrequencyBlock(f)
        self._shape = count, len(f)

    @functools.cached_property
    def _grids(self) -> list[FrequencyBlock]:
        """In each, the parts of one trial share their media's waves."""
        return [FrequencyBlock(self.grid.f) for _ in range(self._shape[0])]

    def response(self, part: Part) -> Response:
        if not isinstance(part.element, _Varied):
            return self._in_a_row(response_of(part, self.grid))
        recipe = part.element.recipe
        own = self._read(recipe.values)
        of_medium = self._read({**recipe.medium.values, **recipe.medium_values} if recipe.medium else {})
        if any(np.shape(value)[-1:] > (1,) for value in of_medium.values() if isinstance(value, np.ndarray)):
            raise OneByOne
        if _takes_columns(recipe, of_medium):
            try:
                return self._in_a_row(recipe.build(own, of_medium).response(self.grid))
            except (NetsimError, ValueError, TypeError):
                pass  # One of these keys takes no column, or a trial is impossible, which shows below too.
        return self._in_a_row(self._each(recipe, own, of_medium))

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
            return ManyPort(*(np.broadcast_to(x, self._shape + size).reshape(-1, *size) for x in response))
        return mapped(response, self._entry_in_a_row)

    def _entry_in_a_row(self, entry: Entry) -> Entry:
        return np.broadcast_to(entry, self._shape).ravel() if isinstance(entry, np.ndarray) else entry


@functools.cache
def _for_arrays(param: Param) -> Param:
    return dataclasses.replace(param, vector=True)


def _takes_columns(recipe: Recipe, of_medium: Mapping[str, Any]) -> bool:
    if recipe.model.kind not in _ELEMENTS or recipe.values.get("radiation"):
        return False
    medium_varies = any(isinstance(value, np.ndarray) for value in of_medium.values())
    return recipe.medium is None or recipe.medium.model.kind in _MEDIA or not medium_varies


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
