"""The best ladders for a load over a band: the search, the short list and the verdict."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from netsim import progress
from netsim.analysis.stability import warn_of_instability
from netsim.circuit import GROUND
from netsim.constants import BoolArray, FloatArray
from netsim.design.matching.band.bode_fano import BodeFano, bode_fano
from netsim.design.matching.band.choices import BandChoices
from netsim.design.matching.band.ladders import WORTH_A_PART, BandEnds, Ladder, LadderWiring, PieceFamily
from netsim.design.matching.band.lines import LineFamily
from netsim.design.matching.band.lumped import SMALLEST_SOLD, LumpedFamily
from netsim.design.matching.band.netlists import LadderBench, as_written, response_of
from netsim.design.matching.band.results import BandMatching, BandSolution
from netsim.design.matching.band.search import best_ladders, few_points
from netsim.design.matching.band.standard import standard_ladders
from netsim.design.matching.choices import impedances, named_solutions
from netsim.design.matching.loads import MatchLoad, refuse_unmatchable
from netsim.design.matching.media import Builder
from netsim.design.matching.networks import around_gain
from netsim.design.search.trials import quietly
from netsim.errors import ParameterError
from netsim.files import PathLike, write_text
from netsim.formatting import format_ohms, hertz
from netsim.frequencies import merge
from netsim.solver.sweep import warn_of_validity

_EVEN_POINTS, _MOST_POINTS, _SWEEP_POINTS = 101, 501, 401
_OF_A_LENGTH = 3
"""How many ladders with the same number of pieces are listed."""
_LOSS_WEIGHTS = 0.3, 0.08, 0.02
"""While the demand on the return loss is missed, dissipation counts for less and less."""
_TUNERS = ("tee", "pi")


def match_band(
    load: MatchLoad,
    builder: Builder,
    choices: BandChoices,
    source: complex | str | None,
    z0: float | str | None,
    choose: int | str | None,
    output: PathLike | None,
) -> BandMatching:
    if builder.draft and builder.draft.model.kind == "microstrip" and load.nodes[1] != GROUND:
        raise ParameterError(
            f"microstrip returns through the ground, but port {load.port} of {load.name} does not",
            "Put a balun in front of the load, or match it with lumped parts or --lines.",
        )
    feed, ohms, in_guide = impedances(source, z0, load.ohms, builder)
    judged, swept = _frequencies(load, choices.band, builder.cutoff)
    ends = _ends(load, judged[:: 1 + len(judged) // _MOST_POINTS], judged[-1], feed, builder, in_guide)
    with quietly():
        family: PieceFamily
        if choices.lines:
            family = LineFamily(ends, builder, ohms, z0 is not None, choices.min_width)
        else:
            family = LumpedFamily(ends, choices.q_inductor, choices.q_capacitor, choices.series)
    f = merge([judged, swept])
    bench = LadderBench(load, None if in_guide else feed, builder, family, f)
    trial = _LadderTrial(bench, choices, feed, f, (f >= judged[0]) & (f <= judged[-1]))
    with progress.task("Matching", choices.parts + 1) as advance, quietly():
        is_real = builder.draft is not None
        built = [trial.built(ladder, is_real) for ladder in _short_list(family, choices, advance)]
        for weight in _LOSS_WEIGHTS if family.is_lossy else ():
            if any(choices.is_met(x.solution.return_loss_db) for x in built):
                break
            family.loss_weight = weight
            ladders = _short_list(family, choices, lambda _: advance(0))
            others = [trial.built(ladder, is_real) for ladder in ladders]
            built += [x for x in others if choices.is_met(x.solution.return_loss_db)]
    bare = built[0].solution
    built = _worth_listing(built)
    solutions = tuple(dataclasses.replace(x.solution, number=k) for k, x in enumerate(built, 1))
    chosen = _chosen(solutions, choose, choices)

    warn_of_validity(chosen.circuit.parts, np.array(choices.band))
    if whole := around_gain(load, None if in_guide else feed, builder, chosen.pieces):
        warn_of_instability(whole, ends.f, f"{load.name} with the chosen network")
    limit = bode_fano(ends.f, load.gamma(ends.f), load.ohms)
    if limit and not family.is_lossy and solutions[0].return_loss_db > limit.return_loss_db:
        limit = None  # The model is not that of the load after all.
    ok = choices.is_met(chosen.return_loss_db)
    return BandMatching(
        name=format_ohms(load.impedance, 6) if load.impedance else load.name,
        band_hz=choices.band,
        source=feed,
        series=choices.series,
        ok=ok,
        unmatched_db=bare.return_loss_db,
        bode_fano=limit,
        solutions=solutions,
        chosen=chosen,
        notes=(*load.notes, *_notes(load, family, choices, chosen), *([] if ok else [_miss(choices, limit)])),
        written=() if output is None else trial.write(built[chosen.number - 1], Path(output)),
        fullwave=None,
        f=f,
        gamma=bare.gamma,
    )


def _frequencies(load: MatchLoad, band: tuple[float, float], cutoff: float) -> tuple[FloatArray, FloatArray]:
    """Those at which a ladder is judged, and a sweep that also shows a band's width on each side."""
    (low, high), (lowest, highest) = band, load.known
    if low <= cutoff:
        raise ParameterError(
            f"no wave travels in the guide at {hertz(low)}", f"Its cutoff is {hertz(cutoff)}."
        )
    if low < lowest * (1 - 1e-12) or high > highest * (1 + 1e-12):
        raise ParameterError(
            f"{load.name} is not known over the whole band, but from {hertz(lowest)} to {hertz(highest)}",
            "Give a band within that.",
        )
    own = np.zeros(0) if load.f is None else load.f[(load.f > low) & (load.f < high)]
    even = np.linspace(low, high, _EVEN_POINTS)
    judged = np.unique([*even, *np.geomspace(low, high, _EVEN_POINTS * (high > 3 * low)), *own])
    start = max(float(f"{max(2 * low - high, low / 2):.9g}"), lowest, 1.001 * cutoff)
    stop = min(float(f"{2 * high - low:.9g}"), highest)
    return judged, np.linspace(min(start, low), max(stop, high), _SWEEP_POINTS)


