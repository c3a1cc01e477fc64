"""Fit the other ways in which the sizes of spheres and spheroids can vary.

A curve at 2 % noise tells one distribution from another. With a single form, the difference would
go into the shape, into a term, or into "no ellipsoid fits".
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..scattering.distributions import GAUSSIAN, LOGNORMAL, SKEWED
from ..scattering.shapes import SEPARATELY, Candidate
from .descent import FIRST_STEPS
from .fits import Fit, lowest
from .fitter import Fitter
from .goodness import is_poor
from .starts import best_start, polishing_limit

START_SPREADS = ((0.25, 0.08), (0.08, 0.25))  # of a spheroid's polar and equatorial radii
START_LOG_SHAPE = np.array([-0.03, 0, 0.03])
MOST_GAIN = 0.2  # of I: no other form can save a curve that the candidates miss by more


def with_two_spreads(fitter: Fitter, usual: Candidate, known: list[Fit]) -> list[Fit]:
    """Either radius may be the one that varies more."""
    body, fits = replace(usual, varies=SEPARATELY), []
    for spreads in START_SPREADS:
        scan = [body.nearest(fit.weighted_radii, spreads) for fit in known]
        fits.append(fitter.rough(body, best_start(fitter, body, scan).x, FIRST_STEPS))
    return fits


def with_wider_spread_alone(fitter: Fitter, body: Candidate, fit: Fit) -> Fit:
    body = replace(body, varies=(max(fit.spreads, key=fit.spreads.__getitem__),))
    return fitter.rough(body, body.nearest(fit.weighted_radii, fit.spread), FIRST_STEPS)


def in_other_distributions(fitter: Fitter, like: Fit) -> list[Fit]:
    """Spheres get a free skew too. Without it, a spheroid with two spreads would follow their
    distribution better than they could themselves."""
    assert isinstance(like.body, Candidate)
    bodies = [replace(like.body, distribution=each) for each in (GAUSSIAN, LOGNORMAL)]
    fits = [fitter.rough(body, np.clip(like.x, *np.transpose(body.limits)), FIRST_STEPS)
            for body in bodies]
    if like.body.shape == "sphere":
        body = replace(like.body, distribution=SKEWED)
        start = np.insert(lowest(fits).x, like.body.term_index, SKEWED.skew)
        fits.append(fitter.rough(body, start))
    return fits


def other_forms(fitter: Fitter, usual: Candidate, fits: list[Fit]) -> list[Fit]:
    """Of one polydisperse candidate. Beside a term that is fitted, a curve shows little of how a
    spheroid's sizes vary."""
    own = lowest(fit for fit in fits if fit.body == usual)
    if usual.shape == "sphere":
        return in_other_distributions(fitter, own)
    if usual.is_triaxial or (usual.term and not usual.term.is_weak_and_known):
        return []
    of_one_size = [fit for fit in fits if fit.name == usual.shape]
    separate = with_two_spreads(fitter, usual, [own, *of_one_size[:1], lowest(fits)])
    return [*in_other_distributions(fitter, own), *separate,
            *in_other_distributions(fitter, lowest(separate))]


def with_three_radii(fitter: Fitter, spheres: Fit) -> Fit:
    assert isinstance(spheres.body, Candidate)
    body, (size, *others) = replace(spheres.body, shape="triaxial"), spheres.x
    return fitter.rough(body, np.append(size + START_LOG_SHAPE, others), FIRST_STEPS)


def is_hopeless(fitter: Fitter, best: Fit) -> bool:
    return is_poor(best.scored_by(fitter.measured.with_model_error(MOST_GAIN)))


def fit_other_forms(fitter: Fitter, fits: list[Fit]) -> list[Fit]:
    """Of each polydisperse candidate among these. Those that might be as good as the best are
    polished; and if one of them has two spreads, a single one might do too."""
    if is_hopeless(fitter, lowest(fits)):
        return []
    usual = dict.fromkeys(fit.body for fit in fits)
    others = [fit for body in usual if isinstance(body, Candidate) and body.varies
              for fit in other_forms(fitter, body, fits)]
    limit = polishing_limit(fitter, lowest(fits + others))
    others += [with_wider_spread_alone(fitter, fit.body, fit) for fit in others
               if isinstance(fit.body, Candidate) and len(fit.spreads) == 2 and fit.chi2 <= limit]
    return [fitter.polished(fit) if fit.chi2 <= limit else fit for fit in others]
