"""A netlist that grows by one call at a time, and is evaluated as it grows."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from netsim.circuit import Changes, Circuit, probe_frequency
from netsim.declarations import Param
from netsim.elements.function import PassedOn
from netsim.elements.part import Part
from netsim.errors import NetlistError, NetsimError, ParameterError, collect_warnings, warn
from netsim.netlist.code.listing import as_params, body_of, definitions_of, directives_of, param_values
from netsim.netlist.code.spelling import IN_CODE
from netsim.netlist.loading import fill
from netsim.netlist.native.blocks import Deck, Sorter
from netsim.netlist.native.evaluation import Evaluator
from netsim.netlist.native.expressions import NAME
from netsim.netlist.native.flattening import Flattener
from netsim.netlist.native.parameters import Netlist, with_letters_decided
from netsim.netlist.native.scopes import Letter
from netsim.netlist.native.statements import Statement

# A name that is not the unit of a number, nor a function.
_USED_NAME = re.compile(rf"(?<![\w.])(?<![0-9] )(?>{NAME})(?!\s*\()")


class Recording(Netlist):
    """The statements of a circuit that was built or extended in code."""

    in_code = True

    def __init__(self, deck: Deck, unit_letters: frozenset[Letter], evaluator: Evaluator) -> None:
        super().__init__(deck, {}, unit_letters, evaluator)
        self.statements: list[Statement] = []
        self.is_shared = False
        """Whether `with_params` has made a copy, which must not see what is added from now on."""
        self.names: set[str] = set()
        """Of the parts and instances."""
        self.built_in: set[str] = set()
        """The names that were used with their built-in meaning, such as c0 or coax."""
        self.nested: dict[Hashable, str] = {}
        """The subcircuit's name for each circuit that was nested, by its statements."""

    def changed(self, params: Mapping[str, Any]) -> tuple[Netlist, Changes]:
        self.is_shared = True
        return super().changed(params)

    def uses(self, name: str) -> list[Param]:
        return [param for param in super().uses(name) if not isinstance(param, PassedOn)]

    def note(self, statements: Sequence[Statement]) -> None:
        self.statements += statements
        self.built_in |= {name for name in undefined_names(statements) if not self.defines(name)}


def undefined_names(statements: Iterable[Statement]) -> set[str]:
    """The names that the statements use, and do not define."""
    used, defined = set[str](), set[str]()
    for keyword, words, values in statements:
        texts = [token.text for _, token in values if token.text[0] != '"']
        kind = keyword.text.lower()
        if kind in (".param", ".subckt"):
            defined.update(key.text.casefold() for key, _ in values)
        if kind in (".medium", ".section", ".subckt"):
            defined.add(words[0].text.casefold())
        if kind == ".medium":
            texts.append(words[1].text)
        if kind not in (".goal", ".tolerance"):
            used.update(_USED_NAME.findall(" , ".join(texts).casefold()))
    return used - defined


def evaluated(statements: Sequence[Statement], like: Circuit) -> Circuit:
    """The circuit that the statements describe, with the name and the frequencies of `like`."""
    deck, unsorted = Deck(IN_CODE), list[NetsimError]()
    Sorter(deck, lambda *_: (), unsorted).sort(statements, deck.top)

    def attempt(unit_letters: frozenset[Letter], evaluator: Evaluator) -> Circuit:
        circuit, mistakes = Circuit(like.name, like.f), list(unsorted)
        circuit._origin = recording = Recording(deck, unit_letters, evaluator)
        fill(circuit, recording, Flattener(recording, mistakes))
        if mistakes:
            raise NetlistError(mistakes)
        recording.note(statements)
        recording.names = {line.words[0].text.casefold() for line in deck.top.body}  # type: ignore[union-attr]
        return circuit

    with collect_warnings(), np.errstate(all="ignore"):
        return with_letters_decided(attempt)


