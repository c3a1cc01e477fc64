"""Fit the other ways in which the sizes of spheres and spheroids can vary.

A curve at 2 % noise tells one distribution from another. With a single form, the difference would
go into the shape, into a term, or into "no ellipsoid fits". So where the data rule out a
candidate's usual form and allow another, the candidate takes that one, before anything is judged.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import numpy as np

from .candidates import WORTH_POLISHING, CandidateFits
from .criteria import WIDEST_OTHER_FORM, does_as_well, is_poor, with_shared_faults
from .distributions import GAUSSIAN, LOGNORMAL, SCHULZ, Distribution
from .fits import Fit, lowest
from .fitter import TINY, Effort, Fitter
from .shapes import Candidate, Varies
from .verdict import is_weak_and_known

# What may vary, besides all three radii together. Each may have any of the three distributions.
VARIED_ALONE = {"sphere": (), "oblate": (Varies.EQUATORIAL,),
                "prolate": (Varies.POLAR, Varies.EQUATORIAL)}

# These only steer the search.
START_SPREADS = (0.1, 0.3)
SEARCH, FINAL_STEPS = Effort(1e-3, 15), Effort(1e-6, 30)
MOST_GAIN = 0.2  # of I: no other form can save a curve that the candidates miss by more


def has_forms(kind: Candidate) -> bool:
    """Beside a fitted or a strong interaction, a curve does not show how the sizes vary."""
    return kind.term is None or is_weak_and_known(kind.term)


def with_schulz(fitter: Fitter, kind: Candidate, known: list[Fit]) -> Fit:
    starts = [kind.nearest(fit.weighted_radii, spread) for fit in known for spread in START_SPREADS]
    return fitter.rough(kind, lowest(fitter.at(kind, x, 0) for x in starts).x, SEARCH)


def with_distribution(fitter: Fitter, like: Fit, distribution: Distribution) -> Fit:
    kind = replace(like.candidate, distribution=distribution)
    return fitter.rough(kind, np.clip(like.x, *np.transpose(kind.limits)), SEARCH)


def other_forms(fitter: Fitter, fits: CandidateFits, shape: str) -> list[Fit]:
    usual = fits.by_name[f"disperse {shape}"]
    known = [usual, fits.by_name[shape], fits.best]
    alone = [with_schulz(fitter, replace(usual.candidate, varies=varies), known)
             for varies in VARIED_ALONE[shape]]
    others = [with_distribution(fitter, fit, distribution)
              for fit in (usual, *alone) for distribution in (GAUSSIAN, LOGNORMAL)]
    return alone + others


def polished_leaders(fitter: Fitter, others: list[Fit], rival: Fit) -> list[Fit]:
    """Those that might do as well as `rival` and as each other, and do not rest at their limit."""
    others = [fit for fit in others if fit.spread < WIDEST_OTHER_FORM]
    leader = lowest([rival, *others])
    polished = [fitter.polished(fit, FINAL_STEPS) for fit in others
                if fit.steps_above(leader) < WORTH_POLISHING]
    return [fit for fit in polished if fit.spread < WIDEST_OTHER_FORM]


def form_to_take(usual: Fit, others: list[Fit], best: Fit) -> Fit:
    """The usual one, unless the data rule it out and allow another. Schulz's then comes first."""
    allowed = [fit for fit in others if fit.name == usual.name and does_as_well(fit, best)]
    if does_as_well(usual, best) or not allowed:
        return usual
    return min(allowed, key=lambda fit: (fit.candidate.distribution != SCHULZ, fit.chi2))


def blended(fitter: Fitter, one: Fit, other: Fit) -> Fit:
    """The best mixture of two fits. It has the first one's parameters, and serves only to judge."""
    misfit = one.misfit(fitter.curve)
    change = misfit - other.misfit(fitter.curve)
    share = np.clip(misfit @ change / max(float(change @ change), TINY), 0, 1)
    return replace(one, intensity=one.intensity + share * (other.intensity - one.intensity),
                   chi2=float(np.sum((misfit - share * change) ** 2)))


def best_blend(fitter: Fitter, forms: list[Fit]) -> Fit:
    """A real distribution may lie between two of the three, and then a third radius would fit it
    better than either."""
    return lowest(blended(fitter, one, other) for one, other in combinations(forms, 2)
                  if (one.name, one.varies) == (other.name, other.varies))


def with_other_forms(fitter: Fitter, fits: CandidateFits) -> CandidateFits:
    roughly = fitter.curve.with_model_error(MOST_GAIN)
    is_hopeless = is_poor(replace(fits.best, chi2=fits.best.chi2_by(roughly)))
    if is_hopeless or not has_forms(fits.best.candidate):
        return fits
    others = [fit for shape in VARIED_ALONE for fit in other_forms(fitter, fits, shape)]
    usual = [fits.by_name[f"disperse {shape}"] for shape in VARIED_ALONE]
    fits = replace(fits, blend=best_blend(fitter, usual + others))
    others = polished_leaders(fitter, others, fits.best)
    best = with_shared_faults(fitter.curve, lowest([fits.best, *others]))
    if is_poor(best):  # a form that misses the curve says nothing of how the sizes vary
        return fits
    return replace(fits, by_name={name: form_to_take(fit, others, best)
                                  for name, fit in fits.by_name.items()})


def in_its_best_form(fitter: Fitter, fits: CandidateFits, name: str) -> Fit:
    """For a shape that the user has named, whatever the other shapes do."""
    fit = fits.by_name[name]
    kind = fit.candidate
    if not kind.disperse or kind.is_triaxial or not kind.has_usual_form or not has_forms(kind):
        return fit
    others = polished_leaders(fitter, other_forms(fitter, fits, kind.shape), fit)
    others = [with_shared_faults(fitter.curve, each) for each in others]
    return form_to_take(fit, others, lowest([fit, *others]))
