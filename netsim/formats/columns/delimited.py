"""CSV and its kin, read by their headers: netsim's own, analysers' exports, and what spreadsheets make of them."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from netsim.formats.columns.assembly import Column, DataBlock, DataColumns, network_of
from netsim.formats.columns.cells import cells_of, decimal_mark, delimiter_of, is_number, names_in, numbers_of
from netsim.formats.columns.names import hertz_in, is_frequency, meaning_of
from netsim.formats.touchstone.document import Document
from netsim.network.references import USUAL_OHMS

if TYPE_CHECKING:
    from skrf import Network

# A spreadsheet's #DIV/0! or #N/A is a spoilt number.
_COMMENT = re.compile(r'^[\s"]*+(?!#(?:[A-Z/0]+[!?]|N/?[AVD][,;\t]|#+[,;\t]\s*[-\d]))[!#%]+\s*')
_ROW = re.compile(r'[\s",;|]*+[-+−]?[.,]?\d')
_EMPTY = re.compile(r'[\s",;|]*+')
_BLOCK_MARK = re.compile(r'[\s"]*+(BEGIN|END)\b[\s",;]*+([^",;]*)', re.IGNORECASE)
_STATED_OHMS = re.compile(
    r"\b(?:z0|zref|(?:reference|system|port) impedance)\b[\s\",;:=]*+(?:\(ohms?\)[\s\",;:=]*+)?(\d+(?:\.\d+)?)",
    re.IGNORECASE,
)
_NO_HEADER = "Put a line of names above the numbers, such as: Freq (GHz),S11_db,S11_deg,S21_db,S21_deg"
_HEADER_REACH = 8
"""How many lines above the numbers the names may stand."""
_Numbered = tuple[int, str]


@dataclass
class _Sheet:
    """One header and its rows."""

    name: str
    line: int
    names: list[str]
    delimiter: str
    titles: list[str]
    lines: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)

    def add(self, line: int, text: str) -> None:
        self.lines.append(line)
        self.rows.append(cells_of(text, self.delimiter))


def has_header(head: str, is_strict: bool) -> bool:
    """Whether the first numbers of a text have entries named above them; if strict, not in a mere comment."""
    above: list[_Numbered] = []
    for number, line in enumerate(head.split("\n"), 1):
        if _ROW.match(line) and (sheet := _sheet(above, line)):
            header = dict(above)[sheet.line].lstrip()
            if _COMMENT.match(header) and (is_strict or not hertz_in(" ".join(sheet.names))):
                return False
            # A netlist may have a table too, below a comment.
            return _names_entries(sheet.names) and not header.startswith(("*", "$", ".", "; "))
        if not _EMPTY.fullmatch(line):
            above.append((number, line))
    return False


def _sheet(above: list[_Numbered], row: str) -> _Sheet | None:
    """The table that starts with this row, if the lines above it have a header."""
    delimiter = delimiter_of(row)
    if len(cells_of(row, delimiter)) < 2:
        return None
    for place in reversed(range(len(above))[-_HEADER_REACH:]):
        number, line = above[place]
        names = _names(line, delimiter)
        if len(names) > 1 and any(map(is_frequency, names)) and not any(map(is_number, names)):
            if place and not _COMMENT.match(above[place - 1][1]):
                names = _joined(_names(above[place - 1][1], delimiter), names)
            titles = [text for _, text in above[:place] + above[place + 1 :]]
            marks = (found for found in map(_BLOCK_MARK.match, titles) if found)
            name = next((mark[2].strip() for mark in marks if mark[1].upper() == "BEGIN"), "")
            sheet = _Sheet(name, number, _completed(names, titles, delimiter), delimiter, titles)
            for later, text in above[place + 1 :]:  # A first row whose first cell is spoilt.
                if not _COMMENT.match(text) and any(map(is_number, cells_of(text, delimiter))):
                    sheet.add(later, text)
            return sheet
        if _ROW.match(line):
            break
    return None


def _joined(upper: list[str], names: list[str]) -> list[str]:
    """Entries and their units may have a line each."""
    if len(upper) == len(names) and _names_entries(upper) and not _names_entries(names):
        return [f"{top} {name}".strip() for top, name in zip(upper, names, strict=True)]
    return names


def _names(line: str, delimiter: str) -> list[str]:
    names = names_in(_COMMENT.sub(lambda found: '"' * found[0].count('"'), line), delimiter)
    return [re.sub(r"^DATA\s+(?=Freq)", "", name) for name in names]


def _names_entries(names: list[str]) -> bool:
    return any(meaning_of(name).ends for name in names)


def _completed(names: list[str], titles: list[str], delimiter: str) -> list[str]:
    """With what some analysers say of the columns in comments."""
    for title in titles:
        first, *rest = _names(title, delimiter)
        if first.upper().startswith(
            "PARAMETER:"
        ):  # Anritsu numbers its traces: FREQ1.GHZ, LOGMAG1, PHASE1.DEG.
            entries = dict(enumerate(re.findall(r"[^\s,;]+", " ".join([first[10:], *rest])), 1))
            numbered = (re.match(r"(?!FREQ)[A-Z.]+(\d{1,3})", name) for name in names)
            names = [
                f"{entries.get(int(found[1]), '')} {name}" if found else name
                for name, found in zip(names, numbered, strict=True)
            ]
        elif found := re.fullmatch(r"(FREQ|DATA) UNIT\s+(\S+)", first):  # Keysight's FieldFox.
            is_of_frequency = found[1] == "FREQ"
            names = [
                f"{name} {found[2]}" if name and is_frequency(name) == is_of_frequency else name
                for name in names
            ]
    return names


def _sheets(document: Document) -> list[_Sheet]:
    sheets: list[_Sheet] = []
    above: list[_Numbered] = []
    for number, _, line in document.lines():
        if not _ROW.match(line):
            above += [] if _EMPTY.fullmatch(line) else [(number, line)]
            continue
        if above or not sheets:
            if sheet := _sheet(above, line):
                sheets.append(sheet)
            elif not sheets:
                above.append((number, line))
                continue
            elif prose := [at for at, text in above if not _COMMENT.match(text)]:
                raise document.error(
                    "there is text in the middle of the data", "Start a comment with `!`.", prose[0]
                )
            above = []
        sheets[-1].add(number, line)
    if not sheets:
        first = next((number for number, text in above if _ROW.match(text)), 0)
        if not first:
            raise document.error("there are no rows of numbers in the file", "Export it again.", 1)
        header = max((number for number, _ in above if number < first), default=first)
        raise document.error("no column is named as the frequency", _NO_HEADER, header)
    for number, text in above:
        if not (_COMMENT.match(text) or _BLOCK_MARK.match(text)):
            document.warn("skipped the text below the data", number)
            break
    return sheets


def delimited_blocks(document: Document) -> list[DataBlock]:
    return [block for sheet in _sheets(document) for block in _blocks(document, sheet)]


def _blocks(document: Document, sheet: _Sheet) -> list[DataBlock]:
    """A simulator's swept variables stand left of the frequency, and each of their values is a block."""
    place = next((k for k, name in enumerate(sheet.names) if is_frequency(name)), 0)
    swept = [k for k in range(place) if not any(meaning_of(sheet.names[k]))]
    groups: dict[tuple[str, ...], list[int]] = {}
    for index, row in enumerate(sheet.rows):
        groups.setdefault(tuple(cell for k in swept for cell in row[k : k + 1] or [""]), []).append(index)
    if len(groups) > 1 and len({str(row[place : place + 1]) for row in sheet.rows}) == len(sheet.rows):
        swept, groups = [], {(): list(range(len(sheet.rows)))}
    variables = [re.sub(r"\s*[\[(].*", "", sheet.names[k]) for k in swept]
    return [
        DataBlock(
            sheet.name,
            dict(zip(variables, values, strict=True)),
            partial(_network, document, sheet, rows, swept),
        )
        for values, rows in groups.items()
    ]


