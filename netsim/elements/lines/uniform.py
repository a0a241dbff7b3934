"""Lines and stubs, ideal or in any medium."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from netsim import units
from netsim.constants import C0, FloatArray
from netsim.declarations import number, special, word
from netsim.elements.base import ELEMENTS, Element, FrequencyBlock
from netsim.elements.responses import OnePort, TwoPort, decay_and_sinh
from netsim.errors import ParameterError
from netsim.formatting import hertz
from netsim.media.base import Medium, Wave
from netsim.media.ideal import loss_in_nepers

if TYPE_CHECKING:
    from netsim.media.planar.microstrip import Microstrip

_IDEAL_KEYS = ("z0", "delay", "eps_eff", "vf", "alpha", "loss", "f_loss")


def length_of_angle(medium: Medium, angle: float, f0: float) -> Any:
    """The length, in metres, that is `angle` radians long at `f0`."""
    beta = medium.wave(np.array([f0])).gamma.imag
    return length_at(beta.item() if beta.ndim == 1 else beta, angle, f0, medium.cutoff)


def length_at(beta: Any, angle: float, f0: float, cutoff: float = 0.0) -> Any:
    if f0 <= cutoff or np.any(beta <= 0):
        below = f", below the cutoff of {hertz(cutoff)}" if cutoff else ""
        raise ParameterError(
            f"no wave travels at f0={hertz(f0)}{below}, so an angle gives no length",
            "Raise f0, or give l=.",
            key="f0",
        )
    return angle / beta


def length_warnings(l: Any) -> list[str]:
    if type(l) is float and l >= 1e6:
        return [f"l is {l / 1e3:g} km; M is mega, and a metre is written 1m"]
    return []


def refuse_with_medium(element: Element, *keys: str) -> None:
    for key in keys:
        if getattr(element, key) is not None:
            raise ParameterError(
                f"{key} belongs to an ideal {element.kind}; here it follows from the medium",
                f"Remove {key}= or medium=.",
                key=key,
            )


def layout_side(what: str) -> Any:
    return word(f"side on which the {what} lies in a layout, looking from a on", "left", ("left", "right"))


def _ideal(dimension: units.Dimension, meaning: str, **limits: Any) -> Any:
    return number(dimension, meaning, None, vector=True, yields=True, **limits)


@dataclass(frozen=True, kw_only=True)
class UniformLine(Element):
    """What lines and stubs share."""

    medium: Medium | None = special("medium", "cross-section; without one the line is ideal", None)
    l: Any = number(units.LENGTH, "length", None, at_least=0, vector=True)
    angle: float | None = number(units.ANGLE, "electrical length at f0", None, at_least=0)
    f0: float | None = number(units.FREQUENCY, "frequency at which angle holds", None, above=0)
    z0: Any = _ideal(units.RESISTANCE, "impedance of an ideal line", form="complex", above=0)
    delay: Any = _ideal(units.TIME, "delay of an ideal line", at_least=0)
    eps_eff: Any = _ideal(units.NUMBER, "effective permittivity of an ideal line", above=0)
    vf: Any = _ideal(units.NUMBER, "velocity factor of an ideal line", above=0, at_most=1)
    loss: Any = _ideal(units.DECIBELS, "loss of the whole ideal line", at_least=0)
    alpha: Any = _ideal(units.DB_PER_METRE, "loss per metre of an ideal line with l", at_least=0)
    f_loss: float | None = number(
        units.FREQUENCY,
        "frequency at which the loss holds, if it is to grow as √f",
        None,
        above=0,
        yields=True,
    )

    def __post_init__(self) -> None:
        if (self.angle is None) != (self.f0 is None):
            given, lacking = ("f0", "angle") if self.angle is None else ("angle", "f0")
            raise ParameterError(
                f"{given} is given, but the value of {lacking} is missing",
                "The two go together, as in angle=90 f0=2.4GHz.",
                key=given,
            )
        if self.medium is None:
            self._check_ideal()
            return
        refuse_with_medium(self, *_IDEAL_KEYS)
        self.exactly_one("l", "angle")

    def _check_ideal(self) -> None:
        if self.z0 is None:
            raise ParameterError(
                f"{self.kind} is missing a value for medium or z0", "Add medium=, or z0= for an ideal line."
            )
        self.exactly_one("l", "angle", "delay")
        if self.l is not None or self.eps_eff is not None or self.vf is not None:
            if self.eps_eff is None and self.vf is None:
                raise ParameterError(
                    "an ideal line with a length is missing a value for its speed",
                    "Add eps_eff= or vf= (1 for air).",
                    key="l",
                )
            self.exactly_one("eps_eff", "vf")
        if self.alpha is not None:
            self.exactly_one("alpha", "loss")
            if self.eps_eff is None and self.vf is None:
                raise ParameterError(
                    "alpha is per metre, but this line has no length",
                    "Give the whole loss= in dB.",
                    key="alpha",
                )
        if self.f_loss is not None:
            self.exactly_one("loss", "alpha")

    @functools.cached_property
    def length(self) -> Any:
        """In metres. An ideal line that is given no speed counts as filled with air."""
        if self.l is not None:
            return self.l
        if self.medium is None:
            return self._delay() * self._speed()
        assert self.angle is not None and self.f0 is not None
        return length_of_angle(self.medium, self.angle, self.f0)

    def _speed(self) -> Any:
        if self.eps_eff is not None:
            return C0 / np.sqrt(self.eps_eff)
        return C0 if self.vf is None else C0 * self.vf

    def _delay(self) -> Any:
        if self.angle is not None and self.f0 is not None:
            return self.angle / (math.tau * self.f0)
        return self.l / self._speed() if self.delay is None else self.delay

    def wave(self, grid: FrequencyBlock) -> Wave:
        """The wave on this line, which is `length` long."""
        if self.medium is not None:
            return grid.wave(self.medium)
        per_metre = 0.0 if self.alpha is None else self.alpha
        if self.loss is not None:
            per_metre = self.loss / np.where(self.length == 0, np.inf, self.length)
        ones = np.ones(grid.f.shape)
        gamma = loss_in_nepers(grid.f, per_metre, self.f_loss) + 1j * grid.omega / self._speed()
        z0 = self.z0 * ones + 0j
        return Wave(grid.f, gamma, z0, ones * (C0 / self._speed()) ** 2, gamma * z0, gamma / z0)

    def validity_warnings(self, f: FloatArray) -> list[str]:
        return length_warnings(self.l) + ([] if self.medium is None else self.medium.validity_warnings(f))

    def section(self, grid: FrequencyBlock) -> TwoPort:
        if self.loss is not None:
            exponent = loss_in_nepers(grid.f, self.loss, self.f_loss) + 1j * grid.omega * self._delay()
            decay, sinh = decay_and_sinh(exponent)
            return TwoPort.from_abcd(1 - sinh, sinh * self.z0, sinh / self.z0, 1 - sinh, decay, determinant=1)
        if self.medium is not None or self.alpha is not None:
            return TwoPort.line(self.wave(grid), self.length)
        # One tangent of the half angle gives both the sine and the cosine, at a fraction of their cost.
        sin = np.tan(grid.omega * (self._delay() / 2))
        cos = sin * sin
        cos += 1.0
        np.divide(2.0, cos, out=cos)
        sin *= cos
        cos -= 1.0
        return TwoPort(cos, sin * self.z0, sin * (-1 / self.z0), cos)


@ELEMENTS.register("line")
@dataclass(frozen=True, kw_only=True)
class Line(UniformLine):
    """A uniform line: `medium` with `l` or `angle`; or ideal, `z0` with `delay`, `angle` or `l`."""

    pins = "a b, or a a_ref b b_ref"

    def response(self, grid: FrequencyBlock) -> TwoPort:
        return self.section(grid)


@ELEMENTS.register("stub")
@dataclass(frozen=True, kw_only=True)
class Stub(UniformLine):
    """A line with an ideal open or short at its far end: in shunt at `a`, or in series from `a` to `b`."""

    pins = "a [b]"
    port_count: ClassVar[int] = 1

    end: str = word("far end, open or short", choices=("open", "short"))
    side: str = layout_side("stub")
    radiation: bool | None = special(
        "flag", "whether the open end of a microstrip loses power by radiation", None
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.radiation:
            self._radiating_strip()

    def _radiating_strip(self) -> Microstrip:
        # Late, since every circuit imports this module and few have microstrip.
        from netsim.media.planar.microstrip import Microstrip

        if self.end != "open" or not isinstance(self.medium, Microstrip):
            raise ParameterError(
                "only an open stub in microstrip has a model of its radiation",
                "Remove radiation=.",
                key="radiation",
            )
        return self.medium

    def validity_warnings(self, f: FloatArray) -> list[str]:
        warnings = super().validity_warnings(f)
        if self.radiation:
            from netsim.elements.microstrip.base import radiated_conductance_limit

            return warnings + radiated_conductance_limit(self._radiating_strip(), float(f.max(initial=0)))
        return warnings

    def response(self, grid: FrequencyBlock) -> OnePort:
        line = self.section(grid)
        if self.radiation:
            from netsim.elements.microstrip.base import radiated_conductance

            return line.ended_in(OnePort(1.0, 1j * radiated_conductance(self._radiating_strip(), grid)))
        v, u = (line.a, line.c) if self.end == "open" else (line.b, line.d)
        if self.medium is not None:
            # At DC a hollow guide is a short (TE) or an open (TM), whatever ends it.
            blocked = (line.a == 0) & (line.forward == 0)
            v, u = np.where(blocked, line.b, v), np.where(blocked, line.c, u)
        return OnePort(v, u)
