"""The share of built circuits that will meet their goals, given the tolerances of their parts."""

from __future__ import annotations

import copy
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from netsim import progress, units
from netsim.analysis.fullwave.choice import with_fullwave
from netsim.analysis.inputs import Source, as_circuit
from netsim.constants import BoolArray, FloatArray
from netsim.design.goals.reading import goals_of
from netsim.design.goals.specification import (
    ROUND_OFF,
    GoalBench,
    GoalResult,
    Trace,
    drawing,
    judging,
    trace_of,
    worst_of,
)
from netsim.design.search.trials import quietly, whole_number
from netsim.design.search.variables import format_in
from netsim.design.tolerance import workers as pools
from netsim.design.tolerance.running import TrialJob, outcomes
from netsim.design.tolerance.spreads import as_readings, extremes_of, percentiles, widened
from netsim.design.tolerance.tolerances import Distribution, Tolerance, tolerances_of
from netsim.errors import LimitError, ParameterError, warn
from netsim.summary import Summarised, Summary, Table

_MOST_TRIALS = 10_000_000
_MOST_VALUES = 100_000_000
_MOST_WORKERS = 1024
_DEGREE = 4
_MOST_RANKED = 100_000


@dataclass(frozen=True)
class Influence:
    """A toleranced parameter, in SI units, and how much it matters."""

    nominal: float
    distribution: Distribution
    spread: float
    unit: str
    share: float | None
    """Of the variance of the worst margin, the part that this parameter explains by itself.
    None, as is the correlation, with too few trials to tell."""
    correlation: float | None
    """Of the margin with the parameter: positive if a larger value helps."""


@dataclass(frozen=True, eq=False)
class YieldEstimate(Summarised):
    """The outcome of the trials of `netsim.estimate_yield`."""

    fraction: float
    """The yield, from 0 to 1."""
    interval: tuple[float, float]
    confidence: float
    trials: int
    passed: int
    impossible: int
    """Trials that drew a value which no circuit can have. They count as failed."""
    seed: int
    goals: tuple[GoalResult, ...]
    """At the nominal values."""
    goal_fractions: tuple[float, ...]
    params: Mapping[str, Influence]
    """Those that matter most come first."""
    samples: Mapping[str, FloatArray] = field(repr=False)
    passes: BoolArray = field(repr=False)
    """For each trial, the values that were drawn and whether all goals held."""
    traces: tuple[Trace, ...] = field(repr=False)
    """With the curves "nominal", "lowest", "highest", "p5" and "p95"."""

    def _summary(self) -> Summary:
        percent = functools.partial(percentage, trials=self.trials)
        low, high = map(percent, self.interval)
        yield f"Yield {percent(self.fraction)}: {self.passed:,} of {self.trials:,} trials pass"
        yield f"{low} to {high} at {100 * self.confidence:g}% confidence\n"
        goals = [
            [verdict.goal, percent(fraction), worst_of(verdict) + ", missed" * (not verdict.ok)]
            for verdict, fraction in zip(self.goals, self.goal_fractions, strict=True)
        ]
        yield Table(goals, ["goal", "passes", "worst at nominal"])
        yield ""
        params = [
            [
                name,
                format_in(p.unit, p.nominal),
                f"{'±' if p.distribution == 'uniform' else 'σ'} {format_in(p.unit, p.spread, 3)}",
                "-" if p.share is None else f"{p.share:.0%}",
                "-" if p.correlation is None else f"{p.correlation:+.2f}",
            ]
            for name, p in self.params.items()
        ]
        yield Table(params, ["parameter", "nominal", "spread", "share", "correlation"])


