"""Runs the trials of a yield estimate: in batches, and in pieces that are worth sending to a worker."""

from __future__ import annotations

import copy
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple

import numpy as np

from netsim.analysis.measures import SweptData
from netsim.circuit import Circuit
from netsim.constants import FloatArray
from netsim.design.goals.specification import GoalBench
from netsim.design.search.trials import IMPOSSIBLE, in_batches, quietly
from netsim.design.tolerance import workers as pools
from netsim.errors import warn

_KEPT_CURVES = 1000
_PIECE_SECONDS = 0.25


class _Piece(NamedTuple):
    first: int
    values: FloatArray


class Outcome(NamedTuple):
    first: int
    excess: FloatArray
    """Of shape (trials, goals); infinite for an impossible trial."""
    curves: FloatArray
    """The drawn readings of the early trials, joined end to end."""
    extremes: FloatArray
    reason: str
    """Why the first impossible trial was."""


class TrialJob(NamedTuple):
    """The first `goal_count` probes of the bench judge; the others are drawn."""

    circuit: Circuit
    names: Sequence[str]
    bench: GoalBench
    goal_count: int
    batch_size: int

    def __call__(self, piece: _Piece) -> Outcome:
        circuit = copy.copy(self.circuit)  # A copy has a cache of its own, which matters to threads.

        def together(rows: FloatArray) -> tuple[FloatArray, FloatArray] | str:
            return self._read(self.bench.data_of_trials(circuit, self.names, rows))

        def alone(row: FloatArray) -> tuple[FloatArray, FloatArray] | str:
            try:
                trial = circuit.with_params(dict(zip(self.names, row.tolist(), strict=True)))
                return self._read(self.bench.data(trial))
            except IMPOSSIBLE as error:
                return str(getattr(error, "message", error))

        points = sum(len(probe.f) for probe in self.bench.probes[self.goal_count :])
        excess, extremes = np.full((len(piece.values), self.goal_count), np.inf), np.full((2, points), np.nan)
        kept, reason, done = [np.empty((0, points))], "", 0
        with quietly():
            for result in in_batches(together, alone, piece.values, self.batch_size):
                if isinstance(result, str):
                    reason, done = reason or result, done + 1
                    continue
                worst, curves = result
                excess[done : done + len(worst)] = worst
                extremes = widened(extremes, np.fmin.reduce(curves), np.fmax.reduce(curves))
                kept.append(curves[: max(0, _KEPT_CURVES - piece.first - done)].copy())
                done += len(worst)
        return Outcome(piece.first, excess, np.concatenate(kept), extremes, reason)

    def _read(self, data: Sequence[SweptData]) -> tuple[FloatArray, FloatArray]:
        """For each trial, the excess of each goal and the curves."""
        probes, count = self.bench.probes, self.goal_count
        readings = [np.atleast_2d(probe.reading(one)) for probe, one in zip(probes, data, strict=True)]
        worst = [probes[k].excess(readings[k]).max(axis=(1, 2)) for k in range(count)]
        return np.transpose(worst), np.hstack(readings[count:])


def outcomes(job: TrialJob, values: FloatArray, workers: int | None, executor: Any) -> Iterator[Outcome]:
    """The first trials run here, to learn how many make a piece. The batches are the same wherever they run."""
    done, each = 0, 0.0
    for count in (1, job.batch_size):
        if done < len(values):
            started = time.perf_counter()
            yield job(_Piece(done, values[done : done + count]))
            each, done = (time.perf_counter() - started) / count + 1e-9, done + count
        if each > _PIECE_SECONDS:  # A batch would save nothing, and hold up the progress bar.
            job = job._replace(batch_size=1)
            break
    left = len(values) - done
    if workers is None:
        workers = pools.core_count() if left * each > 2 * _PIECE_SECONDS else 1
    if executor is None and workers > 1 and not pools.can_be_sent(job):
        warn("the circuit holds a function that cannot be pickled, so all trials run in this process")
        workers = 1
    batches = min(int(_PIECE_SECONDS / each), left // (4 * workers)) // job.batch_size
    size = max(1, batches) * job.batch_size
    pieces = [_Piece(first, values[first : first + size]) for first in range(done, len(values), size)]
    with ExitStack() as stack:
        if executor is None and min(workers, len(pieces)) > 1:
            executor = stack.enter_context(pools.processes(min(workers, len(pieces))))
        yield from map(job, pieces) if executor is None else pools.completed(executor, job, pieces)


def widened(extremes: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
    return np.array([np.fmin(extremes[0], low), np.fmax(extremes[1], high)])
