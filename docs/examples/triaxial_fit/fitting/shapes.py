"""The eight candidate ellipsoids, and their parameters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..curves import Array
from .particles import Particle, ellipsoid

LOG_LIMITS = (0.0, float(np.log(1e6)))  # of a radius in Ang: where the model is validated
VARIANCE_LIMITS = (1e-8, 1.0)  # of size, relative to the mean
AXES = {"sphere": (0, 0, 0), "oblate": (0, 1, 1), "prolate": (0, 0, 1), "triaxial": (0, 1, 2)}
SIZES = ("shortest", "middle", "longest")


def weighting(variance: float) -> float:
    """A Schulz distribution's size as Rg weights it, over its mean by number."""
    return float(np.sqrt((1 + 6 * variance) * (1 + 7 * variance)))


@dataclass(frozen=True)
class Candidate:
    """Its parameters x are the logarithms of its distinct radii, then any variance of size.

    Those radii are weighted as Rg is, so that a change of spread leaves Rg alone.
    """

    shape: str
    disperse: bool = False

    @property
    def name(self) -> str:
        return "disperse " * self.disperse + self.shape

    @property
    def axes(self) -> list[int]:
        """Which of the distinct radii is the shortest, the middle and the longest."""
        return list(AXES[self.shape])

    @property
    def limits(self) -> tuple[tuple[float, float], ...]:
        return (LOG_LIMITS,) * (self.axes[-1] + 1) + (VARIANCE_LIMITS,) * self.disperse

    def particle(self, x: Array) -> Particle:
        variance = x[-1] * self.disperse
        radii = np.exp(np.sort(x[:len(x) - self.disperse]))[self.axes]
        return ellipsoid(radii / weighting(variance), float(np.sqrt(variance)))

    def nearest(self, radii: Array, spread: float = 0) -> Array:
        """Parameters for a particle like this one. Equal radii are parted: they would not move."""
        logs = np.bincount(self.axes, np.log(np.sort(radii))) / np.bincount(self.axes)
        logs = np.clip(logs, LOG_LIMITS[0] + 0.01, LOG_LIMITS[1] - 0.01)
        logs += 0.003 * (np.arange(len(logs)) - self.axes[-1] / 2)
        return np.append(logs, [min(max(spread, 0.003), 0.99) ** 2] * self.disperse)


CANDIDATES = {candidate.name: candidate for disperse in (False, True) for shape in AXES
              for candidate in [Candidate(shape, disperse)]}
