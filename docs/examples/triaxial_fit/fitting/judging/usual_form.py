"""Choose how each candidate's sizes vary.

A curve at 2 % noise tells one distribution from another. With a single form, the difference would
go into the shape, into a term, or into "no ellipsoid fits". So where the data rule out a
candidate's usual form and allow another, the candidate takes that one, before anything is judged.
"""

from __future__ import annotations

from dataclasses import replace

from ..scattering.distributions import SCHULZ
from ..scattering.shapes import Candidate
from ..search.candidates import WORTH_POLISHING, CandidateFits
from ..search.fits import Fit, lowest
from ..search.fitter import Fitter
from ..search.forms import FINAL_STEPS, VARIED_ALONE, best_blend, other_forms
from ..search.goodness import is_poor, with_shared_faults
from .criteria import WIDEST_OTHER_FORM, does_as_well
from .verdict import is_weak_and_known

MOST_GAIN = 0.2  # of I: no other form can save a curve that the candidates miss by more


def has_forms(kind: Candidate) -> bool:
    """Beside a fitted or a strong interaction, a curve does not show how the sizes vary."""
    return kind.term is None or is_weak_and_known(kind.term)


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
