"""To and from the Data1D of sasdata and sasmodels."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from sasdata.dataloader.data_info import Data1D

from ..curves import BadData
from .arrays import from_arrays
from .files import read_table
from .metadata import metadata
from .points import curve_of, without_beamstop
from .tables import IS_2D, IS_SESANS, Table
from .units import intensity_unit, ratio, stated_unit

FIELDS = {"q": "x", "I": "y", "dI": "dy", "dq": "dx", "length": "dxl", "width": "dxw",
          "mask": "mask"}


def from_data1d(data: Any) -> Table:
    """As sasmodels takes it: a true mask leaves a point out, and dx goes before a slit."""
    if hasattr(data, "qx_data") or getattr(data, "isSesans", False):
        raise BadData(IS_2D if hasattr(data, "qx_data") else IS_SESANS)
    table = from_arrays({role: values for role, name in FIELDS.items()
                         if (values := getattr(data, name, None)) is not None and np.size(values)})
    columns = dict(table.columns)
    for role in columns.keys() & {"length", "width"}:
        columns[role] = np.where(columns.get("dq", 0) > 0, 0, columns[role])
    low, high = (getattr(data, name, None) or limit
                 for name, limit in (("qmin", -np.inf), ("qmax", np.inf)))
    inside = ~((columns["q"] < low) | (columns["q"] > high))
    q_unit, i_unit = (getattr(data, name, None) or "" for name in ("_xunit", "_yunit"))
    units, has_qmin = stated_unit(q_unit) or ("1/Ang",), bool(np.any(columns["q"] < low))
    for role in columns.keys() - {"I", "dI", "mask"}:
        columns[role] = columns[role] * ratio(q_unit, units[0])
    return replace(table, columns={role: values[inside] for role, values in columns.items()},
                   places=table.places[inside], units=units, has_qmin=has_qmin,
                   intensity_unit=intensity_unit(i_unit) or i_unit)


def load_curve(path: Path, set: int | None = None) -> tuple[Any, list[str]]:
    """For scripts that use sasmodels: the curve as sasdata's Data1D, and notes for the user."""
    table = read_table(path := Path(path), number=set)
    curve = curve_of(table)
    kept = without_beamstop(curve)
    notes = list(kept.notes)
    data = metadata(path, table)
    if not isinstance(data, Data1D) or data.isSesans:
        data = Data1D(curve.q, curve.intensity)
    data.xaxis(data._xaxis or r"\rm{Q}", "A^{-1}")
    if table.source[0] == "text" or not data._yunit:  # sasdata takes any text to be in 1/cm
        data.yaxis(data._yaxis or r"\rm{Intensity}",
                   re.sub("^1/(.*)", r"\1^{-1}", curve.intensity_unit or "1/cm"))
    data.x_unit, data.y_unit = data._xunit, data._yunit

    slit = "slit" in curve.resolution
    data.x, data.y, data.dy = curve.q, curve.intensity, curve.error
    data.dxl, data.dxw = (curve.length, curve.width) if slit else (None, None)
    data.dx = curve.sigma if "pinhole" in curve.resolution or (
        data.dx is not None and not slit) else None
    data.xmin, data.xmax, data.ymin, data.ymax = data.x[0], data.x[-1], min(data.y), max(data.y)
    data.filename, data.qmin, data.qmax = path.name, 0, np.inf
    data.mask = np.arange(len(curve.q)) < len(curve.q) - len(kept.q)
    if not curve.has_errors:
        notes.append("dy is set to 1 % of I.")
    if curve.resolution == "slit and pinhole":
        notes.append("The file mixes slit and pinhole rows. sasmodels smears only the latter.")
    if curve.unit != "1/Ang":
        notes.append(f"The file's q is in {curve.unit}: {curve.unit_source}. Now it is in 1/Ang.")
    return data, notes
