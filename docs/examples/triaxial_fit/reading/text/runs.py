"""Group the lines that look like rows into tables, among any header, footer and remarks."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...curves import Array
from .cells import Dialect, Line
from .headings import WORD, Heading, divisions, find_heading, is_real_space

MIN_ROWS = 5  # fewer may be an instrument's settings
MAX_DISORDER = 0.2  # the share of steps in q that may go the wrong way, where ranges overlap
SAME_START = 0.1  # of a table's range: another that starts this near goes over that range again
FURTHER = 1.5  # a range that ends this much later is another detector's, of the same curve
UNRELATED = 3  # ranges whose ends differ by this factor are of different quantities
MAX_REMARKS = 2000  # among the rows. More are no headings, and would take long to read as such.


@dataclass
class Run:
    rows: list[int]  # the indices of its lines
    heading: Heading  # in the words just before it
    words_before: list[str]


def disorder(values: Array) -> float:
    """The share of steps that go against the rest."""
    steps = np.diff(values[np.isfinite(values)])
    return min(np.sum(steps < 0), np.sum(steps > 0)) / max(1, len(steps))


def is_hump(x: Array, y: Array) -> bool:
    """Whether it rises from (0, 0) and returns, broadly, as P(r) does and no I(q)."""
    top = y.max()
    ends_at_zero = x[0] == 0 and max(abs(y[0]), abs(y[-1])) < top / 100
    rises_slowly = y[1] < top / 2 and np.argmax(y) > len(y) / 20
    return bool(ends_at_zero and rises_slowly and np.median(y) > top / 10)


def looks_like_row(line: Line, dialect: Dialect) -> bool:
    if len(line.numbers) < 2:
        return False
    starts_alike = (0 in line.numbers) == (0 in dialect.form)
    if len(line.numbers) == len(dialect.form) and starts_alike:
        return True
    filled = [k for k, cell in enumerate(line.cells) if cell]
    is_key = re.search("[=:] ", line.text)
    return (not is_key and 2 * len(line.numbers) > len(filled)
            and any(k in line.numbers for k in filled[:2]))


class RunFinder:
    def __init__(self, lines: list[Line], dialect: Dialect) -> None:
        self.lines = lines
        self.rows = [k for k, line in enumerate(lines) if looks_like_row(line, dialect)]

    def column(self, rows: list[int], which: int = 0) -> Array:
        return np.nan_to_num([list(self.lines[k].numbers.values())[which] for k in rows])

    def width(self, rows: list[int]) -> int:
        return int(np.median([len(self.lines[k].numbers) for k in rows[:100]]))

    def words_between(self, start: int, stop: int) -> list[str]:
        return [line.text for line in self.lines[start:stop] if WORD.search(line.text)]

    def pieces(self, cut_at_words: bool) -> list[list[int]]:
        """The rows, cut at each gap across which q turns back or the width changes."""
        if not self.rows:
            return []
        x = self.column(self.rows)
        direction = np.sign(np.median(np.diff(x))) if len(x) > 1 else 0
        spacing = np.median(np.diff(self.rows)) if len(x) > 1 else 1  # 2 if double-spaced
        pieces = [self.rows[:1]]
        for k in range(1, len(self.rows)):
            last, this = self.rows[k - 1], self.rows[k]
            words = cut_at_words and self.words_between(last + 1, this)
            turns_back = direction * (x[k] - x[k - 1]) < 0
            changes_width = len(self.lines[this].numbers) != len(self.lines[last].numbers)
            if words or (this - last > spacing and (turns_back or changes_width)):
                pieces.append([])
            pieces[-1].append(this)
        return pieces

    def starts_again(self, old: Array, new: Array) -> bool:
        if max(disorder(old), disorder(new)) > MAX_DISORDER:
            return False
        starts_nearby = abs(new[0] - old[0]) <= SAME_START * np.ptp(old)
        starts_earlier = new[0] < old.min() < old[-1]
        return bool(starts_nearby or starts_earlier)

    def continues_table(self, old: Run, new: Run) -> bool:
        """Whether these are more rows of the same table, after a remark or the same heading."""
        width = self.width(new.rows)
        if is_real_space(new.words_before):
            return False
        is_named = new.heading.names_a_curve(width)
        if is_named and new.heading.names != old.heading.names:
            return False
        if min(len(old.rows), len(new.rows)) < MIN_ROWS:
            return True
        if width != self.width(old.rows) or is_real_space(old.words_before):
            return False

        old_x, new_x = self.column(old.rows), self.column(new.rows)
        if is_hump(old_x, self.column(old.rows, 1)) or is_hump(new_x, self.column(new.rows, 1)):
            return False
        if not self.starts_again(old_x, new_x):
            return True
        if is_named or new_x.max() < FURTHER * old_x.max():
            return False
        has_own_heading = bool(new.words_before) and any(
            len(names) == width for names in divisions(new.words_before[-1]))
        return not (has_own_heading and new_x.max() > UNRELATED * old_x.max())

    def runs(self) -> list[list[int]]:
        """The rows of each table."""
        found: list[Run] = []
        pieces = self.pieces(cut_at_words=True)
        if len(pieces) > MAX_REMARKS:
            pieces = self.pieces(cut_at_words=False)
        for rows in pieces:
            words = self.words_between(found[-1].rows[-1] + 1 if found else 0, rows[0])
            run = Run(rows, find_heading(words, {self.width(rows)}), words)
            if found and self.continues_table(found[-1], run):
                found[-1].rows += rows
            else:
                found.append(run)
        return [run.rows for run in found]
