"""What the first points of a curve say without a model: Rg, and where the beamstop ends."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .curves import Array, BadData, Curve

GUINIER_REACH = 1.3  # in q Rg


@dataclass(frozen=True)
class Guinier:
    rg: float  # a rough size all the same if there is no Guinier range
    error: float  # inf if there is none
    first: float  # q
    last: float


def straight_line(x: Array, curve: Curve) -> tuple[Array, Array, float]:
    """Intercept and slope of ln I against x, their covariance, and the rms misfit in ln I."""
    weight = curve.intensity / curve.error
    terms = np.column_stack([weight, weight * x])
    size = np.linalg.norm(terms, axis=0)
    inverse = np.linalg.pinv(terms / size) / size[:, None]
    line = inverse @ (weight * np.log(curve.intensity))
    squares = np.sum((weight * np.log(curve.intensity) - terms @ line) ** 2)
    chi2 = squares / max(1, len(x) - 2)
    covariance = inverse @ inverse.T * max(1 if curve.has_errors else 1e-6, chi2)
    return line, covariance, float(np.sqrt(squares / np.sum(weight**2)))


def guinier(curve: Curve) -> Guinier:
    """Rg from the slope of ln I against q^2, from the first point up to q Rg = 1.3."""
    curve = curve.select(curve.intensity > 0)
    q = curve.q
    if len(q) < 5:
        raise BadData("fewer than five intensities are above zero: the scale would be negative")
    # I has halved at q Rg = 1.4. Counting the points above that is safe from noise at high q.
    rg = 1.4 / q[np.sum(curve.intensity > np.median(curve.intensity[:5]) / 2) - 1]
    for _ in range(8):
        low = curve.select(slice(max(3, np.sum(q * rg < GUINIER_REACH))))
        (_, slope), covariance, _ = straight_line(low.q**2, low)
        if slope >= 0:
            return Guinier(float(rg), np.inf, q[0], low.q[-1])
        rg = np.sqrt(-3 * slope)
    reached = low.q[-1] * rg < 1.15 * GUINIER_REACH
    error = 1.5 * np.sqrt(covariance[1, 1]) / rg if reached else np.inf
    return Guinier(float(rg), float(error), q[0], low.q[-1])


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
                and not falls_smoothly(curve.q[:count + 1], curve.intensity[:count + 1])):
            while count < most and off(count + 1, 1.05)[-1]:  # its edge
                count += 1
            return count
    return 0
