"""Least squares from one start, within limits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...curves import Array
from ..scattering.particles import Limits

Residuals = Callable[[Array], Array]


class Effort(NamedTuple):
    """A descent ends at this relative fall in chi-squared, or after so many steps."""

    tolerance: float
    max_steps: int


FIRST_STEPS = Effort(1e-3, 12)  # enough to rank the starts
ROUGH = Effort(1e-5, 40)  # enough to compare fits
POLISHED = Effort(1e-10, 100)  # for the candidates, whose digits are printed

DIFFERENCE_STEP = float(np.sqrt(np.finfo(float).eps))  # the best for an exact function
# The structure factors are noisy: they lose most of their digits at low q, and hayter_msa iterates
# to five. With them, the step is this share of a parameter's range, and polishing is wasted.
NOISY_DIFFERENCE_STEP = 1e-4
PARTING = 1e-4  # of each parameter's range


def parted(x: Array, limits: Sequence[Limits]) -> Array:
    """A start very near x, but with no two radii equal: those would move together."""
    low, high = np.transpose(limits)
    return np.clip(x + PARTING * (high - low) * np.linspace(-1, 1, len(x)), low, high)


def slopes(function: Residuals, x: Array, centre: Array, limits: Sequence[Limits],
           is_noisy: bool = False) -> Array:
    """A column for each parameter. `centre` is the function's value at x.

    SciPy's own differences cost more than the model does, and take only a relative step.
    """
    columns = []
    for k, (value, (low, high)) in enumerate(zip(x, limits)):
        if is_noisy:
            change = NOISY_DIFFERENCE_STEP * (high - low)
        else:
            change = np.copysign(DIFFERENCE_STEP * max(1, abs(value)), value)
        if not low <= value + change <= high:
            change = -change
        moved = x.copy()
        moved[k] += change
        columns.append((function(moved) - centre) / (moved[k] - value))
    return np.array(columns).T


def minimise(residuals: Residuals, x: Array, limits: Sequence[Limits], effort: Effort,
             is_noisy: bool = False) -> tuple[Array, Array]:
    """The parameters that give the least sum of squares, and their residuals."""
    if is_noisy:
        effort = Effort(max(effort.tolerance, ROUGH.tolerance),
                        min(effort.max_steps, ROUGH.max_steps))
    latest: dict[bytes, Array] = {}

    def remembered(x: Array) -> Array:
        if x.tobytes() not in latest:
            latest.clear()
            latest[x.tobytes()] = residuals(x)
        return latest[x.tobytes()]

    low, high = np.transpose(limits)
    found = least_squares(remembered, np.clip(x, low, high),
                          lambda x: slopes(residuals, x, remembered(x), limits, is_noisy),
                          bounds=(low, high), ftol=effort.tolerance, max_nfev=effort.max_steps)
    return found.x, found.fun
