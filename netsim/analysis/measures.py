"""The one table of what can be plotted, tabulated and set as a goal. It works on plain arrays."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from netsim import units
from netsim.analysis.bloch import BlochWave
from netsim.analysis.two_port import TwoPortS
from netsim.constants import BoolArray, ComplexArray, FloatArray, IntArray
from netsim.errors import ParameterError, warn
from netsim.network.entries import entry_name
from netsim.network.mixed_mode import Labels
from netsim.network.noise import T0, ChainNoise, noise_figure
from netsim.network.references import Reference

# A step in phase this large between neighbours is a null of the entry, or a grid too coarse to follow it.
_LARGEST_PHASE_STEP = 0.9 * np.pi


class Subject(NamedTuple):
    """What a measure is taken of: the way from the port `column` to the port `row`, or to a part."""

    row: int
    column: int
    part: str = ""


class SweptData(NamedTuple):
    """Frequency is the last axis, but for the two of the matrix in `s`. Any axes before it are kept."""

    f: FloatArray
    s: ComplexArray
    reference: Reference
    labels: Labels
    noise: ChainNoise | None = None
    power: FloatArray | None = None
    """These two are of the subject, for the measures that need them; the power as a share of that available."""
    band: BoolArray | slice = slice(None)
    """The points whose highest level a ripple is counted from."""
    aperture: float = 0.0
    """The span in Hz over which a group delay is averaged."""

    def at(self, points: IntArray | slice) -> SweptData:
        return SweptData(
            self.f[points],
            self.s[..., points, :, :] if isinstance(points, slice) else self.s.take(points, axis=-3),
            self.reference.at(points),
            self.labels,
            self.noise and self.noise.at(points),
            None if self.power is None else self.power[..., points],
        )

    def as_one_trial(self) -> SweptData:
        """With a first axis of length 1."""
        noise = self.noise and ChainNoise._make(x[None] for x in self.noise)
        return self._replace(
            s=self.s[None], noise=noise, power=None if self.power is None else self.power[None]
        )

    def entry(self, of: Subject) -> ComplexArray:
        return self.s[..., of.row, of.column]


MeasureFunction = Callable[[SweptData, Subject], Any]


class Measure(NamedTuple):
    """One real number at each frequency."""

    title: str
    dimension: units.Dimension
    of: Literal["entry", "reflection", "two_port", "noise", "part"]
    curve: str
    suffix: str
    """A curve's name, in which {} is the entry or the part and {port} the port; with the suffix, its column's."""
    values: MeasureFunction
    aliases: tuple[str, ...] = ()
    needs_phase: bool = True

    def curve_name(self, of: Subject, labels: Labels) -> str:
        mode, number = labels[of.row]
        return self.curve.format(subject_name(of, labels), port=f"{mode}{number}")


def subject_name(of: Subject, labels: Labels) -> str:
    if of.part:
        return of.part + f"@{of.column + 1}" * (of.column > 0)
    return entry_name(of.row, of.column, labels)


def _of_entry(function: Callable[[ComplexArray], Any]) -> MeasureFunction:
    return lambda data, of: function(data.entry(of))


def _decibels(s: ComplexArray) -> Any:
    return 20 * np.log10(abs(s))


def _power_db(ratio: Any) -> Any:
    return 10 * np.log10(ratio)


def _beside(values: Any, mode: Any) -> tuple[Any, Any]:
    """Each point's neighbour below and above."""
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(1, 1)], mode)
    return padded[..., :-2], padded[..., 2:]


def _phase(s: ComplexArray) -> Any:
    """A null that is exact but for round-off has no phase."""
    beside = np.minimum(*_beside(abs(s), "reflect"))
    return np.where(abs(s) <= 1e-12 * beside, np.nan, np.angle(s, deg=True))


def _vswr(s: ComplexArray) -> Any:
    return np.where(abs(s) < 1, (1 + abs(s)) / (1 - abs(s)), np.inf)


