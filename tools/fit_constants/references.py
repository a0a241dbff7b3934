"""The figures that are fitted, each from the cheapest solution that has them and from the product's formula."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from netsim.constants import C0, EPS0, MU0, FloatArray
from netsim.elements.base import FrequencyBlock
from netsim.elements.microstrip.cross import Cross
from netsim.elements.microstrip.gap import Gap
from netsim.elements.microstrip.junctions import Step
from netsim.fields.cross_section.dispersion import dispersion
from netsim.fields.cross_section.eddy import internal_impedance
from netsim.fields.cross_section.static import capacitance, inductance
from netsim.media.base import MediumDraft, medium
from netsim.media.planar.base import PlanarLine
from netsim.media.planar.microstrip import Microstrip
from netsim.media.solved.line import LineSolution
from netsim.media.solved.planar import planar_model
from netsim.media.solved.solution import K_PER_HZ
from tests.elements.microstrip.strip_statics import cross_excess, gap_capacitance, step_excess
from tools.fit_constants.fitting import Case, Reference

# The meshes are coarser than those of `model=field`. Level 1 leaves 0.1% in a static z0, as much as the best
# formulas do, but in a ratio to the static value that error cancels.
_STATIC_LEVEL = 2
_DISPERSION_LEVEL = 1
_COPPER = 5.8e7
_DC = np.zeros(1)


def line_of(case: Case) -> PlanarLine:
    """A line's case holds its kind, its parameters and the frequency `f`."""
    return medium(case["kind"], **{key: value for key, value in case.items() if key not in ("kind", "f")})


def _solution(case: Case) -> LineSolution:
    return LineSolution(planar_model(line_of(case)))


def _static_field(case: Case) -> ArrayLike:
    solution = _solution(case)
    l = inductance(solution.part, _STATIC_LEVEL)[0, 0]
    c = capacitance(solution.part, solution.model.permittivities(_DC), _STATIC_LEVEL)[0, 0, 0].real
    return math.sqrt(l / c) / solution._copies, C0**2 * l * c


def _static_formula(case: Case) -> ArrayLike:
    line = line_of(case)
    z0, eps_eff, _ = line._lossless(_DC, line.er)
    return np.hstack((z0, eps_eff))


def _dispersion_field(case: Case) -> ArrayLike:
    solution, gap = _solution(case), None
    if case["kind"].endswith("cpw"):
        # The formulas' z0 is by the gap's voltage, also over a back plane.
        gap = (case["w"] / 2, case["w"] / 2 + case["s"]), case.get("t", 0.0) / 2
    eps = np.array(solution.model.nominal)
    ratios, _ = dispersion(solution.part, K_PER_HZ * case["f"], eps, gap, np.ones(1), _DISPERSION_LEVEL)
    return ratios.z0.real, np.sqrt(ratios.n2).real ** 2, ratios.resistance


def _dispersion_formula(case: Case) -> ArrayLike:
    line = line_of(case)
    return [at_f / at_dc for at_dc, at_f in line._lossless(np.array([0, case["f"]]), line.er)]


def _metal_field(case: Case, f: FloatArray) -> ArrayLike:
    solution = _solution(case)
    z = internal_impedance(solution.part, (_COPPER,), f)[:, 0, 0]
    l = inductance(solution.part, _STATIC_LEVEL)[0, 0] + z.imag / (2 * math.pi * f)
    return np.column_stack((z.real, l)) / solution._copies


def _metal_formula(case: Case, f: FloatArray) -> ArrayLike:
    line = line_of(case)
    r, internal = line._metal(f, _COPPER)
    return np.column_stack((r, MU0 / line._air_capacitance(line.t, 0, 0) + internal))


def _metal(length: str, depths: list[float]) -> Reference:
    """At the frequencies where this length of the line is so many skin depths."""

    def frequencies(case: Case) -> FloatArray:
        return (np.array(depths) / getattr(line_of(case), length)) ** 2 / (math.pi * MU0 * _COPPER)

    return Reference(
        lambda case: _metal_field(case, frequencies(case)),
        lambda case: _metal_formula(case, frequencies(case)),
        {"R": 1, "L": 1},
    )


def _board(case: Case) -> MediumDraft:
    return MediumDraft.of(Microstrip(w=1.0, h=1.0, er=case["er"]))


def _step_formula(case: Case) -> ArrayLike:
    inductance, capacitance = Step(medium=_board(case), w1=case["narrow"], w2=case["wide"])._fitted()
    return inductance, capacitance.item()


def _gap_formula(case: Case) -> ArrayLike:
    return [Gap(medium=_board(case), w1=case["narrow"], w2=case["wide"], s=case["s"])._series]


def _cross_figures(case: Case, through: float, c: float) -> ArrayLike:
    """The whole capacitance goes through zero, so what it lacks of the plates' is compared."""
    return through, EPS0 * case["er"] * case["main"] * case["branch"] - c


def _cross_field(case: Case) -> ArrayLike:
    through, _, c = cross_excess(**case)
    return _cross_figures(case, through, c)


def _cross_formula(case: Case) -> ArrayLike:
    main, branch, grid = case["main"], case["branch"], FrequencyBlock(np.array([1e4]))
    on_v, on_u = Cross(medium=_board(case), w1=main, w2=main, w3=branch, w4=branch).response(grid)
    x, omega = -np.linalg.solve(on_v[0], on_u[0]).real, grid.omega[0]
    return _cross_figures(case, 2 * (x[0, 0] - x[0, 1]) / omega, -1 / (omega * x.mean()))


STATIC = Reference(_static_field, _static_formula, {"z0": 1, "eps_eff": 1})
DISPERSION = Reference(_dispersion_field, _dispersion_formula, {"z0": 1, "eps_eff": 1, "R": 0})
"""Each figure over its static value, so that the static formulas' errors stay out. Thin metal has no true R."""
CONCENTRATION = DISPERSION._replace(figures={"z0": 1, "eps_eff": 1, "R": 0.2})
METAL = _metal("t", [0.3, 1, 3, 10])
DEEP_PLANE = _metal("_plane_distance", [0.1, 0.3, 1])
STEP = Reference(lambda case: step_excess(**case), _step_formula, {"L": 1, "C": 1})
GAP = Reference(lambda case: [gap_capacitance(**case)], _gap_formula, {"C": 1})
CROSS = Reference(_cross_field, _cross_formula, {"L": 1, "corners": 1})
