"""netsim time"""

from __future__ import annotations

import dataclasses
from typing import Any

import click

import netsim
from netsim.cli import network_options, options
from netsim.cli.terminal import print_json, print_summary
from netsim.plots.canvas import check_plot_path


@click.command("time", short_help="Step, impulse and pulse response, and impedance profile.")
@click.argument("file")
@click.option("--port", type=int, default=1, metavar="N", help="The port to drive; 1 by default.")
@click.option("--entries", metavar="Sdd11,Sdd21...", help="The entries to give, all driven from one port.")
@network_options.pairs
@options.band
@click.option("--rise-time", metavar="TIME", help="From 10% to 90%; by default the sweep's top sets it.")
@click.option("--duration", metavar="TIME", help="How long to look; by default until the echoes are over.")
@click.option("--window", default="6", metavar="BETA", help="Kaiser window, 0 (sharp) to 13; 6 by default.")
@click.option("--bandpass", is_flag=True, help="Give the impulse response of the band alone, without DC.")
@click.option("--peel", is_flag=True, help="Correct the impedance profile for multiple reflections.")
@click.option("--vf", metavar="FACTOR", help="A velocity factor, for a distance scale.")
@click.option("--pulse", metavar="CARRIER", help="Send a Gaussian pulse on this frequency instead.")
@click.option("--width", metavar="TIME", help="The pulse's width at half height; by default 10 cycles.")
@click.option("--csv", metavar="FILE", help="Write the curves to a CSV file.")
@network_options.block
@options.set_params
@options.dialect
@options.plot
@options.fullwave
@options.as_json
def command(file: str, csv: str | None, plot: str | None, as_json: bool, **choices: Any) -> None:
    """Give the step and impulse response and impedance profile, or send a pulse.

    FILE is a netlist or a data file.
    """
    from netsim.analysis.time.response import time_response
    from netsim.files import refuse_overwriting

    check_plot_path(plot)
    for output in (plot, csv):
        refuse_overwriting(output, file)
    result = time_response(file, **choices)
    if csv:
        result.write_csv(csv)
    if plot:
        netsim.plot(result, plot)
    if as_json:
        print_json(dataclasses.asdict(result))
    else:
        print_summary(result)
