"""A pattern as text, with a row for each pixel: NIST's, or a plain table.

sasdata's reader of NIST's text drops the unit and the shadow factor, and makes up errors.
"""

from __future__ import annotations

import re
from itertools import islice

import numpy as np

from ...curves import Array, BadData
from ..meanings import SHARES, Form, meaning_of
from ..text.cells import dialect_of, split_line
from ..text.headings import divisions
from ..text.unit_evidence import from_statements, unit_in_name
from ..units import LIKE_A_UNIT
from ..words import plain, quoted
from .columns import NO_PATTERN, Columns, limit_pixels

MAX_HEADER = 1000  # lines
SAMPLE_ROWS = 200  # which show the separator and the decimal mark
BY_PLACE = ("qx", "qy", "I", "dI")
NIST_HEADING = re.compile(r"^.*?(?=\bqx\b.* - )", re.IGNORECASE)  # Data columns are Qx - Qy - ...
NIST_START = "ASCII data"
ROLES = {role: re.compile(pattern) for role, pattern in {
    "qx": r"q[ _]?x(?![a-z])", "qy": r"q[ _]?y(?![a-z])", "qz": r"q[ _]?z(?![a-z])",
    "along": r"(?:sigma|d)[ _]?q[ _]?(?:x|par)|qxdev",
    "across": r"(?:sigma|d)[ _]?q[ _]?(?:y|perp)|qydev",
    "shadow": r"fsubs|shadow", "mask": r"mask"}.items()}


def role_of(name: str) -> str:
    name = plain(name).replace("(qx,qy)", "").strip('" ')
    own = [role for role, pattern in ROLES.items() if pattern.match(name)]
    role = own[0] if own else meaning_of(name).role
    return "I" if role == "counts" else role


def names_in(header: list[str]) -> list[str]:
    """Of the columns, from the last line that names qx and qy."""
    for line in reversed(header):
        for names in (NIST_HEADING.sub("", line).split(" - "), *divisions(line)):
            if {"qx", "qy"} <= set(map(role_of, names)):
                return names
    return []


def table_in(lines: list[str]) -> tuple[list[str], Array]:
    """The lines above the rows, and the rows."""
    def numbers_in(line: str) -> list[float]:
        return list(split_line(line, dialect.separator, dialect.decimal_mark).numbers.values())

    sample = lines[len(lines) // 2:][:SAMPLE_ROWS]
    try:
        dialect = dialect_of(sample)
    except BadData:
        raise BadData(NO_PATTERN) from None
    width = max(len(numbers_in(line)) for line in sample)
    if width < 3:
        raise BadData(NO_PATTERN)
    # NIST's header has rows of numbers too.
    starts = [k + 1 for k, line in enumerate(islice(lines, MAX_HEADER)) if NIST_START in line]
    header, rows = lines[:starts[0]] if starts else [], []
    for line in islice(lines, len(header), None):
        numbers = numbers_in(line)
        if len(numbers) == width:
            rows.append(numbers)
        elif not rows and len(header) < MAX_HEADER:
            header.append(line)
        elif numbers:
            rows.append([np.nan] * width)
    return header, np.array(rows)


def read_text(lines: list[str], is_unit_given: bool) -> Columns:
    limit_pixels(len(lines) - MAX_HEADER)
    header, rows = table_in(lines)
    names = names_in(header)
    roles = list(map(role_of, names)) or list(BY_PLACE)
    if roles[2:3] == [""] and "I" not in roles:  # a sample's name
        roles[2] = "I"
    values = dict(zip(roles, rows.T))
    if not {"qx", "qy", "I"} <= values.keys():
        raise BadData(NO_PATTERN)

    named = {role: name.replace("(Qx,Qy)", "") for role, name in zip(roles, names)}
    for role in named.keys() & {"I", "dI"}:
        form = meaning_of(plain(named[role]).replace("(qx,qy)", "")).form
        if role == "dI" and form in SHARES:
            values[role] = SHARES[form] * values[role] * abs(values["I"])
        elif form is not Form.AS_IT_STANDS:
            raise BadData(f"its column {quoted(named[role])} does not hold {role} as it stands")

    # qx and qy may stand for q in a statement of their unit.
    of_q = [re.sub(r"(?i)\bq[ _]?[xy](?![a-z])", "q", line) for line in header]
    units = unit_in_name(named.get("qx", "")) or from_statements(of_q).units
    if not units and not is_unit_given and LIKE_A_UNIT.search(plain(named.get("qx", ""))):
        raise BadData(f"the unit of q is not understood in the heading {quoted(named['qx'])}; give "
                      "--unit, or save the file as UTF-8")
    return Columns(values, units)
