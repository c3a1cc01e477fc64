"""NIST's six columns: q, I, dI, dq, the mean q, and the share that the beamstop leaves.

In a row from USANS, the last three all hold minus the slit length. Many such files have lost
their header, so the signature is in the rows.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...sets import DataSet
from ...tables import Table
from ..cells import ANY_SEPARATOR, split_line
from ..general import Text, curves_of, general_table
from ..source import Source

WIDTH = 6
DQ, MEAN_Q, SHADOW = 3, 4, 5  # the indices of those columns
MEAN_Q_TOLERANCE = 0.2  # of q
SAMPLED_LINES = 50


def is_nist_row(row: list[float]) -> bool:
    if len(row) != WIDTH:
        return False
    q, _, _, dq, mean_q, shadow = row
    if dq < 0:
        return dq == mean_q == shadow
    return abs(mean_q - q) < MEAN_Q_TOLERANCE * q and dq < q and 0 <= shadow <= 1


def recognises(lines: list[str]) -> bool:
    sample = lines[::1 + len(lines) // SAMPLED_LINES]
    rows = [split_line(line, ANY_SEPARATOR, ".").numbers for line in sample]
    return sum(is_nist_row(list(row.values())) for row in rows) > len(sample) / 4


def with_mean_q(source: Source) -> Source:
    """A pinhole's resolution is centred on the mean q, which lies higher near the beamstop."""
    values = source.block.values.copy()
    is_pinhole = (values[:, DQ] > 0) & (values[:, MEAN_Q] > 0)
    values[is_pinhole, 0] = values[is_pinhole, MEAN_Q]
    return replace(source, block=replace(source.block, values=values))


def table_of(source: Source) -> Table:
    roles, values = dict(source.roles), source.block.values
    is_as_at_nist = source.block.width == WIDTH and (roles["q"], roles.get("dq")) == (0, DQ)
    if source.is_users_choice or not is_as_at_nist:
        return general_table(source)
    if np.any(values[:, SHADOW] == 1):  # it is clear of the beamstop somewhere
        roles.setdefault("shadow", SHADOW)
    centred = replace(with_mean_q(source), roles=roles)
    if np.array_equal(centred.block.values, values, equal_nan=True):
        return general_table(centred)
    return general_table(replace(centred, also_used=frozenset({MEAN_Q}))).noting(
        "The fit takes the mean q of column 5 as q, as NIST does.")


def read(text: Text) -> list[DataSet]:
    return curves_of(text, table_of)
