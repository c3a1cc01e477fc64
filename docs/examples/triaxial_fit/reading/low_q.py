"""What the first points of a curve say without a model: the rough size of its particles."""

from __future__ import annotations

import numpy as np

from .curves import Array, BadData, Curve

GUINIER_REACH = 1.3  # in q Rg


def straight_line(x: Array, curve: Curve) -> tuple[Array, Array, float]:
    """Intercept and slope of ln I against x, their covariance, and the rms misfit in ln I."""
    weight = curve.intensity / curve.error
    terms = np.column_stack([weight, weight * x])
    size = np.linalg.norm(terms, axis=0)
    inverse = np.linalg.pinv(terms / size) / size[:, None]
    line = inverse @ (weight * np.log(curve.intensity))
    squares = np.sum((weight * np.log(curve.intensity) - terms @ line) ** 2)
    chi2 = squares / max(1, len(x) - 2)
    covariance = inverse @ inverse.T * max(1 if curve.has_errors else 1e-6, chi2)
    return line, covariance, float(np.sqrt(squares / np.sum(weight**2)))


def guinier_range(curve: Curve) -> tuple[float, Curve | None]:
    """Rg from the slope of ln I against q^2, and the points up to q Rg = 1.3 that give it.

    If there are none, Rg is a rough size all the same.
    """
    curve = curve.select(curve.intensity > 0)
    q = curve.q
    if len(q) < 5:
        raise BadData("fewer than five intensities are above zero: the scale would be negative")
    # I has halved at q Rg = 1.4. Counting the points above that is safe from noise at high q.
    rg = 1.4 / q[np.sum(curve.intensity > np.median(curve.intensity[:5]) / 2) - 1]
    for _ in range(8):
        low = curve.select(slice(max(3, np.sum(q * rg < GUINIER_REACH))))
        (_, slope), _, _ = straight_line(low.q**2, low)
        if slope >= 0:
            return float(rg), None
        rg = np.sqrt(-3 * slope)
    return float(rg), low if low.q[-1] * rg < 1.15 * GUINIER_REACH else None
