"""Choose the one fit whose radii are offered, and decide what may be quoted from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from ..curves import BadData, Curve
from .approximate import ApproximateFitter, approximate, has_shape_range
from .criteria import does_as_well, is_poor
from .cylinders import following_cylinder, with_same_moments
from .fits import Fit, lowest
from .fitter import Fitter
from .forms import in_its_best_form
from .guinier import Guinier, disagrees, is_extrapolated
from .ranges import Ellipsoid, with_ranges
from .rival_fits import RivalFit
from .sample import Options, Sample
from .spheres import second_look_at
from .verdict import Verdict


class Source(Enum):
    """Where the answer comes from."""

    SIMPLEST = auto()  # the simplest candidate that the data allow
    SECOND_LOOK = auto()  # spheres, with an allowance for the measurement's faults
    NAMED = auto()  # by the user
    CYLINDER = auto()  # the ellipsoid with the same second moments
    APPROXIMATE = auto()  # the fit of low q alone


@dataclass(frozen=True, eq=False)
class Fitted:
    """A fit, and the fitter whose errors it was made with."""

    fitter: Fitter
    fit: Fit

    @cached_property
    def ranged(self) -> Ellipsoid:
        return with_ranges(self.fitter, self.fit)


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


def choose_answer(sample: Sample, candidates: Mapping[str, Fitted], verdict: Verdict,
                  options: Options) -> tuple[Fitted, Source] | tuple[None, None]:
    if options.shape:
        return named_fit(sample, candidates[options.shape], options), Source.NAMED
    if verdict.possible:
        source = Source.SECOND_LOOK if verdict.by_second_look else Source.SIMPLEST
        return candidates[verdict.possible[0]], source
    if cylinder := following_cylinder(sample):
        return Fitted(sample.fitter, with_same_moments(sample, cylinder)), Source.CYLINDER
    if rough := approximate_fit(sample, verdict):
        return rough, Source.APPROXIMATE
    return None, None


def why_not_to_quote(curve: Curve, fit: Fit | None, source: Source | None,
                     guinier: Guinier | None) -> str:
    """For approximate radii that give only the order of size; otherwise ""."""
    if fit and source is Source.CYLINDER and is_extrapolated(curve, fit):
        return "the curve starts too late to show the whole cylinder"
    if fit is None or source is not Source.APPROXIMATE:
        return ""
    if is_poor(fit):
        return "the ellipsoid misses even these points"
    if not fit.term and (guinier is None or not guinier.has_rg):
        return "the curve has no Guinier range"
    if disagrees(guinier, fit, curve) and not curve.has_slit:
        return "they disagree with Guinier's Rg"
    return ""


def rg_to_quote(curve: Curve, fit: Fit, source: Source | None, guinier: Guinier | None) -> QuotedRg:
    """Guinier's is better than an approximate fit's, unless a term or a slit has changed it."""
    if source is Source.APPROXIMATE and guinier and not fit.term and not curve.has_slit:
        return QuotedRg(guinier.rg, guinier.rg_error)
    return QuotedRg(fit.rg, None)


def recommended_rival(rivals: Mapping[str, RivalFit], verdict: Verdict) -> RivalFit | None:
    """The simplest of the rivals that tie for best, if any does as well as the ellipsoids."""
    close = [rivals[name] for name in verdict.rivals]
    if not close:
        return None
    best = lowest(close)
    return min((fit for fit in close if does_as_well(fit, best)),
               key=lambda fit: (len(fit.x), fit.chi2))
