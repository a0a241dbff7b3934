"""What `optimize` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from netsim.circuit import Circuit
from netsim.design.goals.specification import GoalResult, Trace, worst_of
from netsim.design.search.variables import Varied, format_in, start_and_bounds
from netsim.design.tolerance.monte_carlo import YieldEstimate, percentage
from netsim.summary import Summarised, Summary, Table


@dataclass(frozen=True, eq=False)
class Centring(Summarised):
    """The yield at each stage, from trials that the search has not seen."""

    start: YieldEstimate
    tuned: YieldEstimate
    """With the widest margin at the nominal values."""
    centred: YieldEstimate

    def _summary(self) -> Summary:
        rows = []
        for stage, estimate in vars(self).items():
            value, low, high = (
                percentage(x, estimate.trials) for x in (estimate.fraction, *estimate.interval)
            )
            rows.append([stage, value, f"{low} to {high}"])
        interval = f"at {self.centred.confidence:.0%} confidence, from {self.centred.trials:,} fresh trials"
        yield Table(rows, ["values", "yield", interval])


@dataclass(frozen=True, eq=False)
class Optimum(Summarised):
    """The best design that `netsim.optimize` finds."""

    ok: bool
    """Whether all goals hold."""
    goals: tuple[GoalResult, ...]
    goals_before: tuple[GoalResult, ...]
    params: Mapping[str, Varied]
    output: Path | None
    circuit: Circuit = field(repr=False)
    """With the tuned values."""
    traces: tuple[Trace, ...] = field(repr=False)
    """With the curves "before" and "after"."""
    series: Mapping[str, str]
    """Of the parameters that have standard values."""
    centring: Centring | None
    """None unless it was asked for."""

    def _summary(self) -> Summary:
        goals = [
            [after.goal, "holds" if after.ok else "MISSED", worst_of(after), worst_of(before)]
            for after, before in zip(self.goals, self.goals_before, strict=True)
        ]
        yield Table(goals, ["goal", "", "worst", "worst before"])
        yield ""
        params = []
        for name, param in self.params.items():
            remarks = filter(None, [self.series.get(name), param.on_bound and "on a bound"])
            params.append(
                [name, format_in(param.unit, param.value), *start_and_bounds(param), ", ".join(remarks)]
            )
        yield Table(params, ["parameter", "value", "start", "bounds", ""])
        if self.centring:
            yield ""
            yield from self.centring._summary()
        if self.output:
            yield f"Wrote {self.output}"
