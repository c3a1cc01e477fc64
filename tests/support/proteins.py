"""Bodies of overlapping beads, one bead to a residue, and their curves by Debye's sum."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

from .reference import Array, sphere_amplitude

BEAD, SPACING = 3.4, 5.1  # Ang: a residue's radius, and the cube root of its volume


def lumps(random: np.random.Generator) -> Iterator[tuple[Array, Array]]:
    """The centres and radii of an ellipsoid, and of one to five smaller ones set into it."""
    size = random.uniform(13, 30)
    yield np.zeros(3), size * random.uniform(0.7, 1.3, 3)
    for _ in range(random.integers(1, 6)):
        yield (size * random.uniform(0.4, 1) * direction(random),
               size * random.uniform(0.55, 0.95) * random.uniform(0.7, 1.3, 3))


def lobes(random: np.random.Generator) -> Iterator[tuple[Array, Array]]:
    """The same for two to five equal spheres, each of which overlaps an earlier one."""
    radii, centres = np.full(3, random.uniform(12, 20)), [np.zeros(3)]
    for _ in range(random.integers(1, 5)):
        step = radii[0] * random.uniform(0.9, 1.7) * direction(random)
        centres.append(centres[random.integers(len(centres))] + step)
    return ((centre - np.mean(centres, axis=0), radii) for centre in centres)


def direction(random: np.random.Generator) -> Array:
    return Rotation.from_quat(random.normal(size=4)).apply([0, 0, 1])


BODIES = {"compact": lumps, "lobed": lobes}


def beads(random: np.random.Generator, kind: str) -> Array:
    """Their centres."""
    grid = SPACING * (np.indices([44] * 3).reshape(3, -1).T - 21.5)
    grid += random.normal(0, 0.9, grid.shape)
    inside = np.zeros(len(grid), dtype=bool)
    for centre, radii in BODIES[kind](random):
        turned = Rotation.from_quat(random.normal(size=4)).apply(grid - centre)
        inside |= np.linalg.norm(turned / radii, axis=1) < 1
    centres = grid[inside]
    # A rough surface: half of the beads with few neighbours go.
    neighbours = KDTree(centres).query_ball_point(centres, 1.5 * SPACING, return_length=True)
    return centres[(neighbours > 10) | (random.random(len(centres)) < 0.5)]


def equal_moments(centres: Array) -> Array:
    """The sorted radii of the uniform ellipsoid with the body's second moments."""
    return np.sqrt(5 * np.linalg.eigvalsh(np.cov(centres.T, bias=True)) + BEAD**2)


def protein(random: np.random.Generator, kind: str = "compact",
            background: float = 0) -> tuple[Array, Array]:
    """Columns q, I, dI as from a synchrotron, with I(0) = 1; and equal_moments."""
    centres, q = beads(random, kind), np.linspace(0.008, 0.5, 250)
    pairs, edges = np.histogram(pdist(centres), 2000)
    waves = np.sinc(np.outer(q, edges[1:] + edges[:-1]) / (2 * np.pi))
    exact = (len(centres) + 2 * waves @ pairs) * (sphere_amplitude(q * BEAD) / len(centres)) ** 2
    exact += background
    error = 0.003 * exact + 2e-4 * np.sqrt(abs(exact)) + 1e-5
    return np.column_stack([q, random.normal(exact, error), error]), equal_moments(centres)
