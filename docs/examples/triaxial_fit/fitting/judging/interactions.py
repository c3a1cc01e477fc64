"""Decide whether a sample is dilute, and if not, which term describes it.

A weak interaction and the longest radius stand in for each other, so a term that is not clearly
needed does harm. And a measured curve has faults that a term can take up: a protein's inner
structure, errors that are too small, a trace of aggregate, a seam between concentrations. With many
points, any of these makes a term far better. So that alone is never enough: see best_term.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ...curves import Curve
from ..scattering.rivals import CYLINDER, RIVALS
from ..scattering.terms import AUTO, HARD, TERMS, Term
from ..search.approximate import ApproximateFitter, has_shape_range
from ..search.candidates import start_from
from ..search.fits import Fit, best_first
from ..search.fitter import Fitter
from ..search.forms import in_other_distributions
from ..search.goodness import is_poor, is_systematic
from ..search.rival_fits import RivalFit, fit_rival, fit_rivals
from ..search.term_fits import effect_of_term, fit_low_q, fit_term, repels, structure_of
from . import criteria
from .criteria import Comparison, is_far_better
from .ellipsoids import shapes_with_other_forms, within_limits
from .rough_radii import approximate


@dataclass(frozen=True)
class Choice:
    """`trial` is an ellipsoid with the chosen term, or with none. The other fits start from it."""

    trial: Fit
    fits_low_q: bool = True  # False if it misses even the points up to q Rg = 4


def trial_of(fitter: Fitter, term: Term, like: Fit, one_size: bool) -> Fit:
    """The best ellipsoid with this term, be it triaxial or spheres in another distribution."""
    fits = [fit_term(fitter, term, like, disperse=not one_size)]
    if not one_size and "sphere" in shapes_with_other_forms(term):
        spheres = replace(fits[0].candidate, shape="sphere")
        start = fitter.at(spheres, start_from(fits[0], spheres), 0)
        fits += within_limits(in_other_distributions(fitter, start))
    return best_first(fits)[0]


def winner(baseline: Fit, trials: list[Fit],
           compare_with: Callable[[Fit], Comparison] = Comparison.plain) -> Fit | None:
    """The simplest of the trials that tie for best, if the best is far better than the baseline."""
    comparison = compare_with(best_first(trials)[0])
    if not comparison.is_far_ahead_of(baseline):
        return None
    return min(filter(comparison.allows, trials), key=lambda fit: (fit.parameter_count, fit.chi2))


def explains_better(rival: RivalFit, fit: Fit) -> bool:
    """Whether a rival is far better than a fit with a term, and either fits where that does not,
    or comes nearer in a way that no interaction could imitate. Cylinders need only fit as well."""
    if rival.name == CYLINDER and not is_poor(rival) and Comparison.plain(fit).allows(rival):
        return True
    if not is_far_better(rival, fit):
        return False
    if is_poor(fit) and not is_poor(rival):
        return True
    comes_near = not is_poor(rival) or fit.chi2 > criteria.HALVED * rival.chi2
    return comes_near and rival.cancellation < criteria.MIMICS_REPULSION


def explains_whole_curve(fitter: Fitter, fit: Fit, baseline: Fit, rivals: list[RivalFit],
                         one_size: bool) -> bool:
    """Whether the fit leaves nothing over, and no rival or wide polydispersity comes near it."""
    if is_poor(fit) or is_systematic(fitter.residuals_of(fit)):
        return False
    if baseline.spread > criteria.WIDEST_SPREAD:  # as on a polymer's curve
        return False
    if one_size:  # a rival's polydispersity can also stand for one particle's inner structure
        rivals = rivals + [fit_rival(fitter, rival, baseline.rg, baseline)
                           for rival in RIVALS.values() if rival.is_disperse]
    return all(is_far_better(fit, rival) for rival in rivals)


def gives_radii(curve: Curve, trial: Fit) -> bool:
    """Whether a real particle has this term and follows the first points, if only roughly."""
    if not has_shape_range(curve, trial.rg):
        return False
    fit = approximate(ApproximateFitter(curve, trial.rg), trial)
    return fit is not None and not is_poor(fit)


def term_matters(fitter: Fitter, one: Fit, other: Fit) -> bool:
    """Whether the term of either fit changes the curve more than a measurement's faults do."""
    return max(effect_of_term(fitter, one), effect_of_term(fitter, other)) >= criteria.LEAST_EFFECT


