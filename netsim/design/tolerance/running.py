"""Runs the trials of a yield estimate: in batches, and in pieces that are worth sending to a worker."""

from __future__ import annotations

import copy
import functools
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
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


class _TrialPiece(NamedTuple):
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


@dataclass(frozen=True)
class TrialJob:
    """The first `goal_count` probes of the bench judge; the others are drawn."""

    circuit: Circuit
    names: Sequence[str]
    bench: GoalBench
    goal_count: int
    batch_size: int

    def __call__(self, piece: _TrialPiece) -> Outcome:
        circuit = copy.copy(self.circuit)  # A copy has a cache of its own, which matters to threads.

        def alone(row: FloatArray) -> list[SweptData] | str:
            try:
                trial = circuit.with_params(dict(zip(self.names, row.tolist(), strict=True)))
                return [data.as_one_trial() for data in self.bench.data(trial)]
            except IMPOSSIBLE as error:
                return str(getattr(error, "message", error))

        together = functools.partial(self.bench.data_of_trials, circuit, self.names)
        probes, goals = self.bench.probes, range(self.goal_count)
        drawn = range(self.goal_count, len(probes))
        excess = np.full((len(piece.values), len(goals)), np.inf)
        extremes = np.full((2, sum(len(probes[k].f) for k in drawn)), np.nan)
        curves, reason, done = [extremes[:0]], "", 0
        with quietly():
            for data in in_batches(together, alone, piece.values, self.batch_size):
                if isinstance(data, str):
                    reason, done = reason or data, done + 1
                    continue
                count, to_keep = len(data[0].s), _KEPT_CURVES - piece.first - done
                for k in goals:
                    worst = probes[k].excess(probes[k].extremes(data[k], -1))
                    excess[done : done + count, k] = worst.max(axis=(1, 2))
                extremes = widened(extremes, *np.hstack([probes[k].extremes(data[k], 0) for k in drawn]))
                if to_keep > 0:
                    curves.append(np.hstack([probes[k].reading(data[k]) for k in drawn])[:to_keep])
                done += count
        return Outcome(piece.first, excess, np.concatenate(curves), extremes, reason)


def outcomes(job: TrialJob, values: FloatArray, workers: int | None, executor: Any) -> Iterator[Outcome]:
    """The first trials run here, to learn how many make a piece. The batches are the same wherever they run."""
    done, each = 0, 0.0
    for count in (1, job.batch_size) if executor is None else (1,):
        if done < len(values):
            started = time.perf_counter()
            yield job(_TrialPiece(done, values[done : done + count]))
            each, done = (time.perf_counter() - started) / count + 1e-9, done + count
        if each > _PIECE_SECONDS:  # A batch would save nothing, and hold up the progress bar.
            job = replace(job, batch_size=1)
            break
    left = len(values) - done
    if workers is None:
        workers = pools.core_count() if left * each > 2 * _PIECE_SECONDS else 1
    if executor is None and workers > 1 and not pools.can_be_sent(job):
        warn("the circuit holds a function that cannot be pickled, so all trials run in this process")
        workers = 1
    share = left if executor is None and workers == 1 else left // (4 * workers)
    batches = min(int(_PIECE_SECONDS / each), share) // job.batch_size
    size = max(1, batches) * job.batch_size
    pieces = [_TrialPiece(first, values[first : first + size]) for first in range(done, len(values), size)]
    with ExitStack() as stack:
        if executor is None and min(workers, len(pieces)) > 1:
            executor = stack.enter_context(pools.processes(min(workers, len(pieces))))
        yield from map(job, pieces) if executor is None else pools.completed(executor, job, pieces)


def widened(extremes: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
    return np.array([np.fmin(extremes[0], low), np.fmax(extremes[1], high)])
