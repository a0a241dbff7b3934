"""A circuit in which each piece of copper is one part, with S from the planar solver."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from netsim.analysis.fullwave.structures import names_of, pieces_of, refusal, structure_of
from netsim.circuit import GROUND, Circuit, Part, temperature_of
from netsim.constants import FloatArray
from netsim.copper.model import Piece
from netsim.elements.base import Element, FrequencyBlock
from netsim.elements.responses import ManyPort, OnePort, Response
from netsim.errors import NetsimError, warn
from netsim.fields.planar.solution import Solution, SolvedBand, check_size, solve
from netsim.fields.planar.structure import REFERENCE
from netsim.formatting import hertz
from netsim.netlist.cells import unrolled


@dataclass(frozen=True)
class SolvedCopper(Element):
    """Its ports lie between the piece's terminals and ground."""

    kind = "copper"

    solution: Solution
    piece: Piece = dataclasses.field(compare=False)

    @property
    def port_count(self) -> int:
        return len(self.piece.terminals)

    def response(self, grid: FrequencyBlock) -> Response:
        s = self.solution.s(grid.f)
        if self.port_count == 1:
            return OnePort.from_impedance(REFERENCE * (1 + s[:, 0, 0]), 1 - s[:, 0, 0])
        return ManyPort.from_s(s, REFERENCE)

    def validity_warnings(self, f: FloatArray) -> list[str]:
        warnings = []
        for terminal, contact in zip(self.piece.terminals, self.solution.structure.contacts, strict=True):
            band = dataclasses.replace(self.piece.substrates[0], w=terminal.width).single_mode_band()
            if contact.fed and band and f.max() > band[1]:
                warnings.append(
                    f"the feed at node '{terminal.node}' carries a second mode from about {hertz(band[1], 3)}, "
                    "which is reflected; add a narrower line there"
                )
        return warnings


def with_copper_solved(circuit: Circuit, f: FloatArray) -> Circuit:
    """For frequencies within the band of `f`. Whatever cannot be solved is refused before anything is."""
    circuit, band = unrolled(circuit), SolvedBand.of(f)
    ports = {port.name for port in circuit.ports}
    pieces = pieces_of(circuit.parts)
    structures = []
    for piece in (piece for piece in pieces if piece.terminals):
        try:
            structures.append((piece, structure_of(piece, ports)))
            check_size(structures[-1][1], band)
        except NetsimError as error:
            raise refusal(piece.parts, error) from None
    replaced = {part.name for piece in pieces for part in piece.parts}
    parts = [part for part in circuit.parts if part.name not in replaced]
    for piece, structure in structures:
        for terminal, contact in zip(piece.terminals, structure.contacts, strict=True):
            if not contact.fed and (probed := sorted(ports.intersection(terminal.joined))):
                warn(
                    f"{probed[0]} has no room for a feed, and so taps the copper from below",
                    circuit[probed[0]].location,
                )
        try:
            element = SolvedCopper(solve(structure, band), piece)
        except NetsimError as error:
            raise refusal(piece.parts, error) from None
        first = piece.parts[0]
        nodes = tuple(node for terminal in piece.terminals for node in (terminal.node, GROUND))
        parts.append(Part(first.name, element, nodes, first.location))
        if len({temperature_of(circuit, part) for part in piece.parts}) > 1:
            warn(
                f"{names_of(piece.parts)}: one piece of copper has one temperature, that of {first.name}",
                first.location,
            )
    return with_parts(circuit, parts)


def with_copper_solved_at(circuit: Circuit, f: float) -> Circuit:
    """On the mesh of the circuit's own sweep, if that is finer."""
    return with_copper_solved(circuit, np.array([f, f if circuit.f is None else max(f, circuit.f.max())]))


def with_parts(circuit: Circuit, parts: list[Part]) -> Circuit:
    """A copy that has these parts in place of its own, and is solved as it stands."""
    new = circuit.with_params({})
    new._full_wave, new._parts = None, {part.name.casefold(): part for part in parts}
    return new
