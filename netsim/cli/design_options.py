"""What the commands that design or vary parameters have in common."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

import click

from netsim.cli import options

if TYPE_CHECKING:
    from netsim.design.fullwave_check import FullWaveCheck

vary = click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="NAME[=LO:HI]",
    help="A .param to vary, with or without bounds. May be repeated, or hold a list with commas.",
)
starts = click.option(
    "--starts", type=int, metavar="N", help="How many places to start from: 6, or 1 with the field solver."
)
seed = click.option("--seed", type=int, default=0, metavar="N", help="Of the random numbers; 0 if not given.")
q_inductor = click.option("--q-inductor", type=options.NUMBER, metavar="Q", help="The Q of lumped inductors.")
q_capacitor = click.option(
    "--q-capacitor", type=options.NUMBER, metavar="Q", help="The Q of lumped capacitors."
)
series = click.option("--series", metavar="E24", help="Use standard values, E3 to E192.")
min_width = click.option("--min-width", metavar="LENGTH", help="The narrowest strip; 0.1mm unless given.")


def check_plot(plot: str | None, *others: str | None) -> None:
    """Before the long work: the picture can be written, and takes the place of no input or other output."""
    from netsim.files import refuse_overwriting
    from netsim.plots.canvas import check_plot_path

    check_plot_path(plot)
    paths = [other for other in others if other]
    refuse_overwriting(plot, *paths)
    if plot and os.path.realpath(plot) in map(os.path.realpath, paths):
        raise click.BadParameter("it needs a name of its own.", param_hint="--plot")


def checked(check: FullWaveCheck | None) -> dict[str, Any] | None:
    """For JSON."""
    if check is None:
        return None
    fields = {name: value for name, value in vars(check).items() if name != "network"}
    return fields | {"figures": list(map(vars, check.figures))}
