"""Writing a circuit as a netlist, which is read back and compared before it takes the place of anything."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from netsim import files, frequencies, progress, units
from netsim.circuit import Circuit, is_costly
from netsim.constants import FloatArray
from netsim.elements.building import sample_of
from netsim.elements.repeated import with_inner_parts
from netsim.errors import NetsimError, collect_warnings
from netsim.formats.touchstone.writer import SIGNATURE, write_touchstone
from netsim.media.base import Medium, MediumDraft
from netsim.netlist.code.listing import (
    as_params,
    body_of,
    check_alike,
    definitions_of,
    directives_of,
    param_values,
    temperature_of_all,
)
from netsim.netlist.code.recording import evaluated
from netsim.netlist.code.spelling import format_number, statement_of
from netsim.netlist.conversion import lines_of
from netsim.netlist.dialects import dialect_of
from netsim.netlist.native.evaluation import Evaluator
from netsim.netlist.native.parameters import Netlist
from netsim.netlist.native.statements import Deferred, ObjectToken, Statement, Token, read_statements
from netsim.solver.sweep import sweep

if TYPE_CHECKING:
    from skrf import Network

_HEADING = "# A netsim netlist"


def save(circuit: Circuit, path: files.PathLike, *, dry_run: bool = False) -> None:
    """With `dry_run`, it only raises what would keep the circuit from being saved."""
    target = Path(path)
    files.refuse_unwritable(target)
    groups = _groups(circuit)
    objects = _Objects(target, [line for group in groups for line in group])
    groups = [[objects.replaced(line) for line in group] for group in groups]
    groups[1] += objects.media.values()
    paragraphs = ["\n".join(lines_of(group, target.parent)) for group in groups if group]
    text = "\n\n".join([_HEADING, *paragraphs]) + "\n"
    if dialect_of(text, str(target), None) != "native":
        raise NetsimError(f"'{target}' would be read as another language", "End its name in .net.")
    for output in (target, *objects.data):
        files.refuse_overwriting(output, *_inputs(circuit))
    for output in objects.data:
        with (
            files.guarding_inputs()
        ):  # A scope of its own, so that this look does not make the file an input.
            if output.exists() and not files.read_text(output).startswith(SIGNATURE):
                raise NetsimError(f"'{output}' would be overwritten", "Choose another name for the netlist.")
    _check_reading_back(circuit, text, target, objects.data)
    if not dry_run:
        for output, network in objects.data.items():
            write_touchstone(network, output)
        files.write_text(target, text)


def _groups(circuit: Circuit) -> list[list[Statement]]:
    """The paragraphs of the netlist: settings, parameters, definitions, parts, and goals with tolerances."""
    directives = directives_of(circuit)

    def of_kind(*kinds: str) -> list[Statement]:
        return [line for line in directives if line.keyword.text.lower() in kinds]

    settings = [*_sweeps(circuit, of_kind(".sweep")), *of_kind(".global")]
    if temperature := temperature_of_all(circuit):
        settings.append(statement_of(".temp", (), {})._replace(words=[temperature]))
    if circuit.pairs:
        settings.append(statement_of(".pairs", (f"{plus},{minus}" for plus, minus in circuit.pairs), {}))
    # What a library has that was never used stays behind.
    definitions = [line for line in definitions_of(circuit) if not isinstance(line, Deferred)]
    params = as_params(param_values(circuit))
    return [settings, params, definitions, body_of(circuit), of_kind(".goal", ".tolerance")]


def _sweeps(circuit: Circuit, written: list[Statement]) -> list[Statement]:
    if circuit.f is None:
        return []
    f, netlist = frequencies.merge([np.sort(frequencies.as_frequencies(circuit.f))]), circuit._origin
    if written and isinstance(netlist, Netlist):
        with collect_warnings():
            if np.array_equal(netlist.frequencies(Evaluator()), f):  # type: ignore[arg-type]
                return written

    def line(points: FloatArray, *spacing: str) -> Statement:
        ends = (format_number(end, units.FREQUENCY) for end in points[[0, -1]])
        return statement_of(".sweep", [*ends, str(len(points)), *spacing], {})

    if np.allclose(f, np.linspace(f[0], f[-1], len(f)), rtol=1e-14, atol=0):
        return [line(f)]
    if f[0] and np.allclose(f, np.geomspace(f[0], f[-1], len(f)), rtol=1e-14, atol=0):
        return [line(f, "log")]
    uneven = abs(np.diff(f, 2)) > 1e-15 * f[2:]
    runs, start = [], 0
    while start < len(f):
        stop = start + 2
        while stop < len(f) and not uneven[stop - 2]:
            stop += 1
        runs.append(line(f[start:stop]))
        start = stop
    return runs


class _Objects:
    """Puts text in the place of Python's objects: a `.medium` for a medium, and a file for a network."""

    def __init__(self, target: Path, statements: Sequence[Statement]) -> None:
        self.media: dict[Any, Statement] = {}
        self.data: dict[Path, Network] = {}
        self._target = target
        self._taken = {
            word.text.casefold() for line in statements if line.keyword.text[0] == "." for word in line.words
        }
        self._taken |= {key.text.casefold() for line in statements for key, _ in line.values}

    def replaced(self, statement: Statement) -> Statement:
        values = []
        for key, token in statement.values:
            if not isinstance(token, ObjectToken):
                values.append((key, token))
            elif isinstance(token.value, Medium | MediumDraft):
                values.append((key, self._medium(MediumDraft.of(token.value), statement.words[0].text)))
            elif key.text.lower() == "network":
                values += statement_of(
                    "", (), {"file": self._file(token.value, statement.words[0].text)}
                ).values
            else:
                raise NetsimError(
                    f"{statement.words[0].text} holds a Python function, which a netlist cannot",
                    'Write a value as an expression, such as "{25 + f/1GHz}". Sweep an N-port, and add its Network.',
                )
        return statement._replace(values=values)

    def _medium(self, draft: MediumDraft, user: str) -> Token:
        fields = {}
        for key, value in draft.values.items():
            found = draft.model.lookup(key)
            if found is None or value is None or value == found[1].default:
                continue
            if found[1].form == "object" or callable(value):
                hint = "Define it in a netlist, load that, and add to it with medium=NAME."
                raise NetsimError(f"the medium of {user} has {key} that cannot be written from Python", hint)
            fields[key] = math.degrees(value) if found[1].dimension is units.ANGLE else value
        identity = draft.model, *fields.items()
        if identity not in self.media:
            names = (f"{draft.model.kind}{number}" for number in itertools.count(1))
            name = next(name for name in names if name not in self._taken)
            self._taken.add(name)
            self.media[identity] = statement_of(".medium", [name, draft.model.kind], fields, draft.model)
        return self.media[identity].words[0]

    def _file(self, network: Network, user: str) -> Path:
        for path, known in self.data.items():
            if known is network:
                return path
        stem = re.sub(r"[^\w-]+", "_", f"{self._target.stem}_{user}")
        taken = {path.stem.casefold() for path in self.data}
        while stem.casefold() in taken:
            stem += "_"
        # Relative, so that the netlist names it from its own folder.
        path = Path(files.seen_from(Path(), self._target.with_name(f"{stem}.s{network.nports}p")))
        self.data[path] = network
        return path


