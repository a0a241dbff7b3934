"""The four controlled sources. The controlling pair comes first, as the input of any two-port does."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from netsim import units
from netsim.declarations import number
from netsim.elements.base import ELEMENTS, Element, FrequencyBlock
from netsim.elements.responses import TwoPort


@dataclass(frozen=True, kw_only=True)
class ControlledSource(Element):
    pins = "in out, or in in_ref out out_ref"
    unnamed = "gain"
    amplifies = True
    senses_current: ClassVar[bool] = False
    gives_current: ClassVar[bool] = False
    _abcd_times_gain: ClassVar[tuple[float, float, float, float]]

    gain: Any = number(units.NUMBER, "gain", form="complex", vector=True)
    delay: float = number(units.TIME, "delay of the output", 0.0)

    def response(self, grid: FrequencyBlock) -> TwoPort:
        gain = (
            self.gain * np.exp(-1j * self.delay * grid.omega) if np.count_nonzero(self.delay) else self.gain
        )
        return TwoPort.from_abcd(*self._abcd_times_gain, scale=gain, determinant=0)


@ELEMENTS.register("vcvs")
@dataclass(frozen=True, kw_only=True)
class Vcvs(ControlledSource):
    """v(out) = gain·v(in). The input draws no current."""

    _abcd_times_gain = (1.0, 0.0, 0.0, 0.0)


@ELEMENTS.register("vccs")
@dataclass(frozen=True, kw_only=True)
class Vccs(ControlledSource):
    """A current gain·v(in) flows into `out`, as into a drain. The input draws no current."""

    gives_current = True
    _abcd_times_gain = (0.0, -1.0, 0.0, 0.0)
    gain: Any = number(
        units.CONDUCTANCE, "transconductance", form="complex", aliases=("gm", "g"), vector=True
    )


@ELEMENTS.register("ccvs")
@dataclass(frozen=True, kw_only=True)
class Ccvs(ControlledSource):
    """v(out) = gain times the current into `in`. The input is a short."""

    senses_current = True
    _abcd_times_gain = (0.0, 0.0, 1.0, 0.0)
    gain: Any = number(units.RESISTANCE, "transresistance", form="complex", aliases=("rm", "r"), vector=True)


@ELEMENTS.register("cccs")
@dataclass(frozen=True, kw_only=True)
class Cccs(ControlledSource):
    """gain times the current into `in` flows into `out`. The input is a short."""

    senses_current = gives_current = True
    _abcd_times_gain = (0.0, 0.0, 0.0, -1.0)
