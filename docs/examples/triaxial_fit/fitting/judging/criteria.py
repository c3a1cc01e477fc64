"""The thresholds by which fits are compared, for the verdict and for a term.

Those of the approximate fit, the allowed radii and Guinier's line stand beside them, as do those of
the search. A step is the rise in chi-squared of one standard deviation: see Comparison.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from scipy.special import chdtrc

from ...curves import Curve
from ..search.fits import Fit, lowest
from ..search.goodness import is_poor, step_of

AS_GOOD = 9  # steps: a fit within three standard deviations of another does about as well
FAR_BETTER = 25  # steps: five standard deviations, since more parameters gain three by chance
BETTER_THAN_FLAT = 18  # chi-squared that a particle must gain over no particle at all

WITHIN_ERRORS_PROBABILITY = 0.05  # a fit whose chi-squared is likelier lies within the errors
HALVED = 2  # a rival that divides chi-squared by this beats even a fit within the errors
NEGATIVE_BACKGROUND = 3  # uncertainties below zero

USUAL_FAULT = 0.03  # of I: by which a measurement may be off, however well it was counted
SPHERE_CHI2 = 3  # reduced, with that in the errors. Nearly round proteins begin to pass above it.
FRINGED_SPREAD = 0.15  # a wider spread leaves no second fringe, and elongation looks the same
SECOND_FRINGE = 9.1  # in q R. A protein's inner structure has taken over by then.

THINNEST = 1.01  # Ang: a radius below this rests on the fit's limit of 1 Ang
WIDEST_SPREAD = 0.995  # a spread above this rests on the fit's limit of 100 %
ORDINARY_SPREAD = 0.5  # a spread below this is well clear of that limit
WIDEST_OTHER_FORM = 0.495  # the same for other forms and cylinders, whose limit is 50 %

# A term must change I at low q by this share. A buffer's mismatch, a trace of aggregate or a seam
# between merged concentrations changes it by a few per cent, in samples that count as dilute.
LEAST_EFFECT = 0.1
# A core and a shell that cancel more of each other than this give a dip at low q, as repulsion
# does. That such a rival fits is then no sign of a dilute sample.
MIMICS_REPULSION = 0.25
# Above this volume fraction, the error of treating ellipsoids as spheres can shape the curve.
WEAK_VOLUME_FRACTION = 0.02
# Soft repulsion at a lower volume fraction than this only bends the first points down.
LIKE_A_BEAMSTOP = 1e-3


class Comparison(NamedTuple):
    """The best of some fits, and the one step by which all the others are measured against it."""

    best: Fit
    step: float

    @classmethod
    def among(cls, curve: Curve, fits: Iterable[Fit]) -> Comparison:
        """Of bodies. Its step allows for faults that neighbouring points share."""
        best = lowest(fits)
        return cls(best, step_of(curve, best))

    @classmethod
    def plain(cls, best: Fit) -> Comparison:
        """Of terms, which have their own rules for such faults: see interactions.py."""
        return cls(best, best.step)

    def allows(self, fit: Fit) -> bool:
        """Whether it is a real particle, and about as good as the best or better."""
        return fit.i0 > 0 and fit.chi2 - self.best.chi2 < AS_GOOD * self.step

    def is_far_ahead_of(self, fit: Fit) -> bool:
        return self.best.i0 > 0 and fit.chi2 - self.best.chi2 > FAR_BETTER * self.step


def is_far_better(fit: Fit, other: Fit) -> bool:
    return Comparison.plain(fit).is_far_ahead_of(other)


def beats(rival: Fit, best: Fit) -> bool:
    """Whether a rival fits, and far better than the best ellipsoid.

    One that lies within the errors stands, unless they are so large that a rival halves its chi2.
    """
    if is_poor(rival) or not is_far_better(rival, best):
        return False
    misses_errors = chdtrc(best.freedom, best.chi2) < WITHIN_ERRORS_PROBABILITY
    return bool(misses_errors or best.chi2 > HALVED * rival.chi2)
