"""A circuit's S-parameters over frequency."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from netsim import progress
from netsim.circuit import (
    Circuit,
    Part,
    as_solved,
    blamed_on,
    no_port,
    no_sweep,
    response_of,
    warn_of_loose_nodes,
)
from netsim.constants import NUMERICAL_FAILURES, ComplexArray, FloatArray
from netsim.elements.base import Element, FrequencyBlock
from netsim.elements.building import Varying, sample_of
from netsim.elements.port import Port
from netsim.elements.responses import Response
from netsim.errors import LimitError, NetsimError, ParameterError, warn, warnings_are_ignored
from netsim.frequencies import as_frequencies
from netsim.limits import MAX_RESULT_ENTRIES
from netsim.media.base import MediumDraft
from netsim.memory import collector_paused
from netsim.network.mixed_mode import name_ports
from netsim.network.references import Reference, make_network
from netsim.solver.evaluation import Evaluation
from netsim.solver.plan import Plan, connections
from netsim.solver.terminations import terminations_of

if TYPE_CHECKING:
    from skrf import Network

# Parts × points up to which responses are kept for the next sweep: about 250 MB at most.
_MOST_KEPT = 3_000_000
_NAMED_IN_A_WARNING = 4
_PARTS_A_PROGRESS_STEP = 64


def sweep(circuit: Circuit, f: ArrayLike | None = None) -> Network:
    """Solves a circuit for its S-parameters.

    Args:
        circuit: From `netsim.load` or `netsim.loads`, or built with `Circuit.add`.
        f: One frequency or a list of them, in Hz or as text such as "2.4GHz". By default the circuit's own.

    Returns:
        S against the ports' own references. Z, Y and ABCD are the network's `z`, `y` and `a`.

    Example:
        >>> divider = netsim.sweep(netsim.load("netlists/wilkinson.net"), "1GHz")
        >>> print(abs(divider.s[0, :, 0]).round(4))  # matched, and half the power to each output
        [0.     0.7071 0.7071]
    """
    circuit, parts, ports, frequencies = prepared(circuit, f)
    plan = plan_for(circuit, parts, ports)
    responses = _responses_for(circuit, plan, frequencies, len(parts))
    s = np.empty((len(frequencies), len(ports), len(ports)), complex)
    with np.errstate(all="ignore"), progress.task("Sweeping", len(frequencies)) as advance:
        terminations = terminations_of(ports, responses.grid)
        evaluation = Evaluation(parts, plan.reduction, frequencies.max())
        for points in plan.blocks(len(frequencies)):
            block = _Block(parts, *responses.block(points), advance)
            plan.solve(
                evaluation, block.response, block.grid, terminations.at(points), s[points], block.solved
            )
    return finished(circuit, parts, ports, frequencies, s, terminations)


def prepared(circuit: Circuit, f: ArrayLike | None) -> tuple[Circuit, list[Part], list[Part], FloatArray]:
    """The circuit that is to be solved, its parts, its ports and the frequencies."""
    parts, ports = parts_and_ports(circuit)
    frequencies = frequencies_for(circuit, f, ports)
    solved = as_solved(circuit, frequencies)
    if solved is not circuit:
        parts, ports = parts_and_ports(solved)
    return solved, parts, ports, frequencies


def finished(
    circuit: Circuit,
    parts: Sequence[Part],
    ports: Sequence[Part],
    f: FloatArray,
    s: ComplexArray,
    terminations: Reference,
) -> Network:
    """The result of a sweep, after its warnings."""
    warn_of_validity([*parts, *ports], f)
    network = make_network(f, s, terminations.z0, circuit.name, terminations.s_def)
    return name_ports(network, [port.name for port in ports], circuit.pairs)


def frequencies_for(circuit: Circuit, f: ArrayLike | None, ports: Sequence[Part]) -> FloatArray:
    if f is None and circuit.f is None:
        raise no_sweep(circuit)
    frequencies = as_frequencies(circuit.f if f is None else f)
    if len(frequencies) * len(ports) ** 2 > MAX_RESULT_ENTRIES:
        raise LimitError(
            f"{len(ports)} ports at {len(frequencies):,} points are past the limit of {MAX_RESULT_ENTRIES:,} entries",
            "Use fewer points or ports.",
            ports[-1].location,
        )
    return frequencies


@collector_paused()
def parts_and_ports(circuit: Circuit) -> tuple[list[Part], list[Part]]:
    if not isinstance(circuit, Circuit):
        raise ParameterError(
            f"a Circuit is needed here, not {type(circuit).__name__}", "netsim.load gives one."
        )
    everything, parts, ports = circuit.parts, list[Part](), list[Part]()
    for part in everything:
        (ports if isinstance(sample_of(part.element), Port) else parts).append(part)
    if not ports:
        raise no_port(circuit)
    if circuit._origin is None or circuit._origin.in_code:
        warn_of_loose_nodes(everything)
    return parts, ports


@collector_paused()
def plan_for(circuit: Circuit, parts: Sequence[Part], ports: Sequence[Part]) -> Plan:
    if circuit._full_wave:
        raise ParameterError("this analysis cannot use the full-wave solution", "Leave out --fullwave.")
    current = connections(parts, ports)
    planned: tuple[object, Plan] | None = circuit._memo.get("plan")
    if planned is None or planned[0] != current:
        planned = circuit._memo["plan"] = current, Plan(parts, ports)
    return planned[1]


_Kept = dict[int, tuple[Any, Response]]
"""By a part's number: the element that was evaluated, and its response."""


