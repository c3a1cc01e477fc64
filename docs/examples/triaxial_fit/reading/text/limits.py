"""Refuse a text that is too large, before the work of reading it."""

from __future__ import annotations

import re
from itertools import groupby, islice

import numpy as np

from ...curves import BadData
from ..tables import MAX_COLUMNS, MAX_POINTS, TOO_WIDE, limit_points

MAX_LINE = 3_000_000  # characters: room for the most points, written in one row
MAX_LINES = 1_100_000  # room for all the rows of a spreadsheet
MAX_NUMBERS = 5_000_000  # in a file
MAX_LONG_ROWS = 6  # that stand in place of columns, and may have any length
HEADER_ROOM = 1000  # lines that start with a number and are no points


def count_numbers(text: str) -> int:
    """Roughly, and without parsing any."""
    codes = np.frombuffer(text.encode("ascii", "ignore").translate(None, b".+-eEdD"), np.uint8)
    is_digit = codes - np.uint8(ord("0")) < 10
    return int(np.count_nonzero(is_digit[1:] > is_digit[:-1]) + is_digit[:1].sum())


def longest_table(lines: list[str]) -> int:
    """The most lines in a row that start with a number."""
    runs = groupby(line.lstrip(' \t"+-.')[:1].isdigit() for line in lines)
    return max((len(list(run)) for are_rows, run in runs if are_rows), default=0)


def check_size(lines: list[str]) -> None:
    longest = max(lines, key=len)
    if len(longest) > MAX_LINE:
        raise BadData(f"line {lines.index(longest) + 1} is longer than {MAX_LINE:,} characters; "
                      "save the curve with one point to a line")
    if len(lines) > 2 * MAX_POINTS:
        limit_points(longest_table(lines) - HEADER_ROOM)
    if len(lines) > MAX_LINES:
        raise BadData(f"more than {MAX_LINES:,} lines; a curve may have {MAX_POINTS:,} points")
    # With decimal commas, each number counts twice.
    most = 2 * MAX_COLUMNS if "." not in longest else MAX_COLUMNS
    wide = (line for line in lines if len(line) > 2 * MAX_COLUMNS and count_numbers(line) > most
            and not re.search("[=:]", line))
    if len(list(islice(wide, MAX_LONG_ROWS + 1))) > MAX_LONG_ROWS:
        raise BadData(TOO_WIDE)
    if count_numbers("\n".join(lines)) > MAX_NUMBERS:
        raise BadData(f"more than {MAX_NUMBERS:,} numbers; save the curve by itself")
