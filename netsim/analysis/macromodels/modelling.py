"""From a netlist or a measurement to a SPICE subcircuit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import numpy as np

from netsim import progress, units
from netsim.analysis.alignment import Band, Side, band_edges, open_sides
from netsim.analysis.conversion import own_network, refuse_replacing
from netsim.analysis.inputs import Source
from netsim.analysis.macromodels.subcircuit import subcircuit, subcircuit_name
from netsim.circuit import no_sweep
from netsim.constants import ComplexArray, FloatArray
from netsim.elements.repeated import with_inner_parts
from netsim.errors import NetsimError, ParameterError, warn
from netsim.files import PathLike, write_text
from netsim.formatting import hertz
from netsim.network.entries import entry_names, unmeasured
from netsim.network.interpolation import STILL_PASSIVE, covered, span
from netsim.network.passivity import largest_gain
from netsim.network.rational.enforcement import made_passive, peak_gain
from netsim.network.rational.fitting import VectorFit
from netsim.network.rational.model import PoleModel
from netsim.network.references import Reference, make_network, renormalize
from netsim.summary import Summarised, Summary

if TYPE_CHECKING:
    from skrf import Network

_MOST_POLES = 300
_FEWEST_POINTS, _SIMULATED_POINTS = 4, 1000
_SIMULATED_GAIN = 1.002
"""What a field solution of a passive part may show."""
_FAR_FROM_DC = 0.05
_MOST_VAIN_TRIES = 3
_SUFFIXES = (".cir", ".ckt", ".sp", ".spi", ".spice", ".lib", ".mod", ".sub", ".subckt", ".inc", ".txt", "")


@dataclass(frozen=True, eq=False)
class Macromodel(Summarised):
    """What `netsim.macromodel` made. The errors are those of the subcircuit as it is written."""

    ok: bool
    """Whether `rms` is within `tol`."""
    rms: float
    """Of |ΔS|, over all entries and points."""
    max: float
    at_hz: float
    tol: float
    poles: int
    """How many; a conjugate pair counts as two."""
    passive: bool
    """At all frequencies, from DC to infinity."""
    band: tuple[float, float]
    name: str
    """Of the subcircuit."""
    output: PathLike | None
    netlist: str = field(repr=False)
    data: Network = field(repr=False)
    model: Network = field(repr=False)
    """The subcircuit's S at the frequencies of `data`."""

    def _summary(self) -> Summary:
        low, high, worst = (hertz(f) for f in (*self.band, self.at_hz))
        ports, poles = self.data.nports, self.poles
        start = f"Wrote {self.output}: subcircuit" if self.output else "Subcircuit"
        yield (
            f"{start} {self.name}, {ports} pin{'s' * (ports != 1)}, "
            f"{poles} pole{'s' * (poles != 1)}, {'passive' if self.passive else 'not passive'}\n"
            f"  |ΔS| from {low} to {high}: rms {self.rms:.3g}, worst {self.max:.3g} at {worst}\n"
            f"  The rms is {'within' if self.ok else 'above'} the tolerance of {self.tol:g}.\n"
            "  The model holds only in that band, and its noise is not that of the original."
        )


