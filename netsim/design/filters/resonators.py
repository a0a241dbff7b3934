"""Band-passes of half-wave resonators. Each coupling is sized alone first, with its own parasitics."""

from __future__ import annotations

import cmath
import itertools
import math

import numpy as np

from netsim import units
from netsim.constants import FloatArray
from netsim.design.filters.boards import FilterBoard, bisected
from netsim.design.filters.prototypes import Prototype
from netsim.design.filters.template import FilterTemplate, FilterValues, Knob, millimetres, mirrored
from netsim.design.filters.tuning import scattering, solved
from netsim.errors import ParameterError
from netsim.formatting import hertz
from netsim.media.hollow.rectangular import RectangularGuide

_WIDEST_GAP = 10
"""In heights of the substrate."""


def coupled_filter(board: FilterBoard, prototype: Prototype) -> FilterTemplate:
    """Edge-coupled or, with a U-turn in the middle of each resonator, hairpin. All strips have one width."""
    spec, template = board.spec, board.template()
    symmetric, count = spec.is_symmetric(prototype.order), prototype.order + 1
    share = math.pi / 2 * spec.bandwidth
    couplings = prototype.couplings()
    width = _strip_width(board, math.sqrt(share) * max(couplings[0], couplings[-1]))
    w = template.knob(board.key[0], width)
    z = board.impedance(width.start)
    definitions = _subcircuits(board, width.start)
    if spec.form == "hairpin":
        template.notes.append(
            "The coupling between a hairpin's own arms and around its turns is not modelled, and can move the "
            "band by a few percent. In microstrip, --fullwave takes it into account."
        )
    head, tail = board.feeds()
    chain, sized = [], set()
    for k, coupling in enumerate(couplings):
        number, at_end = mirrored(k, count, symmetric), k in (0, count - 1)
        inverter = coupling * (math.sqrt(share * z * spec.z0) if at_end else share * z)
        s = template.knob(f"{'s' if board.draft else 'k'}{number}", _gap(board, width.start, inverter / z))
        angle = math.pi / 2 - _turn_angle(board, width.start) / 2
        l = template.length(f"l{number}", board.length(angle, width.start, min(spec.bandwidth, 0.3)))
        chain.append(f"overlap X{k + 1} {{a}} {{b}} gap={s} length={l}")
        if number not in sized:
            _size_section(board, template, definitions, (s, l), inverter, at_end)
            sized.add(number)
        if spec.form == "hairpin" and k < count - 1:
            chain.append(f"turn_{'right' if k % 2 else 'left'} U{k + 1} {{a}} {{b}}")
    if board.kind == "microstrip":
        # The lead keeps the corner of a wider feed away from the open end beside it.
        lead = millimetres(max(board.min_gap, board.height / 2))
        before = [board.step("J1", "{a}", "{b}", "w_feed", w), board.line("T1", "{a}", "{b}", w, lead)]
        after = [board.line("T2", "{a}", "{b}", w, lead), board.step("J2", "{a}", "{b}", w, "w_feed")]
        chain = [*before, *chain, *after]
    template.body += [*definitions, *head, *_in_a_row(chain), *tail]
    return template


def _in_a_row(chain: list[str]) -> list[str]:
    nodes = ["a", *(f"n{k}" for k in range(1, len(chain))), "b"]
    return [text.format(a=a, b=b) for text, a, b in zip(chain, nodes, nodes[1:], strict=False)]


def _strip_width(board: FilterBoard, coupling: float) -> Knob:
    """That of the ports' impedance, or as much narrower as lets the tightest coupling keep the least gap."""
    width = board.width(board.spec.z0, 0.5)
    if board.draft is None:
        return width._replace(start=board.spec.z0 * (1 + coupling**2))
    widest = width.start
    if board.spec.form == "hairpin":
        widest = width.clipped(min(widest, board.wavelength(widest) / 50))

    def shortfall(w: float) -> float:
        even, odd = board.modes(w, 1.3 * board.min_gap)
        reached = (even - odd) / 2 * math.sin(math.pi / 2 - _turn_angle(board, w) / 2) ** 2
        return coupling * math.sqrt(board.impedance(w) * board.spec.z0) - reached

    return width._replace(start=bisected(shortfall, board.min_width, widest))


