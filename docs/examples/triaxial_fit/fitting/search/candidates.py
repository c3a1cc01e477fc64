"""Find the best fit of each candidate shape, with no starting values from the user."""

from __future__ import annotations

from dataclasses import replace
from itertools import product

import numpy as np

from ...curves import Array
from ..scattering.particles import LOG_SIZE_LIMITS, radii_with_rg
from ..scattering.shapes import Candidate, candidates
from .descent import FIRST_STEPS, POLISHED, ROUGH
from .fits import Fit, distinct, lowest
from .fitter import Fitter
from .starts import WORTH_POLISHING, start_like

# Shapes to start from, as ratios to the middle radius.
FLAT, LONG = (0.8, 0.5, 0.2, 0.05, 0.01), (1.2, 2, 5, 20)
START_SHAPES: dict[str, list[tuple[float, float, float]]] = {
    "sphere": [(1, 1, 1)],
    "oblate": [(a, 1, 1) for a in FLAT],
    "prolate": [(1, 1, c) for c in (*LONG, 100)],
    "triaxial": [(a, 1, c) for a, c in product(FLAT, LONG)]}
START_SPREAD = 0.15
STRETCHES = (0.75, 1.3, 1.7, 3)  # of the longest radius, for a second round of starts
SPHERE_SCAN = 0.02 * np.sinh(np.linspace(-5, 5, 151))  # in ln(radius), and densest near Guinier's

MAX_POLISHED, MAX_POLISHED_TRIAXIAL = 2, 8  # the triaxial fit's other minima are reported
WORTH_RESTARTING = 1  # chi-squared by which another candidate leads
WORTH_KEEPING = 0.1  # chi-squared that the restart gains


def sphere_starts(fitter: Fitter, sphere: Candidate, rg: float, term_values: Array) -> list[Array]:
    """The two likeliest sizes. A sphere's fringes give many minima, so they are scanned for."""
    centre = np.append(sphere.nearest(radii_with_rg((1, 1, 1), rg)), term_values)
    level = fitter.rough_level(sphere, centre)
    starts = [np.append(log, term_values)
              for log in np.clip(centre[0] + SPHERE_SCAN, *LOG_SIZE_LIMITS)]
    starts.sort(key=lambda x: fitter.at(sphere, x, level).chi2)
    return starts[:2]


def start_shapes(candidate: Candidate) -> list[tuple[float, float, float]]:
    shapes = START_SHAPES[candidate.shape]
    # A spread smooths the lesser minima away. With a term, its trial has found the main one.
    if candidate.varies or candidate.term:
        return shapes[::3] if candidate.is_triaxial else shapes[::2]
    return shapes


def search(fitter: Fitter, candidate: Candidate, rg: float, known: list[Fit]) -> list[Fit]:
    """Rough fits from shapes of the right Rg, and from the other candidates' fits."""
    term_values = lowest(known).term_values if known else np.empty(0)
    starts = [np.append(candidate.nearest(radii_with_rg(shape, rg), START_SPREAD), term_values)
              for shape in start_shapes(candidate)]
    if candidate.name == "sphere":
        starts += sphere_starts(fitter, candidate, rg, term_values)
    of_one_size = [fit for fit in known if not fit.spread]
    disperse = [fit for fit in known if fit.spread]
    starts += [start_like(candidate, lowest(group)) for group in (of_one_size, disperse) if group]
    effort = FIRST_STEPS if candidate.term else ROUGH  # a structure factor is slow
    fits = [fitter.rough(candidate, x, effort) for x in starts]

    if candidate.name in ("prolate", "triaxial"):
        # The longest radius rests on the lowest q, where Guinier's estimate may have misled.
        best = lowest(fits)
        for stretch in STRETCHES:
            start = np.append(candidate.nearest(best.radii * [1, 1, stretch]), best.term_values)
            fits.append(fitter.rough(candidate, start, effort))
    return fits


def polished_minima(fitter: Fitter, rough_fits: list[Fit]) -> list[Fit]:
    """The distinct minima that might be the best, polished."""
    fits = distinct(rough_fits)
    best = fits[0]
    count = MAX_POLISHED_TRIAXIAL if best.name == "triaxial" else MAX_POLISHED
    return distinct([fitter.polished(fit, POLISHED) for fit in fits[:count]
                     if fit.steps_above(best) <= WORTH_POLISHING])


def fit_candidates(fitter: Fitter, rg: float, one_size: bool,
                   trial: Fit | None = None) -> tuple[list[Fit], int]:
    """Each one's minima, the best first; and from how many starts the triaxial one's were sought.

    They are dilute; or, given a trial fit with a term, all with that term.
    """
    minima: dict[Candidate, list[Fit]] = {}
    for candidate in candidates(one_size):
        candidate = replace(candidate, term=trial.term if trial else None)
        known = [fits[0] for fits in minima.values()]
        if trial:
            known.append(trial)
        rough_fits = search(fitter, candidate, rg, known)
        minima[candidate] = polished_minima(fitter, rough_fits)
        if candidate.name == "triaxial":
            starts = len(rough_fits)

    # No candidate may lose only because a later one came upon the right size or thickness.
    for candidate, (own_best, *_) in minima.items():
        leader = lowest(fits[0] for fits in minima.values())
        if leader.chi2 < own_best.chi2 - WORTH_RESTARTING:
            again = fitter.rough(candidate, start_like(candidate, leader))
            if again.chi2 < own_best.chi2 - WORTH_KEEPING:
                minima[candidate] = distinct([fitter.polished(again, POLISHED), *minima[candidate]])
    return [fit for fits in minima.values() for fit in fits], starts
