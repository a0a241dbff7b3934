"""netsim deembed"""

from __future__ import annotations

import re
import textwrap
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import click

from netsim import units
from netsim.cli import network_options, options
from netsim.cli.terminal import print_json

if TYPE_CHECKING:
    from netsim.media.base import Medium


def _by_port(_context: click.Context, _option: click.Parameter, items: tuple[str, ...]) -> Any:
    """One value for all ports, or a mapping from `PORT=VALUE` items."""
    found = [re.fullmatch(r"\s*([0-9]{1,6})\s*=\s*(.+)", item) for item in items]
    by_port = {int(match[1]): match[2] for match in found if match}
    if len(items) == 1 and not by_port:
        return items[0]
    if len(by_port) < len(items):
        raise click.BadParameter("give one value for all ports, or PORT=VALUE once for each port.")
    return by_port or None


def _per_port_option(name: str, value: str, meaning: str) -> network_options.Decorator:
    return click.option(name, multiple=True, metavar=f"[PORT=]{value}", callback=_by_port, help=meaning)


@click.command("deembed")
@click.argument("source")
@click.option("-o", "--output", metavar="OUT", help="Touchstone or CSV; by default NAME_deembedded.sNp.")
@_per_port_option("--delay", "TIME", "Move the plane inwards by this one-way delay.")
@_per_port_option("--length", "LENGTH", "Move the plane inwards along this much of --medium.")
@click.option("--medium", metavar='"KIND key=value..."', help='As in "microstrip er=4.4 h=1.6mm w=3mm".')
@click.option("--matched", is_flag=True, help="Take the length to have the port's own impedance.")
@_per_port_option("--fixture", "FILE", "Remove a two-port whose port 1 faces the instrument.")
@click.option("--left", metavar="FILE", help="Remove the first part of the cascade left, device, right.")
@click.option("--right", metavar="FILE", help="Remove its last part, whose port 1 faces the device.")
@click.option("--thru", metavar="FILE", help="Remove the halves of this 2x-thru, after IEEE 370.")
@network_options.pairs
@_per_port_option("--open", "FILE", "Remove the delay and the loss that the open fixture shows.")
@_per_port_option("--short", "FILE", "The same, from the shorted fixture.")
@click.option(
    "--gate",
    nargs=2,
    type=options.QuantityType(units.TIME),
    metavar="START STOP",
    help="Keep only what arrives between these times.",
)
@click.option("--entries", metavar="S11,S22...", help="Gate only these entries.")
@click.option("--embed", is_flag=True, help="Add all these instead of removing them.")
@options.band
@network_options.reference
@network_options.form
@network_options.block
@options.set_params
@options.dialect
@options.fullwave
@options.as_json
def command(
    source: str,
    output: str | None,
    medium: str | None,
    form: str,
    reference: str | list[str] | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """Move reference planes, remove fixtures, or gate in time.

    SOURCE and the fixtures are data files or netlists. The gate comes first. Then, from the instrument
    inwards, the delay is removed, then the fixture, then the length. Without PORT=, a value holds for every port.
    """
    from netsim.analysis.conversion import save
    from netsim.analysis.fixtures.deembedding import deembed

    guide = _medium(medium) if medium else None
    network = deembed(source, output, medium=guide, form=form, reference=reference, **choices)
    if output is None:
        output = (
            f"{PurePath(source).stem}_{'embedded' if choices['embed'] else 'deembedded'}.s{network.nports}p"
        )
        # The command line guards every file that was read against being overwritten.
        save(network, output, [], form, reference)
    if as_json:
        found = {key: [vars(x) for x in getattr(network, key)] for key in ("thru", "extensions")}
        print_json(network_options.written_facts(network, output) | found)
    else:
        network_options.report_written(network, output, as_json)
        for found in (*network.extensions, *network.thru):
            click.echo(textwrap.indent(str(found), "  "))


def _medium(text: str) -> Medium:
    from netsim.media.base import medium

    kind, *values = re.split(r"\s+(?=\w+\s*=)", text.strip())
    return medium(kind, **options.assignments(values))
