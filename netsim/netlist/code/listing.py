"""A circuit as it now stands, as statements: to evaluate anew, to nest or to save."""

from __future__ import annotations

from collections.abc import Iterator

from netsim import units
from netsim.circuit import DEFAULT_TEMPERATURE, Circuit
from netsim.elements.building import element_kind
from netsim.errors import NetsimError, collect_warnings
from netsim.netlist.code.spelling import format_number, statement_of
from netsim.netlist.native.blocks import Definition
from netsim.netlist.native.evaluation import Evaluator
from netsim.netlist.native.parameters import Netlist
from netsim.netlist.native.statements import Deferred, Statement, Token, in_full, with_units_joined


def param_values(circuit: Circuit) -> list[tuple[Token, Token]]:
    """The top-level parameters, with the values that `with_params` has given them."""
    netlist = circuit._origin
    if not isinstance(netlist, Netlist):
        return []
    values = []
    for name, (key, token) in netlist.deck.top.params.items():
        given = netlist.scope.given.get(name, (token,))[0]
        if isinstance(given, units.Quantity):
            content = netlist.scope.param(name).content
            assert isinstance(content, units.Quantity)
            given = Token(format_number(content.value, units.dimension_of(content)), token.location)
        values.append((key, given))
    return values


def definitions_of(circuit: Circuit) -> list[Statement]:
    """The media and the subcircuits."""
    netlist = circuit._origin
    return list(_definitions(netlist.deck.top)) if isinstance(netlist, Netlist) else []


def as_params(values: list[tuple[Token, Token]]) -> list[Statement]:
    return [Statement(Token(".param", key.location), [], [(key, value)]) for key, value in values]


def _definitions(block: Definition) -> Iterator[Statement]:
    for name, statement in block.media.items():
        yield from _whole(block.sections[name]) if name in block.sections else [statement]
    for inner in block.subcircuits.values():
        yield from _whole(inner)


def _whole(block: Definition) -> Iterator[Statement]:
    assert block.header is not None
    yield block.header
    if not isinstance(block.header, Deferred):
        yield from as_params([pair for pair in block.params.values() if pair not in block.header.values])
        yield from _definitions(block)
        yield from map(in_full, block.body)
        yield statement_of(".ends", (), {})


def body_of(circuit: Circuit, *, plain: bool = True) -> list[Statement]:
    """A statement for each part or instance that the graph still has, in its order and with its nodes.

    Without `plain`, those are left out that `Circuit.add` built directly.
    """
    netlist = circuit._origin
    body = map(in_full, netlist.deck.top.body) if isinstance(netlist, Netlist) else ()
    waiting = {line.words[0].text.casefold(): line for line in body if line.keyword.text[0] != "."}
    statements = []
    for key, part in circuit._by_name().items():
        if key in circuit._plain:
            if plain:
                kind, values = circuit._plain[key]
                statements.append(statement_of(kind, (part.name, *part.nodes), values, element_kind(kind)))
        elif key in waiting:
            statement = waiting.pop(key)
            assert isinstance(netlist, Netlist)
            if not netlist.deck.top.subcircuit(statement.keyword.text.casefold()):
                for number, node in enumerate(part.nodes, 1):
                    if number < len(statement.words) and statement.words[number].text.casefold() != node:
                        statement = statement._replace(words=list(statement.words))
                        statement.words[number] = Token(node, statement.words[number].location)
            statements.append(statement)
        else:
            instances = (key[:end] for end, letter in enumerate(key) if letter == ".")
            statements += [waiting.pop(name) for name in instances if name in waiting]
    return statements


def check_alike(circuit: Circuit, listed: Circuit) -> None:
    """That `listed`, which was made from the circuit's statements, has the same parts on the same nodes."""
    own, new = ({key: part.nodes for key, part in x._by_name().items()} for x in (circuit, listed))
    for key in (*own, *new):
        if own.get(key) != new.get(key):
            raise NetsimError(
                f"{key} of '{circuit.name}' has no form as a line of a netlist",
                "A part was put into the graph by hand, or one inside a subcircuit was edited there. "
                "Build that with Circuit.add.",
            )


def directives_of(circuit: Circuit) -> list[Statement]:
    netlist = circuit._origin
    if not isinstance(netlist, Netlist):
        return []
    deck, shared = netlist.deck, sorted(netlist.deck.global_nodes - {"0"})
    found = [*deck.sweeps, deck.temperature, statement_of(".global", shared, {}) if shared else None]
    return [*filter(None, found), *deck.design]


def temperature_of_all(circuit: Circuit) -> Token | None:
    """The value of a `.temp`, if the circuit needs one. The netlist's own holds unless another has been set."""
    netlist = circuit._origin
    if isinstance(netlist, Netlist) and netlist.deck.temperature:
        (written,) = with_units_joined(netlist.deck.temperature.words)
        with collect_warnings():
            if Evaluator().setting("temp", written, netlist.scope) == circuit.temperature:
                return written
    if circuit.temperature == DEFAULT_TEMPERATURE:
        return None
    return statement_of(".temp", (), {"temp": circuit.temperature}).values[0][1]
