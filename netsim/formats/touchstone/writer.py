"""Writing a Network as a Touchstone file."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from netsim import __version__, progress, units
from netsim.constants import ComplexArray, FloatArray
from netsim.errors import NetsimError, ParameterError, did_you_mean, warn
from netsim.files import PathLike, in_ascii, replacing
from netsim.formats.touchstone.comments import is_about_format
from netsim.formats.touchstone.points import EXTENSION
from netsim.network.mixed_mode import Pairs, format_order, is_mixed, mode_factors, pairs_of, single_ended
from netsim.network.noise import NOISE_COLUMNS, noise_rows
from netsim.network.port_comments import PORT_NAME
from netsim.network.references import USUAL_OHMS, Reference, checked, make_network, per_port, renormalize_s

if TYPE_CHECKING:
    from skrf import Network

SIGNATURE = "! netsim "
FORMS = ("RI", "MA", "DB")
Ohms = float | str | Sequence[float | str]

_BLOCK_ENTRIES = 1 << 16
ZERO_IN_DB_FORM = 1e-300
# The shortest text that reads back exactly. Any format makes numpy use Python's formatter, which is faster.
_EXACT = "{:-}"
# As exact, and a fifth faster, but 0.1 becomes 0.10000000000000001.
_ALL_DIGITS = "{:.17}"


@dataclass(frozen=True)
class Written:
    """A file that `netsim.write_touchstone` wrote."""

    path: Path
    version: str
    """Of the Touchstone format: "1.0" or "2.0"."""
    notes: tuple[str, ...]
    """What was done about the references, if anything. The file says the same."""


def write_touchstone(
    network: Network,
    path: PathLike,
    *,
    form: str = "RI",
    reference: Ohms | None = None,
    mixed_mode: bool = False,
) -> Written:
    """Writes S at full precision, in version 1 where that can hold it. A failure loses no earlier file.

    Args:
        network: What to write.
        path: The file. Its name ends in .sNp for N ports, or in .ts for version 2.
        form: How the file holds each entry: "RI", "MA" or "DB".
        reference: A resistance in ohms for all ports, one for each, or "own" to keep any references in
            comments as HFSS does. By default real, constant references are kept, and others are renormalised
            with a warning.
        mixed_mode: Whether mixed-mode data stays so, in version 2. By default its terminals are written.

    Returns:
        The path, the version of the format, and notes on what was done.

    Example:
        >>> network = netsim.sweep(netsim.load("netlists/quarter_wave.net"))
        >>> netsim.write_touchstone(network, "transformer.s2p").version  # for ports of 50 and 100 ohm
        '2.0'
    """
    network, form = checked(network), checked_form(form)
    check_extension(path, network.nports)
    notes = []
    pairs = pairs_of(network) if mixed_mode else ()
    if is_mixed(network) and not pairs:
        network = single_ended(network)
        notes.append("the mixed-mode data is written as single-ended ports")
    elif not pairs and set(network.port_modes) != {"S"}:
        notes.append(f"the ports are modes (Differential, Common, Single): {' '.join(network.port_modes)}")
    own = Reference.of(network)
    new = _chosen(own._replace(z0=own.z0 / mode_factors(pairs, network.nports)), reference, path, notes)
    is_plain = new.plain_ports().all()
    if pairs and not (is_plain and all(new.z0[0, plus] == new.z0[0, minus] for plus, minus in pairs)):
        raise ParameterError(
            "a mixed-mode file needs one resistance for both terminals of a pair",
            "Give a reference such as 50.",
        )
    unequal = is_plain and (new.z0 != new.z0[0, 0]).any()
    if unequal:
        notes.append(f"version 2, because the references differ: {new}")
    ohms = new.z0[0, 0].real if is_plain else USUAL_OHMS
    noise = _noise(network, ohms, path, notes)
    # Version 1 tells noise from S only by a step down in frequency.
    noise_is_hidden = len(noise) and noise[0, 0] == network.f[-1]
    version = "2.0" if pairs or unequal or noise_is_hidden or Path(path).suffix.lower() == ".ts" else "1.0"
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="\n") as file,
    ):
        file.writelines(_comments(network, notes))
        file.writelines(_blocks(network, new, pairs, form, version, len(noise)))
        if len(noise):
            file.write("[Noise Data]\n" if version == "2.0" else "! Noise data\n")
            noise[:, -1] /= 1.0 if version == "2.0" else ohms
            file.writelines(" ".join(map(repr, row)) + "\n" for row in noise.tolist())
        if version == "2.0":
            file.write("[End]\n")
    return Written(Path(path), version, tuple(notes))


def checked_form(form: str) -> str:
    if str(form).upper() not in FORMS:
        raise ParameterError(f"unknown form '{form}'", did_you_mean(str(form), FORMS))
    return form.upper()


def check_extension(path: PathLike, ports: int) -> None:
    """Other programs take the port count from the name, so it must not contradict the data."""
    suffix = Path(path).suffix
    found = EXTENSION.fullmatch(suffix)
    if suffix.lower() in (".csv", ".cti", ".citi", ".mdf", ".mdif") or (
        found and (found[1].lower(), int(found[2])) != ("s", ports)
    ):
        raise NetsimError(
            f"'{path}' is the wrong name for a Touchstone file of {ports} port{'s' * (ports > 1)}",
            f"End it in .s{ports}p or .ts." + ("" if found else " `netsim convert` writes CSV."),
        )


def is_own(reference: Ohms | None) -> bool:
    return isinstance(reference, str) and reference.lower() == "own"


def resistances(given: Ohms, ports: int) -> Reference:
    """A user's resistance for all ports, or one for each, as numbers or text."""
    items = [given] if np.ndim(given) == 0 else given
    ohms = [units.real_value(item, units.RESISTANCE, "the reference") for item in items]  # type: ignore[arg-type, union-attr]
    if not ohms or min(ohms) <= 0:
        raise ParameterError("the reference must be a resistance above 0", "Write it like 50.")
    return Reference(per_port(ohms, ports))


