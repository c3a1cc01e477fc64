"""The eight candidate ellipsoids, and their parameters."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..curves import Array
from .particles import LOG_SIZE_LIMITS, VARIANCE_LIMITS, Limits, Particle, ellipsoid, rg_weighting
from .terms import Term

# For each shape: which of its distinct radii is the shortest, the middle and the longest.
AXES = {"sphere": (0, 0, 0), "oblate": (0, 1, 1), "prolate": (0, 0, 1), "triaxial": (0, 1, 2)}
SIZES = ("shortest", "middle", "longest")

# A start must lie inside the limits, and its radii must differ: equal ones would move together.
START_MARGIN = 0.01  # in ln(radius)
START_PARTING = 0.003  # in ln(radius)
START_SPREADS = (0.003, 0.99)


@dataclass(frozen=True)
class Candidate:
    """Its parameters x are the logarithms of its distinct radii, then any variance of size, and
    then those of any term.

    Those radii are weighted as Rg is, so that a change of spread leaves Rg alone.
    """

    shape: str
    disperse: bool = False
    term: Term | None = None

    @property
    def name(self) -> str:
        return f"disperse {self.shape}" if self.disperse else self.shape

    @property
    def is_sphere(self) -> bool:
        return self.shape == "sphere"

    @property
    def is_triaxial(self) -> bool:
        return self.shape == "triaxial"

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
            limits.append(VARIANCE_LIMITS)
        if self.term:
            limits += self.term.limits
        return tuple(limits)

    def particle(self, x: Array) -> Particle:
        values = x.tolist()
        variance = values[self.radius_count] if self.disperse else 0.0
        logs = sorted(values[:self.radius_count])
        weighting = rg_weighting(variance)
        radii = [math.exp(logs[axis]) / weighting for axis in AXES[self.shape]]
        interaction = self.term.interaction(values[self.term_index:]) if self.term else None
        return ellipsoid(radii, math.sqrt(variance), interaction)

    def nearest(self, radii: Array, spread: float = 0,
                term_values: Sequence[float] | Array = ()) -> Array:
        """Parameters x to start from, for a particle like the one with these three radii."""
        mean_logs = np.bincount(self.axes, np.log(np.sort(radii))) / np.bincount(self.axes)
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
