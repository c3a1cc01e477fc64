"""Read canSAS XML."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from lxml import etree

from ..curves import Array, BadData
from .sets import DataSet, choose
from .tables import IS_2D, IS_SESANS, NO_CURVE, RESOLUTION_ROLES, Table, limit_points
from .unapplied import with_mean_q_noted, with_slit_warning
from .units import ratio, stated_unit
from .words import quoted

TAGS = {"Q": "q", "I": "I", "Idev": "dI", "Qdev": "dq", "dQl": "length", "dQw": "width"}
NEITHER_DI_NOR_DQ = ("Qmean", "Shadowfactor")


def parse(raw: bytes) -> Any:
    try:
        return etree.fromstring(raw, etree.XMLParser(resolve_entities=False, remove_comments=True))
    except etree.XMLSyntaxError as error:
        raise BadData(f"the XML is broken at line {error.lineno}") from None


def number_in(cell: Any, unit: str) -> float:
    try:
        return float(cell.text) * ratio(cell.get("unit", ""), unit)
    except (AttributeError, TypeError, ValueError):
        return np.nan


def first_unit(data: Any, tag: str) -> str:
    return next((cell.get("unit") for cell in data.iter("{*}" + tag) if cell.get("unit")), "")


def column(data: Any, tag: str, unit: str = "") -> Array:
    return np.array([number_in(row.find("{*}" + tag), unit) for row in data.findall("{*}Idata")])


def with_what_is_not_applied(table: Table, data: Any) -> Table:
    unit = "".join(table.units)
    table = with_mean_q_noted(table, "Qmean", column(data, "Qmean", unit))
    shadow = column(data, "Shadowfactor")
    if np.any((0 < shadow) & (shadow < 1)):
        table = table.noting('Did not use "Shadowfactor". To leave out a beamstop, give --qmin.')
    slit = data.getparent().find(".//{*}SASdetector/{*}slit_length")
    if slit is None:
        return table
    return with_slit_warning(table, "slit_length", number_in(slit, ""), slit.get("unit") or unit)


def table_of(data: Any) -> Table:
    rows = data.findall("{*}Idata")
    limit_points(len(rows))
    q_unit, i_unit = first_unit(data, "Q"), first_unit(data, "I")
    units, notes = stated_unit(q_unit), []
    # SasView shows an intensity of XML in 1/cm, and so must we for a scale to carry over.
    if ratio(i_unit, "1/cm") != 1:
        notes.append(f"The file's I is in {i_unit}: converted to 1/cm.")
        i_unit = "1/cm"
    columns = {}
    for tag, role in TAGS.items():
        unit = i_unit if role in ("I", "dI") else "".join(units)
        columns[role] = column(data, tag, unit)
    table = Table(columns, np.array([row.sourceline for row in rows]), units=units,
                  unit_words=f"the unit of its Q, {quoted(q_unit)}", notes=tuple(notes),
                  intensity_unit=i_unit, source=("xml", data.getroottree().getelementpath(data)))
    for tag, role in TAGS.items():
        if role in RESOLUTION_ROLES and not units:
            table = table.with_own_unit(role, first_unit(data, tag))
    table = with_what_is_not_applied(table, data)
    others = [etree.QName(cell).localname for cell in rows[0].iterfind("{*}*")
              if (cell.text or "").strip()]
    return table.noting_unused([tag for tag in others if tag not in (*TAGS, *NEITHER_DI_NOR_DQ)])


def read_xml(raw: bytes, number: int | None) -> Table:
    root = parse(raw)
    if root.find(".//{*}Sesans") is not None:
        raise BadData(IS_SESANS)
    sets = [DataSet(f"{data.getparent().findtext('{*}Title', '')} {data.get('name', '')}",
                    partial(table_of, data))
            for data in root.iter("{*}SASdata") if data.find("{*}Idata/{*}Q") is not None]
    if not sets:
        raise BadData(NO_CURVE if root.find(".//{*}Qx") is None else IS_2D)
    return choose(sets, number)
