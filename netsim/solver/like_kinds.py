"""The kinds that come in thousands, and what is needed to evaluate many of them at once."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from netsim.elements.base import CONTROLLED_SOURCES, ELEMENTS, Element

_LUMPED = frozenset({"resistor", "inductor", "capacitor"})
# Their `response` works as well on a column of values as on one.
_STACKABLE = frozenset({*_LUMPED, *CONTROLLED_SOURCES, "line", "stub", "transformer"})
_NUMBERS = frozenset({float, complex})


def likeness(element: Any) -> tuple[Any, ...] | None:
    """Equal for elements that differ in their numbers alone; a stub's `end` is the only word that they have."""
    kind = ELEMENTS.kind_of(element)
    if kind in _LUMPED and element.is_plain:
        return kind, type(getattr(element, element.unnamed))
    if kind not in _STACKABLE:
        return None
    values = vars(element)
    return kind, tuple(values), tuple(map(type, values.values())), values.get("end")


def can_stack(element: Element) -> bool:
    """Whether elements of its likeness can be put side by side."""
    values = (value for name, value in vars(element).items() if name != "end" and value is not None)
    return ELEMENTS.kind_of(element) in _STACKABLE and all(type(value) in _NUMBERS for value in values)


def side_by_side(elements: Sequence[Element]) -> Element:
    """For elements of one likeness: one whose numbers are columns, and whose response has a row for each."""
    stacked = object.__new__(type(elements[0]))
    for name, value in vars(elements[0]).items():
        if type(value) in _NUMBERS:
            value = np.array(list(map(operator.attrgetter(name), elements)))[:, None]
        vars(stacked)[name] = value
    return stacked
