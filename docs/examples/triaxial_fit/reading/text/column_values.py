"""What the values of a column could be, where no name says."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...curves import MIN_POINTS, Array
from .runs import MAX_DISORDER, UNRELATED, disorder

MAX_COUNTER = 1000  # whole numbers up to this count runs or pixels
WIDEST_DQ = 0.7  # of q, over most of a curve
SAME_INTENSITY = 0.2  # a column within this share of I, where that is strong, is a second curve
LARGEST_ERROR = 0.3  # of I, where that is strong
SCATTER_RANGE = (0.05, 5)  # the scatter between neighbours, over an error that may explain it
CLEARLY_EVENER = 2  # errors are relative if, times I, they follow the scatter this much better
MAX_NEGATIVE = 0.3  # the share of q below zero, unless the table is a cut through the centre
MAX_DISORDER_BESIDE_ORDERED = 0.05  # of q, if the next column is in perfect order

# A second sample is far larger than I's scatter, and has noise of its own, of about I's relative
# size. Errors are smaller, or smooth, or follow I's noise, or are much noisier.
ABOVE_SCATTER, LIKE_NOISE, CORRELATED = 12, 4, 0.7
PROPORTIONAL = 0.2  # of I's scatter, what is left in the quotient of I and a multiple of it
NOISIER_THAN_ROOT = 0.75  # of I's relative noise. Errors that are sqrt(I) have half of that.


def is_counter(values: Array) -> bool:
    values = values[np.isfinite(values)]
    return bool(values.any() and np.all(values == np.round(values))
                and abs(values).max() <= MAX_COUNTER)


def could_be_intensity(values: Array) -> bool:
    return len(np.unique(values[np.isfinite(values)])) > 1 and not is_counter(values)


def cannot_be_dq(values: Array, q: Array) -> bool:
    """Whether it is small whole numbers, or a constant too large for a dq or a slit length."""
    if is_counter(values):
        return True
    distinct = np.unique(values[np.isfinite(values)])
    if len(distinct) != 1:
        return False
    value, first, last = distinct[0], np.nanmin(q), np.nanmax(q)
    exceeds_most_q = np.mean(value > WIDEST_DQ * q) > 0.5
    swamps_first_q = value > max(5 * first, last / 10)
    return bool(exceeds_most_q or swamps_first_q or (value.is_integer() and abs(value) > first))


def is_unlike_dq(values: Array, q: Array) -> bool:
    """A resolution is smaller than q, and does not fall as I does."""
    rising = np.argsort(q)[np.sort(q) >= 0]
    values, q = np.nan_to_num(values[rising]), q[rising]
    tenth = 1 + len(q) // 10
    too_wide = np.mean(values > WIDEST_DQ * q) > 0.5 or np.mean(values > q[-1]) > 0.02
    falls = np.median(values[:tenth]) > 3 * np.median(values[-tenth:]) > 0
    return bool(too_wide or falls)


def strong_points(intensity: Array) -> NDArray[np.bool_]:
    return intensity >= np.quantile(intensity, 0.9)


def scatter_of(values: Array) -> Array:
    """At all but two points at each end. Fourth differences leave only the noise."""
    return np.diff(values, 4) / np.sqrt(70)


def is_large(values: Array, intensity: Array) -> bool:
    usable = np.isfinite(intensity) & (values > 0)
    values, intensity = values[usable], intensity[usable]
    strong = strong_points(intensity)
    return bool(np.median(values[strong]) > LARGEST_ERROR * np.median(intensity[strong]))


def is_near(values: Array, intensity: Array) -> bool:
    """Whether it follows I, as a fitted curve does."""
    values, intensity = np.nan_to_num([values, intensity])
    strong = strong_points(intensity)
    return bool(np.mean(abs(values - intensity)[strong] < SAME_INTENSITY * intensity[strong]) > 0.5)


def is_second_sample(values: Array, intensity: Array) -> bool:
    """Whether it is as large and as noisy as another measurement beside I."""
    usable = (values > 0) & (intensity > 0) & np.isfinite(values + intensity)
    values, intensity = values[usable], intensity[usable]
    if len(values) < MIN_POINTS or is_counter(values):
        return False
    upper = intensity[2:-2] >= np.median(intensity[2:-2])
    own, of_intensity = ((scatter_of(each) / each[2:-2])[upper] for each in (values, intensity))
    share = (values / intensity)[2:-2][upper]
    if np.mean(share > ABOVE_SCATTER * abs(of_intensity)) < 0.5:
        return False
    noise, expected = np.median(abs(own)), np.median(abs(of_intensity))
    if is_large(values, intensity) and noise > NOISIER_THAN_ROOT * expected:
        return True
    is_as_noisy = expected / LIKE_NOISE < noise < LIKE_NOISE * expected
    follows_intensity = (abs(np.mean(np.sign(own * of_intensity))) > CORRELATED
                         or np.median(abs(own - of_intensity)) < PROPORTIONAL * expected)
    return bool(is_as_noisy and not follows_intensity)


def scatter_over(values: Array, intensity: Array) -> list[float]:
    """I's scatter in units of these values, for each half of the curve; none if they are few."""
    usable = np.isfinite(intensity) & (values > 0)
    if usable.sum() < max(MIN_POINTS, np.isfinite(intensity).sum() / 2):
        return []
    ratios = abs(scatter_of(intensity[usable])) / values[usable][2:-2]
    return [float(np.median(half)) for half in np.array_split(ratios, 2)]


