"""The entries of an S matrix: their names, and which of them an instrument did not measure."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from netsim.constants import BoolArray, ComplexArray
from netsim.errors import ParameterError, warn
from netsim.network import mixed_mode
from netsim.network.mixed_mode import GivenPairs, Labels, Pairs
from netsim.network.references import make_network

if TYPE_CHECKING:
    from skrf import Network

Entries = str | Iterable[str]
Ports: TypeAlias = "int | Labels | Network"
"""What gives entries their names: a count of plain ports, or a network or its labels."""

NOT_MEASURED = 1e-10
"""The level that instruments, and the readers here, give to an entry that is missing."""
ENTRY = re.compile(r"s?([dcs]{2})?(?:([0-9])([0-9])|([0-9]{1,6})_([0-9]{1,6}))", re.IGNORECASE)

_LABELS = "port_labels"
_PLACEHOLDER = 1.001e-9
_ZERO = 1e-30


def labels_of(ports: Ports) -> Labels:
    if isinstance(ports, tuple):
        return ports
    if isinstance(ports, int | np.integer):
        return tuple(("", number) for number in range(1, ports + 1))
    if not mixed_mode.is_mixed(ports):
        return labels_of(ports.nports)
    labels: Labels = (ports.params or {}).get(_LABELS, ())
    if len(labels) == ports.nports:
        return labels
    if pairs := mixed_mode.pairs_of(ports):
        return mixed_mode.mode_labels(pairs, ports.nports)
    return mixed_mode.labels_by_rank(ports.port_modes)


def entry_name(row: int, column: int, ports: Ports) -> str:
    """`S21` or `Sdd21`; `S2_1` from ten ports up. Row and column count from 0."""
    labels = labels_of(ports)
    (out_mode, out), (in_mode, into) = labels[row], labels[column]
    is_wide = len(labels) > 9 and any(number > 9 for _, number in reversed(labels))
    return f"S{out_mode}{in_mode}{out}{'_' * is_wide}{into}"


def entry_names(chosen: BoolArray, ports: Ports | None = None) -> list[str]:
    labels = labels_of(len(chosen) if ports is None else ports)
    return [entry_name(row, column, labels) for row, column in np.argwhere(chosen)]


def is_reflection(name: str) -> bool:
    """Whether an entry has the same port and mode at both ends."""
    found = ENTRY.fullmatch(name)
    return bool(found and len(set(found[1] or "s")) == 1 and (found[2], found[4]) == (found[3], found[5]))


def _listed(names: Entries) -> list[str]:
    text = names if isinstance(names, str) else " ".join(map(str, names))
    return text.replace(",", " ").split() or [""]


def named_entries(names: Entries, ports: Ports) -> BoolArray:
    """Names such as `"S11,S21"` or `["Sdd21", "S10_2"]`, as a mask of the shape of S at one point."""
    labels = labels_of(ports)
    chosen = np.zeros((len(labels), len(labels)), bool)
    for name in _listed(names):
        found = ENTRY.fullmatch(name)
        ends: list[tuple[str, int]] = []
        if found:
            modes = list(found[1].lower()) if found[1] else ["", ""]
            ends = list(zip(modes, (int(number) for number in found.groups()[1:] if number), strict=True))
        if not ends or not set(ends) <= set(labels):
            raise _no_entry(name, labels)
        chosen[labels.index(ends[0]), labels.index(ends[1])] = True
    return chosen


def _no_entry(name: str, labels: Labels) -> ParameterError:
    plain = [row for row, (mode, _) in enumerate(labels) if not mode]
    if len(plain) == len(labels):
        first, last = (entry_name(row, row, labels) for row in (0, -1))
        return ParameterError(
            f"a {len(labels)}-port has no entry '{name}'", f"Name entries from {first} to {last}."
        )
    kinds = sorted((number, mode) for mode, number in labels if mode in ("d", "s"))
    ports = (f"{number} is {'a pair (d, c)' if mode == 'd' else 'single (s)'}" for number, mode in kinds)
    return ParameterError(
        f"there is no entry '{name}'",
        f"In mixed mode, port {', port '.join(ports)}. Sdc21 is d out of port 2, for c into port 1.",
    )


class PortView(NamedTuple):
    """Whether networks are looked at by their modes, by their terminals, or both."""

    pairs: Pairs = ()
    modes: bool = False
    terminals: bool = True

    @classmethod
    def asked(cls, entries: Entries | None, pairs: GivenPairs | None, *networks: Network) -> PortView:
        """The names decide. Without any, it is the modes if pairs are given or the data is in mixed mode."""
        is_mixed = any(map(mixed_mode.is_mixed, networks))
        modes = pairs is not None or is_mixed
        terminals, asking = not modes, "mixed mode is asked for"
        if entries is not None:
            found = [match for match in map(ENTRY.fullmatch, _listed(entries)) if match]
            if found:
                modes, terminals = any(match[1] for match in found), not all(match[1] for match in found)
            asking = next((f"{match[0]} is a mixed-mode entry" for match in found if match[1]), asking)
        if pairs is not None:
            return cls(mixed_mode.checked_pairs(pairs, networks[0].nports), modes, terminals)
        # The pairs of mixed-mode data come first, as it may lack the entries that others would need.
        known = [*map(mixed_mode.pairs_of, reversed(networks)), *map(mixed_mode.known_pairs, networks)]
        chosen = next(filter(None, known), ())
        if modes and not chosen:
            if not all(map(mixed_mode.is_mixed, networks)):
                raise mixed_mode.no_pairs(asking)
            if any(map(mixed_mode.has_open_order, networks)):
                warn("the pairs are not known, so the common modes are numbered in the order of their rows")
        return cls(chosen, modes, terminals)

    def of(self, network: Network) -> Network:
        """With both, the rows of the modes come first, then those of the terminals."""
        network = mixed_mode.with_known_terminals(network, self.pairs)
        if not self.modes:
            return mixed_mode.single_ended(network)
        modes = mixed_mode.mixed_mode(network, self.pairs) if self.pairs else network
        if not self.terminals:
            return modes
        terminals, count = mixed_mode.single_ended(network), network.nports
        s = np.zeros((len(network.f), 2 * count, 2 * count), complex)
        s[:, :count, :count], s[:, count:, count:] = modes.s, terminals.s
        both = make_network(network.f, s, np.hstack([modes.z0, terminals.z0]), network.name, network.s_def)
        both.port_modes[:count] = modes.port_modes
        both.params = {_LABELS: labels_of(modes) + labels_of(count)}
        return both

    def of_data(self, network: Network) -> Network:
        """As `of`, with a warning if the change of ports draws on entries that were not measured."""
        network = mixed_mode.with_known_terminals(network, self.pairs)
        viewed = self.of(network)
        if viewed is not network and (missing := entry_names(unmeasured(network.s), network)):
            warn(
                f"{network.name or 'the data'} seems to lack {', '.join(missing)}, "
                "which count as zero in the change between single-ended and mixed mode"
            )
        return viewed


def as_named(network: Network, entries: Entries | None = None, pairs: GivenPairs | None = None) -> Network:
    """The network in the form that has these entries. Pass the result as `ports` to the functions above."""
    if _LABELS in (network.params or {}):
        return network
    return PortView.asked(entries, pairs, network).of_data(network)


def unmeasured(s: ComplexArray) -> BoolArray:
    """The entries that hold a placeholder at every point, as a mask of shape (ports, ports).

    One constant level such as −200 dB is a placeholder. Zeros can be true, as in an ideal line, so they count
    only if a port was never driven or the other entries show an instrument's noise.
    """
    if abs(s[len(s) // 2]).min() >= _PLACEHOLDER:  # One point clears most data.
        return np.zeros(s.shape[1:], bool)
    sizes = abs(s)
    highest = sizes.max(axis=0)
    is_zero = highest < _ZERO
    is_level = (highest < _PLACEHOLDER) & (np.ptp(sizes, axis=0) <= 1e-9 * highest) & ~is_zero
    if len(s) == 1:
        is_level &= np.isclose(highest, NOT_MEASURED, rtol=1e-6, atol=0)
    empty = is_zero | is_level
    if empty.all() or not empty.any():
        return np.zeros(empty.shape, bool)
    return np.asarray(empty if empty.all(axis=0).any() or _is_noisy(sizes[:, ~empty]) else is_level)


def _is_noisy(sizes: np.ndarray) -> bool:
    fourth, _, grows = roughness(sizes)
    return bool((grows & (fourth > 2e-4) & (fourth < 0.2)).all())


def roughness(curves: np.ndarray) -> tuple[np.ndarray, np.ndarray, BoolArray]:
    """Each curve's typical fourth and sixth difference, and whether they look like noise. Few points never do.

    Differences of a smooth curve shrink with their order; those of noise grow about 3.6 times in two.
    """
    if len(curves) < 20:
        return np.zeros(curves.shape[1:]), np.zeros(curves.shape[1:]), np.zeros(curves.shape[1:], bool)
    fourth, sixth = (np.median(abs(np.diff(curves, order, axis=0)), axis=0) for order in (4, 6))
    return fourth, sixth, sixth > 2.5 * fourth
