"""From a file to its table, whatever the format."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..curves import BadData, Curve
from .cansas_xml import read_xml
from .metadata import by_sasdata
from .nxcansas import read_nxcansas
from .points import curve_of
from .tables import IS_2D, IS_SESANS, MAX_BYTES, Table
from .text_cells import decode
from .text_columns import checked
from .text_sections import read_text

OTHER_KIND = re.compile(r"(?i)\bq_?[xy]\b|spin.?echo|format.?version|ascii data")


def read_table(path: Path, columns: Sequence[int] = (), number: int | None = None) -> Table:
    """Tell the format by the content."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise BadData(error.strerror) from None
    if b"\x89HDF\r\n" in raw[:4096]:
        return read_nxcansas(path, number)
    if len(raw) > MAX_BYTES:
        raise BadData(f"more than {MAX_BYTES // 10**6} MB of text; rebin the curve")
    if not raw.strip():
        raise BadData("the file is empty")
    lines = decode(raw)
    head = "\n".join(lines[:100])[:10_000]
    if re.search(r"<(\w+:)?SASroot", head):
        return read_xml(raw, number)
    if OTHER_KIND.search(head):
        data = by_sasdata(path)
        if np.size(getattr(data, "qx_data", ())) > 1 or getattr(data, "isSesans", False):
            raise BadData(IS_SESANS if data.isSesans else IS_2D)
    return read_text(lines, checked(columns), number)


def read_curve(path: Path, unit: str | None = None, columns: Sequence[int] = (),
               set: int | None = None) -> Curve:
    """A file's curve. The arguments are those of the options --unit, --columns and --set."""
    return curve_of(read_table(Path(path), columns, set), unit)