def _ends(
    load: MatchLoad, f: FloatArray, top: float, feed: complex, builder: Builder, in_guide: bool
) -> BandEnds:
    f = np.union1d(f, [top])
    gamma = load.gamma(f)
    worst = int(np.argmax(abs(gamma)))
    refuse_unmatchable(load.z(f[worst]), feed, load, f" at {hertz(f[worst])}")
    source = np.full(len(f), feed)
    if in_guide and builder.draft:
        source = builder.draft.complete().wave(f).z0.conj()
    return BandEnds(f, load.ohms * (1 + gamma) / (1 - gamma), source)


def _short_list(family: PieceFamily, choices: BandChoices, advance: progress.Advance) -> list[Ladder]:
    """First the bare load. Then of each length the best that beat all shorter ones, and the best tuners."""
    listed = [family.judged((), np.zeros((0, family.low.shape[1])))]
    for count in range(1, choices.parts + 1):
        found = best_ladders(family, count, advance)
        if isinstance(family, LumpedFamily) and family.series:
            found = standard_ladders(family, found, advance)
        bar = min(ladder.cost for ladder in listed) / WORTH_A_PART
        better = [ladder for ladder in found[:_OF_A_LENGTH] if ladder.cost < bar]
        kinds = [family.kind_of(ladder.codes) for ladder in found]
        tuners = [kinds.index(kind) for kind in _TUNERS if kind in kinds]
        listed += [*better, *(found[place] for place in tuners if place >= len(better))]
        advance(1)
    return listed


class _BuiltLadder(NamedTuple):
    wiring: LadderWiring
    solution: BandSolution
    cost: float


