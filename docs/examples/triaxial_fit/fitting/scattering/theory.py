"""The curve of a sample, as the instrument would see it.

Two tricks make this cheap. Both use a grid that is even in ln q.

A particle s times the size scatters s^6 P(q s), which on that grid is a shift. So a spread of
sizes needs one call of the kernel, and then a weighted sum of shifted copies.

The grid must follow the fringes, which depend on the size that is being sought. So there is a
ladder of grids, and a fit moves up a level until the next one no longer changes its curve. The
level also sets the number of shapes, for lengths that vary separately.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache, reduce

import numpy as np

from ...curves import Array, Curve
from .distributions import Distribution
from .kernels import ELLIPSOID, Kernel, excluded_volume_mode
from .particles import LogDensity, Particle
from .smearing import Smearing, TooFine, interpolation
from .spreads import as_mixture
from .structure import StructureFactor
from .terms import POWER_LAW

FIRST_STEP = 0.06  # in ln q, at level 0
REFINEMENT = 1.7  # from one level to the next. Not 2: nested grids miss the same fringes.
ACCURACY = 4e-4  # a grid serves if the next one changes the curve by less than this
MARGIN = 16  # the grid is extended by a multiple of this many points, so that kernels are reused
MAX_RIVAL_POINTS = 1500  # values of q: a rival's cost, unlike ours, can grow with q R
FIRST_SHAPES, MORE_SHAPES, MAX_SHAPES = 9, 1.3, 60  # of a mixture: at level 0, and the factor
NEGLECTED_TAIL = 1e-6  # of a distribution of sizes, at each end
# A power law has no mean over a resolution that reaches q = 0. It is flat below this share of
# the first q, which no pinhole with a sigma under 0.3 q reaches.
POWER_LAW_FLOOR = 0.25

SQUARE, AMPLITUDE = 6, 3  # F^2 and F grow as these powers of the size


@lru_cache(maxsize=8)
def size_shifts(spread: float, distribution: Distribution, step: float, power: int,
                of_parts: LogDensity | None) -> tuple[int, Array]:
    """The first shift, in grid steps, and the weight of each shift from there on: one row for all
    the parts, or one for each.

    They give the mean over sizes s of a quantity that grows as s^power.
    """
    # Porod's law leaves a third of the power, so that the small sizes count for more at high q.
    low = np.log(distribution.quantile(NEGLECTED_TAIL, spread, power / 3))
    high = np.log(distribution.quantile(1 - NEGLECTED_TAIL, spread, power))

    # The sum runs in steps no longer than the distribution's width, between the grid's points.
    fine_step = step / np.ceil(step * np.sqrt(distribution.finest_detail(spread)**-2 + power))
    log_size = fine_step * np.arange(np.floor(low / fine_step), np.ceil(high / fine_step) + 1)
    log_number = of_parts(log_size) if of_parts else distribution.log_density(log_size, spread)
    log_weight = np.atleast_2d(power * log_size + log_number)
    weight = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
    points, shares = interpolation(log_size / step)
    first, count = int(points.min()), int(np.ptp(points)) + 1
    places = points - first + count * np.arange(len(weight))[:, None, None]
    weights = np.bincount(places.ravel(), (shares * weight[..., None]).ravel()).reshape(-1, count)
    return first, weights / weights.sum(axis=1, keepdims=True)


class Grid:
    """Computes the ideal curve at fixed values of q, which for a spread must be even in ln q."""

    def __init__(self, q: Array, step: float = 0) -> None:
        self.q, self.step = q, step
        self.kernels: dict[tuple[str, int, int], Kernel] = {}
        self.structure_factors: dict[str, StructureFactor] = {}

    def kernel(self, model: str, below: int = 0, above: int = 0) -> Kernel:
        """For the grid with so many more points at each end."""
        if (model, below, above) not in self.kernels:
            q = self.q
            if below or above:
                q = q[0] * np.exp(self.step * np.arange(-below, len(q) + above))
            self.kernels[model, below, above] = Kernel(model, q)
        return self.kernels[model, below, above]

    def structure_factor(self, model: str) -> StructureFactor:
        if model not in self.structure_factors:
            self.structure_factors[model] = StructureFactor(model, self.q)
        return self.structure_factors[model]

    def shifts(self, particle: Particle, power: int) -> tuple[int, Array]:
        return size_shifts(particle.spread, particle.distribution, self.step, power,
                           particle.log_density)

    def extension(self, particle: Particle, powers: list[int]) -> tuple[int, int]:
        """How many points the particle's sizes need below the grid, and above it."""
        if not particle.spread:
            return 0, 0
        shifts = [self.shifts(particle, power) for power in powers]
        below = max(abs(first) for first, _ in shifts)
        above = max(abs(first + weights.shape[1]) for first, weights in shifts)
        return MARGIN * (1 + below // MARGIN), MARGIN * (1 + above // MARGIN)

    def total(self, particle: Particle, parts: list[Array], below: int, power: int) -> Array:
        """The sum of the parts' means over their sizes. Their values are those of the mean size,
        from `below` points before the grid on."""
        if not particle.spread:
            return reduce(np.add, parts)
        first, weights = self.shifts(particle, power)
        if len(weights) == 1:
            parts = [reduce(np.add, parts)]
        used = slice(below + first, below + first + len(self.q) + weights.shape[1] - 1)
        return reduce(np.add, (np.correlate(part[used], own) for part, own in zip(parts, weights)))

    def form_factor(self, particle: Particle) -> Array:
        below, above = self.extension(particle, [SQUARE])
        kernel = self.kernel(particle.model, below, above)
        squares = []
        for weight, parameters in particle.parts:
            found = kernel(parameters)
            squares.append(weight / found.volume**2 * found.square)
        return self.total(particle, squares, below, SQUARE)

    def __call__(self, particle: Particle) -> Array:
        """P(q), or with a structure factor the beta approximation, <F^2> + <F>^2 (S - 1)."""
        interaction = particle.interaction
        if interaction is None or interaction.model == POWER_LAW:
            return self.form_factor(particle)
        below, above = self.extension(particle, [SQUARE, AMPLITUDE])
        kernel = self.kernel(particle.model, below, above)
        squares, amplitudes = [], []
        number = radius = 0.0  # sums over the parts, of which each counts as weight/volume^2
        for weight, parameters in particle.parts:
            found = kernel(parameters, excluded_volume_mode(particle.model))
            count = weight / found.volume**2
            squares.append(count * found.square)
            amplitudes.append(count * found.amplitude)
            number, radius = number + count, radius + count * found.effective_radius
        square = self.total(particle, squares, below, SQUARE)
        amplitude = self.total(particle, amplitudes, below, AMPLITUDE) / np.sqrt(number)
        mean_size, mean_volume, mean_square = (particle.distribution.moment(order, particle.spread)
                                               for order in (1, AMPLITUDE, SQUARE))
        beta_at_zero = mean_volume**2 / mean_square
        # sasmodels takes the mean effective radius by number.
        structure = self.structure_factor(interaction.model)(interaction.parameters,
                                                             mean_size * radius / number)
        return square + beta_at_zero * amplitude**2 * (structure - 1)


class Theory:
    """Gives the curve at a level of fineness, and finds the level that a particle needs."""

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        self.is_unsmeared = curve.resolution == "perfect"
        self.measured_q = Grid(curve.q)
        self.one_point = Grid(curve.q[-1:])
        self.levels: dict[int, tuple[Grid, Smearing]] = {}

    def level(self, level: int) -> tuple[Grid, Smearing]:
        if level not in self.levels:
            smearing = Smearing(self.curve, FIRST_STEP / REFINEMENT**level)
            self.levels[level] = Grid(smearing.q, smearing.step), smearing
        return self.levels[level]

    def __call__(self, particle: Particle, level: int) -> Array:
        """The value at each of the curve's points, without any upturn. For a dilute ellipsoid it
        is 1 at q = 0 before smearing. It is NaN where a structure factor has no solution."""
        if particle.varied:
            shapes = round(FIRST_SHAPES * MORE_SHAPES**level)
            if shapes > MAX_SHAPES:
                raise TooFine("the fringes are too fine")
            particle = as_mixture(particle, shapes)
        is_cheap = particle.model == ELLIPSOID and len(particle.parts) == 1
        max_points = np.inf if is_cheap else MAX_RIVAL_POINTS
        if self.is_unsmeared and not particle.spread and len(self.curve.q) <= max_points:
            return self.measured_q(particle)
        grid, smear = self.level(level)
        if len(grid.q) > max_points:
            raise TooFine("the range of q is too wide")
        return smear(grid(particle))

    def upturn(self, particle: Particle, level: int) -> Array | None:
        """The power law at each point, if there is one. It is 1 at the first q before smearing."""
        if particle.interaction is None or particle.interaction.model != POWER_LAW:
            return None
        power, first_q = particle.interaction.parameters["power"], self.curve.q[0]
        if self.is_unsmeared:
            return (self.curve.q / first_q) ** -power
        grid, smear = self.level(level)
        return smear(np.maximum(grid.q / first_q, POWER_LAW_FLOOR) ** -power)

    def computed_parameters(self, particle: Particle) -> Mapping[str, float]:
        """Those of the particle's interaction that its curve is computed with: see structure.py."""
        assert particle.interaction
        model, parameters = particle.interaction.model, particle.interaction.parameters
        if model == POWER_LAW:
            return parameters
        (_, shape), *_ = particle.parts
        mode = excluded_volume_mode(particle.model)
        radius = self.one_point.kernel(particle.model)(shape, mode).effective_radius
        return self.one_point.structure_factor(model).solvable(parameters, radius)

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
