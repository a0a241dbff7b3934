"""The kinds that come in thousands, and what is needed to evaluate many of them at once."""

from __future__ import annotations

import copy
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from netsim.constants import FloatArray
from netsim.elements.base import Element
from netsim.elements.controlled_sources import Cccs, Ccvs, Vccs, Vcvs
from netsim.elements.lines.uniform import Line, Stub
from netsim.elements.lumped import Capacitor, Inductor, Resistor
from netsim.elements.transformers import Transformer
from netsim.solver.kernel import calls
from netsim.solver.reduction import Role

_LUMPED = frozenset({Resistor, Inductor, Capacitor})
# Their `response` works as well on a column of values as on one.
_STACKABLE = frozenset({*_LUMPED, Line, Stub, Vcvs, Vccs, Ccvs, Cccs, Transformer})
_NUMBERS = frozenset({float, complex})
# The kernel takes whole turns off a line's phase, which needs digits to spare.
_MOST_TURNS = 1e12


def likeness(element: Any) -> tuple[Any, ...] | None:
    """Equal for elements that differ in their numbers alone; a stub's `end` is the only word that they have."""
    kind = type(element)
    if kind in _LUMPED and element.is_plain:
        return kind, type(getattr(element, element.unnamed))
    if kind not in _STACKABLE:
        return None
    values = vars(element)
    return kind, tuple(values), tuple(map(type, values.values())), values.get("end")


def can_stack(element: Element) -> bool:
    """Whether elements of its likeness can be put side by side."""
    values = (value for name, value in vars(element).items() if name != "end" and value is not None)
    return type(element) in _STACKABLE and all(type(value) in _NUMBERS for value in values)


def side_by_side(elements: Sequence[Element]) -> Element:
    """For elements of one likeness: one whose numbers are columns, and whose response has a row for each."""
    stacked = copy.copy(elements[0])
    for name, value in vars(elements[0]).items():
        if type(value) in _NUMBERS:
            vars(stacked)[name] = np.array(list(map(operator.attrgetter(name), elements)))[:, None]
    return stacked


def kernel_link(role: Role, element: Any, highest_f: float) -> tuple[int, Any, Any] | None:
    """The element as the kernel's cascade takes it, if it can: an ideal line, or a plain R, L or C."""
    kind = type(element)
    if kind is Line:
        if element.medium is not None or element.loss is not None or element.alpha is not None:
            return None
        link = calls.LINE, element._delay(), element.z0
    elif kind not in _LUMPED or not element.is_plain:
        return None
    elif kind is Capacitor:
        link = calls.SERIES_ADMITTANCE if role == "series" else calls.SHUNT_ADMITTANCE, -element.c, 0.0
    else:
        impedance = calls.SERIES_IMPEDANCE if role == "series" else calls.SHUNT_IMPEDANCE
        link = (impedance, element.l, 0.0) if kind is Inductor else (impedance, 0.0, element.r)
    _, first, second = link
    if not (type(first) is type(second) is float):
        if not all(np.isrealobj(x) and np.shape(x)[1:] in ((), (1,)) for x in (first, second)):
            return None
        first = np.max(first)
    return None if kind is Line and first * highest_f > _MOST_TURNS else link


def kernel_table(links: Sequence[Any]) -> FloatArray:
    """Of shape (trials, links, 3). A value of a link is a number, or a column of trials."""
    values = [value for link in links for value in link]
    if np.ndarray not in map(type, values):
        return np.array(values).reshape(1, -1, 3)
    table = np.empty((max(map(np.size, values)), len(values)))
    for k, value in enumerate(values):
        table[:, k : k + 1] = value
    return table.reshape(len(table), -1, 3)
