"""The .fit and .fir of the ATSAS programs: a line of parameters, then q, I, any dI, and the fit.

CRYSOL and CRYSON repeat one made-up value of I from q = 0 to the first measured q. The .fit of
DAMMIN, DAMMIF and GASBOR has no dI, holds the data as GNOM smoothed them, and may have no header.
"""

from __future__ import annotations

import re
from functools import partial

import numpy as np

from ....curves import WARNING, Array
from ...sets import DataSet
from ...tables import ORDER, Table
from ..blocks import Block
from ..cells import ANY_SEPARATOR, Line, split_line
from ..column_values import is_near
from ..columns import Roles
from ..general import Text, bare_table, curves_of
from ..headings import find_heading
from ..source import Source

CRYSOL = re.compile(r"\bDro\W*:.*\bChi")  # 6lyz.pdb  Dro:0.020  Ra:1.500 ...  Chi:1.010
BEAD_MODEL = re.compile(r"""
    \bT\ ?[=:] .* \bRf\ ?[=:]                # T= 0.3E-03 Rf =0.012, or T: 0.2E-04 Rf:0.017
    | \bsExp \W+ iExp \W+ (?:Err\W+)? (?:iExp\W+)? iFit  # GASBOR may have the second iExp
    """, re.VERBOSE)
HEADER_LINES, SAMPLED_LINES = 10, 50
WITH_ERRORS = 4  # columns
SMOOTHED = (f"{WARNING}This is a bead model's .fit, whose data are usually smoothed, and "
            "extrapolated to q = 0. The file does not show where the measured points start, and "
            "the uncertainties are far too small: fit the .fir, or the measured file.")


def has_line(pattern: re.Pattern[str], lines: list[str]) -> bool:
    return any(pattern.search(line[:500]) for line in lines[:HEADER_LINES])


def is_remark(line: Line) -> bool:
    """Whether it is neither a row of numbers nor the names of three columns."""
    starts_with_number = 0 in line.numbers  # which are keyed by their cell
    return not starts_with_number and not find_heading([line.text], {3}).names


def is_bare_fit(lines: list[str]) -> bool:
    """Whether it has only three columns from q = 0 on, of which the third follows the second.
    One line may stand above them, unless that names them."""
    start = [split_line(line, ANY_SEPARATOR, ".") for line in lines[:SAMPLED_LINES] if line.strip()]
    if start and is_remark(start[0]):
        start = start[1:]
    if not start or not all(len(line.numbers) == len(line.cells) == 3 for line in start):
        return False
    q, intensity, fitted = np.transpose([list(line.numbers.values()) for line in start])
    return q[0] == 0 and is_near(fitted, intensity)


def recognises(lines: list[str]) -> bool:
    return has_line(CRYSOL, lines) or has_line(BEAD_MODEL, lines) or is_bare_fit(lines)


def roles_of(block: Block) -> Roles:
    return dict(zip(ORDER, range(3 if block.width >= WITH_ERRORS else 2)))


def padding_count(values: Array, is_crysol: bool) -> int:
    q, intensity, fitted = values[:, 0], values[:, 1], values[:, -1]
    count = int(np.argmax(intensity != (intensity[0] if is_crysol else fitted)))
    return count if q[0] == 0 or count > 1 else 0


def table_of(is_crysol: bool, source: Source) -> Table:
    table = bare_table(source)
    if count := padding_count(source.block.values, is_crysol):
        program = "CRYSOL" if is_crysol else "the program"
        table = table.select(slice(count, None)).noting(
            f"Left out the rows up to line {table.places[count - 1]}, which {program} adds below "
            "the first measured q.")
    if not is_crysol and source.block.width < WITH_ERRORS:
        return table.noting(SMOOTHED)
    return table


def read(text: Text) -> list[DataSet]:
    return curves_of(text, partial(table_of, has_line(CRYSOL, text.lines)), roles_of)
