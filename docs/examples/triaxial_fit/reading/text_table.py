"""Find the rows of a table in a text, among any header and footer."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..curves import Array, BadData
from .sets import DataSet
from .tables import Table, limit_points
from .text_cells import Sheet, number, split
from .text_columns import disorder, roles_of
from .text_header import column_names, stated_units, words_in
from .text_resolution import add_slit, as_sigma, gnom_smearing
from .units import intensity_unit

BROKEN_NUMBER = re.compile(r"[-*?#.]*|n/?a|nan|null|none|#.*|\S{0,3}\d[.,]\S*", re.IGNORECASE)


def follows(q: float, inside: Array) -> bool:
    """Whether q could be the next value beyond inside[0], where `inside` leads into a table."""
    step = abs(np.diff(inside[:6])).max(initial=0)
    return bool(abs(q - inside[0]) <= 5 * step or q == 0 or inside[0] / 2 < q < 2 * inside[0])


def tables(q: Array, after_words: NDArray[np.bool_], after_gap: NDArray[np.bool_]) -> list[slice]:
    """Which rows make up each table."""
    start, stop, ordered = 0, len(q), disorder(q) < 0.2
    for k in range(1, min(5, len(q) // 3)):  # an instrument's settings can look like rows
        if after_words[k] and q[k - 1] <= 0 or ordered and not follows(q[k - 1], q[k:]):
            start = k
        if ordered and not follows(q[-k], q[-k - 1::-1]):
            stop = len(q) - k
    # Another table begins where, after a gap, q goes over the same range again.
    cuts = [start]
    for k in np.flatnonzero(after_gap[:stop] & ordered).tolist():
        before, after = q[cuts[-1]:k], q[k:stop]
        if min(len(before), len(after)) >= 5 and (
                abs(q[k] - before[0]) < 0.1 * np.ptp(before) and after.max() < 1.5 * before.max()):
            cuts.append(k)
    return [slice(*ends) for ends in zip(cuts, [*cuts[1:], stop])]


def reach(sheet: Sheet, end: int, step: int, column: int, inside: Array) -> int:
    """Carry a table's first or last line on, over any damaged rows next to it."""
    def damaged(cells: list[str]) -> bool:
        cell = cells[min(column, len(cells) - 1)]
        if 1 < len(cells) == width - 1 and all(re.fullmatch(r"\S*\d[.,]\S*", c) for c in cells):
            return True  # any one number is missing
        if (q := number(cell)) is not None and q == q:
            return follows(q, inside) and len(cells) <= width + 1 and (q > 0 or len(cells) == width)
        return 1 < len(cells) <= width and bool(BROKEN_NUMBER.fullmatch(cell))

    width = len(sheet.cells[end])
    while 0 <= (line := end + step) < len(sheet.cells) and (
            not sheet.cells[line] or line in sheet.rows or damaged(sheet.cells[line])):
        end = line
    return end


def tables_in(lines: list[str], offset: int, columns: Sequence[int],
              common: list[str]) -> list[DataSet]:
    """The tables of one form, in lines that start so far into their file.

    `columns` counts the cells of q, I, dI, dq from 1, with 0 for none. `common` are words
    from elsewhere in the file that apply here too.
    """
    sheet = split(lines)
    at = np.array(list(sheet.rows))
    filled = np.cumsum([bool(cells) and k not in sheet.rows for k, cells in enumerate(sheet.cells)])

    # The header is above the first five rows in a run.
    top = next((k for k, later in zip(at, at[4:]) if filled[k] == filled[later]), at[0])
    above = [line for k, line in enumerate(lines[:top])
             if k not in sheet.rows and re.search(r"\w", line)]
    width = len(sheet.cells[at[len(at) // 2]])
    heading, names = column_names(above, {len(sheet.numeric), width})
    if len(names) > len(sheet.numeric):
        names = [names[k] for k in sheet.numeric if k < len(names)]
    roles = roles_of(sheet, names, columns)

    at = at[[np.isfinite(sheet.rows[k][roles["q"]]) for k in at]]
    if len(at) < 2:
        raise BadData("the column of q holds no numbers")
    q = np.array([sheet.rows[k][roles["q"]] for k in at])
    parts = tables(q, np.diff(filled[at], prepend=0) > 0, np.diff(at, prepend=0) > 1)
    words = words_in([line for k, line in enumerate(lines) if k not in sheet.rows])
    name = {role: names[k] for role, k in roles.items() if k < len(names)}
    units = stated_units(name.get("q", ""), above[heading:][:3], words)
    unused = [str(cell + 1) for k, cell in enumerate(sheet.numeric) if k not in roles.values()]
    left = [f"Did not use column{'s' * (len(unused) > 1)} {', '.join(unused)}."] * bool(unused)

    def read(part: slice) -> Table:
        taken, column = set(at[part]), sheet.numeric[roles["q"]]
        start = reach(sheet, min(taken), -1, column, q[part]) if part is parts[0] else min(taken)
        stop = max(taken) if part is not parts[-1] else reach(
            sheet, max(taken), 1, column, q[part][::-1])
        inside = [k for k in range(start, stop + 1) if sheet.cells[k]]
        limit_points(len(inside))
        table = np.array([sheet.rows[k] if k in taken else [np.nan] * len(sheet.numeric)
                          for k in inside])
        found = {role: table[:, k] for role, k in roles.items()}
        notes = (*left, *as_sigma(found, name.get("dq") or name.get("fwhm", ""), words + common),
                 *add_slit(found, name.get("I", ""), "".join(units[:1]), words, common),
                 *gnom_smearing(table, names))
        return Table(found, np.array(inside) + offset + 1, units=units, notes=notes,
                     intensity_unit=intensity_unit(name.get("I", "")))

    def title(part: slice) -> str:
        before = words_in(lines[at[part.start - 1] + 1 if part.start else 0:at[part.start]])
        titles = [line.strip("#%! \t") for line in before if not names or line != above[heading]]
        return titles[-1] if titles else f"from line {at[part.start] + offset + 1}"

    return [DataSet(title(part), partial(read, part)) for part in parts]
