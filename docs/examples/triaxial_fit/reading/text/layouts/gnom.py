"""GNOM's .out: rows extrapolated to q = 0, the measured rows, and P(r). It states no unit."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ....curves import WARNING
from ...sets import DataSet
from ...tables import Table
from ..blocks import Block
from ..cells import NUMBER
from ..general import Text, bare_table, curves_of
from ..runs import WORD
from ..source import Source

HEADING = re.compile(r"J.EXP\W+ERROR", re.IGNORECASE)  # S, J EXP, ERROR, J REG, I REG
ROLES = {"q": 0, "I": 1, "dI": 2}
SMEARED_FIT, DESMEARED_FIT = 3, 4
PRINTED_ACCURACY = 1e-3


def recognises(lines: list[str]) -> bool:
    return any(HEADING.search(line[:200]) for line in lines)


def without_extrapolation(lines: list[str]) -> list[str]:
    """The extrapolated rows stand under the same heading, and have only two numbers."""
    kept, under_heading = [], False
    for line in lines:
        if WORD.search(line):
            under_heading = bool(HEADING.search(line))
        elif under_heading and len(NUMBER.findall(line)) == 2:
            line = ""
        kept.append(line)
    return kept


def is_measured(block: Block) -> bool:
    return block.width >= len(ROLES) and any(map(HEADING.search, block.header[-3:]))


def table_of(source: Source) -> Table:
    table, values = bare_table(source), source.block.values
    # The two fitted curves differ only if GNOM was told of a resolution.
    if source.block.width > DESMEARED_FIT and not np.allclose(
            values[:, SMEARED_FIT], values[:, DESMEARED_FIT], rtol=PRINTED_ACCURACY, atol=0,
            equal_nan=True):
        return table.noting_resolution(
            f"{WARNING}GNOM took these data as smeared, but its resolution is not read, so the "
            "radii may be off. Fit the original file, or give --dq or --slit-length.")
    return table


def read(text: Text) -> list[DataSet]:
    measured = replace(text, lines=without_extrapolation(text.lines))
    return curves_of(measured, table_of, lambda block: ROLES, is_measured)
