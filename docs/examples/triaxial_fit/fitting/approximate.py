"""Rough radii for a particle that is no uniform ellipsoid, such as a protein."""

from __future__ import annotations

import numpy as np

from ..curves import MIN_POINTS, Array, Curve
from .criteria import THINNEST
from .fits import Fit, Kind
from .fitter import Effort, Fitter
from .particles import radii_with_rg
from .shapes import Candidate

SHAPE_LIMIT = 4  # in q Rg. Beyond it, a protein's inner structure shows.
MODEL_ERROR = 0.02  # how well an ellipsoid can stand for a protein, over each of these parts
INDEPENDENT_PARTS = 10  # of that range
USUAL_SKEW = 0.25  # the usual size of ln(middle^2/(shortest longest)), which the range hardly shows
START_SHAPES = ((0.8, 1, 1.2), (0.4, 1, 1.1), (0.9, 1, 2), (0.3, 1, 3))
EFFORT = Effort(1e-8, 60)

# Signs of an open particle. (q Rg)^2 I/I(0) at SHAPE_LIMIT is below 0.5 for a globule, and 1.9
# for a Gaussian chain.
OPEN_KRATKY = 1
OPEN_THINNESS = 6  # Rg over the shortest radius
MAX_RG_CHANGE = 1.5  # the factor by which the fit's Rg may differ from that which set its range


class ApproximateFitter(Fitter):
    """Fits the points up to SHAPE_LIMIT, with what is known of proteins as two more residuals.

    The background stands in for the inner structure too, so it may lie above the curve's tail.
    """

    def __init__(self, curve: Curve, rg: float) -> None:
        low_q = shape_range(curve, rg)
        # Small error bars would bend the shape to follow detail that no ellipsoid has.
        super().__init__(low_q, model_error=model_error(len(low_q.q)))
        self.rg = rg
        self.tail = min(part.mean() for part in np.array_split(curve.intensity, 10))

    def residuals(self, kind: Kind, x: Array, level: int) -> Array:
        linear = self.solve_linear(kind, x, level)
        shortest, middle, longest = np.sort(x[:3])
        skew = (2 * middle - shortest - longest) / USUAL_SKEW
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

    def is_open(self, fit: Fit) -> bool:
        kratky = SHAPE_LIMIT**2 * (fit.intensity[-1] - self.tail)
        return bool(kratky > OPEN_KRATKY * fit.i0 or fit.radii[0] < self.rg / OPEN_THINNESS)

    def shows_whole_particle(self, fit: Fit) -> bool:
        """If these points do not, the particle's size has nothing to do with their range."""
        starts_early = self.curve.q[0] * fit.rg < SHAPE_LIMIT / 2
        return starts_early and 1 / MAX_RG_CHANGE < fit.rg / self.rg < MAX_RG_CHANGE


def model_error(points: int) -> float:
    """The share of I that is added to the error of each of so many points."""
    return MODEL_ERROR * float(np.sqrt(points / INDEPENDENT_PARTS))


def shape_range(curve: Curve, rg: float) -> Curve:
    return curve.select(curve.q * rg <= SHAPE_LIMIT)


def has_shape_range(curve: Curve, rg: float) -> bool:
    return len(np.unique(shape_range(curve, rg).q)) >= MIN_POINTS


def approximate(fitter: ApproximateFitter, trial: Fit, may_be_coil: bool = False) -> Fit | None:
    """The triaxial fit of the first points, with the trial's term, if a particle could be so.

    Its free background would let a coil pass for a body. So an open particle gets no fit if it
    `may_be_coil`: if the whole curve needs an unphysical ellipsoid, or a chain does as well as any.
    """
    fit = fitter.best_fit(trial)
    if fit.i0 <= 0 or fit.radii[0] <= THINNEST or not fitter.shows_whole_particle(fit):
        return None
    if may_be_coil and fitter.is_open(fit):
        return None
    return fit
