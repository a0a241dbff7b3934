"""What S-parameter data says of its noise: a noise block between its points, and whether it has gain."""

from __future__ import annotations

import functools
import os
import weakref
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from netsim.circuit import Circuit
from netsim.constants import FloatArray
from netsim.elements.building import sample_of
from netsim.elements.repeated import with_inner_parts
from netsim.elements.touchstone import Touchstone
from netsim.formatting import hertz
from netsim.network.interpolation import covered, refuse_outside, span
from netsim.network.mixed_mode import single_ended
from netsim.network.noise import ChainNoise, noise_figure
from netsim.network.passivity import most_gain
from netsim.network.references import Reference

if TYPE_CHECKING:
    from skrf import Network

MEASURED_GAIN = 1.02
"""The singular value up to which a measurement of a passive part may err."""


class NoiseTable:
    """A noise block at any frequency.

    NFmin, Rn and the size and angle of Γopt each follow a curve that does not overshoot its points. A mean of
    correlation matrices would be physical too, but it raises NFmin wherever Γopt turns.
    """

    def __init__(self, network: Network) -> None:
        from scipy.interpolate import PchipInterpolator

        self.f: FloatArray = network.noise_freq.f
        self._ohms = float(Reference.of(network).plain().z0[0, 0].real)
        noise = ChainNoise.of(network)
        gamma, least = noise.gamma_opt(self._ohms), noise.least_excess()
        self._unphysical = self.f[~noise.is_physical()]
        # (Fmin − 1) / (4·Rn·Gopt) is at most 1 in any real device. Between points it is kept to that, or to theirs.
        ratio = np.divide(least, 4 * noise.lange, out=np.ones(len(least)), where=noise.lange > 0)
        columns = noise_figure(least), abs(gamma), np.unwrap(np.angle(gamma)), noise.rn, np.maximum(ratio, 1)
        self._rows = np.column_stack(columns)
        self._curves: Any = PchipInterpolator(self.f, self._rows) if len(self.f) > 1 else None

    def at(self, f: FloatArray, extrapolate: bool) -> ChainNoise:
        """Outside the block, the values at its ends if `extrapolate`, else NaN."""
        inside = f.clip(*self.f[[0, -1]])
        rows = self._rows.repeat(len(f), axis=0) if self._curves is None else self._curves(inside)
        if not extrapolate:
            rows[~covered(self.f, f)] = np.nan
        figure, size, angle, rn, ratio = rows.T
        gamma = size * np.exp(1j * angle)
        conductance = (1 - size**2) / (abs(1 + gamma) ** 2 * self._ohms)
        needed = (10 ** (figure / 10) - 1) / (4 * ratio * np.where(conductance > 1e-9, conductance, np.inf))
        return ChainNoise.from_parameters(figure, gamma, np.maximum(rn, needed), self._ohms)

    def validity_warnings(self, f: FloatArray, extrapolate: bool) -> list[str]:
        warnings = []
        if not covered(self.f, f).all():
            beyond = "its first and last values are used" if extrapolate else "there is no noise figure"
            warnings.append(f"the noise data covers {span(self.f)}, and outside that {beyond}")
        below = self.f[self.f <= f.min()].max(initial=0)
        above = self.f[self.f >= f.max()].min(initial=np.inf)
        used = self._unphysical[(self._unphysical >= below) & (self._unphysical <= above)]
        if used.size:
            warnings.append(
                f"no device has the noise data given at {hertz(used[0])}, where Fmin − 1 exceeds 4·Rn·Gopt; "
                "it is used as it is, but check whether Rn should be divided by the reference"
            )
        return warnings


class DataNoise:
    def __init__(self, network: Network) -> None:
        self.table = NoiseTable(network) if network.noisy and network.nports == 2 else None
        self.gain = most_gain(network)


_KNOWN: dict[int, DataNoise] = {}


def noise_of_data(element: Touchstone) -> DataNoise:
    """Worked out once for each network, which all parts that name one file share."""
    network = element.data
    if id(network) not in _KNOWN:
        _KNOWN[id(network)] = DataNoise(network)
        weakref.finalize(network, _KNOWN.pop, id(network), None)
    return _KNOWN[id(network)]


def data_parts(circuit: Circuit) -> dict[str, Touchstone]:
    elements = {part.name: sample_of(part.element) for part in with_inner_parts(circuit)}
    return {name: element for name, element in elements.items() if isinstance(element, Touchstone)}


def refuse_outside_noise_data(circuit: Circuit, f: FloatArray) -> None:
    for name, element in data_parts(circuit).items():
        table = noise_of_data(element).table
        if table is not None and not element.extrapolate:
            refuse_outside(
                table.f, f, f"the noise data of {name}", "Narrow the band, or add extrapolate=true."
            )


def circuit_of_data(network: Network, source: object = None, needed: FloatArray | None = None) -> Circuit:
    """The data as one part between its ports, to be swept at the points of its noise block, else at its own."""
    network = single_ended(network)
    name = Path(source).name if isinstance(source, str | os.PathLike) else network.name or "the network"
    if needed is not None:
        refuse_outside(network.f, needed, name, "Choose frequencies within the data.")
    f = network.noise_freq.f[covered(network.f, network.noise_freq.f)] if network.noisy else []
    circuit = Circuit(name, f if len(f) else network.f)
    nodes = [f"p{number}" for number in range(1, network.nports + 1)]
    for node, z0 in zip(nodes, Reference.of(network).z0.T, strict=True):
        varying = functools.partial(np.interp, xp=network.f, fp=z0)
        circuit.add("port", node.upper(), node, z0=z0[0] if len(z0) == 1 else varying)
    circuit.add("touchstone", name if name.casefold() not in nodes else "data", *nodes, network=network)
    return circuit
