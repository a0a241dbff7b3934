"""`design_filter`: reads the demands, and tries orders until they are met."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Sequence

import numpy as np

from netsim import units
from netsim.design.demands import LEAST_FEATURE, band_edges, positive, refuse_unless
from netsim.design.filters.boards import FilterBoard
from netsim.design.filters.fullwave import retuned_by_fullwave
from netsim.design.filters.lines import line_filter
from netsim.design.filters.lumped import LumpedParts, lumped
from netsim.design.filters.prototypes import Prototype
from netsim.design.filters.resonators import coupled_filter, iris_filter
from netsim.design.filters.result import FilterDesign, judged, passes
from netsim.design.filters.specification import (
    FORMS,
    HIGHEST_ORDER,
    KINDS,
    RESPONSES,
    FilterSpecification,
    check_combination,
    one_of,
)
from netsim.design.filters.template import FilterTemplate
from netsim.design.filters.tuning import FilterTuner
from netsim.design.fullwave_check import check_fullwave
from netsim.design.matching.media import draft_of
from netsim.design.search.preferred_values import series_name
from netsim.design.search.trials import quietly, whole_number
from netsim.errors import ParameterError
from netsim.files import PathLike, write_text
from netsim.formatting import hertz
from netsim.media.base import Medium
from netsim.solver.sweep import sweep

_RIPPLE_DB, _ELLIPTIC_DB = 0.1, 60.0
_FURTHER_ORDERS = 4
_MARGINS = ((1.0, 1.0), (0.7, 1.02), (0.5, 1.05), (0.7, 1.1), (0.3, 1.0), (0.35, 1.1))
"""Standard values are sought from designs with this share of the reflection, and this much more band."""


def design_filter(
    kind: str,
    *,
    band: Sequence[float | str] | None = None,
    cutoff: float | str | None = None,
    order: int | None = None,
    response: str = "chebyshev",
    ripple_db: float | str | None = None,
    return_loss_db: float | str | None = None,
    stop: float | str | Sequence[float | str] = (),
    attenuation_db: float | str | None = None,
    form: str = "lumped",
    medium: str | Medium | None = None,
    z0: float | str | None = None,
    first: str | None = None,
    q_inductor: float | None = None,
    q_capacitor: float | None = None,
    series: str | None = None,
    min_width: float | str | None = None,
    min_gap: float | str | None = None,
    iris_thickness: float | str | None = None,
    output: PathLike | None = None,
    fullwave: bool = False,
) -> FilterDesign:
    """Designs a filter, and retunes its physical netlist until it meets the specification.

    Args:
        kind: "lowpass", "highpass", "bandpass" or "bandstop".
        band: For a band-pass or a band-stop, the two frequencies at which passing ends, in Hz or as text.
        cutoff: For a low-pass or a high-pass, that frequency.
        order: From 1 to 15. By default the least that gives `attenuation_db` at `stop`.
        response: "butterworth", "chebyshev", "elliptic" or "bessel".
        ripple_db: The mismatch loss at the band's edge, in dB: by default 0.1, or 3.01 for a flat response.
        return_loss_db: The least return loss in the pass band, in dB, instead of `ripple_db`.
        stop: One or more frequencies to reject, in Hz or as text.
        attenuation_db: The least attenuation there, in dB. Also an elliptic stop band's level, by default 60.
        form: "lumped", "stepped", "stubs", "edge_coupled", "hairpin" or "iris".
        medium: A `Medium`, or text such as "microstrip er=3.55 h=0.508mm". Without one, lines are ideal.
        z0: The ports' impedance in ohms, by default 50. An iris filter's is its guide's.
        first: "shunt" (the default) or "series": the first element of a lumped filter or a low-pass.
        q_inductor: The Q of lumped inductors.
        q_capacitor: The Q of lumped capacitors.
        series: Standard values for lumped parts, "E3" to "E192".
        min_width: The narrowest strip, in m or as text; by default 0.1 mm.
        min_gap: The narrowest gap or opening, likewise.
        iris_thickness: In m or as text; by default about a twenty-third of the guide's width.
        output: A file to write the netlist to, even if the specification is missed.
        fullwave: Whether to retune and judge a microstrip design by the full-wave solver, in a few solutions.

    Returns:
        The netlist, its circuit and its figures. If `ok` is false, `problems` says why.

    Example:
        >>> design = netsim.design_filter("lowpass", cutoff="1GHz", order=3, response="butterworth")
        >>> design.ok, round(design.params["l2"] * 1e9, 3)  # 2 * 50 ohm / ω, in nH
        (True, 15.915)
    """
    kind, response = one_of(kind, KINDS, "kind of filter"), one_of(response, RESPONSES, "response")
    form = one_of(form, tuple(FORMS), "form")
    check_combination(kind, response, form)
    refuse_unless(form == "lumped", "the form lumped", series=series, q_inductor=q_inductor)
    refuse_unless(form == "lumped", "the form lumped", q_capacitor=q_capacitor)
    refuse_unless(form != "lumped", "the forms other than lumped", medium=medium)
    refuse_unless(form == "lumped" or kind == "lowpass", "lumped filters and low-passes", first=first)
    refuse_unless(form == "iris", "the form iris", iris_thickness=iris_thickness)
    refuse_unless(form != "iris", "the forms other than iris", z0=z0, min_width=min_width)
    refuse_unless(medium is not None, "filters in a medium", min_width=min_width, min_gap=min_gap)
    if fullwave and (medium is None or draft_of(medium, None).model.kind != "microstrip"):
        raise ParameterError(
            "only a filter in microstrip has a full-wave solution",
            "Leave out --fullwave, or give a form of lines and a microstrip --medium.",
        )
    stops = [stop] if isinstance(stop, str | int | float) else list(() if stop is None else stop)
    spec = FilterSpecification(
        kind,
        response,
        form,
        _edges(kind, band, cutoff),
        _epsilon(response, ripple_db, return_loss_db),
        tuple(positive(f, units.FREQUENCY, "a stop frequency") for f in stops),
        positive(attenuation_db, units.DECIBELS, "the attenuation", _ELLIPTIC_DB),
        positive(z0, units.RESISTANCE, "z0", 50.0),
    )
    _check_stop_band(spec, order, attenuation_db is not None)
    first = one_of(first or "shunt", ("shunt", "series"), "first element")
    series = None if series is None else series_name(series)
    q = [None if x is None else positive(x, units.NUMBER, "Q") for x in (q_inductor, q_capacitor)]
    width = positive(min_width, units.LENGTH, "the least width", LEAST_FEATURE)
    gap = positive(min_gap, units.LENGTH, "the least gap", LEAST_FEATURE)
    thickness = None
    if iris_thickness is not None:
        thickness = units.real_value(iris_thickness, units.LENGTH, "the iris's thickness")

    def template_of(spec: FilterSpecification, prototype: Prototype) -> FilterTemplate:
        if form == "lumped":
            return lumped(spec, prototype, LumpedParts(first, *q))
        board = FilterBoard(spec, medium, width, gap)
        if form == "iris":
            return iris_filter(board, prototype, thickness)
        if form in ("stepped", "stubs"):
            return line_filter(board, prototype, first)
        return coupled_filter(board, prototype)

    with quietly():
        design = _of_least_order(spec, order, lambda order: _of_order(spec, order, template_of, series))
    if fullwave:
        prototype = spec.prototype(design.order)
        with quietly():
            template = template_of(spec, prototype)
        values = retuned_by_fullwave(spec, design, template)
        with quietly():
            design = judged(spec, prototype, template, values, fullwave=True)
    else:
        sweep(design.circuit, np.unique(spec.pass_bands))  # The models' warnings about the pass band.
    if output is not None:
        write_text(output, design.netlist)
    if fullwave:
        check = check_fullwave(design.circuit, design.pass_bands, [f for f, _ in design.attenuation_db])
        return dataclasses.replace(design, fullwave=check)
    return design


def _of_least_order(
    spec: FilterSpecification, order: int | None, of_order: Callable[[int], FilterDesign]
) -> FilterDesign:
    """Lines and losses make a filter steeper or less steep than its prototype, so the real one decides."""
    if order is not None:
        return of_order(order)
    estimate = spec.least_order()
    lowest = estimate if spec.form == "lumped" else estimate - 1
    designs = []
    for candidate in (n for n in spec.orders() if lowest <= n <= estimate + _FURTHER_ORDERS):
        designs.append(of_order(candidate))
        if designs[-1].ok:
            break
        if candidate > estimate and not any(passes(design, spec) for design in designs[-2:]):
            break
    while designs[-1].ok and designs[-1].order == lowest > 1 and spec.form != "lumped":
        lowest -= 1
        designs.append(of_order(lowest))
    met = [design for design in designs if design.ok]
    if met:
        return met[-1]
    return max(designs, key=lambda design: (passes(design, spec), min(db for _, db in design.attenuation_db)))


def _of_order(
    spec: FilterSpecification,
    order: int,
    template_of: Callable[[FilterSpecification, Prototype], FilterTemplate],
    series: str | None,
) -> FilterDesign:
    prototype = spec.prototype(order)
    if not _is_positive(prototype):
        raise ParameterError(
            f"an elliptic ladder of order {order} with {spec.attenuation_db:g} dB needs a negative part",
            "Ask for more attenuation, more ripple or a lower order.",
        )
    if series is None:
        template = template_of(spec, prototype)
        return judged(spec, prototype, template, FilterTuner(spec, prototype, template).retuned())
    found = []
    for share, widening in _MARGINS:
        roomy = prototype
        if spec.response in ("chebyshev", "elliptic"):
            roomy = dataclasses.replace(spec, epsilon=spec.epsilon * share).prototype(order)
        if not _is_positive(roomy):
            continue
        g, traps = ([x / widening for x in values] for values in (roomy.g, roomy.traps))
        template = template_of(spec, Prototype(g, roomy.load, traps))
        found.append((*FilterTuner(spec, prototype, template).in_series(series, template.start), template))
        if found[-1][0] <= 0:
            break
    _, values, template = min(found, key=lambda entry: entry[0])
    return judged(spec, prototype, template, values)


def _is_positive(prototype: Prototype) -> bool:
    return all(value > 0 for value in (*prototype.g, *prototype.traps))


def _edges(kind: str, band: Sequence[float | str] | None, cutoff: float | str | None) -> tuple[float, ...]:
    if kind in ("lowpass", "highpass"):
        if cutoff is None or band is not None:
            raise ParameterError(f"a {kind} needs a cutoff, and no band", "Give it as in --cutoff 1GHz.")
        return (positive(cutoff, units.FREQUENCY, "the cutoff"),)
    if band is None or cutoff is not None or np.shape(band) != (2,):
        raise ParameterError(f"a {kind} needs a band, and no cutoff", "Give it as in --band 2.4GHz 2.5GHz.")
    return band_edges(band)


def _epsilon(response: str, ripple_db: float | str | None, return_loss_db: float | str | None) -> float:
    if ripple_db is not None and return_loss_db is not None:
        raise ParameterError("the ripple and the return loss fix each other", "Give only one of them.")
    if ripple_db is None and return_loss_db is None and response in ("butterworth", "bessel"):
        return 1.0
    what, given = ("the ripple", ripple_db) if return_loss_db is None else ("the return loss", return_loss_db)
    level = positive(given, units.DECIBELS, what, _RIPPLE_DB)
    if not 1e-6 <= level <= 60:
        raise ParameterError(f"{what} must lie between 1e-6 and 60 dB")
    ratio = math.sqrt(10 ** (level / 10) - 1)
    return ratio if return_loss_db is None else 1 / ratio


def _check_stop_band(spec: FilterSpecification, order: int | None, has_level: bool) -> None:
    example = "Give both, as in --stop 2GHz --attenuation 40dB."
    if order is None and not spec.stops:
        raise ParameterError(
            "a filter needs an order or a stop-band demand",
            "Give --order 5, or --stop 2GHz --attenuation 40dB.",
        )
    if spec.stops and not has_level:
        raise ParameterError("a stop frequency needs an attenuation", example)
    if has_level and not spec.stops and spec.response != "elliptic":
        raise ParameterError("an attenuation needs a stop frequency", example)
    if not 10 * math.log10(1 + spec.epsilon**2) < spec.attenuation_db <= 200:
        raise ParameterError("the attenuation must lie between the ripple and 200 dB")
    for f in spec.stops:
        if spec.omega(f) <= 1 + 1e-9 or (spec.kind == "highpass" and f > spec.edges[0]):
            raise ParameterError(f"the stop frequency {hertz(f)} lies where a {spec.kind} passes")
    if order is not None and whole_number(order, "the order", 1, HIGHEST_ORDER) not in spec.orders():
        raise ParameterError(
            "an elliptic response of even order cannot be built from inductors and capacitors alone",
            f"Use the order {order - 1} or {order + 1}.",
        )
