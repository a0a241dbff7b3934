"""What every medium reports, and the registry of their kinds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from netsim.constants import C0, DB_PER_NEPER, NUMERICAL_FAILURES, ComplexArray, FloatArray
from netsim.declarations import Declared, Param
from netsim.errors import ParameterError, did_you_mean, too_extreme, warn
from netsim.frequencies import as_frequencies
from netsim.media.catalogues.reading import product_named, products
from netsim.plugins import Registry

if TYPE_CHECKING:
    from netsim.media.bus import Bus
    from netsim.media.mode_field import ModeField


@dataclass(frozen=True, eq=False)
class Wave:
    """One mode over frequency, going as exp(jωt − γz).

    Nothing here is NaN. A value that is truly infinite, such as z0 of a TE mode at cutoff, is `inf`.
    """

    f: FloatArray
    gamma: ComplexArray
    z0: ComplexArray
    eps_eff: FloatArray
    series: ComplexArray
    """Impedance per metre, γ·z0. Lines are built from this and `shunt`, which are finite where z0 is not."""
    shunt: ComplexArray
    """Admittance per metre, γ/z0. Only a hollow guide at DC has an infinite one of the two."""
    error: FloatArray | None = None
    """Estimated relative error of z0 and eps_eff, where the model has one."""

    def __repr__(self) -> str:
        with np.printoptions(precision=5, threshold=4, edgeitems=1):
            return f"Wave(f={self.f}, gamma={self.gamma}, z0={self.z0}, eps_eff={self.eps_eff})"

    @property
    def alpha_db_per_m(self) -> FloatArray:
        return np.asarray(DB_PER_NEPER * self.gamma.real)

    @classmethod
    def from_rlgc(cls, f: FloatArray, r: ArrayLike, l: ArrayLike, g: ArrayLike, c: ArrayLike) -> Self:
        """A line of series r + jωl and shunt g + jωc per metre. Any of the four may be complex."""
        r_, l_, g_, c_ = (np.asarray(x) for x in (r, l, g, c))
        omega = 2 * np.pi * f
        series, shunt = r_ + 1j * omega * l_, g_ + 1j * omega * c_
        gamma = forward_root(series * shunt)
        with np.errstate(all="ignore"):
            z0 = gamma / shunt
            slowness = gamma.imag / omega
            if not f.all():
                l_, c_ = l_ + 0j, c_ + 0j
                dc, resistive, leaky = f == 0, series != 0, shunt != 0
                z0 = np.where(dc & ~leaky, np.where(resistive, np.inf, np.sqrt(l_ / c_)), z0)
                at_dc = np.where(resistive & leaky, (l_ / z0 + c_ * z0).real / 2, np.sqrt(l_ * c_).real)
                slowness = np.where(dc, np.where(resistive == leaky, at_dc, np.inf), slowness)
        return cls(f, gamma, z0, (C0 * slowness) ** 2, series, shunt)


def forward_root(gamma_squared: ComplexArray) -> ComplexArray:
    """The γ of a wave that travels or decays towards +z, whatever the sign of a zero or of round-off."""
    root = np.sqrt(gamma_squared)
    return np.where(root.real + root.imag < 0, -root, root)


class Medium(Declared):
    """A uniform cross-section and one of its modes. Instances are frozen and hashable."""

    def wave(self, f: FloatArray) -> Wave:
        """The model itself, for a checked one-dimensional `f` in any order. It raises but does not warn."""
        raise NotImplementedError

    def validity_warnings(self, f: FloatArray) -> list[str]:
        """Limits that these frequencies or this geometry pass, each as a clause that names the limit."""
        return []

    def doubts(self, f: FloatArray) -> list[str]:
        """The name that `validity_warnings` had in release 0.1.0."""
        return self.validity_warnings(f)

    @property
    def cutoff(self) -> float:
        """Of the mode in the lossless structure, in Hz; 0 if it has none."""
        return 0.0

    @property
    def costly(self) -> bool:
        """Whether `wave` should see a whole sweep at once instead of one block after another."""
        return False

    @property
    def is_pair(self) -> bool:
        """Whether it has two conductors that are mirror images, and so takes `mode=even` and `mode=odd`."""
        return False

    def bus(self) -> Bus | None:
        """All its conductors together, if it has several that are not such a pair."""
        return None

    def fields(self) -> dict[str, Any]:
        """The values that `from_fields` would make it from."""
        return {name: getattr(self, name) for name in self.params()}

    def mode_names(self, f: float) -> list[str]:
        """The values of `mode=` that are guided at or below `f`; none for a kind without that key."""
        return []

    def single_mode_band(self) -> tuple[float, float] | None:
        return None

    def field(self, f: float) -> ModeField:
        raise ParameterError(f"{self.kind} has no cross-section, and so no field to draw")

    def at(self, f: ArrayLike | str) -> Wave:
        """Calculates the mode over frequency, and warns where the model is beyond its limits.

        Args:
            f: One frequency or a list of them, in Hz or as text such as "2.4GHz".

        Returns:
            One-dimensional arrays, among them `gamma` in 1/m, `z0` in ohms and `eps_eff`.

        Example:
            >>> wave = netsim.medium("coax", d_inner="1mm", d_outer="3.5mm", er=2.25).at("1GHz")
            >>> print(wave.z0.real.round(1), wave.eps_eff.round(6))  # 59.96/1.5 * ln 3.5
            [50.1] [2.25]
        """
        frequencies = as_frequencies(f)
        try:
            with np.errstate(all="ignore"):
                wave, warnings = self.wave(frequencies), self.validity_warnings(frequencies)
        except NUMERICAL_FAILURES:
            raise too_extreme(self.kind) from None
        if np.isnan(wave.gamma).any():
            raise too_extreme(self.kind)
        for warning in warnings:
            warn(f"{self.kind}: {warning}")
        return wave


@dataclass(frozen=True, kw_only=True, eq=False)
class NumberedMedium(Medium):
    """Base of the kinds that also take keys with the numbers of their conductors."""

    numbered: tuple[tuple[str, Any], ...] = ()

    @classmethod
    def numbered_param(cls, key: str) -> Param | None:
        raise NotImplementedError

    @classmethod
    def lookup(cls, key: str) -> tuple[str, Param] | None:
        found = super().lookup(key)
        if found is None and (param := cls.numbered_param(key.lower())):
            return key.lower(), param
        return found

    @classmethod
    def from_fields(cls, values: Mapping[str, Any]) -> Self:
        declared = {name: value for name, value in values.items() if name in cls.params()}
        numbered = tuple((name, values[name]) for name in sorted(values.keys() - declared.keys()))
        return super().from_fields({**declared, "numbered": numbered})

    def fields(self) -> dict[str, Any]:
        return super().fields() | dict(self.numbered)


MEDIA: Registry[Medium] = Registry("netsim.media")


@dataclass(frozen=True)
class MediumDraft:
    """A medium that may leave parameters open, such as a substrate without a width."""

    model: type[Medium]
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """Checked values by field name, in SI units."""

    def complete(self, **fields: Any) -> Medium:
        """The medium with these fields, in SI units, filled in or overridden."""
        return self.model.from_fields({**self.values, **fields})

    @property
    def costly(self) -> bool:
        """As far as that can be told with the open parameters."""
        try:
            return self.complete().costly
        except ParameterError:
            return self.values.get("model") == "field"

    def get(self, name: str) -> Any:
        """A field's value or default. One that is still open is the user's mistake."""
        param = self.model.params()[name]
        if name not in self.values and param.required:
            raise ParameterError(
                f"the medium is missing a value for {name}", f"Add {name}= ({param.meaning})."
            )
        return self.values.get(name, param.default)

    @classmethod
    def of(cls, base: str | Medium | MediumDraft) -> MediumDraft:
        if isinstance(base, MediumDraft):
            return base
        if isinstance(base, Medium):
            return cls(type(base), base.fields())
        draft = cls.named(str(base))
        if draft is None:
            raise ParameterError(
                f"unknown medium '{base}'", did_you_mean(str(base), medium_names()), key="medium"
            )
        return draft

    @classmethod
    def named(cls, name: str) -> MediumDraft | None:
        """A kind, or a cable from the catalogue."""
        if model := MEDIA.get(name.lower()):
            return cls(model)
        cable = product_named("cables", name)
        if cable is None:
            return None
        model = cls.of(cable.kind).model
        return cls(model, model.read(cable.values))


def medium_names() -> list[str]:
    return [*MEDIA.all(), *(cable.name for cable in products("cables"))]


def medium(kind: str | Medium, /, **values: Any) -> Medium:
    """Makes a cross-section, for lines and ports or to ask for its wave.

    Args:
        kind: The name of a kind or of a cable such as "RG213", or a `Medium` to make a variant of.
        values: Its parameters, as SI numbers or text such as "1.5mm". `netsim describe KIND` lists them.

    Returns:
        The medium, which is frozen and hashable.

    Example:
        >>> guide = netsim.medium("rectangular_guide", a="22.86mm", b="10.16mm")
        >>> print(round(guide.cutoff / 1e9, 3))  # c/2a
        6.557
    """
    draft = MediumDraft.of(kind)
    return draft.complete(**draft.model.read(values))
