"""The lines of numbers, however they are spelled."""

from __future__ import annotations

import re
import struct
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netsim import progress, units
from netsim.constants import BoolArray, FloatArray, IntArray
from netsim.formats.touchstone.document import Document, is_numeral, is_row, statement
from netsim.formats.touchstone.header import Header, keyword_of
from netsim.formats.touchstone.options import parse_options

_BLOCK_CHARACTERS = 1 << 18
_COMMENT = re.compile(r"![^\n]*")
_WORTH_AN_IMPORT = 100_000
# Without these, JSON can hold nothing but numbers: true and null have a u, and false an l.
_JSON_MARKS = '"[]{,ul'
_PLAIN = b"0123456789.+-eE \t\n"
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+(?:[ed][+-]?\d+)?", re.IGNORECASE)
_THOUSANDS = re.compile(r'^[ \t"]*([1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?)[ \t;"]', re.MULTILINE)
_INFINITIES = ("-inf", "-infinity")


class Rows(NamedTuple):
    values: FloatArray
    """Of all rows, one after the other."""
    counts: IntArray
    lines: IntArray

    def split(self, row: int) -> tuple[Rows, Rows]:
        cut = self.counts[:row].sum()
        return (
            Rows(self.values[:cut], self.counts[:row], self.lines[:row]),
            Rows(self.values[cut:], self.counts[row:], self.lines[row:]),
        )


def _is_plain(text: str) -> bool:
    return text.isascii() and not text.encode().translate(None, _PLAIN)


class _Scanner:
    def __init__(self, header: Header) -> None:
        self.header, self.document = header, header.document
        self.comma = ""
        self.noise_line = self.end_line = self.prose_line = 0

    def block(self, text: str, first_line: int) -> Rows:
        text = units.plain(text)
        if "!" in text:
            text = _COMMENT.sub("", text)
        is_after_data = self.end_line or self.prose_line
        if not is_after_data and (rows := _rows_as_json(text, first_line)):
            return rows
        read = _rows_by_numpy  # JSON has been tried on this very text.
        if is_after_data or not _is_plain(text):
            read = plain_rows
            self.comma = self.comma or self._meaning_of_commas(text, first_line)
            text = "\n".join(
                self._mended(line, number) for number, line in enumerate(text.split("\n"), first_line)
            )
        try:
            return read(text, first_line)
        except ValueError:
            lines = enumerate(text.split("\n"), first_line)
            return plain_rows("\n".join(self._mended(line, n, checked=True) for n, line in lines), first_line)

    def _mended(self, line: str, number: int, checked: bool = False) -> str:
        """The line as plain numbers; empty if it holds something else that may stand there."""
        if _is_plain(line) and not (checked or self.end_line or self.prose_line):
            return line
        text = statement(line)
        if not text:
            return ""
        if not is_row(text):
            self._note_text(text, number)
            return ""
        if 0 < self.end_line < number:
            raise self.document.error("there is data after [End]", "Keep one network in a file.", number)
        if 0 < self.prose_line < number:
            raise self.document.error(
                "there is text in the middle of the data", "Start a comment with `!`.", self.prose_line
            )
        parts = text.replace(",", self.comma or " ").replace(";", " ").replace('"', " ").split()
        for word in parts:
            if not is_numeral(word) and word.lower() not in _INFINITIES:
                raise self.document.error(
                    f"'{word[:40]}' is not a number",
                    "Mend or remove the point, or save the file again.",
                    number,
                    word,
                )
        return " ".join(parts).lower().replace("d", "e")

    def _note_text(self, text: str, number: int) -> None:
        keyword = keyword_of(text)
        if keyword == "Noise Data":
            self.noise_line = number
        elif keyword == "End":
            self.end_line = number
        elif keyword:
            raise self.document.error(f"[{keyword}] comes after the data has begun", "Move it up.", number)
        elif text.startswith("#") and (options := parse_options(text, number)).is_meant:
            if options != self.header.options:
                raise self.document.error(
                    "the option line changes in the middle of the data",
                    "Keep one option line, above the data; split files that were joined.",
                    number,
                )
        else:
            self.header.titles.append(number)
            if not text.startswith("#"):
                self.prose_line = min(self.prose_line or number, number)

    def _meaning_of_commas(self, text: str, first_line: int) -> str:
        """What a comma stands for: a point or a blank. Empty as long as there has been none."""
        text = (
            "\n".join(line if is_row(statement(line)) else "" for line in text.split("\n"))
            if "," in text
            else ""
        )
        if "," not in text:
            return ""
        if (found := _THOUSANDS.search(text)) and ("." in text or found[1].count(",") > 1):
            raise self.document.error(
                f"the comma in '{found[1]}' may mark thousands or decimals",
                "Write numbers with a decimal point and no comma.",
                first_line + text.count("\n", 0, found.start()),
                found[1],
            )
        with_comma = [word for word in re.split(r'[\s;"]+', text) if "," in word.strip(",")]
        if 2 * sum(bool(_DECIMAL_COMMA.fullmatch(word)) for word in with_comma) <= len(with_comma):
            return " "
        if '",' in text or ',"' in text:
            raise self.document.error(
                "commas mark both decimals and columns", "Save it with decimal points.", first_line
            )
        self.document.warn("read the commas in numbers as decimal points", first_line)
        return "."


