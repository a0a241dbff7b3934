"""Whether a design with gain can oscillate, in its band or outside it."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

import numpy as np

from netsim.analysis.noise.data import MEASURED_GAIN, data_parts, noise_of_data
from netsim.analysis.two_port import TwoPortS
from netsim.circuit import Circuit, is_costly
from netsim.constants import BoolArray, FloatArray
from netsim.elements.base import CONTROLLED_SOURCES
from netsim.elements.repeated import with_inner_parts
from netsim.errors import NetsimError, collect_warnings, warn
from netsim.formatting import hertz
from netsim.frequencies import merge
from netsim.network.entries import entry_name
from netsim.network.passivity import most_gain
from netsim.network.references import Reference, renormalize_s
from netsim.solver.sweep import sweep

if TYPE_CHECKING:
    from skrf import Network

_BELOW, _ABOVE = 1e-3, 10.0
_POINTS = 1501
_LISTED = 3
_ROUND_OFF = 1e-9


def _quiet_sweep(circuit: Circuit, f: FloatArray) -> Network:
    # A model's limits far from the band are of no concern.
    with collect_warnings():
        return sweep(circuit, f)


def has_gain(circuit: Circuit, f: FloatArray) -> bool:
    """Whether a part amplifies by its kind or its data, or the whole does at these frequencies."""
    if any(part.kind in (*CONTROLLED_SOURCES, "amplifier") for part in with_inner_parts(circuit)):
        return True
    gains = [noise_of_data(element).gain for element in data_parts(circuit).values()]
    return max([most_gain(_quiet_sweep(circuit, f)), *gains]) > MEASURED_GAIN


def wide_sweep(circuit: Circuit, f: FloatArray) -> Network:
    """At `f` and wherever the circuit's data reaches; without data, from 1/1000 to 10 times `f`."""
    if is_costly(circuit) or not f.max():
        return _quiet_sweep(circuit, f)
    low, high, known = _BELOW * f[f > 0].min(), _ABOVE * f.max(), np.zeros(0)
    if tables := [element.data.f for element in data_parts(circuit).values()]:
        start, high = max(table[0] for table in tables), min(table[-1] for table in tables)
        low = start or low
        known = np.concatenate([table[:: 1 + len(table) // _POINTS] for table in tables])
    if low < high:
        try:
            wide = [np.geomspace(low, high, _POINTS), known[(known >= low) & (known <= high)], f]
            return _quiet_sweep(circuit, merge(wide))
        except NetsimError:
            pass  # A value that depends on f may be impossible out there.
    return _quiet_sweep(circuit, f)


def reflections(network: Network) -> FloatArray:
    """|Sii| in shape (points, ports), in waves for which above 1 means a negative resistance."""
    own = Reference.of(network)
    s = renormalize_s(network.s, own, own if own.s_def == "power" else own.plain())
    return np.asarray(abs(s.diagonal(axis1=1, axis2=2)))


def warn_of_instability(circuit: Circuit, f: FloatArray, subject: str) -> None:
    """`f` are the frequencies that the circuit was designed for, rising."""
    if not has_gain(circuit, f):
        return
    network = wide_sweep(circuit, f)
    sizes, count = reflections(network), network.nports
    too_large = sizes > 1 + _ROUND_OFF
    for ends in itertools.combinations(range(count), 2):
        pair = TwoPortS.between(network, ends, plain=True)
        with np.errstate(all="ignore"):
            unstable, mu = pair.may_oscillate(), pair.mu()
        if unstable.any():
            at = np.flatnonzero(unstable)[np.argmin(mu[unstable])]
            which = f" between ports {ends[0] + 1} and {ends[1] + 1}" * (count > 2)
            rest = (
                "" if too_large.any() else " With its own terminations, no port reflects more than it gets."
            )
            warn(
                f"{subject} is not unconditionally stable{which}: μ < 1 {_where(network.f, unstable)}, down to "
                f"{_beside_one(mu[at])} at {hertz(network.f[at], 4)}, so some source or load makes it oscillate. "
                f"Add loss or feedback until μ is above 1.{rest}"
            )
            break
    for port in np.flatnonzero(too_large.any(axis=0))[:_LISTED]:
        at = np.argmax(sizes[:, port])
        warn(
            f"{subject} has |{entry_name(port, port, count)}| > 1 {_where(network.f, too_large[:, port])}, up to "
            f"{_beside_one(sizes[at, port])} at {hertz(network.f[at], 4)}: that port is a negative resistance, "
            "and may oscillate"
        )


def _beside_one(value: float) -> str:
    """With enough digits to tell it from 1."""
    digits = int(np.clip(2 - np.log10(abs(value - 1) + 1e-12), 3, 10))
    return f"{value:.{digits}g}"


def _where(f: FloatArray, chosen: BoolArray) -> str:
    edges = np.flatnonzero(np.diff(np.r_[False, chosen, False])).reshape(-1, 2)
    stretches = []
    for start, stop in edges[:_LISTED]:
        low, high = hertz(f[start], 4), hertz(f[stop - 1], 4)
        stretches.append(f"at {low}" if low == high else f"from {low} to {high}")
    return " and ".join(stretches) + " and beyond" * (len(edges) > _LISTED)
