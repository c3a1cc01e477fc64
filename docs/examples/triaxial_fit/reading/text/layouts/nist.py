"""NIST's six columns: q, I, dI, dq, the mean q, and the share that the beamstop leaves.

In a row from USANS, the last three all hold minus the slit length. Many such files have lost
their header, so the signature is in the rows.
"""

from __future__ import annotations

import numpy as np

from ...tables import Table
from ..cells import ANY_SEPARATOR, split_line
from ..columns import roles_of
from ..general import Source, Text, bare_table, general_table, read_tables
from ..resolution_evidence import with_slit

WIDTH = 6
DQ, SHADOW = 3, 5  # the indices of those columns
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


def table_of(source: Source) -> Table:
    if source.columns or source.block.width != WIDTH:
        return general_table(source)
    roles = roles_of(source.block)
    is_clear_somewhere = np.any(source.block.values[:, SHADOW] == 1)
    if roles.get("dq") == DQ and is_clear_somewhere:
        roles.setdefault("shadow", SHADOW)
    return with_slit(bare_table(source, roles), source.scopes)


def read(text: Text) -> Table:
    return read_tables(text, table_of)
