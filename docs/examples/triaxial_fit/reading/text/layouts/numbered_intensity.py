"""A heading such as "Q (A-1), I0(12_1.000), I0(err)", in which I0 is the curve and not a monitor.
"""

from __future__ import annotations

import re
from dataclasses import replace

from ...sets import DataSet
from ..general import Text, curves_of
from ..headings import Heading, divisions

ERROR = re.compile(r"\bI0 ?\(err(?:or)?\)", re.IGNORECASE)
CURVE = re.compile(r"\bI0 ?\((?!err)[^()]*\)", re.IGNORECASE)
HEADER_LINES, MAX_LINE = 3000, 500


def is_heading(line: str) -> bool:
    """Beside a column that is called I, I0 is a monitor after all."""
    if len(line) > MAX_LINE or not (ERROR.search(line) and CURVE.search(line)):
        return False
    roles = {role for names in divisions(line) for role in Heading(tuple(names)).roles}
    return "q" in roles and "I" not in roles


def recognises(lines: list[str]) -> bool:
    return any(map(is_heading, lines[:HEADER_LINES]))


def read(text: Text) -> list[DataSet]:
    lines = [CURVE.sub("I", ERROR.sub("dI", line)) if is_heading(line) else line
             for line in text.lines]
    return curves_of(replace(text, lines=lines))
