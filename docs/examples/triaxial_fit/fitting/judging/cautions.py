"""What a reader of the answer must be warned of."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..scattering.terms import CHARGED, VOLUME_FRACTION
from ..search.fits import Fit
from ..search.goodness import is_poor, is_systematic
from ..search.ranges import Ellipsoid
from . import criteria
from .answer import Answer
from .guinier import Guinier, disagrees, is_extrapolated
from .routes import Source
from .sample import Sample
from .verdict import Verdict, simplest_first


@dataclass(frozen=True)
class Cautions:
    is_poor: bool = False  # by the data's own errors
    is_systematic: bool = False  # the residuals that gave its step are not random
    misses: bool = False  # a named shape is poor, even with any allowance
    better_shape: Fit | None = None  # than the named one
    is_extrapolated: bool = False  # the data start beyond this fit's Guinier range
    guinier_disagrees: bool = False
    is_like_a_beamstop: bool = False  # the repulsion only bends the first points down
    term_has_a_rival: bool = False  # a dilute rival fits about as well


def misses(fit: Fit) -> bool:
    if isinstance(fit, Ellipsoid) and fit.model_error:
        return fit.reduced_chi2_with_model_error > criteria.SPHERE_CHI2
    return is_poor(fit)


def better_shape(named: Fit, sample: Sample, verdict: Verdict) -> Fit | None:
    if named.name in (*verdict.close, *verdict.possible):
        return None
    if sample.ellipsoids.comparison.allows(named):  # a cylinder, or with a term of its own
        return None
    return simplest_first([sample.ellipsoids.by_name[name] for name in verdict.close])[0]


def is_like_a_beamstop(fit: Fit) -> bool:
    term, interaction = fit.term, fit.particle.interaction
    if term is not CHARGED or interaction is None:  # with a held fraction, it is another term
        return False
    return interaction.parameters[VOLUME_FRACTION] < criteria.LIKE_A_BEAMSTOP


def radii_overlap(fit: Ellipsoid) -> bool:
    return bool(np.any(np.diff(fit.radii) < fit.radii_plus[:-1] + fit.radii_minus[1:]))


def cautions_on(answer: Answer | None, sample: Sample, guinier: Guinier | None) -> Cautions:
    if answer is None:
        return Cautions()
    fit, source, verdict = answer.fit, answer.source, sample.verdict
    curve, is_named = sample.fitter.curve, source is Source.NAMED
    has_fitted_term = fit.term is not None and bool(fit.term.free)
    return Cautions(
        is_poor=is_poor(fit),
        is_systematic=is_systematic(fit.misfit(curve)) if is_named else verdict.systematic,
        misses=is_named and misses(fit),
        better_shape=better_shape(fit, sample, verdict) if is_named else None,
        is_extrapolated=is_extrapolated(curve, fit),
        guinier_disagrees=disagrees(guinier, fit, curve),
        is_like_a_beamstop=is_like_a_beamstop(fit),
        term_has_a_rival=has_fitted_term and bool(verdict.other_particles))
