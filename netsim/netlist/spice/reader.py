"""A SPICE deck or library to native statements."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from pathlib import PurePath

from netsim.errors import LimitError, Location, NetsimError, did_you_mean
from netsim.limits import MAX_NESTING
from netsim.netlist.native.arithmetic import CONSTANTS
from netsim.netlist.native.statements import Deferred, NetlistLine, PlainLine, Token
from netsim.netlist.spice import analyses
from netsim.netlist.spice.cards import Card
from netsim.netlist.spice.couplings import Couplings
from netsim.netlist.spice.definitions import Gatherer, SpiceDefinition
from netsim.netlist.spice.instances import KINDS_WRITTEN, Instance, kind_of
from netsim.netlist.spice.lines import add_line, add_lossy_line
from netsim.netlist.spice.passives import add_lumped
from netsim.netlist.spice.plain import allows_plain_lines, plain_line
from netsim.netlist.spice.ports import NetPorts, add_current_source, add_voltage_source
from netsim.netlist.spice.scope import GROUND_NAMES, GROUND_PIN, SpiceScope
from netsim.netlist.spice.sources import Controlled, read_controlled
from netsim.netlist.spice.values import named, native_name
from netsim.netlist.translation.output import DeckWarning, NameTable, Output, Placed, escaped, under_heading

_ELEMENTS: dict[str, Callable[[SpiceScope, Card], None]] = {
    **dict.fromkeys("rlc", add_lumped),
    **dict.fromkeys("vp", add_voltage_source),
    "i": add_current_source,
    "t": add_line,
    "o": add_lossy_line,
}
_NOT_LINEAR = {"d": "diode", "q": "transistor", "m": "MOSFET", "j": "JFET", "z": "MESFET", "a": "code model"}
_DEFINING = (".param", ".params", ".parameter", ".parameters", ".func")
_LIBRARY_SUFFIXES = (".lib", ".mod", ".sub", ".inc")


def read_spice(text: str, file: str, included: bool, keeps_text: bool) -> list[NetlistLine]:
    """`keeps_text` is for conversion, which wants comments, and numbers as they were written."""
    starts_as_library = text.lstrip().lower().startswith(".subckt") or (
        text.startswith(".") and PurePath(file).suffix.lower() in _LIBRARY_SUFFIXES
    )
    gathered = Gatherer(file)
    gathered.read(text, file, gathered.top, has_title=not (included or starts_as_library))
    return _SpiceTranslator(gathered, file, included, keeps_text).top_level()


class _SpiceTranslator:
    def __init__(self, gathered: Gatherer, file: str, included: bool, keeps_text: bool) -> None:
        self._gathered = gathered
        self._file = file
        self._included = included
        self._keeps_text = keeps_text
        self._top = SpiceScope(gathered.top, None, Location(file))
        self._top.deck_file = "" if included else file
        self._global_nodes = {self._top.node(node).lower() for node in gathered.global_nodes} - {"0"}
        self._scopes = {gathered.top: self._top}
        self._definitions: dict[SpiceDefinition, list[NetlistLine]] = {}
        self._depth = 0

    def top_level(self) -> list[NetlistLine]:
        scope, out = self._top, self._top.out
        self._define(scope)
        for name, (term, at) in scope.params.items():
            out.at = at
            out.add(".param", **{scope.written[name][0]: Placed(term, at)})
        for node, out.at in self._gathered.global_nodes.items():
            out.add(".global", scope.node(node))
        for card in [] if self._included else analyses.sweep_cards(scope, self._gathered.commands):
            with scope.reading(card):
                analyses.add_sweep(scope, card)
        settings = len(out.statements)
        self._body(scope)
        out.order_ports()
        if not self._included:
            out.at = next((card.location for card in scope.definition.cards(".temp")), Location(self._file))
            out.set_temperature(scope.temperature)
        for name, at in list(out.used.items()):
            # Natively these would be constants.
            if name not in scope.params and (name in CONSTANTS or re.fullmatch("j[0-9]+", name)):
                out.refuse(
                    NetsimError(f"unknown parameter '{name}'", f"Define it with .param {name}=...", at)
                )
        # Deferred ones hold this translator, which could not be freed with them if it held them too.
        statements, out.statements = out.statements, []
        return under_heading(statements[:settings], statements[settings:], self._file)

    def _define(self, scope: SpiceScope) -> None:
        for card in scope.definition.cards(*_DEFINING):
            with scope.reading(card):
                scope.define(card)
        if scope is self._top:
            analyses.read_conditions(scope, self._gathered.commands)
        else:
            analyses.read_inner_conditions(scope)
        scope.translate_parameters()

    def _body(self, scope: SpiceScope) -> None:
        couplings, out = Couplings(scope), scope.out
        plain, controlled = self._read_ahead(scope, couplings)
        adders: dict[Card, Callable[[Card], None]] = dict.fromkeys(
            couplings.windings(), partial(couplings.add, plain)
        )
        if scope is self._top:
            ports = NetPorts(scope)
            adders |= dict.fromkeys(ports.numbers, ports.add)
        for item in scope.definition.items:
            if isinstance(item, Card):
                line = plain.get(item)
                if line is not None and item not in adders:
                    if scope.sensed and (node := scope.sensed.get(line.words[0].lower())):
                        line.words[-2] = node
                    out.statements.append(line)
                elif self._keeps_text or item.keyword not in "*k":
                    with scope.reading(item):
                        if item.remark or item.keyword == "*":
                            out.comment(item.remark)
                        if item in controlled:
                            controlled[item].add(scope)
                        elif item in adders:
                            adders[item](item)
                        elif item.keyword not in "*kefghb":
                            self._card(scope, item)
            elif isinstance(item, NetsimError):
                out.refuse(item)
            elif isinstance(item, DeckWarning):
                out.warn(*item)
            elif scope is self._top:
                self._defer(item)

    def _read_ahead(
        self, scope: SpiceScope, couplings: Couplings
    ) -> tuple[dict[Card, PlainLine], dict[Card, Controlled]]:
        """Couplings and controlled sources change how other elements are written."""
        plain, controlled = {}, {}
        numbers: dict[str, float | None] = {}
        is_quick = not self._keeps_text and allows_plain_lines(scope)
        for card in scope.definition.cards(*"rlcvtkefghb"):
            if card.keyword == "k":
                if not (is_quick and couplings.note_plain(card)):
                    with scope.reading(card):
                        couplings.note(card)
            elif is_quick and card.keyword != "b" and (line := plain_line(scope, card, numbers)):
                plain[card] = line
            elif card.keyword in "efghb":
                with scope.reading(card):
                    controlled[card] = read_controlled(scope, card)
        return plain, controlled

    def _card(self, scope: SpiceScope, card: Card) -> None:
        keyword = card.keyword
        if keyword in _ELEMENTS:
            _ELEMENTS[keyword](scope, card)
        elif keyword == "x":
            self._instance(scope, card)
        elif keyword == ".title":
            self._title(card)
        elif keyword == ".temp" and scope is not self._top:
            raise NetsimError(".temp cannot stand in a subcircuit", "Move it out, or give the parts temp=.")
        elif keyword not in analyses.SKIPPED and keyword not in (*_DEFINING, *analyses.READ_HERE):
            raise _unsupported(card, scope.definition)

    def _title(self, card: Card) -> None:
        if card.rest:
            self._top.out.comment(card.rest)
            return
        first, *rest = card.remark.lower().split() or [""]
        is_element = first[:1] in "rlcviefghktoxp" and len(rest) > 2 and self._has_any_node(rest[:2])
        if is_element or (first[:1] == "." and first != ".title"):
            self._top.warn(
                "the first line of a SPICE deck is its title, and is not read; add a line above it"
            )

    def _has_any_node(self, names: list[str]) -> bool:
        elements = self._gathered.top.cards(*"rlcviefghtoxp")
        return "0" in names or any(word in names for x in elements for word in x.text.lower().split()[1:3])

    def _defer(self, definition: SpiceDefinition) -> None:
        assert definition.header is not None
        out, kind = self._top.out, kind_of(definition.name)
        out.at = definition.header.location
        header = Deferred(Token(".subckt", out.at), [Token(kind, out.at)], [])
        header.read, header.source = partial(self._subcircuit, definition, self._top), definition.source
        out.statements.append(header)
        if self._included and definition.name.lower() in KINDS_WRITTEN:
            out.warn(f"{definition.name} is a built-in kind, so this subcircuit is called {kind}")

    def _subcircuit(self, definition: SpiceDefinition, outer: SpiceScope) -> list[NetlistLine]:
        """From `.subckt` to `.ends`. All its parameters become keys, since an instance may set any of them."""
        if definition in self._scopes:
            return self._definitions.get(definition, [])
        assert definition.header is not None
        at = definition.header.location
        scope = self._scopes[definition] = SpiceScope(definition, outer, at)
        with scope.reading(definition.header):
            self._header(scope, definition.header)
        self._define(scope)
        self._depth += 1
        self._body(scope)
        self._depth -= 1
        for term, place in list(scope.params.values()):
            for name in term.names:
                scope.out.used.setdefault(name, place)
        # In SPICE, a name that a subcircuit does not define is looked up in whatever uses the subcircuit.
        for name, place in scope.out.used.items():
            scope.params.setdefault(name, Placed(named(name), place))
        ends = Output(at, NameTable())
        keys = {
            scope.written.get(name, (native_name(name),))[0]: value for name, value in scope.params.items()
        }
        ends.add(".subckt", kind_of(definition.name), *scope.pins, **keys)
        ends.add(".ends")
        inner = [s for child in definition.subcircuits.values() for s in self._definitions.get(child, [])]
        self._definitions[definition] = [
            ends.statements[0],
            *inner,
            *scope.out.statements,
            ends.statements[1],
        ]
        return self._definitions[definition]

    def _header(self, scope: SpiceScope, card: Card) -> None:
        words, values = card.fields()
        scope.declare(card, values)
        for word in words[1:]:
            pin = GROUND_PIN if word.text.lower() in GROUND_NAMES else escaped(word.text)
            if pin.lower() in ("0", *self._global_nodes, *map(str.lower, scope.pins)):
                scope.idle_pins[len(scope.pins)] = pin.lower()
                # A native instance is not checked as an X is.
                if self._included:
                    scope.warn(f"pin {len(scope.pins) + 1} of {words[0].text} joins nothing, as in ngspice")
                pin = scope.out.names.new("pin")
            scope.pins.append(pin)

    def _instance(self, scope: SpiceScope, card: Card) -> None:
        words = card.fields().words
        if not words:
            raise NetsimError(f"{card.name} names no subcircuit", f"Write {card.name} NODE... SUBCIRCUIT.")
        Instance(scope, card, self._find(scope, words[-1])).add(bool(self._global_nodes))

    def _find(self, scope: SpiceScope, kind: Token) -> SpiceScope | None:
        """A subcircuit, translated. None for one that the netlist which includes this library may have."""
        name = kind.text.lower()
        holder = next((outer for outer in scope.outwards() if name in outer.definition.subcircuits), None)
        if holder is None:
            if self._included:
                return None
            known = (sub.name for outer in scope.outwards() for sub in outer.definition.subcircuits.values())
            hint = did_you_mean(kind.text, known) or "Define it, or .include its library."
            raise NetsimError(f"unknown subcircuit '{kind.text}'", hint, kind.location)
        if self._depth >= MAX_NESTING:
            raise LimitError(
                f"subcircuits are nested past the limit of {MAX_NESTING}", "Flatten some of them."
            )
        found = holder.definition.subcircuits[name]
        self._subcircuit(found, holder)
        return self._scopes[found]


def _unsupported(card: Card, definition: SpiceDefinition) -> NetsimError:
    where = f" in the subcircuit {definition.name}" if definition.name else ""
    if card.keyword in (".prot", ".protect"):
        return NetsimError(
            f"the model is encrypted{where}", "Ask its maker for a plain one, or for S-parameters."
        )
    if card.name.lower() == "simulator":
        return NetsimError("this is a Spectre netlist", "Use the PSpice or LTspice edition of the library.")
    if card.keyword[0] == ".":
        known = (*_DEFINING, *analyses.READ_HERE, *analyses.SKIPPED, ".subckt", ".ends", ".include", ".lib")
        near = did_you_mean(card.keyword, known)
        hint = near if near.startswith("Did") else "Remove it, and keep the lines that are to be simulated."
        return NetsimError(f"the directive {card.name}{where} is not supported", hint)
    if card.keyword in _NOT_LINEAR:
        hint = "netsim is linear: use the part's small-signal model, or its S-parameters in a native netlist."
        return NetsimError(f"the {_NOT_LINEAR[card.keyword]} {card.name}{where} is not supported", hint)
    hint = "The elements are R, L, C, K, T, O, E, F, G, H, B, V, I and X. A comment starts with *."
    return NetsimError(f"the element {card.name or card.rest[:20]}{where} is not supported", hint)
