"""Rough radii for a particle that is no uniform ellipsoid, such as a protein."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from ..curves import MIN_POINTS, Array, Curve
from .fitter import Fit, Fitter
from .shapes import CANDIDATES

REACH = 4  # in q Rg. Beyond it, a protein's inner structure shows.
MODEL_ERROR = 0.02  # how well an ellipsoid can stand for a protein, over a tenth of that range
SKEW = 0.25  # the usual size of ln(middle^2/(shortest longest)), which the range hardly shows
OPEN = 1  # (q Rg)^2 I/I(0) at REACH is below 0.5 for a globule, and 1.9 for a Gaussian chain
STARTS = ((0.8, 1, 1.2), (0.4, 1, 1.1), (0.9, 1, 2), (0.3, 1, 3))


def approximate(curve: Curve, rg: float, suspect: bool) -> Fit | None:
    """The triaxial fit of the first points, if there are enough and a particle could be so.

    The background stands in for the inner structure too, so it may lie above the curve's tail.
    That would let a coil pass for a body. So an open particle gets no fit if it is `suspect`:
    if the whole curve needs an impossible ellipsoid, or a chain does as well as any.
    """
    low = curve.select(curve.q * rg <= REACH)
    if len(set(low.q)) < MIN_POINTS:
        return None
    tail = min(part.mean() for part in np.array_split(curve.intensity, 10))
    # Small error bars would bend the shape to follow detail that no ellipsoid has.
    fitter = Fitter(replace(low, error=np.hypot(
        low.error, MODEL_ERROR * np.sqrt(len(low.q) / 10) * low.intensity)))
    kind = CANDIDATES["triaxial"]
    starts = [kind.nearest(shape * rg / np.sqrt(shape @ shape / 5)) for shape in np.array(STARTS)]
    level = fitter.rough_level(kind, starts[0])

    def residuals(x: Array) -> Array:
        fit = fitter.at(kind, x, level)
        negative = max(0, min(0, tail) - fit.background) / fitter.curve.error.min()
        return np.append((low.intensity - fit.intensity) / fitter.curve.error,
                         [np.sort(x) @ [-1, 2, -1] / SKEW, negative])

    found = min((least_squares(residuals, x, bounds=np.transpose(kind.limits), max_nfev=60)
                 for x in starts), key=lambda found: found.cost)
    fit = fitter.at(kind, found.x, level)
    is_open = REACH**2 * (fit.intensity[-1] - tail) > OPEN * fit.i0 or fit.radii[0] < rg / 6
    # If these points do not show the whole particle, its size has nothing to do with the range.
    is_seen = low.q[0] * fit.rg < REACH / 2 and 2 / 3 < fit.rg / rg < 3 / 2
    is_possible = fit.i0 > 0 and fit.radii[0] > 1.01 and not (suspect and is_open)
    return fit if is_seen and is_possible else None
