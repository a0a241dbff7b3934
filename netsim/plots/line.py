"""A line's impedance, permittivity and loss against frequency or a parameter."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from netsim import units
from netsim.formatting import axis_scale, hertz
from netsim.plots.axes.ranges import make_logarithmic
from netsim.plots.canvas import frequency_scale, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from netsim.analysis.calculator.results import LineResult
    from netsim.constants import FloatArray


def plot_line(result: LineResult) -> Figure:
    curve = result.curve or result.frequency_curve()
    title = " ".join(filter(None, (result.medium.kind, result.params.get("mode"))))
    if curve.name == "f":
        (scale, label), here = frequency_scale(curve.x[-1]), result.at_hz
    else:
        is_length = curve.dimension is units.LENGTH
        scale, unit = axis_scale(curve.x[-1], "m") if is_length else (1.0, curve.dimension.symbol)
        label, here = f"{curve.name} ({unit})" if unit else curve.name, result.params[curve.name].real
        title += f" at {hertz(result.at_hz)}"
    figure = new_figure(8, 7.5)
    figure.suptitle(title)
    impedance, permittivity, loss = panels = figure.subplots(3, sharex=True)
    x = curve.x / scale
    _draw(impedance, x, curve.z0_re, "z0 (Ω)")
    if (abs(curve.z0_im) > 0.02 * abs(curve.z0_re)).any():
        impedance.plot(x, curve.z0_im, "--")
        impedance.set_yscale("symlog" if impedance.get_yscale() == "log" else "linear")
        impedance.legend(["real", "imaginary"])
    _draw(permittivity, x, curve.eps_eff, "eps_eff")
    if curve.eps_eff.min() < 1:  # Below cutoff, where its tiny values mean nothing.
        permittivity.set_yscale("linear")
    _draw(loss, x, curve.alpha_db_per_m, "Attenuation (dB/m)")
    loss.set_xlabel(label)
    if 0 < 100 * x[0] <= x[-1]:
        loss.set_xscale("log")
        if curve.name == "f":
            make_logarithmic(loss, scale)
    if curve.name == "f":
        _mark_limits(panels, result, x, scale)
    if curve.x[0] <= here <= curve.x[-1]:
        for panel in panels:
            panel.axvline(here / scale, color="0.4", linestyle=":")
    return figure


def _mark_limits(panels: Sequence[Axes], result: LineResult, x: FloatArray, scale: float) -> None:
    """Shades the frequencies at which the one mode that is drawn is no longer the whole story."""
    limits = {}
    if result.single_mode_band_hz:
        limits[result.single_mode_band_hz[1]] = "higher modes"
    if radiation := getattr(result.medium, "radiation_limit", None):
        limits[radiation] = "bends radiate"
    for row, (limit, label) in enumerate(limits.items()):
        if not x[0] < limit / scale < x[-1]:
            continue
        for panel in panels:
            panel.axvspan(limit / scale, x[-1], color="tab:red", alpha=0.08, linewidth=0)
            panel.axvline(limit / scale, color="tab:red", linewidth=0.8)
        side = "left" if limit / scale < (x[0] + x[-1]) / 2 else "right"
        text, axes = f" {label} above {hertz(limit, 3)} ", panels[0].get_xaxis_transform()
        panels[0].text(limit / scale, 0.9 - 0.1 * row, text, color="tab:red", ha=side, transform=axes)


def _draw(axes: Axes, x: FloatArray, y: FloatArray, label: str) -> None:
    axes.plot(x, y, ".-" if len(x) < 20 else "-")
    axes.set_ylabel(label)
    axes.grid(alpha=0.3)
    finite = y[np.isfinite(y)]
    if finite.size and 0 < 100 * finite.min() < finite.max():
        axes.set_yscale("log")
        return
    axes.ticklabel_format(axis="y", useOffset=False)
    if finite.size and np.ptp(finite) < 1e-9 * finite.max():  # Round-off would fill the panel.
        axes.set_ylim(0.95 * finite.max(), 1.05 * finite.max())
