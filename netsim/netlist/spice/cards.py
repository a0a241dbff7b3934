"""SPICE text as cards: logical lines, and their words and values."""

from __future__ import annotations

import re
from bisect import bisect_left
from typing import NamedTuple

from netsim import units
from netsim.errors import Location, NetsimError
from netsim.netlist.native.statements import Token

# PSpice and others start the names of nodes with $N_, $G_, $D_ or $1N.
_REMARK = re.compile(r";|//|(?<![^\s,])\$(?![NGD]_|\d+N\d)", re.IGNORECASE)
_REMARK_AFTER_PATH = re.compile(r'(?:"[^"]*+"|\'[^\']*+\'|(?!;|\s//|\s\$\s).)*+')
_NAMES_FILE = re.compile(r"\.(?:inc|lib)", re.IGNORECASE)
_KEYWORD = re.compile(r"[^\s,()]*")
_BETWEEN = re.compile(r"(?:[\s,()=]|\b(?:params?|optional|text):)*+", re.IGNORECASE)
_KEY = re.compile(r"([^\W\d][\w.$]*+)\s*+=(?!=)\s*+")
_WORD = re.compile(r"\S+")
_PLAIN_WORD = re.compile(r"""[^\s,()={}'"]*+""")
_PLAIN_CARD = re.compile(r"[A-Za-z0-9_ \t.+\-/<>\[\]]*+")
_USUAL_LINE = re.compile(r"[A-Za-z][A-Za-z0-9_ \t.+\-]*+")
BRACKETS_IN_NAME = r"\((?:[^\s,()=]++|\([^\s,()=]*+\))++\)"
"""As in KiCad's `Net-(R1-Pad2)`, or `data(3)`."""
_BRACKETS_IN_NAME = re.compile(BRACKETS_IN_NAME)
_TAKE_BRACKETS = frozenset(
    "v i dc ac poly value vol cur laplace freq table sin sine pwl file portnum port z0 zo td f nl".split()
)
_JOINS = "+-*/^<>?:&|%=!"
_CLOSING = {"{": "}", "(": ")", "'": "'", '"': '"'}


class Fields(NamedTuple):
    words: list[Token]
    """All that stands without a key, after the card's first word."""
    values: dict[str, Token]
    """By key, in lower case."""