def _inputs(circuit: Circuit) -> Iterator[Path]:
    if isinstance(circuit._origin, Netlist):
        yield from (Path(circuit._origin.deck.file), *circuit._origin.deck.files)
    for part in with_inner_parts(circuit):
        if isinstance(file := getattr(sample_of(part.element), "file", None), Path):
            yield file


def _check_reading_back(circuit: Circuit, text: str, target: Path, data: dict[Path, Network]) -> None:
    """The networks stand in for their files, which are not written yet."""
    by_name = {f'"{path.name}"': network for path, network in data.items()}
    mistakes: list[NetsimError] = []
    statements = list(read_statements(text, str(target), mistakes))
    for statement in statements:
        for index, (_, token) in enumerate(statement.values):
            if token.text in by_name:
                (statement.values[index],) = statement_of("", (), {"network": by_name[token.text]}).values
    try:
        if mistakes:
            raise mistakes[0]
        read_back = evaluated(statements, Circuit(circuit.name))
    except NetsimError as error:
        raise NetsimError(
            f"cannot save '{circuit.name}': {error.message}", error.hint, error.location
        ) from None
    check_alike(circuit, read_back)
    if not is_costly(circuit) and not _respond_alike(circuit, read_back):
        hint = "Does a parameter or a medium have the name of something built in? Rename it."
        raise NetsimError(f"cannot save '{circuit.name}': its netlist would give other results", hint)


def _respond_alike(circuit: Circuit, read_back: Circuit) -> bool:
    f = 1e9 if circuit.f is None else circuit.f[len(circuit.f) // 2]
    with collect_warnings(), progress.listening(None):
        try:
            own = sweep(circuit, f).s
        except NetsimError:
            return True  # It may be unfinished, and is worth saving all the same.
        return bool(np.allclose(sweep(read_back, f).s, own, rtol=1e-6, atol=1e-9))
