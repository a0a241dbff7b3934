"""netsim optimize"""

from __future__ import annotations

import dataclasses
from typing import Any

import click

import netsim
from netsim.cli import design_options, options
from netsim.cli.terminal import MISSED, print_json, print_summary


@click.command("optimize")
@click.argument("netlist")
@design_options.vary
@click.option("-o", "--output", metavar="FILE", help="Write the netlist again with the tuned values.")
@click.option("--centre", "--center", is_flag=True, help="Go on to the values with the highest yield.")
@click.option("-n", "--trials", type=int, metavar="N", help="That check the centred yield; 1000 by default.")
@design_options.starts
@design_options.seed
@options.set_params
@options.plot
@options.fullwave
@options.as_json
def command(netlist: str, output: str | None, plot: str | None, as_json: bool, **choices: Any) -> None:
    """Tune the .params of a netlist until its .goals hold.

    --vary c1=E24 or c1=E24:1pF:10pF searches standard values. Exits with 1 if a goal is missed. Goals
    look like this:

    \b
      .goal S11 below -20dB from 2.4GHz to 2.5GHz
      .goal phase(S21) between -92 and -88 at 2.45GHz weight=2
    """
    from netsim.design.optimizing.optimize import optimize

    design_options.check_plot(plot, netlist, output)
    result = optimize(netlist, output=output, **choices)
    if as_json:
        stages = vars(result.centring) if result.centring else {}
        centring = {
            stage: {"fraction": estimate.fraction, "interval": estimate.interval, "trials": estimate.trials}
            for stage, estimate in stages.items()
        }
        print_json(
            {
                "ok": result.ok,
                "goals": [dataclasses.asdict(verdict) for verdict in result.goals],
                "goals_before": [dataclasses.asdict(verdict) for verdict in result.goals_before],
                "params": {name: dataclasses.asdict(param) for name, param in result.params.items()},
                "output": result.output,
                "series": result.series,
                "centring": centring or None,
            }
        )
    else:
        print_summary(result)
        if not result.output:
            click.echo("Nothing was written; -o FILE keeps these values.")
    if plot:
        netsim.plot(result, plot)
    if not result.ok:
        raise click.exceptions.Exit(MISSED)
