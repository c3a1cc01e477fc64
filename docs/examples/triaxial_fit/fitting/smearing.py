"""Smear a model with a curve's resolution, from its values on a grid that is even in ln q.

The conventions are sasmodels': a pinhole is a Gaussian cut at -2.5 and +3 sigma, and a slit
is uniform over its length and width. But sasmodels sums over the measured q alone, which
misses fringes, and with dense matrices. These are sparse, so the cost is linear in the points.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..curves import Array, BadData, Curve

Indices = NDArray[np.int_]
Rule = Callable[[Indices, Array], tuple[Array, Array]]

STENCIL = np.arange(-2, 4)  # the grid points through which a polynomial interpolates
LAGRANGE = np.linalg.inv(np.vander(STENCIL, increasing=True))
NODES, WEIGHTS = np.polynomial.legendre.leggauss(3)
MAX_WEIGHTS = 6_000_000  # in one matrix, at 12 bytes each
MAX_GRID = 200_000


class TooFine(BadData):
    """The grid would take too much memory."""


def interpolation(position: Array) -> tuple[Indices, Array]:
    """For each position, counted in grid steps: the grid points around it and their weights."""
    cell = np.floor(position)
    powers = np.vander(position - cell, len(STENCIL), increasing=True)
    return cell.astype(int)[:, None] + STENCIL, powers @ LAGRANGE


class Smearing:
    """Call it with the model's values at `q`, to get the smeared model at the curve's points."""

    def __init__(self, curve: Curve, step: float) -> None:
        reach = np.hypot(curve.q + 3 * curve.sigma + curve.width, curve.length)
        # Where the resolution reaches q = 0, the model is taken as flat below this.
        self.least = max(np.min(curve.q - 2.5 * curve.sigma - curve.width), curve.q[0] * step / 20)
        self.step, self.start = step, np.log(self.least) - 3 * step
        count = int((np.log(reach.max()) - self.start) / step) + 9
        if count > MAX_GRID:
            raise TooFine("the range of q is too wide")
        self.q = np.exp(self.start + step * np.arange(count))

        def along(row: Indices, t: Array) -> tuple[Array, Array]:
            z, sigma = 5.5 * t - 2.5, curve.sigma[row]
            return (abs(curve.q[row] + sigma * z + curve.width[row] * (2 * t - 1)),
                    np.exp(-z * z / 2 * (sigma > 0)))

        span = (5.5 * curve.sigma + 2 * curve.width) / curve.q
        self.matrices = [self.means(along, np.minimum(span, 10) / step + 5 * (span > 0))]
        if curve.length.any():
            self.add_lengths(curve.length)

    def add_lengths(self, lengths: Array) -> None:
        """Go across the slit first: once for each length and grid point that a row draws on."""
        rows = self.matrices[0].tocoo()
        kinds, kind = np.unique(lengths, return_inverse=True)
        pairs, column = np.unique(kind[rows.row] * len(self.q) + rows.col, return_inverse=True)
        q = self.q[pairs % len(self.q)]
        extent = np.arcsinh(kinds[pairs // len(self.q)] / q)

        def across(row: Indices, t: Array) -> tuple[Array, Array]:
            stretch = np.cosh(extent[row] * t)  # the distance across is q sinh(extent t)
            return q[row] * stretch, stretch

        self.matrices = [self.means(across, extent / self.step),
                         sparse.csr_array((rows.data, (rows.row, column)))]

    def means(self, rule: Rule, panels: Array) -> sparse.csr_array:
        """Row k gives a weighted mean over 0 < t < 1, by Gauss's rule on about panels[k] panels.

        `rule` gives q and the weight for each row and t.
        """
        counts = panels.astype(int) + 1
        if np.sum(counts + len(STENCIL)) > MAX_WEIGHTS:
            raise TooFine("its resolution takes too much memory; rebin the curve")
        blocks = []
        for rows in np.array_split(np.arange(len(counts)), 1 + counts.sum() // 30_000):
            row = np.repeat(np.arange(len(rows)), counts[rows])
            panel = np.arange(len(row)) - np.searchsorted(row, row)
            t = (panel[:, None] + (NODES + 1) / 2) / counts[rows][row, None]
            row = np.repeat(row, len(NODES))
            q, weight = rule(rows[row], t.ravel())
            weight = weight * np.tile(WEIGHTS, len(panel))
            weight /= np.bincount(row, weight)[row]
            position = (np.log(np.maximum(q, self.least)) - self.start) / self.step
            points, shares = interpolation(np.minimum(position, len(self.q) - 4))
            places = np.array([np.repeat(row, len(STENCIL)), points.ravel()], dtype=np.int32)
            blocks.append(sparse.csr_array(((shares * weight[:, None]).ravel(), places),
                                           shape=(len(rows), len(self.q))).copy())
        return sparse.vstack(blocks, format="csr")

    def __call__(self, values: Array) -> Array:
        for matrix in self.matrices:
            values = matrix @ values
        return values
