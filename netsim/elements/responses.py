"""The three forms in which an element tells the solver how it behaves.

Each form is homogeneous: its entries may all be scaled by one factor, so shorts, opens and isolators are
ordinary finite values. Currents are carried as u = j·i. A lossless part then has real entries, on which
numpy is several times faster. The `from_...` constructors take ordinary impedances and do that conversion.
An entry is an array over frequency, or one number for all frequencies.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from netsim.constants import ComplexArray, FloatArray, IntArray
from netsim.media.base import Wave

Entry = Any

# Complex, so that no ordinary active two-port has a pole against it.
ODD_IMPEDANCE = 47.0 + 13.0j


class Scattering(NamedTuple):
    """S of shape (points or 1, ports, ports), against one resistance for each port."""

    s: ComplexArray
    ohms: FloatArray

    def at(self, points: IntArray | Sequence[int]) -> Scattering:
        return Scattering(_at(self.s, points), self.ohms)

    def equations(self) -> ManyPort:
        return _equations_of_s(self.s, self.ohms)


class Inductances(NamedTuple):
    """Z = j·omega·henries, with a symmetric matrix of henries."""

    henries: FloatArray
    omega: FloatArray

    def at(self, points: IntArray | Sequence[int]) -> Inductances:
        return Inductances(self.henries, self.omega[points])

    def equations(self) -> ManyPort:
        return ManyPort.from_z(1j * self.omega[:, None, None] * self.henries)


class ManyPort:
    """on_v·v + on_u·u = 0, with arrays of shape (points or 1, ports, ports) and currents flowing in."""

    compact: Scattering | Inductances | None = None
    """What it was made from, if the solver can use that as it is. The equations are then made when needed."""

    def __init__(self, on_v: ComplexArray, on_u: ComplexArray) -> None:
        self._arrays = on_v, on_u

    @functools.cached_property
    def _arrays(self) -> tuple[ComplexArray, ComplexArray]:
        assert self.compact is not None
        on_v, on_u = self.compact.equations()
        return on_v, on_u

    @property
    def on_v(self) -> ComplexArray:
        return self._arrays[0]

    @property
    def on_u(self) -> ComplexArray:
        return self._arrays[1]

    def __iter__(self) -> Iterator[ComplexArray]:
        return iter(self._arrays)

    @classmethod
    def from_compact(cls, compact: Scattering | Inductances) -> ManyPort:
        made = cls.__new__(cls)
        made.compact = compact
        return made

    @classmethod
    def from_equations(cls, on_v: ArrayLike, on_i: ArrayLike) -> ManyPort:
        """on_v·v + on_i·i = 0."""
        v, i = np.broadcast_arrays(np.asarray(on_v, complex), np.asarray(on_i, complex))
        shape = (-1, *v.shape[-2:])
        return cls(v.reshape(shape), -1j * i.reshape(shape))

    @classmethod
    def from_z(cls, z: ArrayLike) -> ManyPort:
        return cls.from_equations(-np.eye(np.shape(z)[-1]), z)

    @classmethod
    def from_s(cls, s: ArrayLike, z0: ArrayLike = 50.0) -> ManyPort:
        """Power waves. `z0` is one number, one for each port, or of shape (points, ports)."""
        matrix = np.asarray(s, complex)
        z = np.asarray(z0, complex) * np.ones(matrix.shape[-1])
        if z.size == z.shape[-1] and not z.imag.any() and (z.real > 0).all():
            return cls.from_compact(Scattering(matrix.reshape(-1, *matrix.shape[-2:]), z.real.ravel()))
        return _equations_of_s(matrix, z)

    def equations(self) -> ManyPort:
        return self

    def at(self, points: IntArray | Sequence[int]) -> ManyPort:
        if self.compact is not None:
            return ManyPort.from_compact(self.compact.at(points))
        return ManyPort(_at(self.on_v, points), _at(self.on_u, points))

    def normalised(self, ohms: float) -> ManyPort:
        """For currents in volts per `ohms`, with each equation of size 1."""
        size = np.maximum(abs(self.on_v), abs(self.on_u) / ohms).max(axis=-1, keepdims=True)
        size[size == 0] = 1
        return ManyPort(self.on_v / size, self.on_u / (size * ohms))

    def as_two_port(self) -> TwoPort:
        (v1, v2), (u1, u2) = self.on_v.T, self.on_u.T

        def minor(x: ComplexArray, y: ComplexArray) -> Entry:
            return x[0] * y[1] - x[1] * y[0]

        return TwoPort(
            minor(u1, v2), minor(u2, u1), minor(v2, v1), minor(v1, u2), minor(v1, u1), minor(u2, v2)
        )

    def s(self, z0: ArrayLike = 50.0) -> ComplexArray:
        """Power-wave S, of shape (points or 1, ports, ports)."""
        z = (np.asarray(z0, complex) * np.ones(self.on_v.shape[-1]))[..., None, :]
        on_i, root = 1j * self.on_u, np.sqrt(z.real)
        return np.asarray(
            np.linalg.solve((on_i - self.on_v * z) / root, (self.on_v * z.conj() + on_i) / root)
        )


def _equations_of_s(s: ComplexArray, z0: np.ndarray) -> ManyPort:
    identity, z = np.eye(s.shape[-1]), z0[..., None, :]
    root = np.sqrt(z.real)
    return ManyPort.from_equations((identity - s) / root, -(identity * z.conj() + s * z) / root)


def _at(matrices: ComplexArray, points: IntArray | Sequence[int]) -> ComplexArray:
    return matrices if len(matrices) == 1 else matrices[points]


class OnePort(NamedTuple):
    """A voltage and the u that flows with it; v/u is the reactance."""

    v: Entry
    u: Entry

    @classmethod
    def from_impedance(cls, z: Entry, over: Entry = 1.0) -> OnePort:
        """The impedance z/over."""
        return cls(-1j * z, over)

    def in_series_with(self, other: OnePort) -> OnePort:
        return OnePort(_sum(_times(self.v, other.u), _times(other.v, self.u)), _times(self.u, other.u))

    def in_parallel_with(self, other: OnePort) -> OnePort:
        return OnePort(_times(self.v, other.v), _sum(_times(self.u, other.v), _times(other.u, self.v)))

    def in_series(self) -> TwoPort:
        return TwoPort(self.u, self.v, 0.0, self.u, self.u, self.u)

    def in_shunt(self) -> TwoPort:
        return TwoPort(self.v, 0.0, self.u, self.v, self.v, self.v)

    def equations(self) -> ManyPort:
        return _equations([[self.u, -self.v]])


def _times(x: Entry, y: Entry) -> Entry:
    """Most one-ports have an entry that is a plain 1 or 0, which need not cost a pass over an array."""
    for plain, other in ((x, y), (y, x)):
        if type(plain) is float and plain in (0.0, 1.0):
            return other if plain else 0.0
    return x * y


def _sum(x: Entry, y: Entry) -> Entry:
    return x if type(y) is float and not y else x + y


class TwoPort(NamedTuple):
    """ABCD = [[a, j·b], [−j·c, d]] / forward, with determinant backward / forward.

    So a·d − b·c = forward·backward, and S21 and S12 are in proportion to those two. They are carried apart
    because the difference cancels in a stop band. A reciprocal part passes the same object for both.
    """

    a: Entry
    b: Entry
    c: Entry
    d: Entry
    forward: Entry = 1.0
    backward: Entry = 1.0

    @classmethod
    def from_abcd(
        cls, a: Entry, b: Entry, c: Entry, d: Entry, scale: Entry = 1.0, *, determinant: float | None = None
    ) -> TwoPort:
        """The ABCD matrix [[a, b], [c, d]] / scale, with b in Ω and c in S.

        Give its `determinant` where it is known, 1 for a reciprocal part: worked out, it loses digits.
        """
        if determinant is None:
            backward = (a * d - b * c) / scale
        else:
            backward = scale if determinant == 1 else scale * determinant
        return cls(a, -1j * b, 1j * c, d, scale, backward)

    @classmethod
    def from_s(cls, s11: Entry, s12: Entry, s21: Entry, s22: Entry, z0: Entry = 50.0) -> TwoPort:
        """From S against one real impedance."""
        loop, forward = s12 * s21, 2 * s21
        return cls(
            (1 + s11) * (1 - s22) + loop,
            -1j * z0 * ((1 + s11) * (1 + s22) - loop),
            1j / z0 * ((1 - s11) * (1 - s22) - loop),
            (1 - s11) * (1 + s22) + loop,
            forward,
            forward if s12 is s21 else 2 * s12,
        )

    @classmethod
    def line(cls, wave: Wave, length: Entry) -> TwoPort:
        """A length of a medium; a negative one moves a reference plane back."""
        exponent = wave.gamma * length
        if (grows := exponent.real < 0).any():
            exponent = np.where(grows, -exponent, exponent)
        # Everything is scaled by exp(−γl), which keeps a long guide below cutoff from overflowing.
        decay, sinh = decay_and_sinh(exponent)
        cosh = 1 - sinh
        if (tiny := abs(exponent.real) + abs(exponent.imag) < 1e-150).any():
            sinh, exponent = np.where(tiny, 1, sinh), np.where(tiny, 1, exponent)
        reach = length * (sinh / exponent)
        is_open, is_short = np.isinf(wave.series), np.isinf(wave.shunt)
        blocked = is_open | is_short
        if not blocked.any():
            return cls(cosh, -1j * wave.series * reach, 1j * wave.shunt * reach, cosh, decay, decay)
        b, c = np.where(blocked, 0, wave.series) * reach, np.where(blocked, 0, wave.shunt) * reach
        blocked = blocked & (reach != 0)
        b, c = np.where(blocked, is_open, b), np.where(blocked, is_short, c)
        cosh, decay = np.where(blocked, 0, cosh), np.where(blocked, 0, decay)
        return cls(cosh, -1j * b, 1j * c, cosh, decay, decay)

    def then(self, other: TwoPort) -> TwoPort:
        """This two-port followed by another."""
        forward = self.forward * other.forward
        reciprocal = self.forward is self.backward and other.forward is other.backward
        return TwoPort(
            self.a * other.a + self.b * other.c,
            self.a * other.b + self.b * other.d,
            self.c * other.a + self.d * other.c,
            self.c * other.b + self.d * other.d,
            forward,
            forward if reciprocal else self.backward * other.backward,
        )

    def reversed(self) -> TwoPort:
        return TwoPort(self.d, self.b, self.c, self.a, self.backward, self.forward)

    def ended_in(self, load: OnePort) -> OnePort:
        """What is seen at port 1 with a load on port 2."""
        return OnePort(self.a * load.v + self.b * load.u, self.c * load.v + self.d * load.u)

    def abcd(self) -> ComplexArray:
        """Shape (points or 1, 2, 2). Not finite where nothing is transmitted."""
        with np.errstate(all="ignore"):
            return matrix([[self.a, 1j * self.b], [-1j * self.c, self.d]]) / matrix([[self.forward]])

    def equations(self) -> ManyPort:
        a, b, c, d, forward, backward = self
        x = -1j * ODD_IMPEDANCE
        return _equations(
            [
                [c * x + d, -backward, -(a * x + b), -backward * x],
                [-forward, c * x + a, -forward * x, -(d * x + b)],
            ]
        )


def decay_and_sinh(x: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """exp(−x), and sinh(x)·exp(−x) to full precision near 0. Complex exp and expm1 take three times as long."""
    size, sine, cosine = np.exp(-x.real), np.sin(x.imag), np.cos(x.imag)
    decay, sinh = np.empty_like(x, complex), np.empty_like(x, complex)
    real, imag = size * cosine, size * sine
    decay.real, decay.imag = real, -imag
    sinh.real, sinh.imag = imag * imag - np.expm1(-2 * x.real) / 2, real * imag
    return decay, sinh


def _equations(rows: list[list[Entry]]) -> ManyPort:
    """Each row is one of `on_v`, followed by that of `on_u`."""
    both = matrix(rows)
    return ManyPort(both[..., : len(rows)], both[..., len(rows) :])


Response = OnePort | TwoPort | ManyPort

OPEN = OnePort(1.0, 0.0)
SHORT = OnePort(0.0, 1.0)


def matrix(rows: list[list[Entry]]) -> ComplexArray:
    """Rows of entries as one array of shape (points or 1, rows, columns), after any further axes that they have."""
    shapes = {getattr(entry, "shape", ()) for row in rows for entry in row} - {()} or {(1,)}
    shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
    stacked = np.empty((*shape, len(rows), len(rows[0])), complex)
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            stacked[..., i, j] = entry
    return stacked
