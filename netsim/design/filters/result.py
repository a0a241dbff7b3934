"""A tuned filter's netlist, and the verdict on that very text."""

from __future__ import annotations

import math
import textwrap
from dataclasses import dataclass, field

import numpy as np

from netsim import units
from netsim.analysis.fullwave.choice import with_fullwave
from netsim.circuit import Circuit
from netsim.constants import FloatArray
from netsim.design.filters.prototypes import Prototype
from netsim.design.filters.specification import FilterSpecification
from netsim.design.filters.template import FilterTemplate, FilterValues
from netsim.design.filters.tuning import SKIRT, scattering, skirt_level
from netsim.design.fullwave_check import FullWaveCheck
from netsim.formatting import format_quantity, hertz
from netsim.netlist.loading import loads
from netsim.summary import Summarised, Summary

_SLACK_DB = 0.1
"""By which the return loss may miss the demand, since the peaks are tuned to lie on it."""
_HEAVY_LOSS_DB = 3.0
_TOLERANCES = {units.LENGTH: "10um", units.RESISTANCE: "1%", units.INDUCTANCE: "2%", units.CAPACITANCE: "2%"}
_BY_FULL_WAVE = (
    "Tuned and judged by the full-wave solver. Without --fullwave, the netlist gives other figures."
)
_NARROWEST = {"bandpass": 0.4, "bandstop": 0.4}
"""Below this bandwidth, stubs need extreme impedances."""


@dataclass(frozen=True, eq=False)
class FilterDesign(Summarised):
    """What `netsim.design_filter` made. The figures are those of the netlist as it is written."""

    ok: bool
    """Whether it meets the specification."""
    kind: str
    response: str
    form: str
    order: int
    pass_bands: list[tuple[float, float]]
    """In Hz."""
    return_loss_db: float
    """The worst in the pass bands."""
    insertion_loss_db: tuple[float, float]
    """The least and the most in the pass bands."""
    attenuation_db: list[tuple[float, float]]
    """Each stop frequency in Hz, with the attenuation there."""
    params: dict[str, float]
    """The tuned values, in SI units."""
    problems: list[str]
    """What is missed, what stands in the way and what would help."""
    notes: list[str]
    netlist: str = field(repr=False)
    circuit: Circuit = field(repr=False)
    fullwave: FullWaveCheck | None = None
    """None unless it was asked for."""

    def _summary(self) -> Summary:
        bands = " and ".join(f"{hertz(low)} to {hertz(high)}" for low, high in self.pass_bands)
        least, most = self.insertion_loss_db
        yield (
            f"{self.response.capitalize()} {self.kind} of order {self.order}, {self.form}: "
            f"{'meets' if self.ok else 'MISSES'} the specification"
        )
        yield (
            f"  From {bands}: return loss {self.return_loss_db:.2f} dB, "
            f"insertion loss {least:.2f} to {most:.2f} dB"
        )
        yield from (f"  At {hertz(f, 4)}: attenuation {db:.1f} dB" for f, db in self.attenuation_db)
        yield from (f"  {line}" for line in (*self.notes, *self.problems))
        if self.fullwave:
            yield ""
            yield from self.fullwave._summary()


def passes(design: FilterDesign, spec: FilterSpecification) -> bool:
    return design.return_loss_db >= spec.return_loss_db - _SLACK_DB


