"""The graph of nodes, elements and ports."""

from __future__ import annotations

import copy
import importlib
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from numpy.typing import ArrayLike

from netsim.constants import FloatArray
from netsim.elements.base import Element
from netsim.elements.building import build_element, sample_of
from netsim.elements.function import FunctionPart, PythonFunction
from netsim.elements.graph import parts_in, place
from netsim.elements.part import (
    GROUND,
    Part,
    blamed_on,
    check_node_count,
    node_name,
    response_of,
    terminal_pairs,
)
from netsim.elements.repeated import repeated, with_inner_parts
from netsim.elements.slips import warn_of_loose_nodes
from netsim.errors import LimitError, Location, NetsimError, ParameterError, did_you_mean
from netsim.files import PathLike
from netsim.frequencies import as_frequencies
from netsim.limits import MAX_ELEMENTS

if TYPE_CHECKING:
    from skrf import Network

__all__ = [
    "GROUND",
    "Part",
    "blamed_on",
    "check_node_count",
    "node_name",
    "response_of",
    "terminal_pairs",
    "warn_of_loose_nodes",
]

DEFAULT_TEMPERATURE = 290.0


class Changes(NamedTuple):
    """What other values of the parameters change. Parts are named in lower case."""

    f: FloatArray | None
    elements: dict[str, Element]
    temperatures: dict[str, float]
    temperature: float | None


class Origin(Protocol):
    """The statements that a circuit was made from, which know its parameters."""

    in_code: bool
    """Whether any came from a call, so that no file has them all."""

    @property
    def location(self) -> Location: ...

    @property
    def params(self) -> dict[str, Any]: ...

    @property
    def has_params(self) -> bool: ...

    def defines(self, name: str) -> bool: ...

    def changed(self, params: Mapping[str, Any]) -> tuple[Origin, Changes]: ...

    def warn_of_slips(self, f: FloatArray) -> None:
        """Of bare numbers that are absurd at these frequencies."""


