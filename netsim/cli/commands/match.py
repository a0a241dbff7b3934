"""netsim match"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

import netsim
from netsim.cli import network_options, options
from netsim.cli.terminal import print_json, print_table
from netsim.formatting import format_ohms, format_polar, hertz
from netsim.plots.canvas import check_plot_path

if TYPE_CHECKING:
    from netsim.design.matching.results import Matching, MatchSolution, TwoPortMatching


class _TakesNegativeLoads(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """A blank keeps `-j50` from being taken for an option."""
        return super().parse_args(ctx, [f" {x}" if re.match(r"-j?[0-9.]", x) else x for x in args])


@click.command("match", cls=_TakesNegativeLoads)
@click.argument("load")
@click.option("--at", required=True, type=options.FREQUENCY, metavar="F", help="The design frequency.")
@click.option(
    "--source", metavar="OHMS", help="Its impedance, maybe complex; by default z0 or the load's port."
)
@click.option("--z0", metavar="OHMS", help="The impedance of lines and stubs; by default the source's.")
@click.option("--medium", metavar='"KIND KEY=VALUE..."', help="Give the lines real widths and lengths.")
@click.option("--solve", metavar="KEY", help="The medium's dimension that sets z0, if not the usual one.")
@click.option("--return-loss", default="20", metavar="DB", help="What counts as in band; 20 by default.")
@click.option("--sections", type=int, default=3, metavar="N", help="Of stepped transformers; 3 by default.")
@click.option("--ripple", metavar="GAMMA", help="The largest |Γ| in a Chebyshev transformer's band.")
@click.option("--spacing", default="1/8", metavar="WAVELENGTHS", help="Between two stubs; 1/8 by default.")
@click.option("--choose", metavar="N|KIND", help="The solution to write and draw; by default the widest.")
@click.option("-o", "--output", metavar="FILE", help="Write the chosen solution as a netlist.")
@click.option("--port", type=int, default=1, metavar="N", help="The load's port to match; 1 by default.")
@click.option("--both", is_flag=True, help="Match both sides of a two-port; by default for the most gain.")
@click.option("--least-noise", is_flag=True, help="Match both sides for the least noise figure.")
@click.option("--gain", metavar="DB", help="Match both sides for this gain, inside the stable region.")
@network_options.block
@options.set_params
@options.dialect
@options.plot
@options.no_fullwave("it designs by formulas. Match the file from `netsim sweep --fullwave`.")
@options.as_json
def command(load: str, plot: str | None, as_json: bool, **choices: Any) -> None:
    """List the ways to match a load, and write one as a netlist.

    LOAD is an impedance such as 25-10j, an expression of f in braces, a netlist or a Touchstone file. With
    --both, --least-noise or --gain it is a two-port, and both its sides are matched.
    """
    from netsim.design.matching.match import match
    from netsim.design.matching.results import Matching
    from netsim.files import refuse_overwriting

    check_plot_path(plot)
    refuse_overwriting(plot, load)
    result: Matching | TwoPortMatching = match(load, **choices)
    if plot:
        netsim.plot(result, plot)
    if as_json:
        fields = _without(result, "f", "unmatched")
        fields["solutions"] = [
            _without(solution, "circuit", "path", "response") for solution in result.solutions
        ]
        for solution in fields["solutions"]:
            for key in solution.keys() & {"pieces", "input", "output"}:
                solution[key] = list(map(vars, solution[key]))
        print_json(fields | {"chosen": result.chosen.number})
        return
    if isinstance(result, Matching):
        _summarise(result)
    else:
        _summarise_both(result)
    written = " and ".join(map(str, result.written))
    click.echo(f"Wrote {written}" if written else "-o FILE writes it as a netlist; --choose picks another.")


def _without(result: object, *names: str) -> dict[str, Any]:
    return {name: value for name, value in vars(result).items() if name not in names}


def _level(size: float) -> str:
    return f"{20 * math.log10(size):.1f} dB" if size > 1e-6 else "0"


def _band(solution: MatchSolution) -> str:
    return f"{'≥ ' * solution.band_is_open}{100 * solution.bandwidth:.3g}%" if solution.band_hz else "none"


def _summarise(result: Matching) -> None:
    from netsim.design.matching.words import describe

    chosen, at = result.chosen, hertz(result.at_hz)
    click.echo(f"{format_ohms(result.load, 6)} to a source of {format_ohms(result.source, 6)} at {at}")
    click.echo(
        f"Lines are {format_ohms(result.z0)}; the band is for {result.return_loss_db:g} dB return loss.\n"
    )
    columns: dict[str, Callable[[MatchSolution], str]] = {
        "": lambda s: f"{'*' if s is chosen else ' '}{s.number:>2}",
        "kind": lambda s: s.kind,
        "band": _band,
        "loss": lambda s: f"{s.loss_db:.2f} dB",
        "|S11|": lambda s: _level(s.s11),
        "from the load to the source": lambda s: ", ".join(describe(p, 6, result.z0) for p in s.pieces),
    }
    if all(solution.loss_db < 1e-6 for solution in result.solutions):
        del columns["loss"]
    if all(solution.s11 <= 1e-6 for solution in result.solutions):
        del columns["|S11|"]
    print_table([[cell(s) for cell in columns.values()] for s in result.solutions], list(columns))
    click.echo()
    for note in result.notes:
        click.echo(note)
    for solution in result.solutions:
        if doubts := [doubt for doubt in solution.doubts if doubt not in chosen.doubts]:
            click.echo(f"Solution {solution.number} is doubtful: {doubts[0]}.")
    edges = " to ".join(hertz(f) for f in chosen.band_hz or ())
    click.echo(f"* Chosen: {chosen.number}{f', in band from {edges}' * bool(edges)}.")


def _summarise_both(result: TwoPortMatching) -> None:
    from netsim.design.matching.words import describe

    limit = "available" if result.mu > 1 else "stable"
    click.echo(
        f"{result.name} at {hertz(result.at_hz)}: K {result.k:.3g}, μ {result.mu:.3g}, "
        f"maximum {limit} gain {result.max_gain_db:.2f} dB"
    )
    ends = ("source", result.source, result.gamma_source), ("load", result.load, result.gamma_load)
    print_table(
        [[f"It is to see a {end} of", format_ohms(z), f"Γ {format_polar(gamma)}"] for end, z, gamma in ends]
    )
    click.echo()
    rows = [
        [
            f"{'*' if s is result.chosen else ' '}{s.number:>2}",
            s.kind,
            f"{100 * (s.band_hz[1] - s.band_hz[0]) / result.at_hz:.3g}%",
            f"{s.peak_reflection:.3f}",
            *(", ".join(describe(piece, 4) for piece in pieces) or "none" for pieces in (s.input, s.output)),
        ]
        for s in result.solutions
    ]
    print_table(rows, ["", "kind", "1 dB band", "peak |Sii|", "input, from the two-port outwards", "output"])
    click.echo()
    for note in result.notes:
        click.echo(note)
    chosen = result.chosen
    figures = [f"gain {chosen.gain_db:.2f} dB"]
    if chosen.nf_db is not None:
        figures.append(f"noise figure {chosen.nf_db:.3f} dB")
    figures += [f"|S11| {_level(chosen.s11)}", f"|S22| {_level(chosen.s22)}"]
    click.echo(f"* Chosen: {chosen.number}, with {', '.join(figures)}.")
