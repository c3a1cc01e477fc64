"""Which points lie in the shadow of the beamstop."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..curves import Array, Curve
from ..guinier_line import straight_line

CLEAR = 0.98  # a stated shadow factor below this costs a point more than its usual error

# With no shadow factor, the leading points are compared with the curve that follows them.
MAX_SHADOWED, MAX_SHADOWED_SHARE = 15, 0.2
FOLLOWING = 5  # points that give the level and the noise there
USUAL_NOISE = 0.03  # of I, for a curve with no errors
ERRORS_OFF = 4  # a point must be off by so many errors, and by one of these factors:
EDGE, CLIFF, DEEP = 1.05, 1.5, 3
ABOVE_BACKGROUND = 1.2  # the curve that follows must be, or there is nothing to compare with
MAX_MISFIT, MAX_FALL, MAX_RISE = 0.02, 3, 0.15  # in ln I, of a curve that falls steadily

STEEP = 3  # the power of 1/q on the flank of a fringe
MAX_BUMP = 0.2  # in ln I, from one point to the next on a large particle's main peak

# The rise to a structure peak starts gently and has no corner. Soon after the peak, the particle's
# own size makes the curve fall. After a beamstop, a plateau follows.
MAX_START_POWER = 4  # of q, over the first third of the rise
MAX_BEND = 0.7  # the change in ln I's step, from one point to the next
MAX_JUMP = 0.6  # the share of the whole rise in one step
HALF_HEIGHT_BY = 2.5  # times the peak's q


def line_length(curve: Curve, noise: float) -> int:
    """How many points to draw the line through: more where they are noisy."""
    return int(min(4 + 100 * noise, 20, len(curve.q) / 8 + 3))


def offsets(curve: Curve, start: int, factor: float) -> Array:
    """Whether each point before `start` is far above (1) or below (-1) the curve that follows.

    The curve is carried back by Guinier's law (row 0) and as a power of q (row 1). All is 0
    unless it falls steadily, as no fringe does.
    """
    before, following = curve.select(slice(start)), curve.select(slice(start, start + FOLLOWING))
    noise = USUAL_NOISE
    if curve.has_errors:
        noise = np.median(following.error) / max(following.intensity.max(), 1e-300)
    after = curve.select(slice(start, start + line_length(curve, noise)))
    sides = np.zeros((2, start))
    if after.intensity.min() <= 0:
        return sides

    falls_steadily = False
    for row, axis in enumerate((np.square, np.log)):
        line = straight_line(axis(after.q), after)
        rise = line.coefficients[1] * np.ptp(axis(after.q))
        is_straight = line.misfit < MAX_MISFIT + 1.5 * noise
        is_gentle = -MAX_FALL < rise < MAX_RISE + 3 * noise
        if is_straight and is_gentle:
            falls_steadily = True

        design = np.array([np.ones(start), axis(before.q)])
        expected = np.exp(np.clip(line.coefficients @ design, -300, 300))
        line_error = expected * np.sqrt(abs(np.sum(design * (line.covariance @ design), axis=0)))
        point_error = before.error if curve.has_errors else line.misfit * expected
        ratio = before.intensity / expected
        is_significant = abs(ratio - 1) * expected > ERRORS_OFF * np.hypot(point_error, line_error)
        is_large = (ratio > factor) | (ratio < 1 / factor)
        sides[row] = np.where(is_significant & is_large, np.sign(ratio - 1), 0)
    return sides if falls_steadily else np.zeros((2, start))


def offsets_by_both_laws(curve: Curve, start: int, factor: float) -> Array:
    """A smooth curve, upturn and all, runs between the two laws, or close to them."""
    guinier, power_law = offsets(curve, start, factor)
    return np.where(guinier == power_law, guinier, 0)


def is_main_peak(part: Curve) -> bool:
    """Whether these points could be a large particle's: ever steeper, with no cliff."""
    if len(part.q) < 4 or part.intensity.min() <= 0:
        return False
    drops, steps = -np.diff(np.log(part.intensity)), np.diff(np.log(part.q))
    has_no_cliff = drops.min() > -MAX_BUMP and drops[-1] < drops.sum() / 2
    gets_steeper = drops[0] * steps[-1] < drops[-1] * steps[0]
    return bool(has_no_cliff and gets_steeper)


