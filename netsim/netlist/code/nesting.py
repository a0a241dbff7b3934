"""One circuit inside another: it becomes a subcircuit, whose pins are its ports and whose keys its parameters."""

from __future__ import annotations

import itertools
import math
import numbers
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

from netsim import units
from netsim.circuit import GROUND, Circuit
from netsim.elements.base import ELEMENTS
from netsim.elements.part import Part, terminal_pairs
from netsim.errors import ParameterError, warn
from netsim.netlist.code.listing import (
    as_params,
    body_of,
    check_alike,
    definitions_of,
    directives_of,
    param_values,
    temperature_of_all,
)
from netsim.netlist.code.recording import (
    evaluated,
    extend,
    recording_of,
    undefined_names,
)
from netsim.netlist.code.spelling import format_number, refuse_objects, statement_of
from netsim.netlist.native.parameters import Netlist
from netsim.netlist.native.statements import Statement, Token


def nest(
    circuit: Circuit, inner: Circuit, name: str, nodes: Sequence[str], values: Mapping[str, Any]
) -> list[Part]:
    keys, lines = param_values(inner), [*definitions_of(inner), *_body(inner, values)]
    pins, links = _pins(inner)
    if len(nodes) != len(pins):
        raise ParameterError(
            f"{name}: '{inner.name}' takes {len(pins)} nodes, not {len(nodes)}",
            f"They take the place of its ports' nodes: {' '.join(pins)}.",
        )
    recording = recording_of(circuit)
    for hidden in sorted(filter(recording.defines, undefined_names([*as_params(keys), *lines]))):
        raise ParameterError(
            f"{name}: '{inner.name}' uses the built-in '{hidden}', which '{circuit.name}' defines anew",
            f"Choose another name for it in '{circuit.name}'.",
        )
    header = statement_of(".subckt", ["name", *pins], {})._replace(values=keys)
    definition = [header, *lines, *links, statement_of(".ends", (), {})]
    identity = (inner.name, *map(_identity, definition))
    kind = recording.nested.get(identity)
    if kind is None:
        kind = next(x for x in _names_like(inner.name) if not (recording.defines(x) or ELEMENTS.get(x)))
        header.words[0] = Token(kind, header.words[0].location)
    else:
        definition = []
    instance = statement_of(kind, [name, *nodes], _with_units(inner, values))
    refuse_objects(instance, "a parameter of the nested circuit")
    parts = extend(circuit, definition, instance)
    recording_of(circuit).nested[identity] = kind
    circuit._holds_functions |= inner._holds_functions
    if definition and any(line.keyword.text.lower() == ".tolerance" for line in directives_of(inner)):
        warn(f"the tolerances of '{inner.name}' do not hold in '{circuit.name}'; give that its own")
    return parts


def _body(inner: Circuit, values: Mapping[str, Any]) -> list[Statement]:
    """Without the ports, and at the circuit's own temperature unless the instance has one."""
    if any(line.keyword.text == ".global" for line in directives_of(inner)):
        raise ParameterError(f"'{inner.name}' has .global nodes, so it cannot be nested", "Make them ports.")
    body, ports = body_of(inner), {port.name.casefold() for port in inner.ports}
    check_alike(inner, evaluated([*as_params(param_values(inner)), *definitions_of(inner), *body], inner))
    others = [line for line in body if line.words[0].text.casefold() not in ports]
    if not ports or len(body) - len(others) != len(ports):
        hint = "Give it a port, outside any subcircuit, for each place where it is joined."
        raise ParameterError(f"'{inner.name}' has no ports of its own to become its pins", hint)
    temperature = temperature_of_all(inner)
    if temperature is None or values.get("temp") is not None:
        return others
    pair = Token("temp", temperature.location), temperature
    return [
        line
        if any(key.text.lower() == "temp" for key, _ in line.values)
        else line._replace(values=[*line.values, pair])
        for line in others
    ]


def _pins(inner: Circuit) -> tuple[list[str], list[Statement]]:
    """As for any N-port: N nodes, then their common return unless that is ground; or else N pairs.

    Each pin needs a node of its own, so one that has none is linked by 0 Ω.
    """
    pairs = [terminal_pairs(port)[0] for port in inner.ports]
    returns = {back for _, back in pairs}
    nodes = [node for pair in pairs for node in pair]
    if len(returns) == 1:
        nodes = [*nodes[::2], *returns - {GROUND}]
    taken = {name for part in inner.parts for name in (part.name.casefold(), *part.nodes)}
    fresh = (name for name in _names_like("pin") if name not in taken)
    pins, links = list[str](), []
    for node in nodes:
        if node == GROUND or node in pins:
            pins.append(next(fresh))
            links.append(statement_of("resistor", [pins[-1], pins[-1], node], {"r": 0}))
        else:
            pins.append(node)
    return pins, links


def _names_like(name: str) -> Iterator[str]:
    stem = re.sub(r"\W+", "_", str(name)).casefold()
    stem = stem if stem[:1].isalpha() else f"circuit_{stem}"
    return itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))


def _identity(statement: Statement) -> Hashable:
    tokens = statement.keyword, *statement.words, *itertools.chain(*statement.values)
    return tuple((token.text, token.location.file, id(getattr(token, "value", None))) for token in tokens)


def _with_units(inner: Circuit, values: Mapping[str, Any]) -> dict[str, Any]:
    """As in `with_params`, a number has the unit of the value that it replaces: an angle stays an angle."""
    netlist, given = inner._origin, dict(values)
    for key, value in values.items():
        is_known = isinstance(netlist, Netlist) and key.casefold() in netlist.deck.top.params
        if is_known and isinstance(value, numbers.Real) and math.isfinite(value):
            assert isinstance(netlist, Netlist)
            default = netlist.scope.param(key.casefold()).content
            if isinstance(default, units.Quantity):
                given[key] = format_number(float(value), units.dimension_of(default))
    return given
