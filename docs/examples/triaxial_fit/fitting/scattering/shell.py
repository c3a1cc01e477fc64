"""The triaxial ellipsoid with a shell. A curve cannot tell a shell from a protein's inner
structure, so it is fitted only if the user names it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...curves import Array
from .bodies import Body
from .distributions import SCHULZ
from .kernels import WITH_SHELL
from .particles import (
    CONTRAST,
    LOG_SIZE_LIMITS,
    ORDINARY_VARIANCE_LIMITS,
    RADII,
    Limits,
    Particle,
)

CORE_SHELL = "core-shell"
CORE, THICKNESS, ANGLE, VARIANCE = slice(3), 3, 4, 5  # their places in x
MOST_Q_RADIUS = 1000  # beyond it, the kernel is too slow for a search
ANGLE_LIMITS = (-math.atan(50), math.atan(50))
USUAL_SHELL, USUAL_RATIO = 0.3, -0.5  # to start from: of the shortest outer radius; as in a micelle


@dataclass(frozen=True)
class CoreShell(Body):
    """Its own parameters are the logarithms of the core's radii and of the thickness, weighted as
    Rg is; an angle whose tangent is the core's contrast over the shell's; and any variance of all
    those lengths together."""

    highest_q: float
    is_disperse: bool = False

    @property
    def name(self) -> str:
        return CORE_SHELL

    @property
    def form_model(self) -> str:
        return WITH_SHELL

    @property
    def is_uniform(self) -> bool:
        return False

    @property
    def longest(self) -> float:
        return MOST_Q_RADIUS / self.highest_q

    @property
    def own_limits(self) -> tuple[Limits, ...]:
        limits = [(LOG_SIZE_LIMITS[0], math.log(self.longest))] * 4 + [ANGLE_LIMITS]
        if self.is_disperse:
            limits.append(ORDINARY_VARIANCE_LIMITS)
        return tuple(limits)

    def spread(self, x: Array) -> float:
        return math.sqrt(x[VARIANCE]) if self.is_disperse else 0.0

    def spreads(self, x: Array) -> dict[str, float]:
        return dict.fromkeys((*RADII, "thickness"), self.spread(x)) if self.is_disperse else {}

    def weighting(self, x: Array) -> float:
        return SCHULZ.weighting(self.spread(x), 3)

    def weighted_radii(self, x: Array) -> Array:
        """The outer ones."""
        return np.sort(np.exp(x[CORE])) + np.exp(x[THICKNESS])

    def radii(self, x: Array) -> Array:
        """The outer ones, as means by number."""
        return self.weighted_radii(x) / self.weighting(x)

    def parameters(self, x: Array) -> dict[str, float]:
        return {"thickness": math.exp(x[THICKNESS]) / self.weighting(x),
                "contrast_ratio": math.tan(x[ANGLE])}

    def amplitudes(self, x: Array) -> tuple[float, float]:
        """At q = 0, and over the outer volume: of the core beside the shell, and of the whole."""
        core_share = float(np.prod(np.sort(np.exp(x[CORE])) / self.weighted_radii(x)))
        return (math.sin(x[ANGLE]) - math.cos(x[ANGLE])) * core_share, math.cos(x[ANGLE])

    def forward(self, x: Array) -> float:
        return sum(self.amplitudes(x)) ** 2

    def rg(self, x: Array) -> float:
        """By Guinier's law. It is NaN where contrasts of opposite sign make its square negative."""
        squares = [np.sum(np.exp(2 * x[CORE])) / 5, np.sum(self.weighted_radii(x) ** 2) / 5]
        square = np.dot(self.amplitudes(x), squares) / np.sum(self.amplitudes(x))
        return math.sqrt(square) if square > 0 else math.nan

    def dilute(self, x: Array) -> Particle:
        *core, thickness = (np.exp(x[:ANGLE]) / self.weighting(x)).tolist()
        parameters = {**dict(zip(RADII, sorted(core))), "thickness": thickness,
                      "sld_core": CONTRAST["sld"] * math.sin(x[ANGLE]),
                      "sld_shell": CONTRAST["sld"] * math.cos(x[ANGLE]), "sld_solvent": 0.0}
        return Particle(WITH_SHELL, ((1, parameters),), self.spread(x))

    def nearest(self, radii: Array, spread: float = 0, shell: float = USUAL_SHELL,
                ratio: float = USUAL_RATIO) -> Array:
        thickness = shell * radii.min()
        x = [*np.log(radii - thickness), math.log(thickness), math.atan(ratio), spread**2]
        return np.clip(x[:self.term_index], *np.transpose(self.own_limits))

    def like(self, other: Body, x: Array) -> Array:
        if not isinstance(other, CoreShell):
            return super().like(other, x)
        return np.append(x[:VARIANCE], other.spread(x) ** 2)[:self.term_index]
