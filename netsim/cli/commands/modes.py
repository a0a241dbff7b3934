"""`netsim modes`."""

from __future__ import annotations

import click

import netsim
from netsim.cli import media_command, options
from netsim.cli.terminal import print_json, print_summary
from netsim.errors import ParameterError
from netsim.plots.canvas import check_plot_path


@click.command("modes", add_help_option=False)
@click.option("--at", type=options.FREQUENCY, metavar="FREQ", help="List the modes that are guided here.")
@click.option("--count", type=int, metavar="N", help="List the first N modes; 10 without --at.")
@options.plot
@options.as_json
@media_command.medium_arguments
def command(
    kind: str,
    items: tuple[str, ...],
    wants_help: bool,
    at: float | None,
    count: int | None,
    plot: str | None,
    as_json: bool,
) -> None:
    """A guide's modes in order of cutoff.

    KIND is a kind of medium, or NETLIST:PART for the medium of that part. The plot holds the dispersion
    diagram, and the transverse field of the mode that mode= names.

    \b
    netsim modes rectangular_guide size=WR90 mode=TM11 --plot modes.png
    """
    values = media_command.read_values(kind, items, wants_help, ("at", "count"))

    from netsim.analysis.calculator.modes import modes

    check_plot_path(plot)
    try:
        result = modes(kind, at=at, count=count, **values)
    except ParameterError as error:
        raise media_command.with_parameters(error, kind) from None
    if plot:
        netsim.plot(result, plot)
    if as_json:
        listed, band = [vars(mode) for mode in result.modes], result.single_mode_band_hz
        print_json({"kind": result.medium.kind, "at_hz": at, "modes": listed, "single_mode_band_hz": band})
    else:
        print_summary(result)
