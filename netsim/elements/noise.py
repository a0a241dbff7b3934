"""Parts that state their own noise: noise sources, and the amplifier block."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from netsim import units
from netsim.constants import ComplexArray
from netsim.declarations import number
from netsim.elements.base import ELEMENTS, Element, FrequencyBlock
from netsim.elements.responses import OPEN, SHORT, ManyPort, OnePort, TwoPort, matrix
from netsim.errors import ParameterError
from netsim.network.noise import BOLTZMANN, T0, ChainNoise

_THERMAL = 4 * BOLTZMANN * T0

SourcePlace = tuple[Literal["v", "i"], int]
"""A voltage in series with a terminal pair, plus outwards; or a current across it, from its first node."""


class NoiseSources(NamedTuple):
    places: tuple[SourcePlace, ...]
    correlation: ComplexArray
    """Of shape (points or 1, sources, sources), over 4kT0 per hertz."""

    @classmethod
    def at_input(cls, noise: ChainNoise) -> NoiseSources:
        return cls((("v", 0), ("i", 0)), noise.matrix())


class NoisyElement(Element):
    """An element whose noise does not follow from its loss and its temperature."""

    def noise(self) -> NoiseSources | None:
        """None if the user has not said what it is."""
        raise NotImplementedError

    def _states_noise(self) -> bool:
        return self.noise() is not None


def _current(meaning: str, *default: None) -> Any:
    return number(units.NUMBER, f"{meaning}, rms in A/√Hz", *default, at_least=0, vector=True)


def _voltage(meaning: str, *default: None) -> Any:
    return number(units.NUMBER, f"{meaning}, rms in V/√Hz", *default, at_least=0, vector=True)


@ELEMENTS.register("noise_current")
@dataclass(frozen=True, kw_only=True)
class NoiseCurrent(NoisyElement):
    """A noise current from `a` to ground, or to `b`. To a signal it is an open."""

    pins = "a [b]"
    port_count: ClassVar[int] = 1
    may_resonate: ClassVar[bool] = False

    i: Any = _current("current")

    def response(self, grid: FrequencyBlock) -> OnePort:
        return OPEN

    def noise(self) -> NoiseSources:
        return NoiseSources((("i", 0),), matrix([[self.i**2 / _THERMAL]]))


@ELEMENTS.register("noise_voltage")
@dataclass(frozen=True, kw_only=True)
class NoiseVoltage(NoisyElement):
    """A noise voltage from `a` to ground, or to `b`. To a signal it is a short."""

    pins = "a [b]"
    port_count: ClassVar[int] = 1
    may_resonate: ClassVar[bool] = False

    v: Any = _voltage("voltage")

    def response(self, grid: FrequencyBlock) -> OnePort:
        return SHORT

    def noise(self) -> NoiseSources:
        return NoiseSources((("v", 0),), matrix([[self.v**2 / _THERMAL]]))


@ELEMENTS.register("noise_pair")
@dataclass(frozen=True, kw_only=True)
class NoisePair(NoisyElement):
    """Two correlated noise sources. A voltage has its plus at `a`; a current flows through from `a` to `b`."""

    pins = "a1 a2, or a1 b1 a2 b2"

    i1: Any = _current("first source if it is a current", None)
    v1: Any = _voltage("first source if it is a voltage", None)
    i2: Any = _current("second source if it is a current", None)
    v2: Any = _voltage("second source if it is a voltage", None)
    correlation: Any = number(
        units.NUMBER, "mean of x1·conj(x2) over the two rms values", 0.0, form="complex", vector=True
    )

    def __post_init__(self) -> None:
        self.exactly_one("i1", "v1")
        self.exactly_one("i2", "v2")
        if np.max(abs(self.correlation)) > 1 + 1e-9:
            raise ParameterError(
                "the size of a correlation cannot be above 1",
                "Divide the cross density by both rms values.",
                key="correlation",
            )

    def response(self, grid: FrequencyBlock) -> ManyPort:
        is_short = np.diag([self.i1 is None, self.i2 is None])
        return ManyPort.from_equations(is_short, np.eye(2) - is_short)

    def noise(self) -> NoiseSources:
        places: list[SourcePlace] = []
        sizes = []
        for pair, (current, voltage) in enumerate(((self.i1, self.v1), (self.i2, self.v2))):
            places.append(("v", pair) if current is None else ("i", pair))
            sizes.append(voltage if current is None else current)
        cross = self.correlation * sizes[0] * sizes[1]
        densities = matrix([[sizes[0] ** 2, cross], [np.conj(cross), sizes[1] ** 2]])
        return NoiseSources(tuple(places), densities / _THERMAL)


@ELEMENTS.register("amplifier")
@dataclass(frozen=True, kw_only=True)
class Amplifier(NoisyElement):
    """A gain block. Its noise is `nf`, or `te`, or `nfmin` with `gamma_opt` and `rn`."""

    pins = "in out, or in in_ref out out_ref"
    unnamed = "gain"

    gain: Any = number(units.DECIBELS, "gain, |S21| in dB", at_most=600, vector=True)
    phase: Any = number(units.ANGLE, "phase of S21", 0.0, vector=True)
    s11: Any = number(units.NUMBER, "reflection of the input", 0.0, form="complex", vector=True)
    s22: Any = number(units.NUMBER, "reflection of the output", 0.0, form="complex", vector=True)
    isolation: Any = number(
        units.DECIBELS, "reverse loss; infinite unless given", None, at_least=0, vector=True
    )
    z0: float = number(units.RESISTANCE, "impedance that all these refer to", 50.0, above=0)
    nf: Any = number(
        units.DECIBELS, "noise figure with a source of z0", None, at_least=0, at_most=300, vector=True
    )
    te: Any = number(
        units.TEMPERATURE, "noise temperature with a source of z0", None, at_least=0, vector=True
    )
    nfmin: Any = number(units.DECIBELS, "least noise figure", None, at_least=0, at_most=300, vector=True)
    gamma_opt: Any = number(
        units.NUMBER, "reflection of the source that gives nfmin", None, form="complex", vector=True
    )
    rn: Any = number(units.RESISTANCE, "noise resistance", None, at_least=0, vector=True)

    def __post_init__(self) -> None:
        if any(value is not None for value in (self.nf, self.te, self.nfmin)):
            self.exactly_one("nf", "te", "nfmin")
        given = [key for key in ("nfmin", "gamma_opt", "rn") if getattr(self, key) is not None]
        if len(given) in (1, 2):
            raise ParameterError(
                "nfmin, gamma_opt and rn go together", "Give all three, or nf= alone.", key=given[0]
            )
        if given:
            self._check_parameters()

    def _check_parameters(self) -> None:
        if np.max(abs(self.gamma_opt)) >= 1:
            raise ParameterError(
                "the size of gamma_opt must be below 1", "Write it like 0.45@60.", key="gamma_opt"
            )
        if not np.all(ChainNoise.from_parameters(self.nfmin, self.gamma_opt, self.rn, self.z0).is_physical()):
            per_ohm = ChainNoise.from_parameters(self.nfmin, self.gamma_opt, 1.0, self.z0).lange
            least = np.max((10 ** (self.nfmin / 10) - 1) / (4 * per_ohm))
            raise ParameterError(
                f"no amplifier has this nfmin and gamma_opt with an rn below {least:.4g} Ω",
                "rn is in ohms; a data sheet often gives it divided by 50.",
                key="rn",
            )

    def response(self, grid: FrequencyBlock) -> TwoPort:
        forward = 10 ** (self.gain / 20) * np.exp(1j * self.phase)
        backward = 0.0 if self.isolation is None else 10 ** (-self.isolation / 20)
        return TwoPort.from_s(self.s11, backward, forward, self.s22, self.z0)

    def noise(self) -> NoiseSources | None:
        if self.nfmin is not None:
            parameters = self.nfmin, self.gamma_opt, self.rn
            return NoiseSources.at_input(ChainNoise.from_parameters(*parameters, self.z0))
        if self.nf is None and self.te is None:
            return None
        # One wave that enters the input with the signal: the least Rn that goes with Γopt = 0.
        quarter = (self.te / T0 if self.nf is None else 10 ** (self.nf / 10) - 1) / 4
        return NoiseSources.at_input(ChainNoise(quarter * self.z0, quarter + 0j, quarter / self.z0, quarter))
