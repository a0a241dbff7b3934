"""Reading text as people save it, and writing files so that a failure loses nothing."""

from __future__ import annotations

import codecs
import os
import re
import shutil
import stat
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from netsim.errors import LimitError, NetsimError, did_you_mean
from netsim.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Kana, and what a Japanese keyboard puts in a netlist: wide blanks, signs and letters, Ω and µ.
_SURELY_JAPANESE = "[\u3000-\u30ff\uff01-\uff5e\u0391-\u03c9\u2212]|[\u4e00-\u9fff]{2}"
_IN_ASCII = {
    **dict.fromkeys("Ω\u2126", "ohm"), **dict.fromkeys("µμ", "u"), **dict.fromkeys("−–—", "-"),
    "°": "deg", "Δ": "d", "·": "*", "×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "≈": "~", "→": "->", "∞": "inf",
    "√": "sqrt ", "∠": "@", "²": "^2", "“": '"', "”": '"', "′": "'", "λ": "lambda",
}  # fmt: skip
_DESCRIPTOR = re.compile(r"/(?:dev|proc/(?:self|(\d+)))/fd/(\d+)")
_MOST_LINKS = 40

_inputs: ContextVar[set[Path] | None] = ContextVar("inputs", default=None)


@contextmanager
def guarding_inputs() -> Iterator[None]:
    """Within this, no file that has been read can be replaced, however deep in includes it was named."""
    token = _inputs.set(set())
    try:
        yield
    finally:
        _inputs.reset(token)


def read_bytes(path: PathLike) -> bytes:
    file = Path(path)
    try:
        status = file.stat()
        if stat.S_ISDIR(status.st_mode):
            raise NetsimError(f"'{file}' is a folder", "Name a file.")
        if stat.S_ISCHR(status.st_mode) or stat.S_ISBLK(status.st_mode):
            raise NetsimError(f"'{file}' is a device", "Name a file.")
        if status.st_size > MAX_FILE_BYTES:
            raise LimitError(f"'{file}' is larger than the limit of {MAX_FILE_BYTES:,} bytes")
        if (inputs := _inputs.get()) is not None:
            inputs.add(file)
        return file.read_bytes()
    except FileNotFoundError:
        near = did_you_mean(file.name, (sibling.name for sibling in file.parent.glob("*")))
        hint = near if near.startswith("Did") else "Check the name and the folder."
        raise NetsimError(f"there is no file '{file}'", hint) from None
    except (OSError, ValueError) as error:
        raise NetsimError(f"cannot read '{file}': {getattr(error, 'strerror', None) or error}") from None


def read_text(path: PathLike) -> str:
    """The text of a file in any usual encoding, with `\\n` line ends."""
    return decode(read_bytes(path))


def decode(data: bytes) -> str:
    return unify_line_ends(_decode(data))


def unify_line_ends(text: str) -> str:
    """Also drops a byte-order mark, and the Ctrl-Z and padding that old programs end a file with."""
    if "\r" in text:
        text = (
            re.sub(r"\r+\n|\r", "\n", text)
            if "\r\r" in text
            else text.replace("\r\n", "\n").replace("\r", "\n")
        )
    if "\x1a" in text[-16:] or text.endswith("\0"):
        text = text.rstrip("\x1a\0\n") + "\n"
    return text.lstrip("\ufeff")


def _decode(data: bytes) -> str:
    for mark, encoding in _WIDE_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    head = data[:400]
    for zeros, others, encoding in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if zeros.count(0) > len(zeros) / 2 > others.count(0):
            return data.decode(encoding, errors="replace")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    try:
        japanese = data.decode("cp932")
        if re.search(_SURELY_JAPANESE, japanese):
            return japanese
    except UnicodeDecodeError:
        pass
    # Line by line, because editors append in their own code page to a UTF-8 file.
    return "".join(_decode_western(line) for line in data.splitlines(keepends=True))


def _decode_western(line: bytes) -> str:
    for encoding in ("utf-8", "cp1252"):
        try:
            return line.decode(encoding)
        except UnicodeDecodeError:
            pass
    return line.decode("latin-1")


def in_ascii(text: str) -> str:
    """Signs and Greek letters spelled out, accents dropped, and anything else escaped."""
    return text if text.isascii() else "".join(map(_spelled, text))


