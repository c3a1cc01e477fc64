"""One small curve, for tests to save in many forms."""

from __future__ import annotations

import io
from collections.abc import Iterable
from importlib.resources import files
from typing import Any

import numpy as np
import openpyxl

from . import reference
from .reference import Array

SAMPLES = files("sasdata") / "example_data/1d_data"
RADII = (15, 30, 60)
Q = np.round(np.linspace(0.008, 0.36, 45), 6)
EXACT = reference.intensity(Q, RADII)
NOISY = EXACT * np.random.default_rng(3).normal(1, 0.01, len(Q))
TABLE = np.array([[float(f"{x:.5e}") for x in row] for row in zip(Q, NOISY, 0.01 * EXACT)])
PER_NM = TABLE * [10, 1, 1]


def rows(table: Array = TABLE, separator: str = " ", form: str = "{:.5e}") -> list[str]:
    return [separator.join(map(form.format, row)) for row in table]


def text(*parts: str | Iterable[str]) -> str:
    return "\n".join(line for part in parts for line in ([part] if isinstance(part, str) else part))


def assert_table(curve: Any, table: Array = TABLE) -> None:
    np.testing.assert_allclose(np.column_stack([curve.q, curve.intensity, curve.error]), table,
                               rtol=1e-12)


def workbook(hidden: Iterable[str] = (), **sheets: Iterable[Iterable[Any]]) -> bytes:
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, cells in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in cells:
            sheet.append(list(row))
    book.save(content)
    return content.getvalue()
