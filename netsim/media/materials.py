"""Dielectrics and metals."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from netsim import units
from netsim.constants import MU0, ComplexArray, FloatArray
from netsim.declarations import number, word
from netsim.errors import ParameterError
from netsim.media.base import Medium
from netsim.media.catalogues.reading import with_laminate
from netsim.media.trials import in_all_trials

METALS = {
    "silver": 6.17e7,
    "copper": 5.8e7,
    "gold": 4.1e7,
    "aluminium": 3.77e7,
    "aluminum": 3.77e7,
    "tungsten": 1.82e7,
    "zinc": 1.69e7,
    "brass": 1.57e7,
    "platinum": 9.43e6,
    "tin": 8.7e6,
    "solder": 7.0e6,
    "titanium": 2.38e6,
    "stainless": 1.1e6,
    "nichrome": 1.0e6,
}
"""Conductivity at 20 °C in S/m. Magnetic metals are left out, because the models take μr = 1."""

DEBYE_CORNERS = (1e3, 1e12)


def conductivity(meaning: str = "conductivity of the metal, or its name; perfect if not given") -> Any:
    """Declares a `float | None` field that also takes a metal's name."""
    return number(units.CONDUCTIVITY, meaning, None, above=0, names=METALS)


def laminate_name() -> Any:
    """Declares `laminate`, which `with_laminate` replaces by its values as soon as it has been read."""
    return word("laminate that supplies the dielectric's values; netsim describe laminates lists them", None)


def permittivity(f: FloatArray, er: float, tand: float = 0.0, f_ref: float | None = None) -> ComplexArray:
    """Relative permittivity ε' − jε''. Constant, or with `f_ref` the wideband Debye law through that point.

    Djordjević, Biljić, Likar-Smiljanić and Sarkar, IEEE Trans. EMC 43 (2001), 662–667.
    """
    if f_ref is None or in_all_trials(tand == 0):
        return np.ones(f.shape, complex) * (er * (1 - 1j * tand))
    low, high = DEBYE_CORNERS
    at_reference = np.log((high + 1j * f_ref) / (low + 1j * f_ref))
    slope = -er * tand / at_reference.imag
    # The logarithm of (high + jf)/(low + jf) in its two parts, which is several times quicker.
    size = np.log((high**2 + f * f) / (low**2 + f * f)) / 2
    angle = np.arctan(f * (low - high) / (high * low + f * f))
    return np.asarray(er + slope * (size - at_reference.real) + 1j * (slope * angle))


def roughness_model() -> Any:
    """Declares the `rough_model` that goes with a `rough`."""
    return word(
        "model of roughness: with the inductance that it adds, or as resistance alone",
        "causal",
        ("causal", "resistive"),
    )


def roughened(impedance: ComplexArray, f: FloatArray, sigma: float, rough: float, model: str) -> ComplexArray:
    """The impedance that a smooth metal adds, once it has an rms roughness. `f` broadcasts against it.

    The resistance grows by the factor of Hammerstad and Jensen, IEEE MTT-S Digest (1980), 407–409. The reactance
    follows from causality: `excess` is analytic for Re s > 0, and (1 + j) times it has the real part 2/π·atan x.
    """
    if in_all_trials(rough == 0):
        return impedance
    x = 1.4 * rough**2 * np.pi * MU0 * sigma * f
    resistance, reactance = impedance.real * (1 + 2 / np.pi * np.arctan(x)), impedance.imag
    if model == "causal":
        s = 1j * x
        excess = (2 * np.log1p(np.sqrt(s)) - np.log1p(s) + 2 * np.arctan(np.sqrt(s))) / np.pi
        # In a thin skin R and X are equal. Their mean goes on as √f where the current fills the metal.
        skin = np.sign(reactance) * np.sqrt(abs(impedance.real * reactance))
        reactance = reactance + skin * (excess.real + excess.imag)
    return np.asarray(resistance + 1j * reactance)


def surface_impedance(
    f: FloatArray, sigma: float | None, rough: float = 0.0, model: str = "causal"
) -> ComplexArray:
    """Of a thick good conductor, in Ω per square; zero for a perfect one."""
    if sigma is None:
        return np.zeros(f.shape, complex)
    return roughened(np.sqrt(np.pi * f * MU0 / sigma) * (1 + 1j), f, sigma, rough, model)


@dataclass(frozen=True, kw_only=True)
class MetalGuide(Medium):
    """Base of the media that are made of one dielectric and one metal."""

    er: float = number(units.NUMBER, "relative permittivity", 1.0, at_least=1)
    tand: float = number(units.NUMBER, "loss tangent", 0.0, at_least=0)
    f_ref: float | None = number(
        units.FREQUENCY, "frequency at which er and tand hold, for a causal dielectric", None, above=0
    )
    sigma: float | None = conductivity()
    rough: float = number(units.LENGTH, "rms roughness of the metal", 0.0, at_least=0)
    rough_model: str = roughness_model()
    laminate: str | None = laminate_name()

    @classmethod
    def expanded(cls, values: dict[str, Any]) -> dict[str, Any]:
        return with_laminate(cls, values)

    def permittivity(self, f: FloatArray) -> ComplexArray:
        eps = permittivity(f, self.er, self.tand, self.f_ref)
        if (eps.real <= 0).any():
            raise ParameterError(
                f"with tand={np.max(self.tand):g}, the wideband Debye law gives a negative permittivity in this band",
                "Check tand, or leave out f_ref.",
                key="tand",
            )
        return eps

    def surface_impedance(self, f: FloatArray) -> ComplexArray:
        return surface_impedance(f, self.sigma, self.rough, self.rough_model)
