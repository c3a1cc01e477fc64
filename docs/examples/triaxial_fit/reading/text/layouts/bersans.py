"""BerSANS, of the SANS instruments at HZB and PSI. After %Counts come q in 1/nm, I and dI.

A fourth column is dq; or in a merged file, the number of each point's run.
"""

from __future__ import annotations

import re

from ....curves import BadData
from ...tables import IS_2D, Table
from ...words import quoted
from ..columns import cannot_be_dq
from ..general import Source, Text, bare_table, read_tables
from ..unit_evidence import Evidence

TYPE = re.compile(r"\W*Type\s*=\s*SANSD(\w+)", re.IGNORECASE)
ONE_DIMENSION = "iso"
HEADER_LINES = 50


def type_line(lines: list[str]) -> re.Match[str] | None:
    return next(filter(None, map(TYPE.match, lines[:HEADER_LINES])), None)


def recognises(lines: list[str]) -> bool:
    return type_line(lines) is not None


def read(text: Text) -> Table:
    kind = type_line(text.lines)
    assert kind
    if kind[1].lower() != ONE_DIMENSION:
        raise BadData(IS_2D)
    unit = Evidence(("1/nm",), f"the BerSANS format, {quoted(kind[0])}")

    def table_of(source: Source) -> Table:
        values = source.block.values
        roles = dict(zip(("q", "I", "dI", "dq"), range(source.block.width)))
        if "dq" in roles and cannot_be_dq(values[:, 3], values[:, 0]):
            del roles["dq"]
        return bare_table(source, roles, unit)

    return read_tables(text, table_of)
