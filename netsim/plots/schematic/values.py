"""The lines of text that give a part's values."""

from __future__ import annotations

import dataclasses
import inspect
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from netsim import units
from netsim.declarations import Declared, Param
from netsim.elements.base import Element
from netsim.elements.building import FrequencyFunction, Varying, sample_of
from netsim.formatting import format_complex, format_quantity
from netsim.media.base import MediumDraft

_MOST_LINES = 7
_VARIES = "varies with f"
_PLAIN = {
    "resistor": "r",
    "inductor": "l",
    "capacitor": "c",
    "load": "z",
    "line": "z0",
    "stub": "z0",
    "port": "z0",
    "amplifier": "gain",
    "attenuator": "loss",
    "phase_shifter": "angle",
}
"""The key whose value needs no name beside the kind's symbol."""
_UNSAID = {"medium", "network", "side", "formula", "noise", "extrapolate", "interpolation", "coordinates"}
_OF_CROSS_SECTION = ("size", "w", "w1", "w2", "s", "a", "b", "d_inner", "d_outer", "radius", "z0")


def quantity_text(value: complex, dimension: units.Dimension | None) -> str:
    """An angle is in degrees."""
    if value.imag:
        return f"{format_complex(value)} {dimension.symbol if dimension else ''}".strip()
    if dimension == units.ANGLE:
        return f"{value.real:.4g}°"
    if dimension == units.LENGTH and 1e-4 <= abs(value) < 1e-3:
        return f"{value.real * 1e3:.4g} mm"
    return format_quantity(value.real, dimension, 4).replace(" u", " µ")


def _text(value: Any, param: Param) -> str:
    if isinstance(value, FrequencyFunction):
        return _VARIES
    if isinstance(value, Path):
        return value.name
    if not param.numeric:
        return str(value).lower() if param.form == "flag" else str(value)
    return quantity_text(math.degrees(value) if param.dimension == units.ANGLE else value, param.dimension)


def _given(model: type[Declared], values: Mapping[str, Any]) -> dict[str, str]:
    """Those that are not defaults, as text."""
    texts = {}
    for key, value in values.items():
        found = model.lookup(key)
        if (
            found
            and key not in _UNSAID
            and found[1].form != "object"
            and value not in (None, found[1].default)
        ):
            texts[key] = _text(value, found[1])
    return texts


def _fields(declared: Any) -> dict[str, Any]:
    """With the keys that a kind collects in one field, such as the further windings."""
    values = {key: getattr(declared, key) for key in declared.params()}
    for key in ("numbered", "given_ends", "arguments"):
        values |= dict(getattr(declared, key, ()))
    return values


def _cross_section(element: Element) -> tuple[str, dict[str, str]]:
    """The kind of the element's medium, and its main dimensions."""
    medium = getattr(sample_of(element), "medium", None)
    if medium is None:
        return "", {}
    model = medium.model if isinstance(medium, MediumDraft) else type(medium)
    values = dict(medium.values) if isinstance(medium, MediumDraft) else _fields(medium)
    if isinstance(element, Varying) and element.recipe.medium:
        values |= {**element.recipe.medium.values, **element.recipe.medium_values}
    return model.kind, _given(model, {key: values.get(key) for key in _OF_CROSS_SECTION})


def values_of(element: Element) -> dict[str, str]:
    sample = sample_of(element)
    if not dataclasses.is_dataclass(sample):
        return {}
    values = _fields(sample)
    if isinstance(element, Varying):
        values |= {key: x for key, x in element.recipe.values.items() if isinstance(x, FrequencyFunction)}
    return _given(type(sample), values)


def assignment(key: str, text: str) -> str:
    return f"{key} {text}" if text == _VARIES else f"{key} = {text}"


def value_lines(element: Element) -> list[str]:
    kind, values = sample_of(element).kind, values_of(element)
    medium, section = _cross_section(element)
    if kind == "port":
        return [
            assignment("z0", _VARIES) if _VARIES in values.values() else values.get("z0", medium or "50 Ω")
        ]
    if kind == "open_end":
        return []
    if kind == "function":
        return shortened(_function_lines(sample_of(element), values))
    lines = []
    if kind.endswith("_iris"):
        lines = [kind.removesuffix("_iris")]
    if kind in ("line", "stub", "coupled_line", "taper", "bend", "mitred_bend"):
        changing = {key[:-1] for key in values if kind == "taper"}
        lines = [assignment(key, text) for key, text in section.items() if key not in changing]
        lines = lines or [medium] * (bool(medium) and not changing)
    if values.get(plain := _PLAIN.get(kind, ""), _VARIES) != _VARIES:
        lines.append(values.pop(plain))
    if kind == "stub":
        del values["end"]
    if "file" in values:
        lines.append(values.pop("file"))
    elif kind == "touchstone" and (name := sample_of(element).data.name):  # type: ignore[attr-defined]
        lines.append(str(name))
    if "f0" in values and "angle" in values:
        lines.append(f"{values.pop('angle')} at {values.pop('f0')}")
    if "f0" in values and "q" in values:
        values["q"] += f" at {values.pop('f0')}"
    return shortened(lines + [assignment(key, text) for key, text in values.items()])


def _function_lines(part: Any, values: dict[str, str]) -> list[str]:
    name = getattr(inspect.unwrap(part.function), "__name__", "<lambda>")
    keys = [assignment(key, text) for key, text in values.items() if key != "ports"]
    return ["function" if name == "<lambda>" else f"{name}(f)", *keys]


def shortened(lines: list[str]) -> list[str]:
    if len(lines) <= _MOST_LINES:
        return lines
    return [*lines[: _MOST_LINES - 1], f"and {len(lines) - _MOST_LINES + 1} more"]
