"""The eight candidate ellipsoids, and their parameters."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum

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
from .rivals import CYLINDER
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


TOGETHER, SEPARATELY = (Varies.ALL,), (Varies.POLAR, Varies.EQUATORIAL)


@dataclass(frozen=True)
class Candidate:
    """Its parameters x are the logarithms of its distinct radii, then the variance of each thing
    that varies, and then those of any term.

    If they vary together, those radii are weighted as Rg is, so that a change of spread leaves Rg
    alone. Otherwise they are means by number.
    """

    shape: str
    disperse: bool = False
    term: Term | None = None
    varies: tuple[Varies, ...] = TOGETHER  # each with a spread of its own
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
        return self.varies == TOGETHER and self.distribution == SCHULZ

    @property
    def axes(self) -> list[int]:
        return list(AXES[self.shape])

    @property
    def radius_count(self) -> int:
        """How many of its parameters are radii. Any variances follow."""
        return AXES[self.shape][-1] + 1

    @property
    def term_index(self) -> int:
        """Where the term's parameters start."""
        return self.radius_count + len(self.varies) if self.disperse else self.radius_count

    @property
    def limits(self) -> tuple[Limits, ...]:
        limits = [LOG_SIZE_LIMITS] * self.radius_count
        if self.disperse:
            variance = VARIANCE_LIMITS if self.has_usual_form else ORDINARY_VARIANCE_LIMITS
            limits += [variance] * len(self.varies)
        if self.term:
            limits += self.term.limits
        return tuple(limits)

    def axes_of(self, varies: Varies) -> list[int]:
        """Those of the three sorted radii that such a polydispersity scales."""
        polar = 0 if self.shape == "oblate" else 2
        if varies is Varies.ALL:
            return [0, 1, 2]
        if varies is Varies.POLAR:
            return [polar]
        return [axis for axis in range(3) if axis != polar]

    def spreads(self, x: Array) -> dict[Varies, float]:
        return dict(zip(self.varies, map(math.sqrt, x[self.radius_count:self.term_index])))

    def weighting(self, spreads: Mapping[Varies, float]) -> Array:
        """Each of the three radii as Rg weights it, over its mean by number."""
        factors = np.ones(3)
        for varies, spread in spreads.items():
            axes = self.axes_of(varies)
            factors[axes] = self.distribution.weighting(spread, len(axes))
        return factors

    def weighting_of_x(self, x: Array) -> float:
        """The radii in x, over their means by number."""
        spread = self.spreads(x).get(Varies.ALL)
        return self.distribution.weighting(spread, 3) if spread else 1.0

    def radii(self, x: Array) -> list[float]:
        """Sorted means by number."""
        logs, weighting = sorted(x[:self.radius_count].tolist()), self.weighting_of_x(x)
        return [math.exp(logs[axis]) / weighting for axis in AXES[self.shape]]

    def particle(self, x: Array) -> Particle:
        radii, spreads = self.radii(x), self.spreads(x)
        interaction = self.term.interaction(x[self.term_index:].tolist()) if self.term else None
        for varies, spread in spreads.items():  # to the parameters that sasmodels takes
            for axis in self.axes_of(varies):
                radii[axis] /= self.distribution.moment(1, spread)
        together = spreads.pop(Varies.ALL, 0.0)
        varied = tuple(Varied(tuple(RADII[axis] for axis in self.axes_of(varies)), spread)
                       for varies, spread in spreads.items())
        return Particle(ELLIPSOID, ((1, ellipsoid_parameters(radii)),), together,
                        self.distribution, interaction, varied)

    def nearest(self, radii: Array, spread: float | Sequence[float] = 0,
                term_values: Sequence[float] | Array = ()) -> Array:
        """Parameters x to start from, for a particle like the one with these weighted radii.
        There may be a spread for each thing that varies."""
        count = self.term_index - self.radius_count
        spreads = np.clip(np.resize(spread, count), *START_SPREADS)
        radii = np.sort(radii)
        if self.varies != TOGETHER:
            radii = np.sort(radii / self.weighting(dict(zip(self.varies, spreads))))
        mean_logs = np.bincount(self.axes, np.log(radii)) / np.bincount(self.axes)
        logs = np.clip(mean_logs, LOG_SIZE_LIMITS[0] + START_MARGIN,
                       LOG_SIZE_LIMITS[1] - START_MARGIN)
        logs += START_PARTING * (np.arange(len(logs)) - (len(logs) - 1) / 2)
        return np.array([*logs, *spreads**2, *term_values])


def candidates(one_size: bool = False, term: Term | None = None) -> list[Candidate]:
    """The eight, or the four of one size, from the simplest on."""
    found = [Candidate(shape, False, term) for shape in AXES]
    if not one_size:
        found += [Candidate(shape, True, term) for shape in AXES]
    return found


CANDIDATES = {candidate.name: candidate for candidate in candidates()}
NAMEABLE = (*CANDIDATES, CYLINDER)  # the shapes that a user can name


def check_shape(shape: str | None, one_size: bool) -> None:
    """Raises ValueError unless the user's two options make sense together."""
    if shape is None:
        return
    if shape not in NAMEABLE:
        raise ValueError(f"the shape must be one of {', '.join(NAMEABLE)}, not {shape!r}")
    if one_size and shape in CANDIDATES and CANDIDATES[shape].disperse:
        raise ValueError(f"the shape {shape} is polydisperse, so it cannot be of one size")
