"""From a kind and the values that a user gave it, to an element."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from netsim import units
from netsim.constants import FloatArray
from netsim.declarations import Param
from netsim.elements.base import ELEMENTS, Element, FrequencyBlock
from netsim.elements.function import FunctionPart
from netsim.elements.responses import ManyPort, Response
from netsim.errors import ParameterError, did_you_mean, key_hint
from netsim.media.base import MediumDraft

# Without a sweep, a value need only be valid somewhere.
_LIKELY_FREQUENCIES = sorted(np.geomspace(1e3, 1e15, 49).tolist(), key=lambda f: abs(np.log(f / 1e9)))


@dataclass(frozen=True, eq=False)
class FrequencyFunction:
    """A value that depends on frequency."""

    function: Callable[[Any], Any]
    key: str
    param: Param

    def at(self, f: FloatArray | float) -> Any:
        return self.param.read(self.key, self.function(f))


TEMP = Param("physical temperature", dimension=units.TEMPERATURE, at_least=0)
REPEAT = Param("number of them in cascade", "integer", at_least=1, at_most=1e9)
COMMON_KEYS = {"temp": TEMP, "repeat": REPEAT}
"""Any part takes these, unless its kind or subcircuit has a key of the same name."""


def element_kind(kind: str, also: Mapping[str, object] | None = None) -> type[Element]:
    model = ELEMENTS.get(kind.lower())
    if model is None and kind == FunctionPart.kind:
        return FunctionPart
    if model is None:
        known = [*ELEMENTS.all(), *(also or ())]
        longer = [name for name in known if len(kind) > 2 and name.startswith(kind.lower())]
        hint = f"Did you mean '{min(longer, key=len)}'?" if longer else did_you_mean(kind, known, 60)
        raise ParameterError(f"unknown kind '{kind}'", hint)
    return model


class Recipe:
    """Collects an element's values one by one, and passes on those that belong to its medium."""

    def __init__(self, model: type[Element], medium: MediumDraft | None = None) -> None:
        self.model = model
        self.medium = medium
        self.values: dict[str, Any] = {}
        self.medium_values: dict[str, Any] = {}
        self._varies = medium is not None and any(
            isinstance(v, FrequencyFunction) for v in medium.values.values()
        )
        if medium is not None and "medium" not in model.params():
            raise model.unknown_key("medium")

    def is_common(self, key: str) -> bool:
        models = (self.model,) if self.medium is None else (self.model, self.medium.model)
        return key.lower() in COMMON_KEYS and not any(model.lookup(key) for model in models)

    def slot(self, key: str) -> tuple[dict[str, Any], str, Param]:
        """Where a key's value goes, under which name, and its declaration."""
        own = self.model.lookup(key)
        if self.medium is not None and (own is None or own[1].yields):
            if passed_on := self.medium.model.lookup(key):
                return self.medium_values, *passed_on
            if own is None:
                hint = key_hint(key, [*self.medium.model.params(), *self.model.params(), *COMMON_KEYS])
                message = f"neither {self.model.kind} nor {self.medium.model.kind} has a key '{key}'"
                raise ParameterError(message, hint, key=key)
        if own is None:
            raise self.model.unknown_key(key, COMMON_KEYS)
        return self.values, *own

    def put(self, key: str, value: Any, slot: tuple[dict[str, Any], str, Param] | None = None) -> None:
        values, name, param = slot or self.slot(key)
        if name in values:
            raise ParameterError(f"{name} is given twice", "Keep one of them.", key=key)
        values[name] = checked(key, param, value)
        self._varies |= type(values[name]) is FrequencyFunction

    def finish(self, probe: float | None) -> Element:
        """Values that depend on frequency are tried at `probe`, so that most mistakes show before a sweep."""
        if self.medium is not None:
            self.medium_values = self.medium.model.expanded(self.medium_values)
        if not self._varies:
            return self.build(self.values, self.medium_values)
        failures = []
        for f in _LIKELY_FREQUENCIES if probe is None else (probe,):
            try:
                return Varying(self, self.at(f))
            except ParameterError as error:
                failures.append(error)
        raise failures[0]

    def curves(self) -> list[FrequencyFunction]:
        inherited = self.medium.values if self.medium else {}
        values = *self.values.values(), *{**inherited, **self.medium_values}.values()
        return [value for value in values if isinstance(value, FrequencyFunction)]

    def at(self, f: FloatArray | float) -> Element:
        medium_values = {**self.medium.values, **self.medium_values} if self.medium else {}
        return self.build(_resolved(self.values, f), _resolved(medium_values, f))

    def build(self, values: dict[str, Any], medium_values: dict[str, Any]) -> Element:
        if self.medium is None:
            return self.model.from_fields(values)
        draft = MediumDraft(self.medium.model, {**self.medium.values, **medium_values})
        is_open = self.model.params()["medium"].form == "draft"
        return self.model.from_fields({**values, "medium": draft if is_open else draft.complete()})


