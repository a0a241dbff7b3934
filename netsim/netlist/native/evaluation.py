"""One statement to the element, medium or frequencies that it describes."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from netsim import units
from netsim.declarations import Declared, Param
from netsim.elements.base import Element
from netsim.elements.building import COMMON_KEYS, Recipe, checked
from netsim.elements.slips import BareNumber, ordinary_range
from netsim.errors import LimitError, NetlistError, NetsimError, ParameterError, did_you_mean, warn
from netsim.limits import MAX_NESTING
from netsim.media.base import MediumDraft, medium_names
from netsim.netlist.native.blocks import path_in
from netsim.netlist.native.scopes import NOTHING, Formula, Letter, ParameterScope
from netsim.netlist.native.statements import (
    ObjectToken,
    Statement,
    Token,
    TypedToken,
    in_full,
    unquoted,
)
from netsim.units import Quantity

Values = list[tuple[Token, Token]]


class Evaluator:
    """Evaluates statements, and notes in `needs` which top-level parameters they took."""

    def __init__(self, probe: float | None = None) -> None:
        self.probe = probe
        self.needs = NOTHING
        self.uses: dict[str, set[tuple[Param, bool]]] = defaultdict(set)
        """For each top-level parameter, the keys that it reaches, and whether it is their whole value."""
        self.unit_letters: set[Letter] = set()
        """The letters in parameters that a use took for metre or kelvin, while they were still open."""
        self.bare_numbers: list[BareNumber] = []
        self._open_media: list[Statement] = []

    def recipe(self, model: type[Element], values: Values, scope: ParameterScope) -> Recipe:
        """With the medium, and no other value yet."""
        media = [pair for pair in values if pair[0].text.lower() == "medium"]
        try:
            if len(media) > 1:
                raise ParameterError("medium is given twice", "Keep one of them.", media[1][0].location)
            return Recipe(model, self.medium(media[0][1], scope) if media else None)
        except ParameterError as error:
            raise _pointed(error, values) from None

    def element(self, recipe: Recipe, values: Values, scope: ParameterScope) -> Element:
        self.fill(recipe, values, scope)
        try:
            return recipe.finish(self.probe)
        except ParameterError as error:
            raise _pointed(error, values) from None

    def fill(self, recipe: Recipe, values: Values, scope: ParameterScope) -> None:
        medium = recipe.medium.model if recipe.medium else None
        mistakes = []
        for key, token in values:
            if medium is None or key.text.lower() != "medium":
                slot = None
                try:
                    slot = recipe.slot(key.text)
                    value = self._read(slot[2], token, scope)
                    recipe.put(key.text, value, slot)
                    self._note_if_bare(key, slot[2], token, value, medium)
                except NetsimError as error:
                    mistakes.append(placed(error, token if slot else key))
        if mistakes:
            raise NetlistError(mistakes)

    def _note_if_bare(
        self, key: Token, param: Param, token: Token, value: Any, medium: type[Declared] | None
    ) -> None:
        # Other dialects have no units, and their models use 1 F on purpose.
        if not (isinstance(token, TypedToken) and isinstance(value, Quantity) and param.numeric):
            return
        low, high = ordinary_range(param.dimension)
        if value.exponents is None and value.other is None and not low < value.value.real < high:
            has_prefix = token.text[0].isdigit() and units.bare(token.text) is None
            is_printed = medium is not None and {"w", "h", "t"} <= medium.params().keys()
            if not has_prefix:
                self.bare_numbers.append(
                    BareNumber(
                        key.text.lower(), value.value.real, param.dimension, token.location, is_printed
                    )
                )

    def _read(self, param: Param, token: Token, scope: ParameterScope) -> Any:
        """A value in the form that `checked` takes."""
        if isinstance(token, ObjectToken):
            return token.value
        content: Quantity | Formula | Token = token
        name = token.text.casefold()
        if param.numeric or name[0] == "{" or (name not in param.choices and scope.holder(name)):
            content = self._content(token, scope, param)
        if not isinstance(content, Token):
            if param.form in ("path", "object") or (isinstance(content, Formula) and not param.numeric):
                raise ParameterError(f"the {param.meaning} cannot be given by this expression")
            return content
        if param.form == "object":
            raise ParameterError(f"the {param.meaning} cannot be given in a netlist")
        if param.numeric and not param.names:
            scope.numeric(content)
        return path_in(content) if param.form == "path" else unquoted(content.text)

    def _content(
        self, token: Token, scope: ParameterScope, param: Param | None = None
    ) -> Quantity | Formula | Token:
        is_temperature = param is not None and param.dimension == units.TEMPERATURE
        content, needs = scope.value(token, _in_kelvin if is_temperature else None)
        if param is not None and param.numeric and not token.text[0].isdigit():
            self._decide_letters(content, param.dimension, token)
        if needs:
            self.needs |= needs
            if param is not None:
                *_, top = scope.outwards()
                for name in needs:
                    self.uses[name].add((param, top.param(name).content is content))
        return content

    def _decide_letters(
        self, content: Quantity | Formula | Token, dimension: units.Dimension, use: Token
    ) -> None:
        if isinstance(content, Token):
            return
        quantity = content(self.probe or 1e9) if isinstance(content, Formula) else content
        reading = units.reading_for(quantity, dimension)
        unit = "K" if dimension == units.TEMPERATURE else "m"
        self.unit_letters.update(letter for letter in reading.letters if letter[0] == unit and letter[1])
        metres = reading.other
        is_length = metres is not None and metres.exponents == units.LENGTH.exponents and not metres.opaque
        if is_length and use.text[0] != "{" and metres is not None and not metres.letters:
            warn(
                f"the 'm' in {use.text} is metre elsewhere, so it is not milli here either; "
                "for milli, use another parameter",
                use.location,
            )

    def medium(self, token: Token, scope: ParameterScope, defining: Statement | None = None) -> MediumDraft:
        """A medium by name: of a `.medium`, of a built-in kind, or of a parameter that holds one."""
        if isinstance(token, ObjectToken):
            return MediumDraft.of(token.value)
        name = token.text.casefold()
        for holder in scope.outwards():
            if name in holder.block.params and holder.outer is not None:
                break
            statement = holder.block.media.get(name)
            # `.medium coax coax ...` builds on the kind, or on the medium of that name further out.
            if statement is not None and statement is not defining:
                return self.defined_medium(name, holder)
        if token.text[0] == "{" or scope.holder(name):
            content = self._content(token, scope)
            if isinstance(content, Token):
                name, token = unquoted(content.text).casefold(), content
                for holder in _visible_from(scope):
                    if name in holder.block.media:
                        return self.defined_medium(name, holder)
        draft = MediumDraft.named(name)
        if draft is None:
            own = [s.words[0].text for holder in scope.outwards() for s in holder.block.media.values()]
            if defining is not None and defining.words[0].text.casefold() == name:
                raise _circular([defining], token)
            hint = did_you_mean(token.text, [*own, *medium_names()], 60)
            raise ParameterError(f"unknown medium '{token.text}'", hint, token.location)
        return draft

    def defined_medium(self, name: str, scope: ParameterScope) -> MediumDraft:
        if name not in scope.media:
            statement, outer_needs = scope.block.media[name], self.needs
            if any(statement is opened for opened in self._open_media):
                raise _circular(self._open_media[self._open_media.index(statement) :], statement.words[0])
            if len(self._open_media) >= MAX_NESTING:
                message = f"media build on each other past the limit of {MAX_NESTING}"
                raise LimitError(message, "Shorten the chain.", statement.keyword.location)
            self._open_media.append(statement)
            self.needs = NOTHING
            try:
                scope.media[name] = self._draft(name, statement, scope), self.needs
            except NetsimError as error:
                scope.media[name] = placed(error, statement.keyword), NOTHING
            self._open_media.pop()
            self.needs = outer_needs
        draft, needs = scope.media[name]
        if isinstance(draft, NetsimError):
            raise draft.with_traceback(None)
        self.needs |= needs
        return draft

    def _draft(self, name: str, statement: Statement, scope: ParameterScope) -> MediumDraft:
        if section := scope.block.sections.get(name):
            shapes = tuple(self._shape(in_full(line), scope) for line in section.body)
            base = MediumDraft(MediumDraft.of("section").model, {"shapes": shapes})
        else:
            base = self.medium(statement.words[1], scope, statement)
        return MediumDraft(base.model, {**base.values, **self._fields(base.model, statement.values, scope)})

    def _shape(self, statement: Statement, scope: ParameterScope) -> Declared:
        from netsim.media.solved.section import SHAPES

        kind = statement.keyword
        model = SHAPES.get(kind.text.lower())
        if model is None:
            raise ParameterError(
                f"unknown shape '{kind.text}'", did_you_mean(kind.text, SHAPES), kind.location
            )
        if len(statement.words) > 1:
            raise ParameterError(
                "a shape has no nodes", f"Write {kind.text} NAME key=value...", kind.location
            )
        try:
            return model.from_fields(self._fields(model, statement.values, scope, constant=True))
        except ParameterError as error:
            raise placed(_pointed(error, statement.values), kind) from None

    def _fields(
        self, model: type[Declared], values: Values, scope: ParameterScope, constant: bool = False
    ) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        mistakes = []
        for key, token in values:
            found = model.lookup(key.text)
            try:
                if found is None:
                    raise model.unknown_key(key.text)
                name, param = found
                if name in fields:
                    raise ParameterError(f"{name} is given twice", "Keep one of them.")
                value = self._read(param, token, scope)
                if constant and isinstance(value, Formula):
                    raise ParameterError(f"{key.text} cannot depend on f here", "Give it a fixed value.")
                fields[name] = checked(key.text, param, value)
                self._note_if_bare(key, param, token, value, model)
            except NetsimError as error:
                mistakes.append(placed(error, token if found else key))
        if mistakes:
            raise NetlistError(mistakes)
        return model.expanded(fields)

    def setting(self, key: str, token: Token, scope: ParameterScope) -> Any:
        """The value of one of the common keys."""
        param = COMMON_KEYS[key]
        try:
            quantity = scope.numeric(self._content(token, scope, param))
            if isinstance(quantity, Formula):
                raise ParameterError(f"{key} cannot depend on f", "Give it a fixed value.")
            value = param.read(key, quantity)
        except NetsimError as error:
            raise placed(error, token) from None
        if key == "temp" and token.text[0].isdigit() and token.text[-1] == "k":
            warn(f"the temperature is {value:g} K, since k is kilo; kelvin is K", token.location)
        return value

    def number(self, token: Token, scope: ParameterScope, dimension: units.Dimension, what: str) -> float:
        """A real constant. An angle stays in degrees."""
        if token.text[0].isdigit() and (plain := units.bare(token.text)) is not None:
            return plain
        try:
            quantity = scope.numeric(self._content(token, scope))
            if isinstance(quantity, Formula):
                raise ParameterError(f"{what} cannot depend on f", "Give it a fixed value.")
            self._decide_letters(quantity, dimension, token)
            return units.real_value(units.value_in(quantity, dimension, what), dimension, what)
        except NetsimError as error:
            raise placed(error, token) from None


def _in_kelvin(number: Quantity) -> Quantity:
    return units.as_unit(number, "K")


def _visible_from(scope: ParameterScope) -> list[ParameterScope]:
    """The scopes in which a name that was passed down as a parameter may have been defined."""
    found = list(scope.outwards())
    for known in found:
        callers = (at for _, at in known.given.values() if at is not None)
        found += dict.fromkeys(s for at in callers for s in at.outwards() if s not in found)
    return found


def _circular(loop: list[Statement], token: Token) -> NetsimError:
    names = " → ".join(statement.words[0].text for statement in [*loop, loop[0]])
    return NetsimError(f"circular medium: {names}", "Base one of them on a built-in kind.", token.location)


def placed(error: NetsimError, token: Token) -> NetsimError:
    error.location = error.location or token.location
    return error


def _pointed(error: ParameterError, values: Values) -> NetsimError:
    """The error, located at the key that it names if the statement has that key."""
    return next((placed(error, key) for key, _ in values if key.text.lower() == error.key.lower()), error)
