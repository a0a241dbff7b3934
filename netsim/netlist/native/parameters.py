"""What a circuit keeps of its netlist, so that parameters can change without parsing again."""

from __future__ import annotations

import copy
import dataclasses
import numbers
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from netsim import frequencies, units
from netsim.circuit import Changes, Circuit
from netsim.constants import FloatArray
from netsim.declarations import Param
from netsim.elements.base import Element
from netsim.elements.building import Recipe
from netsim.elements.repeated import Repeated
from netsim.elements.slips import ordinary_range, warn_of_bare_numbers
from netsim.errors import Location, NetsimError, ParameterError, collect_warnings, did_you_mean, warn
from netsim.formatting import format_quantity
from netsim.netlist.cells import Cell
from netsim.netlist.native.blocks import Deck
from netsim.netlist.native.directives import read_sweep
from netsim.netlist.native.evaluation import Evaluator, Values
from netsim.netlist.native.expressions import Expression
from netsim.netlist.native.scopes import NOTHING, Letter, ParameterScope
from netsim.netlist.native.statements import Token
from netsim.units import Quantity

T = TypeVar("T")


class Dependent(NamedTuple):
    """A part whose values come from top-level parameters."""

    name: str
    model: type[Element]
    values: Values
    scope: ParameterScope
    needs: frozenset[str]
    location: Location


class Setting(NamedTuple):
    """A `temp=` or a `repeat=`, or the `.temp`."""

    token: Token
    scope: ParameterScope
    needs: frozenset[str]


class SubcircuitCall(NamedTuple):
    """An instance, which flattening leaves no other trace of."""

    name: str
    nodes: tuple[str, ...]
    scope: ParameterScope


