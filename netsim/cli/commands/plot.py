"""`netsim plot`"""

from __future__ import annotations

from pathlib import Path

import click

import netsim
from netsim.cli import network_options, options, reports
from netsim.cli.terminal import print_json, print_summary
from netsim.files import refuse_overwriting
from netsim.plots.canvas import check_plot_path


@click.command("plot")
@click.argument("files", nargs=-1, required=True)
@click.option("-o", "--plot", metavar="FILE", help="The .png, .svg or .pdf file; by default NAME.png.")
@reports.csv
@reports.show
@reports.entries
@click.option(
    "--markers",
    "--at",
    metavar="F,F...",
    help="Mark these frequencies with their values, and tabulate only those.",
)
@options.band
@click.option("--ylim", nargs=2, metavar="LO HI", help="The range of the first quantity's axis.")
@click.option("--aperture", metavar="SPAN", help="Average the group delay over this span, as in 20MHz or 2%.")
@network_options.pairs
@network_options.block
@options.set_params
@options.dialect
@options.fullwave
@options.as_json
def command(
    files: tuple[str, ...],
    plot: str | None,
    csv: str | None,
    show: str | None,
    entries: str | None,
    markers: str | None,
    band: tuple[float, float] | None,
    ylim: tuple[str, str] | None,
    aperture: str | None,
    pairs: str | None,
    params: dict[str, str],
    dialect: str | None,
    fullwave: bool,
    as_json: bool,
) -> None:
    """Plot or tabulate dB, phase, VSWR, stability, noise and more.

    FILES are netlists or data files; several are overlaid.
    """
    from netsim.analysis.quantities import Swept, columns_of
    from netsim.frequencies import as_frequencies

    if len(files) > 1 and (csv or as_json):
        raise click.UsageError("--csv and --json take one file at a time.")
    if not (plot or csv or as_json):
        plot = f"{Path(files[0]).stem}.png"
    check_plot_path(plot)
    for output in (plot, csv):
        refuse_overwriting(output, *files)
    short = len({Path(file).name for file in files}) == len(set(files))
    at = as_frequencies(markers.split(",")) if markers else None
    networks = {
        Path(file).name if short else file: Swept.of(
            file, entries, pairs, params, dialect, fullwave, band=band, at=at, aperture=aperture
        )
        for file in files
    }
    if csv or as_json:
        columns = columns_of(next(iter(networks.values())), show or None, entries, csv, at)
    if plot:
        netsim.plot(networks, plot, show=show, entries=entries, markers=at, ylim=ylim)
    if as_json:
        print_json(columns)
        return
    for label, swept in networks.items() if at is not None else ():
        columns = columns_of(swept, show or None, entries, None, at)
        columns.most_shown = len(columns["f_hz"])
        if len(files) > 1:
            columns.name = label
        print_summary(columns)
    click.echo(f"Wrote {' and '.join(filter(None, (plot, csv)))}")
