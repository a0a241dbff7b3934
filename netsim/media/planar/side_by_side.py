"""What coupled microstrip and coupled stripline share: a pair by formula, or numbered strips by the field solver."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from netsim import units
from netsim.constants import ComplexArray, FloatArray
from netsim.declarations import Param, number, word
from netsim.errors import ParameterError
from netsim.media.base import NumberedMedium
from netsim.media.bus import Bus
from netsim.media.planar.base import PlanarLine
from netsim.media.planar.strip_loss import ResistanceAndInductance, ground_impedance

_NUMBERED_KEY = re.compile(r"([ws])([1-9]\d?)")

# How deep the odd mode's return currents reach into a plane, in sizes of the pair: the geometries of
# strip_loss.py, with a skin depth of 1 to 10 times the distance to the plane.
# Made again by `python -m tools.fit_constants pair_loss`.
_ODD_RETURN = {"reach": 3.3}


@dataclass(frozen=True, kw_only=True)
class StripPair(PlanarLine, NumberedMedium):
    """Base of the lines made of strips side by side. For two equal ones, every value is that of one strip."""

    w: float = number(
        units.LENGTH, "width of each strip; or w1, w2, w3... for unequal strips or more", above=0
    )
    s: float = number(units.LENGTH, "gap between the strips; or s1 after the first strip, s2...", above=0)
    mode: str = word("mode: the strips in phase or in opposition", "even", ("even", "odd"))

    @classmethod
    @functools.cache
    def numbered_param(cls, key: str) -> Param | None:
        found = _NUMBERED_KEY.fullmatch(key)
        if found is None:
            return None
        what = "width of" if found[1] == "w" else "gap after"
        return replace(cls.params()[found[1]], meaning=f"{what} strip {found[2]}")

    @classmethod
    def from_fields(cls, values: Mapping[str, Any]) -> Self:
        """`w` and `s` stand for the numbered keys that are not given, so they may be left out if all are."""
        numbered = [key for key in values if key not in cls.params()]
        if not numbered:
            return super().from_fields(values)
        count = _strip_count(numbered)
        for letter, last in (("w", count), ("s", count - 1)):
            missing = [f"{letter}{n}" for n in range(1, last + 1) if f"{letter}{n}" not in values]
            if missing and letter not in values:
                raise ParameterError(
                    f"{cls.kind} is missing a value for {', '.join(missing)}",
                    f"The keys count {count} strips. Give each width and gap, or {letter}= for the rest.",
                )
        return super().from_fields({"w": values.get("w1"), "s": values.get("s1"), **values})

    @property
    def widths(self) -> list[float]:
        """From the first conductor to the last."""
        given = dict(self.numbered)
        return [given.get(f"w{n + 1}", self.w) for n in range(_strip_count(list(given)))]

    @property
    def gaps(self) -> list[float]:
        given = dict(self.numbered)
        return [given.get(f"s{n}", self.s) for n in range(1, len(self.widths))]

    @property
    def is_pair(self) -> bool:
        return not self.numbered

    def bus(self) -> Bus | None:
        if self.is_pair:
            return None
        from netsim.media.solved.bus import BusSolution
        from netsim.media.solved.planar import planar_model

        return BusSolution(planar_model(self))

    @property
    def _field_keys(self) -> list[str]:
        return [*super()._field_keys, *(key for key, _ in self.numbered)]

    @property
    def _span(self) -> float:
        return sum(self.widths) + sum(self.gaps)

    def mode_names(self, f: float) -> list[str]:
        return super().mode_names(f) or ["even", "odd"]

    def _ground(
        self, f: FloatArray, depth: ComplexArray, plane: float, side: float
    ) -> ResistanceAndInductance:
        if self.mode == "even":
            return ground_impedance(f, plane * depth, strips=2)
        # Opposite return currents cancel as they spread, so they reach no deeper than the pair's own size.
        reach = _ODD_RETURN["reach"] * np.hypot(self.w + self.s, self._plane_distance)
        return ground_impedance(f, plane * depth / (1 + depth / reach))


def _strip_count(keys: list[str]) -> int:
    """A gap has a strip after it."""
    return max([2, *(int(key[1:]) + (key[0] == "s") for key in keys)])
