"""netsim optimize"""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any

import click

import netsim
from netsim.cli import design_options, options
from netsim.cli.terminal import MISSED, print_json, print_table

if TYPE_CHECKING:
    from netsim.design.optimizing import Optimum


@click.command("optimize")
@click.argument("netlist")
@design_options.vary
@click.option("-o", "--output", metavar="FILE", help="Write the netlist again with the tuned values.")
@design_options.starts
@design_options.seed
@options.set_params
@options.plot
@options.fullwave
@options.as_json
def command(netlist: str, output: str | None, plot: str | None, as_json: bool, **choices: Any) -> None:
    """Tune the .params of a netlist until its .goals hold.

    Exits with 1 if some do not. Goals look like this:

    \b
      .goal S11 below -20dB from 2.4GHz to 2.5GHz
      .goal phase(S21) between -92 and -88 at 2.45GHz weight=2
    """
    from netsim.design.optimizing import optimize

    design_options.check_plot(plot, netlist, output)
    result = optimize(netlist, output=output, **choices)
    if as_json:
        print_json(
            {
                "ok": result.ok,
                "goals": [dataclasses.asdict(verdict) for verdict in result.goals],
                "goals_before": [dataclasses.asdict(verdict) for verdict in result.goals_before],
                "params": {name: dataclasses.asdict(param) for name, param in result.params.items()},
                "output": result.output,
            }
        )
    else:
        _summarise(result)
    if plot:
        netsim.plot(result, plot)
    if not result.ok:
        raise click.exceptions.Exit(MISSED)


def _summarise(result: Optimum) -> None:
    from netsim.design.goals.specification import worst_of
    from netsim.design.search.variables import format_in, start_and_bounds

    worst = worst_of
    goals = [
        [after.goal, "holds" if after.ok else "MISSED", worst(after), worst(before)]
        for after, before in zip(result.goals, result.goals_before, strict=True)
    ]
    print_table(goals, ["goal", "", "worst", "worst before"])
    click.echo()
    params = [
        [
            name,
            format_in(p.unit, p.value),
            *start_and_bounds(p),
            "on a bound" if p.on_bound else "",
        ]
        for name, p in result.params.items()
    ]
    print_table(params, ["parameter", "value", "start", "bounds", ""])
    click.echo(
        f"Wrote {result.output}" if result.output else "Nothing was written; -o FILE keeps these values."
    )
