"""netsim filter"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import netsim
from netsim.cli import design_options, options
from netsim.cli.terminal import MISSED, print_json
from netsim.formatting import hertz
from netsim.plots.canvas import check_plot_path

if TYPE_CHECKING:
    from netsim.design.filters.result import FilterDesign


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
@options.no_fullwave("tuning takes many solutions. Check the result with netsim sweep FILE --fullwave.")
@options.as_json
def command(kind: str, output: str | None, plot: str | None, as_json: bool, **choices: Any) -> None:
    """Design a filter, as a netlist.

    KIND is lowpass, highpass, bandpass or bandstop. If the specification cannot be met, the nearest design is
    written and the exit status is 1.
    """
    from netsim.design.filters.design import design_filter
    from netsim.design.search.trials import quietly

    check_plot_path(plot)
    design = design_filter(kind, output=output, **choices)
    if as_json:
        print_json({key: x for key, x in vars(design).items() if key != "circuit"} | {"output": output})
    elif output:
        click.echo(f"{_summary(design)}\nWrote {output}")
    else:
        click.echo(design.netlist, nl=False)
        click.echo(_summary(design), err=True)
    if plot:
        with quietly():
            network = netsim.sweep(design.circuit)
        network.name = f"{design.form} {design.kind}"
        netsim.plot(network, plot)
    if not design.ok:
        raise click.exceptions.Exit(MISSED)


def _summary(design: FilterDesign) -> str:
    bands = " and ".join(f"{hertz(low)} to {hertz(high)}" for low, high in design.pass_bands)
    least, most = design.insertion_loss_db
    verdict = "meets" if design.ok else "MISSES"
    lines = [
        f"{design.response.capitalize()} {design.kind} of order {design.order}, {design.form}: "
        f"{verdict} the specification",
        f"From {bands}: return loss {design.return_loss_db:.2f} dB, insertion loss {least:.2f} to {most:.2f} dB",
        *(f"At {hertz(f, 4)}: attenuation {db:.1f} dB" for f, db in design.attenuation_db),
        *design.notes,
        *design.problems,
    ]
    return "\n  ".join(lines)
