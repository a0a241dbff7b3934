"""Responses against their goals: of a filter, before and after tuning, and spread by tolerances."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from netsim.analysis.fullwave.choice import by_formulas
from netsim.design.goals.reading import goals_of
from netsim.design.tolerance.monte_carlo import percentage
from netsim.errors import collect_warnings
from netsim.formatting import axis_scale
from netsim.frequencies import merge
from netsim.plots.axes.marks import draw_limit
from netsim.plots.canvas import frequency_scale, literal, new_figure
from netsim.solver.sweep import sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from netsim.constants import BoolArray, FloatArray
    from netsim.design.filters.result import FilterDesign
    from netsim.design.goals.specification import GoalResult, Trace
    from netsim.design.optimizing.results import Optimum
    from netsim.design.tolerance.monte_carlo import YieldEstimate

_MOST_BARS = 12
_PASS_BAND_POINTS = 201
_WIDTHS_BESIDE = 4
_SHARE_BESIDE = 0.15
_DECIBELS_BELOW_A_LIMIT = 30


def plot_filter(design: FilterDesign) -> Figure:
    """The whole response with its limits, and the insertion loss in the pass band."""
    figure, (whole, near) = _panels(2)
    assert design.circuit.f is not None
    f = merge([design.circuit.f, *(np.linspace(*band, _PASS_BAND_POINTS) for band in design.pass_bands)])
    with collect_warnings(), by_formulas():
        networks = {"": sweep(design.circuit, f)}
    if design.fullwave:
        networks = {"": design.fullwave.network, " by the formulas": networks[""]}
    hertz, label = frequency_scale(f[-1])
    for name, network in networks.items():
        x, style = network.f / hertz, "--" if name else "-"
        s11, s21 = 20 * np.log10(np.maximum(abs(network.s[:, :, 0].T), 1e-15))
        whole.plot(x, s11, style, color="C1", lw=1.3, label=f"S11{name}")
        for panel in (whole, near):
            panel.plot(x, s21, style, color="C0", lw=1.5, label=f"S21{name}")
    goals = goals_of(design.circuit)
    for goal in goals:
        panel = near if math.isfinite(goal.low) else whole
        draw_limit(panel, [edge / hertz for edge in goal.band], goal.low, goal.high)
    deepest = min(goal.high for goal in goals)
    whole.set(xlabel=label, ylabel="Level (dB)", xlim=f[[0, -1]] / hertz, ylim=(min(-60, deepest - 20), 3))
    low, high = design.pass_bands[0][0], design.pass_bands[-1][1]
    span = np.clip([low - 0.25 * (high - low), high + 0.25 * (high - low)], f[0], f[-1])
    depth = 2 * design.insertion_loss_db[1] + 1
    near.set(xlabel=label, ylabel="S21 (dB)", xlim=span / hertz, ylim=(-depth, 0.04 * depth))
    for panel in (whole, near):
        panel.grid(alpha=0.3)
    title = f"{design.response.capitalize()} {design.kind} of order {design.order}, {design.form}"
    return _finished(figure, whole, title)


def plot_optimum(result: Optimum) -> Figure:
    """A panel for each quantity that has a goal."""
    figure, panels = _panels(len(result.traces))
    for panel, trace in zip(panels, result.traces, strict=True):
        x, curves = _frame(panel, trace, result.goals)
        marker = "o" if len(x) < 10 else ""
        panel.plot(x, curves["before"], color="0.6", lw=1.1, marker=marker, label="before")
        panel.plot(x, curves["after"], color="C0", lw=1.6, marker=marker, label="after")
        _zoom(panel, trace, result.goals)
    held, before = (sum(verdict.ok for verdict in goals) for goals in (result.goals, result.goals_before))
    return _finished(
        figure, panels[0], f"Goals that hold: {held} of {len(result.goals)}, from {before} before tuning"
    )


def plot_yield(result: YieldEstimate) -> Figure:
    """The envelope of each quantity that has a goal, and the parameters that matter most."""
    figure, (*panels, bars) = _panels(len(result.traces) + 1)
    for panel, trace in zip(panels, result.traces, strict=True):
        x, curves = _frame(panel, trace, result.goals)
        for low, high, alpha, label in (
            ("lowest", "highest", 0.2, "all trials"),
            ("p5", "p95", 0.35, "5% to 95%"),
        ):
            if len(x) < 10:
                panel.vlines(x, curves[low], curves[high], color="C0", alpha=alpha, lw=12, label=label)
            else:
                panel.fill_between(x, curves[low], curves[high], color="C0", alpha=alpha, lw=0, label=label)
        panel.plot(x, curves["nominal"], color="C0", lw=1.4, marker="o" * (len(x) < 10), label="nominal")
        _zoom(panel, trace, result.goals)
    names = list(result.params)[:_MOST_BARS]
    bars.barh(
        range(len(names)), [100 * (result.params[name].share or 0) for name in names], color="C1", height=0.6
    )
    bars.set_yticks(range(len(names)), [literal(name) for name in names])
    bars.set(
        xlabel="Share of the margin's variance (%)", xlim=(0, None), ylim=(max(len(names), 4) - 0.5, -0.5)
    )
    bars.grid(axis="x", alpha=0.3)
    value, low, high = (percentage(x, result.trials) for x in (result.fraction, *result.interval))
    interval = f"{low} to {high} at {100 * result.confidence:g}% confidence"
    return _finished(figure, panels[0], f"Yield {value} ({interval}) from {result.trials:,} trials")


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    columns = count if count <= 3 else math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    figure = new_figure(max(7.5, 4.6 * columns), 3.6 * rows + 0.9)
    return figure, [figure.add_subplot(rows, columns, number + 1) for number in range(count)]


def _finished(figure: Figure, panel: Axes, title: str) -> Figure:
    handles, labels = panel.get_legend_handles_labels()
    named = dict(zip(labels, handles, strict=True))
    figure.legend(named.values(), named, loc="outside lower center", ncols=len(named), frameon=False)
    figure.suptitle(title)
    return figure


def _limits(trace: Trace, verdicts: Sequence[GoalResult]) -> list[float]:
    return [x for k in trace.goals for x in (verdicts[k].low, verdicts[k].high) if math.isfinite(x)]


def _frame(
    panel: Axes, trace: Trace, verdicts: Sequence[GoalResult]
) -> tuple[FloatArray, dict[str, FloatArray]]:
    """Draws the axes and the limits, with ticks on their forbidden side. Returns the data in the axes' units."""
    hertz, label = frequency_scale(trace.f[-1])
    size, unit = 1.0, trace.unit.replace("deg", "°")
    if unit == "s":
        size, unit = axis_scale(max(map(abs, _limits(trace, verdicts))), unit)
    panel.set(xlabel=label, ylabel=f"{trace.name} ({unit})" if unit else trace.name)
    panel.grid(alpha=0.3, which="both")
    for verdict in (verdicts[index] for index in trace.goals):
        draw_limit(panel, [edge / hertz for edge in verdict.band], verdict.low / size, verdict.high / size)
    shown = _near_the_goals(trace, verdicts)
    # An endless VSWR runs off the top.
    curves = {key: np.minimum(curve[shown], 1e6) / size for key, curve in trace.curves.items()}
    return trace.f[shown] / hertz, curves


