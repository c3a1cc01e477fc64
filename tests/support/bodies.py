"""Uniform bodies of eight kinds, and spheroids with two spreads. A third of the bodies' curves end
before their first minimum, as many real ones do."""

from __future__ import annotations

import numpy as np

from .ordinary import DISTRIBUTIONS, Ordinary
from .plugin import RADII
from .reference import Array

UNIFORM_BODIES = ("spheres", "spheroids", "short cylinders", "rods and discs", "triaxial",
                  "polydisperse triaxial", "boxes", "elliptic cylinders")
TWO_SPREADS = ("flat", "long")
POINTS = {1: 81, 2: 31, 3: 15}  # of each distribution, by how many lengths vary


def with_distribution(random: np.random.Generator, name: str, axis_ratio: float = 1,
                      **lengths: tuple[float, float]) -> Ordinary:
    distribution = str(random.choice(DISTRIBUTIONS))
    varied = max(1, sum(spread > 0 for _, spread in lengths.values()))
    tails = 4 if distribution == "gaussian" or varied == 3 else 7
    return Ordinary(name, lengths, distribution, tails, POINTS[varied], axis_ratio)


def random_body(random: np.random.Generator, kind: str) -> Ordinary:
    """One of UNIFORM_BODIES."""
    def between(least: float, most: float) -> float:
        return float(np.exp(random.uniform(np.log(least), np.log(most))))

    def length(value: float, widest: float) -> tuple[float, float]:
        return value, random.uniform(0.02, widest) if random.random() < 0.75 else 0

    size, sense = random.uniform(20, 100), random.choice([-1, 1])
    three = size * np.cumprod([1, between(1.3, 2.5), between(1.3, 2.5)])
    if kind == "spheres":
        return with_distribution(random, "sphere", radius=length(size, 0.25))
    if kind == "spheroids":
        return with_distribution(random, "ellipsoid", radius_equatorial=length(size, 0.15),
                                 radius_polar=length(size * between(1.4, 5) ** sense, 0.25))
    if kind in ("short cylinders", "rods and discs"):
        ratio = between(0.45, 2.2) if kind == "short cylinders" else between(2.5, 8) ** sense
        return with_distribution(random, "cylinder", radius=length(size, 0.15),
                                 length=length(2 * size * ratio, 0.2))
    if kind == "boxes":
        edges = {f"length_{edge}": (2 * half, 0) for edge, half in zip("abc", three)}
        return with_distribution(random, "parallelepiped", **edges)
    if kind == "elliptic cylinders":
        half_length, *section = np.roll(three, random.integers(3))
        minor, major = sorted(section)
        return with_distribution(random, "elliptical_cylinder", major / minor,
                                 radius_minor=length(minor, 0.1), length=(2 * half_length, 0))
    spreads = np.zeros(3) if kind == "triaxial" else random.uniform(0.05, 0.2, 3)
    return with_distribution(random, "ours", **dict(zip(RADII, zip(three, spreads))))


def uniform_body(random: np.random.Generator, kind: str) -> tuple[Array, Array]:
    """Columns q, I and dI; and the radii with the same second moments."""
    body = random_body(random, kind)
    longest_over_rg = body.radii[2] / np.sqrt(body.radii @ body.radii / 5)
    table = body.table(random, noise=random.uniform(0.01, 0.04),
                       last=np.exp(random.uniform(np.log(3), np.log(11))),
                       background=10 ** random.uniform(-5, -3.5), points=120,
                       first=random.uniform(0.3, 0.8) * longest_over_rg)
    return table, body.radii


def two_spreads(random: np.random.Generator, kind: str) -> tuple[Array, Array]:
    """The same for one of TWO_SPREADS: 5 to 15 % in the short radius, 18 to 27 % in the long."""
    size = random.uniform(20, 60)
    short = size, random.uniform(0.05, 0.15)
    long = size * random.uniform(2, 4), random.uniform(0.18, 0.27)
    polar, equatorial = (short, long) if kind == "flat" else (long, short)
    body = with_distribution(random, "ellipsoid", radius_polar=polar, radius_equatorial=equatorial)
    return body.table(random, random.uniform(0.01, 0.02), random.uniform(7, 12)), body.radii
