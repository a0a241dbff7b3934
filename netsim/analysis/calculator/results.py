"""What the calculator finds for a line, a pair or a bus."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from netsim import units
from netsim.analysis.calculator import values as line_values
from netsim.analysis.calculator.pairs import PairValues
from netsim.analysis.calculator.synthesis import as_written
from netsim.analysis.calculator.values import LineCurve
from netsim.constants import C0, ComplexArray, FloatArray
from netsim.formatting import format_band, format_quantity
from netsim.media.base import Medium
from netsim.summary import Summarised, Summary, Table


@dataclass(frozen=True, eq=False)
class LineResult(Summarised):
    """In SI units, and degrees. A value that has no meaning for the case is None."""

    medium: Medium
    at_hz: float
    z0_re: float
    z0_im: float
    eps_eff: float
    wavelength_m: float
    phase_velocity: float
    group_velocity: float | None
    alpha_db_per_m: float
    conductor_db_per_m: float
    dielectric_db_per_m: float
    other_db_per_m: float
    """What remains with perfect materials: leakage, or the decay below cutoff."""
    r_per_m: float
    l_per_m: float | None
    g_per_m: float
    c_per_m: float | None
    cutoff_hz: float | None
    single_mode_band_hz: tuple[float, float] | None
    """Also None where it takes the field solver many solves to find; `netsim.modes` has it."""
    error: float | None
    """The field solver's estimate of the relative error in z0 and eps_eff."""
    solved: Mapping[str, float]
    length_m: float | None
    angle_deg: float | None
    curve: LineCurve | None

    @property
    def params(self) -> dict[str, Any]:
        """The medium's values that are set, as `netsim.medium` takes them."""
        return params_of(self.medium)

    def frequency_curve(self) -> LineCurve:
        """Up to twice this frequency, from a tenth of it or from just above cutoff."""
        cutoff = self.cutoff_hz or 0.0
        high = 2 * max(self.at_hz, cutoff) or 1e9
        low = high / 20 if self.at_hz < cutoff else max(high / 20, min(1.02 * cutoff, self.at_hz))
        f = line_values.spread(low, high, self.medium.costly)
        return line_values.curve("f", units.FREQUENCY, line_values.waves_over(self.medium, f))

    def _summary(self) -> Summary:
        yield Table(_rows(self))
        if self.curve:
            yield ""
            yield _curve_table(self.curve)


@dataclass(frozen=True, eq=False)
class PairResult(LineResult, PairValues):
    """For a symmetric pair. What a `LineResult` has is that of the medium's `mode`, which is even unless given."""

    eps_even: float
    eps_odd: float
    alpha_even: float
    """In dB/m."""
    alpha_odd: float


@dataclass(frozen=True, eq=False)
class BusMode:
    """One of the waves that a line of several conductors carries."""

    eps_eff: float
    phase_velocity: float
    alpha_db_per_m: float
    voltages: ComplexArray
    """On each conductor, with a largest of 1. Any mixture of equally fast modes is a mode too."""


@dataclass(frozen=True, eq=False)
class BusResult(PairValues, Summarised):
    """What `netsim.line` gives for unequal conductors or more than two. A matrix has a row for each conductor."""

    medium: Medium
    at_hz: float
    r_per_m: FloatArray
    l_per_m: FloatArray
    g_per_m: FloatArray
    c_per_m: FloatArray
    """In Maxwell's form, as is G."""
    z0_re: FloatArray
    """With `z0_im`, the characteristic impedance matrix."""
    z0_im: FloatArray
    modes: tuple[BusMode, ...]
    """The slowest first."""
    error: float | None
    solved: Mapping[str, float]
    length_m: float | None
    angle_deg: float | None
    """The mean of the modes' angles."""

    def _summary(self) -> Summary:
        facts = _parameter_rows(self, list(self.solved)) + _pair_rows(self)
        if self.error is not None:
            facts.append(("estimated error", f"{100 * self.error:.2g}%"))
        if self.length_m is not None:
            facts.append(("length", f"{_format(self.length_m, units.LENGTH)} ({self.angle_deg:.6g}°)"))
        if facts:
            yield Table(facts)
            yield ""
        numbers = [str(n + 1) for n in range(len(self.modes))]
        for title, matrix in (
            ("R, Ω/m", self.r_per_m),
            ("L, nH/m", self.l_per_m * 1e9),
            ("G, mS/m", self.g_per_m * 1e3),
            ("C, pF/m", self.c_per_m * 1e12),
            ("z0, Ω", self.z0_re),
        ):
            if matrix.any():
                rows = [(n, *(f"{x: .6g}" for x in row)) for n, row in zip(numbers, matrix, strict=True)]
                yield Table(rows, (title, *(f" {n}" for n in numbers)))
                yield ""
        rows = [
            (
                n,
                f"{mode.eps_eff:.6g}",
                f"{1e9 / mode.phase_velocity:.6g}",
                f"{round(mode.alpha_db_per_m, 9):.4g}",
                *(f"{round(v, 3) + 0.0: .3f}" for v in mode.voltages.real),
            )
            for n, mode in zip(numbers, self.modes, strict=True)
        ]
        yield Table(rows, ("mode", "eps_eff", "ns/m", "dB/m", *(f" V{n}" for n in numbers)))


