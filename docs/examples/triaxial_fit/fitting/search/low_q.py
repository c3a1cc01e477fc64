"""Fits of low q alone, where interactions show and a particle's inner structure does not."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...curves import MIN_POINTS, Array, Curve
from ..scattering.bodies import Body
from ..scattering.shapes import Candidate
from .fits import Fit, best_first
from .fitter import Fitter
from .pool import Pool, look_again

SHAPE_LIMIT = 4  # in q Rg. Beyond it, a protein's inner structure shows.
USUAL_SKEW = 0.25  # the usual size of ln(middle^2/(shortest longest)), which the range hardly shows
# An ellipsoid can stand for a protein to this share of I, over each of so many parts of that range.
MODEL_ERROR, INDEPENDENT_PARTS = 0.02, 10
INVARIANT_LIMIT = 8  # in q Rg
TAIL_PARTS = 10  # of the curve: the lowest of their means is its tail

# The test for a term adds this share of I to each error: an ellipsoid follows a protein no closer.
# More points than so many add no knowledge, so they share the weight.
TERM_TEST_ERROR, TERM_TEST_POINTS = 0.01, 400
RANGE_CHANGE = 1.1  # a change of Rg by this factor is worth choosing the range anew
MAX_RANGES = 3


def shape_range(curve: Curve, rg: float) -> Curve | None:
    """None if it has too few points."""
    low_q = curve.select(curve.q * rg <= SHAPE_LIMIT)
    return low_q if len(np.unique(low_q.q)) >= MIN_POINTS else None


def tail_of(curve: Curve) -> float:
    return float(min(part.mean() for part in np.array_split(curve.intensity, TAIL_PARTS)))


def term_test_error(curve: Curve) -> float:
    return TERM_TEST_ERROR * float(np.sqrt(max(1, len(curve.q) / TERM_TEST_POINTS)))


def trials_at_low_q(curve: Curve, body: Body, trials: Sequence[Fit]) -> Pool | None:
    """This body with each trial's term, up to a q that the best of them sets."""
    found = None
    rg = best_first(trials)[0].size
    for _ in range(MAX_RANGES):
        if (low_q := shape_range(curve, rg)) is None:
            break
        starts = [(body.with_term(fit.term), fit) for fit in trials]
        found = look_again(Fitter(low_q, term_test_error(low_q)), starts, rg)
        trials = found.fits
        previous, rg = rg, best_first(trials)[0].size
        if 1 / RANGE_CHANGE < rg / previous < RANGE_CHANGE:
            break
    return found


def skew_of(x: Array) -> list[float]:
    shortest, middle, longest = np.sort(x[:3])
    return [(2 * middle - shortest - longest) / USUAL_SKEW]


def approximate_fits(curve: Curve, rg: float, trials: Sequence[Fit]) -> Pool | None:
    """A triaxial ellipsoid with each trial's term, and with wider errors: small error
    bars would bend it to follow detail that no ellipsoid has.

    The background stands in for the inner structure too, so it may lie above the curve's tail.
    """
    if (low_q := shape_range(curve, rg)) is None:
        return None
    model_error = MODEL_ERROR * float(np.sqrt(len(low_q.q) / INDEPENDENT_PARTS))
    fitter = Fitter(low_q, model_error, (min(0, tail_of(curve)), np.inf), skew_of)
    return look_again(fitter, [(Candidate("triaxial", term=fit.term), fit) for fit in trials], rg)


def invariant_ratio(curve: Curve, approximate: Pool) -> float:
    """The data's integral of q^2 I up to INVARIANT_LIMIT, over that of the uniform ellipsoid that
    follows low q. The integral gives the mean square of the contrast, and low q only its mean."""
    tail, low_q, (like, *_) = tail_of(curve), approximate.fitter, approximate.fits
    held_at_tail = Fitter(low_q.measured, low_q.model_error, (tail, tail), skew_of)
    fit = held_at_tail.rough(like.body, like.x)
    wider = Fitter(curve.select(curve.q * approximate.rg <= INVARIANT_LIMIT))
    q, form = wider.curve.q, wider.theory(fit.particle, wider.rough_level(fit.body, fit.x))
    weights = q**2 * np.gradient(q)
    return float(weights @ (wider.curve.intensity - tail) / (fit.amplitude * weights @ form))
