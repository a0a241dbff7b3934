"""How a part with many pins is turned, so that a row runs through it from left to right."""

from __future__ import annotations

from collections.abc import Container

from netsim.circuit import GROUND
from netsim.plots.schematic.contents import Drawable
from netsim.plots.schematic.geometry import DOWN, LEFT, RIGHT, UP
from netsim.plots.schematic.paths import Passage, Topology
from netsim.plots.schematic.symbols import SymbolShape, block, has_free_pins, junction, shape_of

_FAR = 1000


def facing(item: Drawable, step: Passage, topology: Topology, above: Container[str]) -> SymbolShape:
    """`above` has the nodes in the rows above this one."""
    others = [pin for pin in range(len(item.nodes)) if pin not in (step.entry, step.exit)]
    if not has_free_pins(item):
        shape = shape_of(item)
        if shape.pins[step.entry].real > shape.pins[step.exit].real:
            shape = shape.turned(-1, flipped=True)
        if item.symbol == "coupled_line" and shape.pins[step.entry].imag < sum(shape.body[1::2]) / 2:
            shape = shape.turned(1, flipped=True)
        return shape
    if item.symbol == "block":
        return block(item, _sides(item, step, others, topology))
    near = topology.near(item.nodes[others[0]], item, most=1)
    ways = (UP, DOWN) if any(node in above for node in near) else (DOWN, UP)
    return junction(item, {step.entry: LEFT, step.exit: RIGHT, **dict(zip(others, ways, strict=False))})


def _sides(item: Drawable, step: Passage, others: list[int], topology: Topology) -> dict[complex, list[int]]:
    """Each pin goes to the side that it has to do with."""
    sides: dict[complex, list[int]] = {LEFT: [step.entry], RIGHT: [step.exit], DOWN: []}
    before, after = topology.near(step.start, item), topology.near(step.end, item)
    undecided = []
    for pin in others:
        node = item.nodes[pin]
        lead = after.get(node, _FAR) - before.get(node, _FAR)
        if not sides[DOWN] and _is_common(item, pin, topology, is_tied=bool(lead)):
            sides[DOWN].append(pin)
        elif lead:
            sides[LEFT if lead > 0 else RIGHT].append(pin)
        else:
            undecided.append(pin)
    # Data is mostly numbered across, and a subcircuit around.
    order = (LEFT, RIGHT) if item.kind == "touchstone" and len(others) > 1 else (RIGHT, LEFT)
    for pin in undecided:
        sides[min(order, key=lambda way: len(sides[way]))].append(pin)
    return sides


def _is_common(item: Drawable, pin: int, topology: Topology, is_tied: bool) -> bool:
    node = item.nodes[pin]
    if node == GROUND or item.pin_names[pin] == "ref":
        return True
    if len(item.nodes) > 3 or is_tied:
        return False
    return not any(other in topology.port_nodes for other in topology.near(node, item))
