"""Which of the fitted candidates the data allow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, fdtrc

from ..reading.curves import Array
from .candidates import AS_GOOD, Fits, lowest

POOR = 2  # in reduced chi-squared. Error bars are often too small by less than that.


@dataclass(frozen=True)
class Verdict:
    possible: tuple[str, ...]  # the simplest first; none if nothing fits
    systematic: bool  # whether the best fit's residuals are plainly not random

    @property
    def simplest(self) -> str:
        return self.possible[0] if self.possible else "none"

    @property
    def shown(self) -> str:
        """The fit that gives I(0) and the background."""
        return self.possible[0] if self.possible else "triaxial"


def systematic(residuals: Array) -> bool:
    """Whether neighbours agree too well for chance: an analysis of variance over blocks of them."""
    for size in 2 ** np.arange(1, int(np.log2(len(residuals) / 4)) + 1):
        blocks = residuals[:len(residuals) // size * size].reshape(-1, size)
        between = size * np.mean(blocks.mean(axis=1) ** 2)
        within = max(1, np.mean(blocks.var(axis=1, ddof=1)))  # a wave inside the errors is harmless
        if fdtrc(len(blocks), blocks.size - len(blocks), between / within) < 1e-4:
            return True
    return False


def judge(fits: Fits) -> Verdict:
    best = lowest(list(fits.best.values()))
    waves = systematic((fits.curve.intensity - best.values) / fits.curve.error)
    if best.reduced_chi2 > POOR and chdtrc(best.freedom, best.chi2) < 1e-3:
        return Verdict((), waves)
    limit = best.chi2 + AS_GOOD * max(1, best.reduced_chi2)
    possible = [fit for fit in fits.best.values() if fit.chi2 < limit and fit.scale > 0]
    # A third radius has to be proved: it loses a tie with a spheroid that has a spread.
    simplest = min(possible, key=lambda fit: (
        fit.candidate.count, fit.candidate.shape == "triaxial", fit.chi2))
    others = [fit.candidate.name for fit in possible if fit is not simplest]
    return Verdict((simplest.candidate.name, *others), waves)
