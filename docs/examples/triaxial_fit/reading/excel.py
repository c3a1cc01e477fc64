"""Read Excel's .xlsx. Each sheet becomes the text that Excel would save, with tabs."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..curves import MIN_POINTS, BadData
from .meanings import RELATIVE_TO, Form, meaning_of
from .sets import DataSet, choose
from .tables import MAX_BYTES, MAX_COLUMNS, NO_CURVE, TOO_WIDE, UNKNOWN_FORMAT, Table
from .text.cells import MAX_CELLS
from .text.decoding import MAX_LINES, MAX_LONG_ROWS, check_size, lines_of
from .text.general import Text
from .text.headings import MAX_HEADING
from .text.reader import curves_in_text

ZIP_SIGNATURE = b"PK\x03\x04"
WORKBOOK = "xl/workbook.xml"
STRICT_NAMESPACE = b"purl.oclc.org/ooxml/spreadsheetml"
# The end of a formula, and no value after it.
UNSAVED_FORMULA = re.compile(rb"(?:f>|<f [^<>]*/>)\s*(?:<(?:\w+:)?v ?/>|<v></v>)?\s*</(?:\w+:)?c>")
MAX_SHEETS, MAX_VALUES = 1000, 1_000_000
TOO_LARGE = "the workbook is too large once unpacked; save the curve by itself"
UNSAVED = ("its formulas have no saved values; open it in Excel or LibreOffice and save it again, "
           "or save it as CSV")
WITH_ERRORS, WITHOUT_ERRORS, TOO_SHORT, REFUSED, HIDDEN = range(5)  # a curve's rank


class Sheet(NamedTuple):
    title: str
    text: str
    is_hidden: bool
    lacks_values: bool  # of its formulas


def check_package(raw: bytes) -> bool:
    """Whether a formula may lack its value. zipfile unpacks no more than a part's stated size."""
    with zipfile.ZipFile(io.BytesIO(raw)) as package:
        if WORKBOOK not in package.namelist():
            raise BadData(UNKNOWN_FORMAT)
        if sum(part.file_size for part in package.infolist()) > MAX_BYTES:
            raise BadData(TOO_LARGE)
        if STRICT_NAMESPACE in package.read(WORKBOOK):
            raise BadData("it is a Strict Open XML workbook; save it as an ordinary Excel Workbook "
                          "(.xlsx), or as CSV")
        sheets = [package.read(name) for name in package.namelist() if "worksheets/" in name]
    if sum(xml.count(b"</v>") for xml in sheets) > MAX_VALUES:
        raise BadData(f"more than {MAX_VALUES:,} values; save the curve by itself")
    return any(re.search(rb"[<:]f[ >]", xml) and UNSAVED_FORMULA.search(xml) for xml in sheets)


def shows_per_cent(cell: Any) -> bool:
    try:
        return "0%" in cell.number_format
    except IndexError:  # the workbook lacks the cell's style
        return False


def value_of(cell: Any, headings: dict[int, str]) -> object:
    """An error that shows as 1% holds 0.01. `headings` gathers the last text of each column."""
    if isinstance(cell.value, str):
        headings[cell.column] = cell.value[:MAX_HEADING]
    if not isinstance(cell.value, int | float):
        return cell.value
    role, form = meaning_of(headings.get(cell.column, ""))
    if role not in RELATIVE_TO or form is Form.SHARE or not shows_per_cent(cell):
        return cell.value
    if form is Form.PER_CENT:
        return 100 * cell.value
    return f"{cell.value:%}"  # as text, since the heading does not say that it is relative


def rows_of(sheet: Any, formulas: Any) -> Iterator[Sequence[object]]:
    """With NaN for a formula that has no value. `formulas` is the sheet with those, or None."""
    headings: dict[int, str] = {}
    sheet.reset_dimensions()  # some programs state them wrongly
    if formulas is None:
        yield from ([value_of(cell, headings) for cell in row] for row in sheet.iter_rows())
        return
    formulas.reset_dimensions()
    for row, written in zip(sheet.iter_rows(), formulas.iter_rows()):
        yield [np.nan if cell.value is None and cell.data_type == "n" and formula.data_type == "f"
               else value_of(cell, headings) for cell, formula in zip(row, written)]


def cell_text(value: object) -> str:
    return "" if value is None else " ".join(str(value).split())


