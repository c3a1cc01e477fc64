"""A column's heading is all the text that stands above it: its name, and the rows next to that.

The difficulty is that titles, settings and remarks stand there too, and are of no column.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from ..column_names import exact_role
from ..meanings import meaning_of
from ..units import ANGLE_UNIT, ANY_UNIT, units_in
from ..words import plain

MAX_ROWS = 3  # to either side of the names
MAX_HEADING = 2000  # characters

OUTSIDE_BRACKETS = r"(?![^(\[]*[)\]])"
OUTSIDE_QUOTES = r'(?=(?:[^"]*"[^"]*")*[^"]*$)'
DELIMITERS = (r"\|", ";", "\t", ",")
MARKS = (*DELIMITERS, r"(?<=\S)\s{2,}")
BLANK_BETWEEN_UNITS = r"""(?xi:
    (?<=\S) (?<!\bper) (?<!\bof) (?<!\barb) (?<!\barb\.) (?<!\brel\.)   # per monitor, arb. units
    \s+ (?!\s|of\b|units?\b))"""                                          # % of I
WORDS_OF_UNITS = re.compile(rf"(?!in\b)(?:{ANY_UNIT.pattern})|{ANGLE_UNIT}|counts?|cps|none|units?"
                            r"|abs|nm|sr|rel(?:ative)?|percent|(?<!\d)(?<!\d )%|[fh]whm")
COMMENT_MARK = re.compile(r"^[#! ]*(?:% (?!of ))?")
OTHER_WORD = re.compile(r"[a-z]{3}|\d\.\d|[=:]")
STATEMENT = re.compile(r"\w in ")
KEY_OR_NUMBER = re.compile(r"[=:]|^[-+.,\de]*\d$", re.IGNORECASE)


class Row(NamedTuple):
    cells: list[str]
    is_delimited: bool  # so that each cell's column is certain
    is_below: bool  # the names


class WholeHeadings(NamedTuple):
    names: tuple[str, ...]
    rows: tuple[str, ...]  # the lines that were joined to them
    unclear: tuple[str, ...]  # those that may be part of them, and were not taken whole


def row_of(line: str, names: list[str], is_below: bool) -> Row:
    text = COMMENT_MARK.sub("", line[:MAX_HEADING]).rstrip(" ")
    ways = {mark: re.split(mark + OUTSIDE_BRACKETS + OUTSIDE_QUOTES, text)
            for mark in (*MARKS, BLANK_BETWEEN_UNITS)}
    fitting = [mark for mark in DELIMITERS if len(ways[mark]) == len(names)]
    dividing = [mark for mark in ways if len(ways[mark]) > 1]
    if fitting:  # it gives a cell for each name
        mark = fitting[0]
    elif dividing:
        mark = dividing[0]
    else:
        mark = BLANK_BETWEEN_UNITS
    cells = [cell.strip(' \t"') for cell in ways[mark]]
    has_label = plain(cells[0]).strip(":") in ("unit", "units")
    if has_label and meaning_of(names[0]).role:  # and the names have none
        cells = cells[1:] or [""]
    return Row(cells, mark in DELIMITERS, is_below)


def is_unit(cell: str) -> bool:
    rest, count = WORDS_OF_UNITS.subn("", plain(cell))
    return count > 0 and not OTHER_WORD.search(rest)


def is_setting(cells: list[str]) -> bool:
    """As in "transmission, 85, %"."""
    return bool(cells[0]) and not is_unit(cells[0]) and any(map(KEY_OR_NUMBER.search, cells))


def belongs(row: Row, cells: list[str]) -> bool:
    """`cells` are the row's from the first named column on. A title starts there with a word."""
    first, filled = cells[0], [cell for cell in cells if cell]
    if len(row.cells) == 1 and not row.is_below:  # "unit: nm" may be the wavelength's
        return is_unit(first) and bool(units_in(first))
    if 2 * sum(map(is_unit, filled)) > len(filled):
        return True
    if is_unit(first):
        return row.is_delimited or row.is_below
    if not row.is_delimited or meaning_of(first).role == "other":  # as in "Guinier fit, run 7"
        return False
    is_second_name = exact_role(plain(first)) in ("q", "angle")
    return not first or (len(filled) > 1 and (is_second_name or row.is_below))


def may_belong(row: Row, cells: list[str]) -> bool:
    """A sentence such as "q in 1/nm" is read as a statement."""
    if not row.is_delimited and (not row.is_below or meaning_of(cells[0]).role):
        return False
    return any(is_unit(cell) and not STATEMENT.search(cell) for cell in cells)


def joined(name: str, cell: str) -> str:
    if not name or not cell.strip("-() []"):
        return name or cell
    return f"{name} {cell}" if cell[0] + cell[-1] in ("()", "[]") else f"{name} ({cell})"


def whole_headings(names: list[str], above: list[str], below: list[str]) -> WholeHeadings:
    start = next((k for k, name in enumerate(names) if meaning_of(name).role), 0)
    lines = [*((line, True) for line in below[:MAX_ROWS]),
             *((line, False) for line in reversed(above[-MAX_ROWS:]))]
    headings, taken, unclear = list(names), [], []
    for line, is_below in lines:
        row = row_of(line, names, is_below)
        cells = row.cells[start:len(names)]
        if not any(cells) or is_setting(cells):
            continue
        if not belongs(row, cells):
            if may_belong(row, cells):
                unclear.append(line)
            continue
        if not row.is_delimited and len(row.cells) != len(names):
            cells = row.cells[start:1]  # blanks do not mark an empty cell
            if len(row.cells) > 1:
                unclear.append(line)
        for k, cell in enumerate(cells, start):
            headings[k] = joined(headings[k], cell)
        taken.append(line)
    return WholeHeadings(tuple(headings), tuple(taken), tuple(unclear))
