"""What `match` returns for a band."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from netsim import units
from netsim.circuit import Circuit
from netsim.constants import ComplexArray, FloatArray
from netsim.design.fullwave_check import FullWaveCheck
from netsim.design.matching.band.bode_fano import BodeFano
from netsim.design.matching.results import closing
from netsim.design.matching.synthesis import MatchPiece
from netsim.design.matching.words import describe
from netsim.formatting import format_ohms, format_quantity, hertz
from netsim.summary import Summarised, Summary, Table


@dataclass(frozen=True, eq=False)
class BandSolution:
    """One ladder. Its figures are the worst in the band, as its circuit simulates."""

    number: int
    kind: str
    pieces: tuple[MatchPiece, ...]
    """From the load to the source."""
    return_loss_db: float
    insertion_loss_db: float
    """The source's available power over what reaches the load: mismatch and dissipation together."""
    params: Mapping[str, float]
    """The netlist's `.param`s, in SI units or degrees."""
    doubts: tuple[str, ...]
    """Limits of the models that its lines pass."""
    netlist: str | None = field(repr=False)
    """None for a load that is no file or number; `output=` writes such a load as data."""
    circuit: Circuit = field(repr=False)
    gamma: ComplexArray = field(repr=False)
    """S11 at the result's `f`."""
    delivered: FloatArray = field(repr=False)
    """There, the share of the available power that reaches the load."""

    @property
    def response(self) -> FloatArray:
        """|S11| there."""
        return np.abs(self.gamma)


@dataclass(frozen=True, eq=False)
class BandMatching(Summarised):
    """The ladders that `netsim.match` finds for a load over a band."""

    name: str
    band_hz: tuple[float, float]
    source: complex
    """In ohms."""
    series: str | None
    ok: bool
    """Whether the chosen ladder has the return loss that was asked for, if any was."""
    unmatched_db: float
    """The worst return loss of the bare load."""
    bode_fano: BodeFano | None
    """None if no simple model fits the load."""
    solutions: tuple[BandSolution, ...]
    """The best first."""
    chosen: BandSolution
    notes: tuple[str, ...]
    written: tuple[Path, ...]
    fullwave: FullWaveCheck | None
    f: FloatArray = field(repr=False)
    gamma: ComplexArray = field(repr=False)
    """S11 of the bare load at `f`."""

    @property
    def unmatched(self) -> FloatArray:
        """Its magnitude."""
        return np.abs(self.gamma)

    def _summary(self) -> Summary:
        low, high = map(hertz, self.band_hz)
        values = f", with {self.series} values" if self.series else ""
        yield f"{self.name} to a source of {format_ohms(self.source, 6)}, from {low} to {high}{values}"
        yield f"The figures are the worst in the band. The load alone has {self.unmatched_db:.2f} dB of return loss."
        if self.bode_fano:
            yield _limit_in_words(self.bode_fano)
        yield ""
        rows = [
            [
                f"{'*' if s is self.chosen else ' '}{s.number:>2}",
                s.kind,
                f"{s.return_loss_db:.2f} dB",
                f"{s.insertion_loss_db:.3f} dB",
                ", ".join(describe(piece, 4) for piece in s.pieces),
            ]
            for s in self.solutions
        ]
        yield Table(rows, ["", "kind", "return loss", "insertion loss", "from the load to the source"])
        yield ""
        yield from self.notes
        yield f"* Chosen: {self.chosen.number}."
        yield from closing(self.fullwave, self.written)


def _limit_in_words(limit: BodeFano) -> str:
    values = (limit.r, units.RESISTANCE), (limit.l, units.INDUCTANCE), (limit.c, units.CAPACITANCE)
    parts = ", ".join(format_quantity(value, dimension, 3) for value, dimension in values if value)
    line = f" behind {format_quantity(limit.delay, units.TIME, 3)} of line" if limit.delay else ""
    level = f"{limit.return_loss_db:.1f} dB" if limit.return_loss_db < 100 else "above 100 dB"
    return f"It fits {parts} in {limit.connection}{line}, whose Bode–Fano limit is {level}."
