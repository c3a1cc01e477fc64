"""How far one parameter can move, the others following, until chi-squared rises by a step.

A covariance matrix will not do: it is singular where two radii are equal.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...curves import Array
from .fits import Fit
from .fitter import Effort, Fitter, minimise

MAX_STEPS = 50  # of each fit of the other parameters
CHI2_TOLERANCE = 1e-3  # of each such fit
RISE_TOLERANCE = 2e-3  # in standard deviations, and so about the relative error of a limit
RISE_TOLERANCE_WITH_TERM = 2e-2  # a structure factor's noise allows no better
ROUGH_CHI2_TOLERANCE, ROUGH_RISE_TOLERANCE = 0.03, 0.05
MAX_GROWTH = 8  # from one move to the next, so that no rise is jumped over
MAX_MOVES = 30
SLACK = 1  # in ln(radius): the other radii may pass their limits, or they would block the way
PARTING = 1e-3  # in ln(radius): equal radii would move together


class Profile:
    """Its coordinates are a fit's x, but with the radii sorted, and as means by number."""

    first_move = 4.0**-6  # of the way to the parameter's own limit

    def __init__(self, fitter: Fitter, best: Fit, step: float) -> None:
        self.fitter, self.best, self.step = fitter, best, step
        self.count = best.candidate.radius_count
        self.centre = best.x.copy()
        self.centre[:self.count] = np.sort(best.x[:self.count]) - self.log_weighting(best.x)
        self.low, self.high = np.transpose(best.kind.limits)
        self.low[:self.count] = min(self.low[0], self.centre[0])
        self.tolerance = RISE_TOLERANCE_WITH_TERM if best.term else RISE_TOLERANCE
        self.effort = Effort(CHI2_TOLERANCE / len(best.intensity), MAX_STEPS)
        self.inside = [self.centre]  # each point that was found within the step
        self.least = float(np.sum(fitter.residuals_of(best) ** 2))

    def log_weighting(self, point: Array) -> float:
        return math.log(self.best.candidate.weighting_of_x(point))

    def residuals(self, point: Array) -> Array:
        x = point.copy()
        x[:self.count] += self.log_weighting(point)
        return self.fitter.residuals(self.best.kind, x, self.best.level)

    def limits_that_keep_radii_sorted(self, which: int, held: float) -> tuple[Array, Array]:
        """The lowest and highest value of each coordinate, while one is held."""
        low, high = self.low.copy(), self.high.copy()
        low[:self.count] -= SLACK
        high[:self.count] += SLACK
        if which < self.count:
            high[:which] = held
            low[which + 1:self.count] = held
        return low, high

    def follow(self, which: int, move: float) -> tuple[Array, float]:
        """The best point with one coordinate moved so far, and its chi-squared."""
        point = self.centre.copy()
        point[which] += move
        is_free = np.arange(len(point)) != which
        if not is_free.any():
            return point, float(np.sum(self.residuals(point) ** 2))

        def residuals(free: Array) -> Array:
            trial = point.copy()
            trial[is_free] = free
            return self.residuals(trial)

        low, high = self.limits_that_keep_radii_sorted(which, point[which])
        start = point.copy()
        start[:self.count] += min(abs(move), PARTING) * np.linspace(-1, 1, self.count)
        point[is_free], chi2 = minimise(residuals, np.clip(start, low, high)[is_free], low[is_free],
                                        high[is_free], self.effort,
                                        has_term=self.best.term is not None)
        return point, chi2

    def rise(self, which: int, move: float) -> float:
        """As a share of the step, in standard deviations."""
        point, chi2 = self.follow(which, move)
        rise = float(np.sqrt(max(0, chi2 - self.least) / self.step))
        if rise < 1 + self.tolerance:
            self.inside.append(point)
        return rise

    def limit(self, which: int, direction: int) -> float:
        """The coordinate's value at a rise of 1, or an infinite one if it never gets there.

        The rise is nearly in proportion to the move, so each try points to the next.
        """
        end = self.high[which] if direction > 0 else self.low[which]
        room = abs(end - self.centre[which])
        inside, inside_rise = 0.0, 0.0
        outside, outside_rise = np.inf, np.inf
        move = self.first_move * room
        for count in range(MAX_MOVES):
            rise = self.rise(which, direction * move)
            if abs(rise - 1) < self.tolerance or outside - inside < self.tolerance * inside:
                break
            if rise > 1:
                outside, outside_rise = move, rise
            elif move >= room:
                return direction * np.inf
            else:
                inside, inside_rise = move, rise

            if np.isinf(outside):
                growth = 1 / max(rise, 1 / MAX_GROWTH)
                if count > 3:  # the rise is levelling off, so press on
                    growth = max(growth, 2)
                move = min(room, growth * move)
            elif count > 5 and count % 2:  # it is far from a straight line
                move = (inside + outside) / 2
            else:
                share = (1 - inside_rise) / (outside_rise - inside_rise)
                move = inside + share * (outside - inside)
        return float(self.centre[which] + direction * move)

    def range(self, which: int) -> tuple[float, float]:
        return self.limit(which, -1), self.limit(which, +1)


class WeightedProfile(Profile):
    """A quicker, rougher one, whose coordinates are x itself: radii that are weighted as Rg is."""

    first_move = 4.0**-4

    def __init__(self, fitter: Fitter, best: Fit, step: float) -> None:
        super().__init__(fitter, best, step)
        self.tolerance = ROUGH_RISE_TOLERANCE
        self.effort = Effort(ROUGH_CHI2_TOLERANCE / len(best.intensity), MAX_STEPS)

    def log_weighting(self, point: Array) -> float:
        return 0.0

    def outline(self) -> list[Fit]:
        """Fits within the step, among which each radius has its lowest and its highest value."""
        for which in range(self.count):
            self.range(which)
        return [replace(self.best, x=x) for x in self.inside]
