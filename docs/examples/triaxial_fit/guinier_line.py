"""What the first points of a curve say without a model: the rough size of its particles."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .curves import Array, BadData, Curve

GUINIER_LIMIT = 1.3  # in q Rg: the usual end of Guinier's range for a globular particle
OVERSHOOT = 1.15  # the fewest points that make a line may pass that limit by this factor
HALF_INTENSITY = 1.4  # the q Rg at which Guinier's law has fallen to half
MIN_LINE_POINTS = 3
FIRST_POINTS = 5  # their median stands for I(0)
ITERATIONS = 8  # the range depends on Rg, and Rg on the range


class Line(NamedTuple):
    coefficients: Array  # the intercept and the slope
    covariance: Array  # of those
    misfit: float  # the root mean square of the residuals in ln I


def straight_line(x: Array, curve: Curve) -> Line:
    """The weighted fit of ln I against x, which has a value for each point."""
    weight = curve.intensity / curve.error
    design = np.column_stack([weight, weight * x])
    norms = np.linalg.norm(design, axis=0)
    norms[norms == 0] = 1
    inverse = np.linalg.pinv(design / norms) / norms[:, None]
    weighted_logs = weight * np.log(curve.intensity)
    coefficients = inverse @ weighted_logs

    chi2 = np.sum((weighted_logs - design @ coefficients) ** 2)
    reduced_chi2 = chi2 / max(1, len(x) - 2)
    # Scatter may widen the stated errors. Nominal errors it replaces.
    least_variance = 1 if curve.has_errors else 1e-6
    covariance = inverse @ inverse.T * max(least_variance, reduced_chi2)
    return Line(coefficients, covariance, float(np.sqrt(chi2 / np.sum(weight**2))))


def guinier_range(curve: Curve) -> tuple[float, Curve | None]:
    """Rg from the slope of ln I against q^2, and the points up to GUINIER_LIMIT that give it.

    If there are none, Rg is a rough size all the same.
    """
    curve = curve.select(curve.intensity > 0)
    q = curve.q
    if len(q) < FIRST_POINTS:
        raise BadData("fewer than five intensities are above zero: the scale would be negative")
    # Counting the points above half of I(0) is safe from noise at high q.
    above_half = np.sum(curve.intensity > np.median(curve.intensity[:FIRST_POINTS]) / 2)
    rg = HALF_INTENSITY / q[above_half - 1]
    for _ in range(ITERATIONS):
        count = max(MIN_LINE_POINTS, np.sum(q * rg < GUINIER_LIMIT))
        low_q = curve.select(slice(count))
        _, slope = straight_line(low_q.q**2, low_q).coefficients
        if slope >= 0:
            return float(rg), None
        rg = np.sqrt(-3 * slope)
    if low_q.q[-1] * rg >= OVERSHOOT * GUINIER_LIMIT:
        return float(rg), None
    return float(rg), low_q
