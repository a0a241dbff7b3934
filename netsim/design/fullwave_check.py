"""A board that was designed with the circuit models, held against the full-wave solver."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from netsim.analysis.fullwave.choice import by_formulas
from netsim.analysis.sweeping import sweep
from netsim.circuit import Circuit
from netsim.design.search.trials import quietly
from netsim.formatting import hertz
from netsim.frequencies import merge
from netsim.summary import Summarised, Summary, Table

if TYPE_CHECKING:
    from skrf import Network

_BAND_POINTS, _SWEEP_POINTS = 101, 201


@dataclass(frozen=True)
class CheckedFigure:
    """The worst level of an entry of S in a band, in dB."""

    name: str
    band_hz: tuple[float, float]
    formulas_db: float
    fullwave_db: float


@dataclass(frozen=True, eq=False)
class FullWaveCheck(Summarised):
    """What the full-wave solver says of a design, beside what the circuit models say."""

    return_loss_db: float
    """The worst in the bands that pass."""
    figures: tuple[CheckedFigure, ...]
    error: float
    """The solver's estimate of its largest |ΔS|."""
    radiated: float
    """The largest share of the power into port 1 that is radiated."""
    network: Network = field(repr=False)

    def _summary(self) -> Summary:
        rows = [
            [
                x.name,
                " to ".join(dict.fromkeys(map(hertz, x.band_hz))),
                _db(x.formulas_db),
                _db(x.fullwave_db),
            ]
            for x in self.figures
        ]
        yield Table(rows, ["worst of", "at", "formulas", "full wave"])
        yield (
            f"The full-wave solution has an estimated error in S of up to {self.error:.2g}, "
            f"and up to {self.radiated:.1%} of the power is radiated."
        )


def _db(level: float) -> str:
    return f"{level:.2f} dB" if level > -100 else "below -100 dB"


def check_fullwave(
    circuit: Circuit, passed: Sequence[tuple[float, float]], stopped: Sequence[float] = ()
) -> FullWaveCheck:
    """Over the circuit's own sweep, the bands that are to pass and the frequencies that are not."""
    assert circuit.f is not None
    points = [np.unique(np.linspace(*band, _BAND_POINTS)) for band in passed]
    f = merge([np.linspace(circuit.f[0], circuit.f[-1], _SWEEP_POINTS), *points, np.array(stopped)])
    solved = sweep(circuit, f, fullwave=True)
    with quietly(), by_formulas():
        modelled = sweep(circuit, f)

    def figure(row: int, low: float, high: float, sign: int) -> CheckedFigure:
        within = (f >= low * (1 - 1e-9)) & (f <= high * (1 + 1e-9))
        levels = (20 * np.log10(np.maximum(abs(x.s[within, row, 0]), 1e-15)) for x in (modelled, solved))
        before, after = (sign * float((sign * level).max()) for level in levels)
        return CheckedFigure(f"S{row + 1}1", (low, high), before, after)

    reflections = [figure(0, *band, 1) for band in passed]
    through = [figure(1, *band, -1) for band in passed if solved.nports > 1]
    report = vars(solved)["fullwave"]
    return FullWaveCheck(
        return_loss_db=-max(x.fullwave_db for x in reflections),
        figures=(*reflections, *through, *(figure(1, stop, stop, 1) for stop in stopped)),
        error=float(report.error.max()),
        radiated=float(report.radiated[:, 0].max()),
        network=solved,
    )
