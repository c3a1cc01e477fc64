"""Precise curves with a fault of a few per cent, which their errors know nothing of."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .reference import Array, pinhole
from .simulated import population

FAULTS = ("pairs", "gain", "resolution")


def faulty_curve(random: np.random.Generator, fault: str, radii: Sequence[float] | Array,
                 spread: float, noise: float = 0.001, last: float = 30, points: int = 300) -> Array:
    """Columns q, I and dI, up to `last` over the middle radius. I(0) is near 1."""
    q = np.geomspace(0.3 / radii[2], last / radii[1], points)
    z, weights = pinhole(9)
    sigma = np.zeros(points)
    if fault == "resolution":
        sigma = np.hypot(random.uniform(0.05, 0.15) / radii[1], 0.01 * q)
    exact = population(abs(q[:, None] + np.outer(sigma, z)).ravel(), radii, spread, sizes=80)
    exact = exact.reshape(points, -1) @ weights
    if fault == "pairs":  # that touch
        exact *= 1 + random.uniform(0.03, 0.1) * np.sinc(2 * radii[1] * q / np.pi)
    if fault == "gain":
        turns, phase = random.uniform(1, 3), random.uniform(0, 1)
        exact *= 1 + 0.02 * np.sin(2 * np.pi * (turns * np.linspace(0, 1, points) + phase))
    exact += 1e-6
    return np.column_stack([q, random.normal(exact, noise * exact), noise * exact])
