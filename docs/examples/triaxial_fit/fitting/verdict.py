"""Which of the fitted particles the data allow, and whether they need a third radius."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, fdtrc

from ..curves import Array
from .fitter import AS_GOOD, Fit, Fitter, lowest
from .ranges import Ellipsoid, responses

POOR = 2  # in reduced chi-squared. Error bars are often too small by less than that.
FAR_BETTER = 25  # five standard deviations: a rival has freedom to gain three by chance
THIN, WIDE = "a radius below 1 Ang", "a spread of sizes of 100 %"


@dataclass(frozen=True)
class Verdict:
    close: tuple[str, ...]  # the candidates that fit about as well as the best of them
    possible: tuple[str, ...]  # those that the data allow, the simplest first
    rivals: tuple[str, ...]  # those that fit about as well, or better
    impossible: str  # what the best candidate needs and no particle has, if anything
    beaten: bool  # whether a rival fits, and far better
    systematic: bool  # whether the best candidate's residuals are plainly not random
    other_spread: bool = False  # whether spheroids tie with another law of sizes, if that was tried


def systematic(residuals: Array) -> bool:
    """Whether neighbours agree too well for chance: an analysis of variance over blocks of them."""
    for size in 2 ** np.arange(1, int(np.log2(len(residuals) / 4)) + 1):
        blocks = residuals[:len(residuals) // size * size].reshape(-1, size)
        between = size * np.mean(blocks.mean(axis=1) ** 2)
        within = max(1, np.mean(blocks.var(axis=1, ddof=1)))  # a wave inside the errors is harmless
        if fdtrc(len(blocks), blocks.size - len(blocks), between / within) < 1e-4:
            return True
    return False


def poor(fit: Fit) -> bool:
    return bool(fit.reduced_chi2 > POOR and chdtrc(fit.freedom, fit.chi2) < 1e-3)


def beats(rival: Fit, best: Fit) -> bool:
    """Whether a rival fits, and far better than the best ellipsoid.

    One that lies within the errors stands, unless they are so large that a rival halves its chi2.
    """
    return bool(best.steps_above(rival) > FAR_BETTER and not poor(rival)
                and (chdtrc(best.freedom, best.chi2) < 0.05 or best.chi2 > 2 * rival.chi2))


def impossible(fitter: Fitter, fit: Fit) -> str:
    """THIN, WIDE or "". A radius that rests at its limit only as it is unresolved is not THIN."""
    if fit.spread > 0.995:
        return WIDE
    if fit.radii[0] > 1.01:
        return ""
    # The curve is linear in so small a radius's square. See where that would go with no limit.
    moves = responses(fitter, fit)[np.argmin(fit.x[:len(fit.x) - bool(fit.spread)])]
    most = (moves @ fitter.residuals(fit.x, fit.kind, fit.level)
            + np.sqrt(AS_GOOD * fit.step) * np.linalg.norm(moves))
    return THIN if fit.radii[0] ** 2 * (1 + 2 * most) < 1 else ""


def judge(fitter: Fitter, candidates: dict[str, Fit], rivals: dict[str, Fit]) -> Verdict:
    best = lowest(candidates.values())
    close, others = (
        [fit for fit in fits.values() if fit.i0 > 0 and fit.steps_above(best) < AS_GOOD]
        for fits in (candidates, rivals))
    flaws = {fit.name: impossible(fitter, fit) for fit in close}
    possible = [fit for fit in close if not flaws[fit.name]]
    # The data need the best fit's flaw unless a particle that is well clear of it does as well.
    flaw = "" if any(fit.spread < 0.5 for fit in possible) else flaws[best.name]
    beaten = any(beats(fit, best) for fit in others)
    if poor(best) or flaw or beaten:
        possible = []
    if possible:
        # A third radius has to be proved: it loses a tie with a spheroid that has a spread.
        simplest = min(possible, key=lambda fit: (len(fit.x), "triaxial" in fit.name, fit.chi2))
        possible.sort(key=lambda fit: fit is not simplest)
    close_names, possible_names, rival_names = (
        tuple(fit.name for fit in fits) for fits in (close, possible, others))
    return Verdict(close_names, possible_names, rival_names, flaw, beaten,
                   systematic(fitter.residuals(best.x, best.kind, best.level)))


def doubts(verdict: Verdict, simplest: Ellipsoid) -> list[str]:
    """Each reason why a third radius is not shown."""
    reasons = {
        "rival": bool(verdict.rivals),
        "spheroid": any("triaxial" not in name for name in verdict.close),
        "spread": verdict.other_spread,
        "background": simplest.background < -3 * simplest.background_error,
        "unbounded": not simplest.bounded.all(),
        "residuals": verdict.systematic}
    return [name for name, applies in reasons.items() if applies]
