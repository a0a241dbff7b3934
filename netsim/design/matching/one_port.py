"""Every classical way to match a load at one frequency, each simulated for its bandwidth."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from netsim import progress
from netsim.analysis.stability import warn_of_instability
from netsim.design.matching.choices import MatchChoices, impedances, named_solutions
from netsim.design.matching.loads import MatchLoad, refuse_unmatchable
from netsim.design.matching.media import Builder, walk
from netsim.design.matching.networks import MatchBench, around_gain
from netsim.design.matching.results import Matching, MatchSolution
from netsim.design.matching.synthesis import Design, MatchPiece, is_printable
from netsim.errors import NetsimError
from netsim.files import PathLike, write_text
from netsim.formatting import format_ohms, hertz
from netsim.frequencies import merge, segment
from netsim.solver.sweep import warn_of_validity

_RETUNED = 1e-3
_ARC_STEPS = 200


def match_load(
    target: MatchLoad,
    builder: Builder,
    choices: MatchChoices,
    source: complex | str | None,
    z0: float | str | None,
    choose: int | str | None,
    output: PathLike | None,
) -> Matching:
    f = builder.f
    feed, ohms, in_guide = impedances(source, z0, target.ohms, builder)
    z = target.z(f)
    refuse_unmatchable(z, feed, target)
    designs, design_notes = choices.designs(z, feed, ohms, f)
    bench = MatchBench(target, None if in_guide else feed, builder, f)
    trial = _Trial(bench, builder, f, z, feed, ohms, choices.level)
    solutions = trial.solutions(designs)
    chosen = _chosen(solutions, choose, builder.draft is not None)
    warn_of_validity(chosen.circuit.parts, np.array([f]))
    if whole := around_gain(target, None if in_guide else feed, builder, chosen.pieces):
        warn_of_instability(whole, np.array([f]), f"{target.name} with the chosen network")
    bare = bench.band(bench.circuit(()), choices.allowed)
    notes = [*target.notes, *design_notes, *trial.notes]
    if bare.edges and chosen.pieces:
        notes.append(f"Without any network, the return loss is already above {choices.level:g} dB.")
    return Matching(
        name=target.name,
        at_hz=f,
        load=z,
        source=feed,
        z0=ohms,
        return_loss_db=choices.level,
        solutions=solutions,
        chosen=chosen,
        notes=tuple(dict.fromkeys(notes)),
        written=() if output is None else trial.write(chosen, Path(output)),
        fullwave=None,
        f=bare.f,
        unmatched=bare.s11,
    )


@dataclass
class _Trial:
    """Builds and simulates designs."""

    bench: MatchBench
    builder: Builder
    f: float
    load: complex
    source: complex
    z0: float
    level: float
    notes: list[str] = field(default_factory=list)

    def solutions(self, designs: list[Design]) -> tuple[MatchSolution, ...]:
        self.builder.guide(self.z0)
        found: list[MatchSolution] = []
        left_out: dict[str, list[str]] = {}
        with progress.task("Matching", len(designs)) as advance:
            for design in designs:
                try:
                    found.append(self._solution(len(found) + 1, design))
                except NetsimError as error:
                    left_out.setdefault(design.kind, []).append(f"{error.message}. {error.hint}".strip())
                advance(1)
        self.notes += [f"Left out {len(why)} {kind}: {why[0]}" for kind, why in left_out.items()]
        missed = [str(s.number) for s in found if s.s11 > _RETUNED and s.loss_db and s.kind != "chebyshev"]
        if missed:
            self.notes.append(f"The medium's loss keeps these from an exact match: {', '.join(missed)}.")
        if not found:
            raise NetsimError("no match could be built", " ".join(self.notes))
        return tuple(found)

    def _solution(self, number: int, design: Design) -> MatchSolution:
        pieces = self.builder.built(design, self.load, self.source.conjugate(), self.z0)
        circuit = self.bench.circuit(pieces)
        band = self.bench.band(circuit, 10 ** (-self.level / 20))
        circuit.f = merge([segment(*part) for part in self.bench.sweep_segments(band.edges)])
        arcs = walk(pieces, self.builder.guides(pieces), self.load, self.f, _ARC_STEPS)
        v, i = arcs[-1][:, -1] if arcs else (self.load, 1)
        is_lossy = any(piece.length_m for piece in pieces)
        comments = self._comments(design.kind, pieces)
        return MatchSolution(
            number=number,
            kind=design.kind,
            pieces=pieces,
            s11=float(band.s11[np.searchsorted(band.f, self.f)]),
            loss_db=10 * math.log10(max(1, (v * np.conj(i)).real / self.load.real)) if is_lossy else 0.0,
            band_hz=band.edges,
            bandwidth=(band.edges[1] - band.edges[0]) / self.f if band.edges else 0.0,
            band_is_open=band.is_open,
            doubts=tuple(
                dict.fromkeys(
                    x for part in circuit for x in part.element.validity_warnings(np.array([self.f]))
                )
            ),
            netlist=self.bench.netlist(pieces, band.edges, comments, self.bench.load, None),
            circuit=circuit,
            path=tuple(volts / amps for volts, amps in arcs),
            response=band.s11,
        )

    def _comments(self, kind: str, pieces: tuple[MatchPiece, ...]) -> list[str]:
        ends = f"{format_ohms(self.load, 6)} to a source of {format_ohms(self.source, 6)}".replace("Ω", "ohm")
        comments = [f"Match ({kind}) of {ends} at {hertz(self.f, 9)}"]
        if any(piece.length_m for piece in pieces):
            comments.append("Junctions, steps and the ends of stubs are taken as ideal.")
        return comments

    def write(self, chosen: MatchSolution, path: Path) -> tuple[Path, ...]:
        assert chosen.circuit.f is not None
        load, data = self.bench.load.with_text(path, chosen.circuit.f)
        comments = self._comments(chosen.kind, chosen.pieces)
        write_text(path, self.bench.netlist(chosen.pieces, chosen.band_hz, comments, load, path.parent) or "")
        return path, *data


def _chosen(solutions: tuple[MatchSolution, ...], choose: int | str | None, in_medium: bool) -> MatchSolution:
    """By default the widest without validity warnings; in a medium, of those of lines and shunt stubs alone."""
    if choose is None:
        among = [s for s in solutions if in_medium and s.band_hz and is_printable(s.pieces)]
    else:
        among = named_solutions(solutions, choose)
    return max(
        among or solutions,
        key=lambda s: (bool(s.band_hz), -len(s.doubts), round(s.bandwidth, 6), -len(s.pieces), -s.number),
    )
