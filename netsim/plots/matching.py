"""A match as a path on the Smith chart, beside its response."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from netsim.analysis.noise.circuits import known_noise
from netsim.analysis.stability import reflections, wide_sweep
from netsim.analysis.two_port import TwoPortS
from netsim.design.matching.words import describe
from netsim.errors import collect_warnings
from netsim.formatting import format_ohms, hertz
from netsim.network.noise import noise_figure
from netsim.network.references import reflection
from netsim.plots.canvas import frequency_scale, literal, new_figure
from netsim.plots.smith import draw_smith_chart, draw_wavelength_scale
from netsim.solver.sweep import sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from netsim.constants import FloatArray
    from netsim.design.fullwave_check import FullWaveCheck
    from netsim.design.matching.band.results import BandMatching
    from netsim.design.matching.results import Matching, TwoPortMatching


def plot_match(result: Matching) -> Figure:
    """The chosen solution."""
    figure, chosen = new_figure(12, 6.4), result.chosen
    smith, response = figure.subplots(1, 2, width_ratios=[1, 1.1])
    _draw_path(smith, result)
    _draw_response(response, result)
    at = hertz(result.at_hz)
    figure.suptitle(f"Match at {at}: solution {chosen.number}, {chosen.kind.replace('_', ' ')}")
    handles = smith.get_legend_handles_labels()[0]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure


def plot_band_match(result: BandMatching) -> Figure:
    """The band on the Smith chart, with and without the chosen ladder, and the responses around it."""
    figure, chosen, (low, high) = new_figure(12, 6.4), result.chosen, result.band_hz
    is_lossy = bool((1 - chosen.response**2 - chosen.delivered).max() > 1e-6)
    mosaic: Any = [["smith", "s11"], ["smith", "s11"], ["smith", "power" if is_lossy else "s11"]]
    panels, (scale, label) = figure.subplot_mosaic(mosaic, width_ratios=[1, 1.1]), frequency_scale(high)
    smith, s11, f = panels.pop("smith"), panels["s11"], result.f / scale
    draw_smith_chart(smith)
    within = (result.f >= low) & (result.f <= high)
    for gamma, colour, name in ((result.gamma, "0.4", "load alone"), (chosen.gamma, "C0", "with the match")):
        smith.plot(
            gamma[within].real, gamma[within].imag, "o-", markevery=[0], color=colour, lw=2, label=name
        )
    smith.set_title(f"In the band, against {format_ohms(result.source)}; a dot at {hertz(low)}", fontsize=10)
    smith.legend(loc="lower left", fontsize=9)

    s11.plot(f, _decibels(result.unmatched), "--", color="0.4", label="load alone")
    for number, other in enumerate(x for x in result.solutions if x is not chosen):
        s11.plot(
            f, _decibels(other.response), color="C0", alpha=0.25, lw=0.8, label="_" * number + "the others"
        )
    s11.plot(f, _decibels(chosen.response), color="C0", lw=2, label=f"match, {chosen.return_loss_db:.1f} dB")
    _draw_fullwave(s11, result.fullwave, scale)
    bottom = -max(30, 1.3 * min(chosen.return_loss_db, 60) + 5)
    if result.bode_fano and (limit := result.bode_fano.return_loss_db) < -1.5 * bottom:
        s11.hlines(-limit, low / scale, high / scale, "C3", label=f"Bode–Fano limit, {limit:.1f} dB")
        bottom = min(bottom, -limit - 3)
    s11.set(ylabel="|S11| (dB)", ylim=(bottom, 1))
    s11.legend(loc="lower left", fontsize=9)
    if is_lossy:
        panels["power"].plot(f, _decibels(1 - result.unmatched**2) / 2, "--", color="0.4")
        panels["power"].plot(f, _decibels(chosen.delivered) / 2, color="C0", lw=2)
        panels["power"].set(ylabel="Into the load (dB)", ylim=(-2.5 * chosen.insertion_loss_db - 0.2, 0))
    for axes in panels.values():
        axes.axvspan(low / scale, high / scale, color="C0", alpha=0.08)
        axes.set(xlabel=label, xlim=(f[0], f[-1]))
        axes.grid(alpha=0.3)
    figure.suptitle(f"{literal(result.name)} from {hertz(low)} to {hertz(high)}: solution {chosen.number}")
    pieces = ", ".join(describe(piece, 4) for piece in chosen.pieces) or "no network"
    figure.supxlabel(f"From the load to the source: {pieces}", fontsize=9, wrap=True)
    return figure


def _decibels(sizes: FloatArray) -> FloatArray:
    return np.asarray(20 * np.log10(np.maximum(sizes, 1e-12)))


def _draw_fullwave(axes: Axes, check: FullWaveCheck | None, scale: float) -> None:
    if check:
        s11 = _decibels(abs(check.network.s[:, 0, 0]))
        axes.plot(check.network.f / scale, s11, color="C1", label="full wave")


@np.errstate(all="ignore")
def plot_two_port_match(result: TwoPortMatching) -> Figure:
    """The chosen solution around the design frequency, and its stability wherever that is known."""
    figure, chosen = new_figure(12, 6.6), result.chosen
    mosaic: Any = (
        [["levels", "stability"], ["levels", "noise"]]
        if chosen.nf_db is not None
        else [["levels", "stability"]]
    )
    panels, (scale, label) = figure.subplot_mosaic(mosaic), frequency_scale(result.at_hz)
    with collect_warnings():
        near = sweep(chosen.circuit)
    for name, s in (("S21", near.s[:, 1, 0]), ("S11", near.s[:, 0, 0]), ("S22", near.s[:, 1, 1])):
        panels["levels"].plot(near.f / scale, _decibels(abs(s)), label=name)
    panels["levels"].set(ylabel="Level (dB)", ylim=(min(-30, chosen.gain_db - 10), None))
    wide = wide_sweep(chosen.circuit, near.f)
    panels["stability"].plot(wide.f / scale, TwoPortS.between(wide, plain=True).mu(), color="C0", label="μ")
    for name, colour, sizes in zip(("|S11|", "|S22|"), ("C1", "C2"), reflections(wide).T, strict=True):
        panels["stability"].plot(wide.f / scale, sizes, color=colour, label=name)
    panels["stability"].axhline(1, color="0.3", lw=0.8)
    top = min(2.5, panels["stability"].get_ylim()[1])
    panels["stability"].set(
        ylabel="Stability", ylim=(0, top), xscale="log" if wide.f[-1] > 20 * wide.f[0] else "linear"
    )
    if chosen.nf_db is not None and (noise := known_noise(chosen.circuit, near.f)):
        panels["noise"].plot(near.f / scale, noise_figure(noise.excess(near.z0[:, 0])), label="NF")
        panels["noise"].plot(near.f / scale, noise_figure(noise.least_excess()), "--", label="NFmin")
        panels["noise"].set(ylabel="Noise figure (dB)", ylim=(0, 2 * chosen.nf_db + 1))
    for axes in panels.values():
        axes.axvline(result.at_hz / scale, color="0.5", lw=0.8, ls=":")
        axes.set_xlabel(label)
        axes.margins(x=0)
        axes.grid(alpha=0.3)
        axes.legend(fontsize=9)
    sides = (
        ", ".join(describe(piece, 4) for piece in side) or "none" for side in (chosen.input, chosen.output)
    )
    figure.suptitle(f"{literal(result.name)} matched at {hertz(result.at_hz)}: solution {chosen.number}")
    figure.supxlabel(
        "From the two-port outwards. Input: {}. Output: {}.".format(*sides), fontsize=9, wrap=True
    )
    return figure


def _draw_path(axes: Axes, result: Matching) -> None:
    chosen = result.chosen
    draw_smith_chart(axes, admittance=any(piece.connection == "shunt" for piece in chosen.pieces))
    draw_wavelength_scale(axes)
    load, goal = reflection([result.load, result.source.conjugate()], result.z0)
    axes.plot(load.real, load.imag, "s", color="k", zorder=3, label=f"load, {format_ohms(result.load)}")
    for number, (piece, impedances) in enumerate(zip(chosen.pieces, chosen.path, strict=True)):
        arc, colour = reflection(impedances, result.z0), f"C{number % 10}"
        axes.plot(arc.real, arc.imag, color=colour, lw=2, label=f"{number + 1}. {describe(piece, 4)}")
        covered = np.cumsum(abs(np.diff(arc)))
        if covered[-1] > 0.08:
            middle = int(np.searchsorted(covered, covered[-1] / 2))
            tail, tip = ((x.real, x.imag) for x in arc[middle : middle + 2])
            arrow = {"arrowstyle": "-|>", "color": colour, "mutation_scale": 16, "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", tip, tail, arrowprops=arrow)
    name = "conjugate of the source" if result.source.imag else "source"
    label = f"{name}, {format_ohms(result.source.conjugate())}"
    axes.plot(goal.real, goal.imag, "o", color="k", mfc="none", ms=9, zorder=3, label=label)
    axes.set_title(f"From the load to the source, normalised to {format_ohms(result.z0)}", fontsize=10)


def _draw_response(axes: Axes, result: Matching) -> None:
    chosen, level, centre = result.chosen, -result.return_loss_db, result.at_hz
    scale, label = frequency_scale(centre)
    marker = "o" if len(result.f) == 1 else ""
    for s11, style, name in (
        (result.unmatched, "--", "load alone"),
        (chosen.response, "-", "with the match"),
    ):
        axes.plot(
            result.f / scale,
            _decibels(s11),
            style + marker,
            color="C0" if style == "-" else "0.5",
            label=name,
        )
    _draw_fullwave(axes, result.fullwave, scale)
    axes.axhline(level, color="C3", lw=0.8, label=f"{-level:g} dB return loss")
    if chosen.band_hz and chosen.bandwidth:
        low, high = chosen.band_hz
        width = f"{'at least ' * chosen.band_is_open}{100 * chosen.bandwidth:.3g}%"
        axes.axvspan(low / scale, high / scale, color="C0", alpha=0.12, label=f"band, {width}")
        reach = 3 * (high - low)
        axes.set_xlim(max(result.f[0], centre - reach) / scale, min(result.f[-1], centre + reach) / scale)
    axes.set(xlabel=label, ylabel="|S11| (dB)", ylim=(min(-40, level - 20), 1))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left", fontsize=9)
