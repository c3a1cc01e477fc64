"""A column's heading is its name, and its unit in a row next to that.

The difficulty is that titles, settings, remarks and samples' names stand there too.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from ..column_names import exact_role
from ..meanings import Form, meaning_of, symbols_of, unknown_words
from ..units import ANGLE_UNIT, ANY_UNIT, LIKE_A_UNIT, intensity_unit, units_in
from ..words import plain

MAX_ROWS, MAX_LINES = 3, 10  # to either side of the names: those that count, and are looked at
MAX_HEADING = 2000  # characters
SETTINGS_ROWS = 3  # of a table of settings: its names, then its values and units in either order

OUTSIDE_BRACKETS = r"(?![^(\[]*[)\]])"
OUTSIDE_QUOTES = r'(?=(?:[^"]*"[^"]*")*[^"]*$)'
DELIMITERS = (r"\|", ";", "\t", ",")
MARKS = (*DELIMITERS, r"(?<=\S)\s{2,}")
BLANK_BETWEEN_UNITS = r"""(?xi:
    (?<=\S) (?<!\bper) (?<!\binv) (?<!\bof) (?<!\barb) (?<!\barb\.) (?<!\brel\.)   # arb. units
    \s+ (?!\s|of\b|units?\b))"""                                                     # % of I
SHARE_OR_WIDTH = re.compile(r"%|\b(?:per ?cent|rel(?:ative)?|[fh]whm)\b")
WORDS_OF_UNITS = re.compile(rf"(?!in\b)(?:{ANY_UNIT.pattern})|{ANGLE_UNIT}|counts?|cps|none|units?"
                            rf"|abs|nm|sr|\d/aa?|{SHARE_OR_WIDTH.pattern}")
MORE_THAN_A_SHARE = re.compile(r"\b(?!(?:in|of|i|q|intensity|err|error)\b)\w")  # as in D2O (%)
ONE_WORD = re.compile(r"\W*(?:aa?|aa?ng\w*|um|fraction|log(?:10)?|ln|db|variance|fit)\W*")
COMMENT_MARK = re.compile(r"^[#! ]*(?:% (?!of ))?")
OTHER_WORD = re.compile(r"[a-z]{3}|\d\.\d|[=:]")
CHANGES_NUMBERS = re.compile(rf"(?!.*\w in ).*(?:{SHARE_OR_WIDTH.pattern}|{ANGLE_UNIT}|1/|-1)")
NUMBER = re.compile(r"[-+.,\de]*\d", re.IGNORECASE)


class Row(NamedTuple):
    line: str
    cells: list[str]
    is_delimited: bool  # so that each cell's column is certain
    is_below: bool  # the names
    is_setting: bool  # as is "transmission, 85, %"


def row_of(line: str, names: list[str], is_below: bool) -> Row:
    text = COMMENT_MARK.sub("", line[:MAX_HEADING]).rstrip(" ")
    ways = {mark: re.split(mark + OUTSIDE_BRACKETS + OUTSIDE_QUOTES, text)
            for mark in (*MARKS, BLANK_BETWEEN_UNITS)}
    fitting = [mark for mark in DELIMITERS if len(ways[mark]) == len(names)]
    dividing = [mark for mark in ways if len(ways[mark]) > 1]
    best_first = [*fitting, *dividing, BLANK_BETWEEN_UNITS]  # fitting: a cell for each name
    mark = best_first[0]
    cells = [cell.strip(' \t"') for cell in ways[mark]]
    has_label = plain(cells[0]).strip(":") in ("unit", "units")
    if has_label and meaning_of(names[0]).role:  # and the names have none
        cells = cells[1:] or [""]
    is_setting = any(NUMBER.fullmatch(cell) or re.search("[=:]", cell) for cell in cells)
    return Row(line, cells, mark in DELIMITERS, is_below, is_setting)


def is_unit(cell: str) -> bool:
    rest, count = WORDS_OF_UNITS.subn("", plain(cell))
    other_word = MORE_THAN_A_SHARE if SHARE_OR_WIDTH.search(plain(cell)) else OTHER_WORD
    return count > 0 and not other_word.search(rest)


def is_wholly_of_its_column(cell: str) -> bool:
    """A unit, a scale, or a formula such as dI/I. Any other cell is a remark."""
    is_formula = re.search("[(/*^]", cell) and meaning_of(cell).role and not unknown_words(cell)
    return is_unit(cell) or bool(is_formula or ONE_WORD.fullmatch(plain(cell)))


def is_a_share(cell: str, cells: list[str]) -> bool:
    """In a row of units, any words may go with a per cent sign, as in "std %"."""
    return "%" in cell and (any(map(is_unit, cells)) or not unknown_words(cell))


def is_only_a_share(row: Row) -> bool:
    """Whether the whole line says only that the errors are in per cent, as "[%]" does."""
    text = row.line[:MAX_HEADING]
    is_comment = text.startswith(("%", " %")) or "%%" in text  # as in MATLAB
    if row.is_delimited or row.is_setting or is_comment:
        return False
    return symbols_of(text) == "%" or meaning_of(text) == ("dI", Form.PER_CENT)


def suits_a_curve(row: Row, names: list[str]) -> bool:
    """Whether it has a unit of q in q's column or of I in I's, or only its last cell is filled."""
    cells = {meaning_of(name).role: cell for name, cell in zip(names, row.cells)}
    of_q, of_intensity = cells.get("q", ""), cells.get("I", cells.get("counts", ""))
    has_unit = of_q != of_intensity and (units_in(of_q) or intensity_unit(of_intensity))
    return bool(has_unit) or (row.is_delimited and not any(row.cells[:-1]))


def holds_values(row: Row) -> bool:
    """Numbers, of which the first may be replaced by a label."""
    first, *others = (bool(NUMBER.fullmatch(cell)) for cell in row.cells)
    return first or (bool(others) and all(others))


def holds_names(row: Row) -> bool:
    """Several cells, all different, and none of them empty, a unit or a number."""
    words = {cell for cell in row.cells
             if cell and not is_unit(cell) and not LIKE_A_UNIT.match(cell.lstrip("(["))}
    return 1 < len(words) == len(row.cells) and not row.is_setting


def rows_of_settings(rows: list[Row]) -> set[int]:
    """The indices of the rows that belong to a table of settings."""
    found: set[int] = set()
    for k, row in enumerate(rows):
        end = k + SETTINGS_ROWS
        if holds_names(row) and any(map(holds_values, rows[k + 1:end])):
            found.update(range(k, end))
    return found


def near_rows(lines: list[str], names: list[str], is_below: bool) -> list[Row]:
    """The nearest first, without settings or a row of values such as the samples' temperatures."""
    rows = [row_of(line, names, is_below) for line in lines]
    of_settings = rows_of_settings(rows)
    near = [row for k, row in enumerate(rows) if re.search(r"[\w%]", row.line)
            and not holds_values(row) and (k not in of_settings or suits_a_curve(row, names))]
    return (near if is_below else near[::-1])[:MAX_ROWS]


