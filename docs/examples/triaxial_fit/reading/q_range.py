"""Which of a curve's points are fitted: those within the user's limits, and clear of a beamstop."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..curves import MIN_POINTS, BadData, Curve
from .beamstop import clear_of_beamstop
from .words import counted


def without_shadowed(curve: Curve, keep: NDArray[np.bool_]) -> Curve:
    shadowed = curve.q[~keep]
    if not len(shadowed):
        return curve
    points = counted(len(shadowed), "point")
    if not keep[:len(shadowed)].any():
        points = f"the first {points}"
    why = "far off the curve, as at a beamstop"
    if curve.shadow is not None:
        why = "behind the beamstop, by the file's shadow factor"
    note = f"Left out {points}, up to q = {shadowed[-1]:.4g} 1/Ang: {why}."
    if not keep[0]:
        note += " --qmin overrides this."
    return curve.select(keep, note)


def fitted_range(curve: Curve, qmin: float | None, qmax: float) -> Curve:
    """The points to fit: from qmin, or else from where the beamstop ends."""
    if qmin is None:
        curve = without_shadowed(curve, clear_of_beamstop(curve))
    else:
        if curve.shadow is not None:  # a merged file has the shadow of each distance's beamstop
            keep = clear_of_beamstop(curve)
            keep[:np.argmax(keep)] = True
            curve = without_shadowed(curve, keep)
        curve = curve.select(curve.q >= qmin)
    curve = curve.select(curve.q <= qmax)
    if (count := len(np.unique(curve.q))) < MIN_POINTS:
        way_out = ". For the file's other curves, see --set" if curve.sets else ""
        raise BadData(f"only {count} usable points lie in the q range; the fit needs "
                      f"{MIN_POINTS}{way_out}")
    return curve
