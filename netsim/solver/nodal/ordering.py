"""The order in which unknowns are eliminated. Each function gives the place of every row or column."""

from __future__ import annotations

import heapq
from collections import defaultdict
from typing import Any

import numpy as np

from netsim.constants import ComplexArray, IntArray

# Up to here the order is found in less time than SuperLU takes to import.
_MOST_IN_PYTHON, _MOST_ENTRIES_IN_PYTHON = 400, 5000
# A diagonal entry is kept as the pivot if it is this large against the rest of its column.
_PIVOT_THRESHOLD = 0.05
_MOST_OFF_THE_DIAGONAL = 32


def sparse_order(rows: IntArray, columns: IntArray, pivots: int, size: int) -> IntArray:
    """Minimum degree, for pivots on the diagonal. The unknowns from `pivots` up to `size` are not eliminated."""
    if pivots <= _MOST_IN_PYTHON:
        return _minimum_degree(rows, columns, pivots, size)
    inner = (rows < pivots) & (columns < pivots)
    # Any values will do that need no pivoting.
    factors = _factored(rows[inner], columns[inner], np.ones(inner.sum()), pivots, 2.0 * len(rows))
    return np.asarray(factors.perm_c, np.intp)


def pivoted_order(
    rows: IntArray, columns: IntArray, values: ComplexArray, pivots: int, size: int
) -> tuple[IntArray, IntArray] | None:
    """The pivots that suit these values. None if the matrix is singular."""
    inner = (rows < pivots) & (columns < pivots)
    if not np.isfinite(values[inner]).all():
        return None
    if pivots <= _MOST_IN_PYTHON and len(rows) <= _MOST_ENTRIES_IN_PYTHON:
        places = _minimum_degree(rows, columns, pivots, size)
        row_places = _pivot_rows(places[rows[inner]], places[columns[inner]], values[inner], pivots)
        return None if row_places is None else (row_places[places], places)
    try:
        # The trace on the diagonal gives every column an entry. Only the order is used.
        factors = _factored(rows[inner], columns[inner], values[inner], pivots, 1e-60)
    except RuntimeError:
        return None
    return np.asarray(factors.perm_r, np.intp), np.asarray(factors.perm_c, np.intp)


def _pivot_rows(rows: IntArray, columns: IntArray, values: ComplexArray, size: int) -> IntArray | None:
    """Eliminates the columns in turn, each with its diagonal entry or else with the sparsest row that will do."""
    matrix: list[dict[int, complex]] = [defaultdict(complex) for _ in range(size)]
    in_column: list[set[int]] = [set() for _ in range(size)]
    for i, j, value in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
        matrix[i][j] += value
        in_column[j].add(i)
    order = []
    for k in range(size):
        column = {i: matrix[i].pop(k) for i in in_column[k]}
        least = _PIVOT_THRESHOLD * max(map(abs, column.values()), default=0)
        if not 0 < least < 1e150:
            return None
        pivot = k
        if abs(column.get(k, 0)) < least:
            _, pivot = min((len(matrix[i]), i) for i, value in column.items() if abs(value) >= least)
        order.append(pivot)
        inverse = 1 / column.pop(pivot)
        for j, value in matrix[pivot].items():
            in_column[j].discard(pivot)
            in_column[j].update(column)
            for i, below in column.items():
                matrix[i][j] -= below * inverse * value
    return np.array(order, np.intp).argsort()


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


def _minimum_degree(rows: IntArray, columns: IntArray, pivots: int, size: int) -> IntArray:
    # Each unknown's neighbours, and itself, as the bits of one integer.
    adjacent = [1 << node for node in range(size)]
    for row, column in zip(rows.tolist(), columns.tolist(), strict=True):
        adjacent[row] |= 1 << column
        adjacent[column] |= 1 << row
    heap = [(adjacent[node].bit_count(), node) for node in range(pivots)]
    heapq.heapify(heap)
    order: list[int] = []
    while len(order) < pivots:
        degree, node = heapq.heappop(heap)
        clique = adjacent[node]
        if degree != clique.bit_count():
            continue
        order.append(node)
        adjacent[node] = 0
        rest = (clique ^ (1 << node)) & ((1 << pivots) - 1)
        while rest:
            other = rest.bit_length() - 1
            rest ^= 1 << other
            adjacent[other] = (adjacent[other] | clique) ^ (1 << node)
            heapq.heappush(heap, (adjacent[other].bit_count(), other))
    return np.array(order, np.intp).argsort()
