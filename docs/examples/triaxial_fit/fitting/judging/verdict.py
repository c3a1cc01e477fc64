"""What the survivors say of the shape, and whether it needs a third radius."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...curves import BadData
from ..scattering.shapes import CANDIDATES
from ..search.fits import SAME_RADII, Fit, lowest
from ..search.fitter import Fitter
from ..search.goodness import is_poor
from ..search.low_q import SHAPE_LIMIT
from ..search.pool import Pool
from ..search.ranges import RangedFit, responses
from .low_q_features import highest_peak
from .survivors import (
    AS_GOOD,
    Comparison,
    Survivors,
    beats,
    can_be_the_answer,
    complexity,
    simplest,
    within_limits,
)

THIN, WIDE = "a radius below 1 Ang", "a polydispersity of 100 %"
THINNEST = 1.01  # Ang: a radius below this rests on the fit's limit of 1 Ang
WIDEST_SPREAD = 0.995  # a spread above this rests on the fit's limit of 100 %
ORDINARY_SPREAD = 0.5  # a spread below this is well clear of that limit
BETTER_THAN_FLAT = 18  # chi-squared that a particle must gain over no particle at all
NO_BETTER_THAN_FLAT = "no fit: a flat background does about as well as any particle"
NEGATIVE_SCALE = "no fit: the scale comes out negative. Was too much background subtracted?"
NEGATIVE_BACKGROUND = 3  # uncertainties below zero
MAX_RG_CHANGE = 1.5  # the factor by which a fit's Rg may differ from that which set its range


@dataclass(frozen=True)
class Verdict:
    close: tuple[str, ...]  # the candidates that survive
    possible: tuple[str, ...]  # those that the data allow, the simplest first
    ties: tuple[str, ...]  # the possible ones that are as simple as the first
    rivals: tuple[str, ...]  # those that survive
    poor: tuple[str, ...]  # the candidates and rivals that miss the data's errors
    best: str  # the candidate with the lowest chi-squared
    has_a_body: bool  # whether any uniform body follows the whole curve
    unphysical: str  # what the best candidate needs and no particle has, if anything
    beaten: bool  # whether a rival fits, and rules the candidates out
    misses_errors: bool  # whether the best uniform body leaves more than noise
    by_second_look: bool = False  # whether only that has made any candidate possible
    may_be_uneven: bool = False  # whether an uneven spheroid does as well as a triaxial of one size

    @property
    def spheroid(self) -> str | None:
        """The first possible candidate that has no third radius."""
        return next((name for name in self.possible if not CANDIDATES[name].is_triaxial), None)

    @property
    def other_particles(self) -> tuple[str, ...]:
        """The rivals that fit."""
        return tuple(name for name in self.rivals if name not in self.poor)

    @property
    def allows_triaxial(self) -> bool:
        """Of one size."""
        return "triaxial" in self.possible


def unphysical_feature(fitter: Fitter, fit: Fit) -> str:
    """THIN, WIDE or "". A radius that rests at its limit only as it is unresolved is not THIN."""
    if fit.spread > WIDEST_SPREAD:
        return WIDE
    if fit.name not in CANDIDATES or fit.radii[0] > THINNEST:
        return ""
    # The curve is linear in so small a radius's square. See where that would go with no limit.
    shortest = np.argmin(fit.x[:CANDIDATES[fit.name].radius_count])
    response = responses(fitter, fit, 1).x[shortest]
    free_move = response @ fit.misfit(fitter.curve)
    allowed_move = np.sqrt(AS_GOOD * fit.step) * np.linalg.norm(response)
    largest_square = fit.radii[0] ** 2 * (1 + 2 * (free_move + allowed_move))
    return THIN if largest_square < 1 else ""


def is_a_real_particle(low_q: Pool) -> bool:
    """Whether the approximate fit is one, and of a size that has to do with its range of q."""
    fit = low_q.fits[0]
    starts_early = low_q.fitter.curve.q[0] * fit.rg < SHAPE_LIMIT / 2
    return bool(fit.amplitude > 0 and fit.radii[0] > THINNEST and starts_early
                and 1 / MAX_RG_CHANGE < fit.rg / low_q.rg < MAX_RG_CHANGE)


def names(fits: list[Fit]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(fit.name for fit in fits))


def judge(survivors: Survivors, explains_low_q: bool = True) -> Verdict:
    """`explains_low_q` is False if the sample is not dilute, and no term fits it."""
    pool, best = survivors.pool, survivors.best
    shown = [survivors.shown(name) for name in names(pool.ellipsoids)]
    close = [fit for fit in shown if fit in survivors.fits]
    features = {fit.name: unphysical_feature(pool.fitter, fit) for fit in close}
    possible = [fit for fit in close if not features[fit.name]]

    # The data need the best fit's feature, unless a particle well clear of it does as well.
    best_candidate = lowest(filter(can_be_the_answer, within_limits(pool.ellipsoids)))
    unphysical = features.get(best_candidate.name, "")
    if any(fit.spread < ORDINARY_SPREAD for fit in possible):
        unphysical = ""
    beaten = any(beats(rival, best) for rival in pool.rivals if not rival.body.is_uniform)
    rivals = [survivors.shown(name) for name in names(pool.rivals)]
    close_rivals = [fit for fit in rivals if fit in survivors.fits]
    # Cylinders stand in for the candidates only if no other rival does as well.
    is_clear = bool(possible) or (best.name not in CANDIDATES and len(close_rivals) == 1)
    has_a_body = explains_low_q and is_clear and not (is_poor(best) or unphysical or beaten)
    if not has_a_body:
        possible = []
    if possible:
        first = simplest(possible)
        possible.sort(key=lambda fit: fit is not first)
    return Verdict(
        close=names(close), possible=names(possible),
        ties=names([fit for fit in possible[1:] if complexity(fit) == complexity(possible[0])]),
        rivals=names(close_rivals),
        poor=names([fit for fit in (*shown, *rivals) if is_poor(fit)]), best=best_candidate.name,
        has_a_body=has_a_body, unphysical=unphysical,
        beaten=beaten or not (close or is_poor(best)), misses_errors=survivors.miss_errors)


def doubts(verdict: Verdict, simplest: RangedFit) -> tuple[str, ...]:
    """Each reason why a third radius is not shown, although only triaxial ones are possible."""
    lowest_background = -NEGATIVE_BACKGROUND * simplest.background_error
    reasons = {
        "interaction": simplest.term is not None and not simplest.term.is_weak_and_known,
        "rival": bool(verdict.rivals),
        "spheroid": not all(CANDIDATES[name].is_triaxial for name in verdict.close),
        "uneven": verdict.may_be_uneven,
        "background": simplest.background < lowest_background,
        "unbounded": not simplest.bounded.all(),
        "residuals": verdict.misses_errors}
    return tuple(name for name, applies in reasons.items() if applies)


def third_radius(verdict: Verdict, doubts: tuple[str, ...]) -> str:
    if verdict.spheroid:
        return "not needed"
    return "needed" if verdict.possible and not doubts else "undecided"


def recommended_rival(survivors: Survivors, verdict: Verdict) -> Fit | None:
    """The simplest of the rivals that tie for best, if any survives."""
    close = [survivors.shown(name) for name in verdict.rivals]
    if not close:
        return None
    comparison = Comparison(lowest(close), survivors.pool.step_of(lowest(close)))
    return min(filter(comparison.allows, close), key=lambda fit: (len(fit.x), fit.chi2))


def other_minima(survivors: Survivors, triaxial: RangedFit) -> tuple[Fit, ...]:
    """Those that fit about as well as that one, and differ in a radius that the data bound."""
    comparison, bounded = Comparison(triaxial, triaxial.error_factor**2), triaxial.bounded
    known: list[Fit] = [triaxial]
    for fit in survivors.pool.fits:
        if fit.body == triaxial.body and comparison.allows(fit):
            if not any(np.allclose(fit.radii[bounded], old.radii[bounded], rtol=SAME_RADII)
                       for old in known):
                known.append(fit)
    return tuple(known[1:])


def require_a_particle(pool: Pool) -> None:
    """Raises BadData unless the fits show one."""
    fitter, curve, best = pool.fitter, pool.fitter.curve, lowest(pool.ellipsoids)
    is_negative = min(best.amplitude, lowest(pool.of("triaxial")).amplitude) <= 0
    flat_chi2 = np.sum(((curve.intensity - fitter.weight @ curve.intensity) / curve.error) ** 2)
    if not is_negative and flat_chi2 - best.chi2 >= BETTER_THAN_FLAT:
        return
    if peak := highest_peak(curve):
        raise BadData(f"no fit: the curve has a peak near q = {peak:.2g} 1/Ang, a spacing of "
                      f"{2 * np.pi / peak:.0f} Ang, and does not show a single particle. Order or "
                      "strong repulsion makes such a peak: measure a dilute sample.")
    if is_negative:
        raise BadData(NEGATIVE_SCALE)
    if np.ptp(curve.error) == 0:
        raise BadData(f"{NO_BETTER_THAN_FLAT}, since every dI is {curve.error[0]:g}. If those are "
                      "no real errors, leave their column out, as with --columns 1,2")
    raise BadData(NO_BETTER_THAN_FLAT)
