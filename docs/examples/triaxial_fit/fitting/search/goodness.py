"""How well one fit follows its curve."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtrc, fdtrc

from ...curves import Array, Curve
from .fits import Fit

POOR_CHI2 = 2  # reduced. Error bars are often too small by less than that.
POOR_PROBABILITY = 1e-3  # of so high a chi-squared, which protects a curve of few points
NOT_RANDOM_PROBABILITY = 1e-4  # for each size of block, of which a curve has up to a dozen

# A measured curve has faults that neighbouring points share: a few dimers, an unstated
# resolution, the detector's gain. It counts as so many blocks of points, each with its own fault.
BLOCKS = 40
# Such a fault, or a body's own error beside a real particle, is usually within this share of I.
USUAL_FAULT = 0.03
FAR_OFF_CHI2 = 3  # reduced, with that in the errors. Above it, round proteins pass for spheres.


def is_poor(fit: Fit) -> bool:
    return bool(fit.reduced_chi2 > POOR_CHI2 and chdtrc(fit.freedom, fit.chi2) < POOR_PROBABILITY)


def is_far_off(fit: Fit, measured: Curve) -> bool:
    """Whether it misses by more than the usual faults could explain."""
    lenient = fit.scored_by(measured.with_model_error(USUAL_FAULT))
    return is_poor(lenient) and lenient.reduced_chi2 > FAR_OFF_CHI2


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


def misses_errors(curve: Curve, fit: Fit) -> bool:
    """Whether it leaves more than noise: residuals that are not random, or too large for chance."""
    is_too_large = bool(chdtrc(fit.freedom, fit.chi2) < POOR_PROBABILITY)
    return is_too_large or is_systematic(fit.misfit(curve))


def step_of(curve: Curve, fit: Fit) -> float:
    """If it misses the errors, the step that the blocks of its residuals give. Otherwise the better
    a curve was counted, the more surely a small fault would pick its shape."""
    if misses_errors(curve, fit):
        return max(fit.step, block_step(fit.misfit(curve)))
    return fit.step
