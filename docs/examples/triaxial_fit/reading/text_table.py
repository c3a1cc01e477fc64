"""Find the table in a text among any header and footer, and tell its columns."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .curves import Array, BadData, Table, limit_points
from .text_cells import Sheet, number, split
from .text_header import column_names, role_of, stated_units

ORDER = ("q", "I", "dI", "dq")
WAY_OUT = "give the columns of q, I, dI and dq by number, as in --columns 1,2,4"
BROKEN_NUMBER = re.compile(r"[-*?#.]*|n/?a|nan|null|none|#.*|\S{0,3}\d[.,]\S*", re.IGNORECASE)


def disorder(values: Array) -> float:
    """The share of steps that go against the rest."""
    steps = np.diff(values[np.isfinite(values)])
    return min(np.sum(steps < 0), np.sum(steps > 0)) / max(1, len(steps))


def roles_by_name(names: list[str]) -> dict[str, int]:
    roles = [role_of(name) for name in names]
    if "dI" not in roles and "dq" in roles and "(q)" in names[roles.index("dq")]:
        roles[roles.index("dq")] = "dI"  # "I(q), sigma(q)"
    for k, name in enumerate(names[1:], 1):  # named after the sample
        if not roles[k] and "dI" not in roles and roles[k - 1] in ("I", "counts", "") and (
                re.match(r"di[\W_]", name) or re.search(r"[\W_](err(ors?)?|sigma|sd)$", name)
                and name.startswith(names[k - 1])):
            roles[k] = "dI"
    for stand_in in ("counts", ""):
        if "I" not in roles and roles.count(stand_in) == 1:
            roles[roles.index(stand_in)] = "I"
    if "q" not in roles or "I" not in roles or any(roles.count(role) > 1 for role in ORDER):
        raise BadData(f"the header does not name one q and one I ({', '.join(names)[:80]}); "
                      + WAY_OUT)
    return {role: k for k, role in enumerate(roles) if role not in ("", "angle", "counts")}


def roles_by_place(values: Array) -> dict[str, int]:
    """q, I, dI, dq in that order, after any row numbers, if the values could be those."""
    first = int(values.shape[1] > 2 and np.mean(np.diff(values[:, 0]) == 1) > 0.8)
    columns = values[np.isfinite(values[:, first:first + 2]).all(axis=1), first:].T
    doubt = ""
    if not columns.size or np.mean(columns[0] < 0) > 0.3 or (
            disorder(columns[0]) > (0.2 if disorder(columns[1]) else 0.05)):
        doubt = "the first does not look like q"
    elif len(columns) > 2:
        q, intensity, error, *rest = np.nan_to_num(columns[:, np.argsort(columns[0])])
        tenth, bright = 1 + len(q) // 10, intensity >= np.quantile(intensity, 0.9)
        like_i = [np.mean(abs(column - intensity)[bright] < 0.2 * intensity[bright]) > 0.5
                  for column in (error, *rest)]
        if like_i[0]:
            doubt = "the third looks like a second I"
        elif rest and like_i[1]:  # a fitted curve, as CRYSOL writes it
            return dict(zip(ORDER[:3], range(first, first + 3)))
        elif rest and (np.mean(rest[0] > 0.7 * q) > 0.5 or np.mean(rest[0] > q[-1]) > 0.02
                       or np.median(rest[0][:tenth]) > 3 * np.median(rest[0][-tenth:]) > 0):
            doubt = "the fourth does not look like dq"
    if doubt:
        raise BadData(f"no header names the columns, and {doubt}; {WAY_OUT}")
    return dict(zip(ORDER, range(first, values.shape[1])))


def roles_of(sheet: Sheet, names: list[str], columns: Sequence[int]) -> dict[str, int]:
    """Which of a row's numbers is q, which I, and so on."""
    if wrong := set(columns) - {0, *(k + 1 for k in sheet.numeric)}:
        raise BadData(f"column {min(wrong)} holds no numbers; {WAY_OUT}")
    if columns:
        return {role: sheet.numeric.index(k - 1) for role, k in zip(ORDER, columns) if k}
    if names:
        roles = roles_by_name(names)
        if len(names) == len(sheet.numeric) or tuple(roles) != ORDER[:len(names)]:
            return roles
    return roles_by_place(np.array(list(sheet.rows.values())))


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


def read_text(lines: list[str], columns: Sequence[int] = ()) -> Table:
    """The first table. `columns` counts the cells of q, I, dI, dq from 1, with 0 for none."""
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
    first, *others = tables(q, np.diff(filled[at], prepend=0) > 0, np.diff(at, prepend=0) > 1)
    q, taken = q[first], set(at[first])
    start = reach(sheet, min(taken), -1, sheet.numeric[roles["q"]], q)
    stop = max(taken) if others else reach(sheet, max(taken), 1, sheet.numeric[roles["q"]], q[::-1])
    inside = [k for k in range(start, stop + 1) if sheet.cells[k]]
    limit_points(len(inside))
    table = np.array([sheet.rows[k] if k in taken else [np.nan] * len(sheet.numeric)
                      for k in inside])

    notes = [f"The file holds {1 + len(others)} tables. This is the first."] * bool(others)
    if unused := [str(cell + 1) for k, cell in enumerate(sheet.numeric) if k not in roles.values()]:
        notes.append(f"Did not use column{'s' * (len(unused) > 1)} {', '.join(unused)}.")
    words = [line[:2000] for k, line in enumerate(lines) if k not in sheet.rows and line]
    units = stated_units(names[roles["q"]] if roles["q"] < len(names) else "",
                         above[heading:][:3], words[:3000] + words[-3000:])
    found = {role: table[:, k] for role, k in roles.items()}
    if "fwhm" in found:
        found.setdefault("dq", found.pop("fwhm") / np.sqrt(8 * np.log(2)))
    return Table(found, np.array(inside) + 1, units=units, notes=tuple(notes))
