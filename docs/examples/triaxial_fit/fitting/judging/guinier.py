"""Guinier's Rg and I(0), with the bias that the particle's shape gives them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import fdtrc

from ...curves import Array, Curve
from ...guinier_line import FIRST_POINTS, GUINIER_LIMIT, guinier_range, straight_line
from ..search.fits import Fit
from ..search.fitter import TINY

# Points are off a line if they bend by this much in ln I, as a root mean square, and beyond chance.
# The curve of a rod or a chain bends by up to half as much.
MAX_BEND, BEND_PROBABILITY = 0.02, 1e-3
# In q Rg. Any power law has a line whose points start beyond this: for a rod's, at 1.22.
LATEST_START = 1
OWN_ERROR = 0.05  # Guinier's law itself is a few per cent off at the end of its range
FAINT_UPTURN = 0.05  # of I: the line starts where a fitted upturn has fallen below this


@dataclass(frozen=True)
class Guinier:
    rg: float
    rg_error: float  # with any bias
    i0: float
    i0_error: float
    qmin: float
    qmax: float
    rg_bias: float | None = None  # None if there is no fit to tell it

    @property
    def has_rg(self) -> bool:
        return self.rg_error < self.rg

    @property
    def has_i0(self) -> bool:
        return self.i0_error < self.i0


def from_line(low_q: Curve) -> Guinier:
    (intercept, slope), covariance, _ = straight_line(low_q.q**2, low_q)
    intercept_error, slope_error = np.sqrt(np.diag(covariance)).tolist()
    rg = float(np.sqrt(max(-3 * slope, TINY)))
    i0 = float(np.exp(intercept))
    return Guinier(rg, 1.5 * slope_error / rg, i0, i0 * intercept_error,
                   float(low_q.q[0]), float(low_q.q[-1]))


def bends(low_q: Curve) -> bool:
    """Whether a parabola follows ln I clearly better than a line, whatever the errors' size."""
    freedom = len(low_q.q) - 3
    if len(np.unique(low_q.q)) <= 3:
        return False
    x, logs = (low_q.q / low_q.q[-1]) ** 2, np.log(low_q.intensity)
    weight = low_q.intensity / low_q.error
    line, parabola = (np.polyval(np.polyfit(x, logs, degree, w=weight), x) for degree in (1, 2))
    gain, rest = (np.sum((weight * each) ** 2) for each in (parabola - line, logs - parabola))
    is_large = gain > MAX_BEND**2 * np.sum(weight**2)
    return bool(is_large and fdtrc(1, freedom, gain * freedom / max(rest, TINY)) < BEND_PROBABILITY)


def guinier(curve: Curve, fit: Fit | None, qmin: float = 0) -> Guinier | None:
    """From qmin on. None if there is no Guinier range, or its points are off a line.

    `fit` covers the curve from its first point on.
    """
    is_usable = (curve.intensity > 0) & (curve.q >= qmin)
    if is_usable.sum() < FIRST_POINTS:
        return None
    _, low_q = guinier_range(curve.select(is_usable))
    if low_q is None or len(low_q.q) < FIRST_POINTS or bends(low_q):
        return None
    measured = from_line(low_q)
    if measured.qmin * measured.rg > LATEST_START or (fit and is_extrapolated(curve, fit)):
        return None
    points = np.flatnonzero(is_usable)[:len(low_q.q)]
    if fit is None or points[-1] >= len(fit.intensity) or fit.intensity[points].min() <= 0:
        return measured
    # What the same line makes of the fitted curve, whose Rg and I(0) are known.
    of_fit = from_line(replace(low_q, intensity=fit.intensity[points]))
    rg_bias, i0_bias = abs(of_fit.rg - fit.rg), abs(of_fit.i0 - fit.i0)
    return replace(measured, rg_error=measured.rg_error + rg_bias, rg_bias=rg_bias,
                   i0_error=measured.i0_error + i0_bias)


def is_extrapolated(curve: Curve, fit: Fit) -> bool:
    """Whether the data start beyond the fit's own Guinier range."""
    return bool(curve.q[0] * fit.rg > GUINIER_LIMIT)


def disagrees(guinier: Guinier | None, fit: Fit, curve: Curve) -> bool:
    """Whether Guinier's Rg differs from the fit's by more than the shape and the noise allow."""
    if guinier is None or not guinier.has_rg or fit.term:
        return False
    bias = guinier.rg_bias or 0
    allowed = OWN_ERROR * fit.rg + 2 * (guinier.rg_error - bias)
    if not curve.has_slit:  # under a slit, the bias is mostly the slit's
        allowed += bias
    return abs(guinier.rg - fit.rg) > allowed


def end_of_upturn(curve: Curve, fit: Fit, upturn: Array | None) -> float:
    """The q below which a fitted upturn is not faint, or 0 if the fit has none."""
    if upturn is None or not fit.upturn:
        return 0
    is_faint = upturn < FAINT_UPTURN * fit.intensity
    return float(curve.q[np.argmax(is_faint)]) if is_faint.any() else np.inf
