"""What there is to draw: a circuit's parts, with each subcircuit that stays closed as one block."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from netsim import units
from netsim.circuit import GROUND, Circuit, Part, temperature_of, terminal_pairs
from netsim.elements.building import sample_of
from netsim.elements.repeated import Assembly, Repeated, part_count, written_out
from netsim.errors import LimitError, ParameterError, did_you_mean
from netsim.netlist.native.parameters import Netlist, SubcircuitCall
from netsim.netlist.native.statements import Token
from netsim.plots.schematic.values import assignment, quantity_text, shortened, value_lines, values_of
from netsim.units import Quantity

MOST_SYMBOLS = 1000
_PINS_A_SYMBOL = 4
_GROUP = "Group parts into subcircuits, or use repeat=."
_WITH_BOTH_TERMINALS = {"transformer", "coupled_inductors", "vcvs", "vccs", "ccvs", "cccs"}
_ENDING = {"port", "stub", "open_end", "radial_stub"}
_WITH_A_SYMBOL = {
    *"resistor inductor capacitor load line attenuator amplifier isolator phase_shifter gyrator".split(),
    *"gap bend mitred_bend inductive_iris capacitive_iris post via tee cross".split(),
    *"circulator coupled_line noise_current noise_voltage".split(),
    *_WITH_BOTH_TERMINALS,
    *_ENDING,
}
_TRANSISTORS = {"fet": ("gd", "fet", "hemt"), "bjt": ("bc", "bjt", "hbt")}
"""The initials of the input and the output, and words in a file's name."""


@dataclass(frozen=True, eq=False)
class Drawable:
    name: str
    kind: str
    symbol: str
    nodes: tuple[str, ...]
    """At its pins. A reference that is ground has no pin, unless the symbol needs one."""
    lines: tuple[str, ...]
    pin_names: tuple[str, ...] = ()
    senses: tuple[str, ...] = ()
    """The nodes that its text refers to."""
    amplifies: bool = False


def contents(circuit: Circuit, opened: bool | Sequence[str], most: int = MOST_SYMBOLS) -> list[Drawable]:
    calls = circuit._origin.calls_now() if isinstance(circuit._origin, Netlist) else {}
    inside: dict[str, list[Part]] = defaultdict(list)
    for part in circuit.parts:
        for name in _enclosing(part.name):
            inside[name].append(part)
    repeats = {part.name.casefold(): part for part in circuit.parts if isinstance(part.element, Repeated)}
    names = {name: call.name for name, call in calls.items() if name in inside}
    wanted = _wanted(opened, names | {name: part.name for name, part in repeats.items()})
    closed = {name for name in names if name not in wanted and _is_worth_a_block(inside[name])}
    drawables: list[Drawable] = []
    seen = set()
    for part in circuit.parts:
        key = part.name.casefold()
        block = next((name for name in _enclosing(part.name) if name in closed), None)
        if block is None and key in wanted and key in repeats:
            _check_count(len(drawables) + part_count(part), most, opened)
            drawables += [_of_part(copy) for _, copy in written_out(part)]
        elif block is None:
            drawables.append(_with_temperature(_of_part(part, calls.get(key)), circuit, part))
        elif block not in seen:
            seen.add(block)
            drawables.append(_of_call(calls[block], inside[block]))
        _check_count(len(drawables), most, opened)
    if sum(len(drawable.nodes) for drawable in drawables) > _PINS_A_SYMBOL * most:
        raise LimitError(f"this schematic would have more than {_PINS_A_SYMBOL * most:,} pins", _GROUP)
    numbers = {port.name: number for number, port in enumerate(circuit.ports, 1)}
    return [_numbered(x, numbers[x.name]) if x.kind == "port" else x for x in drawables]


def _numbered(port: Drawable, number: int) -> Drawable:
    """Results go by the number, so that is given wherever the name does not. Two lines fit beside a pin."""
    if re.findall(r"\d+", port.name) == [str(number)]:
        return port
    return replace(port, lines=(", ".join((f"port {number}", *port.lines)),))


def _check_count(count: int, most: int, opened: bool | Sequence[str]) -> None:
    if count > most:
        hint = "Open fewer subcircuits." if opened else _GROUP
        raise LimitError(f"this schematic would have more than {most:,} symbols", hint)


def _enclosing(name: str) -> Iterator[str]:
    """What may be the names of the instances around a part, from the outermost."""
    key = name.casefold()
    return (key[:i] for i, letter in enumerate(key) if letter == ".")


def _wanted(opened: bool | Sequence[str], names: dict[str, str]) -> set[str]:
    if isinstance(opened, bool):
        return set(names) if opened else set()
    wanted = set()
    for name in map(str, opened):
        if name.casefold() not in names:
            if name.casefold() == "all":
                return set(names)
            hint = did_you_mean(name, names.values()) or "This circuit has none."
            raise ParameterError(f"there is no subcircuit instance '{name}' to open", hint)
        wanted |= {name.casefold(), *_enclosing(name)}
    return wanted


def _is_worth_a_block(parts: list[Part]) -> bool:
    """A block would hide a port, and says less than the symbol of its only part."""
    kinds = [part.kind for part in parts]
    return "port" not in kinds and len(kinds) - kinds.count("open_end") > 1


def _with_temperature(drawable: Drawable, circuit: Circuit, part: Part) -> Drawable:
    kelvin = temperature_of(circuit, part)
    if kelvin == circuit.temperature or part.kind in ("port", "open_end"):
        return drawable
    return replace(drawable, lines=(*drawable.lines, f"temp = {kelvin:.4g} K"))


