"""Markers with their values, and goals as masks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from netsim.constants import FloatArray
from netsim.design.goals.reading import Goal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NUMBER_BOX = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "0.6", "linewidth": 0.5}


def draw_markers(axes: Axes, x: FloatArray, y: FloatArray, colour: Any) -> None:
    axes.plot(x, y, "D", color=colour, markersize=5, markeredgecolor="black", markeredgewidth=0.5, zorder=7)


def number_frequency(axes: Axes, number: int, x: float) -> None:
    """A marker's line across the axes, with its number at the foot."""
    axes.axvline(x, color="0.5", linewidth=0.7, linestyle=":", zorder=1.8)
    place = axes.get_xaxis_transform()
    _number(axes, number, (x, 0), xytext=(0, 8), xycoords=place)


def number_point(axes: Axes, number: int, x: float, y: float) -> None:
    _number(axes, number, (x, y), xytext=(7, 8))


def _number(axes: Axes, number: int, point: tuple[float, float], **place: Any) -> None:
    style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 8, "bbox": _NUMBER_BOX, "zorder": 6}
    axes.annotate(str(number), point, textcoords="offset points", **style, **place)


def draw_limit(axes: Axes, band: Sequence[float], low: float, high: float, colour: Any = "C3") -> None:
    """A line for each finite limit, with ticks on its forbidden side. In the axes' units."""
    from matplotlib.patheffects import withTickedStroke

    for limit, angle, marker in ((low, -60, "^"), (high, 60, "v")):
        if math.isfinite(limit):
            (line,) = axes.plot(band, [limit] * 2, color=colour, lw=1.2, label="goal", zorder=3)
            if band[0] == band[1]:
                line.set(marker=marker, linestyle="none", markersize=8, markerfacecolor="none")
            else:
                line.set_path_effects([withTickedStroke(angle=angle, spacing=7, length=0.7)])


def limits_of(goals: Iterable[Goal]) -> list[float]:
    return [limit for goal in goals for limit in (goal.low, goal.high) if math.isfinite(limit)]
