"""Every fit of a sample: first as a dilute one, and then with any term."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ...curves import Curve
from ...guinier_line import guinier_range
from ..scattering.terms import NONE
from ..search.candidates import fit_candidates
from ..search.fits import Fit
from ..search.fitter import Fitter
from ..search.forms import with_other_forms
from ..search.rival_fits import RivalFit, fit_rivals
from ..search.scatter import with_errors_from_scatter
from ..search.term_fits import structure_of
from .criteria import Comparison
from .ellipsoids import Ellipsoids, is_weak_and_known, shapes_with_other_forms
from .interactions import Choice, choose_term
from .verdict import Verdict, is_beaten, judge, require_a_particle


class Options(NamedTuple):
    """What the user knows of the sample."""

    one_size: bool
    interactions: str
    volume_fraction: float | None
    shape: str | None


@dataclass(frozen=True, eq=False)
class Sample:
    ellipsoids: Ellipsoids
    rival_fitter: Fitter
    rivals: dict[str, RivalFit]
    rg: float  # the size that the searches started from
    choice: Choice  # of a term, or of none
    may_be_beaten: bool = True  # by a rival
    spheres: tuple[Fitter, Comparison] | None = None  # that the second look has shown

    @property
    def fitter(self) -> Fitter:
        return self.ellipsoids.pool.fitter

    @cached_property
    def verdict(self) -> Verdict:
        """Raises BadData if the fits show no particle."""
        require_a_particle(self.ellipsoids)
        return judge(self.ellipsoids, self.rivals,
                     explains_low_q=self.choice.fits_low_q or self.choice.trial.term is not None,
                     may_be_beaten=self.may_be_beaten,
                     spheres=self.spheres[1].best if self.spheres else None)


def fit_ellipsoids(fitter: Fitter, rg: float, one_size: bool,
                   trial: Fit | None = None) -> Ellipsoids:
    pool = fit_candidates(fitter, rg, one_size, trial)
    if not one_size:
        pool = with_other_forms(pool, shapes_with_other_forms(trial.term if trial else None))
    return Ellipsoids(pool)


def with_choice(sample: Sample, choice: Choice, one_size: bool) -> Sample:
    """Fitted again, if the choice is of another term than the sample's fits have."""
    fitter, trial, rivals = sample.fitter, choice.trial, sample.rivals
    if trial.term is None or trial.term is sample.choice.trial.term:
        return replace(sample, choice=choice)

    ellipsoids = fit_ellipsoids(fitter, trial.rg, one_size, trial)
    rival_fitter, may_be_beaten = fitter, True
    if is_weak_and_known(trial.term):
        # A third radius can still be shown, so the rivals must have the same advantage. But their
        # S(q) is only borrowed, so it is not to be what rules the ellipsoids out.
        rival_fitter = Fitter(fitter.curve, structure_of(fitter, ellipsoids.best))
        may_be_beaten = is_beaten(sample.ellipsoids, sample.rivals)
    if rival_fitter is not sample.rival_fitter:
        rivals = fit_rivals(rival_fitter, trial.rg, ellipsoids.best, one_size)
    return Sample(ellipsoids, rival_fitter, rivals, trial.rg, choice, may_be_beaten)


def fit_sample(curve: Curve, options: Options) -> Sample:
    rg, _ = guinier_range(curve)
    fitter = Fitter(curve if curve.has_errors else with_errors_from_scatter(curve))
    ellipsoids = fit_ellipsoids(fitter, rg, options.one_size)
    rivals = fit_rivals(fitter, rg, ellipsoids.best, options.one_size)
    dilute = Sample(ellipsoids, fitter, rivals, rg, Choice(ellipsoids.best))
    if options.interactions == NONE:
        return dilute
    choice = choose_term(fitter, ellipsoids.best, list(rivals.values()), options.interactions,
                         options.volume_fraction, options.one_size)
    return with_choice(dilute, choice, options.one_size)
