"""Coupled lines: a symmetric pair by its even and odd mode, and any other number by their matrices."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from netsim import units
from netsim.constants import C0, FloatArray
from netsim.declarations import number
from netsim.elements.base import ELEMENTS, FrequencyBlock
from netsim.elements.lines.line_like import LineLike
from netsim.elements.lines.multiconductor import bus_response
from netsim.elements.lines.uniform import Line, length_at, length_warnings, refuse_with_medium
from netsim.elements.responses import ManyPort
from netsim.errors import ParameterError
from netsim.media.base import MEDIA, Medium
from netsim.media.bus import Bus

_MODES = ("even", "odd")
_MODAL_KEYS = tuple(f"{quantity}_{mode}" for quantity in ("z", "eps", "alpha") for mode in _MODES)


def _modal(dimension: units.Dimension, meaning: str, **more: Any) -> Any:
    return number(dimension, f"{meaning} of an ideal pair", None, vector=True, **more)


def _is_coupled(model: type[Medium]) -> bool:
    mode = model.params().get("mode")
    # A section takes any word for its mode, and itself refuses "even" unless it has a symmetric pair.
    return model.kind in ("section", "rlgc_matrix") or (mode is not None and set(_MODES) <= set(mode.choices))


@ELEMENTS.register("coupled_line", "coupled_lines")
@dataclass(frozen=True, kw_only=True)
class CoupledLine(LineLike):
    """Lines side by side, from `a1` to `b1`, from `a2` to `b2` and so on, with all `a` at one end.

    In a medium of any number of conductors, in its order; or an ideal pair with `z_even` and `z_odd`. `angle` is
    the mean of the modes' angles.
    Jones and Bolljahn, IRE Trans. MTT 4 (1956), 75–81; Zysman and Johnson, IEEE Trans. MTT (1969).
    """

    pins = "a1 b1 a2 b2 ... for each conductor of the medium, or each node followed by its reference"

    z_even: Any = _modal(units.RESISTANCE, "even-mode impedance", above=0, aliases=("z0e",))
    z_odd: Any = _modal(units.RESISTANCE, "odd-mode impedance", above=0, aliases=("z0o",))
    eps_even: Any = _modal(units.NUMBER, "even-mode effective permittivity", above=0)
    eps_odd: Any = _modal(units.NUMBER, "odd-mode effective permittivity", above=0)
    alpha_even: Any = _modal(units.DB_PER_METRE, "even-mode loss per metre", at_least=0)
    alpha_odd: Any = _modal(units.DB_PER_METRE, "odd-mode loss per metre", at_least=0)

    def __post_init__(self) -> None:
        _ = self.length

    @functools.cached_property
    def bus(self) -> Bus | None:
        """None for a symmetric pair, which has `modes` instead."""
        if self.medium is None:
            return None
        if not _is_coupled(self.medium.model):
            kinds = " or ".join(kind for kind, model in MEDIA.all().items() if _is_coupled(model))
            raise ParameterError(
                f"{self.kind} needs a medium with an even and an odd mode, or more, not {self.medium.model.kind}",
                f"Base the medium on {kinds}.",
                key="medium",
            )
        refuse_with_medium(self, *_MODAL_KEYS)
        medium = self.medium.complete()
        self._line(medium=medium)
        return medium.bus()

    @functools.cached_property
    def modes(self) -> list[Line]:
        """The even and the odd mode of a symmetric pair, each as a line."""
        if self.medium is None:
            return self._ideal_modes()
        media = [self.medium.complete(mode=mode) for mode in _MODES]
        length = self._length_in((0.5, medium) for medium in media)
        return [Line(medium=medium, l=length) for medium in media]

    @property
    def port_count(self) -> int:
        return 4 if self.bus is None else 2 * self.bus.conductors

    @functools.cached_property
    def length(self) -> Any:
        if self.bus is None:
            return self.modes[0].length
        if self.angle is None or self.f0 is None:
            return self.l
        gamma, _ = self.bus.wave(np.array([self.f0])).modes()
        return length_at(float(gamma.imag.mean()), self.angle, self.f0)

    def _ideal_modes(self) -> list[Line]:
        if self.z_even is None and self.z_odd is None:
            raise ParameterError(
                f"{self.kind} is missing a value for medium, or for z_even and z_odd",
                "Add medium=, or z_even= and z_odd= for an ideal pair.",
            )
        even: dict[str, Any] = {}
        odd: dict[str, Any] = {}
        for quantity, key in (("z", "z0"), ("eps", "eps_eff"), ("alpha", "alpha")):
            names = [f"{quantity}_{mode}" for mode in _MODES]
            given = [name for name in names if getattr(self, name) is not None]
            if len(given) == 1:
                raise ParameterError(
                    f"{given[0]} is given, but the other mode's value is missing",
                    f"Give both {names[0]}= and {names[1]}=.",
                    key=given[0],
                )
            if given:
                even[key], odd[key] = (getattr(self, name) for name in names)
        if self.alpha_even is not None:
            self.exactly_one("alpha_even", "alpha", "loss")
        if self.eps_even is not None:
            self.exactly_one("eps_even", "eps_eff", "vf")
            if self.l is None:
                self._line(**even)
                delay = (
                    self.delay if self.angle is None or self.f0 is None else self.angle / (math.tau * self.f0)
                )
                length = 2 * C0 * delay / (np.sqrt(self.eps_even) + np.sqrt(self.eps_odd))
                for values in (even, odd):
                    values.update(l=length, angle=None, f0=None, delay=None)
        return [self._line(**even), self._line(**odd)]

    def response(self, grid: FrequencyBlock) -> ManyPort:
        if self.bus is not None:
            return bus_response(grid.wave(self.bus), self.length)
        # The sums of the two lines' voltages and currents obey the even mode, their differences the odd one.
        even, odd = (mode.section(grid).equations() for mode in self.modes)
        halves = map(np.broadcast_arrays, even, odd)
        return ManyPort(*(np.block([[e, e], [o, -o]]) for e, o in halves))

    def validity_warnings(self, f: FloatArray) -> list[str]:
        if self.bus is not None:
            return length_warnings(self.l) + self.bus.validity_warnings(f)
        if self.medium is None and np.any(self.z_even < self.z_odd):
            return ["z_even is below z_odd, which no real pair of lines has: are they swapped?"]
        return list(dict.fromkeys(warning for mode in self.modes for warning in mode.validity_warnings(f)))
