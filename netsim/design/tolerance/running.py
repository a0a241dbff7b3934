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

from netsim.circuit import Circuit
from netsim.constants import FloatArray
from netsim.design.goals.specification import GoalBench
from netsim.design.search.trials import IMPOSSIBLE, in_batches, quietly
from netsim.design.tolerance import workers as pools
from netsim.design.tolerance.spreads import Spread, as_readings, spreads_of, spreads_of_trials, widened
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
    curves: list[list[FloatArray]]
    """For each drawn probe, the values of the early trials, batch by batch."""
    extremes: list[FloatArray]
    """For each drawn probe, the least and the greatest value at each point."""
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
        """For a worker. A copy of the circuit has a cache of its own, which matters to threads."""
        return replace(self, circuit=copy.copy(self.circuit)).run(piece)

    def run(self, piece: _TrialPiece) -> Outcome:
        together = functools.partial(spreads_of_trials, self.bench, self.circuit, self.names)
        judged, drawn = self.bench.probes[: self.goal_count], self.bench.probes[self.goal_count :]
        ends = np.ones((len(judged), len(piece.values), 2))
        impossible = np.zeros(len(piece.values), bool)
        extremes = [np.full((2, len(probe.f)), np.nan) for probe in drawn]
        curves: list[list[FloatArray]] = [[] for _ in drawn]
        reason, done = "", 0
        with quietly():
            for spreads in in_batches(together, self._alone, piece.values, self.batch_size):
                if isinstance(spreads, str):
                    impossible[done], reason, done = True, reason or spreads, done + 1
                    continue
                count, to_keep = len(spreads[0].values), _KEPT_CURVES - piece.first - done
                ends[:, done : done + count] = [spread.of_each_trial() for spread in spreads[: len(judged)]]
                for k, spread in enumerate(spreads[len(judged) :]):
                    extremes[k] = widened(extremes[k], spread.at_each_point())
                    if to_keep > 0:
                        curves[k].append(spread.values[:to_keep, spread.points])
                done += count
                del spreads, spread  # The next batch can then have their memory, which is in the cache.
            worst = [
                x.excess(as_readings(x, own)).max(axis=(1, 2)) for x, own in zip(judged, ends, strict=True)
            ]
        excess = np.where(impossible, np.inf, worst).T
        return Outcome(piece.first, excess, curves, extremes, reason)

    def _alone(self, row: FloatArray) -> list[Spread] | str:
        try:
            trial = self.circuit.with_params(dict(zip(self.names, row.tolist(), strict=True)))
            data = [own.as_one_trial() for own in self.bench.data(trial)]
        except IMPOSSIBLE as error:
            return str(getattr(error, "message", error))
        return spreads_of(self.bench, data)


def outcomes(job: TrialJob, values: FloatArray, workers: int | None, executor: Any) -> Iterator[Outcome]:
    """The first trials run here, to learn how many make a piece. The batches are the same wherever they run."""
    done, each = 0, 0.0
    for count in (1, job.batch_size) if executor is None else (1,):
        if done < len(values):
            started = time.perf_counter()
            yield job.run(_TrialPiece(done, values[done : done + count]))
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
        yield from map(job.run, pieces) if executor is None else pools.completed(executor, job, pieces)