def _named_cells(document: Document, sheet: _Sheet, chosen: list[int]) -> list[tuple[str, tuple[str, ...]]]:
    names, rows = sheet.names, [sheet.rows[index] for index in chosen]
    needed = max(k for k, name in enumerate(names) if name) + 1
    cells = list(itertools.zip_longest(*rows, fillvalue=""))
    while len(cells) > needed and not any(cells[-1]):
        cells.pop()
    if len(cells) == 2 * needed - 1 and not any(re.search(r"[1-9]", "".join(c)) for c in cells[2::2]):
        cells = [cells[0], *cells[1::2]]  # Analysers fill the second column of a real trace with zeros.
    for index, row in zip(chosen, rows, strict=True):
        if len(row) < needed or (len(cells) > needed and any(row[needed:])):
            raise document.error(
                f"this row has {len(row)} cells, but the header names {needed}",
                "Give each column a name, and each row a number for it. A decimal comma needs semicolons.",
                sheet.lines[index],
            )
    named = list(zip(names, cells, strict=False))
    # A first column without a name counts the rows.
    return [
        (name or f"number {k}", column)
        for k, (name, column) in enumerate(named, 1)
        if name or (k > 1 and any(column))
    ]


def _network(document: Document, sheet: _Sheet, chosen: list[int], swept: list[int]) -> Network:
    named, lines = _named_cells(document, sheet, chosen), [sheet.lines[index] for index in chosen]
    mark = decimal_mark(itertools.chain.from_iterable(sheet.rows))
    columns = [
        Column(name, meaning_of(name), partial(numbers_of, document, name, cells, lines, mark))
        for name, cells in named
    ]
    axes = [k for k, (name, _) in enumerate(named) if is_frequency(name)]
    if not axes:
        raise document.error("no column is named as the frequency", _NO_HEADER, sheet.line)
    name, cells = named[axes[0]]
    f, hertz = columns[axes[0]].values().real, hertz_in(name)
    if hertz_in(cells[0]) or hertz_in(cells[-1]):
        f, hertz = f * [hertz_in(cell) or hertz or np.nan for cell in cells], 1.0
    stated = next(filter(None, map(_STATED_OHMS.search, sheet.titles)), None)
    skipped = {sheet.names[k] for k in swept} | {named[k][0] for k in axes}
    data = [column for column in columns if column.name not in skipped]
    table = DataColumns(
        document, sheet.line, f, hertz, np.array(lines), data, [float(stated[1]) if stated else USUAL_OHMS]
    )
    for axis in axes[1:]:
        if named[axis][1] != cells:
            raise table.unclear(columns[axis], f"differs from '{name}'", "Export one channel at a time.")
    network = network_of(table)
    titles = (
        _COMMENT.sub("", title).strip('",; \t') for title in sheet.titles if not _BLOCK_MARK.match(title)
    )
    network.comments = "\n".join(titles)
    return network
