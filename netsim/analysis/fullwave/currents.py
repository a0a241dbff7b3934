"""The current on the copper at one frequency."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from netsim import units
from netsim.analysis.fullwave.parts import with_copper_solved_at
from netsim.analysis.fullwave.report import copper_in, incident_waves, radiated_shares
from netsim.analysis.inputs import as_circuit
from netsim.circuit import Circuit
from netsim.constants import BoolArray, ComplexArray
from netsim.errors import ParameterError
from netsim.files import PathLike
from netsim.formatting import hertz
from netsim.frequencies import as_frequencies
from netsim.solver.sweep import parts_and_ports, warn_of_validity
from netsim.summary import Summarised, Summary, Table


@dataclass(frozen=True)
class PieceCurrents:
    """A piece of copper in cells. A point is x + jy in metres, in the frame of `layout`."""

    parts: list[str]
    corners: ComplexArray
    """Four of each cell."""
    density: ComplexArray
    """The rms phasors of each cell's mean current along x and y, in A/m."""
    is_feed: BoolArray
    """Whether a cell lies on a feed, outside the reference planes."""
    terminals: dict[str, complex]
    """The place of each terminal, by the parts that join there."""
    vias: list[tuple[complex, float]]
    """Centres and diameters."""


@dataclass(frozen=True)
class Currents(Summarised):
    """For 1 W into one port, with the others in their references."""

    name: str
    f: float
    port: int
    pieces: list[PieceCurrents]
    radiated: float
    """The share of the incident power that leaves into space or along the board."""
    surface_wave: float
    """The part of `radiated` that leaves along the board."""

    def _summary(self) -> Summary:
        yield f"{self.name} at {hertz(self.f)}, with 1 W into port {self.port}"
        rows = [["", "radiated", f"{self.radiated:.2%}, of which {self.surface_wave:.2%} as a surface wave"]]
        for piece in self.pieces:
            sizes = np.linalg.norm(piece.density, axis=1)
            place = piece.corners[sizes.argmax()].mean() * 1e3
            where = f"{sizes.max():.3g} A/m at x = {place.real:.2f} mm, y = {place.imag:.2f} mm"
            rows.append(["", f"most current on the piece of {piece.parts[0]}", where])
        yield Table(rows)


def currents(
    source: PathLike | Circuit,
    f: float | str,
    *,
    port: int = 1,
    params: Mapping[str, Any] | None = None,
    dialect: str | None = None,
) -> Currents:
    r"""Finds the current on a circuit's microstrip by the full-wave solver. `netsim.plot` draws it.

    Args:
        source: The path of a netlist, or a `Circuit`.
        f: The frequency, in Hz or as text such as "2.4GHz".
        port: The port that is driven with 1 W, counted from 1.
        params: Other values for the netlist's `.param`s: SI numbers or text.
        dialect: "native", "spice" or "qucs", where the file does not tell.

    Returns:
        The current in each cell of each piece of copper, and the share of the power that is radiated.

    Example:
        >>> line = netsim.loads("port P1 a\nport P2 b\nline T a b medium=microstrip er=3.55 h=0.5mm w=1.1mm l=5mm")
        >>> (piece,) = netsim.currents(line, "2GHz").pieces
        >>> print(round(abs(piece.density[:, 0]).min(), -2))  # near √(1 W/50 Ω) over the width
        100.0
    """
    circuit = as_circuit(source, params, dialect)
    at = as_frequencies(units.real_value(f, units.FREQUENCY, "f"))
    count = len(parts_and_ports(circuit)[1])
    if port not in range(1, count + 1):
        raise ParameterError(f"there is no port {port}", f"The circuit's ports are 1 to {count}.")
    solved = with_copper_solved_at(circuit, at[0])
    warn_of_validity(solved.parts, at)
    pieces = []
    for (_, element), waves in zip(copper_in(solved), incident_waves(solved, at), strict=True):
        corners, density, inside = element.solution.density(at[0], waves[0, :, port - 1])
        piece = element.piece
        terminals = {", ".join(terminal.joined): complex(terminal.place) for terminal in piece.terminals}
        vias = [(complex(hole.place), hole.diameter) for hole in piece.holes]
        pieces.append(
            PieceCurrents([part.name for part in piece.parts], corners, density, inside == 0, terminals, vias)
        )
    space, surface = radiated_shares(solved, at)[0, :, port - 1].tolist()
    return Currents(circuit.name, float(at[0]), port, pieces, space + surface, surface)