class Card:
    """A line with its continuations. A comment is a card whose keyword is `*`."""

    __slots__ = ("_continuations", "file", "is_usual", "keyword", "line", "number", "remark", "text")

    def __init__(self, file: str, number: int, line: str, code: str, keyword: str, remark: str = "") -> None:
        self.file = file
        self.number = number
        self.line = line
        self.text = code
        self.keyword = keyword
        """A directive, or the first letter of an element's name; in lower case."""
        self.remark = remark
        self.is_usual = False
        """Whether it is one line of plain words that starts in the first column."""
        self._continuations: list[tuple[int, int, str]] | None = None

    def extend(self, number: int, line: str, code: str) -> None:
        self._continuations, self.is_usual = self._continuations or [], False
        self._continuations.append((len(self.text) + 1, number, line))
        self.text += f" {code}"

    def at(self, offset: int) -> Location:
        if self._continuations and (count := bisect_left(self._continuations, (offset + 1,))):
            start, number, line = self._continuations[count - 1]
            return Location(self.file, number, offset - start + 1, line)
        return Location(self.file, self.number, offset + 1, self.line)

    @property
    def location(self) -> Location:
        return self.at(len(self.text) - len(self.text.lstrip()))

    @property
    def name(self) -> str:
        """Its first word, as it was typed."""
        return _KEYWORD.match(self.text.lstrip())[0]  # type: ignore[index]

    @property
    def rest(self) -> str:
        return self.text.lstrip()[len(self.name) :].strip()

    def plain_words(self) -> list[str]:
        """With its name; or none, unless blanks alone divide the card and no word needs escaping."""
        return self.text.split() if self.is_usual or _PLAIN_CARD.fullmatch(self.text) else []

    def fields(self) -> Fields:
        text, fields = self.text, Fields([], {})
        if self.is_usual:
            found = list(_WORD.finditer(text))[1:]
            return Fields(
                [Token(x[0], Location(self.file, self.number, x.start() + 1, self.line)) for x in found], {}
            )
        position = text.index(self.name) + len(self.name)
        while (position := _BETWEEN.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            if key := _KEY.match(text, position):
                name = key[1].lower()
                end = self.value_end(key.end(), name in ("tc", "ic"))
                if end == key.end():
                    raise NetsimError(f"the value of {key[1]} is missing", "Add it.", self.at(position))
                fields.values[name] = Token(text[key.end() : end].strip(), self.at(key.end()))
            else:
                # Brackets after the name of a subcircuit or the type of a model hold a list.
                names_node = self.keyword[0] != "." or (self.keyword != ".model" and bool(fields.words))
                end = self._word_end(position, names_node)
                fields.words.append(Token(text[position:end], self.at(position)))
            position = end
        return fields

    def _word_end(self, start: int, may_hold_brackets: bool) -> int:
        text, position = self.text, start
        while True:
            position = _PLAIN_WORD.match(text, position).end()  # type: ignore[union-attr]
            brackets = may_hold_brackets and _BRACKETS_IN_NAME.match(text, position)
            if brackets and text[start:position].lower() not in _TAKE_BRACKETS:
                position = brackets.end()
            elif text[position : position + 1] in ("{", "}", "'", '"'):
                position = self._group_end(position)
            else:
                return position

    def _group_end(self, start: int) -> int:
        opening, depth = self.text[start], 1
        if opening not in _CLOSING:
            raise NetsimError(f"this '{opening}' closes nothing", "Remove it.", self.at(start))
        for position in range(start + 1, len(self.text)):
            if self.text[position] == _CLOSING[opening]:
                depth -= 1
                if not depth:
                    return position + 1
            elif self.text[position] == opening:
                depth += 1
        raise NetsimError(f"this {opening} is never closed", f"Add {_CLOSING[opening]}.", self.at(start))

    def value_end(self, position: int, is_list: bool = False) -> int:
        """A value needs no braces: it goes on past a blank if an operator joins both sides."""
        text, start = self.text, position
        while position < len(text):
            if text[position] in _CLOSING:
                position = self._group_end(position)
            elif text[position].isspace() or (is_list and text[position] == ","):
                following = text[position:].lstrip(" \t," if is_list else None)
                if is_list:
                    goes_on = bool(following) and following[0] in "0123456789.+-{'"
                else:
                    goes_on = bool(following) and (
                        text[position - 1] in _JOINS or following[0] in _JOINS + "("
                    )
                if not goes_on:
                    break
                position = len(text) - len(following)
            elif text[position] in ",)" or (position == start and _KEY.match(text, position)):
                break
            else:
                position += 1
        return position


def read_cards(text: str, file: str, has_title: bool) -> list[Card]:
    """The title comes as the card `.title`."""
    cards: list[Card] = []
    card: Card | None = None
    is_continued = is_encrypted = False
    for number, line in enumerate(text.split("\n"), 1):
        if number > 1 and not (is_continued or is_encrypted) and _USUAL_LINE.fullmatch(line):
            card = Card(file, number, line, line, line[0].lower())
            card.is_usual = True
            cards.append(card)
            continue
        head = line.lstrip()
        if not head:
            continue
        if number == 1 and has_title and head[0] != "*":
            card = Card(file, number, line, ".title", ".title", head)
            cards.append(card)
            continue
        if is_encrypted or head.startswith("$CDNENCSTART"):
            code, remark = "" if is_encrypted else ".protect", ""
            is_encrypted = not head.startswith("$CDNENCFINISH")
        elif head[0] in "*#":
            code, remark = "", head[1:]
        else:
            code, remark = _split_remark(line, head)
        if not code or code.isspace():
            cards.append(Card(file, number, line, "*", "*", remark))
            continue
        continues, is_continued = is_continued or head[0] == "+", code.rstrip().endswith("\\\\")
        if is_continued:
            code = code.rstrip()[:-2] + " "
        if continues and card is not None:
            card.extend(number, line, code.replace("+", " ", 1) if head[0] == "+" else code)
        elif head := code.lstrip():
            keyword = _KEYWORD.match(head)[0] if head[0] == "." else head[0]  # type: ignore[index]
            card = Card(file, number, line, code, keyword.lower(), remark)
            cards.append(card)
    return cards


def _split_remark(line: str, head: str) -> tuple[str, str]:
    if head[0] == "." and _NAMES_FILE.match(head):
        return _REMARK_AFTER_PATH.match(line)[0], ""  # type: ignore[index]
    code = units.plain(line)
    found = _REMARK.search(code) if ";" in code or "$" in code or "//" in code else None
    return (code[: found.start()], code[found.end() :]) if found else (code, "")
