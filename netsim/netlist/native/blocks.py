"""Statements sorted into a tree of definitions: the top level and its subcircuits, with includes read in."""

from __future__ import annotations

import re
import weakref
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from netsim.circuit import GROUND, node_name
from netsim.errors import LimitError, Location, NetlistError, NetsimError, did_you_mean
from netsim.limits import MAX_INCLUDES, MAX_NESTING
from netsim.netlist.native.expressions import NAME
from netsim.netlist.native.statements import Deferred, NetlistLine, PlainLine, Statement, Token, unquoted

DESIGN_DIRECTIVES = (".goal", ".tolerance")
"""Read by the commands that use them; a sweep passes over them."""
_TOP_LEVEL = (".sweep", ".temp", ".pairs", *DESIGN_DIRECTIVES)
_DIRECTIVES = (
    ".param",
    ".medium",
    ".section",
    ".subckt",
    ".ends",
    ".include",
    ".global",
    ".error",
    *_TOP_LEVEL,
)
_SPICE_DIRECTIVES = {
    **dict.fromkeys((".ac", ".sp", ".lin"), "Write .sweep START STOP POINTS [log]."),
    **dict.fromkeys((".lib", ".inc"), 'Write .include "file".'),
    ".model": "That is SPICE. Keep it in a file of its own, and .include that.",
    ".tran": "netsim works in frequency: write a .sweep, and use netsim time.",
}

Reader = Callable[[Path, list[NetsimError]], Iterable[NetlistLine]]
"""Gives the statements of an included file, in whatever dialect it is."""


class _ParentLink(weakref.ref["Definition"]):
    """Weak, so that a netlist's lines are freed with its circuit, and do not wait for the garbage collector."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _ParentLink, (self(),)


class Definition:
    """The top level, a subcircuit or a cross-section. Names are keyed in lower case."""

    def __init__(self, header: Statement | None = None, parent: Definition | None = None) -> None:
        self.header = header
        self._parent = _ParentLink(parent) if parent else None
        self.pins: list[str] = []
        self.params: dict[str, tuple[Token, Token]] = {}
        self.media: dict[str, Statement] = {}
        self.sections: dict[str, Definition] = {}
        self.subcircuits: dict[str, Definition] = {}
        self.body: list[NetlistLine] = []
        self.included: dict[Path, bool] = {}
        """Each file read into this block, and whether it brought elements."""

    @property
    def parent(self) -> Definition | None:
        return self._parent() if self._parent else None

    @property
    def name(self) -> Token:
        assert self.header is not None
        return self.header.words[0]

    def outwards(self) -> Iterator[Definition]:
        block: Definition | None = self
        while block is not None:
            yield block
            block = block.parent

    def subcircuit(self, kind: str) -> Definition | None:
        found = self.subcircuits.get(kind)
        if found and isinstance(found.header, Deferred):
            del self.subcircuits[kind]
            mistakes: list[NetsimError] = []
            Sorter(Deck(""), lambda *_: (), mistakes).sort(found.header.read(), self)
            if mistakes:
                raise NetlistError(mistakes)
            return self.subcircuits[kind]
        return found if found or self.parent is None else self.parent.subcircuit(kind)


@dataclass(eq=False)
class Deck:
    """A whole netlist, parsed but not yet evaluated."""

    file: str
    top: Definition = field(default_factory=Definition)
    sweeps: list[Statement] = field(default_factory=list)
    temperature: Statement | None = None
    pairs: list[Statement] = field(default_factory=list)
    design: list[Statement] = field(default_factory=list)
    global_nodes: set[str] = field(default_factory=lambda: {GROUND})
    files: list[Path] = field(default_factory=list)


def duplicate(what: str, name: Token, first: Location) -> NetsimError:
    place = f"on line {first.line}" if first.file == name.location.file else f"at {first.file}:{first.line}"
    return NetsimError(
        f"duplicate {what} '{name.text}'", f"It is first used {place}; rename one.", name.location
    )


def path_in(token: Token) -> Path:
    """A file's name, relative to the file that names it. Backslashes from Windows are forgiven."""
    folder, name = Path(token.location.file).parent, unquoted(token.text)
    try:
        if "\\" in name and not (folder / name).exists():
            name = name.replace("\\", "/")
    except (OSError, ValueError):
        pass  # Opening it will say what is wrong.
    return folder / name


