"""FIT2D's .chi: a title, the label of each axis, and the number of rows, each on its own line."""

from __future__ import annotations

import re
from functools import partial

from ...column_names import exact_role
from ...sets import DataSet
from ...units import not_q
from ...words import plain, quoted
from ..columns import IF_IT_IS_Q
from ..general import Text, bare_table, curves_of
from ..unit_evidence import Evidence, unit_in_name

COUNT = re.compile(r"\W*\d+\W*")
HEADER_LINES = 12


def axis_label(lines: list[str]) -> str:
    """The label of the first column, or "" if the text has no such header."""
    filled = [line[:200].strip(' \t",;') for line in lines[:HEADER_LINES] if re.search(r"\w", line)]
    for x_label, y_label, count in zip(filled, filled[1:], filled[2:]):
        has_labels = (exact_role(plain(x_label)) in ("q", "angle")
                      and exact_role(plain(y_label)) in ("I", "counts"))
        if has_labels and COUNT.fullmatch(count):
            return x_label
    return ""


def recognises(lines: list[str]) -> bool:
    return bool(axis_label(lines))


def read(text: Text) -> list[DataSet]:
    label = axis_label(text.lines)
    if exact_role(plain(label)) == "angle" and not text.columns:
        raise not_q(label, IF_IT_IS_Q)
    unit = Evidence(unit_in_name(label), f"the label {quoted(label)}")
    return curves_of(text, partial(bare_table, unit=unit))
