"""The tables in a text, each with its numbers and the words around it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice, takewhile

import numpy as np
from numpy.typing import NDArray

from ...curves import MIN_POINTS, Array, BadData
from ..meanings import meaning_of
from ..tables import NO_CURVE
from .cells import Dialect, Form, Line, dialect_of, split, with_other_mark_settled
from .headings import WORD, Heading, find_heading, is_real_space
from .runs import MAX_DISORDER, MIN_ROWS, UNRELATED, RunFinder, disorder, is_hump

MAX_STEPS_AWAY = 5  # from a table's end: a row whose q lies further off is none of its own
LABEL_LINES = 3  # above a table
BROKEN_NUMBER = re.compile(r"[-*?#.]*|n/?a|nan|null|none|#.*|\S{0,3}\d[.,]\S*", re.IGNORECASE)
DECIMAL = re.compile(r"\S*\d[.,]\S*")


@dataclass(frozen=True, eq=False)
class Block:
    """One table. Its numbers have a row for each line, with NaN for what cannot be read."""

    values: Array
    line_numbers: NDArray[np.int_]  # of those rows, counted from 1
    cell_numbers: tuple[int, ...]  # of its columns, counted from 1
    heading: Heading  # with a name for each column, or fewer
    header: list[str]  # the words since the table before it
    is_real_space: bool  # by its heading
    size: int  # characters in its numbers
    labels: tuple[str, ...]  # the words that stand above each column, such as a sample's name
    far_lines: tuple[int, ...]  # left out at either end, since their q is far from the rest

    @property
    def width(self) -> int:
        return self.values.shape[1]

    def name(self, column: int) -> str:
        return self.heading.names[column] if column < len(self.heading.names) else ""

    @property
    def names_a_curve(self) -> bool:
        return self.heading.names_a_curve(self.width)

    @property
    def looks_like_real_space(self) -> bool:
        x, y = self.values[np.isfinite(self.values[:, :2]).all(axis=1), :2].T
        return not self.names_a_curve and len(x) >= MIN_ROWS and is_hump(x, y)


@dataclass(frozen=True)
class Document:
    blocks: list[Block]
    footer: list[str]  # the words after the last


def form_of(lines: list[Line], dialect: Dialect) -> tuple[Form, int]:
    """The form that holds the most characters of numbers, and how many; but with the columns of
    any sample beside it that has fewer rows."""
    sizes: Counter[Form] = Counter()
    for line in lines:
        sizes[tuple(line.numbers)] += sum(len(line.cells[k]) for k in line.numbers)
    ((form, size),) = sizes.most_common(1)
    if dialect.marks_empty_cells:
        counts = Counter(tuple(line.numbers) for line in lines)
        wider = [each for each, count in counts.items() if count >= MIN_POINTS
                 and set(each) >= set(form) and len(each) > len(form) + 1]
        form = max(wider, key=len, default=form)
    return form, size


def row_of(line: Line, form: Form, dialect: Dialect) -> list[float] | None:
    """A line's numbers as a row of this form. None if it is unclear which is which."""
    if len(line.numbers) == len(form):
        # Blanks and tabs may only line things up, and a word in a text column may be several.
        starts_alike = (0 in line.numbers) == (0 in form)
        if dialect.separator == "\t" or (starts_alike and not dialect.marks_empty_cells):
            return list(line.numbers.values())
    if dialect.marks_empty_cells and len(line.numbers.keys() & form) > 1:
        return [line.numbers.get(k, np.nan) for k in form]
    return None


def could_follow(q: float, inside: Array) -> bool:
    """Whether q could be the next value beyond inside[0], where `inside` leads into a table."""
    step = abs(np.diff(inside[:MIN_ROWS + 1])).max(initial=0)
    is_near = abs(q - inside[0]) <= MAX_STEPS_AWAY * step or inside[0] / 2 < q < 2 * inside[0]
    return bool(is_near or q == 0)


