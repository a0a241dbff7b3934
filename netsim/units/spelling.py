"""Numbers and units as people write them."""

from __future__ import annotations

import cmath
import math
import re
import unicodedata

from netsim.errors import ParameterError, did_you_mean
from netsim.units.dimensions import (
    ANGLE,
    CAPACITANCE,
    CELSIUS,
    CONDUCTANCE,
    DECIBELS,
    FREQUENCY,
    INDUCTANCE,
    KILO,
    LENGTH,
    METRE,
    NUMBER,
    RESISTANCE,
    TEMPERATURE,
    TIME,
    ZERO_CELSIUS,
    Exponents,
    Quantity,
    combine,
)

_PREFIXES = {
    "a": -18,
    "f": -15,
    "p": -12,
    "n": -9,
    "u": -6,
    "μ": -6,
    "m": -3,
    "k": 3,
    "K": 3,
    "M": 6,
    "G": 9,
    "T": 12,
}
_SMALL = {"f": -15, "p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "": 0}
_LARGE = {"": 0, "k": 3, "meg": 6, "g": 9, "t": 12}
_CELSIUS_UNITS = ("degc", "°c", "celsius")

_Unit = tuple[int, float, Exponents]
"""Power of ten, further factor, dimension."""


def _spellings() -> dict[str, _Unit]:
    """Every unit in lower case, with the prefixes that make sense for it whatever their case."""
    table: dict[str, _Unit] = {}
    symbols: tuple[str, ...]
    for symbols, dimension, prefixes in (
        (("hz",), FREQUENCY, {**_LARGE, "m": 6}),
        (("m",), LENGTH, {"n": -9, "u": -6, "μ": -6, "m": -3, "c": -2, "": 0, "k": 3}),
        (("s", "sec"), TIME, _SMALL),
        (("ohm", "ohms", "ω"), RESISTANCE, {"n": -9, "u": -6, "μ": -6, "m": -3, **_LARGE}),
        (("siemens", "mho"), CONDUCTANCE, _SMALL),
        (("h",), INDUCTANCE, _SMALL),
        (("f",), CAPACITANCE, {"a": -18, **_SMALL}),
    ):
        table |= {p + s: (power, 1.0, dimension.exponents) for s in symbols for p, power in prefixes.items()}
    for symbols, power, factor, dimension in (
        (("mil", "mils", "thou"), -7, 254.0, LENGTH),
        (("oz",), -6, 35.0, LENGTH),  # Copper foil, by its weight on a square foot.
        (("in", "inch", "inches"), -4, 254.0, LENGTH),
        (("ft", "foot", "feet"), -4, 3048.0, LENGTH),
        (("deg", "degree", "degrees", "°"), 0, 1.0, ANGLE),
        (("rad",), 0, 180 / math.pi, ANGLE),
        (("db",), 0, 1.0, DECIBELS),
        (("np",), 0, 20 / math.log(10), DECIBELS),
        (("r",), 0, 1.0, RESISTANCE),
        (("kelvin", *_CELSIUS_UNITS), 0, 1.0, TEMPERATURE),
        (("%",), -2, 1.0, NUMBER),
        (("ppm",), -6, 1.0, NUMBER),
    ):
        table |= dict.fromkeys(symbols, (power, factor, dimension.exponents))
    return table


_UNITS = _spellings()
_AMBIGUOUS = {
    "mHz": "Write MHz for megahertz; for millihertz, a number such as 1e-3Hz.",
    "MF": "Write uF for microfarads or mF for millifarads.",
}
_DASHES = str.maketrans(
    dict.fromkeys("−–‐‑‒﹣", "-") | {"º": "°", "˚": "°"} | dict.fromkeys("\u200b\u2060\ufeff")
)

UNSIGNED = r"(?>[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?+"
REAL = re.compile(rf"([+-]?) ?({UNSIGNED}) ?(\S*)")
# The rarer spellings are compiled when first met.
_LETTER_AS_POINT = r"([+-]?[0-9]+)([pnuμmkKMGRr])([0-9]+) ?(\D*)"
_TERM = rf"{UNSIGNED}[pnuμmkKMG]?"
_COMPLEX = rf"\(?(?:([+-]?{_TERM})(?=[+-]))?([+-]?)(?:[jJ]\*?({_TERM})|({_TERM})\*?(?:[jJ]|i\b))\)?([^\d.]*)"
_PER_HUNDRED = rf"(?i)([+-]?{UNSIGNED}) ?([^\W\d]+) ?/ ?1(0{{1,3}}) ?(m|ft|feet)"
_POLAR = rf"({UNSIGNED})[@∠<]([+-]?{UNSIGNED})(?:°|deg)?"


def plain(text: str) -> str:
    """Pasted signs and full-width characters as their plain forms. `10²` is not made `102`."""
    if text.isascii():
        return text
    text = text.translate(_DASHES)
    return "".join(c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)


def bare(text: str) -> float | None:
    """The value of a finite number without prefix or unit; None for any other text."""
    try:
        value = float(text)
    except ValueError:
        return None
    return value if "_" not in text and math.isfinite(value) else None


def parse(text: str) -> Quantity:
    """A number as written in a netlist: `2.4GHz`, `4k7`, `10 pF`, `25-j10`, `0.5@45`."""
    spelled = plain(text).strip()
    real = REAL.fullmatch(spelled)
    if real and not real[3]:
        return Quantity(finite(float(real[1] + real[2]), text))
    if real and (real[3] in _PREFIXES or real[3].lower() in _UNITS):
        return _with_unit(real[1] + real[2], real[3], text)
    if found := re.fullmatch(_PER_HUNDRED, spelled):
        per_one = _with_unit(found[1], f"{found[2]}/{found[4]}", text)
        return per_one._replace(value=per_one.value / 10 ** len(found[3]))
    if "," in spelled:
        raise ParameterError(
            f"'{text}' has a comma in it",
            f"Use a decimal point, and no comma between thousands or values: {spelled.replace(',', '.', 1)}"
            if re.fullmatch(r"[^,]*[0-9],[0-9][^,]*", spelled)
            else "Separate values by blanks, and write numbers with a decimal point and no comma.",
        )
    packed = re.sub(r"(?<![0-9.]) | (?![0-9.])", "", spelled)
    if found := re.fullmatch(_COMPLEX, packed):
        unit = _with_unit("1", found[5], text) if found[5] else Quantity(1.0)
        parts = parse(found[1] or "0").value, parse(found[2] + (found[3] or found[4])).value
        if unit.exponents is not None or not found[5]:
            return Quantity(complex(*parts) * unit.value, unit.exponents)
    elif found := re.fullmatch(_POLAR, packed):
        return Quantity(
            cmath.rect(finite(float(found[1]), text), math.radians(finite(float(found[2]), text)))
        )
    elif found := re.fullmatch(_LETTER_AS_POINT, spelled):
        unit_text = found[4] if found[2] in "Rr" and found[4] else found[2] + found[4]
        return _with_unit(f"{found[1]}.{found[3]}", unit_text, text)
    elif real and not re.search(r"[-+*^()0-9.]", real[3]):
        return _with_unit(real[1] + real[2], real[3], text)
    hint = "Write one like 50, 2.4GHz, 4k7 or 25-10j."
    if spelled.startswith("{"):
        hint = "An expression stands in one pair of braces, and only in a netlist."
    elif re.search(r"\w\s*[-+*/^]\s*\w", spelled):
        hint = f"In a netlist, an expression goes in braces: {{{text}}}"
    raise ParameterError(f"'{text}' is not a number", hint)


def finite(value: float, text: str) -> float:
    if not math.isfinite(value):
        raise ParameterError(f"'{text}' is too large", "Numbers end at 1e308.")
    return value


def scaled(number: str, power: int, factor: float = 1.0) -> float:
    # Shifting the exponent in the text rounds once, so 2.4GHz is exactly 2.4e9.
    mantissa, _, exponent = number.lower().partition("e")
    if len(exponent) > 6:
        return finite(float(number), number)
    return finite(float(f"{mantissa}e{int(exponent or 0) + power}") * factor, number)


def _with_unit(number: str, unit: str, text: str) -> Quantity:
    if unit == "m":
        return Quantity(
            scaled(number, -3), None, Quantity(scaled(number, 0), LENGTH.exponents, letters=METRE)
        )
    if unit == "K":
        return Quantity(scaled(number, 3), letters=KILO)
    if unit.lower() in _CELSIUS_UNITS:
        return Quantity(scaled(number, 0) + ZERO_CELSIUS, TEMPERATURE.exponents, letters=CELSIUS)
    if unit in _PREFIXES or unit.lower() == "meg":
        return Quantity(scaled(number, _PREFIXES.get(unit, 6)))
    above, slash, below = unit.partition("/")
    power, factor, exponents = _unit(above, text)
    siemens = exponents == TIME.exponents and (above.endswith("S") or above == "ms" or bool(slash))
    if not slash:
        quantity = Quantity(scaled(number, power, factor), exponents)
        return (
            quantity._replace(other=Quantity(quantity.value, CONDUCTANCE.exponents)) if siemens else quantity
        )
    if siemens:
        power, exponents = 6 if above == "MS" else power, CONDUCTANCE.exponents
    per_power, per_factor, per = _unit(below, text)
    return Quantity(scaled(number, power - per_power, factor / per_factor), combine(exponents, per, -1))


def _unit(unit: str, text: str) -> _Unit:
    if unit in _AMBIGUOUS:
        raise ParameterError(f"the unit of '{text}' can be read in two ways", _AMBIGUOUS[unit])
    found = _UNITS.get(unit.lower())
    if found is None:
        usual = "GHz MHz kHz Hz mm um cm mil in ohm kohm pF nF uF fF nH uH pH ps ns mS deg rad dB".split()
        hint = did_you_mean(unit, usual)
        if unit in ("C", "°K", "degK"):
            hint = "A temperature is written 25degC or 77K."
        elif len(unit) == 1:
            hint = "A prefix alone is case-sensitive: f p n u m k M G T."
        raise ParameterError(f"unknown unit '{unit}' in '{text}'", hint)
    if found == (-3, 1.0, RESISTANCE.exponents) and unit[0] == "M":
        return 6, 1.0, found[2]
    return found


def power_of(unit: str) -> int | None:
    """The power of ten that a unit such as `mm` is read with; None if it is no unit."""
    if unit.lower() not in _UNITS:
        return None
    return 6 if unit == "MΩ" else _UNITS[unit.lower()][0]


def is_unit(word: str) -> bool:
    """Whether a word after a blank belongs to the number before it."""
    return word in _PREFIXES or word.lower() == "meg" or word.partition("/")[0].lower() in _UNITS
