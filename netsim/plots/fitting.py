"""A measurement, and its model before and after a fit."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from netsim.network.entries import named_entries
from netsim.plots.canvas import frequency_scale, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from netsim.constants import ComplexArray
    from netsim.design.fitting.results import Fit, FittedPair

_MOST_COLUMNS = 4
_MOST_DECIBELS = 100
_FLOOR = 1e-10


def plot_fit(result: Fit) -> Figure:
    """A column for each entry shown: its level, the error of its phase, and |ΔS|."""
    each = max(1, _MOST_COLUMNS // len(result.pairs))
    columns = [(pair, name) for pair in result.pairs for name in _shown(pair, each)]
    labels = ["Level (dB)", "Δ|S|"] if result.magnitude else ["Level (dB)", "Phase error (°)", "|ΔS|"]
    figure = new_figure(max(7.0, 3.4 * len(columns)), 2.4 * len(labels) + 0.8)
    axes = figure.subplots(len(labels), len(columns), sharex="col", squeeze=False)
    for (pair, name), panels in zip(columns, axes.T, strict=True):
        _draw(list(panels), pair, name, result.magnitude)
    for row, label in zip(axes, labels, strict=True):
        row[0].set_ylabel(label)
    figure.suptitle(f"rms {result.rms:.3g} after the fit, {result.rms_before:.3g} before")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure


def _shown(pair: FittedPair, count: int) -> list[str]:
    """Those driven from the first port come first."""
    places = {name: np.argwhere(named_entries(name, pair.measured))[0] for name in pair.entries}
    return sorted(pair.entries, key=lambda name: tuple(places[name][::-1]))[:count]


def _level(s: ComplexArray) -> np.ndarray:
    return np.asarray(20 * np.log10(np.maximum(abs(s), _FLOOR)))


def _draw(panels: list[Axes], pair: FittedPair, name: str, magnitude: bool) -> None:
    entry = named_entries(name, pair.measured)
    measured, before, after = (net.s[:, entry][:, 0] for net in (pair.measured, pair.before, pair.after))
    scale, label = frequency_scale(pair.measured.f[-1])
    x, marker = pair.measured.f / scale, "." if len(measured) < 30 else ""
    panels[0].plot(x, _level(measured), color="C0", lw=2.2, marker=marker, label="measured", zorder=2)
    for s, text, colour, order in ((before, "before", "0.65", 1), (after, "after", "C1", 3)):
        style = {"color": colour, "lw": 1.0, "marker": marker, "zorder": order}
        panels[0].plot(x, _level(s), label=text, **style)  # type: ignore[arg-type]
        if not magnitude:
            error = np.angle(s * measured.conj(), deg=True)
            error[1:][abs(np.diff(error)) > 180] = np.nan
            panels[1].plot(x, error, **style)  # type: ignore[arg-type]
        size = abs(abs(s) - abs(measured) if magnitude else s - measured)
        panels[-1].semilogy(x, np.maximum(size, _FLOOR), **style)
    bottom, top = panels[0].get_ylim()
    panels[0].set_ylim(max(bottom, _level(measured).min() - 10, top - _MOST_DECIBELS), top)
    panels[0].set_title(f"{literal(pair.measured.name)}: {name}", fontsize="medium")
    panels[-1].set_xlabel(label)
    for panel in panels:
        panel.grid(alpha=0.3)
