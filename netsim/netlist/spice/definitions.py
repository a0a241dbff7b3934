"""Cards sorted into the top level and its subcircuits, with included files read in.

Nothing inside a subcircuit is parsed here, so that the unused parts of a library cost little and cannot fail.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PureWindowsPath

from netsim.errors import LimitError, Location, NetsimError, did_you_mean
from netsim.files import read_text
from netsim.limits import MAX_INCLUDES, MAX_NESTING
from netsim.netlist.native.statements import unquoted
from netsim.netlist.spice.cards import BRACKETS_IN_NAME, Card, read_cards
from netsim.netlist.translation.other_formats import is_schematic, refuse_other_formats
from netsim.netlist.translation.output import DeckWarning, find_file

_FIRST_WORD = re.compile(r"[^\s,()]+")
_NODE = re.compile(rf"[^\s,()](?:[^\s,()]|{BRACKETS_IN_NAME})*")
_SEPARATORS = str.maketrans(",()=", "    ")
_ARGUMENT = re.compile(r""""[^"]*"|'[^']*'|\S+""")
_GLOBAL_NODE = re.compile(r"\$G_[^\s,()]+", re.IGNORECASE)
_SIMULATORS_OWN = "ngspice_mathfunc.inc standard.dio standard.bjt standard.jft standard.mos nom.lib".split()
"""Schematic editors name these in every deck. They hold only definitions, so one that is needed is missed by name."""


@dataclass(eq=False)
class SpiceDefinition:
    """The top level or a subcircuit. Names are keyed in lower case."""

    name: str = ""
    header: Card | None = None
    items: list[Card | SpiceDefinition | DeckWarning | NetsimError] = field(default_factory=list)
    subcircuits: dict[str, SpiceDefinition] = field(default_factory=dict)
    models: dict[str, Card] = field(default_factory=dict)
    models_again: dict[Card, Location] = field(default_factory=dict)
    """Where a model is defined once more, and differently."""
    included: set[tuple[Path, str]] = field(default_factory=set)

    def cards(self, *keywords: str) -> list[Card]:
        """In the order of the file. To be asked only once the definition is whole."""
        held = self._by_keyword.keys() & keywords
        if len(held) < 2:
            return self._by_keyword[held.pop()] if held else []
        return [item for item in self.items if isinstance(item, Card) and item.keyword in held]

    @cached_property
    def _by_keyword(self) -> dict[str, list[Card]]:
        cards = defaultdict(list)
        for item in self.items:
            if isinstance(item, Card):
                cards[item.keyword].append(item)
        return cards

    def words(self) -> Iterator[str]:
        """All that might be the name of a node or of a part."""
        cards = [item for item in (self.header, *self.items) if isinstance(item, Card)]
        yield from " ".join([card.text for card in cards]).translate(_SEPARATORS).split()

    def source(self) -> list[str]:
        """Its lines, without regard to comments, blanks and case."""
        lines = [" ".join(self.header.text.lower().split())] if self.header else []
        for item in self.items:
            if isinstance(item, SpiceDefinition):
                lines += item.source()
            elif isinstance(item, Card) and item.keyword != "*":
                lines.append(" ".join(item.text.lower().split()))
        return lines


