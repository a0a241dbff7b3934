"""From named columns to a Network."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netsim.constants import ComplexArray, FloatArray, IntArray
from netsim.formats.columns.names import Meaning
from netsim.formats.touchstone.document import Document
from netsim.formats.touchstone.reader import rising, whole_hertz
from netsim.limits import MAX_FREQUENCY, MAX_RESULT_ENTRIES
from netsim.network.entries import NOT_MEASURED, entry_names
from netsim.network.mixed_mode import Labels
from netsim.network.references import MAGNITUDE_ONLY, USUAL_OHMS, Reference, divided, make_network

if TYPE_CHECKING:
    from skrf import Network

_EXAMPLE = "Name it like S21_db, S21_deg, S21_mag, S21_re or S21_im."
_SIZES = ("mag", "db", "loss", "vswr")
_ANGLES = ("deg", "rad", "phase")
_SPARSE_PORTS = 32
"""Up to this many ports, a file may hold as few of the entries as it likes."""
_LISTED = 6
_SURELY_HERTZ = 1e5


class Column(NamedTuple):
    name: str
    meaning: Meaning
    values: Callable[[], np.ndarray]
    """Read only if needed, as a column of no use may hold text. An empty cell is nan."""


class DataColumns(NamedTuple):
    document: Document
    line: int
    """Of the names."""
    f: FloatArray
    hertz: float | None
    """The unit of `f`, if the file states it."""
    lines: IntArray
    columns: Sequence[Column]
    ohms: Sequence[complex] = (USUAL_OHMS,)

    def refuse(
        self, bad: np.ndarray | np.bool, message: str, hint: str = "Mend or remove the point."
    ) -> None:
        if bad.any():
            raise self.document.error(message, hint, self.lines[np.argmax(bad)])

    def unclear(self, column: Column, problem: str, hint: str = _EXAMPLE) -> Exception:
        return self.document.error(f"the column '{column.name[:60]}' {problem}", hint, self.line, column.name)


class DataBlock(NamedTuple):
    """One of the networks in a file."""

    name: str
    variables: dict[str, str]
    read: Callable[[], Network]


_Parts = dict[str, Column]
_Found = dict[str, dict[Labels, _Parts]]
"""By parameter, then by entry."""


def from_pair(first: np.ndarray, second: np.ndarray, form: str) -> ComplexArray:
    """`form` is "ri", "ma" or "db"."""
    if form == "ri":
        return np.asarray(first + 1j * second)
    return np.asarray((first if form == "ma" else 10 ** (first / 20)) * np.exp(1j * np.radians(second)))


def network_of(table: DataColumns) -> Network:
    document, found = table.document, _sorted(table)
    parameter = next(name for name in "szy" if name in found)
    entries = _of_one_kind(table, found[parameter])
    labels = _labels(table, entries)
    matrices = np.full((len(table.f), len(labels), len(labels)), NOT_MEASURED, complex)
    missing, has_phase = np.ones(matrices.shape[1:], bool), True
    for (out, into), parts in entries.items():
        values, place = _entry(table, parts), (labels.index(out), labels.index(into))
        matrices[:, place[0], place[1]], missing[place] = values, False
        has_phase &= np.iscomplexobj(values)
    reference = _reference(table, found.get("z0", {}), labels)
    if parameter != "s":
        if missing.any() or not has_phase:
            raise document.error(
                f"S follows only from all of {parameter.upper()}, with its phase",
                "Export S itself.",
                table.line,
            )
        matrices, reference = _scattering(table, parameter, matrices, reference), Reference(reference.z0)
    if names := entry_names(missing, labels):
        listed = ", ".join(names[:_LISTED]) + f" and {len(names) - _LISTED} more" * (len(names) > _LISTED)
        document.warn(f"the file lacks {listed}; -200 dB stands for what was not measured", table.line)
    f = frequencies_of(table)
    kept = rising(document, f, matrices, table.lines)
    s = matrices[kept] if has_phase else abs(matrices[kept]) + 0j
    network = make_network(f[kept], s, reference.at(kept).z0, PurePath(document.file).stem, reference.s_def)
    network.port_modes = np.array([mode.upper() or "S" for mode, _ in labels])
    network.params = None if has_phase else {MAGNITUDE_ONLY: True}
    return network


def frequencies_of(table: DataColumns) -> FloatArray:
    table.refuse(~(table.f >= 0), "the frequency is missing or negative")
    if table.hertz is None and table.f.max() < _SURELY_HERTZ:
        raise table.document.error(
            "the column of frequencies does not say its unit", "Name it like Freq (GHz) or f_hz.", table.line
        )
    table.refuse(table.f * (table.hertz or 1) > MAX_FREQUENCY, "the frequency is absurd", "Check its unit.")
    return whole_hertz(table.f, table.hertz or 1.0)


def _sorted(table: DataColumns) -> _Found:
    found: _Found = {}
    unknown, last = [], Meaning()
    names_entries = any(column.meaning.parameter in ("s", "y", "z") for column in table.columns)
    for column in table.columns:
        meaning = column.meaning
        if meaning.part and not meaning.parameter:  # As "Phase" after "S21 (dB)".
            if not names_entries and not last.parameter:
                last = Meaning("s", (("", 1), ("", 1)))
                table.document.warn(
                    f"the column '{column.name}' names no entry, and is taken as S11", table.line
                )
            meaning = last._replace(part=meaning.part)
        last = meaning
        if not meaning.parameter:
            unknown.append(column)
        elif meaning.parameter != "unused":
            parts = found.setdefault(meaning.parameter, {}).setdefault(meaning.ends, {})
            first = parts.setdefault(meaning.part, column)
            is_twin = first is not column and bool(meaning.part)
            if is_twin and not np.array_equal(first.values(), column.values(), equal_nan=True):
                raise table.unclear(column, f"gives the same as '{first.name}', but differs", "Remove one.")
    if not found.keys() & set("szy"):
        if unknown:
            raise table.unclear(unknown[0], "is no entry of S, and the file has none")
        raise table.document.error("there is no column with an entry of S", _EXAMPLE, table.line)
    if unknown:
        names = ", ".join(f"'{column.name[:40]}'" for column in unknown[:_LISTED])
        table.document.warn(
            f"skipped what is no entry of S: {names}{', ...' * (len(unknown) > _LISTED)}", table.line
        )
    return found


def _of_one_kind(table: DataColumns, entries: dict[Labels, _Parts]) -> dict[Labels, _Parts]:
    modes = {ends: parts for ends, parts in entries.items() if ends[0][0]}
    plain = {ends: parts for ends, parts in entries.items() if not ends[0][0]}
    if modes and plain:
        skipped = "single-ended" if len(modes) > len(plain) else "mixed-mode"
        table.document.warn(f"the file has entries of two kinds; skipped the {skipped} ones", table.line)
    return modes if len(modes) > len(plain) else plain


def _labels(table: DataColumns, entries: dict[Labels, _Parts]) -> Labels:
    named = {end for ends in entries for end in ends}
    for ends, parts in entries.items():
        for mode, number in ends:
            is_both = mode == "s" and {("d", number), ("c", number)} & named
            if is_both or not 1 <= number <= max(_SPARSE_PORTS, len(entries)):
                raise table.unclear(next(iter(parts.values())), "names a port that the others do not fit")
    labels: list[tuple[str, int]] = []
    for number in range(1, max(number for _, number in named) + 1):
        modes = ["s"] if ("s", number) in named else ["d", "c"]
        labels += [(mode, number) for mode in (modes if any(mode for mode, _ in named) else [""])]
    if len(table.f) * len(labels) ** 2 > MAX_RESULT_ENTRIES:
        raise table.document.error(
            f"the data is past the limit of {MAX_RESULT_ENTRIES:,} entries", "", table.line
        )
    return tuple(labels)


def _entry(table: DataColumns, parts: _Parts) -> np.ndarray:
    """Complex, or real if the file gives only the magnitude."""
    size, angle = (next((part for part in kinds if part in parts), "") for kinds in (_SIZES, _ANGLES))
    column = parts[size] if size else next(iter(parts.values()))
    if "complex" in parts:
        values = parts["complex"].values()
    elif "re" in parts and "im" in parts:
        values = parts["re"].values() + 1j * parts["im"].values()
    elif "" in parts and not (size and angle):
        column = parts[""]
        values = column.values()
        if not np.iscomplexobj(values):
            raise table.unclear(column, "does not say what its numbers are")
    elif not size:
        raise table.unclear(column, "holds only half of its entry", "Add the other part, or a column in dB.")
    else:
        values = _magnitudes(table, column, size)
        radians = _radians(table, parts[angle], angle) if angle else np.full(len(values), np.nan)
        # In netsim's own tables, an exact zero has neither level nor phase.
        is_zero = np.isnan(values) & np.isnan(radians) & column.name.endswith("_db")
        values = np.where(is_zero, 0, values)
        if is_zero.any() and not angle:
            table.document.warn(
                f"an empty cell of '{column.name}' is read as -inf dB", table.lines[np.argmax(is_zero)]
            )
        if angle:
            values = values * np.exp(1j * np.where(np.isnan(radians) & (values < 1e-9), 0, radians))
    names = " or ".join(f"'{column.name[:40]}'" for column in parts.values())
    table.refuse(~np.isfinite(abs(values) ** 2), f"a value of {names} is missing or too large")
    return values


def _magnitudes(table: DataColumns, column: Column, part: str) -> FloatArray:
    values: FloatArray = column.values().real
    if part == "vswr":
        table.refuse(values < 1, f"'{column.name}' is below 1, which no VSWR is")
        return (values - 1) / (values + 1)
    if part == "mag" and not (values < 0).any():
        return values
    if part == "mag":
        if 2 * (values < 0).sum() < len(values):
            raise table.unclear(column, "has negative magnitudes", "If it is in dB, name it like S21_db.")
        table.document.warn(f"'{column.name}' is negative, so it is read as dB", table.line)
    # Analysers also call the negative level a loss.
    is_loss = part == "loss" and (values > 0).sum() >= (values < 0).sum()
    return np.asarray(10 ** ((-values if is_loss else values) / 20))


def _radians(table: DataColumns, column: Column, part: str) -> FloatArray:
    values: FloatArray = column.values().real
    if (
        part == "phase"
        and 0 < np.nan_to_num(abs(values)).max() < 3.1416
        and not column.name.endswith("_phase")
    ):
        table.document.warn(
            f"'{column.name}' is read as degrees, though it stays within ±π; add (deg) or (rad) to it",
            table.line,
        )
    return values if part == "rad" else np.radians(values)


def _reference(table: DataColumns, given: dict[Labels, _Parts], labels: Labels) -> Reference:
    if len(table.ohms) not in (1, len(labels)):
        raise table.document.error(
            f"there are {len(table.ohms)} references for {len(labels)} ports", "", table.line
        )
    factors = np.array([{"d": 2.0, "c": 0.5}.get(mode, 1.0) for mode, _ in labels])
    z0 = np.tile(np.array(table.ohms, complex) * factors, (len(table.f), 1))
    is_own = False
    for port, label in enumerate(labels):
        if parts := given.get((label,)) or given.get(()):
            z0[:, port] = parts["re"].values() if list(parts) == ["re"] else _entry(table, parts)
            z0[:, port] *= 1 if (label,) in given else factors[port]
            is_own |= any(column.name.startswith("z0_") for column in parts.values())
    table.refuse(
        ~(np.isfinite(z0) & (z0.real >= 0) & (z0 != 0)).all(axis=1), "the reference impedance is impossible"
    )
    if not (is_own and z0.imag.any()):
        return Reference(z0)
    # netsim states a guide's port in traveling waves, and one with a given z0 in power waves.
    s_def = "power" if (z0 == z0[0]).all() else "traveling"
    if (abs(z0.imag) > 1e-3 * abs(z0)).any():
        table.document.warn(f"the references are complex, and S is taken to be for {s_def} waves", table.line)
    return Reference(z0, s_def)


def _scattering(
    table: DataColumns, parameter: str, matrices: ComplexArray, reference: Reference
) -> ComplexArray:
    p, q, r = (x[:, :, None] for x in Reference(reference.z0).waves())
    identity = np.eye(matrices.shape[1])
    v, i = (matrices, identity) if parameter == "z" else (identity, matrices)
    s = divided((v - p / r * i) / (p + q), (v + q / r * i) / (p + q))
    table.refuse(
        ~np.isfinite(s).all(axis=(1, 2)),
        "S does not exist here: against its reference, the network oscillates",
    )
    return s
