"""netsim match"""

from __future__ import annotations

import re
from typing import Any

import click

import netsim
from netsim.cli import design_options, network_options, options
from netsim.cli.terminal import MISSED, print_json, print_summary


class _TakesNegativeLoads(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """A blank keeps `-j50` from being taken for an option."""
        return super().parse_args(ctx, [f" {x}" if re.match(r"-j?[0-9.]", x) else x for x in args])


@click.command("match", cls=_TakesNegativeLoads)
@click.argument("load")
@click.option(
    "--at", type=options.FREQUENCY, metavar="F", help="List the classical matches at this frequency."
)
@click.option(
    "--band", nargs=2, type=options.FREQUENCY, metavar="LO HI", help="Search ladders for this band."
)
@click.option("--parts", type=int, metavar="N", help="The most that a ladder has; 3 by default.")
@click.option("--lines", is_flag=True, help="Make ladders of lines and stubs, as --medium does.")
@design_options.series
@design_options.q_inductor
@design_options.q_capacitor
@design_options.min_width
@click.option(
    "--source", metavar="OHMS", help="Its impedance, maybe complex; by default z0 or the load's port."
)
@click.option("--z0", metavar="OHMS", help="The impedance of lines and stubs; by default the source's.")
@click.option("--medium", metavar='"KIND KEY=VALUE..."', help="Give the lines real widths and lengths.")
@click.option("--solve", metavar="KEY", help="The medium's dimension that sets z0, if not the usual one.")
@click.option(
    "--return-loss", metavar="DB", help="What counts as in band, 20 by default; or --band's demand."
)
@click.option("--sections", type=int, default=3, metavar="N", help="Of stepped transformers; 3 by default.")
@click.option("--ripple", metavar="GAMMA", help="The largest |Γ| in a Chebyshev transformer's band.")
@click.option("--spacing", default="1/8", metavar="WAVELENGTHS", help="Between two stubs; 1/8 by default.")
@click.option("--choose", metavar="N|KIND", help="The solution to write and draw; by default the best.")
@click.option("-o", "--output", metavar="FILE", help="Write the chosen solution as a netlist.")
@click.option("--port", type=int, default=1, metavar="N", help="The load's port to match; 1 by default.")
@click.option("--both", is_flag=True, help="Match both sides of a two-port; by default for the most gain.")
@click.option("--least-noise", is_flag=True, help="Match both sides for the least noise figure.")
@click.option("--gain", metavar="DB", help="Match both sides for this gain, inside the stable region.")
@network_options.block
@options.set_params
@options.dialect
@options.plot
@options.fullwave
@options.as_json
def command(load: str, plot: str | None, as_json: bool, **choices: Any) -> None:
    """List the ways to match a load, and write one as a netlist.

    LOAD is an impedance such as 25-10j, an expression of f in braces, a netlist or a Touchstone file. Give
    --at or --band. With --both, --least-noise or --gain it is a two-port, and both its sides are matched.
    """
    from netsim.design.matching.band.results import BandMatching
    from netsim.design.matching.match import match

    design_options.check_plot(plot, load, choices["output"])
    result = match(load, **choices)
    if plot:
        netsim.plot(result, plot)
    if as_json:
        print_json(_fields(result))
    else:
        print_summary(result)
        if not result.written:
            click.echo("-o FILE writes it as a netlist; --choose picks another.")
    if isinstance(result, BandMatching) and not result.ok:
        raise click.exceptions.Exit(MISSED)


def _fields(result: Any) -> dict[str, Any]:
    fields = _without(result, "f", "unmatched", "gamma")
    fields["solutions"] = [
        _without(x, "circuit", "path", "response", "gamma", "delivered") for x in result.solutions
    ]
    for solution in fields["solutions"]:
        for key in solution.keys() & {"pieces", "input", "output"}:
            solution[key] = list(map(vars, solution[key]))
    if fields.get("bode_fano"):
        fields["bode_fano"] = vars(result.bode_fano)
    return fields | {"chosen": result.chosen.number, "fullwave": design_options.checked(result.fullwave)}


def _without(result: object, *names: str) -> dict[str, Any]:
    return {name: value for name, value in vars(result).items() if name not in names}
