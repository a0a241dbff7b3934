"""netsim yield"""

from __future__ import annotations

import dataclasses
from contextlib import nullcontext
from typing import Any

import click

import netsim
from netsim.cli import design_options, options
from netsim.cli.terminal import MISSED, print_json, print_summary


@click.command("yield")
@click.argument("netlist")
@click.option("-n", "--trials", type=int, default=1000, metavar="N", help="How many circuits to draw; 1000.")
@design_options.seed
@click.option("--confidence", type=options.NUMBER, default=0.95, metavar="P", help="Of the interval; 95%.")
@click.option("--require", type=options.NUMBER, metavar="YIELD", help="Exit with 1 below this, such as 90%.")
@click.option("--workers", type=int, metavar="N", help="How many processes to use; one a core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster that has this scheduler.")
@options.set_params
@options.plot
@options.fullwave
@options.as_json
def command(
    netlist: str,
    require: float | None,
    scheduler: str | None,
    plot: str | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """Estimate how many built circuits will meet the .goals.

    It draws the netlist's tolerances at random. They look like this:

    \b
      .tolerance c1 c2 uniform 5%
      .tolerance er normal sigma=0.05
    """
    from netsim.design.tolerance.monte_carlo import estimate_yield
    from netsim.design.tolerance.workers import dask_client

    if require is not None and not 0 <= require <= 1:
        raise click.BadParameter("write it like 0.9 or 90%.", param_hint="--require")
    if scheduler and choices["workers"] is not None:
        raise click.UsageError("Give either --workers or --scheduler.")
    design_options.check_plot(plot, netlist)
    with dask_client(scheduler) if scheduler else nullcontext() as client:
        result = estimate_yield(netlist, executor=client, **choices)
    ok = require is None or result.fraction >= require
    if as_json:
        fields = {
            key: value for key, value in vars(result).items() if key not in ("samples", "passes", "traces")
        }
        fields["goals"] = [dataclasses.asdict(verdict) for verdict in result.goals]
        fields["params"] = {name: dataclasses.asdict(param) for name, param in result.params.items()}
        print_json({**fields, "ok": ok})
    else:
        print_summary(result)
        if require is not None:
            click.echo(f"The yield {'reaches' if ok else 'is below'} the required {100 * require:g}%.")
    if plot:
        netsim.plot(result, plot)
    if not ok:
        raise click.exceptions.Exit(MISSED)
