"""What commands print: JSON, tables and progress bars."""

from __future__ import annotations

import json
import math
import os
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from netsim.progress import Advance
from netsim.summary import Summarised, Table

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

MISSED = 1
"""Exit status when a requirement or tolerance is missed: `raise click.exceptions.Exit(MISSED)`."""

_QUIET_SECONDS = 0.5


def print_json(result: Mapping[str, Any]) -> None:
    """Strict JSON: a complex number is [re, im], and one that is not finite is null."""
    click.echo(json.dumps(_jsonable(result), indent=2, allow_nan=False))


def _jsonable(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    if isinstance(value, complex):
        return _jsonable([value.real, value.imag])
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def print_table(rows: Sequence[Sequence[str]], header: Sequence[str] = ()) -> None:
    for number, line in enumerate(Table(rows, header).lines()):
        click.secho(line, bold=True if header and not number else None)


def print_summary(result: Summarised) -> None:
    for block in result._summary():
        if isinstance(block, Table):
            print_table(*block)
        else:
            click.echo(block)


class ProgressBars:
    """Draws a bar on standard error for each task that has lasted long enough to be noticed."""

    def __init__(self) -> None:
        self._display: Progress | None = None

    @contextmanager
    def __call__(self, label: str, total: float | None) -> Iterator[Advance]:
        started, done = time.monotonic(), 0.0
        bar: TaskID | None = None

        def advance(steps: float) -> None:
            nonlocal bar, done
            done += steps
            if time.monotonic() - started > _QUIET_SECONDS:
                display = self._started()
                if bar is None:
                    bar = display.add_task(label, total=total, completed=int(done))
                if steps < 0:
                    # The work has turned out harder, so the pace so far says nothing of the time that is left.
                    display.reset(bar, completed=int(done))
                display.update(bar, completed=done)

        try:
            yield advance
        finally:
            if bar is not None and self._display:
                self._display.remove_task(bar)
                if not self._display.tasks:
                    self._display.stop()
                    self._display = None

    def _started(self) -> Progress:
        if self._display is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

            label = TextColumn("{task.description}", markup=False)
            columns = label, BarColumn(), TaskProgressColumn(), TimeRemainingColumn(), TextColumn("left")
            self._display = Progress(
                *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
            )
            self._display.start()
        return self._display
