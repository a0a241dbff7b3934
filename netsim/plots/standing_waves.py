"""Standing waves along a circuit's lines, and their locus on the Smith chart."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from netsim.constants import ComplexArray
from netsim.formatting import axis_scale, format_ohms, hertz
from netsim.network.references import reflection
from netsim.plots.canvas import literal, new_figure
from netsim.plots.smith import draw_smith_chart, draw_wavelength_scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from netsim.analysis.waves.profiles import LineProfile
    from netsim.analysis.waves.results import Waves
    from netsim.analysis.waves.slotted import SlottedLine

_MOST_NAMED = 9
_MOST_MARKED = 30
_MOST_BARS = 25
_DENSE_WAVELENGTHS = 150


def plot_waves(result: Waves) -> Figure:
    """|V| and |I| along the path, with side branches dashed from where they leave it."""
    title = f"{literal(result.name)} at {hertz(result.at_hz)}"
    title += f", {result.power.incident:.4g} W into port {result.port}"
    figure = new_figure(12, 6.2)
    figure.suptitle(title)
    if not result.lines:
        _draw_bars(figure, result)
        return figure
    path = [result.lines[name] for name in result.path]
    others = [line for name, line in result.lines.items() if name not in set(result.path)]
    branches = sorted(others, key=lambda line: -abs(line.voltage).max())[: max(0, _MOST_NAMED - len(path))]
    panels = figure.subplot_mosaic([["v", "smith"], ["i", "smith"]], width_ratios=[1.45, 1])
    volts, amps, smith = panels["v"], panels["i"], panels["smith"]
    amps.sharex(volts)
    scale, unit = axis_scale(max(line.offset + line.length for line in path + branches), "m")
    i_scale, i_unit = axis_scale(max(float(abs(line.current).max()) for line in path + branches), "A")
    z0 = _chart_impedance(path or branches, result.z0)
    draw_smith_chart(smith)
    draw_wavelength_scale(smith)
    for number, line in enumerate(path + branches):
        style: dict[str, Any] = {
            "color": f"C{number if len(path) <= _MOST_NAMED else 0}",
            "linestyle": "-" if number < len(path) else "--",
            "lw": 1.5,
        }
        x = (line.offset + line.z) / scale
        label = _label(line) if len(path) <= _MOST_NAMED else None
        if line.wavelength and line.length > _DENSE_WAVELENGTHS * line.wavelength and line.gamma is not None:
            # The samples cannot follow so many ripples, so the band that they fill is drawn.
            forward = abs(line.voltage + line.z0 * line.current) / 2
            low, high = forward * abs(1 - abs(line.gamma)), forward * (1 + abs(line.gamma))
            for axes, divisor in ((volts, 1), (amps, abs(line.z0) * i_scale)):
                axes.fill_between(x, low / divisor, high / divisor, alpha=0.6, label=label, **style)
            style |= {"lw": 0.1, "alpha": 0.4}
        else:
            volts.plot(x, abs(line.voltage), label=label, **style)
            amps.plot(x, abs(line.current) / i_scale, **style)
        if line.impedance is not None and (number < len(path) or not path):
            locus = reflection(line.impedance, z0)
            smith.plot(locus.real, locus.imag, **style)
    dies_away = any(not x.wavelength and abs(x.voltage[-1]) < 1e-3 * abs(x.voltage[0]) for x in path)
    _mark_extrema(volts, [] if dies_away else path or branches, scale)
    _mark_ends(smith, result, path, z0)
    smith.set_title(f"Impedance along the path, normalised to {format_ohms(z0)}", fontsize=10)
    for axes, text in ((volts, "|V| (V rms)"), (amps, f"|I| ({i_unit} rms)")):
        axes.set_ylabel(text)
        top = axes.dataLim.y1 or 1
        if dies_away and axes.dataLim.y1:
            axes.set(yscale="log", ylim=(max(1e-15 * top, axes.dataLim.minposy / 2), 2 * top))
        else:
            axes.set_ylim(0, 1.08 * top)
        axes.margins(x=0.01)
        axes.grid(alpha=0.3)
    volts.tick_params(labelbottom=False)
    amps.set_xlabel(f"Distance from port {result.port} ({unit})")
    if len(path) + len(branches) < len(result.lines):
        volts.set_title(f"{len(path) + len(branches)} of {len(result.lines)} lines", fontsize=10)
    handles = [*volts.get_legend_handles_labels()[0], *smith.get_legend_handles_labels()[0]]
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    return figure


def _label(line: LineProfile) -> str:
    if line.vswr is None:
        return f"{literal(line.name)}: {'no signal' if line.wavelength else 'no travelling wave'}"
    vswr = "∞" if line.vswr == math.inf else f"{line.vswr:.4g}"
    return f"{literal(line.name)}: {abs(line.z0):.4g} Ω, VSWR {vswr}"


def _chart_impedance(lines: list[LineProfile], port: complex) -> float:
    """That of the lines if they agree, so that their locus is a circle about the centre."""
    sizes = [abs(line.z0) for line in lines]
    return sizes[0] if 0 < max(sizes) <= 1.01 * min(sizes) < math.inf else abs(port)


def _mark_extrema(volts: Axes, path: list[LineProfile], scale: float) -> None:
    for field, marker in (("maxima", "^"), ("minima", "v")):
        spots = [(line.offset + spot.z, spot.voltage) for line in path for spot in getattr(line, field)]
        if 0 < len(spots) <= _MOST_MARKED:
            x, y = np.array(spots).T
            volts.plot(x / scale, y, marker, color="0.15", ms=5, clip_on=False, label=f"voltage {field}")


def _way_between(start: complex, end: complex) -> ComplexArray:
    """Impedances along a circle of equal resistance or conductance, if a reactance in series or shunt leads there."""
    ends = np.array([start, end])
    with np.errstate(all="ignore"):
        for power in (1, -1):
            first, last = ends**power
            if first.real > 0 and abs(first.real - last.real) < 0.05 * first.real:
                angles = np.linspace(np.angle(first), np.angle(last), 60)
                return np.asarray(
                    (np.linspace(first.real, last.real, 60) * (1 + 1j * np.tan(angles))) ** power
                )
    return ends


def _mark_ends(smith: Axes, result: Waves, path: list[LineProfile], z0: float) -> None:
    """Dots join the lines where a branch or a lumped part changes the impedance."""
    known = [np.array([result.input_impedance])]
    known += [line.impedance for line in path if line.impedance is not None]
    for before, after in itertools.pairwise(known):
        jump = reflection(_way_between(before[-1], after[0]), z0)
        smith.plot(jump.real, jump.imag, ":", color="0.3", lw=1.2)
    ends = [
        (f"at port {result.port}", known[0][0], "o", 9, "none"),
        ("end of the path", known[-1][-1], "s", 5, "k"),
    ]
    for name, z, marker, size, face in ends[: len(known)]:
        spot = reflection(z, z0)
        smith.plot(
            spot.real, spot.imag, marker, color="k", ms=size, mfc=face, label=f"{name}: {format_ohms(z)}"
        )


def _draw_bars(figure: Figure, result: Waves) -> None:
    """For a circuit without lines."""
    nodes = {name: abs(volts) for name, volts in result.nodes.items() if name != "0"}
    powers = {name: part.power for name, part in result.parts.items()}
    panels = ((nodes, "Node", "|V| (V rms)"), (powers, "Part", "Power taken in (W)"))
    for axes, (values, what, label) in zip(figure.subplots(1, 2), panels, strict=True):
        shown = sorted(values, key=lambda name: -abs(values[name]))[:_MOST_BARS]
        axes.barh(range(len(shown)), [values[name] for name in shown], tick_label=list(map(literal, shown)))
        axes.invert_yaxis()
        axes.set(xlabel=label, ylabel=what if len(shown) == len(values) else f"{what} (the largest)")
        axes.grid(alpha=0.3, axis="x")


def plot_slotted_line(result: SlottedLine) -> Figure:
    figure = new_figure(11, 5)
    pattern, smith = figure.subplots(1, 2, width_ratios=[1.3, 1])
    d = np.sort(np.append(np.linspace(0, 1, 401), [result.minimum, result.minimum + 0.5]))
    locus = result.gamma * np.exp(-4j * np.pi * d)
    pattern.plot(d, abs(1 + locus), label="|V|")
    pattern.plot(d, abs(1 - locus), "--", lw=1, label="|I|·z0")
    pattern.set(xlim=(1, 0), ylim=(0, 2.05), ylabel="Relative to the incident wave")
    pattern.set_xlabel("Distance from the load (wavelengths)")
    pattern.grid(alpha=0.3)
    draw_smith_chart(smith, vswr=[result.vswr] if 1 < result.vswr < math.inf else [])
    draw_wavelength_scale(smith)
    arc = locus[d <= result.minimum]
    smith.plot(arc.real, arc.imag, color="C0")
    smith.set_title(
        f"From the load to the first minimum, normalised to {format_ohms(result.z0)}", fontsize=10
    )
    size = abs(result.gamma)
    for name, place, sign, marker in (
        ("maximum", result.maximum, 1, "^"),
        ("minimum", result.minimum, -1, "v"),
    ):
        label = f"{name} at {place:.4g} λ"
        pattern.plot(place, 1 + sign * size, marker, color="0.15", clip_on=False, label=label)
        smith.plot(sign * size, 0, marker, color="0.15")
    smith.plot(result.gamma.real, result.gamma.imag, "s", color="C3", label="load")
    figure.suptitle(f"VSWR {result.vswr:.4g}: the load is {format_ohms(result.impedance)}")
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    return figure
