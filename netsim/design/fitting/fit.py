"""Fitting the `.param`s of netlists to measurements."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from netsim import progress
from netsim.analysis.alignment import Band, Entries, Side, open_sides
from netsim.analysis.compare.pairing import FAR_BETTER, Choices, label_advice
from netsim.analysis.fullwave.choice import by_formulas, with_fullwave
from netsim.analysis.inputs import Source
from netsim.circuit import Circuit, is_costly, no_sweep
from netsim.design.fitting.minima import CLEARLY_BETTER, EXACT, find_minima, from_formulas
from netsim.design.fitting.residuals import Case, Residuals
from netsim.design.fitting.uncertainty import Uncertainty, uncertainty
from netsim.design.search.descent import Point, SearchSpace, descend, point_at, settled
from netsim.design.search.ranges import with_ranges
from netsim.design.search.rewriting import Outputs, planned_outputs, write_netlists
from netsim.design.search.trials import quietly, start_count, whole_number, with_own
from netsim.design.search.variables import (
    Variable,
    Varied,
    Vary,
    format_in,
    start_and_bounds,
    variables_of,
    warn_of_bounds,
)
from netsim.errors import ParameterError, warn
from netsim.network.entries import entry_names
from netsim.network.interpolation import span
from netsim.network.mixed_mode import GivenPairs
from netsim.solver.sweep import sweep
from netsim.summary import Summarised, Summary, Table

if TYPE_CHECKING:
    from skrf import Network

_POOR = 0.25
"""The share of the data that a fit may leave unexplained without a warning."""
_NEARLY_AS_GOOD = 1.2
_MAY_BE_BETTER = 1.1
"""On a sample of the data; all of it decides."""
_RIVALS = 2
_WIDENINGS = 3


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


def fit(
    *sources: Source,
    vary: Vary,
    band: Band | None = None,
    entries: Entries | None = None,
    ports: Iterable[int] | None = None,
    magnitude: bool = False,
    matched: bool = False,
    pairs: GivenPairs | None = None,
    params: Mapping[str, Any] | None = None,
    dialect: str | None = None,
    starts: int | None = None,
    seed: int = 0,
    output: Outputs | None = None,
    fullwave: bool = False,
) -> Fit:
    r"""Changes `.param`s until netlists reproduce their measurements. Those of one name are shared.

    Args:
        sources: A netlist and its measurement, then any further such pairs. A netlist is a path or a
            `Circuit`, and a measurement a path or an `skrf.Network`.
        vary: The parameters to fit, with any bounds in SI units (degrees for an angle) or as text:
            `["er", "delay=0:100ps"]` or `{"er": None, "delay": (0, 100e-12)}`.
        band: The lowest and the highest frequency to use, in Hz or as text.
        entries: The entries that count, such as "S11,S21" or "Sdd21". By default all that were measured.
        ports: Port numbers, from 1, which choose and order ports as in `compare`.
        magnitude: Whether to fit |S| alone, and ignore phase.
        matched: Whether the data's reference is only a label for the netlist's own, as after a calibration in
            a waveguide. S is then compared as it stands, and nothing is renormalised.
        pairs: The + and the - port of each differential pair, from 1, such as `[(1, 3), (2, 4)]`.
        params: Other start values or fixed values, by name: SI numbers (degrees for an angle) or text.
        dialect: "native", "spice" or "qucs", for a netlist whose language is not recognised by itself.
        starts: How many places to search from. By default 6, or 1 with the field solver.
        seed: Chooses those places.
        output: A file for each netlist, or a folder, to write the netlists to with the fitted values.
        fullwave: Whether to solve each piece of microstrip as a whole, by the full-wave solver.

    Returns:
        The values with their standard errors, the rms of |ΔS| before and after, and the fitted circuits.

    Example:
        >>> model = netsim.loads(".param r=40\nport P1 a\nload L a z=r")
        >>> measured = netsim.sweep(netsim.loads("port P1 a\nload L a z=75"), [1e9, 2e9])
        >>> round(netsim.fit(model, measured, vary="r").params["r"].value, 3)
        75.0
    """
    models, data = _models_and_data(sources, params, dialect, magnitude)
    models = [model._replace(data=with_fullwave(model.data, fullwave)) for model in models]
    circuits = [model.data for model in models]
    count, seed = start_count(starts, circuits), whole_number(seed, "the seed", 0)
    given = variables_of(circuits, vary)
    first = {variable.name: variable.start for variable in given}
    with quietly():
        models = [model._replace(data=with_own(model.data, first)) for model in models]
    outputs = planned_outputs([model.data for model in models], output, sources, dialect)
    choices = Choices(band, entries, ports, pairs, matched).settled()
    cases = [Case.of(model, side, choices) for model, side in zip(models, data, strict=True)]

    with progress.task("Fitting", count + 3) as advance, quietly():
        problem = Residuals(cases, list(first), magnitude, advance)
        with by_formulas():
            space, minima = find_minima(problem, given, count, seed, advance)
        if any(circuit._full_wave for circuit in circuits):
            minima = [from_formulas(problem.whole(), space, minima[0])]
        space, best, rivals = _refined(problem, space, given, minima)
        whole = problem.whole()
        residuals = whole(best.x)
        jacobian = space.jacobian(whole, best.x, residuals, central=True)
        errors = uncertainty(jacobian, residuals, best.x, space.scale(best.x), problem.by_point)
        advice = _advice_on_labels(problem, given, best, count, seed, advance)
        advance(1)

    values = dict(zip(first, best.x.tolist(), strict=True))
    results = tuple(_fitted_pair(case, values, magnitude) for case in cases)
    fitted = _fitted_params(space.variables, best, errors)
    if advice:
        warn(advice)
    _warn_of_poor_fit(space.variables, fitted, best, rivals)
    write_netlists([pair.circuit for pair in results], outputs, dialect)
    weights = [len(pair.entries) * len(pair.measured.f) for pair in results]
    after, before = np.sqrt(np.average([(p.rms**2, p.rms_before**2) for p in results], 0, weights)).tolist()
    return Fit(after, before, fitted, results, magnitude, tuple(dict.fromkeys(outputs)))


def _advice_on_labels(
    problem: Residuals,
    given: Sequence[Variable],
    best: Point,
    starts: int,
    seed: int,
    advance: progress.Advance,
) -> str:
    """Fits again with the references as labels, where that changes enough to explain what is left."""
    suspects = [case for case in problem.cases if case.label_effect > 0.2 * best.cost * problem.level]
    if not suspects or best.cost < 1e-6:
        return ""
    cases = [
        dataclasses.replace(case, target=dataclasses.replace(case.target, matched=case in suspects))
        for case in problem.cases
    ]
    labelled = Residuals(cases, problem.names, problem.magnitude, advance)
    space, minima = find_minima(labelled, given, starts, seed, lambda _steps: advance(0))
    cost = _refined(labelled, space, given, minima[:1])[1].cost
    if cost > FAR_BETTER * best.cost:
        return ""
    return label_advice(" and ".join(case.target.name for case in suspects), cost * labelled.level)


def _models_and_data(
    sources: Sequence[Source], params: Mapping[str, Any] | None, dialect: str | None, magnitude: bool
) -> tuple[list[Side], list[Side]]:
    order = "Give a netlist and then its measurement, and so on for further pairs."
    if not sources or len(sources) % 2:
        raise ParameterError(
            "a fit needs a measurement for each netlist", f"{order} Each --vary takes one word."
        )
    models = open_sides(sources[::2], None, dialect, needs_phase=False)
    data = open_sides(sources[1::2], None, dialect, needs_phase=not magnitude)
    for model in models:
        if not model.is_circuit:
            raise ParameterError(f"{model.name} is S-parameter data, where a netlist is needed", order)
    for index, side in enumerate(data):
        if side.is_circuit:
            if side.data.f is None:
                raise no_sweep(side.data)
            data[index] = side._replace(data=sweep(side.data))
    changed = open_sides([model.data for model in models], params, dialect)
    return [model._replace(data=new.data) for model, new in zip(models, changed, strict=True)], data


def _refined(
    problem: Residuals, space: SearchSpace, given: Sequence[Variable], minima: Sequence[Point]
) -> tuple[SearchSpace, Point, list[Point]]:
    """The best minimum on all the data, and those that come close to it."""
    whole, circuits = problem.whole(), [case.circuit for case in problem.cases]
    tolerance, steps = (1e-4, 6) if is_costly(*circuits) else (1e-9, 60)

    def polished(space: SearchSpace, point: Point) -> Point:
        return settled(whole, space, descend(whole, space, point.x, tolerance=tolerance, steps=steps))

    best = polished(space, minima[0])
    if best.cost == np.inf:
        best = polished(space, Point(space.start, np.inf))
    rivals: list[Point] = []
    for other in minima[1:]:
        is_far = (abs(other.x - best.x) > space.reach).any()
        if len(rivals) < _RIVALS and is_far and other.cost <= _NEARLY_AS_GOOD * minima[0].cost + EXACT:
            is_close = other.cost <= _MAY_BE_BETTER * minima[0].cost + EXACT
            rivals.append(
                polished(space, other) if is_close else settled(whole, space, point_at(whole, other.x))
            )
            if rivals[-1].cost < best.cost * CLEARLY_BETTER - EXACT:
                best, rivals[-1] = rivals[-1], best

    # A bound that was only a guess from the start value gives way.
    for _ in range(_WIDENINGS):
        if not any(v.bound_at(x) for v, x in zip(space.variables, best.x, strict=True)):
            break
        moved = [dataclasses.replace(v, start=x) for v, x in zip(given, best.x.tolist(), strict=True)]
        anew = with_ranges(moved, circuits, problem.band())
        wider = SearchSpace(
            [
                dataclasses.replace(old, low=min(old.low, new.low), high=max(old.high, new.high))
                for old, new in zip(space.variables, anew, strict=True)
            ]
        )
        is_freed = ((best.x <= space.low) & (wider.low < space.low)) | (
            (best.x >= space.high) & (wider.high > space.high)
        )
        if not is_freed.any():
            break
        space, best = wider, polished(wider, best)
    return space, best, [rival for rival in rivals if rival.cost <= _NEARLY_AS_GOOD * best.cost + EXACT]


def _fitted_pair(case: Case, values: Mapping[str, float], magnitude: bool) -> FittedPair:
    target, circuit = case.target, with_own(case.circuit, values)
    with quietly():
        before = case.s(case.circuit)
    after = case.s(circuit)
    networks = (
        target.network(s, name)
        for s, name in ((target.s.copy(), target.name), (before, case.name), (after, case.name))
    )
    entries = tuple(entry_names(target.used, target.source))
    return FittedPair(
        target.rms(after, magnitude), target.rms(before, magnitude), entries, case.notes, circuit, *networks
    )


def _fitted_params(variables: Sequence[Variable], best: Point, errors: Uncertainty) -> dict[str, Fitted]:
    return {
        variable.name: Fitted(
            **vars(variable.outcome(float(best.x[index]))),
            stderr=float(errors.stderr[index]),
            no_effect=bool(errors.no_effect[index]),
            confounded_with=tuple(
                variables[k].name for k in np.flatnonzero(errors.confounded[index]).tolist()
            ),
        )
        for index, variable in enumerate(variables)
    }


def _warn_of_poor_fit(
    variables: Sequence[Variable], fitted: Mapping[str, Fitted], best: Point, rivals: Sequence[Point]
) -> None:
    for name, param in fitted.items():
        if param.no_effect:
            warn(f"{name} has no effect on the data that is fitted, so its value says nothing")
    warn_of_bounds({name: param for name, param in fitted.items() if not param.no_effect})
    groups = [{name, *param.confounded_with} for name, param in fitted.items() if param.confounded_with]
    for group in dict.fromkeys(frozenset(g) for g in groups if not any(g < other for other in groups)):
        *names, last = (name for name in fitted if name in group)
        how = "can hardly" if all(math.isfinite(fitted[name].stderr) for name in group) else "cannot"
        warn(
            f"the data {how} tell {', '.join(names)} and {last} apart: "
            "hold one of them fixed, widen the band or add another measurement"
        )
    for rival in rivals:
        others = [
            f"{variable.name}={variable.format(x, 4)}"
            for variable, param, x in zip(variables, fitted.values(), rival.x, strict=True)
            if abs(x - param.value) > max(3 * param.stderr, variable.reach)
        ]
        if others:
            how = "as well"
            if rival.cost > 1.01 * best.cost + EXACT:
                how = f"nearly as well, with {rival.cost / best.cost - 1:.0%} more rms"
            warn(f"{' '.join(others)} fits {how}: give bounds that leave only one of the two")
            break
    if best.cost > _POOR:
        warn(
            f"the fit is poor, with a misfit of {best.cost:.0%} of the data: the model may lack something, or the "
            "start may be too far off; give bounds or more starts, and ask `compare` for a cause"
        )
