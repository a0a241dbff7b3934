"""netsim compare"""

from __future__ import annotations

import dataclasses
from typing import Any

import click

import netsim
from netsim.cli import network_options, options
from netsim.cli.terminal import MISSED, print_json, print_summary
from netsim.plots.canvas import check_plot_path


@click.command("compare")
@click.argument("a")
@click.argument("b")
@options.band
@click.option("--tol", type=options.NUMBER, metavar="RMS", help="Exit with 1 if the rms is larger.")
@network_options.entries
@network_options.ports("Choose and order the ports of B, or of A if that has more.")
@network_options.magnitude
@network_options.matched
@network_options.pairs
@network_options.block
@options.set_params
@options.dialect
@options.plot
@options.fullwave
@options.as_json
def command(a: str, b: str, tol: float | None, plot: str | None, as_json: bool, **choices: Any) -> None:
    """Say how far two networks are apart, and why.

    A and B are netlists or data files. A netlist is simulated at the other's frequencies.
    """
    from netsim.analysis.compare.comparison import compare
    from netsim.files import refuse_overwriting

    if tol is not None and tol < 0:
        raise click.BadParameter("it cannot be negative.", param_hint="--tol")
    check_plot_path(plot)
    refuse_overwriting(plot, a, b)
    result = compare(a, b, **choices)
    if plot:
        netsim.plot(result, plot)
    ok = tol is None or result.rms <= tol
    if as_json:
        fields = {name: value for name, value in vars(result).items() if name not in ("a", "b")}
        fields["entries"] = {name: dataclasses.asdict(entry) for name, entry in result.entries.items()}
        fields["causes"] = [dataclasses.asdict(cause) for cause in result.causes]
        print_json({**fields, "ok": ok})
    else:
        print_summary(result)
        if tol is not None:
            click.echo(f"The rms is {'within' if ok else 'above'} the tolerance of {tol:g}.")
    if not ok:
        raise click.exceptions.Exit(MISSED)
