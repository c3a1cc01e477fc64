"""Each pattern with its fit and its residuals; and for a series, the order along it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...curves import Array
from ...fitting.aligned.judging import AlignedAnalysis, FittedPattern
from ..plot import COLOURS, PRINT_DPI, NotebookFigure
from ..report import printable
from .report import name_of

WIDTH, ROW_HEIGHT = 9, 2.7  # inches
MOST_PATTERNS = 4  # of a series: those that fit worst are drawn
MOST_BINS = 150  # along each side of an image


def images_of(fitted: FittedPattern) -> tuple[list[Array], list[float]]:
    """The data, the fit and the residuals on a square grid, and its extent. The pixels may lie on
    any grid, or on none."""
    pattern = fitted.pattern
    bins = [len(np.unique(pattern.qx)), len(np.unique(pattern.qy))]
    if max(bins) > MOST_BINS:
        bins = [min(MOST_BINS, int(0.75 * np.sqrt(len(pattern.q))))] * 2

    def sums(values: Array | None) -> Array:
        return np.histogram2d(pattern.qx, pattern.qy, bins, weights=values)[0].T

    counts = sums(None)
    counts[counts == 0] = np.nan
    residuals = (pattern.intensity - fitted.intensity) / pattern.error
    return ([sums(pattern.intensity) / counts, sums(fitted.intensity) / counts,
             sums(residuals) / np.sqrt(counts)],
            [pattern.qx.min(), pattern.qx.max(), pattern.qy.min(), pattern.qy.max()])


def draw_pattern(part: Any, fitted: FittedPattern, title: str) -> None:
    (data, fit, residuals), extent = images_of(fitted)
    plots = part.subplots(1, 3, sharex=True, sharey=True)
    highest = np.nanmax(abs(fit))
    lowest = max(np.nanmin(fit), 1e-6 * highest)
    placed = {"origin": "lower", "extent": extent, "interpolation": "nearest"}
    colours = LogNorm(lowest, max(highest, 2 * lowest))
    for plot, values in zip(plots, (data, fit)):
        image = plot.imshow(np.maximum(values, lowest), norm=colours, **placed)
    part.colorbar(image, ax=plots[:2], label="I")
    part.colorbar(plots[2].imshow(residuals, cmap="RdBu_r", vmin=-4, vmax=4, **placed),
                  ax=plots[2], label="ΔI / dI")
    for plot, name in zip(plots, (printable(title), "fit", "residuals")):
        plot.set_title(name, fontsize="medium", parse_math=False)
        plot.set_xlabel("qx (1/Å)")
    plots[0].set_ylabel("qy (1/Å)")


def draw_orders(part: Any, found: AlignedAnalysis) -> None:
    plot, numbers = part.subplots(), 1 + np.arange(len(found.patterns))
    plot.axhline(0, color="0.3", linewidth=0.8)
    plot.vlines(numbers, *np.transpose([each.allowed_order for each in found.patterns]),
                color=COLOURS[0], label="allowed")
    plot.plot(numbers, [each.parameters["order"] for each in found.patterns], ".",
              color=COLOURS[1], label="simplest fit")
    plot.set(xlabel="fitted pattern", ylabel="order")
    plot.xaxis.set_major_locator(MaxNLocator(integer=True))
    plot.legend(fontsize="small", title="do not quote" if found.do_not_quote else "")


def figure_of(found: AlignedAnalysis) -> Figure:
    worst = np.argsort([-each.reduced_chi2 for each in found.patterns])[:MOST_PATTERNS]
    is_series = len(found.patterns) > 1
    rows = len(worst)
    if is_series:
        rows += 1
    figure = NotebookFigure(figsize=(WIDTH, ROW_HEIGHT * rows), dpi=PRINT_DPI, layout="constrained")
    parts = list(figure.subfigures(rows, 1, squeeze=False).flat)
    if is_series:
        draw_orders(parts.pop(0), found)
    for part, index in zip(parts, sorted(worst)):
        title = f"{index + 1}: {Path(name_of(found, index)).name[-24:]}" if is_series else "data"
        draw_pattern(part, found.patterns[index], title)
    return figure
