"""The line calculator: a medium's values at one frequency."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from netsim import units
from netsim.analysis.calculator import values as line_values
from netsim.analysis.calculator.buses import bus_result
from netsim.analysis.calculator.pair_synthesis import solve_for_two
from netsim.analysis.calculator.pairs import mode_waves, pair_values, read_coupling
from netsim.analysis.calculator.results import BusResult, LineResult, PairResult
from netsim.analysis.calculator.synthesis import TARGETS, real_parameter, solve_for, with_value
from netsim.analysis.calculator.values import LineCurve
from netsim.constants import C0
from netsim.errors import ParameterError, SolverError, warn
from netsim.frequencies import as_frequencies
from netsim.media.base import Medium, MediumDraft


def line(
    kind: str | Medium,
    /,
    *,
    at: float | str,
    solve: str | Sequence[str] | None = None,
    angle: float | str | None = None,
    length: float | str | None = None,
    vary: Mapping[str, Sequence[float | str]] | None = None,
    **values: Any,
) -> LineResult | BusResult:
    """Calculates the impedance, speed and loss of a medium, or the dimension that gives an impedance.

    Args:
        kind: The name of a kind of medium, a `Medium`, or "NETLIST:PART" for the medium of that part.
        at: The frequency, in Hz or as text.
        solve: The name of a parameter to find, so that the one target in `values` is met. For a pair of
            conductors it may be two names, as in "w,s", with two targets.
        angle: An electrical angle in degrees, whose length is wanted.
        length: A length in metres, whose electrical angle is wanted.
        vary: One parameter, or "f", with a range in its SI unit to add a curve over: `{"w": (low, high)}`.
        values: The medium's parameters, as for `netsim.medium`. With `solve`, also the target: `z0` in ohms,
            `eps_eff`, or `cutoff` in Hz. A pair also takes `z_even`, `z_odd`, `z_diff` and `z_common` in ohms,
            and `coupling` as a share of the voltage or as text such as "20dB".

    Returns:
        The values at that frequency, in SI units and degrees. For a symmetric pair they include both modes;
        for any other number of conductors they are matrices and a list of modes.

    Example:
        >>> air_line = netsim.line("coax", d_outer="7mm", at="1GHz", solve="d_inner", z0=50, angle=90)
        >>> round(air_line.solved["d_inner"], 5), round(air_line.length_m, 4)
        (0.00304, 0.0749)
    """
    f = one_frequency(at)
    draft = draft_of(kind)
    targets = {
        key: values.pop(key) for key in list(values) if key.lower() in TARGETS and not draft.model.lookup(key)
    }
    draft = MediumDraft(draft.model, {**draft.values, **draft.model.read(values)})
    varied = _range(draft, vary) if vary else None
    draft = _middle(draft, varied)
    solved = _solve(draft, f, solve, targets)
    medium = draft.complete(**draft.model.read(solved))
    if bus := medium.bus():
        if varied:
            raise ParameterError("a bus has no one curve to draw", "Leave out vary, or sweep a coupled_line.")
        return bus_result(medium, bus, f, solved, length, angle)
    if not medium.is_pair:
        return _one_mode(medium, f, solved, length, angle, varied)
    if medium.fields()["mode"] is None:
        medium = MediumDraft.of(medium).complete(mode="even")
    result = _one_mode(medium, f, solved, length, angle, varied)
    even, odd = mode_waves(medium, np.array([f]))
    return PairResult(
        **vars(result),
        **vars(pair_values(medium, f)),
        eps_even=float(even.eps_eff[0]),
        eps_odd=float(odd.eps_eff[0]),
        alpha_even=float(even.alpha_db_per_m[0]) + 0.0,
        alpha_odd=float(odd.alpha_db_per_m[0]) + 0.0,
    )


def _one_mode(
    medium: Medium,
    f: float,
    solved: Mapping[str, float],
    length: float | str | None,
    angle: float | str | None,
    varied: tuple[str, float, float] | None,
) -> LineResult:
    wave = medium.at(f)
    z0, eps_eff, beta = complex(wave.z0[0]), float(wave.eps_eff[0]), float(wave.gamma[0].imag)
    conductor, dielectric, other = (float(part[0]) for part in line_values.split_loss(medium, wave))
    inductance, capacitance = line_values.reactive_constants(medium, wave)
    cutoff = _cutoff(medium)
    length_m, angle_deg = line_values.length_and_angle(cutoff or 0.0, f, beta, length, angle)
    return LineResult(
        medium=medium,
        at_hz=f,
        z0_re=z0.real + 0.0,
        z0_im=z0.imag + 0.0,
        eps_eff=eps_eff,
        wavelength_m=2 * math.pi / beta if beta else math.inf,
        phase_velocity=C0 / math.sqrt(eps_eff) if eps_eff else math.inf,
        group_velocity=None if f < (cutoff or 0) else line_values.group_velocity(medium, wave),
        alpha_db_per_m=float(wave.alpha_db_per_m[0]) + 0.0,
        conductor_db_per_m=conductor,
        dielectric_db_per_m=dielectric,
        other_db_per_m=other + 0.0,
        r_per_m=float(wave.series[0].real) + 0.0,
        l_per_m=inductance,
        g_per_m=float(wave.shunt[0].real) + 0.0,
        c_per_m=capacitance,
        cutoff_hz=cutoff,
        single_mode_band_hz=None if medium.costly else medium.single_mode_band(),
        error=None if wave.error is None else float(wave.error[0]),
        solved=solved,
        length_m=length_m,
        angle_deg=angle_deg,
        curve=_curve(medium, f, *varied) if varied else None,
    )


def draft_of(kind: str | Medium) -> MediumDraft:
    """A kind's name, a medium, or `NETLIST:PART` for the medium of that part."""
    if not isinstance(kind, str) or ":" not in kind:
        return MediumDraft.of(kind)
    from netsim.elements.building import Varying
    from netsim.netlist.loading import load

    path, _, name = kind.rpartition(":")
    part = load(path)[name]
    if isinstance(part.element, Varying):
        raise ParameterError(f"the values of {part.name} depend on f", "Give its kind and values instead.")
    medium = getattr(part.element, "medium", None)
    if not isinstance(medium, Medium | MediumDraft):
        raise ParameterError(f"{part.name} has no medium", "Name a line, stub or port that has medium=.")
    return MediumDraft.of(medium)


