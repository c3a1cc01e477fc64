"""From a table to a curve of usable points, with a note of each row that is left out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from ..curves import Array, BadData, Curve
from .given_resolution import GivenResolution
from .q_unit import choose_unit, in_angstroms
from .tables import RESOLUTION_ROLES, Table
from .units import ratio
from .words import counted, listed

NOMINAL_ERROR = 0.01  # of I, for a file that has no errors
NEIGHBOURS = 5  # whose median keeps a point near zero from getting a tiny nominal error
MAX_RANGES_LISTED = 50


def left_out(table: Table, rows: NDArray[np.bool_], why: str) -> list[str]:
    """A note that counts these rows and says where they are, if there are any."""
    places = np.unique(table.places[rows])
    if not len(places):
        return []
    runs = np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)
    ranges = [f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
    noun = table.place if len(places) == 1 else f"{table.place}s"
    where = f"{noun} {listed(ranges, MAX_RANGES_LISTED)}"
    return [f"Left out {counted(int(rows.sum()), 'row')} {why}: {where}."]


def filled_columns(table: Table) -> dict[str, Array]:
    """A column with nothing in it is no column."""
    filled = {}
    for role, values in table.columns.items():
        says_something = values > 0 if role == "dI" else values != 0
        if role in ("q", "I") or np.any(np.isfinite(values) & says_something):
            filled[role] = values
    return filled


def good_rows(table: Table, columns: dict[str, Array]) -> tuple[NDArray[np.bool_], list[str]]:
    """Which rows can be fitted, and notes on the others."""
    q, error = columns["q"], columns.get("dI", np.ones(len(table.places)))
    masked = columns.get("mask", np.zeros(len(q))) != 0
    readable = np.isfinite([q, columns["I"], error]).all(axis=0)
    if resolutions := [columns[role] for role in RESOLUTION_ROLES if role in columns]:
        # One file may hold both kinds of row, each with only its own resolution.
        readable &= np.isfinite(resolutions).any(axis=0)
    missing = ~masked & ~readable
    not_positive = ~masked & readable & ((q <= 0) | (error <= 0))
    notes = [*left_out(table, masked, "that the file masks"),
             *left_out(table, missing, "with a missing or unreadable number"),
             *left_out(table, not_positive, "where q or dI is not above zero")]
    return ~(masked | missing | not_positive), notes


def resolution_of(columns: dict[str, Array]) -> tuple[Array, Array, Array]:
    """Each row's sigma, slit length and slit width. As at NIST, a negative dq is a length."""
    absent = np.zeros(len(columns["q"]))
    dq, length, width = (np.nan_to_num(columns.get(role, absent), posinf=0, neginf=0)
                         for role in RESOLUTION_ROLES)
    length, width = np.where(dq < 0, -dq, abs(length)), abs(width)
    return np.where(length + width > 0, 0, dq), length, width


def nominal_errors(intensity: Array) -> Array:
    error = NOMINAL_ERROR * np.maximum(abs(intensity), median_filter(abs(intensity), NEIGHBOURS))
    error[error == 0] = error.max() or 1
    return error


def usable(table: Table) -> Curve:
    """The table's good rows in order, with q still in the file's unit."""
    if table.resolution_fault:
        raise BadData(table.resolution_fault)
    columns = filled_columns(table)
    is_good, row_notes = good_rows(table, columns)
    notes = [*table.notes, *table.resolution_notes, *row_notes]
    good = np.flatnonzero(is_good)
    if not len(good):
        raise BadData("no row holds a q above zero and an intensity")
    order = good[np.lexsort((columns["I"][good], columns["q"][good]))]
    columns = {role: values[order] for role, values in columns.items()}

    sigma, length, width = resolution_of(columns)
    if max(sigma.max(), width.max()) > columns["q"][-1]:
        raise BadData("the resolution dq is larger than any q; replace it with --dq, or leave it "
                      "out with --dq 0")
    has_errors = "dI" in columns
    if not has_errors:
        columns["dI"] = nominal_errors(columns["I"])
        notes.append("The file has no error bars.")
    shadow = None
    if "shadow" in columns and np.any(columns["shadow"] > 0):
        shadow = np.where(columns["shadow"] >= 0, columns["shadow"], 1)  # a slit's row has none
    unit = " ".join(table.intensity_unit.split())
    if unit.lower() in ("none", "unknown"):
        unit = ""
    return Curve(columns["q"], columns["I"], columns["dI"], sigma, length, width, has_errors,
                 notes=tuple(notes), intensity_unit=unit, sets=table.sets, shadow=shadow,
                 evidence=(*table.evidence, *table.resolution_evidence))


def without_resolution(table: Table) -> Table:
    columns = {role: values for role, values in table.columns.items()
               if role not in RESOLUTION_ROLES}
    return replace(table, columns=columns, resolution_notes=(), resolution_evidence=(),
                   resolution_fault="", own_units={})


def in_one_unit(table: Table, given: str | None) -> Table:
    """With any resolution that has its own unit converted to the one that q is taken to be in."""
    if not table.own_units:
        return table
    unit = choose_unit(usable(without_resolution(table)), table, given).unit
    converted = {role: table.columns[role] * ratio(own, unit)
                 for role, own in table.own_units.items()}
    return replace(table, columns={**table.columns, **converted}, own_units={})


def curve_of(table: Table, unit: str | None = None,
             resolution: GivenResolution | None = None) -> Curve:
    """`unit` and `resolution` are the user's, and replace the file's."""
    if resolution is None:
        return in_angstroms(usable(in_one_unit(table, unit)), table, unit)
    has_own = any(role in RESOLUTION_ROLES for role in filled_columns(table))
    curve = in_angstroms(usable(without_resolution(table)), table, unit)
    return resolution.applied_to(curve, has_own)
