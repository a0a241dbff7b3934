"""Tuning the `.param`s of a netlist until its `.goal`s hold."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from netsim import progress
from netsim.analysis.fullwave.choice import with_fullwave
from netsim.analysis.inputs import Source, as_circuit
from netsim.analysis.stability import warn_of_instability
from netsim.constants import FloatArray
from netsim.design.demands import refuse_unless
from netsim.design.goals.reading import goals_of
from netsim.design.goals.specification import GoalBench, drawing, judging, trace_of
from netsim.design.optimizing.centring import YieldSearch, checked_centring, trial_count
from netsim.design.optimizing.margins import ENOUGH, GoalSearch
from netsim.design.optimizing.results import Optimum
from netsim.design.optimizing.standard import StandardSearch, kept_positive
from netsim.design.search.descent import SearchSpace, point_at
from netsim.design.search.ranges import with_ranges
from netsim.design.search.rewriting import planned_outputs, write_netlists
from netsim.design.search.trials import quietly, start_count, whole_number
from netsim.design.search.variables import Variable, Vary, variables_of, warn_of_bounds
from netsim.errors import warn
from netsim.files import PathLike
from netsim.frequencies import merge

_SEARCH_POINTS = 161
_DRAWS_A_START = 8


def optimize(
    netlist: Source,
    *,
    vary: Vary,
    params: Mapping[str, Any] | None = None,
    starts: int | None = None,
    seed: int = 0,
    output: PathLike | None = None,
    fullwave: bool = False,
    centre: bool = False,
    trials: int | None = None,
) -> Optimum:
    r"""Tunes `.param`s until the netlist's `.goal`s hold with a margin, or until as many hold as can.

    Args:
        netlist: The path of a netlist, or a `Circuit` that was loaded from one.
        vary: The parameters to tune, with any bounds in SI units (degrees for an angle) or as text:
            `["w", "l=5mm:20mm"]` or `{"w": None, "l": (5e-3, 20e-3)}`. A series, E3 to E192, allows only its
            standard values: `["c1=E24", "l1=E12:1nH:47nH"]` or `{"c1": "E24", "l1": ("E12", 1e-9, 47e-9)}`.
        params: Other start values or fixed values, by name: SI numbers (degrees for an angle) or text.
        starts: The most places to search from. By default 6, or 1 with the field solver.
        seed: Chooses those places, and the trials of `centre`.
        output: A file to write the netlist to with the tuned values.
        fullwave: Whether to solve each piece of microstrip as a whole, by the full-wave solver.
        centre: Whether to go on to the values with the highest yield, given the netlist's `.tolerance`s.
        trials: How many fresh trials then check the yield, by default 1000. The search draws about half as many.

    Returns:
        The tuned values and circuit, and how each goal stands before and after.

    Example:
        >>> transformer = netsim.loads(
        ...     ".param z=60\n.goal S11 below -60dB at 1GHz\n"
        ...     "port P1 a\nline T a b z0=z angle=90 f0=1GHz\nload L b z=200"
        ... )
        >>> tuned = netsim.optimize(transformer, vary="z")
        >>> tuned.ok, round(tuned.params["z"].value)  # sqrt(50 * 200)
        (True, 100)
    """
    refuse_unless(centre, "centring", trials=trials)
    circuit = with_fullwave(as_circuit(netlist, params), fullwave)
    goals, given = goals_of(circuit), variables_of([circuit], vary, takes_series=True)
    count, seed = start_count(starts, [circuit]), whole_number(seed, "the seed", 0)
    names, bench = [variable.name for variable in given], GoalBench(judging(circuit, goals))
    with quietly():
        circuit = circuit.with_params({variable.name: variable.start for variable in given})
        before = bench.verdicts(circuit)
    trials = trial_count(circuit, trials) if centre else None
    outputs = planned_outputs([circuit], output, [], None)

    with progress.task("Optimising", count + 1) as advance, quietly():
        fine = GoalSearch(circuit, names, bench.probes, advance)
        coarse = fine.thinned(_SEARCH_POINTS)
        space = SearchSpace(list(map(kept_positive, with_ranges(given, [circuit], coarse.response))))
        standard = StandardSearch(fine, space) if any(variable.series for variable in given) else None
        x = _from_starts(coarse, space, given, standard, count, seed, advance)
        if standard:
            x = standard.finished(x)
        else:
            x = fine.balanced(space, x) if fine.size > coarse.size else x
            x = fine.settled(space, min([x, space.start], key=fine.rank))
        idle = ~space.jacobian(coarse.response, x, coarse.response(x)).any(axis=0)
        uncentred = x
        if trials:
            x = YieldSearch(coarse, space, standard, trials, seed).centred(x)

    tuned = fine.at(x)
    centring = checked_centring(circuit, fine.at(uncentred), tuned, trials, seed) if trials else None
    verdicts = bench.verdicts(tuned)
    outcome = {v.name: v.outcome(value) for v, value in zip(space.variables, x.tolist(), strict=True)}
    for name in np.array(names)[idle]:
        warn(f"{name} has no effect on any goal")
    warn_of_bounds({name: outcome[name] for name in np.array(names)[~idle]})
    warn_of_instability(tuned, merge([probe.f for probe in bench.probes]), "the tuned circuit")
    write_netlists([tuned], outputs, None)
    drawn = drawing(circuit, goals)
    with quietly():
        old, new = (GoalBench(list(drawn.values())).readings(version) for version in (circuit, tuned))
    traces = tuple(
        trace_of(probe, indices, before=old[k], after=new[k])
        for k, (indices, probe) in enumerate(drawn.items())
    )
    return Optimum(
        ok=all(verdict.ok for verdict in verdicts),
        goals=verdicts,
        goals_before=before,
        params=outcome,
        output=outputs[0] if outputs else None,
        circuit=tuned,
        traces=traces,
        series={variable.name: variable.series for variable in given if variable.series},
        centring=centring,
    )


def _from_starts(
    search: GoalSearch,
    space: SearchSpace,
    given: Sequence[Variable],
    standard: StandardSearch | None,
    count: int,
    seed: int,
    advance: progress.Advance,
) -> FloatArray:
    """Begins again from random values while a goal fails."""
    random, found = np.random.default_rng(seed), list[FloatArray]()
    x = space.start if search.worst(space.start).max() <= -ENOUGH else space.inside(space.start)
    for _ in range(count):
        x = search.tuned(space, x)
        # Standard values do no better than the free ones that they lie around.
        if not found or search.rank(x) < min(map(search.rank, found)):
            found.append(standard.best_near(x) if standard else x)
        advance(1)
        if not search.rank(found[-1]).failing:
            break
        draws = (point_at(search.shortfall, x) for x in space.scattered(_DRAWS_A_START, given, random))
        x = min(draws, key=lambda point: point.cost).x
    return min(found, key=search.rank)
