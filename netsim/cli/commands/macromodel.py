"""netsim macromodel"""

from __future__ import annotations

from pathlib import PurePath
from typing import Any

import click

import netsim
from netsim.cli import network_options, options
from netsim.cli.terminal import MISSED, print_json, print_summary
from netsim.plots.canvas import check_plot_path


@click.command("macromodel")
@click.argument("file")
@click.option("-o", "--output", metavar="OUT", help="The SPICE file; by default NAME_model.cir.")
@click.option(
    "--tol", type=options.NUMBER, default=0.01, metavar="RMS", help="The error to reach; 0.01 unless given."
)
@options.band
@click.option(
    "--passive/--no-passive", default=None, help="Enforce passivity; by default, unless the data has gain."
)
@network_options.block
@options.set_params
@options.dialect
@options.plot
@options.fullwave
@options.as_json
def command(file: str, output: str | None, plot: str | None, as_json: bool, **choices: Any) -> None:
    """Fit a SPICE subcircuit, for a transient simulator.

    FILE is a netlist or a data file. The subcircuit is named after OUT, and has a pin for each port.
    If the tolerance cannot be met, the best model is written and the exit status is 1.
    """
    from netsim.analysis.macromodels.modelling import macromodel

    check_plot_path(plot)
    result = macromodel(file, output or f"{PurePath(file).stem}_model.cir", **choices)
    if plot:
        netsim.plot(result, plot)
    if as_json:
        print_json({key: x for key, x in vars(result).items() if key not in ("netlist", "data", "model")})
    else:
        print_summary(result)
    if not result.ok:
        raise click.exceptions.Exit(MISSED)
