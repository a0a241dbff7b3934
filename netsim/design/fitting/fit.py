"""Fitting the `.param`s of netlists to measurements."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from netsim import progress
from netsim.analysis.alignment import Band, Entries, Side, open_sides
from netsim.analysis.compare.pairing import FAR_BETTER, Choices, label_advice
from netsim.analysis.fullwave.choice import by_formulas, with_fullwave
from netsim.analysis.inputs import Source
from netsim.circuit import no_sweep
from netsim.design.fitting.minima import EXACT, find_minima, from_formulas
from netsim.design.fitting.refining import refined
from netsim.design.fitting.residuals import Case, Residuals
from netsim.design.fitting.results import Fit, Fitted, FittedPair
from netsim.design.fitting.uncertainty import Uncertainty, uncertainty
from netsim.design.search.descent import Point
from netsim.design.search.rewriting import Outputs, planned_outputs, write_netlists
from netsim.design.search.trials import quietly, start_count, whole_number, with_own
from netsim.design.search.variables import (
    Variable,
    Vary,
    variables_of,
    warn_of_bounds,
)
from netsim.errors import ParameterError, warn
from netsim.network.entries import entry_names
from netsim.network.mixed_mode import GivenPairs
from netsim.solver.sweep import sweep

_POOR = 0.25
"""The share of the data that a fit may leave unexplained without a warning."""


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
        space, best, rivals = refined(problem, space, given, minima)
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
    cost = refined(labelled, space, given, minima[:1])[1].cost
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
