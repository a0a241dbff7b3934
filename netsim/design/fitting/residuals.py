"""How far netlists are from their measurements, on all the data or on views of it that have fewer false minima."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from netsim.analysis.alignment import Side, Target, with_ports
from netsim.analysis.compare.pairing import Choices, paired
from netsim.circuit import Circuit
from netsim.constants import ComplexArray, FloatArray, IntArray
from netsim.design.search.ranges import ResidualFunction
from netsim.design.search.trials import IMPOSSIBLE, Batched, quietly, sweep_together, with_own
from netsim.network.entries import PortView
from netsim.network.references import renormalize_s
from netsim.progress import Advance
from netsim.solver.sweep import sweep
from netsim.solver.trials import OneByOne, trials_at_once

if TYPE_CHECKING:
    from skrf import Network

_SAMPLE = 160
"""Points of a view. Up to about this many, a sweep costs no more than one of a single point."""
_FEWEST = 4


class _QuietSide(Side):
    def at(self, f: FloatArray) -> Network:
        with quietly():
            return super().at(f)


@dataclass(frozen=True, eq=False)
class Case:
    """A netlist and what it should reproduce."""

    name: str
    circuit: Circuit
    target: Target
    ports: Iterable[int] | None
    """Those of the circuit's ports that were measured, if not all."""
    notes: tuple[str, ...]
    view: PortView
    label_effect: float
    """The rms by which the model would change if the data's reference were a label; 0 without guide ports."""

    @classmethod
    def of(cls, model: Side, data: Side, choices: Choices) -> Case:
        pair = paired(_QuietSide(*model), data, choices)
        own = choices.ports if model.port_count > data.port_count else None
        effect = 0.0
        if pair.as_labelled is not None:
            effect = dataclasses.replace(pair.target, s=pair.s).rms(pair.as_labelled)
        return cls(model.name, model.data, pair.target, own, tuple(pair.notes), pair.view, effect)

    def s(self, circuit: Circuit) -> ComplexArray:
        return self.target.stated(self.view.of(with_ports(sweep(circuit, self.target.f), self.ports)))

    def s_of_trials(self, names: Sequence[str], values: FloatArray) -> ComplexArray:
        if self.ports is not None or self.view.modes:
            raise OneByOne
        s, reference = sweep_together(self.circuit, names, values, self.target.f)
        return s if self.target.matched else renormalize_s(s, reference, self.target.reference)


class Residuals:
    """Residuals as functions of the variables. Their norm is the rms of ΔS over that of the data."""

    def __init__(
        self, cases: Sequence[Case], names: Sequence[str], magnitude: bool, advance: Advance
    ) -> None:
        self._advance = advance
        self.cases, self.names, self.magnitude = cases, names, magnitude
        data = np.concatenate([case.target.s[:, case.target.used].ravel() for case in cases])
        self.count = data.size
        self.level = float(np.sqrt(np.mean(abs(data) ** 2))) or 1.0
        self.longest = max(len(case.target.f) for case in cases)

    def whole(self) -> ResidualFunction:
        return self._view([np.arange(len(case.target.f)) for case in self.cases], self._difference)

    def band(self, share: float = 1.0) -> ResidualFunction:
        """On a sample of the lowest `share` of each band, where phases have had less room to wrap."""
        samples = []
        for case in self.cases:
            f = case.target.f
            count = int(np.searchsorted(f, f[0] + share * (f[-1] - f[0]) * (1 + 1e-9), "right"))
            samples.append(_sample(min(max(count, _FEWEST), len(f))))
        return self._view(samples, self._difference)

    def sizes(self) -> ResidualFunction:
        """On magnitudes, which no delay at a port can change."""
        samples = [_sample(len(case.target.f)) for case in self.cases]
        return self._view(samples, lambda target, s: target.residuals(s, magnitude=True))

    def lagged(self, share: float) -> ResidualFunction:
        """On S(f + Δ)·conj S(f), where Δ is this `share` of each band.

        Its phase is that which the group delay gives over Δ, so it does not wrap however far the band is from DC.
        """
        samples = []
        for case in self.cases:
            count = len(case.target.f)
            lag = min(max(round(share * count), 1), count - 1)
            lower = _sample(count - lag)
            samples.append(np.concatenate([lower, lower + lag]))
        return self._view(samples, self._lag_difference)

    def by_point(self, values: FloatArray) -> list[FloatArray]:
        """Rows that go with the residuals of `whole`, for each case in shape (points, residuals a point, ...)."""
        points = [len(case.target.f) for case in self.cases]
        widths = [int(case.target.used.sum()) * (1 if self.magnitude else 2) for case in self.cases]
        parts = np.split(values, np.cumsum(np.multiply(points, widths))[:-1])
        return [part.reshape(n, -1, *values.shape[1:]) for part, n in zip(parts, points, strict=True)]

    def _difference(self, target: Target, s: ComplexArray) -> np.ndarray:
        return target.residuals(s, self.magnitude)

    def _lag_difference(self, target: Target, s: ComplexArray) -> np.ndarray:
        """Size and phase count apart, or adding loss would be the quickest way to hide a wrong phase."""
        (model, model_turn), (data, data_turn) = (
            (abs(upper), upper * lower.conj())
            for lower, upper in (np.split(values[:, target.used], 2) for values in (s, target.s))
        )
        softening = (0.1 * data) ** 2 + 1e-30
        phases = [turn / np.hypot(abs(turn), softening) for turn in (model_turn, data_turn)]
        turned = np.sqrt(abs(data_turn)) * (phases[0] - phases[1])
        return np.hstack([model - data, turned.real, turned.imag])

    def _view(
        self, samples: Sequence[IntArray], difference: Callable[[Target, ComplexArray], np.ndarray]
    ) -> ResidualFunction:
        parts = [
            dataclasses.replace(case, target=case.target.part(points))
            for case, points in zip(self.cases, samples, strict=True)
        ]

        def residuals(models: Iterable[ComplexArray]) -> FloatArray:
            found = []
            for case, part, s in zip(self.cases, parts, models, strict=True):
                residuals = difference(part.target, s)
                weight = np.sqrt(len(case.target.f) / len(residuals) / self.count) / self.level
                found.append(np.ravel(residuals * weight).view(float))
            return np.concatenate(found)

        def alone(x: FloatArray) -> FloatArray:
            self._advance(0)  # Keeps the progress bar alive while a slow model is on its first start.
            values = dict(zip(self.names, x.tolist(), strict=True))
            try:
                return residuals(part.s(with_own(part.circuit, values)) for part in parts)
            except IMPOSSIBLE:
                return np.array([np.nan])

        def together(rows: FloatArray) -> FloatArray:
            models = [part.s_of_trials(self.names, rows) for part in parts]
            return np.array([residuals(trial) for trial in zip(*models, strict=True)])

        return Batched(
            alone, together, min(trials_at_once(part.circuit, len(part.target.f)) for part in parts)
        )


def _sample(count: int) -> IntArray:
    """Spread over all, but unevenly: on an even grid a delay has aliases."""
    if count <= _SAMPLE:
        return np.arange(count)
    steps = np.arange(_SAMPLE)
    return np.unique(((steps + (steps**2 * 0.6180339887) % 1) * (count / _SAMPLE)).astype(np.intp))
