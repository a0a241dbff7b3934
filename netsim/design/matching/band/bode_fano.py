"""The Bode–Fano limit of a load that a resistor with one or two reactances describes."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from netsim.constants import ComplexArray, FloatArray

_WITHIN = 0.04
"""The rms misfit in Γ that a model may have, over the rms by which Γ varies in the band."""
_MOST_MISFIT = 0.02
_MOST_TURNS = 20
_MODELS = ((True, False), (False, True), (True, True))
"""Whether the reactance, or the susceptance, has a term that grows with frequency and one that falls."""


@dataclass(frozen=True)
class BodeFano:
    """The most that any lossless network can do for a simple model of the load."""

    return_loss_db: float
    """Over the whole band, with any number of parts."""
    connection: str
    """Of the model's parts: "series" or "parallel"."""
    r: float
    l: float | None
    c: float | None
    """In Ω, H and F."""
    delay: float
    """Of a line in front of them, one way and in seconds."""
    misfit: float
    """The rms error of the model's Γ in the band."""


def bode_fano(f: FloatArray, gamma: ComplexArray, ohms: float) -> BodeFano | None:
    """Of the simplest model that fits the load over the band `f`. `gamma` is against `ohms`."""
    allowed = min(_WITHIN * float(np.std(gamma)), _MOST_MISFIT)
    if allowed < 1e-9:
        return None
    for terms in _MODELS:
        fits = [_fitted(f, gamma, ohms, is_series, terms, 0.0) for is_series in (True, False)]
        if good := [fit for fit in fits if fit and fit.misfit < allowed]:
            return min(good, key=lambda fit: fit.misfit)
    behind = _behind_a_line(f, gamma, ohms)
    return behind if behind and behind.misfit < allowed else None


def _fitted(
    f: FloatArray, gamma: ComplexArray, ohms: float, is_series: bool, terms: tuple[bool, bool], delay: float
) -> BodeFano | None:
    """The normalised impedance or admittance as r + j(a·u − b/u), where u is ω over that of the band's top."""
    seen = gamma * np.exp(2j * math.tau * f * delay) * (1 if is_series else -1)
    w, u = (1 + seen) / (1 - seen), f / f[-1]
    # Errors in w then count as they do in Γ.
    weights, used = abs(1 - seen) ** 2, np.array(terms)
    r = float(np.average(w.real, weights=weights**2))
    basis, sizes = np.column_stack([u, -1 / u]), np.zeros(2)
    sizes[used] = np.linalg.lstsq(basis[:, used] * weights[:, None], w.imag * weights)[0]
    if (sizes[used] <= 0).any():
        return None
    model = r + 1j * basis @ sizes
    misfit = float(np.sqrt(np.mean(abs((model - 1) / (model + 1) - seen) ** 2)))
    a, b = sizes.tolist()
    # ∫ln(1/|Γ|) du is at most πr/a, and ∫ln(1/|Γ|)/u² du at most πr/b.
    nepers = math.pi * r / max(a * (1 - u[0]), b * (1 / u[0] - 1))
    omega, scale = math.tau * f[-1], ohms if is_series else 1 / ohms
    growing, falling = a * scale / omega if a else None, 1 / (b * scale * omega) if b else None
    limit = float(20 * nepers / math.log(10))
    if is_series:
        return BodeFano(limit, "series", r * ohms, growing, falling, delay, misfit)
    return BodeFano(limit, "parallel", ohms / r, falling, growing, delay, misfit)


def _behind_a_line(f: FloatArray, gamma: ComplexArray, ohms: float) -> BodeFano | None:
    """A resonator behind a matched line. Only a resonance within the band tells the two apart."""
    from scipy.optimize import minimize_scalar

    if not 0.1 * len(f) < abs(gamma).argmin() < 0.9 * len(f):
        return None
    turns = abs(np.diff(np.unwrap(np.angle(gamma)))).sum() / math.tau
    longest = min((turns + 0.5) / (2 * (f[-1] - f[0])), _MOST_TURNS / f[-1])
    step, few = 1 / (40 * f[-1]), slice(None, None, 1 + len(f) // 40)

    def misfit(delay: float, is_series: bool) -> float:
        fit = _fitted(f[few], gamma[few], ohms, is_series, (True, True), delay)
        return fit.misfit if fit else 2.0

    fits, delays = [], np.arange(0, longest, step)
    for is_series in (True, False):
        misfits = np.array([misfit(delay, is_series) for delay in delays])
        is_dip = (misfits <= np.roll(misfits, 1)) & (misfits <= np.roll(misfits, -1))
        for delay in delays[is_dip][np.argsort(misfits[is_dip])[:6]]:
            bounds = max(delay - step, 0), delay + step
            found = minimize_scalar(misfit, bounds=bounds, args=(is_series,), options={"xatol": step / 1e4})
            fits.append(_fitted(f, gamma, ohms, is_series, (True, True), float(found.x)))
    return min(filter(None, fits), key=lambda fit: fit.misfit, default=None)
