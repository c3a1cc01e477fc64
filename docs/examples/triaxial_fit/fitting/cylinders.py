"""The answer for rods and discs: a cylinder that follows a curve which no ellipsoid fits."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .criteria import WIDEST_OTHER_FORM, does_as_well, is_poor, with_shared_faults
from .fits import Fit
from .ranges import propagated_error, responses
from .rival_fits import RivalFit
from .rivals import CYLINDER
from .sample import Sample
from .shapes import Candidate

# An ellipsoid's radii over those of the cylinder with the same second moments.
PER_RADIUS, PER_LENGTH = np.sqrt(5 / 4), np.sqrt(5 / 12)


class Length(NamedTuple):
    """In Ang. The value is a mean by number."""

    value: float
    error: float
    spread: float


@dataclass(frozen=True, eq=False)
class Cylinder:
    fit: RivalFit
    radius: Length
    length: Length


def following_cylinder(sample: Sample) -> RivalFit | None:
    """If it fits with the sample's term, if any, and no other rival does as well."""
    fit = with_shared_faults(sample.fitter.curve, sample.rivals[CYLINDER])
    lacks_the_term = sample.choice.trial.term is not None and sample.rival_fitter.structure is None
    if lacks_the_term or not sample.choice.fits_low_q:
        return None
    if is_poor(fit) or not does_as_well(fit, sample.candidates.best):
        return None
    others = (other for name, other in sample.rivals.items() if name != CYLINDER)
    return None if any(does_as_well(other, fit) for other in others) else fit


def with_errors(sample: Sample) -> Cylinder:
    fit = with_shared_faults(sample.fitter.curve, sample.rivals[CYLINDER])
    moves = responses(sample.rival_fitter, fit)

    def length(name: str) -> Length:
        spread = fit.spreads.get(name, 0.0)
        error = propagated_error(fit, moves, lambda each: each.parameters[name])
        if spread > WIDEST_OTHER_FORM:  # the true spread may be wider, and the mean much lower
            error = np.inf
        return Length(fit.parameters[name], error, spread)

    return Cylinder(fit, length("radius"), length("length"))


def with_same_moments(sample: Sample, fit: RivalFit) -> Fit:
    """The cylinder's curve, with the radii of an ellipsoid. They are weighted as Rg is."""
    ((_, weighted),) = fit.kind.parts(*fit.kind.size_and_shape(fit.x))
    width, length = PER_RADIUS * weighted["radius"], PER_LENGTH * weighted["length"]
    return Fit(Candidate("triaxial", term=sample.choice.trial.term), np.log([width, width, length]),
               fit.level, fit.i0, fit.background, 0.0, fit.intensity, fit.chi2, fit.resolved)
