"""The radii that a curve allows: the span of every uniform body that fits about as well.

Each body counts as the ellipsoid with the same second moments, weighted by volume squared as Rg is.
A curve fixes those far better than means by number, which rest on small particles that hardly
scatter.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...curves import Array
from ..scattering.particles import SIZE_LIMITS
from ..scattering.shapes import TOGETHER, Candidate
from ..scattering.terms import SQUARE_WELL, STICKY, VOLUME_FRACTION
from ..search.approximate import ApproximateFitter
from ..search.candidates import start_from
from ..search.fits import Fit, lowest
from ..search.goodness import is_systematic
from ..search.profiles import WeightedProfile
from ..search.ranges import propagated_errors, responses
from ..search.term_fits import fit_term
from .criteria import Comparison
from .routes import Fitted, Route, Source
from .sample import Options, Sample

SIGMAS = 2  # by which each body may differ from its best fit
LINEAR_UP_TO = 0.1  # of a radius. A linear error means nothing beyond that; the profile goes on.
MARGIN = 0.03  # of each bound, for the bodies that are not fitted, such as a box
APPROXIMATE_MARGIN = 0.05  # for a fit of low q alone, or with a borrowed term; and the most for Rg
# For residuals that are not random. The particle is then none of the bodies: often it is a protein.
MISFIT_MARGIN = 0.1
FLATTEST_SECTION = 0.9  # (a^2 - b^2)/(a^2 + b^2)


class Allowed(NamedTuple):
    """In Ang, as pairs of low and high."""

    radii: tuple[tuple[float, float], ...]  # the shortest, the middle and the longest
    rg: tuple[float, float]


def sizes_of(radii: Array) -> Array:
    """The sorted radii, and then Rg."""
    return np.append(np.sort(radii), np.sqrt(radii @ radii / 5))


def within_errors(body: Fitted) -> list[Array]:
    """The lowest sizes of one body, and the highest."""
    sizes, moves = sizes_of(body.fit.weighted_radii), responses(body.fitter, body.fit, body.step)
    errors = propagated_errors(body.fit, moves, lambda fit: sizes_of(fit.weighted_radii))
    reach = np.minimum(SIGMAS * errors, LINEAR_UP_TO * sizes)
    return [sizes - reach, sizes + reach]


def with_elliptic_section(fit: Fit) -> list[Array]:
    """An elliptic section scatters as a mixture of round ones does. So a spread s of a round
    radius r can as well be the two radii r sqrt(1 +- 2 sqrt(2) s)."""
    found = []
    for dimensions, spread in fit.particle.varied:
        if len(dimensions) == 2:
            shortest, round_radius, longest = np.sort(fit.weighted_radii)
            axis = shortest + longest - round_radius
            flatness = min(2 * np.sqrt(2) * spread, FLATTEST_SECTION)
            section = round_radius * np.sqrt([1 - flatness, 1 + flatness])
            found.append(sizes_of(np.append(section, axis)))
    return found


def with_any_range_of_attraction(body: Fitted) -> list[Fit]:
    """Its fit; and if that is sticky, the same with an attraction whose range is fitted too."""
    fit, kind = body.fit, body.fit.candidate
    if fit.term is None or fit.term.name != STICKY.name:
        return [fit]
    well = SQUARE_WELL.holding(fit.term.held.get(VOLUME_FRACTION))
    other = fit_term(body.fitter, well, fit, kind.disperse, kind.shape)
    return [fit, other] if Comparison(fit, body.step).allows(other) else [fit]


def outlines(body: Fitted) -> list[Array]:
    """An ellipsoid's sizes, as far as each of its radii can move with the others following."""
    profiles = [WeightedProfile(body.fitter, fit, SIGMAS**2 * body.step)
                for fit in with_any_range_of_attraction(body)]
    return [sizes_of(fit.weighted_radii) for profile in profiles for fit in profile.outline()]


def best_ellipsoid(bodies: list[Fitted]) -> Fitted | None:
    """Of those whose radii vary together, if at all."""
    ellipsoids = [body for body in bodies if isinstance(body.fit.kind, Candidate)
                  and body.fit.kind.varies == TOGETHER]
    return min(ellipsoids, key=lambda body: body.fit.chi2, default=None)


def with_three_radii(body: Fitted, one_size: bool) -> Fitted:
    kind = replace(body.fit.candidate, shape="triaxial", disperse=not one_size)
    if kind == body.fit.kind:
        return body
    return replace(body, fit=body.fitter.at(kind, start_from(body.fit, kind), body.fit.level))


def span(sizes: list[Array], margin: float) -> Allowed:
    margins = np.array([margin, margin, margin, min(margin, APPROXIMATE_MARGIN)])
    low = np.clip(np.min(sizes, axis=0) * (1 - margins), *SIZE_LIMITS)
    high = np.clip(np.max(sizes, axis=0) * (1 + margins), *SIZE_LIMITS)
    *radii, rg = zip(low.tolist(), high.tolist())
    return Allowed(tuple(radii), rg)


def margin_for(route: Route, sample: Sample) -> float:
    if route.source in (Source.SIMPLEST, Source.CYLINDER):
        best = lowest(body.fit for body in route.bodies)
        if is_systematic(best.misfit(sample.fitter.curve)):
            return MISFIT_MARGIN
    return MARGIN if route.chosen.fitter.structure is None else APPROXIMATE_MARGIN


def allowed_by(route: Route, sample: Sample, options: Options) -> Allowed:
    sizes = [each for body in route.bodies for each in within_errors(body)]
    if route.source is Source.APPROXIMATE:
        any_skew = ApproximateFitter(sample.fitter.curve, sample.rg, usual_skew=np.inf)
        return span(sizes + outlines(replace(route.chosen, fitter=any_skew)), APPROXIMATE_MARGIN)

    ellipsoid = best_ellipsoid(route.bodies)
    if route.source is not Source.NAMED:
        sizes += [each for body in route.bodies for each in with_elliptic_section(body.fit)]
        ellipsoid = ellipsoid and with_three_radii(ellipsoid, options.one_size)
    if ellipsoid:
        sizes += outlines(ellipsoid)
    return span(sizes, margin_for(route, sample))
