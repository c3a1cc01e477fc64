"""Fit the other ways in which the sizes of spheres and spheroids can vary."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import numpy as np

from ..scattering.distributions import GAUSSIAN, LOGNORMAL, Distribution
from ..scattering.shapes import Candidate, Varies
from .candidates import CandidateFits
from .fits import Fit, lowest
from .fitter import TINY, Effort, Fitter

# What may vary, besides all three radii together. Each may have any of the three distributions.
VARIED_ALONE = {"sphere": (), "oblate": (Varies.EQUATORIAL,),
                "prolate": (Varies.POLAR, Varies.EQUATORIAL)}

# These only steer the search.
START_SPREADS = (0.1, 0.3)
SEARCH, FINAL_STEPS = Effort(1e-3, 15), Effort(1e-6, 30)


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
