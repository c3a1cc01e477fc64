"""Fit one kind of particle from one start."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy.optimize import least_squares

from ..curves import Array, Curve
from .particles import RADII, Particle
from .shapes import weighting
from .theory import ACCURACY, Theory

AS_GOOD = 9  # a rise in chi-squared of three standard deviations


class Kind(Protocol):
    """A candidate ellipsoid or a rival: a particle for any parameters x within the limits."""

    @property
    def name(self) -> str: ...

    @property
    def limits(self) -> tuple[tuple[float, float], ...]: ...

    def particle(self, x: Array, /) -> Particle: ...


@dataclass(frozen=True, eq=False)
class Fit:
    """Lengths are in Ang. `radii`, `rg` and `volume` are for ellipsoids only."""

    kind: Kind
    x: Array
    level: int  # of the grid
    i0: float  # the particles' I(0)
    background: float
    intensity: Array  # the fitted curve
    chi2: float
    resolved: bool  # whether the grid was fine enough

    def __repr__(self) -> str:
        return f"<{self.name} fit, reduced chi2 {self.reduced_chi2:.3g}>"

    @property
    def name(self) -> str:
        return self.kind.name

    @property
    def particle(self) -> Particle:
        return self.kind.particle(self.x)

    @property
    def radii(self) -> Array:
        """Sorted. With a spread, they are means by number."""
        ((_, parameters),) = self.particle.parts
        return np.array([parameters[name] for name in RADII])

    @property
    def spread(self) -> float:
        return self.particle.spread

    @property
    def weighted_radii(self) -> Array:
        return self.radii * weighting(self.spread**2)

    @property
    def rg(self) -> float:
        return float(np.sqrt(np.sum(self.weighted_radii**2) / 5))

    @property
    def volume(self) -> float:
        return float(4 / 3 * np.pi * self.radii.prod())

    @property
    def reduced_chi2(self) -> float:
        return self.chi2 / self.freedom

    @property
    def freedom(self) -> int:
        return len(self.intensity) - len(self.x) - 2

    @property
    def step(self) -> float:
        """What one standard deviation adds to chi2. A poor fit widens it; luck does not narrow."""
        return max(1, self.reduced_chi2)

    def steps_above(self, other: Fit) -> float:
        return (self.chi2 - other.chi2) / other.step


def lowest(fits: Iterable[Fit]) -> Fit:
    return min(fits, key=lambda fit: fit.chi2)


class Fitter:
    def __init__(self, curve: Curve) -> None:
        self.curve, self.theory = curve, Theory(curve)
        self.weight = (curve.error.min() / curve.error) ** 2
        self.weight /= self.weight.sum()

    def at(self, kind: Kind, x: Array, level: int) -> Fit:
        """Scale and background enter linearly, and are solved for."""
        form, data = self.theory(kind.particle(x), level), self.curve.intensity
        mean_form, mean_data = self.weight @ form, self.weight @ data
        form = form - mean_form
        weighted = self.weight * form
        scale = weighted @ (data - mean_data) / max(weighted @ form, 1e-300)
        values = mean_data + scale * form
        return Fit(kind, x, level, float(scale), float(mean_data - scale * mean_form), values,
                   float(np.sum(((data - values) / self.curve.error) ** 2)), True)

    def residuals(self, x: Array, kind: Kind, level: int) -> Array:
        return (self.curve.intensity - self.at(kind, x, level).intensity) / self.curve.error

    def descend(self, kind: Kind, x: Array, level: int, tolerance: float, most: int = 100) -> Fit:
        found = least_squares(self.residuals, x, args=(kind, level), ftol=tolerance,
                              bounds=np.transpose(kind.limits), max_nfev=most)
        return self.at(kind, found.x, level)

    def rough_level(self, kind: Kind, x: Array) -> int:
        """A grid whose error is small beside the data's errors, or beside the misfit at x."""
        fit = self.at(kind, x, 0)
        allowed = 0.3 * self.curve.error * np.sqrt(min(fit.step, 100))
        return self.theory.level_for(fit.particle, 0, allowed / (abs(fit.i0) or 1))[0]

    def rough(self, kind: Kind, x: Array) -> Fit:
        return self.descend(kind, x, self.rough_level(kind, x), 1e-5)

    def polished(self, fit: Fit, tolerance: float = 1e-10) -> Fit:
        """The same minimum, on a grid that is accurate for the sizes found there."""
        signal = np.median(abs(self.curve.intensity) / self.curve.error)
        accuracy = ACCURACY / np.clip(signal / 250, 1, 20)  # a tenth of very small errors
        done = False
        while True:
            slack = accuracy * abs(fit.background) / (abs(fit.i0) or 1) / 2
            level, resolved = self.theory.level_for(fit.particle, fit.level, slack, accuracy)
            if done and level == fit.level:
                return replace(fit, resolved=resolved)
            fit, done = self.descend(fit.kind, fit.x, level, tolerance), True
