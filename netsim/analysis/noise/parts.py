"""The noise that one part puts on the input and the output port.

By Tellegen's theorem, a noise voltage e in series with a terminal pair and a noise current j across it give a
port the voltage î·e − v̂·j, where v̂ and î are what 1 A into that port causes in the transposed circuit. For a
passive part, Bosma's theorem then makes the mean square 4kT times the power that v̂ and î dissipate in it.
Neither Y nor Z of the part is needed.
"""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from netsim import units
from netsim.analysis.noise.data import MEASURED_GAIN, noise_of_data
from netsim.circuit import Part, blamed_on
from netsim.constants import NUMERICAL_FAILURES, ComplexArray, FloatArray
from netsim.elements.base import CONTROLLED_SOURCES, Element, FrequencyBlock
from netsim.elements.building import Varying, sample_of
from netsim.elements.lines.uniform import Line
from netsim.elements.lumped import Capacitor, Inductor
from netsim.elements.noise import NoiseSources, NoisyElement
from netsim.elements.repeated import Repeated
from netsim.elements.responses import ManyPort, OnePort, Response
from netsim.elements.touchstone import Touchstone
from netsim.errors import NetsimError
from netsim.network.noise import T0

NO_NOISE_DATA = "has gain but no noise data, so its noise is left out and the noise figure is too low"
MACROMODEL_MARK = "noise_not_modelled"
"""Ends the name of one resistor in each macromodel. Unlike a comment, a name outlasts includes and conversion."""
FITTED_NOISE = (
    "it is part of a fitted macromodel, which has the right S but not the right noise, so the noise figure is "
    "wrong; use the data or the netlist that the model was fitted to"
)

_ROUND_OFF = 1e-12
_ROOM = 280.0, 305.0
_ROUNDED_GAIN = 1.001
# Near the usual reference, yet no negative resistance that anyone writes has a pole against it.
_OHMS = 50.001


class PortNoise(NamedTuple):
    """Of the voltages on the terminated input and output, over 4kT0 per hertz."""

    own: FloatArray
    """The two mean squares, in shape (2, points); or the output's alone, and then `cross` means nothing."""
    cross: ComplexArray
    """⟨v_in·v_out*⟩."""
    left_out: FloatArray | None = None
    """Where a part turned out to have gain: the size of its negative dissipation."""

    def times(self, factor: float | FloatArray) -> PortNoise:
        return PortNoise(self.own * factor, self.cross * factor)


def dissipation(v: ComplexArray, i: ComplexArray) -> PortNoise:
    """The noise of a passive part at T0. `v` and `i` are of shape (pairs, 2 or 1, points)."""
    back = i.conj()
    power = v * back
    own = _summed(power.real)
    # Round-off in a lossless part would swamp the true noise in a stop band.
    if is_round_off(own[:, -1], power[..., -1]) and is_round_off(own, power):
        return PortNoise(0 * own, np.zeros(own.shape[1], complex))
    if len(own) == 1:
        return PortNoise(own, np.zeros(own.shape[1], complex))
    return PortNoise(own, (_summed(v[:, 0] * back[:, 1]) + _summed(v[:, 1] * back[:, 0]).conj()) / 2)


def is_lossless(response: Response) -> bool:
    """By its form alone: real entries, and the same in both directions."""
    if isinstance(response, ManyPort) or any(map(np.iscomplexobj, response)):
        return False
    return isinstance(response, OnePort) or response.forward is response.backward


class PartNoise:
    """The noise of a passive part."""

    def __init__(self, part: Part, kelvin: float) -> None:
        self.part, self.kelvin = part, kelvin

    @property
    def is_thermal(self) -> bool:
        """Whether its noise is its dissipation times its temperature, whatever the values."""
        return type(self) is PartNoise

    def may_be_noisy(self, response: Response) -> bool:
        return bool(self.kelvin) and not is_lossless(response)

    def at_ports(
        self, grid: FrequencyBlock, response: Response, v: ComplexArray, i: ComplexArray
    ) -> PortNoise | None:
        return dissipation(v, i).times(self.kelvin / T0)

    def warnings(self, f: FloatArray) -> list[str]:
        return []


class _MaybeNegative(PartNoise):
    """A passive kind with values that may give it gain. Where they do, it is silent."""

    def at_ports(
        self, grid: FrequencyBlock, response: Response, v: ComplexArray, i: ComplexArray
    ) -> PortNoise | None:
        own, cross, _ = dissipation(v, i).times(self.kelvin / T0)
        if own.min() >= 0:
            return PortNoise(own, cross)
        kept = np.maximum(own, 0)
        return PortNoise(kept, np.where(kept.all(axis=0), cross, 0), kept - own)


def _summed(by_pair: Any) -> Any:
    return sum(by_pair[1:], by_pair[0])


def is_round_off(dissipated: FloatArray, power: ComplexArray) -> bool:
    return bool((abs(dissipated) <= _ROUND_OFF * abs(power).sum(axis=0)).all())


def _through(weights: Any, correlation: ComplexArray) -> PortNoise:
    """From each source's effect on the two ports, in shape (2, points), and their correlation matrix."""
    count = range(len(weights))
    mixed = [_summed([weights[a] * correlation[:, a, b] for a in count]) for b in count]
    back = [weight.conj() for weight in weights]
    own = _summed([(mixed[b] * back[b]).real for b in count])
    return PortNoise(own, _summed([mixed[b][0] * back[b][-1] for b in count]))


def _of_sources(sources: NoiseSources, v: ComplexArray, i: ComplexArray) -> PortNoise:
    return _through(
        [i[pair] if kind == "v" else -v[pair] for kind, pair in sources.places], sources.correlation
    )


