"""The thresholds by which fits are compared, for the verdict and for a term.

Those of the approximate fit and of Guinier's line stand beside them, as do those that only prune a
search. A step is the rise in chi-squared of one standard deviation: see Fit.step.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import chdtrc, fdtrc

from ..curves import Array, Curve
from .fits import AnyFit, Fit

AS_GOOD = 9  # steps: a fit within three standard deviations of another does about as well
FAR_BETTER = 25  # steps: five standard deviations, since more parameters gain three by chance
BETTER_THAN_FLAT = 18  # chi-squared that a particle must gain over no particle at all

POOR_CHI2 = 2  # reduced. Error bars are often too small by less than that.
POOR_PROBABILITY = 1e-3  # of so high a chi-squared, which protects a curve of few points
WITHIN_ERRORS_PROBABILITY = 0.05  # a fit whose chi-squared is likelier lies within the errors
HALVED = 2  # a rival that divides chi-squared by this beats even a fit within the errors
NOT_RANDOM_PROBABILITY = 1e-4  # for each size of block, of which a curve has up to a dozen
NEGATIVE_BACKGROUND = 3  # uncertainties below zero

# A measured curve has faults that neighbouring points share: a few dimers, an unstated
# resolution, the detector's gain. It counts as so many blocks of points, each with its own fault.
BLOCKS = 40
SPHERE_MODEL_ERROR = 0.03  # of I: the size of such faults, in the second look for spheres
SPHERE_CHI2 = 3  # reduced, with that. Nearly round proteins begin to pass above it.
FRINGED_SPREAD = 0.15  # a wider spread leaves no second fringe, and elongation looks the same
SECOND_FRINGE = 9.1  # in q R. A protein's inner structure has taken over by then.

THINNEST = 1.01  # Ang: a radius below this rests on the fit's limit of 1 Ang
WIDEST_SPREAD = 0.995  # a spread above this rests on the fit's limit of 100 %
ORDINARY_SPREAD = 0.5  # a spread below this is well clear of that limit
WIDEST_OTHER_FORM = 0.495  # the same for other forms and cylinders, whose limit is 50 %

# At low q, a term is tested with this share of I added to each error: an ellipsoid follows a
# protein no closer. More points than so many add no knowledge, so they share the weight.
LOW_Q_MODEL_ERROR, MODEL_ERROR_POINTS = 0.01, 400
# A term must change I(q) there by this share. A buffer's mismatch, a trace of aggregate or a seam
# between merged concentrations changes it by a few per cent, in samples that count as dilute.
LEAST_EFFECT = 0.1
# A core and a shell that cancel more of each other than this give a dip at low q, as repulsion
# does. That such a rival fits is then no sign of a dilute sample.
MIMICS_REPULSION = 0.25
# Above this volume fraction, the error of treating ellipsoids as spheres can shape the curve.
WEAK_VOLUME_FRACTION = 0.02
# Longest over shortest radius. The approximate radii are calibrated on bodies within this.
COMPACT_RATIO = 3
# Soft repulsion at a lower volume fraction than this only bends the first points down.
LIKE_A_BEAMSTOP = 1e-3


def does_as_well(fit: Fit, best: Fit) -> bool:
    """Whether it is a real particle, and about as good as the best or better."""
    return fit.i0 > 0 and fit.steps_above(best) < AS_GOOD


def is_far_better(fit: Fit, other: Fit) -> bool:
    return fit.i0 > 0 and other.steps_above(fit) > FAR_BETTER


def is_poor(fit: Fit) -> bool:
    return bool(fit.reduced_chi2 > POOR_CHI2 and chdtrc(fit.freedom, fit.chi2) < POOR_PROBABILITY)


def beats(rival: Fit, best: Fit) -> bool:
    """Whether a rival fits, and far better than the best ellipsoid.

    One that lies within the errors stands, unless they are so large that a rival halves its chi2.
    """
    if is_poor(rival) or not is_far_better(rival, best):
        return False
    misses_errors = chdtrc(best.freedom, best.chi2) < WITHIN_ERRORS_PROBABILITY
    return bool(misses_errors or best.chi2 > HALVED * rival.chi2)


def is_systematic(residuals: Array) -> bool:
    """Whether neighbours agree too well for chance: an analysis of variance over blocks of them."""
    fewest_blocks = 4
    for size in 2 ** np.arange(1, int(np.log2(len(residuals) / fewest_blocks)) + 1):
        blocks = residuals[:len(residuals) // size * size].reshape(-1, size)
        between = size * np.mean(blocks.mean(axis=1) ** 2)
        within = max(1, np.mean(blocks.var(axis=1, ddof=1)))  # a wave inside the errors is harmless
        if fdtrc(len(blocks), blocks.size - len(blocks), between / within) < NOT_RANDOM_PROBABILITY:
            return True
    return False


def block_step(residuals: Array) -> float:
    """The mean square of a block's sum, per point. For random residuals it is the reduced chi2."""
    blocks = np.array_split(residuals, min(BLOCKS, len(residuals)))
    return float(np.mean([block.sum() ** 2 / len(block) for block in blocks]))


def with_shared_faults(curve: Curve, fit: AnyFit) -> AnyFit:
    """If its residuals are not random, with the step that their blocks give. Otherwise the better
    a curve was counted, the more surely a small fault would pick its shape."""
    residuals = fit.misfit(curve)
    if not is_systematic(residuals):
        return fit
    return replace(fit, least_step=max(fit.least_step, block_step(residuals)))
