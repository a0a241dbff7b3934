"""Runs a tape in numpy. This is the reference for the kernel.

The pivots were not chosen for each point, so each point gets two measures of the digits that it may have lost.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from netsim.constants import BoolArray, ComplexArray, FloatArray
from netsim.solver.nodal.tape import ABSENT, Tape, TapeValues

_MOST_GROWTH = 1.5e6
_MOST_CANCELLATION = 1e9
_ROUNDINGS_IN_A_STAMP = 3
_MOST_ENTRIES = 10_000_000


class Eliminated(NamedTuple):
    growth: FloatArray
    """Round-off in S is up to about 2e-16 times this.

    The factors are exact for a matrix whose entries are off by 1e-16 of each stamp and of each update. An error e
    in row i and column j moves S by e·w[i]·v[j], where v is the solution and w that of the transposed matrix.
    These add up in size, but for the updates of one pivot: they are unrelated, and add in their squares.
    """
    cancellation: FloatArray
    """The sum over the pivots of how much larger the numbers were from which each came, or 1 if that is larger.

    Where a pivot is mere round-off, v and w are wrong too, and `growth` means nothing.
    """
    factors: ComplexArray | None
    """By slot and point: the pivots, and their rows and columns divided by them."""

    @property
    def trusted(self) -> BoolArray:
        return (self.growth < _MOST_GROWTH) & (self.cancellation < _MOST_CANCELLATION)


@functools.cache
def trial_drive(ports: int) -> ComplexArray:
    """A wave into every port. No sum or difference of a few of them is small, so symmetry hides no resonance."""
    k = np.arange(ports)
    return np.asarray(np.exp(1j * (1.7 * k + 2.1 * k**2)))


def eliminate(tape: Tape, values: TapeValues, s: ComplexArray, keep: bool) -> Eliminated:
    """Fills in `s`. The factors are given only if `keep`."""
    growth, cancellation = np.empty((2, len(s)))
    shares = 1 if keep else -(-len(s) * len(tape.others) // _MOST_ENTRIES)
    step = -(-len(s) // shares)
    for start in range(0, len(s), step):
        points = slice(start, start + step)
        x, stamp_sizes = _assembled(tape, values, points, len(s[points]))
        cancellation[points] = _factor(tape, x, stamp_sizes)
        growth[points] = _growth(tape, x, stamp_sizes)
        for port, slots in enumerate(tape.border):
            s[points, port] = x[slots].T
    return Eliminated(growth, cancellation, x if keep else None)


def _assembled(tape: Tape, values: TapeValues, points: slice, count: int) -> tuple[ComplexArray, FloatArray]:
    x, stamp_sizes = values.constants[:, None].repeat(count, 1), values.stamp_sizes[:, None].repeat(count, 1)
    sources = [row for table in values.tables for row in table[:, points]]
    for (slot, source, in_sum), factor in zip(tape.varying.tolist(), values.factors.tolist(), strict=True):
        y = sources[source] * (factor if factor.imag else factor.real)
        x[slot] += y
        if in_sum != ABSENT:
            stamp_sizes[in_sum] += abs(y)
    return x, stamp_sizes


def _factor(tape: Tape, x: ComplexArray, stamp_sizes: FloatArray) -> FloatArray:
    """Factors `x` in place, and gives the cancellation."""
    summed = np.ones((tape.size, x.shape[1]))
    np.maximum(stamp_sizes[: tape.pivots], 1, out=summed[: tape.pivots])
    sizes = np.empty((tape.pivots, x.shape[1]))
    for k, targets in enumerate(tape.targets):
        pivot, right, below = x[tape.starts[k]], tape.right_of(k), tape.below(k)
        size = np.abs(pivot, out=sizes[k])
        inverse = pivot.conj() * (1 / (size * size))
        row, column = x[right], x[below] * inverse
        for n, target in enumerate(targets):
            x[target] -= column[n] * (row[n:] if tape.symmetric else row)
        x[below] = column
        if tape.symmetric:
            both, share = tape.others[right], abs(column)
            share *= share
        else:
            row *= inverse
            i, j = np.nonzero(tape.others[below, None] == tape.others[right])
            both, share = tape.others[below][i], abs(column[i] * row[j])
        # A pivot hands on its own round-off too. Letting that grow as well would overstate it by far in a mesh.
        carried = np.minimum(share, 1)
        carried *= summed[k]
        share *= size
        np.maximum(carried, share, out=share)
        summed[both] = np.maximum(share, summed[both], out=share)
    # The second term marks sizes whose squares would overflow.
    return np.asarray((summed[: tape.pivots] * (1 / sizes + 1e-90)).sum(axis=0))


def _growth(tape: Tape, x: ComplexArray, stamp_sizes: FloatArray) -> FloatArray:
    drive = trial_drive(tape.ports)[:, None]
    v, right = substitute(tape, x, drive, transposed=False)
    w, left = (v, right) if tape.symmetric else substitute(tape, x, drive, transposed=True)
    rows, columns = tape.sums.T
    of_stamps = _ROUNDINGS_IN_A_STAMP * (stamp_sizes * abs(w)[rows] * abs(v)[columns]).sum(axis=0)
    return np.asarray((abs(x[tape.starts[: tape.pivots]]) * np.sqrt(left * right)).sum(axis=0) + of_stamps)


def substitute(
    tape: Tape, factors: ComplexArray, drive: np.ndarray, transposed: bool
) -> tuple[ComplexArray, FloatArray]:
    """All unknowns by place, from those of the ports; and for each pivot, the sum of its terms' squares."""
    points = factors.shape[1]
    v, squares = np.empty((tape.size, points), complex), np.empty((tape.pivots, 2 * points))
    v[tape.pivots :] = drive
    for k in reversed(range(tape.pivots)):
        line = tape.below(k) if transposed else tape.right_of(k)
        terms = v[tape.others[line]]
        terms *= factors[line]
        np.negative(terms.sum(axis=0), out=v[k])
        np.einsum("ij,ij->j", terms.view(float), terms.view(float), out=squares[k])
    return v, squares[:, ::2] + squares[:, 1::2]
