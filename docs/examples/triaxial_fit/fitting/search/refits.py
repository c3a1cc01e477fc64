"""Fit one body, given the fit of another: with another shape, another term or other errors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...curves import Array
from ..scattering.bodies import Body
from ..scattering.particles import radii_with_rg
from .descent import Effort, parted
from .fits import Fit, best_first
from .fitter import Fitter

# These only steer and prune the search.
START_SHAPE, START_SPREAD = (0.65, 1, 1.5), 0.1
SIZE_STEP = 1.3  # between the sizes that are scanned, since a peak leaves no Guinier range
FIRST_STEPS, FURTHER_STEPS = Effort(1e-3, 8), Effort(1e-5, 40)
WORTH_POLISHING = 27  # steps above the best fit


def start_like(body: Body, like: Fit, with_the_term: Fit | None = None) -> Array:
    """The term's values are those of a fit that has it, or else its weakest."""
    own = parted(body.like(like.body, like.x), body.own_limits)
    if body.term is None:
        return own
    source = with_the_term or like
    return np.append(own, source.term_values if source.term is body.term
                     else body.term.fitted_starts[0])


def scanned_start(fitter: Fitter, body: Body, term_values: Sequence[float]) -> Array:
    """A particle of ordinary shape, at the best of all the sizes that the curve could show."""
    q = fitter.curve.q
    sizes = np.exp(np.arange(-np.log(q[-1]), np.log(2 / q[0]), np.log(SIZE_STEP)))
    starts = [np.append(body.nearest(radii_with_rg(START_SHAPE, rg), START_SPREAD), term_values)
              for rg in sizes]
    return best_first(fitter.at(body, x, 0) for x in starts)[0].x


def fit_anew(fitter: Fitter, body: Body, like: Fit) -> Fit:
    """From `like`, and from scratch. A shell has too many minima for one scan to find its own."""
    starts = [start_like(body, like)]
    for term_values in body.term.fitted_starts if body.term else [[]]:
        if body.is_uniform:
            starts.append(scanned_start(fitter, body, term_values))
        else:
            starts.append(np.append(starts[0][:body.term_index], term_values))
    fits = best_first(fitter.rough(body, x, FIRST_STEPS) for x in starts)
    return best_first(fitter.rough(body, fit.x, FURTHER_STEPS) for fit in fits[:2])[0]
