"""Choose the one fit whose radii are offered, and decide what may be quoted from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...curves import Array, BadData, Curve
from ..scattering.shapes import Candidate
from ..scattering.terms import Term
from ..search.approximate import ApproximateFitter, has_shape_range
from ..search.fits import Fit, lowest
from ..search.fitter import Fitter
from ..search.goodness import is_poor
from ..search.ranges import Ellipsoid, with_ranges
from ..search.rival_fits import RivalFit
from .criteria import does_as_well
from .cylinders import Length, following_cylinder, lengths_of
from .guinier import Guinier, disagrees, is_extrapolated
from .rough_radii import approximate
from .sample import Options, Sample
from .spheres import second_look_at
from .usual_form import in_its_best_form
from .verdict import Verdict


class Source(Enum):
    """Where the answer comes from."""

    SIMPLEST = auto()  # the simplest candidate that the data allow
    SECOND_LOOK = auto()  # spheres, with an allowance for the measurement's faults
    NAMED = auto()  # by the user
    CYLINDER = auto()  # it follows a curve that no ellipsoid fits
    APPROXIMATE = auto()  # the fit of low q alone


@dataclass(frozen=True, eq=False)
class Fitted:
    """A fit, and the fitter whose errors it was made with."""

    fitter: Fitter
    fit: Fit

    @cached_property
    def ranged(self) -> Ellipsoid:
        return with_ranges(self.fitter, self.fit)


@dataclass(frozen=True, eq=False)
class Answer:
    """The body whose radii are offered, whichever route gave it."""

    source: Source
    body: str  # a candidate's name, "cylinder" or "approximate"
    fit: Fit  # with the body's own curve, and its model in SasView
    radii: Array  # an ellipsoid's own; or else those of the one with the same second moments
    lengths: dict[str, Length] = field(default_factory=dict)  # of a body that is no ellipsoid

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


class QuotedRg(NamedTuple):
    value: float
    guiniers_error: float | None  # None if the value is the fit's own


def fitted_candidates(sample: Sample) -> dict[str, Fitted]:
    """Any spheres that the second look has shown stand for their candidate."""
    found = {name: Fitted(sample.fitter, fit) for name, fit in sample.candidates.by_name.items()}
    if sample.spheres:
        fitter, spheres = sample.spheres
        found[spheres.name] = Fitted(fitter, spheres)
    return found


def named_fit(sample: Sample, named: Fitted, options: Options) -> Fitted:
    """Spheres that miss the errors in every form get a second look, if they have not had one."""
    if named.fitter is sample.fitter:
        fit = in_its_best_form(sample.fitter, sample.candidates, named.fit.name)
        if fit.candidate.is_sphere and is_poor(fit):
            named = Fitted(*second_look_at(sample, named.fit, options))
        elif fit is not named.fit:
            named = Fitted(sample.fitter, fit)
    if named.fit.i0 <= 0:
        raise BadData(f"no fit: the scale of the {options.shape} fit comes out negative. Leave out "
                      "--shape.")
    return named


def approximate_fit(sample: Sample, verdict: Verdict) -> Fitted | None:
    curve = sample.fitter.curve
    coils = [sample.rivals[name] for name in verdict.rivals if sample.rivals[name].kind.is_coil]
    if not all(map(is_poor, coils)):
        return None
    if not sample.choice.fits_low_q or not has_shape_range(curve, sample.rg):
        return None
    fitter = ApproximateFitter(curve, sample.rg)
    fit = approximate(fitter, sample.choice.trial, may_be_coil=bool(coils or verdict.unphysical))
    return Fitted(fitter, fit) if fit else None


def choose_answer(sample: Sample, candidates: Mapping[str, Fitted],
                  options: Options) -> tuple[Answer, Fitted] | tuple[None, None]:
    """Also the fit of the answer, as it was made."""
    def candidate(source: Source, made: Fitted) -> tuple[Answer, Fitted]:
        return Answer(source, made.fit.name, made.ranged, made.fit.radii), made

    verdict = sample.verdict
    if options.shape:
        return candidate(Source.NAMED, named_fit(sample, candidates[options.shape], options))
    if verdict.possible:
        source = Source.SECOND_LOOK if verdict.by_second_look else Source.SIMPLEST
        return candidate(source, candidates[verdict.possible[0]])
    if fit := following_cylinder(sample):
        lengths = lengths_of(sample.rival_fitter, fit)
        return (Answer(Source.CYLINDER, fit.name, fit, fit.weighted_radii, lengths),
                Fitted(sample.rival_fitter, fit))
    if rough := approximate_fit(sample, verdict):
        return Answer(Source.APPROXIMATE, "approximate", rough.fit, rough.fit.radii), rough
    return None, None


def why_not_to_quote(curve: Curve, answer: Answer, guinier: Guinier | None) -> str:
    """For radii that give only the order of size; otherwise ""."""
    fit = answer.fit
    if answer.source is Source.CYLINDER and is_extrapolated(curve, fit):
        return "the curve starts too late to show the whole cylinder"
    if answer.source is not Source.APPROXIMATE:
        return ""
    if is_poor(fit):
        return "the ellipsoid misses even these points"
    if not fit.term and (guinier is None or not guinier.has_rg):
        return "the curve has no Guinier range"
    if disagrees(guinier, fit, curve) and not curve.has_slit:
        return "they disagree with Guinier's Rg"
    return ""


def rg_to_quote(curve: Curve, answer: Answer, guinier: Guinier | None) -> QuotedRg:
    """Guinier's is better than an approximate fit's, unless a term or a slit has changed it."""
    is_plain = not answer.fit.term and not curve.has_slit
    if answer.source is Source.APPROXIMATE and guinier and is_plain:
        return QuotedRg(guinier.rg, guinier.rg_error)
    return QuotedRg(answer.fit.rg, None)


def recommended_rival(rivals: Mapping[str, RivalFit], verdict: Verdict) -> RivalFit | None:
    """The simplest of the rivals that tie for best, if any does as well as the ellipsoids."""
    close = [rivals[name] for name in verdict.rivals]
    if not close:
        return None
    best = lowest(close)
    return min((fit for fit in close if does_as_well(fit, best)),
               key=lambda fit: (len(fit.x), fit.chi2))
