"""Tell which column of a table is which: by the user's choice, the names, or else the values."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...curves import MIN_POINTS, Array, BadData
from ..column_names import exact_role
from ..tables import ORDER
from ..units import not_q
from ..words import plain
from .blocks import Block
from .runs import MAX_DISORDER, disorder

Roles = dict[str, int]  # the index of the column that has each role

WAY_OUT = "give the columns of q, I, dI and dq by number, as in --columns 1,2,4"
IF_IT_IS_Q = ". If it does hold q, give --columns"
USED_ROLES = (*ORDER, "fwhm", "length", "width", "shadow")
HINTS_AT_ERROR = re.compile(r"err|sig(?!n)|unc|std|dev|sqrt|noise|\+/?-|±")

MAX_COUNTER = 1000  # whole numbers up to this count runs or pixels
WIDEST_DQ = 0.7  # of q, over most of a curve
SAME_INTENSITY = 0.2  # a column within this share of I, where that is strong, is a second curve
LARGEST_ERROR = 0.3  # of I, where that is strong
SCATTER_RANGE = (0.05, 5)  # the scatter between neighbours, over an error that may explain it
MAX_NEGATIVE = 0.3  # the share of q below zero, unless the table is a cut through the centre
MAX_DISORDER_BESIDE_ORDERED = 0.05  # of q, if the next column is in perfect order


def is_counter(values: Array) -> bool:
    values = values[np.isfinite(values)]
    return bool(values.any() and np.all(values == np.round(values))
                and abs(values).max() <= MAX_COUNTER)


def cannot_be_dq(values: Array, q: Array) -> bool:
    """Whether it is small whole numbers, or a constant too large for a dq or a slit length."""
    if is_counter(values):
        return True
    distinct = np.unique(values[np.isfinite(values)])
    if len(distinct) != 1:
        return False
    value, first, last = distinct[0], np.nanmin(q), np.nanmax(q)
    exceeds_most_q = np.mean(value > WIDEST_DQ * q) > 0.5
    swamps_first_q = value > max(5 * first, last / 10)
    return bool(exceeds_most_q or swamps_first_q or (value.is_integer() and abs(value) > first))


def is_unlike_dq(values: Array, q: Array) -> bool:
    """`q` is in rising order. A resolution is smaller than q, and does not fall as I does."""
    tenth = 1 + len(q) // 10
    too_wide = np.mean(values > WIDEST_DQ * q) > 0.5 or np.mean(values > q[-1]) > 0.02
    falls = np.median(values[:tenth]) > 3 * np.median(values[-tenth:]) > 0
    return bool(too_wide or falls)


def strong_points(intensity: Array) -> NDArray[np.bool_]:
    return intensity >= np.quantile(intensity, 0.9)


def is_second_curve(values: Array, intensity: Array) -> bool:
    strong = strong_points(intensity)
    return bool(np.mean(abs(values - intensity)[strong] < SAME_INTENSITY * intensity[strong]) > 0.5)


def behaves_like_errors(values: Array, intensity: Array) -> bool:
    """Whether it is small beside I, and accounts for I's scatter in both halves of the curve."""
    usable = np.isfinite(intensity) & (values > 0)
    if usable.sum() < max(MIN_POINTS, np.isfinite(intensity).sum() / 2) or np.any(values < 0):
        return False
    values, intensity = values[usable], intensity[usable]
    if not np.ptp(values) or is_counter(values):
        return False
    strong = strong_points(intensity)
    if np.median(values[strong]) > LARGEST_ERROR * np.median(intensity[strong]):
        return False
    scatter = abs(np.diff(intensity, 4)) / np.sqrt(70)  # fourth differences leave only the noise
    halves = np.array_split(scatter / values[2:-2], 2)
    return all(SCATTER_RANGE[0] < np.median(half) < SCATTER_RANGE[1] for half in halves)


def is_cut_through_centre(q: Array, intensity: Array) -> bool:
    """Whether q runs once from below zero to above, and I is strongest well inside that."""
    if disorder(q) or len(np.unique(q)) < len(q) or np.sum(q > 0) < MIN_POINTS:
        return False
    return bool(np.median(abs(q[strong_points(intensity)])) < abs(q.min()) / 2)


def could_be_q(q: Array, second: Array) -> bool:
    if not len(q):
        return False
    if np.mean(q < 0) > MAX_NEGATIVE:
        return is_cut_through_centre(q, second)
    return disorder(q) <= (MAX_DISORDER if disorder(second) else MAX_DISORDER_BESIDE_ORDERED)


