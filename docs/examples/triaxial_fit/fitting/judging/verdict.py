"""Which of the fitted particles the data allow, and whether they need a third radius."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...curves import BadData
from ..scattering.shapes import CANDIDATES
from ..search.fits import Fit
from ..search.fitter import Fitter
from ..search.goodness import is_poor, is_systematic
from ..search.ranges import Ellipsoid, responses
from . import criteria
from .criteria import beats
from .ellipsoids import Ellipsoids, complexity_of_form, is_weak_and_known
from .low_q_features import highest_peak

THIN, WIDE = "a radius below 1 Ang", "a polydispersity of 100 %"


@dataclass(frozen=True)
class Verdict:
    close: tuple[str, ...]  # the candidates that fit about as well as the best of them
    possible: tuple[str, ...]  # those that the data allow, the simplest first
    rivals: tuple[str, ...]  # those that fit about as well, or better
    unphysical: str  # what the best candidate needs and no particle has, if anything
    beaten: bool  # whether a rival fits, and far better
    systematic: bool  # whether the best candidate's residuals are plainly not random
    ties: tuple[str, ...]  # the possible ones that are as simple as the first
    poor: tuple[str, ...]  # the candidates and rivals that miss the data's errors
    best: str  # the candidate with the lowest chi-squared
    by_second_look: bool  # whether only that has made any candidate possible
    of_one_size: str | None  # the simplest possible candidate with no polydispersity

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
    if fit.spread > criteria.WIDEST_SPREAD:
        return WIDE
    if fit.radii[0] > criteria.THINNEST:
        return ""
    # The curve is linear in so small a radius's square. See where that would go with no limit.
    shortest = np.argmin(fit.x[:fit.candidate.radius_count])
    response = responses(fitter, fit, 1).x[shortest]
    free_move = response @ fitter.residuals_of(fit)
    allowed_move = np.sqrt(criteria.AS_GOOD * fit.step) * np.linalg.norm(response)
    largest_square = fit.radii[0] ** 2 * (1 + 2 * (free_move + allowed_move))
    return THIN if largest_square < 1 else ""


def complexity(fit: Fit) -> tuple[int, bool]:
    """A third radius has to be proved: it counts for more than polydispersity in any form."""
    kind = fit.candidate
    return kind.radius_count + int(kind.disperse), kind.is_triaxial


def simplest_first(fits: list[Fit]) -> list[Fit]:
    if not fits:
        return []
    simplest = min(fits, key=lambda fit: (complexity(fit), complexity_of_form(fit), fit.chi2))
    return [simplest, *(fit for fit in fits if fit is not simplest)]


def names(fits: list[Fit]) -> tuple[str, ...]:
    return tuple(fit.name for fit in fits)


def is_beaten(ellipsoids: Ellipsoids, rivals: Mapping[str, Fit]) -> bool:
    return any(beats(fit, ellipsoids.best) for fit in rivals.values())


def judge(ellipsoids: Ellipsoids, rivals: Mapping[str, Fit], *, explains_low_q: bool = True,
          may_be_beaten: bool = True, spheres: Fit | None = None) -> Verdict:
    """`explains_low_q` is False if the sample is not dilute, and no term fits it. `spheres` is
    the fit of the second look, if that has shown them."""
    fitter, candidates = ellipsoids.pool.fitter, ellipsoids.by_name
    comparison, best = ellipsoids.comparison, ellipsoids.best
    close = [fit for fit in candidates.values() if comparison.allows(fit)]
    close_rivals = [fit for fit in rivals.values() if comparison.allows(fit)]
    features = {fit.name: unphysical_feature(fitter, fit) for fit in close}
    possible = [fit for fit in close if not features[fit.name]]

    # The data need the best fit's feature, unless a particle well clear of it does as well.
    unphysical = features.get(best.name, "")
    if any(fit.spread < criteria.ORDINARY_SPREAD for fit in possible):
        unphysical = ""
    beaten = may_be_beaten and is_beaten(ellipsoids, rivals)
    if spheres:  # and the other shapes hold those as a special case
        possible = [fit for fit in candidates.values()
                    if fit.candidate.disperse == spheres.candidate.disperse]
    elif is_poor(best) or unphysical or beaten or not explains_low_q:
        possible = []
    possible = simplest_first(possible)
    ties = [fit for fit in possible[1:] if complexity(fit) == complexity(possible[0])]
    of_one_size = simplest_first([fit for fit in possible if not fit.spread])
    poor = [fit for fit in (*candidates.values(), *rivals.values()) if is_poor(fit)]
    return Verdict(
        close=names(close), possible=names(possible), rivals=names(close_rivals),
        unphysical=unphysical, beaten=beaten, systematic=is_systematic(best.misfit(fitter.curve)),
        ties=names(ties), poor=names(poor), best=best.name, by_second_look=spheres is not None,
        of_one_size=next(iter(names(of_one_size)), None))


def doubts(verdict: Verdict, simplest: Ellipsoid, blend_ties: bool = False) -> tuple[str, ...]:
    """Each reason why a third radius is not shown."""
    lowest_background = -criteria.NEGATIVE_BACKGROUND * simplest.background_error
    reasons = {
        "interaction": simplest.term is not None and not is_weak_and_known(simplest.term),
        "rival": bool(verdict.rivals),
        "spheroid": not all(CANDIDATES[name].is_triaxial for name in verdict.close),
        "spread": blend_ties,
        "background": simplest.background < lowest_background,
        "unbounded": not simplest.bounded.all(),
        "residuals": verdict.systematic}
    return tuple(name for name, applies in reasons.items() if applies)


def third_radius(verdict: Verdict, doubts: tuple[str, ...]) -> str:
    if verdict.spheroid:
        return "not needed"
    return "needed" if verdict.possible and not doubts else "undecided"


def require_a_particle(fits: Ellipsoids) -> None:
    """Raises BadData unless the fits show one."""
    fitter = fits.pool.fitter
    is_negative = min(fits.best.i0, fits.by_name["triaxial"].i0) <= 0
    flat_chi2 = np.sum((fitter.centred_data / fitter.curve.error) ** 2)
    if not is_negative and flat_chi2 - fits.best.chi2 >= criteria.BETTER_THAN_FLAT:
        return
    if peak := highest_peak(fitter.curve):
        raise BadData(f"no fit: the curve has a peak near q = {peak:.2g} 1/Ang, a spacing of "
                      f"{2 * np.pi / peak:.0f} Ang, and does not show a single particle. Order or "
                      "strong repulsion makes such a peak: measure a dilute sample.")
    if is_negative:
        raise BadData("no fit: the scale comes out negative. Was too much background subtracted?")
    cause = "no fit: a flat background does about as well as any particle"
    if np.ptp(fitter.curve.error) == 0:
        raise BadData(f"{cause}, since every dI is {fitter.curve.error[0]:g}. If those are no real "
                      "errors, leave their column out, as with --columns 1,2")
    raise BadData(cause)
