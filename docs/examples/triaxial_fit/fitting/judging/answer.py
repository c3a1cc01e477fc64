"""The answer, whichever route gave it, and whether it may be quoted."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...curves import Array, Curve
from ..scattering.shapes import Candidate
from ..scattering.terms import Term
from ..search.fits import Fit
from ..search.goodness import is_poor
from ..search.ranges import Ellipsoid
from ..search.rival_fits import RivalFit
from .allowed import Allowed, allowed_by
from .criteria import Comparison
from .cylinders import Length, lengths_of
from .guinier import Guinier, disagrees, is_extrapolated
from .routes import Route, Source
from .sample import Options, Sample
from .verdict import Verdict


@dataclass(frozen=True, eq=False)
class Answer:
    """What the curve allows; and one body, with the radii that hold if the particles are that."""

    source: Source
    allowed: Allowed
    body: str  # a candidate's name, "cylinder" or "approximate"
    fit: Fit  # with the body's own curve, and its model in SasView
    radii: Array  # an ellipsoid's own; or else those of the one with the same second moments
    lengths: dict[str, Length]  # of a body that is no ellipsoid

    @property
    def ranged(self) -> Ellipsoid | None:
        """The fit, if it is a candidate's: only those have ranges."""
        return self.fit if isinstance(self.fit, Ellipsoid) else None

    def as_ellipsoid(self, term: Term | None) -> Fit:
        """For scripts that expect one: any body's curve, with the answer's three radii."""
        fit = self.fit
        if not self.lengths:
            return fit
        return Fit(Candidate("triaxial", term=term), np.log(self.radii), fit.level, fit.i0,
                   fit.background, 0.0, fit.intensity, fit.chi2, fit.resolved)


def answer_by(route: Route, sample: Sample, options: Options) -> Answer:
    chosen, fit = route.chosen, route.chosen.fit
    lengths = {}
    if isinstance(fit, RivalFit):
        body, radii = fit.name, np.sort(fit.weighted_radii)
        lengths = lengths_of(chosen.fitter, fit, chosen.step)
    elif route.source is Source.APPROXIMATE:
        body, radii = "approximate", fit.radii
    else:
        body, radii, fit = fit.name, fit.radii, chosen.ranged
    return Answer(route.source, allowed_by(route, sample, options), body, fit, radii, lengths)


def why_not_to_quote(curve: Curve, source: Source, fit: Fit, guinier: Guinier | None) -> str:
    """For radii that give only the order of size; otherwise ""."""
    if isinstance(fit, RivalFit) and is_extrapolated(curve, fit):
        return f"the curve starts too late to show the whole {fit.name}"
    if source is not Source.APPROXIMATE:
        return ""
    if is_poor(fit):
        return "the ellipsoid misses even these points"
    if not fit.term and (guinier is None or not guinier.has_rg):
        return "the curve has no Guinier range"
    if disagrees(guinier, fit, curve) and not curve.has_slit:
        return "they disagree with Guinier's Rg"
    return ""


def recommended_rival(curve: Curve, rivals: Mapping[str, RivalFit],
                      verdict: Verdict) -> RivalFit | None:
    """The simplest of the rivals that tie for best, if any does as well as the ellipsoids."""
    close = [rivals[name] for name in verdict.rivals]
    if not close:
        return None
    return min(filter(Comparison.among(curve, close).allows, close),
               key=lambda fit: (len(fit.x), fit.chi2))
