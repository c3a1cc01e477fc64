"""Split a text into cells and numbers, however it was encoded, separated and spelled."""

from __future__ import annotations

import codecs
import csv
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..curves import BadData
from .tables import NO_CURVE

SEPARATORS = ("\t", ";", "|", r"\s+", ",", r"[\s;,]+")  # the first wins a tie
COMMENT = re.compile(r"(?:^|\s)(?:#(?![A-Z/0]+[/!?]|#+[\s,;]+\d)|[%!]|//).*")  # but not #N/A
NUMBER = re.compile(r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+]?\d+)?|nan|inf(?:inity)?)", re.I)


@dataclass(frozen=True)
class Sheet:
    cells: list[list[str]]  # of each line, without any comment
    numeric: tuple[int, ...]  # which cells hold the table's numbers
    rows: dict[int, list[float]]  # those numbers, for each line that has the form of a row


def decode(raw: bytes) -> list[str]:
    """The lines of a text in any usual encoding, with look-alike characters made plain."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        start = raw[:400].decode(encoding, "replace")
        if start.startswith("\ufeff") or len(re.findall("[ -~]", start)) > 0.7 * len(start):
            text = raw.decode(encoding, "replace")
            break
    else:
        try:
            text = raw.decode()
        except UnicodeDecodeError:  # numbers are the same in every code page
            text = raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    text = unicodedata.normalize("NFKC", re.sub("[\0\x1a\ufeff\u200b]", "", text))
    return re.split("\r{0,2}\n|\r", re.sub("[\u2010-\u2013\u2212]", "-", text))


def cells_of(line: str, separator: str) -> list[str]:
    line = COMMENT.sub("", line[:100_000])
    line = re.sub(r"(?<=\d)(?=-\d?\.\d+[eEdD])", " ", line)  # Fortran's fields can touch
    if len(separator) > 1:
        cells = re.split(separator, line.replace('"', "").strip())
    else:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    cells = [cell.strip(" \t\"'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def last_mark(cell: str) -> str:
    return re.sub("[^.,]", "", cell)[-1:]


def number(cell: str, decimal: str = ".") -> float | None:
    if decimal == "," or not NUMBER.fullmatch(cell):
        if re.fullmatch(r"[-+]?[1-9]\d{0,2}(?:[ ',.]\d{3})+(?:[,.]\d*)?", cell):  # thousands
            decimal = last_mark(cell) if "." in cell and "," in cell else decimal
            cell = re.sub("[ '.]" if decimal == "," else "[ ',]", "", cell)
        cell = re.sub(r"(\.\d+)([-+]\d{3})$", r"\1e\2", cell.replace(",", "."))  # Fortran: 1.0-100
        if not NUMBER.fullmatch(cell):
            return None
    return float(cell.lower().replace("d", "e"))


def dialect(lines: list[str]) -> tuple[str, str, tuple[int, ...]]:
    """The separator, decimal mark and numeric cells that turn the most text into numbers."""
    lines = [line for line in lines if re.search(r"\d\D+\d", line[:200])]
    numbers: Counter[tuple[str, tuple[int, ...]]] = Counter()
    marks: Counter[tuple[str, str]] = Counter()
    for separator in SEPARATORS:
        for cells in (cells_of(line, separator) for line in lines[::1 + len(lines) // 300]):
            numeric = tuple(k for k, cell in enumerate(cells) if number(cell) is not None)
            if len(numeric) > 1:
                # The last separator also finds numbers inside text, so it must win clearly.
                weight = 4 if separator == SEPARATORS[-1] else 5
                numbers[separator, numeric] += weight * sum(len(cells[k]) for k in numeric)
                marks.update((separator, last_mark(cells[k])) for k in numeric)
    if not numbers:
        raise BadData(NO_CURVE)
    separator, numeric = max(numbers, key=lambda key: numbers[key])
    return separator, max(".,", key=lambda mark: marks[separator, mark]), numeric


def row_of(found: dict[int, float], numeric: tuple[int, ...], separator: str) -> list[float] | None:
    """A line's numbers, given by cell, as a row. None if it is unclear which is which."""
    if len(found) == len(numeric) and separator not in (";", "|", ","):
        # Blanks and tabs may only line things up, and a word in a text column may be several.
        if separator == "\t" or (0 in found) == (0 in numeric):
            return list(found.values())
    if len(separator) == 1 and len(found.keys() & numeric) > 1:
        return [found.get(k, np.nan) for k in numeric]
    return None


def split(lines: list[str]) -> Sheet:
    separator, decimal, numeric = dialect(lines)
    cells, rows = [cells_of(line, separator) for line in lines], {}
    for index, line in enumerate(cells):
        found = {k: x for k, cell in enumerate(line) if (x := number(cell, decimal)) is not None}
        if row := row_of(found, numeric, separator):
            rows[index] = row
    if len(rows) < 2:
        raise BadData(NO_CURVE)
    return Sheet(cells, numeric, rows)
