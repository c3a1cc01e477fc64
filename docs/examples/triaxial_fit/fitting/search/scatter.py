"""Errors for a curve that has none, from its own scatter along q."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d
from scipy.optimize import nnls

from ...curves import Array, Curve

NEIGHBOURS = 2  # to each side of a point. A cubic through them follows even a fringe.
PASSES = 6  # of the fit to the noise, whose weights come from the pass before
SMOOTHING_POINTS, SMOOTHING_SHARE = 15, 0.1  # the correction varies no faster than over both
LEAST_ERROR = 1e-3  # of I: the model itself is no more accurate


def noise_of(curve: Curve) -> Array:
    """How far each point lies off its neighbours, scaled to the size of one point's noise. There
    is none for the first and last points."""
    q, intensity = (sliding_window_view(values, 2 * NEIGHBOURS + 1)
                    for values in (curve.q, curve.intensity))
    x = (q - q[:, [NEIGHBOURS]]) / np.maximum(np.ptp(q, axis=1, keepdims=True), 1e-12 * q)
    # The one combination of the points that vanishes for every polynomial of lower order.
    basis, _ = np.linalg.qr(x[..., None] ** np.arange(2 * NEIGHBOURS), mode="complete")
    return np.sum(basis[..., -1] * intensity, axis=1)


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
