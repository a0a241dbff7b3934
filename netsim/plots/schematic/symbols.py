"""The outline and the pins of each symbol, with the signal running from 0 to the right."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping
from typing import NamedTuple

from netsim.plots.schematic.contents import Drawable
from netsim.plots.schematic.geometry import LEFT, RIGHT, Area, Caption, Glyph, text_width

_STANDARD = {"resistor", "inductor", "capacitor", "noise_current", "noise_voltage", "vccs", "vcvs", "port"}
_WINDING = 4
_CONDUCTOR_PITCH = 2


class SymbolShape(NamedTuple):
    pins: list[complex]
    body: Area
    glyphs: list[Glyph]
    captions: tuple[Caption, ...] = ()

    def turned(self, way: complex, flipped: bool = False) -> SymbolShape:
        """Flipped about the axis of the signal, and then pointing along `way`."""

        def to(z: complex) -> complex:
            return way * (z.conjugate() if flipped else z)

        return SymbolShape(
            [to(pin) for pin in self.pins],
            Area.around(map(to, self.body.corners)),
            [Glyph(kind, tuple(map(to, places))) for kind, places in self.glyphs],
            tuple(caption._replace(place=to(caption.place)) for caption in self.captions),
        )


def _line(*places: complex) -> Glyph:
    return Glyph("line", places)


def _box(low: complex, high: complex, kind: str = "outline") -> Glyph:
    return Glyph(kind, (low, complex(high.real, low.imag), high, complex(low.real, high.imag)))


def _mirrored(*places: complex) -> Glyph:
    """Metal whose upper edge runs through the places."""
    return Glyph("metal", (*places, *(z.conjugate() for z in reversed(places))))


def _in_line(length: int, half: float, *glyphs: Glyph, pins: int = 2) -> SymbolShape:
    leads = [_line(0, 1), _line(length - 1, length)][:pins]
    return SymbolShape([0j, length + 0j][:pins], Area(0.5, -half, length - 0.5, half), [*leads, *glyphs])


def _boxed(*glyphs: Glyph) -> SymbolShape:
    return _in_line(4, 1, _box(1 - 1j, 3 + 1j), *glyphs)


def _in_guide(*glyphs: Glyph) -> SymbolShape:
    return _in_line(3, 0.7, _box(1 - 0.7j, 2 + 0.7j, "metal"), *glyphs)


_STRIP = _mirrored(1 + 0.4j, 4 + 0.4j)
_ZIGZAG = _line(2 + 0.8j, *(2 + 0.3 * (-1) ** i + (0.5 - 0.2 * i) * 1j for i in range(6)), 2 - 0.8j)
_IRIS = _in_guide(_box(1.4 + 0.2j, 1.6 + 0.7j, "solid"), _box(1.4 - 0.7j, 1.6 - 0.2j, "solid"))
_ARC = [1 + 2 * cmath.exp(0.1j * i) for i in range(-6, 7)]
_TWO_PINS = {
    "line": _in_line(5, 0.4, _STRIP),
    "taper": _in_line(5, 0.6, _mirrored(1 + 0.2j, 4 + 0.6j)),
    "load": _in_line(4, 0.45, _box(1 - 0.45j, 3 + 0.45j)),
    "narrowing_taper": _in_line(5, 0.6, _mirrored(1 + 0.6j, 4 + 0.2j)),
    "step": _in_line(3, 0.5, _mirrored(1 + 0.2j, 1.5 + 0.2j, 1.5 + 0.5j, 2 + 0.5j)),
    "narrowing_step": _in_line(3, 0.5, _mirrored(1 + 0.5j, 1.5 + 0.5j, 1.5 + 0.2j, 2 + 0.2j)),
    "gap": _in_line(4, 0.4, _mirrored(1 + 0.4j, 1.8 + 0.4j), _mirrored(2.2 + 0.4j, 3 + 0.4j)),
    "bend": _in_line(3, 0.5, _mirrored(1 + 0.5j, 2 + 0.5j), _line(1 - 0.5j, 2 + 0.5j)),
    "mitred_bend": _in_line(3, 0.5, Glyph("metal", (1 - 0.5j, 1 + 0.5j, 2 + 0.5j, 2, 1.5 - 0.5j))),
    "via": _in_line(3, 0.5, Glyph("circle", (1.5, 2)), Glyph("dot", (1.5,))),
    "inductive_iris": _IRIS,
    "capacitive_iris": _IRIS,
    "post": _in_guide(Glyph("dot", (1.5,))),
    "amplifier": _in_line(5, 1.5, Glyph("outline", (1 + 1.5j, 4, 1 - 1.5j))),
    "attenuator": _boxed(_ZIGZAG),
    "isolator": _boxed(Glyph("arrow", (1.3, 2.7))),
    "phase_shifter": _boxed()._replace(captions=(Caption("φ", "name", 2),)),
    "gyrator": _boxed(Glyph("arrow", (1.3 - 0.5j, 2.7 - 0.5j)))._replace(
        captions=(Caption("π", "value", 2 + 0.35j),)
    ),
}
_ONE_PIN = {
    "port": SymbolShape([0], Area(0.5, -0.3, 1.3, 0.3), [_line(0, 0.7), Glyph("circle", (1, 1.3))]),
    "open_end": SymbolShape([0], Area(0.5, -0.4, 1, 0.4), [_line(0, 0.7), _mirrored(0.7 + 0.4j, 1 + 0.4j)]),
    "open_stub": _in_line(5, 0.4, _STRIP, pins=1),
    "short_stub": _in_line(6, 0.5, _STRIP, Glyph("ground", (4.4, 5)), _line(4, 4.4), pins=1),
    "radial_stub": _in_line(4, 1.2, Glyph("metal", (1, *_ARC)), pins=1),
}


def shape_of(item: Drawable, upright: bool = False) -> SymbolShape:
    """Of all but a block with many pins. One that will stand `upright` needs another box for its text."""
    symbol, count = item.symbol, len(item.nodes)
    if symbol == "block":
        return _small_block(item.pin_names, upright)
    if count == 1:
        return _ONE_PIN[symbol]
    if count == 2 and symbol in _STANDARD:
        half = 0.5 if symbol in ("resistor", "inductor", "capacitor") else 1
        return SymbolShape([0, 4], Area(0.5, -half, 3.5, half), [Glyph(symbol, (0, 4))])
    if symbol.endswith("_stub"):
        wires = [_line(0, 1.5, 1.5 + 0.5j), _line(4, 2.5, 2.5 + 0.5j)]
        wires += [Glyph("thick", (x + 0.5j, x + 3j)) for x in (1.5, 2.5)]
        wires += [_line(1.5 + 3j, 2.5 + 3j)] * (symbol == "short_stub")
        return SymbolShape([0, 4], Area(0.5, -0.1, 3.5, 3), wires)
    if count == 2:
        return _TWO_PINS[symbol]
    if symbol in ("transformer", "coupled_inductors"):
        return _windings(count // 2, is_ideal=symbol == "transformer")
    if symbol == "coupled_line":
        return _coupled_lines(count // 2)
    if symbol in ("vcvs", "vccs", "ccvs", "cccs"):
        return _controlled_source(symbol)
    if symbol in ("fet", "bjt"):
        return _transistor(symbol)
    if symbol == "amplifier":
        glyphs = [*_TWO_PINS[symbol].glyphs, _line(2 - 1j, 2 - 2j)]
        return SymbolShape([0, 5, 2 - 2j], Area(0.5, -1.5, 4.5, 1.5), glyphs)
    # A line with both of its conductors.
    glyphs = [_line(0, 1), _line(5, 6), _line(-2j, 1 - 2j), _line(5 - 2j, 6 - 2j)]
    glyphs += [Glyph("thick", (1 + y, 5 + y)) for y in (0, -2j)]
    return SymbolShape([0, -2j, 6, 6 - 2j], Area(0.5, -2.2, 5.5, 0.2), glyphs)


def _small_block(names: tuple[str, ...], upright: bool) -> SymbolShape:
    widest = max((text_width(name, "pin") for name in names), default=1)
    along, across = (0.6, widest) if upright else (widest, 0.6)
    length, half = 2 + math.ceil(2 * along + 1.2), max(1, across / 2 + 0.3)
    shape = _in_line(length, half, _box(1 - half * 1j, length - 1 + half * 1j, "block"), pins=len(names))
    places = 1.25 + along / 2, length - 1.25 - along / 2
    return shape._replace(captions=tuple(Caption(x, "pin", z) for x, z in zip(names, places, strict=False)))


def _windings(count: int, is_ideal: bool) -> SymbolShape:
    """The first on the left and the others on the right, each with its dot."""
    pins: list[complex] = []
    glyphs = []
    captions = []
    for number in range(count):
        top = -1j * (_WINDING + 2) * max(number - 1, 0)
        pin, coil = (top + 5, top + 3.2) if number else (0j, 1.8 + 0j)
        ends = coil, coil - _WINDING * 1j
        pins += [pin, pin - _WINDING * 1j]
        glyphs += [_line(pin, coil), _line(pins[-1], ends[1]), Glyph("winding", ends[:: -1 if number else 1])]
        outwards = (pin - coil) / abs(pin - coil)
        glyphs.append(Glyph("dot", (coil + 0.5 * outwards - 0.7j,)))
        captions.append(Caption(str(number + 1), "pin", coil + 0.6 * outwards - 2j))
    bottom = pins[-1].imag
    glyphs += [_line(x - 1j, complex(x, bottom + 1)) for x in (2.4, 2.6) if is_ideal]
    return SymbolShape(pins, Area(0.5, bottom - 0.1, 4.5, 0.1), glyphs, tuple(captions))


def _coupled_lines(count: int) -> SymbolShape:
    pins: list[complex] = []
    glyphs = []
    for number in range(count):
        y = -1j * _CONDUCTOR_PITCH * number
        pins += [y, y + 7]
        glyphs += [_line(y, y + 1), _line(y + 6, y + 7), _box(y + 1 - 0.6j, y + 6 + 0.6j, "metal")]
    captions = tuple(Caption(str(i + 1), "pin", pin + 3.5) for i, pin in enumerate(pins[::2]) if count > 2)
    return SymbolShape(pins, Area(0.5, pins[-1].imag - 0.6, 6.5, 0.6), glyphs, captions)


def _controlled_source(kind: str) -> SymbolShape:
    glyphs = [_line(0, 1.5), _line(-4j, 1.5 - 4j), _line(6, 4), _line(6 - 4j, 4 - 4j)]
    glyphs.append(Glyph("vccs" if kind.endswith("cs") else "vcvs", (4, 4 - 4j)))
    if kind.startswith("c"):
        glyphs += [Glyph("arrow", (1.5, 1.5 - 2.3j)), _line(1.5 - 2j, 1.5 - 4j)]
        captions: tuple[Caption, ...] = (Caption("i", "value", 2.1 - 2j),)
    else:
        glyphs += [Glyph("circle", (1.7 + y, 1.5 + y)) for y in (0, -4j)]
        captions = tuple(Caption(text, "value", 1.7 - (i + 1) * 1j) for i, text in enumerate("+v−"))
    return SymbolShape([0, -4j, 6, 6 - 4j], Area(0.5, -4.2, 5.5, 0.2), glyphs, captions)


def _transistor(kind: str) -> SymbolShape:
    glyphs = [Glyph("circle", (2.3, 3.8)), Glyph("thick", (2 - 0.9j, 2 + 0.9j))]
    if kind == "fet":
        glyphs += [Glyph("arrow", (0, 1.9)), _line(2 + 0.6j, 3 + 0.6j, 3 + 2j, 5 + 2j)]
        glyphs.append(_line(2 - 0.6j, 3 - 0.6j, 3 - 2j))
    else:
        glyphs += [_line(0, 2), _line(2 + 0.3j, 3 + 1j, 3 + 2j, 5 + 2j), _line(3 - 1j, 3 - 2j)]
        glyphs.append(Glyph("arrow", (2 - 0.3j, 3 - 1j)))
    return SymbolShape([0, 5 + 2j, 3 - 2j], Area(0.5, -1.5, 4.5, 2.1), glyphs)


def has_free_pins(item: Drawable) -> bool:
    """Whether its pins are named, and so can lie wherever the wiring is simplest."""
    return len(item.nodes) > 2 and item.symbol in ("block", "tee", "cross", "circulator")


def junction(item: Drawable, ways: Mapping[int, complex]) -> SymbolShape:
    """A tee, a cross or a circulator, with each pin pointing its own way."""
    pins = [2 * ways[pin] for pin in range(len(item.nodes))]
    body = Area(-1.5, -1.5 if -2j in pins else -1, 1.5, 1.5 if 2j in pins else 1)
    glyphs = [_line(pin / 2, pin) for pin in pins]
    if item.symbol == "circulator":
        sense = 1 if ((pins[1] - pins[0]).conjugate() * (pins[2] - pins[0])).imag > 0 else -1
        arc = tuple(0.55 * cmath.exp(0.3j * sense * i) for i in range(15))
        glyphs += [
            Glyph("circle", (0, 1)),
            _line(*arc),
            Glyph("arrow", (arc[-1], arc[-1] * (1 + 0.8j * sense))),
        ]
        return SymbolShape(pins, body, glyphs)
    edge = []
    for way in (1, 1j, -1, -1j):
        reach = 1 if 2 * way in pins else 0.35
        edge += [way * (0.35 - 0.35j), way * (reach - 0.35j), way * (reach + 0.35j)]
    captions = tuple(Caption("abcd"[number], "pin", 0.33 * pin) for number, pin in enumerate(pins))
    return SymbolShape(pins, body, [*glyphs, Glyph("metal", tuple(edge))], captions)


def block(item: Drawable, sides: Mapping[complex, list[int]]) -> SymbolShape:
    """`sides` has the pins of the left and the right side from the top, and at most one below."""
    most = max(len(sides[LEFT]), len(sides[RIGHT]))
    pitch = 4 if most == 2 else 2
    widths = [text_width(name, "pin") for name in item.pin_names]
    half = math.ceil(max(widths) + 1)
    bottom = -pitch * (most - 1) - (
        2 if sum(map(len, sides.values())) > len(sides[LEFT] + sides[RIGHT]) else 1
    )
    glyphs = [_box(complex(-half, bottom), half + 1j, "block")]
    pins, captions = [0j] * len(item.nodes), []
    for way, numbers in sides.items():
        for index, number in enumerate(numbers):
            edge = bottom * 1j if way.imag else way * half - 1j * pitch * index
            pins[number] = edge + way
            glyphs.append(_line(edge, edge + way))
            inset = 0.5 if way.imag else 0.25 + widths[number] / 2
            captions.append(Caption(item.pin_names[number], "pin", edge - way * inset))
    return SymbolShape(pins, Area(-half - 0.5, bottom, half + 0.5, 1), glyphs, tuple(captions))
