"""Every fit of a sample by its own errors: first as a dilute one, and then with any term."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ...curves import Curve
from ...guinier_line import guinier_range
from ..scattering.terms import NONE
from ..search.candidates import CandidateFits, errors_from_scatter, fit_candidates
from ..search.fits import Fit
from ..search.fitter import Fitter
from ..search.goodness import with_shared_faults
from ..search.rival_fits import RivalFit, fit_rivals
from ..search.term_fits import structure_of
from .interactions import Choice, choose_term
from .usual_form import with_other_forms
from .verdict import Verdict, is_beaten, is_weak_and_known, judge, require_a_particle


class Options(NamedTuple):
    """What the user knows of the sample."""

    one_size: bool
    interactions: str
    volume_fraction: float | None
    shape: str | None


@dataclass(frozen=True, eq=False)
class Sample:
    fitter: Fitter  # of the candidates
    candidates: CandidateFits
    rival_fitter: Fitter
    rivals: dict[str, RivalFit]
    rg: float  # the size that the searches started from
    choice: Choice  # of a term, or of none
    may_be_beaten: bool = True  # by a rival
    spheres: tuple[Fitter, Fit] | None = None  # that the second look has shown

    @cached_property
    def verdict(self) -> Verdict:
        """Raises BadData if the fits show no particle."""
        require_a_particle(self.fitter, self.candidates)
        return judge(self.fitter, self.candidates.by_name, self.rivals,
                     explains_low_q=self.choice.fits_low_q or self.choice.trial.term is not None,
                     may_be_beaten=self.may_be_beaten,
                     spheres=self.spheres[1] if self.spheres else None)


def allowing_for_faults(sample: Sample) -> Sample:
    """In the choice among the ellipsoids, and in their ranges. A term has its own rules."""
    by_name = {name: with_shared_faults(sample.fitter.curve, fit)
               for name, fit in sample.candidates.by_name.items()}
    return replace(sample, candidates=replace(sample.candidates, by_name=by_name))


def candidates_and_errors(curve: Curve, rg: float, one_size: bool,
                          trial: Fit | None = None) -> tuple[Fitter, CandidateFits]:
    """The fitter is for the curve with errors: its own, or those that its scatter shows."""
    fitter = Fitter(curve)
    fits = fit_candidates(fitter, rg, one_size, trial)
    if not curve.has_errors:
        curve, fits = errors_from_scatter(curve, fits)
        fitter = Fitter(curve)
    return fitter, fits if one_size else with_other_forms(fitter, fits)


def with_choice(curve: Curve, sample: Sample, choice: Choice, one_size: bool) -> Sample:
    """Fitted again, if the choice is of another term than the sample's fits have."""
    trial, rivals = choice.trial, sample.rivals
    if trial.term is None or trial.term is sample.choice.trial.term:
        return allowing_for_faults(replace(sample, choice=choice))

    fitter, fits = candidates_and_errors(curve, trial.rg, one_size, trial)
    rival_fitter, may_be_beaten = fitter, True
    if is_weak_and_known(trial.term):
        # A third radius can still be shown, so the rivals must have the same advantage. But their
        # S(q) is only borrowed, so it is not to be what rules the ellipsoids out.
        rival_fitter = Fitter(fitter.curve, structure_of(fitter, fits.best))
        may_be_beaten = is_beaten(sample.candidates.best, sample.rivals)
    rivals_had_structure = sample.rival_fitter.structure is not None
    if rival_fitter is not fitter or rivals_had_structure or not curve.has_errors:
        rivals = fit_rivals(rival_fitter, trial.rg, fits.best, one_size)
    return allowing_for_faults(
        Sample(fitter, fits, rival_fitter, rivals, trial.rg, choice, may_be_beaten))


def fit_sample(curve: Curve, options: Options) -> Sample:
    rg, _ = guinier_range(curve)
    fitter, fits = candidates_and_errors(curve, rg, options.one_size)
    rivals = fit_rivals(fitter, rg, fits.best, options.one_size)
    dilute = Sample(fitter, fits, fitter, rivals, rg, Choice(fits.best))
    if options.interactions == NONE:
        return allowing_for_faults(dilute)
    choice = choose_term(fitter, fits.best, list(rivals.values()), options.interactions,
                         options.volume_fraction, options.one_size)
    return with_choice(curve, dilute, choice, options.one_size)
