"""`netsim check`"""

from __future__ import annotations

import dataclasses

import click

from netsim.cli import network_options, options
from netsim.cli.terminal import MISSED, print_json, print_summary
from netsim.errors import did_you_mean

_PROPERTIES = "reciprocal", "lossless", "passive", "causal"


def _required(_context: click.Context, _option: click.Parameter, given: tuple[str, ...]) -> list[str]:
    names = ",".join(given).lower().replace(",", " ").split()
    for name in names:
        if name not in _PROPERTIES:
            raise click.BadParameter(f"'{name}' is not a check. {did_you_mean(name, _PROPERTIES)}")
    return names


@click.command("check")
@click.argument("file")
@click.option(
    "--require",
    multiple=True,
    callback=_required,
    metavar="reciprocal,lossless,passive,causal",
    help="Exit with 1 unless these hold.",
)
@click.option("--tol", type=options.NUMBER, help="The deviation allowed; by default, what suits the data.")
@network_options.block
@options.set_params
@options.dialect
@options.fullwave
@options.as_json
def command(
    file: str,
    require: list[str],
    tol: float | None,
    params: dict[str, str],
    dialect: str | None,
    fullwave: bool,
    as_json: bool,
) -> None:
    """Check reciprocity, losslessness, passivity and causality.

    FILE is a netlist or a data file.
    """
    from netsim.analysis.checks import check

    checks = check(file, tol, params=params, dialect=dialect, fullwave=fullwave)
    if as_json:
        print_json(dataclasses.asdict(checks))
    else:
        print_summary(checks)
    if missed := [name for name in require if not getattr(checks, name).ok]:
        words = ("known to be " * (getattr(checks, name).ok is None) + name for name in missed)
        click.echo(f"{file} is not {' and not '.join(words)}", err=True)
        raise click.exceptions.Exit(MISSED)
