"""Matching networks for both sides of a two-port at one frequency."""

from __future__ import annotations

import itertools
import numbers
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from netsim import progress
from netsim.analysis.inputs import files_read_by, open_source
from netsim.analysis.noise.circles import two_port_at
from netsim.analysis.noise.circuits import known_noise, sweep_noise
from netsim.analysis.noise.data import circuit_of_data
from netsim.analysis.stability import reflections, warn_of_instability, wide_sweep
from netsim.analysis.two_port import TwoPortS
from netsim.circuit import Circuit, terminal_pairs
from netsim.design.matching.choices import MatchChoices, impedances, named_solutions
from netsim.design.matching.load_text import Around, can_be_named, data_path, own_text, quoted
from netsim.design.matching.loads import looks_like_a_number, names_in
from netsim.design.matching.media import Builder
from netsim.design.matching.results import TwoPortMatching, TwoPortSolution
from netsim.design.matching.statements import (
    MatchStatement,
    free_prefix,
    heading,
    lines_of,
    statements_of_match,
    with_matches,
)
from netsim.design.matching.synthesis import KINDS, Design, MatchPiece, is_printable
from netsim.design.matching.terminations import Aim, terminations_for
from netsim.errors import NetsimError, ParameterError, collect_warnings
from netsim.files import PathLike, refuse_overwriting, write_text
from netsim.formats.touchstone.writer import write_touchstone
from netsim.formatting import hertz
from netsim.frequencies import merge, segment
from netsim.network.noise import noise_figure, set_noise
from netsim.solver.sweep import sweep, warn_of_validity

if TYPE_CHECKING:
    from skrf import Network

Pieces = tuple[MatchPiece, ...]
_SWEEP_POINTS = 401


class Device(NamedTuple):
    """The two-port that is to be matched."""

    circuit: Circuit
    data: Network | None
    around: Around | None
    """None if it has no text, and must be written as data."""
    has_own_text: bool
    files: list[Path]


def open_two_port(given: Any, f: float, params: Mapping[str, Any] | None, dialect: str | None) -> Device:
    is_text = isinstance(given, str) and not os.path.lexists(given)
    if isinstance(given, numbers.Number) or (is_text and looks_like_a_number(given)):
        raise ParameterError("an impedance has only one side to match", "Give a two-port's file or netlist.")
    opened = open_source(given, params, dialect)
    path = Path(given) if isinstance(given, str | os.PathLike) else None
    count = len(opened.ports) if isinstance(opened, Circuit) else opened.nports
    if count != 2:
        raise ParameterError(
            f"both sides can be matched only of a two-port, but this is a {count}-port",
            "Match one port of it.",
        )
    if isinstance(opened, Circuit):
        around = own_text(path, opened, [port.name for port in opened.ports], params or {}) if path else None
        return Device(opened, None, around, bool(around), files_read_by(opened) if opened._origin else [])
    circuit = circuit_of_data(opened, given, np.array([f]))
    around = _around_data(path) if path and can_be_named(path, opened) else None
    return Device(circuit, opened, around, False, [path] if path else [])


def _around_data(path: Path) -> Around:
    return lambda folder: ([], [f"touchstone DEVICE p1 p2 file={quoted(path, folder)}", ""], [])


def match_two_port(
    device: Device,
    aim: Aim,
    builder: Builder,
    choices: MatchChoices,
    source: complex | str | None,
    z0: float | str | None,
    choose: int | str | None,
    output: PathLike | None,
) -> TwoPortMatching:
    at = np.array([builder.f])
    with collect_warnings():
        s, own, noise = two_port_at(device.circuit, builder.f)
    *gammas, notes = terminations_for(aim, s, noise, own[0])
    seen = [ohms * (1 + gamma) / (1 - gamma) for ohms, gamma in zip(own, gammas, strict=True)]
    sides = [
        _MatchedSide(z, *impedances(feed, z0, ohms, builder))
        for z, feed, ohms in zip(seen, (source, None), own, strict=True)
    ]
    name = None if choose is None else str(choose).strip().lower().replace("-", "_")
    trial = _PairTrial(device, builder, sides, f"Match ({aim.name}) of both sides at {hertz(builder.f, 9)}")
    usual = "l_section" if builder.draft is None else "single_stub"
    solutions = trial.solutions(choices, name if name in KINDS else usual, noise is not None)
    chosen = _chosen(solutions, name)
    warn_of_validity(chosen.circuit.parts, at)
    if aim.least_noise:
        sweep_noise(chosen.circuit, at, (0, 1))  # For what it warns of.
    warn_of_instability(chosen.circuit, at, f"{device.circuit.name} with the chosen networks")
    with np.errstate(all="ignore"):
        return TwoPortMatching(
            name=device.circuit.name,
            at_hz=builder.f,
            aim=aim.name,
            k=float(s.k()),
            mu=float(s.mu()),
            max_gain_db=float(10 * np.log10(s.max_gain())),
            source=seen[0],
            load=seen[1],
            gamma_source=gammas[0],
            gamma_load=gammas[1],
            solutions=solutions,
            chosen=chosen,
            notes=(*notes, *dict.fromkeys(trial.notes)),
            written=() if output is None else trial.write(chosen, Path(output)),
            fullwave=None,
        )


class _MatchedSide(NamedTuple):
    seen: complex
    """What the two-port is to see."""
    port: complex
    z0: float
    in_guide: bool


