"""Network data in any of the formats that are read: telling which, and choosing among a file's blocks."""

from __future__ import annotations

import math
import os
import re
from pathlib import PurePath
from typing import TYPE_CHECKING

import numpy as np

from netsim import units
from netsim.errors import Location, NetsimError, ParameterError, warn
from netsim.files import PathLike, read_text
from netsim.formats.touchstone.document import Document, statement
from netsim.formats.touchstone.options import parse_options
from netsim.formats.touchstone.points import EXTENSION
from netsim.formats.touchstone.reader import looks_like_touchstone, parse_touchstone
from netsim.network.references import lacks_phase

if TYPE_CHECKING:
    from skrf import Network

    from netsim.formats.columns.assembly import DataBlock

BLOCK = "block"
"""The key in a Network's `params` with its number, if its file has several blocks."""

_HEAD = 30_000
_LISTED = 30
_CITI = r'(?im)^[ \t"]*CITIFILE\b'
_MDIF = r"(?im)^[ \t]*+BEGIN\b(?:[ \t]+ACDATA|.*+\n(?:[ \t]*+(?:!.*+|VAR\b.*+|#.*+)?\n){0,50}[ \t]*+%)"


def read_network(path: PathLike, *, block: int | str | None = None) -> Network:
    r"""Reads S-parameters from a Touchstone, CITIfile, MDIF or CSV file. The content tells the format.

    Each repair is one NetsimWarning. A broken or unclear file raises NetsimError with its line.

    Args:
        path: The file.
        block: Which network, of a file with several: its number from 1, its name, or values of its variables
            such as "Vd=3,Id=10". Without it, the error lists them.

    Returns:
        The network, at rising frequencies in Hz. An entry that the file lacks is at -200 dB. If the file has no
        phase, S holds the magnitudes, with a warning, and netsim refuses it wherever phase is needed.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("load.csv").write_text("Freq (MHz);S11 (dB);S11 (deg)\n100;-20,0;180\n")
        >>> load = netsim.read_network("load.csv")
        >>> print(load.f[0], load.s[0, 0, 0].real.round(6))
        100000000.0 -0.1
    """
    network = parse_network(path, read_text(path), block)
    if block not in (None, 1, "1") and BLOCK not in (network.params or {}):
        warn(f"'{path}' holds only one network, so no block is chosen")
    if lacks_phase(network):
        warn(f"'{path}' holds magnitudes without phase, so the phase of the result means nothing")
    return network


def looks_like_data(path: PathLike, text: str) -> bool:
    """Whether a file holds network data, and not a netlist."""
    return bool(_named_format(path, text)) or looks_like_touchstone(path, text)


def parse_network(path: PathLike, text: str, block: int | str | None = None) -> Network:
    """`block` counts only if the file has several."""
    kind = _named_format(path, text)
    if not kind:
        return parse_touchstone(path, text)
    document = Document(os.fspath(path), text)
    with np.errstate(all="ignore"):
        blocks = _blocks(document, kind)
        if not blocks:
            raise document.error("there is no network data in the file", "Export S-parameters.", 1)
        number = _chosen(blocks, block, document.file) if len(blocks) > 1 else 0
        network = blocks[number].read()
    if len(blocks) > 1:
        network.params = {**(network.params or {}), BLOCK: number + 1}
        network.comments = f"{network.comments}\nBlock {number + 1}: {_described(blocks[number])}".lstrip(
            "\n"
        )
    for message, location in document.warnings:
        warn(message, location)
    return network


def _named_format(path: PathLike, text: str) -> str:
    """One of the formats that name their columns. Empty for Touchstone, and for what is no data."""
    head, suffix = text[:_HEAD], PurePath(path).suffix.lower()
    lowered = head.lower()  # A look for the bare word spares most files the slower patterns.
    if "citifile" in lowered and re.search(_CITI, head):
        return "citi"
    if "begin" in lowered and re.search(_MDIF, head):
        return "mdif"
    is_table = suffix in (".csv", ".tsv")
    for found in re.finditer(r'(?m)^[ \t"]*#.*', head):
        options = parse_options(statement(found[0]), 0)
        if options.is_meant and not (is_table and options.unknown):
            return ""
    if "\0" in head or not (is_table or re.search(r'(?m)^[ \t",;|]*+[-+]?\.?\d', head)):
        return ""
    from netsim.formats.columns.delimited import has_header

    return "csv" if is_table or has_header(head, is_strict=bool(EXTENSION.fullmatch(suffix))) else ""


def _blocks(document: Document, kind: str) -> list[DataBlock]:
    from netsim.formats.columns import citi, delimited, mdif

    readers = {"citi": citi.citi_blocks, "mdif": mdif.mdif_blocks, "csv": delimited.delimited_blocks}
    return readers[kind](document)


def _described(block: DataBlock) -> str:
    return ",".join(f"{name}={value}" for name, value in block.variables.items()) or block.name


def _chosen(blocks: list[DataBlock], wanted: int | str | None, file: str) -> int:
    text = "" if wanted is None else str(wanted).strip()
    if re.fullmatch(r"[0-9]{1,9}", text) and 1 <= int(text) <= len(blocks):
        return int(text) - 1
    fitting = [k for k, block in enumerate(blocks) if not text or _fits(block, text)]
    if len(fitting) == 1:
        return fitting[0]
    message = f"the file has {len(blocks)} blocks"
    if text:
        message += f", of which {len(fitting) or 'none'} {'match' if fitting else 'matches'} '{text}'"
    shown, has_names = fitting or range(len(blocks)), len({block.name for block in blocks}) > 1
    lines = [
        f"  {k + 1}  {blocks[k].name + '  ' if has_names and blocks[k].variables else ''}{_described(blocks[k])}"
        for k in shown[:_LISTED]
    ]
    hint = "Choose one by its number or as it is listed, with --block (in a netlist or in Python, block=):"
    raise ParameterError(
        message, "\n  ".join([hint, *lines, *["  ..."] * (len(shown) > _LISTED)]), Location(file)
    )


def _fits(block: DataBlock, wanted: str) -> bool:
    if "=" not in wanted:
        return wanted.casefold() == block.name.casefold()
    own = {name.casefold(): value for name, value in block.variables.items()}
    items = (item.partition("=") for item in re.split(r"[,;\s]+(?=[^,;\s=]+\s*=)", wanted))
    return all(_is_same(own.get(name.strip().casefold()), value.strip()) for name, _, value in items)


def _is_same(own: str | None, wanted: str) -> bool:
    if own is None or own.casefold().replace(" ", "") == wanted.casefold().replace(" ", ""):
        return own is not None
    try:
        return math.isclose(units.parse(own).value, units.parse(wanted).value, rel_tol=1e-6)
    except (NetsimError, TypeError):
        return False
