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

from ...curves import Array, BadData, Curve

Indices = NDArray[np.int_]
Rule = Callable[[Indices, Array], tuple[Array, Array]]

STENCIL = np.arange(-2, 4)  # the grid points through which a polynomial interpolates
LAGRANGE = np.linalg.inv(np.vander(STENCIL, increasing=True))
SPARE_BELOW, SPARE_ABOVE = 3, 6  # grid points beyond the range, for that stencil
NODES, WEIGHTS = np.polynomial.legendre.leggauss(3)

SIGMAS_BELOW, SIGMAS_ABOVE = 2.5, 3
SIGMAS = SIGMAS_BELOW + SIGMAS_ABOVE
GAUSSIAN_PANELS = 5  # follow the weight itself, however coarse the grid
MAX_LOG_SPAN = 10  # of one point's resolution in ln q, which is infinite if it reaches q = 0
FLAT_BELOW = 1 / 20  # of the first q times the grid's step: there the model is taken as flat

MAX_WEIGHTS = 6_000_000  # in one matrix, at 12 bytes each
MAX_GRID = 200_000
PANELS_AT_ONCE = 30_000  # which bounds the memory for building a matrix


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
        highest_q = np.hypot(curve.q + SIGMAS_ABOVE * curve.sigma + curve.width, curve.length).max()
        self.lowest_q = max(np.min(curve.q - SIGMAS_BELOW * curve.sigma - curve.width),
                            FLAT_BELOW * curve.q[0] * step)
        self.step = step
        self.first_log = np.log(self.lowest_q) - SPARE_BELOW * step
        count = int((np.log(highest_q) - self.first_log) / step) + SPARE_BELOW + SPARE_ABOVE
        if count > MAX_GRID:
            raise TooFine("the range of q is too wide")
        self.q = np.exp(self.first_log + step * np.arange(count))

        def along_q(row: Indices, t: Array) -> tuple[Array, Array]:
            """A row has a pinhole's Gaussian, or a slit's uniform width, or neither."""
            z, sigma = SIGMAS * t - SIGMAS_BELOW, curve.sigma[row]
            q = abs(curve.q[row] + sigma * z + curve.width[row] * (2 * t - 1))
            return q, np.where(sigma > 0, np.exp(-z * z / 2), 1)

        log_span = np.minimum((SIGMAS * curve.sigma + 2 * curve.width) / curve.q, MAX_LOG_SPAN)
        panels = np.where(log_span > 0, log_span / step + GAUSSIAN_PANELS, 0)
        self.matrices = [self.means(along_q, panels)]
        if curve.length.any():
            self.add_lengths(curve.length)

    def add_lengths(self, lengths: Array) -> None:
        """Go across the slit first: once for each length and grid point that a row draws on."""
        rows = self.matrices[0].tocoo()
        distinct_lengths, length_of_row = np.unique(lengths, return_inverse=True)
        pairs, column = np.unique(length_of_row[rows.row] * len(self.q) + rows.col,
                                  return_inverse=True)
        length_of_pair, point_of_pair = np.divmod(pairs, len(self.q))
        q = self.q[point_of_pair]
        extent = np.arcsinh(distinct_lengths[length_of_pair] / q)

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
        for rows in np.array_split(np.arange(len(counts)), 1 + counts.sum() // PANELS_AT_ONCE):
            row = np.repeat(np.arange(len(rows)), counts[rows])
            panel = np.arange(len(row)) - np.searchsorted(row, row)
            t = (panel[:, None] + (NODES + 1) / 2) / counts[rows][row, None]
            row = np.repeat(row, len(NODES))
            q, weight = rule(rows[row], t.ravel())
            weight = weight * np.tile(WEIGHTS, len(panel))
            weight /= np.bincount(row, weight)[row]
            position = (np.log(np.maximum(q, self.lowest_q)) - self.first_log) / self.step
            points, shares = interpolation(np.minimum(position, len(self.q) - 1 - STENCIL[-1]))
            places = np.array([np.repeat(row, len(STENCIL)), points.ravel()], dtype=np.int32)
            blocks.append(sparse.csr_array(((shares * weight[:, None]).ravel(), places),
                                           shape=(len(rows), len(self.q))).copy())
        return sparse.vstack(blocks, format="csr")

    def __call__(self, values: Array) -> Array:
        for matrix in self.matrices:
            values = matrix @ values
        return values