@dataclass
class _PairTrial:
    """Builds and simulates pairs of networks."""

    device: Device
    builder: Builder
    sides: Sequence[_MatchedSide]
    title: str
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        circuit, f = self.device.circuit, self.builder.f
        wide = wide_sweep(circuit, np.array([f])).f
        near = f * np.linspace(0.5, 1.5, _SWEEP_POINTS)
        self._f = merge([wide, near[(near > wide[0]) & (near < wide[-1])]])
        halves = (max(wide[0], f / 2), f), (f, min(wide[-1], 1.5 * f))
        self._segments = [(low, high, 201) for low, high in halves if low < high]
        if not self._segments or (self.device.has_own_text and circuit.f is not None):
            self._segments = [(f, f, 1)]

    def _networks(self, side: _MatchedSide, choices: MatchChoices, kind: str) -> list[Pieces]:
        """Each from the two-port outwards."""
        found = []
        for design in choices.designs(side.seen.conjugate(), side.port, side.z0, self.builder.f)[0]:
            if design.kind not in (kind, "none") or (
                kind == "single_stub" and not is_printable(design.pieces)
            ):
                continue
            # With loss, what counts is what the two-port sees, so the retuning goes from the port inwards.
            inwards = Design(design.kind, design.pieces[::-1], design.null_at_centre)
            port = side.port.conjugate() if side.in_guide else side.port
            try:
                found.append(self.builder.built(inwards, port, side.seen, side.z0)[::-1])
            except NetsimError as error:
                self.notes.append(f"Left out a {kind}: {error.message}. {error.hint}".strip())
        return found

    def solutions(self, choices: MatchChoices, kind: str, noisy: bool) -> tuple[TwoPortSolution, ...]:
        pairs = list(itertools.product(*(self._networks(side, choices, kind) for side in self.sides)))
        if not pairs:
            raise NetsimError("no match could be built", " ".join(self.notes))
        if not any(pairs[0]):
            kind = "none"
        found = []
        with progress.task("Matching", len(pairs)) as advance, collect_warnings():
            for number, pair in enumerate(pairs, 1):
                found.append(self._solution(number, kind, pair, noisy))
                advance(1)
        return tuple(found)

    def _statements(self, pair: Sequence[Pieces], circuit: Circuit) -> list[list[MatchStatement]]:
        names, statements = names_in(circuit), []
        for pieces, side, port, stem in zip(pair, self.sides, circuit.ports, ("mi", "mo"), strict=True):
            feed, prefix = None if side.in_guide else side.port, free_prefix(stem, names)
            statements.append(
                statements_of_match(pieces, self.builder, feed, port.name, terminal_pairs(port)[0], prefix)
            )
        return statements

    def _solution(self, number: int, kind: str, pair: Sequence[Pieces], noisy: bool) -> TwoPortSolution:
        device, f = self.device, self._f
        circuit = with_matches(
            device.circuit, dict(enumerate(self._statements(pair, device.circuit))), self.builder
        )
        own = [circuit.f] if device.has_own_text and circuit.f is not None else []
        circuit.f = merge([*own, *(segment(*part) for part in self._segments)])
        network, centre = sweep(circuit, f), int(np.argmin(abs(f - self.builder.f)))
        sizes = reflections(network)
        with np.errstate(all="ignore"):
            gain = 10 * np.log10(TwoPortS.between(network).transducer_gain())
        outside = np.flatnonzero(~(abs(gain - gain[centre]) <= 1))
        low, high = outside[outside < centre].max(initial=-1), outside[outside > centre].min(initial=len(f))
        noise = sweep_noise(circuit, f[centre], (0, 1)) if noisy else None
        return TwoPortSolution(
            number=number,
            kind=kind,
            input=pair[0],
            output=pair[1],
            gain_db=float(gain[centre]),
            nf_db=noise and float(noise_figure(noise.excess[0])),
            s11=float(abs(network.s[centre, 0, 0])),
            s22=float(abs(network.s[centre, 1, 1])),
            peak_reflection=float(sizes.max()),
            band_hz=(float(f[low + 1]), float(f[high - 1])),
            netlist=device.around and self._netlist(pair, device.circuit, device.around(None)),
            circuit=circuit,
        )

    def _netlist(self, pair: Sequence[Pieces], circuit: Circuit, around: Sequence[list[str]]) -> str:
        comments = [self.title]
        if any(piece.length_m for pieces in pair for piece in pieces):
            comments.append("Junctions, steps and the ends of stubs are taken as ideal.")
        first, second = (lines_of(side, self.builder) for side in self._statements(pair, circuit))
        before, between, after = around
        return "\n".join([*before, *heading(comments, self._segments), *first, *between, *second, *after, ""])

    def write(self, chosen: TwoPortSolution, path: Path) -> tuple[Path, ...]:
        circuit, around, written = self.device.circuit, self.device.around, [path]
        if around is None:
            data, network = data_path(path, "device.s2p"), self.device.data
            refuse_overwriting(data, *self.device.files)
            if network is None:
                f = merge([self._f, *(segment(*part) for part in self._segments)])
                with collect_warnings():
                    network = sweep(circuit, f)
                if noise := known_noise(circuit, f):
                    set_noise(network, f, noise)
            write_touchstone(network, data)
            circuit, around = circuit_of_data(network), _around_data(data)
            written.append(data)
        write_text(path, self._netlist((chosen.input, chosen.output), circuit, around(path.parent)))
        return tuple(written)


def _chosen(solutions: Sequence[TwoPortSolution], name: str | None) -> TwoPortSolution:
    """By default the widest of those in which no port has a negative resistance."""
    return min(
        solutions if name is None else named_solutions(solutions, name),
        key=lambda s: (
            max(round(s.peak_reflection, 6), 1),
            s.band_hz[0] - s.band_hz[1],
            s.number,
        ),
    )
