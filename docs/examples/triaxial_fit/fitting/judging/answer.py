"""The answer, and whether it may be quoted."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...curves import Curve
from ..scattering.rivals import CYLINDER
from ..search.fits import Fit
from ..search.fitter import Fitter
from ..search.goodness import is_far_off, is_poor
from ..search.ranges import propagated, responses
from .guinier import Guinier, disagrees, is_extrapolated
from .survivors import WIDEST_OTHER_FORM

APPROXIMATE = "approximate"
HOLLOW = ("the curve shows a hollow, or a shell of another contrast, which no uniform body "
          "describes")


class Length(NamedTuple):
    """In Ang. The value is a mean by number."""

    value: float
    error: float
    spread: float


class Cylinder(NamedTuple):
    radius: Length
    length: Length


@dataclass(frozen=True, eq=False)
class Answer:
    """The one body that is shown. Its own values hold if the particles are that."""

    name: str  # the body's; or APPROXIMATE, for the ellipsoid of low q
    fit: Fit
    model_error: float  # the share of I that was added to each error, for that fit
    spans_low_q: bool  # whether any body that the allowed radii span follows low q alone


def cylinder_of(fitter: Fitter, fit: Fit, step: float) -> Cylinder:
    moves = propagated(fit, responses(fitter, fit, step),
                       lambda each: [each.parameters[name] for name in Cylinder._fields])
    lengths = []
    for name, error in zip(Cylinder._fields, np.linalg.norm(moves, axis=1).tolist()):
        spread = fit.spreads.get(name, 0.0)
        if spread > WIDEST_OTHER_FORM:  # the true spread may be wider, and the mean much lower
            error = np.inf
        lengths.append(Length(fit.parameters[name], error, spread))
    return Cylinder(*lengths)


def why_not_to_quote(curve: Curve, answer: Answer, guinier: Guinier | None, is_named: bool) -> str:
    """For radii that give only the order of size; otherwise ""."""
    fit = answer.fit
    if is_named and is_far_off(fit, curve):
        return f"the {fit.name} fit misses the curve by more than a measurement's faults explain"
    if fit.name == CYLINDER and is_extrapolated(curve, fit):
        return f"the curve starts too late to show the whole {fit.name}"
    if answer.name != APPROXIMATE:
        return ""
    if is_poor(fit):
        return "the ellipsoid misses even these points"
    if not fit.term and (guinier is None or not guinier.has_rg):
        return "the curve has no Guinier range"
    if disagrees(guinier, fit, curve) and not curve.has_slit:
        return "they disagree with Guinier's Rg"
    return ""
