"""A network between and beyond its frequencies, without losing the phase of a long line or making gain."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from netsim import units
from netsim.constants import BoolArray, ComplexArray, FloatArray, IntArray
from netsim.errors import NetsimError, ParameterError, warn
from netsim.formatting import format_quantity, hertz
from netsim.network.delays import apparent_delays, hidden_delays
from netsim.network.passivity import gains_against, largest_gain, without_gain
from netsim.network.references import Reference, lacks_phase, renormalize_s, with_data

if TYPE_CHECKING:
    from skrf import Network

    from netsim.network.towards_dc import LowEnd

_SAME = 1e-12
_AT_THE_END = 1e-6
"""How far, relatively, a frequency may lie outside the data; files round theirs."""
_DOUBTFUL_ERROR = 0.02
_DOUBTFUL_SHARE, _NEGLIGIBLE = 0.1, 1e-3
"""A small transmission is read in dB, so its error counts by its share, down to this size."""
STILL_PASSIVE = 1.05
"""Measurements of passive parts show gains up to this."""


def span(f: FloatArray) -> str:
    return hertz(f.min(), 7) if f.min() == f.max() else f"{hertz(f.min(), 7)} to {hertz(f.max(), 7)}"


def nearest(known: FloatArray, f: FloatArray) -> IntArray:
    return np.searchsorted((known[1:] + known[:-1]) / 2, f)


def covered(known: FloatArray, f: FloatArray) -> BoolArray:
    return np.asarray((f >= known[0] * (1 - _AT_THE_END)) & (f <= known[-1] * (1 + _AT_THE_END)))


class _Curves(NamedTuple):
    """Each entry is slow(f)·exp(j·phase(f))."""

    slow: Any
    phase: Any
    delays: FloatArray
    errors: FloatArray
    """An estimate for the neighbourhood of each point."""
    hidden_delay: float


class Interpolant:
    """Passes through the points of a network that has rising frequencies."""

    def __init__(self, network: Network, method: str = "auto", polar: bool = False) -> None:
        """The methods "linear" and "cubic", a natural spline, work on the two parts of each entry as it is."""
        self.f: FloatArray = network.f
        self.s: ComplexArray = network.s
        self.reference = Reference.of(network)
        self._method, self._polar, self._has_phase = method, polar, not lacks_phase(network)

    def at(self, f: FloatArray) -> tuple[ComplexArray, Reference]:
        """Below the data, a physical model goes on if one fits. Else each entry keeps its size and its delay."""
        if own := self._own_points(f):
            s = self.s[own]
            s.flags.writeable = False  # It is a view of the data.
            return s, self.reference.at(own)
        points, between = self._between(f)
        s, reference = self.s[points], self.reference.at(points)
        if between.any():
            if len(self.reference.z0) > 1:
                reference.z0[between] = _curve(self.f, self.reference.z0)(f[between].clip(*self.f[[0, -1]]))
            made = self._off_grid(f[between]).reshape(-1, *s.shape[1:])
            s[between] = self._kept_passive(f[between], made, reference.at(between))
        return s, reference

    def validity_warnings(self, f: FloatArray) -> list[str]:
        if self._own_points(f):
            return []
        points, between = self._between(f)
        inside = covered(self.f, f)
        return [
            *self._warnings_between(f[between & inside], points[between & inside]),
            *self._warnings_below(f[~inside & (f < self.f[0])]),
            *self._warnings_above(f[~inside & (f > self.f[-1])]),
        ]

    def _warnings_between(self, f: FloatArray, points: IntArray) -> list[str]:
        if not points.size:
            return []
        errors, warnings = self._errors_at(f, points), []
        if self._method == "auto" and self._curves.hidden_delay:
            warnings.append(
                "the phase turns by more than 180° from point to point; "
                f"a delay of {format_quantity(self._curves.hidden_delay, units.TIME, 4)} was inferred"
            )
        if errors.max() > _DOUBTFUL_ERROR:
            warnings.append(
                f"the points are too far apart near {hertz(self.f[points[np.argmax(errors)]], 7)}, "
                f"so S between them may be off by {errors.max():.1g} or more"
            )
        return warnings

    def _errors_at(self, f: FloatArray, points: IntArray) -> FloatArray:
        if self._method == "auto":
            return np.asarray(self._curves.errors[points])
        columns = self.s.reshape(len(self.f), -1)
        phase = np.unwrap(np.angle(columns), axis=0) * self._polar
        errors = _errors(self.f, columns, phase)[points]
        errors += abs(self._by_method(f, self._method) - self._by_method(f, "cubic"))
        return np.asarray((errors / np.maximum(1, abs(columns[points]))).max(axis=1))

    def _warnings_below(self, f: FloatArray) -> list[str]:
        if not f.size:
            return []
        start = f"the data starts at {hertz(self.f[0], 7)}"
        if self._low_end is None:
            return [f"{start} and no lumped or line model fits it there, so extrapolated S is only a guess"]
        errors = self._low_end.errors(f)
        allowed = np.clip(_DOUBTFUL_SHARE * abs(self._low_end.at(f)), _NEGLIGIBLE, _DOUBTFUL_ERROR)
        allowed[:, :: self.s.shape[1] + 1] = _DOUBTFUL_ERROR
        if (errors <= allowed).all():
            return []
        return [f"{start}, and S extrapolated below that may be off by {errors.max():.1g} or more"]

    def _warnings_above(self, f: FloatArray) -> list[str]:
        """Judged by how well the same rule leads from earlier points to the last."""
        if not f.size:
            return []
        reach, columns = f.max() - self.f[-1], self.s.reshape(len(self.f), -1)
        error = 1.0
        if len(self.f) > 1:
            first = min(int(np.searchsorted(self.f, self.f[-1] - reach)), len(self.f) - 2)
            steps = self.f[-1] - self.f[first:]
            held = columns[first:] * np.exp(-2j * np.pi * steps[:, None] * self._curves.delays)
            error = min(1.0, abs(held - columns[-1]).max() * reach / steps[0])
        if error <= _DOUBTFUL_ERROR:
            return []
        end = hertz(self.f[-1], 7)
        return [f"the data ends at {end}, and S extrapolated above that may be off by {error:.1g} or more"]

    def _own_points(self, f: FloatArray) -> slice | None:
        """Where `f` is a stretch of the data's own frequencies."""
        first = int(self.f.searchsorted(f[0])) if len(f) else 0
        stretch = slice(first, first + len(f))
        return stretch if np.array_equal(self.f[stretch], f) else None

    def _between(self, f: FloatArray) -> tuple[IntArray, BoolArray]:
        points = nearest(self.f, f)
        is_end = covered(self.f, f) & ((f < self.f[0]) | (f > self.f[-1]))
        return points, (abs(f - self.f[points]) > _SAME * f) & ~is_end

    def _off_grid(self, f: FloatArray) -> ComplexArray:
        columns = self._smoothest(f)
        inside, below = covered(self.f, f), f < self.f[0]
        if self._method != "auto" and inside.any():
            columns[inside] = self._by_method(f[inside], self._method)
        if below.any() and self._low_end:
            columns[below] = self._low_end.at(f[below])
        return columns

    def _by_method(self, f: FloatArray, method: str) -> ComplexArray:
        from scipy.interpolate import make_interp_spline

        def through(values: np.ndarray) -> np.ndarray:
            if method == "linear":
                return np.asarray(make_interp_spline(self.f, values, k=1)(f))
            return np.asarray(make_interp_spline(self.f, values, bc_type="natural")(f))

        columns = self.s.reshape(len(self.f), -1)
        if not self._polar:
            return through(columns)
        return np.asarray(through(abs(columns)) * np.exp(1j * through(np.unwrap(np.angle(columns), axis=0))))

    def _kept_passive(self, f: FloatArray, s: ComplexArray, own: Reference) -> ComplexArray:
        """Between measured points, the gain may be that of a neighbour, so that the curves stay smooth."""
        power = own if own.s_def == "power" else own.plain()
        try:
            waves = renormalize_s(s, own, power)
            gains = largest_gain(waves)
            if not self._has_phase or gains.max() <= 1 + _SAME or self._gains.max() > STILL_PASSIVE:
                return s
            above = np.searchsorted(self.f, f).clip(max=len(self.f) - 1)
            beside = np.maximum(self._gains[above], self._gains[np.maximum(above - 1, 0)])
            ceilings = np.where(covered(self.f, f), np.maximum(beside, 1), 1)
            over = gains > ceilings
            s[over] = renormalize_s(without_gain(waves[over], ceilings[over]), power.at(over), own.at(over))
        except NetsimError:  # Against a reference that carries no wave, as at a cutoff, gain means nothing.
            pass
        return s

    @cached_property
    def _gains(self) -> FloatArray:
        return gains_against(self.s, self.reference)

    @cached_property
    def _low_end(self) -> LowEnd | None:
        if not (self._has_phase and self.reference.plain_ports().all()):
            return None
        from netsim.network.towards_dc import low_end

        return low_end(self.f, self.s.reshape(len(self.f), -1), self._curves.delays)

    def _smoothest(self, f: FloatArray) -> ComplexArray:
        curves, inside = self._curves, f.clip(*self.f[[0, -1]])
        phase = curves.phase(inside) - 2 * np.pi * (f - inside)[:, None] * curves.delays
        if (below := f < self.f[0]).any():
            at_dc = self.s[0].ravel() * np.exp(2j * np.pi * self.f[0] * curves.delays)
            phase[below] -= (1 - f[below, None] / self.f[0]) * np.angle(at_dc**2) / 2
        return np.asarray(curves.slow(inside) * np.exp(1j * phase))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_curves", "_low_end")}

    @cached_property
    def _curves(self) -> _Curves:
        """Each entry is taken in the smoothest of three forms: as it is, less its delay, or in polar form."""
        f, columns = self.f, self.s.reshape(len(self.f), -1)
        apparent = apparent_delays(f, columns)
        hidden = hidden_delays(f, columns, apparent, ~np.eye(self.s.shape[1], dtype=bool).ravel())
        delays = apparent + hidden
        straight = -2 * np.pi * (f - f[0])[:, None] * delays
        polar = straight + np.unwrap(np.angle(columns * np.exp(-1j * straight)), axis=0)
        phase, errors = polar, _errors(f, columns, polar)
        for other, allowed in ((straight, True), (0 * straight, hidden == 0)):
            other_errors = _errors(f, columns, other)
            better = allowed & ((other_errors**2).sum(axis=0) < (errors**2).sum(axis=0))
            phase, errors = np.where(better, other, phase), np.where(better, other_errors, errors)
        relative = errors / np.maximum(1, abs(columns))
        longest = float(delays[hidden > 0].max(initial=0))
        slow = columns * np.exp(-1j * phase)
        return _Curves(_curve(f, slow), _curve(f, phase), delays, relative.max(axis=1), longest)


