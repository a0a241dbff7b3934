"""The load that a measured standing wave stands for."""

from __future__ import annotations

import cmath
import math
import re
from dataclasses import dataclass

from netsim import units
from netsim.errors import ParameterError
from netsim.formatting import format_complex, format_ohms
from netsim.summary import Summarised, Summary, Table


@dataclass(frozen=True)
class SlottedLine(Summarised):
    """The load that `netsim.slotted_line` finds, and its standing wave."""

    vswr: float
    gamma: complex
    z: complex
    """Normalised to `z0`."""
    impedance: complex
    z0: float
    return_loss_db: float
    maximum: float
    """The distance from the load to the first voltage maximum, in wavelengths."""
    minimum: float

    def _summary(self) -> Summary:
        yield Table(
            [
                ["load", format_ohms(self.impedance, 5)],
                ["normalised", format_complex(self.z, 5)],
                ["Γ", f"{abs(self.gamma):.5g} ∠ {math.degrees(cmath.phase(self.gamma)):.2f}°"],
                ["return loss", f"{self.return_loss_db:.4g} dB"],
                ["first minimum", f"{self.minimum:.5g} λ from the load"],
                ["first maximum", f"{self.maximum:.5g} λ from the load"],
            ]
        )


def slotted_line(
    vswr: float | str,
    *,
    minimum: float | str | None = None,
    maximum: float | str | None = None,
    wavelength: float | str | None = None,
    z0: float | str = 50.0,
) -> SlottedLine:
    """Finds the passive load on a lossless line from its standing wave.

    Args:
        vswr: The ratio of the largest voltage to the smallest, from 1 to "inf".
        minimum: The distance to a voltage minimum, from the load or from any minimum found with a short in
            its stead, towards the generator. It is in wavelengths ("5/12" will do) unless `wavelength` is
            given.
        maximum: The same for a voltage maximum. Give either this or `minimum`.
        wavelength: On the line, in metres or as text. The distance is then a length too.
        z0: The line's impedance in ohms.

    Returns:
        The load's impedance, reflection and return loss.

    Example:
        >>> round(netsim.slotted_line(2, minimum=0.25).impedance.real, 6)  # a maximum at the load: 2 * 50
        100.0
    """
    ratio = math.inf if str(vswr).lower() == "inf" else units.real_value(vswr, units.NUMBER, "the VSWR")
    if ratio < 1:
        raise ParameterError(f"a VSWR is at least 1, not {ratio:g}", "Divide the maximum by the minimum.")
    ohms = units.real_value(z0, units.RESISTANCE, "z0")
    if ohms <= 0:
        raise ParameterError("z0 must be above 0 Ω", "It is the impedance of the slotted line.")
    place = minimum if maximum is None else maximum
    if place is None or (minimum is not None and maximum is not None):
        raise ParameterError(
            "the place of exactly one minimum or maximum is needed", "Give either minimum or maximum."
        )
    peak = (in_wavelengths(place, wavelength) + (0.25 if maximum is None else 0)) % 0.5
    size = 1.0 if ratio == math.inf else (ratio - 1) / (ratio + 1)
    # The line has 1/VSWR at a minimum; turning that back to the load stays exact for a total reflection.
    sin, cos = math.sin(math.tau * peak), math.cos(math.tau * peak)
    below = complex(cos / ratio, -sin)
    z = complex(cos, -sin / ratio) / below if below else complex(math.inf)
    return SlottedLine(
        vswr=ratio,
        gamma=cmath.rect(size, 2 * math.tau * peak),
        z=z,
        impedance=complex(z.real * ohms, z.imag * ohms),
        z0=ohms,
        return_loss_db=20 * math.log10(1 / size) if size else math.inf,
        maximum=peak,
        minimum=(peak + 0.25) % 0.5,
    )


def in_wavelengths(place: float | str, wavelength: float | str | None) -> float:
    if wavelength is not None:
        metres = units.real_value(wavelength, units.LENGTH, "the wavelength")
        if metres <= 0:
            raise ParameterError("the wavelength must be above 0", "It is twice the distance between minima.")
        return units.real_value(place, units.LENGTH, "the place") / metres
    if not isinstance(place, str):
        return units.real_value(place, units.NUMBER, "the place")
    text = place.replace("λ", "" if place[:1].isdigit() or place[:1] in ".-" else "1")
    fraction = re.fullmatch(r"\s*(-?[0-9]{1,9})\s*/\s*([1-9][0-9]{0,8})\s*", text)
    if fraction:
        return int(fraction[1]) / int(fraction[2])
    quantity = units.parse(text)
    if units.dimension_of(quantity.other or quantity) is units.LENGTH:
        raise ParameterError(
            f"'{place}' is a length, but the wavelength is not given",
            "Give the wavelength on the line, or the place in wavelengths, such as 0.15 or 5/12.",
        )
    return units.real_value(text, units.NUMBER, "the place")
