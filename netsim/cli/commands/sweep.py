"""`netsim sweep`"""

from __future__ import annotations

import dataclasses
import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

import netsim
from netsim.cli import network_options, options, reports
from netsim.cli.terminal import print_json, print_table
from netsim.errors import NetsimError
from netsim.files import guarding_inputs, read_text, refuse_overwriting
from netsim.formatting import hertz
from netsim.plots.canvas import check_plot_path

if TYPE_CHECKING:
    from skrf import Network

    from netsim.analysis.checks import Checks
    from netsim.circuit import Circuit
    from netsim.formats.touchstone.writer import Written

_SUMMARISED_ENTRIES = 4


@click.command("sweep")
@click.argument("netlist")
@click.option(
    "-o", "--output", metavar="FILE", help="The Touchstone file; by default NAME.sNp in this folder."
)
@options.freq
@options.set_params
@click.option(
    "--step",
    "steps",
    multiple=True,
    metavar="NAME=A,B,C|START:STOP:COUNT",
    callback=lambda _context, _option, items: options.assignments(items),
    help="Sweep once for each value of a .param, into a file each. May be repeated.",
)
@click.option("--noise", is_flag=True, help="Write a two-port's noise parameters into the file too.")
@network_options.form
@network_options.reference
@options.plot
@reports.csv
@reports.show
@reports.entries
@network_options.pairs
@options.dialect
@options.fullwave
@options.as_json
def command(
    netlist: str,
    output: str | None,
    freq: tuple[float, float, float] | None,
    params: dict[str, str],
    steps: dict[str, str],
    noise: bool,
    form: str,
    reference: str | list[str] | None,
    plot: str | None,
    csv: str | None,
    show: str | None,
    entries: str | None,
    pairs: str | None,
    dialect: str | None,
    fullwave: bool,
    as_json: bool,
) -> None:
    """Simulate a netlist and write Touchstone."""
    from netsim import frequencies
    from netsim.analysis.checks import SIMULATED, verdicts
    from netsim.analysis.fullwave.choice import with_fullwave
    from netsim.analysis.inputs import as_circuit, files_read_by
    from netsim.analysis.steps import stepped_sweeps
    from netsim.analysis.sweeping import sweep
    from netsim.formats.touchstone.writer import check_extension, write_touchstone

    check_plot_path(plot)
    if (show or entries or pairs) and not (plot or csv):
        raise click.UsageError(
            "--show, --entries and --pairs choose what goes into --plot or --csv; add one of those."
        )
    if plot or csv:
        from netsim.analysis.quantities import Swept, columns_of, panels_named

        panels_named(show or "db")
    f = frequencies.segment(*freq) if freq else None
    circuit = with_fullwave(as_circuit(netlist, params, dialect, needs_sweep=f is None), fullwave)
    target = output or f"{circuit.name}.s{len(circuit.ports)}p"
    check_extension(target, len(circuit.ports))
    if steps:
        family = {
            label: (network, one) for label, one, network in stepped_sweeps(circuit, steps, f, noise=noise)
        }
    else:
        family = {"": (sweep(circuit, f, noise=noise), circuit)}
    if plot or csv:
        shown = {label: Swept.of(Swept(*swept), entries, pairs) for label, swept in family.items()}
    paths = [_numbered(path, label) for label in family for path in (target, csv) if path]
    if len({str(path).casefold() for path in [*paths, plot]}) <= len(paths):
        raise NetsimError("two results would get the same file name", "Give each output a name of its own.")
    inputs = files_read_by(circuit)
    for path in [*paths, plot]:
        refuse_overwriting(path, *inputs)
    for label in () if output else family:
        _refuse_replacing_foreign_data(_numbered(target, label))

    # Every file is written before anything is printed, so that a closed pipe loses none.
    results = {}
    for label, (network, *_) in family.items():
        written = write_touchstone(network, _numbered(target, label), form=form, reference=reference)
        if csv:
            columns_of(shown[label], show or None, entries, _numbered(csv, label))
        results[label] = _Summary(
            network, written, _noise_notes(circuit, network), verdicts(network, SIMULATED)
        )
    if plot:
        netsim.plot(
            {label or circuit.name: one for label, one in shown.items()}, plot, show=show, entries=entries
        )
    if as_json:
        stepped = [{"step": label, **result.as_json()} for label, result in results.items()]
        print_json({"steps": stepped} if steps else results[""].as_json())
        return
    for result in results.values():
        result.summarise(brief=bool(steps))
    if plot:
        click.echo(f"Drew {plot}")