def one_frequency(at: float | str) -> float:
    return float(as_frequencies(units.real_value(at, units.FREQUENCY, "at"))[0])


def _range(draft: MediumDraft, vary: Mapping[str, Sequence[float | str]]) -> tuple[str, float, float]:
    items = list(vary.items()) if isinstance(vary, Mapping) else []
    if len(items) != 1 or np.shape(items[0][1]) != (2,):
        raise ParameterError(
            "vary takes one name, with a low and a high value", 'As in {"w": ("1mm", "3mm")}.'
        )
    key, ends = items[0]
    name, dimension = "f", units.FREQUENCY
    if key.lower() != "f":
        name, param = real_parameter(draft.model, key, "vary")
        dimension = param.dimension
    low, high = (units.real_value(end, dimension, name) for end in ends)
    if low >= high:
        raise ParameterError(f"the range of {name} must rise", "Give the lower value first.")
    return name, low, high


def _middle(draft: MediumDraft, varied: tuple[str, float, float] | None) -> MediumDraft:
    """A varied parameter that has no value of its own takes the middle of its range."""
    if varied is None or varied[0] == "f" or draft.values.get(varied[0]) is not None:
        return draft
    name, low, high = varied
    return MediumDraft(draft.model, {**draft.values, **draft.model.read({name: (low + high) / 2})})


def _solve(
    draft: MediumDraft, f: float, solve: str | Sequence[str] | None, targets: dict[str, Any]
) -> dict[str, float]:
    targets = {key.lower(): value for key, value in targets.items() if value is not None}
    if not solve:
        if targets:
            raise ParameterError(
                f"{next(iter(targets))} is a result of {draft.model.kind}, not one of its parameters",
                "To aim for it, name the parameter to solve for, as in --solve w.",
            )
        return {}
    keys = (solve if isinstance(solve, str) else ",".join(solve)).replace(",", " ").split()
    names = list(dict.fromkeys(real_parameter(draft.model, key, "solve for")[0] for key in keys))
    wanted = {target: _target_value(target, value) for target, value in targets.items()}
    if len(names) == 2:
        return solve_for_two(draft, names, f, wanted)
    if len(names) != 1:
        raise ParameterError(f"{len(names)} parameters cannot be solved for", "Name one, or two of a pair.")
    if len(wanted) != 1:
        open_targets = ", ".join(target for target in TARGETS if not draft.model.lookup(target))
        raise ParameterError(
            f"solving for {names[0]} takes exactly one target",
            f"Give one of: {open_targets}. For two targets of a pair, name two parameters, as in --solve w,s.",
        )
    ((target, value),) = wanted.items()
    return {names[0]: solve_for(draft, names[0], f, target, value)}


def _target_value(target: str, given: float | str) -> float:
    value = read_coupling(given) if target == "coupling" else units.real_value(given, TARGETS[target], target)
    if value <= 0:
        raise ParameterError(f"the wanted {target} must be above zero", "Check its sign.")
    return value


def _cutoff(medium: Medium) -> float | None:
    """The field solver may have the mode at one frequency and still lose it on the way down."""
    try:
        return medium.cutoff
    except SolverError as error:
        warn(f"the cutoff was not found: {error.message}")
        return None


def _curve(medium: Medium, f: float, name: str, low: float, high: float) -> LineCurve:
    x, at = line_values.spread(low, high, medium.costly), np.array([f])
    if name == "f":
        result = line_values.curve(name, units.FREQUENCY, line_values.waves_over(medium, as_frequencies(x)))
        warnings = medium.validity_warnings(result.x)
    else:
        draft = MediumDraft.of(medium)
        found = line_values.waves_along(
            x, lambda value: with_value(draft, name, value).wave(at), f"Varying {name}"
        )
        result = line_values.curve(name, medium.params()[name].dimension, found)
        warnings = [
            warning
            for end in result.x[[0, -1]]
            for warning in with_value(draft, name, float(end)).validity_warnings(at)
        ]
    known = medium.validity_warnings(at)
    for warning in dict.fromkeys(warnings):
        if warning not in known:
            warn(f"{medium.kind}, within the range of {name}: {warning}")
    return result
