"""Fit one kind of particle from one start."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...curves import Array, Curve
from ..scattering.shapes import Candidate
from ..scattering.theory import ACCURACY, Theory
from .fits import Fit, Kind


class Effort(NamedTuple):
    """A descent ends at this relative fall in chi-squared, or after so many steps."""

    tolerance: float
    max_steps: int = 100


ROUGH = Effort(1e-5)
POLISHED = Effort(1e-10)

DIFFERENCE_STEP = float(np.sqrt(np.finfo(float).eps))  # the best for an exact function
# The structure factors are noisy: they lose most of their digits at low q, and hayter_msa iterates
# to five. With them, the step is this share of a parameter's whole range.
TERM_DIFFERENCE_STEP = 1e-4
TERM_EFFORT = Effort(1e-5, 40)  # and more effort than this is wasted

ROUGH_GRID_ERROR = 0.3  # of the data's error or of the misfit, while the search is on
MAX_MISFIT = 10  # errors: a worse start earns no coarser grid
# Beyond this I/dI, the grid is refined to stay within a tenth of the errors, up to a limit.
HIGH_SIGNAL, MAX_EXTRA_ACCURACY = 250, 20
TINY = 1e-300


def minimise(residuals: Callable[[Array], Array], x: Array, low: Array, high: Array, effort: Effort,
             has_term: bool = False) -> tuple[Array, float]:
    """The parameters between low and high that give the least sum of squares, and that sum.

    SciPy's own differences cost more than the model does, and take only a relative step.
    """
    if has_term:
        effort = Effort(max(effort.tolerance, TERM_EFFORT.tolerance),
                        min(effort.max_steps, TERM_EFFORT.max_steps))
    latest: dict[bytes, Array] = {}

    def remembered(x: Array) -> Array:
        if x.tobytes() not in latest:
            latest.clear()
            latest[x.tobytes()] = residuals(x)
        return latest[x.tobytes()]

    def jacobian(x: Array) -> Array:
        centre, columns = remembered(x), []
        for k, value in enumerate(x):
            if has_term:
                change = TERM_DIFFERENCE_STEP * (high[k] - low[k])
            else:
                change = np.copysign(DIFFERENCE_STEP * max(1, abs(value)), value)
            if not low[k] <= value + change <= high[k]:
                change = -change
            moved = x.copy()
            moved[k] += change
            columns.append((residuals(moved) - centre) / (moved[k] - value))
        return np.array(columns).T

    found = least_squares(remembered, x, jacobian, bounds=(low, high), ftol=effort.tolerance,
                          max_nfev=effort.max_steps)
    return found.x, 2 * found.cost


class Linear(NamedTuple):
    """The parameters that enter linearly, and the curve that they give."""

    i0: float
    background: float
    upturn: float
    intensity: Array


class Fitter:
    """`structure` is a fixed S(q) at each point, for particles that cannot compute their own.
    `model_error` is a share of I to add to each error."""

    def __init__(self, measured: Curve, structure: Array | None = None,
                 model_error: float = 0.0) -> None:
        self.measured, self.structure, self.model_error = measured, structure, model_error
        self.curve = curve = measured.with_model_error(model_error)
        self.theory = Theory(curve)
        self.weight = (curve.error.min() / curve.error) ** 2
        self.weight /= self.weight.sum()
        self.mean_data = self.weight @ curve.intensity
        self.centred_data = curve.intensity - self.mean_data

    def solve_linear(self, kind: Kind, x: Array, level: int) -> Linear:
        particle = kind.particle(x)
        form = self.theory(particle, level)
        if self.structure is not None:
            form = form * self.structure
        mean_form = self.weight @ form
        if not np.isfinite(mean_form):  # no such sample exists, so it explains nothing
            return Linear(0.0, self.mean_data, 0.0, np.full(len(form), self.mean_data))

        # Taking the weighted mean off each curve takes care of the background.
        form = form - mean_form
        weighted_form = self.weight * form
        norm = max(weighted_form @ form, TINY)
        i0 = weighted_form @ self.centred_data / norm
        intensity = self.mean_data + i0 * form
        power_law = self.theory.upturn(particle, level)
        if power_law is None:
            return Linear(i0, self.mean_data - i0 * mean_form, 0.0, intensity)

        # The upturn can add only that part of the power law which the form does not hold.
        mean_law = self.weight @ power_law
        overlap = weighted_form @ power_law / norm
        rest = power_law - mean_law - overlap * form
        weighted_rest = self.weight * rest
        upturn = max(0.0, weighted_rest @ self.centred_data / max(weighted_rest @ rest, TINY))
        i0 -= upturn * overlap
        background = self.mean_data - i0 * mean_form - upturn * mean_law
        return Linear(i0, background, upturn, intensity + upturn * rest)

    def at(self, kind: Kind, x: Array, level: int) -> Fit:
        i0, background, upturn, intensity = self.solve_linear(kind, x, level)
        misfit = (self.curve.intensity - intensity) / self.curve.error
        return Fit(kind, x, level, float(i0), float(background), float(upturn), intensity,
                   float(misfit @ misfit), resolved=True)

    def residuals(self, kind: Kind, x: Array, level: int) -> Array:
        """What the fit minimises: the misfit at each point, in units of its error."""
        intensity = self.solve_linear(kind, x, level).intensity
        return (self.curve.intensity - intensity) / self.curve.error

    def residuals_of(self, fit: Fit) -> Array:
        return self.residuals(fit.kind, fit.x, fit.level)

    def descend(self, kind: Kind, x: Array, level: int, effort: Effort) -> Fit:
        low, high = np.transpose(kind.limits)
        term = kind.term if isinstance(kind, Candidate) else None
        found, _ = minimise(lambda x: self.residuals(kind, x, level), x, low, high, effort,
                            has_term=term is not None)
        if term and term.free:
            computed = self.theory.computed_parameters(kind.particle(found))
            found[-len(term.free):] = [each.to_fitted(computed[each.name]) for each in term.free]
            found = np.clip(found, low, high)
        return self.at(kind, found, level)

    def rough_level(self, kind: Kind, x: Array) -> int:
        """A grid whose error is small beside the data's errors, or beside the misfit at x."""
        fit = self.at(kind, x, 0)
        allowed = ROUGH_GRID_ERROR * self.curve.error * min(np.sqrt(fit.step), MAX_MISFIT)
        level, _ = self.theory.level_for(fit.particle, 0, allowed / (abs(fit.i0) or 1))
        return level

    def rough(self, kind: Kind, x: Array, effort: Effort = ROUGH) -> Fit:
        return self.descend(kind, x, self.rough_level(kind, x), effort)

    def polished(self, fit: Fit, effort: Effort = POLISHED) -> Fit:
        """The same minimum, on a grid that is accurate for the sizes found there."""
        signal = np.median(abs(self.curve.intensity) / self.curve.error)
        accuracy = ACCURACY / np.clip(signal / HIGH_SIGNAL, 1, MAX_EXTRA_ACCURACY)
        has_descended = False
        while True:
            # The form's error does not matter where the background hides it.
            slack = accuracy * abs(fit.background) / (abs(fit.i0) or 1) / 2
            level, resolved = self.theory.level_for(fit.particle, fit.level, slack, accuracy)
            if has_descended and level == fit.level:
                return replace(fit, resolved=resolved)
            fit = self.descend(fit.kind, fit.x, level, effort)
            has_descended = True