def belongs(row: Row, cells: list[str], of_axis: str) -> bool:
    """A row of units has one in the axis' column, where a title or a setting has a word."""
    filled = [cell for cell in cells if cell]
    names_another_column = meaning_of(of_axis).role in ("I", "dI", "dq")
    could_be_of_axis = not names_another_column and not SHARE_OR_WIDTH.search(plain(of_axis))
    if is_wholly_of_its_column(of_axis) and could_be_of_axis:
        if units_in(of_axis) and (row.is_delimited or row.is_below or len(filled) == 1):
            return True
        if len(set(filled)) > 1 and 2 * sum(map(is_wholly_of_its_column, filled)) > len(filled):
            return True
    if not row.is_delimited or meaning_of(of_axis).role == "other":  # as in "Guinier fit, run 7"
        return False
    return not of_axis.strip("-") or (row.is_below and len(set(filled)) > 1 and not row.is_setting)


def may_belong(row: Row, cells: list[str], of_axis: str) -> bool:
    """A sentence such as "q in 1/nm" is read as a statement."""
    if row.is_setting or not (row.is_delimited or row.is_below and not meaning_of(of_axis).role):
        return False
    return any(is_unit(cell) and CHANGES_NUMBERS.match(plain(cell)) for cell in cells)


def joined(name: str, cell: str) -> str:
    if not name or not cell.strip("-() []"):
        return name or cell
    return f"{name} {cell}" if cell[0] + cell[-1] in ("()", "[]") else f"{name} ({cell})"


def whole_headings(names: list[str], above: list[str], below: list[str]) -> list[tuple[str, ...]]:
    """The names with their units; what else heads each column; the lines that are of the heading;
    and any that may be, but are unclear."""
    roles = [meaning_of(name).role for name in names]
    start = next((k for k, role in enumerate(roles) if role), 0)
    axis = roles.index("q") if "q" in roles else start
    headings, unread, taken, unclear = list(names), [""] * len(names), [], []
    for row in [*near_rows(below[:MAX_LINES], names, True),
                *near_rows(above[-MAX_LINES:], names, False)]:
        cells, of_axis = row.cells[start:len(names)], "".join(row.cells[axis:axis + 1])
        has_second_names = (exact_role(plain(of_axis)) in ("q", "angle") and any(cells[1:])
                            and row.is_delimited and not row.is_setting)
        is_heading = has_second_names or belongs(row, cells, of_axis)
        if is_heading:
            taken.append(row.line)
        elif is_only_a_share(row):
            unread = [f"{text} %" for text in unread]
        elif may_belong(row, cells, of_axis):
            unclear.append(row.line)
        if not row.is_delimited and len(row.cells) != len(names):
            # Blanks do not mark an empty cell, so any column may have any of these, but I's unit.
            loose = [cell for cell in row.cells if units_in(cell) or not intensity_unit(cell)]
            cells = [cell for cell in row.cells[start:1] if cell in loose]
            if is_heading and len(row.cells) > 1:
                unclear.append(row.line)
                unread = [" ".join([text, *loose]) for text in unread]
        for k, cell in enumerate(cells, start):
            is_its_own = cells.count(cell) == 1  # and no sample's name
            is_its_unit = units_in(cell) if k == axis else is_its_own and is_a_share(cell, cells)
            if is_heading and (has_second_names or is_wholly_of_its_column(cell) or is_its_unit):
                headings[k] = joined(headings[k], cell)
            elif is_its_own and not row.is_setting:
                if k == axis or (row.is_delimited and (is_unit(cell) or not of_axis)):
                    unread[k] += f" {cell}"
    return [tuple(headings), tuple(unread), tuple(taken), tuple(unclear)]
