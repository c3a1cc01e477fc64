"""The uncertainties of one fit, and of its term."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...curves import Array, Curve
from ..scattering.particles import LOG_SIZE_LIMITS, Limits
from ..scattering.terms import VOLUME_FRACTION
from .descent import slopes
from .fits import Fit
from .fitter import TINY, Fitter
from .profiles import FINE, Profile, Quantity

# Equal radii have equal slopes, but for the error of the differences. This much of it is dropped.
SINGULAR = 1e-6
AT_LIMIT = 0.01  # of a parameter's whole range: a descent may stop so far short of its end
# A length no longer shows in a curve beyond this, over the first q; unless its fringes have placed
# it there, and then it is followed to so many times its value.
OUT_OF_SIGHT, FARTHEST = 100, 10


class Ranged(NamedTuple):
    """A value, and how far it can fall and rise. inf means that the data set no bound."""

    value: float
    minus: float
    plus: float


@dataclass(frozen=True, eq=False, repr=False)
class RangedFit(Fit):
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
    amplitude: Array
    background: Array
    upturn: Array


def responses(fitter: Fitter, fit: Fit, step: float) -> Responses:
    """The errors count as so large that one standard deviation adds `step` to chi-squared."""
    def form_and_power_law(x: Array) -> Array:
        particle = fit.body.particle(x)
        form, law = fitter.theory(particle, fit.level), fitter.theory.upturn(particle, fit.level)
        return np.array([form, np.zeros(len(form)) if law is None else law])

    def curve_at(x: Array) -> Array:
        return [fit.amplitude, fit.upturn] @ form_and_power_law(x)

    of_x = slopes(curve_at, fit.x, curve_at(fit.x), fit.body.limits, fit.term is not None)
    form, power_law = form_and_power_law(fit.x)
    columns = np.column_stack([of_x, form, np.ones(len(form)), power_law])
    jacobian = np.nan_to_num(columns) / (np.sqrt(step) * fitter.curve.error[:, None])
    norms = np.linalg.norm(jacobian, axis=0) + TINY
    *x, amplitude, background, upturn = np.linalg.pinv(jacobian / norms, SINGULAR) / norms[:, None]
    return Responses(np.array(x), amplitude, background, upturn)


def propagated(fit: Fit, moves: Responses, quantities: Callable[[Fit], list[float]]) -> Array:
    """The responses of quantities that are smooth in x. Any that is symmetric in the radii is."""
    def values(x: Array) -> Array:
        return np.array(quantities(replace(fit, x=x)))

    return slopes(values, fit.x, values(fit.x), fit.body.limits) @ moves.x


def profile_of(fitter: Fitter, fit: Fit, rise: float, tolerance: float = FINE) -> Profile:
    return Profile(lambda x: fitter.misfit(fit.body, x, fit.level), fit.x, fit.body.limits, rise,
                   tolerance, is_noisy=fit.term is not None)


def log_length(lengths: Callable[[Array], Array], fit: Fit, first_q: float,
               index: int = 0) -> Quantity:
    """Of one of some sorted lengths."""
    longest = min(max(OUT_OF_SIGHT / first_q, FARTHEST * lengths(fit.x)[index]), fit.body.longest)
    return Quantity(lambda x: np.log(lengths(x)), (LOG_SIZE_LIMITS[0], math.log(longest)), index)


def ranges_of_radii(profile: Profile, fit: Fit, curve: Curve) -> tuple[Array, Array]:
    """How far each can fall, and rise."""
    ranges: dict[float, Limits] = {}
    for index, radius in enumerate(fit.radii):
        if radius not in ranges:
            ranges[radius] = profile.range(log_length(fit.body.radii, fit, curve.q[0], index))
    low, high = np.transpose([ranges[radius] for radius in fit.radii])
    return np.where(np.isfinite(low), fit.radii - np.exp(low), np.inf), np.exp(high) - fit.radii


def range_of_spread(profile: Profile, fit: Fit) -> Limits:
    """Of the widest."""
    if not fit.spread:
        return 0, 0
    widest = max(fit.spreads, key=fit.spreads.__getitem__)
    highest = fit.body.spreads(np.transpose(fit.body.limits)[1])[widest]
    variances = profile.range(Quantity(lambda x: [fit.body.spreads(x)[widest] ** 2],
                                       (0, highest**2)))
    return math.sqrt(max(variances[0], 0)), math.sqrt(variances[1])


def with_ranges(fitter: Fitter, fit: Fit, step: float) -> RangedFit:
    profile, moves = profile_of(fitter, fit, step), responses(fitter, fit, step)
    minus, plus = ranges_of_radii(profile, fit, fitter.curve)
    least_spread, most_spread = range_of_spread(profile, fit)
    of_rg, of_volume, of_i0 = propagated(fit, moves, lambda each: [each.rg, each.volume, each.i0])
    of_i0 = of_i0 + fit.body.forward(fit.x) * moves.amplitude
    rg_error, volume_error, i0_error, background_error = np.linalg.norm(
        [of_rg, of_volume, of_i0, moves.background], axis=1).tolist()
    if np.isinf(plus).any():
        rg_error = i0_error = np.inf
    if np.isinf(minus + plus).any():
        volume_error = np.inf
    return RangedFit(
        **vars(fit.scored_by(fitter.measured)), radii_minus=minus, radii_plus=plus,
        spread_minus=fit.spread - least_spread, spread_plus=most_spread - fit.spread,
        rg_error=rg_error, volume_error=volume_error, i0_error=i0_error,
        background_error=background_error, error_factor=math.sqrt(step),
        model_error=fitter.model_error, reduced_chi2_with_model_error=fit.reduced_chi2)


def term_ranges(fitter: Fitter, fit: Fit, step: float) -> dict[str, Ranged]:
    """The parameters of the fit's term, by name. A held volume fraction has a range of zero."""
    found: dict[str, Ranged] = {}
    if fit.term is None:
        return found
    if VOLUME_FRACTION in fit.term.held:
        found[VOLUME_FRACTION] = Ranged(fit.term.held[VOLUME_FRACTION], 0.0, 0.0)
    if fit.term.is_upturn:
        error = float(np.linalg.norm(responses(fitter, fit, step).upturn))
        found["amplitude"] = Ranged(fit.upturn, min(error, fit.upturn), error)
    profile = profile_of(fitter, fit, step)
    for k, parameter in enumerate(fit.term.free, fit.body.term_index):
        value = parameter.from_fitted(fit.x[k])
        ends = profile.range(Quantity(itemgetter([k]), fit.body.limits[k]))
        minus, plus = (abs(parameter.from_fitted(end) - value) if np.isfinite(end) else np.inf
                       for end in ends)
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
