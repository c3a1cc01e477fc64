"""Tell the tables in a text apart, and find those that hold a measured curve."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..curves import Array, BadData
from .sets import DataSet, choose
from .tables import MAX_POINTS, Table, limit_points
from .text_cells import NUMBER, number
from .text_header import column_names, divisions, is_real_space, role_of, stated_units, words_in
from .text_table import tables_in

NUMBERS_ONLY = re.compile(r"""(?i)(?:[-+\d\s.,;|"'ed]|nan|inf)+""")
ONLY_PR = "it holds only P(r), a distribution of distances; give the file with the measured I(q)"


@dataclass(frozen=True, eq=False)
class Section:
    lines: range  # of its rows
    heading: int  # the line after the rows before it
    width: int
    names: list[str]  # of its columns, if they include q and I
    real_space: bool
    first: Array  # its first column


def cells_in(line: str) -> list[str]:
    """Roughly, the numbers in a line that looks like a row: after at most one word, and mostly."""
    if len(line) > 2000 or re.search(r"^\s*[#%!/]|[=:] ", line):
        return []
    cells = re.split(r"""[\s;|"']+|,(?!\d)|(?<!\d),""", line)
    if "." in line or sum(map(bool, cells)) < 2:  # so that no comma is a decimal mark
        cells = re.split(r"""[\s;|"',]+""", line)
    cells = [cell for cell in cells if cell]
    numeric = [bool(NUMBER.match(cell.replace(",", ".")) and NUMBERS_ONLY.fullmatch(cell))
               for cell in cells]
    is_row = any(numeric[:2]) and 2 * sum(numeric) > len(cells)
    return [cell for cell, counts in zip(cells, numeric) if counts and is_row]


def without_extrapolation(lines: list[str]) -> list[str]:
    """GNOM's measured rows follow some that run on to q = 0, with only two numbers."""
    lines, inside = list(lines), False
    for k, line in enumerate(lines):
        if line.strip() and not NUMBERS_ONLY.fullmatch(line):
            inside = bool(re.search(r"(?i)J.EXP\W+ERROR", line))
        elif inside and len(NUMBER.findall(line)) == 2:
            lines[k] = ""
    return lines


def runs(lines: list[str]) -> Iterator[dict[int, list[str]]]:
    """Stretches of five rows or more. Words end one, as does a gap after which q falls."""
    run: dict[int, list[str]] = {}
    step = 1 + (2 * sum(not line.strip() for line in lines) >= len(lines))  # if double-spaced
    for k, line in enumerate([*lines, "end"]):
        cells, last = cells_in(line), next(reversed(run), k)
        is_row = len(cells) > 1
        if (k > last + step and (number(cells[0]) or 0) < (number(run[last][0]) or 0) if is_row
                else re.search(r"\w", line)):
            if len(run) >= 5:
                yield run
            run = {}
        if is_row:
            run[k] = cells
    if len(run) >= 5:
        yield run


def is_hump(x: Array, y: Array) -> bool:
    """Whether it rises from (0, 0) and returns, broadly, as P(r) does and no I(q)."""
    top = y.max()
    return bool(x[0] == 0 and max(abs(y[0]), abs(y[-1])) < 0.01 * top and y[1] < top / 2
                and np.median(y) > 0.1 * top and np.argmax(y) > len(y) / 20)


def sections(lines: list[str], by_values: bool) -> list[Section]:
    found: list[Section] = []
    for run in runs(lines):
        rows, heading = range(min(run), max(run) + 1), found[-1].lines.stop if found else 0
        above = [line for line in words_in(lines[heading:rows.start]) if len(cells_in(line)) < 2]
        width = int(np.median([len(cells) for cells in run.values()]))
        _, names = column_names(above, {width})
        roles = {role_of(name) for name in names} - {""}
        x, y = np.nan_to_num([[number(cell) or 0 for cell in cells[:2]]
                              for cells in run.values()]).T
        names = names if "q" in roles and roles & {"I", "counts"} and len(roles) <= width else []
        new = Section(rows, heading, width, names,
                      not names and (is_real_space(above) or by_values and is_hump(x, y)), x)
        if found and goes_on(found[-1], new, above):
            found[-1] = replace(found[-1], lines=range(found[-1].lines.start, rows.stop))
        else:
            found.append(new)
    return found


def goes_on(old: Section, new: Section, above: list[str]) -> bool:
    """Whether more rows of the same kind follow, after a remark or the same heading."""
    if old.real_space or new.real_space or old.width != new.width:
        return False
    again = new.first[0] < old.first[0] + 0.1 * np.ptp(old.first)
    if new.names:
        return new.names == old.names and not again
    has_heading = bool(above) and new.width in map(len, divisions(above[-1]))
    return not (has_heading and again
                and not old.first.max() / 3 < new.first.max() < 3 * old.first.max())


def read_text(lines: list[str], columns: Sequence[int], wanted: int | None) -> Table:
    """Tables that are named q and I go before all others, and those with dI first."""
    if len(lines) > 2 * MAX_POINTS:  # refuse before the work of reading them
        limit_points(sum(line.lstrip(' \t"+-.')[:1].isdigit() for line in lines) - 1000)
        limit_points(len(lines) // 10)
    lines = without_extrapolation(lines)
    found = sections(lines, by_values=not columns)
    if found and all(section.real_space for section in found):
        raise BadData(ONLY_PR)
    named = [section for section in found if section.names] if len(found) > 1 else []
    unused = [section for section in found if section.real_space or named and not section.names]
    for section in unused:
        lines[section.lines.start:section.lines.stop] = [""] * len(section.lines)
    if named:
        # What stands above the first table, but for its heading, is said of them all.
        common = [line for line in words_in(lines[:found[0].lines.start])
                  if not column_names([line], {found[0].width})[1]]
        sets = []
        for section in named:
            stop = len(lines) if section is found[-1] else section.lines.stop
            sets += [replace(data, rank="dI" not in map(role_of, section.names)) for data in
                     readable(lines[section.heading:stop], section.heading, columns, common)]
    else:
        sets = tables_in(lines, 0, columns, [])
    table = choose(sets, wanted, "tables")
    notes = [f"Did not use the table{' of P(r)' * section.real_space} at lines "
             f"{section.lines.start + 1}-{section.lines.stop}." for section in unused[:10]]
    units = table.units or (stated_units("", [], words_in(lines)) if named else ())
    return replace(table, notes=(*table.notes, *notes), units=units)


def readable(lines: list[str], start: int, columns: Sequence[int],
             common: list[str]) -> list[DataSet]:
    """A section's tables. If it cannot be read, that counts only when it is chosen."""
    def refuse(error: BadData) -> Table:
        raise error

    try:
        return tables_in(lines, start, columns, common)
    except BadData as error:
        return [DataSet(f"from line {start + 1}", partial(refuse, error))]
