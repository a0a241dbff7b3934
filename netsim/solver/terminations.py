"""The ports' reference impedances, and S from what is seen with the ports terminated in them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import cast

import numpy as np

from netsim.circuit import Part, response_of
from netsim.constants import ComplexArray
from netsim.elements.base import FrequencyBlock
from netsim.elements.building import sample_of
from netsim.elements.responses import Entry, OnePort, Response, TwoPort, matrix
from netsim.errors import ParameterError, warn
from netsim.formatting import hertz
from netsim.network.references import USUAL_OHMS, Reference
from netsim.solver.kernel import calls
from netsim.solver.kernel.loading import kernel


def impedance_level(reference: Reference) -> float:
    """The impedance level of the circuit, against which sizes are judged."""
    logarithms = np.log(abs(reference.z0[:: 1 + len(reference.z0) // 16]))
    return math.exp(logarithms.sum() / logarithms.size)


def drive_of(reference: Reference) -> ComplexArray:
    """Half the current that a unit incident wave pushes into a shorted port."""
    return np.sqrt(reference.z0 if reference.s_def == "traveling" else reference.z0.real + 0j) / reference.z0


def s_from_impedances(reference: Reference, seen: ComplexArray) -> ComplexArray:
    """`seen` is the impedance matrix with all terminations in place. It is overwritten."""
    drive = drive_of(reference)
    seen *= 2 * drive[:, :, None] * drive[:, None, :]
    ports = np.arange(reference.z0.shape[1])
    seen[:, ports, ports] -= 1 if reference.s_def == "traveling" else reference.z0.conj() / reference.z0
    return seen


def resistances(reference: Reference) -> list[float] | None:
    """If each port has one at all frequencies."""
    z = reference.z0[0].tolist()
    if len(reference.z0) == 1 and all(x.real > 0 and not x.imag for x in z):
        return [x.real for x in z]
    return None


def terminate(reference: Reference, whole: Response, s: ComplexArray) -> None:
    """Fills in `s` for a circuit that has been folded into a single one-port or two-port."""
    # Plain numbers where the references are constant, and real ones where they can be.
    z: list[Entry] = (
        [x if x.imag else x.real for x in reference.z0[0].tolist()]
        if len(reference.z0) == 1
        else list(reference.z0.T)
    )
    reflected = z if reference.s_def == "traveling" else [x.conjugate() for x in z]
    if isinstance(whole, OnePort):
        v = 1j * whole.v
        s[:, 0, 0] = np.divide(v - reflected[0] * whole.u, v + z[0] * whole.u)
        return
    assert isinstance(whole, TwoPort)
    if (compiled := kernel()) and (ohms := resistances(reference)):
        calls.terminate(compiled, whole, ohms[0], ohms[1], s)
        return
    a, b, c, d, forward, backward = whole
    # The current into each port, with the other one terminated.
    i1, i2 = c * (-1j * z[1]) + d, c * (-1j * z[0]) + a
    over = np.reciprocal(i1 * z[0] + b * 1j + a * z[1])
    np.subtract(1, i1 * over * (z[0] + reflected[0]), out=s[:, 0, 0])
    np.subtract(1, i2 * over * (z[1] + reflected[1]), out=s[:, 1, 1])
    roots = [(x + 0j) ** 0.5 if reference.s_def == "traveling" else x.real**0.5 for x in z]
    np.multiply(over, forward * (2 * roots[0] * roots[1]), out=s[:, 1, 0])
    np.multiply(over, backward * (2 * roots[0] * roots[1]), out=s[:, 0, 1])


def terminations_of(ports: Sequence[Part], grid: FrequencyBlock) -> Reference:
    """Power waves, or travelling waves so that a guide is matched to its own impedance."""
    in_guide = [getattr(sample_of(port.element), "medium", None) is not None for port in ports]
    z = matrix([[1j * cast(OnePort, response_of(port, grid)).v for port in ports]])[:, 0] + 0.0
    if not any(in_guide):
        return Reference(z, "power")
    power_waves = bool(z[:, np.logical_not(in_guide)].imag.any())
    for port, column in zip(ports, z.T, strict=True):
        unusable = ~np.isfinite(column) | (column == 0)
        if unusable.any():
            column[unusable] = USUAL_OHMS
            at = hertz(grid.f[unusable][0])
            message = (
                f"{port.name}: the guide has no finite impedance at {at}, so S there is stated against 50 Ω"
            )
            warn(message, port.location)
        if power_waves and (column.real <= 0).any():
            raise ParameterError(
                f"{port.name} is below cutoff, where the power waves that a complex z0 calls for do not exist",
                "Sweep above the cutoff, or give the other ports a real z0.",
                port.location,
            )
    return Reference(z, "power" if power_waves else "traveling")
