"""q, I and dI as three rows in place of three columns, as np.savetxt(name, [q, I, dI]) writes."""

from __future__ import annotations

import re
from dataclasses import replace

from ....curves import MIN_POINTS, BadData
from ...sets import DataSet
from ...tables import limit_points
from ..cells import COMMENT, number
from ..general import Text, curves_of
from ..limits import MAX_LONG_ROWS

MAX_LINES = 1000


def cells_in(line: str) -> list[str]:
    has_decimal_commas = "." not in line and bool(re.search(r"[\s;]\S*\d,\d", line.strip()))
    separator = r"[\s;]+" if has_decimal_commas else r"[\s;,]+"
    return re.split(separator, line.replace('"', "").strip(" \t;,"))


def is_long_row(line: str) -> bool:
    start = cells_in(COMMENT.sub("", line[:1000]))[:MIN_POINTS + 1]
    return sum(number(cell) is not None for cell in start) >= MIN_POINTS


def recognises(lines: list[str]) -> bool:
    if len(lines) > MAX_LINES:
        return False
    with_numbers = [line for line in lines if re.match(r'\W*[\d.]+\S*[\s;,]+"?[-+.\d]', line[:200])]
    rows = list(filter(is_long_row, lines))
    if not 2 <= len(rows) <= MAX_LONG_ROWS or len(with_numbers) > MAX_LONG_ROWS:
        return False
    return len({len(cells_in(row)) for row in rows}) == 1


def read(text: Text) -> list[DataSet]:
    rows = [cells_in(line) for line in text.lines if is_long_row(line)]
    limit_points(len(rows[0]))
    words = [line for line in text.lines if not is_long_row(line)]

    def as_rows(data: DataSet) -> DataSet:
        table = data.read().noting(f"The file holds {len(rows)} long rows, which were read as "
                                   "columns.")
        table = replace(table, places=table.places - len(words), place="column")
        return replace(data, read=lambda: table)

    try:
        points = [" ".join(point) for point in zip(*rows)]
        return list(map(as_rows, curves_of(replace(text, lines=words + points))))
    except BadData:
        raise BadData(f"it holds {len(rows)} long rows in place of columns, which could not be "
                      "read as q, I and dI; save one point to a line, as np.column_stack does"
                      ) from None
