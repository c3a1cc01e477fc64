"""Test whether a sample is dilute, and if not, which term describes it.

A weak interaction and the longest radius stand in for each other, so a term that is not clearly
needed does harm. And a term is flexible enough to take up some of a protein's inner structure.
So the whole curve decides only if the term explains all of it. Otherwise the term must also win
at low q, where no inner structure shows.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..curves import Array, Curve
from . import criteria
from .approximate import has_shape_range, shape_range
from .criteria import does_as_well, is_far_better, is_poor, is_systematic
from .fits import Fit, best_first
from .fitter import Effort, Fitter
from .particles import radii_with_rg
from .rivals import RIVALS, RivalFit, fit_rival, fit_rivals
from .shapes import Candidate
from .terms import AUTO, HARD, TERMS, Term

# These only steer the search.
START_SHAPE, START_SPREAD = (0.65, 1, 1.5), 0.1
SIZE_STEP = 1.3  # between the sizes that are scanned, since a peak leaves no Guinier range
FIRST_STEPS, FURTHER_STEPS = Effort(1e-3, 8), Effort(1e-5, 40)
RANGE_CHANGE = 1.1  # a change of Rg by this factor is worth choosing the low-q range anew
MAX_RANGES = 3


@dataclass(frozen=True)
class Trial:
    """An ellipsoid with the term that was taken, from which the other fits start."""

    fit: Fit
    fits_low_q: bool = True  # False if the term misses even the points up to q Rg = 4


def scanned_start(fitter: Fitter, kind: Candidate, term_values: Sequence[float]) -> Fit:
    """A particle of ordinary shape, at the best of all the sizes that the curve could show."""
    q = fitter.curve.q
    sizes = np.exp(np.arange(-np.log(q[-1]), np.log(2 / q[0]), np.log(SIZE_STEP)))
    starts = [kind.nearest(radii_with_rg(START_SHAPE, rg), START_SPREAD, term_values)
              for rg in sizes]
    return best_first(fitter.at(kind, x, 0) for x in starts)[0]


def fit_term(fitter: Fitter, term: Term | None, like: Fit, disperse: bool) -> Fit:
    """The best triaxial ellipsoid with this term, or with none, from `like` and from scratch."""
    kind = Candidate("triaxial", disperse, term)
    term_starts = term.fitted_starts if term else [[]]
    is_same_term = like.term is term
    like_values: Sequence[float] | Array = like.term_values if is_same_term else term_starts[0]
    starts = [kind.nearest(like.weighted_radii, like.spread, like_values)]
    starts += [scanned_start(fitter, kind, values).x for values in term_starts]
    fits = best_first(fitter.rough(kind, x, FIRST_STEPS) for x in starts)
    return best_first(fitter.rough(kind, fit.x, FURTHER_STEPS) for fit in fits[:2])[0]


def winner(baseline: Fit, trials: list[Fit]) -> Fit | None:
    """The simplest of the trials that tie for best, if the best is far better than the baseline."""
    best = best_first(trials)[0]
    if not is_far_better(best, baseline):
        return None
    ties = [fit for fit in trials if does_as_well(fit, best)]
    return min(ties, key=lambda fit: (fit.parameter_count, fit.chi2))


def with_model_error(curve: Curve) -> Curve:
    """The errors, widened by how closely any ellipsoid can follow a protein at low q."""
    crowding = np.sqrt(max(1, len(curve.q) / criteria.MODEL_ERROR_POINTS))
    model_error = criteria.LOW_Q_MODEL_ERROR * crowding * curve.intensity
    return replace(curve, error=np.hypot(curve.error, model_error))


def fit_low_q(curve: Curve, trials: list[Fit]) -> tuple[Fitter, list[Fit]] | None:
    """The trials' terms, fitted anew up to q Rg = 4, with Rg from the best of them.

    None if that range has too few points.
    """
    found = None
    rg = best_first(trials)[0].rg
    for _ in range(MAX_RANGES):
        if not has_shape_range(curve, rg):
            break
        fitter = Fitter(with_model_error(shape_range(curve, rg)))
        trials = [fit_term(fitter, fit.term, fit, disperse=False) for fit in trials]
        found = fitter, trials
        previous, rg = rg, best_first(trials)[0].rg
        if 1 / RANGE_CHANGE < rg / previous < RANGE_CHANGE:
            break
    return found


def winner_at_low_q(curve: Curve, baseline: Fit, trials: list[Fit]) -> Fit | None:
    found = fit_low_q(curve, trials)
    if found is None:
        return None
    fitter, low_q_trials = found
    return winner(fit_term(fitter, baseline.term, baseline, disperse=False), low_q_trials)


def explains_better(rival: Fit, fit: Fit) -> bool:
    """Whether a dilute rival is far better than a fit with a term, and either fits or comes much
    nearer to it."""
    comes_near = not is_poor(rival) or fit.chi2 > criteria.HALVED * rival.chi2
    return is_far_better(rival, fit) and comes_near


def explains_whole_curve(fitter: Fitter, fit: Fit, baseline: Fit, rivals: list[RivalFit],
                         one_size: bool) -> bool:
    """Whether the fit leaves nothing over, and no dilute particle or wide spread comes near it."""
    if is_poor(fit) or is_systematic(fitter.residuals_of(fit)):
        return False
    if baseline.spread > criteria.WIDEST_SPREAD:  # as on a polymer's curve
        return False
    if one_size:  # with its spread, this rival also stands for one particle's inner structure
        rivals = [*rivals, fit_rival(fitter, RIVALS["core-shell sphere"], baseline.rg, baseline)]
    return all(is_far_better(fit, rival) for rival in rivals)


def best_term(fitter: Fitter, baseline: Fit, terms: list[Term], rivals: list[RivalFit],
              one_size: bool) -> Trial | None:
    """The term that the curve needs, if any does far better than the baseline."""
    trials = [fit_term(fitter, term, baseline, disperse=not one_size) for term in terms]
    better_rivals = [rival for rival in rivals if explains_better(rival, best_first(trials)[0])]
    if any(rival.cancellation < criteria.MIMICS_REPULSION for rival in better_rivals):
        return None

    whole = winner(baseline, trials)
    if whole is None and not is_poor(baseline):
        return None
    if whole and explains_whole_curve(fitter, whole, baseline, rivals, one_size):
        return Trial(whole)

    low_q = winner_at_low_q(fitter.curve, baseline, trials)
    if low_q is None:
        return None
    if whole and not is_poor(whole):
        return Trial(whole)
    if better_rivals and is_poor(low_q):
        return None
    return Trial(low_q, fits_low_q=not is_poor(low_q))


def given_term(fitter: Fitter, term: Term, dilute: Fit, one_size: bool) -> Trial:
    """The trial of a term that the user asked for."""
    whole = fit_term(fitter, term, dilute, disperse=not one_size)
    found = fit_low_q(fitter.curve, [whole]) if is_poor(whole) else None
    if found is None:
        return Trial(whole)
    _, (low_q,) = found
    # With nothing free, the term cannot hide a misfit, and the approximate fit can judge itself.
    return Trial(low_q, fits_low_q=not term.free or not is_poor(low_q))


def choose_term(fitter: Fitter, dilute: Fit, rivals: list[RivalFit], interactions: str,
                volume_fraction: float | None, one_size: bool) -> Trial | None:
    """`interactions` is AUTO or a term's name. `dilute` is the best dilute ellipsoid."""
    if interactions != AUTO:
        return given_term(fitter, TERMS[interactions].holding(volume_fraction), dilute, one_size)
    if volume_fraction is None:
        return best_term(fitter, dilute, list(TERMS.values()), rivals, one_size)

    hard = HARD.holding(volume_fraction)
    baseline = fit_term(fitter, hard, dilute, disperse=not one_size)
    # Another shape with the same known interaction must not pass for another interaction.
    crowded = Fitter(fitter.curve, structure_of(fitter, baseline))
    rivals = [*rivals, *fit_rivals(crowded, baseline.rg, baseline, one_size).values()]
    others = [term.holding(volume_fraction) for term in TERMS.values() if term is not HARD]
    return (best_term(fitter, baseline, others, rivals, one_size)
            or given_term(fitter, hard, baseline, one_size))


def with_hard_particles(fitter: Fitter, dilute: Fit, volume_fraction: float) -> Fit:
    """The same candidate, fitted anew as hard particles at this volume fraction."""
    kind = replace(dilute.candidate, term=HARD.holding(volume_fraction))
    start = kind.nearest(dilute.weighted_radii, dilute.spread)
    return fitter.descend(kind, start, dilute.level, FURTHER_STEPS)


def structure_of(fitter: Fitter, fit: Fit) -> Array:
    """The factor by which a structure factor changes the fit's curve, at each point."""
    dilute = replace(fit.particle, interaction=None)
    return fitter.theory(fit.particle, fit.level) / fitter.theory(dilute, fit.level)
