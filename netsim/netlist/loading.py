"""Netlist text or file to a circuit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from netsim.circuit import Circuit, no_port, no_sweep, probe_frequency
from netsim.elements.slips import warn_of_loose_nodes
from netsim.errors import LimitError, Location, NetlistError, NetsimError
from netsim.files import PathLike, read_text, unify_line_ends
from netsim.memory import collector_paused
from netsim.netlist.dialects import advised, statements_of
from netsim.netlist.native.blocks import Deck, Sorter
from netsim.netlist.native.directives import read_pairs, warn_if_sweep_is_bare
from netsim.netlist.native.evaluation import Evaluator
from netsim.netlist.native.flattening import Flattener
from netsim.netlist.native.parameters import Netlist, with_letters_decided
from netsim.netlist.native.scopes import Letter
from netsim.netlist.native.statements import NetlistLine, with_units_joined

_NAMELESS = "<netlist>"


def load(path: PathLike, params: Mapping[str, Any] | None = None, *, dialect: str | None = None) -> Circuit:
    """Reads a netlist file.

    Args:
        path: The file. Files that it names are relative to its folder.
        params: Other values for the netlist's `.param`s, by name: SI numbers (degrees for an angle) or text.
        dialect: "native", "spice" or "qucs", for a netlist whose language is not recognised by itself.

    Returns:
        The circuit, with its subcircuits flattened.

    Example:
        >>> divider = netsim.load("netlists/wilkinson.net", {"f0": "2.4GHz"})
        >>> len(divider.ports), divider.params["f0"]
        (3, 2400000000.0)
    """
    return read_circuit(read_text(path), str(path), params, dialect)


def loads(text: str, params: Mapping[str, Any] | None = None, *, dialect: str | None = None) -> Circuit:
    r"""Reads a netlist from text.

    Args:
        text: The netlist. Files that it names are relative to the working folder.
        params: Other values for the netlist's `.param`s, by name: SI numbers (degrees for an angle) or text.
        dialect: "native", "spice" or "qucs", for a netlist whose language is not recognised by itself.

    Returns:
        The circuit, with its subcircuits flattened.

    Example:
        >>> circuit = netsim.loads("port P1 a\nresistor R1 a 0 75")
        >>> [part.name for part in circuit.parts]
        ['P1', 'R1']
    """
    if not isinstance(text, str):
        raise NetsimError(
            f"a netlist must be text, not {type(text).__name__}", "For a file, use netsim.load."
        )
    return read_circuit(unify_line_ends(text), _NAMELESS, params, dialect)


def read_circuit(
    text: str, file: str, params: Mapping[str, Any] | None, dialect: str | None, needs_sweep: bool = False
) -> Circuit:
    if "\0" in text:
        raise NetsimError("this is not a text file", "Give a netlist or a Touchstone file.", Location(file))
    deck = Deck(file)
    mistakes: list[NetsimError] = []
    with collector_paused(), np.errstate(all="ignore"):
        try:
            Sorter(deck, _included, mistakes).sort(statements_of(text, file, mistakes, dialect), deck.top)
        except LimitError as error:
            raise _in_order([*mistakes, error], file) from None

        def attempt(unit_letters: frozenset[Letter], evaluator: Evaluator) -> Circuit:
            circuit = Circuit("circuit" if file == _NAMELESS else Path(file).stem)
            circuit._origin = netlist = Netlist(deck, params or {}, unit_letters, evaluator)
            found = list(mistakes)
            flattener = Flattener(netlist, found)
            try:
                fill(circuit, netlist, flattener)
            except LimitError as error:
                raise _in_order([*found, error], file) from None
            # A line that could not be read may well be the port or the sweep.
            unread = " ".join(m.location.text for m in found if m.location).lower()
            if not flattener.has_port and "port" not in unread:
                found.append(advised(no_port(circuit), "port", text, file, dialect))
            if needs_sweep and not deck.sweeps and ".sweep" not in unread:
                found.append(advised(no_sweep(circuit), "sweep", text, file, dialect))
            if not found:
                circuit.pairs = read_pairs(deck, circuit, found)
            if found:
                raise _in_order(found, file)
            warn_of_loose_nodes(flattener.parts)
            if circuit.f is not None:
                netlist.warn_of_slips(circuit.f)
            warn_if_sweep_is_bare(deck, circuit)
            return circuit

        return with_letters_decided(attempt)


def fill(circuit: Circuit, netlist: Netlist, flattener: Flattener) -> None:
    deck = netlist.deck
    try:
        if deck.sweeps:
            circuit.f = netlist.frequencies(netlist.evaluator)
    except NetsimError as error:
        flattener.note(error, deck.sweeps[0].keyword)
    netlist.evaluator.probe = probe_frequency(circuit.f)
    if deck.temperature is not None:
        words = with_units_joined(deck.temperature.words)
        try:
            if len(words) != 1 or deck.temperature.values:
                raise NetsimError(".temp needs one value", "Write .temp 350, .temp 77K or .temp 25degC.")
            setting, circuit.temperature = flattener.setting("temp", words[0], netlist.scope)
            netlist.temperatures.append((setting, None))
        except NetsimError as error:
            flattener.note(error, deck.temperature.keyword)
    flattener.flatten()
    circuit._parts = {part.name.casefold(): part for part in flattener.parts}
    circuit._temperatures = flattener.temperatures


def _included(path: Path, mistakes: list[NetsimError]) -> Iterable[NetlistLine]:
    return statements_of(read_text(path), str(path), mistakes, included=True)


def _in_order(mistakes: list[NetsimError], file: str) -> NetlistError:
    def position(mistake: NetsimError) -> tuple[bool, bool, str, int, int]:
        at = mistake.location or Location(file)
        return not at.line, at.file != file, at.file, at.line, at.column

    return NetlistError(sorted(mistakes, key=position))