@dataclasses.dataclass
class _LadderTrial:
    """Builds and simulates ladders."""

    bench: LadderBench
    choices: BandChoices
    source: complex
    f: FloatArray
    in_band: BoolArray

    def built(self, ladder: Ladder, is_real: bool) -> _BuiltLadder:
        bench, family = self.bench, self.bench.family
        wiring = bench.wiring(ladder)
        values = as_written(wiring)
        if is_real and values:
            points = few_points(family, 2 * len(ladder.codes) + 4)
            values = bench.retuned(wiring, family.ends.f[points])
        s11, delivered = response_of(bench.circuit(wiring, values), self.f)
        worst, least = max(float(abs(s11[self.in_band]).max()), 1e-15), float(delivered[self.in_band].min())
        figures = -20 * math.log10(worst), max(0.0, -10 * math.log10(least))
        goals = bench.goals(bench.load.as_one_part(), *figures, self.choices.return_loss)
        circuit = bench.circuit(wiring, values, goals)
        edges = np.array(self.choices.band)
        solution = BandSolution(
            number=0,
            kind=family.kind_of(ladder.codes),
            pieces=family.pieces(ladder, list(values.values())),
            return_loss_db=figures[0],
            insertion_loss_db=figures[1],
            params=values,
            doubts=tuple(dict.fromkeys(x for part in circuit for x in part.element.validity_warnings(edges))),
            netlist=self._netlist(wiring, values, figures, bench.load, None),
            circuit=circuit,
            gamma=s11,
            delivered=delivered,
        )
        return _BuiltLadder(wiring, solution, 1 / least - 1 if family.is_lossy else ladder.cost)

    def _netlist(
        self,
        wiring: LadderWiring,
        values: Mapping[str, float],
        figures: tuple[float, float],
        load: MatchLoad,
        folder: Path | None,
    ) -> str | None:
        (low, high), series = map(hertz, self.choices.band), self.choices.series
        source = format_ohms(self.source, 6).replace("Ω", "ohm")
        comments = [
            f"Match to a source of {source} from {low} to {high}{f', with {series} values' * bool(series)}.",
            "At worst {:.2f} dB of return loss, and {:.3f} dB of insertion loss.".format(*figures),
        ]
        if values:
            varied = (f"{name}={series}" if series else name for name in values)
            comments.append(f"To tune it again: netsim optimize FILE --vary {','.join(varied)}")
        goals = self.bench.goals(load, *figures, self.choices.return_loss)
        return self.bench.netlist(wiring, values, comments, goals, load, folder)

    def write(self, chosen: _BuiltLadder, path: Path) -> tuple[Path, ...]:
        load, data = self.bench.load.with_text(path, self.f)
        figures = chosen.solution.return_loss_db, chosen.solution.insertion_loss_db
        write_text(
            path, self._netlist(chosen.wiring, chosen.solution.params, figures, load, path.parent) or ""
        )
        return path, *data


def _worth_listing(built: Sequence[_BuiltLadder]) -> list[_BuiltLadder]:
    """The best first, where each piece must earn its place. The bare load is listed only if nothing beats it."""
    ranked = sorted(built, key=lambda x: x.cost * WORTH_A_PART ** len(x.solution.pieces))
    return [x for x in ranked if x.solution.pieces or x is ranked[0]]


def _chosen(
    solutions: Sequence[BandSolution], choose: int | str | None, choices: BandChoices
) -> BandSolution:
    """The first that meets the demand, else the first."""
    among = solutions if choose is None else named_solutions(solutions, choose)
    return next((x for x in among if choices.is_met(x.return_loss_db)), among[0])


def _notes(load: MatchLoad, family: PieceFamily, choices: BandChoices, chosen: BandSolution) -> list[str]:
    notes = []
    if load.impedance is not None and load.impedance.imag:
        notes.append("The load's reactance is taken as constant, which no real one is. Give a model or data.")
    if not chosen.pieces:
        notes.append(f"No ladder of up to {choices.parts} does better than the load alone.")
    if family.is_lossy:
        notes.append("The order is that of the power that reaches the load, since loss also lowers S11.")
    if choices.series and any(piece.value == SMALLEST_SOLD[piece.kind] for piece in chosen.pieces):
        notes.append("A value is the smallest that is tried, 0.1 nH or 0.1 pF. Lines may do better.")
    if isinstance(family, LineFamily) and family.is_lossy and not family.has_junctions:
        notes.append("Junctions, steps and the ends of stubs are taken as ideal.")
    return notes


def _miss(choices: BandChoices, limit: BodeFano | None) -> str:
    assert choices.return_loss
    advice = "More parts, a finer series or a narrower band may help."
    if limit and limit.return_loss_db < choices.return_loss:
        advice = "That is beyond the Bode–Fano limit: only a narrower band, or loss, would help."
    return f"The chosen ladder MISSES the return loss of {choices.return_loss:g} dB. {advice}"
