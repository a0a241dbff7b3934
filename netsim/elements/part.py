"""An element in its place in a circuit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from netsim import units
from netsim.constants import NUMERICAL_FAILURES, ComplexArray, FloatArray
from netsim.elements.base import Element, FrequencyBlock
from netsim.elements.building import sample_of
from netsim.elements.responses import ManyPort, OnePort, Response, TwoPort
from netsim.errors import Location, NetsimError, ParameterError, SolverError, too_extreme
from netsim.frequencies import as_frequencies

GROUND = "0"


def node_name(spelled: str) -> str:
    name = spelled.casefold()
    return GROUND if name == "gnd" else name


class Part(NamedTuple):
    """An element in a circuit: its name, its model and the nodes that it joins."""

    name: str
    element: Element
    nodes: tuple[str, ...]
    location: Location | None = None

    @property
    def kind(self) -> str:
        return sample_of(self.element).kind

    def __repr__(self) -> str:
        return f"<Part {self.name!r}: {self.kind} on {' '.join(self.nodes)}>"

    def s(self, f: ArrayLike, z0: float = 50.0) -> ComplexArray:
        """Calculates the part's own S-parameters.

        A load is a one-port. Any other part with two terminals is a two-port: in shunt if one of them is
        grounded, else in series.

        Args:
            f: One frequency or a list of them, in Hz or as text such as "2.4GHz".
            z0: The reference of every port, in ohms.

        Returns:
            An array of shape (points, ports, ports).

        Example:
            >>> resistor = netsim.Circuit().add("resistor", "R1", "a", "b", r=100)
            >>> print(resistor.s("1GHz")[0].real.round(6))
            [[0.5 0.5]
             [0.5 0.5]]
        """
        frequencies = as_frequencies(f)
        reference = units.real_value(z0, units.RESISTANCE, "z0")
        if reference <= 0:
            raise ParameterError("z0 must be above 0 Ω")
        try:
            s = self._alone(frequencies).equations().s(reference)
        except np.linalg.LinAlgError:
            raise SolverError(f"{self.name} has no finite S against {reference:g} Ω") from None
        return np.broadcast_to(s, (len(frequencies), *s.shape[1:])).copy()

    def abcd(self, f: ArrayLike) -> ComplexArray:
        """Calculates the ABCD matrix of a part that is a two-port, as `s` counts ports.

        Args:
            f: One frequency or a list of them, in Hz or as text such as "2.4GHz".

        Returns:
            An array of shape (points, 2, 2), with B in ohms and C in siemens. It is not finite where the part
            transmits nothing.

        Example:
            >>> resistor = netsim.Circuit().add("resistor", "R1", "a", "b", r=100)
            >>> print(abs(resistor.abcd("1GHz")[0]).round(6))
            [[  1. 100.]
             [  0.   1.]]
        """
        frequencies = as_frequencies(f)
        response = self._alone(frequencies)
        if isinstance(response, ManyPort) and self.element.port_count == 2:
            response = response.as_two_port()
        if not isinstance(response, TwoPort):
            raise NetsimError(f"{self.name} is no two-port, and has no ABCD matrix", "Ask for its S.")
        return np.broadcast_to(response.abcd(), (len(frequencies), 2, 2)).copy()

    def _alone(self, f: FloatArray) -> Response:
        response = response_of(self, FrequencyBlock(f))
        if isinstance(response, OnePort) and not sample_of(self.element).terminates:
            return response.in_shunt() if GROUND in terminal_pairs(self)[0] else response.in_series()
        return response


def terminal_pairs(part: Part) -> tuple[tuple[str, str], ...]:
    """For each port of a part, the node that its current enters by and the one that it leaves by."""
    nodes, count = part.nodes, part.element.port_count
    if len(nodes) == 2:
        return (nodes,) if count == 1 else ((nodes[0], GROUND), (nodes[1], GROUND))
    if len(nodes) == 2 * count:
        return tuple(zip(nodes[::2], nodes[1::2], strict=True))
    common = nodes[count] if len(nodes) > count else GROUND
    return tuple([(node, common) for node in nodes[:count]])


def response_of(part: Part, grid: FrequencyBlock) -> Response:
    try:
        return part.element.response(grid)
    except (NetsimError, *NUMERICAL_FAILURES) as error:
        raise blamed_on(part, error) from None


def blamed_on(part: Part, error: Exception) -> NetsimError:
    if not isinstance(error, NetsimError):
        error = too_extreme(part.kind)
    if error.location is not None:
        return error
    return type(error)(f"{part.name}: {error.message}", error.hint, part.location)


def check_node_count(element: Element, count: int) -> None:
    if count not in element.node_counts:
        sample = sample_of(element)
        raise ParameterError(
            f"{sample.kind} takes {' or '.join(map(str, element.node_counts))} nodes, not {count}",
            f"After the name, write: {sample.pins}. Values are written key=value.",
        )