def is_flank_of_fringe(part: Curve) -> bool:
    """Whether the curve is steep throughout, and each point is near the line of the next two."""
    steps = np.diff(np.log(part.q))
    if part.intensity.min() <= 0 or steps.min() <= 0:
        return False
    powers = -np.diff(np.log(part.intensity)) / steps
    excess_over_line = -np.diff(powers) * steps[:-1]
    return bool(powers.min() > STEEP and np.all(excess_over_line < np.log(CLIFF)))


def is_rise_to_structure_peak(curve: Curve, count: int) -> bool:
    """Whether the first points lead smoothly up to a peak, at or soon after `count`."""
    top = int(np.argmax(curve.intensity[:count + FOLLOWING]))
    rise = curve.select(slice(top + 2))
    if top < 3 or rise.intensity.min() <= 0 or np.diff(rise.q).min() <= 0:
        return False
    steps = np.diff(np.log(rise.intensity))
    slack = ERRORS_OFF * np.sqrt(2) * (rise.error / rise.intensity)[:-1]
    only_rises = np.all(steps[:top] > -slack[:top])
    has_no_corner = np.all(abs(np.diff(steps)) < MAX_BEND + slack[:-1])
    has_no_jump = steps[:top].max() < MAX_JUMP * steps[:top].sum()
    is_smooth = only_rises and has_no_corner and has_no_jump

    third = max(1, top // 3)
    start_power = (steps[:third].sum() - slack[0]) / np.log(rise.q[third] / rise.q[0])
    soon_after = curve.intensity[(curve.q > curve.q[top])
                                 & (curve.q < HALF_HEIGHT_BY * curve.q[top])]
    falls_soon = len(soon_after) > 0 and soon_after.min() < curve.intensity[top] / 2
    return bool(is_smooth and start_power < MAX_START_POWER and falls_soon)


def ends_a_beamstop(curve: Curve, count: int) -> bool:
    """Whether the first `count` points end in a cliff, or are a deep shadow with a soft edge."""
    most_are_off = np.mean(offsets(curve, count, CLIFF)[0] != 0) >= 0.5
    is_cliff = most_are_off and offsets_by_both_laws(curve, count, CLIFF)[-1] != 0
    is_shadow = (offsets_by_both_laws(curve, count, EDGE)[-1] < 0
                 and offsets_by_both_laws(curve, count, DEEP)[0] < 0)
    if not (is_cliff or is_shadow):
        return False
    background = np.median(curve.intensity[2 * len(curve.q) // 3:])
    if np.median(curve.intensity[count:count + FOLLOWING]) <= ABOVE_BACKGROUND * background:
        return False
    return not (is_main_peak(curve.select(slice(count + 1)))
                or is_flank_of_fringe(curve.select(slice(count + 2)))
                or is_rise_to_structure_peak(curve, count))


def shadowed_count(curve: Curve) -> int:
    """How many leading points lie far off any smooth curve through those that follow."""
    most = min(MAX_SHADOWED, int(MAX_SHADOWED_SHARE * len(curve.q)))
    for count in range(most, 0, -1):
        if ends_a_beamstop(curve, count):
            while count < most and offsets_by_both_laws(curve, count + 1, EDGE)[-1]:
                count += 1
            return count
    return 0


def clear_of_beamstop(curve: Curve) -> NDArray[np.bool_]:
    """For each point. A stated shadow factor decides; otherwise the shape of the curve does."""
    if curve.shadow is not None:
        return curve.shadow >= CLEAR
    return np.arange(len(curve.q)) >= shadowed_count(curve)
