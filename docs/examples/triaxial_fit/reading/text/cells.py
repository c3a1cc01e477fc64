"""Split lines into cells and numbers, however they were separated and spelled."""

from __future__ import annotations

import csv
import re
from collections import Counter
from dataclasses import dataclass, replace

from ...curves import BadData
from ..tables import NO_CURVE
from ..words import quoted

BLANKS, ANY_SEPARATOR = r"\s+", r"[\s;,]+"
SEPARATORS = ("\t", ";", "|", BLANKS, ",", ANY_SEPARATOR)  # the first wins a tie
ANY_SEPARATOR_HANDICAP = 0.8  # it also finds numbers inside text, so it must win clearly
SAMPLED_LINES = 300  # tell the dialect
MAX_ROW = 50_000  # characters that are read of a line
MAX_CELLS = 5_000_000  # in a file, with the empty ones and the words

NUMBER = re.compile(r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+]?\d+)?|nan|inf(?:inity)?)", re.I)
COMMENT = re.compile(r"""
    (?:^|\s) (?: \#(?! [A-Z/0]+[/!?] | \#+[\s,;]+\d )   # but not a spreadsheet's #N/A or ####
               | [%!] | // ) .*""", re.VERBOSE)
TOUCHING_FIELDS = re.compile(r"(?<=\d)(?=-\d?\.\d+[eEdD])")  # Fortran's 1.0E-02-3.0E-01
THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?:[ ',.]\d{3})+(?:[,.]\d*)?")  # 1,234.5 or 1.234,5
BARE_EXPONENT = re.compile(r"(\.\d+)([-+]\d{3})$")  # Fortran's 1.0-100
WRAPPED_ROW = re.compile(r"""
    (?: (?:[^"\n]*[,;|\t ])?                      # cells without quotes
        " (?:[^"\n]|"")* (?:\n(?:[^"\n]|"")*){0,4} "  # one of up to five lines
        (?![^,;|\t ]) )+
    [^"\n]*""", re.VERBOSE)

Form = tuple[int, ...]  # which cells of a line hold numbers


@dataclass(frozen=True)
class Dialect:
    separator: str
    decimal_mark: str
    form: Form  # the commonest

    @property
    def marks_empty_cells(self) -> bool:
        return len(self.separator) == 1


@dataclass(frozen=True, slots=True)
class Line:
    text: str
    cells: list[str]  # without any comment
    numbers: dict[int, float]  # by their cell


def cells_of(text: str, separator: str) -> list[str]:
    text = TOUCHING_FIELDS.sub(" ", COMMENT.sub("", text[:MAX_ROW]))
    if len(separator) > 1:
        cells = re.split(separator, text.replace('"', "").strip())
    else:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    cells = [cell.strip(" \t\"'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def unwrapped(texts: list[str]) -> list[str]:
    """With each row whose quoted cells span several lines on the first of them."""
    texts = list(texts)
    odd = [k for k, text in enumerate(texts) if text.count('"') % 2]
    for first, last in zip(odd, odd[1:]):
        if texts[first] and WRAPPED_ROW.fullmatch("\n".join(texts[first:last + 1])[:MAX_ROW]):
            texts[first:last + 1] = [" ".join(texts[first:last + 1]), *[""] * (last - first)]
    return texts


def last_mark(cell: str) -> str:
    return re.sub("[^.,]", "", cell)[-1:]


def without_thousands(cell: str, decimal_mark: str) -> str:
    if not THOUSANDS.fullmatch(cell):
        return cell
    if "." in cell and "," in cell:
        decimal_mark = last_mark(cell)
    return re.sub("[ '.]" if decimal_mark == "," else "[ ',]", "", cell)


def number(cell: str, decimal_mark: str = ".") -> float | None:
    longest_number = 400
    if len(cell) > longest_number:
        return None
    if decimal_mark == "," or not NUMBER.fullmatch(cell):
        cell = without_thousands(cell, decimal_mark).replace(",", ".")
        cell = BARE_EXPONENT.sub(r"\1e\2", cell)
        if not NUMBER.fullmatch(cell):
            return None
    return float(cell.lower().replace("d", "e"))


def dialect_of(texts: list[str]) -> Dialect:
    """The one that turns the most text into numbers."""
    with_numbers = [text[:MAX_ROW // 10] for text in texts if re.search(r"\d\D+\d", text[:200])]
    sample = with_numbers[::1 + len(with_numbers) // SAMPLED_LINES]
    scores: dict[tuple[str, Form], float] = {}
    marks: Counter[tuple[str, str]] = Counter()
    for separator in SEPARATORS:
        weight = ANY_SEPARATOR_HANDICAP if separator == ANY_SEPARATOR else 1
        for cells in (cells_of(text, separator) for text in sample):
            form = tuple(k for k, cell in enumerate(cells) if number(cell) is not None)
            if len(form) > 1:
                characters = sum(len(cells[k]) for k in form)
                scores[separator, form] = scores.get((separator, form), 0) + weight * characters
                marks.update((separator, last_mark(cells[k])) for k in form)
    if not scores:
        raise BadData(NO_CURVE)
    separator, form = max(scores, key=lambda key: scores[key])
    return Dialect(separator, max(".,", key=lambda mark: marks[separator, mark]), form)


def split_line(text: str, separator: str, decimal_mark: str) -> Line:
    text = text[:MAX_ROW]
    cells = cells_of(text, separator)
    return Line(text, cells, {k: value for k, cell in enumerate(cells)
                              if (value := number(cell, decimal_mark)) is not None})


def split(texts: list[str], dialect: Dialect) -> list[Line]:
    lines, count = [], 0
    for text in texts:
        line = split_line(text, dialect.separator, dialect.decimal_mark)
        if len(line.cells) == 1 and dialect.decimal_mark == "." and "." in text:
            other = split_line(text, ANY_SEPARATOR, ".")  # another table may have its own dialect
            if len(other.numbers) == len(other.cells):
                line = other
        lines.append(line)
        count += len(line.cells)
        if count > MAX_CELLS:
            raise BadData(f"more than {MAX_CELLS:,} values; save the curve by itself")
    return lines


def with_other_mark_settled(lines: list[Line], decimal_mark: str) -> list[Line]:
    """For the rows of a table. Among decimal points, 945,502 may have a decimal comma or a
    separator of thousands, and the same holds the other way round. The other cells must tell."""
    other = "," if decimal_mark == "." else "."
    in_doubt = re.compile(rf"[-+]?[1-9]\d{{0,2}}[{other}]\d{{3}}")
    marked = [(k, line.cells[k]) for line in lines if other in line.text
              for k in line.numbers if other in line.cells[k]]
    doubtful = [(k, cell) for k, cell in marked if in_doubt.fullmatch(cell)]
    if not doubtful:
        return lines
    are_thousands = {bool(THOUSANDS.fullmatch(cell)) for _, cell in marked
                     if not in_doubt.fullmatch(cell)}
    columns = {k for k, _ in doubtful}
    unmarked = [line.cells[k] for line in lines for k in columns & line.numbers.keys()
                if other not in line.cells[k]]
    are_counts = unmarked and all(re.fullmatch(r"[-+]?\d{1,3}", cell) for cell in unmarked)
    if are_thousands == {True} or (are_counts and not are_thousands):
        return lines
    if are_thousands != {False}:
        name = "comma" if other == "," else "point"
        raise BadData(f"in {quoted(doubtful[0][1])}, the {name} could be a decimal {name} or "
                      "separate thousands; write all numbers with a decimal point and no separator")
    return [replace(line, numbers={
        k: float(line.cells[k].replace(",", ".")) if in_doubt.fullmatch(line.cells[k]) else value
        for k, value in line.numbers.items()}) for line in lines]
