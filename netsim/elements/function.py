"""A part whose matrix a Python function gives. Only `Circuit.add` makes one."""

from __future__ import annotations

import inspect
import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from netsim import units
from netsim.constants import ComplexArray, FloatArray
from netsim.declarations import Param, number, special, word
from netsim.elements.base import Element, FrequencyBlock
from netsim.elements.responses import ManyPort, OnePort, Response, TwoPort, matrix
from netsim.errors import ParameterError
from netsim.formatting import hertz


class PythonFunction:
    """A user's function that can go to a worker process, even if it is a lambda or comes from a notebook."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.__wrapped__ = function

    def __call__(self, f: Any, /, **arguments: Any) -> Any:
        return self.__wrapped__(f, **arguments)

    def __deepcopy__(self, _memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        return _unpickled, (cloudpickle.dumps(self.__wrapped__),)


def _unpickled(data: bytes) -> PythonFunction:
    return PythonFunction(pickle.loads(data))


class PassedOn(Param):
    """A key that is passed on to the function. Nothing says what it measures, so it may have any unit."""

    def read(self, key: str, given: Any) -> Any:
        if isinstance(given, str):
            given = units.parse(given)
        if isinstance(given, units.Quantity):
            if given.other is not None and given.other.value != given.value:
                hint = "Spell the unit out: 1000mm for a metre, or 1e-3 for milli."
                raise ParameterError(f"the 'm' in {key} may be milli or metre", hint, key=key)
            given = given.value
        return super().read(key, given)


_ARGUMENT = PassedOn("argument of the function", "complex")


@dataclass(frozen=True, kw_only=True, eq=False)
class FunctionPart(Element):
    """An N-port whose S, Y or Z matrix is a function of frequency."""

    kind = "function"
    pins: ClassVar[str] = "p1 ... pN [ref]"

    function: Any = special("object", "Python function of the frequency")
    ports: int = number(units.NUMBER, "number of ports", form="integer", at_least=1)
    matrix: str = word("matrix that the function gives", "s", ("s", "y", "z"))
    reference: float = number(units.RESISTANCE, "reference impedance of S", 50.0, above=0)
    arguments: tuple[tuple[str, Any], ...] = ()

    @classmethod
    def lookup(cls, key: str) -> tuple[str, Param] | None:
        if key.lower() in ("temp", "repeat"):
            return None
        return super().lookup(key) or (key, _ARGUMENT)

    @classmethod
    def from_fields(cls, values: Mapping[str, Any]) -> Self:
        declared = {name: value for name, value in values.items() if name in cls.params()}
        arguments = tuple((name, value) for name, value in values.items() if name not in declared)
        return super().from_fields({**declared, "arguments": arguments})

    def __post_init__(self) -> None:
        try:
            signature = inspect.signature(self.function)
        except (TypeError, ValueError):
            return  # One that is written in C may not tell.
        try:
            signature.bind(0.0, **dict(self.arguments))
        except TypeError as error:
            hint = "It gets the frequencies, and every key but ports, matrix, reference, temp and repeat."
            raise ParameterError(f"the function cannot be called with these keys: {error}", hint) from None

    @property
    def port_count(self) -> int:
        return self.ports

    @property
    def node_counts(self) -> tuple[int, ...]:
        return tuple(sorted({self.ports, self.ports + 1, 2 * self.ports}))

    def response(self, grid: FrequencyBlock) -> Response:
        x, ohms = self._matrices(grid.f), self.reference
        if self.ports == 1:
            entry = x[:, 0, 0]
            voltage, current = {"s": (ohms * (1 + entry), 1 - entry), "y": (1.0, entry), "z": (entry, 1.0)}[
                self.matrix
            ]
            return OnePort.from_impedance(voltage, current)
        if self.matrix == "z":
            return ManyPort.from_z(x)
        if self.matrix == "y":
            return ManyPort.from_equations(x, -np.eye(self.ports))
        if self.ports == 2:
            return TwoPort.from_s(x[:, 0, 0], x[:, 0, 1], x[:, 1, 0], x[:, 1, 1], ohms)
        return ManyPort.from_s(x, ohms)

    def _matrices(self, f: FloatArray) -> ComplexArray:
        count = self.ports
        # With as many points as ports, the shape would not tell which axis is the frequency.
        asked = np.append(f, f[-1]) if len(f) == count > 1 else f.copy()
        returned = self.function(asked, **dict(self.arguments))
        try:
            x = _stacked(returned, len(asked), count)[: len(f)]
        except (TypeError, ValueError, IndexError):
            raise ParameterError(
                f"the function must give a {count} × {count} matrix for each frequency",
                "Return rows of entries, as in [[s11, s12], [s21, s22]], or an array of shape (points, N, N). "
                "If it has fewer ports than nodes, add ports=N.",
            ) from None
        finite = np.isfinite(x).all(axis=(1, 2))
        if not finite.all():
            raise ParameterError(f"the function's matrix is not finite at {hertz(f[finite.argmin()])}")
        return x


def _stacked(returned: Any, points: int, count: int) -> ComplexArray:
    """In shape (points, count, count)."""
    try:
        x = np.array(returned, complex)
    except ValueError:  # Some entries are arrays over frequency, and some are numbers.
        if any(len(row) != count for row in returned):
            raise
        x = matrix(returned)
    if returned is None or not (
        x.shape[-2:] == (count, count) or x.shape[:2] == (count, count) or count == 1
    ):
        raise ValueError
    if x.shape == (count, count, points):
        x = np.moveaxis(x, -1, 0)
    elif count == 1 and x.ndim < 2:
        x = x.reshape(-1, 1, 1)
    return np.broadcast_to(x, (points, count, count)).copy()
