"""The Smith chart's grid, on ordinary axes in the plane of Γ."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from netsim.constants import ComplexArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_VALUES = (0.2, 0.5, 1.0, 2.0, 5.0)
_IMPEDANCE, _ADMITTANCE, _VSWR, _TEXT = "0.78", "#f0cdb4", "#4f9a6a", "0.35"
_SCALE = 1.22
_TURN = np.exp(2j * np.pi * np.linspace(0, 1, 241))


def _grid_lines() -> list[ComplexArray]:
    circles = [(r + _TURN) / (1 + r) for r in _VALUES]
    resistances = np.tan(np.linspace(0, np.pi / 2, 160))
    arcs = [resistances + 1j * sign * x for x in _VALUES for sign in (1, -1)]
    return [np.asarray(line, complex) for line in (*circles, *((z - 1) / (z + 1) for z in arcs))]


def draw_smith_chart(axes: Axes, admittance: bool = False, vswr: Iterable[float] = ()) -> None:
    """Impedance circles with their normalised values; optionally admittance circles and circles of equal VSWR."""
    for line in _grid_lines():
        axes.plot(line.real, line.imag, color=_IMPEDANCE, linewidth=0.7, zorder=0.6)
        if admittance:
            axes.plot(-line.real, line.imag, color=_ADMITTANCE, linewidth=0.6, zorder=0.5)
    axes.plot([-1, 1], [0, 0], color=_IMPEDANCE, linewidth=0.7, zorder=0.6)
    axes.plot(_TURN.real, _TURN.imag, color=_TEXT, linewidth=1, zorder=0.7)
    for value in _VALUES:
        axes.text((value - 1) / (value + 1) + 0.01, 0.015, f"{value:g}", color=_TEXT, fontsize=7)
        for sign, prefix in ((1, "j"), (-1, "−j")):
            rim = (1j * sign * value - 1) / (1j * sign * value + 1)
            rim *= 1.07 + 0.04 * rim.real**2
            axes.text(
                rim.real, rim.imag, f"{prefix}{value:g}", color=_TEXT, fontsize=7, ha="center", va="center"
            )
    for ratio in vswr:
        radius = (ratio - 1) / (ratio + 1)
        axes.plot(
            radius * _TURN.real, radius * _TURN.imag, color=_VSWR, linewidth=0.8, linestyle="--", zorder=0.8
        )
        axes.text(0, -radius - 0.015, f"VSWR {ratio:.3g}", color=_VSWR, fontsize=7, ha="center", va="top")
    # Not fixed limits: an active part's reflection lies outside the rim.
    axes.update_datalim([(-1.1, -1.1), (1.1, 1.1)])
    axes.margins(0.02)
    axes.set_aspect("equal")
    axes.set_axis_off()


def mark_ends(axes: Axes, locus: ComplexArray, colour: Any) -> None:
    """● at the lowest frequency, and □ at the highest."""
    start, stop = locus[[0, -1]]
    axes.plot(start.real, start.imag, "o", color=colour, markersize=7, markeredgecolor="white", zorder=4)
    axes.plot(stop.real, stop.imag, "s", color=colour, markersize=5, markerfacecolor="white", zorder=4)


def draw_wavelength_scale(axes: Axes) -> None:
    """Around the rim: wavelengths towards the generator, from the short circuit on."""
    axes.plot(_SCALE * _TURN.real, _SCALE * _TURN.imag, color=_TEXT, linewidth=0.6)
    directions = -np.exp(-4j * np.pi * np.arange(50) / 100)
    ticks = np.outer(directions, [_SCALE, _SCALE + 0.02, np.nan])
    ticks[::5, 1] = directions[::5] * (_SCALE + 0.04)
    axes.plot(ticks.real.ravel(), ticks.imag.ravel(), color=_TEXT, linewidth=0.6)
    style: dict[str, Any] = {"color": _TEXT, "fontsize": 7, "ha": "center", "va": "center"}
    for number, direction in enumerate(directions[::5]):
        place = direction * (_SCALE + 0.1 + 0.05 * direction.real**2 * bool(number))
        axes.text(place.real, place.imag, f"{number / 20:g} λ" if number else "0", **style)
    place = -np.exp(-0.5j * np.pi * 0.6) * (_SCALE + 0.1)
    axes.text(place.real, place.imag, "to generator →", rotation=36, **style)
    axes.update_datalim([(-_SCALE - 0.16, -_SCALE - 0.13), (_SCALE + 0.25, _SCALE + 0.13)])
