"""What a reader of the answer must be warned of."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..scattering.terms import CHARGED, VOLUME_FRACTION
from ..search.fits import Fit
from ..search.goodness import is_poor, is_systematic
from ..search.ranges import RangedFit
from .answer import Answer
from .guinier import Guinier, disagrees, is_extrapolated
from .survivors import Survivors, can_be_the_answer, simplest
from .verdict import Verdict

# Soft repulsion at a lower volume fraction than this only bends the first points down.
LIKE_A_BEAMSTOP = 1e-3


@dataclass(frozen=True)
class Cautions:
    is_poor: bool = False  # by the data's own errors
    is_systematic: bool = False  # its residuals are not random
    better_shape: Fit | None = None  # than the answer's, which can only be one that was named
    is_extrapolated: bool = False  # the data start beyond this fit's Guinier range
    guinier_disagrees: bool = False
    is_like_a_beamstop: bool = False  # the repulsion only bends the first points down
    term_has_a_rival: bool = False  # a dilute rival fits about as well


def better_shape(fit: Fit, whole: Survivors, verdict: Verdict) -> Fit | None:
    if fit.name in verdict.possible or whole.comparison.allows(fit):
        return None
    if any(each.name == fit.name for each in whole.fits):
        return None
    return simplest(filter(can_be_the_answer, whole.fits))


def is_like_a_beamstop(fit: Fit) -> bool:
    term, interaction = fit.term, fit.particle.interaction
    if term is not CHARGED or interaction is None:  # with a held fraction, it is another term
        return False
    return interaction.parameters[VOLUME_FRACTION] < LIKE_A_BEAMSTOP


def radii_overlap(fit: RangedFit) -> bool:
    return bool(np.any(np.diff(fit.radii) < fit.radii_plus[:-1] + fit.radii_minus[1:]))


def cautions_on(answer: Answer, whole: Survivors, verdict: Verdict,
                guinier: Guinier | None) -> Cautions:
    curve = whole.fitter.curve
    fit = answer.fit.scored_by(curve)
    has_fitted_term = fit.term is not None and bool(fit.term.free)
    has_dilute_rival = any(whole.shown(name).term is None for name in verdict.other_particles)
    return Cautions(
        is_poor=is_poor(fit), is_systematic=is_systematic(fit.misfit(curve)),
        better_shape=better_shape(fit, whole, verdict),
        is_extrapolated=is_extrapolated(curve, fit),
        guinier_disagrees=disagrees(guinier, fit, curve),
        is_like_a_beamstop=is_like_a_beamstop(fit),
        term_has_a_rival=has_fitted_term and has_dilute_rival)
