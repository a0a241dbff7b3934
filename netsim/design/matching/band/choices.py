"""The choices that a user makes for a match over a band: checked, and completed by their defaults."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from netsim import units
from netsim.design.demands import LEAST_FEATURE, band_edges, positive, refuse_unless
from netsim.design.search.preferred_values import series_name
from netsim.design.search.trials import whole_number
from netsim.errors import ParameterError

_PARTS, MOST_PARTS = 3, 6
_WIDEST = 1000


class BandChoices(NamedTuple):
    band: tuple[float, float]
    parts: int
    lines: bool
    series: str | None
    q_inductor: float | None
    q_capacitor: float | None
    min_width: float
    return_loss: float | None
    """The demand in dB, if there is one."""

    def is_met(self, return_loss_db: float) -> bool:
        return self.return_loss is None or return_loss_db >= self.return_loss


def checked_band_choices(
    band: Sequence[float | str],
    parts: int | None,
    lines: bool,
    series: str | None,
    q_inductor: float | None,
    q_capacitor: float | None,
    min_width: float | str | None,
    return_loss: float | None,
) -> BandChoices:
    low, high = band_edges(band)
    if high > _WIDEST * low:
        raise ParameterError(f"the band's edges may be at most {_WIDEST} to 1 apart", "Raise the lower one.")
    lumped = {"series": series, "q_inductor": q_inductor, "q_capacitor": q_capacitor}
    refuse_unless(not lines, "inductors and capacitors, not for lines or a medium", **lumped)
    q_inductor, q_capacitor = (
        None if q is None else positive(q, units.NUMBER, "Q") for q in (q_inductor, q_capacitor)
    )
    return BandChoices(
        (low, high),
        whole_number(_PARTS if parts is None else parts, "the number of parts", 1, MOST_PARTS),
        lines,
        None if series is None else series_name(series),
        q_inductor,
        q_capacitor,
        positive(min_width, units.LENGTH, "the least width", LEAST_FEATURE),
        return_loss,
    )
