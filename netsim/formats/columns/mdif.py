"""MDIF: tables between BEGIN and END, each for the values of the VARs above it."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from netsim.constants import FloatArray, IntArray
from netsim.formats.columns.assembly import (
    Column,
    DataBlock,
    DataColumns,
    frequencies_of,
    from_pair,
    network_of,
)
from netsim.formats.columns.names import hertz_in, is_frequency, meaning_of
from netsim.formats.touchstone.document import Document, numbers_in, statement, words
from netsim.formats.touchstone.options import HERTZ, Options, chosen_options, parse_options
from netsim.formats.touchstone.points import is_sound
from netsim.formats.touchstone.reader import rising
from netsim.network.noise import NOISE_COLUMNS, attach_noise

if TYPE_CHECKING:
    from skrf import Network

_VARIABLE = re.compile(r"VAR\s+([^=(]+?)\s*(?:\(\w*\))?\s*=\s*(.*)", re.IGNORECASE)
_TYPE = re.compile(r"\((real|complex|int|integer|[013])\)$", re.IGNORECASE)
_NUMBERED = re.compile(r"N(\d+_?\d+)([XY])", re.IGNORECASE)
_PARTS = {"ri": ("re", "im"), "ma": ("mag", "deg"), "db": ("db", "deg")}


@dataclass
class _Listing:
    """What stands between one BEGIN and its END."""

    name: str
    line: int
    variables: dict[str, str]
    options: list[Options] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    rows: list[tuple[int, str]] = field(default_factory=list)


def mdif_blocks(document: Document) -> list[DataBlock]:
    listings, comments = _listings(document)
    noise = {str(one.variables): one for one in listings if one.name.upper() == "NDATA"}
    others = [one for one in listings if one.name.upper() != "NDATA"]
    # Amplifier files also have tables of power and intermodulation.
    networks = [one for one in others if one.name.upper() == "ACDATA" or any(map(_is_entry, one.names))]
    return [
        DataBlock(
            one.name, one.variables, partial(_network, document, one, noise.get(str(one.variables)), comments)
        )
        for one in networks or others
    ]


def _is_entry(name: str) -> bool:
    return meaning_of(name).parameter in ("s", "y", "z")


def _listings(document: Document) -> tuple[list[_Listing], str]:
    listings: list[_Listing] = []
    variables: dict[str, str] = {}
    comments, current = [], None
    for number, _, line in document.lines():
        text = statement(line)
        keyword = text.split(maxsplit=1)[0].upper() if text else ""
        if keyword in ("", "REM"):
            if not listings and line.strip():
                comments.append(text[3:] or line.partition("!")[2])
        elif found := _VARIABLE.fullmatch(text[:400]):
            (current.variables if current else variables)[found[1]] = found[2].strip('" ')
        elif keyword == "BEGIN" and current is None:
            current = _Listing(text[5:].strip(), number, dict(variables))
            listings.append(current)
        elif current is None:
            if listings and re.match(r"[-+.]?\d", text):
                raise document.error(
                    "these numbers are outside BEGIN and END", "Save the file again.", number
                )
        elif keyword == "END":
            current = None
        elif keyword == "BEGIN":
            break
        elif text.startswith("#"):
            # The older spelling is # AC ( GHZ S MA R 50 FC 1 0 ).
            current.options.append(parse_options(re.sub(r"(?i)\bAC\b|[()]|\bFC\b.*", " ", text), number))
        elif text.startswith("%"):
            current.names += re.findall(r"(?:[^\s,\[(\\]|\[[^\]]{0,40}\]|\([^)]{0,40}\))+", text[1:])
        else:
            current.rows.append((number, text))
    if current:
        raise document.error(
            "this BEGIN has no END", "The file may be cut short: save it again.", current.line
        )
    return listings, "\n".join(comments)


def _numbers(document: Document, listing: _Listing, width: int) -> tuple[FloatArray, IntArray]:
    """A row for each point, which may go over several lines, and the line at which each starts."""
    if not listing.rows:
        raise document.error("this block has no data", "Save the file again.", listing.line)
    values = numbers_in(document, listing.rows)
    lines = np.repeat([number for number, _ in listing.rows], [len(words(text)) for _, text in listing.rows])
    starts = np.arange(width, len(values), width)
    split = starts[lines[starts] == lines[starts - 1]]
    if split.size or len(values) % width or not len(values):
        raise document.error(
            f"this point does not have the {width} numbers that its block needs",
            "The file may be cut short, or the % line may name other columns.",
            lines[split[0] - width] if split.size else listing.rows[-1][0],
        )
    return values.reshape(-1, width), lines[::width]


def _touchstone_names(document: Document, listing: _Listing) -> list[str]:
    ports = math.isqrt(len(words(listing.rows[0][1])) // 2) if listing.rows else 1
    if ports not in (1, 2):
        raise document.error(
            "this block does not name its columns", "Add a line like % F N11X N11Y.", listing.line
        )
    return ["F", *(f"N{entry}{half}" for entry in ("11", "21", "12", "22")[: ports**2] for half in "XY")]


def _network(document: Document, listing: _Listing, noise: _Listing | None, comments: str) -> Network:
    options = chosen_options(document, listing.options)
    form = options.form if options.line else "ri"
    names = listing.names or _touchstone_names(document, listing)
    if not is_frequency(_TYPE.sub("", names[0])):
        raise document.error(
            f"the data is over '{names[0]}', not frequency", "Export S over frequency.", listing.line
        )
    widths = [_width(name) for name in names]
    numbers, lines = _numbers(document, listing, sum(widths))
    columns = []
    for name, width, start in zip(names[1:], widths[1:], np.cumsum(widths), strict=False):
        meaning = meaning_of(_TYPE.sub("", name))
        values: np.ndarray = numbers[:, start]
        if found := _NUMBERED.fullmatch(name):
            if not options.line or options.parameter != "s":
                raise document.error(
                    f"'{name}' is read only as S, in a form that the option line states",
                    "Export S-parameters, with a line such as # GHz S RI R 50.",
                    options.line or listing.line,
                )
            meaning = meaning_of(f"S{found[1]}")._replace(part=_PARTS[form][found[2] in "Yy"])
        elif width == 2 and meaning.parameter:
            meaning, values = meaning._replace(part="complex"), from_pair(values, numbers[:, start + 1], form)
        columns.append(Column(name, meaning, partial(np.asarray, values)))
    hertz = hertz_in(names[0]) or (HERTZ[options.unit] if options.line else 1.0)
    network = network_of(
        DataColumns(document, listing.line, numbers[:, 0], hertz, lines, columns, options.ohms)
    )
    network.comments = comments
    if noise and network.nports == 2:
        _add_noise(document, network, noise, options)
    return network


def _width(name: str) -> int:
    if found := _TYPE.search(name):
        return 2 if found[1].lower() in ("complex", "3") else 1
    return 2 if _is_entry(name) and not meaning_of(name).part else 1


def _add_noise(document: Document, network: Network, listing: _Listing, usual: Options) -> None:
    options = chosen_options(document, listing.options) if listing.options else usual
    if [name.upper() for name in listing.names[1:]] not in ([], ["NFMIN", "N11X", "N11Y", "RN"]):
        document.warn("skipped noise data whose columns are not F NFMIN N11X N11Y RN", listing.line)
        return
    rows, lines = _numbers(document, listing, NOISE_COLUMNS)
    rows[:, 0] = frequencies_of(
        DataColumns(document, listing.line, rows[:, 0], HERTZ[options.unit], lines, ())
    )
    best = from_pair(rows[:, 2], rows[:, 3], options.form)
    rows[:, 2], rows[:, 3] = abs(best), np.angle(best, deg=True)
    ohms = options.ohms[0].real
    if not (is_sound(rows).all() and np.isfinite(rows).all() and ohms > 0):
        document.warn("skipped noise data that no device can have", listing.line)
        return
    attach_noise(network, rows[rising(document, rows[:, 0], rows, lines)], ohms, ohms)
