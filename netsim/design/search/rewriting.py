"""Writing a netlist again with other `.param` values, and all else as it was typed."""

from __future__ import annotations

import cmath
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TypeAlias

from netsim import files, units
from netsim.analysis.inputs import files_read_by
from netsim.circuit import Circuit
from netsim.design.search.trials import quietly
from netsim.errors import Location, NetsimError, ParameterError
from netsim.files import PathLike, seen_from
from netsim.formatting import format_in_netlist
from netsim.netlist.code.saving import save
from netsim.netlist.conversion import names_a_file
from netsim.netlist.dialects import dialect_of, statements_of
from netsim.netlist.loading import read_circuit
from netsim.netlist.native.blocks import path_in
from netsim.netlist.native.parameters import Netlist, netlist_of
from netsim.netlist.native.statements import Statement, Token, in_full, read_statements, unquoted
from netsim.units import Quantity

Outputs: TypeAlias = PathLike | Sequence[PathLike]

_DIGITS = 8
_ENCODINGS = "utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", "cp932", "cp1252", "latin-1"
_LINE_END = re.compile(r"(\r*\n|\r)")
_NUMBER_AND_UNIT = re.compile(rf"([+-]? ?{units.UNSIGNED})( ?[^\d\s.+-]*)")


def planned_outputs(
    circuits: Sequence[Circuit], output: Outputs | None, sources: Sequence[object], dialect: str | None
) -> list[Path]:
    """A path for each circuit, or none. Whatever would keep one from being written is raised before the search."""
    if output is None:
        return []
    given = [Path(path) for path in ([output] if isinstance(output, str | os.PathLike) else output)]
    origins = [_file_of(circuit) or id(circuit) for circuit in circuits]
    distinct = list(dict.fromkeys(origins))
    if len(given) == 1 and given[0].is_dir():
        given = [given[0] / _file_name(circuits[origins.index(origin)]) for origin in distinct]
    if len(given) != len(distinct) or len({path.resolve() for path in given}) < len(given):
        raise ParameterError(
            f"each netlist needs an output name of its own, and there {_count(len(distinct))}",
            "Repeat -o in the order of the netlists, or name a folder.",
        )
    paths = [given[distinct.index(origin)] for origin in origins]
    inputs = [path for circuit in circuits for path in files_read_by(circuit)]
    for circuit, path in zip(circuits, paths, strict=True):
        files.refuse_overwriting(path, *inputs, *(s for s in sources if isinstance(s, str | os.PathLike)))
        files.refuse_unwritable(path)
        if _file_of(circuit):
            rewritten(circuit, path, dialect)
        else:
            save(circuit, path, dry_run=True)
    return paths


def _file_of(circuit: Circuit) -> Path | None:
    """The file that has all of the circuit, if one does."""
    file = Path(netlist_of(circuit).deck.file)
    return file.resolve() if file.is_file() and not circuit._plain else None


def _file_name(circuit: Circuit) -> str:
    if _file_of(circuit):
        return Path(netlist_of(circuit).deck.file).name
    return re.sub(r"[^\w-]+", "_", circuit.name) + ".net"


def _count(netlists: int) -> str:
    return "is one" if netlists == 1 else f"are {netlists}"


def write_netlists(circuits: Sequence[Circuit], paths: Sequence[Path], dialect: str | None) -> None:
    by_path = dict(zip(paths, circuits, strict=False))
    contents = {path: rewritten(x, path, dialect) for path, x in by_path.items() if _file_of(x)}
    for path in by_path.keys() - contents.keys():
        save(by_path[path], path)
    for path, content in contents.items():
        with files.replacing(path) as scratch:
            scratch.write_bytes(content)


def rewritten(circuit: Circuit, path: Path, dialect: str | None) -> bytes:
    """The file's content, which has been read back and found to give the circuit's values."""
    netlist = netlist_of(circuit)
    with quietly():
        source = _Editor(netlist, path.parent).edited(Path(netlist.deck.file), dialect)
        content = source.encoded()
        try:
            read_back = read_circuit(files.decode(content), str(path), None, dialect).params
            problem = "its values do not read back"
        except NetsimError as error:
            read_back, problem = {}, error.message
    if not all(
        cmath.isclose(read_back.get(k, cmath.nan), x, rel_tol=1e-6) for k, x in circuit.params.items()
    ):
        raise NetsimError(
            f"cannot write '{netlist.deck.file}' again as '{path}': {problem}",
            "Keep its folder and its extension, or leave out the output and pass the values with --set.",
        )
    return content


