"""What every element does, and the registry of their kinds."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from netsim.constants import FloatArray
from netsim.declarations import Declared
from netsim.elements.responses import Response
from netsim.media.base import Medium
from netsim.plugins import Registry

_KEPT_WAVES = 64

W_co = TypeVar("W_co", covariant=True)


class WaveSource(Protocol[W_co]):
    """A medium, or the conductors of a bus. Its wave is a dataclass of arrays over frequency."""

    @property
    def costly(self) -> bool: ...

    def wave(self, f: FloatArray) -> W_co: ...


class FrequencyBlock:
    """A block of a sweep's frequencies, and what the elements share while they are evaluated on it."""

    def __init__(self, f: FloatArray) -> None:
        self.f = f
        self.omega = 2 * np.pi * f
        self._waves: dict[Hashable, Any] = {}
        self._within: tuple[FrequencyBlock, slice | np.ndarray] | None = None

    def part(self, which: slice | np.ndarray) -> FrequencyBlock:
        block = FrequencyBlock(self.f[which])
        block._within = self, which
        return block

    def wave(self, medium: WaveSource[W_co]) -> W_co:
        key: Any = medium
        try:
            wave: W_co | None = self._waves.get(key)
        except TypeError:  # Some of its values are columns of trials.
            values = vars(medium).values()
            key = type(medium), *(x.tobytes() if isinstance(x, np.ndarray) else x for x in values)
            wave = self._waves.get(key)
        if wave is None:
            if self._within and medium.costly:
                whole, which = self._within
                full: Any = whole.wave(medium)
                arrays = {name: x[which] for name, x in vars(full).items() if x is not None}
                wave = dataclasses.replace(full, **arrays)
            else:
                wave = medium.wave(self.f)
            if len(self._waves) >= _KEPT_WAVES:
                self._waves = {}
            self._waves[key] = wave
        return wave


class Element(Declared):
    """A part's model, without name or nodes. Subclasses are frozen, keyword-only dataclasses.

    It has `port_count` pairs of terminals. Given that many nodes, each pair returns through ground; given one
    more, through the last node; given twice as many, the nodes are the pairs.
    """

    pins: ClassVar[str] = "a b"
    """How the nodes are written, for messages and the manual."""
    unnamed: ClassVar[str] = ""
    """The key whose value may follow the nodes without `key=`."""
    amplifies: ClassVar[bool] = False
    """Whether its output can follow a voltage or current that carries no power."""
    terminates: ClassVar[bool] = False
    """Whether a part with one terminal pair is reported as a one-port, not as a shunt or series two-port."""

    @property
    def port_count(self) -> int:
        return 2

    @property
    def node_counts(self) -> tuple[int, ...]:
        return self.port_count, 2 * self.port_count

    @property
    def may_resonate(self) -> bool:
        """Whether a one-port can be a short or an open to within round-off, which the solver must watch for."""
        return True

    def _states_noise(self) -> bool:
        """Whether it brings noise data of its own."""
        return False

    def response(self, grid: FrequencyBlock) -> Response:
        """A OnePort if `port_count` is 1, a TwoPort or ManyPort if 2, else a ManyPort. Finite from DC up."""
        raise NotImplementedError

    def validity_warnings(self, f: FloatArray) -> list[str]:
        """Limits that the model passes at these frequencies. A sweep warns of each once, naming the parts."""
        medium = getattr(self, "medium", None)
        return medium.validity_warnings(f) if isinstance(medium, Medium) else []


CONTROLLED_SOURCES = ("vcvs", "vccs", "ccvs", "cccs")
ELEMENTS: Registry[Element] = Registry(
    "netsim.elements",
    homes={
        "port": "port",
        "lumped": "resistor inductor capacitor load",
        "lines.uniform": "line stub",
        "controlled_sources": " ".join(CONTROLLED_SOURCES),
        "transformers": "transformer coupled_inductors",
        "touchstone": "touchstone",
    },
)
