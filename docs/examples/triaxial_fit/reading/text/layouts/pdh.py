"""Anton Paar's PDH: five lines of settings, q, I and dI, and then XML that describes them."""

from __future__ import annotations

import re
from dataclasses import replace

from ...tables import Table
from ...units import not_q, stated_unit
from ...words import quoted
from ..general import Source, Text, bare_table, read_tables
from ..unit_evidence import Evidence

X_COLUMN = re.compile(r'<column key="+X"+>')
VALUE = re.compile(r'<value key="+(\w+)"+>([^<]*)<')


def start_of_x(lines: list[str]) -> int | None:
    return next((k for k, line in enumerate(lines) if X_COLUMN.search(line[:200])), None)


def recognises(lines: list[str]) -> bool:
    return start_of_x(lines) is not None


def described_axis(lines: list[str]) -> dict[str, str]:
    """The keys and values of the X column."""
    values: dict[str, str] = {}
    for line in lines[start_of_x(lines):][1:]:
        if "column" in line:
            break
        values.update(VALUE.findall(line))
    return values


def read(text: Text) -> Table:
    axis = described_axis(text.lines)
    if "ANGLE" in axis.get("quantity", "").upper() and not text.columns:
        raise not_q(axis["quantity"])
    name = axis.get("unit", "")
    unit = Evidence(stated_unit(name), f"the unit of its X column, {quoted(name)}")

    def table_of(source: Source) -> Table:
        return bare_table(source, unit=unit)

    return read_tables(replace(text, lines=text.lines[:start_of_x(text.lines)]), table_of)
