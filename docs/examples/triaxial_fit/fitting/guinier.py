"""Guinier's Rg and I(0), with the bias that the particle's shape gives them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..curves import Curve
from ..guinier_line import guinier_range, straight_line
from .fits import Fit
from .fitter import TINY


@dataclass(frozen=True)
class Guinier:
    rg: float
    rg_error: float  # with any bias
    i0: float
    i0_error: float
    qmin: float
    qmax: float
    rg_bias: float | None = None  # None if there is no fit to tell it


def from_line(low_q: Curve) -> Guinier:
    (intercept, slope), covariance, _ = straight_line(low_q.q**2, low_q)
    intercept_error, slope_error = np.sqrt(np.diag(covariance)).tolist()
    rg = float(np.sqrt(max(-3 * slope, TINY)))
    i0 = float(np.exp(intercept))
    return Guinier(rg, 1.5 * slope_error / rg, i0, i0 * intercept_error,
                   float(low_q.q[0]), float(low_q.q[-1]))


def guinier(curve: Curve, fit: Fit | None) -> Guinier | None:
    """None if there is no Guinier range. `fit` covers the curve from its first point on."""
    _, low_q = guinier_range(curve)
    if low_q is None:
        return None
    measured = from_line(low_q)
    points = np.flatnonzero(curve.intensity > 0)[:len(low_q.q)]
    if fit is None or points[-1] >= len(fit.intensity) or fit.intensity[points].min() <= 0:
        return measured
    # What the same line makes of the fitted curve, whose Rg and I(0) are known.
    of_fit = from_line(replace(low_q, intensity=fit.intensity[points]))
    rg_bias, i0_bias = abs(of_fit.rg - fit.rg), abs(of_fit.i0 - fit.i0)
    return replace(measured, rg_error=measured.rg_error + rg_bias, rg_bias=rg_bias,
                   i0_error=measured.i0_error + i0_bias)