def _ripple(data: SweptData, of: Subject) -> Any:
    level = _decibels(data.entry(of))
    return level[..., data.band].max(axis=-1, keepdims=True) - level


def _group_delay(data: SweptData, of: Subject) -> Any:
    if len(data.f) < 2:
        raise ParameterError("group delay needs at least two frequencies", "Sweep more points.")
    s = data.entry(of)
    phase = np.unwrap(np.angle(s))
    if np.median(abs(np.diff(phase))) > np.pi / 2:
        name = subject_name(of, data.labels)
        warn(
            f"the phase of {name} turns by over 90° a point, so its group delay may be aliased; use more points"
        )
    if data.aperture:
        low, high = (np.clip(data.f + side * data.aperture / 2, data.f[0], data.f[-1]) for side in (-1, 1))
        delay = (np.interp(low, data.f, phase) - np.interp(high, data.f, phase)) / (2 * np.pi * (high - low))
        # The half turn at a null is no delay, and has no sign.
        jumps = np.r_[0, np.cumsum(abs(np.diff(phase)) > _LARGEST_PHASE_STEP)]
        return np.where(np.interp(high, data.f, jumps) > np.interp(low, data.f, jumps), np.nan, delay)
    delay = -np.gradient(phase, 2 * np.pi * data.f, axis=-1, edge_order=2 if len(data.f) > 2 else 1)
    for other, other_phase in zip(_beside(s, "edge"), _beside(phase, "edge"), strict=True):
        is_null = np.minimum(abs(s), abs(other)) <= 1e-9 * abs(s + other)
        delay[is_null | (abs(phase - other_phase) > _LARGEST_PHASE_STEP)] = np.nan
    return delay


def _impedance(data: SweptData, of: Subject) -> Any:
    p, q, r = (x[:, 0] for x in Reference(data.reference.z0[:, [of.row]], data.reference.s_def).waves())
    s = data.entry(of)
    return (p + q * s) / (r * (1 - s))


def _of_two_port(function: Callable[[TwoPortS], Any], plain: bool = True) -> MeasureFunction:
    return lambda data, of: function(TwoPortS.of(data.s, data.reference, (of.column, of.row), plain))


def _gain(function: Callable[[TwoPortS], Any]) -> MeasureFunction:
    return _of_two_port(lambda s: _power_db(function(s)), plain=False)


def _of_cell(function: Callable[[BlochWave], Any]) -> MeasureFunction:
    def values(data: SweptData, of: Subject) -> Any:
        ends = of.column, of.row
        z1, z2 = Reference(data.reference.z0[:, ends]).plain().z0[0].real
        return function(BlochWave.of(TwoPortS.of(data.s, data.reference, ends, plain=True), z1, z2))

    return values


def _of_noise(function: Callable[[ChainNoise, Any], Any]) -> MeasureFunction:
    def values(data: SweptData, of: Subject) -> Any:
        assert data.noise is not None
        return function(data.noise, data.reference.z0[:, of.column])

    return values


_DB, _NUMBER, _OHMS = units.DECIBELS, units.NUMBER, units.RESISTANCE

