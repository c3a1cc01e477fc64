"""Fit an ellipsoid with a term for interactions, to the whole curve or at low q alone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...curves import Array, Curve
from ..scattering.particles import radii_with_rg
from ..scattering.shapes import Candidate
from ..scattering.terms import HARD, Term
from ..scattering.theory import Grid
from .approximate import has_shape_range, shape_range
from .fits import Fit, best_first
from .fitter import Effort, Fitter

# These only steer the search.
START_SHAPE, START_SPREAD = (0.65, 1, 1.5), 0.1
SIZE_STEP = 1.3  # between the sizes that are scanned, since a peak leaves no Guinier range
FIRST_STEPS, FURTHER_STEPS = Effort(1e-3, 8), Effort(1e-5, 40)
RANGE_CHANGE = 1.1  # a change of Rg by this factor is worth choosing the low-q range anew
MAX_RANGES = 3

# At low q, a term is fitted with this share of I added to each error: an ellipsoid follows a
# protein no closer. More points than so many add no knowledge, so they share the weight.
LOW_Q_MODEL_ERROR, MODEL_ERROR_POINTS = 0.01, 400

NEAR_ZERO = 0.1  # in q Rg: S(q) has about its value at 0 there, and has not yet lost its digits


def scanned_start(fitter: Fitter, kind: Candidate, term_values: Sequence[float]) -> Fit:
    """A particle of ordinary shape, at the best of all the sizes that the curve could show."""
    q = fitter.curve.q
    sizes = np.exp(np.arange(-np.log(q[-1]), np.log(2 / q[0]), np.log(SIZE_STEP)))
    starts = [kind.nearest(radii_with_rg(START_SHAPE, rg), START_SPREAD, term_values)
              for rg in sizes]
    return best_first(fitter.at(kind, x, 0) for x in starts)[0]


def fit_term(fitter: Fitter, term: Term | None, like: Fit, disperse: bool,
             shape: str = "triaxial") -> Fit:
    """The best ellipsoid with this term, or with none, from `like` and from scratch."""
    kind = Candidate(shape, disperse, term)
    term_starts = term.fitted_starts if term else [[]]
    is_same_term = like.term is term
    like_values: Sequence[float] | Array = like.term_values if is_same_term else term_starts[0]
    starts = [kind.nearest(like.weighted_radii, like.spread, like_values)]
    starts += [scanned_start(fitter, kind, values).x for values in term_starts]
    fits = best_first(fitter.rough(kind, x, FIRST_STEPS) for x in starts)
    return best_first(fitter.rough(kind, fit.x, FURTHER_STEPS) for fit in fits[:2])[0]


def with_model_error(curve: Curve) -> Curve:
    """The errors, widened by how closely any ellipsoid can follow a protein at low q."""
    crowding = np.sqrt(max(1, len(curve.q) / MODEL_ERROR_POINTS))
    return curve.with_model_error(LOW_Q_MODEL_ERROR * crowding)


def fit_low_q(curve: Curve, trials: list[Fit]) -> tuple[Fitter, list[Fit]] | None:
    """The trials' terms, fitted anew up to q Rg = 4, with Rg from the best of them.

    None if that range has too few points.
    """
    found = None
    rg = best_first(trials)[0].rg
    for _ in range(MAX_RANGES):
        if not has_shape_range(curve, rg):
            break
        fitter = Fitter(with_model_error(shape_range(curve, rg)))
        trials = [fit_term(fitter, fit.term, fit, disperse=False) for fit in trials]
        found = fitter, trials
        previous, rg = rg, best_first(trials)[0].rg
        if 1 / RANGE_CHANGE < rg / previous < RANGE_CHANGE:
            break
    return found


def with_hard_particles(fitter: Fitter, dilute: Fit, volume_fraction: float) -> Fit:
    """The same candidate, fitted anew as hard particles at this volume fraction."""
    kind = replace(dilute.candidate, term=HARD.holding(volume_fraction))
    start = kind.nearest(dilute.weighted_radii, dilute.spread)
    return fitter.descend(kind, start, dilute.level, FURTHER_STEPS)


def structure_of(fitter: Fitter, fit: Fit) -> Array:
    """The factor by which a structure factor changes the fit's curve, at each point."""
    dilute = replace(fit.particle, interaction=None)
    return fitter.theory(fit.particle, fit.level) / fitter.theory(dilute, fit.level)


def interaction_curve(fitter: Fitter, fit: Fit) -> Array | None:
    """The effective S(q) or the upturn, at each point."""
    if fit.term is None:
        return None
    power_law = fitter.theory.upturn(fit.particle, fit.level)
    return structure_of(fitter, fit) if power_law is None else fit.upturn * power_law


def effect_of_term(fitter: Fitter, fit: Fit) -> float:
    """The largest |S - 1|, or an upturn's share of the first point."""
    values = interaction_curve(fitter, fit)
    if fit.term is None or values is None:
        return 0.0
    if fit.term.is_upturn:
        return float(values[0] / fit.intensity[0])
    return float(np.max(abs(values - 1)))


def repels(fit: Fit) -> bool:
    """Whether the fit's term lowers I(0). Its name does not tell: slightly sticky spheres do."""
    grid = Grid(np.array([NEAR_ZERO / fit.rg]))
    mean_size = replace(fit.particle, spread=0, varied=())
    return bool(grid(mean_size)[0] < grid(replace(mean_size, interaction=None))[0])
