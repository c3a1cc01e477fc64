"""Particles whose lengths vary separately, as a mixture of a few shapes.

A spread of all lengths together costs nothing: see theory.py. Any other changes the shape, and each
shape needs a call of the kernel. sasmodels would take N x N shapes for two lengths. But the
particles of one shape differ only in size. So N shapes serve, each with its own distribution of
all lengths together.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import boxcox, inv_boxcox

from ...curves import Array
from .distributions import Distribution
from .particles import Particle, Varied

NEGLECTED_TAIL = 1e-5  # of a distribution, at each end
FARTHEST_BELOW = 7  # spreads, in ln(size): a Gaussian reaches down to zero
SIZES_OF_A_SHAPE = np.linspace(-7, 7, 29)  # in spreads, in ln(size): those that give its share
SIGNS = np.array([1, -1])  # of each length in the logarithm of their ratio


def log_range(varied: Varied, distribution: Distribution) -> tuple[float, float]:
    """Porod's law leaves a third of the power, so that the small sizes count for more at high q."""
    power = 2 * len(varied.dimensions)  # of the volume squared
    low = np.log(distribution.quantile(NEGLECTED_TAIL, varied.spread, power / 3))
    high = np.log(distribution.quantile(1 - NEGLECTED_TAIL, varied.spread, power))
    return max(low, -FARTHEST_BELOW * varied.spread), high


def shapes_of(particle: Particle, count: int) -> tuple[Array, Array]:
    """ln(size) of each length (rows) in each shape; and ln of the range that a shape stands for.

    The shapes differ in the ratio of the lengths, and each length takes its part of that. They are
    even in the square root of a length that varies alone, which suits all three distributions.
    """
    variances = np.square([varied.spread for varied in particle.varied])
    signs = SIGNS[:len(variances)]
    parts = signs * variances / variances.sum()
    ends = np.sort([sign * np.array(log_range(varied, particle.distribution))
                    for sign, varied in zip(signs, particle.varied)])
    lowest, highest = np.exp([-1, 1] * np.linalg.norm(ends, axis=0))
    power = parts.sum() / 2
    even = np.linspace(boxcox(lowest, power), boxcox(highest, power), count)
    log_ratio = np.log(inv_boxcox(even, power))
    return np.outer(parts, log_ratio), -power * log_ratio


def as_mixture(particle: Particle, count: int) -> Particle:
    """Of so many shapes."""
    distribution = particle.distribution
    log_sizes, log_range_of_shape = shapes_of(particle, count)
    together = 0.0  # about the spread within one shape
    if len(particle.varied) > 1:
        together = sum(varied.spread**-2 for varied in particle.varied) ** -0.5

    def log_density(log_scale: Array) -> Array:
        """By number, with a row for each shape."""
        return np.sum([distribution.log_density(own[:, None] + log_scale, varied.spread)
                       for varied, own in zip(particle.varied, log_sizes)], axis=0)

    log_scale = together * SIZES_OF_A_SHAPE
    log_volume = [len(varied.dimensions) for varied in particle.varied] @ log_sizes
    log_share = ((log_range_of_shape + 2 * log_volume)[:, None] + 6 * log_scale
                 + log_density(log_scale))
    shares = np.exp(log_share - log_share.max()).sum(axis=1)

    ((_, central),) = particle.parts
    parts = []
    for share, factors in zip(shares / shares.sum(), np.exp(log_sizes).T):
        lengths = {name: central[name] * factor for varied, factor in zip(particle.varied, factors)
                   for name in varied.dimensions}
        parts.append((share, {**central, **lengths}))
    return replace(particle, parts=tuple(parts), spread=together, varied=(),
                   log_density=log_density)
