"""A two-port's circles of stability, gain and noise on the Smith chart, at one frequency."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from netsim import units
from netsim.analysis.calculator.line import one_frequency
from netsim.analysis.fullwave.choice import with_fullwave
from netsim.analysis.inputs import Source, open_source
from netsim.analysis.noise.circuits import known_noise
from netsim.analysis.noise.data import circuit_of_data
from netsim.analysis.two_port import TwoPortS
from netsim.circuit import Circuit
from netsim.constants import ComplexArray
from netsim.errors import ParameterError
from netsim.formatting import format_polar, hertz
from netsim.network.noise import ChainNoise, noise_figure
from netsim.network.references import Reference
from netsim.solver.sweep import sweep
from netsim.summary import Summarised, Summary, Table

Levels = float | str | Iterable[float | str]
_NOISE_STEPS = 0.1, 0.25, 0.5, 1.0


@dataclass(frozen=True)
class Circle:
    """In the plane of a reflection coefficient."""

    centre: complex
    radius: float
    level_db: float | None = None
    """The gain or the noise figure along it."""
    stable: Literal["inside", "outside"] | None = None
    """Of a stability circle, the side on which the other port reflects less than it gets."""


@dataclass(frozen=True, eq=False)
class Circles(Summarised):
    """What `netsim.circles` finds. What does not exist, or needs noise data that is lacking, is None."""

    name: str
    at_hz: float
    z0: tuple[float, float]
    """What the reflections of the source and of the load refer to, in ohms."""
    k: float
    mu: float
    mu_prime: float
    max_gain_db: float
    """The maximum available gain if μ > 1, else the maximum stable gain."""
    gamma_source: complex | None
    gamma_load: complex | None
    """Of the simultaneous conjugate match."""
    nfmin_db: float | None
    gamma_opt: complex | None
    rn: float | None
    source_stability: Circle | None
    load_stability: Circle | None
    """None without feedback."""
    available_gain: tuple[Circle, ...]
    noise: tuple[Circle, ...]
    """These two are circles of sources."""
    operating_gain: tuple[Circle, ...]
    """Circles of loads."""
    s: ComplexArray = field(repr=False)
    """Against `z0`."""

    def _summary(self) -> Summary:
        yield f"{self.name} at {hertz(self.at_hz)}: K {self.k:.4g}, μ {self.mu:.4g}, μ′ {self.mu_prime:.4g}"
        if self.gamma_source is not None and self.gamma_load is not None:
            ends = (
                f"a source of {format_polar(self.gamma_source)} and a load of {format_polar(self.gamma_load)}"
            )
            yield f"Unconditionally stable. The most gain is {self.max_gain_db:.2f} dB, with {ends}."
        else:
            yield f"No simultaneous conjugate match. The maximum stable gain is {self.max_gain_db:.2f} dB."
        if self.gamma_opt is None:
            yield "Its noise is not known here."
        else:
            yield f"NFmin {self.nfmin_db:.3f} dB, Γopt {format_polar(self.gamma_opt)}, Rn {self.rn:.4g} Ω."
        families = (
            ("source", "stability", [self.source_stability]),
            ("source", "available gain", self.available_gain),
            ("source", "noise figure", self.noise),
            ("load", "stability", [self.load_stability]),
            ("load", "operating gain", self.operating_gain),
        )
        rows = [
            [
                plane,
                name,
                f"stable {x.stable}" if x.stable else f"{x.level_db:.4g} dB",
                format_polar(x.centre),
                f"{x.radius:.3f}",
            ]
            for plane, name, family in families
            for x in family
            if x is not None
        ]
        yield ""
        yield Table(rows, ["plane", "circle", "", "centre", "radius"])


def two_port_at(circuit: Circuit, f: float) -> tuple[TwoPortS, list[float], ChainNoise | None]:
    """S against a resistance at each port, those resistances, and the noise if it is known."""
    network = sweep(circuit, f)
    s = TwoPortS(*(entry[0] for entry in TwoPortS.between(network, plain=True)))
    noise = known_noise(circuit, network.f)
    return s, Reference.of(network).plain().z0[0].real.tolist(), noise and noise.at(0)


@np.errstate(all="ignore")
def circles(
    source: Source,
    at: float | str,
    *,
    gain: Levels | None = None,
    nf: Levels | None = None,
    params: Mapping[str, Any] | None = None,
    dialect: str | None = None,
    fullwave: bool = False,
) -> Circles:
    r"""Calculates a two-port's circles of stability, available gain, operating gain and noise figure.

    Args:
        source: The path of a netlist or a Touchstone file, a `Circuit` or an `skrf.Network`.
        at: The frequency, in Hz or as text.
        gain: The gains to give circles for, in dB: a list, or text with commas. By default four below the most.
        nf: The noise figures, likewise. By default four above the least, if the noise is known.
        params: Other values for the netlist's `.param`s, by name: SI numbers (degrees for an angle) or text.
        dialect: "native", "spice" or "qucs", for a netlist whose language is not recognised by itself.
        fullwave: Whether to solve each piece of microstrip as a whole, by the full-wave solver.

    Returns:
        The circles, the stability factors and the best sources and load.

    Example:
        >>> block = netsim.loads("port P1 a\namplifier A a b 20dB nf=1dB\nport P2 b")
        >>> (half,) = netsim.circles(block, "1GHz", gain=20 - 10 * np.log10(2)).available_gain
        >>> round(half.radius**2, 6)  # a source that reflects half the power
        0.5
    """
    f, circuit = one_frequency(at), with_fullwave(open_source(source, params, dialect), fullwave)
    if not isinstance(circuit, Circuit):
        circuit = circuit_of_data(circuit, source, np.array([f]))
    if len(circuit.ports) != 2:
        raise ParameterError(f"circles are for two-ports, but this is a {len(circuit.ports)}-port")
    s, ohms, noise = two_port_at(circuit, f)
    if not s.s21:
        raise ParameterError(f"nothing gets from port 1 to port 2 at {hertz(f)}", "Port 1 is the input.")
    if noise is None and nf is not None:
        raise ParameterError(
            f"the noise is not known at {hertz(f)}", "Use data with a noise block that covers it."
        )
    most, is_stable = float(10 * np.log10(s.max_gain())), s.mu() > 1 + 1e-9
    top = math.ceil(most - 0.05) - 1 if math.isfinite(most) else math.ceil(20 * math.log10(abs(s.s21))) + 3
    gains = [top, top - 1, top - 2, top - 3] if gain is None else _levels(gain, "a gain")
    if is_stable and max(gains, default=most) > most + 1e-9:
        raise ParameterError(f"{max(gains):g} dB is more than the maximum available gain, {most:.4g} dB")
    return Circles(
        name=circuit.name,
        at_hz=f,
        z0=(ohms[0], ohms[1]),
        k=float(s.k()),
        mu=float(s.mu()),
        mu_prime=float(s.mu_prime()),
        max_gain_db=most,
        gamma_source=complex(s.conjugate_source()) if is_stable else None,
        gamma_load=complex(s.reversed().conjugate_source()) if is_stable else None,
        nfmin_db=noise and float(noise_figure(noise.least_excess())),
        gamma_opt=noise and complex(noise.gamma_opt(ohms[0])),
        rn=noise and float(noise.rn),
        source_stability=_stability_circle(s),
        load_stability=_stability_circle(s.reversed()),
        available_gain=tuple(_gain_circle(s, abs(s.s21), level) for level in gains),
        noise=() if noise is None else _noise_circles(noise, ohms[0], nf),
        operating_gain=tuple(_gain_circle(s.reversed(), abs(s.s21), level) for level in gains),
        s=np.reshape(s, (2, 2)),
    )


def _levels(given: Levels, what: str) -> list[float]:
    items = given.split(",") if isinstance(given, str) else given
    levels = [
        units.real_value(x, units.DECIBELS, what) for x in (items if isinstance(items, Iterable) else [items])
    ]
    if any(abs(level) > 300 for level in levels):
        raise ParameterError(f"{what} must lie between -300 and 300 dB")
    return levels


def _terms(s: TwoPortS) -> tuple[complex, float]:
    """With these c and d, a source Γ keeps the output stable where d·|Γ|² − 2·Re(c*·Γ) + 1 − |S22|² > 0."""
    return np.conj(s.s11 - s.determinant * np.conj(s.s22)), abs(s.s11) ** 2 - abs(s.determinant) ** 2


def _stability_circle(s: TwoPortS) -> Circle | None:
    if not s.s12 * s.s21:
        return None
    c, d = _terms(s)
    d = d or 1e-9  # A straight line is a very large circle.
    return Circle(complex(c / d), float(abs(s.s12 * s.s21 / d)), stable="outside" if d > 0 else "inside")


def _gain_circle(s: TwoPortS, forward: float, level: float) -> Circle:
    (c, d), g = _terms(s), 10 ** (level / 10) / forward**2
    square = 1 - g * s.rollett_margin() + abs(g * s.s12 * s.s21) ** 2
    return Circle(complex(g * c / (1 + g * d)), float(np.sqrt(max(square, 0)) / abs(1 + g * d)), float(level))


def _noise_circles(noise: ChainNoise, ohms: float, given: Levels | None) -> tuple[Circle, ...]:
    least, best = float(noise_figure(noise.least_excess())), complex(noise.gamma_opt(ohms))
    levels = [math.ceil(20 * (least + step) - 1e-6) / 20 for step in _NOISE_STEPS]
    if given is not None:
        levels = _levels(given, "a noise figure")
    if min(levels, default=least) < least - 1e-9:
        raise ParameterError(f"{min(levels):g} dB is below the least noise figure, {least:.4g} dB")
    # F − Fmin = steepness·|Γ − Γopt|² / (1 − |Γ|²), in a form that holds where Rn is 0.
    steepness = float(noise.rn / ohms + noise.gn * ohms + 2 * noise.lange)
    if not steepness:
        return ()
    found = []
    for level in levels:
        n = max(10 ** (level / 10) - 10 ** (least / 10), 0) / steepness
        found.append(Circle(best / (1 + n), math.sqrt(max(n * (n + 1 - abs(best) ** 2), 0)) / (1 + n), level))
    return tuple(found)