def _near_the_goals(trace: Trace, verdicts: Sequence[GoalResult]) -> BoolArray:
    """The points to draw: all, unless the goals' bands would then be too narrow to read."""
    edges = [edge for index in trace.goals for edge in verdicts[index].band]
    low, high = min(edges), max(edges)
    reach = _WIDTHS_BESIDE * (high - low) or _SHARE_BESIDE * high
    if not 0 < 4 * reach < trace.f[-1] - trace.f[0]:
        reach = np.inf
    return np.asarray((trace.f >= low - reach) & (trace.f <= high + reach))


def _zoom(panel: Axes, trace: Trace, verdicts: Sequence[GoalResult]) -> None:
    """Keeps nulls and stop bands from squeezing the limits into a corner."""
    limits, (bottom, top) = _limits(trace, verdicts), panel.get_ylim()
    # Each curve's values at the goals, which must be in the picture however far they miss.
    at_goals = np.zeros(len(trace.f), bool)
    for low, high in (verdicts[index].band for index in trace.goals):
        at_goals |= (trace.f >= low) & (trace.f <= high)
    judged = np.concatenate([curve[at_goals] for curve in trace.curves.values()])
    judged = judged[np.isfinite(judged)]
    if trace.unit == "dB":
        bottom = max(bottom, min(limits) - min(_DECIBELS_BELOW_A_LIMIT, 3 + 3 * abs(min(limits))))
        if any(math.isfinite(verdicts[index].low) for index in trace.goals):
            bottom = min(bottom, max(judged.min(initial=np.inf) - 1, bottom - 2 * _DECIBELS_BELOW_A_LIMIT))
        shown = _near_the_goals(trace, verdicts)
        highest = max(*limits, *(np.nanmax(curve[shown], initial=-np.inf) for curve in trace.curves.values()))
        panel.set_ylim(bottom, highest + 0.06 * (highest - bottom))
    elif trace.name.startswith(("Stability", "Rollett")):
        panel.set_ylim(max(bottom, -1), min(top, 3 * max(1, *limits)))
    elif trace.name.startswith("VSWR"):
        near = 1 + 4 * (max(limits) - 1)
        if judged.max(initial=0) > 2 * near:
            panel.set_yscale("log")
            panel.yaxis.set_major_formatter("{x:g}")
            panel.yaxis.set_minor_formatter(lambda y, _place: f"{y:g}" * (f"{y:g}"[0] in "25"))
        panel.set_ylim(1, min(top, max(near, 2 * judged.max(initial=0) - 1)))
