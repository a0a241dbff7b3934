"""The inside of a circuit at one frequency: voltages, currents, power, and the waves on its lines."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from netsim import units
from netsim.analysis.alignment import port_indices
from netsim.analysis.calculator.line import one_frequency
from netsim.analysis.inputs import as_circuit
from netsim.analysis.waves.lines import DrivenLines
from netsim.analysis.waves.results import PowerBalance, Waves, part_state
from netsim.analysis.waves.slotted import slotted_line
from netsim.analysis.waves.trapped_modes import definite_state
from netsim.circuit import Circuit
from netsim.elements.building import sample_of
from netsim.errors import ParameterError, warn
from netsim.files import PathLike
from netsim.solver.voltages import Terminals, solve_state

__all__ = ["slotted_line", "waves"]


def waves(
    source: PathLike | Circuit,
    at: float | str,
    *,
    port: int = 1,
    power: float | str = 1.0,
    to: str | None = None,
    params: Mapping[str, Any] | None = None,
    dialect: str | None = None,
    fullwave: bool = False,
) -> Waves:
    r"""Drives one port at one frequency, and finds the voltages, currents and powers inside the circuit.

    Args:
        source: The path of a netlist, or a `Circuit`.
        at: The frequency, in Hz or as text.
        port: The driven port, from 1. The others are ended in their own impedances.
        power: The source's available power, in watts or as text such as "100W" or "50dBm".
        to: The part at which the result's `path` ends. By default the port or load that takes the most power.
        params: Other values for the netlist's `.param`s, by name: SI numbers (degrees for an angle) or text.
        dialect: "native", "spice" or "qucs", for a netlist whose language is not recognised by itself.
        fullwave: Whether to solve each piece of microstrip as a whole, by the full-wave solver. A piece is then
            one part, with values at its terminals; `currents` shows its inside.

    Returns:
        The rms phasors at each node and part and along each line, and the balance of power.

    Example:
        >>> feeder = netsim.loads("port P1 a\nline T a b z0=50 delay=1ns\nload ANT b z=150")
        >>> inside = netsim.waves(feeder, "1GHz")
        >>> print(round(inside.lines["T"].vswr, 6), round(inside.parts["ANT"].power, 6))  # 1 W * (1 - 0.5**2)
        3.0 0.75
    """
    f, watts = one_frequency(at), units.watts(power)
    if not 1e-100 < watts < 1e100:
        raise ParameterError(
            f"the power cannot be {watts:g} W", "Give it in watts, or write a level like -10dBm."
        )
    circuit = as_circuit(source, params, dialect)
    target = None if to is None else circuit[str(to)].name
    (driven,) = port_indices([port], len(circuit.ports)) if circuit.ports else (0,)
    copper, radiated = dict[str, tuple[str, ...]](), 0.0
    if fullwave:
        circuit, copper, radiated = _solved_copper(circuit, f, driven)
        target = next((name for name, inner in copper.items() if target in inner), target)
    state = (solve_state if fullwave else definite_state)(circuit, f, driven + 1)
    fed, z0 = state.ports[driven], complex(state.z0[driven])
    scale, incident = _drive(fed, z0, watts)
    parts = {item.part.name: part_state(item, scale) for item in [*state.ports, *state.parts]}
    lines, path = DrivenLines(circuit, f, driven, parts).profiles(target)
    v, i = parts[fed.part.name].voltages[0], -parts[fed.part.name].currents[0]
    # From the wave itself, and not as what is left over, so that the balance is a real check.
    reflected = abs(v - z0.conjugate() * i) ** 2 / (4 * z0.real) if incident else 0.0
    incident = incident or (v * i.conjugate()).real
    dissipated = math.fsum(parts[item.part.name].power for item in state.parts)
    delivered = math.fsum(parts[item.part.name].power for item in state.ports if item is not fed)
    residual = incident - reflected - dissipated - delivered
    return Waves(
        name=circuit.name,
        at_hz=f,
        port=driven + 1,
        z0=z0,
        input_impedance=v / i if abs(z0 * i) > 1e-15 * abs(v) else complex(math.inf),
        power=PowerBalance(incident, reflected, dissipated, delivered, residual, radiated * incident),
        nodes={node: volts * scale for node, volts in state.node_voltages.items()},
        parts=parts,
        lines=lines,
        path=path,
        copper=copper,
    )


def _solved_copper(
    circuit: Circuit, f: float, driven: int
) -> tuple[Circuit, dict[str, tuple[str, ...]], float]:
    """The circuit, the parts in each piece, and the share of the power that is radiated."""
    from netsim.analysis.fullwave.parts import with_copper_solved_at
    from netsim.analysis.fullwave.report import copper_in, radiated_shares

    solved = with_copper_solved_at(circuit, f)
    pieces = {part.name: tuple(inner.name for inner in x.piece.parts) for part, x in copper_in(solved)}
    return solved, pieces, float(radiated_shares(solved, np.array([f]))[0, :, driven].sum())


def _drive(port: Terminals, z0: complex, watts: float) -> tuple[complex, float]:
    """The factor that gives the source this available power and phase 0; and that power, if it has one."""
    emf = complex(port.voltages[0] - z0 * port.currents[0])
    guide = getattr(sample_of(port.part.element), "medium", None)
    if guide is not None and z0.real < abs(z0.imag) / 2:
        warn(
            f"{port.part.name} is below cutoff, where a wave alone carries no power; "
            f"it is driven with |V·I| = {watts:g} VA, and what enters counts as incident",
            port.part.location,
        )
        return 2 * math.sqrt(watts * abs(z0)) / emf, 0.0
    return 2 * math.sqrt(watts * z0.real) / emf, watts
