"""Time responses: impedance profile, step and impulse, or a pulse."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from netsim.formatting import axis_scale, hertz, seconds
from netsim.plots.canvas import literal, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from netsim.analysis.time.results import TimeResponse

_MOST_ENTRIES = 8
_MOST_CYCLES = 150


def plot_time_response(result: TimeResponse) -> Figure:
    rows = {"lowpass": 2 + (result.impedance is not None), "bandpass": 1, "pulse": 1}[result.mode]
    figure = new_figure(10, 2.9 + 1.9 * rows)
    panels = list(figure.subplots(rows, 1, sharex=True, squeeze=False)[:, 0])
    scale, unit = axis_scale(result.t[-1], "s")
    draw = {"lowpass": _draw_lowpass, "bandpass": _draw_bandpass, "pulse": _draw_pulse}[result.mode]
    figure.suptitle(f"{literal(result.name)}, from port {result.port}: {draw(panels, result, scale)}")
    for axes in panels:
        axes.grid(alpha=0.3)
        axes.margins(x=0)
    panels[-1].set_xlabel(f"Time ({unit})")
    if result.distance is not None:
        metres, length_unit = axis_scale(result.distance[-1], "m")
        factor = result.distance[-1] / metres / (result.t[-1] / scale)
        top = panels[0].secondary_xaxis("top", (lambda t: t * factor, lambda d: d / factor))
        top.set_xlabel(f"Distance to the cause of an echo ({length_unit})")
    figure.legend(*panels[-1].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    return figure


def _shown(result: TimeResponse) -> list[str]:
    curves = result.envelope or result.impulse
    largest = sorted(curves, key=lambda entry: -abs(curves[entry]).max())[:_MOST_ENTRIES]
    return [entry for entry in curves if entry in largest]


def _draw_lowpass(panels: list[Axes], result: TimeResponse, scale: float) -> str:
    t = result.t / scale
    if result.impedance is not None and result.z0:
        # An open end would otherwise flatten all that lies before it.
        ceiling = 5 * result.z0
        seen = result.impedance.clip(-ceiling, ceiling)
        panels[0].plot(t, result.impedance.clip(-2 * ceiling, 2 * ceiling), color="k", lw=1.4)
        margin = max(0.08 * np.ptp(seen), 0.02 * result.z0)
        panels[0].set(ylabel="Impedance (Ω)", ylim=(seen.min() - margin, seen.max() + margin))
    for entry in _shown(result):
        panels[-2].plot(t, result.step[entry], lw=1.4)
        panels[-1].plot(t, result.impulse[entry], lw=1.4, label=entry)
    panels[-2].set_ylabel("Step response\n(incident step = 1)")
    panels[-1].set_ylabel("Impulse response\n(incident peak = 1)")
    return f"rise time {seconds(result.resolution)}"


def _draw_bandpass(panels: list[Axes], result: TimeResponse, scale: float) -> str:
    levels = {entry: 20 * np.log10(np.maximum(result.impulse[entry], 1e-15)) for entry in _shown(result)}
    for entry, level in levels.items():
        panels[0].plot(result.t / scale, level, lw=1.2, label=entry)
    top = max(level.max() for level in levels.values())
    panels[0].set(ylabel="Band-pass impulse response (dB)", ylim=(top - 70, top + 5))
    low, high = (hertz(f, 4) for f in result.band_hz)
    return f"{low} to {high}, resolution {seconds(result.resolution)}"


def _draw_pulse(panels: list[Axes], result: TimeResponse, scale: float) -> str:
    axes, t, carrier = panels[0], result.t, result.carrier_hz or 0.0
    curves = {f"incident, {seconds(result.resolution)} wide": 0.5 ** ((2 * t / result.resolution) ** 2) + 0j}
    for entry in _shown(result):
        main = max(result.arrivals[entry], key=lambda arrival: arrival.size, default=None)
        label = entry + (f" at {seconds(main.time)}" if main else "")
        curves[label + (f", {seconds(main.width)} wide" if main and main.width else "")] = result.envelope[
            entry
        ]
    cycles = carrier * np.ptp(t)
    for number, (label, envelope) in enumerate(curves.items()):
        colour = f"C{number - 1}" if number else "0.45"
        axes.plot(t / scale, abs(envelope), color=colour, lw=1.5, label=label)
        axes.plot(t / scale, -abs(envelope), color=colour, lw=1.5)
        if cycles <= _MOST_CYCLES:
            fine = np.linspace(t[0], t[-1], int(24 * cycles) + 200)
            wave = np.interp(fine, t, envelope) * np.exp(2j * np.pi * carrier * fine)
            axes.plot(fine / scale, wave.real, color=colour, lw=0.5, alpha=0.7)
        else:
            axes.fill_between(t / scale, -abs(envelope), abs(envelope), color=colour, alpha=0.2, lw=0)
    axes.set_ylabel("Wave amplitude (incident peak = 1)")
    return f"a pulse on {hertz(carrier)}"
