"""The data and the fitted curves as text. Columns are only ever added, at the end."""

from __future__ import annotations

import io

import numpy as np

from ..fitting.analysis import Analysis
from ..fitting.search.fits import Fit
from ..fitting.search.ranges import RangedFit

CURVE_TITLE = "# Fitted curves"


def whole_curve_fit(found: Analysis) -> RangedFit:
    """The ellipsoid that gives I(0) and the background."""
    return found.simplest or found.triaxial


def fitted_curves(found: Analysis) -> dict[str, Fit]:
    """The simplest fit, the triaxial one and any other answer: those to save and to draw."""
    first = whole_curve_fit(found)
    fits: dict[str, Fit] = {first.name: first, "triaxial": found.triaxial}
    if found.approximate:
        fits["approximate"] = found.approximate
    return fits


def curve_bytes(found: Analysis) -> bytes:
    """An approximate fit comes last, and is NaN beyond its range."""
    curve, fits = found.curve, fitted_curves(found)
    columns = [curve.q, curve.intensity, curve.error]
    for fit in fits.values():
        missing = len(curve.q) - len(fit.intensity)
        columns.append(np.pad(fit.intensity, (0, missing), constant_values=np.nan))
    names = " ".join(f"fit_{name.replace(' ', '_')}" for name in fits)
    header = (f"{CURVE_TITLE}, with resolution and background. Simplest fit: {found.simplest_fit}\n"
              f"# q(1/Ang) I dI {names}")
    text = io.BytesIO()
    np.savetxt(text, np.column_stack(columns), fmt="%.7e", comments="", header=header)
    return text.getvalue()
