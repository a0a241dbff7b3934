"""What a full-wave solution tells beyond S: its error, the power radiated, and the current on the copper."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from netsim.analysis.fullwave.parts import SolvedCopper, with_parts
from netsim.circuit import Circuit, Part
from netsim.constants import ComplexArray, FloatArray
from netsim.elements.port import Port
from netsim.errors import collect_warnings, warn
from netsim.fields.planar.structure import REFERENCE
from netsim.formatting import hertz
from netsim.solver.sweep import sweep
from netsim.summary import Summarised, Summary

# The far field is worked out at so many points of a longer sweep.
_MOST_POINTS = 401
# The error, over the change that the coarser mesh makes; and what no mesh changes, as in the feeds and the metal.
_OF_THE_CHANGE, _FLOOR = 0.7, 0.002
_MOST_IMBALANCE = 0.02


@dataclass(frozen=True)
class FullWave(Summarised):
    """What `sweep(..., fullwave=True)` puts in its network's `fullwave`."""

    f: FloatArray
    error: FloatArray
    """The estimated |ΔS| of the worst entry at each frequency."""
    radiated: FloatArray
    """By frequency and driven port, the share of the incident power that leaves into space or along the board."""
    surface_wave: FloatArray
    """The part of `radiated` that leaves along the board."""
    imbalance: float
    """The most by which the power reflected, passed, dissipated and radiated missed a piece's incident power."""
    unknowns: list[int]
    """Of each piece of copper."""
    solved: list[int]
    """The number of frequencies at which each piece was solved."""
    probes: list[str]
    """The nodes at which parts tap the copper from below, since no feed can start there."""

    def notes(self) -> list[str]:
        pieces = f"{len(self.unknowns)} pieces of copper" if len(self.unknowns) > 1 else "1 piece of copper"
        point, port = np.unravel_index(self.radiated.argmax(), self.radiated.shape)
        solved = f"{max(self.solved)} frequencies" if max(self.solved) > 1 else "1 frequency"
        notes = [
            f"full wave: {pieces}, {sum(self.unknowns):,} unknowns, solved at {solved}",
            f"estimated error in S up to {self.error.max():.2g}, at {hertz(self.f[self.error.argmax()], 4)}; "
            f"the power balances within {self.imbalance:.1%}",
            f"up to {self.radiated.max():.1%} of the power into port {port + 1} is radiated, at "
            f"{hertz(self.f[point], 4)}; {self.surface_wave[point, port]:.1%} as a surface wave",
        ]
        if self.probes:
            notes.append(f"the copper is tapped from below at {', '.join(self.probes)}")
        return notes

    def _summary(self) -> Summary:
        yield from self.notes()


def copper_in(solved: Circuit) -> list[tuple[Part, SolvedCopper]]:
    return [(part, part.element) for part in solved.parts if isinstance(part.element, SolvedCopper)]


def incident_waves(solved: Circuit, f: FloatArray) -> list[ComplexArray]:
    """For each piece, the waves into its terminals by frequency, terminal and driven port."""
    copper, count = copper_in(solved), len(solved.ports)
    parts = [part for part in solved.parts if not isinstance(part.element, SolvedCopper)]
    for part, element in copper:
        for terminal in element.piece.terminals:
            parts.append(Part(f"{part.name} at {terminal.node}", Port(z0=REFERENCE), (terminal.node,)))
    with collect_warnings():
        around = sweep(with_parts(solved, parts), f).s[:, count:]
    ends = np.cumsum([element.port_count for _, element in copper], dtype=int)
    loop = np.zeros_like(around[:, :, count:])
    for (_, element), end in zip(copper, ends, strict=True):
        own = slice(end - element.port_count, end)
        loop[:, :, own] = around[:, :, count:][:, :, own] @ element.solution.s(f)
    # A lossless loop is singular at DC, where nothing drives it.
    waves = np.linalg.pinv(np.eye(loop.shape[1]) - loop, 1e-12) @ around[:, :, :count]
    return np.split(waves, ends, axis=1)[:-1]


def radiated_shares(solved: Circuit, f: FloatArray) -> FloatArray:
    """By frequency: into space and into the surface wave, by driven port."""
    shares = np.zeros((len(f), 2, len(solved.ports)))
    for (_, element), waves in zip(copper_in(solved), incident_waves(solved, f), strict=True):
        shares += [element.solution.radiated(*point) for point in zip(f.tolist(), waves, strict=True)]
    return shares


def report(solved: Circuit, f: FloatArray, s: ComplexArray) -> FullWave:
    """`s` is that of the circuit whose copper is solved."""
    from scipy.interpolate import make_interp_spline
    from scipy.ndimage import maximum_filter1d

    copper = copper_in(solved)
    coarser = {part.name: dataclasses.replace(x, solution=x.solution.coarser()) for part, x in copper}
    parts = [part._replace(element=coarser.get(part.name, part.element)) for part in solved.parts]
    with collect_warnings():
        change = abs(sweep(with_parts(solved, parts), f).s - s).max(axis=(1, 2))
    # The two results may cross by chance.
    change = maximum_filter1d(change, 1 + 2 * (len(f) // 40))
    imbalance = max((element.solution.imbalance for _, element in copper), default=0.0)
    if imbalance > _MOST_IMBALANCE:
        warn(f"the full-wave solution's power balance is off by {imbalance:.1%}, so its losses are uncertain")
    floor = sum(_FLOOR + element.solution.miss for _, element in copper) + imbalance / 2
    if len(f) <= _MOST_POINTS:
        shares = radiated_shares(solved, f)
    else:
        few = np.unique(f[np.linspace(0, len(f) - 1, _MOST_POINTS).round().astype(int)])
        shares = make_interp_spline(few, radiated_shares(solved, few), k=1)(f)
    probes = [
        terminal.node
        for _, element in copper
        for terminal, contact in zip(
            element.piece.terminals, element.solution.structure.contacts, strict=True
        )
        if not contact.fed
    ]
    return FullWave(
        f=f,
        error=_OF_THE_CHANGE * change + floor,
        radiated=shares.sum(axis=1),
        surface_wave=shares[:, 1],
        imbalance=imbalance,
        unknowns=[element.solution.unknowns for _, element in copper],
        solved=[len(element.solution.f) for _, element in copper],
        probes=probes,
    )
