"""Errors and warnings, and the place in a file that they point at."""

from __future__ import annotations

import inspect
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

_SHOWN_WIDTH = 120
_OUT_OF_DOMAIN = ("math domain error", "expected a", "cannot convert float NaN")


class Location(NamedTuple):
    """A place in a text file. Line and column count from 1; 0 means the file or line as a whole."""

    file: str
    line: int = 0
    column: int = 0
    text: str = ""

    def __str__(self) -> str:
        return f"{self.file}:{self.line or 1}:{self.column or 1}"

    def excerpt(self) -> list[str]:
        """The line, cut to a readable width, and a caret under the column."""
        if not self.text.strip():
            return []
        start = max(0, self.column - _SHOWN_WIDTH * 3 // 4)
        shown = "".join(c if c.isprintable() else " " for c in self.text[start : start + _SHOWN_WIDTH])
        caret = [f"    {' ' * (self.column - 1 - start)}^"] if self.column else []
        return [f"    {shown.rstrip()}", *caret]


class NetsimError(Exception):
    """Bad input. `message` says what is wrong, `hint` how to mend it, and `location` where it is."""

    def __init__(self, message: str, hint: str = "", location: Location | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint
        self.location = location

    def __str__(self) -> str:
        lines = [self.message]
        if self.location:
            lines = [f"{self.location}: {self.message}", *self.location.excerpt()]
        if self.hint:
            lines.append(f"  {self.hint}")
        return "\n".join(lines)


class ParameterError(NetsimError):
    """A value is missing, malformed or impossible. `key` names it, so that a reader can point at it."""

    def __init__(self, message: str, hint: str = "", location: Location | None = None, key: str = "") -> None:
        super().__init__(message, hint, location)
        self.key = key


class NetlistError(NetsimError):
    """Every mistake found in a netlist, in `mistakes`."""

    def __init__(self, mistakes: list[NetsimError]) -> None:
        first = mistakes[0]
        super().__init__(first.message, first.hint, first.location)
        self.mistakes = mistakes
        self.args = (mistakes,)

    def __str__(self) -> str:
        return "\n".join(str(mistake) for mistake in self.mistakes)


class TouchstoneError(NetsimError):
    """A Touchstone file is broken."""


class SolverError(NetsimError):
    """A circuit or a cross-section has no solution that can be trusted."""


class LimitError(NetsimError):
    """The input is past one of the stated limits."""


def too_extreme(what: str) -> ParameterError:
    """For an overflow or a division by zero in a model, which only absurd values cause.

    If the failure in hand is a ValueError that is no matter of numbers, it is a fault in the model, and goes on.
    """
    failure = sys.exception()
    if type(failure) is ValueError and not str(failure).startswith(_OUT_OF_DOMAIN):
        raise failure
    return ParameterError(f"the values are too extreme for {what}", "Check their sizes and units.")


class NetsimWarning(UserWarning):
    """The result stands, but may not be what was meant."""


_held: ContextVar[list[str] | None] = ContextVar("held", default=None)
_IGNORED: list[str] = []


def warn(message: str, location: Location | None = None) -> None:
    text, held = f"{location}: {message}" if location else message, _held.get()
    if held is None:
        warnings.warn(text, NetsimWarning, stacklevel=_level_of_caller())
    elif held is not _IGNORED:
        held.append(text)


def _level_of_caller() -> int:
    """How far above `warn` the line is that called netsim, past the decorators on the way."""
    packages = []
    frame = inspect.currentframe()
    while frame is not None:
        packages.append(str(frame.f_globals.get("__name__")).partition(".")[0])
        frame = frame.f_back
    level = len(packages) - packages[::-1].index("netsim")
    while level < len(packages) and packages[level] in ("numpy", "contextlib", "functools"):
        level += 1
    return level


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Collects warnings instead of showing them. Unlike `warnings.catch_warnings`, it is safe among threads."""
    held: list[str] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


@contextmanager
def ignoring_warnings() -> Iterator[None]:
    """Drops warnings, so that a check which can only warn need not be made."""
    token = _held.set(_IGNORED)
    try:
        yield
    finally:
        _held.reset(token)


def warnings_are_ignored() -> bool:
    return _held.get() is _IGNORED


def did_you_mean(word: str, known: Iterable[str], listed: int = 24) -> str:
    """A hint that names the nearest known word, or all of them when none is near."""
    import difflib

    spelling = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold()[:80], spelling, n=1, cutoff=0.6)
    if near:
        return f"Did you mean '{spelling[near[0]]}'?"
    names = sorted(spelling.values())
    if not names:
        return ""
    return f"Choose from: {', '.join(names[:listed])}{', ...' if len(names) > listed else '.'}"


# What other programs and data sheets call the keys.
_OTHER_NAMES = {
    "length len lg": "l",
    "width": "w a",
    "height": "h b",
    "thickness thick": "t",
    "gap space spacing": "s",
    "dk epsr eps_r eps epsilon permittivity er": "er eps_eff",
    "keff eeff ereff er_eff": "eps_eff",
    "df tan tan_delta tandelta losstangent loss_tangent": "tand",
    "zo zc z impedance zref": "z0 z",
    "td time tau": "delay",
    "e theta phase deg degrees el": "angle",
    "f fo fc freq frequency": "f0 f_ref",
    "vp vop velocity": "vf",
    "cond conductivity metal": "sigma",
    "roughness": "rough",
    "att atten attenuation": "loss alpha",
    "sub subst substrate": "medium",
    "resistance": "r",
    "capacitance": "c",
    "inductance": "l",
    "value val": "r c l z",
    "filename path": "file",
}


def key_hint(key: str, known: Iterable[str]) -> str:
    """As `did_you_mean`, but it also knows that `dk` is `er`."""
    keys = list(known)
    for others, own in _OTHER_NAMES.items():
        if key.lower() in others.split():
            for name in own.split():
                if name in keys:
                    return f"Did you mean '{name}'?"
    return did_you_mean(key, keys)
