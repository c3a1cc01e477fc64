"""Fit the other ways in which the sizes of spheres and spheroids can vary.

A curve at 2 % noise tells one distribution from another. With a single form, the difference would
go into the shape, into a term, or into "no ellipsoid fits".
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..scattering.distributions import GAUSSIAN, LOGNORMAL
from ..scattering.shapes import SEPARATELY
from .candidates import WORTH_POLISHING, Pool
from .fits import Fit, lowest
from .fitter import TINY, Effort, Fitter
from .goodness import is_poor, step_of

# These only steer and prune the search.
START_SPREADS = ((0.25, 0.08), (0.08, 0.25))  # of a spheroid's polar and equatorial radii
SEARCH, FINAL_STEPS = Effort(1e-3, 15), Effort(1e-5, 30)
MOST_GAIN = 0.2  # of I: no other form can save a curve that the candidates miss by more


def with_two_spreads(fitter: Fitter, usual: Fit, known: list[Fit]) -> list[Fit]:
    """Either radius may be the one that varies more."""
    kind, fits = replace(usual.candidate, varies=SEPARATELY), []
    for spreads in START_SPREADS:
        starts = [kind.nearest(fit.weighted_radii, spreads) for fit in known]
        fits.append(fitter.rough(kind, lowest(fitter.at(kind, x, 0) for x in starts).x, SEARCH))
    return fits


def with_wider_spread_alone(fitter: Fitter, fit: Fit) -> Fit:
    spreads = fit.candidate.spreads(fit.x)
    kind = replace(fit.candidate, varies=(max(spreads, key=spreads.__getitem__),))
    return fitter.rough(kind, kind.nearest(fit.weighted_radii, fit.spread), SEARCH)


def in_other_distributions(fitter: Fitter, like: Fit) -> list[Fit]:
    kinds = [replace(like.candidate, distribution=each) for each in (GAUSSIAN, LOGNORMAL)]
    return [fitter.rough(kind, np.clip(like.x, *np.transpose(kind.limits)), SEARCH)
            for kind in kinds]


def other_forms(pool: Pool, shape: str) -> list[Fit]:
    fitter, usual = pool.fitter, pool.usual[f"disperse {shape}"]
    fits = in_other_distributions(fitter, usual)
    if shape != "sphere":
        separate = with_two_spreads(fitter, usual, [usual, pool.usual[shape], lowest(pool.fits)])
        fits += separate + in_other_distributions(fitter, lowest(separate))
    return fits


def with_leaders_polished(fitter: Fitter, fits: Sequence[Fit]) -> tuple[Fit, ...]:
    """Those in another form that might be as good as the best. If one has two spreads, a single
    one might do too."""
    leader = lowest(fits)
    limit = leader.chi2 + WORTH_POLISHING * step_of(fitter.curve, leader)

    def polished(fit: Fit) -> Fit:
        if fit.candidate.has_usual_form or fit.chi2 > limit:
            return fit
        return fitter.polished(fit, FINAL_STEPS)

    simpler = [with_wider_spread_alone(fitter, fit) for fit in fits
               if fit.candidate.varies == SEPARATELY and fit.chi2 <= limit]
    return tuple(map(polished, [*fits, *simpler]))


def is_hopeless(pool: Pool) -> bool:
    best, roughly = lowest(pool.fits), pool.fitter.curve.with_model_error(MOST_GAIN)
    return is_poor(best.scored_by(roughly))


def with_other_forms(pool: Pool, shapes: Iterable[str]) -> Pool:
    if is_hopeless(pool):
        return pool
    others = [fit for shape in shapes for fit in other_forms(pool, shape)]
    return replace(pool, fits=with_leaders_polished(pool.fitter, [*pool.fits, *others]))


def blended(fitter: Fitter, one: Fit, other: Fit) -> Fit:
    """The best mixture of two fits. It has the first one's parameters, and serves only to judge."""
    misfit = one.misfit(fitter.curve)
    change = misfit - other.misfit(fitter.curve)
    share = np.clip(misfit @ change / max(float(change @ change), TINY), 0, 1)
    return replace(one, intensity=one.intensity + share * (other.intensity - one.intensity),
                   chi2=float(np.sum((misfit - share * change) ** 2)))


def blends(pool: Pool) -> list[Fit]:
    """A real distribution may lie between two of the three, and then a third radius would fit it
    better than either."""
    return [blended(pool.fitter, one, other) for one, other in combinations(pool.fits, 2)
            if (one.name, one.varies) == (other.name, other.varies)
            and one.distribution != other.distribution]
