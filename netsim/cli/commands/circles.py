"""`netsim circles`"""

from __future__ import annotations

import dataclasses
from typing import Any

import click

import netsim
from netsim.cli import design_options, network_options, options
from netsim.cli.terminal import print_json, print_summary


@click.command("circles")
@click.argument("file")
@click.option("--at", required=True, type=options.FREQUENCY, metavar="F", help="The frequency.")
@click.option("--gain", metavar="DB,DB...", help="The gains to draw; by default four below the most.")
@click.option("--nf", metavar="DB,DB...", help="The noise figures to draw; by default four above the least.")
@network_options.block
@options.set_params
@options.dialect
@options.plot
@options.fullwave
@options.as_json
def command(file: str, plot: str | None, as_json: bool, **choices: Any) -> None:
    """Give a two-port's circles of stability, gain and noise.

    FILE is a netlist or a data file.
    """
    from netsim.analysis.noise.circles import circles

    design_options.check_plot(plot, file)
    result = circles(file, **choices)
    if plot:
        netsim.plot(result, plot)
    if as_json:
        print_json(dataclasses.asdict(result))
        return
    print_summary(result)
    if plot:
        click.echo(f"Drew {plot}")
