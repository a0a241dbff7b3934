"""Loads and two-ports whose microstrip the full-wave solver takes. Each is solved once, and is then data."""

from __future__ import annotations

import dataclasses

import numpy as np

from netsim.analysis.noise.circuits import known_noise
from netsim.analysis.noise.data import circuit_of_data
from netsim.analysis.stability import wide_sweep
from netsim.analysis.sweeping import sweep
from netsim.circuit import Circuit
from netsim.constants import FloatArray
from netsim.copper.placing import place_copper
from netsim.design.matching.loads import MatchLoad, of_data
from netsim.design.matching.media import Builder
from netsim.design.matching.two_port import Device
from netsim.errors import collect_warnings, warn
from netsim.frequencies import merge
from netsim.netlist.cells import unrolled

_POINTS = 401


def has_copper(circuit: Circuit) -> bool:
    with collect_warnings():
        return bool(place_copper(unrolled(circuit).parts))


def _is_to_be_solved(circuit: Circuit | None, builder: Builder) -> bool:
    """If the match has no microstrip either, the solver is left to say what is wrong with a netlist."""
    if builder.draft and builder.draft.model.kind == "microstrip":
        return circuit is not None and has_copper(circuit)
    if circuit is None:
        warn("--fullwave has no effect, since neither the load nor the match is microstrip")
    return circuit is not None


def _around(band: tuple[float, float], known: tuple[float, float]) -> FloatArray:
    """The frequencies that a match's own sweep may ask for."""
    low, high = band
    reach = high - low or low / 2
    start, stop = np.clip([max(low - reach, low / 2), high + reach], *known)
    return merge([np.linspace(start, stop, _POINTS), np.clip(band, *known)])


def solved_load(load: MatchLoad, builder: Builder, band: tuple[float, float]) -> MatchLoad:
    circuit = load.whole if isinstance(load.whole, Circuit) else None
    if not (_is_to_be_solved(circuit, builder) and circuit):
        return load
    network = sweep(circuit, _around(band, load.known), fullwave=True)
    solved = of_data(network, None, builder.f, load.index + 1)
    error = vars(network)["fullwave"].error.max()
    note = f"The load is solved full-wave, with an estimated error in S of up to {error:.2g}."
    return dataclasses.replace(
        solved,
        name=load.name,
        whole=load.whole,
        index=load.index,
        files=load.files,
        notes=[*solved.notes, note],
    )


def solved_device(device: Device, builder: Builder) -> Device:
    circuit, at = device.circuit, np.array([builder.f])
    if not _is_to_be_solved(None if device.data else circuit, builder):
        return device
    known = wide_sweep(circuit, at).f
    # The netlist's own sweep is where its stability is of interest.
    f = merge(
        [_around((builder.f, builder.f), (known[0], known[-1])), at if circuit.f is None else circuit.f]
    )
    network = sweep(circuit, f, noise=known_noise(circuit, at) is not None, fullwave=True)
    network.name = circuit.name
    return Device(circuit_of_data(network), network, None, False, device.files)
