"""What engineers read off a network, by name: as curves for plots, and as a table."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from netsim.analysis.alignment import Band
from netsim.analysis.fullwave.choice import with_fullwave
from netsim.analysis.inputs import Source, open_source
from netsim.analysis.measures import MEASURES, SPELLINGS, Measure, Subject, SweptData
from netsim.analysis.noise.circuits import noise_ports, sweep_noise
from netsim.analysis.noise.data import circuit_of_data
from netsim.analysis.powers import part_named, sweep_power
from netsim.analysis.window import aperture_in_hz, windowed
from netsim.circuit import Circuit
from netsim.constants import BoolArray, FloatArray
from netsim.errors import ParameterError, did_you_mean
from netsim.files import PathLike
from netsim.formats.tables import write_csv
from netsim.formatting import hertz
from netsim.frequencies import as_frequencies
from netsim.network.entries import as_named, labels_of, named_entries
from netsim.network.interpolation import nearest
from netsim.network.mixed_mode import GivenPairs, is_mixed
from netsim.network.references import Reference, lacks_phase, refuse_magnitudes
from netsim.solver.sweep import sweep
from netsim.summary import Summarised, Summary, Table

if TYPE_CHECKING:
    from skrf import Network

Curves = dict[str, FloatArray]
Names = str | Iterable[str]
_MOST_MARKERS_SHOWN = 20


class Panel(NamedTuple):
    """Measures that are drawn together."""

    title: str
    measures: tuple[str, ...]
    parts: tuple[str, ...] = ()

    @property
    def unit(self) -> str:
        return MEASURES[self.measures[0]].dimension.symbol


PANELS = {
    **{
        name: Panel(re.sub(r" (of|in) \{\}", "", measure.title), (name,))
        for name, measure in MEASURES.items()
    },
    "db": Panel("Magnitude", ("db",)),
    "magnitude": Panel("Magnitude", ("magnitude",)),
    "impedance": Panel("Input impedance", ("resistance", "reactance")),
    "bloch_impedance": Panel("Bloch impedance", ("bloch_resistance", "bloch_reactance")),
    "stability": Panel("Stability factor", ("k", "mu", "mu_prime")),
    "gain": Panel("Gain", ("transducer_gain", "available_gain", "operating_gain")),
    "noise": Panel("Noise figure", ("noise_figure", "min_noise_figure")),
    "smith": Panel("Smith chart", ("real", "imag")),
}


def panels_named(show: Names) -> dict[str, Panel]:
    """From text such as `db,noise,power(R1,R2)`."""
    text, panels = show if isinstance(show, str) else ",".join(show), dict[str, Panel]()
    text = re.sub(r"\bbloch\b(?!-)", "bloch_phase,bloch_attenuation,bloch_impedance", text)
    for word, inside in re.findall(r"([^\s,(]+)(?:\(([^)]*)\))?", text) or [("", "")]:
        name = word.lower().replace("-", "_")
        name = SPELLINGS.get(name, name)
        if name not in PANELS:
            raise ParameterError(f"unknown quantity '{name}'", did_you_mean(name, [*PANELS, *SPELLINGS], 60))
        panel, parts = panels.get(name, PANELS[name]), inside.replace(",", " ").split()
        if MEASURES[panel.measures[0]].of != "part" and parts:
            raise ParameterError(f"{name} takes nothing in brackets here", "Choose entries with --entries.")
        if MEASURES[panel.measures[0]].of == "part" and not parts:
            raise ParameterError(f"{name} needs the name of a part", f"Write {name}(R1).")
        panels[name] = panel._replace(parts=(*panel.parts, *parts))
    return panels


class Swept(NamedTuple):
    """A network, and the circuit that it comes from if that is known."""

    network: Network
    circuit: Circuit | None = None
    aperture: float = 0.0
    """In Hz, for the group delay."""

    @classmethod
    def of(
        cls,
        source: Source | Swept,
        entries: Names | None,
        pairs: GivenPairs | None,
        params: Mapping[str, Any] | None = None,
        dialect: str | None = None,
        fullwave: bool = False,
        *,
        band: Band | None = None,
        at: FloatArray | None = None,
        aperture: float | str | None = None,
    ) -> Swept:
        """With the network in the form that has these entries, within `band`, and with points `at` too."""
        if not isinstance(source, Swept):
            needs_sweep = band is None and at is None
            opened = with_fullwave(
                open_source(source, params, dialect, needs_sweep, needs_phase=False), fullwave
            )
            network = windowed(opened, band, at)
            source = cls(
                network, opened if isinstance(opened, Circuit) else None, aperture_in_hz(aperture, network.f)
            )
        return source._replace(network=as_named(source.network, entries, pairs))

    @property
    def usual(self) -> str:
        return "db" if lacks_phase(self.network) else "db,phase"


class Columns(Summarised, Curves):
    """A dict of arrays over frequency, which shows itself with a row for each."""

    name = ""
    most_shown = 6
    """Of more frequencies, it shows the first and the last few."""

    def _summary(self) -> Summary:
        def row(values: FloatArray, cell: Callable[[float], str]) -> list[str]:
            if len(values) <= self.most_shown:
                return list(map(cell, values))
            half = self.most_shown // 2
            return [*map(cell, values[:half]), "…", *map(cell, values[-half:])]

        columns = dict(self)
        header = [self.name, *row(columns.pop("f_hz"), hertz)] if "f_hz" in columns else []
        yield Table([[name, *row(x, partial(_cell, name))] for name, x in columns.items()], header)


def _cell(column: str, value: float) -> str:
    if np.isnan(value):
        return "none"
    # In these, so small a value is round-off.
    if column.endswith(("_db", "_phase", "_deg", "_ohm")) and abs(value) < 1e-9:
        return "0"
    return f"{value:.5g}"


def plain_data(network: Network) -> SweptData:
    return SweptData(network.f, network.s, Reference.of(network), labels_of(network))


def sweep_for(measure: Measure, of: Subject, circuit: Circuit, f: FloatArray) -> SweptData:
    """A sweep that has what the measure needs."""
    if measure.of == "noise":
        found = sweep_noise(circuit, f, (of.column, of.row))
        return plain_data(found.network)._replace(noise=found.chain)
    if measure.of == "part":
        network, power = sweep_power(circuit, f, of)
        return plain_data(network)._replace(power=power)
    return plain_data(sweep(circuit, f))


def _subjects(measure: Measure, network: Network, chosen: BoolArray) -> list[Subject]:
    entries = [Subject(row, column) for column, row in np.argwhere(chosen.T).tolist()]
    if measure.of == "entry":
        return entries
    if measure.of == "reflection":
        if not chosen.diagonal().any():
            raise ParameterError(
                "this quantity is one of reflections, but none is chosen", "Add one, such as S11."
            )
        return [of for of in entries if of.row == of.column]
    if network.nports == 2 and not is_mixed(network):
        return [Subject(1, 0)]
    labels = labels_of(network)
    ways = [of for of in entries if labels[of.row][1] != labels[of.column][1]]
    if len(ways) != 1:
        raise ParameterError(
            f"stability and gain are for two-ports, but this is a {network.nports}-port",
            "Name one way through it, as in --entries S21; the other ports are then terminated.",
        )
    return ways


def _inner_subjects(measure: Measure, panel: Panel, swept: Swept) -> tuple[Circuit, list[Subject]]:
    """For the measures that S alone does not give."""
    network, circuit, _ = swept
    if is_mixed(network):
        raise ParameterError(
            "noise and power are not given in mixed mode", "Put each differential port between its two nodes."
        )
    if measure.of == "noise":
        circuit = circuit or circuit_of_data(network)
        source, load = noise_ports(circuit)
        return circuit, [Subject(load, source)]
    if circuit is None:
        raise ParameterError("data has no parts to take power", "Give the netlist or the Circuit.")
    return circuit, [part_named(text, circuit) for text in panel.parts]


def curves_of(swept: Swept, panel: Panel, chosen: BoolArray) -> Curves:
    """By name, for the chosen entries."""
    measures, network = [MEASURES[name] for name in panel.measures], swept.network
    if measures[0].needs_phase:
        refuse_magnitudes(network)
    if measures[0].of in ("noise", "part"):
        circuit, subjects = _inner_subjects(measures[0], panel, swept)
        data = {of: sweep_for(measures[0], of, circuit, network.f) for of in subjects}
    else:
        plain = plain_data(network)._replace(aperture=swept.aperture)
        data = dict.fromkeys(_subjects(measures[0], network, chosen), plain)
    with np.errstate(all="ignore"):
        return {m.curve_name(of, x.labels): m.values(x, of) for of, x in data.items() for m in measures}


def traces(
    source: Source,
    show: Names = "db,phase",
    *,
    entries: Names | None = None,
    pairs: GivenPairs | None = None,
    csv: PathLike | None = None,
    params: Mapping[str, Any] | None = None,
    dialect: str | None = None,
    fullwave: bool = False,
    at: ArrayLike | None = None,
    band: Band | None = None,
    aperture: float | str | None = None,
) -> dict[str, FloatArray]:
    """Tabulates quantities of a network over frequency.

    Args:
        source: The path of a netlist or a Touchstone file, a `Circuit` or an `skrf.Network`.
        show: A list, or text with commas, of: db, magnitude, phase (degrees), group_delay (seconds), ripple,
            vswr, return_loss, impedance (ohms), smith, stability, gain, max_gain, noise, noise_temperature
            (kelvin), power(PART) and bloch, or of single curves of those, such as mu or nf.
            Levels are in dB.
        entries: The entries to give, such as "S11,S21" or "Sdd21". By default all.
        pairs: The + and the - port of each differential pair, from 1, such as `[(1, 3), (2, 4)]`.
        csv: A file to write the columns to.
        params: Other values for the netlist's `.param`s, by name: SI numbers (degrees for an angle) or text.
        dialect: "native", "spice" or "qucs", for a netlist whose language is not recognised by itself.
        fullwave: Whether to solve each piece of microstrip as a whole, by the full-wave solver.
        at: Frequencies in Hz or as text, to give only the rows at exactly those. Data is interpolated.
        band: The lowest and the highest frequency, in Hz or as text. A circuit is swept anew between them.
        aperture: The span over which the group delay is averaged: in Hz, or text such as "20MHz" or "2%".

    Returns:
        Columns by name, such as `f_hz`, `S21_db` and `S21_group_delay`. A value that does not exist at a
        point, such as the group delay at a null, is not finite.

    Example:
        >>> columns = netsim.traces("netlists/quarter_wave.net", "vswr")
        >>> print(columns["S11_vswr"][[0, 100]].round(6))  # 100 ohm at DC, and matched at 1 GHz
        [2. 1.]
    """
    panels_named(show)
    rows = None if at is None else as_frequencies(at)
    swept = Swept.of(source, entries, pairs, params, dialect, fullwave, band=band, at=rows, aperture=aperture)
    return columns_of(swept, show, entries, csv, rows)


def columns_of(
    swept: Swept,
    show: Names | None,
    entries: Names | None,
    csv: PathLike | None,
    at: FloatArray | None = None,
) -> Columns:
    network = swept.network
    chosen = np.ones((network.nports,) * 2, bool) if entries is None else named_entries(entries, network)
    columns = {"f_hz": network.f}
    for panel in panels_named(swept.usual if show is None else show).values():
        suffix = MEASURES[panel.measures[0]].suffix
        columns |= {name + suffix: curve for name, curve in curves_of(swept, panel, chosen).items()}
    if at is not None:
        columns = {name: column[nearest(network.f, at)] for name, column in columns.items()}
    if csv is not None:
        write_csv(csv, list(columns), list(columns.values()))
    table = Columns(columns)
    table.name = network.name or ""
    if at is not None:
        table.most_shown = _MOST_MARKERS_SHOWN
    return table
