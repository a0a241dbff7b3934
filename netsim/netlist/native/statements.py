"""The native language as a list of statements. Other dialects are translated into the same."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from netsim import units
from netsim.errors import Location, NetsimError


class Token(NamedTuple):
    text: str
    location: Location


class TypedToken(Token):
    """A token that was written in the native language, and not translated into it."""

    __slots__ = ()


class ObjectToken(Token):
    """Stands for a value from Python that has no text: a function, a medium or a network."""

    value: Any


class Statement(NamedTuple):
    """`KEYWORD WORD... key=value...`. A value keeps its braces or quotes."""

    keyword: Token
    words: list[Token]
    values: list[tuple[Token, Token]]


class Deferred(Statement):
    """`.subckt NAME`, standing for a library's whole definition, which is translated only if it is used."""

    read: Callable[[], list[NetlistLine]]
    """From `.subckt` to `.ends`."""
    source: Callable[[], list[str]]
    """Its lines, to tell a repeated definition from a different one."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Statement, tuple(self)


COMMENT = "#"
"""The keyword of a translated comment, which only conversion has a use for."""

_QUOTED = r""""[^"]*+"|“[^”]*+”"""
_WORD = rf"""{_QUOTED}|'[^']*+'|(?:[^\s={{}}"]++|\{{[^{{}}]*+\}})++"""
_ITEM = re.compile(rf"""\s*+(?:([^\s={{}}"]++)\s*+=\s*+((?>{_WORD})(?!\s*+=))?|({_WORD})|(\S))""")
_CODE = re.compile(rf"""(?:[^#"“]++|{_QUOTED}|["“])*+""")
_PLAIN = re.compile(
    r"(\s*+)(\w++)((?:\s++\w[\w.+-]*+(?!=))++)((?:\s++\w++=(?:[0-9][0-9A-Za-z.+-]*+|[a-z]++))*+)\s*+",
    re.ASCII,
)
_STRAY = {
    "{": ("this '{' is never closed", "End the expression with '}'; inside it, use round brackets."),
    "}": ("this '}' closes nothing", "Start the expression with '{'; inside it, use round brackets."),
    '"': ("this quote is never closed", 'End the name with ".'),
    "=": ("this '=' has no key before it", "Values are written key=value."),
}

_Piece = tuple[int, str, str]
"""One physical line of a statement: its number, its text, and the part of it that is code."""


def unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] + text[-1] in ('""', "''", "“”") else text


class PlainLine(NamedTuple):
    """The usual line of a large netlist, `KIND NAME NODE... key=NUMBER...`, before its words are given places.

    Only a mistake needs those, and they would take longer than all the rest of reading.
    """

    keyword: Token
    words: list[str]
    values: Mapping[str, float | str]
    """Text, or from another dialect numbers in SI units and degrees."""
    piece: _Piece | None = None
    """None if it is translated."""


NetlistLine = Statement | PlainLine


def in_full(line: NetlistLine) -> Statement:
    if not isinstance(line, PlainLine):
        return line
    at = line.keyword.location
    if line.piece is not None:
        return _statement([line.piece], at.file)
    values = [
        (Token(key, at), Token(str(value).removesuffix(".0"), at)) for key, value in line.values.items()
    ]
    return Statement(line.keyword, [Token(word, at) for word in line.words], values)


def read_statements(text: str, file: str, mistakes: list[NetsimError]) -> Iterator[Statement]:
    return map(in_full, read_lines(text, file, mistakes))


