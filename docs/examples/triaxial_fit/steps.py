"""The whole fit: data -> a curve -> fits and a verdict -> a result."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .fitting.analysis import analyse
from .output.result import Result
from .reading.arrays import from_columns
from .reading.data1d import from_data1d
from .reading.files import read_table
from .reading.points import curve_of, fitted_range


def fit(data: str | os.PathLike[str] | Any, *, qmin: float | None = None,
        qmax: float | None = None, unit: str | None = None, one_size: bool = False,
        columns: Sequence[int] = (), set: int | None = None) -> Result:
    """Fit ellipsoids to a 1D curve from a dilute sample, and say whether it needs a third radius.

    data: a file's path; sasdata's or sasmodels' Data1D; or arrays, as (q, I[, dI[, dq]]).
    qmin, qmax: in 1/Ang. With no qmin, any points at a beamstop are left out.
    unit: of q in the data, such as "1/nm", if they do not state it or state it wrongly.
    one_size: leave out all particles that have several sizes.
    columns: those of q, I, dI and dq in a text file, counted from 1, with 0 for none.
    set: which of a file's curves, counted from 1.

    Raises BadData, with the cause and the way out, if the data cannot be fitted.
    """
    with np.errstate(all="ignore"):
        if isinstance(data, (str, os.PathLike)):
            table = read_table(Path(data), columns, set)
        elif len(columns) or set is not None:
            raise ValueError("columns and set are for files only")
        else:
            is_data1d = hasattr(data, "_xunit") or hasattr(data, "qx_data")
            table = from_data1d(data) if is_data1d else from_columns(data)
        curve = fitted_range(curve_of(table, unit), 0 if qmin is None and table.has_qmin else qmin,
                             np.inf if qmax is None else qmax)
        return Result(**vars(analyse(curve, one_size)))
