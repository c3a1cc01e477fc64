"""A pattern as means over cells of rings and sectors, and the same means of a model.

The model's mean is over the very pixels of a cell, each with its resolution, so the cells cost no
accuracy. They make the work the same for any detector, and their residuals can be judged in rings
and sectors.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from numpy.typing import NDArray
from scipy import ndimage, sparse

from ...curves import Array
from ...patterns import Pattern
from ..scattering.smearing import STENCIL, interpolation

RINGS, SECTORS = 48, 36  # even in the root of q; and of half a turn
# Errors from counting go with the noise, so weighting by them would lower the mean. A pixel counts
# for less only if its error is so many times the cell's median.
NOISY_PIXEL = 2
ALONG, ACROSS = hermegauss(5), hermegauss(3)  # the nodes of a Gaussian resolution, and weights
GRID_RINGS, GRID_SECTORS = 160, 60  # of the grid that stands in for more points than it has
MOST_POINTS = 20_000  # that are computed one by one
AT_ONCE = 30_000


def with_resolution(pattern: Pattern) -> tuple[Array, Array, Array]:
    """qx and qy, with a row for each pixel; and the weight of each column."""
    if not pattern.has_resolution:
        return pattern.qx[:, None], pattern.qy[:, None], np.ones(1)
    along, across = (each.ravel() for each in np.meshgrid(ALONG[0], ACROSS[0]))
    weights = np.outer(ACROSS[1], ALONG[1]).ravel()
    turned = np.exp(1j * pattern.azimuth)[:, None] * (
        pattern.q[:, None] + np.outer(pattern.sigma_along, along)
        + 1j * np.outer(pattern.sigma_across, across))
    return turned.real, turned.imag, weights / weights.sum()


def on_a_grid(qx: Array, qy: Array,
              means: sparse.csc_array) -> tuple[Array, Array, sparse.csr_array]:
    """A polar grid, and the same means of values that are interpolated from it."""
    root, azimuth = np.sqrt(np.hypot(qx, qy)), np.arctan2(qy, qx)
    step, matrix = root.max() / (GRID_RINGS - len(STENCIL)), 0
    for start in range(0, len(root), AT_ONCE):
        some = slice(start, start + AT_ONCE)
        rings, of_rings = interpolation(root[some] / step)
        sectors, of_sectors = interpolation(azimuth[some] / np.pi * GRID_SECTORS)
        places = abs(rings)[:, :, None] * GRID_SECTORS + sectors[:, None] % GRID_SECTORS
        shares = of_rings[:, :, None] * of_sectors[:, None]
        starts = len(STENCIL) ** 2 * np.arange(len(places) + 1)
        matrix += means[:, some].tocsr() @ sparse.csr_array(
            (shares.ravel(), places.ravel(), starts),
            shape=(len(places), GRID_RINGS * GRID_SECTORS))
    grid = np.outer((step * np.arange(GRID_RINGS)) ** 2,
                    np.exp(1j * np.pi * np.arange(GRID_SECTORS) / GRID_SECTORS)).ravel()
    return grid.real.copy(), grid.imag.copy(), matrix


class Cells:
    """`means` takes the model's values at `qx` and `qy` to the cells."""

    def __init__(self, pattern: Pattern) -> None:
        root = np.sqrt(pattern.q)
        ring = np.minimum((root - root.min()) / np.ptp(root) * RINGS, RINGS - 1).astype(int)
        sector = (pattern.azimuth / np.pi * SECTORS).astype(int) % SECTORS
        places, cell = np.unique(ring * SECTORS + sector, return_inverse=True)
        self.ring: NDArray[np.int_] = places // SECTORS
        self.sector: NDArray[np.int_] = places % SECTORS

        usual = np.array(ndimage.median(pattern.error, cell, np.arange(len(places))))[cell]
        weight = np.maximum(pattern.error / usual, NOISY_PIXEL) ** -2.0
        weight /= np.bincount(cell, weight)[cell]
        self.intensity = np.bincount(cell, weight * pattern.intensity)
        self.error = np.sqrt(np.bincount(cell, (weight * pattern.error) ** 2))
        self.q = np.bincount(cell, weight * pattern.q)

        qx, qy, shares = with_resolution(pattern)
        self.qx, self.qy = qx.ravel(), qy.ravel()
        means = sparse.csc_array((np.outer(weight, shares).ravel(), np.repeat(cell, len(shares)),
                                  np.arange(qx.size + 1)))
        self.means = means.tocsr()
        if qx.size > MOST_POINTS:
            self.qx, self.qy, self.means = on_a_grid(self.qx, self.qy, means)

    def anisotropy(self) -> complex:
        """Its size is in standard deviations, and its angle twice that of the brightest side."""
        weight = self.error**-2
        ring_mean = (np.bincount(self.ring, weight * self.intensity)[self.ring]
                     / np.bincount(self.ring, weight)[self.ring])
        turns = np.exp(2j * np.pi * (self.sector + 0.5) / SECTORS)
        return complex(np.sum((self.intensity - ring_mean) / self.error * turns)
                       / np.sqrt(len(turns)))
