"""What `fit` returns."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from netsim.circuit import Circuit
from netsim.design.search.variables import (
    Varied,
    format_in,
    start_and_bounds,
)
from netsim.network.interpolation import span
from netsim.summary import Summarised, Summary, Table

if TYPE_CHECKING:
    from skrf import Network


@dataclass(frozen=True)
class Fitted(Varied):
    """A fitted parameter, and how well the data determines it."""

    stderr: float
    """Infinite if the data does not determine the value."""
    no_effect: bool
    confounded_with: tuple[str, ...]
    """The parameters that the data can hardly tell from this one."""

    def _row(self, name: str) -> list[str]:
        error = "unknown"
        if math.isfinite(self.stderr):
            error = f"± {format_in(self.unit, float(f'{self.stderr:.2g}'))}"
        notes = ["no effect"] if self.no_effect else ["on a bound"] if self.on_bound else []
        if self.confounded_with:
            notes.append(f"confounded with {', '.join(self.confounded_with)}")
        value = format_in(self.unit, self.value)
        return [name, value, error, *start_and_bounds(self), "; ".join(notes)]


@dataclass(frozen=True, eq=False)
class FittedPair:
    """One netlist and its measurement. The three networks share their frequencies and reference."""

    rms: float
    rms_before: float
    entries: tuple[str, ...]
    notes: tuple[str, ...]
    """What was done to bring the two together, as in a comparison."""
    circuit: Circuit = field(repr=False)
    """With the fitted values."""
    measured: Network = field(repr=False)
    before: Network = field(repr=False)
    after: Network = field(repr=False)


@dataclass(frozen=True, eq=False)
class Fit(Summarised):
    """What `netsim.fit` finds."""

    rms: float
    """sqrt(mean |ΔS|²) over all pairs, points and entries that count."""
    rms_before: float
    params: Mapping[str, Fitted]
    pairs: tuple[FittedPair, ...]
    magnitude: bool
    outputs: tuple[Path, ...]

    def _summary(self) -> Summary:
        for pair in self.pairs:
            points = len(pair.measured.f)
            own = f", rms {pair.rms:.4g}" if len(self.pairs) > 1 else ""
            where = f"{points:,} point{'s' * (points > 1)}, {span(pair.measured.f)}"
            yield f"{pair.after.name} against {pair.measured.name}: {where}{own}"
            for note in pair.notes:
                yield f"  {note}"
        size = "Δ|S|" if self.magnitude else "|ΔS|"
        yield f"{size}: rms {self.rms:.4g}, from {self.rms_before:.4g} at the start\n"
        rows = [param._row(name) for name, param in self.params.items()]
        yield Table(rows, ["parameter", "value", "std. error", "start", "bounds", ""])
        for path in self.outputs:
            yield f"Wrote {path}"