class Gatherer:
    def __init__(self, file: str) -> None:
        self.top = SpiceDefinition()
        self.global_nodes: dict[str, Location] = {}
        self.commands: list[Card] = []
        """The lines of the `.control` blocks."""
        self._file = file
        self._enclosing: list[SpiceDefinition] = []
        """Around the definition that is being read, from the top level in."""
        self._open: list[tuple[Path, str]] = []
        self._include_count = 0

    def read(
        self, text: str, file: str, outer: SpiceDefinition, has_title: bool = False, section: str = ""
    ) -> None:
        if "$" in text:
            self.global_nodes.update(dict.fromkeys(_GLOBAL_NODE.findall(text), Location(file)))
        cards = iter(_of_section(read_cards(text, file, has_title), section, file))
        current, depth = outer, len(self._enclosing)
        for card in cards:
            keyword = card.keyword
            if keyword[0] != ".":
                current.items.append(card)
            elif keyword in (".subckt", ".macro"):
                current = self._begin(card, current)
            elif keyword in (".ends", ".eom"):
                # A stray .ends is common in libraries, and harmless.
                current = current if current is outer else self._finish(current)
            elif keyword == ".control":
                self._skip_control(card, cards, current)
            elif keyword == ".end":
                if has_title:
                    self._end(cards)
            else:
                self._directive(card, current)
        del self._enclosing[depth:]
        if current is not outer and current.header:
            hint = "Add .ends after its last line."
            outer.items.append(NetsimError("this .subckt is never closed", hint, current.header.location))

    def _begin(self, card: Card, parent: SpiceDefinition) -> SpiceDefinition:
        self._enclosing.append(parent)
        if len(self._enclosing) > MAX_NESTING:
            message = f"definitions are nested past the limit of {MAX_NESTING}"
            raise LimitError(message, "Is an .ends missing?", card.location)
        return SpiceDefinition(_first_word(card), card)

    def _finish(self, definition: SpiceDefinition) -> SpiceDefinition:
        parent, header = self._enclosing.pop(), definition.header
        assert header is not None
        first = parent.subcircuits.setdefault(definition.name.lower(), definition)
        if not definition.name:
            parent.items.append(NetsimError(".subckt needs a name", "Add it.", header.location))
        elif first is definition:
            parent.items.append(definition)
        elif first.source() != definition.source():
            message = f"the subcircuit {definition.name} is defined again here; the first definition counts"
            first.items.append(DeckWarning(message, header.location))
        return parent

    def _skip_control(self, opening: Card, cards: Iterator[Card], current: SpiceDefinition) -> None:
        for card in cards:
            if card.keyword == ".endc":
                return
            self.commands.append(card)
        current.items.append(NetsimError("this .control is never closed", "Add .endc.", opening.location))

    def _end(self, cards: Iterator[Card]) -> None:
        if rest := [card for card in cards if card.keyword not in ("*", ".end")]:
            self.top.items.append(
                DeckWarning("this line and those below come after .end, and are not read", rest[0].location)
            )

    def _directive(self, card: Card, current: SpiceDefinition) -> None:
        if card.keyword == ".global":
            self.global_nodes.update(dict.fromkeys(_NODE.findall(card.rest), card.location))
        elif card.keyword in (".include", ".inc", ".incl", ".lib"):
            try:
                self._include(card, current)
            except LimitError:
                raise
            except NetsimError as error:
                error.location = error.location or card.location
                current.items.append(error)
        else:
            if card.keyword == ".model":
                first = current.models.setdefault(_first_word(card).lower(), card)
                if first.text.lower().split() != card.text.lower().split():
                    current.models_again[first] = card.location
            current.items.append(card)

    def _include(self, card: Card, current: SpiceDefinition) -> None:
        folder, section = Path(card.file).parent, ""
        name, warning = find_file(unquoted(card.rest), folder)
        arguments = [unquoted(word) for word in _ARGUMENT.findall(card.rest)]
        if not arguments:
            raise NetsimError(f"{card.name} needs a file name", f'Write {card.name} "file".')
        if card.keyword == ".lib" and len(arguments) == 2 and not (folder / name).is_file():
            (name, warning), section = find_file(arguments[0], folder), arguments[1].lower()
        path = folder / name
        if PureWindowsPath(name).name.lower() in _SIMULATORS_OWN and not path.is_file():
            return
        text = read_text(path)
        refuse_other_formats(text, str(path))
        if is_schematic(text):
            raise NetsimError(f"'{path}' is a Qucs schematic", "Include it in a native netlist instead.")
        identity = path.resolve(), section
        self._include_count += 1
        if identity in ((Path(self._file).resolve(), ""), *self._open):
            raise NetsimError(f"circular include: '{path}' includes itself", f"Remove this {card.name}.")
        if len(self._open) >= MAX_NESTING or self._include_count > MAX_INCLUDES:
            message = f"includes are past the limit of {MAX_NESTING} deep or {MAX_INCLUDES:,} in all"
            raise LimitError(message, "Include fewer files.", card.location)
        if identity in current.included:
            return
        before = len(current.items)
        current.items.append(Card(str(path), 0, "", "*", "*", f"From {path.name}"))
        current.items += [DeckWarning(warning, card.location)] if warning else []
        self._open.append(identity)
        try:
            self.read(text, str(path), current, section=section)
        finally:
            self._open.pop()
        # A second copy of its elements is not skipped, but reported as duplicates.
        if not any(isinstance(item, Card) and item.keyword.isalpha() for item in current.items[before:]):
            current.included.add(identity)


def _first_word(card: Card) -> str:
    found = _FIRST_WORD.search(card.rest)
    return found[0] if found else ""


def _of_section(cards: list[Card], wanted: str, file: str) -> list[Card]:
    """The cards from `.lib NAME` to `.endl`; or, if no name is wanted, those outside of all sections."""
    if not wanted and ".endl" not in [card.keyword for card in cards]:
        return cards
    sections: dict[str, list[Card]] = {}
    outside: list[Card] = []
    start = None
    for card in cards:
        if card.keyword == ".endl" and start is not None:
            sections[unquoted(outside[start].rest).lower()] = outside[start + 1 :]
            del outside[start:]
            start = None
            continue
        if card.keyword == ".lib" and re.fullmatch(r"[^\s./\\]+", card.rest):
            start = len(outside)
        outside.append(card)
    if wanted and wanted not in sections:
        raise NetsimError(f"'{file}' has no section '{wanted}'", did_you_mean(wanted, sections))
    return sections[wanted] if wanted else outside
