"""Fit one candidate shape from one start."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from ..reading.curves import Array, Curve
from .theory import ACCURACY, Theory

LOG_LIMITS = (0.0, float(np.log(1e6)))  # of a radius in Ang: where the model is validated
VARIANCE_LIMITS = (1e-8, 1.0)  # of size, relative to the mean
AXES = {"sphere": (0, 0, 0), "oblate": (0, 1, 1), "prolate": (0, 0, 1), "triaxial": (0, 1, 2)}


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
    def count(self) -> int:
        return max(AXES[self.shape]) + 1 + self.disperse

    def weighted_radii(self, x: Array) -> Array:
        return np.exp(np.sort(x[:self.count - self.disperse]))[list(AXES[self.shape])]

    def particle(self, x: Array) -> tuple[Array, float]:
        """The sorted radii as means by number, and the spread."""
        variance = x[-1] * self.disperse
        return (self.weighted_radii(x) / np.sqrt((1 + 6 * variance) * (1 + 7 * variance)),
                float(np.sqrt(variance)))

    def nearest(self, radii: Array, spread: float = 0) -> Array:
        """Parameters for a particle like this one. Equal radii are parted: they would not move."""
        axes = AXES[self.shape]
        logs = np.bincount(axes, np.log(np.sort(radii))) / np.bincount(axes)
        logs = np.clip(logs, LOG_LIMITS[0] + 0.01, LOG_LIMITS[1] - 0.01)
        logs += 0.003 * (np.arange(len(logs)) - max(axes) / 2)
        return np.append(logs, [min(max(spread, 0.003), 0.99) ** 2] * self.disperse)


@dataclass(frozen=True)
class Fit:
    candidate: Candidate
    x: Array
    level: int  # of the grid
    scale: float  # the particles' I(0)
    background: float
    values: Array  # the fitted curve
    chi2: float
    resolved: bool = True  # whether the grid was fine enough

    @property
    def radii(self) -> Array:
        return self.candidate.particle(self.x)[0]

    @property
    def spread(self) -> float:
        return self.candidate.particle(self.x)[1]

    @property
    def rg(self) -> float:
        return float(np.sqrt(np.sum(self.candidate.weighted_radii(self.x) ** 2) / 5))

    @property
    def volume(self) -> float:
        return float(4 / 3 * np.pi * self.radii.prod())

    @property
    def reduced_chi2(self) -> float:
        return self.chi2 / self.freedom

    @property
    def freedom(self) -> int:
        return len(self.values) - self.candidate.count - 2


class Fitter:
    def __init__(self, curve: Curve) -> None:
        self.curve, self.theory = curve, Theory(curve)
        self.weight = (curve.error.min() / curve.error) ** 2
        self.weight /= self.weight.sum()

    def at(self, candidate: Candidate, x: Array, level: int) -> Fit:
        """Scale and background enter linearly, and are solved for."""
        form, data = self.theory(*candidate.particle(x), level), self.curve.intensity
        mean_form, mean_data = self.weight @ form, self.weight @ data
        form = form - mean_form
        weighted = self.weight * form
        scale = weighted @ (data - mean_data) / max(weighted @ form, 1e-300)
        values = mean_data + scale * form
        return Fit(candidate, x, level, scale, mean_data - scale * mean_form, values,
                   float(np.sum(((data - values) / self.curve.error) ** 2)))

    def residuals(self, x: Array, candidate: Candidate, level: int) -> Array:
        return (self.curve.intensity - self.at(candidate, x, level).values) / self.curve.error

    def descend(self, candidate: Candidate, x: Array, level: int, tolerance: float) -> Fit:
        limits = [LOG_LIMITS] * len(x)
        if candidate.disperse:
            limits[-1] = VARIANCE_LIMITS
        found = least_squares(self.residuals, x, args=(candidate, level), ftol=tolerance,
                              bounds=np.transpose(limits), max_nfev=100)
        return self.at(candidate, found.x, level)

    def rough_level(self, candidate: Candidate, x: Array) -> int:
        """A grid whose error is small beside the data's errors, or beside the misfit at x."""
        fit = self.at(candidate, x, 0)
        allowed = 0.3 * self.curve.error * np.sqrt(np.clip(fit.reduced_chi2, 1, 100))
        return self.theory.level_for(fit.radii, fit.spread, 0, allowed / (abs(fit.scale) or 1))[0]

    def rough(self, candidate: Candidate, x: Array) -> Fit:
        return self.descend(candidate, x, self.rough_level(candidate, x), 1e-5)

    def polished(self, fit: Fit) -> Fit:
        """The same minimum, on a grid that is accurate for the sizes found there."""
        signal = np.median(abs(self.curve.intensity) / self.curve.error)
        accuracy = ACCURACY / np.clip(signal / 250, 1, 20)  # a tenth of very small errors
        done = False
        while True:
            slack = accuracy * abs(fit.background) / (abs(fit.scale) or 1) / 2
            level, resolved = self.theory.level_for(
                fit.radii, fit.spread, fit.level, slack, accuracy)
            if done and level == fit.level:
                return replace(fit, resolved=resolved)
            fit, done = self.descend(fit.candidate, fit.x, level, 1e-10), True
