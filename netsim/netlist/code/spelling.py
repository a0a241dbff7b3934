"""Python's names and values as the words of a statement."""

from __future__ import annotations

import cmath
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, cast

import numpy as np

from netsim import units
from netsim.declarations import Declared, Param
from netsim.errors import Location, ParameterError
from netsim.formatting import format_quantity
from netsim.netlist.native.statements import ObjectToken, Statement, Token

IN_CODE = "<circuit>"
"""Stands where a mistake in a netlist has the name of its file."""

_WORD = re.compile(r"""[^\s={}"'“#]+""")


def format_number(value: complex, dimension: units.Dimension | None = None) -> str:
    """Text that reads back as exactly this value, with a prefix and a unit where they leave no doubt."""
    if value.imag:
        return f"{format_number(value.real)}{'+' * (value.imag > 0)}{format_number(value.imag)}j"
    number = float(value.real)
    bare = repr(number).removesuffix(".0")
    if dimension is None or not dimension.symbol:
        return bare
    prefixed = (format_quantity(number, dimension, digits, "") for digits in (15, 16, 17))
    for text in (*prefixed, bare + dimension.symbol):
        read = units.parse(text)
        if read.value == number and read.exponents == dimension.exponents and read.other is None:
            return text.replace("Ω", "ohm")
    return bare


def spelled(value: Any, param: Param | None = None) -> Any:
    """The text for a value; or the value itself, if it has none."""
    if isinstance(value, np.ndarray | np.generic) and not value.ndim:
        value = value.item()
    if isinstance(value, bool):
        return str(int(value)) if param is None or param.numeric else str(value).lower()
    if isinstance(value, numbers.Number):
        number = complex(cast(complex, value))
        if not cmath.isfinite(number):
            raise ParameterError(f"a value must be a finite number, not {value}")
        return format_number(number, param.dimension if param and not param.yields else None)
    is_path = param is not None and param.form == "path"
    if isinstance(value, os.PathLike) or (is_path and isinstance(value, str) and value[:1] != "{"):
        return f'"{Path(value).as_posix()}"'
    if not isinstance(value, str):
        return value
    if param is not None and param.form == "word" and value[:1] != "{" and not _WORD.fullmatch(value):
        return f'"{value}"'
    if not value.strip():
        raise ParameterError("a value cannot be empty text")
    return " ".join(units.plain(value).split())


def statement_of(
    keyword: str, words: Iterable[str], values: Mapping[str, Any], model: type[Declared] | None = None
) -> Statement:
    """Its tokens lie in the line that it would be, so that a mistake can point at one."""
    line, pieces = "", list[tuple[int, str, Any]]()

    def append(before: str, item: Any) -> None:
        nonlocal line
        text = item if isinstance(item, str) else "..."
        line += before
        pieces.append((len(line) + 1, text, item))
        line += text

    append("", keyword)
    for word in words:
        if not _WORD.fullmatch(word) or not word.isprintable():
            hint = "Use a name without blanks, quotes, braces, = and #."
            raise ParameterError(f"{word!r} cannot be a name in a netlist", hint)
        append(" ", word)
    count = len(pieces)
    for key, value in values.items():
        if value is not None:
            found = model.lookup(key) if model else None
            append(" ", key)
            append("=", spelled(value, found[1] if found else None))
    tokens = [_token(text, item, Location(IN_CODE, 0, column, line)) for column, text, item in pieces]
    return Statement(
        tokens[0], tokens[1:count], list(zip(tokens[count::2], tokens[count + 1 :: 2], strict=True))
    )


def _token(text: str, item: Any, location: Location) -> Token:
    if isinstance(item, str):
        return Token(text, location)
    token = ObjectToken(text, location)
    token.value = item
    return token


def refuse_objects(statement: Statement, what: str) -> None:
    for key, token in statement.values:
        if isinstance(token, ObjectToken):
            hint = 'One that depends on frequency is an expression, as in "{25 + f/1GHz}".'
            raise ParameterError(f"{key.text} is {what}, and must be a number or text", hint)