def checked(key: str, param: Param, value: Any) -> Any:
    """A value as a model gets it, or a Curve for a function of frequency."""
    if param.numeric and callable(value):
        return FrequencyFunction(value, key, param)
    if param.form == "path" and isinstance(value, str | os.PathLike):
        return Path(value)
    return param.read(key, value)


def _resolved(values: Mapping[str, Any], f: FloatArray | float) -> dict[str, Any]:
    return {
        name: value.at(f) if isinstance(value, FrequencyFunction) else value for name, value in values.items()
    }


def build_element(
    kind: str, values: Mapping[str, Any], probe: float | None
) -> tuple[Element, dict[str, Any]]:
    """The element, and the values of the common keys."""
    given = {key: value for key, value in values.items() if value is not None}
    medium = given.pop("medium", None)
    recipe = Recipe(element_kind(kind), None if medium is None else MediumDraft.of(medium))
    common = {}
    for key, value in given.items():
        if recipe.is_common(key):
            common[key.lower()] = COMMON_KEYS[key.lower()].read(key, value)
        else:
            recipe.put(key, value)
    return recipe.finish(probe), common


class Varying(Element):
    """An element with a value that depends on frequency. `sample` is the element at one frequency."""

    def __init__(self, recipe: Recipe, sample: Element) -> None:
        self.recipe = recipe
        self.sample = sample
        # An angle is turned into a length at f0, where the medium must be known too.
        by_angle = recipe.medium is not None and "angle" in recipe.values and "f0" in recipe.values
        if by_angle and hasattr(sample, "length") and not isinstance(recipe.values["f0"], FrequencyFunction):
            at_f0: Any = recipe.at(recipe.values["f0"])
            recipe.values = {k: v for k, v in recipe.values.items() if k not in ("angle", "f0")}
            recipe.values["l"] = at_f0.length

    @property
    def port_count(self) -> int:
        return self.sample.port_count

    @property
    def node_counts(self) -> tuple[int, ...]:
        return self.sample.node_counts

    def response(self, grid: FrequencyBlock) -> Response:
        if all(curve.param.vector for curve in self.recipe.curves()):
            return self.recipe.at(grid.f).response(FrequencyBlock(grid.f))
        points = [self.recipe.at(f).response(FrequencyBlock(np.array([f]))) for f in grid.f.tolist()]
        join = np.concatenate if isinstance(points[0], ManyPort) else np.hstack
        return type(points[0])(*(join(entries) for entries in zip(*points, strict=True)))

    def validity_warnings(self, f: FloatArray) -> list[str]:
        ends = dict.fromkeys((float(f.max()), float(f.min())))
        return next(
            filter(None, (self.recipe.at(end).validity_warnings(np.array([end])) for end in ends)), []
        )


def sample_of(element: Element) -> Element:
    """The element itself, or for one that varies with frequency, one that shows its kind."""
    return element.sample if isinstance(element, Varying) else element


def element_at(element: Element, f: float) -> Element:
    """The element with the values that it has at one frequency."""
    return element.recipe.at(f) if isinstance(element, Varying) else element
