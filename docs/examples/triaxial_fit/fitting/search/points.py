"""Make a curve's points independent measurements with errors, which chi-squared takes them for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.optimize import nnls

from ...curves import MIN_POINTS, Array, Curve

NEIGHBOURS = 2  # to each side of a point. A cubic through them follows even a fringe.
PASSES = 6  # of the fit to the noise, whose weights come from the pass before
SMOOTHING_POINTS, SMOOTHING_SHARE = 15, 0.1  # the correction varies no faster than over both
LEAST_ERROR = 1e-3  # of I: the model itself is no more accurate

# A spike is so many times the noise of the points around it, and leaves so little once it is gone.
SPIKE, SPIKE_SURROUNDINGS, LEFT_OF_A_SPIKE = 12, 21, 0.3
MAX_SPIKES = 5


def noise_of(curve: Curve) -> Array:
    """How far each point lies off its neighbours, scaled to the size of one point's noise. There
    is none for the first and last points."""
    q, intensity = (sliding_window_view(values, 2 * NEIGHBOURS + 1)
                    for values in (curve.q, curve.intensity))
    x = (q - q[:, [NEIGHBOURS]]) / np.maximum(np.ptp(q, axis=1, keepdims=True), 1e-12 * q)
    # The one combination of the points that vanishes for every polynomial of lower order.
    basis, _ = np.linalg.qr(x[..., None] ** np.arange(2 * NEIGHBOURS), mode="complete")
    return np.sum(basis[..., -1] * intensity, axis=1)


def spike_of(curve: Curve) -> int | None:
    """The index of a lone point far off its neighbours. A sharp fringe is none: it only gets
    sharper without one of its points. Nor is the first point, where a curve may be steep."""
    noise = abs(noise_of(curve))
    least = LEAST_ERROR * median_filter(abs(curve.intensity), 2 * NEIGHBOURS + 1)
    usual = np.maximum(median_filter(noise, SPIKE_SURROUNDINGS, mode="mirror"),
                       least[NEIGHBOURS:-NEIGHBOURS])
    window = int(np.argmax(noise - SPIKE * usual))
    if noise[window] <= SPIKE * usual[window]:
        return None

    def left_without(point: int) -> float:
        others = noise_of(curve.select(np.arange(len(curve.q)) != point))
        return float(abs(others[max(0, window - NEIGHBOURS):window + NEIGHBOURS]).max())

    point = min(range(max(1, window), window + 2 * NEIGHBOURS + 1), key=left_without)
    return point if left_without(point) < LEFT_OF_A_SPIKE * noise[window] else None


def without_spikes(curve: Curve) -> Curve:
    """With no errors to show it for a fault, one would pass for the noise of all points near it."""
    for _ in range(MAX_SPIKES):
        if len(curve.q) <= MIN_POINTS or (spike := spike_of(curve)) is None:
            break
        curve = curve.select(np.arange(len(curve.q)) != spike,
                             f"Left out a spike at q = {curve.q[spike]:.4g} 1/Ang.")
    return curve


def without_repeats(curve: Curve) -> Curve:
    is_repeat = np.append(False, (np.diff(curve.q) == 0) & (np.diff(curve.intensity) == 0))
    if not is_repeat.any():
        return curve
    return curve.select(~is_repeat, "Rows that repeat another's q and I count once. Their number "
                                    f"is {is_repeat.sum()}.")


def with_errors_from_scatter(curve: Curve) -> Curve:
    """Their square is a constant, plus terms in I and in I^2, corrected by the scatter nearby."""
    size = uniform_filter1d(abs(curve.intensity), 2 * NEIGHBOURS + 1, mode="nearest")
    size = np.where(size > 0, size, size.max())
    inner, squares = slice(NEIGHBOURS, -NEIGHBOURS), noise_of(curve) ** 2
    terms, least = (size[:, None] / size.max()) ** np.arange(3), (LEAST_ERROR * size) ** 2
    variance = size**2
    for _ in range(PASSES):
        weighted = terms[inner] / variance[inner, None]
        norms = np.linalg.norm(weighted, axis=0)
        factors, _ = nnls(weighted / norms, squares / variance[inner])
        variance = np.maximum(terms @ (factors / norms), least)

    width = max(SMOOTHING_POINTS, SMOOTHING_SHARE * len(size))
    correction = np.pad(squares / variance[inner], NEIGHBOURS, "reflect")
    for _ in range(3):  # which is nearly a Gaussian, at a cost that does not grow with the width
        correction = uniform_filter1d(correction, 2 * round(width) + 1)
    error = np.sqrt(np.maximum(variance * correction, least))
    note = ("Uncertainties come from the scatter between neighbouring points. As a share of I, "
            f"their median is: {100 * np.median(error / size):.2g} %.")
    return replace(curve, error=error, has_errors=True, notes=(*curve.notes, note))


def points_to_fit(curve: Curve) -> Curve:
    curve = without_repeats(curve)
    return curve if curve.has_errors else with_errors_from_scatter(without_spikes(curve))
