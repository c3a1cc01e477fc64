"""Fit one body from one start."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...curves import Array, Curve
from ..scattering.bodies import Body
from ..scattering.particles import Limits
from ..scattering.theory import ACCURACY, Theory
from .descent import ROUGH, Effort, minimise
from .fits import Fit

ROUGH_GRID_ERROR = 0.3  # of the data's error or of the misfit, while the search is on
MAX_MISFIT = 10  # errors: a worse start earns no coarser grid
# Beyond this I/dI, the grid is refined to stay within a tenth of the errors, up to a limit.
HIGH_SIGNAL, MAX_EXTRA_ACCURACY = 250, 20
TINY = 1e-300


class Linear(NamedTuple):
    """The parameters that enter linearly, and the curve that they give."""

    amplitude: float
    background: float
    upturn: float
    intensity: Array


class Fitter:
    """`model_error` is a share of I to add to each error. `preference` gives more residuals for a
    descent, from the parameters alone."""

    def __init__(self, measured: Curve, model_error: float = 0.0,
                 background: Limits = (-np.inf, np.inf),
                 preference: Callable[[Array], list[float]] | None = None) -> None:
        self.measured, self.model_error = measured, model_error
        self.background, self.preference = background, preference
        self.curve = curve = measured.with_model_error(model_error)
        self.theory = Theory(curve)
        self.weight = (curve.error.min() / curve.error) ** 2
        self.weight /= self.weight.sum()

    def combine(self, form: Array, power_law: Array | None, held: float | None = None) -> Linear:
        """The best sum of the two and a background. Unless that is held, taking the weighted mean
        off each curve takes care of it."""
        def mean(values: Array) -> float:
            return float(self.weight @ values) if held is None else 0.0

        level = mean(self.curve.intensity) if held is None else held
        data, mean_form = self.curve.intensity - level, mean(form)
        form = form - mean_form
        weighted_form = self.weight * form
        norm = max(weighted_form @ form, TINY)
        amplitude = weighted_form @ data / norm
        intensity = level + amplitude * form
        if power_law is None:
            return Linear(amplitude, level - amplitude * mean_form, 0.0, intensity)

        # The upturn can add only that part of the power law which the form does not hold.
        mean_law = mean(power_law)
        overlap = weighted_form @ power_law / norm
        rest = power_law - mean_law - overlap * form
        weighted_rest = self.weight * rest
        upturn = max(0.0, weighted_rest @ data / max(weighted_rest @ rest, TINY))
        amplitude -= upturn * overlap
        background = level - amplitude * mean_form - upturn * mean_law
        return Linear(amplitude, background, upturn, intensity + upturn * rest)

    def solve_linear(self, body: Body, x: Array, level: int) -> Linear:
        particle = body.particle(x)
        form, power_law = self.theory(particle, level), self.theory.upturn(particle, level)
        if not np.isfinite(self.weight @ form):  # no such sample exists, so it explains nothing
            form = np.zeros(len(form))
        found, (low, high) = self.combine(form, power_law), self.background
        if low <= found.background <= high:
            return found
        return self.combine(form, power_law, min(max(found.background, low), high))

    def at(self, body: Body, x: Array, level: int) -> Fit:
        amplitude, background, upturn, intensity = self.solve_linear(body, x, level)
        misfit = (self.curve.intensity - intensity) / self.curve.error
        return Fit(body, x, level, float(amplitude), float(background), float(upturn), intensity,
                   float(misfit @ misfit), resolved=True)

    def misfit(self, body: Body, x: Array, level: int) -> Array:
        """At each point, in units of its error."""
        intensity = self.solve_linear(body, x, level).intensity
        return (self.curve.intensity - intensity) / self.curve.error

    def descend(self, body: Body, x: Array, level: int, effort: Effort = ROUGH) -> Fit:
        def residuals(x: Array) -> Array:
            misfit = self.misfit(body, x, level)
            return np.append(misfit, self.preference(x)) if self.preference else misfit

        term = body.term
        found, _ = minimise(residuals, x, body.limits, effort, is_noisy=term is not None)
        if term and term.free:
            computed = self.theory.computed_parameters(body.particle(found))
            found[body.term_index:] = [each.to_fitted(computed[each.name]) for each in term.free]
            found = np.clip(found, *np.transpose(body.limits))
        return self.at(body, found, level)

    def rough_level(self, body: Body, x: Array) -> int:
        """A grid whose error is small beside the data's errors, or beside the misfit at x."""
        fit = self.at(body, x, 0)
        allowed = ROUGH_GRID_ERROR * self.curve.error * min(np.sqrt(fit.step), MAX_MISFIT)
        level, _ = self.theory.level_for(fit.particle, 0, allowed / (abs(fit.amplitude) or 1))
        return level

    def rough(self, body: Body, x: Array, effort: Effort = ROUGH) -> Fit:
        return self.descend(body, x, self.rough_level(body, x), effort)

    def polished(self, fit: Fit, effort: Effort = ROUGH) -> Fit:
        """The same minimum, on a grid that is accurate for the sizes found there."""
        signal = np.median(abs(self.curve.intensity) / self.curve.error)
        accuracy = ACCURACY / np.clip(signal / HIGH_SIGNAL, 1, MAX_EXTRA_ACCURACY)
        has_descended = False
        while True:
            # The form's error does not matter where the background hides it.
            slack = accuracy * abs(fit.background) / (abs(fit.amplitude) or 1) / 2
            level, resolved = self.theory.level_for(fit.particle, fit.level, slack, accuracy)
            if has_descended and level == fit.level:
                return replace(fit, resolved=resolved)
            fit = self.descend(fit.body, fit.x, level, effort)
            has_descended = True

    def term_curve(self, fit: Fit) -> Array | None:
        """At each point: the upturn; or the effective S(q), by which the term changes the curve."""
        if fit.term is None:
            return None
        power_law = self.theory.upturn(fit.particle, fit.level)
        if power_law is not None:
            return fit.upturn * power_law
        return self.theory(fit.particle, fit.level) / self.theory(fit.body.dilute(fit.x), fit.level)
