"""The uncertainties of a fitted ellipsoid, and of its term."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...curves import Array
from ..scattering.terms import VOLUME_FRACTION
from .fits import AnyFit, Fit
from .fitter import TERM_DIFFERENCE_STEP, TINY, Fitter
from .profiles import Profile

SLOPE_STEP = 1e-6
# Equal radii have equal slopes, but for the error of the differences. This much of it is dropped.
SINGULAR = 1e-7
AT_LIMIT = 0.01  # of a parameter's whole range: a descent may stop so far short of its end


class Ranged(NamedTuple):
    """A value, and how far it can fall and rise. inf means that the data set no bound."""

    value: float
    minus: float
    plus: float


@dataclass(frozen=True, eq=False, repr=False)
class Ellipsoid(Fit):
    """A fit with its uncertainties. inf means that the data set no bound."""

    radii_minus: Array
    radii_plus: Array
    spread_minus: float
    spread_plus: float
    rg_error: float
    volume_error: float
    i0_error: float
    background_error: float
    error_factor: float  # the uncertainties take the errors as so many times as large
    model_error: float  # the share of I that was added to each error first. chi2 is without it.
    reduced_chi2_with_model_error: float

    @property
    def bounded(self) -> NDArray[np.bool_]:
        """For each radius."""
        return np.isfinite(self.radii_minus + self.radii_plus)


class Responses(NamedTuple):
    """How each quantity moves when a point moves by its error. The last axis counts the points."""

    x: Array
    i0: Array
    background: Array
    upturn: Array


def responses(fitter: Fitter, fit: Fit, step: float) -> Responses:
    """The errors count as so large that one standard deviation adds `step` to chi-squared."""
    def curve_at(x: Array) -> Array:
        particle = fit.kind.particle(x)
        values = fit.i0 * fitter.theory(particle, fit.level)
        power_law = fitter.theory.upturn(particle, fit.level)
        return values if power_law is None else values + fit.upturn * power_law

    changes = np.full(len(fit.x), SLOPE_STEP)
    if fit.term:
        changes = TERM_DIFFERENCE_STEP * np.ptp(fit.kind.limits, axis=1)
    centre = curve_at(fit.x)
    slopes = [(curve_at(x) - centre) / change
              for x, change in zip(fit.x + np.diag(changes), changes)]
    form = fitter.theory(fit.particle, fit.level)
    power_law = fitter.theory.upturn(fit.particle, fit.level)
    if power_law is None:
        power_law = np.zeros(len(form))
    columns = np.column_stack([*slopes, form, np.ones(len(form)), power_law])
    jacobian = np.nan_to_num(columns) / (np.sqrt(step) * fitter.curve.error[:, None])
    norms = np.linalg.norm(jacobian, axis=0) + TINY
    *of_x, i0, background, upturn = np.linalg.pinv(jacobian / norms, SINGULAR) / norms[:, None]
    return Responses(np.array(of_x), i0, background, upturn)


def linear_error(response: Array) -> float:
    return float(np.linalg.norm(response))


def propagated_errors(fit: AnyFit, moves: Responses,
                      quantities: Callable[[AnyFit], Array]) -> Array:
    """For quantities that are smooth in x, as any is that is symmetric in the radii."""
    moved = [quantities(replace(fit, x=x)) for x in fit.x + SLOPE_STEP * np.eye(len(fit.x))]
    slopes = (np.array(moved) - quantities(fit)) / SLOPE_STEP
    return np.linalg.norm(slopes.T @ moves.x, axis=1)


def with_ranges(fitter: Fitter, fit: Fit, step: float) -> Ellipsoid:
    profile, count = Profile(fitter, fit, step), fit.candidate.radius_count
    log_ranges = np.array([profile.range(which) for which in range(count)])
    low, high = log_ranges[fit.candidate.axes].T
    minus = np.where(np.isfinite(low), fit.radii - np.exp(low), np.inf)
    plus = np.exp(high) - fit.radii
    least_spread = most_spread = 0.0
    if fit.spread:
        widest = count + int(np.argmax(fit.x[count:fit.candidate.term_index]))
        least_spread, most_spread = np.sqrt(np.maximum(profile.range(widest), 0))

    moves = responses(fitter, fit, step)
    rg_error, volume_error = propagated_errors(
        fit, moves, lambda each: np.array([each.rg, each.volume])).tolist()
    i0_error = linear_error(moves.i0)
    if np.isinf(plus).any():
        rg_error = i0_error = np.inf
    if np.isinf(minus + plus).any():
        volume_error = np.inf
    by_own_errors = fit.scored_by(fitter.measured) if fitter.model_error else fit
    return Ellipsoid(
        **vars(by_own_errors), radii_minus=minus, radii_plus=plus,
        spread_minus=float(fit.spread - least_spread), spread_plus=float(most_spread - fit.spread),
        rg_error=rg_error, volume_error=volume_error, i0_error=i0_error,
        background_error=linear_error(moves.background), error_factor=float(np.sqrt(step)),
        model_error=fitter.model_error, reduced_chi2_with_model_error=fit.reduced_chi2)


def term_ranges(fitter: Fitter, fit: Fit, step: float) -> dict[str, Ranged]:
    """The parameters of the fit's term, by name. A held volume fraction has a range of zero."""
    found: dict[str, Ranged] = {}
    if fit.term is None:
        return found
    if VOLUME_FRACTION in fit.term.held:
        found[VOLUME_FRACTION] = Ranged(fit.term.held[VOLUME_FRACTION], 0.0, 0.0)
    if fit.term.is_upturn:
        error = linear_error(responses(fitter, fit, step).upturn)
        found["amplitude"] = Ranged(fit.upturn, min(error, fit.upturn), error)
    profile = Profile(fitter, fit, step)
    for which, parameter in enumerate(fit.term.free, fit.candidate.term_index):
        value = parameter.from_fitted(fit.x[which])
        minus, plus = (abs(parameter.from_fitted(end) - value) if np.isfinite(end) else np.inf
                       for end in profile.range(which))
        found[parameter.name] = Ranged(value, minus, plus)
    return found


def resting_at_limits(fit: Fit, ranges: dict[str, Ranged]) -> tuple[str, ...]:
    """The term's parameters that only a limit has stopped."""
    if fit.term is None:
        return ()
    resting = []
    for parameter, fitted, (low, high) in zip(fit.term.free, fit.term_values, fit.term.limits):
        _, minus, plus = ranges[parameter.name]
        near = AT_LIMIT * (high - low)
        if (np.isinf(minus) and fitted < low + near) or (np.isinf(plus) and fitted > high - near):
            resting.append(parameter.name)
    return tuple(resting)
