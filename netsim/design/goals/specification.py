"""Holding a circuit against its goals."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from netsim import units
from netsim.analysis.measures import MEASURES, Measure, Subject, SweptData
from netsim.analysis.quantities import sweep_for
from netsim.circuit import Circuit
from netsim.constants import FloatArray, IntArray
from netsim.design.goals.reading import Goal
from netsim.design.search.trials import sweep_together
from netsim.design.search.variables import format_in
from netsim.frequencies import merge
from netsim.network.entries import labels_of
from netsim.network.mixed_mode import in_modes
from netsim.solver.trials import OneByOne, trials_at_once

ROUND_OFF = 1e-9
"""The excess up to which a goal holds: a lossless line is at 0 dB, whatever the last digit says."""
_BAND_POINTS = 101
_DRAWN_POINTS = 401
_DELAY_STEP = 1e-6
_IN_DB = {"magnitude": "db", "vswr": "db", "power_fraction": "power"}
"""These are read as levels in dB, where a search gets on better."""
MOST_DB, _ENDLESS = 300.0, 1e15
_FAR = 1e3
"""The excess of a quantity that does not exist, and the most that a margin counts."""


@dataclass(frozen=True)
class GoalResult:
    """One goal. `worst`, `low` and `high` are in its `unit`; a limit that it lacks is infinite."""

    goal: str
    ok: bool
    worst: float
    at_hz: float
    unit: str
    low: float
    high: float
    band: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Trace:
    """What a picture of some goals needs: one quantity over frequency, in several versions."""

    name: str
    unit: str
    goals: tuple[int, ...]
    """Indices of the goals that are set on it."""
    f: FloatArray = field(repr=False)
    curves: dict[str, FloatArray] = field(repr=False)


class Probe(NamedTuple):
    """A goal's quantity at some frequencies."""

    goal: Goal
    f: FloatArray

    def needs(self) -> FloatArray:
        if self.goal.aspect.measure != "group_delay":
            return self.f
        step = _DELAY_STEP * np.where(self.f > 0, self.f, self.f[-1] or 1.0)
        return np.concatenate([np.maximum(self.f - step, 0), self.f + step])

    def reading(self, data: SweptData) -> FloatArray:
        """From a sweep of `needs`. It is finite or NaN."""
        goal, (name, subject, *_) = self.goal, self.goal.aspect
        if name == "group_delay":
            (before, after), (lower, upper) = np.split(data.entry(subject), 2, -1), np.split(data.f, 2)
            return np.asarray(np.angle(before * after.conj()) / (2 * np.pi * (upper - lower)))
        if name == "phase":
            middle = (goal.low + goal.high) / 2
            return np.asarray((np.angle(data.entry(subject), deg=True) - middle + 180) % 360 - 180 + middle)
        if name == "ripple":
            data = data._replace(
                band=(data.f >= goal.band[0] * (1 - 1e-12)) & (data.f <= goal.band[1] * (1 + 1e-12))
            )
        measure = MEASURES[_IN_DB.get(name, name)]
        most = MOST_DB if measure.dimension == units.DECIBELS else _ENDLESS
        with np.errstate(all="ignore"):
            return np.asarray(np.maximum(np.minimum(measure.values(data, subject), most), -most))

    def excess(self, reading: FloatArray) -> FloatArray:
        """How far each point is beyond each limit, in shape (..., limits, points). Negative where it holds.

        The unit makes goals comparable: 10 dB, or less for a limit near 0 dB; half the room between two limits;
        else the limit itself.
        """
        name = self.goal.aspect.measure
        low, high = (_as_reading(name, limit) for limit in (self.goal.low, self.goal.high))
        if math.isfinite(high - low):
            excess = np.stack([low - reading, reading - high], axis=-2) / ((high - low) / 2)
        else:
            sign, limit = (1, high) if math.isfinite(high) else (-1, low)
            unit = abs(limit) or (1e-12 if name == "group_delay" else 1.0)
            if MEASURES[_IN_DB.get(name, name)].dimension == units.DECIBELS:
                unit = min(max(abs(limit), 0.1), 10)
            excess = sign * (reading[..., None, :] - limit) / unit
        return np.where(np.isnan(excess), _FAR, np.maximum(excess, -_FAR))

    def response(self, data: SweptData) -> FloatArray:
        """Two numbers of about 1 for each point, which change with whatever the goal depends on."""
        name, subject, *_ = self.goal.aspect
        if MEASURES[name].of in ("entry", "reflection"):
            return np.ascontiguousarray(data.entry(subject)).view(float)
        return np.repeat(np.arctan(self.excess(self.reading(data))[..., 0, :]), 2, axis=-1)


def _as_reading(measure: str, limit: float) -> float:
    if measure not in _IN_DB or math.isinf(limit):
        return limit
    if measure == "power_fraction":
        return 10 * math.log10(limit)
    return 20 * math.log10((limit - 1) / (limit + 1) if measure == "vswr" else limit)


def in_own_unit(measure: str, reading: Any) -> Any:
    if measure not in _IN_DB:
        return np.where(abs(reading) == _ENDLESS, np.copysign(np.inf, reading), reading)
    size = 10 ** (np.asarray(reading) / 20)
    if measure == "vswr":
        with np.errstate(divide="ignore"):
            return np.where(size < 1, (1 + size) / (1 - size), np.inf)
    return size if measure == "magnitude" else size**2


