"""A sample as sasmodels would compute it: a model, its parameters, and a spread of sizes."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...curves import Array
from .distributions import SCHULZ, Distribution

RADII = ("radius_equat_minor", "radius_equat_major", "radius_polar")
SLD, SLD_SOLVENT = 4, 1  # the models' defaults
CONTRAST = {"sld": 100.0, "sld_solvent": 0.0}  # which makes F(0) the volume

LogDensity = Callable[[Array], Array]  # of ln(size), as in Distribution
Limits = tuple[float, float]
Parts = tuple[tuple[float, Mapping[str, float]], ...]  # each one's weight and parameters
SIZE_LIMITS = (1.0, 1e6)  # of a radius in Ang: where the model is validated
LOG_SIZE_LIMITS = (math.log(SIZE_LIMITS[0]), math.log(SIZE_LIMITS[1]))
VARIANCE_LIMITS = (1e-8, 1.0)  # of size, relative to the mean
# For cylinders and the candidates' other forms. Any wider, they are mixtures so flexible that they
# follow a protein or a chain.
ORDINARY_VARIANCE_LIMITS = (VARIANCE_LIMITS[0], 0.5**2)


@dataclass(frozen=True)
class Interaction:
    model: str  # sasmodels' name: a structure factor, or power_law for an upturn
    parameters: Mapping[str, float]


class Varied(NamedTuple):
    """A length with a polydispersity of its own."""

    dimensions: tuple[str, ...]  # its parameter, once for each dimension that it spans
    spread: float


@dataclass(frozen=True)
class Particle:
    model: str  # ELLIPSOID, or sasmodels' name
    parts: Parts
    spread: float = 0  # the polydispersity of all lengths together
    distribution: Distribution = SCHULZ
    interaction: Interaction | None = None
    varied: tuple[Varied, ...] = ()  # in place of `spread`
    # For parts whose distributions differ a little from `distribution`: a row for each of them.
    log_density: LogDensity | None = None

    @property
    def volume_weighting(self) -> float:
        """<V^2>/<V>, over the volume that the parameters give."""
        moment = self.distribution.moment
        spreads = [(3, self.spread), *((len(names), spread) for names, spread in self.varied)]
        return math.prod(moment(2 * count, spread) / moment(count, spread)
                         for count, spread in spreads)


def ellipsoid_parameters(radii: Sequence[float] | Array) -> dict[str, float]:
    return dict(zip(RADII, radii), **CONTRAST)


def uniform_rg(radii: Array) -> float:
    """Of an ellipsoid."""
    return float(np.linalg.norm(radii) / np.sqrt(5))


def radii_with_rg(shape: Sequence[float] | Array, rg: float) -> Array:
    """The three radii that have the ratios of `shape`, and this radius of gyration."""
    ratios = np.asarray(shape, dtype=float)
    return ratios * rg / np.sqrt(ratios @ ratios / 5)
