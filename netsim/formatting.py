"""Numbers as text, with units and prefixes."""

from __future__ import annotations

import cmath
import functools
import math

from netsim import units

_PREFIX_OF = {-18: "a", -15: "f", -12: "p", -9: "n", -6: "u", -3: "m", 0: "", 3: "k", 6: "M", 9: "G", 12: "T"}


@functools.cache
def _powers_for(symbol: str) -> list[int]:
    """Those whose prefix a netlist reads back with this symbol."""
    if units.power_of(symbol) != 0:
        return [0]
    return [power for power, prefix in _PREFIX_OF.items() if units.power_of(prefix + symbol) == power]


def _best_power(size: float, symbol: str) -> int:
    if not (size and math.isfinite(size)):
        return 0
    powers = _powers_for(symbol)
    return max((power for power in powers if float(f"1e{power}") <= size), default=min(powers))


def format_quantity(
    value: float, dimension: units.Dimension | None = None, digits: int = 6, blank: str = " "
) -> str:
    """`2.4 GHz`, in a form that `units.parse` reads back. Angles are taken in degrees."""
    symbol = dimension.symbol if dimension else ""
    power = _best_power(abs(float(f"{value:.{digits}g}")), symbol)
    return f"{value / 10.0**power:.{digits}g}{blank}{_PREFIX_OF[power]}{symbol}".rstrip()


def format_in_netlist(value: float, dimension: units.Dimension | None, digits: int) -> str:
    """`2.4GHz` or `50ohm`: one word, which any editor can type."""
    return format_quantity(value, dimension, digits, "").replace("Ω", "ohm")


def hertz(f: float, digits: int = 6) -> str:
    return format_quantity(f, units.FREQUENCY, digits)


def seconds(t: float, digits: int = 3) -> str:
    return format_quantity(t, units.TIME, digits)


def axis_scale(largest: float, unit: str) -> tuple[float, str]:
    """The size and the name of the prefixed unit in which `largest` reads best."""
    powers = range(0, 13, 3) if unit == "Hz" else range(-12, 4, 3)
    power = max((p for p in powers if float(f"1e{p}") <= largest), default=powers[0]) if largest else 0
    return float(f"1e{power}"), _PREFIX_OF[power].replace("u", "µ") + unit


def format_complex(value: complex, digits: int = 4) -> str:
    """`25 - j10`, in a form that a netlist reads. A part that is mere round-off is left out."""
    if not cmath.isfinite(value):
        return "∞"
    real, imag = (x if abs(x) > 1e-9 * abs(value) else 0.0 for x in (value.real, value.imag))
    if not imag:
        return f"{real:.{digits}g}"
    sign = "-" if imag < 0 else "+"
    return f"{f'{real:.{digits}g} {sign} ' if real else sign.strip('+')}j{abs(imag):.{digits}g}"


def format_ohms(z: complex, digits: int = 4) -> str:
    return f"{format_complex(z if abs(z) > 1e-11 else 0, digits)} Ω" if not abs(z) > 1e15 else "∞ Ω"


def format_polar(gamma: complex) -> str:
    """`0.450∠38.2°`, which a netlist reads."""
    return f"{abs(gamma):.3f}∠{round(math.degrees(cmath.phase(gamma)), 1) + 0.0:g}°"


def format_band(band: tuple[float, float]) -> str:
    return f"{hertz(band[0])} to {hertz(band[1])}" if band[1] < float("inf") else f"from {hertz(band[0])} up"