def params_of(medium: Medium) -> dict[str, Any]:
    declared = ((medium.lookup(name), value) for name, value in medium.fields().items())
    return {found[0]: as_written(found[1], value) for found, value in declared if found and value is not None}


def _format(value: float | None, dimension: units.Dimension | None = None, per: str = "") -> str:
    if value is None:
        return "undefined"
    return "infinite" if math.isinf(value) else format_quantity(value, dimension) + per


def _impedance(real: float, imaginary: float) -> str:
    if math.isinf(real) or abs(imaginary) <= 1e-12 * real:
        return _format(real, per=" Ω")
    return f"{real:.6g} {'-' if imaginary < 0 else '+'} j{abs(imaginary):.6g} Ω"


def _parameter_rows(result: LineResult | BusResult, names: list[str]) -> list[tuple[str, str]]:
    values, declared = params_of(result.medium), map(result.medium.lookup, dict.fromkeys(names))
    return [(name, _format(values[name].real, param.dimension)) for name, param in filter(None, declared)]


def _pair_rows(pair: PairValues) -> list[tuple[str, str]]:
    if pair.coupling is None:
        return []
    rows = [
        (name, _format(getattr(pair, name), per=" Ω")) for name in ("z_even", "z_odd", "z_diff", "z_common")
    ]
    return [*rows, ("coupling", f"{pair.coupling:.6g} ({pair.coupling_db:.4g} dB)")]


def _rows(result: LineResult) -> list[tuple[str, str]]:
    def speed(value: float | None) -> str:
        return f"{value:.6g} m/s ({value / C0:.4g} c)" if value and math.isfinite(value) else _format(value)

    shown = [*result.solved, *([result.curve.name] if result.curve and result.curve.name != "f" else [])]
    rows = _parameter_rows(result, shown)
    if isinstance(result, PairResult):
        rows += _pair_rows(result)
        rows += [(name, _format(getattr(result, name))) for name in ("eps_even", "eps_odd")]
        rows += [
            (name, _format(getattr(result, name), units.DB_PER_METRE)) for name in ("alpha_even", "alpha_odd")
        ]
        rows.append(("", ""))
    if "mode" in result.params:
        rows.append(("mode", result.params["mode"]))
    rows += [("z0", _impedance(result.z0_re, result.z0_im)), ("eps_eff", _format(result.eps_eff))]
    if result.error is not None:
        rows.append(("estimated error", f"{100 * result.error:.2g}%"))
    if result.length_m is not None:
        loss = f"{result.length_m * result.alpha_db_per_m:.4g} dB"
        rows.append(("length", f"{_format(result.length_m, units.LENGTH)} ({result.angle_deg:.6g}°, {loss})"))
    rows += [
        ("guide wavelength", _format(result.wavelength_m, units.LENGTH)),
        ("phase velocity", speed(result.phase_velocity)),
        ("group velocity", speed(result.group_velocity)),
        ("attenuation", _format(result.alpha_db_per_m, units.DB_PER_METRE)),
        ("  conductor", _format(result.conductor_db_per_m, units.DB_PER_METRE)),
        ("  dielectric", _format(result.dielectric_db_per_m, units.DB_PER_METRE)),
    ]
    if result.other_db_per_m:
        cause = "  below cutoff" if result.at_hz < (result.cutoff_hz or 0) else "  other"
        rows.append((cause, _format(result.other_db_per_m, units.DB_PER_METRE)))
    rows += [
        ("R", _format(result.r_per_m, units.RESISTANCE, "/m")),
        ("L", _format(result.l_per_m, units.INDUCTANCE, "/m")),
        ("G", _format(result.g_per_m, units.CONDUCTANCE_PER_METRE)),
        ("C", _format(result.c_per_m, units.CAPACITANCE, "/m")),
        ("cutoff", "none" if result.cutoff_hz == 0 else _format(result.cutoff_hz, units.FREQUENCY)),
    ]
    if result.single_mode_band_hz:
        rows.append(("single-mode band", format_band(result.single_mode_band_hz)))
    elif result.medium.costly:
        rows.append(("single-mode band", "slow to find; netsim modes gives it"))
    return rows


def _curve_table(curve: LineCurve) -> Table:
    rows = [
        (_format(x, curve.dimension), _impedance(real, imaginary), _format(eps_eff), _format(alpha))
        for x, real, imaginary, eps_eff, alpha in zip(
            curve.x, curve.z0_re, curve.z0_im, curve.eps_eff, curve.alpha_db_per_m, strict=True
        )
    ]
    return Table(rows[:: max(1, len(rows) // 10)], (curve.name, "z0", "eps_eff", "dB/m"))
