"""The colour, dashes and legend of each curve of one or more networks."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from netsim.plots.canvas import literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LISTED = 24
_COLOURS = 10
_SHAPES = "osv^<>x+"
_SYMBOLS = {"mu": "μ", "mu_prime": "μ′", "beta_d": "βd", "alpha_d": "αd"}


def _dashes(number: int) -> Any:
    """No two numbers have the same pattern: after the usual ones, a dash and ever more dots."""
    usual = "-", "--", ":"
    return usual[number] if number < len(usual) else (0, (6, 1.5, *(1, 1.5) * (number - 2)))


def dashes_over(curve: Any, beneath: Sequence[Any], near: float) -> dict[str, Any]:
    """A curve that would hide others for a good part of its length gets gaps, through which they show."""
    if len(beneath) >= _COLOURS:
        return {}
    hidden = sum(np.mean(abs(curve - other) < near) > 0.25 for other in beneath)
    if hidden <= 1:
        return {"linestyle": (0, (4, 4))} if hidden else {}
    return {"linestyle": (1.5 * hidden, (1.2, 6.8))}  # Dots, in the gaps of those dashes.


def colours_taken(axes: Axes) -> int:
    """How far the curves on these axes have gone through the cycle of colours."""
    from matplotlib.colors import same_color

    used = [k for k in range(_COLOURS) if any(same_color(x.get_color(), f"C{k}") for x in axes.lines)]
    return max(used, default=-1) + 1


def _shortened(labels: list[str]) -> list[str]:
    """A step's label has ten digits, as in w=1.333333333mm. Four do, if they tell all apart."""
    short = [re.sub(r"(?<==)-?\d+\.\d{5,}", lambda x: f"{float(x[0]):.4g}", label) for label in labels]
    return short if len(set(short)) == len(labels) else labels


class CurveStyles:
    """Keeps a curve's look the same in every panel. The first `taken` colours belong to earlier curves."""

    def __init__(self, labels: list[str], port_names: Mapping[str, str], taken: int = 0) -> None:
        from matplotlib import colormaps

        self._port_names, self._taken = port_names, taken
        self.overlaid = len(labels) > 1
        self._looks: dict[str, dict[str, Any]] = {}
        for i, label in enumerate(labels):
            if len(labels) <= _COLOURS:
                self._looks[label] = {"color": f"C{(taken + i) % _COLOURS}"}
            else:  # Neighbouring shades are hard to tell apart, so each has a few symbols as well.
                self._looks[label] = {
                    "color": colormaps["viridis"](0.9 * i / (len(labels) - 1)),
                    "marker": _SHAPES[i % len(_SHAPES)],
                    "markersize": 4,
                    "markevery": (0.25 * i / len(labels), 0.25),
                }
        self._entries: dict[str, int] = {}

    def of(self, label: str, name: str, place: int) -> dict[str, Any]:
        number = self._entries.setdefault(name, len(self._entries)) if name.startswith("S") else place
        if self.overlaid:
            return {**self._looks[label], "linestyle": _dashes(number), "linewidth": 1.3}
        turn, colour = divmod(number + self._taken, _COLOURS)
        return {"color": f"C{colour}", "linestyle": _dashes(turn), "linewidth": 1.6}

    def title(self, name: str) -> str:
        return _SYMBOLS.get(name) or literal(name)

    def full_title(self, name: str) -> str:
        return self.title(name) + literal(self._port_names.get(name, ""))

    def name_curves(self, axes: Axes, names: Sequence[str] | None, below: bool = False) -> None:
        """A legend of all that is labelled; or of the dashes of these `names`, and the goals."""
        from matplotlib.lines import Line2D

        handles, labels = axes.get_legend_handles_labels()
        named = dict(zip(labels, handles, strict=True))
        goal = {"goal": named.pop("goal")} if "goal" in named else {}
        if names is not None:
            first = next(iter(self._looks))
            named = {
                self.full_title(name): Line2D([], [], color="0.25", ls=self.of(first, name, i)["linestyle"])
                for i, name in enumerate(names)
            }
        named = dict(list(named.items())[:_LISTED]) | goal
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "ncols": -(-len(named) // 9)}
        if below:
            across = 5 if max(map(len, named)) < 8 else 2
            place = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.03), "ncols": across}
        if axes.get_figure(root=True).get_layout_engine() is None:  # type: ignore[union-attr]
            place = {"loc": "best", "frameon": True}  # Nothing would make room beside the axes.
        axes.legend(named.values(), named, fontsize=8, **{"frameon": False, **place})

    def add_legend(self, figure: Figure) -> None:
        from matplotlib.lines import Line2D

        step = -(-len(self._looks) // _LISTED)
        shown = _shortened(list(self._looks))[::step]
        handles = [Line2D([], [], **look) for look in self._looks.values()][::step]
        for handle in handles:
            handle.set_markevery(None)
        inches = figure.bbox.width / figure.dpi
        across = max(1, min(len(shown), int(inches * 11 / (8 + max(map(len, shown))))))
        figure.legend(
            handles, map(literal, shown), loc="outside upper center", ncols=across, fontsize=9, frameon=False
        )
