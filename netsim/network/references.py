"""Building a Network, and stating its S against other reference impedances."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from netsim.constants import BoolArray, ComplexArray, FloatArray
from netsim.errors import ParameterError, SolverError
from netsim.formatting import axis_scale, hertz

if TYPE_CHECKING:
    from skrf import Network

USUAL_OHMS = 50.0
MAGNITUDE_ONLY = "magnitude_only"
"""The key in a Network's `params` that is true if its S holds magnitudes, without phase."""
_BLOCK_ENTRIES = 1 << 16


class Reference(NamedTuple):
    """What an S matrix is stated against: impedances of shape (points or 1, ports), and a kind of wave."""

    z0: ComplexArray
    s_def: str = "power"

    @classmethod
    def of(cls, network: Network) -> Reference:
        z0 = network.z0
        return cls(z0[:1] if (z0 == z0[:1]).all() else z0, network.s_def)

    def at(self, points: slice | np.ndarray) -> Reference:
        return self if len(self.z0) == 1 else Reference(self.z0[points], self.s_def)

    def same_as(self, other: Reference) -> bool:
        """The three kinds of wave differ only against a complex impedance."""
        return bool((self.z0 == other.z0).all() and (self.s_def == other.s_def or not self.z0.imag.any()))

    def plain_ports(self) -> BoolArray:
        """Which ports have one positive resistance at all frequencies."""
        return np.asarray(((self.z0 == self.z0[0].real) & (self.z0.real > 0)).all(axis=0))

    def plain(self) -> Reference:
        """A resistance for each port: its own, else that of the first port that has one, else 50."""
        keeps, own = self.plain_ports(), self.z0[0].real
        return Reference(np.where(keeps, own, own[keeps][0] if keeps.any() else USUAL_OHMS)[None] + 0j)

    def __str__(self) -> str:
        texts = [_format_impedance(column) for column in self.z0.T]
        return texts[0] if len(set(texts)) == 1 else ", ".join(texts)

    def waves(self) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
        """p, q and r in v = p·a + q·b and i = r·(a − b).

        Power waves are Kurokawa's, pseudo-waves Marks and Williams's; all are scaled as in scikit-rf.
        """
        z = self.z0
        usable = np.isfinite(z) & (z != 0 if self.s_def == "traveling" else z.real > 0)
        if not usable.all():
            point, port = np.argwhere(~usable)[0]
            raise ParameterError(
                f"S cannot be stated against {_format_impedance(z[point, port, None])} at port {port + 1}",
                "It needs a finite, positive resistance. For a guide, leave out DC and the exact cutoff.",
            )
        if self.s_def == "traveling":
            root = np.sqrt(z)
            return root, root, np.reciprocal(root)
        root = np.sqrt(z.real) + 0j
        if self.s_def == "pseudo":
            return abs(z) / root, abs(z) / root, abs(z) / (root * z)
        return z.conj() / root, z / root, 1 / root


def _format_impedance(z: ComplexArray) -> str:
    first, last = (f"{x.real:.6g}{x.imag:+.6g}j" if x.imag else f"{x.real:.6g}" for x in (z[0], z[-1]))
    return f"{first} ohm" if (z == z[0]).all() else f"a varying {first} ... {last} ohm"


def reflection(z: ArrayLike, z0: float) -> ComplexArray:
    """1 for an infinite impedance, and not finite for −z0."""
    with np.errstate(all="ignore"):
        ohms = np.asarray(z, complex)
        return np.where(np.isinf(ohms), 1, (ohms - z0) / (ohms + z0))


def per_port(z0: ArrayLike, ports: int) -> ComplexArray:
    """One impedance, one for each port, or an array (points, ports), as shape (points or 1, ports)."""
    given = np.asarray(z0, complex)
    if given.ndim > 2 or (given.ndim and given.shape[-1] not in (1, ports)):
        raise ParameterError(
            f"{given.shape[-1]} reference impedances do not fit {ports} ports",
            "Give one, or one for each port.",
        )
    return np.array(given + np.zeros(ports), complex, ndmin=2)


def make_network(
    f: FloatArray, s: ComplexArray, z0: ArrayLike, name: str = "", s_def: str = "power"
) -> Network:
    """`s` has the shape (points, ports, ports), and `z0` is as for `per_port`."""
    from skrf import Network

    network = Network(name=name, s_def=s_def)
    network.s = s
    # In place, since scikit-rf takes a z0 for each port for one for each point if their counts agree.
    network.z0[:] = z0
    # Filled in afterwards, since scikit-rf warns of frequencies that do not rise, and a sweep takes any order.
    network.frequency = np.arange(len(f), dtype=float)
    network.f[:] = f
    highest = max(f[0], f[-1])
    network.frequency.unit = axis_scale(min(highest, 1e9), "Hz")[1] if highest >= 1e6 else "Hz"
    return network