def roles_by_place(values: Array) -> Roles:
    """q, I, dI, dq in that order, after any row numbers, if the values could be those."""
    def unclear(doubt: str) -> BadData:
        return BadData(f"no header names the columns, and {doubt}; {WAY_OUT}")

    has_row_numbers = values.shape[1] > 2 and np.mean(np.diff(values[:, 0]) == 1) > 0.8
    first = 1 if has_row_numbers else 0
    roles = dict(zip(ORDER, range(first, values.shape[1])))
    rows = values[np.isfinite(values[:, first:first + 2]).all(axis=1), first:]
    if not could_be_q(rows[:, 0], rows[:, 1]):
        raise unclear("the first does not look like q")
    rows = rows[np.argsort(rows[:, 0])]
    q, intensity, *others = np.nan_to_num(rows[rows[:, 0] >= 0]).T
    if others and is_second_curve(others[0], intensity):
        raise unclear("the third looks like a second I")
    if len(others) > 1:
        # CRYSOL puts its fitted curve there, and some programs a flag.
        if is_second_curve(others[1], intensity) or cannot_be_dq(others[1], q):
            del roles["dq"]
        elif is_unlike_dq(others[1], q):
            raise unclear("the fourth does not look like dq")
    return roles


def without_other_curves(names: list[str], roles: list[str]) -> list[str]:
    """The roles, with "other" for those of a column that yields to another of its kind."""
    roles = list(roles)
    # A model with its own q follows the data, and has no errors.
    starts = [k for k, role in enumerate(roles) if role == "q"]
    if len(starts) > 1 and "dI" in roles[:starts[1]] and "dI" not in roles[starts[1]:]:
        roles[starts[1]:] = ["other"] * (len(roles) - starts[1])
    for role in ORDER:
        claims = [k for k, each in enumerate(roles) if each == role]
        exact = [k for k in claims if exact_role(names[k]) == role]
        errors = [k for k, each in enumerate(roles) if each == "dI"]
        if len(exact) == 1:
            winner = exact[0]
        elif role == "I" and claims and errors == [claims[0] + 1]:  # it alone has errors
            winner = claims[0]
        else:
            continue
        for k in claims:
            if k != winner:
                roles[k] = "other"
    return roles


def roles_of_names(names: list[str], roles: list[str]) -> list[str]:
    """Each name's role, now that its neighbours are known."""
    roles = list(roles)
    if "dI" not in roles and "dq" in roles and "(q)" in names[roles.index("dq")]:
        roles[roles.index("dq")] = "dI"  # "I(q), sigma(q)"
    if "dI" not in roles and roles[:3] == ["q", "I", "q"] and re.search(r"[\W_]s$", names[2]):
        roles[2] = "dI"  # "lysozyme_q, lysozyme_i, lysozyme_s"
    roles = without_other_curves(names, roles)
    for stand_in in ("counts", ""):
        if "I" not in roles and roles.count(stand_in) == 1:
            roles[roles.index(stand_in)] = "I"
    if roles in (["q", "other"], ["q", "other", "dI"]):  # a computed curve, and no other
        roles[1] = "I"
    return roles


def roles_by_name(block: Block) -> Roles:
    names = [plain(name) for name in block.heading.names]
    roles = roles_of_names(names, block.heading.roles)
    if "q" not in roles and "angle" in roles:
        raise not_q(block.heading.names[roles.index("angle")], IF_IT_IS_Q)
    if "q" not in roles or "I" not in roles or any(roles.count(role) > 1 for role in ORDER):
        raise BadData(f"the header does not name one q and one I ({', '.join(names)[:80]}); "
                      + WAY_OUT)
    found = {role: k for k, role in enumerate(roles) if role in USED_ROLES}

    intensity = block.values[:, found["I"]]
    for k in range(found["I"] + 1, len(names)):
        if "dI" in found or roles[k]:
            continue
        if HINTS_AT_ERROR.search(names[k]) or behaves_like_errors(block.values[:, k], intensity):
            found["dI"] = k
    for role in found.keys() & {"dq", "fwhm"}:
        if cannot_be_dq(block.values[:, found[role]], block.values[:, found["q"]]):
            del found[role]
    return found


def roles_by_number(block: Block, columns: Sequence[int]) -> Roles:
    if wrong := set(columns) - {0, *block.cell_numbers}:
        raise BadData(f"column {min(wrong)} holds no numbers; {WAY_OUT}")
    return {role: block.cell_numbers.index(cell) for role, cell in zip(ORDER, columns) if cell}


def ends_in_bare_sigma(block: Block) -> bool:
    """A fourth column that is just called sigma, after dI, may be of q: its values must tell."""
    if block.width != 4 or block.heading.roles != ["q", "I", "dI", "dI"]:
        return False
    return bool(re.match(r"sigma(?! ?[_(\[]? ?i)", plain(block.heading.names[3])))


def roles_of(block: Block) -> Roles:
    names = block.heading.names
    if not names or ends_in_bare_sigma(block):
        return roles_by_place(block.values)
    roles = roles_by_name(block)
    names_only_the_first = len(names) < block.width and tuple(roles) == ORDER[:len(names)]
    return roles_by_place(block.values) if names_only_the_first else roles
