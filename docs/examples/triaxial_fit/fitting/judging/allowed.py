"""The values that a curve allows: the envelope of its survivors' profiles.

Each body counts as the ellipsoid with the same second moments, weighted by volume squared as Rg is.
A curve fixes those far better than means by number, which rest on small particles that hardly
scatter.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...curves import Array
from ..scattering.bodies import Body
from ..scattering.particles import SIZE_LIMITS, Limits
from ..scattering.rivals import CORE_SHELL_SPHERE
from ..scattering.shell import ANGLE_LIMITS, CORE_SHELL
from ..search.fits import Fit, distinct
from ..search.goodness import is_far_off
from ..search.profiles import COARSE, Profile, Quantity, span
from ..search.ranges import log_length, profile_of
from .survivors import HALVED, Survivors, beats

SIGMAS = 2  # by which each body may differ from its best fit
MARGIN = 0.03  # of each bound, for the bodies that are not fitted, such as a box
# For survivors that miss the errors. The particle is then none of them: often it is a protein.
MISFIT_MARGIN = 0.1
# For a body that only nearly fits; and with a fitted term, which takes all particles for alike and
# round. It is the most for any value but a radius.
APPROXIMATE_MARGIN = 0.05
SAME_RG = 0.2
FLATTEST_SECTION = 0.9  # a section's flatness is (a^2 - b^2)/(a^2 + b^2)
FLATNESS_PER_SPREAD = 2 * np.sqrt(2)  # see with_elliptic_section


@dataclass(frozen=True, eq=False, kw_only=True)
class Allowed:
    """Pairs of low and high, or None where they do not apply. Lengths are in Ang."""

    allowed_radii: tuple[Limits, ...] | None = None  # the shortest, the middle and the longest
    allowed_rg: Limits | None = None  # contrasts of opposite sign may leave none
    allowed_mean_radius: Limits | None = None  # of polydisperse spheres, by number
    allowed_spread: Limits | None = None  # likewise: their standard deviation over their mean
    allowed_thickness: Limits | None = None  # of a shell, by number
    allowed_contrast_ratio: Limits | None = None  # the core's over the shell's


class Profiled(NamedTuple):
    fit: Fit
    profile: Profile
    first_q: float


def with_elliptic_section(fit: Fit) -> list[Array]:
    """An elliptic section scatters as a mixture of round ones does. So a spread s of a round
    radius r can as well be the two radii r sqrt(1 +- 2 sqrt(2) s)."""
    return [elliptic_radii(fit.weighted_radii, spread)
            for dimensions, spread in fit.particle.varied if len(dimensions) == 2]


def elliptic_radii(radii: Array, spread: float) -> Array:
    shortest, round_radius, longest = radii
    flatness = min(FLATNESS_PER_SPREAD * spread, FLATTEST_SECTION)
    section = round_radius * np.sqrt([1 - flatness, 1 + flatness])
    return np.sort([*section, shortest + longest - round_radius])


def comes_nearer(fit: Fit, best: Fit, guinier_rg: float) -> bool:
    """For a fit that may miss the errors: it halves chi2, and not at the cost of low q."""
    return HALVED * fit.chi2 < best.chi2 and abs(fit.rg / guinier_rg - 1) < SAME_RG


def bodies_of(survivors: Survivors) -> list[Fit]:
    """The uniform ones, unless more than a measurement's faults is to blame that they miss; and a
    core-shell sphere that does far better, as on spheres with a corona."""
    best, measured = survivors.best, survivors.fitter.measured
    shells = [fit for fit in survivors.fits if fit.name == CORE_SHELL_SPHERE and fit.rg > 0
              and (beats(fit, best) or comes_nearer(fit, best, survivors.pool.rg))]
    if is_far_off(best, measured) and not survivors.fitter.model_error:
        return shells
    return distinct(fit for fit in survivors.fits
                    if fit.body.is_uniform or fit.name == CORE_SHELL) + shells


def profiles_of(looks: Sequence[Survivors]) -> list[Profiled]:
    """The most general of the cheap ones come first: they spare the others most of their work."""
    found = []
    for look in looks:
        fitter, rise = look.fitter, SIGMAS**2 * look.comparison.step
        for fit in bodies_of(look):
            coarse = replace(fit, level=min(fit.level, fitter.rough_level(fit.body, fit.x)))
            found.append(Profiled(fit, profile_of(fitter, coarse, rise, COARSE), fitter.curve.q[0]))
    return sorted(found, key=lambda each: (bool(each.fit.particle.varied), -len(each.fit.x)))


def with_margin(logs: Limits | Array, margin: float) -> Limits:
    """A length's bounds, from their logarithms."""
    low, high = np.clip(np.exp(logs) * [1 - margin, 1 + margin], *SIZE_LIMITS).tolist()
    return low, high


