"""The simplest fit, the triaxial one and any approximate one, as a plot and as text."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from ..fitting.analysis import Analysis
from ..fitting.fitter import Fit

CURVE_TITLE = "# Fitted curves"


def drawn(found: Analysis) -> dict[str, Fit]:
    return {found.shown.name: found.shown, "triaxial": found.triaxial,
            **({"approximate": found.approximate} if found.approximate else {})}


def figure_of(found: Analysis) -> Figure:
    curve = found.curve
    figure = Figure(figsize=(6, 5), dpi=110, layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": (3, 1)})
    top.errorbar(curve.q, curve.intensity, curve.error, fmt=".", color="0.6", ecolor="0.85",
                 markersize=3, label="data")
    for name, fit in drawn(found).items():
        label = "{}: {:.4g}, {:.4g}, {:.4g} Å".format(name, *fit.radii)
        if fit is found.approximate:
            label = "approximate: {:.3g}, {:.3g}, {:.3g} Å".format(*fit.radii)
        elif name not in found.verdict.possible:
            label += " (ruled out)"
        label += f", spread {fit.spread:.0%}" * bool(fit.spread)
        part = curve.select(slice(len(fit.intensity)))
        top.loglog(part.q, fit.intensity, "-" if fit in (found.simplest, found.approximate)
                   else "--", zorder=3, label=label)
        bottom.plot(part.q, (part.intensity - fit.intensity) / part.error, ".", markersize=3)
    unit = curve.intensity_unit.replace("$", "")
    top.set(ylabel="I(q)" + f" ({unit})" * bool(unit))
    top.legend(loc="lower left")
    bottom.axhline(0, color="0.3", linewidth=0.8)
    bottom.set(xlabel="q (1/Å)", ylabel="residual / dI")
    if curve.q[-1] < 1e3 * curve.q[0]:
        bottom.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    bottom.xaxis.set_major_formatter("{x:g}")
    bottom.tick_params(which="minor", labelbottom=False)
    return figure


def save_plot(path: Path, found: Analysis) -> None:
    figure_of(found).savefig(path, dpi="figure")


def save_curve(path: Path, found: Analysis) -> None:
    """An approximate fit comes last, and is NaN beyond its range."""
    curve, fits = found.curve, drawn(found)
    columns = [np.pad(fit.intensity, (0, len(curve.q) - len(fit.intensity)), constant_values=np.nan)
               for fit in fits.values()]
    np.savetxt(path, np.column_stack([curve.q, curve.intensity, curve.error, *columns]),
               fmt="%.7e", comments="", header=(
        f"{CURVE_TITLE}, with resolution and background. Simplest fit: {found.simplest_fit}\n"
        "# q(1/Ang) I dI " + " ".join(f"fit_{name.replace(' ', '_')}" for name in fits)))
