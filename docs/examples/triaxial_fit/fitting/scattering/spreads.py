"""Particles whose lengths vary separately, as a mixture of a few shapes.

A spread of all lengths together costs nothing: see theory.py. Any other changes the shape, and each
shape needs a call of the kernel. sasmodels would take N x N shapes for two lengths. But if both
have Schulz's distribution, they are a spread of their ratio times an independent Schulz spread of
both together, because X + Y and X/Y are independent for gamma variables. So N shapes serve.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...curves import Array
from .distributions import Distribution
from .particles import Particle, Varied

NEGLECTED_TAIL = 1e-5  # of one length's distribution, at each end
RATIO_TAIL = 4.5  # standard deviations of the ratio of two lengths


def one_length(varied: Varied, distribution: Distribution, count: int) -> tuple[Array, Array]:
    """Its sizes, and the logarithm of each one's share of I(0), but for a constant.

    The sizes are even in their square root, which suits all three distributions.
    """
    power = 2 * len(varied.dimensions)  # of the volume squared
    smallest = distribution.quantile(NEGLECTED_TAIL, varied.spread, power / 3)
    largest = distribution.quantile(1 - NEGLECTED_TAIL, varied.spread, power)
    log_size = 2 * np.log(np.linspace(np.sqrt(smallest), np.sqrt(largest), count))
    log_share = (power - 1 / 2) * log_size + distribution.log_density(log_size, varied.spread)
    return np.exp(log_size)[None], log_share


def two_lengths(first: Varied, second: Varied, count: int) -> tuple[Array, Array, float]:
    """The same with a row of sizes for each length; and the spread of both together."""
    orders = np.array([first.spread, second.spread]) ** -2
    weighted = orders + [2 * len(first.dimensions), 2 * len(second.dimensions)]
    centre = np.diff(np.log(weighted / orders))
    log_ratio = centre + np.sqrt(np.sum(1 / weighted)) * np.linspace(-RATIO_TAIL, RATIO_TAIL, count)
    log_sizes = -np.log1p(orders[::-1, None] / orders.sum() * np.expm1([log_ratio, -log_ratio]))
    return np.exp(log_sizes), weighted @ log_sizes, float(orders.sum() ** -0.5)


def as_mixture(particle: Particle, count: int) -> Particle:
    """Of so many shapes."""
    if len(particle.varied) == 1:
        sizes, log_share = one_length(particle.varied[0], particle.distribution, count)
        spread = 0.0
    else:
        sizes, log_share, spread = two_lengths(particle.varied[0], particle.varied[1], count)
    shares = np.exp(log_share - log_share.max())

    ((_, central),) = particle.parts
    parts = []
    for share, factors in zip(shares / shares.sum(), sizes.T):
        lengths = {name: central[name] * factor for varied, factor in zip(particle.varied, factors)
                   for name in varied.dimensions}
        parts.append((share, {**central, **lengths}))
    return replace(particle, parts=tuple(parts), spread=spread, varied=())
