"""What the metal of a line's cross-section adds to its series impedance."""

from __future__ import annotations

import math

import numpy as np

from netsim.constants import ComplexArray, FloatArray
from netsim.fields.cross_section.eddy import EDDY_LEVEL, internal_impedance
from netsim.fields.cross_section.geometry import Section
from netsim.fields.cross_section.static import sheet_crowding
from netsim.media.materials import MetalGuide, roughened
from netsim.media.solved.model import Model, metal

METAL_ERROR = 3e-3
"""Of the part of the metal's impedance that depends on frequency."""


def worst_metal(model: Model) -> MetalGuide:
    lossy = (model.metals[block.material] for block in model.section.metals if model.sigma[block.material])
    return min(lossy, key=lambda each: each.sigma or 0, default=metal(None))


def surface_weights(model: Model) -> tuple[float, ...]:
    """Each metal's surface resistance, relative to the worst one's."""
    worst = worst_metal(model).sigma or 0
    return tuple(math.sqrt(worst / sigma) if sigma else 0.0 for sigma in model.sigma)


def metal_impedance(model: Model, part: Section, f: FloatArray, level: int = EDDY_LEVEL) -> ComplexArray:
    """A matrix in Ω/m at each frequency, without dispersion, for the model's section or a half of it."""
    z, worst = internal_impedance(part, model.sigma, f, level), worst_metal(model)
    if worst.sigma is None:
        return z
    z = roughened(z, f[:, None, None], worst.sigma, worst.rough, worst.rough_model)
    if any(block.is_sheet and model.sigma[block.material] for block in part.metals):
        z += worst.surface_impedance(f)[:, None, None] * np.array(
            sheet_crowding(part, surface_weights(model))
        )
    return z
