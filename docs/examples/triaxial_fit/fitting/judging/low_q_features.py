"""What a curve does at low q, without a model: whether it turns up, and whether it has a peak.

This gives the words for a curve that no term fits, and the points to leave out of it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...curves import Array, Curve

BIN_RATIO = 1.25  # of q, from one bin to the next
ABOVE_TAIL = 5  # times the lowest bin: below that, a rise may be the solvent's or the molecule's
FLAT, STEEP = -0.1, -0.5  # slopes of ln I against ln q
# An upturn levels off gently, but a curve plunges into the minimum before a fringe: there, two
# bins earlier, it is higher by more than this factor.
PLUNGE = 3
LEAST_RISE = 1.1  # from the valley to a peak; and it must be so many uncertainties:
SIGNIFICANT = 4
CLEARANCE = 2  # at this multiple of the q where it levels off, an upturn is 4 to 16 times weaker


class Features(NamedTuple):
    """In 1/Ang, or None if the curve has no such feature."""

    upturn_end: float | None
    peak: float | None


class Bins(NamedTuple):
    q: Array
    intensity: Array
    error: Array


def binned(curve: Curve) -> Bins:
    """Means over bins that are even in ln q."""
    _, which = np.unique(np.log(curve.q / curve.q[0]) // np.log(BIN_RATIO), return_inverse=True)
    counts = np.bincount(which)
    q, intensity = (np.bincount(which, values) / counts for values in (curve.q, curve.intensity))
    return Bins(q, intensity, np.sqrt(np.bincount(which, curve.error**2)) / counts)


def rises(bins: Bins, valley: int, top: int) -> bool:
    low, high = bins.intensity[[valley, top]]
    error = np.hypot(bins.error[valley], bins.error[top])
    return bool(high > LEAST_RISE * low and high - low > SIGNIFICANT * error)


def summit(curve: Curve, bin_q: float) -> float:
    near = curve.select(abs(np.log(curve.q / bin_q)) < np.log(BIN_RATIO))
    return float(near.q[np.argmax(near.intensity)])


def highest_peak(curve: Curve) -> float | None:
    """Anywhere in a curve that shows no particle, and so has no fringes."""
    bins = binned(curve)
    for top in np.argsort(-bins.intensity):
        before, after = bins.intensity[:top], bins.intensity[top + 1:]
        if not len(before) or not len(after) or bins.intensity[top] <= max(0, before[-1], after[0]):
            continue
        if all(rises(bins, int(valley), top)
               for valley in (np.argmin(before), top + 1 + np.argmin(after))):
            return summit(curve, bins.q[top])
    return None


def strong_bins(curve: Curve) -> Bins:
    """Until the curve has fallen to its tail."""
    q, intensity, error = binned(curve)
    tail = max(intensity.min(), 0)
    is_strong = intensity > min(ABOVE_TAIL * tail, (tail + intensity.max()) / 2)
    # The points ahead of a high peak may be as weak as the tail.
    is_strong[:np.argmax(intensity)] = intensity[:np.argmax(intensity)] > 0
    end = len(q) if is_strong.all() else np.argmin(is_strong)
    return Bins(q[:end], intensity[:end], error[:end])


def low_q_features(curve: Curve) -> Features:
    bins = strong_bins(curve)
    q, intensity, _ = bins
    slopes = np.diff(np.log(intensity)) / np.diff(np.log(q))
    if not np.any(slopes > FLAT):
        return Features(None, None)
    level = int(np.argmax(slopes > FLAT))  # the bin where the first fall ends
    top = level + int(np.argmax(intensity[level:]))
    valley = level + int(np.argmin(intensity[level:top + 1]))
    if any(intensity[max(0, k - 2)] > PLUNGE * intensity[k] for k in (level, valley)):
        return Features(None, None)

    has_peak = rises(bins, valley, top)
    upturn_end = None
    if np.any(slopes[:level] < STEEP):
        end = q[valley] if has_peak else CLEARANCE * q[level]
        upturn_end = float(f"{end:.2g}")  # as the report advises it
    return Features(upturn_end, summit(curve, q[top]) if has_peak else None)
