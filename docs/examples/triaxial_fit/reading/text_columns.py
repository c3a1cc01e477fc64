"""Tell which column of a text's table is which."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..curves import Array, BadData
from .tables import ORDER
from .text_cells import Sheet
from .text_header import role_of

WAY_OUT = "give the columns of q, I, dI and dq by number, as in --columns 1,2,4"


def checked(columns: Sequence[int]) -> list[int]:
    """The user's choice of columns, or ValueError."""
    used = [number for number in columns if number]
    if len(columns) and not (2 <= len(columns) <= 4 and all(columns[:2])
                             and len(set(used)) == len(used)):
        raise ValueError("columns are those of q, I and any dI and dq, each a different one")
    return list(columns)


def disorder(values: Array) -> float:
    """The share of steps that go against the rest."""
    steps = np.diff(values[np.isfinite(values)])
    return min(np.sum(steps < 0), np.sum(steps > 0)) / max(1, len(steps))


def roles_by_name(names: list[str]) -> dict[str, int]:
    roles = [role_of(name) for name in names]
    if "dI" not in roles and "dq" in roles and "(q)" in names[roles.index("dq")]:
        roles[roles.index("dq")] = "dI"  # "I(q), sigma(q)"
    for k, name in enumerate(names[1:], 1):  # named after the sample
        if not roles[k] and "dI" not in roles and roles[k - 1] in ("I", "counts", "") and (
                re.match(r"di[\W_]", name) or re.search(r"[\W_](err(ors?)?|sigma|sd)$", name)
                and name.startswith(names[k - 1])):
            roles[k] = "dI"
    for stand_in in ("counts", ""):
        if "I" not in roles and roles.count(stand_in) == 1:
            roles[roles.index(stand_in)] = "I"
    if "q" not in roles or "I" not in roles or any(roles.count(role) > 1 for role in ORDER):
        raise BadData(f"the header does not name one q and one I ({', '.join(names)[:80]}); "
                      + WAY_OUT)
    return {role: k for k, role in enumerate(roles) if role not in ("", "angle", "counts")}


def is_flag(fourth: Array, q: Array) -> bool:
    """Whether a column is the same in every row, and could be neither a dq nor a slit length."""
    values = np.unique(fourth[np.isfinite(fourth)])
    if len(values) != 1:
        return False
    value, first, last = values[0], np.nanmin(q), np.nanmax(q)
    return bool(np.mean(value > 0.7 * q) > 0.5 or value > max(5 * first, last / 10)
                or value.is_integer() and abs(value) > first)


def roles_by_place(values: Array) -> dict[str, int]:
    """q, I, dI, dq in that order, after any row numbers, if the values could be those."""
    first = int(values.shape[1] > 2 and np.mean(np.diff(values[:, 0]) == 1) > 0.8)
    columns = values[np.isfinite(values[:, first:first + 2]).all(axis=1), first:].T
    doubt = ""
    if not columns.size or np.mean(columns[0] < 0) > 0.3 or (
            disorder(columns[0]) > (0.2 if disorder(columns[1]) else 0.05)):
        doubt = "the first does not look like q"
    elif len(columns) > 2:
        q, intensity, error, *rest = np.nan_to_num(columns[:, np.argsort(columns[0])])
        tenth, bright = 1 + len(q) // 10, intensity >= np.quantile(intensity, 0.9)
        like_i = [np.mean(abs(column - intensity)[bright] < 0.2 * intensity[bright]) > 0.5
                  for column in (error, *rest)]
        if like_i[0]:
            doubt = "the third looks like a second I"
        elif rest and (like_i[1] or is_flag(rest[0], q)):  # CRYSOL puts its fitted curve there
            return dict(zip(ORDER[:3], range(first, first + 3)))
        elif rest and (np.mean(rest[0] > 0.7 * q) > 0.5 or np.mean(rest[0] > q[-1]) > 0.02
                       or np.median(rest[0][:tenth]) > 3 * np.median(rest[0][-tenth:]) > 0):
            doubt = "the fourth does not look like dq"
    if doubt:
        raise BadData(f"no header names the columns, and {doubt}; {WAY_OUT}")
    return dict(zip(ORDER, range(first, values.shape[1])))


def roles_of(sheet: Sheet, names: list[str], columns: Sequence[int]) -> dict[str, int]:
    """Which of a row's numbers is q, which I, and so on."""
    if wrong := set(columns) - {0, *(k + 1 for k in sheet.numeric)}:
        raise BadData(f"column {min(wrong)} holds no numbers; {WAY_OUT}")
    if columns:
        return {role: sheet.numeric.index(k - 1) for role, k in zip(ORDER, columns) if k}
    values = np.array(list(sheet.rows.values()))
    # A fourth column that is just called sigma, after dI, may be of q: its values must tell.
    if names and not (tuple(map(role_of, names)) == (*ORDER[:3], "dI") and len(sheet.numeric) == 4
                      and re.match(r"sigma(?! ?[_(\[]? ?i)", names[3])):
        roles = roles_by_name(names)
        if "dq" in roles and is_flag(values[:, roles["dq"]], values[:, roles["q"]]):
            del roles["dq"]
        if len(names) == len(sheet.numeric) or tuple(roles) != ORDER[:len(names)]:
            return roles
    return roles_by_place(values)
