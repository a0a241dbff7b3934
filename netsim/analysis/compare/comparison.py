"""How far two networks are apart, and why."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from netsim.analysis.alignment import Band, Entries, open_sides
from netsim.analysis.compare.diagnosis import Cause, causes_of
from netsim.analysis.compare.pairing import FAR_BETTER, AlignedPair, Choices, label_advice, paired
from netsim.analysis.inputs import Source
from netsim.constants import ComplexArray, FloatArray
from netsim.errors import warn
from netsim.formatting import hertz
from netsim.network.entries import entry_names
from netsim.network.mixed_mode import GivenPairs, is_mixed
from netsim.summary import Summarised, Summary, Table

if TYPE_CHECKING:
    from skrf import Network

_HAS_A_PHASE = 1e-12
_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Difference:
    """Of one entry. dB and degrees skip points where either side is zero, and are None if none is left."""

    rms: float
    max: float
    at_hz: float
    db_rms: float | None
    db_max: float | None
    deg_rms: float | None
    deg_max: float | None


@dataclass(frozen=True, eq=False)
class Comparison(Summarised):
    """How far two networks are apart, from `netsim.compare`."""

    rms: float
    """sqrt(mean |ΔS|²) over all points and the entries that count."""
    max: float
    at_hz: float
    points: int
    band: tuple[float, float]
    magnitude: bool
    """Whether ΔS is the difference of magnitudes."""
    entries: Mapping[str, Difference]
    left_out: tuple[str, ...]
    """Entries that were not measured."""
    causes: tuple[Cause, ...]
    notes: tuple[str, ...]
    """What was done to bring the two together."""
    a: Network = field(repr=False)
    b: Network = field(repr=False)
    """Both sides as they were compared: on one grid, against one reference."""

    def _summary(self) -> Summary:
        low, high, worst = (hertz(f) for f in (*self.band, self.at_hz))
        points = f"{self.points:,} points from {low} to {high}" if self.points > 1 else f"1 point at {low}"
        yield f"{self.a.name} against {self.b.name}: {points}"
        for note in self.notes:
            yield f"  {note}"
        size = "Δ|S|" if self.magnitude else "|ΔS|"
        yield f"{size}: rms {self.rms:.4g}, worst {self.max:.4g} at {worst}\n"
        rows = [
            [
                name,
                f"{entry.rms:.3g}",
                f"{entry.max:.3g}",
                hertz(entry.at_hz),
                *(
                    "-" if x is None else f"{x:.3g}"
                    for x in (entry.db_rms, entry.db_max, entry.deg_rms, entry.deg_max)
                ),
            ]
            for name, entry in self.entries.items()
        ]
        yield Table(rows, ["entry", "rms", "worst", "at", "dB rms", "dB worst", "deg rms", "deg worst"])
        for cause in self.causes:
            yield f"\nLikely cause: {cause.message}."


def compare(
    a: Source,
    b: Source,
    *,
    band: Band | None = None,
    entries: Entries | None = None,
    ports: Iterable[int] | None = None,
    magnitude: bool = False,
    matched: bool = False,
    pairs: GivenPairs | None = None,
    params: Mapping[str, Any] | None = None,
    dialect: str | None = None,
    fullwave: bool = False,
) -> Comparison:
    r"""Measures how far two networks are apart, and names the cause if it is a plain one.

    Args:
        a: The path of a netlist or a data file, a `Circuit` or an `skrf.Network`.
        b: The same, usually the measurement. A circuit is swept at the other side's frequencies.
        band: The lowest and the highest frequency to use, in Hz or as text.
        entries: The entries that count, such as "S11,S21" or "Sdd21". By default all that were measured.
        ports: Port numbers, from 1, which choose and order the ports of `b`, or of `a` if that has more.
        magnitude: Whether to compare |S| alone, and ignore phase.
        matched: Whether the data's reference is only a label for the netlist's own, as after a calibration in
            a waveguide. S is then compared as it stands, and nothing is renormalised.
        pairs: The + and the - port of each differential pair, from 1, such as `[(1, 3), (2, 4)]`.
        params: Other values for the netlist's `.param`s, by name: SI numbers (degrees for an angle) or text.
        dialect: "native", "spice" or "qucs", for a netlist whose language is not recognised by itself.
        fullwave: Whether to solve each piece of microstrip as a whole, by the full-wave solver.

    Returns:
        The rms and the worst |ΔS|, in all and for each entry, and the likely causes.

    Example:
        >>> matched = netsim.loads(".sweep 1GHz 2GHz 3\nport P1 a\nload L a z=50")
        >>> mismatched = netsim.loads("port P1 a\nload L a z=75")
        >>> round(netsim.compare(matched, mismatched).rms, 6)  # (75 - 50)/(75 + 50)
        0.2
    """
    first, second = open_sides([a, b], params, dialect, needs_phase=not magnitude, fullwave=fullwave)
    pair = paired(first, second, Choices(band, entries, ports, pairs, matched).settled())
    target = pair.target
    sizes = abs(target.residuals(pair.s, magnitude))
    ours, theirs = target.s[:, target.used], pair.s[:, target.used]
    differences = {
        name: _difference(target.f, sizes[:, k], ours[:, k], theirs[:, k], magnitude)
        for k, name in enumerate(entry_names(target.used, target.source))
    }
    worst = max(differences.values(), key=lambda difference: difference.max)
    held, other = target.network(target.s, target.name), target.network(pair.s, pair.name)
    return Comparison(
        rms=_rms(sizes),
        max=worst.max,
        at_hz=worst.at_hz,
        points=len(target.f),
        band=(float(target.f[0]), float(target.f[-1])),
        magnitude=magnitude,
        entries=differences,
        left_out=tuple(entry_names(pair.left_out, target.source)),
        causes=_causes(pair, magnitude),
        notes=tuple(pair.notes),
        a=held if pair.target_is_first else other,
        b=other if pair.target_is_first else held,
    )


def _causes(pair: AlignedPair, magnitude: bool) -> tuple[Cause, ...]:
    target = pair.target
    if pair.as_labelled is not None:
        left = target.rms(pair.as_labelled, magnitude)
        if left + _ROUND_OFF < FAR_BETTER * target.rms(pair.s, magnitude):
            warn(label_advice(target.name, left))
            return (Cause("label", (), left, f"the reference of {target.name} is only a label"),)
    # The other causes are those of single ports, which do not act on one mode alone.
    return () if is_mixed(target.source) else causes_of(target, pair.s, pair.name, magnitude)


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _difference(
    f: FloatArray, sizes: np.ndarray, a: ComplexArray, b: ComplexArray, magnitude: bool
) -> Difference:
    both = (abs(a) > _HAS_A_PHASE) & (abs(b) > _HAS_A_PHASE)
    db = abs(20 * np.log10(abs(a[both]) / abs(b[both])))
    turn = abs(np.angle(a[both], deg=True) - np.angle(b[both], deg=True))
    degrees = np.minimum(turn, 360 - turn)
    in_db = (_rms(db), float(db.max())) if both.any() else (None, None)
    in_degrees = (_rms(degrees), float(degrees.max())) if both.any() and not magnitude else (None, None)
    return Difference(_rms(sizes), float(sizes.max()), float(f[np.argmax(sizes)]), *in_db, *in_degrees)
