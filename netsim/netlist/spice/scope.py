"""What the elements of the top level or of one subcircuit are translated in: its names and their meanings."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from netsim.errors import Location, NetsimError, did_you_mean
from netsim.netlist.native.statements import Token
from netsim.netlist.spice.cards import Card, Fields
from netsim.netlist.spice.definitions import SpiceDefinition
from netsim.netlist.spice.values import SpiceParser, UserFunction, named, native_name
from netsim.netlist.translation.output import NameTable, Output, Placed, escaped
from netsim.netlist.translation.terms import Term, constant, number

_FUNCTION = re.compile(r"([^\W\d]\w*)\s*\(([^()]*)\)\s*=?\s*(\S.*)")
_DECIMAL = re.compile(r"[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]{1,2})?")
_WORD = re.compile(r"[^\s,()=]+")
_CONSTANTS = {"pi": Term("pi"), "e": constant(math.e), "hertz": Term("f")}
_TEMPERATURES = ("temp", "temper")
BUILT_IN_NAMES = (*_CONSTANTS, *_TEMPERATURES)
GROUND_NAMES = ("gnd", "gnd!")
GROUND_PIN = "gnd_pin"
"""In a subcircuit that has a pin called gnd, that name means the pin."""
_ROOM_TEMPERATURE = constant(27)


class SpiceScope:
    def __init__(self, definition: SpiceDefinition, outer: SpiceScope | None, at: Location) -> None:
        self.definition = definition
        self.outer = outer
        self.out = Output(at, NameTable(definition.words()))
        self.pins: list[str] = []
        self.idle_pins: dict[int, str] = {}
        """By position, the pins that join nothing, since their name means another pin or a global node."""
        self.written: dict[str, tuple[str, Token]] = {}
        """The spelling and the value of each of its parameters, by name in lower case."""
        self.params: dict[str, Placed] = {}
        self.broken: dict[str, NetsimError] = {}
        """Parameters that cannot be translated, which matters only if they are used."""
        self.temperature: Term = outer.temperature if outer else _ROOM_TEMPERATURE
        self.nominal_temperature: Term = outer.nominal_temperature if outer else _ROOM_TEMPERATURE
        self.has_own_temperature: bool = outer.has_own_temperature if outer else False
        """Whether `temperature` is not that of the whole circuit."""
        self.deck_file: str = outer.deck_file if outer else ""
        """The user's own file, which alone gets advice on style. A library has none."""
        self.sensed: dict[str, str] = {}
        """The node after the last ammeter in an element's branch, by the element's name in lower case."""
        self._functions: dict[str, UserFunction] = {}
        self._branches: dict[str, dict[str, Card]] = {}
        self._card: Card | None = None

    def outwards(self) -> Iterator[SpiceScope]:
        scope: SpiceScope | None = self
        while scope is not None:
            yield scope
            scope = scope.outer

    @contextmanager
    def reading(self, card: Card) -> Iterator[None]:
        """Statements are located at the card, and a mistake in it is raised only if this scope is used."""
        self.out.at, self._card = card.location, card
        try:
            yield
        except NetsimError as error:
            self.out.refuse(error)
        self._card = None

    def define(self, card: Card) -> None:
        """Reads a `.param` or a `.func`."""
        if function := _FUNCTION.fullmatch(card.rest):
            self._functions[function[1].lower()] = UserFunction(
                _WORD.findall(function[2].lower()), function[3]
            )
            return
        words, values = card.fields()
        if len(words) == 2 and not values:
            values = {words[0].text.lower(): words[1]}
        elif words or not values:
            at = words[0].location if words else None
            raise NetsimError(f"this {card.name} is not understood", "Write .param NAME=VALUE...", at)
        for name in values.keys() & self.written.keys():
            first = self.written[name][1]
            if first.text != values[name].text and first.location.line != self._header_line:
                self.warn(f"{name} is defined again here; the last value counts everywhere")
        self.declare(card, values)

    @property
    def _header_line(self) -> int:
        return self.definition.header.location.line if self.definition.header else 0

    def declare(self, card: Card, values: Mapping[str, Token]) -> None:
        spelled = {word.lower(): word for word in reversed(_WORD.findall(card.rest))}
        self.written |= {
            name: (native_name(spelled.get(name, name)), value) for name, value in values.items()
        }

    def translate_parameters(self) -> None:
        for name, (_, token) in self.written.items():
            try:
                self.params[name] = self.value(token)
            except NetsimError as error:
                self.broken[name] = error
        while spoilt := {
            name: self.broken[min(used)]
            for name, (term, _) in self.params.items()
            if (used := term.names & self.broken.keys())
        }:
            self.broken |= spoilt
            self.params = {name: value for name, value in self.params.items() if name not in spoilt}

    def term(self, token: Token, parser: type[SpiceParser] = SpiceParser, /, **local: Term) -> Term:
        """A number or an expression, which may hold voltages and currents."""
        if token.text.isascii() and token.text.isdigit():
            return Term(token.text, is_number=True)
        if parser is SpiceParser and _DECIMAL.fullmatch(token.text):
            return number(token.text)
        before, self.out.at = self.out.at, token.location
        try:
            return parser(token.text, self, local).parse()
        except NetsimError as error:
            error.location = error.location or token.location
            raise
        finally:
            self.out.at = before

    def value(self, token: Token, /, **local: Term) -> Placed:
        term = self.term(token, **local)
        if term.signals:
            hint = "netsim finds no operating point: give the value that holds at yours."
            raise NetsimError("this value depends on a voltage or a current", hint, token.location)
        return Placed(term, token.location)

    def holder(self, name: str) -> SpiceScope | None:
        return next((scope for scope in self.outwards() if name in scope.written), None)

    def parameter(self, name: str) -> Term:
        key = name.lower()
        if holder := self.holder(key):
            if key in holder.broken:
                raise holder.broken[key].with_traceback(None)
        elif key in _CONSTANTS:
            return _CONSTANTS[key]
        elif key in _TEMPERATURES:
            return self.temperature
        return named(name)

    def function(self, name: str) -> UserFunction | None:
        return next((scope._functions[name] for scope in self.outwards() if name in scope._functions), None)

    def warn(self, message: str) -> None:
        self.out.warn(message)

    def may_mean_mega(self) -> bool:
        """Vendors write milli as M, and nobody means megahenries or a gain of millions."""
        is_small = self._card is not None and self._card.keyword in "lcgfko"
        return self.out.at.file == self.deck_file and not is_small

    def node(self, name: str) -> str:
        if name.lower() in GROUND_NAMES:
            return GROUND_PIN if GROUND_PIN in self.pins else "0"
        return escaped(name)

    def nodes(self, card: Card, words: list[Token], count: int) -> list[str]:
        """Takes an element's nodes from the front of `words`."""
        if len(words) < count:
            raise NetsimError(f"{card.name} needs {count} nodes", "Write them after its name.")
        nodes = [self.node(word.text) for word in words[:count]]
        del words[:count]
        return [self.sensed.get(card.name.lower(), nodes[0]), *nodes[1:]]

    def _branch(self, name: str) -> Card | None:
        letter = name[:1]
        if letter not in self._branches:
            cards = self.definition.cards(letter) if letter in "vrlcefghb" else []
            self._branches[letter] = {card.name.lower(): card for card in cards}
        return self._branches[letter].get(name)

    def has_branch(self, name: str) -> bool:
        """Whether the current of this element can surely be taken."""
        card = self._branch(name.lower())
        return card is not None and len(card.plain_words()) > 2

    def ammeter(self, name: str) -> tuple[str, str]:
        """Opens an element's branch at its first node, and gives the nodes on both sides of the gap."""
        key = name.lower()
        card = self._branch(key)
        if card is None:
            sources = [card.name for card in self.definition.cards("v")]
            hint = did_you_mean(name, sources) or "Add a source of 0 V in the same subcircuit."
            raise NetsimError(f"there is no source '{name}' to take a current from", hint)
        before = self.sensed.get(key) or self.nodes(card, card.fields().words, 2)[0]
        self.sensed[key] = self.out.names.new(f"{escaped(card.name)}_sense")
        return before, self.sensed[key]

    def model(self, name: str) -> tuple[str, Fields] | None:
        """The type of a `.model`, and what follows it."""
        holder = next((s for s in self.outwards() if name.lower() in s.definition.models), None)
        if holder is None:
            return None
        card = holder.definition.models[name.lower()]
        if again := holder.definition.models_again.get(card):
            self.out.warn(f"the model {name} is defined again here; the first definition counts", again)
        words, values = card.fields()
        for token in values.values():
            for used in re.findall(r"(?<![\w.])[^\W\d]\w*", token.text.lower()):
                if self.holder(used) is not holder.holder(used):
                    message = (
                        f"the model {name} uses {used}, which has another meaning in {self.definition.name}"
                    )
                    raise NetsimError(message, "Rename one of the two.", token.location)
        return words[1].text.lower() if len(words) > 1 else "", Fields(words[2:], values)


def with_pairs(fields: Fields, *keys: str) -> Fields:
    """The fields, where these keys may also be written without an `=`."""
    words, values = [], dict(fields.values)
    ahead = fields.words[::-1]
    while ahead:
        word = ahead.pop()
        if word.text.lower() in keys and ahead:
            values[word.text.lower()] = ahead.pop()
        else:
            words.append(word)
    return Fields(words, values)


def refuse_others(owner: str, fields: Fields, harmless: str = "") -> None:
    """What is left over might change the result, unless it is one of the `harmless` keys and flags."""
    allowed = harmless.split()
    left = [(word.text, word) for word in fields.words] + [(f"{k}=", v) for k, v in fields.values.items()]
    for text, token in left:
        if text.lower().rstrip("=") not in allowed:
            hint = (
                "Remove it if it has no effect on the small-signal response. A unit joins its number: 10pF."
            )
            raise NetsimError(f"'{text}' is not supported in {owner}", hint, token.location)
