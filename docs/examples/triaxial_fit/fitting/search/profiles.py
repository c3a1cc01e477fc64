"""How far a quantity can move, the parameters following, until chi-squared has risen by so much.

A covariance matrix will not do: it is singular where two radii are equal, and knows no limits.
The quantity need not be a parameter. It is pulled towards a value by one more residual, and
wherever the descent then ends, no point with that value has a lower chi-squared.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ...curves import Array
from ..scattering.particles import Limits
from .descent import PARTING, Effort, Residuals, minimise, parted, slopes

# In the root of chi-squared's rise, and so about the relative error of a limit.
FINE, COARSE = 2e-3, 0.05
FINEST_IF_NOISY = 2e-2
MAX_STEPS = 30  # of each descent
PULL = 20  # how much stiffer the pull is than the data: the quantity ends 1/400 short of its aim
FIRST_MOVE = 1 / 32  # at most, of the way to the quantity's own limit
MAX_GROWTH = 8  # from one move to the next, so that no rise is jumped over
MAX_MOVES = 12  # in the search for the root

RESOLUTION = 0.005  # of a span. For a logarithm, that is half a per cent.
LINEAR_UP_TO = 0.1  # a linear error below this is right within a factor of 2


class Quantity(NamedTuple):
    """One of several sorted values, such as the middle radius; or the only one."""

    values: Callable[[Array], Sequence[float] | Array]  # from the parameters
    limits: Limits  # if it can reach one of these, the data set no bound
    place: int = 0

    def __call__(self, x: Array) -> float:
        return float(self.values(x)[self.place])

    def shortfall(self, x: Array, aim: float, direction: int) -> Array:
        """A sorted value can pass its neighbours only by taking them along."""
        values = np.asarray(self.values(x))
        moved = values[self.place:] if direction > 0 else values[:self.place + 1]
        return np.maximum(direction * (aim - moved), 0)


class Profile:
    """About the minimum x of the sum of squares of `misfit`, which may rise by `rise`."""

    def __init__(self, misfit: Residuals, x: Array, limits: Sequence[Limits], rise: float,
                 tolerance: float, is_noisy: bool = False) -> None:
        self.misfit, self.x, self.limits, self.rise = misfit, x, limits, rise
        self.is_noisy = is_noisy
        self.tolerance = max(tolerance, FINEST_IF_NOISY) if is_noisy else tolerance
        self.inside = [x]  # each point that was found within the rise
        centre, widths = misfit(x), np.ptp(limits, axis=1)
        self.least = float(centre @ centre)
        self.effort = Effort(self.tolerance * rise / (self.least + rise), MAX_STEPS)
        jacobian = slopes(misfit, x, centre, limits, is_noisy) * widths / math.sqrt(rise)
        # Each column is a move that takes the whole rise, or spans the limits.
        _, strengths, directions = np.linalg.svd(np.vstack([jacobian, np.eye(len(x))]), False)
        self.linear_moves = widths[:, None] * directions.T / strengths

    def linear_reach(self, quantity: Quantity) -> float:
        def values(x: Array) -> Array:
            return np.array([quantity(x)])

        x = parted(self.x, self.limits)
        return float(np.linalg.norm(slopes(values, x, values(x), self.limits) @ self.linear_moves))

    def pulled(self, quantity: Quantity, direction: int, move: float, start: Array) -> float:
        """The root of chi-squared's rise, as a share of the one allowed. The pull counts in it, so
        that a quantity which cannot follow is not taken for one that does so freely."""
        aim, stiffness = quantity(self.x) + direction * move, PULL * math.sqrt(self.rise) / move

        def residuals(x: Array) -> Array:
            return np.append(stiffness * quantity.shortfall(x, aim, direction), self.misfit(x))

        x, found = minimise(residuals, parted(start, self.limits), self.limits, self.effort,
                            self.is_noisy)
        share = math.sqrt(max(0, float(found @ found) - self.least) / self.rise)
        if share < 1 + self.tolerance:
            self.inside.append(x)
        return share

    def farthest(self, quantity: Quantity, direction: int) -> Array:
        return max(self.inside, key=lambda x: direction * quantity(x))

    def limit(self, quantity: Quantity, direction: int, least_move: float = 0) -> float:
        """The farthest value, or an infinite one if there is no bound. If that lies within
        `least_move` of the minimum's, it is not sought, and a nearer one comes back."""
        @cache
        def excess(move: float) -> float:
            if move == 0:
                return -1
            found = self.pulled(quantity, direction, move, self.farthest(quantity, direction)) - 1
            return 0 if abs(found) < self.tolerance else found

        room = direction * (quantity.limits[direction > 0] - quantity(self.x))
        reach = self.linear_reach(quantity)
        if room <= PARTING * np.ptp(quantity.limits):
            return direction * math.inf
        least_move = min(least_move, room)
        if reach < LINEAR_UP_TO and 2 * reach < least_move:
            return quantity(self.x)

        # The rise is nearly in proportion to the move, so each try points to the next.
        inside, move, tries = 0.0, least_move or min(reach or room, FIRST_MOVE * room), 1
        while excess(move) < 0:
            if move >= room:
                return direction * math.inf
            growth = 1 / max(1 + excess(move), 1 / MAX_GROWTH)
            if tries > 3:  # the rise is levelling off, so press on
                growth = max(growth, 2)
            inside, move, tries = move, min(room, growth * move), tries + 1
        if inside or not least_move:
            brentq(excess, inside, move, rtol=self.tolerance, maxiter=MAX_MOVES, disp=False)
        return quantity(self.farthest(quantity, direction))

    def range(self, quantity: Quantity) -> Limits:
        return self.limit(quantity, -1), self.limit(quantity, +1)


def span(profiles: Sequence[tuple[Profile, Quantity]], known: Sequence[float] = ()) -> Limits:
    """The lowest and the highest value over several minima, and any values that are known.

    Each is followed only as far as it takes to see that it does not pass the others.
    """
    bounds = []
    for direction in (-1, 1):
        bound = max([direction * value for value in known]
                    + [direction * quantity(profile.farthest(quantity, direction))
                       for profile, quantity in profiles])
        for profile, quantity in profiles:
            if bound < math.inf:
                least_move = bound - direction * quantity(profile.x) + RESOLUTION
                bound = max(bound, direction * profile.limit(quantity, direction, least_move))
        bounds.append(direction * bound)
    return bounds[0], bounds[1]
