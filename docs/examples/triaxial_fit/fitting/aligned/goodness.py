"""How well a fit follows its patterns. Most pixels lie at high q and say little, so the whole
chi-squared can hide any misfit near the centre: the residuals are judged in rings and sectors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from ...curves import Array
from ..search.goodness import FAR_OFF_CHI2, POOR_PROBABILITY
from .cells import RINGS, SECTORS, Cells
from .forms import PatternFit

WIDE_RINGS, WIDE_SECTORS = 12, 6
USUAL_FAULT = 0.05  # of I. It is more than a curve's, which averages the pixels' gains away.
MEDIAN_SQUARE = 0.455  # of random residuals


def wide_ring(cells: Cells) -> NDArray[np.int_]:
    return cells.ring * WIDE_RINGS // RINGS


def steps_of_blocks(cells: Cells, misfit: Array) -> list[float]:
    """For each division into blocks whose sums are too large for chance: the mean square of a
    block's sum, per cell. For random residuals that is the reduced chi2."""
    ring, sector = wide_ring(cells), cells.sector * WIDE_SECTORS // SECTORS
    steps = []
    for labels in (np.arange(len(misfit)), ring * WIDE_SECTORS + sector, ring, sector):
        _, block, counts = np.unique(labels, return_inverse=True, return_counts=True)
        squares = np.bincount(block, misfit) ** 2 / counts
        if chdtrc(len(squares), squares.sum()) < POOR_PROBABILITY:
            steps.append(float(squares.mean()))
    return steps


def step_of(cells: Sequence[Cells], fit: PatternFit) -> float:
    """What one standard deviation adds to chi2. It is 1 unless some pattern misses its errors."""
    return max([1.0, *(step for pair in zip(cells, fit.misfits)
                       for step in steps_of_blocks(*pair))])


def far_off_ring(cells: Cells, misfit: Array) -> tuple[float, float] | None:
    """The range of q of the first ring that misses by more than the usual faults could explain.
    Its median cell counts, since a detector's dead row spoils a few."""
    lenient = misfit * cells.error / np.hypot(cells.error, USUAL_FAULT * cells.intensity)
    rings = wide_ring(cells)
    for ring in np.unique(rings):
        is_in = rings == ring
        squares = lenient[is_in] ** 2
        typical = np.median(squares) / MEDIAN_SQUARE
        if typical > FAR_OFF_CHI2 and chdtrc(len(squares), squares.sum()) < POOR_PROBABILITY:
            return float(cells.q[is_in].min()), float(cells.q[is_in].max())
    return None
