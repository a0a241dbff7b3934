"""Retuning a filter's physical netlist.

The lossless circuit is first fitted to the prototype's S11/S21, which is nearly a polynomial in the values, so
that the fit finds every reflection zero from afar. Then the peaks of the real circuit's reflection are levelled.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping

import numpy as np

from netsim.circuit import Circuit
from netsim.constants import DB_PER_NEPER, ComplexArray, FloatArray
from netsim.design.filters.prototypes import Prototype
from netsim.design.filters.specification import FilterSpecification
from netsim.design.filters.template import FilterTemplate, FilterValues, Knob
from netsim.design.search.preferred_values import nearest, neighbours
from netsim.design.search.trials import IMPOSSIBLE
from netsim.solver.sweep import sweep

SKIRT = 1.25
"""The Ω by which the pass band must have ended."""

FilterModel = Callable[[Circuit, FilterValues, FloatArray], ComplexArray]
"""Gives S as `scattering` does."""
_Misses = Callable[[FilterValues], FloatArray]
_MOST_STEPS, _MOST_DAMPINGS = 30, 8
_NUDGE, _LONGEST_STEP = 1e-4, 0.5
_POINTS_A_RIPPLE = 12
_LEVEL = 2e-3
"""In nepers."""


def skirt_level(spec: FilterSpecification, prototype: Prototype) -> float:
    """The least |S11/S21| at `SKIRT`: in dB, half of the prototype's rise. A mere line is well matched, too."""
    return math.sqrt(spec.epsilon * min(float(abs(prototype.characteristic(SKIRT))), 100 * spec.epsilon))


def scattering(circuit: Circuit, values: FilterValues, f: FloatArray) -> ComplexArray:
    """At frequencies in any order."""
    rising, places = np.unique(f, return_inverse=True)
    return np.asarray(sweep(circuit.with_params(values), rising).s[places])


def solved(misses: _Misses, knobs: Mapping[str, Knob], start: FilterValues, enough: float) -> FilterValues:
    """Levenberg–Marquardt within the knobs' bounds. Where many values would do, it takes the nearest."""

    def moved(values: FilterValues, step: FloatArray) -> FilterValues:
        return {
            name: knob.clipped(values[name] * math.exp(knob.scale * change))
            for (name, knob), change in zip(knobs.items(), step, strict=True)
        }

    def tried(values: FilterValues) -> FloatArray | None:
        try:
            result = misses(values)
        except IMPOSSIBLE:
            return None
        return result if np.isfinite(result).all() else None

    values, now, damping = start, misses(start), 1e-3
    for _ in range(_MOST_STEPS):
        if abs(now).max() < enough:
            break
        jacobian = np.zeros((len(now), len(knobs)))
        for k, (name, knob) in enumerate(knobs.items()):
            nudged = tried({**values, name: values[name] * math.exp(knob.scale * _NUDGE)})
            if nudged is not None:
                jacobian[:, k] = (nudged - now) / _NUDGE
        for k, (slope, (name, knob)) in enumerate(zip(now @ jacobian, knobs.items(), strict=True)):
            if values[name] <= knob.low * 1.0002 if slope > 0 else values[name] >= knob.high / 1.0002:
                jacobian[:, k] = 0
        left, sizes, right = np.linalg.svd(jacobian, full_matrices=False)
        for _ in range(_MOST_DAMPINGS):
            step = -right.T @ (sizes / (sizes**2 + damping) * (left.T @ now))
            trial = moved(values, step / max(1, abs(step).max() / _LONGEST_STEP))
            after = tried(trial)
            if after is not None and after @ after < now @ now:
                break
            damping = max(8 * damping, 1e-2)
        else:
            break
        has_stalled = after @ after > 0.99 * (now @ now)
        values, now, damping = trial, after, damping / 6
        if has_stalled:
            break
    return values


