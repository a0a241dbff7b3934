"""Writing a SPICE or Qucs netlist as a native one."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from netsim import units
from netsim.circuit import Circuit, no_port
from netsim.elements.base import ELEMENTS
from netsim.elements.slips import ordinary_range
from netsim.errors import NetlistError, ParameterError
from netsim.files import PathLike, read_text, refuse_overwriting, seen_from, write_text
from netsim.netlist.dialects import dialect_of, translated
from netsim.netlist.loading import read_circuit
from netsim.netlist.native.blocks import path_in
from netsim.netlist.native.statements import (
    COMMENT,
    Deferred,
    Statement,
    Token,
    in_full,
    read_statements,
    unquoted,
)

_WIDTH = 110


def convert_netlist(source: PathLike, output: PathLike | None = None, *, dialect: str | None = None) -> str:
    """Rewrites a SPICE or Qucs netlist, or a Qucs schematic, in the native language.

    What a deck uses of its SPICE libraries is copied in. Other files are named from the output's folder, or
    from the working folder if there is no output. A netlist with mistakes raises them; a library needs no
    port.

    Args:
        source: The path of the netlist.
        output: A file to write the native text to.
        dialect: "native", "spice" or "qucs", for a netlist whose language is not recognised by itself.

    Returns:
        The native text.

    Example:
        >>> text = netsim.convert_netlist("examples/lowpass.cir", "lowpass.net")
        >>> len(netsim.load("lowpass.net").ports)
        2
    """
    if not isinstance(source, str | os.PathLike):
        message = f"convert_netlist needs the path of a netlist, not a {type(source).__name__}"
        raise ParameterError(message, "Give the file that the circuit was loaded from.")
    text, file = read_text(source), str(source)
    try:
        read_circuit(text, file, None, dialect)
    except NetlistError as error:
        if mistakes := [m for m in error.mistakes if m.message != no_port(Circuit()).message]:
            raise NetlistError(mistakes) from None
    dialect = dialect_of(text, file, dialect)
    folder = Path(output or "./out").parent
    if dialect == "native":
        statements = list(read_statements(text, file, []))
        native = _with_files_renamed(text, statements, folder)
    else:
        statements = [in_full(line) for line in translated(text, file, dialect, keeps_text=True)]
        native = "".join(f"{line}\n" for line in lines_of(_wanted(statements, file), folder))
    if output is not None:
        data = (path_in(token) for statement in statements for token in _files(statement))
        refuse_overwriting(
            output, source, *{statement.keyword.location.file for statement in statements}, *data
        )
        write_text(output, native)
    return native


def _wanted(statements: list[Statement], file: str) -> Iterator[Statement]:
    """All of the file itself, and of the libraries that it includes the subcircuits that are used."""
    headers = {s.words[0].text.casefold(): s for s in statements if isinstance(s, Deferred)}
    pending = [s.keyword.text.casefold() for s in statements]
    pending += [name for name, header in headers.items() if header.keyword.location.file == file]
    bodies: dict[str, list[Statement]] = {}
    while pending:
        name = pending.pop()
        if name in headers and name not in bodies:
            bodies[name] = [in_full(line) for line in headers[name].read()]
            pending += [statement.keyword.text.casefold() for statement in bodies[name]]
    comments: list[Statement] = []
    credited = {file}
    for statement in statements:
        origin = statement.keyword.location.file
        if statement.keyword.text == COMMENT and origin != file:
            comments.append(statement)
            continue
        body = (
            bodies.get(statement.words[0].text.casefold(), [])
            if isinstance(statement, Deferred)
            else [statement]
        )
        # A library's comments go with what follows them, but its heading has the credit and always stays.
        yield from (comment for comment in comments if body or comment.keyword.location.file not in credited)
        credited.update(comment.keyword.location.file for comment in comments)
        comments = []
        yield from body


def lines_of(statements: Iterable[Statement], folder: Path) -> Iterator[str]:
    depth = 0
    for statement in statements:
        keyword, words = statement.keyword.text, [word.text for word in statement.words]
        depth -= keyword == ".ends"
        line = indent = "  " * depth
        depth += keyword.lower() in (".subckt", ".section")
        if keyword == COMMENT:
            yield f"{indent}# {' '.join(words[0].split())}".rstrip()
            continue
        if keyword == ".warning":
            yield f"{indent}# Warning: {unquoted(words[0])}"
            continue
        line += " ".join([keyword, *words])
        files = _files(statement)
        for key, value in statement.values:
            written = _renamed(value, folder) if value in files else _with_unit(keyword, key, value)
            pair = f" {key.text}={written}"
            if len(line + pair) > _WIDTH and "=" in line:
                yield line
                line = f"{indent}+"
            line += pair
        yield line


def _with_unit(kind: str, key: Token, value: Token) -> str:
    """A bare `c=1`, as in a vector fit, would be taken for a slip when it is read back."""
    model, number = ELEMENTS.get(kind), units.bare(value.text)
    found = model.lookup(key.text) if model else None
    if number and found and found[1].dimension in (units.CAPACITANCE, units.INDUCTANCE, units.FREQUENCY):
        low, high = ordinary_range(found[1].dimension)
        if not low < number < high:
            return value.text + found[1].dimension.symbol
    return value.text


def _files(statement: Statement) -> list[Token]:
    if statement.keyword.text.lower() == ".include":
        return statement.words
    return [value for key, value in statement.values if names_a_file(key, value)]


def names_a_file(key: Token, value: Token) -> bool:
    """A parameter may hold the name of a file, and `file=` that of a parameter."""
    is_name = key.text.lower() == "file" or unquoted(value.text) != value.text
    is_quoted_file = key.text.lower() == "file" and value.text[0] == '"'
    return is_quoted_file or (is_name and os.path.isfile(path_in(value)))  # noqa: PTH113


def _renamed(token: Token, folder: Path) -> str:
    path = path_in(token)
    return f'"{path.as_posix() if Path(unquoted(token.text)).is_absolute() else seen_from(folder, path)}"'


def _with_files_renamed(text: str, statements: list[Statement], folder: Path) -> str:
    lines = text.split("\n")
    for token in (token for statement in statements for token in _files(statement)):
        if path_in(token).is_file():
            row, start = token.location.line - 1, token.location.column - 1
            lines[row] = lines[row][:start] + lines[row][start:].replace(
                token.text, _renamed(token, folder), 1
            )
    return "\n".join(lines)