class BlockReader:
    """Turns one run of lines into a block."""

    def __init__(self, lines: list[Line], dialect: Dialect, run: list[int]) -> None:
        self.lines, self.dialect = lines, dialect
        self.form, self.size = form_of([lines[k] for k in run], dialect)
        first = lines[run[0]]
        if self.form[0] < len(first.cells) and meaning_of(first.cells[self.form[0]]).role == "q":
            lines[run[0]] = replace(first, numbers={})  # a heading, whose numbers name the samples
        own = with_other_mark_settled(lines[run[0]:run[-1] + 1], dialect.decimal_mark)
        self.rows = {k: row for k, line in enumerate(own, run[0])
                     if (row := row_of(line, self.form, dialect))}

    def header(self, floor: int, first_row: int) -> list[str]:
        return [line.text for k, line in enumerate(self.lines[floor:first_row], floor)
                if k not in self.rows and WORD.search(line.text)]

    def words_lie_between(self, first: int, second: int) -> bool:
        return any(line.cells for line in self.lines[first + 1:second])

    def is_far_from_next_rows(self, line: int) -> bool:
        later = (row[0] for k, row in self.rows.items() if k > line and np.isfinite(row[0]))
        nearest = np.array(list(islice(later, MIN_ROWS + 1)))
        return len(nearest) > 0 and not could_follow(self.rows[line][0], nearest)

    def heading(self, floor: int) -> Heading:
        """It stands above the first rows that follow each other without a break."""
        at = list(self.rows)
        unbroken = (k for n, k in enumerate(at[:1 - MIN_ROWS]) if not any(
            self.words_lie_between(*pair) for pair in zip(at[n:n + MIN_ROWS - 1], at[n + 1:])))
        cell_count = len(self.lines[at[len(at) // 2]].cells)
        end = next(unbroken, at[0])
        if self.is_far_from_next_rows(end):
            end += 1  # it may be the last row of a table of settings
        heading = find_heading([line.text for line in self.lines[floor:end]],
                               {len(self.form), cell_count}, {k - floor for k in at})
        if len(heading.names) <= len(self.form):
            return heading
        names = tuple(heading.names[k] for k in self.form if k < len(heading.names))
        of_text = tuple(name for k, name in enumerate(heading.names) if k not in self.form)
        unread = tuple(text for k, text in enumerate(heading.unread) if k in self.form)
        return replace(heading, names=names, of_text=of_text, unread=unread)

    def labels(self, floor: int, first: int) -> tuple[str, ...]:
        above = [line.cells for line in self.lines[max(floor, first - LABEL_LINES):first]
                 if len(line.cells) > 1 and self.dialect.marks_empty_cells]
        return tuple(" ".join(cells[k] for cells in above if k < len(cells)) for k in self.form)

    def without_settings(self, at: list[int], q: Array) -> slice:
        """Which of the rows are the table's own: an instrument's settings can look like rows."""
        start, stop = 0, len(q)
        is_ordered = disorder(q) < MAX_DISORDER
        for k in range(1, min(MIN_ROWS, len(q) // 3)):
            is_cut_off = q[k - 1] <= 0 and self.words_lie_between(at[k - 1], at[k])
            if is_cut_off or (is_ordered and not could_follow(q[k - 1], q[k:])):
                start = k
            if is_ordered and not could_follow(q[-k], q[-k - 1::-1]):
                stop = len(q) - k
        return slice(start, stop)

    def is_damaged_row(self, line: Line, width: int, q_cell: int, inside: Array) -> bool:
        cells = line.cells
        if 1 < len(cells) == width - 1 and all(map(DECIMAL.fullmatch, cells)):
            return True  # any one number is missing
        q_cell = min(q_cell, len(cells) - 1)
        q = line.numbers.get(q_cell, np.nan)
        if np.isnan(q):
            return 1 < len(cells) <= width and bool(BROKEN_NUMBER.fullmatch(cells[q_cell]))
        has_room = len(cells) <= width + 1 if q > 0 else len(cells) == width
        return has_room and could_follow(q, inside)

    def extended(self, end: int, beyond: Iterable[int], q_cell: int, inside: Array) -> int:
        """A table's first or last line, carried on over any damaged rows next to it."""
        width = len(self.lines[end].cells)
        for k in beyond:
            line = self.lines[k]
            if not line.cells:
                continue
            is_row = k in self.rows or (self.dialect.marks_empty_cells and len(line.cells) == width
                                        and row_of(line, self.form, self.dialect))
            if not is_row and not self.is_damaged_row(line, width, q_cell, inside):
                break
            end = k
        return end

    def block(self, floor: int, ceiling: int) -> Block | None:
        """Its lines lie from floor up to ceiling. None if it has no two values of q."""
        heading = self.heading(floor)
        column = heading.roles.index("q") if "q" in heading.roles else 0
        at = [k for k, row in self.rows.items() if np.isfinite(row[column])]
        if len(at) < 2:
            return None
        q = np.array([self.rows[k][column] for k in at])
        own = self.without_settings(at, q)
        settings = {*at[:own.start], *at[own.stop:]}
        at, q = at[own], q[own]
        above = takewhile(lambda k: self.lines[k].text not in heading.rows,
                          range(at[0] - 1, floor - 1, -1))
        first = self.extended(at[0], above, self.form[column], q)
        last = self.extended(at[-1], range(at[-1] + 1, ceiling), self.form[column], q[::-1])

        inside = [k for k in range(first, last + 1) if self.lines[k].cells and k not in settings]
        unreadable = [np.nan] * len(self.form)
        header = self.header(floor, first)
        is_named = heading.names_a_curve(len(self.form))
        return Block(np.array([self.rows.get(k, unreadable) for k in inside]),
                     np.array(inside) + 1, tuple(k + 1 for k in self.form), heading, header,
                     not is_named and is_real_space(header), self.size, self.labels(floor, first),
                     tuple(k + 1 for k in sorted(settings) if first <= k <= last))


def is_listing(block: Block) -> bool:
    """Whether its rows could be a header's settings, each a name and some numbers."""
    return block.cell_numbers[0] > 1 and not block.names_a_curve and not block.is_real_space


def with_inherited_heading(block: Block, before: Block) -> Block:
    """A table like the one before it, with no heading of its own, shares that one."""
    if block.heading.names or block.is_real_space or block.width != before.width:
        return block
    old, new = np.nanmax(before.values[:, 0]), np.nanmax(block.values[:, 0])
    if old / UNRELATED < new < old * UNRELATED:
        return replace(block, heading=before.heading)
    return block


def find_blocks(texts: list[str]) -> Document:
    dialect = dialect_of(texts)
    lines = split(texts, dialect)
    runs = RunFinder(lines, dialect).runs()
    runs = [run for run in runs if len(run) >= MIN_ROWS] or sorted(runs, key=len)[-1:]

    blocks: list[Block] = []
    listings: list[Block] = []
    floor = 0
    for run, ceiling in zip(runs, [*(run[0] for run in runs[1:]), len(lines)]):
        block = BlockReader(lines, dialect, run).block(floor, ceiling)
        if block and is_listing(block):
            listings.append(block)
        elif block:
            blocks.append(with_inherited_heading(block, blocks[-1]) if blocks else block)
            floor = int(block.line_numbers[-1])
    if all(block.is_real_space for block in blocks) and listings:
        blocks = sorted(blocks + listings, key=lambda block: block.line_numbers[0])
    if not blocks:
        raise BadData(NO_CURVE)
    after = lines[blocks[-1].line_numbers[-1]:]
    return Document(blocks, [line.text for line in after if WORD.search(line.text)])
