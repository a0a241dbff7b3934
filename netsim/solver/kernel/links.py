"""Ideal parts, and cascades of them, as the rows that the kernel multiplies."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from netsim.circuit import Part
from netsim.constants import ComplexArray
from netsim.elements.base import ELEMENTS
from netsim.elements.responses import SHORT
from netsim.solver.kernel import calls
from netsim.solver.reduction import Cascade, Role

Row = tuple[int, Any, Any]
"""A kind and two values, as kernel.c's Link. A value is a number, or a column of trials."""

# The kernel takes whole turns off a line's phase, which needs digits to spare.
_MOST_TURNS = 1e12
# Of branches within branches, which both Python and the kernel follow by recursion.
_DEEPEST = 6


class LinkWriter:
    """The cascades in `apart` are never made part of another."""

    def __init__(
        self, parts: Sequence[Part], cascades: Sequence[Cascade], highest_f: float, apart: Collection[int]
    ) -> None:
        self._parts, self._cascades, self._highest_f, self._apart = parts, cascades, highest_f, apart

    def rows(self, role: Role, piece: int, depth: int = 0) -> list[Row] | None:
        """None if the piece holds anything that the kernel does not know."""
        if piece < len(self._parts):
            return self._of_element(role, self._parts[piece].element)
        links, end, _ = self._cascades[piece - len(self._parts)]
        if end is None or depth == _DEEPEST or piece in self._apart:
            return None
        rows = []
        for link in links:
            if (inner_rows := self.rows(*link, depth + 1)) is None:
                return None
            rows += inner_rows
        return _branch(role, rows, end is SHORT)

    def _of_element(self, role: Role, element: Any) -> list[Row] | None:
        kind = ELEMENTS.kind_of(element)
        if kind in ("line", "stub"):
            if element.medium is not None or element.loss is not None or element.alpha is not None:
                return None
            delay, z0 = element._delay(), element.z0
            if not (_is_real(delay) and _is_real(z0)):
                return None
            if (delay if type(delay) is float else np.max(delay)) * self._highest_f > _MOST_TURNS:
                return None
            rows = [(calls.LINE, delay, z0)]
            return rows if kind == "line" else _branch(role, rows, element.end == "short")
        impedance = calls.SERIES_IMPEDANCE if role == "series" else calls.SHUNT_IMPEDANCE
        if kind == "capacitor" and element.is_plain and _is_real(element.c):
            return [
                (calls.SERIES_ADMITTANCE if role == "series" else calls.SHUNT_ADMITTANCE, -element.c, 0.0)
            ]
        if kind == "inductor" and element.is_plain and _is_real(element.l):
            return [(impedance, element.l, 0.0)]
        if kind == "resistor" and element.is_plain and _is_real(element.r):
            return [(impedance, 0.0, -1j * element.r)]
        if kind == "load" and element.z is not None and _is_real(abs(element.z)):
            return [(impedance, 0.0, -1j * element.z)]
        return None


def _is_real(value: Any) -> bool:
    """And the same at all frequencies."""
    return type(value) is float or (
        np.isrealobj(value) and (np.ndim(value) == 0 or np.shape(value)[1:] == (1,))
    )


def _branch(role: Role, rows: list[Row], is_shorted: bool) -> list[Row]:
    return [(calls.SERIES_BRANCH if role == "series" else calls.SHUNT_BRANCH, len(rows), is_shorted), *rows]


def table_of(rows: Sequence[Row]) -> ComplexArray:
    """Of shape (trials, rows, 3)."""
    values = [value for row in rows for value in row]
    if np.ndarray not in map(type, values):
        return np.array(values, complex).reshape(1, -1, 3)
    table = np.empty((max(map(np.size, values)), len(values)), complex)
    for k, value in enumerate(values):
        table[:, k : k + 1] = value
    return table.reshape(len(table), -1, 3)
