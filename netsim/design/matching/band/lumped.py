"""Inductors and capacitors as the pieces of a ladder."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np

from netsim import units
from netsim.constants import ComplexArray, FloatArray, IntArray
from netsim.design.matching.band.ladders import (
    BACK,
    NODE,
    BandEnds,
    Ladder,
    LadderParam,
    LadderWiring,
    PieceFamily,
)
from netsim.design.matching.statements import MatchStatement
from netsim.design.matching.synthesis import MatchPiece

_KINDS: tuple[Literal["inductor", "capacitor"], ...] = ("inductor", "capacitor") * 2
SMALLEST_SOLD = {"inductor": 0.1e-9, "capacitor": 0.1e-12}
_BEYOND = 200.0
"""How far a reactance may lie outside the impedances of the source and the load."""


class LumpedFamily(PieceFamily):
    """The codes are series L, series C, shunt L and shunt C. The variable is the logarithm of the value."""

    is_series = True, True, False, False
    powers = np.array([1, -1, -1, 1])
    """Of the value, in the impedance of a series part or the admittance of a shunt one."""

    def __init__(
        self, ends: BandEnds, q_inductor: float | None, q_capacitor: float | None, series: str | None
    ) -> None:
        self.ends, self.series = ends, series
        self._q = {"inductor": q_inductor, "capacitor": q_capacitor}
        self.is_lossy = bool(q_inductor or q_capacitor)
        losses = np.array([1 / (self._q[kind] or math.inf) for kind in _KINDS])
        self.unit = np.outer(1j + losses, math.tau * ends.f) ** self.powers[:, None]
        """That impedance or admittance for a value of 1, by code and point."""
        both = np.concatenate([ends.load, ends.source])
        self._ohms = np.log([both.real.min(), (abs(both) ** 2 / both.real).max()])
        reach = self._ohms + np.log([1 / _BEYOND, _BEYOND])
        self.low, self.high = np.sort(self._of_reactance(np.arange(4)[:, None], reach)).T[..., None]
        if series:
            self.low = np.maximum(self.low, np.log([[SMALLEST_SOLD[kind]] for kind in _KINDS]))
            self.high = np.maximum(self.high, self.low + math.log(10))

    def _of_reactance(self, codes: IntArray, log_ohms: FloatArray) -> FloatArray:
        return np.where(codes % 2, -log_ohms, log_ohms) - math.log(math.tau * self.ends.centre)

    def may_follow(self, first: int, second: int) -> bool:
        return self.is_series[first] != self.is_series[second] or first < second

    def through(
        self, v: ComplexArray, i: ComplexArray, codes: IntArray, x: FloatArray, points: IntArray
    ) -> tuple[ComplexArray, ComplexArray]:
        size = np.exp(self.powers[codes][..., None] * x)
        in_series = (codes < 2)[..., None]
        unit = self.unit[:, points][codes]
        return v + (size * in_series) * unit * i, i + (size * ~in_series) * unit * v

    def drawn(self, codes: IntArray, random: np.random.Generator) -> FloatArray:
        ohms = random.uniform(self._ohms[0] - 1.5, self._ohms[1] + 1.5, codes.shape)
        return np.clip(self._of_reactance(codes, ohms)[..., None], self.low[codes], self.high[codes])

    def wiring(self, ladder: Ladder, prefix: str) -> LadderWiring:
        wiring = LadderWiring([], [], [[]])
        for number, (code, x) in enumerate(zip(ladder.codes[::-1], ladder.x[::-1, 0], strict=True), 1):
            kind = _KINDS[code]
            key, dimension = ("l", units.INDUCTANCE) if kind == "inductor" else ("c", units.CAPACITANCE)
            name = f"{prefix}{key}{number}"
            wiring.params.append(LadderParam(name, math.exp(x), dimension, "2%"))
            values = {key: name, "q": f"{self._q[kind]:.12g}"} if self._q[kind] else {key: name}
            if self.is_series[code]:
                wiring.through.append(MatchStatement(kind, name.upper(), (), values))
                wiring.hung.append([])
            else:
                wiring.hung[-1].append(MatchStatement(kind, name.upper(), (NODE, BACK), values))
        return wiring

    def pieces(self, ladder: Ladder, values: list[float]) -> tuple[MatchPiece, ...]:
        return tuple(
            MatchPiece(_KINDS[code], "series" if self.is_series[code] else "shunt", value)
            for code, value in zip(ladder.codes, values[::-1], strict=True)
        )
