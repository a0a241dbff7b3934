"""What is to be matched: its reflection over frequency, and the netlist that a match is put into."""

from __future__ import annotations

import math
import numbers
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from netsim import units
from netsim.analysis.alignment import port_indices
from netsim.analysis.inputs import files_read_by, open_source
from netsim.circuit import GROUND, Circuit, terminal_pairs
from netsim.constants import ComplexArray, FloatArray
from netsim.design.matching.load_text import Around, can_be_named, data_path, own_text, quoted
from netsim.design.matching.media import format_exactly
from netsim.errors import NetsimError, ParameterError, collect_warnings, warn
from netsim.files import refuse_overwriting
from netsim.formats.touchstone.writer import write_touchstone
from netsim.formatting import format_ohms
from netsim.netlist.loading import loads
from netsim.netlist.native.parameters import netlist_of
from netsim.network.interpolation import Interpolant, refuse_outside
from netsim.network.references import USUAL_OHMS, Reference, make_network, renormalize_s
from netsim.solver.sweep import sweep

if TYPE_CHECKING:
    from skrf import Network

WIDEST = 1e-3, 2.0
"""The range in which a band's edges are sought, relative to the design frequency."""
_LEAST_ABSORBED = 1e-12


@dataclass
class MatchLoad:
    name: str
    ohms: float
    """Its own real reference impedance."""
    gamma: Callable[[FloatArray], ComplexArray]
    """Against `ohms`."""
    known: tuple[float, float]
    """The frequencies between which `gamma` is to be had."""
    around: Around | None
    """None if the load has no text, and must be written as data."""
    impedance: complex | None = None
    """If it is constant."""
    port: str = "P1"
    nodes: tuple[str, str] = "load", GROUND
    names: frozenset[str] = frozenset({"load", "p1"})
    """Of its parts, nodes and media, in lower case."""
    f: FloatArray | None = None
    """The points of its data, or of its netlist's sweep."""
    circuit: Circuit | None = None
    whole: Circuit | Network | None = None
    index: int = 0
    """What the load is one port of, and which."""
    files: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def as_one_part(self, around: Around | None = None) -> MatchLoad:
        """The same load as the part LOAD at the node `load`."""
        return MatchLoad(self.name, self.ohms, self.gamma, self.known, around, self.impedance)

    def sampled(self, f: FloatArray) -> Callable[[Any], Any]:
        """`gamma`, which is worked out only once for these rising frequencies."""
        known = self.gamma(f)

        def gamma(at: Any) -> Any:
            points = np.atleast_1d(at)
            nearest = np.searchsorted(f, points).clip(max=len(f) - 1)
            if np.ndim(at) == 0:  # The trial of a new element, at a frequency that the load may not know.
                return known[nearest[0]]
            return known[nearest] if (f[nearest] == points).all() else self.gamma(points)

        return gamma

    def add_to(self, circuit: Circuit, gamma: Callable[[Any], Any]) -> None:
        """As the part LOAD at the node `load`. `gamma` is from `sampled`."""
        if self.impedance is None:
            circuit.add("load", "LOAD", "load", gamma=gamma, z0=self.ohms)
        else:
            circuit.add("load", "LOAD", "load", z=self.impedance)

    def with_text(self, netlist: Path, swept: FloatArray) -> tuple[MatchLoad, list[Path]]:
        """If the load has no text, it is written as data beside the netlist. Also returns that file."""
        if self.around is not None:
            return self, []
        data, f = data_path(netlist, "load.s1p"), swept if self.circuit else self.f
        refuse_overwriting(data, *self.files)
        assert f is not None
        write_touchstone(make_network(f, self.gamma(f)[:, None, None], self.ohms, self.name), data)
        return self.as_one_part(around_file(data)), [data]

    def z(self, f: float) -> complex:
        if self.impedance is not None:
            return self.impedance
        gamma = complex(self.gamma(np.array([f]))[0])
        return complex(math.inf) if gamma == 1 else self.ohms * (1 + gamma) / (1 - gamma)


def impedance_of(given: complex | str, what: str) -> complex:
    value = units.value_in(units.parse(given), units.RESISTANCE, what) if isinstance(given, str) else given
    if not isinstance(value, numbers.Number) or np.isnan(z := complex(value)):  # type: ignore[call-overload]
        raise ParameterError(f"{what} must be an impedance, not {given!r}", "Write it like 25-10j.")
    return complex(z)


def open_load(
    given: Any, f: float, port: int, params: Mapping[str, Any] | None, dialect: str | None
) -> MatchLoad:
    is_text = isinstance(given, str) and not os.path.lexists(given)
    if is_text and re.fullmatch(r"\{[^{}\n\r#]*\}", given):
        line = f"load LOAD load z={given}"
        load = _of_circuit(loads(f"port P1 load\n{line}", params), f, port)
        load.name, load.around = given, lambda _folder: ([], [line])
        return load
    if isinstance(given, numbers.Number) or (is_text and looks_like_a_number(given)):
        port_indices([port], 1)
        if params:
            raise ParameterError(
                f"there is no parameter '{next(iter(params))}'", "Only a netlist has .params."
            )
        return _constant(impedance_of(given, "the load"), f)
    opened = open_source(given, params, dialect)
    path = Path(given) if isinstance(given, str | os.PathLike) else None
    if not isinstance(opened, Circuit):
        load = of_data(opened, path, f, port)
    else:
        load = _of_circuit(opened, f, port)
        if path is not None:
            load.around = own_text(path, opened, [load.port], params or {})
    load.whole, load.index = opened, port - 1
    load.files += [path] if path else []
    return load