def estimate_yield(
    netlist: Source,
    *,
    trials: int = 1000,
    seed: int = 0,
    confidence: float = 0.95,
    params: Mapping[str, Any] | None = None,
    workers: int | None = None,
    executor: Any = None,
    fullwave: bool = False,
) -> YieldEstimate:
    r"""Draws the netlist's `.tolerance`s at random, and counts the circuits that meet all its `.goal`s.

    Args:
        netlist: The path of a netlist, or a `Circuit`.
        trials: How many circuits to draw.
        seed: Chooses the draws. The result depends on it, and not on where the trials run.
        confidence: Of the interval around the yield, between 0 and 1.
        params: Other values for the netlist's `.param`s, by name: SI numbers (degrees for an angle) or text.
        workers: How many processes to run in. By default one a core, unless the job is short.
        executor: A `concurrent.futures.Executor` or a Dask `Client` to run on instead.
        fullwave: Whether to solve each piece of microstrip as a whole, by the full-wave solver.

    Returns:
        The yield from 0 to 1, its interval, and each parameter's share in the spread.

    Example:
        >>> load = netsim.loads(
        ...     ".param r=50\n.tolerance r 10%\n.goal vswr(S11) below 1.2 at 1GHz\nport P1 a\nload L a z=r"
        ... )
        >>> netsim.estimate_yield(load, trials=20, workers=1).fraction  # the VSWR is at most 50/45
        1.0
    """
    trials = whole_number(trials, "the number of trials", 1, _MOST_TRIALS)
    seed = whole_number(seed, "the seed", 0)
    confidence = units.real_value(confidence, units.NUMBER, "confidence")
    if not 0 < confidence < 1:
        raise ParameterError("the confidence must lie between 0 and 1", "Write it like 0.95 or 95%.")
    if workers is not None and executor is not None:
        raise ParameterError("workers and an executor contradict each other", "Give only one of them.")
    workers = None if workers is None else whole_number(workers, "the number of workers", 1, _MOST_WORKERS)
    executor = None if executor is None else pools.as_executor(executor)
    circuit = with_fullwave(as_circuit(netlist, params), fullwave)
    goals, tolerances = goals_of(circuit), tolerances_of(circuit)
    if trials * (len(tolerances) + len(goals)) > _MOST_VALUES:
        raise LimitError(
            f"trials × (tolerances + goals) is past the limit of {_MOST_VALUES:,}", "Use fewer trials."
        )

    judged, drawn = judging(circuit, goals), drawing(circuit, goals)
    verdicts = GoalBench(judged).verdicts(circuit)
    deviates = np.transpose([tolerance.deviates(trials, seed) for tolerance in tolerances])
    values = [t.nominal for t in tolerances] + deviates * [t.spread for t in tolerances]
    names = [tolerance.name for tolerance in tolerances]
    bench = GoalBench([*judged, *drawn.values()])
    # The copy's cache is empty, so each estimate checks its batches anew.
    job = TrialJob(copy.copy(circuit), names, bench, len(goals), bench.batch_size(circuit))
    with quietly():
        nominal = GoalBench(list(drawn.values())).readings(circuit)

    excess, reasons = np.empty((trials, len(goals))), {}
    extremes = [np.full((2, len(reading)), np.nan) for reading in nominal]
    curves: list[list[FloatArray]] = [[] for _ in drawn]
    with progress.task("Trials", trials) as advance:
        for outcome in outcomes(job, values, workers, executor):
            excess[outcome.first : outcome.first + len(outcome.excess)] = outcome.excess
            for k in range(len(drawn)):
                curves[k] += outcome.curves[k]
                extremes[k] = widened(extremes[k], outcome.extremes[k])
            if outcome.reason:
                reasons[outcome.first] = outcome.reason
            advance(len(outcome.excess))

    worst = excess.max(axis=1)
    passes, impossible = worst <= ROUND_OFF, int(np.isinf(worst).sum())
    if impossible:
        warn(
            f"{impossible:,} of {trials:,} trials drew impossible values and count as failed: {reasons[min(reasons)]}"
        )
    traces = []
    for k, (indices, probe) in enumerate(drawn.items()):
        lowest, highest = extremes_of(as_readings(probe, extremes[k]))
        p5, p95 = percentiles(probe, curves[k])
        traces.append(
            trace_of(probe, indices, nominal=nominal[k], lowest=lowest, highest=highest, p5=p5, p95=p95)
        )
    passed = int(passes.sum())
    return YieldEstimate(
        fraction=passed / trials,
        interval=_clopper_pearson(passed, trials, confidence),
        confidence=confidence,
        trials=trials,
        passed=passed,
        impossible=impossible,
        seed=seed,
        goals=verdicts,
        goal_fractions=tuple((excess <= ROUND_OFF).mean(axis=0).tolist()),
        params=_influences(tolerances, deviates[:_MOST_RANKED], -worst[:_MOST_RANKED]),
        samples=dict(zip(names, values.T, strict=True)),
        passes=passes,
        traces=tuple(traces),
    )


def percentage(fraction: float, trials: int) -> str:
    """With enough digits that one failed trial does not round to 100%."""
    return f"{fraction:.{max(1, len(str(trials - 1)) - 2)}%}"


def _clopper_pearson(passed: int, trials: int, confidence: float) -> tuple[float, float]:
    """The exact binomial interval, which keeps its promise also when no trial fails."""
    from scipy.special import betaincinv

    tail, failed = (1 - confidence) / 2, trials - passed
    low = betaincinv(passed, failed + 1, tail) if passed else 0
    high = betaincinv(passed + 1, failed, 1 - tail) if failed else 1
    return float(low), float(high)


def _influences(
    tolerances: Sequence[Tolerance], deviates: FloatArray, margin: FloatArray
) -> dict[str, Influence]:
    """Fits the margin with a polynomial in each parameter, since a centred design suffers on both sides.

    Both are taken by rank, so that a few trials in a deep null do not decide.
    """
    possible = np.isfinite(margin)
    count, number = int(possible.sum()), len(tolerances)
    shares, correlations = np.zeros(number), np.zeros(number)
    degree = min(_DEGREE, (count - 2) // (2 * number))
    if degree > 0 and np.ptp(margin[possible]) > ROUND_OFF:
        y, x = _ranks(margin[possible]), np.array([_ranks(column) for column in deviates[possible].T])
        terms = np.polynomial.legendre.legvander(x, degree)[:, :, 1:]
        terms -= terms.mean(axis=1, keepdims=True)
        matrix = np.hstack(list(terms))
        weights = np.linalg.lstsq(matrix, y)[0]
        # Each coefficient explains this much by chance.
        chance = np.var(y - matrix @ weights) / (count - matrix.shape[1])
        parts = np.einsum("ptd,pd->pt", terms, weights.reshape(number, degree))
        shares = np.clip((parts.var(axis=1) - degree * chance) / y.var(), 0, 1)
        shares /= max(shares.sum(), 1)  # The draws of two parameters are a little correlated by chance.
        correlations = x @ y / (np.linalg.norm(x, axis=1) * np.linalg.norm(y))
    influences = {}
    for k in np.argsort(-shares, kind="stable").tolist():
        t, figures = tolerances[k], (float(shares[k]), float(correlations[k])) if degree > 0 else (None, None)
        influences[t.name] = Influence(t.nominal, t.distribution, t.spread, t.unit, *figures)
    return influences


def _ranks(values: FloatArray) -> FloatArray:
    """From −1 to 1; equal values share a rank."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((2 * counts.cumsum() - counts)[places] / len(values) - 1)