def _call_lines(call: SubcircuitCall) -> list[str]:
    lines = [call.scope.block.name.text]
    for key in call.scope.given:
        content = call.scope.param(key).content
        text = "varies with f"
        if isinstance(content, Quantity):
            text = quantity_text(content.value, units.dimension_of(content))
        elif isinstance(content, Token):
            text = content.text
        lines.append(assignment(key, text))
    return shortened(lines)


def _of_call(call: SubcircuitCall, parts: list[Part]) -> Drawable:
    """A global node that it uses is one more pin."""
    used = dict.fromkeys(node for part in parts for node in part.nodes)
    own = f"{call.name.casefold()}."
    shared = tuple(node for node in used if node not in (GROUND, *call.nodes) and not node.startswith(own))
    pin_names = (*call.scope.block.pins, *shared)
    amplifies = any(_amplifies(part.element) for part in parts)
    nodes, lines = (*call.nodes, *shared), tuple(_call_lines(call))
    initials = "".join(name[0] for name in pin_names)
    for symbol, usual in (("fet", "gds"), ("bjt", "bce")):
        if amplifies and sorted(initials) == sorted(usual):
            nodes = tuple(nodes[initials.index(letter)] for letter in usual)
            return Drawable(call.name, "subcircuit", symbol, nodes, lines, tuple(usual), (), amplifies)
    return Drawable(call.name, "subcircuit", "block", nodes, lines, pin_names, (), amplifies)


def _amplifies(element: Any) -> bool:
    sample: Any = sample_of(element)
    if sample.kind == "touchstone" and sample.port_count == 2:
        return bool(abs(sample.data.s[:, 1, 0]).max() > 1.1)
    return bool(sample.amplifies or sample.kind == "amplifier")


def _of_part(part: Part, call: SubcircuitCall | None = None) -> Drawable:
    if isinstance(part.element, Repeated):
        cell, times = part.element.cell, f"× {part.element.count}"
        if not isinstance(cell, Assembly):
            one = _of_part(part._replace(element=cell))
            return replace(one, lines=(*one.lines, times))
        lines = (*(_call_lines(call) if call else ()), times)
        pins = tuple(node.removeprefix(f"{part.name.casefold()}.") for node in cell.terminals)
        return Drawable(part.name, "subcircuit", "block", part.nodes, lines, pins)
    kind, pairs = part.kind, terminal_pairs(part)
    nodes, pin_names = _pins(part)
    lines, amplifies = tuple(value_lines(part.element)), _amplifies(part.element)
    if kind in ("vccs", "vcvs") and pairs[0][1] != GROUND:
        # As in a transistor's model: two terminals, and a formula that names the controlling voltage.
        values = values_of(part.element)
        gain = values.pop("gain").replace("varies with f", "gain(f)")
        lines = (f"{gain} · v({', '.join(pairs[0])})", *(assignment(*pair) for pair in values.items()))
        return Drawable(part.name, kind, kind, pairs[1], lines, senses=pairs[0])
    symbol = _symbol(part, len(nodes), amplifies)
    if symbol == "block" and kind not in ("touchstone", "function"):
        lines = (kind, *lines)
    return Drawable(part.name, kind, symbol, nodes, lines, pin_names, (), amplifies)


def _pins(part: Part) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The nodes and the names of the pins."""
    pairs = terminal_pairs(part)
    numbers = [str(number) for number in range(1, len(pairs) + 1)]
    is_plain_one_port = len(pairs) == 1 and part.kind not in _ENDING
    if part.kind in _WITH_BOTH_TERMINALS or is_plain_one_port or len(part.nodes) == 2 * len(pairs):
        if part.kind in _WITH_BOTH_TERMINALS or is_plain_one_port or any(ref != GROUND for _, ref in pairs):
            names = tuple(number + sign for number in numbers for sign in "+−")
            return tuple(node for pair in pairs for node in pair), names
    elif len(part.nodes) > len(pairs):
        return part.nodes, (*numbers, "ref")
    return tuple(node for node, _ in pairs), tuple(numbers)


def _narrows(element: Any) -> bool:
    """From a to b. Where there is no width, a rising impedance counts, as in a strip."""
    if getattr(element, "z1", None) and element.z2:
        return bool(element.z2 > element.z1)
    ends = element.strips if element.kind == "step" else element.end_media
    for key in ("w", "width", "height", "d_inner", "radius"):
        first, second = (getattr(end, key, None) for end in ends)
        if first and second and first != second:
            return bool(second < first)
    return False


def _symbol(part: Part, pins: int, amplifies: bool) -> str:
    element: Any = sample_of(part.element)
    kind, ports = part.kind, element.port_count
    if kind == "touchstone" and amplifies and pins <= 3:
        file = element.file.name.casefold() if element.file else ""
        initials = "".join(node.rpartition(".")[2][:1] for node in part.nodes[:2])
        for symbol, (usual, *words) in _TRANSISTORS.items():
            if pins == 3 and (initials == usual or any(word in file for word in words)):
                return symbol
        return "amplifier"
    if kind == "stub":
        return f"{element.end}_stub"
    if kind in ("step", "guide_step", "taper") and pins == 2:
        return ("narrowing_" if _narrows(element) else "") + kind.removeprefix("guide_")
    if kind in ("open_end", "radial_stub") and pins > 1:
        return "block"
    if ports > 1 and pins > ports and kind not in (*_WITH_BOTH_TERMINALS, "line"):
        return "block"
    return kind if kind in _WITH_A_SYMBOL else "block"
