"""Spheroids with other spreads than the candidates', which a third radius can stand in for."""

from __future__ import annotations

import numpy as np

from ..curves import Array
from .fitter import AS_GOOD, Fit, Fitter
from .particles import ELLIPSOID, Particle, ellipsoid, log_density
from .rivals import Rival, search
from .shapes import weighting

LIMITS = ((-7, 7), (1e-4, 0.4), (0.05, 3))  # ln(length/width), the variance, the skew
NODES = np.linspace(-3.5, 3.5, 13)  # in standard deviations


def spheroid(log_rg: float, log_ratio: float) -> Array:
    shape = np.array([1, 1, np.exp(log_ratio)])
    return np.exp(log_rg) * shape / np.sqrt(shape @ shape / 5)


def any_law(x: Array) -> Particle:
    log_rg, log_ratio, variance, skew = x
    parts = ellipsoid(spheroid(log_rg, log_ratio) / weighting(variance)).parts
    return Particle(ELLIPSOID, parts, np.sqrt(variance), skew)


def many_widths(x: Array) -> Particle:
    log_rg, log_ratio, variance, skew = x
    # The volume squared weights a width s by s^4, which moves the peak and narrows it.
    growth = 1 + 4 * skew * variance
    steps = NODES * np.sqrt(variance / growth)
    log_s = np.log(growth) / skew + steps
    weights = np.exp(4 * log_s + log_density(log_s, np.sqrt(variance), skew))
    radii = spheroid(log_rg, log_ratio)
    return Particle(ELLIPSOID, tuple(
        (weight, ellipsoid(radii * [width, width, 1]).parts[0][1])
        for weight, width in zip(weights / weights.sum(), np.exp(steps))))


def spheroid_ties(fitter: Fitter, rg: float, best: Fit) -> bool:
    """Whether either kind fits about as well as the best candidate, which is triaxial."""
    a, b, c = np.log(best.radii)
    variance = min(best.spread**2 + 0.02, 0.3)
    shapes = tuple((ratio, variance, 1) for ratio in np.clip(
        [a - (b + c) / 2, c - (a + b) / 2, 0.1], *LIMITS[0]))
    fits = (search(fitter, Rival("spheroid", "ellipsoid", particle, LIMITS, shapes), rg, best)
            for particle in (any_law, many_widths))
    return any(fit.i0 > 0 and fit.steps_above(best) < AS_GOOD for fit in fits)