# fmt: off
MEASURES = {
    "db": Measure("{}", _DB, "entry", "{}", "_db", _of_entry(_decibels), needs_phase=False),
    "magnitude": Measure("|{}|", _NUMBER, "entry", "{}", "_magnitude", _of_entry(np.abs), ("mag",), False),
    "phase": Measure("Phase of {}", units.ANGLE, "entry", "{}", "_phase", _of_entry(_phase)),
    "group_delay": Measure("Group delay of {}", units.TIME, "entry", "{}", "_group_delay", _group_delay, ("delay",)),
    "ripple": Measure("Ripple of {}", _DB, "entry", "{}", "_ripple", _ripple, needs_phase=False),
    "vswr": Measure("VSWR of {}", _NUMBER, "reflection", "{}", "_vswr", _of_entry(_vswr), needs_phase=False),
    "return_loss": Measure("Return loss of {}", _DB, "reflection", "{}", "_return_loss",
                           _of_entry(lambda s: 0 - _decibels(s)), needs_phase=False),
    "real": Measure("Real part of {}", _NUMBER, "reflection", "{}_re", "", _of_entry(np.real)),
    "imag": Measure("Imaginary part of {}", _NUMBER, "reflection", "{}_im", "", _of_entry(np.imag)),
    "resistance": Measure("Resistance of {}", _OHMS, "reflection", "R{port}", "_ohm",
                          lambda data, of: _impedance(data, of).real),
    "reactance": Measure("Reactance of {}", _OHMS, "reflection", "X{port}", "_ohm",
                         lambda data, of: _impedance(data, of).imag),
    "k": Measure("Rollett's K", _NUMBER, "two_port", "K", "", _of_two_port(TwoPortS.k)),
    "mu": Measure("Stability factor μ", _NUMBER, "two_port", "mu", "", _of_two_port(TwoPortS.mu), ("μ",)),
    "mu_prime": Measure("Stability factor μ′", _NUMBER, "two_port", "mu_prime", "",
                        _of_two_port(TwoPortS.mu_prime), ("mu'", "μ'", "μ′")),
    "max_gain": Measure("Maximum gain", _DB, "two_port", "Gmax", "_db",
                        _of_two_port(lambda s: _power_db(s.max_gain())), ("gmax",)),
    "transducer_gain": Measure("Transducer gain", _DB, "two_port", "GT", "_db",
                               _gain(TwoPortS.transducer_gain), ("gt",)),
    "available_gain": Measure("Available gain", _DB, "two_port", "GA", "_db",
                              _gain(TwoPortS.available_gain), ("ga",)),
    "operating_gain": Measure("Operating gain", _DB, "two_port", "GP", "_db",
                              _gain(TwoPortS.operating_gain), ("gp",)),
    "bloch_phase": Measure("Bloch phase of a cell", units.ANGLE, "two_port", "beta_d", "_deg",
                           _of_cell(lambda wave: abs(np.angle(wave.growth, deg=True))), ("dispersion",)),
    "bloch_attenuation": Measure("Bloch loss of a cell", _DB, "two_port", "alpha_d", "_db",
                                 _of_cell(lambda wave: _decibels(wave.growth))),
    "bloch_resistance": Measure("Bloch resistance", _OHMS, "two_port", "RB", "_ohm",
                                _of_cell(lambda wave: wave.impedance.real)),
    "bloch_reactance": Measure("Bloch reactance", _OHMS, "two_port", "XB", "_ohm",
                               _of_cell(lambda wave: wave.impedance.imag)),
    "noise_figure": Measure("Noise figure", _DB, "noise", "NF", "_db",
                            _of_noise(lambda noise, z: noise_figure(noise.excess(z))), ("nf",)),
    "min_noise_figure": Measure("Least noise figure", _DB, "noise", "NFmin", "_db",
                                _of_noise(lambda noise, _: noise_figure(noise.least_excess())), ("nfmin",)),
    "noise_temperature": Measure("Noise temperature", units.TEMPERATURE, "noise", "Te", "_k",
                                 _of_noise(lambda noise, z: T0 * noise.excess(z)), ("te",)),
    "noise_resistance": Measure("Noise resistance", _OHMS, "noise", "Rn", "_ohm",
                                _of_noise(lambda noise, _: noise.rn), ("rn",)),
    "power": Measure("Power in {}", _DB, "part", "{}", "_power_db", lambda data, _: _power_db(data.power)),
    "power_fraction": Measure("Share of the power in {}", _NUMBER, "part", "{}", "_power_fraction",
                              lambda data, _: data.power),
}
# fmt: on

SPELLINGS = {spelling: name for name, measure in MEASURES.items() for spelling in (name, *measure.aliases)}
