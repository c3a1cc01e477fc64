"""From a file to a curve with its resolution, with a note of all that is left out or assumed."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sasdata.dataloader.data_info import Data1D
from scipy.ndimage import median_filter

from .cansas import read_hdf5, read_xml, refuse_other_kinds
from .curves import MAX_BYTES, UNITS, BadData, Curve, Table
from .low_q import beamstop, guinier
from .text_cells import decode
from .text_table import read_text

__all__ = ["BadData", "fitted_range", "load_curve", "read_curve"]

FEWEST = 10  # points for a fit
OTHER_KIND = re.compile(r"(?i)\bq_?[xy]\b|spin.?echo|format.?version|ascii data")


def read_table(path: Path, columns: Sequence[int]) -> Table:
    """Tell the format by the content."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise BadData(error.strerror) from None
    if b"\x89HDF\r\n" in raw[:4096]:
        return read_hdf5(path)
    if len(raw) > MAX_BYTES:
        raise BadData(f"more than {MAX_BYTES // 10**6} MB of text; rebin the curve")
    if not raw.strip():
        raise BadData("the file is empty")
    lines = decode(raw)
    head = "\n".join(lines[:100])[:10_000]
    if "<SASroot" in head:
        return read_xml(raw)
    if OTHER_KIND.search(head):
        refuse_other_kinds(path)
    return read_text(lines, columns)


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
    return Curve(q, intensity, error, sigma, length, width, "dI" in given, notes=tuple(notes))


def unit_of(curve: Curve, stated: tuple[str, ...]) -> tuple[str, str]:
    """The unit of q, and where that comes from."""
    if len(stated) > 1:
        raise BadData(f"it gives q both in {' and in '.join(stated)}; choose with --unit")
    if stated:
        return stated[0], "stated in the file"
    if curve.q[-1] > 1.2 and np.sum(curve.intensity > 0) >= FEWEST:
        rg = guinier(curve.select(slice(beamstop(curve), None))).rg
        if rg < 10:
            return "1/nm", (f"assumed, since in 1/Ang it would reach {curve.q[-1]:.2g} "
                            f"for a particle of only {rg:.2g} Ang")
    return "1/Ang", "assumed"


def read_curve(path: Path, unit: str | None = None, columns: Sequence[int] = ()) -> Curve:
    """The first curve in a file. `unit` is a key of UNITS; for `columns`, see read_text."""
    table = read_table(path, columns)
    curve = usable(table)
    unit, source = (unit, "stated by --unit") if unit else unit_of(curve, table.units)
    q, sigma, length, width = (
        UNITS[unit] * values for values in (curve.q, curve.sigma, curve.length, curve.width))
    if q[-1] > 50 or q[0] < 1e-9 or length.max() > 50 or np.all(curve.q == np.round(curve.q)):
        raise BadData(f"q cannot run from {curve.q[0]:.3g} to {curve.q[-1]:.3g} {unit}; is it "
                      "a row number? See --columns and --unit")
    return replace(curve, q=q, sigma=sigma, length=length, width=width, unit=unit,
                   unit_source=source)


def without_beamstop(curve: Curve) -> Curve:
    count = beamstop(curve)
    return curve if not count else curve.select(slice(count, None), (
        f"Left out the first {count} point{'s' * (count > 1)}, up to q = {curve.q[count - 1]:.4g} "
        "1/Ang: far off the curve, as at a beamstop. --qmin overrides this."))


def fitted_range(curve: Curve, qmin: float | None, qmax: float) -> Curve:
    """The points to fit: from qmin, or else from where the beamstop ends."""
    curve = without_beamstop(curve) if qmin is None else curve.select(curve.q >= qmin)
    curve = curve.select(curve.q <= qmax)
    if (count := len(np.unique(curve.q))) < FEWEST:
        raise BadData(f"only {count} usable points lie in the q range; the fit needs {FEWEST}")
    return curve


def load_curve(path: Path) -> tuple[Any, list[str]]:
    """For scripts that use sasmodels: the curve as sasdata's Data1D, and notes for the user."""
    curve = read_curve(Path(path))
    kept = without_beamstop(curve)
    notes = list(kept.notes)
    data = Data1D(curve.q, curve.intensity, dy=curve.error)
    if "slit" in curve.resolution:
        data.dxl, data.dxw = curve.length, curve.width
    if "pinhole" in curve.resolution:
        data.dx = curve.sigma
    if not curve.has_errors:
        notes.append("dy is set to 1 % of I.")
    if curve.resolution == "slit and pinhole":
        notes.append("The file mixes slit and pinhole rows. sasmodels smears only the latter.")
    if curve.unit != "1/Ang":
        notes.append(f"The file's q is in {curve.unit}: {curve.unit_source}. Now it is in 1/Ang.")
    data.xaxis(r"\rm{Q}", "A^{-1}")
    data.yaxis(r"\rm{Intensity}", "cm^{-1}")
    data.filename, data.qmin, data.qmax = Path(path).name, 0, np.inf
    data.mask = np.arange(len(curve.q)) < len(curve.q) - len(kept.q)
    return data, notes
