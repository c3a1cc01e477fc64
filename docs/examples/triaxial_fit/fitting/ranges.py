"""The uncertainties of the triaxial fit's radii, Rg and volume, and of I(0) and the background."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, least_squares

from ..reading.curves import Array
from .candidates import Fits
from .fitter import LOG_LIMITS, Fit, Fitter


@dataclass(frozen=True)
class Ranges:
    """inf means that the data set no bound."""

    below: Array  # each radius of the triaxial fit, in Ang
    above: Array
    rg: float  # of the triaxial fit
    volume: float
    scale: float  # of the fit that is shown
    background: float

    @property
    def bounded(self) -> bool:
        return bool(np.isfinite(self.below + self.above).all())


def reach(fitter: Fitter, best: Fit, which: int, sign: int) -> float:
    """How far one sorted radius can move, the others following, until chi2 rises by one step.

    A covariance matrix will not do: it is singular where two radii are equal.
    """
    centre, (low, high) = np.sort(best.x), LOG_LIMITS
    others = np.delete(np.arange(3), which)
    rise = max(1, best.reduced_chi2)  # a poor fit widens the ranges; a lucky one does not narrow

    def excess(step: float) -> float:
        held = centre[which] + sign * step
        bounds = np.where(others < which, [[low - 1], [held]], [[held], [high + 1]])
        start = np.clip(centre[others] + np.minimum(step, 1e-3) * np.array([-1, 1]), *bounds)
        fit = least_squares(
            lambda x: fitter.residuals(np.append(held, x), best.candidate, best.level), start,
            bounds=bounds, ftol=1e-3 / len(best.values), max_nfev=50)
        return float(2 * fit.cost - best.chi2 - rise)

    room = high - centre[which] if sign > 0 else centre[which] - low
    inside = 0.0
    for step in room * 4.0 ** np.arange(-8, 1):
        if excess(step) > 0:
            step = brentq(lambda s: excess(s) if s else -rise, inside, step, rtol=1e-3)
            return float(np.exp(centre[which]) * abs(np.expm1(sign * step)))
        inside = step
    return np.inf


def responses(fitter: Fitter, fit: Fit) -> Array:
    """How x, the scale and the background (rows) move with each point's error (columns)."""
    def form(x: Array) -> Array:
        return fitter.theory(*fit.candidate.particle(x), fit.level)

    centre = form(fit.x)
    slopes = [fit.scale * (form(x) - centre) / 1e-6 for x in fit.x + 1e-6 * np.eye(len(fit.x))]
    jacobian = np.column_stack([*slopes, centre, 1 + 0 * centre]) / fitter.curve.error[:, None]
    size = np.linalg.norm(jacobian, axis=0) + 1e-300
    # Equal radii have equal columns, but for the error of the differences. Drop that.
    return np.sqrt(max(1, fit.reduced_chi2)) * np.linalg.pinv(jacobian / size, 1e-7) / size[:, None]


def find_ranges(fits: Fits, shown: str) -> Ranges:
    fitter, best = Fitter(fits.curve), fits.best["triaxial"]
    below, above = (np.array([reach(fitter, best, which, sign) for which in range(3)])
                    for sign in (-1, 1))
    # Rg and the volume are symmetric in the radii, so linear propagation serves for them.
    squares = np.exp(2 * best.x)
    relative = np.array([squares / squares.sum(), np.ones(3)]) @ responses(fitter, best)[:3]
    rg, volume = np.linalg.norm(relative, axis=1) * [best.rg, best.volume]
    scale, background = np.linalg.norm(responses(fitter, fits.best[shown])[-2:], axis=1)
    if not np.isfinite(below + above).all():
        rg = volume = np.inf
    if not np.isfinite(above).all():
        scale = np.inf
    return Ranges(below, above, rg, volume, scale, background)
