"""Choose the one body whose own radii are offered, and gather those that fit about as well."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from ...curves import BadData
from ..scattering.rivals import CYLINDER
from ..search.approximate import ApproximateFitter, has_shape_range
from ..search.fits import Fit
from ..search.fitter import Fitter
from ..search.forms import with_leaders_polished
from ..search.goodness import is_poor
from ..search.ranges import Ellipsoid, with_ranges
from .criteria import USUAL_FAULT, Comparison
from .cylinders import cylinder_follows, named_cylinder
from .ellipsoids import simplest_form, within_limits
from .rough_radii import approximate
from .sample import Options, Sample
from .spheres import second_look_at


class Source(Enum):
    """Where the answer comes from."""

    SIMPLEST = auto()  # the simplest candidate that the data allow
    SECOND_LOOK = auto()  # spheres, with an allowance for the measurement's faults
    NAMED = auto()  # by the user
    CYLINDER = auto()  # it follows a curve that no ellipsoid fits
    APPROXIMATE = auto()  # the fit of low q alone


@dataclass(frozen=True, eq=False)
class Fitted:
    """A fit, the fitter whose errors it was made with, and the step of its comparison."""

    fitter: Fitter
    fit: Fit
    step: float

    @cached_property
    def ranged(self) -> Ellipsoid:
        return with_ranges(self.fitter, self.fit, self.step)


class Route(NamedTuple):
    source: Source
    chosen: Fitted
    bodies: list[Fitted]  # uniform ones that fit the whole curve, and that the user allows


def alone(source: Source, chosen: Fitted) -> Route:
    return Route(source, chosen, [chosen])


def by_itself(fitter: Fitter, fit: Fit) -> Fitted:
    """For a fit that no comparison allows, or that is compared with no other."""
    return Fitted(fitter, fit, Comparison.among(fitter.curve, [fit]).step)


def fitted_candidates(sample: Sample) -> dict[str, Fitted]:
    """Any spheres that the second look has shown stand for their candidate."""
    fitter, comparison = sample.fitter, sample.ellipsoids.comparison
    found = {name: Fitted(fitter, fit, comparison.step) if comparison.allows(fit)
             else by_itself(fitter, fit) for name, fit in sample.ellipsoids.by_name.items()}
    if sample.spheres:
        fitter, (spheres, step) = sample.spheres
        found[spheres.name] = Fitted(fitter, spheres, step)
    return found


def uniform_bodies(sample: Sample, comparison: Comparison) -> list[Fitted]:
    """Those that the comparison allows."""
    every = [(sample.fitter, fit) for fit in within_limits(sample.ellipsoids.pool.fits)]
    every += [(sample.rival_fitter, fit) for fit in sample.rivals.values() if fit.kind.same_moments]
    return [Fitted(fitter, fit, comparison.step) for fitter, fit in every if comparison.allows(fit)]


def bodies_within_usual_faults(sample: Sample) -> list[Fitted]:
    """Of a curve that no body fits: the best ones, if the measurement could be to blame."""
    lenient = sample.fitter.curve.with_model_error(USUAL_FAULT)
    return [body for body in uniform_bodies(sample, sample.ellipsoids.comparison)
            if not is_poor(body.fit.scored_by(lenient))]


def named_candidate(sample: Sample, named: Fitted, options: Options) -> Route:
    """Its forms are compared with each other alone. Spheres that miss the errors in every form
    get a second look, if they have not had one."""
    fitter = sample.fitter
    if named.fitter is not fitter:
        return alone(Source.NAMED, named)
    forms = within_limits(with_leaders_polished(fitter, sample.ellipsoids.pool.of(named.fit.name)))
    comparison = Comparison.among(fitter.curve, forms)
    fit = simplest_form(forms, comparison)
    if fit.candidate.is_sphere and is_poor(fit):
        second_fitter, (spheres, step) = second_look_at(sample, forms[0], options)
        return alone(Source.NAMED, Fitted(second_fitter, spheres, step))
    return Route(Source.NAMED, Fitted(fitter, fit, comparison.step),
                 [Fitted(fitter, each, comparison.step) for each in forms
                  if comparison.allows(each)])


def named_body(sample: Sample, candidates: Mapping[str, Fitted], options: Options) -> Route:
    if named := candidates.get(options.shape or ""):
        route = named_candidate(sample, named, options)
    else:
        route = alone(Source.NAMED, by_itself(*named_cylinder(sample, options.one_size)))
        lender = sample.ellipsoids.best
        if lender.term and lender.term.free:  # a borrowed term is only as certain as its lender
            route.bodies.append(by_itself(sample.fitter, lender))
    if route.chosen.fit.i0 <= 0:
        raise BadData(f"no fit: the scale of the {options.shape} fit comes out negative. Leave out "
                      "--shape.")
    return route


def approximate_fit(sample: Sample) -> Fitted | None:
    curve, verdict = sample.fitter.curve, sample.verdict
    coils = [sample.rivals[name] for name in verdict.rivals if sample.rivals[name].kind.is_coil]
    if not all(map(is_poor, coils)):
        return None
    if not sample.choice.fits_low_q or not has_shape_range(curve, sample.rg):
        return None
    fitter = ApproximateFitter(curve, sample.rg)
    fit = approximate(fitter, sample.choice.trial, may_be_coil=bool(coils or verdict.unphysical))
    return Fitted(fitter, fit, fit.step) if fit else None


def choose_route(sample: Sample, candidates: Mapping[str, Fitted],
                 options: Options) -> Route | None:
    if options.shape:
        return named_body(sample, candidates, options)
    if sample.verdict.possible:
        simplest = candidates[sample.verdict.possible[0]]
        if sample.verdict.by_second_look:
            return alone(Source.SECOND_LOOK, simplest)
        return Route(Source.SIMPLEST, simplest,
                     uniform_bodies(sample, sample.ellipsoids.comparison))
    comparison = Comparison.among(sample.fitter.curve, [sample.rivals[CYLINDER]])
    if cylinder_follows(sample, comparison):
        return Route(Source.CYLINDER, Fitted(sample.rival_fitter, *comparison),
                     uniform_bodies(sample, comparison))
    rough = approximate_fit(sample)
    return Route(Source.APPROXIMATE, rough, bodies_within_usual_faults(sample)) if rough else None
