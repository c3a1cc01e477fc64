"""Find the Npts and Nsigs with which SasView computes a polydisperse fit's curve.

SasView sums over sizes that are evenly spaced, and drops those whose weight by number is below a
cutoff. Too few put a false peak into the curve. Too many lose the rare large particles, and those
scatter most. So each choice is tried here as SasView would sum it.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from sasmodels.weights import get_weights

from ..curves import Array, Curve
from ..fitting.scattering.distributions import Distribution
from ..fitting.scattering.kernels import LENGTH_UNIT, unit_of
from ..fitting.scattering.particles import Particle
from ..fitting.scattering.theory import Theory
from ..fitting.search.fits import Fit

CUTOFF = 1e-5  # SasView has no way to change it
MOST_POINTS, MOST_SIGMAS = 999, 10  # beyond these, bumps gives an infinite cost and no error
NEGLECTED_TAIL = 1e-4  # of I(0)
# Between sizes, in standard deviations. The first gives about as many as SasView's default.
SPACINGS = 0.6 * 0.7 ** np.arange(14)
MAX_PARTICLES = 3000  # in one sum
START_SIGMAS = 3
CHECKED_POINTS = 150
CLOSE = 1e-3  # of I, at every point: no finer spacing is sought
FAITHFUL = 2e-3  # likewise: the sum gives the fitted curve, however small the errors are


class Sampling(NamedTuple):
    spacing: float = SPACINGS[0]
    is_faithful: bool = True  # whether it gives the fitted curve
    most_sigmas: int = MOST_SIGMAS

    def points_and_sigmas(self, spread: float, distribution: Distribution) -> tuple[int, int]:
        """I(0) weights the large sizes by up to their sixth power."""
        largest = distribution.quantile(1 - NEGLECTED_TAIL, spread, 6)
        sigmas = min(math.ceil(max(8 + 12 * spread, (largest - 1) / spread)), self.most_sigmas)
        return min(1 + 2 * math.ceil(sigmas / self.spacing), MOST_POINTS), sigmas


def for_separate_lengths(count: int) -> Sampling:
    """Where SasView would sum over so many lengths, each on its own, and only needs a start."""
    steps = (MAX_PARTICLES ** (1 / count) - 1) // 2
    return Sampling(max(SPACINGS[0], START_SIGMAS / steps), most_sigmas=START_SIGMAS)


def as_in_sasview(particle: Particle, sampling: Sampling) -> tuple[Particle, float]:
    """A mixture of its sizes; and the I(0) that they give at the same scale, over the true one."""
    ((_, central),) = particle.parts
    lengths = [name for name in central if unit_of(particle.model, name) == LENGTH_UNIT]
    groups = [(set(names), len(names), spread) for names, spread in particle.varied]
    axes = []
    for names, dimensions, spread in groups or [(set(lengths), 3, particle.spread)]:
        points, sigmas = sampling.points_and_sigmas(spread, particle.distribution)
        sizes, weights = get_weights(particle.distribution.name, points, spread, sigmas, 1.0,
                                     (0, np.inf), True)
        axes.append([(weight, size**dimensions, {name: size * central[name] for name in names})
                     for size, weight in zip(sizes, weights) if size > 0 and weight > CUTOFF])

    parts, total_volume = [], 0.0
    for combination in product(*axes):
        weights, volumes, values = zip(*combination)
        weight, volume = math.prod(weights), math.prod(volumes)
        if weight > CUTOFF:
            scaled = {name: value for each in values for name, value in each.items()}
            parts.append((weight * volume**2, {**central, **scaled}))
            total_volume += weight * volume
    total = sum(share for share, _ in parts)
    mixture = tuple((share / total, parameters) for share, parameters in parts)
    return (replace(particle, parts=mixture, spread=0, varied=()),
            total / total_volume / particle.volume_weighting)


@lru_cache(maxsize=4)
@np.errstate(all="ignore")
def sampling_for(curve: Curve, fit: Fit) -> Sampling:
    """The coarsest that comes close to the fit's own curve, or else the closest. The curves are
    compared before smearing, which SasView does in its own way."""
    particle = fit.particle
    if not fit.spread:
        return Sampling()
    stride = math.ceil(len(curve.q) / CHECKED_POINTS)
    some = curve.select(slice(None, None, stride))
    none: Array = np.zeros(len(some.q))
    theory = Theory(replace(some, sigma=none, length=none, width=none))
    level, _ = theory.level_for(particle)
    exact = theory(particle, level)
    ((_, central),) = particle.parts
    longest = max(central[name] for name in central if unit_of(particle.model, name) == LENGTH_UNIT)
    intensity = abs(fit.intensity[::stride])

    tried: list[tuple[float, Sampling]] = []
    for spacing in SPACINGS.tolist():
        mixture, forward = as_in_sasview(particle, Sampling(spacing))
        if tried and len(mixture.parts) > MAX_PARTICLES:
            break
        change = abs(fit.amplitude) * abs(forward * theory(mixture, 0) - exact)
        if np.all(change < CLOSE * intensity):
            return Sampling(spacing)
        chi2 = stride * float(np.sum((change / some.error) ** 2))
        is_faithful = chi2 < fit.step or bool(np.all(change < FAITHFUL * intensity))
        tried.append((chi2, Sampling(spacing, is_faithful)))
        if spacing * fit.spread * longest * curve.q[-1] < 1:  # the sizes follow every fringe
            break
    return min(tried)[1]