class FilterTuner:
    def __init__(
        self,
        spec: FilterSpecification,
        prototype: Prototype,
        template: FilterTemplate,
        model: FilterModel = scattering,
    ) -> None:
        self.spec, self.prototype, self.template, self._model = spec, prototype, template, model
        self.circuit, self._skirt_level = template.circuit(), skirt_level(spec, prototype)
        # Ripples are evenly spaced in the angle whose cosine is Ω.
        f = spec.frequencies(np.cos(np.linspace(0, math.pi, _POINTS_A_RIPPLE * (prototype.order + 1))))
        self._bands = []
        for low, high in spec.pass_bands:
            inside = np.unique(f[(f > low * (1 + 1e-9)) & (f < high * (1 - 1e-9))].round(3))
            self._bands.append(
                np.concatenate([[low], inside[np.diff(inside, prepend=0) > 1e-9 * low], [high]])
            )
        self._f = np.concatenate([*self._bands, spec.skirts(SKIRT), spec.stops])
        self._passing = sum(map(len, self._bands))

    def retuned(self) -> FilterValues:
        template = self.template
        values = template.start
        if self.spec.form != "lumped":
            values = self._fitted(values)
            for name in template.lengths:
                values[name] = template.knobs[name].clipped(values[name] * template.shortening)
            if self.spec.response == "chebyshev":
                values = self._levelled(values)
        if self._excess(values).max() < 3 * _LEVEL:
            return values
        return solved(self._excess, template.knobs, values, _LEVEL)

    def _fitted(self, values: FilterValues) -> FilterValues:
        spec, order = self.spec, self.prototype.order
        circuit, symmetric = self.template.circuit(lossless=True), spec.is_symmetric(order)
        at_peaks = symmetric and spec.response == "chebyshev" and spec.kind != "bandstop"
        omega = np.cos(np.linspace(0, math.pi, order + 1 if at_peaks else 4 * order + 2))
        if spec.kind == "lowpass":
            omega = omega[omega > 1e-6]
        omega = omega[spec.frequencies(omega) <= spec.pass_bands[-1][1] * (1 + 1e-9)]
        weights = np.where(abs(omega) == 1, 1 if at_peaks else 4, 1)
        # The last point lies far out on the skirt, where the sign and the phase are plain even before tuning.
        omega = np.append(omega, -2.0 if spec.has_inverters() else 1.5)
        f, wanted = spec.frequencies(omega), self.prototype.characteristic(omega) / spec.epsilon

        def misses(trial: FilterValues) -> FloatArray:
            s = self._model(circuit, trial, f)
            ratio = s[:, 0, 0] / s[:, 1, 0] / spec.epsilon
            if spec.response == "bessel":
                return np.asarray(weights * (np.arcsinh(abs(ratio)) - np.arcsinh(abs(wanted)))[:-1])
            # Without loss it is imaginary in a symmetric circuit. In the others it is real, but for a delay.
            turn = math.pi / 2 if symmetric else np.angle(ratio[-1] ** 2) / 2 * f / f[-1]
            ratio = ratio * np.exp(-1j * turn)
            target = wanted.real + wanted.imag
            target = target * np.sign(target[-1] * ratio[-1].real)
            along = weights * (np.arcsinh(ratio.real) - np.arcsinh(target))[:-1]
            return np.concatenate([along, 0.5 * np.arcsinh(ratio.imag[:-1])])

        return solved(misses, self.template.knobs, values, 0.01)

    def _levelled(self, values: FilterValues) -> FilterValues:
        """With every peak and edge at the demand. Heavy loss merges the peaks; then the values stay."""
        count = len(self._peaks(values))
        ripples = (self.prototype.order + 1) // 2 if self.spec.kind == "lowpass" else self.prototype.order + 1
        if count < ripples and self.spec.kind != "bandstop":
            return values

        def misses(trial: FilterValues) -> FloatArray:
            peaks = self._peaks(trial)
            return peaks if len(peaks) == count else np.full(count, np.nan)

        levelled = solved(misses, self.template.knobs, values, _LEVEL)
        return min(levelled, values, key=lambda trial: max(self._excess(trial).max(), 3 * _LEVEL))

    def _peaks(self, values: FilterValues) -> FloatArray:
        """The reflection at the band's edges and at its peaks, in nepers above the demand."""
        power = abs(self._model(self.circuit, values, self._f)[:, 0, 0]) ** 2
        peaks = [power[np.isin(self._f, self.spec.span)]]
        for band in np.split(power, np.cumsum([len(band) for band in self._bands]))[:-1]:
            before, at, after = band[:-2], band[1:-1], band[2:]
            top = (at > before) & (at >= after)
            peaks.append(at[top] + (after - before)[top] ** 2 / (8 * (2 * at - before - after)[top]))
        return np.asarray(np.log(np.concatenate(peaks) / self.spec.reflection**2) / 2)

    def _shortfalls(self, values: FilterValues) -> FloatArray:
        """In nepers: through the pass bands, on the skirts, and at the stop frequencies."""
        s = abs(self._model(self.circuit, values, self._f)) + 1e-300
        spec, skirts = self.spec, slice(self._passing, self._passing + len(self.spec.edges))
        return np.concatenate(
            [
                np.log(s[: skirts.start, 0, 0] / spec.reflection),
                np.log(1.05 * self._skirt_level * s[skirts, 1, 0] / s[skirts, 0, 0]),
                np.log(s[skirts.stop :, 1, 0]) + spec.attenuation_db / DB_PER_NEPER,
            ]
        )

    def _excess(self, values: FilterValues) -> FloatArray:
        """The stop band is left to the order."""
        return np.maximum(self._shortfalls(values)[: len(self._f) - len(self.spec.stops)], 0)

    def in_series(self, series: str, values: FilterValues) -> tuple[float, FilterValues]:
        """The worst shortfall, and standard values. Parts move alone or with a neighbour, which can make up."""
        values = {name: nearest(series, value) for name, value in values.items()}
        names, worst = list(values), float(self._shortfalls(values).max())
        groups = [names[k : k + 1] for k in range(len(names))]
        groups += [[a, b] for gap in (1, 2) for a, b in zip(names, names[gap:], strict=False)]
        improved = True
        while improved and worst > 0:
            improved = False
            for group in groups:
                beside = [neighbours(series, values[name], 2)[::2] for name in group]
                for choice in itertools.product(*beside):
                    trial = values | dict(zip(group, choice, strict=True))
                    shortfall = float(self._shortfalls(trial).max())
                    if shortfall < worst - _LEVEL:
                        values, worst, improved = trial, shortfall, True
        return worst, values
