"""What comes before the numbers: comments, the option line, and the keywords of version 2."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from netsim.errors import did_you_mean
from netsim.formats.touchstone.document import Document, is_numeral, is_row, is_whole_row, statement, words
from netsim.formats.touchstone.options import Options, chosen_options, parse_options

_KEYWORDS = (
    "Version",
    "Number of Ports",
    "Two-Port Data Order",
    "Number of Frequencies",
    "Number of Noise Frequencies",
    "Reference",
    "Matrix Format",
    "Mixed-Mode Order",
    "Begin Information",
    "End Information",
    "Network Data",
    "Noise Data",
    "End",
)
_BY_LETTERS = {re.sub(r"[^a-z]", "", name.lower()): name for name in _KEYWORDS} | {
    "twoportorder": "Two-Port Data Order",
    "numberoffrequencypoints": "Number of Frequencies",
    "referenceimpedance": "Reference",
}
_BRACKETED = re.compile(r"\[([^\]]*)\](.*)")


class Argument(NamedTuple):
    text: str
    line: int


@dataclass
class Header:
    document: Document
    options: Options = field(default_factory=Options)
    keywords: dict[str, Argument] = field(default_factory=dict)
    comments: list[tuple[int, str]] = field(default_factory=list)
    titles: list[int] = field(default_factory=list)
    """Lines of text that is not marked as a comment."""
    data_offset: int = 0
    data_line: int = 0

    @property
    def is_version_2(self) -> bool:
        version = self.keywords.get("Version")
        return version.text.startswith("2") if version else "Number of Ports" in self.keywords

    def count(self, keyword: str) -> int | None:
        if keyword not in self.keywords:
            return None
        text, line = self.keywords[keyword]
        if not re.fullmatch(r"[0-9]{1,12}", text) or (not int(text) and "Noise" not in keyword):
            raise self.document.error(
                f"[{keyword}] cannot be '{text}'", "Give a whole number from 1 up.", line
            )
        return int(text)

    def choice(self, keyword: str, *choices: str) -> str:
        """The first choice is the default."""
        text, line = self.keywords.get(keyword, (choices[0], 0))
        word = re.sub(r"[- ]", "_", text.lower())
        meant = [choice for choice in choices if _essence(choice) == _essence(word)]
        if meant and word not in choices:
            self.document.warn(f"read [{keyword}] '{text}' as {meant[0]}", line)
            return meant[0]
        if word not in choices:
            raise self.document.error(
                f"[{keyword}] cannot be '{text}'", f"Give {' or '.join(choices)}.", line
            )
        return word

    def mentions(self, pattern: str) -> tuple[int, re.Match[str]] | None:
        """The first comment in which a pattern is found, by its line."""
        found = ((line, re.search(pattern, text, re.IGNORECASE)) for line, text in self.comments)
        return next(((line, match) for line, match in found if match), None)


def _essence(word: str) -> str:
    """What stays of a choice however it is spelled: `S21_S12` and `21,12` are `21_12`."""
    return re.sub(r"[\W_]|[syzhg](?=\d)|tri\w*|matrix", "", word)


def keyword_of(text: str) -> str | None:
    found = _BRACKETED.match(text)
    return _BY_LETTERS.get(re.sub(r"[^a-z]", "", found[1].lower())) if found else None


def read_header(document: Document) -> Header:
    header, candidates = Header(document), list[Options]()
    last = ""
    first_option_line = _first_option_line(document)
    for number, offset, line in document.lines():
        text = statement(line)
        if last == "Begin Information" and keyword_of(text) not in ("End Information", "Network Data"):
            continue
        if "!" in line and (not text or text.startswith(("#", "["))):
            header.comments.append((number, line.partition("!")[2].rstrip()))
        if not text:
            continue
        if text.startswith("#"):
            candidates.append(parse_options(text, number))
        elif text.startswith("["):
            last = _read_keyword(header, text, number)
        elif _continues(header, last, text):
            header.keywords[last] = Argument(
                f"{header.keywords[last].text} {text}", header.keywords[last].line
            )
        elif is_row(text) and number > first_option_line:
            header.data_offset, header.data_line = offset, number
            break
        else:
            header.titles.append(number)
    header.options = chosen_options(document, candidates)
    header.titles += [c.line for c in candidates if c.unknown and c is not header.options]
    if not header.data_line:
        raise document.error(
            "there is no Touchstone data in the file" if document.text.strip() else "the file is empty",
            "Save it again as Touchstone: an option line such as `# GHz S RI R 50`, then rows of numbers.",
            header.options.line or 1,
        )
    version = header.keywords.get("Version")
    if version and not re.fullmatch(r"[12]([.,][01]0*)?", version.text):
        raise document.error(
            f"unknown version '{version.text}'", "Save it as version 1, 2.0 or 2.1.", version.line
        )
    return header


def _first_option_line(document: Document) -> int:
    """Above it, a line of numbers such as a date is a title. 0 if several rows come before any."""
    rows = 0
    for number, _, line in document.lines():
        text = statement(line)
        if text.startswith("#") and parse_options(text, number).is_meant:
            return number
        rows += 2 if is_whole_row(text) and "." in text else is_whole_row(text)
        if rows > 1:
            break
    return 0


def _read_keyword(header: Header, text: str, line: int) -> str:
    document, found, keyword = header.document, _BRACKETED.match(text), keyword_of(text)
    argument = statement(found[2]).lstrip("=: ") if found else ""
    if keyword is None:
        import difflib

        name = found[1] if found else text[1:40]
        # Skipping a keyword that has a value, or a misspelt one, could change what the numbers mean.
        if (header.keywords and argument) or difflib.get_close_matches(
            name.title()[:60], _KEYWORDS, cutoff=0.8
        ):
            raise document.error(f"unknown keyword [{name}]", did_you_mean(name, _KEYWORDS), line)
        header.titles.append(line)
        return ""
    if keyword in header.keywords and header.keywords[keyword].text != argument:
        raise document.error(f"[{keyword}] is given twice", "Keep the one that is true.", line)
    header.keywords[keyword] = Argument(argument, line)
    return keyword


def _continues(header: Header, last: str, text: str) -> bool:
    """Whether a line holds more of the last keyword's value."""
    if last == "Mixed-Mode Order":
        return text[0] in "SDCsdc"
    if last == "Reference":
        room = (header.count("Number of Ports") or 0) - len(header.keywords[last].text.split())
        return len(text.split()) <= room and is_numeral(words(text)[0])
    return False