def _errors(f: FloatArray, columns: ComplexArray, phase: FloatArray) -> FloatArray:
    """Of interpolation with this phase taken out, from how well each point follows from its neighbours."""
    reach = min(2, (len(f) - 1) // 2)
    if not reach:
        return np.zeros(columns.shape)
    slow, middle = columns * np.exp(-1j * phase), np.arange(reach, len(f) - reach)
    offsets = [k for k in range(-reach, reach + 1) if k]
    slow_miss, phase_miss, gain = -slow[middle], -phase[middle], np.zeros((len(middle), 1))
    for k in offsets:
        factors = [(f[middle] - f[middle + m]) / (f[middle + k] - f[middle + m]) for m in offsets if m != k]
        weight = np.prod(factors, axis=0)[:, None]
        slow_miss, phase_miss = slow_miss + weight * slow[middle + k], phase_miss + weight * phase[middle + k]
        gain += abs(weight)
    # Leaving a point out doubles the step, which makes the miss several times the real error.
    errors = (abs(slow_miss) + abs(slow[middle] * phase_miss)) / (3 * gain)
    return np.asarray(np.pad(errors, ((reach, reach), (0, 0)), mode="edge"))


def _curve(f: FloatArray, values: np.ndarray) -> Any:
    if len(f) == 1:
        return lambda at: values.repeat(len(at), axis=0)
    from scipy.interpolate import CubicSpline, PchipInterpolator

    if (abs(np.diff(np.log(np.diff(f)))) < np.log(3)).all():
        return CubicSpline(f, values)
    # Where a fine segment meets a coarse one, a spline would carry the noise of one far into the other.
    parts = PchipInterpolator(f, np.ascontiguousarray(values).view(float))
    return lambda at: np.ascontiguousarray(parts(at)).view(values.dtype)


def refuse_outside(known: FloatArray, f: FloatArray, name: str, hint: str) -> None:
    if not covered(known, f).all():
        raise ParameterError(f"{name} covers {span(known)}, but is needed for {span(f)}", hint)


def resampled(network: Network, f: FloatArray, name: str) -> Network:
    """The network at other frequencies, with a warning if its own are too few for that."""
    interpolant = Interpolant(network)
    for warning in interpolant.validity_warnings(f):
        warn(f"{name}: {warning}")
    return with_data(network, f, *interpolant.at(f))
