"""netsim slotted"""

from __future__ import annotations

from typing import Any

import click

import netsim
from netsim.cli import options
from netsim.cli.terminal import print_json, print_summary


@click.command("slotted")
@click.option("--vswr", required=True, metavar="RATIO", help="The measured VSWR; inf for a total reflection.")
@click.option("--minimum", metavar="DISTANCE", help="From the load to a voltage minimum.")
@click.option("--maximum", metavar="DISTANCE", help="From the load to a voltage maximum.")
@click.option("--wavelength", metavar="LENGTH", help="On the line. With it, DISTANCE is a length.")
@click.option("--z0", default="50", metavar="OHMS", help="The line's impedance; 50 by default.")
@options.plot
@options.as_json
def command(plot: str | None, as_json: bool, **measured: Any) -> None:
    """Find a load from its standing wave, as on a slotted line.

    DISTANCE is in wavelengths, such as 0.15 or 5/12, unless --wavelength is given.
    """
    from netsim.analysis.waves.slotted import slotted_line

    result = slotted_line(**measured)
    if plot:
        netsim.plot(result, plot)
    if as_json:
        print_json(vars(result))
        return
    print_summary(result)
