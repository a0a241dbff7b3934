"""Parts in series and in parallel, gathered between two nodes and drawn as one."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass

from netsim.circuit import GROUND
from netsim.plots.schematic.contents import Drawable
from netsim.plots.schematic.geometry import (
    DOWN,
    LINE_PITCH,
    RIGHT,
    UP,
    Area,
    Caption,
    DrawnSymbol,
    Sketch,
    enclosing,
)
from netsim.plots.schematic.symbols import SymbolShape, shape_of

_MOST_IN_A_LIMB = 8


@dataclass(frozen=True, eq=False)
class Limb:
    """One part, or its `members` in series or in parallel. A limb that leads nowhere ends at GROUND too."""

    nodes: tuple[str, str]
    item: Drawable | None = None
    members: tuple[Limb, ...] = ()
    is_parallel: bool = False
    is_backwards: bool = False

    def starting_at(self, node: str) -> Limb:
        if self.nodes[0] == node:
            return self
        members = tuple(member.starting_at(member.nodes[1]) for member in self.members)
        members = members if self.is_parallel else members[::-1]
        return Limb((node, self.nodes[0]), self.item, members, self.is_parallel, not self.is_backwards)

    def items(self) -> Iterator[Drawable]:
        if self.item:
            yield self.item
        for member in self.members:
            yield from member.items()

    def split(self, is_parallel: bool) -> tuple[Limb, ...]:
        return self.members if self.members and self.is_parallel == is_parallel else (self,)


def limb_of(item: Drawable) -> Limb:
    first, second, *_ = (*item.nodes, GROUND, GROUND)
    limb = Limb((first, second), item)
    return limb.starting_at(second) if first == GROUND else limb


def _size(*limbs: Limb) -> int:
    return sum(1 for limb in limbs for _ in limb.items())


def _in_parallel(limbs: list[Limb]) -> Limb:
    start = limbs[0].nodes[0]
    members = tuple(member for limb in limbs for member in limb.starting_at(start).split(True))
    return limbs[0] if len(limbs) == 1 else Limb(limbs[0].nodes, None, members, True)


def gathered(limbs: list[Limb], kept: set[str], sensed: set[str]) -> list[Limb]:
    """Joins limbs wherever that hides no node of `kept`. Those to ground stay apart, and start at their node.

    A node that is `sensed` needs a label, for which there is room between two parts, but not at a loose end.
    """
    order = {limb: index for index, limb in enumerate(limbs)}
    at: dict[str, list[Limb]] = defaultdict(list)
    for limb in limbs:
        for node in limb.nodes:
            at[node].append(limb)
    pending = list(at)[::-1]

    def exchange(old: list[Limb], new: Limb) -> None:
        new = new.starting_at(new.nodes[1]) if new.nodes[0] == GROUND else new
        order[new] = min(order.pop(limb) for limb in old)
        for limb in old:
            for node in limb.nodes:
                at[node].remove(limb)
        for node in new.nodes:
            at[node].append(new)
            pending.append(node)

    while pending:
        node = pending.pop()
        if node == GROUND:
            continue
        towards: dict[str, list[Limb]] = defaultdict(list)
        for limb in at[node]:
            towards[limb.starting_at(node).nodes[1]].append(limb)
        shunts = towards.pop(GROUND, [])
        twins = [
            x for far, x in towards.items() if far != node and len(x) > 1 and _size(*x) <= _MOST_IN_A_LIMB
        ]
        links = [limb for limb in at[node] if limb not in shunts]
        if twins:
            exchange(twins[0], _in_parallel(twins[0]))
        elif node in kept or node in towards or _size(*at[node]) > _MOST_IN_A_LIMB:
            continue
        elif (len(links) == 1 and (shunts or node not in sensed)) or (
            len(towards) == len(links) == 2 and not shunts
        ):
            first = links[0].starting_at(next(iter(towards)))
            rest = [x.starting_at(node) for x in links[1:] or ([_in_parallel(shunts)] if shunts else [])]
            members = tuple(member for limb in (first, *rest) for member in limb.split(False))
            ends = first.nodes[0], rest[0].nodes[1] if rest else GROUND
            exchange(list(at[node]), Limb(ends, None, members))
    return sorted(order, key=order.__getitem__)


def labelled(item: Drawable, shape: SymbolShape, place: complex, align: float, rise: float) -> Sketch:
    """The symbol with its name and values. `rise` is the share of their height that lies above `place`."""
    texts = [(item.name, "name"), *((line, "value") for line in item.lines)]
    top = place + 1j * LINE_PITCH * (rise * len(texts) - 0.5)
    captions = [Caption(*text, top - 1j * LINE_PITCH * i, align) for i, text in enumerate(texts)]
    pins, glyphs = tuple(shape.pins), tuple(shape.glyphs)
    symbol = DrawnSymbol(
        item.name, item.kind, item.nodes, pins, shape.body, glyphs, (*captions, *shape.captions)
    )
    return Sketch([symbol])


def terminal(item: Drawable, way: complex) -> Sketch:
    """A part with one pin, which is at 0, and with its text beyond its end."""
    shape = shape_of(item).turned(way)
    place = way * (max(abs(x) for x in shape.body) + 0.3)
    return labelled(item, shape, place, (1 - way.real) / 2, (1 + way.imag) / 2)


def draw_limb(limb: Limb, way: complex, named: Container[str], text_side: complex = UP) -> tuple[Sketch, int]:
    """From 0 along `way`, and its length. All its text lies within that length, and on `text_side` in a row."""
    if limb.item:
        return _draw_part(limb, limb.item, way, text_side)
    if limb.is_parallel:
        return _draw_parallel(limb, way, named)
    sketch, length = Sketch(), 0
    for member in limb.members:
        if length and member.nodes[0] in named:
            gap = sketch.label(member.nodes[0], way * length, way) - way * length
            length += round(abs(gap))
        part, step = draw_limb(member, way, named, text_side)
        sketch.add(part, way * length)
        length += step
    return sketch, length


def _draw_parallel(limb: Limb, way: complex, named: Container[str]) -> tuple[Sketch, int]:
    drawn = [draw_limb(x, way, named, DOWN if x is limb.members[-1] else UP) for x in limb.members]
    sketch = Sketch()
    across = DOWN if way == RIGHT else RIGHT
    offsets, edge = [], None
    for part, _ in drawn:
        low, high = sorted((corner / across).real for corner in part.bounds().corners)
        offsets.append(0 if edge is None else math.ceil(edge + 0.6 - low))
        edge = offsets[-1] + high
    offsets[-1] += offsets[-1] % 2
    (start, end), inner = limb.nodes, max(step for _, step in drawn)
    rail = [way + across * (offset - offsets[-1] // 2) for offset in offsets]
    sketch.wire(start, 0, way)
    sketch.wire(start, *rail)
    for (part, step), place in zip(drawn, rail, strict=True):
        lead = 0 if end == GROUND else (inner - step) // 2
        sketch.add(part, place + way * lead)
        sketch.wire(start, place, place + way * lead)
        if end != GROUND:
            sketch.wire(end, place + way * (lead + step), place + way * inner)
    if end != GROUND:
        sketch.wire(end, *(place + way * inner for place in rail))
        sketch.wire(end, way * (inner + 1), way * (inner + 2))
    return sketch, inner + 2


def _draw_part(limb: Limb, item: Drawable, way: complex, text_side: complex) -> tuple[Sketch, int]:
    shape = shape_of(item, upright=way != RIGHT)
    span = math.ceil(shape.body.right)
    if limb.is_backwards and len(shape.pins) == 2:
        shape = shape.turned(-1, flipped=True)
    origin = way * min(shape.pins, key=lambda pin: pin.real, default=0)
    shape = shape.turned(way)
    body = shape.body
    middle = sum(body.corners) / 2
    if way == RIGHT:
        edge, rise = (body.top + 0.2, 1) if text_side == UP else (body.bottom - 0.2, 0)
        part = labelled(item, shape, complex(middle.real, edge), 0.5, rise)
        needed = max(caption.area.right - caption.area.left for caption in part.captions) + 0.8
    else:
        part = labelled(item, shape, complex(body.right + 0.3, middle.imag), 0, 0.5)
        needed = LINE_PITCH * (len(item.lines) + 1) + 1.9
    lead = max(0, math.ceil((needed - span) / 2))
    sketch = Sketch().add(part, way * lead - origin)
    (start, end), length = limb.nodes, span + 2 * lead
    if item.nodes:
        sketch.wire(start, 0, way * lead)
    if len(item.nodes) == 2:
        sketch.wire(end, way * (lead + span), way * length)
        if end == GROUND and way != RIGHT:
            sketch.ground(way * length, way)
    return sketch, length


def hanging(limbs: list[Limb], way: complex, beyond: Area, named: Container[str]) -> Sketch:
    """Shunts from a pin at 0 that points up or down, clear of an area."""
    limb = _in_parallel(limbs)
    part, _ = draw_limb(limb, way, named)
    reach = enclosing([beyond, Area(0, 0, 0, 0)])
    lead = way * math.ceil(reach.top if way == UP else -reach.bottom)
    sketch = Sketch().add(part, lead)
    sketch.wire(limb.nodes[0], 0, lead)
    return sketch
