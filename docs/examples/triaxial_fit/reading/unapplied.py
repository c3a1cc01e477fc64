"""Name what a file states, and the fit does not apply."""

from __future__ import annotations

import math

import numpy as np

from ..curves import WARNING, Array
from .tables import Table
from .units import size_of
from .words import quoted

SAME_Q = 1e-5  # the share by which two values may differ in their rounding


def with_slit_warning(table: Table, key: str, length: float, unit: str) -> Table:
    """An instrument has its slit's length whether or not its data have been desmeared."""
    has_slit = np.any(table.columns.get("length", 0) > 0) or np.any(table.columns.get("dq", 0) < 0)
    if has_slit or not 0 < length < math.inf:
        return table
    value = f" {length * size_of(unit):.4g}" if size_of(unit) else ", in 1/Ang"
    return table.noting_resolution(
        f"{WARNING}The file gives a {key}, but does not say whether the data are still smeared, so "
        f"no slit was applied. Unless they were desmeared, give --slit-length{value}.")


def with_mean_q_noted(table: Table, name: str, mean_q: Array) -> Table:
    """`mean_q` is in the table's unit. Programs write 0 where they have none."""
    q = table.columns["q"]
    if not np.any((mean_q > 0) & (abs(mean_q - q) > SAME_Q * abs(q))):
        return table
    return table.noting(f"Did not use {quoted(name)}: the resolution is centred on Q.")
