"""Ladders between a source and a load, evaluated many at a time.

A ladder is a row of codes, one for each piece from the load on. Its cost at a frequency is the power reflected and
dissipated over the power that reaches the load. Without loss that is |S11|²/(1 − |S11|²).
"""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netsim.constants import ComplexArray, FloatArray, IntArray
from netsim.design.matching.statements import MatchStatement
from netsim.design.matching.synthesis import MatchPiece
from netsim.units import Dimension

Codes = tuple[int, ...]
PERFECT = 1e-10
"""A cost that is not worth lowering: 100 dB of return loss."""
WORTH_A_PART = 10 ** (0.05 / 10)
"""The ratio of costs, 0.05 dB, below which the ladder with fewer parts is as good."""


class Ladder(NamedTuple):
    cost: float
    """The highest in the band."""
    codes: Codes
    x: FloatArray
    """For each piece, its variables."""


class LadderParam(NamedTuple):
    """The `.param` that a variable becomes."""

    name: str
    value: float
    dimension: Dimension
    tolerance: str
    low: float = 0.0
    high: float = np.inf


class LadderWiring(NamedTuple):
    """A ladder as netlist statements. Those in `through` lack their first two nodes."""

    params: list[LadderParam]
    through: list[MatchStatement]
    hung: list[list[MatchStatement]]
    """What hangs on each node of the way, from the source on. `NODE` stands for it, and `BACK` for the return."""


NODE, BACK = "<node>", "<back>"


@dataclass(frozen=True)
class BandEnds:
    """The impedances of the load and the source at the frequencies of the search."""

    f: FloatArray
    load: ComplexArray
    source: ComplexArray

    @property
    def centre(self) -> float:
        return float(self.f[0] + self.f[-1]) / 2

    def at_load(self, points: IntArray) -> tuple[ComplexArray, ComplexArray]:
        """V and I that put 1 W into it."""
        current = 1 / np.sqrt(self.load[points].real) + 0j
        return self.load[points] * current, np.asarray(current)

    def incident(self, v: ComplexArray, i: ComplexArray, points: IntArray) -> ComplexArray:
        """The power wave that gives this V and I at the source."""
        return np.asarray((v + self.source[points] * i) / (2 * np.sqrt(self.source[points].real)))

    def reflected(self, v: ComplexArray, i: ComplexArray, points: IntArray) -> ComplexArray:
        return np.asarray((v - self.source[points].conj() * i) / (2 * np.sqrt(self.source[points].real)))


class PieceFamily(ABC):
    """The pieces that ladders are made of."""

    ends: BandEnds
    low: FloatArray
    high: FloatArray
    """The bounds of the variables, by code and variable."""
    is_series: tuple[bool, ...]
    """By code."""
    is_lossy: bool
    loss_weight = 1.0
    """What dissipated power counts, where reflected power counts 1."""

    @abstractmethod
    def may_follow(self, first: int, second: int) -> bool:
        """False where the pair is of no use, or the same as in the other order."""

    @abstractmethod
    def through(
        self, v: ComplexArray, i: ComplexArray, codes: IntArray, x: FloatArray, points: IntArray
    ) -> tuple[ComplexArray, ComplexArray]:
        """V and I by ladder and point, one piece nearer to the source."""

    @abstractmethod
    def drawn(self, codes: IntArray, random: np.random.Generator) -> FloatArray:
        """Likely variables for pieces of these codes."""

    @abstractmethod
    def wiring(self, ladder: Ladder, prefix: str) -> LadderWiring: ...

    @abstractmethod
    def pieces(self, ladder: Ladder, values: list[float]) -> tuple[MatchPiece, ...]:
        """From the values of the wiring's parameters."""

    def arrangements(self, count: int) -> list[Codes]:
        rows = itertools.product(range(len(self.low)), repeat=count)
        return [codes for codes in rows if all(itertools.starmap(self.may_follow, itertools.pairwise(codes)))]

    def at_source(
        self, codes: IntArray, x: FloatArray, points: IntArray
    ) -> tuple[ComplexArray, ComplexArray]:
        """`codes` is by ladder and piece, and `x` by ladder, piece and variable."""
        v, i = self.ends.at_load(points)
        for place in range(codes.shape[-1]):
            v, i = self.through(v, i, codes[..., place], x[..., place, :], points)
        return v, i

    def costs(self, codes: IntArray, x: FloatArray, points: IntArray) -> FloatArray:
        """By ladder and point."""
        v, i = self.at_source(codes, x, points)
        powers = (weight * (wave.real**2 + wave.imag**2) for weight, wave in self.waves(v, i, points))
        return np.asarray(np.maximum(sum(powers) - self.loss_weight, PERFECT))

    def waves(self, v: ComplexArray, i: ComplexArray, points: IntArray) -> list[tuple[float, ComplexArray]]:
        """Weights and waves at the source. The sum of their weighted powers is the cost plus `loss_weight`."""
        waves = [(self.loss_weight, self.ends.incident(v, i, points))]
        if self.loss_weight < 1:
            waves.append((1 - self.loss_weight, self.ends.reflected(v, i, points)))
        return waves

    def judged(self, codes: Codes, x: FloatArray) -> Ladder:
        every = np.arange(len(self.ends.f))
        return Ladder(float(self.costs(np.array(codes, int), x, every).max()), codes, x)

    def kind_of(self, codes: Codes) -> str:
        shape = "".join("-" if self.is_series[code] else "|" for code in codes)
        names = {"": "none", "-": "single", "|": "single", "-|": "l_section", "|-": "l_section"}
        return {**names, "-|-": "tee", "|-|": "pi"}.get(shape, "ladder")
