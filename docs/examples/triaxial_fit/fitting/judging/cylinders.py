"""The answer for rods and discs: a cylinder that follows a curve which no ellipsoid fits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..scattering.rivals import CYLINDER
from ..search.fitter import Fitter
from ..search.goodness import is_poor, with_shared_faults
from ..search.ranges import propagated_error, responses
from ..search.rival_fits import RivalFit
from .criteria import WIDEST_OTHER_FORM, does_as_well
from .sample import Sample


class Length(NamedTuple):
    """In Ang. The value is a mean by number."""

    value: float
    error: float
    spread: float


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


def lengths_of(fitter: Fitter, fit: RivalFit) -> dict[str, Length]:
    moves = responses(fitter, fit)

    def length(name: str) -> Length:
        spread = fit.spreads.get(name, 0.0)
        error = propagated_error(fit, moves, lambda each: each.parameters[name])
        if spread > WIDEST_OTHER_FORM:  # the true spread may be wider, and the mean much lower
            error = np.inf
        return Length(fit.parameters[name], error, spread)

    return {name: length(name) for name in ("radius", "length")}