def looks_like_a_number(text: str) -> bool:
    is_file = re.search(r"[/\\]|\.[A-Za-z]\w+$", text)
    return bool(re.match(r"\s*\(?[-+−]?\s*[jJ]?[0-9.]", text)) and not is_file


def _constant(z: complex, f: float) -> MatchLoad:
    def gamma(at: FloatArray) -> ComplexArray:
        return np.full(at.shape, (z - USUAL_OHMS) / (z + USUAL_OHMS))

    lines = [f"load LOAD load z={format_exactly(z)}"]
    return MatchLoad(
        "load", USUAL_OHMS, gamma, (WIDEST[0] * f, WIDEST[1] * f), lambda _folder: ([], lines), z
    )


def _reflection(s: ComplexArray, reference: Reference, k: int, ohms: float) -> ComplexArray:
    own = Reference(reference.z0[:, k, None], reference.s_def)
    return renormalize_s(s[:, k, k, None, None], own, Reference(np.array([[ohms + 0j]])))[:, 0, 0]


def _real_reference(z0: complex) -> float:
    return z0.real if abs(z0.imag) < 0.02 * z0.real else USUAL_OHMS


def _other_ports(count: int, port: int) -> list[str]:
    return [f"Port {port} is matched while the others are ended in their own impedances."] * (count > 1)


def of_data(network: Network, path: Path | None, f: float, port: int) -> MatchLoad:
    (k,), name = port_indices([port], network.nports), path.name if path else network.name or "the network"
    at = np.array([f])
    refuse_outside(network.f, at, name, "Match at a frequency within the data.")
    ohms = _real_reference(complex(network.z0[np.argmin(abs(network.f - f)), k]))
    by_name = path is not None and network.nports == 1 and can_be_named(path, network)
    # As the netlist will: it interpolates the file as it is, or the one-port that is written for it.
    s = None if by_name else _reflection(network.s, Reference.of(network), k, ohms)[:, None, None]
    curve = Interpolant(network if s is None else make_network(network.f, s, ohms))
    for warning in curve.validity_warnings(at):
        warn(f"{name}: {warning}")
    return MatchLoad(
        name,
        ohms,
        lambda points: _reflection(*curve.at(points), 0, ohms),
        (min(f, max(network.f[0], WIDEST[0] * f)), max(f, min(network.f[-1], WIDEST[1] * f))),
        around_file(path) if path and by_name else None,
        f=network.f,
        notes=_other_ports(network.nports, port),
    )


def around_file(path: Path) -> Around:
    return lambda folder: ([], [f"touchstone LOAD load file={quoted(path, folder)}"])


def _of_circuit(circuit: Circuit, f: float, port: int) -> MatchLoad:
    at_f = sweep(circuit, f)
    (k,) = port_indices([port], at_f.nports)
    ohms, own = _real_reference(complex(at_f.z0[0, k])), circuit.ports[k]

    def gamma(points: FloatArray) -> ComplexArray:
        with collect_warnings():
            network = sweep(circuit, points)
        return _reflection(network.s, Reference.of(network), k, ohms)

    return MatchLoad(
        circuit.name,
        ohms,
        gamma,
        (_reach(gamma, f, WIDEST[0] * f), _reach(gamma, f, WIDEST[1] * f)),
        None,
        port=own.name,
        nodes=terminal_pairs(own)[0],
        names=names_in(circuit),
        f=circuit.f,
        circuit=circuit,
        files=files_read_by(circuit) if circuit._origin else [],
        notes=_other_ports(at_f.nports, port),
    )


def names_in(circuit: Circuit) -> frozenset[str]:
    parts = circuit.parts
    names = {part.name.casefold() for part in parts} | {node for part in parts for node in part.nodes}
    if circuit._origin:
        top = netlist_of(circuit).deck.top
        names |= {*top.media, *top.params}
    return frozenset(names)


def _reach(gamma: Callable[[FloatArray], ComplexArray], good: float, far: float) -> float:
    """How far towards `far` a circuit can be swept. Data in it, or a guide's cutoff, may set an end."""
    trial = far
    for _ in range(14):
        try:
            gamma(np.array([trial]))
        except NetsimError:
            far = trial
        else:
            good = trial
        if good == far:
            break
        trial = (good + far) / 2
    return good


def refuse_unmatchable(z: complex, source: complex, load: MatchLoad, where: str = "") -> None:
    finite = abs(z) < 1e100
    absorbed = 4 * z.real * source.real / (abs(z) + abs(source)) ** 2 if finite else 0.0
    if absorbed < -_LEAST_ABSORBED:
        measured = " In data of a passive part, it points to a calibration error." * (load.impedance is None)
        raise ParameterError(
            f"the load of {format_ohms(z)}{where} cannot be matched: its resistance is negative, "
            "so it reflects more than it gets through any lossless network",
            f"Add more than {-z.real:.4g} Ω in series to make it passive.{measured}",
        )
    if absorbed < _LEAST_ABSORBED:
        what = "purely reactive" if abs(z.real) < 1e-6 * abs(z) else "an open circuit"
        what = "an open circuit" if abs(z) > 1e11 else "a short circuit" if abs(z) < 1e-9 else what
        raise ParameterError(
            f"the load of {format_ohms(z)}{where} cannot be matched: it is {what}, "
            "so it takes no power, and a lossless network must reflect it all",
            "Include the load's loss resistance, or add a resistor or an attenuator.",
        )