def span_of_length(bodies: Sequence[Profiled], lengths: Callable[[Body, Array], Array],
                   margin: float, index: int = 0, known: Sequence[float] = ()) -> Limits:
    """Of one of some sorted lengths of a body."""
    logs = span([(profile, log_length(partial(lengths, fit.body), fit, first_q, index))
                 for fit, profile, first_q in bodies], np.log(known).tolist())
    return with_margin(logs, margin)


def span_of_spread(spheres: Sequence[Profiled], margin: float) -> Limits:
    def relative_width(body: Body, x: Array) -> list[float]:
        particle = body.dilute(x)
        return [particle.distribution.relative_width(particle.spread)]

    low, high = span([(profile, Quantity(partial(relative_width, fit.body), (0, 1)))
                      for fit, profile, _ in spheres])
    return max(low, 0) * (1 - margin), min(high, 1) * (1 + margin)


def span_of_contrast_ratio(shells: Sequence[Profiled], margin: float) -> Limits:
    def angle(body: Body, x: Array) -> list[float]:
        return [np.arctan(body.parameters(x)["contrast_ratio"])]

    angles = span([(profile, Quantity(partial(angle, fit.body), ANGLE_LIMITS))
                   for fit, profile, _ in shells])
    low, high = np.tan(np.clip(angles, *ANGLE_LIMITS)).tolist()
    return low - margin * abs(low), high + margin * abs(high)


def margin_for(looks: Sequence[Survivors]) -> float:
    """A look with wider errors has allowed for its misfit already."""
    first, *others = looks
    if first.miss_errors and not first.fitter.model_error:
        return MISFIT_MARGIN
    if others or any(fit.term and fit.term.free for fit in first.fits):
        return APPROXIMATE_MARGIN
    return MARGIN


def allowed_by(looks: Sequence[Survivors], shown: Fit, is_named: bool) -> Allowed:
    """`shown` is the answer's own fit. A named shape leaves no room for an elliptic section."""
    bodies, margin = profiles_of(looks), margin_for(looks)
    elliptic = [radii for each in bodies for radii in with_elliptic_section(each.fit)
                if not is_named]
    radii = tuple(span_of_length(bodies, lambda body, x: body.weighted_radii(x), margin, index,
                                 [each[index] for each in elliptic]) for index in range(3))
    margin = min(margin, APPROXIMATE_MARGIN)
    rg = span_of_length(bodies, lambda body, x: np.fmax([body.rg(x)], SIZE_LIMITS[0]), margin)
    allowed = Allowed(allowed_radii=radii, allowed_rg=rg)
    if shown.name == CORE_SHELL:
        thickness = span_of_length(
            bodies, lambda body, x: np.array([body.parameters(x)["thickness"]]), margin)
        return replace(allowed, allowed_rg=rg if rg[0] > SIZE_LIMITS[0] else None,
                       allowed_thickness=thickness,
                       allowed_contrast_ratio=span_of_contrast_ratio(bodies, margin))
    if shown.name == "disperse sphere":
        spheres = [each for each in bodies if each.fit.name == shown.name]
        mean = span_of_length(spheres, lambda body, x: body.radii(x), margin)
        return replace(allowed, allowed_mean_radius=mean,
                       allowed_spread=span_of_spread(spheres, margin))
    return allowed