class _Silent(PartNoise):
    def may_be_noisy(self, response: Response) -> bool:
        return False


class _OfMacromodel(PartNoise):
    def warnings(self, f: FloatArray) -> list[str]:
        return [FITTED_NOISE]


class _Stated(PartNoise):
    """A noise source or an amplifier block."""

    def may_be_noisy(self, response: Response) -> bool:
        return True

    def at_ports(
        self, grid: FrequencyBlock, response: Response, v: ComplexArray, i: ComplexArray
    ) -> PortNoise | None:
        element = self.part.element
        element = element.recipe.at(grid.f) if isinstance(element, Varying) else element
        assert isinstance(element, NoisyElement)
        sources = element.noise()
        return None if sources is None else _of_sources(sources, v, i)

    def warnings(self, f: FloatArray) -> list[str]:
        element: Any = sample_of(self.part.element)
        if element.noise() is None:
            return [f"it {NO_NOISE_DATA}; add nf=, or nf=0dB if it is meant to be silent"]
        return []


class _Tabulated(PartNoise):
    """Data with a noise block."""

    def __init__(self, part: Part, kelvin: float, ambient: float, element: Touchstone) -> None:
        super().__init__(part, kelvin)
        table = noise_of_data(element).table
        assert table is not None
        self._table, self._extrapolate, self._ambient = table, element.extrapolate, ambient

    def may_be_noisy(self, response: Response) -> bool:
        return True

    def at_ports(
        self, grid: FrequencyBlock, response: Response, v: ComplexArray, i: ComplexArray
    ) -> PortNoise | None:
        return _of_sources(NoiseSources.at_input(self._table.at(grid.f, self._extrapolate)), v, i)

    def warnings(self, f: FloatArray) -> list[str]:
        warnings = self._table.validity_warnings(f, self._extrapolate)
        if self.kelvin != self._ambient and not _ROOM[0] <= self.kelvin <= _ROOM[1]:
            warnings.append(
                f"its noise is that of its noise data, whatever its temperature ({self.kelvin:g} K)"
            )
        return warnings


class _MaybeActive(PartNoise):
    """Data with gain and no noise block, or a user's own element: thermal as far as it is passive."""

    _gain = 0.0

    def at_ports(
        self, grid: FrequencyBlock, response: Response, v: ComplexArray, i: ComplexArray
    ) -> PortNoise | None:
        try:
            s = response.equations().s(_OHMS)
            absorbed, directions = np.linalg.eigh(np.eye(len(v)) - s @ s.conj().mT)
        except (NetsimError, *NUMERICAL_FAILURES) as error:
            raise blamed_on(self.part, error) from None
        gain = np.sqrt(np.maximum(1 - absorbed[:, :1], 0))
        self._gain = max(self._gain, float(gain.max()))
        absorbed = np.where((absorbed > _ROUND_OFF) & (gain <= MEASURED_GAIN), absorbed, 0)
        waves = (directions * absorbed[:, None]) @ directions.conj().mT
        return _through(v + _OHMS * i, waves * (self.kelvin / (4 * T0 * _OHMS)))

    def warnings(self, f: FloatArray) -> list[str]:
        file = getattr(self.part.element, "file", None)
        name = f"'{Path(file).name}'" if file else "it"
        if self._gain > MEASURED_GAIN:
            return [f"{name} {NO_NOISE_DATA}"]
        if self._gain > _ROUNDED_GAIN:
            excess = f"{20 * np.log10(self._gain):.2g} dB"
            return [
                f"{name} is passive but for a gain of {excess}, so its noise is uncertain by about as much"
            ]
        return []


@functools.cache
def _signed_keys(kind: Any) -> list[str]:
    lumped = units.RESISTANCE, units.CONDUCTANCE, units.INDUCTANCE, units.CAPACITANCE
    return [
        key for key, param in kind.params().items() if param.dimension in lumped or param.form == "complex"
    ]


def _may_be_negative(element: Element) -> bool:
    """A negative resistance has gain. So may a line of complex impedance, or a load given by its reflection."""
    if isinstance(element, Varying):
        return True
    if isinstance(element, Repeated):
        return False  # Or it would have been written out.
    kind: type = type(element)
    for key in _signed_keys(kind):
        value = getattr(element, key)
        if value is not None and (value.imag or value.real < 0 or key == "gamma"):
            return True
    return False


def is_plainly_lossless(element: Any) -> bool:
    """For the kinds that come in thousands, which are not worth evaluating to find that out."""
    kind = type(element)
    if kind is Line:
        return element.medium is element.loss is element.alpha is None and not element.z0.imag
    return (kind is Inductor or kind is Capacitor) and element.is_plain


def noise_model(part: Part, kelvin: float, ambient: float) -> PartNoise:
    if is_plainly_lossless(part.element):
        return PartNoise(part, kelvin)
    element = sample_of(part.element)
    if part.name.lower().endswith(MACROMODEL_MARK):
        return _OfMacromodel(part, kelvin)
    if element.kind in CONTROLLED_SOURCES:
        return _Silent(part, kelvin)
    if isinstance(element, NoisyElement):
        return _Stated(part, kelvin)
    if isinstance(element, Touchstone):
        data = noise_of_data(element)
        if data.table is not None:
            return _Tabulated(part, kelvin, ambient, element)
        if data.gain > 1 + 1e-9:
            return _MaybeActive(part, kelvin)
    if element.kind == "function" or not type(element).__module__.startswith("netsim."):
        return _MaybeActive(part, kelvin)
    return _MaybeNegative(part, kelvin) if _may_be_negative(part.element) else PartNoise(part, kelvin)
