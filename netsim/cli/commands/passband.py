"""`netsim passband`"""

from __future__ import annotations

from typing import Any

import click

import netsim
from netsim.cli import network_options, options
from netsim.cli.terminal import print_json, print_summary
from netsim.plots.canvas import check_plot_path


@click.command("passband")
@click.argument("file")
@click.option("--entry", metavar="S21", help="By default S21, or S11 of a one-port.")
@click.option(
    "--drop",
    "drop_db",
    metavar="DB",
    help="The edges lie so far below the peak: 3.01 dB. For a reflection, at this return loss: 10 dB.",
)
@options.band
@network_options.pairs
@network_options.block
@options.set_params
@options.dialect
@options.fullwave
@options.plot
@options.as_json
def command(file: str, plot: str | None, as_json: bool, **choices: Any) -> None:
    """Read off bandwidth, centre, ripple and insertion loss.

    FILE is a netlist or a data file.
    """
    check_plot_path(plot)
    result = netsim.passband(file, **choices)
    if plot:
        netsim.plot(result, plot)
    if as_json:
        print_json({name: value for name, value in vars(result).items() if name != "network"})
    else:
        print_summary(result)
