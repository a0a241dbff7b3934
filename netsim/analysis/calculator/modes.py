"""A guide's modes in order of cutoff."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from netsim import progress, units
from netsim.analysis.calculator import values as line_values
from netsim.analysis.calculator.line import draft_of, one_frequency
from netsim.analysis.calculator.values import LineCurve
from netsim.errors import NetsimError, ParameterError, SolverError, warn
from netsim.formatting import format_band, hertz
from netsim.media.base import Medium, MediumDraft, Wave
from netsim.media.mode_field import ModeField
from netsim.media.mode_names import MAX_LISTED
from netsim.summary import Summarised, Summary, Table

_USUAL_COUNT = 10
_USUAL_FREQUENCY = 1e9
_ONLY_MODE = "dominant"


@dataclass(frozen=True)
class Mode:
    """One mode of a guide."""

    name: str
    cutoff_hz: float
    degenerate_with: tuple[str, ...]
    """The modes that have the same propagation constant in the lossless guide."""
    eps_eff: float | None
    """This and the loss are at the list's frequency; None without one, or where the mode is not guided."""
    alpha_db_per_m: float | None
    error: float | None


@dataclass(frozen=True, eq=False)
class ModeList(Summarised):
    """The modes of a guide in order of cutoff, from `netsim.modes`."""

    medium: Medium
    at_hz: float | None
    modes: tuple[Mode, ...]
    single_mode_band_hz: tuple[float, float] | None

    @property
    def _top(self) -> float:
        band = [f for f in self.single_mode_band_hz or () if math.isfinite(f)]
        highest = max(*band, self.medium.cutoff, *(mode.cutoff_hz for mode in self.modes))
        if self.at_hz and self.at_hz > self.modes[-1].cutoff_hz:
            return self.at_hz
        return 1.3 * highest or _USUAL_FREQUENCY

    def dispersion(self) -> dict[str, LineCurve]:
        """Each mode from its cutoff up, to `at_hz` or to a little past the highest cutoff."""
        curves = {}
        with progress.task("Following modes", len(self.modes)) as advance:
            for mode in self.modes:
                medium = _in_mode(self.medium, mode.name)
                # Crowded towards cutoff, where the curve is steep.
                steps = np.linspace(0, 1, 9)[2:] if medium.costly else np.linspace(0.02, 1, 100) ** 2
                lowest = mode.cutoff_hz or self._top / 30
                f, waves, _ = line_values.waves_over(medium, lowest + (self._top - lowest) * steps)
                if waves:
                    curves[mode.name] = line_values.curve("f", units.FREQUENCY, (f, waves, None))
                advance(1)
        return curves

    def field(self) -> tuple[float, ModeField]:
        """A frequency, which is `at_hz` if the medium's own mode is guided there, and that mode's field."""
        choices = self.at_hz or 0, sum(self.single_mode_band_hz or ()) / 2, self._top
        f = next((f for f in choices if self.medium.cutoff < f < math.inf), 1.3 * self.medium.cutoff)
        return f, self.medium.field(f)

    def _summary(self) -> Summary:
        modes = self.modes
        columns = {
            "mode": [mode.name for mode in modes],
            "cutoff": [hertz(mode.cutoff_hz) if mode.cutoff_hz else "none" for mode in modes],
        }
        if self.at_hz is not None:
            columns["eps_eff"] = [
                "not guided" if mode.eps_eff is None else f"{mode.eps_eff:.7g}" for mode in modes
            ]
            columns["dB/m"] = [
                "" if mode.alpha_db_per_m is None else f"{mode.alpha_db_per_m:.5g}" for mode in modes
            ]
        columns["error"] = ["" if mode.error is None else f"{100 * mode.error:.2g}%" for mode in modes]
        columns["degenerate with"] = [", ".join(mode.degenerate_with) for mode in modes]
        columns = {title: cells for title, cells in columns.items() if any(cells)}
        yield Table(list(zip(*columns.values(), strict=True)), list(columns))
        if self.single_mode_band_hz:
            yield f"\nSingle-mode band: {format_band(self.single_mode_band_hz)}"


