"""The operators and functions of expressions, and what each does to a dimension.

A bare number may stand for any unit, so a dimension is followed only as far as it is certain: through sums,
through products of quantities that all have units, and through scaling by an ordinary factor such as 2.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from netsim import units
from netsim.constants import C0, EPS0, ETA0, MU0
from netsim.errors import ParameterError
from netsim.media.trials import in_all_trials
from netsim.units import Exponents, Quantity

_Result = tuple[Exponents | None, bool]
"""A dimension, and whether the result is opaque."""
_PLAIN = units.NUMBER.exponents
_KELVIN = units.TEMPERATURE.exponents
_UNKNOWN: _Result = None, True
# A bare factor outside this range, such as 3e8 or 1e-12, probably stands for a quantity with a unit.
_ORDINARY_FACTORS = 1e-4, 1e4

CONSTANTS = {
    # Opaque, so that `theta*pi/180` is no longer taken for an angle in degrees.
    "pi": Quantity(math.pi, opaque=True),
    "j": Quantity(1j),
    "c0": Quantity(C0, units.VELOCITY.exponents),
    "mu0": Quantity(MU0, units.INDUCTANCE_PER_METRE.exponents),
    "eps0": Quantity(EPS0, units.CAPACITANCE_PER_METRE.exponents),
    "eta0": Quantity(ETA0, units.RESISTANCE.exponents),
}


class Operation(NamedTuple):
    name: str
    compute: Callable[..., Any]
    dimension: Callable[..., _Result]
    operands: int = 1
    folds: bool = False
    """Takes any number of operands, two at a time."""
    takes_pairs: bool = False
    """Takes any number of further pairs of operands."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _operation, (self.name,)


def _operation(name: str) -> Operation:
    return (OPERATORS | FUNCTIONS)[name]


def apply(operation: Operation, operands: Sequence[Quantity]) -> Quantity:
    """Follows both readings of an operand such as `1m`, and drops one whose dimensions do not fit."""
    if all(operand.other is None for operand in operands):
        return _apply(operation, operands)
    try:
        other = _apply(operation, [operand.other or operand for operand in operands])
    except ParameterError:
        return _apply(operation, operands)
    try:
        return _apply(operation, operands)._replace(other=other)
    except ParameterError:
        return other


def _apply(operation: Operation, operands: Sequence[Quantity]) -> Quantity:
    letters = operands[0].letters.union(*[operand.letters for operand in operands[1:]])
    if any(operand.exponents == _KELVIN for operand in operands):
        if _is_celsius(operands[-1]) and operation.name in ("+", "+x", "-x"):
            return _with_sign(operation.name, operands[-1])
        # A temperature counts as a bare number of kelvin, so that `50*(1 + 0.004*(t - 290))` is a resistance.
        operands = [Quantity(x.value) if x.exponents == _KELVIN else x for x in operands]
        letters -= units.CELSIUS
    exponents, opaque = operation.dimension(*operands)
    in_degrees = operation.dimension is _of_angle and operands[0].exponents == units.ANGLE.exponents
    values = [operands[0].value * (math.pi / 180)] if in_degrees else [operand.value for operand in operands]
    try:
        value = operation.compute(*values) * 1.0
    except TypeError:
        raise ParameterError(f"{operation.name} needs real values", "Take real() or abs() first.") from None
    if np.ndim(value) == 0:
        value = complex(value)
        value = value if value.imag else value.real
    return Quantity(value, None if exponents == _PLAIN else exponents, None, opaque, letters)


def _is_celsius(quantity: Quantity) -> bool:
    return quantity.letters == units.CELSIUS


def _with_sign(sign: str, celsius: Quantity) -> Quantity:
    if sign == "+":
        hint = "Write a rise in kelvin, after the temperature: {25degC + 10K}."
        raise ParameterError("the expression adds a temperature in °C, which counts from 273.15 K", hint)
    return celsius._replace(value=2 * units.ZERO_CELSIUS - celsius.value) if sign == "-x" else celsius


def _alike(*operands: Quantity) -> _Result:
    found = list(dict.fromkeys(x.exponents for x in operands if x.exponents not in (None, _PLAIN)))
    if len(found) > 1:
        first, second = (units.describe(exponents or _PLAIN) for exponents in found[:2])
        raise ParameterError(f"the expression joins {first} with {second}", "Check the units of its terms.")
    return found[0] if found else None, any(x.opaque for x in operands)


def _compared(a: Quantity, b: Quantity) -> _Result:
    _alike(a, b)
    return None, False


def _bare(*_operands: Quantity) -> _Result:
    return None, False


