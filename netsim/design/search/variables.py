"""The `.param`s that a search may change: their names, start values and the bounds that the user gave."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from netsim import units
from netsim.circuit import Circuit
from netsim.constants import FloatArray
from netsim.design.search.preferred_values import series_name, values_between
from netsim.design.search.trials import has_param
from netsim.errors import Location, ParameterError, did_you_mean, warn
from netsim.formatting import format_quantity
from netsim.netlist.native.parameters import Netlist, netlist_of

Vary: TypeAlias = str | Iterable[str] | Mapping[str, Sequence[float | str | None] | str | None]
"""`["er", "delay=0:100ps"]`, or `{"er": None, "delay": (0, 100e-12)}`. Either bound may be left out.

For `optimize`, a series may stand alone or before the bounds: `"c1=E24"`, or `{"c1": ("E24", 1e-12, None)}`.
"""
Bound: TypeAlias = Literal["low", "high"]

_SYNTAX = "Write NAME or NAME=LO:HI, as in er=4:5 or delay=0:100ps."
_DIMENSIONS = {d.symbol: d for d in vars(units).values() if isinstance(d, units.Dimension)}


@dataclass(frozen=True)
class Varied:
    """Where a search left a parameter. In SI units, an angle in degrees."""

    value: float
    start: float
    low: float
    high: float
    on_bound: Bound | None
    unit: str
    """Such as "m" or "F"; empty for a plain number."""


@dataclass(frozen=True)
class Variable:
    """In SI units, an angle in degrees. A bound is infinite until someone has chosen it."""

    name: str
    dimension: units.Dimension | None
    start: float
    low: float = -math.inf
    high: float = math.inf
    reach: float = 1.0
    """The change that alters the response markedly, as a third of a radian of phase does."""
    series: str | None = None
    """If it takes only standard values."""

    def format(self, value: float, digits: int = 6) -> str:
        return format_quantity(value, self.dimension, digits)

    def bound_at(self, value: float) -> Bound | None:
        low, high = self.standard_values()[[0, -1]] if self.series else (self.low, self.high)
        return "low" if value <= low else "high" if value >= high else None

    def standard_values(self) -> FloatArray:
        """Within the bounds, which must be finite and positive by now."""
        assert self.series
        values = values_between(self.series, self.low, self.high)
        if len(values) < 2:
            raise ParameterError(
                f"{self.name} has fewer than two {self.series} values "
                f"from {self.format(self.low)} to {self.format(self.high)}",
                "Widen its bounds or take a finer series. To hold it at one value, use --set.",
            )
        return np.array(values)

    def outcome(self, value: float) -> Varied:
        unit = self.dimension.symbol if self.dimension else ""
        return Varied(value, self.start, self.low, self.high, self.bound_at(value), unit)


def format_in(unit: str, value: float, digits: int = 6) -> str:
    """A value with the `unit` of a result, and a fitting prefix."""
    return format_quantity(value, _DIMENSIONS.get(unit), digits)


def warn_of_bounds(params: Mapping[str, Varied]) -> None:
    for name, param in params.items():
        if param.on_bound:
            side = "lower" if param.on_bound == "low" else "upper"
            warn(f"{name} sits on its {side} bound, {format_in(param.unit, param.value)}")


def variables_of(circuits: Sequence[Circuit], vary: Vary, takes_series: bool = False) -> list[Variable]:
    """A name stands for the `.param` of that name in every circuit that has one."""
    variables: dict[str, Variable] = {}
    for name, bounds in _requests(vary):
        holders = [netlist_of(circuit) for circuit in circuits if has_param(circuit, name)]
        if not holders:
            known = [key.text for c in circuits for key, _ in netlist_of(c).deck.top.params.values()]
            hint = did_you_mean(name, known) or f"Add a line .param {name}=..., and use it as a value."
            raise ParameterError(f"there is no parameter '{name}' to vary", hint)
        if name.casefold() in variables:
            raise ParameterError(f"'{name}' is to be varied twice", "Name it once.")
        series, bounds = _series_and_bounds(bounds)
        if series and not takes_series:
            raise ParameterError(f"only optimize takes standard values, as in {name}={series}", _SYNTAX)
        variable = _variable(name.casefold(), holders, bounds)
        if series and variable.start <= 0:
            raise ParameterError(
                f"{name} must start above 0 to take {series} values",
                "Give it a likely value with --set, or a lower bound.",
            )
        variables[name.casefold()] = replace(variable, series=series)
    if not variables:
        raise ParameterError("there is nothing to vary", "Name one or more .params, as in --vary er.")
    return list(variables.values())


def real_param(netlist: Netlist, key: str, location: Location | None = None) -> float:
    """The value of a parameter that can change smoothly."""
    name, value = netlist.deck.top.params[key][0], netlist.value(key)
    if value is None:
        problem = "holds a word or depends on f", "Choose a .param that is a number."
    elif isinstance(value, complex):
        problem = "is complex", "Give each part a .param of its own, as in z={r + j*x}."
    elif any(use.form not in ("real", "complex") for use in netlist.uses(key)):
        problem = "is used as a whole number or a word", "Try its values one by one with --set."
    else:
        return float(value)
    raise ParameterError(f"{name.text} cannot vary: it {problem[0]}", problem[1], location or name.location)


def _requests(vary: Vary) -> list[tuple[str, Any]]:
    if isinstance(vary, Mapping):
        return [(units.plain(str(name)).strip(), bounds) for name, bounds in vary.items()]
    items = [vary] if isinstance(vary, str) or not isinstance(vary, Iterable) else list(vary)
    requests: list[tuple[str, Any]] = []
    for item in items:
        if not isinstance(item, str):
            raise ParameterError(f"{item!r} does not name a parameter to vary", _SYNTAX)
        # A comma before a digit is a decimal comma, which the reader of numbers explains.
        for text in filter(str.strip, re.split(r",(?![0-9])", units.plain(item))):
            name, equals, bounds = (part.strip() for part in text.partition("="))
            sides = [side.strip() or None for side in bounds.split(":")] if equals else None
            _, limits = _series_and_bounds(sides)
            if limits is not None and len(limits) != 2:
                hint = f"{_SYNTAX} To change the start value, use --set."
                raise ParameterError(f"'{text}' does not give two bounds", hint)
            requests.append((name, sides))
    return requests


def _series_and_bounds(given: Any) -> tuple[str | None, Any]:
    """The name of a series may stand alone, or beside the bounds."""
    items = list(given) if isinstance(given, list | tuple) else [given]
    for k, item in enumerate(items):
        if isinstance(item, str) and re.fullmatch(r"[Ee]\d+", item):
            return series_name(item), items[:k] + items[k + 1 :] or None
    return None, given


def _variable(key: str, holders: Sequence[Netlist], bounds: Any) -> Variable:
    name = holders[0].deck.top.params[key][0].text
    starts = [real_param(netlist, key) for netlist in holders]
    dimensions = list(dict.fromkeys(filter(None, (netlist.dimension(key) for netlist in holders))))
    if len(dimensions) > 1:
        first, second = (units.describe(dimension.exponents) for dimension in dimensions[:2])
        raise ParameterError(
            f"{name} is {first} in one netlist and {second} in another",
            "Parameters of one name are shared; rename one of them.",
        )
    dimension = dimensions[0] if dimensions else None
    low, high = _given_bounds(name, bounds, dimension)
    start = min(max(starts[0], low), high)
    variable = Variable(name, dimension, start, *_within_limits(name, low, high, holders))
    if start != starts[0]:
        warn(
            f"{name}={variable.format(starts[0])} is outside its bounds, and starts at {variable.format(start)}"
        )
    elif any(not math.isclose(other, start) for other in starts):
        warn(f"the netlists differ in {name}, which they share; it starts at {variable.format(start)} in all")
    return variable


def _given_bounds(name: str, bounds: Any, dimension: units.Dimension | None) -> tuple[float, float]:
    if bounds is None:
        return -math.inf, math.inf
    if isinstance(bounds, str) or not hasattr(bounds, "__len__") or len(bounds) != 2:
        raise ParameterError(f"the bounds of {name} must be two values, not {bounds!r}", "Give (low, high).")
    low, high = (
        absent if side is None or side == absent else _bound(side, name, dimension)
        for side, absent in zip(bounds, (-math.inf, math.inf), strict=True)
    )
    if low >= high:
        hint = "Give the lower one first." if low > high else "To hold it at one value, use --set."
        raise ParameterError(f"the bounds of {name} leave it no room", hint)
    return low, high


def _bound(side: float | str, name: str, dimension: units.Dimension | None) -> float:
    if dimension is None and isinstance(side, str):
        dimension = units.dimension_of(units.parse(side))
    return units.real_value(side, dimension or units.NUMBER, f"a bound of {name}")


def _within_limits(name: str, low: float, high: float, holders: Sequence[Netlist]) -> tuple[float, float]:
    """Given bounds, cut to what the keys that take the parameter allow."""
    for use in (use for netlist in holders for use in netlist.uses(name)):
        if math.isfinite(low):
            low = max([low, *(limit for limit in (use.above, use.at_least) if limit is not None)])
        if math.isfinite(high) and use.at_most is not None:
            high = min(high, use.at_most)
        if low >= high:
            raise ParameterError(
                f"the bounds of {name} hold no range that the {use.meaning} can take",
                "Check signs and units.",
            )
    return low, high


def start_and_bounds(param: Varied) -> list[str]:
    start, low, high = (format_in(param.unit, value, 4) for value in (param.start, param.low, param.high))
    return [start, f"{low} to {high}"]
