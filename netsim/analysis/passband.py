"""Bandwidth, centre, ripple and insertion loss, read off a response."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from netsim import units
from netsim.analysis.alignment import Band
from netsim.analysis.inputs import Source
from netsim.analysis.quantities import Swept
from netsim.constants import FloatArray
from netsim.errors import ParameterError, collect_warnings
from netsim.formatting import hertz
from netsim.network.entries import entry_name, is_reflection, named_entries
from netsim.network.mixed_mode import GivenPairs
from netsim.summary import Summarised, Summary

if TYPE_CHECKING:
    from skrf import Network

_DROP_DB, _RETURN_LOSS_DB = 10 * np.log10(2), 10.0
_FINE_POINTS = 1001
_DEEPEST_DB = -400.0


@dataclass(frozen=True, eq=False)
class Passband(Summarised):
    """The band around an entry's best point. Frequencies are in Hz; one that lies beyond the sweep is None."""

    entry: str
    level_db: float
    """The level at the band's edges."""
    low_hz: float | None
    high_hz: float | None
    centre_hz: float | None
    bandwidth_hz: float | None
    best_hz: float
    loss_db: float
    """The least insertion loss; of a reflection, the greatest return loss."""
    ripple_db: float
    """From the highest level in the band to its deepest dip; of a reflection, 0."""
    network: Network = field(repr=False)

    def _summary(self) -> Summary:
        low, high = (hertz(f) if f is not None else "beyond the sweep" for f in (self.low_hz, self.high_hz))
        yield f"{self.entry} at {self.level_db:.2f} dB: from {low} to {high}"
        if self.bandwidth_hz is not None and self.centre_hz is not None:
            share = self.bandwidth_hz / self.centre_hz
            yield f"centre {hertz(self.centre_hz)}, bandwidth {hertz(self.bandwidth_hz)} ({share:.2%})"
        if is_reflection(self.entry):
            yield f"return loss {self.loss_db:.2f} dB at {hertz(self.best_hz)}"
        else:
            loss = f"insertion loss {self.loss_db:.3f} dB at {hertz(self.best_hz)}"
            yield f"{loss}, ripple {self.ripple_db:.3f} dB"


def passband(
    source: Source,
    entry: str | None = None,
    *,
    drop_db: float | str | None = None,
    band: Band | None = None,
    pairs: GivenPairs | None = None,
    params: Mapping[str, Any] | None = None,
    dialect: str | None = None,
    fullwave: bool = False,
) -> Passband:
    """Reads off the band around the highest transmission, or around the best match.

    Args:
        source: The path of a netlist or a data file, a `Circuit` or an `skrf.Network`.
        entry: Such as "S21" or "Sdd21". By default S21, or S11 of a one-port.
        drop_db: How far the edges lie below the peak, in dB; by default at half the power. For a reflection,
            the return loss at the edges; by default 10 dB.
        band: The lowest and the highest frequency to look at, in Hz or as text.
        pairs: The + and the - port of each differential pair, from 1, such as `[(1, 3), (2, 4)]`.
        params: Other values for the netlist's `.param`s, by name: SI numbers (degrees for an angle) or text.
        dialect: "native", "spice" or "qucs", for a netlist whose language is not recognised by itself.
        fullwave: Whether to solve each piece of microstrip as a whole, by the full-wave solver.

    Returns:
        The edges, their mean as the centre, the bandwidth, the loss and the ripple.

    Example:
        >>> found = netsim.passband("netlists/iris_filter.net")
        >>> round(found.centre_hz / 1e9, 1), round(found.ripple_db, 1)
        (10.0, 0.1)
    """
    swept = Swept.of(source, entry, pairs, params, dialect, fullwave, band=band)
    network = swept.network
    chosen = np.argwhere(named_entries(entry or ("S21" if network.nports > 1 else "S11"), network))
    if len(chosen) != 1:
        raise ParameterError("a pass band is that of one entry", "Name one, such as S21.")
    row, column = chosen[0]
    name, sign = entry_name(row, column, network), -1 if row == column else 1
    drop = _DROP_DB if sign > 0 else _RETURN_LOSS_DB
    if drop_db is not None:
        drop = abs(units.real_value(drop_db, units.DECIBELS, "the drop"))

    def read(of: Network) -> tuple[FloatArray, float, slice]:
        """The curve with its best point highest, the level of the edges, and the points within them."""
        with np.errstate(divide="ignore"):
            y = sign * np.maximum(20 * np.log10(abs(of.s[:, row, column])), _DEEPEST_DB)
        level = y.max() - drop if sign > 0 else drop
        if y.max() < level:
            hint = f"Its best return loss is {y.max():.3g} dB; ask for less."
            raise ParameterError(f"{name} is nowhere below -{drop:g} dB", hint)
        outside, best = np.flatnonzero(y < level), int(y.argmax())
        return (
            y,
            level,
            slice(outside[outside < best].max(initial=-1) + 1, outside[outside > best].min(initial=len(y))),
        )

    f, (y, level, inside) = network.f, read(network)
    if swept.circuit is not None:
        # A circuit can be asked again, finely and just around the band.
        around = f[max(inside.start - 1, 0)], f[min(inside.stop, len(f) - 1)]
        fine = np.linspace(*around, _FINE_POINTS)
        with collect_warnings():
            network = Swept.of(swept.circuit, entry, pairs, band=band, at=fine).network
        f, (y, level, inside) = network.f, read(network)
    low, high = _edge(f, y, level, inside.start, -1), _edge(f, y, level, inside.stop - 1, 1)
    centre, width = (None, None) if low is None or high is None else ((low + high) / 2, high - low)
    within = y[inside]
    dips = within[1:-1][(within[1:-1] <= within[:-2]) & (within[1:-1] <= within[2:])]
    ripple = float(y.max() - dips.min(initial=y.max())) if sign > 0 else 0.0
    loss = float(0 - sign * y.max())
    return Passband(
        name, float(sign * level), low, high, centre, width, float(f[y.argmax()]), loss, ripple, network
    )


def _edge(f: FloatArray, y: FloatArray, level: float, last: int, outwards: int) -> float | None:
    beyond = last + outwards
    if not 0 <= beyond < len(f):
        return None
    return float(np.interp(level, [y[beyond], y[last]], [f[beyond], f[last]]))
