"""The choices that a user makes for a match: checked, and completed by their defaults."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from netsim import units
from netsim.analysis.waves.slotted import in_wavelengths
from netsim.design.matching.loads import impedance_of
from netsim.design.matching.media import Builder
from netsim.design.matching.synthesis import KINDS, Design, Synthesis, distinct
from netsim.errors import ParameterError, did_you_mean
from netsim.formatting import format_ohms

MOST_SECTIONS = 12
_MATCHED = 1e-10


class MatchChoices(NamedTuple):
    level: float
    """The return loss that counts as in band, in dB."""
    sections: int
    ripple: float | None
    spacing: float

    @property
    def allowed(self) -> float:
        return float(10 ** (-self.level / 20))

    def designs(self, load: complex, source: complex, z0: float, f: float) -> tuple[list[Design], list[str]]:
        """Every classical network between the two, and notes on them."""
        if abs(load - source.conjugate()) < _MATCHED * abs(load + source):
            return [Design("none", ())], ["The load is already matched, and needs no network."]
        synthesis = Synthesis(load, source, z0, f)
        designs = [*synthesis.l_sections(), *synthesis.single_stubs(), *synthesis.double_stubs(self.spacing)]
        transformers = synthesis.transformers(self.sections, self.ripple, self.allowed)
        designs += sorted(transformers, key=lambda design: KINDS.index(design.kind))
        return distinct(designs), synthesis.notes


def checked_return_loss(given: float | str) -> float:
    level = abs(units.real_value(given, units.DECIBELS, "the return loss"))
    if not 0.1 <= level <= 120:
        raise ParameterError("the return loss must be from 0.1 to 120 dB", "10 or 20 dB is usual.")
    return level


def checked_choices(
    level: float, sections: int, ripple: float | str | None, spacing: float | str
) -> MatchChoices:
    if not isinstance(sections, int | np.integer) or not 2 <= sections <= MOST_SECTIONS:
        raise ParameterError(
            f"a stepped transformer has 2 to {MOST_SECTIONS} sections, not {sections!r}",
            "The one of a single section is always listed.",
        )
    height = None if ripple is None else units.real_value(ripple, units.NUMBER, "the ripple")
    if height is not None and not 1e-6 <= height < 1:
        raise ParameterError(
            "the ripple must be from 1e-6 to below 1", "It is the largest |Γ|, such as 0.05."
        )
    apart = in_wavelengths(spacing, None)
    if apart <= 0 or abs(math.sin(math.tau * apart)) < 1e-3:
        raise ParameterError(
            f"two stubs cannot work {apart:g} wavelengths apart",
            "At a multiple of λ/2 they act as one. Use 1/8 or 3/8.",
        )
    return MatchChoices(level, sections, height, apart)


def impedances(
    source: complex | str | None, z0: float | str | None, usual: float, builder: Builder
) -> tuple[complex, float, bool]:
    """Of the source and of the lines; and whether the source is the builder's guide. `usual` is the port's own."""
    ohms = None if z0 is None else units.real_value(z0, units.RESISTANCE, "z0")
    if ohms is not None and ohms <= 0:
        raise ParameterError("z0 must be above 0 Ω", "It is the impedance of the lines and stubs.")
    if builder.own and builder.cutoff and source is None and ohms is None:
        # A guide is matched to its own impedance, not to the conjugate.
        return builder.own.z0.conjugate(), builder.own.z0.real, True
    feed = complex(ohms or usual) if source is None else impedance_of(source, "the source")
    if not (cmath.isfinite(feed) and feed.real > 0):
        raise ParameterError(
            f"a source of {format_ohms(feed)} has no finite available power, so there is no match to it",
            "Give the source a resistance above 0.",
        )
    if ohms:
        return feed, ohms, False
    if builder.own:
        return feed, builder.own.z0.real, False
    return feed, usual if feed.imag else feed.real, False


class _Listed(Protocol):
    @property
    def number(self) -> int: ...
    @property
    def kind(self) -> str: ...


ListedSolution = TypeVar("ListedSolution", bound=_Listed)


def named_solutions(solutions: Sequence[ListedSolution], choose: int | str) -> list[ListedSolution]:
    """Those of this number or kind. A load that needs no network leaves no choice."""
    name = str(choose).strip().lower().replace("-", "_")
    among = [s for s in solutions if name in (str(s.number), s.kind)]
    among = among or [s for s in solutions if s.kind == "none"]
    if not among:
        kinds = did_you_mean(name, {s.kind for s in solutions})
        raise ParameterError(f"there is no solution '{choose}'", f"They are 1 to {len(solutions)}. {kinds}")
    return among
