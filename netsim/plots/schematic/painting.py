"""A schematic's geometry as a figure, drawn by schemdraw."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING, Any

from netsim.plots.canvas import literal, new_figure
from netsim.plots.schematic.geometry import FONT, TEXT_SIZES, Caption, Glyph, Sketch

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INCHES_A_STEP = 0.21
MARGIN = 1.0
_SCALE = 0.5
"""schemdraw's units in a step of the grid."""
_INK, _PEN = "#1c2430", 1.25
_COLOURS = {"name": _INK, "value": "#1f4f8f", "net": "#a3281c", "pin": "#4a5563"}
_FILLS = {"outline": "white", "metal": "#f3d3ae", "block": "#e6eef8", "solid": _INK}
_STANDARD = {
    "resistor": "ResistorIEEE",
    "inductor": "Inductor",
    "winding": "Inductor",
    "capacitor": "Capacitor",
    "port": "SourceSin",
    "noise_current": "SourceI",
    "noise_voltage": "SourceV",
    "vccs": "SourceControlledI",
    "vcvs": "SourceControlledV",
}
_DRAWING = threading.Lock()
"""schemdraw keeps the elements in the making in a list that all threads share."""


def paint(sketch: Sketch) -> Figure:
    import schemdraw

    left, bottom, right, top = sketch.bounds()
    left, bottom, right, top = left - MARGIN, bottom - MARGIN, right + MARGIN, top + MARGIN
    figure = new_figure((right - left) * INCHES_A_STEP, (top - bottom) * INCHES_A_STEP)
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1))
    glyphs = [glyph for symbol in sketch.symbols for glyph in symbol.glyphs]
    glyphs += [Glyph("line", (start, end)) for _, start, end in sketch.wires]
    glyphs += [Glyph("ground", (place, place - 1j)) for place in sketch.grounds]
    glyphs += [Glyph("dot", (place,)) for place in sketch.dots]
    with _DRAWING:
        drawing = schemdraw.Drawing(canvas=axes, show=False, color=_INK, lw=_PEN)
        for element in _elements(glyphs):
            drawing.add(element)
        drawing.draw(show=False)
    for artist in (*axes.lines, *axes.patches):
        artist.set_snap(False)  # Or a wire, but not the lead that it meets, would move to the nearest pixel.
    for caption in sketch.captions:
        axes.text(*_xy(caption.place), literal(caption.text).lstrip(), **_style(caption))
    axes.set(xlim=(left * _SCALE, right * _SCALE), ylim=(bottom * _SCALE, top * _SCALE), aspect="auto")
    axes.set_axis_off()
    return figure


def _xy(place: complex) -> tuple[float, float]:
    return place.real * _SCALE, place.imag * _SCALE


def _style(caption: Caption) -> dict[str, Any]:
    return {
        "fontsize": TEXT_SIZES[caption.role] * INCHES_A_STEP * 72,
        "fontfamily": [FONT, "sans-serif"],
        "fontweight": "bold" if caption.role == "name" else "normal",
        "color": _COLOURS[caption.role],
        "ha": ("left", "center", "right")[round(2 * caption.align)],
        "va": "center_baseline",
        "usetex": False,
        "zorder": 5,
    }


def _elements(glyphs: list[Glyph]) -> list[Any]:
    from schemdraw import elements
    from schemdraw.segments import Segment, SegmentCircle, SegmentPoly

    standard = []
    figures = elements.Element().at((0, 0)).theta(0)
    lines: list[tuple[float, float]] = []
    for kind, places in glyphs:
        points = [_xy(place) for place in places]
        if kind in _STANDARD:
            standard.append(getattr(elements, _STANDARD[kind])().endpoints(*_in_order(kind, points)))
        elif kind == "ground":
            way = places[1] - places[0]
            way /= abs(way)
            lines += [points[0], _xy(places[0] + 0.45 * way), (float("nan"),) * 2]
            angle = {-1j: 0, 1: 90, 1j: 180, -1: 270}[way]
            standard.append(elements.Ground(lead=False).at(_xy(places[0] + 0.45 * way)).theta(angle))
        elif kind == "line":
            lines += [*points, (float("nan"),) * 2]
        elif kind == "thick":
            figures.segments.append(Segment(points, lw=2.4 * _PEN, capstyle="butt"))
        elif kind == "arrow":
            figures.segments.append(Segment(points, arrow="->", arrowwidth=0.16, arrowlength=0.2))
        elif kind == "dot":
            figures.segments.append(SegmentCircle(points[0], 0.06, fill=True, zorder=4))
        elif kind == "circle":
            figures.segments.append(SegmentCircle(points[0], abs(places[1] - places[0]) * _SCALE))
        else:
            figures.segments.append(SegmentPoly(points, fill=_FILLS[kind]))
    figures.segments += [Segment(lines)] if lines else []
    return [*standard, figures] if figures.segments else standard


def _in_order(kind: str, points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """A coil's loops face up or right, and schemdraw has a source's plus at its end."""
    if kind == "inductor":
        return sorted(points, key=lambda point: (point[0], -point[1]))
    return points[::-1] if kind in ("vcvs", "noise_voltage") else points
