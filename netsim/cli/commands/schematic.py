"""`netsim schematic`"""

from __future__ import annotations

from pathlib import Path

import click

from netsim.cli import options
from netsim.cli.terminal import print_json

_MOST_LISTED = 8


@click.command("schematic")
@click.argument("netlist")
@click.option(
    "-o", "--output", metavar="FILE", help="A .png, .svg or .pdf file; by default NAME_schematic.png."
)
@click.option(
    "--open",
    "opened",
    metavar="NAME",
    multiple=True,
    help="Draw the parts of this subcircuit instance, or of all. May be repeated.",
)
@options.set_params
@options.dialect
@options.as_json
def command(
    netlist: str,
    output: str | None,
    opened: tuple[str, ...],
    params: dict[str, str],
    dialect: str | None,
    as_json: bool,
) -> None:
    """Draw a netlist's circuit diagram."""
    from netsim.plots.schematic.drawing import schematic

    if output is None and not as_json:
        output = f"{Path(netlist).stem}_schematic.png"
    result = schematic(netlist, output, open=",".join(opened) or False, params=params, dialect=dialect)
    if as_json:
        keys = "name", "symbols", "blocks", "net_labels"
        print_json({**{key: getattr(result, key) for key in keys}, "output": output})
        return
    click.echo(f"Wrote {output}: {len(result.symbols)} symbols")
    if result.blocks:
        names = ", ".join(result.blocks[:_MOST_LISTED]) + ", ..." * (len(result.blocks) > _MOST_LISTED)
        click.echo(f"Drawn as blocks: {names}. --open NAME or --open all shows their parts.")
