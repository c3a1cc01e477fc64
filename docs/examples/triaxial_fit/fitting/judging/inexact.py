"""What a curve still shows of a particle that is not exactly one of the uniform bodies."""

from __future__ import annotations

from dataclasses import replace

from ...curves import Curve
from ..scattering.shapes import CANDIDATES
from ..search.fits import Fit
from ..search.goodness import is_far_off, is_poor
from ..search.low_q import SHAPE_LIMIT, tail_of
from ..search.pool import Pool
from .low_q_features import low_q_features
from .survivors import Comparison, Survivors
from .terms import Choice, repels
from .verdict import Verdict, is_a_real_particle

FRINGED_SPREAD = 0.15  # a wider spread leaves no second fringe, and elongation looks the same
SECOND_FRINGE = 9.1  # in q R. A protein's inner structure has taken over by then.
UNEVEN_SPREAD = 0.15  # one protein's uneven surface fills the minima as up to this spread does

# Signs of an open particle. (q Rg)^2 I/I(0) at SHAPE_LIMIT is below 0.5 for a globule, and 1.9
# for a Gaussian chain.
OPEN_KRATKY = 1
OPEN_THINNESS = 6  # Rg over the shortest radius
# The invariant's ratio is up to 1.34 for measured proteins that are not hollow, and from 1.46 for
# those that are and for vesicles.
HOLLOW_INVARIANT = 1.4


def shows_spheres(second_look: Survivors, fit: Fit, whole: Pool) -> bool:
    """Whether they follow the curve through two fringes, and no other body does far better.

    Wider errors are safe for spheres alone, whose fringes give their size. A shell can imitate a
    few dimers, so a rival that misses the data's own errors counts only if they miss even these.
    """
    curve = second_look.fitter.curve
    if fit.amplitude <= 0 or is_far_off(fit, whole.fitter.curve):
        return False
    if fit.term and not fit.term.is_upturn and not repels(fit):  # it can stand for a long axis
        return False
    above_background = curve.q[fit.intensity - fit.background > abs(fit.background)]
    reach = above_background.max(initial=0) * fit.radii[0]
    if fit.spread > FRINGED_SPREAD or reach < SECOND_FRINGE:
        return False
    others = [each.scored_by(curve) for each in (*whole.ellipsoids, *whole.rivals)
              if each.body.has_usual_form
              and (each.name in CANDIDATES or is_poor(fit) or not is_poor(each))]
    return not any(Comparison(other, second_look.pool.step_of(other)).is_far_ahead_of(fit)
                   for other in others)


def with_spheres(verdict: Verdict, spheres: Fit) -> Verdict:
    """The other shapes hold those as a special case."""
    alike = [name for name, body in CANDIDATES.items() if bool(body.varies) == bool(spheres.spread)]
    return replace(verdict, possible=tuple(alike), by_second_look=True)


def is_an_uneven_body(fit: Fit, of_one_size: Survivors) -> bool:
    return fit.spread < UNEVEN_SPREAD and of_one_size.comparison.allows(fit)


def is_open(curve: Curve, low_q: Pool, fit: Fit) -> bool:
    kratky = SHAPE_LIMIT**2 * (fit.intensity[-1] - tail_of(curve))
    return bool(kratky > OPEN_KRATKY * fit.i0 or fit.radii[0] < low_q.rg / OPEN_THINNESS)


def shows_a_body(low_q: Pool, whole: Survivors, verdict: Verdict) -> bool:
    """Whether the approximate fit is that of a real particle.

    Its free background would let a coil pass for a body. So an open particle does not count if the
    whole curve needs an unphysical ellipsoid, or a chain does as well as any.
    """
    fit, chains = low_q.fits[0], [each for each in whole.fits if each.name == "chain"]
    if not all(map(is_poor, chains)):
        return False
    if (chains or verdict.unphysical) and is_open(whole.fitter.curve, low_q, fit):
        return False
    return is_a_real_particle(low_q)


def is_hollow(curve: Curve, invariant_ratio: float, choice: Choice) -> bool:
    """An upturn or a peak that no term fits would upset the ratio too."""
    is_undisturbed = choice.fits_low_q or not any(low_q_features(curve))
    return invariant_ratio > HOLLOW_INVARIANT and is_undisturbed


def is_of_aggregates(curve: Curve, invariant_ratio: float) -> bool:
    """Whether the fit of low q follows an upturn, and leaves the particles' own curve over."""
    return invariant_ratio > HOLLOW_INVARIANT and low_q_features(curve).upturn_end is not None