def _chosen(own: Reference, wanted: Ohms | None, path: PathLike, notes: list[str]) -> Reference:
    if is_own(wanted):
        if not own.plain_ports().all():
            own.waves()
            notes.append(
                f"S is for {own.s_def} waves against {own}, given in a comment after each point; "
                "a program that skips those comments will wrongly assume 50 ohm"
            )
        return own
    new = own.plain() if wanted is None else resistances(wanted, own.z0.shape[1])
    if not own.same_as(new):
        notes.append(f"renormalised from {own} to {new}")
        if wanted is None:
            warn(
                f"Touchstone has no place for a complex or frequency-dependent reference, so '{path}' is "
                f"{notes[-1]}; --reference own (in Python, reference='own') keeps the original in comments"
            )
    return new


def _one_line(text: object) -> str:
    return "".join(c if c.isprintable() else " " for c in str(text)).strip()


def _comments(network: Network, notes: list[str]) -> Iterator[str]:
    """What netsim adds is ASCII, as the standard demands. The user's own comments stay as they are."""
    yield in_ascii(f"{SIGNATURE}{__version__}{': ' + _one_line(network.name) if network.name else ''}\n")
    yield from (in_ascii(f"! netsim: {note}\n") for note in notes)
    later = getattr(network, "comments_after_option_line", "")  # Where scikit-rf's reader puts them.
    for line in map(_one_line, f"{network.comments or ''}\n{later or ''}".splitlines()):
        if line and not is_about_format(line) and not (network.port_names and PORT_NAME.match(line)):
            yield f"!  {line}\n"  # After one blank, scikit-rf takes "Gamma" for a keyword.


def _blocks(
    network: Network, stated: Reference, pairs: Pairs, form: str, version: str, noise_points: int
) -> Iterator[str]:
    """The header and the data. scikit-rf copies what it writes four times, so it gets a block at a time."""
    own, new = Reference.of(network), stated._replace(z0=stated.z0 * mode_factors(pairs, network.nports))
    order, modes = format_order(pairs, network.nports)
    points, in_comments = len(network.f), not new.plain_ports().all()
    spec = _ALL_DIGITS if form == "RI" and _needs_all_digits(network.s) else _EXACT
    step = max(1, _BLOCK_ENTRIES // network.nports**2)
    with progress.task("Writing", points) as advance:
        for start in range(0, points, step):
            block = slice(start, start + step)
            s = renormalize_s(network.s[block], own.at(block), new.at(block))
            s = s[:, order][:, :, order] if pairs else s
            s = np.where(s == 0, ZERO_IN_DB_FORM, s) if form == "DB" else s
            part = make_network(network.f[block], s, stated.at(block).z0, "part", new.s_def)
            part.frequency.unit = "Hz"
            part.port_names = network.port_names and [_one_line(name) for name in network.port_names]
            text = part.write_touchstone(
                return_string=True,
                skrf_comment=False,
                form=form.lower(),
                version=version,
                write_z0=in_comments,
                format_spec_freq=_EXACT,
                format_spec_A=spec,
                format_spec_B=spec,
            ).removesuffix("[End]\n")
            rows = re.search(r"^-?\d", text, re.MULTILINE)
            assert rows
            if not start:
                yield _mended_header(text[: rows.start()], points, noise_points, modes if pairs else "")
            yield _exact_impedances(text[rows.start() :], part) if in_comments else text[rows.start() :]
            advance(len(s))


def _needs_all_digits(s: ComplexArray) -> bool:
    """As computed values do, and values that were typed or read as rounded text do not."""
    sample = s[len(s) // 2].ravel()[:100].tolist()
    values = [x for entry in sample for x in (entry.real, entry.imag)]
    return 2 * sum(x != float(f"{x:.15g}") for x in values) > len(values)


def _mended_header(header: str, points: int, noise_points: int, modes: str) -> str:
    counts = f"[Number of Frequencies] {points}"
    if noise_points:
        counts += f"\n[Number of Noise Frequencies] {noise_points}"
    if modes:  # The legend of the columns, which follows, would be wrong.
        header = f"{header.partition('[Network Data]')[0]}[Mixed-Mode Order] {modes}\n[Network Data]\n"
    header = re.sub(r"(?m)^\[Number of Frequencies\].*", counts, header)
    return re.sub(r"(?m)^(#.*) R$", r"\1", header)


def _exact_impedances(rows: str, part: Network) -> str:
    """scikit-rf rounds these to 14 decimals."""
    exact = (" ".join(map(repr, point)) for point in part.z0.view(float).tolist())
    return re.sub(r"(?<=! Port Impedance ).*", lambda _: next(exact), rows)


def _noise(network: Network, ohms: float, path: PathLike, notes: list[str]) -> FloatArray:
    """The rows, with Rn in ohms. The standard has no place for noise that starts above the last point of S."""
    if not (network.noisy and network.nports == 2):
        return np.zeros((0, NOISE_COLUMNS))
    rows = noise_rows(network, ohms, 1.0)
    rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
    if len(rows) and rows[0, 0] <= network.f[-1]:
        return rows
    why = "it lies wholly above the frequencies of S" if len(rows) else "it has no noise parameters"
    notes.append(f"the noise data is left out, since {why}")
    warn(f"'{path}': {notes[-1]}")
    return rows[:0]
