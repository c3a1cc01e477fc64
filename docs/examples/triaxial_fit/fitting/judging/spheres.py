"""A second look for spheres, at a curve that is so precise that no ellipsoid meets its errors.

It adds a share of I to each error, for the faults of the measurement. That is safe for spheres
alone, whose fringes give their size. A free shape would follow the structure factor's own error.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from ...curves import Curve
from ..scattering.terms import AUTO, REPULSIONS, Term
from ..search.fits import Fit
from ..search.fitter import Fitter
from ..search.goodness import BLOCKS, is_poor, step_of
from ..search.term_fits import FURTHER_STEPS, fit_term, repels
from . import criteria
from .criteria import Comparison
from .interactions import Choice, term_matters, winner
from .sample import Options, Sample, with_choice


def other_terms(choice: Choice, options: Options) -> list[Term]:
    """Those to try besides the first look's. A sample that it found dilute stays so, and an
    attraction or an upturn could make a rod pass for spheres."""
    term = choice.trial.term
    if options.interactions != AUTO or (term is None and choice.fits_low_q):
        return []
    return [each.holding(options.volume_fraction) for each in REPULSIONS
            if term is None or each.name != term.name]


class SphereFitter(Fitter):
    def __init__(self, curve: Curve) -> None:
        super().__init__(curve, model_error=criteria.USUAL_FAULT)

    def compare_with(self, best: Fit) -> Comparison:
        """The points of a block share the added part of their errors."""
        points_in_a_block = len(self.curve.q) / BLOCKS
        return Comparison(best, max(points_in_a_block, step_of(self.curve, best)))

    def best_fit(self, like: Fit, terms: list[Term]) -> Fit:
        """From the first look's spheres, and with their term unless one of these is needed."""
        disperse = like.candidate.disperse
        best, *trials = (fit_term(self, term, like, disperse, "sphere")
                         for term in (like.term, *terms))
        better = winner(best, trials, self.compare_with) if trials else None
        if better and term_matters(self, better, best):
            best = better
        return self.polished(best, FURTHER_STEPS)

    def shows_spheres(self, fit: Fit, candidates: Iterable[Fit], rivals: Iterable[Fit]) -> bool:
        """Whether the fit follows the curve through two fringes, and no other does far better.

        A shell can imitate a few dimers, so a rival that misses the data's own errors counts
        only if the spheres miss even these.
        """
        if fit.i0 <= 0 or fit.reduced_chi2 > criteria.SPHERE_CHI2:
            return False
        if fit.term and not fit.term.is_upturn and not repels(fit):  # it can stand for a long axis
            return False
        above_background = self.curve.q[fit.intensity - fit.background > abs(fit.background)]
        reach = above_background.max(initial=0) * fit.radii[0]
        if fit.spread > criteria.FRINGED_SPREAD or reach < criteria.SECOND_FRINGE:
            return False
        others = [*candidates, *(each for each in rivals if is_poor(fit) or not is_poor(each))]
        return not any(self.compare_with(other.scored_by(self.curve)).is_far_ahead_of(fit)
                       for other in others)


def second_look_at(sample: Sample, like: Fit,
                   options: Options) -> tuple[SphereFitter, Comparison]:
    """`like` is the first look's fit of the spheres."""
    fitter = SphereFitter(sample.fitter.curve)
    return fitter, fitter.compare_with(fitter.best_fit(like, other_terms(sample.choice, options)))


def with_second_look(sample: Sample, options: Options) -> Sample:
    """The sample with its spheres and their term, if no ellipsoid fits and the curve shows them."""
    if sample.verdict.possible:
        return sample
    fits = sample.ellipsoids.pool.usual
    like = fits["sphere" if options.one_size else "disperse sphere"]
    fitter, comparison = second_look_at(sample, like, options)
    spheres = comparison.best
    if not fitter.shows_spheres(spheres, fits.values(), sample.rivals.values()):
        return sample
    sample = with_choice(sample, Choice(spheres), options.one_size)
    return replace(sample, spheres=(fitter, comparison))
