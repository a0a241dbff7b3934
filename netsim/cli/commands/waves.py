"""netsim waves"""

from __future__ import annotations

import dataclasses
from typing import Any

import click

import netsim
from netsim.cli import options
from netsim.cli.terminal import print_json, print_summary
from netsim.plots.canvas import check_plot_path


@click.command("waves", short_help="Voltages, power and standing waves inside a circuit.")
@click.argument("netlist")
@click.option("--at", required=True, type=options.FREQUENCY, metavar="F", help="The frequency.")
@click.option("--port", type=int, default=1, metavar="N", help="The port to drive; 1 by default.")
@click.option("--power", default="1", metavar="POWER", help="Available, as 100W or 50dBm; 1 W by default.")
@click.option("--to", metavar="PART", help="Plot the path to this part instead of the main load.")
@click.option("--csv", metavar="FILE", help="Write V, I, Γ and Z along every line to a CSV file.")
@options.set_params
@options.dialect
@options.plot
@options.fullwave
@options.as_json
def command(netlist: str, csv: str | None, plot: str | None, as_json: bool, **choices: Any) -> None:
    """Show voltages, currents, power and standing waves inside a circuit.

    Values are rms. For the reverse, from a standing wave to its load, see `netsim slotted`.
    """
    from netsim.analysis.waves.standing_waves import waves
    from netsim.files import refuse_overwriting

    check_plot_path(plot)
    for output in (plot, csv):
        refuse_overwriting(output, netlist)
    result = waves(netlist, **choices)
    if csv:
        result.write_csv(csv)
    if plot:
        netsim.plot(result, plot)
    if as_json:
        print_json(dataclasses.asdict(result))
    else:
        print_summary(result)
