"""What the commands that take `KIND key=value...` share: their arguments, and help for each kind."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from netsim.cli import options
from netsim.cli.descriptions import list_keys, list_kinds
from netsim.errors import ParameterError

F = TypeVar("F", bound=Callable[..., Any])


def medium_arguments(function: F) -> F:
    """`kind`, `items`, and a `wants_help` that waits until the kind is known."""
    function = click.option(
        "-h", "--help", "wants_help", is_flag=True, help="Show this message; after KIND, with its parameters."
    )(function)
    function = click.argument("items", nargs=-1, metavar="KEY=VALUE...")(function)
    return click.argument("kind", required=False, metavar="KIND")(function)


def read_values(
    kind: str | None, items: Sequence[str], wants_help: bool, flags: Sequence[str]
) -> dict[str, Any]:
    """The `key=value` items. Ends the command if help is wanted. `flags` are options that must not be keys."""
    from netsim.analysis.calculator.line import draft_of

    if wants_help:
        click.echo(f"{click.get_current_context().get_help()}\n\n{describe(kind)}")
        raise click.exceptions.Exit(0)
    if kind is None or "=" in kind:
        raise click.UsageError(f"Name a kind of medium first.\n\n{describe(None)}")
    draft = draft_of(kind)
    model = draft.model
    if model.lookup("shapes") and not draft.values:
        raise ParameterError(
            "a section's shapes stand in a netlist", "Name a part that uses it, as in board.net:T1."
        )
    # As in a netlist, blanks may stand around `=` and before a unit.
    text = re.sub(r"\s*=\s*", "=", " ".join(items))
    joined = re.sub(r"(=[-+.0-9e]+) +([^\W\d][\w/]*)(?= |$)", r"\1\2", text).split()
    values = options.assignments(joined)
    for key in values:
        if key.lower() in flags:
            raise ParameterError(f"{model.kind} has no key '{key}'", f"Write --{key.lower()} {values[key]}.")
    needs_values = any(param.required for param in model.params().values()) or model.lookup("size")
    if needs_values and not values and not draft.values:
        raise click.UsageError(f"{model.kind} is missing its values.\n\n{describe(kind)}")
    return values


def with_parameters(error: ParameterError, kind: str) -> ParameterError:
    """A complaint about a missing value goes on to list all that the kind takes."""
    if "is missing a value" in error.message:
        error.hint += f"\n\n{describe(kind)}"
    return error


def describe(kind: str | None) -> str:
    from netsim.analysis.calculator.line import draft_of
    from netsim.media.base import MEDIA

    return list_kinds("Kinds", MEDIA.all()) if kind is None else list_keys(draft_of(kind).model)
