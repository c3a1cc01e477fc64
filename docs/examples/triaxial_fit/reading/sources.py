"""From whatever fit() is given to a table."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from .arrays import from_columns
from .data1d import from_data1d
from .files import read_table
from .sets import DataSet, choose
from .tables import Table


def is_path(data: Any) -> bool:
    return isinstance(data, (str, os.PathLike))


def is_host_data(data: Any) -> bool:
    """Whether it is a Data1D or Data2D, of sasdata or of sasmodels."""
    return hasattr(data, "_xunit") or hasattr(data, "qx_data")


def is_host_list(data: Any) -> bool:
    return isinstance(data, (list, tuple)) and bool(data) and all(map(is_host_data, data))


def name_of(data: Any) -> str | None:
    """The file that the data come from, if that is known."""
    if is_path(data):
        return os.fspath(data)
    first = data[0] if is_host_list(data) else data
    name = getattr(first, "filename", None)
    return str(name) if name else None


def table_of(data: Any, columns: Sequence[int], number: int | None) -> Table:
    """`columns` and `number` are the user's choice of columns and of a set."""
    if is_path(data):
        return read_table(Path(data), columns, number)
    if len(columns):
        raise ValueError("columns are for text files only")
    if is_host_list(data):
        return choose([DataSet(getattr(each, "title", None) or "", partial(from_data1d, each))
                       for each in data], number)
    if number is not None:
        raise ValueError("set is for a file, or a list of Data1D")
    return from_data1d(data) if is_host_data(data) else from_columns(data)
