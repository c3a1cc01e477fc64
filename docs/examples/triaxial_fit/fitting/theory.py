"""The curve of particles of one shape, with a spread of sizes, as the instrument would see it."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy.special import gammaincinv

from ..curves import Array, Curve
from .particles import ELLIPSOID, FormFactor, Particle, log_density
from .smearing import Smearing, TooFine, interpolation

FIRST_STEP, REFINEMENT = 0.06, 1.7  # in ln q. Not 2: nested grids miss the same fringes.
ACCURACY = 4e-4  # a grid serves if the next one changes the curve by less than this
MARGIN = 16  # the grid is extended by a multiple of this many points, so that kernels are reused
MOST_FOR_RIVALS = 1500  # values of q: their cost, unlike ours, can grow with q R


@lru_cache(maxsize=8)
def shifts(spread: float, skew: float, step: float) -> tuple[int, Array]:
    """The first shift, in grid steps, and the weights that spread a curve over sizes.

    A particle s times the size scatters s^6 P(q s): on a grid that is even in ln q, that is a
    shift. k s^skew has a gamma distribution of order k.
    """
    k = (skew * spread) ** -2
    # Porod's law turns s^6 into s^2, so that the small sizes count for more at high q.
    low, high = np.log(gammaincinv([k + 2 / skew, k + 6 / skew], [1e-6, 1 - 1e-6]) / k) / skew
    fine = step / np.ceil(step * np.sqrt(spread**-2 + 6 * skew))
    log_s = fine * np.arange(np.floor(low / fine), np.ceil(high / fine) + 1)
    weight = np.exp(6 * log_s + log_density(log_s, spread, skew))
    points, shares = interpolation(log_s / step)
    weights = np.bincount((points - points.min()).ravel(), (shares * weight[:, None]).ravel())
    return points.min(), weights / weights.sum()


class Theory:
    """Gives the curve at a level of fineness, and finds the level that a particle needs."""

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        self.smearings: dict[int, Smearing] = {}
        self.sharp = lru_cache(lambda name: FormFactor(name, curve.q))
        self.form_factor = lru_cache(maxsize=32)(self.on_grid)
        self.perfect = curve.resolution == "perfect"

    def on_grid(self, name: str, level: int, below: int, above: int) -> FormFactor:
        grid = self.smearings[level]
        steps = np.arange(-below, len(grid.q) + above)
        return FormFactor(name, grid.q[0] * np.exp(grid.step * steps))

    def __call__(self, particle: Particle, level: int) -> Array:
        """An ellipsoid's is 1 at q = 0 before smearing."""
        is_cheap = particle.model == ELLIPSOID and len(particle.parts) == 1
        most = np.inf if is_cheap else MOST_FOR_RIVALS
        if not particle.spread and self.perfect and len(self.curve.q) <= most:
            return self.sharp(particle.model)(particle)
        if level not in self.smearings:
            self.smearings[level] = Smearing(self.curve, FIRST_STEP / REFINEMENT**level)
        smear = self.smearings[level]
        if len(smear.q) > most:
            raise TooFine("the range of q is too wide")
        if not particle.spread:
            return smear(self.form_factor(particle.model, level, 0, 0)(particle))
        first, weights = shifts(particle.spread, particle.skew, smear.step)
        below, above = (MARGIN * (1 + abs(n) // MARGIN) for n in (first, first + len(weights)))
        values = self.form_factor(particle.model, level, below, above)(particle)[below + first:]
        return smear(np.correlate(values[:len(smear.q) + len(weights) - 1], weights))

    def level_for(self, particle: Particle, level: int = 0, slack: Array | float = 0,
                  accuracy: float = ACCURACY) -> tuple[int, bool]:
        """The first level from this one that is fine enough, and True; or the last that can be
        had, and False. `slack` is an error to allow besides the relative `accuracy`."""
        values = self(particle, level)
        while True:
            try:
                finer = self(particle, level + 1)
            except TooFine:
                return level, False
            if not np.any(abs(values - finer) > accuracy * finer + slack):
                return level, True
            values, level = finer, level + 1