class Sorter:
    """Fills a Deck, and notes the mistakes that need no evaluation to be seen."""

    def __init__(self, deck: Deck, read_included: Reader, mistakes: list[NetsimError]) -> None:
        self._deck = deck
        self._read = read_included
        self._mistakes = mistakes
        self._open_files: list[Path] = []
        self._parsed: dict[Path, list[NetlistLine]] = {}
        self._identities: dict[Path, Path] = {}
        self._include_count = 0

    def sort(self, statements: Iterable[NetlistLine], outer: Definition) -> None:
        block, file = outer, self._deck.file
        for statement in statements:
            if statement.keyword.location.file != file:
                file = statement.keyword.location.file
                if file != self._deck.file and Path(file) not in self._deck.files:
                    self._deck.files.append(Path(file))  # A translation has read it.
            if isinstance(statement, PlainLine):
                block.body.append(statement)
                continue
            keyword = statement.keyword.text.lower()
            if keyword[0] != "." or keyword in (".error", ".warning"):
                block.body.append(statement)
                continue
            if keyword == ".end":
                continue
            try:
                if isinstance(statement, Deferred):
                    self._define_block(Definition(statement, block), keyword)
                elif keyword in (".subckt", ".section"):
                    block = Definition(statement, block)
                    self._define_block(block, keyword)
                elif keyword != ".ends":
                    self._directive(keyword, statement, block)
                elif block is outer or block.parent is None:
                    raise NetsimError("this .ends closes nothing", "Remove it, or add the .subckt.")
                else:
                    block = block.parent
            except NetsimError as error:
                error.location = error.location or statement.keyword.location
                if isinstance(error, LimitError):
                    raise
                self._mistakes.append(error)
        if block is not outer and block.header:
            opening = block.header.keyword
            message = f"this {opening.text} is never closed"
            self._mistakes.append(NetsimError(message, "Add .ends after its last line.", opening.location))

    def _define_block(self, block: Definition, keyword: str) -> None:
        assert block.header is not None and block.parent is not None
        words = block.header.words
        if sum(1 for _ in block.outwards()) > MAX_NESTING + 1:
            raise LimitError(
                f"definitions are nested past the limit of {MAX_NESTING}", "Is an .ends missing?"
            )
        if not words or (keyword == ".section" and len(words) > 1):
            pins = " PIN..." if keyword == ".subckt" else ""
            raise NetsimError(f"{keyword} needs one name", f"Write {keyword} NAME{pins} key=value...")
        name = words[0].text.casefold()
        if keyword == ".section":
            self._define_medium(block.header, block.parent)
            block.parent.sections[name] = block
            return
        if first := block.parent.subcircuits.get(name):
            old, new = first.header, block.header
            if isinstance(old, Deferred) and isinstance(new, Deferred) and old.source() == new.source():
                return  # Vendors repeat a shared model in each of their files.
            raise duplicate("subcircuit", words[0], first.name.location)
        block.parent.subcircuits[name] = block
        block.pins = [node_name(pin.text) for pin in words[1:]]
        self._define_params(block.header, block)
        for pin, token in zip(block.pins, words[1:], strict=True):
            if pin == GROUND or block.pins.count(pin) > 1:
                hint = "Give each pin a name of its own. Ground is known inside without a pin."
                raise NetsimError(f"'{token.text}' cannot be a pin here", hint, token.location)

    def _directive(self, keyword: str, statement: Statement, block: Definition) -> None:
        if keyword == ".param":
            if statement.words or not statement.values:
                raise NetsimError("a value is missing in this .param", "Write .param NAME=VALUE...")
            self._define_params(statement, block)
        elif keyword == ".medium":
            if len(statement.words) != 2:
                raise NetsimError(".medium needs a name and a base", "Write .medium NAME BASE key=value...")
            self._define_medium(statement, block)
        elif keyword == ".include":
            self._include(statement, block)
        elif keyword == ".global":
            self._deck.global_nodes.update(node_name(word.text) for word in statement.words)
        elif keyword not in _TOP_LEVEL:
            hint = _SPICE_DIRECTIVES.get(keyword) or did_you_mean(keyword, _DIRECTIVES)
            raise NetsimError(f"unknown directive '{statement.keyword.text}'", hint)
        elif block.parent is not None:
            hint = "Give temp= where it is used." if keyword == ".temp" else "Move it out, or add an .ends."
            raise NetsimError(f"{keyword} cannot stand inside a definition", hint)
        elif keyword != ".temp":
            deck = self._deck
            {".sweep": deck.sweeps, ".pairs": deck.pairs}.get(keyword, deck.design).append(statement)
        elif self._deck.temperature is None:
            self._deck.temperature = statement
        else:
            first = self._deck.temperature.keyword.location
            raise NetsimError("there is more than one .temp", f"The first is at {first}; keep one.")

    def _define_params(self, statement: Statement, block: Definition) -> None:
        for key, value in statement.values:
            name = key.text.casefold()
            if name == "f" or not re.fullmatch(NAME, name):
                hint = (
                    "f is the frequency; try f0."
                    if name == "f"
                    else "Use a letter, then letters, digits or _."
                )
                self._mistakes.append(
                    NetsimError(f"'{key.text}' cannot name a parameter", hint, key.location)
                )
            elif name in block.params:
                self._mistakes.append(duplicate("parameter", key, block.params[name][0].location))
            else:
                block.params[name] = key, value

    def _define_medium(self, statement: Statement, block: Definition) -> None:
        name = statement.words[0]
        if first := block.media.get(name.text.casefold()):
            raise duplicate("medium", name, first.words[0].location)
        block.media[name.text.casefold()] = statement

    def _include(self, statement: Statement, block: Definition) -> None:
        if len(statement.words) != 1 or statement.values:
            raise NetsimError(".include needs one file name", 'Write .include "file".')
        token = statement.words[0]
        path = path_in(token)
        self._include_count += 1
        if len(self._open_files) >= MAX_NESTING or self._include_count > MAX_INCLUDES:
            raise LimitError(f"includes are past the limit of {MAX_NESTING} deep or {MAX_INCLUDES:,} in all")
        try:
            identity = self._identity(path)
            if identity in (self._identity(Path(self._deck.file)), *self._open_files):
                raise NetsimError(f"circular include: '{path}' includes itself", "Remove this .include.")
            if block.included.get(identity):
                hint = "Put its elements in a .subckt, and use that twice."
                raise NetsimError(f"'{path}' is included twice, which duplicates its elements", hint)
            if identity in block.included:
                return
            if identity not in self._parsed:
                self._parsed[identity] = list(self._read(path, self._mistakes))
                self._deck.files.append(path)
        except NetsimError as error:
            error.location = error.location or token.location
            raise
        before = len(block.body)
        self._open_files.append(identity)
        self.sort(self._parsed[identity], block)
        self._open_files.pop()
        block.included[identity] = len(block.body) > before

    def _identity(self, path: Path) -> Path:
        if path not in self._identities:
            try:
                self._identities[path] = path.resolve()
            except (OSError, ValueError, RuntimeError):
                return path  # Opening it will say what is wrong.
        return self._identities[path]
