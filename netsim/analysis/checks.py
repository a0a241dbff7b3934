"""Reciprocity, losslessness, passivity and causality."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from netsim import units
from netsim.analysis.fullwave.choice import with_fullwave
from netsim.analysis.inputs import Source, open_source
from netsim.circuit import Circuit
from netsim.constants import ComplexArray, FloatArray
from netsim.errors import NetsimError, ParameterError, collect_warnings, warn
from netsim.formatting import hertz
from netsim.network.entries import entry_names, roughness, unmeasured
from netsim.network.passivity import largest_gain
from netsim.network.references import Reference, checked, renormalize_s
from netsim.solver.sweep import sweep
from netsim.summary import Summarised, Summary, Table

if TYPE_CHECKING:
    from skrf import Network

    from netsim.analysis.quality import Causality, Quality

SIMULATED: tuple[float, ...] = (1e-6, 1e-6, 1e-6)
# Good calibrated measurements of passive boards reach |S21 − S12| = 0.045 and a singular value of 1.008.
MEASURED = (0.05, 0.05, 0.02)
_CAUSAL_SIMULATED, _CAUSAL_MEASURED = 0.002, 0.02
_CAUSAL_POINTS = 600
_BLOCK_ENTRIES = 1 << 16
_SAMPLE_POINTS = 2000


@dataclass(frozen=True)
class CheckResult:
    """Whether one property holds at all frequencies."""

    ok: bool
    worst: float
    """The largest deviation."""
    at_hz: float
    tol: float


@dataclass(frozen=True)
class Checks(Summarised):
    """The properties that each frequency shows by itself."""

    reciprocal: CheckResult
    """The largest entry of |S − Sᵀ|."""
    lossless: CheckResult
    """The largest entry of |SᴴS − I|."""
    passive: CheckResult
    """By how much the largest singular value of S exceeds 1."""

    def _rows(self) -> list[list[str]]:
        rows = []
        for name in ("reciprocal", "lossless", "passive"):
            verdict = getattr(self, name)
            place = f" at {hertz(verdict.at_hz)}" if verdict.worst else ""
            detail = f"worst deviation {verdict.worst:.2g}{place} (tolerance {verdict.tol:g})"
            rows.append([name, "yes" if verdict.ok else "no", detail])
        return rows

    def _summary(self) -> Summary:
        yield Table(self._rows())


@dataclass(frozen=True)
class CheckReport(Checks):
    """What `netsim.check` finds."""

    causal: Causality
    quality: Quality

    def _summary(self) -> Summary:
        yield Table([*self._rows(), _causal_row(self.causal)])
        figures = (f"{name} {x.percent:.2f}% ({x.grade})" for name, x in vars(self.quality).items() if x)
        yield f"IEEE 370 quality: {', '.join(figures)}"


def check(
    source: Source,
    tol: float | None = None,
    *,
    params: Mapping[str, Any] | None = None,
    dialect: str | None = None,
    fullwave: bool = False,
) -> CheckReport:
    """Checks whether a network is reciprocal, lossless, passive and causal.

    Args:
        source: The path of a netlist or a Touchstone file, a `Circuit` or an `skrf.Network`.
        tol: The largest deviation that passes, as a plain number. By default 1e-6, or more for data that
            looks rounded or measured. For causality it is an rms: by default 0.002 or 0.02, and at least 1e-4.
        params: Other values for the netlist's `.param`s, by name: SI numbers (degrees for an angle) or text.
        dialect: "native", "spice" or "qucs", for a netlist whose language is not recognised by itself.
        fullwave: Whether to solve each piece of microstrip as a whole, by the full-wave solver.

    Returns:
        For each property, whether it holds, and its worst deviation; and the quality figures of IEEE 370.

    Example:
        >>> checks = netsim.check("netlists/wilkinson.net")  # its resistor takes power
        >>> checks.reciprocal.ok, checks.lossless.ok, checks.passive.ok
        (True, False, True)
    """
    from netsim.analysis.quality import causality, quality  # Late, since a sweep needs only `verdicts`.

    if tol is not None:
        tol = units.real_value(tol, units.NUMBER, "tol")
        if tol < 0:
            raise ParameterError("tol cannot be negative")
    opened = with_fullwave(open_source(source, params, dialect, needs_sweep=True), fullwave)
    if isinstance(opened, Circuit):
        network, usual = sweep(opened), SIMULATED
    else:
        network, usual = opened, _tolerances_for(opened.s[:_SAMPLE_POINTS])
    if usual is MEASURED and (missing := entry_names(unmeasured(network.s), network)):
        warn(f"{', '.join(missing)} seem not to have been measured, so the checks say little")
    checks = verdicts(network, usual if tol is None else (tol, tol, tol))
    if tol is None:
        tol = _CAUSAL_MEASURED if usual is MEASURED else max(_CAUSAL_SIMULATED, usual[0])
    dense = _unevenly_swept(opened, network) if isinstance(opened, Circuit) else network
    causal = causality(dense.f, _against_resistances(dense), tol)
    return CheckReport(**vars(checks), causal=causal, quality=quality(_against_resistances(network)))


def _unevenly_swept(circuit: Circuit, network: Network) -> Network:
    """On an even grid, a long delay can look like a negative one."""
    own = np.unique(network.f)
    if len(own) == 1:
        return checked(network)
    places = (1 - np.cos(np.linspace(0, np.pi, _CAUSAL_POINTS))) / 2 * (len(own) - 1)
    # The first sweep gave the warnings, and serves where the circuit is defined only at its own points.
    with collect_warnings(), suppress(NetsimError):
        return sweep(circuit, np.interp(places, np.arange(len(own)), own))
    return checked(network)


def _against_resistances(network: Network) -> ComplexArray:
    """A reactive reference would make S look acausal."""
    own = Reference.of(network)
    return renormalize_s(network.s, own, own.plain())


def verdicts(network: Network, tolerances: tuple[float, ...]) -> Checks:
    own = Reference.of(network)
    step = max(1, _BLOCK_ENTRIES // network.nports**2)
    blocks = [slice(start, start + step) for start in range(0, len(network.f), step)]
    # Only power waves carry |a|² − |b|², which is what the three tests rest on.
    wanted = own if own.s_def == "power" else own.plain()
    found = np.hstack([_deviations(renormalize_s(network.s[b], own.at(b), wanted.at(b))) for b in blocks])
    worst = found.argmax(axis=1)
    return Checks(
        *(
            CheckResult(bool(row[at] <= tol), max(float(row[at]), 0.0), float(network.f[at]), tol)
            for row, at, tol in zip(found, worst, tolerances, strict=True)
        )
    )


def _deviations(s: ComplexArray) -> FloatArray:
    power = s.conj().mT @ s
    asymmetry, leak = (abs(x).max(axis=(1, 2)) for x in (s - s.mT, power - np.eye(s.shape[1])))
    return np.array([asymmetry, leak, largest_gain(s, power) - 1])


def _tolerances_for(s: ComplexArray) -> tuple[float, ...]:
    rounding = _rounding(s)
    if _looks_measured(s, rounding):
        return MEASURED
    return tuple(max(tol, 4 * s.shape[1] * rounding) for tol in SIMULATED)


def _rounding(s: ComplexArray) -> float:
    """The error of a file that was written with three to seven decimals, in any of its forms; else 0."""
    large = s[abs(s) > 0.1]
    for decimals in range(3, 8):
        for written in (large.real, abs(large), 20 * np.log10(abs(large))):
            shifted = written * 10.0**decimals
            # A few round values, as in an ideal attenuator, are exact rather than rounded.
            if len(np.unique(shifted.round())) > 8 and (abs(shifted - shifted.round()) < 1e-5).all():
                return 0.5 * 10.0**-decimals
    return 0.0


def _looks_measured(s: ComplexArray, rounding: float) -> bool:
    """An instrument leaves noise on every entry, and never gives quite the same S21 as S12."""
    floor = max(3e-6, 2 * rounding)
    asymmetry = abs(s - s.mT).max(axis=(1, 2))
    is_slight = 3 * floor < np.median(asymmetry) < MEASURED[0]
    scatters = asymmetry.std() > 0.1 * asymmetry.mean()
    if len(s) > 4 and is_slight and scatters:
        return True
    fourth, sixth, grows = roughness(s)
    noise = sixth / 30
    is_noisy = grows & (noise > floor) & (noise < 0.02)
    varies = fourth > 1e-12
    return bool(varies.any() and is_noisy[varies].all())


def _causal_row(causal: Causality) -> list[str]:
    if causal.ok is None or causal.at_hz is None:
        return ["causal", "unknown", causal.reason]
    detail = f"rms {causal.worst:.2g} from a causal model, most at {hertz(causal.at_hz)}"
    return ["causal", "yes" if causal.ok else "no", f"{detail} (tolerance {causal.tol:g})"]