class _Source:
    """The lines of a file with their ends, and edits to them."""

    def __init__(self, path: Path) -> None:
        data = files.read_bytes(path)
        self.text = files.decode(data)
        # A file that mixes encodings comes out in UTF-8.
        self._encoding, raw = next(
            ((name, raw) for name, raw in _readings(data) if files.unify_line_ends(raw) == self.text),
            ("utf-8", self.text),
        )
        self._mark = "\ufeff" * raw.startswith("\ufeff")
        pieces = _LINE_END.split(raw.removeprefix("\ufeff"))
        self._lines, self._ends = pieces[::2], [*pieces[1::2], ""]
        self._edits: list[tuple[int, int, int, str]] = []

    def replace(self, token: Token, text: str) -> None:
        """A value may hold blanks, go on over `+` lines, and have been typed in wide or accented signs."""
        row, wanted = token.location.line - 1, "".join(units.plain(token.text).split())
        line = self._lines[row] if self.text.split("\n")[row : row + 1] == [token.location.text] else ""
        places = [k for k, c in enumerate(line) if wanted.startswith(units.plain(c) or " ")]
        for column in sorted(
            places, key=lambda k: abs(len(units.plain(line[:k])) + 1 - token.location.column)
        ):
            if spans := self._spans(row, column, wanted):
                self._edits += [(*span, "" if k else text) for k, span in enumerate(spans)]
                return
        hint = "Has the file changed meanwhile? Leave out the output, and pass the values with --set."
        raise NetsimError("this value cannot be replaced in its file", hint, token.location)

    def _spans(self, row: int, column: int, wanted: str) -> list[tuple[int, int, int]]:
        spans: list[tuple[int, int, int]] = []
        for number in range(row, len(self._lines)):
            line = self._lines[number]
            if number > row:
                if not units.plain(line).lstrip().startswith("+"):
                    continue
                column = len(line) - len(line.lstrip()) + 1
            end = column
            for index in range(column, len(line)):
                sign = "".join(units.plain(line[index]).split())
                if not wanted.startswith(sign):
                    if sign == "#":
                        break
                    return []
                wanted, end = wanted[len(sign) :], index + 1 if sign else end
                if not wanted:
                    return [*spans, (number, column, end)]
            spans.append((number, column, end))
        return []

    def inline(self, statement: Statement, included: _Source | None) -> None:
        """Turns an `.include` into a comment, with the file's lines below it."""
        for row in {token.location.line - 1 for token in (statement.keyword, *statement.words)}:
            self._edits.append((row, 0, 0, "# "))
        if included is not None:
            row, end = statement.words[0].location.line - 1, self._ends[0] or "\n"
            lines = [
                *included.body().rstrip("\r\n\x1a\0").splitlines(),
                f"# end of {statement.words[0].text}",
            ]
            self._edits.append((row, len(self._lines[row]), len(self._lines[row]), end + end.join(lines)))

    def body(self) -> str:
        lines = list(self._lines)
        for row, start, stop, text in sorted(self._edits, reverse=True):
            lines[row] = lines[row][:start] + text + lines[row][stop:]
        return "".join(line + end for line, end in zip(lines, self._ends, strict=True))

    def encoded(self) -> bytes:
        try:
            return (self._mark + self.body()).encode(self._encoding)
        except UnicodeEncodeError:
            return self.body().encode("utf-8", "backslashreplace")


def _readings(data: bytes) -> Iterator[tuple[str, str]]:
    for name in _ENCODINGS:
        try:
            yield name, data.decode(name)
        except UnicodeDecodeError:
            continue


class _Editor:
    """Included files are inputs, and stay as they are: one that holds a new value is copied into the output."""

    def __init__(self, netlist: Netlist, folder: Path) -> None:
        self._netlist, self._folder = netlist, folder.resolve()
        self._changed = {netlist.deck.top.params[key][1]: key for key in netlist.scope.given}
        self._holders = {Path(token.location.file).resolve() for token in self._changed}
        self._inlined: set[Path] = set()

    def edited(self, path: Path, dialect: str | None = None) -> _Source:
        source = _Source(path)
        if dialect_of(source.text, str(path), dialect) != "native":
            raise NetsimError(
                "only a netlist in netsim's own language can be written again with new values",
                "Convert it first, which keeps the names: netsim convert NETLIST OUT.net",
                Location(str(path)),
            )
        for token, key in self._changed.items():
            if Path(token.location.file).resolve() == path.resolve():
                source.replace(token, self._spelled(key, token.text))
        for statement in read_statements(source.text, str(path), []):
            is_include = statement.keyword.text.lower() == ".include"
            if is_include and self._holds_a_change(inner := path_in(statement.words[0])):
                is_new = inner.resolve() not in self._inlined
                self._inlined.add(inner.resolve())
                source.inline(statement, self.edited(inner) if is_new else None)
            elif path.parent.resolve() != self._folder:
                names = [value for key, value in statement.values if _moves(key, value)]
                for token in statement.words if is_include else names:
                    if token not in self._changed:
                        source.replace(token, f'"{seen_from(self._folder, path_in(token))}"')
        return source

    def _holds_a_change(self, path: Path) -> bool:
        if self._holders <= {Path(self._netlist.deck.file).resolve()}:
            return False
        statements = map(in_full, statements_of(files.read_text(path), str(path), [], included=True))
        inner = (path_in(s.words[0]) for s in statements if s.keyword.text.lower() == ".include")
        return path.resolve() in self._holders or any(map(self._holds_a_change, inner))

    def _spelled(self, key: str, old: str) -> str:
        """In the unit that the old value has."""
        given, value = self._netlist.scope.given[key][0], self._netlist.value(key)
        if not isinstance(given, Quantity) or value is None:
            return str(given[0])
        if isinstance(value, complex):
            return f"{value.real:.{_DIGITS}g}{value.imag:+.{_DIGITS}g}j"
        dimension = self._netlist.dimension(key)
        if (found := _NUMBER_AND_UNIT.fullmatch(old)) and "," not in old:
            unit = units.value_in(
                one := units.parse(f"1{found[2]}"), dimension or units.dimension_of(one) or units.NUMBER
            )
            if not found[2] or not value or 1e-4 < abs(value / unit) < 1e6:
                return f"{value / unit:.{_DIGITS}g}{found[2]}"
        return format_in_netlist(value, dimension, _DIGITS)


def _moves(key: Token, value: Token) -> bool:
    """Whether it is the name of a file, relative to the netlist."""
    return names_a_file(key, value) and not Path(unquoted(value.text)).is_absolute()
