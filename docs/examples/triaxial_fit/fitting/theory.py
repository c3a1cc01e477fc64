"""The curve of ellipsoids of one shape, with a spread of sizes, as the instrument would see it."""

from __future__ import annotations

from functools import cache, lru_cache
from typing import Any

import numpy as np
from sasmodels import core, modelinfo
from sasmodels.direct_model import call_Fq
from scipy.special import gammaincinv

import triaxial_ellipsoid

from ..reading.curves import Array, Curve
from .smearing import Smearing, TooFine, interpolation

RADII = ("radius_equat_minor", "radius_equat_major", "radius_polar")
FIRST_STEP, REFINEMENT = 0.06, 1.7  # in ln q. Not 2: nested grids miss the same fringes.
ACCURACY = 4e-4  # a grid serves if the next one changes the curve by less than this
MARGIN = 16  # the grid is extended by a multiple of this many points, so that kernels are reused


@cache
def model() -> Any:
    """Our plugin, in double precision: fitters take finite differences."""
    return core.build_model(modelinfo.make_model_info(triaxial_ellipsoid), dtype="double!")


class FormFactor:
    """The mean of Phi^2 at fixed values of q, which is 1 at q = 0."""

    def __init__(self, q: Array) -> None:
        self.kernel = model().make_kernel([q])

    def __call__(self, radii: Array) -> Array:
        _, square, _, volume, _ = call_Fq(self.kernel, {
            **dict(zip(RADII, radii)), "sld": 100, "sld_solvent": 0, "radius_effective_mode": 0})
        return square / volume**2


@lru_cache(maxsize=8)
def schulz(spread: float, step: float) -> tuple[int, Array]:
    """The first shift, in grid steps, and the weights that spread a curve over Schulz sizes.

    A particle s times the mean size scatters s^6 P(q s): on a grid that is even in ln q, that
    is a shift. Its share is s^(1/spread^2 + 6) exp(-s/spread^2) per unit of ln s.
    """
    k = spread**-2
    # Porod's law turns s^6 into s^2, so that the small sizes count for more at high q.
    low, high = np.log(gammaincinv([k + 2, k + 6], [1e-6, 1 - 1e-6]) / k)
    fine = step / np.ceil(step * np.sqrt(k + 6))
    log_s = fine * np.arange(np.floor(low / fine), np.ceil(high / fine) + 1)
    weight = np.exp(6 * log_s + k * (log_s - np.expm1(log_s)))
    points, shares = interpolation(log_s / step)
    weights = np.bincount((points - points.min()).ravel(), (shares * weight[:, None]).ravel())
    return points.min(), weights / weights.sum()


class Theory:
    """Gives the curve at a level of fineness, and finds the level that a particle needs."""

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        self.sharp = FormFactor(curve.q) if curve.resolution == "perfect" else None
        self.smearings: dict[int, Smearing] = {}
        self.form_factor = lru_cache(maxsize=32)(self.on_grid)

    def on_grid(self, level: int, below: int, above: int) -> FormFactor:
        grid = self.smearings[level]
        return FormFactor(grid.q[0] * np.exp(grid.step * np.arange(-below, len(grid.q) + above)))

    def __call__(self, radii: Array, spread: float, level: int) -> Array:
        """Scaled to 1 at q = 0 before smearing. `radii` are means by number."""
        if not spread and self.sharp:
            return self.sharp(radii)
        if level not in self.smearings:
            self.smearings[level] = Smearing(self.curve, FIRST_STEP / REFINEMENT**level)
        smear = self.smearings[level]
        if not spread:
            return smear(self.form_factor(level, 0, 0)(radii))
        first, weights = schulz(spread, smear.step)
        below, above = (MARGIN * (1 + abs(n) // MARGIN) for n in (first, first + len(weights)))
        values = self.form_factor(level, below, above)(radii)[below + first:]
        return smear(np.correlate(values[:len(smear.q) + len(weights) - 1], weights))

    def level_for(self, radii: Array, spread: float, level: int = 0, slack: Array | float = 0,
                  accuracy: float = ACCURACY) -> tuple[int, bool]:
        """The first level from this one that is fine enough, and True; or the last that fits
        in memory, and False. `slack` is an error to allow besides the relative `accuracy`."""
        values = self(radii, spread, level)
        while True:
            try:
                finer = self(radii, spread, level + 1)
            except TooFine:
                return level, False
            if np.all(abs(values - finer) <= accuracy * finer + slack):
                return level, True
            values, level = finer, level + 1
