"""From a table to the points to fit, with a note of all that is left out."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from ..curves import MIN_POINTS, BadData, Curve
from .beamstop import beamstop
from .given_resolution import GivenResolution
from .tables import Table
from .units import in_angstroms


def left_out(table: Table, rows: NDArray[np.bool_], why: str) -> list[str]:
    """A note that counts these rows and says where they are, if there are any."""
    places = np.unique(table.places[rows])
    if not len(places):
        return []
    runs = [f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}"
            for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)]
    listed = ", ".join(runs[:50]) + ", ..." * (len(runs) > 50)
    count = int(rows.sum())
    return [f"Left out {count} row{'s' * (count > 1)} {why}: "
            f"{table.place}{'s' * (len(places) > 1)} {listed}."]


def usable(table: Table) -> Curve:
    """The table's good rows in order, with q still in the file's unit."""
    # A column with nothing in it is no column.
    given = {role: values for role, values in table.columns.items() if role in ("q", "I")
             or np.any(np.isfinite(values) & ((values > 0) if role == "dI" else (values != 0)))}
    nothing = np.zeros(len(table.places))
    q, intensity = given.get("q", nothing), given.get("I", nothing)
    error, masked = given.get("dI", nothing + 1), given.get("mask", nothing) != 0
    dq, length, width = (given.get(role, nothing) for role in ("dq", "length", "width"))
    # One file may hold both kinds of row, each with only its own resolution.
    stated = np.isfinite([given[role] for role in ("dq", "length", "width") if role in given]
                         or [nothing]).any(axis=0)
    missing = ~masked & ~(np.isfinite([q, intensity, error]).all(axis=0) & stated)
    impossible = ~masked & ~missing & ((q <= 0) | (error <= 0))
    notes = [*table.notes, *left_out(table, masked, "that the file masks"),
             *left_out(table, missing, "with a missing or unreadable number"),
             *left_out(table, impossible, "where q or dI is not above zero")]
    dq, length, width = np.nan_to_num([dq, length, width], posinf=0, neginf=0)
    length = np.where(dq < 0, -dq, abs(length))  # NIST's convention
    width = abs(width)
    sigma = np.where(length + width > 0, 0, dq)

    good = np.flatnonzero(~(masked | missing | impossible))
    if not len(good):
        raise BadData("no row holds a q above zero and an intensity")
    order = good[np.lexsort((intensity[good], q[good]))]
    q, intensity, error, sigma, length, width = (
        values[order] for values in (q, intensity, error, sigma, length, width))
    if "dI" not in given:
        # A point that happens to lie near zero must not outweigh its neighbours.
        error = 0.01 * np.maximum(abs(intensity), median_filter(abs(intensity), 5))
        error[error == 0] = error.max() or 1
        notes.append("The file has no error bars: all points get the same relative weight.")
    if max(sigma.max(), width.max()) > q[-1]:
        raise BadData("the resolution dq is larger than any q; leave it out, as in --columns 1,2,3")
    unit = " ".join(table.intensity_unit.split())
    return Curve(q, intensity, error, sigma, length, width, "dI" in given, notes=tuple(notes),
                 intensity_unit=unit * (unit.lower() not in ("none", "unknown")), sets=table.sets)


def curve_of(table: Table, unit: str | None = None,
             resolution: GivenResolution | None = None) -> Curve:
    curve = in_angstroms(usable(table), table.units, unit)
    return resolution.applied_to(curve, curve.resolution != "perfect") if resolution else curve


def without_beamstop(curve: Curve) -> Curve:
    count = beamstop(curve)
    return curve if not count else curve.select(slice(count, None), (
        f"Left out the first {count} point{'s' * (count > 1)}, up to q = {curve.q[count - 1]:.4g} "
        "1/Ang: far off the curve, as at a beamstop. --qmin overrides this."))


def fitted_range(curve: Curve, qmin: float | None, qmax: float) -> Curve:
    """The points to fit: from qmin, or else from where the beamstop ends."""
    curve = without_beamstop(curve) if qmin is None else curve.select(curve.q >= qmin)
    curve = curve.select(curve.q <= qmax)
    if (count := len(np.unique(curve.q))) < MIN_POINTS:
        raise BadData(f"only {count} usable points lie in the q range; the fit needs {MIN_POINTS}"
                      + ". For the file's other curves, see --set" * bool(curve.sets))
    return curve
