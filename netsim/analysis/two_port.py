"""The gains and the stability of a two-port, on plain arrays of any shape."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from netsim.constants import ComplexArray
from netsim.network.references import Reference, renormalize_s

if TYPE_CHECKING:
    from skrf import Network

_ROUND_OFF = 1e-9


class TwoPortS(NamedTuple):
    """In power waves. A source or a load is a reflection coefficient against its port's reference."""

    s11: Any
    s12: Any
    s21: Any
    s22: Any

    @classmethod
    def of(
        cls, s: ComplexArray, reference: Reference, ends: tuple[int, int], plain: bool = False
    ) -> TwoPortS:
        """Between two ports of `s`, in shape (..., points, ports, ports), with the others terminated.

        Against the ports' own impedances where those can take power; or, if `plain`, against resistances.
        """
        own = Reference(reference.z0[:, ends], reference.s_def)
        s = s[..., ends, :][..., ends]
        wanted = own.plain()
        if not plain:
            wanted = Reference(np.where(own.z0.real > 0, own.z0, wanted.z0))
        s = renormalize_s(s, own, wanted)
        if not plain:
            s = np.where(own.z0.real.min(axis=1)[:, None, None] > 0, s, np.nan)
        return cls(s[..., 0, 0], s[..., 0, 1], s[..., 1, 0], s[..., 1, 1])

    @classmethod
    def between(cls, network: Network, ends: tuple[int, int] = (0, 1), plain: bool = False) -> TwoPortS:
        return cls.of(network.s, Reference.of(network), ends, plain)

    def reversed(self) -> TwoPortS:
        return TwoPortS(self.s22, self.s21, self.s12, self.s11)

    @property
    def determinant(self) -> Any:
        return self.s11 * self.s22 - self.s12 * self.s21

    def input_reflection(self, load: Any) -> Any:
        return self.s11 + self.s12 * self.s21 * load / (1 - self.s22 * load)

    def output_reflection(self, source: Any) -> Any:
        return self.reversed().input_reflection(source)

    def transducer_gain(self, source: Any = 0.0, load: Any = 0.0) -> Any:
        """The power in the load over that available from the source."""
        loop = (1 - self.s11 * source) * (1 - self.s22 * load) - self.s12 * self.s21 * source * load
        return abs(self.s21 / loop) ** 2 * (1 - abs(source) ** 2) * (1 - abs(load) ** 2)

    def available_gain(self, source: Any = 0.0) -> Any:
        """The power available at the output over that available from the source; NaN if the first is boundless."""
        return _over_positive(self.transducer_gain(source), 1 - abs(self.output_reflection(source)) ** 2)

    def operating_gain(self, load: Any = 0.0) -> Any:
        """The power in the load over that which enters; NaN if none does."""
        return _over_positive(self.transducer_gain(0.0, load), 1 - abs(self.input_reflection(load)) ** 2)

    def rollett_margin(self) -> Any:
        """2K·|S12·S21|, which is finite without feedback too."""
        return 1 - abs(self.s11) ** 2 - abs(self.s22) ** 2 + abs(self.determinant) ** 2

    def k(self) -> Any:
        return self.rollett_margin() / (2 * abs(self.s12 * self.s21))

    def _mu_fraction(self) -> tuple[Any, Any]:
        below = abs(self.s22 - self.determinant * np.conj(self.s11)) + abs(self.s12 * self.s21)
        return 1 - abs(self.s11) ** 2, below

    def mu(self) -> Any:
        """Edwards and Sinsky's: the distance from the chart's centre to the nearest unstable load."""
        return np.divide(*self._mu_fraction())

    def mu_prime(self) -> Any:
        """The same for the source."""
        return self.reversed().mu()

    def may_oscillate(self) -> Any:
        """Whether μ or μ′ is below 1 by more than round-off, which is large where a port reflects all."""
        (above, below), (other_above, other_below) = self._mu_fraction(), self.reversed()._mu_fraction()
        return (above < below - _ROUND_OFF) | (other_above < other_below - _ROUND_OFF)

    def max_gain(self) -> Any:
        """The maximum available gain where unconditionally stable, and elsewhere the maximum stable gain."""
        margin, back, forward = self.rollett_margin(), abs(self.s12), abs(self.s21)
        available = 2 * forward**2 / (margin + np.sqrt(np.maximum(margin**2 - (2 * back * forward) ** 2, 0)))
        return np.where(self.mu() > 1 + _ROUND_OFF, available, forward / back)

    def conjugate_source(self) -> Any:
        """The source of the simultaneous conjugate match, which exists where μ > 1."""
        b = 1 + abs(self.s11) ** 2 - abs(self.s22) ** 2 - abs(self.determinant) ** 2
        c = self.s11 - self.determinant * np.conj(self.s22)
        return 2 * np.conj(c) / (b + np.sqrt(np.maximum(b**2 - 4 * abs(c) ** 2, 0)))


def _over_positive(above: Any, below: Any) -> Any:
    return above / np.where(below > 0, below, np.nan)
