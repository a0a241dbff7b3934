"""What the readers of other dialects share: writing native statements, and finding files."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import takewhile
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from netsim import units
from netsim.errors import Location, NetsimError
from netsim.netlist.native.statements import COMMENT, NetlistLine, Statement, Token
from netsim.netlist.translation.terms import Term, constant, formula

_NOT_IN_A_NODE = re.compile(r"""[\s#={}"'“,]""")
_NOT_IN_A_WORD = re.compile(rf"{_NOT_IN_A_NODE.pattern}|^[.+]")


class Placed(NamedTuple):
    """A value, and where it was written."""

    term: Term
    location: Location


class DeckWarning(NamedTuple):
    """Held among a definition's lines, so that it shows only if they are used."""

    message: str
    location: Location


KeyValue = Placed | Term | str | None


def escaped(name: str, starts_line: bool = False) -> str:
    """A name that the native language reads as one word, with `%23` for `#` and so on."""
    if name.isascii() and name.isalnum():
        return name
    unfit = _NOT_IN_A_WORD if starts_line else _NOT_IN_A_NODE
    return unfit.sub(lambda found: f"%{ord(found[0]):02X}", units.plain(name))


def kelvin(celsius: Term) -> Term:
    value = celsius.value() if celsius.is_number else None
    return formula("{0}+273.15", celsius) if value is None else constant(value + 273.15)


def quoted(text: str) -> str:
    return '"' + " ".join(text.replace('"', "'").split("\n")) + '"'


class NameTable:
    """Hands out names that differ from each other whatever their case."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._reserved = taken
        self._given: dict[object, str] = {}
        self._counts: dict[str, int] = {}

    @cached_property
    def _taken(self) -> set[str]:
        """Most large circuits never ask for a name."""
        return set(map(str.casefold, self._reserved))

    def new(self, wanted: str) -> str:
        name, count = wanted, self._counts.get(wanted, 1)
        while name.casefold() in self._taken:
            count += 1
            name = f"{wanted}_{count}"
        self._taken.add(name.casefold())
        self._counts[wanted] = count
        return name

    def of(self, key: object, wanted: str) -> str:
        """The same name each time for the same key."""
        if key not in self._given:
            self._given[key] = self.new(wanted)
        return self._given[key]


class Output:
    """The native statements of one scope. Each is located at `at`, unless a value has a place of its own."""

    def __init__(self, at: Location, names: NameTable) -> None:
        self.at = at
        self.names = names
        """For the parts and nodes that the translation adds."""
        self.statements: list[NetlistLine] = []
        self.used: dict[str, Location] = {}
        """The parameters that the statements use, and where first."""
        self.swept: list[float | None] = []
        """The frequencies at which the sweeps start and stop; None for one that a parameter gives."""
        self._warned: set[str] = set()
        self._ports: list[tuple[int, int]] = []

    def add(self, keyword: str, /, *words: str, **values: KeyValue) -> None:
        pairs = [self._pair(key, value) for key, value in values.items() if value is not None]
        tokens = [Token(word, self.at) for word in words]
        self.statements.append(Statement(Token(keyword, self.at), tokens, pairs))

    def _pair(self, key: str, value: Placed | Term | str) -> tuple[Token, Token]:
        content, at = value if isinstance(value, Placed) else (value, self.at)
        if isinstance(content, str):
            return Token(key, at), Token(content, at)
        if content.signals:
            hint = "Only a controlled source may depend on a voltage or current."
            raise NetsimError("this value depends on a voltage or current", hint, at)
        for name in sorted(content.names):
            self.used.setdefault(name, at)
        return Token(key, at), Token(content.written, at)

    def comment(self, text: str) -> None:
        self.add(COMMENT, text)

    def warn(self, message: str, at: Location | None = None) -> None:
        """Like an error, a warning shows only if this scope is used."""
        if message not in self._warned:
            self._warned.add(message)
            at = at or self.at
            self.statements.append(Statement(Token(".warning", at), [Token(quoted(message), at)], []))

    def refuse(self, error: NetsimError) -> None:
        self.at = error.location or self.at
        self.add(".error", quoted(error.message), quoted(error.hint))

    def short(self, name: str, a: str, b: str) -> None:
        self.add("resistor", name, a, b, r="0")

    def open(self, name: str, a: str, b: str) -> None:
        self.add("capacitor", name, a, b, c="0")

    def multiplied(self, name: str, nodes: Sequence[str], factor: Term) -> list[str]:
        """Nodes for a part whose currents are to count `factor` times, as those of so many in parallel."""
        inner = {node: self.names.new(f"{name}_{node}") for node in dict.fromkeys(nodes) if node != "0"}
        for node, new in inner.items():
            self.add("cccs", new, node, new, node, "0", gain=formula("{0}-1", factor))
        return [inner.get(node, node) for node in nodes]

    def port(self, number: float | None, name: str, a: str, b: str, /, **values: KeyValue) -> None:
        if number is None or number < 1 or number % 1:
            raise NetsimError(f"the port number of {name} must be a whole number from 1 up", "Write it out.")
        if any(number == taken for taken, _ in self._ports):
            raise NetsimError(f"there are two ports with the number {number:g}", "Give each its own.")
        self.add("port", name, a, b, **values)
        self._ports.append((int(number), len(self.statements) - 1))

    def set_temperature(self, celsius: Term) -> None:
        """Of the whole circuit. A file without ports is a library, and leaves that to its user."""
        if self._ports:
            self.statements.append(
                Statement(Token(".temp", self.at), [self._pair("", kelvin(celsius))[1]], [])
            )

    def order_ports(self) -> None:
        """Native ports are numbered as they appear."""
        ordered = [self.statements[index] for _, index in sorted(self._ports)]
        for (_, index), statement in zip(self._ports, ordered, strict=True):
            self.statements[index] = statement
        numbers = sorted(number for number, _ in self._ports)
        if numbers and numbers[-1] != len(numbers):
            self.at = ordered[-1].keyword.location
            self.warn(f"the ports {', '.join(map(str, numbers))} are renumbered from 1, in that order")

    def sweep(self, start: Term, stop: Term, points: Term, log: bool = False) -> None:
        words = [self._pair("", term)[1].text for term in (start, stop, points)]
        self.swept += start.value(), stop.value()
        self.add(".sweep", *words, *(["log"] if log else []))


def under_heading(settings: list[NetlistLine], body: list[NetlistLine], file: str) -> list[NetlistLine]:
    """Parameters and the like go first, but below the comments that the file starts with."""
    heading = list(takewhile(lambda s: s.keyword.text == COMMENT and s.keyword.location.file == file, body))
    return [*heading, *settings, *body[len(heading) :]]


def find_file(name: str, folder: Path) -> tuple[str, str]:
    """The name under which a file is found from `folder`, and a warning if that is in another place.

    Projects move between machines: they bring backslashes, another case, and the absolute paths of their author.
    """
    foreign = PureWindowsPath(name)
    for candidate in (name, foreign.as_posix()):
        if found := in_any_case(folder, candidate):
            return found, ""
    if foreign.anchor and (found := in_any_case(folder, foreign.name)):
        return found, f"there is no file '{name}', so '{folder / found}' is read instead"
    return name, ""


def in_any_case(folder: Path, name: str) -> str:
    """Empty if there is no such file."""
    path = folder / name
    try:
        if path.is_file():
            return name
        alike = [file.name for file in path.parent.iterdir() if file.name.lower() == path.name.lower()]
        return Path(name).with_name(alike[0]).as_posix() if len(alike) == 1 else ""
    except (OSError, ValueError):
        return ""