def read_lines(text: str, file: str, mistakes: list[NetsimError]) -> Iterator[NetlistLine]:
    """The statements of a native netlist. One that cannot be split into words is noted in `mistakes`."""
    for pieces in _logical_lines(text, file, mistakes):
        number, line, code = pieces[0]
        if len(pieces) == 1 and (found := _PLAIN.fullmatch(code)):
            indent, kind, words, pairs = found.groups()
            items = pairs.replace("=", " ").split()
            values = dict(zip(items[::2], items[1::2]))  # noqa: B905
            if 2 * len(values) == len(items):
                # Without the named tuples' own constructors, which would take a third of the time.
                keyword = tuple.__new__(
                    Token, (kind, tuple.__new__(Location, (file, number, len(indent) + 1, line)))
                )
                yield tuple.__new__(PlainLine, (keyword, words.split(), values, pieces[0]))
                continue
        try:
            yield _statement(pieces, file)
        except NetsimError as error:
            error.hint = comment_hint(code) or error.hint
            mistakes.append(error)


def comment_hint(line: str) -> str:
    """For a line with a mistake, if it seems to hold a comment in another language's style."""
    found = re.search(r"^\s*(\*|%|!|--)|(;|//|\s\$\s)", re.sub(_QUOTED, "", line).partition("#")[0])
    return f"A comment starts with #, not with {found[0].strip()}" if found else ""


def _logical_lines(text: str, file: str, mistakes: list[NetsimError]) -> Iterator[list[_Piece]]:
    pieces: list[_Piece] = []
    for number, line in enumerate(text.split("\n"), 1):
        code = line
        if not code.isascii():
            spans = re.split(f"({_QUOTED})", code)  # File names stay as they were typed.
            code = "".join(span if i % 2 else units.plain(span) for i, span in enumerate(spans))
        if "#" in code:
            code = _CODE.match(code)[0]  # type: ignore[index]
        stripped = code.lstrip()
        if not stripped:
            continue
        if stripped[0] != "+":
            if pieces:
                yield pieces
            pieces = [(number, line, code)]
        elif pieces:
            pieces.append((number, line, code.replace("+", " ", 1)))
        else:
            where = Location(file, number, len(code) - len(stripped) + 1, line)
            mistakes.append(NetsimError("there is no line for this '+' to continue", "Remove it.", where))
    if pieces:
        yield pieces


def _statement(pieces: list[_Piece], file: str) -> Statement:
    def token(found: re.Match[str], group: int) -> Token:
        offset = found.start(group)
        for number, line, code in pieces:  # noqa: B007
            if offset <= len(code):
                break
            offset -= len(code) + 1
        return TypedToken(found[group], Location(file, number, offset + 1, line))

    words: list[Token] = []
    values: list[tuple[Token, Token]] = []
    joined = pieces[0][2] if len(pieces) == 1 else " ".join(piece[2] for piece in pieces)
    for found in _ITEM.finditer(joined.rstrip()):
        group = found.lastindex
        if group == 2:
            values.append((token(found, 1), token(found, 2)))
        elif group == 3 and values:
            # The rest of a value with blanks in it, such as `10 pF` or `25 - j10`.
            key, value = values[-1]
            values[-1] = key, TypedToken(f"{value.text} {found[3]}", value.location)
        elif group == 3:
            words.append(token(found, 3))
        elif group == 1:
            if joined[found.end() :][:1] in ("{", '"'):
                continue
            hint = f"Write {found[1]}=VALUE."
            raise NetsimError(f"the value of {found[1]} is missing", hint, token(found, 1).location)
        else:
            raise NetsimError(*_STRAY[found[4]], token(found, 4).location)
    if not words:
        hint = "Start the line with a kind and a name, or with + to continue the line above."
        if values[0][0].text.startswith("."):
            hint = f"Write {values[0][0].text} {values[0][1].text}, without '='."
        raise NetsimError("this line has only values", hint, values[0][0].location)
    return Statement(words[0], words[1:], values)


def with_units_joined(words: list[Token]) -> list[Token]:
    """Bare values in which `1 GHz` counts as one."""
    joined: list[Token] = []
    for word in words:
        if joined and units.is_unit(word.text) and re.fullmatch(rf"[+-]?{units.UNSIGNED}", joined[-1].text):
            joined[-1] = Token(f"{joined[-1].text} {word.text}", joined[-1].location)
        else:
            joined.append(word)
    return joined