def sheets_of(raw: bytes, may_lack_values: bool) -> list[Sheet]:
    """A small file can stand for very many empty cells, or for one long text very many times, so
    the limits of a text hold here too."""
    import openpyxl  # only now, since that takes a tenth of a second

    def opened(data_only: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=data_only,
                                      keep_links=False)

    sheets, rows, wide_rows, cells, characters = [], 0, 0, 0, 0
    with closing(opened(data_only=True)) as book:
        if len(book.worksheets) > MAX_SHEETS:
            raise BadData(TOO_LARGE)
        formulas = opened(data_only=False) if may_lack_values else None
        for sheet in book.worksheets:
            text, lacks_values = io.StringIO(), False
            writer = csv.writer(text, "excel-tab")
            for row in rows_of(sheet, formulas[sheet.title] if formulas else None):
                rows, cells = rows + 1, cells + len(row)
                characters += sum(len(value) for value in row if isinstance(value, str))
                if rows > MAX_LINES or cells > MAX_CELLS or characters > MAX_BYTES:
                    raise BadData(TOO_LARGE)
                wide_rows += len(row) - row.count(None) > MAX_COLUMNS
                if wide_rows > MAX_LONG_ROWS:
                    raise BadData(TOO_WIDE)
                lacks_values = lacks_values or np.nan in row
                writer.writerow(map(cell_text, row))
            sheets.append(Sheet(sheet.title, text.getvalue(), sheet.sheet_state != "visible",
                                lacks_values))
    return sheets


def unpacked(raw: bytes) -> list[Sheet]:
    try:
        may_lack_values = check_package(raw)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that openpyxl leaves out
            return sheets_of(raw, may_lack_values)
    except (BadData, ImportError):
        raise
    except Exception as error:  # zipfile, zlib, the XML parsers and openpyxl raise many kinds
        raise BadData(f"it is a damaged workbook or ZIP file ({type(error).__name__}); save it "
                      "again, as .xlsx or CSV") from None


def table_of(sheet: Sheet, read: Callable[[], Table]) -> Table:
    try:
        table = read()
    except BadData as error:
        raise BadData(UNSAVED) if sheet.lacks_values else error from None
    if sheet.lacks_values and any(np.isnan(each).mean() > 0.5 for each in table.columns.values()):
        raise BadData(UNSAVED)
    return replace(table, place=table.place.replace("line", "row"), source=("xlsx", ""))


def refusal(error: BadData) -> Table:
    raise error


def rank_of(data: DataSet) -> int:
    try:
        table = data.read()
    except BadData:
        return REFUSED
    if len(table.places) < MIN_POINTS:
        return TOO_SHORT
    return WITH_ERRORS if "dI" in table.columns else WITHOUT_ERRORS


def curves_in(sheet: Sheet, columns: Sequence[int]) -> list[DataSet]:
    """None at all for a sheet that holds no table."""
    try:
        lines = lines_of(sheet.text)
        check_size(lines)
        found = curves_in_text(Text(lines, columns))
    except BadData as error:
        if str(error) == NO_CURVE and not sheet.lacks_values:
            return []
        found = [DataSet("", partial(refusal, error))]
    return [replace(data, read=cache(partial(table_of, sheet, data.read))) for data in found]


def read_workbook(raw: bytes, columns: Sequence[int], number: int | None) -> Table:
    """`number` counts the sheets that hold a table, and after them the other curves in those."""
    found = [(sheet, curves) for sheet in unpacked(raw) if (curves := curves_in(sheet, columns))]
    if not found:
        raise BadData(NO_CURVE)
    if number is None and all(sheet.is_hidden for sheet, _ in found):
        raise BadData("only a hidden sheet holds a table; to fit that, give --set 1")
    if len(found) == 1:
        return choose(found[0][1], number)

    defaults, others = [], []
    for sheet, curves in found:
        title = f"{sheet.title} (hidden)" if sheet.is_hidden else sheet.title
        default = min(curves, key=lambda data: data.rank)
        rank = HIDDEN if sheet.is_hidden else rank_of(default)
        defaults.append(DataSet(title, default.read, rank, "sheets with a table"))
        others += [DataSet(f"{title}, {data.title}", data.read, HIDDEN) for data in curves
                   if data is not default]
    return choose(defaults + others, number)
