"""The answer for rods and discs: a cylinder that follows a curve which no ellipsoid fits."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..scattering.rivals import CYLINDER, rivals_to_fit
from ..search.fitter import Fitter
from ..search.goodness import is_poor
from ..search.ranges import propagated_errors, responses
from ..search.rival_fits import RivalFit, fit_rival
from .criteria import WIDEST_OTHER_FORM, Comparison
from .sample import Sample


class Length(NamedTuple):
    """In Ang. The value is a mean by number."""

    value: float
    error: float
    spread: float


def cylinder_follows(sample: Sample, comparison: Comparison) -> bool:
    """Whether it fits with the sample's term, if any, and no other rival does as well. The
    comparison is the cylinder's own."""
    lacks_the_term = sample.choice.trial.term is not None and sample.rival_fitter.structure is None
    if lacks_the_term or not sample.choice.fits_low_q:
        return False
    if is_poor(comparison.best) or not sample.ellipsoids.comparison.allows(comparison.best):
        return False
    return not any(comparison.allows(fit) for name, fit in sample.rivals.items()
                   if name != CYLINDER)


def named_cylinder(sample: Sample, one_size: bool) -> tuple[Fitter, RivalFit]:
    """A cylinder cannot compute a term, so it borrows the effect of the best ellipsoid's."""
    ellipsoid = sample.ellipsoids.best
    if ellipsoid.term is None:
        return sample.fitter, sample.rivals[CYLINDER]
    dilute = sample.fitter.theory(replace(ellipsoid.particle, interaction=None), ellipsoid.level)
    effect = (ellipsoid.intensity - ellipsoid.background) / (ellipsoid.i0 * dilute)
    fitter = Fitter(sample.fitter.curve, effect)
    return fitter, fit_rival(fitter, rivals_to_fit(one_size)[CYLINDER], sample.rg, ellipsoid)


def lengths_of(fitter: Fitter, fit: RivalFit, step: float) -> dict[str, Length]:
    names = [name for name, *_ in fit.kind.dimensions]
    errors = propagated_errors(fit, responses(fitter, fit, step),
                               lambda each: np.array([each.parameters[name] for name in names]))
    lengths = {}
    for name, error in zip(names, errors.tolist()):
        spread = fit.spreads.get(name, 0.0)
        if spread > WIDEST_OTHER_FORM:  # the true spread may be wider, and the mean much lower
            error = np.inf
        lengths[name] = Length(fit.parameters[name], error, spread)
    return lengths
