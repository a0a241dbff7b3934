"""The `netsim` command: finds the subcommands, and turns errors and warnings into messages and exit codes."""

from __future__ import annotations

import codecs
import contextlib
import gc
import importlib
import io
import os
import pkgutil
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from netsim import __version__, progress
from netsim.cli import commands
from netsim.cli.terminal import ProgressBars
from netsim.errors import NetsimError, NetsimWarning, did_you_mean, too_extreme
from netsim.files import guarding_inputs, in_ascii
from netsim.memory import keep_freed_arrays
from netsim.plugins import load_plugins_when_needed

BAD_INPUT = 2
INTERRUPTED = 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name.rstrip("_") for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        modules = {module.name.rstrip("_"): module.name for module in pkgutil.iter_modules(commands.__path__)}
        if cmd_name not in modules:
            ctx.fail(f"No such command '{cmd_name}'. {did_you_mean(cmd_name, modules)}")
        command: click.Command = importlib.import_module(f"{commands.__name__}.{modules[cmd_name]}").command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """`--pairs 1,3 2,4` has any number of values, which click's options cannot."""
        joined: list[str] = []
        for word in args:
            is_open = joined[-2:-1] == ["--pairs"] or (joined and joined[-1].startswith("--pairs="))
            if is_open and re.fullmatch(r"[0-9]+(,[0-9]+)+", word):
                joined[-1] += f" {word}"
            else:
                joined.append(word)
        # Where a file goes to standard output, the report must not end up inside it.
        if any(word.endswith("/dev/stdout") for word in args) and "--json" not in args:
            ctx.with_resource(contextlib.redirect_stdout(sys.stderr))
        return super().parse_args(ctx, joined)


def _show_version(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not context.resilient_parsing:
        from netsim.solver.kernel.loading import kernel_in_use

        click.echo(f"netsim, version {__version__} ({kernel_in_use()})")
        context.exit()


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version, and whether the compiled kernel is in use.",
)
def cli() -> None:
    """A microwave circuit simulator: text netlist in, Touchstone out.

    Exit status: 0 fine, 1 a requirement or tolerance was missed, 2 bad input.
    """
    load_plugins_when_needed()


def run(arguments: Sequence[str] | None = None) -> int:
    """Runs one command and returns its exit status."""
    shown: set[str] = set()

    def show(message: Warning | str, *_details: Any, **_more: Any) -> None:
        # One library's deprecation of another is nothing that a user can mend.
        if str(message) not in shown and not isinstance(message, DeprecationWarning):
            shown.add(str(message))
            click.echo(f"warning: {message}", err=True)

    bars = ProgressBars() if sys.stderr and sys.stderr.isatty() else None
    with warnings.catch_warnings(), progress.listening(bars), guarding_inputs():
        warnings.simplefilter("always", NetsimWarning)
        warnings.showwarning = show
        try:
            return int(cli.main(arguments, prog_name="netsim", standalone_mode=False) or 0)
        except click.ClickException as error:
            error.show()
        except NetsimError as error:
            click.echo(str(error) if error.location else f"error: {error}", err=True)
        except ArithmeticError:
            click.echo(f"error: {too_extreme('this calculation')}", err=True)
        except OSError as error:
            where = f"'{error.filename}': " if error.filename else ""
            click.echo(f"error: {where}{error.strerror or error}", err=True)
        except MemoryError:
            click.echo("error: out of memory\n  Use fewer points or ports.", err=True)
        except (click.Abort, KeyboardInterrupt):
            click.echo("interrupted", err=True)
            return INTERRUPTED
    return BAD_INPUT


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return in_ascii(error.object[error.start : error.end]), error.end


def _mend_streams() -> None:
    """A stream that the shell has closed takes anything, and one in a legacy code page gets `ohm` for `Ω`."""
    codecs.register_error("netsim", _spelled_out)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8", errors="ignore"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="netsim")


def main() -> None:
    _mend_streams()
    # Unwinding, unlike dying on the spot, removes a half-written file.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # The matrices here are small, and starting BLAS threads costs more than they gain.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage. Collecting among them, then and at exit, is a fifth of a short run.
    gc.set_threshold(200_000)
    keep_freed_arrays()
    status = run()
    gc.freeze()
    sys.exit(status)