def macromodel(
    source: Source,
    output: PathLike | None = None,
    *,
    tol: float = 0.01,
    band: Band | None = None,
    passive: bool | None = None,
    params: Mapping[str, Any] | None = None,
    dialect: str | None = None,
    fullwave: bool = False,
) -> Macromodel:
    r"""Fits a SPICE subcircuit to a network, for use in a transient simulator.

    Args:
        source: The path of a netlist or a data file, a `Circuit` or an `skrf.Network`.
        output: The SPICE file to write. The subcircuit is named after it.
        tol: The rms of |ΔS| to reach. If that fails, the best model is written, with a warning.
        band: The lowest and the highest frequency to fit, in Hz or as text.
        passive: Whether to make the model passive. By default it is, unless the data has gain.
        params: Other values for the netlist's `.param`s, by name: SI numbers (degrees for an angle) or text.
        dialect: "native", "spice" or "qucs", for a netlist whose language is not recognised by itself.
        fullwave: Whether to solve each piece of microstrip as a whole, by the full-wave solver.

    Returns:
        The subcircuit, its error and its order.

    Example:
        >>> tank = netsim.loads("port P1 a\ninductor L a b 5nH\ncapacitor C b 0 2pF\nport P2 b")
        >>> model = netsim.macromodel(tank, "tank.cir", band=(0, "5GHz"), tol=1e-4)
        >>> model.name, model.poles, model.passive
        ('tank', 2, True)
    """
    tol = units.real_value(tol, units.NUMBER, "tol")
    if not 0 < tol < 1:
        raise ParameterError("tol must lie between 0 and 1", "It is an rms of |ΔS|, such as 0.01.")
    if output is not None and PurePath(output).suffix.lower() not in _SUFFIXES:
        raise NetsimError(f"a subcircuit cannot be saved as '{output}'", "End the name in .cir or .lib.")
    (side,) = open_sides([source], params, dialect, fullwave=fullwave)
    if output is not None:
        refuse_replacing(output, [source, side.data])
    data = _data_of(side, band)
    f, ohms = data.f, data.z0[0].real
    if passive is None:
        passive = _is_meant_passive(side, data.s)
    found = _best_model(f / f[-1], data.s, tol, passive)
    model = make_network(f, found.at(f / f[-1]), ohms, "macromodel")
    errors = abs(model.s - data.s)
    rms, passive = found.rms(f / f[-1], data.s), passive or peak_gain(found) <= 1
    name = "macromodel" if output is None else subcircuit_name(output)
    notes = [
        f"Macromodel of {side.name}, fitted by netsim from {span(f)}. It holds only in that band.",
        f"{found.order} poles, {'passive' if passive else 'NOT passive'}, rms error of S {rms:.3g} "
        f"against {Reference.of(data)} ({'within' if rms <= tol else 'ABOVE'} the tolerance of {tol:g}).",
        "Its noise is NOT that of the original. Each pin is a port against node 0.",
        *(f"p{number}: {port}" for number, port in enumerate(data.port_names or (), 1)),
    ]
    netlist = subcircuit(name, found, float(f[-1]), ohms, notes)
    if output is not None:
        write_text(output, netlist)
    if rms > tol:
        warn(
            f"the best model reaches rms {rms:.3g} with {found.order} poles, not the tolerance of {tol:g}; "
            "the data may be noisy, too sparse or not causal, or its delay too long for this band"
        )
    return Macromodel(
        ok=rms <= tol,
        rms=rms,
        max=float(errors.max()),
        at_hz=float(f[errors.max(axis=(1, 2)).argmax()]),
        tol=tol,
        poles=found.order,
        passive=passive,
        band=(float(f[0]), float(f[-1])),
        name=name,
        output=output,
        netlist=netlist,
        data=data,
        model=model,
    )


def _data_of(side: Side, band: Band | None) -> Network:
    """Single-ended, and against resistances."""
    network = own_network(side, band, _sweep_for(side, band) if side.is_circuit else None)
    f = network.f
    if len(f) < _FEWEST_POINTS:
        raise NetsimError(
            f"{side.name} has too few frequencies for a macromodel",
            f"It takes {_FEWEST_POINTS} or more, and at least two for each pole.",
        )
    if not side.is_circuit and (missing := entry_names(unmeasured(network.s))):
        warn(f"{side.name} seems to lack {', '.join(missing)}, which the model takes as zero")
    if f[0] > _FAR_FROM_DC * f[-1]:
        hint = "; give a band that starts lower" if side.is_circuit else ""
        warn(f"nothing below {hertz(f[0])} is fitted, so the model's DC level may be wrong{hint}")
    network = renormalize(network, Reference.of(network).plain().z0)
    network.name = side.name
    return network


def _sweep_for(side: Side, band: Band | None) -> FloatArray:
    """A netlist is also solved between its points, where a model might otherwise stray unseen."""
    own = None if side.data.f is None else np.unique(side.data.f)
    if band is not None:
        edges = band_edges(band)
        if own is None or not covered(own, edges).all():
            return np.unique(np.linspace(edges[0], edges[1], _SIMULATED_POINTS + 1))
        own = np.union1d(edges, own[(own > edges[0] * 1.000001) & (own < edges[1] / 1.000001)])
    if own is None:
        raise no_sweep(side.data)
    parts = -(-_SIMULATED_POINTS // len(own))
    return np.asarray(np.interp(np.arange((len(own) - 1) * parts + 1) / parts, np.arange(len(own)), own))


def _is_meant_passive(side: Side, s: ComplexArray) -> bool:
    has_data = not side.is_circuit or any(x.kind == "touchstone" for x in with_inner_parts(side.data.parts))
    return bool(largest_gain(s).max() <= (STILL_PASSIVE if has_data else _SIMULATED_GAIN))


def _best_model(x: FloatArray, s: ComplexArray, tol: float, passive: bool) -> PoleModel:
    """The first that meets `tol`. Failing that, the aim is lowered, since chasing noise ruins passivity."""
    finished: list[PoleModel] = []
    errors: list[float] = []
    aim = tol
    with progress.task("Fitting poles") as advance:
        while True:
            fit, least, vain_tries = VectorFit(x, s, aim), np.inf, 0
            for model, rms in fit.growing(min(_MOST_POLES, len(x) // 2)):
                advance(1)
                least = min(least, rms)
                if rms > aim:
                    continue
                finished.append(made_passive(model, fit, aim) if passive else model)
                errors.append(finished[-1].rms(x, s))
                vain_tries += errors[-1] > 0.9 * min(errors[:-1], default=np.inf)
                if errors[-1] <= aim or vain_tries == _MOST_VAIN_TRIES:
                    break
            if min(errors, default=np.inf) <= 2 * aim:
                return finished[int(np.argmin(errors))]
            aim = max(1.5 * aim, 1.2 * least, min(errors, default=0) / 4)