def behaves_like_errors(values: Array, intensity: Array) -> bool:
    """Whether it is small beside I, and accounts for I's scatter in both halves of the curve."""
    halves = scatter_over(values, intensity)
    if not halves or np.any(values < 0):
        return False
    if not could_be_intensity(values[values > 0]) or is_large(values, intensity):
        return False
    return all(SCATTER_RANGE[0] < half < SCATTER_RANGE[1] for half in halves)


def is_too_large_for_errors(values: Array, intensity: Array) -> bool:
    """Whether it is large beside both I and its scatter."""
    halves = scatter_over(values, intensity)
    return bool(halves) and min(halves) < 1 / ABOVE_SCATTER and is_large(values, intensity)


def unevenness(errors: Array, intensity: Array) -> float:
    """The factor by which scatter over error differs between the halves of the curve.

    It is near 1 for true errors, even if all are too large.
    """
    halves = scatter_over(errors, intensity)
    return max(halves) / min(halves) if min(halves) else np.inf


def is_unlike_errors(values: Array, intensity: Array) -> bool:
    """Whether they are too small, relative, or too large to be dI.

    Errors may be far above I's scatter, as they are for a smoothed or computed curve.
    """
    times_intensity = values * abs(intensity)
    is_relative = behaves_like_errors(times_intensity, intensity) and (
        CLEARLY_EVENER * unevenness(times_intensity, intensity) < unevenness(values, intensity))
    is_too_small = any(half > SCATTER_RANGE[1] for half in scatter_over(values, intensity))
    return is_too_small or is_relative or is_too_large_for_errors(values, intensity)


def is_cut_through_centre(q: Array, intensity: Array) -> bool:
    """Whether q runs once from below zero to above, and I is strongest well inside that."""
    if disorder(q) or len(np.unique(q)) < len(q) or np.sum(q > 0) < MIN_POINTS:
        return False
    return bool(np.median(abs(q[strong_points(intensity)])) < abs(q.min()) / 2)


def could_be_q(q: Array, second: Array) -> bool:
    usable = np.isfinite(q + second)
    q, second = q[usable], second[usable]
    if not len(q):
        return False
    if np.mean(q < 0) > MAX_NEGATIVE:
        return is_cut_through_centre(q, second)
    return disorder(q) <= (MAX_DISORDER if disorder(second) else MAX_DISORDER_BESIDE_ORDERED)


def is_another_q(values: Array, q: Array) -> bool:
    """Whether it is in order, and ends near the first q's end."""
    values = values[np.isfinite(values)]
    if len(np.unique(values)) < MIN_POINTS or disorder(values):
        return False
    runs_alike = (values[-1] > values[0]) == (np.nanargmax(q) > np.nanargmin(q))
    return bool(runs_alike and 1 / UNRELATED < values.max() / np.nanmax(q) < UNRELATED)
