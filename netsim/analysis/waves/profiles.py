"""Voltage, current, reflection and impedance along one line, from the values at its ends."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netsim import units
from netsim.constants import ComplexArray, FloatArray
from netsim.formatting import format_ohms, format_quantity
from netsim.media.base import Wave
from netsim.media.roots import bisect
from netsim.summary import Summarised, Summary

MOST_EXTREMA = 1000
_POINTS_A_WAVELENGTH = 72
_FEWEST_POINTS, _MOST_POINTS = 101, 20_001
_MATCHED = 1e-9
_TOTAL = 1e-12
_UNDERFLOW = 1e-280
_LARGEST_LOG = 700.0

_LISTED_EXTREMA = 4


@dataclass(frozen=True)
class Extremum:
    """A maximum or minimum of |V|: metres from the line's start and from its end, and rms volts."""

    z: float
    from_end: float
    voltage: float


@dataclass(frozen=True, eq=False)
class LineProfile(Summarised):
    """A line or stub. `z` runs in metres from `start`, the end that the incident wave enters by."""

    name: str
    start: str
    end: str
    """A node; for a stub, "open" or "short"."""
    offset: float
    """The length of line between the driven port and `start`."""
    length: float
    z0: complex
    wavelength: float | None
    """None where no wave travels: at DC and below cutoff."""
    vswr: float | None
    """At the end. None where no wave travels or no signal arrives."""
    vswr_at_start: float | None
    maxima: tuple[Extremum, ...]
    minima: tuple[Extremum, ...]
    z: FloatArray
    voltage: ComplexArray
    current: ComplexArray
    gamma: ComplexArray | None
    """Against `z0`. None where no signal arrives, or where z0 is zero or infinite."""
    impedance: ComplexArray | None

    def _summary(self) -> Summary:
        length = format_quantity(self.length, units.LENGTH, 5)
        length += f" ({self.length / self.wavelength:.5g} λ)" if self.wavelength else ", no travelling wave"
        yield f"{self.name}, from {self.start} to {self.end}: z0 {format_ohms(self.z0)}, {length}"
        if self.impedance is None:
            yield "  no signal arrives"
            return
        for place, k, vswr in (("start", 0, self.vswr_at_start), ("end", -1, self.vswr)):
            facts = [f"Z {format_ohms(self.impedance[k], 5)}"]
            facts += [] if self.gamma is None else [f"Γ {format_phasor(self.gamma[k], 1e-14)}"]
            facts += [] if vswr is None else [f"VSWR {vswr:.5g}".replace("inf", "∞")]
            yield f"  {place:<6}  {', '.join(facts)}"
        least = 1e-12 * abs(self.voltage).max()

        def spot(extremum: Extremum) -> str:
            waves = f" ({extremum.from_end / self.wavelength:.4g} λ)" if self.wavelength else ""
            volts = extremum.voltage if extremum.voltage > least else 0
            return f"{volts:.4g} V at {format_quantity(extremum.from_end, units.LENGTH, 4)}{waves}"

        for name, found in (("maxima", self.maxima), ("minima", self.minima)):
            if found:
                more = ", ..." * (len(found) > _LISTED_EXTREMA)
                yield f"  {name}  {', '.join(map(spot, found[:_LISTED_EXTREMA]))}{more} from the end"


class Ends(NamedTuple):
    """Both currents flow towards the end."""

    v_start: complex
    i_start: complex
    v_end: complex
    i_end: complex

    def reversed(self) -> Ends:
        return Ends(self.v_end, -self.i_end, self.v_start, -self.i_start)

    @property
    def has_underflowed(self) -> bool:
        return min(abs(self.v_start) + abs(self.i_start), abs(self.v_end) + abs(self.i_end)) < _UNDERFLOW


class Stretch(NamedTuple):
    """A length of line at one frequency."""

    length: float
    gamma: complex
    z0: complex
    series: complex
    shunt: complex

    @classmethod
    def of(cls, wave: Wave, length: float) -> Stretch:
        return cls(length, *(complex(x[0]) for x in (wave.gamma, wave.z0, wave.series, wave.shunt)))

    @property
    def nepers(self) -> float:
        return abs(self.gamma.real) * self.length

    @property
    def has_impedance(self) -> bool:
        return cmath.isfinite(self.z0) and self.z0 != 0

    @property
    def _is_steep(self) -> bool:
        """Whether carrying values from one end to the other would lose digits, or is impossible."""
        return self.nepers > 1 or not (cmath.isfinite(self.series) and cmath.isfinite(self.shunt))

    def stub_ends(self, v: complex, i: complex, is_open: bool) -> Ends:
        decay = cmath.exp(-self.gamma * self.length)
        if self._is_steep:
            v_end, i_end = (x * 2 * decay / (1 + decay**2) for x in (v, i))
        else:
            v_end, i_end = (complex(x[0]) for x in self.values(Ends(v, i, 0, 0), np.array([self.length])))
        return Ends(v, i, v_end, 0j) if is_open else Ends(v, i, 0j, i_end)

    def values(self, ends: Ends, z: FloatArray) -> tuple[ComplexArray, ComplexArray]:
        if not self.gamma * self.length and self._is_steep:
            return np.full(z.shape, ends.v_start), np.full(z.shape, ends.i_start)
        if self._is_steep:
            near, far = self._share(self.length - z), self._share(z)
            return ends.v_start * near + ends.v_end * far, ends.i_start * near + ends.i_end * far
        cosh, reach = np.cosh(self.gamma * z), np.sinh(self.gamma * z) / self.gamma if self.gamma else z
        return (
            ends.v_start * cosh - ends.i_start * self.series * reach,
            ends.i_start * cosh - ends.v_start * self.shunt * reach,
        )

    def _share(self, z: FloatArray) -> ComplexArray:
        """sinh(γz)/sinh(γl), in a form that cannot overflow."""
        gamma = self.gamma if self.gamma.real > 0 else -self.gamma
        ratio = np.expm1(-2 * gamma * z) / np.expm1(-2 * gamma * self.length)
        return np.asarray(np.exp(gamma * (z - self.length)) * ratio)

    def log_reflection(self, ends: Ends) -> complex | None:
        """ln Γ at the end. Each wave is taken where it sets out, and so is largest."""
        if not self.has_impedance or ends.has_underflowed:
            return None
        if not ends.v_end or not ends.i_end:
            return 0j if ends.v_end else 1j * math.pi
        forward, backward = ends.v_start + self.z0 * ends.i_start, ends.v_end - self.z0 * ends.i_end
        if not forward or not backward:
            return complex(math.inf if backward else -math.inf)
        if not self._is_steep and (arrived := ends.v_end + self.z0 * ends.i_end):
            return cmath.log(backward / arrived)
        return cmath.log(backward) - cmath.log(forward) + self.gamma * self.length


