"""What has been drawn on one set of axes, so that a later plot adds to it in the same units."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from netsim.errors import ParameterError
from netsim.formatting import hertz
from netsim.plots.canvas import literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D
    from matplotlib.text import Text
    from skrf import Network

_MOST_LINES = 12


class AxisUnits(NamedTuple):
    hertz: float
    frequency_label: str
    size: float
    """Of the unit of the values, in SI units."""
    symbol: str


class Reading(NamedTuple):
    """The values of a network's curves at a marker."""

    f: float
    source: str
    values: str


@dataclass
class Overlay:
    measured_in: str
    units: AxisUnits | None = None
    curves: list[tuple[Line2D, str, str]] = field(default_factory=list)
    """Each with the label of its network, and its own."""
    markers: list[float] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    networks: list[Network] = field(default_factory=list)
    caption: Text | None = None
    """Of a Smith chart: what its `networks` have in common."""

    @classmethod
    def on(cls, axes: Axes, measured_in: str) -> Overlay:
        overlay: Overlay | None = vars(axes).get("_netsim_overlay")
        if overlay is None or not any(line in axes.lines for line, _, _ in overlay.curves):
            overlay = vars(axes)["_netsim_overlay"] = cls(measured_in)
        if overlay.measured_in != measured_in:
            raise ParameterError(
                "these axes already show a quantity in another unit", "Give it others, such as ax.twinx()."
            )
        return overlay

    def marker_number(self, f: float) -> int:
        if f not in self.markers:
            self.markers.append(f)
        return self.markers.index(f) + 1

    @property
    def _has_several_sources(self) -> bool:
        return len({source for _, source, _ in self.curves}) > 1

    def label_curves(self) -> None:
        seen, several = Counter[str](), self._has_several_sources
        for line, source, title in self.curves:
            label = f"{literal(source)}: {title}" if several else title
            seen[label] += 1
            line.set_label(label if seen[label] == 1 else f"{label} ({seen[label]})")

    def list_readings(self, axes: Axes) -> None:
        """Above the axes, where they cover no curve."""
        lines = []
        for f, source, values in sorted(self.readings, key=lambda reading: self.marker_number(reading.f)):
            whose = f", {literal(source)}" if self._has_several_sources else ""
            lines.append(f"{self.marker_number(f)}: {hertz(f)}{whose}:  {values}")
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = ["…"]
        if lines:
            axes.set_title("\n".join(lines), loc="left", fontsize=8)