def _spelled(character: str) -> str:
    if character in _IN_ASCII:
        return _IN_ASCII[character]
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore")
    return (bare or character.encode("ascii", "backslashreplace")).decode()


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yields a scratch file whose content goes to `path` only if the block succeeds.

    What may be written, and what becomes of links, owners and modes, is as with `open(path, "w")`.
    """
    try:
        descriptor = _descriptor_named(path)
        try:
            status = Path(path).stat()
        except FileNotFoundError:
            status = None
        if status and stat.S_ISDIR(status.st_mode):
            raise NetsimError(f"cannot write '{path}': it is a folder", "Name a file.")
        if status and stat.S_ISREG(status.st_mode):
            refuse_overwriting(path, *_inputs.get() or ())
            if descriptor is None:
                os.close(os.open(path, os.O_WRONLY))  # Renaming over a protected file would succeed.
        target = Path(os.path.realpath(path))
        scratch = None if descriptor is not None else _scratch_beside(target, status)
        if scratch is None:
            yield from _copied_into(path, descriptor)
            return
        try:
            yield scratch
            if status:
                scratch.chmod(stat.S_IMODE(status.st_mode))
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        hint = "Make the folder first." if isinstance(error, FileNotFoundError) else ""
        raise NetsimError(f"cannot write '{path}': {error.strerror or error}", hint) from None


def _descriptor_named(path: PathLike) -> int | None:
    """The number of the open file that a name such as /dev/stdout stands for."""
    if "\0" in os.fspath(path):
        raise NetsimError(f"cannot write {os.fspath(path)!r}: that is no name of a file")
    name = Path(path)
    for _ in range(_MOST_LINKS):
        name = Path(os.path.realpath(name.parent), name.name)
        found = _DESCRIPTOR.fullmatch(name.as_posix())
        if found and found[1] in (None, str(os.getpid())):
            return int(found[2])
        if not name.is_symlink():
            break
        name = name.parent / name.readlink()
    return None


def _scratch_beside(target: Path, status: os.stat_result | None) -> Path | None:
    """None where a new file cannot stand in: for a pipe, a hard link, another owner or a read-only folder."""
    if status and (not stat.S_ISREG(status.st_mode) or status.st_nlink > 1):
        return None
    scratch = target.with_name(f".netsim-{os.urandom(6).hex()}{target.suffix}")
    try:
        scratch.touch(stat.S_IMODE(status.st_mode) | 0o600 if status else 0o666, exist_ok=False)
    except OSError:
        if status is None:
            raise
        return None
    made = scratch.stat()
    if status and (made.st_uid, made.st_gid) != (status.st_uid, status.st_gid):
        scratch.unlink()
        return None
    return scratch


def _copied_into(path: PathLike, descriptor: int | None) -> Iterator[Path]:
    import tempfile

    with tempfile.TemporaryDirectory(prefix="netsim-") as folder:
        scratch = Path(folder, f"scratch{Path(path).suffix}")
        yield scratch
        if descriptor is not None and sys.stdout:
            sys.stdout.flush()
        # Opened anew by its name, a file that the shell appends to would be emptied.
        sink = Path(path).open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb")  # noqa: SIM115
        with sink, scratch.open("rb") as source:
            shutil.copyfileobj(source, sink)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")


def seen_from(folder: Path, path: Path) -> str:
    """How a file in `folder` names `path`."""
    whole = path.parent.resolve() / path.name
    try:
        return Path(os.path.relpath(whole, folder.resolve())).as_posix()
    except ValueError:  # It is on another drive.
        return whole.as_posix()


def refuse_unwritable(path: Path) -> None:
    """For before the work, so that it is not lost."""
    if path.is_dir() or not path.parent.is_dir():
        problem = "it is a folder" if path.is_dir() else "there is no such folder"
        raise NetsimError(f"cannot write '{path}': {problem}", "Name a file in a folder that exists.")


def refuse_overwriting(output: PathLike | None, *inputs: PathLike) -> None:
    """An output must never take the place of what it was made from."""
    if output is None or not Path(output).is_file():
        return
    if any(Path(given).exists() and Path(output).samefile(given) for given in inputs):
        raise NetsimError(f"'{output}' is an input, and would be overwritten", "Choose another output name.")
