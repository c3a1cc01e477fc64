"""Save the simplest fit and the triaxial one, as a plot and as text."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from .report import Result

CURVE_TITLE = "# Fitted curves"


def drawn(result: Result) -> list[str]:
    return list(dict.fromkeys([result.verdict.shown, "triaxial"]))


def save_plot(path: Path, result: Result) -> None:
    curve = result.fits.curve
    figure = Figure(figsize=(6, 5), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    top.errorbar(curve.q, curve.intensity, curve.error, fmt=".", color="0.6", ecolor="0.85",
                 markersize=3, label="data")
    for name, style in zip(drawn(result), ("-", "--")):
        fit = result.fits.best[name]
        label = "{}: {:.4g}, {:.4g}, {:.4g} Å".format(name, *fit.radii)
        label += f", spread {fit.spread:.0%}" * fit.candidate.disperse
        label += " (ruled out)" * (name not in result.verdict.possible)
        top.loglog(curve.q, fit.values, style, zorder=3, label=label)
        bottom.plot(curve.q, (curve.intensity - fit.values) / curve.error, ".", markersize=3)
    top.set(ylabel="I(q)")
    top.legend(loc="lower left")
    bottom.axhline(0, color="0.3", linewidth=0.8)
    bottom.set(xlabel="q (1/Å)", ylabel="residual / dI")
    if curve.q[-1] < 1e3 * curve.q[0]:
        bottom.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    bottom.xaxis.set_major_formatter("{x:g}")
    bottom.tick_params(which="minor", labelbottom=False)
    figure.savefig(path, dpi=110)


def save_curve(path: Path, result: Result) -> None:
    curve, names = result.fits.curve, drawn(result)
    columns = [curve.q, curve.intensity, curve.error, *(result.fits.best[n].values for n in names)]
    np.savetxt(path, np.column_stack(columns), fmt="%.7e", comments="", header=(
        f"{CURVE_TITLE}, with resolution and background. Simplest fit: {result.verdict.simplest}\n"
        "# q(1/Ang) I dI " + " ".join(f"fit_{name.replace(' ', '_')}" for name in names)))
