"""Find the fits of the ellipsoid with a shell. Flat and long cores often do equally well, and its
two amplitudes cancel at low q, so it has many minima and Guinier's Rg says little of its size."""

from __future__ import annotations

from dataclasses import replace
from itertools import product

import numpy as np

from ..scattering.particles import radii_with_rg
from ..scattering.shell import CoreShell
from ..scattering.terms import HARD
from .descent import FIRST_STEPS
from .fits import Fit, best_first, distinct
from .fitter import Fitter
from .starts import START_SPREAD, best_start, polishing_limit, start_like

START_SHAPES = ((0.95, 1, 1.05), (0.7, 1, 1.05), (0.45, 1, 1.05), (0.95, 1, 1.5), (0.95, 1, 2.5))
START_SHELLS = (0.1, 0.25, 0.45)  # of the shortest outer radius
START_RATIOS = (-1, -0.5, -0.25, 0, 0.5, 3)  # of the contrasts
START_FRACTION = 0.08
SIZE_STEP = 1.2
LEAST_Q_RG, MOST_Q_RG = 2, 40  # at the last q, unless Guinier's Rg is larger
STARTS_OF_A_SHAPE, MOST_MINIMA = 6, 8


def rough_fits(fitter: Fitter, body: CoreShell, rg: float, trial: Fit | None) -> list[Fit]:
    """From the best few starts of each shape, each at the size that suits it."""
    q, term_values = fitter.curve.q, trial.term_values if trial else ()
    largest = max(min(2 / q[0], MOST_Q_RG / q[-1]), 1.5 * rg, SIZE_STEP * LEAST_Q_RG / q[-1])
    sizes = np.exp(np.arange(np.log(LEAST_Q_RG / q[-1]), np.log(largest), np.log(SIZE_STEP)))

    def at_best_size(shape: tuple[float, ...], shell: float, ratio: float) -> Fit:
        starts = [body.nearest(radii_with_rg(shape, size), START_SPREAD, shell, ratio)
                  for size in sizes]
        return best_start(fitter, body, (np.append(x, term_values) for x in starts))

    starts = [start_like(body, trial)] if trial else []
    for shape in START_SHAPES:
        scanned = best_first(at_best_size(shape, *each)
                             for each in product(START_SHELLS, START_RATIOS))
        starts += [fit.x for fit in scanned[:STARTS_OF_A_SHAPE]]
    return [fitter.rough(body, x, FIRST_STEPS) for x in starts]


def leaders(fitter: Fitter, body: CoreShell, fits: list[Fit]) -> list[Fit]:
    """The distinct minima of this body that lie near those fits, and might be the best."""
    fits = distinct(fitter.rough(body, start_like(body, fit)) for fit in fits)
    limit = polishing_limit(fitter, fits[0])
    return distinct(fitter.polished(fit) for fit in fits[:MOST_MINIMA] if fit.chi2 <= limit)


def crowded_shell(fitter: Fitter, body: CoreShell, like: Fit, rg: float) -> Fit:
    """A dilute shell can imitate repulsion, from a minimum that no term would lead away from."""
    crowded = replace(body, term=HARD)
    trial = fitter.at(crowded, np.append(crowded.like(like.body, like.x), START_FRACTION), 0)
    return best_first(rough_fits(fitter, crowded, rg, trial))[0]


def fit_shells(fitter: Fitter, rg: float, one_size: bool, trial: Fit | None) -> list[Fit]:
    """With the term of any trial. The search is with a spread, which smooths lesser minima away."""
    body = CoreShell(float(fitter.curve.q[-1]), is_disperse=True,
                     term=trial.term if trial else None)
    disperse = leaders(fitter, body,
                       distinct(rough_fits(fitter, body, rg, trial))[:2 * MOST_MINIMA])
    of_one_size = leaders(fitter, replace(body, is_disperse=False), disperse)
    return of_one_size if one_size else of_one_size + disperse
