"""Two networks and their difference."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from netsim.network.entries import named_entries
from netsim.plots.axes.phase import unbroken_phase
from netsim.plots.axes.ranges import value_range
from netsim.plots.canvas import frequency_scale, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from netsim.analysis.compare.comparison import Comparison

_MOST_ENTRIES = 4
_FLOOR = 1e-10


def plot_comparison(result: Comparison) -> Figure:
    """A column for each entry, or for the four that differ most: level, phase and |ΔS|."""
    worst = sorted(result.entries, key=lambda name: -result.entries[name].rms)[:_MOST_ENTRIES]
    names = [name for name in result.entries if name in worst]
    rows = 2 if result.magnitude else 3
    figure = new_figure(max(7.0, 3.3 * len(names)), 2.5 * rows + 0.5)
    axes = figure.subplots(rows, len(names), sharex=True, squeeze=False)
    scale, label = frequency_scale(result.band[1])
    x, marker = result.a.f / scale, "." if result.points < 30 else ""
    for name, column in zip(names, axes.T, strict=True):
        entry = named_entries(name, result.a)
        a, b = result.a.s[:, entry][:, 0], result.b.s[:, entry][:, 0]
        levels = [20 * np.log10(np.maximum(abs(s), _FLOOR)) for s in (a, b)]
        for network, s, level, style in zip((result.a, result.b), (a, b), levels, ("-", "--"), strict=True):
            column[0].plot(x, level, style + marker, lw=1.1, label=literal(network.name))
            if not result.magnitude:
                phase = np.where(abs(s) > _FLOOR, np.angle(s, deg=True), np.nan)
                column[1].plot(*unbroken_phase(x, phase, abs(s)), style + marker, lw=1.1)
        column[0].set_ylim(*value_range("db", levels))
        column[-1].plot(
            x, abs(abs(a) - abs(b) if result.magnitude else a - b), "-" + marker, color="C3", lw=1.1
        )
        column[-1].set_ylim(0, 1.05 * result.max or 1)
        column[-1].set_xlabel(label)
        column[0].set_title(f"{name}: rms {result.entries[name].rms:.3g}")
    labels = ["Level (dB)", "Δ|S|"] if result.magnitude else ["Level (dB)", "Phase (°)", "|ΔS|"]
    for row, text in zip(axes, labels, strict=True):
        row[0].set_ylabel(text)
        for panel in row:
            panel.grid(alpha=0.3)
    shown = f" (the worst {len(names)} of {len(result.entries)} entries)" * (len(names) < len(result.entries))
    figure.suptitle(f"rms {result.rms:.3g}, worst {result.max:.3g}{shown}")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return figure
