"""How much power a network can give back, and taking away a gain that is only an artefact."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from netsim.constants import ComplexArray, FloatArray
from netsim.network.references import Reference, renormalize_s

if TYPE_CHECKING:
    from skrf import Network


def largest_gain(s: ComplexArray, power: ComplexArray | None = None) -> FloatArray:
    """The largest singular value at each point. In power waves, it is at most 1 for a passive network.

    `power` is SᴴS, where the caller has it already.
    """
    power = s.conj().mT @ s if power is None else power
    return np.asarray(np.sqrt(np.maximum(np.linalg.eigvalsh(power)[:, -1], 0)))


def gains_against(s: ComplexArray, own: Reference) -> FloatArray:
    """As `largest_gain`, for any kind of wave."""
    return largest_gain(renormalize_s(s, own, own if own.s_def == "power" else own.plain()))


def most_gain(network: Network) -> float:
    return float(gains_against(network.s, Reference.of(network)).max())


def without_gain(s: ComplexArray, ceilings: FloatArray) -> ComplexArray:
    """The nearest matrices whose singular values stay below the ceiling of each point. Reciprocity is kept."""
    left, gains, right = np.linalg.svd(s)
    return np.asarray(s - (left * np.maximum(gains - ceilings[:, None], 0)[:, None]) @ right)
