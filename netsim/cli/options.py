"""Options that several commands share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import click

from netsim import units
from netsim.errors import NetsimError


class QuantityType(click.ParamType):  # type: ignore[type-arg]
    """A real number with an optional unit, spelled as in a netlist."""

    def __init__(self, dimension: units.Dimension) -> None:
        self.dimension = dimension
        self.name = dimension.name.split()[-1]

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        try:
            return units.real_value(value, self.dimension)
        except NetsimError as error:
            self.fail(f"{error.message}. {error.hint}".strip(), param, ctx)


FREQUENCY = QuantityType(units.FREQUENCY)
NUMBER = QuantityType(units.NUMBER)


def assignments(items: Iterable[str]) -> dict[str, str]:
    """`NAME=VALUE` arguments as a mapping."""
    values: dict[str, str] = {}
    for item in items:
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals and value):
            raise click.BadParameter(f"'{item}' is not of the form NAME=VALUE.")
        if name.casefold() in map(str.casefold, values):
            raise click.BadParameter(f"'{name}' is given twice.")
        values[name] = value
    return values


as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
plot = click.option("--plot", metavar="FILE", help="Draw the result into a .png, .svg or .pdf file.")
band = click.option("--band", nargs=2, type=FREQUENCY, metavar="LO HI", help="Use only these frequencies.")
freq = click.option(
    "--freq",
    nargs=3,
    type=(FREQUENCY, FREQUENCY, NUMBER),
    metavar="START STOP POINTS",
    help="Sweep these frequencies instead of the netlist's.",
)
set_params = click.option(
    "--set",
    "params",
    multiple=True,
    metavar="NAME=VALUE",
    callback=lambda _context, _option, items: assignments(items),
    help="Give a .param another value. May be repeated.",
)
fullwave = click.option(
    "--fullwave",
    is_flag=True,
    help="Solve each piece of microstrip as a whole, with its coupling and radiation.",
)
dialect = click.option(
    "--dialect",
    type=click.Choice(["native", "spice", "qucs"], case_sensitive=False),
    help="The netlist's language, where its extension and content do not tell.",
)
