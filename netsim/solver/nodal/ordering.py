"""The order in which unknowns are eliminated. Each function gives the place of every row or column."""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np

from netsim.constants import ComplexArray, IntArray
from netsim.solver.kernel.loading import Kernel, kernel

# Up to here the kernel finds the order sooner than SuperLU, which is also slow to import.
_MOST_IN_THE_KERNEL = 400
# A diagonal entry is kept as the pivot if it is this large against the rest of its column.
_PIVOT_THRESHOLD = 0.05
_MOST_OFF_THE_DIAGONAL = 32


def sparse_order(rows: IntArray, columns: IntArray, pivots: int, size: int) -> IntArray:
    """Minimum degree, for pivots on the diagonal. The unknowns from `pivots` up to `size` are not eliminated."""
    if not pivots:
        return np.empty(0, np.intp)
    compiled = kernel() if pivots <= _MOST_IN_THE_KERNEL else None
    if compiled and (orders := _by_kernel(compiled, rows, columns, None, pivots, size)):
        return orders[1]
    inner = (rows < pivots) & (columns < pivots)
    # Any values will do that need no pivoting.
    factors = _factored(rows[inner], columns[inner], np.ones(inner.sum()), pivots, 2.0 * len(rows))
    places = np.asarray(factors.perm_c, np.intp)
    return _postorder(_elimination_tree(places[rows[inner]], places[columns[inner]], pivots))[places]


def _elimination_tree(rows: IntArray, columns: IntArray, size: int) -> list[int]:
    """For each pivot, the first later one that it changes, or else `size`. By Liu's method."""
    keys = np.maximum(rows, columns) * size + np.minimum(rows, columns)
    rows, columns = np.divmod(np.sort(keys[rows != columns]), size)
    parents, ancestors = [size] * size, [size] * size
    for row, k in zip(rows.tolist(), columns.tolist(), strict=True):
        while ancestors[k] < row:
            ancestors[k], k = row, ancestors[k]
        if ancestors[k] == size:
            parents[k] = ancestors[k] = row
    return parents


def _postorder(parents: list[int]) -> IntArray:
    """Puts the pivots of each subtree together. The fill is the same, and what they change stays in the cache."""
    size = len(parents)
    counts = [1] * (size + 1)
    for k, parent in enumerate(parents):
        counts[parent] += counts[k]
    places, free_below = [0] * size, [size] * (size + 1)
    for k in reversed(range(size)):
        places[k] = free_below[k] = free_below[parents[k]] - 1
        free_below[parents[k]] -= counts[k]
    return np.array(places, np.intp)


def pivoted_order(
    rows: IntArray, columns: IntArray, values: ComplexArray, pivots: int, size: int
) -> tuple[IntArray, IntArray] | None:
    """The pivots that suit these values. None if the matrix is singular."""
    inner = (rows < pivots) & (columns < pivots)
    if not np.isfinite(values[inner]).all():
        return None
    if pivots <= _MOST_IN_THE_KERNEL and (compiled := kernel()):
        return _by_kernel(compiled, rows, columns, values, pivots, size)
    try:
        # The trace on the diagonal gives every column an entry. Only the order is used.
        factors = _factored(rows[inner], columns[inner], values[inner], pivots, 1e-60)
    except RuntimeError:
        return None
    return np.asarray(factors.perm_r, np.intp), np.asarray(factors.perm_c, np.intp)


def _by_kernel(
    compiled: Kernel, rows: IntArray, columns: IntArray, values: ComplexArray | None, pivots: int, size: int
) -> tuple[IntArray, IntArray] | None:
    entries, places = np.array([rows, columns], np.intp), np.empty((2, pivots), np.intp)
    values = None if values is None else np.ascontiguousarray(values, complex)
    status = compiled.library.netsim_order(
        ctypes.c_void_p(entries.ctypes.data),
        ctypes.c_void_p(None if values is None else values.ctypes.data),
        *map(ctypes.c_ssize_t, (len(rows), pivots, size)),
        ctypes.c_double(_PIVOT_THRESHOLD),
        ctypes.c_void_p(places.ctypes.data),
    )
    if status == 1:
        raise MemoryError
    return None if status else (places[0], places[1])


def _factored(rows: IntArray, columns: IntArray, values: np.ndarray, size: int, on_diagonal: float) -> Any:
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    diagonal = np.arange(size)
    places = np.append(rows, diagonal), np.append(columns, diagonal)
    matrix = csc_array((np.append(values, np.full(size, on_diagonal)), places), shape=(size, size))
    largest = np.maximum.reduceat(abs(matrix.data), matrix.indptr[:-1])
    # Many pivots off the diagonal could ruin a symmetric order. COLAMD's is worse, but holds for any pivots.
    symmetric = (abs(matrix.diagonal()) < _PIVOT_THRESHOLD * largest).sum() <= _MOST_OFF_THE_DIAGONAL
    order = "MMD_AT_PLUS_A" if symmetric else "COLAMD"
    return splu(matrix, order, _PIVOT_THRESHOLD, 1, 1, {"SymmetricMode": bool(symmetric)})
