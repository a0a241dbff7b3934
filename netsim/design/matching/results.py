"""What `match` returns."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from netsim.circuit import Circuit
from netsim.constants import ComplexArray, FloatArray
from netsim.design.fullwave_check import FullWaveCheck
from netsim.design.matching.synthesis import MatchPiece
from netsim.design.matching.words import describe
from netsim.formatting import format_ohms, format_polar, hertz
from netsim.summary import Summarised, Summary, Table


@dataclass(frozen=True, eq=False)
class MatchSolution:
    """One matching network, and how well it does."""

    number: int
    kind: str
    pieces: tuple[MatchPiece, ...]
    """From the load to the source."""
    s11: float
    """|S11| as simulated at the design frequency."""
    loss_db: float
    """Of the power that enters, what the network itself dissipates."""
    band_hz: tuple[float, float] | None
    """None if even the design frequency misses the return loss."""
    bandwidth: float
    """As a fraction of the design frequency."""
    band_is_open: bool
    """The band reaches the end of the data or of the range searched, so it may be wider."""
    doubts: tuple[str, ...]
    """Limits of the medium's model that its lines pass."""
    netlist: str | None = field(repr=False)
    """None for a load that is no file or number; `output=` writes such a load as data."""
    circuit: Circuit = field(repr=False)
    path: tuple[ComplexArray, ...] = field(repr=False)
    """For each piece, the impedances that it leads through."""
    response: FloatArray = field(repr=False)
    """|S11| at the result's `f`."""


@dataclass(frozen=True, eq=False)
class Matching(Summarised):
    """The networks that `netsim.match` finds for a load. Impedances are in ohms."""

    name: str
    at_hz: float
    load: complex
    source: complex
    z0: float
    return_loss_db: float
    solutions: tuple[MatchSolution, ...]
    chosen: MatchSolution
    notes: tuple[str, ...]
    written: tuple[Path, ...]
    fullwave: FullWaveCheck | None
    f: FloatArray = field(repr=False)
    unmatched: FloatArray = field(repr=False)
    """|S11| of the bare load at `f`."""

    def _summary(self) -> Summary:
        chosen = self.chosen
        yield f"{format_ohms(self.load, 6)} to a source of {format_ohms(self.source, 6)} at {hertz(self.at_hz)}"
        yield f"Lines are {format_ohms(self.z0)}; the band is for {self.return_loss_db:g} dB return loss."
        yield ""
        columns: dict[str, Callable[[MatchSolution], str]] = {
            "": lambda s: f"{'*' if s is chosen else ' '}{s.number:>2}",
            "kind": lambda s: s.kind,
            "band": _band,
            "loss": lambda s: f"{s.loss_db:.2f} dB",
            "|S11|": lambda s: _level(s.s11),
            "from the load to the source": lambda s: ", ".join(describe(p, 6, self.z0) for p in s.pieces),
        }
        if all(solution.loss_db < 1e-6 for solution in self.solutions):
            del columns["loss"]
        if all(solution.s11 <= 1e-6 for solution in self.solutions):
            del columns["|S11|"]
        yield Table([[cell(s) for cell in columns.values()] for s in self.solutions], list(columns))
        yield ""
        yield from self.notes
        for solution in self.solutions:
            if doubts := [doubt for doubt in solution.doubts if doubt not in chosen.doubts]:
                yield f"Solution {solution.number} is doubtful: {doubts[0]}."
        edges = " to ".join(hertz(f) for f in chosen.band_hz or ())
        yield f"* Chosen: {chosen.number}{f', in band from {edges}' * bool(edges)}."
        yield from closing(self.fullwave, self.written)


@dataclass(frozen=True, eq=False)
class TwoPortSolution:
    """A network for each side of a two-port, and how the whole does at the design frequency."""

    number: int
    kind: str
    input: tuple[MatchPiece, ...]
    output: tuple[MatchPiece, ...]
    """Each from the two-port outwards."""
    gain_db: float
    nf_db: float | None
    """None if the two-port's noise is not known."""
    s11: float
    s22: float
    peak_reflection: float
    """The largest |S11| or |S22| at any frequency tried, also far outside the band."""
    band_hz: tuple[float, float]
    """Where the gain is within 1 dB of `gain_db`."""
    netlist: str | None = field(repr=False)
    """None for a two-port that is no file; `output=` writes such a one as data."""
    circuit: Circuit = field(repr=False)


@dataclass(frozen=True, eq=False)
class TwoPortMatching(Summarised):
    """The networks that `netsim.match` finds for both sides of a two-port."""

    name: str
    at_hz: float
    aim: str
    """One of "conjugate", "noise" and "gain"."""
    k: float
    mu: float
    max_gain_db: float
    """These three are of the bare two-port."""
    source: complex
    load: complex
    """The impedances that the two-port is to see, in ohms."""
    gamma_source: complex
    gamma_load: complex
    """The same against its own references."""
    solutions: tuple[TwoPortSolution, ...]
    chosen: TwoPortSolution
    notes: tuple[str, ...]
    written: tuple[Path, ...]
    fullwave: FullWaveCheck | None

    def _summary(self) -> Summary:
        limit = "available" if self.mu > 1 else "stable"
        yield (
            f"{self.name} at {hertz(self.at_hz)}: K {self.k:.3g}, μ {self.mu:.3g}, "
            f"maximum {limit} gain {self.max_gain_db:.2f} dB"
        )
        ends = ("source", self.source, self.gamma_source), ("load", self.load, self.gamma_load)
        yield Table(
            [[f"It is to see a {end} of", format_ohms(z), f"Γ {format_polar(g)}"] for end, z, g in ends]
        )
        yield ""
        rows = [
            [
                f"{'*' if s is self.chosen else ' '}{s.number:>2}",
                s.kind,
                f"{100 * (s.band_hz[1] - s.band_hz[0]) / self.at_hz:.3g}%",
                f"{s.peak_reflection:.3f}",
                *(", ".join(describe(piece, 4) for piece in side) or "none" for side in (s.input, s.output)),
            ]
            for s in self.solutions
        ]
        yield Table(
            rows, ["", "kind", "1 dB band", "peak |Sii|", "input, from the two-port outwards", "output"]
        )
        yield ""
        yield from self.notes
        chosen = self.chosen
        figures = [f"gain {chosen.gain_db:.2f} dB"]
        if chosen.nf_db is not None:
            figures.append(f"noise figure {chosen.nf_db:.3f} dB")
        figures += [f"|S11| {_level(chosen.s11)}", f"|S22| {_level(chosen.s22)}"]
        yield f"* Chosen: {chosen.number}, with {', '.join(figures)}."
        yield from closing(self.fullwave, self.written)


def closing(fullwave: FullWaveCheck | None, written: tuple[Path, ...]) -> Summary:
    if fullwave:
        yield ""
        yield from fullwave._summary()
    if written:
        yield f"Wrote {' and '.join(map(str, written))}"


def _level(size: float) -> str:
    return f"{20 * math.log10(size):.1f} dB" if size > 1e-6 else "0"


def _band(solution: MatchSolution) -> str:
    return f"{'≥ ' * solution.band_is_open}{100 * solution.bandwidth:.3g}%" if solution.band_hz else "none"
