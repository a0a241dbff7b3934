"""CITIfile: packages of arrays, each over every combination of the package's variables."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netsim.constants import FloatArray
from netsim.formats.columns.assembly import Column, DataBlock, DataColumns, from_pair, network_of
from netsim.formats.columns.names import Meaning, is_frequency, meaning_of
from netsim.formats.touchstone.document import Document, numbers_in, statement
from netsim.limits import MAX_POINTS
from netsim.network.references import USUAL_OHMS

if TYPE_CHECKING:
    from skrf import Network

_FORMS = {"RI": "ri", "MAGANGLE": "ma", "MA": "ma", "MAG": "ma", "DBANGLE": "db", "DB": "db"}
_ENDS = {"BEGIN": "END", "VAR_LIST_BEGIN": "VAR_LIST_END", "SEG_LIST_BEGIN": "SEG_LIST_END"}
_DECLARATION = re.compile(r"\w+\s+(.+?)\s+(\w+)(?:\s+(\d{1,9}))?")
_CUT_SHORT = "The file may be cut short: save it again."

_Rows = list[tuple[int, str]]


class _Declaration(NamedTuple):
    name: str
    form: str
    size: int
    line: int


@dataclass
class _Package:
    line: int
    name: str = ""
    ohms: float = USUAL_OHMS
    variables: list[_Declaration] = field(default_factory=list)
    arrays: list[_Declaration] = field(default_factory=list)
    lists: list[list[str]] = field(default_factory=list)
    """The values of each variable."""
    data: list[_Rows] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)


def citi_blocks(document: Document) -> list[DataBlock]:
    return [
        block for package in _packages(document) if package.arrays for block in _blocks(document, package)
    ]


def _packages(document: Document) -> list[_Package]:
    packages = [_Package(1)]
    lines = ((number, line) for number, _, line in document.lines())
    for number, line in lines:
        text, package = statement(line), packages[-1]
        keyword, *rest = text.upper().split() or [""]
        if keyword == "CITIFILE":
            packages.append(_Package(number, comments=[] if package.arrays else package.comments))
        elif keyword == "NAME":
            if package.data:
                packages.append(_Package(number))
            packages[-1].name = text[4:].strip()
        elif keyword in ("VAR", "DATA"):
            found = _DECLARATION.fullmatch(text[:400])
            if not found or (keyword == "VAR" and not int(found[3] or 0)):
                raise document.error(
                    f"this {keyword} is not whole", "Like: VAR FREQ MAG 201, DATA S[1,1] RI", number
                )
            declared = _Declaration(found[1], found[2].upper(), int(found[3] or 0), number)
            (package.variables if keyword == "VAR" else package.arrays).append(declared)
        elif keyword == "BEGIN":
            package.data.append(_until(document, lines, keyword, number))
        elif keyword in _ENDS:
            rows = _until(document, lines, keyword, number)
            package.lists.append(
                _segments(document, rows) if "SEG" in keyword else [text for _, text in rows]
            )
        elif keyword in ("CONSTANT", "#NA") and len(rest) == 2 and rest[0] in ("Z0", "ZREF", "SYSTEM_Z0"):
            package.ohms = numbers_in(document, [(number, rest[1])])[0]
        elif re.match(r"[-+.]?\d", text) and package.arrays:
            raise document.error("these numbers are outside BEGIN and END", "Save the file again.", number)
        elif keyword == "COMMENT" or line.lstrip().startswith(("!", "#")):
            package.comments.append(re.sub(r"(?i)^\s*(COMMENT|[!#])", "", line))
    return packages


def _until(document: Document, lines: Iterator[tuple[int, str]], keyword: str, start: int) -> _Rows:
    rows: _Rows = []
    for number, line in lines:
        text = statement(line)
        if text.upper() == _ENDS[keyword]:
            return rows
        if text and not text.startswith("#"):
            rows.append((number, text))
    raise document.error(f"this {keyword} has no {_ENDS[keyword]}", _CUT_SHORT, start)


def _segments(document: Document, rows: _Rows) -> list[str]:
    values: list[str] = []
    for number, text in rows:
        segment = numbers_in(document, [(number, text.upper().removeprefix("SEG"))])
        if len(segment) != 3 or not 1 <= segment[2] <= min(MAX_POINTS, len(document.text)) - len(values):
            raise document.error("this segment does not fit the data", "It is SEG START STOP POINTS.", number)
        values += map(repr, np.linspace(segment[0], segment[1], int(segment[2])).tolist())
    return values


def _blocks(document: Document, package: _Package) -> Iterator[DataBlock]:
    variables = package.variables
    axis = next((k for k, variable in enumerate(variables) if is_frequency(variable.name)), None)
    if axis is None:
        raise document.error("the data is not over frequency", "Save a sweep of frequency.", package.line)
    for declared, given, what in (
        (variables, len(package.lists), "values"),
        (package.arrays, len(package.data), "data"),
    ):
        if given < len(declared):
            lacking = declared[given]
            raise document.error(f"the {what} of {lacking.name} cannot be found", _CUT_SHORT, lacking.line)
        if given > len(declared):
            raise document.error(f"there are more lists of {what} than names", "Save it again.", package.line)
    counts = [variable.size for variable in variables]
    needed = counts + [math.prod(counts)] * len(package.arrays)
    found = [*map(len, package.lists), *map(len, package.data)]
    for one, size, count in zip([*variables, *package.arrays], found, needed, strict=True):
        if size != count:
            raise document.error(f"{one.name} has {size} values instead of {count}", _CUT_SHORT, one.line)
    f = numbers_in(document, [(variables[axis].line, text) for text in package.lists[axis]])
    if len(f) != counts[axis]:
        raise document.error(
            "each frequency needs a line of its own", "Use decimal points.", variables[axis].line
        )
    places = np.moveaxis(np.arange(math.prod(counts)).reshape(counts), axis, -1).reshape(-1, len(f))
    names = [variable.name for k, variable in enumerate(variables) if k != axis]
    combinations = itertools.product(*(values for k, values in enumerate(package.lists) if k != axis))
    for points, values in zip(places, combinations, strict=True):
        read = partial(_network, document, package, f, points)
        yield DataBlock(package.name, dict(zip(names, values, strict=True)), read)


def _network(document: Document, package: _Package, f: FloatArray, points: np.ndarray) -> Network:
    columns = []
    for array, rows in zip(package.arrays, package.data, strict=True):
        # An analyser with one trace on its screen calls that S.
        meaning = Meaning() if array.name.upper() == "S" else meaning_of(array.name)
        own = [rows[point] for point in points]
        is_pair = bool(re.search(r"[\s,;]", own[0][1])) or array.form not in ("MAG", "DB")
        if meaning.parameter or array.name.upper() == "S":
            meaning = meaning._replace(part="complex" if is_pair else array.form.lower())
        columns.append(Column(array.name, meaning, partial(_values, document, array, own, is_pair)))
    lines = np.array([package.data[0][point][0] for point in points])
    network = network_of(
        DataColumns(document, package.arrays[0].line, f, 1.0, lines, columns, [package.ohms])
    )
    network.comments = "\n".join(package.comments)
    return network


def _values(document: Document, array: _Declaration, rows: _Rows, is_pair: bool) -> np.ndarray:
    if array.form not in _FORMS:
        raise document.error(f"unknown form '{array.form}'", "Use RI, MAGANGLE or DBANGLE.", array.line)
    numbers = numbers_in(document, rows, each=1 + is_pair)
    return from_pair(numbers[::2], numbers[1::2], _FORMS[array.form]) if is_pair else numbers