def judged(
    spec: FilterSpecification,
    prototype: Prototype,
    template: FilterTemplate,
    values: FilterValues,
    fullwave: bool = False,
) -> FilterDesign:
    body = [*template.params(values), *template.media, "", *template.body]
    circuit = with_fullwave(loads("\n".join(body), dialect="native"), fullwave)
    values = {name: float(circuit.params[name]) for name in values}

    spread = (1 - np.cos(np.linspace(0, math.pi, 40 * prototype.order + 201))) / 2
    f = np.concatenate([low + (high - low) * spread for low, high in spec.pass_bands])
    stops = np.array(spec.stops or spec.skirts(min(prototype.omega_at(10 * max(spec.epsilon, 1)), 4)))
    skirts, swept = spec.skirts(SKIRT), _swept(spec, stops)
    # All in one sweep. The full-wave solver's mesh depends on its range, so that is the netlist's.
    s = scattering(circuit, {}, np.concatenate([f, stops, skirts, swept if fullwave else []]))
    levels = -20 * np.log10(abs(s[:, :, 0].T) + 1e-300)
    (reflected, lost), (_, rejected), on_skirts, _ = np.split(
        levels, np.cumsum([len(f), len(stops), len(skirts)]), axis=1
    )
    attenuation = [(float(stop), float(db)) for stop, db in zip(stops, rejected, strict=True)]

    problems = []
    if reflected.min() < spec.return_loss_db - _SLACK_DB:
        problems.append(
            f"The return loss is {reflected.min():.2f} dB at {hertz(f[reflected.argmin()], 4)}, "
            f"where {spec.return_loss_db:.2f} dB is asked for."
        )
    for skirt, (back, through) in zip(skirts, on_skirts.T, strict=True):
        if through - back < 20 * math.log10(skirt_level(spec, prototype)):
            problems.append(
                f"The skirt is too shallow for this order: {through:.1f} dB at {hertz(skirt, 4)}."
            )
    if problems:
        problems += _obstacles(spec, template, values)
    weak = [(stop, db) for stop, db in attenuation if spec.stops and db < spec.attenuation_db - 1e-3]
    for stop, db in weak:
        problems.append(
            f"The attenuation is {db:.1f} dB at {hertz(stop, 4)}, where {spec.attenuation_db:g} dB is asked for."
        )
    if weak:
        problems.append(_steeper(spec))

    notes = [_BY_FULL_WAVE] if fullwave else list(template.notes)
    if lost.min() > _HEAVY_LOSS_DB:
        notes.append(
            f"The pass band loses at least {lost.min():.1f} dB. Less lossy materials, a wider band or a lower "
            "order would help."
        )

    goals = []
    for low, high in spec.pass_bands:
        band = f"from {_spelled(low)} to {_spelled(high)}"
        goals.append(f".goal S11 below {_SLACK_DB - spec.return_loss_db:.4f}dB {band}")
        goals.append(f".goal S21 above -{lost.max() + 0.3:.1f}dB {band}")
    for stop, db in attenuation:
        limit = spec.attenuation_db - 1e-3 if spec.stops else 0.9 * min(db, 60)
        goals.append(f".goal S21 below -{limit:.{5 if spec.stops else 3}g}dB at {_spelled(stop)}")
    tolerances = [
        f".tolerance {name} uniform {_TOLERANCES[template.knobs[name].dimension]}" for name in values
    ]
    heading = [_title(spec, prototype.order), *notes, *problems]
    text = [
        *(f"# {line}" for paragraph in heading for line in textwrap.wrap(paragraph, 108)),
        f"# To tune it again: netsim optimize FILE --vary {','.join(values)}{' --fullwave' * fullwave}",
        f".sweep {_spelled(swept[0])} {_spelled(swept[1])} 601",
        "",
        *body,
        "",
        "# S11 is the demand. Limits on S21 that were not asked for are what the design gives, with a margin.",
        *goals,
        "",
        "# For netsim yield. Put in those of your own process.",
        *tolerances,
    ]
    netlist = "\n".join(text) + "\n"
    return FilterDesign(
        ok=not problems,
        kind=spec.kind,
        response=spec.response,
        form=spec.form,
        order=prototype.order,
        pass_bands=spec.pass_bands,
        return_loss_db=float(reflected.min()),
        insertion_loss_db=(max(0.0, float(lost.min())), float(lost.max())),
        attenuation_db=attenuation,
        params=values,
        problems=problems,
        notes=notes,
        netlist=netlist,
        circuit=with_fullwave(loads(netlist, dialect="native"), fullwave),
    )


def _spelled(f: float) -> str:
    return format_quantity(f, units.FREQUENCY, 10, "")


def _title(spec: FilterSpecification, order: int) -> str:
    edges = " to ".join(hertz(f) for f in spec.edges)
    loss = 10 * math.log10(1 + spec.epsilon**2)
    return (
        f"{spec.response.capitalize()} {spec.kind} of order {order}, {spec.form}, {edges}: "
        f"{spec.return_loss_db:.4g} dB of return loss, which is {loss:.3g} dB of mismatch."
    )


def _swept(spec: FilterSpecification, stops: FloatArray) -> tuple[float, float]:
    low, high = spec.span
    if spec.kind == "bandpass":
        low, high = max(low / 10, low - 1.5 * (high - low)), high + 1.5 * (high - low)
    elif spec.kind == "lowpass":
        low, high = low / 100, 3 * high
    else:
        low, high = low / 100, spec.pass_bands[-1][1]
    return min(low, stops.min()), max(high, stops.max())


def _obstacles(spec: FilterSpecification, template: FilterTemplate, values: FilterValues) -> list[str]:
    bound: dict[str, list[str]] = {}
    for name, knob in template.knobs.items():
        if knob.at_low and values[name] < 1.02 * knob.low:
            bound.setdefault(knob.at_low, []).append(name)
        if knob.at_high and values[name] > knob.high / 1.02:
            bound.setdefault(knob.at_high, []).append(name)
    found = [f"{', '.join(names)} {'are' if names[1:] else 'is'} {why}." for why, names in bound.items()]
    if spec.form == "stubs" and spec.bandwidth < _NARROWEST.get(spec.kind, 0):
        other = "edge_coupled" if spec.kind == "bandpass" else "lumped"
        found.append(f"So narrow a band needs extreme stubs. A wider one or the form {other} would help.")
    if spec.form == "lumped":
        return ["The parts stand in the way. A finer series, a higher Q or more ripple would help."]
    return found or [
        "No dimension is at a limit, but tuning found no solution. More ripple, another order, "
        "a thinner substrate or another form may help."
    ]


def _steeper(spec: FilterSpecification) -> str:
    advice = "A higher order, more ripple or a stop frequency further from the band would help."
    if spec.response == "bessel":
        advice = "Near its band, a Bessel response gets no steeper with the order."
    if spec.response in ("bessel", "butterworth"):
        advice += " A Chebyshev response is steeper."
    if spec.form != "lumped":
        advice += " Lines pass again at higher frequencies, whatever the order."
    return advice