def _of_angle(_angle: Quantity) -> _Result:
    return None, False


def _product(a: Quantity, b: Quantity, power: int = 1) -> _Result:
    first, second = (None if x.exponents == _PLAIN else x.exponents for x in (a, b))
    if first and second:
        return _UNKNOWN if a.opaque or b.opaque else (units.combine(first, second, power), False)
    if not (first or second):
        return None, a.opaque or b.opaque
    factor = b if first else a
    shape = np.shape(factor.value)
    is_of_trials = shape[1:] == (1,)
    if factor.opaque or (shape and not is_of_trials) or (second and power < 0):
        return _UNKNOWN
    size = abs(factor.value)
    ordinary = in_all_trials((size == 0) | ((size > _ORDINARY_FACTORS[0]) & (size < _ORDINARY_FACTORS[1])))
    return (first or second, True) if ordinary else _UNKNOWN


def _power(base: Quantity, exponent: Quantity) -> _Result:
    if base.exponents is None or base.opaque or type(exponent.value) is not float:
        return None, base.opaque or base.exponents is not None
    exponents = units.combine(_PLAIN, base.exponents, exponent.value)
    return (exponents, False) if all(float(x).is_integer() for x in exponents) else _UNKNOWN


def _real_only(function: Callable[..., Any]) -> Callable[..., Any]:
    def compute(*values: Any) -> Any:
        if any(type(value) is not float and np.iscomplexobj(value) for value in values):
            raise TypeError
        return function(*values)

    return compute


def _looked_up(x: Any, *points: Any) -> Any:
    if any(isinstance(value, np.ndarray) and value.ndim for value in points):
        raise ParameterError("the points of a table cannot depend on f", "Only its first value may.")
    if (np.diff(points[::2]) <= 0).any():
        raise ParameterError("the x values of a table must rise", "Write table(x, x1, y1, x2, y2, ...).")
    return np.interp(x, points[::2], points[1::2])


def _of_table(x: Quantity, *points: Quantity) -> _Result:
    _alike(x, *points[::2])
    return _alike(*points[1::2])


def _table(*operations: Operation) -> dict[str, Operation]:
    return {operation.name: operation for operation in operations}


_ORDER = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
OPERATORS = _table(
    Operation("+", np.add, _alike),
    Operation("-", np.subtract, _alike),
    Operation("*", np.multiply, _product),
    Operation("/", np.divide, lambda a, b: _product(a, b, -1)),
    Operation("**", np.power, _power),
    Operation("^", np.power, _power),
    Operation("-x", lambda x: 0 - x, _alike),
    Operation("+x", np.positive, _alike),
    Operation("!x", np.logical_not, _bare),
    Operation("&&", np.logical_and, _bare),
    Operation("||", np.logical_or, _bare),
    Operation("==", np.equal, _compared),
    Operation("!=", np.not_equal, _compared),
    *(Operation(sign, _real_only(function), _compared) for sign, function in _ORDER.items()),
)

_PLAIN_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "exp": np.exp,
    "ln": np.log,
    "log": np.log,
    "log10": np.log10,
    "log2": np.log2,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "asinh": np.arcsinh,
    "acosh": np.arccosh,
    "atanh": np.arctanh,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "arg": np.angle,
    "sign": np.sign,
}
_KEEPING_DIMENSION: dict[str, Callable[..., Any]] = {
    "abs": np.abs,
    "real": np.real,
    "imag": np.imag,
    "conj": np.conj,
    "floor": np.floor,
    "ceil": np.ceil,
    "round": np.rint,
}
FUNCTIONS = _table(
    *(Operation(name, function, _bare) for name, function in _PLAIN_FUNCTIONS.items()),
    *(Operation(name, function, _alike) for name, function in _KEEPING_DIMENSION.items()),
    *(Operation(name, getattr(np, name), _of_angle) for name in ("sin", "cos", "tan")),
    Operation("rad", np.radians, _bare),
    Operation("deg", np.degrees, lambda _x: (units.ANGLE.exponents, False)),
    Operation("sqrt", np.emath.sqrt, lambda x: _power(x, Quantity(0.5))),
    Operation("pow", np.power, _power, 2),
    Operation("atan2", np.arctan2, _compared, 2),
    Operation("hypot", np.hypot, _alike, 2),
    Operation("min", _real_only(np.minimum), _alike, 2, folds=True),
    Operation("max", _real_only(np.maximum), _alike, 2, folds=True),
    Operation("table", _real_only(_looked_up), _of_table, 3, takes_pairs=True),
    Operation("if", np.where, lambda _condition, a, b: _alike(a, b), 3),
)