class Netlist:
    """A deck with values for its parameters."""

    in_code = False

    def __init__(
        self, deck: Deck, params: Mapping[str, Any], unit_letters: frozenset[Letter], evaluator: Evaluator
    ) -> None:
        self.deck = deck
        self._expressions: dict[str, Expression] = {}
        self._as_written = ParameterScope(deck.top, None, {}, self._expressions, unit_letters)
        self.scope = self._first_scope = self._scope_with(self._overrides(params), unit_letters)
        self.evaluator = evaluator
        self.dependents: list[Dependent] = []
        self.temperatures: list[tuple[Setting, list[str] | None]] = []
        """Each with the parts that have it; None stands for the circuit."""
        self.repeats: dict[str, tuple[Setting, Repeated]] = {}
        """By the part's name, the inner ones first."""
        self.calls: list[SubcircuitCall] = []
        self._sweep_needs = NOTHING

    @property
    def location(self) -> Location:
        return Location(self.deck.file)

    @property
    def params(self) -> dict[str, Any]:
        values = {key.text: self.value(name) for name, (key, _) in self.deck.top.params.items()}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def has_params(self) -> bool:
        return bool(self.dependents)

    def calls_now(self) -> dict[str, SubcircuitCall]:
        """By name in lower case, under the present values of the parameters."""
        renewed = {self._first_scope: self.scope}
        return {call.name.casefold(): call._replace(scope=call.scope.under(renewed)) for call in self.calls}

    def value(self, name: str) -> float | complex | None:
        """None for a parameter that holds a word or depends on `f`."""
        content = self.scope.param(name.casefold()).content
        return content.value if isinstance(content, Quantity) else None

    def uses(self, name: str) -> list[Param]:
        """The declarations of the keys that are set to exactly this parameter."""
        return [param for param, whole in self.evaluator.uses.get(name.casefold(), ()) if whole]

    def dimension(self, name: str) -> units.Dimension | None:
        """Of a top-level parameter, from the keys that it is given to or from its unit."""
        used_as = {param.dimension for param in self.uses(name)}
        if len(used_as) == 1:
            return used_as.pop()
        content = self.scope.param(name.casefold()).content
        if not isinstance(content, Quantity):
            return None
        reached = {param.dimension for param, _ in self.evaluator.uses.get(name.casefold(), ())}
        if content.other is not None and units.dimension_of(content.other) in reached:
            return units.dimension_of(content.other)
        return units.dimension_of(content)

    def defines(self, name: str) -> bool:
        top, key = self.deck.top, name.casefold()
        return key in top.params or key in top.media or key in top.subcircuits

    def known(self, name: str) -> str:
        """The key of a top-level parameter that a user has named."""
        key = units.plain(str(name)).casefold()
        if key not in self.deck.top.params:
            hint = did_you_mean(key, (token.text for token, _ in self.deck.top.params.values()))
            raise ParameterError(f"'{self.deck.file}' has no parameter '{name}'", hint or "It has no .param.")
        return key

    def _scope_with(self, given: Mapping[str, Any], unit_letters: frozenset[Letter]) -> ParameterScope:
        return ParameterScope(self.deck.top, None, given, self._expressions, unit_letters)

    def _overrides(self, params: Mapping[str, Any]) -> dict[str, Any]:
        if not isinstance(params, Mapping):
            raise ParameterError(
                f"params must be a mapping, not {type(params).__name__}", "Give {name: value}."
            )
        return {self.known(name): (self._override(name, value), None) for name, value in params.items()}

    def _override(self, name: str, value: Any) -> Token | Quantity:
        if isinstance(value, str) and value.strip():
            text = units.plain(value).strip()
            if not (text[0].isdigit() or text[0] in "+-.") or text.lstrip("+-")[:1].isalpha():
                return Token(text, Location("<given value>", 1, len(name) + 2, f"{name}={text}"))
            quantity = units.parse(text)
        elif isinstance(value, numbers.Number) and abs(number := cast(complex, value)) < 1e308:
            quantity = Quantity(complex(number) if number.imag else float(number.real))
        else:
            raise ParameterError(f"{name} must be a finite number, or text such as '12mm', not {value!r}")
        try:
            written = self._as_written.param(self.known(name)).content
        except NetsimError:
            return quantity
        dimension = (
            units.dimension_of(written) if isinstance(written, Quantity) and not written.other else None
        )
        if dimension is None:
            return quantity
        if isinstance(written, Quantity) and quantity.exponents is None and quantity.other is None:
            _warn_if_prefix_is_missing(name, value, written.value, dimension)
        # A bare number keeps the unit of the value that it replaces: an angle stays an angle.
        return Quantity(units.value_in(quantity, dimension, name), dimension.exponents)

    def frequencies(self, evaluator: Evaluator) -> FloatArray | None:
        evaluator.needs = NOTHING
        segments, points = [], 0
        for statement in self.deck.sweeps:
            segments.append(read_sweep(statement, self.scope, evaluator))
            points += len(segments[-1])
            try:
                frequencies.check_point_count(points)
            except NetsimError as error:
                raise type(error)(error.message, error.hint, statement.keyword.location) from None
        self._sweep_needs = evaluator.needs
        return frequencies.merge(segments) if segments else None

    def warn_of_slips(self, f: FloatArray) -> None:
        warn_of_bare_numbers(self.evaluator.bare_numbers, f)

    def changed(self, params: Mapping[str, Any]) -> tuple[Netlist, Changes]:
        given = {**self.scope.given, **self._overrides(params)}
        names = {name for name in given if given[name] != self.scope.given.get(name)}

        def attempt(unit_letters: frozenset[Letter], evaluator: Evaluator) -> tuple[Netlist, Changes]:
            new = copy.copy(self)
            new.scope = self._scope_with(given, unit_letters)
            evaluator.probe = self.evaluator.probe
            is_decided_anew = unit_letters != self.scope.unit_letters
            return new, new._evaluate_again(
                set(self.deck.top.params) if is_decided_anew else names, evaluator
            )

        return with_letters_decided(attempt, self.scope.unit_letters)

    def recipes(self, columns: Mapping[str, FloatArray]) -> dict[str, Recipe] | None:
        """Of the parts that depend on these parameters, each a column of trials; None if more than parts do."""
        keys = {self.known(name): column for name, column in columns.items()}
        settings = [setting for setting, _ in (*self.temperatures, *self.repeats.values())]
        if keys.keys() & self._sweep_needs.union(*(setting.needs for setting in settings)):
            return None
        scope = self._scope_with(self.scope.given, self.scope.unit_letters)
        for key, column in keys.items():
            scope.vary(key, cast(Quantity, self._override(key, column.item(0)))._replace(value=column))
        evaluator, renewed, recipes = Evaluator(self.evaluator.probe), {self._first_scope: scope}, {}
        for part in self.dependents:
            if keys.keys() & part.needs:
                if part.name in self.repeats:  # Its recipe is that of one, not of the cascade.
                    return None
                inner = part.scope.under(renewed)
                recipes[part.name] = evaluator.recipe(part.model, part.values, inner)
                evaluator.fill(recipes[part.name], part.values, inner)
        return recipes if evaluator.unit_letters <= scope.unit_letters else None

    def _evaluate_again(self, names: set[str], evaluator: Evaluator) -> Changes:
        """What depends on these parameters. One that is now an expression brings others along in `needs`."""
        f = self.frequencies(evaluator) if names & self._sweep_needs else None
        renewed = {self._first_scope: self.scope}
        elements, mistakes = {}, []
        self.dependents = list(self.dependents)
        for index, part in enumerate(self.dependents):
            if not names.isdisjoint(part.needs):
                evaluator.needs, scope = NOTHING, part.scope.under(renewed)
                try:
                    recipe = evaluator.recipe(part.model, part.values, scope)
                    elements[part.name] = evaluator.element(recipe, part.values, scope)
                except NetsimError as error:
                    error.location = error.location or part.location
                    mistakes.append(
                        error
                    )  # A later part may yet decide the letter that this one stumbled on.
                self.dependents[index] = part._replace(needs=evaluator.needs)
        if mistakes:
            raise mistakes[0]
        if evaluator.bare_numbers and evaluator.probe:
            before = {number.location for number in self.evaluator.bare_numbers}
            new = [number for number in evaluator.bare_numbers if number.location not in before]
            warn_of_bare_numbers(new, np.array([evaluator.probe]))

        def again(key: str, setting: Setting) -> tuple[Setting, Any]:
            evaluator.needs = NOTHING
            value = evaluator.setting(key, setting.token, setting.scope.under(renewed))
            return setting._replace(needs=evaluator.needs), value

        temperatures: dict[str, float] = {}
        ambient = None
        self.temperatures = list(self.temperatures)
        for index, (setting, parts) in enumerate(self.temperatures):
            if not names.isdisjoint(setting.needs):
                setting, kelvin = again("temp", setting)
                self.temperatures[index] = setting, parts
                temperatures |= dict.fromkeys(parts or (), kelvin)
                ambient = kelvin if parts is None else ambient
        self.repeats = dict(self.repeats)
        for name, (setting, old) in self.repeats.items():
            cell, count = elements.get(name, old.cell), old.count
            if isinstance(cell, Cell):
                cell = cell.with_elements(elements)
            if not names.isdisjoint(setting.needs):
                setting, count = again("repeat", setting)
            if cell is not old.cell or count != old.count:
                elements[name] = old = dataclasses.replace(old, cell=cell, count=count)
            self.repeats[name] = setting, old
        return Changes(f, elements, temperatures, ambient)