def plain_rows(text: str, first_line: int) -> Rows:
    """Raises ValueError if a word is no number."""
    return _rows_as_json(text, first_line) or _rows_by_numpy(text, first_line)


def _rows_by_numpy(text: str, first_line: int) -> Rows:
    characters, before_word = _words_of(text)
    values = (
        np.loadtxt([text.replace("\n", " ")], comments=None, ndmin=1) if before_word.any() else np.zeros(0)
    )
    return _in_rows(values, characters, before_word, first_line)


def _rows_as_json(text: str, first_line: int) -> Rows | None:
    """orjson rounds as exactly as numpy, several times as fast.

    None for anything but numbers, and for spellings that JSON lacks, as `.5`.
    """
    if (len(text) < _WORTH_AN_IMPORT and "orjson" not in sys.modules) or any(x in text for x in _JSON_MARKS):
        return None
    import orjson

    characters, before_word = _words_of(text)
    # Commas before the words, far quicker than by assigning through a mask.
    listed = characters ^ ((characters ^ ord(",")) * before_word)
    if "+" in text:
        signs = np.flatnonzero(before_word[:-1] & (characters[1:] == ord("+"))) + 1
        listed[signs[listed[signs + 1] >= ord("0")]] = ord(" ")
    listed[before_word.argmax()] = ord(" ")
    listed[0], listed[-1] = ord("["), ord("]")
    try:
        numbers = orjson.loads(listed.data)
    except orjson.JSONDecodeError:
        return None
    values = np.empty(len(numbers))
    struct.pack_into(f"{len(numbers)}d", values.data, 0, *numbers)  # Twice as fast as any of numpy's ways.
    return _in_rows(values, characters, before_word, first_line)


def _words_of(text: str) -> tuple[np.ndarray, BoolArray]:
    """The bytes of the text between two line ends, and which of them are the blank before a word."""
    characters = np.frombuffer(f"\n{text}\n".encode(errors="replace"), np.uint8)
    before_word = (characters == ord(" ")) | (characters == ord("\t")) | (characters == ord("\n"))
    before_word[:-1] &= ~before_word[1:]
    before_word[-1] = False
    return characters, before_word


def _in_rows(values: FloatArray, characters: np.ndarray, before_word: BoolArray, first_line: int) -> Rows:
    counts = np.add.reduceat(before_word, np.flatnonzero(characters == ord("\n")), dtype=np.int32)
    lines = np.flatnonzero(counts)
    return Rows(values, counts[lines].astype(np.intp), first_line + lines)


def read_rows(header: Header) -> tuple[Rows, int]:
    """All rows of numbers, and the line of [Noise Data] or 0."""
    scanner = _Scanner(header)
    with progress.task("Reading", len(header.document.text)) as advance:
        blocks = []
        for text, line in _blocks(header.document, header.data_offset, header.data_line):
            blocks.append(scanner.block(text, line))
            advance(len(text))
    return Rows(*map(np.concatenate, zip(*blocks, strict=True))), scanner.noise_line


def _blocks(document: Document, start: int, line: int) -> Iterator[tuple[str, int]]:
    while start < len(document.text):
        stop = document.text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(document.text)
        text = document.text[start:stop]
        yield text, line
        # Several times as fast as str.count.
        line += int(np.count_nonzero(np.frombuffer(text.encode(errors="replace"), np.uint8) == ord("\n")))
        start = stop
