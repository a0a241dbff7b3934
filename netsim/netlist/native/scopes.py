"""The values of parameters and media, in the top level or in one instance of a subcircuit."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from netsim import units
from netsim.errors import NetsimError, ParameterError, did_you_mean
from netsim.media.base import MediumDraft
from netsim.netlist.native.arithmetic import CONSTANTS
from netsim.netlist.native.blocks import Definition
from netsim.netlist.native.expressions import NAME, Expression, parse_expression
from netsim.netlist.native.statements import Token
from netsim.units import Quantity

NOTHING: frozenset[str] = frozenset()
_NAME = re.compile(NAME)
_IMAGINARY = re.compile(r"j[0-9]+")


class Formula:
    """An expression that depends on frequency, with the values of its other names."""

    def __init__(self, expression: Expression, inputs: Mapping[str, Quantity | Formula]) -> None:
        self._expression = expression
        self._inputs = inputs

    def __call__(self, f: Any) -> Quantity:
        known: dict[Formula, Quantity] = {}
        pending = [self]
        while pending:
            inputs = pending[-1]._inputs
            if waiting := [x for x in inputs.values() if isinstance(x, Formula) and x not in known]:
                pending += waiting
                continue
            values = {name: known[x] if isinstance(x, Formula) else x for name, x in inputs.items()}
            formula = pending.pop()
            known[formula] = formula._expression.evaluate({**values, "f": Quantity(f, opaque=True)})
        return known[self]


class Value(NamedTuple):
    content: Quantity | Formula | Token
    """A Token is a word or a quoted name, whose meaning depends on the key that it is given to."""
    needs: frozenset[str] = NOTHING
    """The top-level parameters that it depends on."""


Letter = tuple[str, Hashable]
"""An "m" or a "K", and the name's token of the parameter in whose value it stands."""