def _gap(board: FilterBoard, w: float, coupling: float) -> Knob:
    """An ideal pair has half the difference of its impedances instead."""
    if board.draft is None:
        return Knob(min(coupling, 0.9) * w, units.RESISTANCE)

    def shortfall(s: float) -> float:
        even, odd = board.modes(w, s)
        return coupling - (even - odd) / (even + odd)

    widest = max(_WIDEST_GAP * board.height, 2 * board.min_gap)
    tight = (
        f"at the least gap, {board.min_gap * 1e3:g} mm. "
        "A smaller least gap, a thicker substrate, a narrower band or the form stubs would help"
    )
    loose = "so wide that the coupling cannot be trusted. A wider band would help"
    gap = bisected(shortfall, board.min_gap, widest)
    return Knob(gap, units.LENGTH, 1.0, board.min_gap, widest, tight, loose)


def _arm_spacing(board: FilterBoard, w: float) -> float:
    """Wide enough that a hairpin's arms hardly couple, as far as the wavelength has room."""
    return max(board.min_gap, min(max(2 * w, 4 * board.height), board.wavelength(w) / 10))


def _turn_angle(board: FilterBoard, w: float) -> float:
    if board.spec.form != "hairpin":
        return 0.0
    return min(math.tau * (_arm_spacing(board, w) + w) / board.wavelength(w), 2.0)


def _bend(board: FilterBoard, name: str, side: str) -> str:
    if board.kind == "microstrip":
        return f"mitred_bend {name} {{a}} {{b}} medium=board w=w side={side}"
    return board.line(name, "{a}", "{b}", "w", "{{w/2}}")


def _subcircuits(board: FilterBoard, w: float) -> list[str]:
    size = "medium=pair w=w s=gap" if board.draft else "z_even={z + gap} z_odd={z - gap} vf=1"
    lines = [
        "# Two strips side by side, entered and left at opposite corners.",
        f".subckt overlap a b gap={'1mm' if board.draft else '1ohm'} length=1mm",
        f"coupled_line K a open1 open2 b {size} l=length",
    ]
    for k in (1, 2):
        if board.kind == "microstrip":
            lines.append(f"open_end E{k} open{k} medium=board w=w")
    lines += [".ends", ""]
    if board.spec.form == "hairpin":
        lines.append(f".param spacing={millimetres(float(f'{_arm_spacing(board, w):.3g}'))}")
        for side in ("left", "right"):
            base = board.line("T", "{a}", "{b}", "w", "spacing")
            turn = _in_a_row([_bend(board, "B1", side), base, _bend(board, "B2", side)])
            lines += [f".subckt turn_{side} a b", *turn, ".ends", ""]
    return lines


def _size_section(
    board: FilterBoard,
    template: FilterTemplate,
    definitions: list[str],
    names: tuple[str, str],
    inverter: float,
    at_end: bool,
) -> None:
    """From the middle of one resonator, or from the port, to the middle of the next, it is an inverter."""
    spec = board.spec
    chain = [f"overlap X {{a}} {{b}} gap={names[0]} length={names[1]}"]
    if spec.form == "hairpin":
        half = [board.line("T{a}", "{a}", "{b}", "w", "{{spacing/2}}"), _bend(board, "B{a}", "left")]
        chain = [*([] if at_end else half), *chain, *half[::-1]]
    ports = [f"port P1 a z0={spec.z0}", f"port P2 b z0={spec.z0}"]
    circuit = template.circuit([*definitions, *ports, *_in_a_row(chain)], lossless=True)

    def misses(values: FilterValues) -> FloatArray:
        s = scattering(circuit, values, np.array([spec.centre]))[0]
        if at_end:
            seen = (1 + s[1, 1]) / (1 - s[1, 1])
            return np.array([math.log(seen.real * (spec.z0 / inverter) ** 2) / 2, seen.imag])
        z = np.linalg.solve(np.eye(2) - s, np.eye(2) + s)
        return np.array([math.log(abs(z[0, 1]) * spec.z0 / inverter), z[0, 0].imag])

    knobs = {name: template.knobs[name]._replace(scale=1.0) for name in names}
    for name, value in solved(misses, knobs, {name: knobs[name].start for name in names}, 1e-4).items():
        template.knobs[name] = template.knobs[name]._replace(start=value)


