"""From a file to its table, whatever the format."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..curves import BadData, Curve
from .cansas_xml import read_xml
from .excel import ZIP_SIGNATURE, read_workbook
from .metadata import by_sasdata
from .nexus import read_nexus
from .points import curve_of
from .sets import choose
from .tables import IS_2D, IS_SESANS, MAX_BYTES, Table, checked_columns, refuse_columns
from .text.decoding import lines_of, text_of
from .text.general import Text
from .text.limits import check_size
from .text.reader import curves_in_text

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
SMALLEST_USER_BLOCK = 512  # before an HDF5 file's signature. Larger ones are powers of two.
HEAD_LINES, HEAD_CHARACTERS = 100, 10_000
CANSAS_ROOT = re.compile(r"<(\w+:)?SASroot")
MAY_BE_2D_OR_SESANS = re.compile(r"\bq_?[xy]\b|spin.?echo|format.?version|ascii data", re.I)


def is_hdf5(file: BinaryIO) -> bool:
    if not file.seekable():
        return False
    size, offset = os.fstat(file.fileno()).st_size, 0
    while offset < size:
        file.seek(offset)
        if file.read(len(HDF5_SIGNATURE)) == HDF5_SIGNATURE:
            return True
        offset = max(SMALLEST_USER_BLOCK, 2 * offset)
    file.seek(0)
    return False


def bytes_unless_hdf5(path: Path, limit: int) -> bytes | None:
    """Of a file longer than the limit, one byte more than that."""
    try:
        with path.open("rb") as file:
            return None if is_hdf5(file) else file.read(limit + 1)
    except OSError as error:
        raise BadData(error.strerror) from None


def refuse_2d_and_sesans(path: Path) -> None:
    data = by_sasdata(path)
    if getattr(data, "isSesans", False):
        raise BadData(IS_SESANS)
    if np.size(getattr(data, "qx_data", ())) > 1:
        raise BadData(IS_2D)


def read_table(path: Path, columns: Sequence[int] = (), number: int | None = None) -> Table:
    """Tell the format by the content."""
    columns = checked_columns(columns)
    raw = bytes_unless_hdf5(path, MAX_BYTES)
    if raw is None:
        refuse_columns(columns, "HDF5")
        return read_nexus(path, number)
    if len(raw) > MAX_BYTES:
        raise BadData(f"more than {MAX_BYTES // 10**6} MB; save the curve by itself, or rebin it")
    if raw.startswith(ZIP_SIGNATURE):
        return read_workbook(raw, columns, number)
    if not raw.strip():
        raise BadData("the file is empty")

    lines = lines_of(text_of(raw))
    head = "\n".join(lines[:HEAD_LINES])[:HEAD_CHARACTERS]
    if CANSAS_ROOT.search(head):
        refuse_columns(columns, "XML")
        return read_xml(raw, number)
    check_size(lines)
    if MAY_BE_2D_OR_SESANS.search(head):
        refuse_2d_and_sesans(path)
    return choose(curves_in_text(Text(lines, columns)), number)


def read_curve(path: Path, unit: str | None = None, columns: Sequence[int] = (),
               set: int | None = None) -> Curve:
    """A file's curve. The arguments are those of the options --unit, --columns and --set."""
    return curve_of(read_table(Path(path), columns, set), unit)
