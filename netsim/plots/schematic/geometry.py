"""What a schematic is made of. A place is x + jy in steps of the grid, on which all pins and wires lie."""

from __future__ import annotations

import functools
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from netsim.circuit import GROUND

FONT = "DejaVu Sans"
"""It comes with matplotlib, so its sizes are the same everywhere."""
LINE_PITCH = 0.8
TEXT_SIZES = {"name": 0.62, "value": 0.6, "net": 0.6, "pin": 0.48}
RIGHT, UP, LEFT, DOWN = 1 + 0j, 1j, -1 + 0j, -1j


class Area(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, places: Iterable[complex]) -> Area:
        x, y = zip(*((z.real, z.imag) for z in places), strict=True)
        return cls(min(x), min(y), max(x), max(y))

    @property
    def corners(self) -> tuple[complex, complex]:
        return complex(self.left, self.bottom), complex(self.right, self.top)

    def moved(self, by: complex) -> Area:
        return Area(self.left + by.real, self.bottom + by.imag, self.right + by.real, self.top + by.imag)

    def way_to(self, place: complex) -> complex:
        """The side on which a place outside lies."""
        if place.real < self.left:
            return LEFT
        if place.real > self.right:
            return RIGHT
        return DOWN if place.imag < self.bottom else UP


@functools.cache
def _font(bold: bool) -> Any:
    from matplotlib import font_manager, ft2font

    properties = font_manager.FontProperties(family=FONT, weight="bold" if bold else "normal")
    font = ft2font.FT2Font(font_manager.findfont(properties))
    font.set_size(100, 72)
    return font


@functools.cache
def _advance(letter: str, bold: bool) -> float:
    if not _font(bold).get_char_index(ord(letter)) or unicodedata.east_asian_width(letter) == "W":
        return 1.2
    return float(_font(bold).load_char(ord(letter)).linearHoriAdvance / 65536 / 100)


def text_width(text: str, role: str) -> float:
    """With a little to spare, for hinting and for a viewer that takes another font."""
    return 1.04 * TEXT_SIZES[role] * sum(_advance(letter, role == "name") for letter in text)


class Caption(NamedTuple):
    """One upright line of text."""

    text: str
    role: str
    place: complex
    align: float = 0.5
    """The share of its width that lies left of `place`."""

    @property
    def area(self) -> Area:
        width, half = text_width(self.text, self.role), 0.6 * TEXT_SIZES[self.role]
        return Area(-self.align * width, -half, (1 - self.align) * width, half).moved(self.place)

    def moved(self, by: complex) -> Caption:
        return self._replace(place=self.place + by)


class Glyph(NamedTuple):
    """A figure through its places, or a standard symbol between two. `painting` knows the kinds."""

    kind: str
    places: tuple[complex, ...]


class DrawnSymbol(NamedTuple):
    name: str
    kind: str
    nodes: tuple[str, ...]
    pins: tuple[complex, ...]
    body: Area
    glyphs: tuple[Glyph, ...]
    captions: tuple[Caption, ...]

    def moved(self, by: complex) -> DrawnSymbol:
        return self._replace(
            pins=tuple(pin + by for pin in self.pins),
            body=self.body.moved(by),
            glyphs=tuple(Glyph(kind, tuple(z + by for z in places)) for kind, places in self.glyphs),
            captions=tuple(caption.moved(by) for caption in self.captions),
        )


class WireRun(NamedTuple):
    """Straight, and of no length where it only marks a place that its node is to reach."""

    node: str
    start: complex
    end: complex


class NetLabel(NamedTuple):
    """The name of a node, beside the wire at `place`."""

    node: str
    place: complex
    caption: Caption


@dataclass
class Sketch:
    """A schematic, or a part of one that moves as a whole."""

    symbols: list[DrawnSymbol] = field(default_factory=list)
    wires: list[WireRun] = field(default_factory=list)
    grounds: list[complex] = field(default_factory=list)
    labels: list[NetLabel] = field(default_factory=list)
    dots: list[complex] = field(default_factory=list)
    """Where three or more wires and pins meet. Wires that cross without one are not joined."""

    def add(self, other: Sketch, by: complex = 0) -> Sketch:
        self.symbols += [symbol.moved(by) for symbol in other.symbols]
        self.wires += [WireRun(node, start + by, end + by) for node, start, end in other.wires]
        self.grounds += [place + by for place in other.grounds]
        self.labels += [NetLabel(node, place + by, text.moved(by)) for node, place, text in other.labels]
        self.dots += [place + by for place in other.dots]
        return self

    def wire(self, node: str, *places: complex) -> None:
        self.wires += [WireRun(node, places[i], places[i + 1]) for i in range(len(places) - 1)]

    def ground(self, pin: complex, way: complex) -> None:
        place = pin if way == DOWN else pin + way
        if way == UP:
            self.wire(GROUND, pin, place)
            pin, place = place, place + LEFT
        self.wire(GROUND, pin, place)
        self.grounds.append(place)

    def label(self, node: str, pin: complex, way: complex) -> complex:
        """Names the node on a short wire that leads away from a pin, and gives the end of that."""
        if way.imag:
            end = pin + way
            caption = Caption(node, "net", end + 0.3 - 0.2 * way, 0)
        else:
            end = pin + way * (1 + int(text_width(node, "net") + 0.3))
            caption = Caption(node, "net", end + 0.5j, (1 + way.real) / 2)
        self.wire(node, pin, end)
        self.labels.append(NetLabel(node, end, caption))
        return end

    @property
    def captions(self) -> list[Caption]:
        return [*(x for symbol in self.symbols for x in symbol.captions), *(x.caption for x in self.labels)]

    def solids(self) -> list[Area]:
        """What no wire may pass through."""
        grounds = (Area(-0.5, -1.0, 0.5, -0.5).moved(place) for place in self.grounds)
        return [*(symbol.body for symbol in self.symbols), *(x.area for x in self.captions), *grounds]

    def areas(self) -> list[Area]:
        wires = (Area.around((start, end)) for _, start, end in self.wires)
        pins = (Area.around((pin,)) for symbol in self.symbols for pin in symbol.pins)
        return [*self.solids(), *wires, *pins]

    def bounds(self) -> Area:
        return enclosing(self.areas() or [Area(0, 0, 0, 0)])


def enclosing(areas: Sequence[Area]) -> Area:
    left, bottom, right, top = zip(*areas, strict=True)
    return Area(min(left), min(bottom), max(right), max(top))
