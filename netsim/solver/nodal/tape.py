"""The planned elimination, which numpy and the kernel both run: where each entry is kept, and what fills it."""

from __future__ import annotations

import functools
import itertools
from typing import NamedTuple

import numpy as np

from netsim.constants import ComplexArray, FloatArray, IntArray
from netsim.solver.nodal.ordering import pivoted_order, sparse_order
from netsim.solver.nodal.stamps import CONSTANT, Stamps
from netsim.solver.wiring import GROUNDED

ABSENT = -1


class TapeValues(NamedTuple):
    constants: ComplexArray
    """For each slot, what does not depend on frequency."""
    stamp_sizes: FloatArray
    """For each of `Tape.sums`, the sizes of its constant stamps together."""
    factors: ComplexArray
    """For each of `Tape.varying`."""
    tables: list[np.ndarray]


class _Entries(NamedTuple):
    """Stamps taken apart into single entries of the matrix."""

    stamps: IntArray
    signs: IntArray
    rows: IntArray
    columns: IntArray


class Tape:
    """The matrix and its fill, in the order of elimination, with the ports last.

    Entries lie in slots. Those from starts[k] up to starts[k + 1] are row k from its diagonal on, and those from
    starts[size + k] are column k below the diagonal, which a symmetric matrix leaves out. `others` holds the
    column, or the row, of each.
    """

    def __init__(
        self, stamps: Stamps, entries: _Entries, places: tuple[IntArray, IntArray], size: int
    ) -> None:
        self.row_places, self.column_places = places
        """By unknown. ABSENT for ground, and for those that no stamp touches."""
        self.size, self.ports, self.pivots = size, stamps.ports, size - stamps.ports
        self.symmetric = stamps.symmetric
        numbers, signs = entries.stamps, entries.signs
        rows, columns = self.row_places[entries.rows], self.column_places[entries.columns]
        if self.symmetric:
            upper = rows <= columns
            numbers, signs, rows, columns = numbers[upper], signs[upper], rows[upper], columns[upper]
        lines = _filled(rows, columns, self.pivots, size, self.symmetric)
        self.starts = np.array([0, *itertools.accumulate(map(len, lines))], np.intp)
        lengths = self.starts[1:] - self.starts[:-1]
        self.others = np.fromiter(itertools.chain.from_iterable(lines), np.intp, self.starts[-1])
        line_of = np.arange(2 * size).repeat(lengths)
        self._keys = line_of * size + self.others
        right, below = lengths[: self.pivots] - 1, lengths[size : size + self.pivots]
        self.updates = int(right @ (right + 1) // 2 if self.symmetric else right @ below)
        ports = np.arange(self.pivots, size)
        self.border = self.slots(ports[:, None], ports)

        slots, sources = self.slots(rows, columns), stamps.sources[numbers]
        shared = np.flatnonzero(np.bincount(slots) > 1)
        diagonal = self.starts[: self.pivots]
        watched = np.concatenate([diagonal, shared[line_of[shared] != self.others[shared]]])
        lines, others = line_of[watched], self.others[watched]
        self.sums = np.where(lines < size, [lines, others], [others, lines - size]).T
        """The row and the column of each pivot, and then of each other entry in which stamps may cancel."""
        sum_of = np.full(len(self.others), ABSENT, np.intp)
        sum_of[watched] = np.arange(len(watched))
        in_sum = sum_of[slots]
        fixed, varies = sources == CONSTANT, sources != CONSTANT
        self._fixed = numbers[fixed], signs[fixed], slots[fixed], in_sum[fixed]
        self._varying = numbers[varies], signs[varies]
        self.varying = np.array([slots, sources, in_sum]).T[varies]
        """For each entry that depends on frequency: its slot, its row of the tables, and its place in `sums`."""

    def slots(self, rows: IntArray, columns: IntArray) -> IntArray:
        lines = np.minimum(rows, columns)
        if not self.symmetric:
            lines += self.size * (rows > columns)
        return np.asarray(self._keys.searchsorted(lines * self.size + np.maximum(rows, columns)))

    def right_of(self, pivot: int) -> slice:
        return slice(self.starts[pivot] + 1, self.starts[pivot + 1])

    def below(self, pivot: int) -> slice:
        if self.symmetric:
            return self.right_of(pivot)
        return slice(self.starts[self.size + pivot], self.starts[self.size + pivot + 1])

    def values(self, stamps: Stamps) -> TapeValues:
        numbers, signs, slots, in_sum = self._fixed
        fixed = stamps.factors[numbers] * signs
        constants = np.zeros(len(self.others), complex)
        np.add.at(constants, slots, fixed)
        sizes = np.zeros(len(self.sums) + 1)
        np.add.at(sizes, in_sum, abs(fixed))
        numbers, signs = self._varying
        return TapeValues(constants, sizes[:-1], stamps.factors[numbers] * signs, stamps.tables)

    @functools.cached_property
    def targets(self) -> list[list[slice | IntArray]]:
        """For numpy, by pivot and by entry below it: the slots of that entry's row which the pivot changes."""
        targets = []
        for pivot in range(self.pivots):
            rows = list(self.slots(self.others[self.below(pivot), None], self.others[self.right_of(pivot)]))
            if self.symmetric:
                rows = [_sliced(row[n:]) for n, row in enumerate(rows)]
            targets.append(rows)
        return targets


def _sliced(rising: IntArray) -> slice | IntArray:
    first, last = rising[0], rising[-1]
    return slice(first, last + 1) if last - first + 1 == len(rising) else rising.copy()


def plan_tape(stamps: Stamps, probe: int) -> Tape | None:
    """Any pivoting is done once, with the values at the point `probe`. None if the matrix is singular there."""
    entries, borders = _entries(stamps), stamps.terminals[: stamps.ports, 0]
    is_inner = np.zeros(stamps.terminals.max() + 1, bool)
    is_inner[entries.rows] = is_inner[entries.columns] = True
    is_inner[borders] = False
    unknowns = np.concatenate([is_inner.nonzero()[0], borders])
    size, pivots = len(unknowns), len(unknowns) - stamps.ports
    numbers = np.full(len(is_inner), ABSENT, np.intp)
    numbers[unknowns] = np.arange(size)
    rows, columns = numbers[entries.rows], numbers[entries.columns]
    if stamps.needs_pivoting and pivots:
        values = stamps.values_at(slice(probe, probe + 1))[entries.stamps, 0] * entries.signs
        orders = pivoted_order(rows, columns, values, pivots, size)
        if orders is None:
            return None
    else:
        order = sparse_order(rows, columns, pivots, size)
        orders = order, order
    row_places, column_places = numbers, numbers.copy()
    row_places[is_inner], column_places[is_inner] = orders
    return Tape(stamps, entries, (row_places, column_places), size)


def _entries(stamps: Stamps) -> _Entries:
    rows, columns = stamps.terminals[stamps.rows], stamps.terminals[stamps.columns]
    numbers, i, j = np.nonzero((rows != GROUNDED)[:, :, None] & (columns != GROUNDED)[:, None, :])
    return _Entries(numbers, np.where(i == j, 1, -1), rows[numbers, i], columns[numbers, j])


def _filled(rows: IntArray, columns: IntArray, pivots: int, size: int, symmetric: bool) -> list[list[int]]:
    """What each row holds from the diagonal on, and then each column below it, after elimination."""
    in_row: list[set[int]] = [set() for _ in range(size)]
    in_column = in_row if symmetric else [set() for _ in range(size)]
    for i, j in zip(rows.tolist(), columns.tolist(), strict=True):
        if i < j:
            in_row[i].add(j)
        elif i > j:
            in_column[j].add(i)
    upper, lower = [], []
    for k in range(pivots):
        right = sorted(in_row[k])
        below = right if symmetric else sorted(in_column[k])
        upper.append([k, *right])
        lower.append(below)
        _pass_on(right, below, in_row[k], in_row)
        if not symmetric:
            _pass_on(below, right, in_column[k], in_column)
        in_row[k].clear()
    upper += [list(range(k, size)) for k in range(pivots, size)]
    lower += [list(range(k + 1, size)) for k in range(pivots, size)]
    return upper + ([[]] * size if symmetric else lower)


def _pass_on(line: list[int], crossing: list[int], members: set[int], lines: list[set[int]]) -> None:
    """Adds a pivot's row to the rows that its column crosses, or the other way round."""
    first = 0
    for other in crossing:
        while first < len(line) and line[first] <= other:
            first += 1
        lines[other].update(line[first:])
        # One that is in both will itself hand the fill to those after it.
        if other in members:
            return