def profile_of(
    names: tuple[str, str, str], offset: float, line: Stretch, travels: bool, ends: Ends, log: complex | None
) -> LineProfile:
    """`names` are those of the line, its start and its end; `log` is ln Γ at the end."""
    beta = line.gamma.imag
    points = _POINTS_A_WAVELENGTH * line.length * abs(line.gamma) / math.tau
    z = np.linspace(0, line.length, int(np.clip(points + 2, _FEWEST_POINTS, _MOST_POINTS)))
    voltage, current = line.values(ends, z)
    voltage[-1], current[-1] = ends.v_end, ends.i_end
    gamma = None
    with np.errstate(all="ignore"):
        impedance = np.where(current == 0, np.inf, voltage / current)
        dark = abs(voltage) + abs(current) < _UNDERFLOW
        if log is not None:
            logs = log - 2 * line.gamma * (line.length - z)
            gamma = np.exp(np.minimum(logs.real, _LARGEST_LOG) + 1j * logs.imag)
            impedance[dark] = np.where(gamma == 1, np.inf, line.z0 * (1 + gamma) / (1 - gamma))[dark]
    vswr = vswr_at_start = None
    maxima = minima = tuple[Extremum, ...]()
    if log is not None:
        maxima, minima = _extrema(line, ends, log)
        if travels:
            vswr, vswr_at_start = _vswr(log.real), _vswr(log.real - 2 * line.gamma.real * line.length)
    return LineProfile(
        *names,
        offset=offset,
        length=line.length,
        z0=line.z0,
        wavelength=math.tau / beta if travels else None,
        vswr=vswr,
        vswr_at_start=vswr_at_start,
        maxima=maxima,
        minima=minima,
        z=z,
        voltage=voltage,
        current=current,
        gamma=gamma,
        impedance=None if log is None and dark.any() else impedance,
    )


def _vswr(log_size: float) -> float:
    """(1 + |Γ|)/|1 − |Γ||, which is also the ratio of maximum to minimum before an active load."""
    return math.inf if abs(log_size) < _TOTAL else 1 / math.tanh(abs(log_size) / 2)


def _extrema(line: Stretch, ends: Ends, log: complex) -> tuple[tuple[Extremum, ...], tuple[Extremum, ...]]:
    """The true turning points of |V|, which loss shifts and at last irons out; those nearest the end first."""
    alpha, beta = line.gamma.real, line.gamma.imag
    if not line.length or not line.gamma or abs(log.real) > -math.log(_MATCHED) + 2 * line.nepers:
        return (), ()

    def slope(d: FloatArray) -> FloatArray:
        """Has the sign of d|V|/dd, at a distance d from the end."""
        size = np.clip(log.real - 2 * alpha * d, -_LARGEST_LOG / 2, _LARGEST_LOG / 2)
        return np.asarray(beta * np.sin(log.imag - 2 * beta * d) - alpha * np.sinh(size))

    margin = 1e-9 / abs(line.gamma)  # So that a turning point right at an end counts.
    edges = np.array([-margin, line.length + margin])
    if beta > 0:
        first = (log.imag - math.pi / 2) % math.pi
        steepest = (first + math.pi * np.arange(2 * MOST_EXTREMA)) / (2 * beta)
        edges = np.sort(np.append(edges, steepest[steepest < line.length]))[: 2 * MOST_EXTREMA + 1]
    rising = slope(edges) > 0
    turns = np.flatnonzero(rising[:-1] != rising[1:])
    sign = np.where(rising[turns], -1, 1)
    found = bisect(lambda d: sign * slope(d), edges[turns], edges[turns + 1]).clip(0, line.length)
    found[found < margin] = 0
    volts = abs(line.values(ends, line.length - found)[0])
    places = [Extremum(line.length - d, d, v) for d, v in zip(found.tolist(), volts.tolist(), strict=True)]
    return (
        tuple(place for place, turn in zip(places, sign, strict=True) if turn < 0),
        tuple(place for place, turn in zip(places, sign, strict=True) if turn > 0),
    )


def format_phasor(value: complex, floor: float) -> str:
    if abs(value) <= floor:
        return "0"
    return f"{abs(value):.5g} ∠ {round(math.degrees(cmath.phase(value)), 2) + 0.0:g}°"
