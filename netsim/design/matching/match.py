"""The public call for matching, which hands over to the design that is asked for."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, Literal, overload

from netsim import units
from netsim.analysis.calculator.line import one_frequency
from netsim.analysis.inputs import Source
from netsim.design.demands import refuse_unless
from netsim.design.fullwave_check import check_fullwave
from netsim.design.matching.band.choices import checked_band_choices
from netsim.design.matching.band.design import match_band
from netsim.design.matching.band.results import BandMatching
from netsim.design.matching.choices import checked_choices, checked_return_loss
from netsim.design.matching.copper import has_copper, solved_device, solved_load
from netsim.design.matching.loads import open_load
from netsim.design.matching.media import Builder, draft_of
from netsim.design.matching.one_port import match_load
from netsim.design.matching.results import Matching, TwoPortMatching
from netsim.design.matching.terminations import Aim
from netsim.design.matching.two_port import match_two_port, open_two_port
from netsim.errors import ParameterError
from netsim.files import PathLike, refuse_overwriting
from netsim.media.base import Medium

_USUAL_DB = 20.0


@overload
def match(load: Source, at: float | str, *, both: Literal[True], **options: Any) -> TwoPortMatching: ...
@overload
def match(
    load: Source, at: float | str, *, least_noise: Literal[True], **options: Any
) -> TwoPortMatching: ...
@overload
def match(load: Source, at: float | str, *, gain: float | str, **options: Any) -> TwoPortMatching: ...
@overload
def match(load: complex | Source, at: float | str, **options: Any) -> Matching: ...
@overload
def match(load: complex | Source, *, band: Sequence[float | str], **options: Any) -> BandMatching: ...
def match(  # type: ignore[misc]
    load: complex | Source,
    at: float | str | None = None,
    *,
    band: Sequence[float | str] | None = None,
    parts: int | None = None,
    lines: bool = False,
    series: str | None = None,
    q_inductor: float | None = None,
    q_capacitor: float | None = None,
    min_width: float | str | None = None,
    source: complex | str | None = None,
    z0: float | str | None = None,
    medium: str | Medium | None = None,
    solve: str | None = None,
    return_loss: float | str | None = None,
    sections: int = 3,
    ripple: float | str | None = None,
    spacing: float | str = 0.125,
    choose: int | str | None = None,
    output: PathLike | None = None,
    port: int = 1,
    params: Mapping[str, Any] | None = None,
    dialect: str | None = None,
    both: bool = False,
    least_noise: bool = False,
    gain: float | str | None = None,
    fullwave: bool = False,
) -> Matching | TwoPortMatching | BandMatching:
    """Designs networks that match a load: the classical ones at one frequency, or the best ladders over a band.

    Args:
        load: An impedance in ohms, the path of a netlist or a Touchstone file, a `Circuit` or a `Network`.
        at: The design frequency, in Hz or as text.
        band: Instead of `at`, the lowest and the highest frequency to match.
        parts: For a band, the most pieces that a ladder has, from 1 to 6. By default 3.
        lines: For a band, makes ladders of lines and stubs instead of inductors and capacitors, as `medium` does.
        series: For a band, the standard values to search: "E3" to "E192".
        q_inductor: For a band, the Q of the inductors.
        q_capacitor: For a band, the Q of the capacitors.
        min_width: For a band, the narrowest strip or gap in `medium`, in m or as text. By default 0.1 mm.
        source: The source's impedance in ohms, which gets a conjugate match. By default `z0`, else the load's
            own reference, else 50.
        z0: The impedance of lines and stubs in ohms. By default the medium's, else a real source's.
            For a band it is searched unless given.
        medium: Gives the lines real dimensions: a `Medium`, or text such as "microstrip er=4.4 h=1.6mm".
        solve: The dimension of `medium` that sets the impedance, if it is not the usual one.
        return_loss: What counts as in band, in dB; by default 20. For a band, a demand that sets `ok`.
        sections: How many a stepped transformer has, from 2 to 12.
        ripple: The Chebyshev transformer's largest |Γ|. By default just within `return_loss`.
        spacing: Between the two stubs of a double stub, in wavelengths.
        choose: A solution's number, or a kind such as "single_stub". By default the widest or the best.
        output: A file to write the chosen solution's netlist to.
        port: The port of `load` to match, from 1.
        params: Other values for the netlist's `.param`s, by name: SI numbers (degrees for an angle) or text.
        dialect: "native", "spice" or "qucs", for a netlist whose language is not recognised by itself.
        both: Designs both sides of a two-port, by default for the simultaneous conjugate match.
        least_noise: Designs both sides for the least noise figure.
        gain: Designs both sides for this transducer gain in dB, inside the stable region.
        fullwave: Solves the microstrip of a netlist by the full-wave solver, and checks a microstrip match with it.

    Returns:
        All the solutions, and the chosen one: a `Matching`, a `BandMatching`, or for both sides a `TwoPortMatching`.

    Example:
        >>> (transformer,) = netsim.match(200, "1GHz", choose="quarter_wave").chosen.pieces
        >>> print(round(transformer.z0, 6), round(transformer.wavelengths, 6))  # sqrt(50 * 200)
        100.0 0.25
    """
    level = None if return_loss is None else checked_return_loss(return_loss)
    is_two_port = both or least_noise or gain is not None
    if (at is None) == (band is None):
        raise ParameterError(
            "a match needs either a frequency or a band", "Give --at 2.44GHz, or --band 2.4GHz 2.48GHz."
        )
    refuse_unless(medium is not None, "a match in a medium", min_width=min_width)
    if band is None:
        lumped = {"series": series, "q_inductor": q_inductor, "q_capacitor": q_capacitor}
        refuse_unless(False, "a band", parts=parts, lines=lines or None, min_width=min_width, **lumped)
        f = one_frequency(at or 0)
        if not f:
            raise ParameterError("reactances and lines match nothing at 0 Hz", "Give a frequency above 0.")
        choices, edges = checked_choices(level or _USUAL_DB, sections, ripple, spacing), (f, f)
    else:
        if is_two_port:
            raise ParameterError(
                "both sides of a two-port are matched at one frequency", "Give --at, or match one --port."
            )
        refuse_unless(False, "a match at one frequency", ripple=ripple)
        is_lines = lines or medium is not None
        wanted = checked_band_choices(
            band, parts, is_lines, series, q_inductor, q_capacitor, min_width, level
        )
        f, edges = sum(wanted.band) / 2, wanted.band

    result: Matching | TwoPortMatching | BandMatching
    if is_two_port:
        if port != 1:
            raise ParameterError("a match of both sides has no port to choose", "Port 1 is the input.")
        aim = Aim(least_noise, None if gain is None else units.real_value(gain, units.DECIBELS, "the gain"))
        device = open_two_port(load, f, params, dialect)
        refuse_overwriting(output, *device.files)
        builder = Builder(None if medium is None else draft_of(medium, device.circuit), solve, f)
        if fullwave:
            device = solved_device(device, builder)
        result = match_two_port(device, aim, builder, choices, source, z0, choose, output)
    else:
        target = open_load(load, f, port, params, dialect)
        refuse_overwriting(output, *target.files)
        builder = Builder(None if medium is None else draft_of(medium, target.circuit), solve, f)
        if fullwave:
            target = solved_load(target, builder, edges)
        if band is None:
            result = match_load(target, builder, choices, source, z0, choose, output)
        else:
            result = match_band(target, builder, wanted, source, z0, choose, output)
    if not (fullwave and has_copper(result.chosen.circuit)):
        return result
    check = check_fullwave(result.chosen.circuit, [edges])
    if isinstance(result, BandMatching) and result.ok and not wanted.is_met(check.return_loss_db):
        note = (
            f"By full wave it MISSES the return loss of {level:g} dB. netsim optimize --fullwave retunes it."
        )
        result = dataclasses.replace(result, ok=False, notes=(*result.notes, note))
    return dataclasses.replace(result, fullwave=check)
