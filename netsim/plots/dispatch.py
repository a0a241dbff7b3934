"""The picture that belongs to each kind of result."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from netsim.analysis.alignment import Band
from netsim.analysis.calculator.modes import ModeList
from netsim.analysis.calculator.results import LineResult
from netsim.analysis.compare.comparison import Comparison, compare
from netsim.analysis.fullwave.currents import Currents
from netsim.analysis.macromodels.modelling import Macromodel
from netsim.analysis.noise.circles import Circles
from netsim.analysis.noise.figure import Noise
from netsim.analysis.passband import Passband
from netsim.analysis.quantities import Names, Swept
from netsim.analysis.time.results import TimeResponse
from netsim.analysis.waves.results import Waves
from netsim.analysis.waves.slotted import SlottedLine
from netsim.circuit import Circuit
from netsim.copper.board import Layout
from netsim.design.filters.result import FilterDesign
from netsim.design.fitting.results import Fit
from netsim.design.matching.band.results import BandMatching
from netsim.design.matching.results import Matching, TwoPortMatching
from netsim.design.optimizing.results import Optimum
from netsim.design.tolerance.monte_carlo import YieldEstimate
from netsim.errors import ParameterError, collect_warnings
from netsim.files import PathLike
from netsim.frequencies import as_frequencies
from netsim.network.mixed_mode import GivenPairs
from netsim.plots.axes.notebook import show_once
from netsim.plots.board.currents import plot_currents
from netsim.plots.canvas import check_plot_path, draw_as_image, frequency_scale, in_place_of, save
from netsim.plots.circles import plot_circles
from netsim.plots.comparison import plot_comparison
from netsim.plots.connections import plot_connections
from netsim.plots.fitting import plot_fit
from netsim.plots.goals import plot_filter, plot_optimum, plot_yield
from netsim.plots.layout import draw_layout, plot_layout
from netsim.plots.line import plot_line
from netsim.plots.matching import plot_band_match, plot_match, plot_two_port_match
from netsim.plots.modes import plot_modes
from netsim.plots.networks import plot_networks
from netsim.plots.noise import plot_noise
from netsim.plots.schematic.drawing import Schematic, plot_schematic
from netsim.plots.standing_waves import plot_slotted_line, plot_waves
from netsim.plots.time_domain import plot_time_response

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _plot_passband(result: Passband) -> Figure:
    marked = np.array([f for f in (result.low_hz, result.best_hz, result.high_hz) if f is not None])
    with collect_warnings():  # The markers are interpolated, but the figures were not.
        swept = Swept.of(result.network, result.entry, None, at=marked)
        figure = plot_networks({result.network.name or "": swept}, "db", result.entry, marked)
    axes, f = figure.axes[0], swept.network.f
    edges = np.array([result.low_hz or f[0], result.high_hz or f[-1]]) / frequency_scale(f[-1])[0]
    axes.axvspan(*edges, color="C0", alpha=0.1, linewidth=0)
    axes.set_title(str(result), loc="left", fontsize=9)
    return figure


_PAINTERS: dict[type, Callable[[Any], Figure]] = {
    BandMatching: plot_band_match,
    Circles: plot_circles,
    Circuit: plot_connections,
    Comparison: plot_comparison,
    Currents: plot_currents,
    FilterDesign: plot_filter,
    Fit: plot_fit,
    Layout: plot_layout,
    LineResult: plot_line,
    Macromodel: lambda result: plot_comparison(compare(result.data, result.model)),
    Matching: plot_match,
    ModeList: plot_modes,
    Noise: plot_noise,
    Optimum: plot_optimum,
    Passband: _plot_passband,
    Schematic: plot_schematic,
    SlottedLine: plot_slotted_line,
    TimeResponse: plot_time_response,
    TwoPortMatching: plot_two_port_match,
    Waves: plot_waves,
    YieldEstimate: plot_yield,
}


def plot(
    result: Any,
    path: PathLike | None = None,
    *,
    show: Names | None = None,
    entries: Names | None = None,
    pairs: GivenPairs | None = None,
    markers: ArrayLike | None = None,
    band: Band | None = None,
    ylim: Sequence[float | str] | None = None,
    aperture: float | str | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draws any result. No display is needed.

    Args:
        result: What an analysis returned. A `Network` or the path of a file is drawn over frequency, a
            mapping of labels to those is overlaid, and a `Circuit` is drawn as its connections unless
            `show` or another choice for networks is given.
        path: A file to save the figure in, whose name ends in .png, .svg or .pdf.
        show: For networks, the quantities to draw, as in `traces`. By default "db,phase,smith".
        entries: For networks, the entries to draw, such as "S11,S21" or "Sdd21".
        pairs: The + and the - port of each differential pair, from 1, such as `[(1, 3), (2, 4)]`.
        markers: For networks, frequencies to mark with their values, in Hz or as text.
        band: For networks, the lowest and the highest frequency to draw, in Hz or as text.
        ylim: For networks, the range of the first quantity's axis, in its unit (dB, seconds...) or as text.
        aperture: The span over which the group delay is averaged: in Hz, or text such as "20MHz" or "2%".
        ax: Matplotlib axes to draw on instead of a new figure. Networks are added to what is there. A picture
            with several panels takes the place of the axes.

    Returns:
        The matplotlib figure. Without `path`, a notebook shows it at the end of the cell at the latest.

    Example:
        >>> figure = netsim.plot("netlists/quarter_wave.net", "match.svg", show="db", entries="S11")
        >>> figure.axes[0].get_xlabel()
        'Frequency (GHz)'
    """
    check_plot_path(path)
    painter = next((draw for kind, draw in _PAINTERS.items() if isinstance(result, kind)), None)
    if ax is not None and not hasattr(ax, "plot"):
        raise ParameterError(f"ax must be one set of matplotlib axes, not a {type(ax).__name__}")
    root = None if ax is None else ax.get_figure(root=True)
    has_choices = any(x is not None for x in (show, entries, pairs, markers, band, ylim, aperture))
    if painter is None or (isinstance(result, Circuit) and has_choices):
        at = None if markers is None else as_frequencies(markers)
        networks = {
            str(label): Swept.of(source, entries, pairs, band=band, at=at, aperture=aperture)
            for label, source in _labelled(result).items()
        }
        figure = plot_networks(networks, show, entries, at, ylim, ax)
    elif has_choices:
        raise ParameterError(
            "show, entries, markers and the like are for a Network", "Pass the result of netsim.sweep."
        )
    elif ax is None:
        figure = painter(result)
    elif isinstance(result, Layout):
        draw_layout(result, ax)
    elif isinstance(result, Schematic):
        draw_as_image(painter(result), ax)
    else:
        with in_place_of(ax):
            figure = painter(result)
    if root is not None:
        figure = root
    if path is not None:
        save(figure, path)
    else:
        show_once(figure)
    return figure


def _labelled(result: Any) -> Mapping[Any, Any]:
    if isinstance(result, Mapping) and result:
        return result
    if isinstance(result, str | os.PathLike):
        return {Path(result).name: result}
    return {getattr(result, "name", None) or "": result}
