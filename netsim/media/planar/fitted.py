"""Polynomials that stand in where no published formula reaches the wanted accuracy."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from netsim.constants import FloatArray


def polynomial(terms: Mapping[str, float], **variables: FloatArray | float) -> FloatArray:
    """The sum of terms such as {"uvv": 2.5} for 2.5·u·v². Each variable's name is one letter."""
    arrays = {
        name for name, value in variables.items() if isinstance(value, np.ndarray) and value.shape[-1] > 1
    }
    # Terms that differ only in what is constant over frequency are gathered first, to save passes over the arrays.
    gathered: dict[str, FloatArray | float] = {}
    for letters, factor in terms.items():
        key = "".join(sorted(name for name in letters if name in arrays))
        scalars = math.prod((variables[name] for name in letters if name not in arrays), start=factor)
        gathered[key] = gathered.get(key, 0.0) + scalars
    return np.asarray(
        sum(math.prod((variables[name] for name in key), start=factor) for key, factor in gathered.items())
    )