class Circuit:
    """A circuit, held as a networkx MultiGraph in `graph`.

    Its vertices are `("node", name)` and `("part", name)`, with names in lower case. A part's vertex has the
    attributes `name`, `element`, `location` and `pins`, and an edge to a node for each pin, keyed by the pin's
    number. Every sweep reads the graph as it is then.

    `temperature` is that of the parts that have none of their own, in kelvin. `pairs` lists the ports that form
    differential pairs, by their numbers from 1.
    """

    def __init__(self, name: str = "circuit", f: ArrayLike | None = None) -> None:
        """Starts an empty circuit.

        Args:
            name: Its name, which results and plots carry.
            f: The frequencies that it is swept at unless others are given, in Hz or as text.

        Example:
            >>> netsim.Circuit("feed", f=["1GHz", "2GHz"]).f.tolist()
            [1000000000.0, 2000000000.0]
        """
        self.name = name
        self.f: FloatArray | None = None if f is None else as_frequencies(f)
        self.temperature = DEFAULT_TEMPERATURE
        self.pairs: list[tuple[int, int]] = []
        # The parts are in `_parts`, by name in lower case, until the graph is asked for, and then only in that.
        self._parts: dict[str, Part] = {}
        self._graph: Any = None
        self._temperatures: dict[str, float] = {}
        self._origin: Origin | None = None
        # The kind and the values of each part that `add` built without the origin, to nest or save it.
        self._plain: dict[str, tuple[str, dict[str, Any]]] = {}
        self._holds_functions = False
        # Set where a source is opened with `fullwave`. See `as_solved`.
        self._full_wave: Callable[[Circuit, FloatArray], Circuit] | None = None
        # The solver's plan and results, shared with the circuits that `with_params` derives.
        self._memo: dict[str, Any] = {}

    @property
    def graph(self) -> Any:
        if self._graph is None:
            import networkx as nx  # A quarter of a short run, if the graph is not needed.

            graph = nx.MultiGraph()
            for part in self._parts.values():
                place(graph, part)
            self.graph = graph
        return self._graph

    @graph.setter
    def graph(self, graph: Any) -> None:
        import networkx as nx

        if not isinstance(graph, nx.MultiGraph) or graph.is_directed():
            raise ParameterError(f"a circuit's graph must be a MultiGraph, not a {type(graph).__name__}")
        self._graph, self._parts = graph, {}

    def add(
        self,
        kind: str | Network | Circuit | Callable[..., Any],
        name: str,
        /,
        *nodes: str | int,
        **values: Any,
    ) -> Part:
        """Adds what the netlist line `KIND NAME NODE... key=value...` would.

        Args:
            kind: The kind of element, such as "port" or "line". Or a `Network`, as a `touchstone` part. Or
                another `Circuit`, as a subcircuit whose pins are its ports and whose keys are its parameters.
                Or a function of the frequencies in Hz that gives an S matrix, with a port for each node.
            name: A name that no other part has, in any case.
            nodes: The nodes that it joins. "0" and "gnd" are ground.
            values: Its keys. Each is a number in SI units (degrees for an angle), text such as "10pF", a
                parameter's name, an expression such as "{w/2}", or a function of the frequency in Hz. `medium`
                is a name or comes from `netsim.medium`. Any part takes `temp`, in kelvin, and a two-sided one
                `repeat`. A function takes `ports`, `reference` in ohms and `matrix` ("s", "y" or "z"), and is
                called with any other keys.

        Returns:
            The new part. A nested circuit's stands for all that it added, with a port for each node but ground.

        Example:
            >>> circuit = netsim.Circuit()
            >>> port = circuit.add("port", "P1", "in")
            >>> load = circuit.add("resistor", "R1", "in", "gnd", r=75)
            >>> print(netsim.sweep(circuit, "1GHz").s.real.round(6))
            [[[0.2]]]
        """
        part_name, joined = str(name), tuple(node_name(str(node)) for node in nodes)
        if not isinstance(kind, str | Circuit):
            kind, values = _as_a_kind(kind, len(nodes), values)
        values = self._to_keep(values)
        if isinstance(kind, Circuit) or self._defines(kind) or any(map(self._is_expression, values.values())):
            part: Part = _in_code().add(self, kind, part_name, joined, values)
            return part
        try:
            element, common = build_element(kind, values, probe_frequency(self.f))
            check_node_count(element, len(nodes))
            if "repeat" in common:
                element = repeated(element, joined, common["repeat"])
        except NetsimError as error:
            hint = error.hint
            if any(f"'{x}' is not a number" in error.message for x in values.values() if _is_name(x)):
                hint = "If it is a parameter, define it first with Circuit.param."
            raise type(error)(f"{part_name}: {error.message}", hint, error.location) from None
        self._check_room(part_name, 1)
        part = Part(part_name, element, joined)
        self._put(part)
        self._plain[part_name.casefold()] = kind, values
        if "temp" in common:
            self._temperatures[part_name.casefold()] = common["temp"]
        return part

    def _to_keep(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """With functions that can go to a worker process, and a network that the caller cannot change."""
        kept = dict(values)
        for key, value in values.items():
            if callable(value):
                kept[key], self._holds_functions = PythonFunction(value), True
            elif key.lower() == "network" and hasattr(value, "copy"):
                kept[key] = value.copy()
        return kept

    def _is_expression(self, value: Any) -> bool:
        return isinstance(value, str) and ("{" in value or self._defines(value.strip(" -")))

    def _defines(self, name: str) -> bool:
        return self._origin is not None and self._origin.defines(name)

    def _check_room(self, name: str, count: int) -> None:
        """For `count` more parts, one of them with this name."""
        graph, key = self._graph, name.casefold()
        if key in self._parts or (graph is not None and ("part", key) in graph):
            raise ParameterError(f"duplicate name '{name}'", "Give each part a name of its own.")
        if len(graph or self._parts) + count > MAX_ELEMENTS and len(self.parts) + count > MAX_ELEMENTS:
            raise LimitError(f"the circuit is past the limit of {MAX_ELEMENTS:,} elements")

    def _put(self, part: Part) -> None:
        key = part.name.casefold()
        if self._graph is None:
            self._parts[key] = part
        else:
            place(self._graph, part)
        self._temperatures.pop(key, None)
        self._plain.pop(key, None)

    def param(self, /, **values: Any) -> None:
        """Defines parameters, as `.param` does. Parts that are added later can use them.

        Args:
            values: By name: a number in SI units (degrees for an angle), text such as "12mm", or an
                expression such as "{c0/f0/4}".

        Example:
            >>> circuit = netsim.Circuit()
            >>> circuit.param(z_out=200, z_line="{sqrt(50*z_out)}")
            >>> circuit.params
            {'z_out': 200.0, 'z_line': 100.0}
        """
        _in_code().add_params(self, values)

    def medium(self, name: str, base: str, /, **values: Any) -> None:
        """Defines a medium, as `.medium` does. Unlike `netsim.medium`, it may use parameters or leave keys open.

        Args:
            name: What parts give as their `medium`.
            base: The name of a kind, or of another medium of this circuit.
            values: Its keys, as in `add`.

        Example:
            >>> circuit = netsim.Circuit()
            >>> circuit.param(er=3.55)
            >>> circuit.medium("board", "microstrip", er="er", h="0.508mm")
            >>> line = circuit.add("line", "T1", "a", "b", medium="board", w="1.1mm", l="12mm")
        """
        _in_code().add_medium(self, str(name), base, self._to_keep(values))

    def goal(self, text: str) -> None:
        """Adds a goal, for `netsim.optimize`, `netsim.estimate_yield` and the plots.

        Args:
            text: What follows `.goal` in a netlist. It is checked when it is used.

        Example:
            >>> netsim.Circuit().goal("S11 below -20dB from 2.4GHz to 2.5GHz")
        """
        _in_code().add_directive(self, ".goal", text)

    def tolerance(self, text: str) -> None:
        """Adds a tolerance of parameters, for `netsim.estimate_yield`.

        Args:
            text: What follows `.tolerance` in a netlist. It is checked when it is used.

        Example:
            >>> circuit = netsim.Circuit()
            >>> circuit.param(c1="1pF", c2="2pF")
            >>> circuit.tolerance("c1 c2 uniform 5%")
        """
        _in_code().add_directive(self, ".tolerance", text)

    def save(self, path: PathLike) -> None:
        """Writes the circuit as a netlist, with the values that its parameters have now.

        A `Network` in it is written beside the netlist, as Touchstone. A Python function has no form in a
        netlist: that is an error, and nothing is written.

        Args:
            path: The file, whose name ends in .net. It cannot be one that the circuit was read from.

        Example:
            >>> netsim.load("netlists/quarter_wave.net", {"z_out": 200}).save("to_200.net")
            >>> netsim.load("to_200.net").params["z_out"]
            200.0
        """
        _in_code().save(self, path)

    def _by_name(self) -> dict[str, Part]:
        return self._parts if self._graph is None else parts_in(self._graph)

    @property
    def parts(self) -> list[Part]:
        """All parts and ports, in the order in which they were added."""
        return list(self._by_name().values())

    @property
    def ports(self) -> list[Part]:
        return [part for part in self.parts if part.kind == "port"]

    @property
    def params(self) -> dict[str, Any]:
        """The value of each numeric `.param` that does not depend on `f`; angles in degrees."""
        return self._origin.params if self._origin else {}

    def with_params(self, params: Mapping[str, Any]) -> Circuit:
        """Changes some `.param`s in a copy. Only what depends on them is built and solved again.

        Args:
            params: The new values by name: SI numbers (degrees for an angle) or text.

        Returns:
            The copy. This circuit stays as it is.

        Example:
            >>> transformer = netsim.load("netlists/quarter_wave.net")
            >>> transformer.with_params({"z_out": 200}).params["z_out"], transformer.params["z_out"]
            (200.0, 100.0)
        """
        if self._origin is None and params:
            raise ParameterError(
                f"there is no parameter '{next(iter(params))}'", "Circuit.param defines one."
            )
        new = copy.copy(self)
        new._memo, new.pairs = self._memo, list(self.pairs)
        new._graph, new._parts, new._temperatures = None, dict(self._by_name()), dict(self._temperatures)
        new._plain = dict(self._plain)
        if self._origin is not None:
            new._origin, changes = self._origin.changed(params)
            for name, element in changes.elements.items():
                if (part := new._parts.get(name)) and name not in new._plain:
                    new._parts[name] = Part(part.name, element, part.nodes, part.location)
            new._temperatures.update(changes.temperatures)
            if changes.f is not None:
                new.f = changes.f
            if changes.temperature is not None:
                new.temperature = changes.temperature
        return new

    def __getitem__(self, name: str) -> Part:
        parts = self._by_name()
        if str(name).casefold() not in parts:
            hint = did_you_mean(str(name), (part.name for part in parts.values()))
            raise ParameterError(f"there is no part '{name}'", hint)
        return parts[str(name).casefold()]

    def __iter__(self) -> Iterator[Part]:
        return iter(self.parts)

    def __repr__(self) -> str:
        return f"<Circuit {self.name!r}: {len(self.parts)} parts, {len(self.ports)} of them ports>"

    def _repr_svg_(self) -> str | None:
        """A notebook shows the schematic, or the plain `repr` of a circuit that is empty or large."""
        try:
            svg: str = importlib.import_module("netsim.plots.schematic.drawing").preview_svg(self)
        except NetsimError:
            return None
        return svg

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_memo": {}}


def _in_code() -> Any:
    """The netlist's machinery builds circuits, so it is looked up here and not imported."""
    return importlib.import_module("netsim.netlist.code.calls")


def _is_name(value: Any) -> bool:
    return isinstance(value, str) and value.isidentifier()


def _as_a_kind(given: Any, nodes: int, values: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    if hasattr(given, "s") and hasattr(given, "frequency"):
        return "touchstone", {**values, "network": given}
    if callable(given):
        return FunctionPart.kind, {"ports": nodes, **values, "function": given}
    raise ParameterError(
        f"the kind must be a name or a Network, a Circuit or a function, not {type(given).__name__}",
        'Write add("resistor", "R1", "a", "b", r=50).',
    )


def temperature_of(circuit: Circuit, part: Part) -> float:
    """In kelvin: the part's own, that of the nearest instance around it that has one, or the circuit's."""
    return circuit._temperatures.get(part.name.casefold(), circuit.temperature)


def as_solved(circuit: Circuit, f: FloatArray) -> Circuit:
    """What the solver works on at `f`: each run of guide junctions, or full-wave piece of copper, is one part."""
    solved = circuit if circuit._full_wave is None else circuit._full_wave(circuit, f)
    # No junction exists before its module is imported, and other circuits are spared that import.
    if "netsim.elements.waveguide.obstacle" not in sys.modules:
        return solved
    from netsim.elements.waveguide.runs import with_runs

    joined = with_runs(solved.parts, solved._temperatures, solved.temperature)
    if joined is None:
        return solved
    new = copy.copy(solved)
    new._memo, new._graph = solved._memo, None
    new._parts, new._temperatures = joined
    return new


def is_costly(*circuits: Circuit) -> bool:
    """Whether a part needs the field solver, which takes a thousand times as long as formulas do."""
    parts = (part for circuit in circuits for part in with_inner_parts(circuit))
    media = (getattr(sample_of(part.element), "medium", None) for part in parts)
    return any(circuit._full_wave for circuit in circuits) or any(
        getattr(medium, "costly", False) for medium in media
    )


def probe_frequency(f: FloatArray | None) -> float | None:
    """Where to try a value that depends on frequency before it is swept."""
    return None if f is None else float(f[-1])


def no_port(circuit: Circuit) -> NetsimError:
    location = circuit._origin.location if circuit._origin else None
    return NetsimError("the circuit has no port", "Add one, as in: port P1 in", location)


def no_sweep(circuit: Circuit) -> NetsimError:
    location = circuit._origin.location if circuit._origin else None
    hint = "Add a line such as .sweep 1GHz 4GHz 301, or give the frequencies (--freq; in Python, f)."
    return NetsimError("the circuit has no sweep", hint, location)
