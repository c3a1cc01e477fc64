"""The distributions of size: three as sasmodels defines them, and one with a free skew.

A size is relative to the parameter that sasmodels is given, and `spread` is its polydispersity.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaincinv, ndtr, ndtri

from ...curves import Array


@dataclass(frozen=True)
class Distribution(ABC):
    name: ClassVar[str]  # in sasmodels

    @abstractmethod
    def log_density(self, log_size: Array, spread: float) -> Array:
        """The logarithm of the number of particles per unit of ln(size), but for a constant."""

    @abstractmethod
    def moment(self, order: int, spread: float) -> float:
        """The mean of size^order."""

    @abstractmethod
    def quantile(self, share: float, spread: float, power: float) -> float:
        """The size below which this share lies, if each particle counts as size^power."""

    def weighting(self, spread: float, dimensions: int) -> float:
        """The size as Rg weights it, over its mean by number. So many dimensions vary with it."""
        square = self.moment(2 * dimensions + 2, spread) / self.moment(2 * dimensions, spread)
        return math.sqrt(square) / self.moment(1, spread)

    def relative_width(self, spread: float) -> float:
        """The standard deviation over the mean, by number."""
        return math.sqrt(self.moment(2, spread) / self.moment(1, spread) ** 2 - 1)

    def finest_detail(self, spread: float) -> float:
        """Of the density, in ln(size)."""
        return spread


class Schulz(Distribution):
    name = "schulz"

    def log_density(self, log_size: Array, spread: float) -> Array:
        return (log_size - np.expm1(log_size)) / spread**2

    def moment(self, order: int, spread: float) -> float:
        return math.prod(1 + k * spread**2 for k in range(order))

    def quantile(self, share: float, spread: float, power: float) -> float:
        return float(gammaincinv(spread**-2 + power, share) * spread**2)


class Lognormal(Distribution):
    """Its parameter is the median, and its spread the standard deviation of ln(size)."""

    name = "lognormal"

    def log_density(self, log_size: Array, spread: float) -> Array:
        return -(log_size / spread) ** 2 / 2

    def moment(self, order: int, spread: float) -> float:
        return math.exp((order * spread) ** 2 / 2)

    def quantile(self, share: float, spread: float, power: float) -> float:
        return math.exp(power * spread**2 + spread * ndtri(share))


class Gaussian(Distribution):
    """Without its negative sizes."""

    name = "gaussian"

    def log_density(self, log_size: Array, spread: float) -> Array:
        return log_size - (np.expm1(log_size) / spread) ** 2 / 2

    def moment(self, order: int, spread: float) -> float:
        moments = [1.0, 1.0]
        if spread:
            density_at_zero = math.exp(-spread**-2 / 2) / math.sqrt(2 * math.pi)
            moments[1] += spread * density_at_zero / float(ndtr(1 / spread))
        for k in range(2, order + 1):
            moments.append(moments[-1] + (k - 1) * spread**2 * moments[-2])
        return moments[order]

    def quantile(self, share: float, spread: float, power: float) -> float:
        """Only for the tails, and on the safe side: the weighting narrows the peak."""
        peak = (1 + math.sqrt(1 + 4 * power * spread**2)) / 2
        near_zero = share ** (1 / (power + 1))  # where the tail follows size^power
        return max(peak + spread * float(ndtri(share)), near_zero)


@lru_cache(maxsize=8)
def gamma_exponent(shape: float, spread: float) -> float:
    """The p for which G^p has this relative width, if G has a gamma distribution of this shape."""
    def excess(p: float) -> float:
        return (math.lgamma(shape + 2 * p) + math.lgamma(shape) - 2 * math.lgamma(shape + p)
                - math.log1p(spread**2))

    return brentq(excess, 0, 2 * spread * math.sqrt(shape) + 1, xtol=1e-15)


@dataclass(frozen=True)
class Skewed(Distribution):
    """The size is a power of G, which has the gamma distribution of shape 1/skew^2. Its mean is 1.

    It nears the lognormal as the skew goes to 0, is Schulz's where the skew equals the spread, and
    Weibull's at 1. A negative skew would make Rg infinite.
    """

    name = "generalised gamma"
    skew: float = 0.5

    def log_mean(self, order: float, spread: float) -> float:
        """Of G^(order p), where the size goes as G^p."""
        shape = self.skew**-2
        return math.lgamma(shape + order * gamma_exponent(shape, spread)) - math.lgamma(shape)

    def log_density(self, log_size: Array, spread: float) -> Array:
        shape = self.skew**-2
        log_gamma = (log_size + self.log_mean(1, spread)) / gamma_exponent(shape, spread)
        return shape * log_gamma - np.exp(log_gamma)

    def moment(self, order: int, spread: float) -> float:
        return math.exp(self.log_mean(order, spread) - order * self.log_mean(1, spread))

    def quantile(self, share: float, spread: float, power: float) -> float:
        shape = self.skew**-2
        p = gamma_exponent(shape, spread)
        return float(gammaincinv(shape + power * p, share) ** p
                     / math.exp(self.log_mean(1, spread)))

    def finest_detail(self, spread: float) -> float:
        """A high skew gives it a sharp upper edge."""
        return spread / (1 + self.skew**2)


SCHULZ, GAUSSIAN, LOGNORMAL, SKEWED = Schulz(), Gaussian(), Lognormal(), Skewed()
SKEW_LIMITS = (0.05, 2.5)