def with_letters_decided(
    attempt: Callable[[frozenset[Letter], Evaluator], T], unit_letters: frozenset[Letter] = frozenset()
) -> T:
    """Evaluates once more whenever a use shows that the `m` in a parameter is metre, or its `K` kelvin.

    So the parameter has one value in all its uses, whatever their order.
    """
    while True:
        evaluator = Evaluator()
        try:
            with collect_warnings() as warnings:
                result = attempt(unit_letters, evaluator)
            if evaluator.unit_letters <= unit_letters:
                return result
        except NetsimError:
            if evaluator.unit_letters <= unit_letters:
                raise
        finally:
            for warning in dict.fromkeys(warnings if evaluator.unit_letters <= unit_letters else ()):
                warn(warning)
        unit_letters |= evaluator.unit_letters


def _warn_if_prefix_is_missing(name: str, given: Any, written: complex, dimension: units.Dimension) -> None:
    """A program's numbers are in SI units on purpose more often than typed ones, and may be further off."""
    number = units.bare(given) if isinstance(given, str) else abs(given)
    low, high = ordinary_range(dimension)
    if not (number and written) or low < number < high:
        return
    ratio = number / abs(written) if number >= high else abs(written) / number
    if ratio > (300 if isinstance(given, str) else 1e6):
        was = format_quantity(abs(written), dimension)
        warn(
            f"{name}={given} has no unit, so it is {format_quantity(number, dimension)}, where the netlist has "
            f"{was}; write {number:g}{was.split()[-1]}, or {number:g}{dimension.symbol} if that is meant"
        )


def netlist_of(circuit: Circuit) -> Netlist:
    if not isinstance(circuit._origin, Netlist):
        raise NetsimError(
            f"'{circuit.name}' has no parameters, goals or tolerances",
            "Give it some with Circuit.param, .goal and .tolerance.",
        )
    return circuit._origin
