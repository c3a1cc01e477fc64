"""The eight candidate ellipsoids, and their parameters."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...curves import Array
from .bodies import Body
from .distributions import SCHULZ, SKEW_LIMITS, SKEWED, Distribution, Skewed
from .kernels import ELLIPSOID
from .particles import (
    LOG_SIZE_LIMITS,
    ORDINARY_VARIANCE_LIMITS,
    RADII,
    VARIANCE_LIMITS,
    Limits,
    Particle,
    Varied,
    ellipsoid_parameters,
)

# For each shape: which of its distinct radii is the shortest, the middle and the longest.
AXES = {"sphere": (0, 0, 0), "oblate": (0, 1, 1), "prolate": (0, 0, 1), "triaxial": (0, 1, 2)}
SIZES = ("shortest", "middle", "longest")
PLUGIN, DISPERSE_PLUGIN = "triaxial_exact", "triaxial_size_shape"  # as the manual installs them

# A start must lie inside the limits, and its radii must differ: equal ones would move together.
START_MARGIN = 0.01  # in ln(radius)
START_PARTING = 0.003  # in ln(radius)
START_SPREADS = (0.003, 0.99)

# Which radii a polydispersity scales. A spheroid's polar radius is the one that differs.
ALL, POLAR, EQUATORIAL = "all radii", "polar radius", "equatorial radii"
TOGETHER, SEPARATELY = (ALL,), (POLAR, EQUATORIAL)


@dataclass(frozen=True)
class Candidate(Body):
    """Its own parameters are the logarithms of its distinct radii, then the variance of each thing
    that varies, and then any skew.

    If they vary together, those radii are weighted as Rg is, so that a change of spread leaves Rg
    alone. Otherwise they are means by number.
    """

    shape: str
    varies: tuple[str, ...] = ()  # each with a spread of its own
    distribution: Distribution = SCHULZ

    @property
    def name(self) -> str:
        return f"disperse {self.shape}" if self.varies else self.shape

    @property
    def form_model(self) -> str:
        return DISPERSE_PLUGIN if self.varies else PLUGIN

    @property
    def is_triaxial(self) -> bool:
        return self.shape == "triaxial"

    @property
    def has_usual_form(self) -> bool:
        return self.varies in ((), TOGETHER) and self.distribution == SCHULZ

    @property
    def radius_count(self) -> int:
        return AXES[self.shape][-1] + 1

    @property
    def own_limits(self) -> tuple[Limits, ...]:
        variance = VARIANCE_LIMITS if self.has_usual_form else ORDINARY_VARIANCE_LIMITS
        limits = (LOG_SIZE_LIMITS,) * self.radius_count + (variance,) * len(self.varies)
        return (*limits, SKEW_LIMITS) if self.distribution == SKEWED else limits

    def axes_of(self, varies: str) -> list[int]:
        """Those of the three sorted radii that such a polydispersity scales."""
        polar = 0 if self.shape == "oblate" else 2
        if varies == ALL:
            return [0, 1, 2]
        if varies == POLAR:
            return [polar]
        return [axis for axis in range(3) if axis != polar]

    def spreads(self, x: Array) -> dict[str, float]:
        return {varies: math.sqrt(x[k]) for k, varies in enumerate(self.varies, self.radius_count)}

    def distribution_at(self, x: Array) -> Distribution:
        if self.distribution == SKEWED:
            return Skewed(float(x[self.term_index - 1]))
        return self.distribution

    def weighting(self, spreads: Mapping[str, float], distribution: Distribution) -> Array:
        """Each of the three radii as Rg weights it, over its mean by number."""
        factors = np.ones(3)
        for varies, spread in spreads.items():
            axes = self.axes_of(varies)
            factors[axes] = distribution.weighting(spread, len(axes))
        return factors

    def radii(self, x: Array) -> Array:
        """Means by number."""
        logs = sorted(x[:self.radius_count].tolist())
        radii = np.exp([logs[axis] for axis in AXES[self.shape]])
        if self.varies == TOGETHER:
            return radii / self.distribution_at(x).weighting(self.spreads(x)[ALL], 3)
        return radii

    def weighted_radii(self, x: Array) -> Array:
        return np.sort(self.radii(x) * self.weighting(self.spreads(x), self.distribution_at(x)))

    def dilute(self, x: Array) -> Particle:
        radii, spreads = self.radii(x).tolist(), self.spreads(x)
        distribution = self.distribution_at(x)
        for varies, spread in spreads.items():  # to the parameters that sasmodels takes
            for axis in self.axes_of(varies):
                radii[axis] /= distribution.moment(1, spread)
        together = spreads.pop(ALL, 0.0)
        varied = tuple(Varied(tuple(RADII[axis] for axis in self.axes_of(varies)), spread)
                       for varies, spread in spreads.items())
        return Particle(ELLIPSOID, ((1, ellipsoid_parameters(radii)),), together, distribution,
                        varied=varied)

    def nearest(self, radii: Array, spread: float | Sequence[float] = 0) -> Array:
        """There may be a spread for each thing that varies."""
        spreads = np.clip(np.resize(spread, len(self.varies)), *START_SPREADS)
        radii, axes = np.sort(radii), AXES[self.shape]
        if self.varies != TOGETHER:
            weighting = self.weighting(dict(zip(self.varies, spreads)), self.distribution)
            radii = np.sort(radii / weighting)
        mean_logs = np.bincount(axes, np.log(radii)) / np.bincount(axes)
        logs = np.clip(mean_logs, LOG_SIZE_LIMITS[0] + START_MARGIN,
                       LOG_SIZE_LIMITS[1] - START_MARGIN)
        logs += START_PARTING * (np.arange(len(logs)) - (len(logs) - 1) / 2)
        skew = [SKEWED.skew] if self.distribution == SKEWED else []
        return np.clip([*logs, *spreads**2, *skew], *np.transpose(self.own_limits))


def candidates(one_size: bool = False) -> list[Candidate]:
    """The eight, or the four of one size, from the simplest on."""
    found = [Candidate(shape) for shape in AXES]
    if not one_size:
        found += [Candidate(shape, TOGETHER) for shape in AXES]
    return found


CANDIDATES = {candidate.name: candidate for candidate in candidates()}