class ParameterScope:
    """Parameters are looked up here, and then outwards through the definitions that enclose this one."""

    def __init__(
        self,
        block: Definition,
        outer: ParameterScope | None,
        given: Mapping[str, tuple[Token | Quantity, ParameterScope | None]],
        expressions: dict[str, Expression],
        unit_letters: frozenset[Letter] = frozenset(),
    ) -> None:
        self.block = block
        self.outer = outer
        self.given = given
        """Values in place of the block's own, each with the scope to read it in (None: this one)."""
        self.expressions = expressions
        self.unit_letters: frozenset[Letter] = unit_letters if outer is None else outer.unit_letters
        """The letters that some use has shown to be metre or kelvin, and that are so in every use."""
        self.media: dict[str, tuple[MediumDraft | NetsimError, frozenset[str]]] = {}
        self._values: dict[str, Value | NetsimError] = {}

    def outwards(self) -> Iterator[ParameterScope]:
        scope: ParameterScope | None = self
        while scope is not None:
            yield scope
            scope = scope.outer

    def holder(self, name: str) -> ParameterScope | None:
        return next((scope for scope in self.outwards() if name in scope.block.params), None)

    def value(self, token: Token, literal: Callable[[Quantity], Quantity] | None = None) -> Value:
        """What a value's text stands for here. `literal` changes each number that is written in it."""
        try:
            first = token.text[0]
            expression = None if first.isdigit() else self._expression(token.text)
            if expression is not None:
                return self._evaluate(expression.with_numbers(literal) if literal else expression)
            if first in "\"'“" or (_NAME.fullmatch(token.text) and not _is_imaginary(token.text)):
                return Value(token)
            number = units.parse(token.text)
            return Value(literal(number) if literal else number)
        except NetsimError as error:
            error.location = error.location or token.location
            raise

    def _expression(self, text: str) -> Expression | None:
        if text[0] == "{" and text.find("}") == len(text) - 1:
            source = text[1:-1]
        elif self.holder(text.removeprefix("-").casefold()) or text in ("f", "F"):
            source = text
        else:
            return None
        if source not in self.expressions:
            self.expressions[source] = parse_expression(source)
        return self.expressions[source]

    def _evaluate(self, expression: Expression) -> Value:
        inputs = {name: self._named(name) for name in expression.names if name != "f"}
        if len(expression.steps) == 1 and inputs:
            return next(iter(inputs.values()))
        needs = NOTHING.union(*(value.needs for value in inputs.values()))
        contents = {name: self.numeric(value.content) for name, value in inputs.items()}
        constants = {name: x for name, x in contents.items() if isinstance(x, Quantity)}
        if "f" in expression.names or len(constants) < len(contents):
            return Value(Formula(expression, contents), needs)
        result = expression.evaluate(constants)
        if not np.isfinite(result.value):
            raise ParameterError(
                "the expression has no finite value",
                "Look for a division by zero, a power past the limit of 1e308, or a function out of range.",
            )
        return Value(result, needs)

    def numeric(self, content: Quantity | Formula | Token) -> Quantity | Formula:
        if isinstance(content, Token):
            raise self._unknown(content.text, content)
        return content

    def _named(self, name: str) -> Value:
        if holder := self.holder(name):
            return holder.param(name)
        if name in CONSTANTS:
            return Value(CONSTANTS[name])
        if _is_imaginary(name):
            return Value(units.parse(name))
        raise self._unknown(name)

    def _unknown(self, name: str, token: Token | None = None) -> ParameterError:
        location = token.location if token else None
        if not _NAME.fullmatch(name):
            return ParameterError(f"{name} is text, not a number", "Remove the quotes.", location)
        near = did_you_mean(name, [key.text for s in self.outwards() for key, _ in s.block.params.values()])
        hint = near if near.startswith("Did") else f"Write a number, or define it with .param {name}=..."
        return ParameterError(f"unknown parameter '{name}'", hint, location)

    def definition(self, name: str) -> tuple[Token | Quantity, ParameterScope]:
        """What one of this block's parameters is set to, and the scope in which to read that."""
        if name in self.given:
            source, scope = self.given[name]
            return source, scope or self
        token = self.block.params[name][1]
        # A subcircuit's default `w=w` means the w outside it.
        if self.outer is not None and self.outer.holder(name) and name in self._names_in(token):
            return token, self.outer
        return token, self

    def _names_in(self, source: Token | Quantity) -> tuple[str, ...]:
        try:
            expression = self._expression(source.text) if isinstance(source, Token) else None
        except NetsimError:
            return ()  # Evaluating it will say so, with the place.
        return expression.names if expression else ()

    def param(self, name: str) -> Value:
        """One of this block's parameters. Works without recursion, since chains of them can be long."""
        path = {} if name in self._values else {(self, name): None}
        while path:
            holder, current = next(reversed(path))
            source, scope = holder.definition(current)
            inputs = ((scope.holder(used), used) for used in scope._names_in(source))
            waiting = next(((at, used) for at, used in inputs if at and used not in at._values), None)
            if waiting is None:
                holder._values[current] = holder._settle(current, source, scope)
                path.popitem()
            elif waiting == (holder, current) and holder.outer and isinstance(source, Token):
                # A default `w=w`, with no w outside and none given.
                hint = f"Define it with .param {current}=..., or give it where the subcircuit is used."
                holder._values[current] = NetsimError(f"unknown parameter '{current}'", hint, source.location)
                path.popitem()
            elif waiting in path:
                loop = [used for _, used in list(path)[list(path).index(waiting) :]]
                holder._values[current] = NetsimError(
                    f"circular parameter: {' → '.join([*loop[:20], loop[0]])}",
                    "Give one of them a value that does not depend on the others.",
                    source.location if isinstance(source, Token) else None,
                )
                path.popitem()
            else:
                path[waiting] = None
        found = self._values[name]
        if isinstance(found, NetsimError):
            raise found.with_traceback(None)
        return found

    def vary(self, name: str, column: Quantity) -> None:
        """Gives a top-level parameter one value a trial. As a Formula, it goes wherever `f` may."""
        self._values[name] = Value(Formula(Expression((column,), ()), {}), frozenset({name}))

    def _settle(self, name: str, source: Token | Quantity, scope: ParameterScope) -> Value | NetsimError:
        literal = functools.partial(self._number_of, self.block.params[name][0])
        try:
            content, needs = (
                scope.value(source, literal) if isinstance(source, Token) else Value(literal(source))
            )
        except NetsimError as error:
            return error
        return Value(content, needs | {name} if self.outer is None else needs)

    def _number_of(self, param: Token, number: Quantity) -> Quantity:
        """A number in a parameter's value: with its letter decided, or else marked so that a use can decide it."""
        if number.letters == units.KILO:
            if ("K", param) in self.unit_letters:
                return units.as_unit(number, "K")
            return number._replace(letters=frozenset({("K", param)}))
        if number.other is not None and number.other.letters == units.METRE:
            if ("m", param) in self.unit_letters:
                return units.as_unit(number, "m")
            return number._replace(other=number.other._replace(letters=frozenset({("m", param)})))
        return number

    def under(self, renewed: dict[ParameterScope, ParameterScope]) -> ParameterScope:
        """This scope once more, below the new top level that `renewed` starts with."""
        if self not in renewed:
            assert self.outer is not None
            given = {name: (source, at and at.under(renewed)) for name, (source, at) in self.given.items()}
            renewed[self] = ParameterScope(self.block, self.outer.under(renewed), given, self.expressions)
        return renewed[self]


def _is_imaginary(name: str) -> bool:
    return _IMAGINARY.fullmatch(name.lower()) is not None
