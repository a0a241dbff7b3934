"""Noise figure and gain over frequency, the parts' shares, and the best source."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from netsim.formatting import hertz
from netsim.frequencies import is_logarithmic
from netsim.plots.axes.ranges import make_logarithmic, noise_ceiling
from netsim.plots.canvas import frequency_scale, literal, new_figure
from netsim.plots.smith import draw_smith_chart, mark_ends

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from netsim.analysis.noise.figure import Noise

_NAMED = 7
_MOST_RANGE_DB = 30.0


def plot_noise(result: Noise) -> Figure:
    figure = new_figure(12, 7.2)
    panels = figure.subplot_mosaic(
        [["figure", "smith"], ["gain", "smith"], ["shares", "rn"]], width_ratios=[3, 2]
    )
    known = np.flatnonzero(np.isfinite(result.nf_db))
    points = known[np.argsort(result.f[known])]
    scale, label = frequency_scale(result.f[points[-1]])
    x, marker = result.f[points] / scale, "o" if len(points) < 12 else ""
    nf, least, gain = result.nf_db[points], result.nfmin_db[points], result.gain_db[points]
    panels["figure"].plot(x, nf, marker=marker, label="NF")
    panels["figure"].plot(x, least, "--", marker=marker, ms=3, label="NFmin")
    panels["figure"].legend(fontsize=9)
    top = min(nf.max(), noise_ceiling(nf.min()))
    _limit(panels["figure"], least.min(), top)
    panels["gain"].plot(x, gain, marker=marker)
    _limit(panels["gain"], max(gain.min(), gain.max() - _MOST_RANGE_DB), gain.max())
    rn = result.rn[points]
    panels["rn"].plot(x, rn, marker=marker)
    _limit(panels["rn"], 0, min(rn.max(), 10 * rn[np.argmin(nf)] or np.inf))
    _draw_shares(panels["shares"], result, points, x)
    names = {
        "figure": "Noise figure (dB)",
        "gain": "Gain (dB)",
        "shares": "Share of the noise (%)",
        "rn": "Rn (Ω)",
    }
    for name, title in names.items():
        panels[name].set(xlabel=label if name in ("shares", "rn") else "", ylabel=title)
        panels[name].grid(color="0.9")
        panels[name].set_axisbelow(True)
        if is_logarithmic(x):
            make_logarithmic(panels[name], scale)
        if len(x) > 1:
            panels[name].set_xlim(x[0], x[-1])
    draw_smith_chart(panels["smith"])
    best = result.gamma_opt[points]
    panels["smith"].plot(best.real, best.imag, color="C1")
    mark_ends(panels["smith"], best, "C1")
    start, stop = (hertz(f, 4) for f in result.f[points[[0, -1]]])
    panels["smith"].set_title(f"Γopt, from ● {start} to □ {stop}", fontsize=9)
    figure.suptitle(f"Noise of {literal(result.name)} from port {result.input} to port {result.output}")
    return figure


def _limit(axes: Axes, low: float, high: float) -> None:
    margin = max(0.06 * (high - low), 0.05)
    if np.isfinite(margin + low):
        axes.set_ylim(low - margin, high + margin)


def _draw_shares(axes: Axes, result: Noise, points: np.ndarray, x: np.ndarray) -> None:
    total = np.where(result.temperature[points] > 0, result.temperature[points], np.inf)
    shares = [100 * share[points] / total for share in result.contributions.values()]
    names = [literal(name) for name in result.contributions]
    if len(names) > _NAMED + 1:
        shares[_NAMED:], names[_NAMED:] = [sum(shares[_NAMED:], 0 * total)], [f"{len(names) - _NAMED} others"]
    axes.set_ylim(0, 100)
    if not names:
        return
    if len(x) == 1:
        for bottom, share, name in zip(np.cumsum([0 * total, *shares], axis=0), shares, names, strict=False):
            axes.bar(x, share, 0.05 * (x[0] or 1), bottom, label=name)
    else:
        axes.stackplot(x, shares, labels=names, alpha=0.85)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1.03), fontsize=8, frameon=False, reverse=True)
