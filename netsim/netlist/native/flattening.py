"""A deck's elements and subcircuits to one flat list of parts."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from netsim.elements.base import ELEMENTS, Element
from netsim.elements.building import COMMON_KEYS, element_kind
from netsim.elements.part import GROUND, Part, check_node_count, node_name
from netsim.elements.repeated import Repeated, repeated, with_inner_parts
from netsim.elements.slips import warn_of_loose_nodes
from netsim.errors import LimitError, Location, NetlistError, NetsimError, ParameterError, did_you_mean, warn
from netsim.netlist.cells import Cell
from netsim.netlist.native.blocks import Definition, duplicate
from netsim.netlist.native.evaluation import Values
from netsim.netlist.native.parameters import Dependent, Netlist, Setting, SubcircuitCall
from netsim.netlist.native.plain import plain_element
from netsim.netlist.native.scopes import NOTHING, ParameterScope
from netsim.netlist.native.sizes import Measurer
from netsim.netlist.native.statements import PlainLine, Statement, Token, in_full, unquoted, with_units_joined

_MOST_MISTAKES = 200
_NOT_IN_A_NAME = re.compile(r'[,{}"]')


class _NodeNames(dict[str, str]):
    """The names in the whole circuit of the nodes inside one instance, by their spelling there."""

    def __init__(self, prefix: str, known: dict[str, str]) -> None:
        self.prefix = prefix
        self._folded_prefix = prefix.casefold()
        self._known = known

    def __missing__(self, spelled: str) -> str:
        node = node_name(spelled)
        name = self[spelled] = self._known.get(node) or self._folded_prefix + node
        return name


class Flattener:
    """Goes on after a mistake, so that one run finds them all."""

    def __init__(self, netlist: Netlist, mistakes: list[NetsimError]) -> None:
        self._netlist = netlist
        self._mistakes = mistakes
        self._noted: set[tuple[object, str]] = set()
        self._names: dict[str, Location] = {}
        self._circular: set[Definition] = set()
        self.parts: list[Part] = []
        self.temperatures: dict[str, float] = {}
        self.has_port = False

    def note(self, error: NetsimError, token: Token) -> None:
        for mistake in error.mistakes if isinstance(error, NetlistError) else [error]:
            if isinstance(mistake, NetlistError):
                self.note(mistake, token)
                continue
            mistake.location = mistake.location or token.location
            if (mistake.location, mistake.message) not in self._noted:
                self._noted.add((mistake.location, mistake.message))
                self._mistakes.append(mistake)
        if len(self._mistakes) >= _MOST_MISTAKES:
            raise LimitError(
                f"stopped after {len(self._mistakes)} mistakes", "Is this a netlist?", token.location
            )

    def flatten(self) -> None:
        measurer = Measurer(self.note)
        measurer.measure(self._netlist.deck.top, [])
        self._circular = measurer.circular
        self._expand(self._netlist.scope, _NodeNames("", {}))

    def add(self, statement: Statement) -> None:
        """One more top-level statement, after the rest has been flattened."""
        measurer, block = Measurer(self.note), Definition(parent=self._netlist.deck.top)
        block.body.append(statement)
        measurer.measure(block, [])
        self._circular = measurer.circular
        try:
            self._statement(statement, self._netlist.scope, _NodeNames("", {}))
        except NetsimError as error:
            self.note(error, statement.keyword)

    def _expand(self, scope: ParameterScope, inside: _NodeNames) -> None:
        self._check_definitions(scope)
        models: dict[str, type[Element] | None] = {}
        for line in scope.block.body:
            try:
                if isinstance(line, PlainLine):
                    kind = line.keyword.text
                    if kind not in models:
                        models[kind] = (
                            None if scope.block.subcircuit(kind.lower()) else ELEMENTS.get(kind.lower())
                        )
                        self.has_port |= kind.lower() == "port" and models[kind] is not None
                    if self._plain(line, models[kind], inside):
                        continue
                self._statement(in_full(line), scope, inside)
            except NetsimError as error:
                if len(self._mistakes) >= _MOST_MISTAKES:
                    raise
                from netsim.netlist.native.advice import advise

                advise(error, in_full(line))
                self.note(error, line.keyword)

    def _check_definitions(self, scope: ParameterScope) -> None:
        for name, (key, _) in scope.block.params.items():
            try:
                scope.param(name)
            except NetsimError as error:
                self.note(error, key)
        for name, statement in scope.block.media.items():
            try:
                self._netlist.evaluator.defined_medium(name, scope)
            except NetsimError as error:
                self.note(error, statement.keyword)

    def _plain(self, line: PlainLine, model: type[Element] | None, inside: _NodeNames) -> bool:
        """The quick way. It gives up on anything amiss, and leaves it to `_statement` to say what."""
        keyword, (name, *nodes), values, piece = line
        if model is None:
            return False
        if len(nodes) > 2 and model.unnamed and piece:
            if (
                len(nodes) == 3
                and nodes[2][0].isdigit()
                and "_" not in nodes[2]
                and model.unnamed not in values
            ):
                values = {model.unnamed: nodes.pop(), **values}
            elif model.unnamed not in values and not model.params()[model.unnamed].required:
                return False
        element = plain_element(model, values)
        name = inside.prefix + name
        key = name.casefold()
        if element is None or len(nodes) not in element.node_counts or key in self._names:
            return False
        self._names[key] = location = keyword.location
        self.parts.append(
            tuple.__new__(Part, (name, element, tuple(map(inside.__getitem__, nodes)), location))
        )
        return True

    def _statement(self, statement: Statement, scope: ParameterScope, inside: _NodeNames) -> None:
        kind, words, values = statement.keyword.text.casefold(), statement.words, statement.values
        if kind == ".error":
            message, *hint = [unquoted(word.text) for word in words] or [".error"]
            raise NetsimError(message, " ".join(hint))
        if kind == ".warning":
            warning = statement.keyword.location, " ".join(unquoted(word.text) for word in words)
            if warning not in self._noted:
                self._noted.add(warning)
                warn(warning[1], warning[0])
            return
        subcircuit = scope.block.subcircuit(kind)
        if subcircuit is not None:
            self._instance(subcircuit, statement, self._name(statement, inside.prefix), scope, inside)
            return
        self.has_port |= kind == "port"
        try:
            model = element_kind(kind)
        except ParameterError:
            own = {
                sub.name.text: sub for block in scope.block.outwards() for sub in block.subcircuits.values()
            }
            model = element_kind(statement.keyword.text, own)
        name, nodes = self._name(statement, inside.prefix), words[1:]
        if model.unnamed and len(nodes) > 2:
            named = any((model.lookup(key.text) or ("",))[0] == model.unnamed for key, _ in values)
            nodes, bare = _split_value(nodes, named)
            if bare is not None:
                values = [(Token(model.unnamed, bare.location), bare), *values]
        evaluator = self._netlist.evaluator
        evaluator.needs = NOTHING
        recipe = evaluator.recipe(model, values, scope)
        values, common = self._split_common(values, recipe.is_common)
        element = evaluator.element(recipe, values, scope)
        location = statement.keyword.location
        part = Part(name, element, _nodes(nodes, inside), location)
        check_node_count(element, len(nodes))
        if evaluator.needs:
            self._netlist.dependents.append(
                Dependent(name.casefold(), model, values, scope, evaluator.needs, location)
            )
        if "repeat" in common:
            setting, count = self.setting("repeat", common["repeat"], scope)
            part = self._repeated(part, setting, repeated(element, part.nodes, count))
        self.parts.append(part)
        if "temp" in common:
            self._heat([part], common["temp"], scope)

    def _split_common(
        self, values: Values, is_common: Callable[[str], bool]
    ) -> tuple[Values, dict[str, Token]]:
        own, common = [], dict[str, Token]()
        for key, value in values:
            if not is_common(key.text):
                own.append((key, value))
            elif common.setdefault(key.text.lower(), value) is not value:
                self.note(NetsimError(f"{key.text} is given twice", "Keep one of them."), key)
        return own, common

    def setting(self, key: str, token: Token, scope: ParameterScope) -> tuple[Setting, Any]:
        evaluator = self._netlist.evaluator
        evaluator.needs = NOTHING
        value = evaluator.setting(key, token, scope)
        return Setting(token, scope, evaluator.needs), value

    def _heat(self, parts: list[Part], token: Token, scope: ParameterScope) -> None:
        """Gives a temperature to those of the parts, and of the parts inside them, that have none yet."""
        setting, kelvin = self.setting("temp", token, scope)
        names = dict.fromkeys(part.name.casefold() for part in (*parts, *with_inner_parts(parts)))
        without = [name for name in names if name not in self.temperatures]
        self.temperatures |= dict.fromkeys(without, kelvin)
        if setting.needs:
            self._netlist.temperatures.append((setting, without))

    def _repeated(self, part: Part, setting: Setting, element: Repeated) -> Part:
        self._netlist.repeats[part.name.casefold()] = setting, element
        return part._replace(element=element)

    def _name(self, statement: Statement, prefix: str) -> str:
        if not statement.words:
            raise NetsimError(
                "the name is missing", f"Write {statement.keyword.text} NAME NODE... key=value..."
            )
        token = statement.words[0]
        name = prefix + token.text
        first = self._names.setdefault(name.casefold(), token.location)
        if first is not token.location:
            self.note(duplicate("name", token, first), token)
        return name

    def _instance(
        self, block: Definition, statement: Statement, name: str, scope: ParameterScope, inside: _NodeNames
    ) -> None:
        assert block.header is not None
        kind, nodes = block.name.text, _nodes(statement.words[1:], inside)
        if len(nodes) != len(block.pins):
            hint = f"Its pins are: {' '.join(block.pins)}."
            raise NetsimError(f"{kind} takes {len(block.pins)} nodes, not {len(nodes)}", hint)
        keys = {key.text.casefold(): key.text for key, _ in block.header.values}
        given: dict[str, tuple[Token, ParameterScope]] = {}
        values, common = self._split_common(
            statement.values, lambda key: key.lower() in COMMON_KEYS.keys() - keys
        )
        for key, value in values:
            if key.text.casefold() not in keys:
                hint = did_you_mean(key.text, keys.values()) or f"Declare it on the .subckt line of {kind}."
                self.note(NetsimError(f"{kind} has no key '{key.text}'", hint), key)
            elif given.setdefault(key.text.casefold(), (value, scope))[0] is not value:
                self.note(NetsimError(f"{key.text} is given twice", "Keep one of them."), key)
        if block in self._circular:
            return
        outer = next(candidate for candidate in scope.outwards() if candidate.block is block.parent)
        inner, first = ParameterScope(block, outer, given, scope.expressions), len(self.parts)
        self._netlist.calls.append(SubcircuitCall(name, nodes, inner))
        if "repeat" in common:
            whole = Part(name, Cell((), ()), nodes, statement.keyword.location)
            self._cascade(whole, inner, *self.setting("repeat", common["repeat"], scope))
        else:
            shared = {node: node for node in self._netlist.deck.global_nodes}
            self._expand(inner, _NodeNames(f"{name}.", shared | dict(zip(block.pins, nodes, strict=True))))
        if "temp" in common:
            self._heat(self.parts[first:], common["temp"], scope)

    def _cascade(self, whole: Part, scope: ParameterScope, setting: Setting, count: int) -> None:
        """Adds a repeated instance as one part. Half of its pins are each side; an odd last one is common."""
        pins, side, first = scope.block.pins, len(whole.nodes) // 2, len(self.parts)
        if not side:
            raise NetsimError(
                f"{scope.block.name.text} has no two sides, so it cannot be repeated", "Give it more pins."
            )
        known = {node: node for node in self._netlist.deck.global_nodes}
        known |= {pin: f"{whole.name.casefold()}.{pin}" for pin in pins}
        if len(pins) % 2 and whole.nodes[-1] == GROUND:
            known[pins[-1]] = GROUND
        self._expand(scope, _NodeNames(f"{whole.name}.", known))
        parts = tuple(self.parts[first:])
        del self.parts[first:]
        if any(part.kind == "port" for part in parts):
            raise NetsimError("a subcircuit that holds a port cannot be repeated", "Move the port out of it.")
        used = {node for part in parts for node in part.nodes}
        outside = {node: node for node in sorted(used & self._netlist.deck.global_nodes)}
        outside = {known[pin]: node for pin, node in zip(pins, whole.nodes, strict=True)} | outside
        outside.pop(GROUND, None)
        cell = Cell(parts, tuple(outside))
        warn_of_loose_nodes([*parts, whole._replace(element=cell, nodes=cell.terminals)])
        element = Repeated(cell, count, tuple(range(side)), tuple(range(side, 2 * side)))
        self.parts.append(self._repeated(whole._replace(nodes=tuple(outside.values())), setting, element))


def _nodes(tokens: list[Token], inside: _NodeNames) -> tuple[str, ...]:
    for text, location in tokens:
        if _NOT_IN_A_NAME.search(text):
            what = "a comma" if "," in text else "braces or quotes"
            hint = "Separate nodes by blanks, and write values as key=value."
            raise NetsimError(f"'{text}' stands where a node should, but has {what} in it", hint, location)
    return tuple(inside[token.text] for token in tokens)


def _split_value(words: list[Token], named: bool) -> tuple[list[Token], Token | None]:
    """Nodes, and the value that may follow them without a key. Kinds that allow one have 2 or 4 nodes."""
    if named:
        return words, None
    for count in (2, 4):
        rest = with_units_joined(words[count:])
        if len(rest) == 1:
            return words[:count], rest[0]
    return words, None
