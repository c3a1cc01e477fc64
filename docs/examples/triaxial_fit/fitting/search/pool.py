"""The one list of fits, and the searches that fill it. They prune, and decide nothing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ..options import Options
from ..scattering.bodies import Body
from ..scattering.rivals import RIVALS, rivals
from ..scattering.shapes import CANDIDATES
from ..scattering.shell import CORE_SHELL
from ..scattering.terms import HARD
from .candidates import fit_candidates
from .fits import Fit, best_first, distinct, lowest
from .fitter import Fitter
from .forms import fit_other_forms, in_other_distributions
from .goodness import step_of
from .rival_fits import fit_rival
from .shell_fits import fit_shells
from .starts import fit_anew, polishing_limit, start_like


@dataclass(frozen=True, eq=False)
class Pool:
    """Fits of the same points with the same errors, each a body with a term or none."""

    fitter: Fitter
    fits: tuple[Fit, ...]
    rg: float  # the size that the search started from
    starts: int = 0  # from which the triaxial candidate's minima were sought
    least_step: float = 1  # so many points may share a part of their errors

    def of(self, name: str) -> list[Fit]:
        return [fit for fit in self.fits if fit.name == name]

    @property
    def ellipsoids(self) -> list[Fit]:
        return [fit for fit in self.fits if fit.name in CANDIDATES]

    @property
    def rivals(self) -> list[Fit]:
        return [fit for fit in self.fits if fit.name in RIVALS]

    def step_of(self, fit: Fit) -> float:
        return max(self.least_step, step_of(self.fitter.curve, fit))

    def only(self, name: str) -> Pool:
        return replace(self, fits=tuple(self.of(name)))

    def adding(self, fits: Sequence[Fit]) -> Pool:
        return replace(self, fits=(*self.fits, *fits))


def fit_bodies(fitter: Fitter, rg: float, options: Options, trial: Fit | None = None) -> Pool:
    """Those that can be the answer, with the trial's term; or without a trial, every body as a
    dilute one."""
    fits, starts = fit_candidates(fitter, rg, options.one_size, trial)
    fits += fit_other_forms(fitter, fits)
    best = lowest(fits)
    fits += [fit_rival(fitter, replace(rival, term=best.term), rg, best)
             for rival in rivals(options.one_size) if rival.is_uniform or trial is None]
    if options.shape == CORE_SHELL:
        fits += fit_shells(fitter, rg, options.one_size, trial)
    return Pool(fitter, tuple(fits), rg, starts)


def trial_of(fitter: Fitter, body: Body, like: Fit) -> Fit:
    """The best that the most general body can do with its term. Hard spheres may do better in
    another distribution."""
    fits = [fit_anew(fitter, body, like)]
    if body.name == "disperse triaxial" and body.term and body.term.name == HARD.name:
        spheres = CANDIDATES["disperse sphere"].with_term(body.term)
        fits += in_other_distributions(fitter, fitter.at(spheres, start_like(spheres, fits[0]), 0))
    return best_first(fits)[0]


def with_another_term(pool: Pool, trial: Fit) -> list[Fit]:
    """The pool's bodies that come near its best, with this trial's term in place of their own.
    Spheres always count: a softer term can make up for much in their distribution."""
    fitter = pool.fitter
    limit = polishing_limit(fitter, lowest(pool.fits))
    fits = []
    for like in distinct(fit for fit in pool.fits if fit.body.has_usual_form):
        if like.chi2 <= limit or like.name == "disperse sphere":
            body = like.body.with_term(trial.term)
            fit = fitter.rough(body, start_like(body, like, trial))
            fits.append(fitter.polished(fit) if fit.chi2 <= limit else fit)
    return fits + fit_other_forms(fitter, fits)


def fit_with_terms(dilute: Pool, trials: Sequence[Fit], options: Options) -> Pool:
    """Those bodies with each trial's term, and the others as they were."""
    leader, *others = trials
    pool = fit_bodies(dilute.fitter, leader.size, options, leader)
    pool = pool.adding([fit for trial in others for fit in with_another_term(pool, trial)])
    return pool.adding([fit for fit in dilute.rivals if not fit.body.is_uniform])


def look_again(fitter: Fitter, starts: Iterable[tuple[Body, Fit]], rg: float) -> Pool:
    """With this fitter's range and errors: each of some bodies, from an earlier fit."""
    fits = [fitter.polished(fitter.rough(body, like.x) if body == like.body
                            else fit_anew(fitter, body, like)) for body, like in starts]
    return Pool(fitter, (*fits, *fit_other_forms(fitter, fits)), rg)
