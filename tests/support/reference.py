"""Reference values by brute force, sharing no method with the kernel.

A, B, C are q times the radii, in any order. `double_integral` is the textbook
average, and is affordable up to a few hundred. `single_integral` sums over the
density of x at a cost that grows like C. test_reference.py holds each to the
other, and to mpmath.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import roots_legendre

Array = NDArray[np.float64]

# What "accurate" means: (tolerance, machine epsilon) for each precision.
CRITERION = {"double": (1e-10, 2.2e-16), "single": (5e-5, 1.2e-7)}

PANEL = 8.0  # in x; a power of two, so that panel edges are exact
NODES = 20  # Gauss nodes on a panel


def sphere_amplitude(x: ArrayLike, wave: ArrayLike | None = None) -> Array:
    """Phi(x). `wave` is exp(ix), where the caller knows it better than x."""
    x = np.asarray(x, dtype=float)
    wave = np.exp(1j * x) if wave is None else np.asarray(wave)
    large = np.maximum(x, 1.0)
    result = np.array(3 * (wave.imag - large * wave.real) / large**3)
    small = x < 1
    series = np.ones_like(x[small])
    for n in range(10, 0, -1):
        series = 1 - series * x[small] ** 2 / (2 * n * (2 * n + 3))
    result[small] = series
    return result


@lru_cache
def gauss(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on (0, 1)."""
    nodes, weights = roots_legendre(count)
    return (nodes + 1) / 2, weights / 2


def pinhole(count: int) -> tuple[Array, Array]:
    """Nodes, in sigmas, and weights for the mean over a Gaussian cut where sasmodels cuts it."""
    nodes, weights = gauss(count)
    z = 5.5 * nodes - 2.5
    weights = weights * np.exp(-z * z / 2)
    return z, weights / weights.sum()


def quarter_turn(panels: int) -> tuple[Array, Array]:
    """Angles in (0, pi/2), and weights that sum to 1. One long Gauss rule would lose digits."""
    nodes, weights = gauss(NODES)
    angles = np.pi / 2 * (np.arange(panels)[:, None] + nodes).ravel() / panels
    return angles, np.tile(weights, panels) / panels


def octant(panels: int) -> tuple[Array, Array]:
    """Unit vectors (3 rows) that cover one octant, and weights that sum to 1."""
    angle, weights = quarter_turn(panels)
    sine, cosine = np.sin(angle), np.cos(angle)
    vectors = np.broadcast_arrays(sine[:, None] * sine, cosine[:, None] * sine, cosine)
    return np.reshape(vectors, (3, -1)), np.outer(weights, np.pi / 2 * sine * weights).ravel()


def double_integral(A: float, B: float, C: float) -> Array:
    """<Phi> and <Phi^2>, summed over directions."""
    vectors, weights = octant(2 + int(max(A, B, C) / 6))
    phi = sphere_amplitude(np.sqrt(np.array([A * A, B * B, C * C]) @ vectors**2))
    return np.array([np.sum(weights * phi), np.sum(weights * phi**2)])


def _half_interval(anchor: float, end: float, B: float, opposite: float) -> Array:
    """The integral over that half of the interval from B to `end` which touches `anchor`."""
    sign, length = np.sign(end - B if anchor == B else B - end), abs(end - B) / 2
    first = min(length, PANEL)
    graded = first * 0.25 ** np.arange(56, 0, -1) if anchor == B else [0.0]
    edges = np.concatenate([graded, np.arange(first, length, PANEL), [length]])
    nodes, weights = gauss(NODES)
    total = np.zeros(2)
    for k in range(0, len(edges) - 1, 1000):
        block = edges[k:k + 1001, None]
        start, width = sign * block[:-1], np.diff(block, axis=0)
        step = sign * width * nodes
        x = anchor + start + step
        p = np.sqrt(abs(anchor - opposite + start + step) * (x + opposite)
                    * abs(end - B) * (end + B))
        r = np.sqrt(abs(anchor - B + start + step) * (x + B)
                    * abs(end - opposite) * (end + opposite))
        while np.max(abs(p - r) / p) > 1e-8:
            p, r = (p + r) / 2, np.sqrt(p * r)
        density = width * weights * 2 * x / (p + r)
        phi = sphere_amplitude(x, np.exp(1j * anchor) * np.exp(1j * start) * np.exp(1j * step))
        total += np.sum(density * phi), np.sum(density * phi**2)
    return total


@lru_cache(maxsize=None)
def single_integral(A: float, B: float, C: float) -> Array:
    """<Phi> and <Phi^2>, summed over x with its density, x over an AGM."""
    A, B, C = sorted((A, B, C))
    if A == C:
        return sphere_amplitude(A) ** np.array([1, 2])
    return np.sum([_half_interval(anchor, end, B, opposite)
                   for end, opposite in ((A, C), (C, A)) if end != B
                   for anchor in (B, end)], axis=0)


def sensitivity(A: float, B: float, C: float) -> Array:
    """The sum over the radii of |R d/dR|, for <Phi> and <Phi^2>."""
    points = np.array([A, B, C])
    steps = np.diag(1e-3 * np.minimum(points, 1))
    return np.sum([abs(single_integral(*points + step) - single_integral(*points - step))
                   * x / (2 * step.sum()) for x, step in zip(points, steps) if x], axis=0)


def excess(means: ArrayLike, points: Sequence[float], precision: str) -> float:
    """The error of (<Phi>, <Phi^2>) over what the criterion allows: a pass is <= 1.

    The allowance for rounded inputs is costly to find. It is left out, which is
    stricter, where the error is small without it.
    """
    tolerance, epsilon = CRITERION[precision]
    expected = single_integral(*points)
    error = abs(np.asarray(means) - expected)
    allowed = tolerance * np.array([np.sqrt(expected[1]), expected[1]])
    if np.any(error > 0.25 * allowed):
        allowed = allowed + 4 * epsilon * sensitivity(*points)
    return float(np.max(error / allowed))


def volume(radii: ArrayLike) -> float:
    """In cubic Angstroms."""
    return float(4 / 3 * np.pi * np.prod(np.asarray(radii, dtype=float)))


def intensity(q: ArrayLike, radii: Sequence[float], contrast: float = 3.0) -> Array:
    """I(q) in 1/cm, for scale 1 and no background."""
    mean = [single_integral(*(abs(k) * r for r in radii))[1] for k in np.ravel(q)]
    return 1e-4 * contrast**2 * volume(radii) * np.array(mean)
