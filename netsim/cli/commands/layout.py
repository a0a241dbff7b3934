"""`netsim layout`"""

from __future__ import annotations

from pathlib import Path

import click

from netsim.cli import options
from netsim.cli.terminal import MISSED, print_json, print_summary


@click.command("layout")
@click.argument("netlist")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="A .png, .svg, .pdf, .dxf or .kicad_mod file; by default NAME_layout.png.",
)
@options.set_params
@options.dialect
@options.as_json
def command(
    netlist: str, output: str | None, params: dict[str, str], dialect: str | None, as_json: bool
) -> None:
    """Draw a netlist's microstrip to scale, or export it.

    Exits with 1 if a loop does not close or copper overlaps.
    """
    from netsim.plots.layout import layout

    if output is None and not as_json:
        output = f"{Path(netlist).stem}_layout.png"
    result = layout(netlist, output, params=params, dialect=dialect)
    if as_json:
        keys = "name", "ok", "faults", "left_out", "size", "bounds", "area", "polygons"
        lists = {"pads": [x._asdict() for x in result.pads], "vias": [x._asdict() for x in result.vias]}
        print_json({**{key: getattr(result, key) for key in keys}, **lists, "output": output})
    else:
        print_summary(result)
        click.echo(f"Wrote {output}")
    if not result.ok:
        raise click.exceptions.Exit(MISSED)