def _noise_notes(circuit: Circuit, network: Network) -> list[str]:
    from netsim.elements.building import sample_of
    from netsim.elements.repeated import with_inner_parts
    from netsim.network.interpolation import span

    if network.noisy:
        return [f"with noise parameters for {span(network.noise_freq.f)}"]
    names = [part.name for part in with_inner_parts(circuit) if sample_of(part.element)._states_noise()]
    if not names:
        return []
    remedy = "--noise writes the circuit's" if network.nports == 2 else "`netsim noise` uses it"
    return [
        f"the noise data of {', '.join(names[:3])}{' and others' * (len(names) > 3)} is not in the file; {remedy}"
    ]


def _numbered(name: str, label: str) -> Path:
    path = Path(name)
    return (
        path.with_stem(path.stem + "_" + re.sub(r"[^\w.+-]+", "_", label.replace("Ω", "ohm")))
        if label
        else path
    )


def _refuse_replacing_foreign_data(path: Path) -> None:
    """A board's measurement often has the name of its netlist, and cannot be made again."""
    from netsim.formats.touchstone.writer import SIGNATURE

    with guarding_inputs():  # A scope of its own, so that this look does not make the file an input.
        text = read_text(path) if path.is_file() else SIGNATURE
    if not text.startswith(SIGNATURE) and re.search(
        r"^\s*(#|[-+.0-9eE]+[\s,;]+[-+.0-9])", text, re.MULTILINE
    ):
        raise NetsimError(
            f"'{path}' holds data that netsim did not write, and would be overwritten",
            "Choose another name with -o, or give this one with -o to replace it.",
        )


class _Summary(NamedTuple):
    network: Network
    written: Written
    noise_notes: list[str]
    checks: Checks

    def as_json(self) -> dict[str, Any]:
        facts = network_options.written_facts(self.network, self.written.path)
        notes = [*self.written.notes, *self.noise_notes]
        if hasattr(self.network, "fullwave"):
            facts["fullwave"] = vars(self.network.fullwave)
        return {**facts, "notes": notes, "checks": dataclasses.asdict(self.checks)}

    def summarise(self, brief: bool) -> None:
        network_options.report_written(self.network, self.written.path, as_json=False)
        for note in (*self.written.notes, *self.noise_notes):
            click.echo(f"  {note}")
        if hasattr(self.network, "fullwave"):
            click.echo("\n".join(f"  {note}" for note in self.network.fullwave.notes()))
        if not brief:
            if any(note.startswith("renormalised") for note in self.written.notes):
                click.echo("  the levels below, plots and tables are against the netlist's own references")
            print_table(
                [["", *self._levels(row)] for row in range(min(self.network.nports, _SUMMARISED_ENTRIES))]
            )
            print_table([["", *row] for row in self.checks._rows()])

    def _levels(self, row: int) -> list[str]:
        from netsim.network.entries import entry_name

        sizes = abs(self.network.s[:, row, 0])
        cells = [entry_name(row, 0, self.network.nports)]
        for word, point in (("lowest", sizes.argmin()), ("highest", sizes.argmax())):
            level = round(20 * math.log10(sizes[point]), 2) + 0.0 if sizes[point] else -math.inf
            cells.append(f"{word} {level:.2f} dB at {hertz(self.network.f[point])}")
        return cells
