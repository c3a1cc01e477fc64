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
from .meanings import RELATIVE_TO, Form, Meaning, meaning_of
from .sets import DataSet, choose
from .tables import MAX_BYTES, MAX_COLUMNS, NO_CURVE, TOO_WIDE, UNKNOWN_FORMAT, Table
from .text.cells import MAX_CELLS
from .text.decoding import lines_of
from .text.general import Text
from .text.heading_rows import MAX_HEADING
from .text.layouts import curves_in_text
from .text.limits import MAX_LINES, MAX_LONG_ROWS, check_size

ZIP_SIGNATURE = b"PK\x03\x04"
WORKBOOK = "xl/workbook.xml"
STRICT_NAMESPACE = b"purl.oclc.org/ooxml/spreadsheetml"
# The end of a formula, and no value after it.
UNSAVED_FORMULA = re.compile(rb"(?:f>|<f [^<>]*/>)\s*(?:<(?:\w+:)?v ?/>|<v></v>)?\s*</(?:\w+:)?c>")
EMPTY_CELL = re.compile(rb'<(?:\w+:)?c(?=[^<>]* r=")\s[^<>]*(?:/>|></(?:\w+:)?c>)')
EMPTY_ROW = re.compile(rb'<(?:\w+:)?row(?=[^<>]* r=")\s[^<>]*(?:/>|>\s*</(?:\w+:)?row>)')
LITERAL_IN_A_FORMAT = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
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


def without_empty_cells(raw: bytes) -> bytes:
    """openpyxl would give every cell up to the last that has a colour or a border."""
    repacked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(raw)) as old, zipfile.ZipFile(repacked, "w") as new:
        for name in set(old.namelist()):
            part = old.read(name)
            if "worksheets/" in name:
                part = EMPTY_ROW.sub(b"", EMPTY_CELL.sub(b"", part))
            new.writestr(name, part)
    return repacked.getvalue()


def shows_per_cent(cell: Any) -> bool:
    try:
        return "%" in LITERAL_IN_A_FORMAT.sub("", cell.number_format)
    except IndexError:  # the workbook lacks the cell's style
        return False


def is_number(value: object) -> bool:
    return isinstance(value, int | float)


class PerCentCells:
    """An error that shows as 1% holds 0.01. Unless its heading calls it a share, it is passed on as
    it shows, and the reader of text then needs a heading that says per cent."""

    def __init__(self) -> None:
        self.texts: dict[int, set[Meaning]] = {}  # in each column, since its last number
        self.headings: dict[int, set[Meaning]] = {}  # the last such texts that named a role

    def keeps_sign(self, column: int) -> bool:
        forms = {form for role, form in self.headings[column] if role in RELATIVE_TO}
        return Form.PER_CENT in forms or (bool(forms) and Form.SHARE not in forms)

    def value_of(self, cell: Any, is_among_numbers: bool) -> object:
        if isinstance(cell.value, str) and not (is_among_numbers and cell.column in self.headings):
            self.texts.setdefault(cell.column, set()).add(meaning_of(cell.value[:MAX_HEADING]))
        if not is_number(cell.value):
            return cell.value
        texts = self.texts.pop(cell.column, set())
        if cell.column not in self.headings or any(meaning.role for meaning in texts):
            self.headings[cell.column] = texts
        if self.keeps_sign(cell.column) and shows_per_cent(cell):
            return f"{100 * cell.value!r}%"
        return cell.value

    def values_of(self, row: Sequence[Any]) -> list[object]:
        has_numbers = any(is_number(cell.value) for cell in row)
        return [self.value_of(cell, has_numbers) for cell in row]


def rows_of(sheet: Any, formulas: Any) -> Iterator[Sequence[object]]:
    """With NaN for a formula that has no value. `formulas` is the sheet with those, or None."""
    values_of = PerCentCells().values_of
    sheet.reset_dimensions()  # some programs state them wrongly
    if formulas is None:
        yield from map(values_of, sheet.iter_rows())
        return
    formulas.reset_dimensions()
    for row, written in zip(sheet.iter_rows(), formulas.iter_rows()):
        yield [np.nan if value is None and cell.data_type == "n" and formula.data_type == "f"
               else value for value, cell, formula in zip(values_of(row), row, written)]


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
            return sheets_of(without_empty_cells(raw), may_lack_values)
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