def recording_of(circuit: Circuit, afresh: bool = False) -> Recording:
    """One that this circuit alone has, and so may add to."""
    if afresh or not isinstance(circuit._origin, Recording) or circuit._origin.is_shared:
        statements = [*as_params(param_values(circuit)), *definitions_of(circuit), *directives_of(circuit)]
        circuit._origin = evaluated([*statements, *body_of(circuit, plain=False)], circuit)._origin
    assert isinstance(circuit._origin, Recording)
    return circuit._origin


def extend(circuit: Circuit, statements: Sequence[Statement], part: Statement | None = None) -> list[Part]:
    """Adds definitions or directives, and then a part or an instance. After a mistake, nothing is added."""
    recording = recording_of(circuit)
    added = [*statements, part] if part else statements
    try:
        with collect_warnings() as warnings, np.errstate(all="ignore"):
            flattener, mistakes = _evaluate(recording, statements, part, probe_frequency(circuit.f))
        if not recording.evaluator.unit_letters <= recording.scope.unit_letters:
            return _evaluate_anew(circuit, [*recording.statements, *added], part)
        if mistakes:
            raise NetlistError(mistakes)
        _check_room(circuit, flattener.parts)
    except BaseException:
        circuit._origin = evaluated(recording.statements, circuit)._origin
        raise
    recording.note(added)
    if part:
        recording.names.add(part.words[0].text.casefold())
    _put(circuit, flattener.parts, flattener.temperatures)
    for warning in warnings:
        warn(warning)
    return flattener.parts


def _evaluate(
    recording: Recording, statements: Sequence[Statement], part: Statement | None, probe: float | None
) -> tuple[Flattener, list[NetsimError]]:
    """Only what is new, so that building a circuit takes time in proportion to its size."""
    deck, mistakes = recording.deck, list[NetsimError]()
    recording.evaluator.probe = probe
    Sorter(deck, lambda *_: (), mistakes).sort(statements, deck.top)
    flattener = Flattener(recording, mistakes)
    if part:
        deck.top.body.append(part)
        flattener.add(part)
    elif not mistakes:
        for keyword, words, values in statements:
            if keyword.text == ".medium":
                recording.evaluator.defined_medium(words[0].text.casefold(), recording.scope)
            for key, _ in values if keyword.text == ".param" else ():
                recording.scope.param(key.text.casefold())
    return flattener, mistakes


def _evaluate_anew(circuit: Circuit, statements: list[Statement], part: Statement | None) -> list[Part]:
    """For when a use shows that the m in a parameter is metre, or its K kelvin: earlier uses change with it."""
    whole = evaluated(statements, circuit)
    new = parts_named(whole, part.words[0].text) if part else []
    _check_room(circuit, new)
    circuit._origin = whole._origin
    kept = [
        old._replace(element=whole._parts[key].element)
        for key, old in circuit._by_name().items()
        if key in whole._parts and key not in circuit._plain
    ]
    _put(circuit, [*kept, *new], whole._temperatures)
    return new


def parts_named(circuit: Circuit, name: str) -> list[Part]:
    """The part of that name, or those inside the instance."""
    key = name.casefold()
    return [part for own, part in circuit._by_name().items() if own == key or own.startswith(f"{key}.")]


def _check_room(circuit: Circuit, parts: Sequence[Part]) -> None:
    for part in parts:
        circuit._check_room(part.name, len(parts))


def _put(circuit: Circuit, parts: Sequence[Part], temperatures: Mapping[str, float]) -> None:
    for part in parts:
        circuit._put(part)
    circuit._temperatures.update(temperatures)


def refuse_redefining(recording: Recording, what: str, names: Iterable[str]) -> None:
    top = recording.deck.top
    for name in names:
        if name.casefold() in (top.params if what == "parameter" else top.media):
            hint = "with_params gives a copy with another value." if what == "parameter" else "Rename one."
            raise ParameterError(f"duplicate {what} '{name}'", hint)
        if name.casefold() in recording.built_in:
            raise ParameterError(
                f"'{name}' has been used with its built-in meaning, which this {what} would change",
                "Choose another name.",
            )
