"""Anton Paar's PDH: five lines of settings, q, I and dI, and then XML that describes them."""

from __future__ import annotations

import re
from dataclasses import replace

from ...sets import DataSet
from ...tables import Table
from ...unapplied import with_slit_warning
from ...units import not_q, stated_unit
from ...words import quoted
from ..cells import number
from ..columns import roles_by_place
from ..general import Text, bare_table, curves_of
from ..source import Source
from ..unit_evidence import Evidence

X_COLUMN = re.compile(r'<column key="+X"+>')
SLIT = re.compile(r'<parameter key="+CounterSlitLength"')
VALUE = re.compile(r'<value key="+(\w+)"+>([^<]*)<')
END = re.compile(r"</?(?:column|parameter)")


def start_of(element: re.Pattern[str], lines: list[str]) -> int | None:
    return next((k for k, line in enumerate(lines) if element.search(line[:200])), None)


def recognises(lines: list[str]) -> bool:
    return start_of(X_COLUMN, lines) is not None


def values_of(element: re.Pattern[str], lines: list[str]) -> dict[str, str]:
    """By key. There are none if the text lacks this element."""
    start = start_of(element, lines)
    values: dict[str, str] = {}
    for line in [] if start is None else lines[start + 1:]:
        if END.search(line):
            break
        values.update(VALUE.findall(line))
    return values


def read(text: Text) -> list[DataSet]:
    axis = values_of(X_COLUMN, text.lines)
    if "ANGLE" in axis.get("quantity", "").upper() and not text.columns:
        raise not_q(axis["quantity"])
    name = axis.get("unit", "")
    unit = Evidence(stated_unit(name), f"the unit of its X column, {quoted(name)}")
    slit = values_of(SLIT, text.lines)

    def table_of(source: Source) -> Table:
        table = bare_table(source, unit=unit)
        slit_unit = slit.get("unit") or "".join(table.units) or "1/nm"
        return with_slit_warning(table, "CounterSlitLength", number(slit.get("value", "")) or 0,
                                 slit_unit)

    before_the_xml = replace(text, lines=text.lines[:start_of(X_COLUMN, text.lines)])
    return curves_of(before_the_xml, table_of, roles_by_place)
