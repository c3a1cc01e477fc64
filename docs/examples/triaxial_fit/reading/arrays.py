"""A table from arrays."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..curves import BadData
from .tables import ORDER, Table, limit_points

FORM = "give q, I and any dI and dq as arrays of numbers, all of one length"


def from_arrays(arrays: Mapping[str, ArrayLike]) -> Table:
    """By role. But for q and I, one number may stand for all points."""
    try:
        columns = {role: np.ma.filled(np.ma.asarray(values).astype(float), np.nan)
                   for role, values in arrays.items()}
        (count,) = {len(columns[role]) for role in ("q", "I")}
        limit_points(count)
        return Table({role: np.broadcast_to(values, count) for role, values in columns.items()},
                     np.arange(count) + 1, "point")
    except (KeyError, TypeError, ValueError):
        raise BadData(FORM) from None


def from_columns(data: Any) -> Table:
    """From (q, I[, dI[, dq]]), or a 2D array with those as its rows or columns."""
    try:
        if len(data) > len(ORDER):
            data = np.ma.asarray(data).T
        if len(data) <= len(ORDER):
            return from_arrays({role: values for role, values in zip(ORDER, data)
                                if values is not None})
    except (TypeError, ValueError):
        pass
    raise BadData(FORM)
