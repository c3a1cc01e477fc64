"""The eight candidate ellipsoids, and their parameters."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np

from ...curves import Array
from .distributions import SCHULZ, Distribution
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
from .terms import Term

# For each shape: which of its distinct radii is the shortest, the middle and the longest.
AXES = {"sphere": (0, 0, 0), "oblate": (0, 1, 1), "prolate": (0, 0, 1), "triaxial": (0, 1, 2)}
SIZES = ("shortest", "middle", "longest")
PLUGIN, DISPERSE_PLUGIN = "triaxial_exact", "triaxial_size_shape"  # as the manual installs them

# A start must lie inside the limits, and its radii must differ: equal ones would move together.
START_MARGIN = 0.01  # in ln(radius)
START_PARTING = 0.003  # in ln(radius)
START_SPREADS = (0.003, 0.99)


class Varies(Enum):
    """Which radii a polydispersity scales. A spheroid's polar radius is the one that differs."""

    ALL = "all radii"
    POLAR = "polar radius"
    EQUATORIAL = "equatorial radii"


@dataclass(frozen=True)
class Candidate:
    """Its parameters x are the logarithms of its distinct radii, then any variance of size, and
    then those of any term.

    If they vary together, those radii are weighted as Rg is, so that a change of spread leaves Rg
    alone. Otherwise they are means by number.
    """

    shape: str
    disperse: bool = False
    term: Term | None = None
    varies: Varies = Varies.ALL
    distribution: Distribution = SCHULZ

    @property
    def name(self) -> str:
        return f"disperse {self.shape}" if self.disperse else self.shape

    @property
    def model(self) -> str:
        """In SasView."""
        plugin = DISPERSE_PLUGIN if self.disperse else PLUGIN
        if self.term is None:
            return plugin
        return f"{plugin}{'+' if self.term.is_upturn else '@'}{self.term.model}"

    @property
    def is_sphere(self) -> bool:
        return self.shape == "sphere"

    @property
    def is_triaxial(self) -> bool:
        return self.shape == "triaxial"

    @property
    def has_usual_form(self) -> bool:
        return self.varies is Varies.ALL and self.distribution == SCHULZ

    @property
    def axes(self) -> list[int]:
        return list(AXES[self.shape])

    @property
    def radius_count(self) -> int:
        """How many of its parameters are radii. Any variance has this index."""
        return AXES[self.shape][-1] + 1

    @property
    def term_index(self) -> int:
        """Where the term's parameters start."""
        return self.radius_count + 1 if self.disperse else self.radius_count

    @property
    def limits(self) -> tuple[Limits, ...]:
        limits = [LOG_SIZE_LIMITS] * self.radius_count
        if self.disperse:
            limits.append(VARIANCE_LIMITS if self.has_usual_form else ORDINARY_VARIANCE_LIMITS)
        if self.term:
            limits += self.term.limits
        return tuple(limits)

    @cached_property
    def varied_axes(self) -> list[int]:
        """Those of the three sorted radii that the polydispersity scales."""
        polar = 0 if self.shape == "oblate" else 2
        if self.varies is Varies.ALL:
            return [0, 1, 2]
        if self.varies is Varies.POLAR:
            return [polar]
        return [axis for axis in range(3) if axis != polar]

    def spread(self, x: Array) -> float:
        return math.sqrt(x[self.radius_count]) if self.disperse else 0.0

    def weighting(self, spread: float) -> Array:
        """Each of the three radii as Rg weights it, over its mean by number."""
        factors = np.ones(3)
        factors[self.varied_axes] = self.distribution.weighting(spread, len(self.varied_axes))
        return factors

    def weighting_of_x(self, spread: float) -> float:
        if self.disperse and self.varies is Varies.ALL:
            return self.distribution.weighting(spread, 3)
        return 1.0

    def radii(self, x: Array) -> list[float]:
        """Sorted means by number."""
        logs = sorted(x[:self.radius_count].tolist())
        weighting = self.weighting_of_x(self.spread(x))
        return [math.exp(logs[axis]) / weighting for axis in AXES[self.shape]]

    def particle(self, x: Array) -> Particle:
        radii, spread = self.radii(x), self.spread(x)
        interaction = self.term.interaction(x[self.term_index:].tolist()) if self.term else None
        for axis in self.varied_axes:  # to the parameter that sasmodels takes
            radii[axis] /= self.distribution.moment(1, spread)
        parts = ((1, ellipsoid_parameters(radii)),)
        if self.varies is Varies.ALL:
            return Particle(ELLIPSOID, parts, spread, self.distribution, interaction)
        varied = Varied(tuple(RADII[axis] for axis in self.varied_axes), spread)
        return Particle(ELLIPSOID, parts, 0, self.distribution, interaction, (varied,))

    def nearest(self, radii: Array, spread: float = 0,
                term_values: Sequence[float] | Array = ()) -> Array:
        """Parameters x to start from, for a particle like the one with these weighted radii."""
        radii = np.sort(radii)
        if self.varies is not Varies.ALL:
            radii = np.sort(radii / self.weighting(spread))
        mean_logs = np.bincount(self.axes, np.log(radii)) / np.bincount(self.axes)
        logs = np.clip(mean_logs, LOG_SIZE_LIMITS[0] + START_MARGIN,
                       LOG_SIZE_LIMITS[1] - START_MARGIN)
        logs += START_PARTING * (np.arange(len(logs)) - (len(logs) - 1) / 2)
        if self.disperse:
            return np.array([*logs, np.clip(spread, *START_SPREADS) ** 2, *term_values])
        return np.array([*logs, *term_values])


def candidates(one_size: bool = False, term: Term | None = None) -> list[Candidate]:
    """The eight, or the four of one size, from the simplest on."""
    found = [Candidate(shape, False, term) for shape in AXES]
    if not one_size:
        found += [Candidate(shape, True, term) for shape in AXES]
    return found


CANDIDATES = {candidate.name: candidate for candidate in candidates()}


def check_shape(shape: str | None, one_size: bool) -> None:
    """Raises ValueError unless the user's two options make sense together."""
    if shape is None:
        return
    if shape not in tuple(CANDIDATES):
        raise ValueError(f"the shape must be one of {', '.join(CANDIDATES)}, not {shape!r}")
    if one_size and CANDIDATES[shape].disperse:
        raise ValueError(f"the shape {shape} is polydisperse, so it cannot be of one size")
