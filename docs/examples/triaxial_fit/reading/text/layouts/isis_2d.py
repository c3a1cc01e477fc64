"""The 2D text of ISIS, also called RKH or COLETTE. Its header numbers and labels three axes."""

from __future__ import annotations

import re

from ....curves import BadData
from ...sets import DataSet
from ...tables import IS_2D
from ..general import Text

Q_AXIS = re.compile(r"\s*\d+\s+q[\w ]*\(", re.IGNORECASE)  # 6 q (1/Angstrom)
HEADER_LINES = 8


def recognises(lines: list[str]) -> bool:
    return sum(bool(Q_AXIS.match(line[:200])) for line in lines[:HEADER_LINES]) >= 2


def read(text: Text) -> list[DataSet]:
    raise BadData(IS_2D)
