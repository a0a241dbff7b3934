"""A phase as a curve without spikes."""

import numpy as np

from netsim.constants import FloatArray

_ROUND_OFF = 1e-12


def unbroken_phase(x: FloatArray, phase: FloatArray, size: FloatArray) -> tuple[FloatArray, FloatArray]:
    """With gaps where it wraps, and at nulls, where it turns by 180° at once."""
    below, above = np.r_[np.inf, size[:-1]], np.r_[size[1:], np.inf]
    is_dip = (size < below) & (size < above)
    is_dip[[0, -1]] = False
    phase = np.where(is_dip & (size < 0.3 * np.minimum(below, above)), np.nan, phase)
    steps = abs(np.diff(phase))
    is_sudden = steps > 4 * np.minimum(np.r_[np.inf, steps[:-1]], np.r_[steps[1:], np.inf])
    gaps = np.flatnonzero((steps > 180) | ((steps > 90) & (is_sudden | is_dip[1:] | is_dip[:-1]))) + 1
    # An entry that is zero but for round-off has no phase at all.
    phase = np.where(size.max() < _ROUND_OFF, np.nan, phase)
    return np.insert(x, gaps, np.nan), np.insert(phase, gaps, np.nan)
