"""S-parameters, and what follows from them, over frequency and on the Smith chart."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from netsim import units
from netsim.analysis.measures import MEASURES
from netsim.analysis.quantities import PANELS, Curves, Names, Panel, Swept, curves_of, panels_named
from netsim.constants import BoolArray, FloatArray
from netsim.design.goals.reading import Goal, goals_of
from netsim.errors import NetlistError, NetsimError, ParameterError, collect_warnings, warn
from netsim.formatting import axis_scale, format_ohms, hertz
from netsim.frequencies import is_logarithmic
from netsim.network.entries import NOT_MEASURED, entry_name, labels_of, named_entries
from netsim.network.interpolation import nearest
from netsim.network.mixed_mode import is_mixed
from netsim.network.references import Reference, lacks_phase
from netsim.plots.axes.marks import draw_limit, draw_markers, limits_of, number_frequency, number_point
from netsim.plots.axes.overlay import AxisUnits, Overlay, Reading
from netsim.plots.axes.phase import unbroken_phase
from netsim.plots.axes.ranges import LEVELS, STABILITY, make_logarithmic, value_range
from netsim.plots.axes.styles import CurveStyles, colours_taken, dashes_over
from netsim.plots.canvas import frequency_scale, in_place_of, literal, new_figure
from netsim.plots.smith import draw_smith_chart, mark_ends

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from skrf import Network

_PHASE_TICKS = {"phase": range(-180, 181, 90), "bloch_phase": range(0, 181, 45)}


def plot_networks(
    networks: Mapping[str, Swept],
    show: Names | None = None,
    entries: Names | None = None,
    markers: FloatArray | None = None,
    ylim: Sequence[float | str] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """One panel a quantity. With several networks, each has a colour and each entry a dash pattern."""
    drawing = _NetworkDrawing(networks, entries, markers, ax)
    usual = "db,phase,smith" if all(mask.diagonal().any() for mask in drawing.chosen.values()) else "db,phase"
    if ax is not None or any(lacks_phase(swept.network) for swept in networks.values()):
        usual = "db"
    kinds = panels_named(show or usual)
    if ax is not None and len(kinds) > 1:
        with in_place_of(ax):
            return plot_networks(networks, show, entries, markers, ylim)
    panels = _new_panels(list(kinds)) if ax is None else dict.fromkeys(kinds, ax)
    for kind, axes in panels.items():
        if kind == "smith":
            drawing.smith(axes)
        else:
            drawing.curves(axes, kind, kinds[kind], ylim)
            ylim = None
    figure = cast("Figure", next(iter(panels.values())).get_figure(root=False))
    if ax is not None:
        return figure
    for upper, lower in itertools.pairwise(axes for kind, axes in panels.items() if kind != "smith"):
        if upper.get_position().x0 == lower.get_position().x0:
            upper.set_xlabel("")
    if len(networks) > 1:
        drawing.styles.add_legend(figure)
    else:
        figure.suptitle(literal(next(iter(networks))))
    return figure


def _new_panels(kinds: list[str]) -> dict[str, Axes]:
    curves, charts = [kind for kind in kinds if kind != "smith"], int("smith" in kinds)
    columns = 2 if len(curves) > 3 else min(1, len(curves))
    rows = -(-len(curves) // columns) if curves else 1
    figure = new_figure(6.6 * columns + 5.2 * charts + 1.2, max(5.2, 2.7 * rows))
    grid = figure.add_gridspec(rows, columns + charts, width_ratios=[4] * columns + [3] * charts)
    panels = {kind: figure.add_subplot(grid[k % rows, k // rows]) for k, kind in enumerate(curves)}
    if charts:
        panels["smith"] = figure.add_subplot(grid[:, -1])
    return panels


def _chosen(network: Network, entries: Names | None, overlaid: bool) -> BoolArray:
    """Unless asked: all of a two-port but what repeats, and of larger networks the response to port 1."""
    ports = network.nports
    if entries is not None:
        return named_entries(entries, network)
    chosen = np.zeros((ports, ports), bool)
    labels = labels_of(network)
    chosen[:, min(range(ports), key=lambda k: (labels[k][0] == "c", labels[k][1]))] = True
    if ports == 2 and not overlaid:
        for row in (0, 1):
            chosen[row, 1] = not np.allclose(
                network.s[:, row, 1], network.s[:, 1 - row, 0], rtol=1e-6, atol=1e-12
            )
    present = ~np.isclose(abs(network.s), NOT_MEASURED, atol=0).all(axis=0)
    return next((mask for mask in (chosen & present, present) if mask.any()), chosen)


def _port_names(network: Network) -> dict[str, str]:
    """What follows an entry in a legend, where the ports have names that say more than their numbers."""
    names = network.port_names or []
    if is_mixed(network) or all(re.fullmatch(r"(p|port)?[ _]?\d*", name, re.IGNORECASE) for name in names):
        return {}
    return {
        entry_name(row, column, network): f" ({into})" if row == column else f" ({into} → {out})"
        for (row, out), (column, into) in itertools.product(enumerate(names), repeat=2)
    }


def _goals(swept: Swept) -> list[Goal]:
    """A netlist without goals, or with a faulty one, is still drawn."""
    try:
        with collect_warnings():
            return goals_of(swept.circuit) if swept.circuit else []
    except NetlistError as error:
        warn(f"the goals are not drawn: {error.message}", error.location)
    except NetsimError:
        pass
    return []


def _reading(value: float, unit: str) -> str:
    if np.isnan(value):
        return "none"
    return f"{round(value, 9) + 0.0:.4g} {unit}".replace(" °", "°").replace("inf", "∞").strip()


class _NetworkDrawing:
    def __init__(
        self,
        networks: Mapping[str, Swept],
        entries: Names | None,
        markers: FloatArray | None,
        users_axes: Axes | None,
    ) -> None:
        self._networks, self._is_asked = networks, entries is not None
        self._markers = np.zeros(0) if markers is None else markers
        self._first = next(iter(networks.values()))
        self._f = np.concatenate([swept.network.f for swept in networks.values()])
        self._goals = _goals(self._first)
        self._has_figure_legend = len(networks) > 1 and users_axes is None
        self.chosen = {label: _chosen(x.network, entries, len(networks) > 1) for label, x in networks.items()}
        taken = 0 if users_axes is None else colours_taken(users_axes)
        self.styles = CurveStyles(list(networks), _port_names(self._first.network), taken)

    def _entries(self, kind: str, label: str) -> BoolArray:
        """The delay of a reflection has a spike at each match, which would bury that of the transmission."""
        chosen = self.chosen[label]
        through = chosen & ~np.eye(len(chosen), dtype=bool)
        return through if kind == "group_delay" and through.any() and not self._is_asked else chosen

    def curves(self, axes: Axes, kind: str, panel: Panel, ylim: Sequence[float | str] | None) -> None:
        found = {
            label: curves_of(x, panel, self._entries(kind, label)) for label, x in self._networks.items()
        }
        finite = [y[np.isfinite(y)] for curves in found.values() for y in curves.values()]
        finite = [y for y in finite if y.size] or [np.zeros(1)]
        overlay = Overlay.on(axes, panel.unit)
        shown = overlay.units = overlay.units or self._units(kind, panel, finite)
        earlier = (axes.get_xlim(), axes.get_ylim()) if axes.has_data() else ((), ())
        names = list(dict.fromkeys(itertools.chain.from_iterable(found.values())))
        limits = self._draw_goals(axes, panel, names, shown.hertz, shown.size)
        if ylim is None:
            ends = [*value_range(kind, [y / shown.size for y in finite], limits), *earlier[1]]
        else:
            ends = [end / shown.size for end in _given_range(ylim, panel)]
        axes.set_ylim(min(ends), max(ends))
        for label, curves in found.items():
            self._draw_curves(axes, overlay, kind, label, curves)
        for f in self._markers:
            if f not in overlay.markers:
                number_frequency(axes, overlay.marker_number(f), f / shown.hertz)
        title = f"{panel.title} ({shown.symbol})" if shown.symbol else panel.title
        axes.set(xlabel=shown.frequency_label, ylabel=title)
        ends = [self._f.min() / shown.hertz, self._f.max() / shown.hertz, *earlier[0]]
        if min(ends) > 0 and (is_logarithmic(self._first.network.f) or axes.get_xscale() == "log"):
            make_logarithmic(axes, shown.hertz)
        if max(ends) > min(ends):
            axes.set_xlim(min(ends), max(ends))
        if kind in _PHASE_TICKS and ylim is None:
            axes.set_yticks(_PHASE_TICKS[kind])
        elif kind in STABILITY:
            axes.axhline(1, color="0.4", linewidth=0.8)
        axes.grid(color="0.9")
        self._name_curves(axes, overlay, names)

    def _units(self, kind: str, panel: Panel, curves: list[FloatArray]) -> AxisUnits:
        size, symbol = 1.0, panel.unit.replace("deg", "°")
        if kind == "group_delay":
            size, symbol = axis_scale(
                max(map(abs, value_range(kind, [y * 1e12 for y in curves]))) / 1e12, "s"
            )
        return AxisUnits(*frequency_scale(self._f.max()), size, symbol)

    def _draw_curves(self, axes: Axes, overlay: Overlay, kind: str, label: str, curves: Curves) -> None:
        """Those of one network."""
        assert overlay.units is not None
        swept, (bottom, top) = self._networks[label], axes.get_ylim()
        x, marked = swept.network.f / overlay.units.hertz, nearest(swept.network.f, self._markers)
        sizes = curves_of(swept, PANELS["magnitude"], self.chosen[label]) if kind == "phase" else {}
        beneath, texts = list[FloatArray](), {}
        for place, (name, values) in enumerate(curves.items()):
            y = np.maximum(values, -1e4) if kind in LEVELS else values / overlay.units.size
            style = self.styles.of(label, name, place)
            if not self.styles.overlaid:
                in_view = np.where((y >= bottom) & (y <= top), y, np.nan)
                style |= dashes_over(in_view, beneath, 0.002 * (top - bottom))
                beneath.append(in_view)
            if len(x) == 1:
                style |= {"marker": "o", "markevery": None}
            (line,) = axes.plot(*(unbroken_phase(x, y, sizes[name]) if sizes else (x, y)), **style)
            overlay.curves.append((line, label, self.styles.full_title(name)))
            if marked.size:
                draw_markers(axes, x[marked], y[marked], style["color"])
            texts[name] = [_reading(v / overlay.units.size, overlay.units.symbol) for v in values[marked]]
        self._note_readings(overlay, label, texts)

    def _note_readings(self, overlay: Overlay, label: str, texts: Mapping[str, list[str]]) -> None:
        for k, f in enumerate(self._markers):
            values = ",  ".join(f"{self.styles.title(name)} {text[k]}" for name, text in texts.items())
            overlay.readings.append(Reading(f, label, values.replace(" -", " −")))

    def _name_curves(self, axes: Axes, overlay: Overlay, names: list[str], below: bool = False) -> None:
        overlay.label_curves()
        overlay.list_readings(axes)
        self.styles.name_curves(axes, names if self._has_figure_legend else None, below)

    def _draw_goals(
        self, axes: Axes, panel: Panel, names: list[str], x_scale: float, scale: float
    ) -> list[float]:
        """Returns their limits, in the axes' unit."""
        drawn = []
        first = next(iter(self._networks))
        colours = {name: self.styles.of(first, name, place)["color"] for place, name in enumerate(names)}
        for goal in self._goals:
            measure, subject, labels, _ = goal.aspect
            name = MEASURES[measure].curve_name(subject, labels)
            # A ripple's goal counts from the peak in its own band, and the curve from that of the sweep.
            if measure in panel.measures and measure != "ripple" and name in names:
                band = [edge / x_scale for edge in goal.band]
                colour = "0.3" if self.styles.overlaid else colours[name]
                draw_limit(axes, band, goal.low / scale, goal.high / scale, colour)
                drawn.append(goal)
        return [limit / scale for limit in limits_of(drawn)]

    def smith(self, axes: Axes) -> None:
        overlay = Overlay.on(axes, "reflection")
        if not overlay.curves:
            draw_smith_chart(axes, admittance=True, vswr=(2, 3))
        names = [name for label in self._networks for name in self._draw_loci(axes, overlay, label)]
        overlay.networks += [swept.network for swept in self._networks.values()]
        against = _common(
            {str(Reference.of(x)).replace("ohm", "Ω") for x in overlay.networks}, "each port's reference"
        )
        start = _common({hertz(x.f[0], 4) for x in overlay.networks}, "the lowest frequency")
        stop = _common({hertz(x.f[-1], 4) for x in overlay.networks}, "the highest")
        if overlay.caption is None:
            overlay.caption = axes.text(0.5, 0, "", transform=axes.transAxes, ha="center", va="top", size=9)
        overlay.caption.set_text(f"Against {against}; from ● {start} to □ {stop}")
        self._name_curves(axes, overlay, list(dict.fromkeys(names)), below=True)

    def _draw_loci(self, axes: Axes, overlay: Overlay, label: str) -> list[str]:
        """Those of one network. Returns their names."""
        swept, chosen = self._networks[label], self.chosen[label]
        parts = list(curves_of(swept, PANELS["smith"], chosen).items())
        ohms = list(curves_of(swept, PANELS["impedance"], chosen).values()) if self._markers.size else []
        marked, beneath, texts = nearest(swept.network.f, self._markers), list[Any](), {}
        for place, ((key, x), (_, y)) in enumerate(zip(parts[::2], parts[1::2], strict=True)):
            name = key.removesuffix("_re")
            style = self.styles.of(label, name, place)
            style["marker"] = ""  # Here, symbols mean the ends and the markers.
            if not self.styles.overlaid:
                style |= dashes_over(x + 1j * y, beneath, 0.004)
                beneath.append(x + 1j * y)
            (line,) = axes.plot(x, y, **style)
            overlay.curves.append((line, label, self.styles.full_title(name)))
            mark_ends(axes, x + 1j * y, style["color"])
            draw_markers(axes, x[marked], y[marked], style["color"])
            for f, k in zip(self._markers, marked, strict=True):
                number_point(axes, overlay.marker_number(f), x[k], y[k])
            texts[name] = [format_ohms(complex(ohms[2 * place][k], ohms[2 * place + 1][k])) for k in marked]
        self._note_readings(overlay, label, texts)
        return list(texts)


def _common(texts: set[str], otherwise: str) -> str:
    return min(texts) if len(texts) == 1 and len(min(texts)) < 30 else otherwise


def _given_range(ylim: Sequence[float | str], panel: Panel) -> list[float]:
    dimension = MEASURES[panel.measures[0]].dimension
    ends = [units.real_value(end, dimension, "an axis limit") for end in np.ravel(np.array(ylim, object))]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise ParameterError("the axis limits are two values, the lower first", "Write them like -60 0.")
    return ends