class GoalBench:
    """Reads several probes from as few sweeps as they need: one for S, and one for each noise or power."""

    def __init__(self, probes: Sequence[Probe]) -> None:
        self.probes = probes
        groups: dict[object, list[int]] = {}
        for index, probe in enumerate(probes):
            name, subject, *_ = probe.goal.aspect
            of = MEASURES[name].of
            groups.setdefault((of, subject) if of in ("noise", "part") else None, []).append(index)
        self.sweeps: list[tuple[FloatArray, dict[int, IntArray | slice]]] = []
        """The frequencies of each, and by the index of a probe, which of them it needs."""
        for indices in groups.values():
            f = np.unique(np.concatenate([probes[index].needs() for index in indices]))
            self.sweeps.append((f, {index: _places(f, probes[index].needs()) for index in indices}))

    def data(self, circuit: Circuit) -> list[SweptData]:
        """For each probe, at the points that it needs."""
        return self._data(lambda measure, subject, f: sweep_for(measure, subject, circuit, f))

    def data_of_trials(self, circuit: Circuit, names: Sequence[str], values: FloatArray) -> list[SweptData]:
        """With a first axis for the rows of `values`. For use in `in_batches`."""
        if any(MEASURES[probe.goal.aspect.measure].of in ("noise", "part") for probe in self.probes):
            raise OneByOne
        labels = labels_of(len(circuit.ports))
        return self._data(lambda _, __, f: SweptData(f, *sweep_together(circuit, names, values, f), labels))

    def batch_size(self, circuit: Circuit) -> int:
        return trials_at_once(circuit, max(len(f) for f, _ in self.sweeps))

    def _data(self, sweep: Callable[[Measure, Subject, FloatArray], SweptData]) -> list[SweptData]:
        found = {}
        for f, places in self.sweeps:
            name, subject, *_ = self.probes[next(iter(places))].goal.aspect
            swept = sweep(MEASURES[name], subject, f)
            for index, points in places.items():
                aspect = self.probes[index].goal.aspect
                data = swept.at(points)
                if aspect.pairs:
                    s, reference = in_modes(data.s, data.reference, aspect.pairs)
                    data = data._replace(s=s, reference=reference, labels=aspect.labels)
                found[index] = data
        return [found[index] for index in range(len(self.probes))]

    def readings(self, circuit: Circuit) -> list[FloatArray]:
        return [probe.reading(data) for probe, data in zip(self.probes, self.data(circuit), strict=True)]

    def verdicts(self, circuit: Circuit) -> tuple[GoalResult, ...]:
        return tuple(verdict_of(*pair) for pair in zip(self.probes, self.readings(circuit), strict=True))


def _places(f: FloatArray, wanted: FloatArray) -> IntArray | slice:
    """A slice where that will do, which spares copying S."""
    places = np.searchsorted(f, wanted)
    return slice(places[0], places[-1] + 1) if (np.diff(places) == 1).all() else places


def verdict_of(probe: Probe, reading: FloatArray) -> GoalResult:
    goal, excess = probe.goal, probe.excess(reading).max(axis=0)
    at = int(np.argmax(excess))
    name = goal.aspect.measure
    worst, unit = float(in_own_unit(name, reading[at])), MEASURES[name].dimension.symbol
    ok = bool(excess[at] <= ROUND_OFF)
    return GoalResult(goal.text, ok, worst, float(probe.f[at]), unit, goal.low, goal.high, goal.band)


def thinned(f: FloatArray, most: int) -> FloatArray:
    return f if len(f) <= most else f[np.linspace(0, len(f) - 1, most).round().astype(int)]


def judging(circuit: Circuit, goals: Sequence[Goal]) -> list[Probe]:
    """Each goal at the edges of its band and the sweep's points within; more are added where those are sparse."""
    probes = []
    for goal in goals:
        low, high = goal.band
        own = np.empty(0) if circuit.f is None else circuit.f[(circuit.f > low) & (circuit.f < high)]
        f = np.unique([low, *own, high])
        is_dense = np.diff(f).max(initial=0) <= 1.001 * (high - low) / (_BAND_POINTS - 1)
        probes.append(Probe(goal, f if is_dense else merge([f, np.linspace(low, high, _BAND_POINTS)])))
    return probes


def drawing(circuit: Circuit, goals: Sequence[Goal]) -> dict[tuple[int, ...], Probe]:
    """For the goals that share a quantity, that quantity over the sweep and their bands."""
    groups: dict[object, list[int]] = {}
    for index, goal in enumerate(goals):
        # A phase is drawn around its own limits, and a ripple from the peak in its own band.
        groups.setdefault(index if goal.aspect.measure in ("phase", "ripple") else goal.aspect, []).append(
            index
        )
    swept = [] if circuit.f is None else [thinned(circuit.f, _DRAWN_POINTS)]
    f = merge([*swept, *(thinned(probe.f, _BAND_POINTS) for probe in judging(circuit, goals))])
    return {tuple(indices): Probe(goals[indices[0]], f) for indices in groups.values()}


def trace_of(probe: Probe, goals: tuple[int, ...], **readings: FloatArray) -> Trace:
    aspect = probe.goal.aspect
    curves = {key: in_own_unit(aspect.measure, reading) for key, reading in readings.items()}
    return Trace(aspect.title, MEASURES[aspect.measure].dimension.symbol, goals, probe.f, curves)


def worst_of(verdict: GoalResult) -> str:
    return f"{format_in(verdict.unit, verdict.worst, 4)} at {format_in('Hz', verdict.at_hz, 5)}"
