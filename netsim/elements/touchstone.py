"""A part that is given by its S-parameters."""

from __future__ import annotations

import functools
import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from netsim.constants import FloatArray
from netsim.declarations import special, word
from netsim.elements.base import ELEMENTS, Element, FrequencyBlock
from netsim.elements.responses import ManyPort, OnePort, Response, TwoPort
from netsim.errors import NetsimError, ParameterError, collect_warnings
from netsim.formats.reading import read_network
from netsim.network.entries import PortView, entry_names, unmeasured
from netsim.network.interpolation import Interpolant, refuse_outside
from netsim.network.references import Reference, checked, per_port, renormalize_s


@dataclass(frozen=True, eq=False)
class _Data:
    network: Any
    warnings: list[str]
    interpolants: dict[tuple[str, bool], Interpolant] = field(default_factory=dict)
    """By method, so that the parts of one file share their curves."""

    @classmethod
    def of(cls, network: Any, repairs: list[str]) -> _Data:
        with collect_warnings() as notes:
            network = PortView().of_data(network)
        repairs = [*repairs, *notes]
        missing = entry_names(unmeasured(network.s))
        # Data that never changes is ideal, as an isolator with its true zeros.
        if missing and np.ptp(abs(network.s), axis=0).max() >= 1e-9:
            repairs = [*repairs, f"the data seems to lack {', '.join(missing)}, and zero is used instead"]
        return cls(network, repairs)


@functools.lru_cache(maxsize=64)
def _read(path: Path, block: str | None, _stamp: tuple[int, ...]) -> _Data:
    """The repairs are kept, so that each sweep reports them and not only the first."""
    with collect_warnings() as repairs:
        network = checked(read_network(path, block=block))
    return _Data.of(network, repairs)


@ELEMENTS.register("touchstone")
@dataclass(frozen=True, kw_only=True, eq=False)
class Touchstone(Element):
    """Measured or simulated data of any port count, interpolated so that a long line keeps its phase."""

    pins: ClassVar[str] = "p1 ... pN [ref]"

    file: Path | None = special("path", "Touchstone, CITI, MDIF or CSV file", None)
    block: str | None = word('network to take from a file with several: its number, or "NAME=VALUE"', None)
    network: Any = special("object", "skrf.Network to use in place of a file, from Python", None)
    extrapolate: bool = special("flag", "permission to go outside the data's frequencies", False)
    interpolation: str = word(
        "way between the points; auto takes each entry's smoothest form", "auto", ("auto", "linear", "cubic")
    )
    coordinates: str = word(
        "form in which linear or cubic interpolation works", "rectangular", ("rectangular", "polar")
    )

    def __post_init__(self) -> None:
        if self.file is None and self.network is None:
            raise ParameterError("touchstone is missing a value for file", 'Add file="part.s2p".')
        self.exactly_one("file", "network")
        if self.coordinates == "polar" and self.interpolation == "auto":
            raise ParameterError(
                "polar coordinates need a stated interpolation",
                "Add interpolation=linear or cubic.",
                key="coordinates",
            )
        try:
            _ = self._data
        except NetsimError as error:
            if error.location:
                raise
            raise ParameterError(error.message, error.hint, key="file" if self.file else "network") from None

    @cached_property
    def _data(self) -> _Data:
        if self.file is None:
            return _Data.of(checked(self.network), [])  # `Circuit.add` has made a copy.
        if not isinstance(self.file, str | os.PathLike):
            raise ParameterError("file must be a path", "Give a Network as network=.")
        path = Path(self.file)
        try:
            status = path.stat()
        except (OSError, ValueError):
            return _Data.of(checked(read_network(path)), [])  # The reader says what is wrong.
        return _read(
            path,
            self.block,
            (status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns),
        )

    @cached_property
    def _interpolant(self) -> Interpolant:
        method, known = (self.interpolation, self.coordinates == "polar"), self._data.interpolants
        if method not in known:
            known[method] = Interpolant(self._data.network, *method)
        return known[method]

    @property
    def data(self) -> Any:
        """The single-ended Network as it was read; one object for all parts of one file."""
        return self._data.network

    @property
    def port_count(self) -> int:
        return int(self._interpolant.s.shape[1])

    @property
    def node_counts(self) -> tuple[int, ...]:
        return tuple(sorted({self.port_count, self.port_count + 1, 2 * self.port_count}))

    def _states_noise(self) -> bool:
        return bool(self.data.noisy)

    def response(self, grid: FrequencyBlock) -> Response:
        self._refuse_outside(grid.f)
        s, own = self._interpolant.at(grid.f)
        ohms = self._interpolant.reference.plain().z0[0].real
        ohms = ohms if self.port_count > 2 else ohms[:1]
        s = renormalize_s(s, own, Reference(per_port(ohms, self.port_count)))
        if self.port_count == 1:
            return OnePort.from_impedance(ohms[0] * (1 + s[:, 0, 0]), 1 - s[:, 0, 0])
        if self.port_count == 2:
            return TwoPort.from_s(s[:, 0, 0], s[:, 0, 1], s[:, 1, 0], s[:, 1, 1], ohms[0])
        return ManyPort.from_s(s, ohms)

    def validity_warnings(self, f: FloatArray) -> list[str]:
        self._refuse_outside(f)
        return [*self._data.warnings, *self._interpolant.validity_warnings(f)]

    def _refuse_outside(self, f: FloatArray) -> None:
        if not self.extrapolate:
            refuse_outside(
                self._interpolant.f,
                f,
                f"'{Path(self.file).name}'" if self.file else "the network",
                "Narrow the sweep, or add extrapolate=true to the touchstone element.",
            )
