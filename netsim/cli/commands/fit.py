"""netsim fit"""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any

import click

import netsim
from netsim.cli import design_options, network_options, options
from netsim.cli.terminal import MISSED, print_json, print_summary

if TYPE_CHECKING:
    from netsim.design.fitting.results import Fit


@click.command("fit")
@click.argument("files", nargs=-1, required=True, metavar="NETLIST MEASURED [NETLIST MEASURED]...")
@design_options.vary
@options.band
@click.option(
    "-o",
    "--output",
    multiple=True,
    metavar="FILE",
    help="Write the netlist again with the fitted values. Repeat it for each netlist, or name a folder.",
)
@click.option("--tol", type=options.NUMBER, metavar="RMS", help="Exit with 1 if the rms stays larger.")
@network_options.entries
@network_options.ports("Choose and order the ports of the measurement, or of the netlist if that has more.")
@network_options.magnitude
@network_options.matched
@network_options.pairs
@design_options.starts
@design_options.seed
@network_options.block
@options.set_params
@options.dialect
@options.plot
@options.fullwave
@options.as_json
def command(
    files: tuple[str, ...],
    output: tuple[str, ...],
    tol: float | None,
    plot: str | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """Fit the .params of netlists to measurements.

    Parameters of the same name are shared between the netlists. Each starts from its value in the netlist,
    or from --set.
    """
    from netsim.design.fitting.fit import fit

    if tol is not None and tol < 0:
        raise click.BadParameter("it cannot be negative.", param_hint="--tol")
    design_options.check_plot(plot, *files, *output)
    result = fit(*files, output=output or None, **choices)
    ok = tol is None or result.rms <= tol
    if as_json:
        print_json({**_fields(result), "ok": ok})
    else:
        print_summary(result)
        if tol is not None:
            click.echo(f"The rms is {'within' if ok else 'above'} the tolerance of {tol:g}.")
    if plot:
        netsim.plot(result, plot)
    if not ok:
        raise click.exceptions.Exit(MISSED)


def _fields(result: Fit) -> dict[str, Any]:
    pairs = [
        {
            "netlist": pair.after.name,
            "measured": pair.measured.name,
            "rms": pair.rms,
            "rms_before": pair.rms_before,
            "points": len(pair.measured.f),
            "entries": pair.entries,
            "notes": pair.notes,
        }
        for pair in result.pairs
    ]
    params = {name: dataclasses.asdict(param) for name, param in result.params.items()}
    return {**vars(result), "params": params, "pairs": pairs}
