"""`netsim line`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import netsim
from netsim.cli import media_command, options
from netsim.cli.terminal import print_json, print_summary
from netsim.errors import ParameterError
from netsim.plots.canvas import check_plot_path

if TYPE_CHECKING:
    from netsim.analysis.calculator.results import BusResult, LineResult


@click.command("line", add_help_option=False)
@click.option("--at", type=options.FREQUENCY, metavar="FREQ", help="The frequency. Required.")
@click.option(
    "--solve",
    metavar="NAME[,NAME]",
    multiple=True,
    help="Find the value of this parameter that meets a target; of two, for a pair.",
)
@click.option("--z0", metavar="OHMS", help="Target: the real part of z0.")
@click.option("--eps-eff", metavar="NUMBER", help="Target: the effective permittivity.")
@click.option("--cutoff", metavar="FREQ", help="Target: the cutoff frequency.")
@click.option("--z-even", metavar="OHMS", help="Target for a pair: the even-mode impedance.")
@click.option("--z-odd", metavar="OHMS", help="Target for a pair: the odd-mode impedance.")
@click.option("--z-diff", metavar="OHMS", help="Target for a pair: the differential impedance.")
@click.option("--z-common", metavar="OHMS", help="Target for a pair: the common-mode impedance.")
@click.option("--coupling", metavar="LEVEL", help="Target for a pair: the coupling, such as 20dB.")
@click.option("--angle", metavar="DEGREES", help="Give the length of this electrical angle.")
@click.option("--length", metavar="LENGTH", help="Give the electrical angle of this length.")
@click.option("--vary", metavar="NAME=LO:HI", help="Add a curve over a parameter, or over the frequency f.")
@options.plot
@options.as_json
@media_command.medium_arguments
def command(
    kind: str,
    items: tuple[str, ...],
    wants_help: bool,
    vary: str | None,
    plot: str | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Impedance, speed and loss of a line or guide.

    KIND is a kind of medium, or NETLIST:PART for the medium of that part.

    \b
    netsim line coax d_inner=0.9mm d_outer=2.95mm er=2.1 sigma=copper --at 1GHz
    netsim line microstrip er=3.55 h=0.508mm --at 2.4GHz --solve w --z0 50 --angle 90
    netsim line coupled_stripline er=4 b=1mm --at 1GHz --solve w,s --z-even 60 --z-odd 42
    """
    values = media_command.read_values(kind, items, wants_help, ("at", "solve", "angle", "length", "vary"))
    if given["at"] is None:
        raise click.UsageError("Give the frequency, as in --at 2.4GHz.")
    for key in map(str.lower, values):
        if given.get(key) is not None:
            raise click.UsageError(f"{key} is given twice.")
    values |= {key: value for key, value in given.items() if value is not None}

    from netsim.analysis.calculator.line import line
    from netsim.analysis.calculator.results import BusResult

    check_plot_path(plot)
    try:
        result = line(kind, vary=_range(vary) if vary else None, **values)
    except ParameterError as error:
        raise media_command.with_parameters(error, kind) from None
    if plot:
        if isinstance(result, BusResult):
            raise ParameterError(
                "a bus has no one curve to draw", "Leave out --plot, or sweep a coupled_line."
            )
        netsim.plot(result, plot)
    if not as_json:
        print_summary(result)
    elif isinstance(result, BusResult):
        print_json(_fields(result) | {"modes": [vars(mode) for mode in result.modes]})
    else:
        print_json(_as_json(result))


def _range(text: str) -> dict[str, list[str]]:
    name, _, ends = text.partition("=")
    if ends.count(":") != 1:
        raise click.BadParameter(f"'{text}' is not of the form NAME=LO:HI.", param_hint="--vary")
    return {name.strip(): ends.split(":")}


def _fields(result: LineResult | BusResult) -> dict[str, Any]:
    from netsim.analysis.calculator.results import params_of

    fields = {name: value for name, value in vars(result).items() if name != "medium"}
    return {"kind": result.medium.kind, "params": params_of(result.medium), **fields}


def _as_json(result: LineResult) -> dict[str, Any]:
    fields = _fields(result)
    if result.curve:
        fields["curve"] = {key: value for key, value in vars(result.curve).items() if key != "dimension"}
    return fields
