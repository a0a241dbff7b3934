"""What the methods of `Circuit` do that need a netlist."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from netsim.circuit import Circuit
from netsim.elements.building import element_kind
from netsim.elements.part import GROUND, Part
from netsim.errors import NetlistError, NetsimError, ParameterError
from netsim.media.base import MediumDraft
from netsim.netlist.cells import Cell
from netsim.netlist.code.nesting import nest
from netsim.netlist.code.recording import extend, parts_named, recording_of, refuse_redefining
from netsim.netlist.code.saving import save
from netsim.netlist.code.spelling import IN_CODE, refuse_objects, statement_of
from netsim.netlist.native.statements import read_statements

__all__ = ["add", "add_directive", "add_medium", "add_params", "save"]


def add(
    circuit: Circuit, kind: str | Circuit, name: str, nodes: Sequence[str], values: Mapping[str, Any]
) -> Part:
    if name.casefold() in recording_of(circuit).names:
        if parts_named(circuit, name):
            raise ParameterError(f"duplicate name '{name}'", "Give each part a name of its own.")
        recording_of(circuit, afresh=True)  # It has been removed from the graph.
    circuit._check_room(name, 1)
    if isinstance(kind, Circuit):
        parts = nest(circuit, kind, name, nodes, values)
    elif recording_of(circuit).deck.top.subcircuit(kind.casefold()):
        instance = statement_of(kind, [name, *nodes], values)
        refuse_objects(instance, "a key of a subcircuit")
        parts = extend(circuit, [], instance)
    else:
        parts = extend(circuit, [], statement_of(kind, [name, *nodes], values, element_kind(kind)))
    if parts and parts[0].name == name:
        return parts[0]
    terminals = tuple(dict.fromkeys(node for node in nodes if node != GROUND))
    return Part(name, Cell(tuple(parts), terminals), terminals)


def add_params(circuit: Circuit, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        if value is None:
            raise ParameterError(f"{name} must be a number or text, not None")
    statement = statement_of(".param", (), values)
    refuse_objects(statement, "a parameter")
    refuse_redefining(recording_of(circuit), "parameter", values)
    extend(circuit, [statement])


def add_medium(circuit: Circuit, name: str, base: str, values: Mapping[str, Any]) -> None:
    if not isinstance(base, str):
        hint = "A Medium needs no name: give it to a part as medium=."
        raise ParameterError(
            f"the base must be the name of a kind or a medium, not {type(base).__name__}", hint
        )
    refuse_redefining(recording_of(circuit), "medium", [name])
    draft = MediumDraft.named(base)
    extend(circuit, [statement_of(".medium", [name, base], values, draft.model if draft else None)])


def add_directive(circuit: Circuit, keyword: str, text: str) -> None:
    """The design commands read these, once the circuit has its ports."""
    if not isinstance(text, str) or not text.strip():
        raise ParameterError(f"a {keyword[1:]} must be text, as it follows {keyword} in a netlist")
    mistakes: list[NetsimError] = []
    line = " ".join([keyword, *text.removeprefix(keyword).split()])
    statements = list(read_statements(line, IN_CODE, mistakes))
    if mistakes:
        raise NetlistError(mistakes)
    extend(circuit, statements)
