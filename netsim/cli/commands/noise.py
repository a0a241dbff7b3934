"""`netsim noise`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import netsim
from netsim.cli import design_options, network_options, options, reports
from netsim.cli.terminal import print_json, print_summary
from netsim.files import refuse_overwriting

if TYPE_CHECKING:
    from netsim.analysis.noise.figure import Noise


@click.command("noise", short_help="Noise figure, noise parameters and each part's share.")
@click.argument("file")
@click.option("--input", type=int, metavar="N", help="The port of the source; 1 unless the netlist says.")
@click.option("--output", type=int, metavar="N", help="The port of the load; 2 unless the netlist says.")
@options.freq
@click.option("--at", type=options.FREQUENCY, metavar="F", help="Only this frequency.")
@network_options.block
@options.set_params
@options.dialect
@options.plot
@reports.csv
@options.fullwave
@options.as_json
def command(
    file: str,
    freq: tuple[float, float, float] | None,
    at: float | None,
    plot: str | None,
    csv: str | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """Give the noise figure, the noise parameters and each part's share.

    FILE is a netlist or a data file.
    """
    from netsim import frequencies
    from netsim.analysis.noise.figure import noise

    if freq and at is not None:
        raise click.UsageError("--freq and --at contradict each other; give one.")
    design_options.check_plot(plot, file, csv)
    refuse_overwriting(csv, file)
    given = {name: value for name, value in choices.items() if value is not None}
    result = noise(file, frequencies.segment(*freq) if freq else at, **given)
    if csv:
        _write_table(result, csv)
    if plot:
        netsim.plot(result, plot)
    if as_json:
        fields = {name: value for name, value in vars(result).items() if name not in ("network", "_by_part")}
        print_json(fields | {"contributions": result.contributions})
        return
    print_summary(result)
    if len(result.f) > 1:
        click.echo("--at chooses another frequency; --csv and --json give all.")
    if plot or csv:
        click.echo(f"Wrote {' and '.join(filter(None, (plot, csv)))}")


def _write_table(result: Noise, path: str) -> None:
    from netsim.formats.tables import write_csv

    columns = {
        "f_hz": result.f,
        "NF_db": result.nf_db,
        "Te_k": result.temperature,
        "NFmin_db": result.nfmin_db,
        "Gamma_opt_re": result.gamma_opt.real,
        "Gamma_opt_im": result.gamma_opt.imag,
        "Rn_ohm": result.rn,
        "GT_db": result.gain_db,
        **{f"Te_{name}_k": share for name, share in result.contributions.items()},
    }
    write_csv(path, list(columns), list(columns.values()))