def with_data(network: Network, f: FloatArray, s: ComplexArray, reference: Reference) -> Network:
    """Other data for the same ports, with the names and comments of `network`."""
    result = make_network(f, s, reference.z0, network.name, reference.s_def)
    result.comments, result.port_names = network.comments, network.port_names
    result.port_modes, result.params = np.array(network.port_modes), network.params and dict(network.params)
    result.noise, result.noise_freq = network.noise, network.noise_freq
    return result


def lacks_phase(network: Network) -> bool:
    return bool((network.params or {}).get(MAGNITUDE_ONLY))


def refuse_magnitudes(network: Network) -> None:
    if lacks_phase(network):
        raise ParameterError(
            f"{network.name or 'the data'} holds magnitudes without phase, but phase is needed here",
            "Export real and imaginary parts, or dB and degrees. Magnitudes serve for compare --magnitude, "
            "fit --magnitude and plot --show db.",
        )


def checked(network: Network, needs_phase: bool = True) -> Network:
    """A caller's Network with rising frequencies. Refuses one that is empty or holds what is not a number."""
    if not all(hasattr(network, name) for name in ("f", "s", "z0", "s_def")):
        raise ParameterError(
            f"an skrf.Network is needed here, not {type(network).__name__}",
            "netsim.sweep and netsim.read_network return one.",
        )
    if needs_phase:
        refuse_magnitudes(network)
    f, s = network.f, network.s
    if not len(f) or len(f) != len(s):
        raise ParameterError("the network does not have one S matrix for each of one or more frequencies")
    if not (np.isfinite(s).all() and np.isfinite(f).all() and f.min() >= 0):
        raise ParameterError(
            "the network holds a negative frequency, or values that are not finite", "Leave out those points."
        )
    if (np.diff(f) > 0).all():
        return network
    rising, first, place = np.unique(f, return_index=True, return_inverse=True)
    differs = ~np.isclose(s[first][place], s, rtol=1e-12, atol=1e-15).all(axis=(1, 2))
    if differs.any():
        twice = hertz(f[differs][0])
        raise ParameterError(f"the network has two different results at {twice}", "Keep one of them.")
    return with_data(network, rising, s[first], Reference.of(network).at(first))


def renormalize(network: Network, z0: ArrayLike) -> Network:
    """The same circuit in power waves against `z0`, which is as for `per_port`."""
    new = Reference(per_port(z0, network.nports))
    s = renormalize_s(network.s, Reference.of(network), new)
    return with_data(network, network.f, s.copy() if s is network.s else s, new)


def renormalize_s(s: ComplexArray, old: Reference, new: Reference) -> ComplexArray:
    """S against another reference; `s` itself if that is the same.

    It maps waves to waves, so it needs neither Z nor Y, and small entries keep their digits.
    """
    if old.same_as(new):
        return s
    if s.ndim > 3:
        return np.array([renormalize_s(trial, old, new) for trial in s])
    result, identity = np.empty(s.shape, complex), np.eye(s.shape[1])
    step = max(1, _BLOCK_ENTRIES // identity.size)
    for start in range(0, len(s), step):
        block = slice(start, start + step)
        p, q, r = (x[:, :, None] for x in old.at(block).waves())
        new_p, new_q, new_r = (x[:, :, None] for x in new.at(block).waves())
        scale = 1 / (new_r * (new_p + new_q))
        incident = scale * ((new_r * p + new_q * r) * identity + (new_r * q - new_q * r) * s[block])
        leaving = scale * ((new_r * p - new_p * r) * identity + (new_r * q + new_p * r) * s[block])
        result[block] = divided(leaving, incident)
    if not np.isfinite(result).all():
        raise SolverError(
            f"S does not exist against {new}: so terminated, the network oscillates",
            "Choose another reference.",
        )
    return result


def divided(above: ComplexArray, below: ComplexArray) -> ComplexArray:
    """above·below⁻¹ at each point; not finite where `below` is singular."""
    with np.errstate(all="ignore"):
        if below.shape[1] == 1:
            return above / below
        try:
            return np.asarray(np.linalg.solve(below.mT, above.mT).mT, complex)
        except np.linalg.LinAlgError:
            singular = (np.linalg.slogdet(below).sign == 0)[:, None, None]
            regular = np.where(singular, np.eye(below.shape[1]), below)
            return np.where(singular, np.nan, np.linalg.solve(regular.mT, above.mT).mT)