class _Responses:
    """The blocks of one list of frequencies and, if `keep`, what has been evaluated on them."""

    def __init__(self, plan: Plan, f: FloatArray, keep: bool) -> None:
        self.plan = plan
        self.grid = FrequencyBlock(f.copy())
        self._blocks: dict[int, tuple[FrequencyBlock, _Kept]] | None = {} if keep else None

    def block(self, points: slice) -> tuple[FrequencyBlock, _Kept | None]:
        if self._blocks is None:
            return self.grid.part(points), None
        if points.start not in self._blocks:
            self._blocks[points.start] = self.grid.part(points), {}
        return self._blocks[points.start]


def _responses_for(circuit: Circuit, plan: Plan, f: FloatArray, part_count: int) -> _Responses:
    has_params = circuit._origin is not None and circuit._origin.has_params
    # A block also keeps its media's waves, which weigh as much as some tens of parts.
    # A user's function may read what has changed since it was last called.
    if not has_params or circuit._holds_functions or (part_count + 30) * len(f) > _MOST_KEPT:
        return _Responses(plan, f, keep=False)
    last: _Responses | None = circuit._memo.get("responses")
    if last is None or last.plan is not plan or not np.array_equal(last.grid.f, f):
        last = circuit._memo["responses"] = _Responses(plan, f, keep=True)
    return last


class _Block:
    """Evaluates single parts on one block, and reports the block's progress in points."""

    def __init__(
        self, parts: Sequence[Part], grid: FrequencyBlock, kept: _Kept | None, advance: progress.Advance
    ) -> None:
        self.grid = grid
        self._parts, self._kept, self._advance = parts, kept, advance
        self._evaluated = 0
        self._ahead = 0.0

    def response(self, number: int) -> Response:
        part = self._parts[number]
        self._evaluated += 1
        if self._evaluated % _PARTS_A_PROGRESS_STEP == 0:
            # Evaluating is taken for half the work, until it is known how many points are hard.
            step = len(self.grid.f) * _PARTS_A_PROGRESS_STEP / len(self._parts) / 2
            self._ahead += step
            self._advance(step)
        if self._kept is None:
            return response_of(part, self.grid)
        known = self._kept.get(number)
        if known is None or known[0] is not part.element:
            known = self._kept[number] = part.element, response_of(part, self.grid)
        return known[1]

    def solved(self, points: float) -> None:
        self._advance(points - self._ahead)
        self._ahead = 0.0


@np.errstate(all="ignore")
def warn_of_validity(parts: Sequence[Part], f: FloatArray) -> None:
    """One warning for each limit, naming the parts that have it."""
    warned: dict[str, list[Part]] = defaultdict(list)
    limited = {kind for kind in {type(part.element) for part in parts} if _has_limits(kind)}
    checked = [part for part in parts if type(part.element) in limited]
    for part in checked:
        try:
            for warning in part.element.validity_warnings(f):
                warned[warning].append(part)
        except (NetsimError, *NUMERICAL_FAILURES) as error:
            raise blamed_on(part, error) from None
    # A part may also refuse the frequencies, but the checks among parts only warn.
    if warnings_are_ignored():
        return
    in_media = [part for part in checked if getattr(sample_of(part.element), "medium", None) is not None]
    if in_media:
        from netsim.elements.waveguide.butted import BUTTED, butted_guides

        if butted := butted_guides(in_media):
            warned[BUTTED] = butted
    warn_naming_parts(warned)
    if any(kind.kind == "post" for kind in limited) or Varying in limited:
        from netsim.elements.waveguide.runs import crowded_posts

        for part, warning in crowded_posts(parts, float(f.max(initial=0))):
            warn(warning, part.location)
    if any(map(_is_microstrip, in_media)):
        from netsim.copper.interactions import interactions

        for part, warning in interactions(parts, float(f.max(initial=0))):
            warn(warning, part.location)


def warn_naming_parts(warned: Mapping[str, Sequence[Part]]) -> None:
    for warning, those in warned.items():
        names = ", ".join(part.name for part in those[:_NAMED_IN_A_WARNING])
        more = f" and {len(those) - _NAMED_IN_A_WARNING} more" if len(those) > _NAMED_IN_A_WARNING else ""
        warn(f"{names}{more}: {warning}", those[0].location)


def _has_limits(kind: type[Element]) -> bool:
    return kind.validity_warnings is not Element.validity_warnings or "medium" in kind.params()


def _is_microstrip(part: Part) -> bool:
    medium = cast(Any, sample_of(part.element)).medium
    return str((medium.model if isinstance(medium, MediumDraft) else medium).kind).endswith("microstrip")
