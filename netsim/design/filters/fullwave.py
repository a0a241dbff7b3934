"""Retuning a microstrip filter until its full-wave solution meets the specification.

Each solution shows by how much the formulas miss the band's place and S11/S21. That changes little with the
dimensions, so the formulas are corrected by as much and tuned again, which is known as space mapping.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from netsim import progress
from netsim.analysis.fullwave.choice import with_fullwave
from netsim.circuit import Circuit
from netsim.constants import ComplexArray, FloatArray
from netsim.design.filters.result import FilterDesign
from netsim.design.filters.specification import FilterSpecification
from netsim.design.filters.template import FilterTemplate, FilterValues
from netsim.design.filters.tuning import FilterModel, FilterTuner, scattering
from netsim.design.search.trials import IMPOSSIBLE, quietly
from netsim.frequencies import merge

_MOST_SOLUTIONS = 7
_AIM = 0.94
"""The share of the allowed reflection that is aimed at, so that the last steps need not be exact."""
_POINTS = 401
_MOST_SETBACKS = 2


def retuned_by_fullwave(
    spec: FilterSpecification, design: FilterDesign, template: FilterTemplate
) -> FilterValues:
    """The best of the values that were solved, of which the design's are the first."""
    aim = dataclasses.replace(spec, epsilon=_AIM * spec.epsilon)
    formulas = template.circuit()
    copper = with_fullwave(formulas, True)
    passing = merge([np.linspace(*band, _POINTS) for band in spec.pass_bands])
    assert design.circuit.f is not None
    f, values = merge([passing, design.circuit.f]), design.params
    is_passing = np.any([(f >= low) & (f <= high) for low, high in spec.pass_bands], axis=0)

    best, least, setbacks = values, np.inf, 0
    with progress.task("Full-wave tuning", _MOST_SOLUTIONS) as advance, quietly():
        for _ in range(_MOST_SOLUTIONS):
            try:
                solved = scattering(copper, values, f)
            except IMPOSSIBLE:
                if values is best:
                    raise
                break
            advance(1)
            reflection = abs(solved[is_passing, 0, 0]).max()
            if reflection < least:
                best, least = values, reflection
            else:
                setbacks += 1
            if least <= spec.reflection or setbacks == _MOST_SETBACKS:
                break
            model = _corrected(spec, formulas, values, f, solved)
            values = FilterTuner(aim, aim.prototype(design.order), template, model).retuned()
    return best


def _corrected(
    spec: FilterSpecification, formulas: Circuit, values: FilterValues, f: FloatArray, solved: ComplexArray
) -> FilterModel:
    """The formulas, changed so that for these values they give the `solved` S11/S21."""
    from scipy.interpolate import CubicSpline
    from scipy.optimize import least_squares

    def moved(at: FloatArray, shift: float, stretch: float) -> FloatArray:
        if not (shift or stretch):
            return at
        return np.asarray(
            spec.centre * (at / spec.centre) ** np.exp(stretch) * np.exp(shift * spec.bandwidth)
        )

    def misses(x: FloatArray) -> FloatArray:
        return np.asarray(abs(scattering(formulas, values, moved(f, *x))[:, 1, 0]) - abs(solved[:, 1, 0]))

    # A narrow band lies off by much of its width, which is too far for a difference alone.
    mapping = np.zeros(2)
    if spec.kind == "bandpass":
        mapping = least_squares(misses, mapping, bounds=(-1, 1)).x
    modelled = scattering(formulas, values, moved(f, *mapping))
    curves = CubicSpline(f, solved[:, :, 0]), CubicSpline(f, modelled[:, :, 0])

    def model(circuit: Circuit, trial: FilterValues, at: FloatArray) -> ComplexArray:
        s = scattering(circuit, trial, moved(at, *mapping))
        wanted, given = (curve(at.clip(f[0], f[-1])) for curve in curves)
        ratio = s[:, 0, 0] / s[:, 1, 0]
        corrected = ratio + wanted[:, 0] / wanted[:, 1] - given[:, 0] / given[:, 1]
        # The same power leaves, but is shared anew.
        s[:, 1, 0] *= np.sqrt((1 + abs(ratio) ** 2) / (1 + abs(corrected) ** 2))
        s[:, 0, 0] = corrected * s[:, 1, 0]
        return s

    return model
