"""BerSANS, of the SANS instruments at HZB and PSI. After %Counts come q in 1/nm, I and dI.

A fourth column is dq; or in a merged file, the number of each point's run.
"""

from __future__ import annotations

import re
from functools import partial

from ....curves import BadData
from ...sets import DataSet
from ...tables import IS_2D
from ...words import quoted
from ..columns import roles_by_place
from ..general import Text, bare_table, curves_of
from ..unit_evidence import Evidence

TYPE = re.compile(r"\W*Type\s*=\s*SANSD(\w+)", re.IGNORECASE)
ONE_DIMENSION = "iso"
HEADER_LINES = 50


def type_line(lines: list[str]) -> re.Match[str] | None:
    return next(filter(None, map(TYPE.match, lines[:HEADER_LINES])), None)


def recognises(lines: list[str]) -> bool:
    return type_line(lines) is not None


def read(text: Text) -> list[DataSet]:
    kind = type_line(text.lines)
    assert kind
    if kind[1].lower() != ONE_DIMENSION:
        raise BadData(IS_2D)
    unit = Evidence(("1/nm",), f"the BerSANS format, {quoted(kind[0])}")

    return curves_of(text, partial(bare_table, unit=unit), roles_by_place)
