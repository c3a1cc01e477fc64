"""Guinier's Rg and I(0), with the bias that the particle's shape gives them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..curves import Curve
from ..guinier_line import guinier_range, straight_line
from .fitter import Fit


@dataclass(frozen=True)
class Guinier:
    rg: float
    rg_error: float  # with any bias
    i0: float
    i0_error: float
    qmin: float
    qmax: float
    rg_bias: float | None = None  # None if there is no fit to tell it


def from_line(low: Curve) -> Guinier:
    (intercept, slope), covariance, _ = straight_line(low.q**2, low)
    rg, i0 = np.sqrt(max(-3 * slope, 1e-300)), np.exp(intercept)
    return Guinier(*map(float, (rg, 1.5 * np.sqrt(covariance[1, 1]) / rg, i0,
                                i0 * np.sqrt(covariance[0, 0]), low.q[0], low.q[-1])))


def guinier(curve: Curve, fit: Fit | None) -> Guinier | None:
    """None if there is no Guinier range. `fit` covers the curve from its first point on."""
    _, low = guinier_range(curve)
    if low is None:
        return None
    found = from_line(low)
    points = np.flatnonzero(curve.intensity > 0)[:len(low.q)]
    if fit is None or points[-1] >= len(fit.intensity) or fit.intensity[points].min() <= 0:
        return found
    # What the same line makes of the fitted curve, whose Rg and I(0) are known.
    same = from_line(replace(low, intensity=fit.intensity[points]))
    bias = abs(same.rg - fit.rg)
    return replace(found, rg_error=found.rg_error + bias, rg_bias=bias,
                   i0_error=found.i0_error + abs(same.i0 - fit.i0))