def best_term(fitter: Fitter, baseline: Fit, terms: Sequence[Term], rivals: list[RivalFit],
              one_size: bool) -> Choice:
    """The baseline, unless the curve needs one of these terms. The first condition that holds
    decides. docs/interactions.md has the same list."""
    trials = [trial_of(fitter, term, baseline, one_size) for term in terms]
    whole = winner(baseline, trials)

    # 1. The baseline fits, and no term is far better.
    if whole is None and not is_poor(baseline):
        return Choice(baseline)
    # 2. Another kind of particle explains the curve better than any term.
    if any(explains_better(rival, best_first(trials)[0]) for rival in rivals):
        return Choice(baseline)
    # 3. A term explains the whole curve.
    if whole and explains_whole_curve(fitter, whole, baseline, rivals, one_size):
        return Choice(whole)

    # From here on only low q counts, where interactions show and inner structure does not.
    found = fit_low_q(fitter.curve, trials)
    if found is None:
        return Choice(baseline)
    low_q_fitter, low_q_trials = found
    low_q_baseline = fit_term(low_q_fitter, baseline.term, baseline, disperse=False)
    low_q = winner(low_q_baseline, low_q_trials)

    # 4. The baseline fits there, or no term is far better.
    if not is_poor(low_q_baseline) or low_q is None:
        return Choice(baseline)
    # 5. The term changes the curve no more than a measurement's small faults do.
    if not term_matters(low_q_fitter, low_q, low_q_baseline):
        return Choice(baseline)
    # 6. The term does not fit either, or not with a real particle.
    if is_poor(low_q) or not gives_radii(fitter.curve, low_q):
        return Choice(baseline, fits_low_q=False)
    # 7. The term is needed. The whole curve tells terms of one sign apart best, if one fits it.
    if whole and not is_poor(whole) and repels(whole) == repels(low_q):
        return Choice(whole)
    return Choice(low_q)


def given_term(fitter: Fitter, term: Term, like: Fit, one_size: bool) -> Choice:
    """For a term that the user asked for."""
    whole = trial_of(fitter, term, like, one_size)
    found = fit_low_q(fitter.curve, [whole]) if is_poor(whole) else None
    if found is None:
        return Choice(whole)
    _, (low_q,) = found
    # With nothing free, the term cannot hide a misfit, and the approximate fit can judge itself.
    return Choice(low_q, fits_low_q=not term.free or not is_poor(low_q))


def term_at_fraction(fitter: Fitter, dilute: Fit, volume_fraction: float, one_size: bool) -> Choice:
    """Hard particles, unless another structure factor is needed."""
    hard = HARD.holding(volume_fraction)
    baseline = fit_term(fitter, hard, dilute, disperse=not one_size)
    # Another shape with the same known interaction must not pass for another interaction.
    crowded = Fitter(fitter.curve, structure_of(fitter, baseline))
    rivals = list(fit_rivals(crowded, baseline.rg, baseline, one_size).values())
    others = [term.holding(volume_fraction) for term in TERMS.values()
              if term is not HARD and not term.is_upturn]
    choice = best_term(fitter, baseline, others, rivals, one_size)
    if choice.trial is baseline and choice.fits_low_q:
        return given_term(fitter, hard, baseline, one_size)
    return choice


def contradicts_in_range(fitter: Fitter, free: Fit, held: Fit) -> bool:
    """On the fitter's points alone: `held` misses them, and `free` is far better."""
    return is_poor(held) and is_far_better(free, held) and term_matters(fitter, free, held)


def contradicts(fitter: Fitter, free: Fit, held: Fit, one_size: bool) -> bool:
    """Whether the curve contradicts a given volume fraction, at low q or as a whole. `held` was
    fitted with that value, and `free` without it.

    The range of low q is that of `free`: at a wrong volume fraction, a huge flat particle can
    follow the few points that its own Rg would leave.
    """
    if free.term and not free.term.is_upturn:  # a fitted volume fraction is only an effective one
        return False
    if found := fit_low_q(fitter.curve, [free]):
        low_q_fitter, (low_q_free,) = found
        low_q_held = fit_term(low_q_fitter, held.term, low_q_free, disperse=False)
        if contradicts_in_range(low_q_fitter, low_q_free, low_q_held):
            return True
    free, held = (fit_term(fitter, fit.term, fit, disperse=not one_size) for fit in (free, held))
    return not is_poor(free) and contradicts_in_range(fitter, free, held)


def choose_term(fitter: Fitter, dilute: Fit, rivals: list[RivalFit], interactions: str,
                volume_fraction: float | None, one_size: bool) -> Choice:
    """`interactions` is AUTO or a term's name. `dilute` is the best dilute ellipsoid."""
    if interactions != AUTO:
        return given_term(fitter, TERMS[interactions].holding(volume_fraction), dilute, one_size)
    free = best_term(fitter, dilute, list(TERMS.values()), rivals, one_size)
    if volume_fraction is None:
        return free
    held = term_at_fraction(fitter, dilute, volume_fraction, one_size)
    if contradicts(fitter, free.trial, held.trial, one_size):
        return free
    if not held.fits_low_q:
        return Choice(dilute, fits_low_q=False)
    return held
