"""A family of sweeps, over several values of parameters."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from netsim import progress, units
from netsim.analysis.inputs import as_circuit
from netsim.analysis.sweeping import sweep
from netsim.circuit import Circuit
from netsim.errors import LimitError, ParameterError
from netsim.files import PathLike
from netsim.formatting import format_quantity
from netsim.limits import MAX_RESULT_ENTRIES, MAX_STEPS
from netsim.netlist.native.parameters import netlist_of

if TYPE_CHECKING:
    from skrf import Network


def sweep_steps(
    circuit: Circuit | PathLike,
    steps: Mapping[str, str | Iterable[Any]],
    f: ArrayLike | None = None,
    *,
    fullwave: bool = False,
) -> dict[str, Network]:
    r"""Sweeps a circuit once for each combination of some `.param`s' values.

    Args:
        circuit: The path of a netlist, or a `Circuit` with parameters.
        steps: The values of each parameter, by name: a list in SI units (degrees for an angle), or text such
            as "1mm,1.5mm,2mm" or "START:STOP:COUNT".
        f: The frequencies, in Hz or as text. By default the circuit's own.
        fullwave: Whether to solve each piece of microstrip as a whole, by the full-wave solver.

    Returns:
        The networks, by labels such as "w=1.1mm".

    Example:
        >>> load = netsim.loads(".param r=50\nport P1 a\nload L a z=r")
        >>> for label, network in netsim.sweep_steps(load, {"r": "75,150"}, "1GHz").items():
        ...     print(label, network.s[0, 0, 0].real.round(6))
        r=75 0.2
        r=150 0.5
    """
    opened = as_circuit(circuit, needs_sweep=f is None)
    return {label: network for label, _, network in stepped_sweeps(opened, steps, f, fullwave=fullwave)}


def stepped_sweeps(
    circuit: Circuit, steps: Mapping[str, str | Iterable[Any]], f: ArrayLike | None, **options: Any
) -> Iterator[tuple[str, Circuit, Network]]:
    """Each step's label, circuit and sweep. `options` are those of `sweep`."""
    labelled = [_labelled(circuit, name, values) for name, values in steps.items()]
    count = math.prod(map(len, labelled))
    _check_count(count)
    with progress.task("Stepping", count) as advance:
        for labels in itertools.product(*labelled):
            values = {
                name: by_label[label] for name, by_label, label in zip(steps, labelled, labels, strict=True)
            }
            stepped = circuit.with_params(values)
            network = sweep(stepped, f, **options)
            network.name = f"{circuit.name}, {', '.join(labels)}"
            if count * network.s.size > MAX_RESULT_ENTRIES:
                message = f"{count} such sweeps are past the limit of {MAX_RESULT_ENTRIES:,} entries"
                raise LimitError(message, "Use fewer steps or points.")
            advance(1)
            yield ", ".join(labels), stepped, network


def _check_count(count: float) -> None:
    if count > MAX_STEPS:
        raise LimitError(f"{count:g} steps are past the limit of {MAX_STEPS:,}", "Use fewer values.")


def _labelled(circuit: Circuit, name: str, given: str | Iterable[Any]) -> dict[str, Any]:
    netlist = netlist_of(circuit)
    dimension = netlist.dimension(netlist.known(name))
    values: list[Any]
    if not isinstance(given, str):
        values = list(itertools.islice(given, MAX_STEPS + 1)) if isinstance(given, Iterable) else [given]
    elif given.count(":") == 2:
        *ends, count_text = given.split(":")
        dimension = dimension or units.dimension_of(units.parse(ends[0]))
        start, stop = (units.real_value(end, dimension or units.NUMBER, name) for end in ends)
        count = units.real_value(count_text, units.NUMBER, "the count of steps")
        _check_count(count)
        if count < 2 or not count.is_integer():
            raise ParameterError(
                f"'{count_text}' is no count of steps", "Write NAME=START:STOP:COUNT, with 2 or more."
            )
        values = np.linspace(start, stop, int(count)).tolist()
    else:
        values = [item.strip() for item in given.split(",")]
        if (
            len(values) == 2
            and values[0].isdigit()
            and not values[1][-1:].isdigit()
            and values[1][:1].isdigit()
        ):
            raise ParameterError(
                f"the comma in '{given}' may be a decimal comma",
                "Use a decimal point, or give each value its unit.",
            )
    if not values:
        raise ParameterError(f"there are no values to step {name} through")

    def label(value: Any) -> str:
        is_real = isinstance(value, int | float)
        return f"{name}={format_quantity(value, dimension, digits=10, blank='') if is_real else value}"

    return {label(value): value for value in values}
