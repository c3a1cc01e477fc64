"""Rough radii for a particle that is no uniform ellipsoid, such as a protein."""

from __future__ import annotations

import numpy as np

from ...curves import MIN_POINTS, Array, Curve
from ..scattering.particles import radii_with_rg
from ..scattering.shapes import Candidate
from .fits import Fit, Kind
from .fitter import Effort, Fitter

SHAPE_LIMIT = 4  # in q Rg. Beyond it, a protein's inner structure shows.
MODEL_ERROR = 0.02  # how well an ellipsoid can stand for a protein, over each of these parts
INDEPENDENT_PARTS = 10  # of that range
USUAL_SKEW = 0.25  # the usual size of ln(middle^2/(shortest longest)), which the range hardly shows
START_SHAPES = ((0.8, 1, 1.2), (0.4, 1, 1.1), (0.9, 1, 2), (0.3, 1, 3))
EFFORT = Effort(1e-8, 60)


class ApproximateFitter(Fitter):
    """Fits the points up to SHAPE_LIMIT, with what is known of proteins as two more residuals.

    The background stands in for the inner structure too, so it may lie above the curve's tail.
    """

    def __init__(self, curve: Curve, rg: float, usual_skew: float = USUAL_SKEW) -> None:
        low_q = shape_range(curve, rg)
        # Small error bars would bend the shape to follow detail that no ellipsoid has.
        super().__init__(low_q, model_error=model_error(len(low_q.q)))
        self.rg, self.usual_skew = rg, usual_skew
        self.tail = min(part.mean() for part in np.array_split(curve.intensity, 10))

    def residuals(self, kind: Kind, x: Array, level: int) -> Array:
        linear = self.solve_linear(kind, x, level)
        shortest, middle, longest = np.sort(x[:3])
        skew = (2 * middle - shortest - longest) / self.usual_skew
        too_negative = max(0, min(0, self.tail) - linear.background) / self.curve.error.min()
        misfit = (self.curve.intensity - linear.intensity) / self.curve.error
        return np.append(misfit, [skew, too_negative])

    def best_fit(self, trial: Fit) -> Fit:
        """With the term of a trial fit, if that has one."""
        kind = Candidate("triaxial", term=trial.term)
        starts = [kind.nearest(radii_with_rg(shape, self.rg), 0, trial.term_values)
                  for shape in START_SHAPES]
        level = self.rough_level(kind, starts[0])
        fits = [self.descend(kind, x, level, EFFORT) for x in starts]
        return min(fits, key=lambda fit: float(np.sum(self.residuals_of(fit) ** 2)))


def model_error(points: int) -> float:
    """The share of I that is added to the error of each of so many points."""
    return MODEL_ERROR * float(np.sqrt(points / INDEPENDENT_PARTS))


def shape_range(curve: Curve, rg: float) -> Curve:
    return curve.select(curve.q * rg <= SHAPE_LIMIT)


def has_shape_range(curve: Curve, rg: float) -> bool:
    return len(np.unique(shape_range(curve, rg).q)) >= MIN_POINTS
