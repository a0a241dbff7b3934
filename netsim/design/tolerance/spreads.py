"""The values of a goal's quantity over many trials, and what a yield keeps of them.

A level in dB is held as the size of its entry. That ranks the trials as well, and the logarithms of all of them would
cost more than solving a small circuit does.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netsim.analysis.measures import SweptData
from netsim.circuit import Circuit
from netsim.constants import FloatArray, IntArray
from netsim.design.goals.specification import MOST_DB, GoalBench, Probe
from netsim.design.search.trials import sweep_together

_DB_A_DECADE = {"db": 20, "magnitude": 20, "vswr": 20, "return_loss": -20}
"""Of the measures that depend on the size of an entry alone."""
_TAIL = 0.05


class Spread(NamedTuple):
    values: FloatArray
    """Sizes or readings, of shape (trials, points)."""
    points: IntArray | slice = slice(None)
    """Those that belong to the probe."""

    def of_each_trial(self) -> FloatArray:
        """The least and the greatest value, in shape (trials, 2)."""
        own = self.values[:, self.points]
        return np.column_stack([own.min(axis=1), own.max(axis=1)])

    def at_each_point(self) -> FloatArray:
        """Likewise, in shape (2, points)."""
        return extremes_of(self.values)[:, self.points]


def extremes_of(values: FloatArray) -> FloatArray:
    """Over the first axis, leaving out NaN."""
    return np.array([np.fmin.reduce(values), np.fmax.reduce(values)])


def widened(extremes: FloatArray, others: FloatArray) -> FloatArray:
    return extremes_of(np.vstack([extremes, others]))


def spreads_of(bench: GoalBench, data: Sequence[SweptData]) -> list[Spread]:
    return [
        Spread(np.abs(own.entry(probe.goal.aspect.subject)) if _is_of_size(probe) else probe.reading(own))
        for probe, own in zip(bench.probes, data, strict=True)
    ]


def spreads_of_trials(
    bench: GoalBench, circuit: Circuit, names: Sequence[str], values: FloatArray
) -> list[Spread]:
    """For use in `in_batches`."""
    if not all(_is_of_size(probe) and not probe.goal.aspect.pairs for probe in bench.probes):
        return spreads_of(bench, bench.data_of_trials(circuit, names, values))
    ((f, places),) = bench.sweeps
    entries = [(probe.goal.aspect.subject.row, probe.goal.aspect.subject.column) for probe in bench.probes]
    distinct = sorted(set(entries))
    sizes, _ = sweep_together(circuit, names, values, f, distinct)
    return [Spread(sizes[..., distinct.index(entry)], places[k]) for k, entry in enumerate(entries)]


def as_readings(probe: Probe, values: FloatArray) -> FloatArray:
    if not _is_of_size(probe):
        return values
    with np.errstate(divide="ignore"):
        levels = _DB_A_DECADE[probe.goal.aspect.measure] * np.log10(values)
    return np.asarray(levels.clip(-MOST_DB, MOST_DB))


def percentiles(probe: Probe, curves: Sequence[FloatArray]) -> FloatArray:
    """The 5th and the 95th of the readings at each point, from values in shape (trials, points)."""
    count = sum(map(len, curves))
    if not count:
        return np.full((2, len(probe.f)), np.nan)
    ranked = np.concatenate([x.T for x in curves], axis=1, out=np.empty((len(probe.f), count)))
    ranked.sort()
    rank, share = divmod(_TAIL * (count - 1), 1)
    ranks = np.minimum([int(rank), int(rank) + 1], count - 1)
    tails = as_readings(probe, np.array([ranked[:, ranks], ranked[:, -1 - ranks]])) @ [1 - share, share]
    return np.where(np.isnan(ranked[:, -1]), np.nan, np.sort(tails, axis=0))


def _is_of_size(probe: Probe) -> bool:
    return probe.goal.aspect.measure in _DB_A_DECADE