def modes(
    kind: str | Medium, /, *, at: float | str | None = None, count: int | None = None, **values: Any
) -> ModeList:
    """Lists a guide's modes in order of cutoff.

    Args:
        kind: The name of a kind of medium, a `Medium`, or "NETLIST:PART" for the medium of that part.
        at: A frequency, in Hz or as text, to list the guided modes at. A field-solved medium needs it.
        count: How many of the lowest modes to list, up to 250. With neither this nor `at`, 10.
        values: The medium's parameters, as for `netsim.medium`.

    Returns:
        The modes with their cutoffs in Hz, and the band in which only one is guided.

    Example:
        >>> listed = netsim.modes("rectangular_guide", size="WR90", at="15GHz")
        >>> [(mode.name, round(mode.cutoff_hz / 1e9, 2)) for mode in listed.modes]
        [('TE10', 6.56), ('TE20', 13.11), ('TE01', 14.75)]
    """
    draft = draft_of(kind)
    medium = draft.complete(**draft.model.read(values))
    f = None if at is None else one_frequency(at)
    if count is not None and not (isinstance(count, int | np.integer) and 1 <= count <= MAX_LISTED // 2):
        raise ParameterError(f"count must be a whole number from 1 to {MAX_LISTED // 2}, not {count!r}")
    bus = medium.bus()
    if bus is not None and bus.conductors > 1:
        raise ParameterError(
            f"the {bus.conductors} modes of this {medium.kind} have no names and no cutoffs",
            "netsim line lists them, with their speeds and voltages.",
        )
    if f is None and medium.costly:
        raise ParameterError(
            f"the field solver needs a frequency to find the modes of this {medium.kind} at",
            "Add one, as in --at 10GHz.",
        )
    names = medium.mode_names(f) if f is not None and (count is None or medium.costly) else []
    wanted = count or (_USUAL_COUNT if f is None else len(names) or 1)
    if not names and medium.lookup("mode") and not medium.costly:
        names = _lowest(medium, wanted)
    media = {name: _in_mode(medium, name) for name in names or [getattr(medium, "mode", None) or _ONLY_MODE]}
    cutoffs = _cutoffs(media)
    # Rounded, so that equal cutoffs keep the medium's own order.
    order = sorted(cutoffs, key=lambda name: float(f"{cutoffs[name]:.9e}"))
    listed = []
    with progress.task("Listing modes", len(order[:wanted])) as advance:
        for name in order[:wanted]:
            equal = (
                other for other in order if other != name and math.isclose(cutoffs[other], cutoffs[name])
            )
            twins = tuple(other for other in equal if _degenerate(media[name], media[other], f))
            wave = _guided(media[name], f)
            eps_eff = alpha = error = None
            if wave is not None:
                eps_eff = float(wave.eps_eff[0]) + 0.0
                alpha = float(wave.alpha_db_per_m[0]) + 0.0
                error = None if wave.error is None else float(wave.error[0])
            listed.append(Mode(name, cutoffs[name], twins, eps_eff, alpha, error))
            advance(1)
    return ModeList(medium, f, tuple(listed), medium.single_mode_band())


def _cutoffs(media: dict[str, Medium]) -> dict[str, float]:
    """One mode that defeats the field solver need not cost the others."""
    cutoffs = {}
    with progress.task("Finding cutoffs", len(media)) as advance:
        for name, medium in media.items():
            try:
                cutoffs[name] = medium.cutoff
            except SolverError as error:
                if not cutoffs:
                    raise
                warn(f"{name} is left out, because its cutoff was not found: {error.message}")
            advance(1)
    return cutoffs


def _lowest(medium: Medium, count: int) -> list[str]:
    """At least `count` modes, if the kind has that many."""
    low, high = medium.single_mode_band() or (0.0, 0.0)
    f = (high if math.isfinite(high) else low) or medium.cutoff or _USUAL_FREQUENCY
    names, idle = medium.mode_names(f), 0
    while len(names) < count and idle < 12:
        f *= 1.25
        more = medium.mode_names(f)
        names, idle = more, 0 if len(more) > len(names) else idle + 1
    return names


def _in_mode(medium: Medium, name: str) -> Medium:
    """Leaves out any setting that only the medium's own mode can take."""
    if name == _ONLY_MODE:
        return medium
    draft, changes = MediumDraft.of(medium), {"mode": name}
    for key in ("impedance", "leakage"):
        if key in medium.params() and name != draft.values["mode"]:
            changes[key] = medium.params()[key].default
    return draft.complete(**changes)


def _guided(medium: Medium, f: float | None) -> Wave | None:
    if f is None or f < medium.cutoff:
        return None
    try:
        return medium.wave(np.array([f]))
    except NetsimError:
        if medium.cutoff:  # Loss can unbind a mode that is barely above it.
            return None
        raise


def _degenerate(one: Medium, other: Medium, f: float | None) -> bool:
    """Of two modes with the same cutoff. That alone is not enough: a slab's TE1 and TM1 part above it."""
    band = one.single_mode_band() if not one.cutoff and not one.costly else None
    test = f if one.costly else 1.5 * one.cutoff or (band[1] if band and math.isfinite(band[1]) else f)
    at = np.array([test or _USUAL_FREQUENCY])
    first, second = ((m if m.costly else line_values.lossless(m)).wave(at) for m in (one, other))
    tolerance = sum(1e-12 if wave.error is None else float(wave.error[0]) for wave in (first, second))
    return math.isclose(first.eps_eff[0], second.eps_eff[0], rel_tol=tolerance)
