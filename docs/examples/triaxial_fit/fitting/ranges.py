"""The uncertainties of a fitted ellipsoid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, least_squares

from ..curves import Array
from .fitter import Fit, Fitter
from .shapes import CANDIDATES, weighting


@dataclass(frozen=True, eq=False, repr=False)
class Ellipsoid(Fit):
    """A fit with its uncertainties. inf means that the data set no bound."""

    radii_minus: Array
    radii_plus: Array
    spread_minus: float
    spread_plus: float
    rg_error: float
    volume_error: float
    i0_error: float
    background_error: float

    @property
    def bounded(self) -> NDArray[np.bool_]:
        """For each radius."""
        return np.isfinite(self.radii_minus + self.radii_plus)


def to_means(fit: Fit, x: Array, sign: int = -1) -> Array:
    """Parameters with the radii as means by number; or, with a sign of 1, back again."""
    return np.append(x[:-1] + sign * np.log(weighting(x[-1])), x[-1]) if fit.spread else x


def reach(fitter: Fitter, best: Fit, which: int, sign: int) -> float:
    """Where one parameter of `to_means`, the others following, raises chi2 by one step.

    Radii stay sorted. A covariance matrix will not do: it is singular where two are equal.
    """
    count = len(best.x) - bool(best.spread)
    centre = to_means(best, np.append(np.sort(best.x[:count]), best.x[count:]))
    limits = np.transpose(best.kind.limits)
    limits[0, :count] = min(limits[0, 0], centre[0])
    others = np.delete(np.arange(len(centre)), which)
    is_radius = others < count

    def excess(step: float) -> float:
        held = centre[which] + sign * step

        def residuals(rest: Array) -> Array:
            return fitter.residuals(to_means(best, np.insert(rest, which, held), 1), best.kind,
                                    best.level)

        low, high = limits[:, others] + np.outer([-1, 1], is_radius)
        if which < count:
            low[is_radius & (others > which)] = high[others < which] = held
        parting = min(step, 1e-3) * np.linspace(-1, 1, len(others)) * is_radius
        rest = np.clip(centre[others] + parting, low, high)
        misfit = residuals(rest) if not len(rest) else least_squares(
            residuals, rest, bounds=(low, high), ftol=1e-3 / len(best.intensity), max_nfev=50).fun
        return float(misfit @ misfit - best.chi2 - best.step)

    inside = 0.0
    for step in abs(limits[int(sign > 0), which] - centre[which]) * 4.0 ** np.arange(-8, 1):
        if excess(step) > 0:
            step = brentq(lambda s: excess(s) if s else -best.step, inside, step, rtol=1e-3)
            return float(centre[which] + sign * step)
        inside = step
    return sign * np.inf


def responses(fitter: Fitter, fit: Fit) -> Array:
    """How x, I(0) and the background (rows) move with each point's error (columns)."""
    def form(x: Array) -> Array:
        return fitter.theory(fit.kind.particle(x), fit.level)

    centre = form(fit.x)
    slopes = [fit.i0 * (form(x) - centre) / 1e-6 for x in fit.x + 1e-6 * np.eye(len(fit.x))]
    jacobian = np.column_stack([*slopes, centre, 1 + 0 * centre]) / fitter.curve.error[:, None]
    size = np.linalg.norm(jacobian, axis=0) + 1e-300
    # Equal radii have equal columns, but for the error of the differences. Drop that.
    return np.linalg.pinv(jacobian / size, 1e-7) / size[:, None]


def with_ranges(fitter: Fitter, fit: Fit) -> Ellipsoid:
    axes = CANDIDATES[fit.name].axes
    low, high = (np.array([reach(fitter, fit, which, sign) for which in range(len(fit.x))])
                 for sign in (-1, 1))
    minus = np.where(np.isfinite(low[axes]), fit.radii - np.exp(low[axes]), np.inf)
    plus = np.exp(high[axes]) - fit.radii
    least, most = np.sqrt(np.maximum([low[-1], high[-1]], 0)) if fit.spread else (0, 0)

    # Rg and the volume are symmetric in the radii, so linear propagation serves for them.
    moves = np.sqrt(fit.step) * responses(fitter, fit)
    logs = moves[np.argsort(fit.x[:axes[-1] + 1])[axes]]
    by_number = logs - (np.log(weighting(fit.x[-1] + 1e-6) / weighting(fit.x[-1])) / 1e-6
                        * moves[-3] if fit.spread else 0)
    rg, volume, i0, background = map(float, np.linalg.norm(
        [fit.rg * fit.radii**2 / np.sum(fit.radii**2) @ logs, fit.volume * by_number.sum(axis=0),
         *moves[-2:]], axis=1))
    if np.isinf(plus).any():
        rg = i0 = np.inf
    if np.isinf(minus + plus).any():
        volume = np.inf
    return Ellipsoid(**vars(fit), radii_minus=minus, radii_plus=plus,
                     spread_minus=float(fit.spread - least), spread_plus=float(most - fit.spread),
                     rg_error=rg, volume_error=volume, i0_error=i0, background_error=background)
