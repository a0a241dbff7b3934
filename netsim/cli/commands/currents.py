"""`netsim currents`"""

from __future__ import annotations

import click

import netsim
from netsim.cli import options
from netsim.cli.terminal import print_json, print_summary
from netsim.plots.canvas import check_plot_path


@click.command("currents")
@click.argument("netlist")
@click.option("--at", "f", type=options.FREQUENCY, required=True, help="The frequency.")
@click.option(
    "--port", type=int, default=1, metavar="N", help="The port that is driven with 1 W; 1 by default."
)
@options.set_params
@options.plot
@options.dialect
@options.as_json
def command(
    netlist: str,
    f: float,
    port: int,
    params: dict[str, str],
    plot: str | None,
    dialect: str | None,
    as_json: bool,
) -> None:
    """Show the current on the microstrip, by the full-wave solver."""

    from netsim.analysis.fullwave.currents import currents

    check_plot_path(plot)
    result = currents(netlist, f, port=port, params=params, dialect=dialect)
    if plot:
        netsim.plot(result, plot)
    if as_json:
        print_json({**vars(result), "pieces": [vars(piece) for piece in result.pieces]})
        return
    print_summary(result)
    if plot:
        click.echo(f"Drew {plot}")
