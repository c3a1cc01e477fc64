"""To and from the Data1D of sasdata and sasmodels."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from sasdata.dataloader.data_info import Data1D

from ..curves import BadData, Curve
from .arrays import from_arrays
from .beamstop import clear_of_beamstop
from .files import read_table
from .metadata import metadata
from .points import curve_of
from .q_range import without_shadowed
from .tables import Table, refuse_2d_and_sesans
from .units import intensity_unit, ratio, size_of, stated_unit

FIELDS = {"q": "x", "I": "y", "dI": "dy", "dq": "dx", "length": "dxl", "width": "dxw",
          "mask": "mask"}
# sasdata's readers of text, which mark q as 1/Ang and I as 1/cm whatever the file says.
TEXT_LOADERS = ("ASCII", "CSV", "IGOR 1D")


def with_units(table: Table, data: Any) -> Table:
    """A unit counts as stated only if it is not there by default."""
    q_unit, i_unit = (getattr(data, name, None) or "" for name in ("_xunit", "_yunit"))
    units = stated_unit(q_unit)
    factor = ratio(q_unit, "".join(units))
    columns = {role: values if role in ("I", "dI", "mask") else values * factor
               for role, values in table.columns.items()}
    table = replace(table, columns=columns, intensity_unit=intensity_unit(i_unit) or i_unit)
    if units and size_of(q_unit) != 1:  # no default is other than 1/Ang
        return replace(table, units=units)

    loader = (getattr(data, "meta_data", None) or {}).get("loader")
    # load_curve, which reads the heading, sets these two attributes.
    is_known = getattr(data, "intensity_unit_was_stated", loader not in TEXT_LOADERS)
    if table.intensity_unit == "1/cm" and not is_known:
        table = replace(table, intensity_unit="")
    was_stated = getattr(data, "unit_was_stated", None)
    if was_stated is None and loader in TEXT_LOADERS:
        return replace(table, evidence=("sasdata marks all text as 1/Ang, whatever its heading "
                                        "says. To have that read, give fit() the file's path.",))
    if was_stated is None:  # sasmodels' own Data1D is in 1/Ang from the start
        was_stated = bool(units) and hasattr(data, "meta_data")
    return replace(table, units=units) if was_stated else replace(table, default_unit="1/Ang")


def from_data1d(data: Any) -> Table:
    """As sasmodels takes it: a true mask leaves a point out, and dx goes before a slit."""
    refuse_2d_and_sesans(data)
    fields = {role: getattr(data, name, None) for role, name in FIELDS.items()}
    arrays = {role: values for role, values in fields.items()
              if values is not None and np.size(values)}
    if "q" not in arrays and getattr(data, "errors", None):
        raise BadData("sasdata could not read the file, and returned no points; give fit() the "
                      "file's path")
    table = from_arrays(arrays)
    columns = dict(table.columns)
    for role in columns.keys() & {"length", "width"}:
        columns[role] = np.where(columns.get("dq", 0) > 0, 0, columns[role])

    below = columns["q"] < (getattr(data, "qmin", None) or -np.inf)
    above = columns["q"] > (getattr(data, "qmax", None) or np.inf)
    table = replace(table, columns=columns, has_qmin=bool(below.any()))
    return with_units(table.select(~(below | above)), data)


def set_axes(data: Any, curve: Curve, is_text: bool) -> None:
    data.xaxis(data._xaxis or r"\rm{Q}", "A^{-1}")
    if is_text or not data._yunit:  # sasdata takes any text to be in 1/cm
        unit = re.sub("^1/(.*)", r"\1^{-1}", curve.intensity_unit or "1/cm")
        data.yaxis(data._yaxis or r"\rm{Intensity}", unit)
    data.x_unit, data.y_unit = data._xunit, data._yunit


def set_points(data: Any, curve: Curve) -> None:
    data.x, data.y, data.dy = curve.q, curve.intensity, curve.error
    has_slit = "slit" in curve.resolution
    data.dxl, data.dxw = (curve.length, curve.width) if has_slit else (None, None)
    keeps_zeros = data.dx is not None and not has_slit  # sasdata gives some files a dx of zeros
    data.dx = curve.sigma if "pinhole" in curve.resolution or keeps_zeros else None
    data.xmin, data.xmax, data.ymin, data.ymax = data.x[0], data.x[-1], min(data.y), max(data.y)
    data.qmin, data.qmax = 0, np.inf


def load_curve(path: Path, set: int | None = None) -> tuple[Any, list[str]]:
    """For scripts that use sasmodels: the curve as sasdata's Data1D, and notes for the user."""
    path = Path(path)
    table = read_table(path, number=set)
    curve = curve_of(table)
    data = metadata(path, table)
    if not isinstance(data, Data1D) or data.isSesans:
        data = Data1D(curve.q, curve.intensity)
    set_axes(data, curve, is_text=table.source[0] == "text")
    set_points(data, curve)
    data.unit_was_stated = not curve.unit_is_assumed
    data.intensity_unit_was_stated = bool(curve.intensity_unit)
    clear = clear_of_beamstop(curve)
    data.filename, data.mask = path.name, ~clear

    notes = list(without_shadowed(curve, clear).notes)
    if not curve.has_errors:
        notes.append("dy is set to 1 % of I.")
    if curve.resolution == "slit and pinhole":
        notes.append("The file mixes slit and pinhole rows. sasmodels smears only the latter.")
    if curve.unit != "1/Ang":
        notes.append(f"The file's q is in {curve.unit}: {curve.unit_source}. Now it is in 1/Ang.")
    return data, notes
