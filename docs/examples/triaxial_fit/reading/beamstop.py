"""Where the beamstop ends."""

from __future__ import annotations

import numpy as np

from ..curves import Array, Curve
from ..guinier_line import straight_line


def offsets(curve: Curve, start: int, factor: float) -> Array:
    """Whether each point before `start` is above (1) or below (-1) the curve that follows.

    It must be off by this factor and by four errors. The curve is carried back by Guinier's
    law (row 0) and as a power of q (row 1). All is 0 unless it falls steadily, as no fringe does.
    """
    before, after = curve.select(slice(start)), curve.select(slice(start, start + 5))
    noise = np.median(after.error) / max(*after.intensity, 1e-300) if curve.has_errors else 0.03
    after = curve.select(slice(start, start + int(min(4 + 100 * noise, 20, len(curve.q) / 8 + 3))))
    if after.intensity.min() <= 0:
        return np.zeros((2, start))
    sides, steady = [], False
    for axis in (np.square, np.log):
        line, covariance, misfit = straight_line(axis(after.q), after)
        rise = line[1] * np.ptp(axis(after.q))
        steady |= misfit < 0.02 + 1.5 * noise and -3 < rise < 0.15 + 3 * noise
        at = np.array([np.ones(start), axis(before.q)])
        expected = np.exp(np.clip(line @ at, -300, 300))
        error = np.hypot(before.error if curve.has_errors else misfit * expected,
                         expected * np.sqrt(abs(np.sum(at * (covariance @ at), axis=0))))
        ratio = before.intensity / expected
        far = (abs(ratio - 1) * expected > 4 * error) & ((ratio > factor) | (ratio < 1 / factor))
        sides.append(np.sign(ratio - 1) * far)
    return np.array(sides) * steady


def falls_smoothly(q: Array, intensity: Array) -> bool:
    """Whether these points could be a large particle's main peak: ever steeper, with no cliff."""
    if len(q) < 4 or intensity.min() <= 0:
        return False
    drops, steps = -np.diff(np.log(intensity)), np.diff(np.log(q))
    return bool(drops.min() > -0.2 and drops[-1] < drops.sum() / 2
                and drops[0] * steps[-1] < drops[-1] * steps[0])


def falls_steeply(q: Array, intensity: Array) -> bool:
    """Whether all but the last two points could be the flank of a fringe, which no law foresees.

    The curve falls faster than q^-3 throughout, and each point is near the line of the next two.
    """
    steps = np.diff(np.log(q))
    if intensity.min() <= 0 or steps.min() <= 0:
        return False
    slopes = -np.diff(np.log(intensity)) / steps
    return bool(slopes.min() > 3 and np.all(-np.diff(slopes) * steps[:-1] < np.log(1.5)))


def beamstop(curve: Curve) -> int:
    """How many leading points lie far off any smooth curve through those that follow.

    A smooth curve, upturn and all, runs between the two laws of `offsets`, or close to them.
    """
    def off(start: int, factor: float) -> Array:
        return np.trunc(offsets(curve, start, factor).mean(axis=0))  # by both laws

    most = min(15, len(curve.q) // 5)
    background = np.median(curve.intensity[2 * len(curve.q) // 3:])
    for count in range(most, 0, -1):
        cliff = off(count, 1.5)[-1] and np.mean(offsets(curve, count, 1.5)[0] != 0) >= 0.5
        shadow = off(count, 1.05)[-1] < 0 and off(count, 3)[0] < 0
        if ((cliff or shadow) and np.median(curve.intensity[count:count + 5]) > 1.2 * background
                and not falls_smoothly(curve.q[:count + 1], curve.intensity[:count + 1])
                and not falls_steeply(curve.q[:count + 2], curve.intensity[:count + 2])):
            while count < most and off(count + 1, 1.05)[-1]:  # its edge
                count += 1
            return count
    return 0
