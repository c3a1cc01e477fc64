"""What every search does: scan for starts, take a few steps from each, and follow the best.

The constants here and in the searches only steer and prune.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...curves import Array
from ..scattering.bodies import Body
from ..scattering.particles import radii_with_rg
from .descent import FIRST_STEPS, parted
from .fits import Fit, best_first
from .fitter import Fitter
from .goodness import step_of

START_SHAPE, START_SPREAD = (0.65, 1, 1.5), 0.1
SIZE_STEP = 1.3  # between the sizes that are scanned, since a peak leaves no Guinier range
WORTH_POLISHING = 27  # steps above the best fit


def start_like(body: Body, like: Fit, with_the_term: Fit | None = None) -> Array:
    """The term's values are those of a fit that has it, or else its weakest."""
    own = parted(body.like(like.body, like.x), body.own_limits)
    if body.term is None:
        return own
    source = with_the_term or like
    return np.append(own, source.term_values if source.term is body.term
                     else body.term.fitted_starts[0])


def best_start(fitter: Fitter, body: Body, scan: Iterable[Array]) -> Fit:
    return best_first(fitter.at(body, x, 0) for x in scan)[0]


def from_starts(fitter: Fitter, body: Body, starts: Iterable[Array]) -> list[Fit]:
    """The two that lead after a few steps, followed to their minima."""
    fits = best_first(fitter.rough(body, x, FIRST_STEPS) for x in starts)
    return [fitter.rough(body, fit.x) for fit in fits[:2]]


def polishing_limit(fitter: Fitter, leader: Fit) -> float:
    """A rough fit with a chi-squared up to this might yet do as well as the leader."""
    return leader.chi2 + WORTH_POLISHING * step_of(fitter.curve, leader)


def fit_anew(fitter: Fitter, body: Body, like: Fit) -> Fit:
    """From `like`; and from an ordinary shape, at the best of all the sizes that the curve could
    show. A shell has too many minima for one scan to find its own."""
    q, starts = fitter.curve.q, [start_like(body, like)]
    shapes = [starts[0][:body.term_index]]
    if body.is_uniform:
        sizes = np.exp(np.arange(-np.log(q[-1]), np.log(2 / q[0]), np.log(SIZE_STEP)))
        shapes = [body.nearest(radii_with_rg(START_SHAPE, rg), START_SPREAD) for rg in sizes]
    for term_values in body.term.fitted_starts if body.term else [[]]:
        starts.append(best_start(fitter, body, (np.append(x, term_values) for x in shapes)).x)
    return best_first(from_starts(fitter, body, starts))[0]
