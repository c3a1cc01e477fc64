"""From a file to its table, whatever the format."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import h5py

from ..curves import BadData, Curve
from .cansas_xml import read_xml
from .excel import ZIP_SIGNATURE, read_workbook
from .metadata import by_sasdata
from .nexus import read_nexus
from .points import curve_of
from .sets import choose
from .tables import MAX_BYTES, Table, checked_columns, refuse_2d_and_sesans, refuse_columns
from .text.decoding import lines_of, text_of
from .text.general import Text
from .text.layouts import curves_in_text
from .text.limits import check_size

HEAD_LINES, HEAD_CHARACTERS = 100, 10_000
CANSAS_ROOT = re.compile(r"<(\w+:)?SASroot")
MAY_BE_2D_OR_SESANS = re.compile(r"\bq_?[xy]\b|spin.?echo|format.?version|ascii data", re.I)


def bytes_unless_hdf5(path: Path, limit: int) -> bytes | None:
    """Of a file longer than the limit, one byte more than that."""
    try:
        with path.open("rb") as file:
            return None if h5py.is_hdf5(path) else file.read(limit + 1)
    except OSError as error:
        raise BadData(error.strerror) from None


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
        refuse_2d_and_sesans(by_sasdata(path))
    return choose(curves_in_text(Text(lines, columns)), number)


def read_curve(path: Path, unit: str | None = None, columns: Sequence[int] = (),
               set: int | None = None) -> Curve:
    """A file's curve. The arguments are those of the options --unit, --columns and --set."""
    return curve_of(read_table(Path(path), columns, set), unit)
