"""netsim filter"""

from __future__ import annotations

from typing import Any

import click

import netsim
from netsim.cli import design_options, options
from netsim.cli.terminal import MISSED, print_json, print_summary


@click.command("filter")
@click.argument("kind")
@click.option("--cutoff", type=options.FREQUENCY, metavar="F", help="The edge of a low-pass or high-pass.")
@click.option("--band", nargs=2, type=options.FREQUENCY, metavar="LO HI", help="The two edges of the others.")
@click.option("--order", type=int, metavar="N", help="By default the least that meets --stop.")
@click.option("--response", default="chebyshev", help="butterworth, chebyshev (default), elliptic or bessel.")
@click.option("--ripple", "ripple_db", metavar="DB", help="0.1dB unless given; 3.01dB for a flat response.")
@click.option("--return-loss", "return_loss_db", metavar="DB", help="Instead of --ripple.")
@click.option("--stop", multiple=True, metavar="F", help="A frequency to reject. May be repeated.")
@click.option("--attenuation", "attenuation_db", metavar="DB", help="At --stop, or of an elliptic stop band.")
@click.option(
    "--form", default="lumped", help="lumped (default), stepped, stubs, edge_coupled, hairpin or iris."
)
@click.option("--medium", help='Such as "microstrip er=3.55 h=0.508mm". Without it, lines are ideal.')
@click.option("--z0", metavar="OHMS", help="The ports' impedance; 50 unless given.")
@click.option("--first", metavar="shunt|series", help="The first element; shunt unless given.")
@design_options.q_inductor
@design_options.q_capacitor
@design_options.series
@design_options.min_width
@click.option("--min-gap", metavar="LENGTH", help="The narrowest gap; 0.1mm unless given.")
@click.option("--iris-thickness", metavar="LENGTH", help="By default about 1/23 of the guide's width.")
@click.option("-o", "--output", metavar="FILE", help="Write the netlist here instead of printing it.")
@options.plot
@click.option("--fullwave", is_flag=True, help="Retune a microstrip design by the full-wave solver.")
@options.as_json
def command(kind: str, output: str | None, plot: str | None, as_json: bool, **choices: Any) -> None:
    """Design a filter, as a netlist.

    KIND is lowpass, highpass, bandpass or bandstop. If the specification cannot be met, the nearest design is
    written and the exit status is 1.
    """
    from netsim.design.filters.design import design_filter

    design_options.check_plot(plot, output)
    design = design_filter(kind, output=output, **choices)
    if as_json:
        fields = {key: x for key, x in vars(design).items() if key != "circuit"}
        print_json(fields | {"output": output, "fullwave": design_options.checked(design.fullwave)})
    elif output:
        print_summary(design)
        click.echo(f"Wrote {output}")
    else:
        click.echo(design.netlist, nl=False)
        click.echo(repr(design), err=True)
    if plot:
        netsim.plot(design, plot)
    if not design.ok:
        raise click.exceptions.Exit(MISSED)
