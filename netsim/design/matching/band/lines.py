"""Lines and shunt stubs as the pieces of a ladder, ideal or in a medium."""

from __future__ import annotations

import contextlib
import math

import numpy as np

from netsim import units
from netsim.analysis.calculator.synthesis import with_value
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
from netsim.design.matching.media import Builder, format_exactly
from netsim.design.matching.statements import MatchStatement
from netsim.design.matching.synthesis import MatchPiece
from netsim.errors import NetsimError, ParameterError

_ENDS = None, "open", "short"
_IMPEDANCES = np.geomspace(1 / 4, 4, 13)
"""That a line may have, over the source's."""
_WIDEST = 0.1
"""In wavelengths. The junctions of a wider strip are no longer small."""
_SHORTEST, _LONGEST = 0.004, 0.5
_VIA = 0.4e-3


class LineFamily(PieceFamily):
    """The codes are line, open stub and shorted stub.

    The variables are the logarithm of what sets the impedance, and the length in radians at the band's centre.
    """

    is_series = True, False, False

    def __init__(
        self, ends: BandEnds, builder: Builder, ohms: float, is_fixed: bool, min_width: float
    ) -> None:
        """`ohms` is the impedance of the feed, and if `is_fixed` that of all lines."""
        self.ends, self._builder, draft = ends, builder, builder.draft
        self.is_lossy = draft is not None
        self.has_junctions = draft is not None and draft.model.kind == "microstrip"
        self._is_fixed = is_fixed or builder.own is not None
        self._feed = builder.guide(ohms)
        self._key, self._usual = self._feed.dimensions[0] if self._feed.dimensions else ("z0", ohms)
        self._min_width = min_width
        sizes = np.array([self._usual]) if self._is_fixed else self._sizes(ohms)
        f = np.append(ends.f, ends.centre)
        if draft is None:
            z0, gamma = np.outer(sizes, np.ones(len(f))) + 0j, np.tile(1j * f, (len(sizes), 1))
        else:
            media = [
                with_value(draft, self._key, x) if self._feed.dimensions else draft.complete() for x in sizes
            ]
            waves = [medium.wave(f) for medium in media]
            z0, gamma = np.array([wave.z0 for wave in waves]), np.array([wave.gamma for wave in waves])
        self._logs, self._beta = np.log(sizes), gamma[:, -1].imag
        self._tables = np.stack([np.log(z0), gamma / self._beta[:, None]])
        self.low = np.tile([self._logs[0], math.tau * _SHORTEST], (3, 1))
        self.high = np.tile([self._logs[-1], math.tau * _LONGEST], (3, 1))

    def _sizes(self, ohms: float) -> FloatArray:
        if self._key == "z0":
            return ohms * _IMPEDANCES
        sizes = []
        for z0 in ohms * _IMPEDANCES:
            with contextlib.suppress(NetsimError):
                sizes.append(self._builder.guide(float(z0)).dimensions[0][1])
        if self._key == "b" or not self._feed.wavelength:
            # A guide that is higher than its feed may carry other modes.
            return np.unique(np.minimum(sizes, self._usual))
        least = self._min_width if self._key in ("w", "s") else 0.0
        if least > self._usual * 1.001:
            raise ParameterError(
                f"a line of {ohms:g} Ω needs {self._key}={self._usual * 1e3:.3g} mm, which is below the least width",
                "Give a smaller least width, or a thicker substrate.",
            )
        widest = _WIDEST * self._feed.wavelength * self.ends.centre / self.ends.f[-1]
        return np.unique(np.clip(sizes, least, max(widest, self._usual)))

    def may_follow(self, first: int, second: int) -> bool:
        if first == second == 0:
            return not self._is_fixed
        return first == 0 or second == 0

    def through(
        self, v: ComplexArray, i: ComplexArray, codes: IntArray, x: FloatArray, points: IntArray
    ) -> tuple[ComplexArray, ComplexArray]:
        place = np.interp(x[..., 0], self._logs, np.arange(len(self._logs)))
        below = place.astype(int)
        above, tables = np.minimum(below + 1, len(self._logs) - 1), self._tables[:, :, points]
        log_z0, per_radian = tables[:, below] + (place - below)[..., None] * (
            tables[:, above] - tables[:, below]
        )
        z0, growth = np.exp(log_z0), np.exp(per_radian * x[..., 1:])
        cosh, sinh = (growth + 1 / growth) / 2, (growth - 1 / growth) / 2
        is_line, is_open = (codes == 0)[..., None], (codes == 1)[..., None]
        stub = np.where(is_open, sinh, cosh) / (z0 * np.where(is_open, cosh, sinh))
        return (
            np.where(is_line, v * cosh + i * z0 * sinh, v),
            np.where(is_line, i * cosh + v / z0 * sinh, i + v * stub),
        )

    def drawn(self, codes: IntArray, random: np.random.Generator) -> FloatArray:
        return random.uniform(self.low[codes], self.high[codes])

    def kind_of(self, codes: tuple[int, ...]) -> str:
        stubs = sum(code > 0 for code in codes)
        names = "stepped" if len(codes) > 1 else "line", "single_stub", "double_stub", "triple_stub"
        return names[stubs] if codes else "none"

    def _params(self, x: FloatArray, prefix: str, number: int) -> list[LadderParam]:
        """The size, unless all lines have the same, and the length."""
        draft, (low, high) = self._builder.draft, np.exp(self._logs[[0, -1]])
        dimension = draft.model.params()[self._key].dimension if self._feed.dimensions and draft else None
        dimension = dimension or units.RESISTANCE
        spread = "10um" if dimension == units.LENGTH else "1%"
        name = f"{prefix}{self._key.removesuffix('0')}{number}"
        size = LadderParam(name, math.exp(x[0]), dimension, spread, low, high)
        if draft is None:
            length = LadderParam(f"{prefix}angle{number}", math.degrees(x[1]), units.NUMBER, "1%")
        else:
            beta = float(np.interp(x[0], self._logs, self._beta))
            least, most = math.tau * _SHORTEST / beta, 1.2 * math.tau * _LONGEST / beta
            least = max(least, self._min_width * self.has_junctions)
            value = max(x[1] / beta, least)
            length = LadderParam(f"{prefix}l{number}", value, units.LENGTH, "10um", least, most)
        return [length] if self._is_fixed else [size, length]

    def wiring(self, ladder: Ladder, prefix: str) -> LadderWiring:
        wiring, codes, draft = LadderWiring([], [], [[]]), ladder.codes[::-1], self._builder.draft
        medium = {"medium": f"{prefix}line"} if draft else {}
        key = self._key
        if draft and self._feed.dimensions and key == "l":
            key = draft.model.params()[key].aliases[-1]
        usual = f"{self._usual:.6g}"
        if self.has_junctions and draft:
            usual = format_exactly(float(f"{draft.values.get('w') or self._usual:.6g}"), units.LENGTH)
        params = [self._params(x, prefix, number) for number, x in enumerate(ladder.x[::-1], 1)]
        sizes = [usual, *(usual if self._is_fixed else own[0].name for own in params), usual]

        def add(kind: str, name: str, **values: str) -> None:
            wiring.through.append(MatchStatement(kind, f"{prefix.upper()}{name}", (), medium | values))
            wiring.hung.append([])

        for k, (code, own) in enumerate(zip(codes, params, strict=True), 1):
            wiring.params.extend(own)
            values = {} if self._builder.own else {key: sizes[k]}
            if draft:
                values["l"] = own[-1].name
            else:
                values |= {"angle": own[-1].name, "f0": format_exactly(self._builder.f, units.FREQUENCY)}
            if code == 0:
                # The source and the load are taken to join by strips of the feed's width.
                has_steps = self.has_junctions and not self._is_fixed
                if has_steps and (k == 1 or codes[k - 2] == 0):
                    add("step", f"J{k}", w1=sizes[k - 1], w2=sizes[k])
                add("line", f"T{k}", **values)
                if has_steps and k == len(codes):
                    add("step", f"J{k + 1}", w1=sizes[k], w2=sizes[k + 1])
            elif self.has_junctions:
                side = "right" if k // 2 % 2 else "left"
                add("tee", f"J{k}", w1=sizes[k - 1], w2=sizes[k + 1], w3=sizes[k], side=side)
                wiring.through[-1] = wiring.through[-1]._replace(nodes=(f"{prefix}s{k}",))
                wiring.hung[-1] += self._printed_stub(code, k, prefix, medium | values, sizes[k])
            else:
                values = medium | values | {"end": _ENDS[code] or ""}
                wiring.hung[-1].append(MatchStatement("stub", f"{prefix.upper()}S{k}", (NODE, BACK), values))
        return wiring

    def _printed_stub(
        self, code: int, number: int, prefix: str, values: dict[str, str], width: str
    ) -> list[MatchStatement]:
        assert self._builder.draft
        medium, end, name = {"medium": values["medium"]}, f"{prefix}e{number}", prefix.upper()
        line = MatchStatement("line", f"{name}S{number}", (f"{prefix}s{number}", end), values)
        if _ENDS[code] == "open":
            return [line, MatchStatement("open_end", f"{name}E{number}", (end,), medium | {"w": width})]
        drill = format_exactly(min(_VIA, self._builder.draft.get("h")), units.LENGTH)
        return [line, MatchStatement("via", f"{name}V{number}", (end,), medium | {"d": drill})]

    def pieces(self, ladder: Ladder, values: list[float]) -> tuple[MatchPiece, ...]:
        pieces, draft = [], self._builder.draft
        rows = np.reshape(values, (len(ladder.codes), 1 if self._is_fixed else 2))[::-1].tolist()
        for code, row in zip(ladder.codes, rows, strict=True):
            size, length = self._usual if self._is_fixed else row[0], row[-1]
            z0, wavelengths = size, length / 360
            if draft:
                medium = with_value(draft, self._key, size) if self._feed.dimensions else draft.complete()
                wave = medium.wave(np.array([self._builder.f]))
                z0, wavelengths = float(wave.z0[0].real), length * float(wave.gamma[0].imag) / math.tau
            pieces.append(
                MatchPiece(
                    "stub" if code else "line",
                    "shunt" if code else "series",
                    end=_ENDS[code],
                    z0=z0,
                    wavelengths=wavelengths,
                    length_m=length if draft else None,
                    dimensions={self._key: size} if self._feed.dimensions else {},
                )
            )
        return tuple(pieces)
