"""Trying other values of `.param`s: quietly, and taking an impossible value as an answer, not as an error."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from netsim import progress
from netsim.circuit import Circuit, is_costly
from netsim.constants import FloatArray
from netsim.errors import NetsimError, ParameterError, ignoring_warnings
from netsim.netlist.native.parameters import netlist_of
from netsim.network.references import Reference
from netsim.solver.sweep import sweep
from netsim.solver.trials import EntryPlaces, OneByOne, picked, sweep_trials

T = TypeVar("T")

IMPOSSIBLE = (NetsimError, ArithmeticError, ValueError)
"""What a model raises for values that it cannot take. Far outside its range, a formula may just overflow."""

_FEWEST_TOGETHER = 2
_AGREEMENT = 1e-8
_STARTS = 6
_MOST_STARTS = 10_000


@contextmanager
def quietly() -> Iterator[None]:
    """The warnings and the progress of a trial are of no interest; those of the final values are."""
    with ignoring_warnings(), progress.listening(None), np.errstate(all="ignore"):
        yield


def has_param(circuit: Circuit, name: str) -> bool:
    return name.casefold() in netlist_of(circuit).deck.top.params


def with_own(circuit: Circuit, values: Mapping[str, float]) -> Circuit:
    """The circuit with those of the values that it has a `.param` for."""
    return circuit.with_params({name: value for name, value in values.items() if has_param(circuit, name)})


def sweep_together(
    circuit: Circuit, names: Sequence[str], values: FloatArray, f: FloatArray, sizes_of: EntryPlaces = ()
) -> tuple[np.ndarray, Reference]:
    """As `sweep_trials`, with a trial for each row of `values`. For use in `in_batches`."""
    columns = {name: values[:, [k]] for k, name in enumerate(names) if has_param(circuit, name)}
    recipes = netlist_of(circuit).recipes(columns)
    if recipes is None:
        raise OneByOne
    s, reference, unsolved = sweep_trials(circuit, recipes, len(values), f, sizes_of)

    def alone(trial: int, points: FloatArray) -> Any:
        its_own = with_own(circuit, dict(zip(names, values[trial].tolist(), strict=True)))
        return picked(sweep(its_own, points).s, sizes_of)

    for trial in np.flatnonzero(unsolved.any(axis=1)).tolist():
        s[trial, unsolved[trial]] = alone(trial, f[unsolved[trial]])
    # A model that took the axis of trials for another would go unnoticed, so each shape of batch is tried once.
    agrees, shape = circuit._memo.setdefault("batches", {}), (*names, len(values), len(f))
    if shape not in agrees:
        agrees[shape] = np.allclose(s[-1], alone(-1, f), rtol=_AGREEMENT, atol=_AGREEMENT)
    if not agrees[shape]:
        raise OneByOne
    return s, reference


def in_batches(
    together: Callable[[FloatArray], T], alone: Callable[[FloatArray], T], values: FloatArray, size: int
) -> Iterator[T]:
    """Results for the rows of `values`, in order: for up to `size` of them together, or else for each alone.

    A batch with an impossible trial is halved, until `alone` meets that trial.
    """
    for first in range(0, len(values), size):
        batch = values[first : first + size]
        if len(batch) < _FEWEST_TOGETHER:
            yield from map(alone, batch)
            continue
        try:
            yield together(batch)
        except OneByOne:
            yield from map(alone, batch)
        except IMPOSSIBLE:
            yield from in_batches(together, alone, batch, (len(batch) + 1) // 2)


@dataclass(frozen=True)
class Batched:
    """A function of the variables that is quicker on many rows of them, as a Jacobian has."""

    alone: Callable[[FloatArray], FloatArray]
    together: Callable[[FloatArray], FloatArray]
    size: int

    def __call__(self, x: FloatArray) -> FloatArray:
        return self.alone(x)

    def of_rows(self, values: FloatArray) -> list[FloatArray]:
        results = in_batches(self.together, lambda x: self.alone(x)[None], values, self.size)
        return [row for rows in results for row in rows]

    def then(self, change: Callable[[FloatArray], FloatArray]) -> Batched:
        """`change` works along the last axis."""
        return Batched(lambda x: change(self.alone(x)), lambda rows: change(self.together(rows)), self.size)


def whole_number(value: object, what: str, lowest: int, highest: float = np.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not lowest <= value <= highest:
        limit = f"to {highest:,}" if highest < np.inf else "up"
        raise ParameterError(f"{what} must be a whole number from {lowest} {limit}, not {value!r}")
    return int(value)


def start_count(starts: int | None, circuits: Sequence[Circuit]) -> int:
    if starts is not None:
        return whole_number(starts, "the number of starts", 1, _MOST_STARTS)
    return 1 if is_costly(*circuits) else _STARTS