def iris_filter(board: FilterBoard, prototype: Prototype, thickness: float | None) -> FilterTemplate:
    """Direct-coupled cavities between inductive irises."""
    assert board.draft
    spec, guide = board.spec, board.draft.complete()
    assert isinstance(guide, RectangularGuide)
    if spec.edges[0] <= guide.cutoff:
        raise ParameterError(
            f"no wave travels in this guide at {hertz(spec.edges[0])}",
            f"Its cutoff is {hertz(guide.cutoff)}; use a larger guide.",
        )
    template, a = board.template(), guide.width
    low, high, beta = (float(board.wave(f).gamma[0].imag) for f in (*spec.edges, spec.centre))
    share = math.pi * (high - low) / (high + low)
    symmetric, count = spec.is_symmetric(prototype.order), prototype.order + 1
    if thickness is None:
        thickness = float(f"{a / 23:.1g}")
    head = [f".param thickness={millimetres(thickness)}", "port P1 a medium=guide"]
    tail = ["port P2 b medium=guide"]
    narrow = f"at the least gap, {board.min_gap * 1e3:g} mm. A thicker iris or a wider band would help"
    wide = "as wide as the guide. A narrower band or a thinner iris would help"
    opening = Knob(a / 3, units.LENGTH, 0.3, min(board.min_gap, a / 2), 0.98 * a, narrow, wide)
    irises, phases = [], {}
    for k, coupling in enumerate(prototype.couplings()):
        w = template.knob(f"w{mirrored(k, count, symmetric)}", opening)
        irises.append((w, f"inductive_iris K{k + 1} {{a}} {{b}} medium=guide w={w} t=thickness"))
        if w not in phases:
            inverter = coupling * (math.sqrt(share) if k in (0, count - 1) else share)
            body = [*head, *_in_a_row([irises[-1][1]]), *tail]
            phases[w] = _size_iris(template, body, w, min(inverter, 0.9), spec.centre)
    chain = [irises[0][1]]
    for k, ((before, _), (after, iris)) in enumerate(itertools.pairwise(irises)):
        length = (math.pi + (phases[before] + phases[after]) / 2) / beta
        knob = Knob(length, units.LENGTH, min(share, 0.3), length / 2, 2 * length)
        l = template.length(f"l{mirrored(k, count - 1, symmetric)}", knob)
        chain += [f"line C{k + 1} {{a}} {{b}} medium=guide l={l}", iris]
    template.body += [*head, *_in_a_row(chain), *tail]
    return template


def _size_iris(template: FilterTemplate, body: list[str], name: str, inverter: float, f: float) -> float:
    """Sets the opening, and returns the phase of −S11, which the cavities beside it make up for."""
    circuit, knob = template.circuit(body, lossless=True), template.knobs[name]

    def miss(values: FilterValues) -> FloatArray:
        through = abs(scattering(circuit, values, np.array([f]))[0, 1, 0])
        return np.array([math.log(through * (inverter + 1 / inverter) / 2)])

    values = solved(miss, {name: knob}, {name: knob.start}, 1e-3)
    template.knobs[name] = knob._replace(start=values[name])
    return cmath.phase(-scattering(circuit, values, np.array([f]))[0, 0, 0])
