"""Dilute uniform bodies from sasmodels' own models and distributions."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from sasmodels.weights import get_weights

from .impostors import model
from .plugin import RADII, curve, load
from .reference import Array

ORDINARY = ("spheres", "rods", "discs", "long spheroids", "flat spheroids")
DISTRIBUTIONS = ("gaussian", "lognormal", "schulz")
ROUND, EDGE = np.sqrt(5 / 4), np.sqrt(5 / 12)
# For each of an ellipsoid's three radii with the same second moments: a parameter, and its factor.
# The volume is in proportion to their product.
AXES = {"sphere": [("radius", 1)] * 3,
        "ellipsoid": [("radius_equatorial", 1)] * 2 + [("radius_polar", 1)],
        "cylinder": [("radius", ROUND)] * 2 + [("length", EDGE)],
        "elliptical_cylinder": [("radius_minor", ROUND)] * 2 + [("length", EDGE)],
        "parallelepiped": [(f"length_{edge}", EDGE) for edge in "abc"],
        "ours": [(name, 1) for name in RADII]}


class Ordinary(NamedTuple):
    model: str
    lengths: dict[str, tuple[float, float]]  # each one's value and polydispersity in sasmodels
    distribution: str
    tails: float = 8  # in standard deviations
    points: int = 61
    axis_ratio: float = 1  # of an elliptic section

    def parameters(self) -> dict[str, Any]:
        found: dict[str, Any] = {} if self.axis_ratio == 1 else {"axis_ratio": self.axis_ratio}
        for name, (value, spread) in self.lengths.items():
            found |= {name: value, f"{name}_pd": spread, f"{name}_pd_type": self.distribution,
                      f"{name}_pd_n": self.points, f"{name}_pd_nsigma": self.tails}
        return found

    def sizes(self, name: str) -> tuple[Array, Array]:
        """The values of one length, and their shares by number."""
        value, spread = self.lengths[name]
        return get_weights(self.distribution, self.points, spread, self.tails, value, (0, np.inf),
                           True)

    def mean(self, name: str) -> float:
        return float(np.dot(*self.sizes(name)))

    @property
    def radii(self) -> Array:
        """Of the ellipsoid with the same second moments, weighted by volume squared."""
        names, radii = [name for name, _ in AXES[self.model]], []
        for name, factor in AXES[self.model]:
            sizes, shares = self.sizes(name)
            weights = shares * sizes ** (2 * names.count(name))
            radii.append(factor * np.sqrt(np.average(sizes**2, weights=weights)))
        return np.sort(np.multiply(radii, [1, self.axis_ratio, 1]))

    def table(self, random: np.random.Generator, noise: float = 0.015, last: float = 9,
              background: float = 1e-4, points: int = 150, first: float = 0.5) -> Array:
        """Columns q, I and dI, from `first` over the longest radius up to `last` over the
        shortest. I(0) is 1."""
        shortest, _, longest = self.radii
        q = np.geomspace(first / longest, last / shortest, points)
        form = load() if self.model == "ours" else model(self.model)
        exact = curve(form, np.append(0, q), **self.parameters())
        exact = exact[1:] / exact[0] + background
        return np.column_stack([q, random.normal(exact, noise * exact), noise * exact])


def random_sample(random: np.random.Generator, kind: str) -> Ordinary:
    """One of ORDINARY. Half of the Gaussians end at three standard deviations, as in SasView."""
    size, ratio = random.uniform(20, 100), random.uniform(2.5, 8)
    distribution = str(random.choice(DISTRIBUTIONS[:2] if kind == "spheres" else DISTRIBUTIONS))
    tails = random.choice([3, 5]) if distribution == "gaussian" else 8

    def length(value: float, least: float = 0, most: float = 0) -> tuple[float, float]:
        return value, random.uniform(least, most)

    name, lengths = {
        "spheres": ("sphere", {"radius": length(size, 0.05, 0.25)}),
        "rods": ("cylinder", {"radius": length(size, 0.05, 0.15),
                              "length": length(2 * size * ratio, 0, 0.3)}),
        "discs": ("cylinder", {"length": length(2 * size, 0.05, 0.15),
                               "radius": length(size * ratio, 0, 0.2)}),
        "long spheroids": ("ellipsoid", {"radius_equatorial": length(size),
                                         "radius_polar": length(size * ratio, 0.2, 0.45)}),
        "flat spheroids": ("ellipsoid", {"radius_polar": length(size),
                                         "radius_equatorial": length(size * ratio, 0.1, 0.3)}),
    }[kind]
    return Ordinary(name, lengths, distribution, tails, points=31 if name == "cylinder" else 61)


def ordinary(random: np.random.Generator, kind: str) -> tuple[Array, Ordinary]:
    sample = random_sample(random, kind)
    return sample.table(random, random.uniform(0.01, 0.025), random.uniform(7, 12),
                        10 ** random.uniform(-5, -4)), sample
