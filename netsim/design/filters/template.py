"""A filter's netlist while its values are still being tuned."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from netsim import units
from netsim.circuit import Circuit
from netsim.formatting import format_in_netlist
from netsim.netlist.loading import loads

FilterValues = dict[str, float]


class Knob(NamedTuple):
    """A `.param` that tuning may change."""

    start: float
    dimension: units.Dimension
    scale: float = 1.0
    """The relative change that counts as one step."""
    low: float = 0.0
    high: float = math.inf
    at_low: str = ""
    """What it means to end on that bound, and what would help."""
    at_high: str = ""

    def clipped(self, value: float) -> float:
        return min(max(value, self.low), self.high)


@dataclass
class FilterTemplate:
    media: Sequence[str] = ()
    lossless_media: Sequence[str] = ()
    shortening: float = 1.0
    """A wavelength in `media` over one in `lossless_media`."""
    knobs: dict[str, Knob] = field(default_factory=dict)
    lengths: set[str] = field(default_factory=set)
    """The knobs that are lengths of line."""
    notes: list[str] = field(default_factory=list)
    body: list[str] = field(default_factory=list)
    digits: int = 6

    def knob(self, name: str, knob: Knob) -> str:
        """Mirror images ask for the same name, and share the first knob."""
        self.knobs.setdefault(name, knob._replace(start=knob.clipped(knob.start)))
        return name

    def length(self, name: str, knob: Knob) -> str:
        self.lengths.add(name)
        return self.knob(name, knob)

    @property
    def start(self) -> FilterValues:
        return {name: knob.start for name, knob in self.knobs.items()}

    def spelled(self, name: str, value: float) -> str:
        return format_in_netlist(value, self.knobs[name].dimension, self.digits)

    def params(self, values: Mapping[str, float]) -> list[str]:
        return [f".param {name}={self.spelled(name, value)}" for name, value in values.items()]

    def circuit(self, body: Sequence[str] = (), *, lossless: bool = False) -> Circuit:
        """Of the whole filter, or of another `body` with the same knobs."""
        media = self.lossless_media if lossless else self.media
        return loads("\n".join([*self.params(self.start), *media, *(body or self.body)]), dialect="native")


def mirrored(index: int, count: int, symmetric: bool) -> int:
    """The number, from 1, that a part's values have: in a symmetric filter, that of its twin in the first half."""
    return 1 + (min(index, count - 1 - index) if symmetric else index)


def millimetres(length: float) -> str:
    return f"{length * 1e3:.6g}mm"
