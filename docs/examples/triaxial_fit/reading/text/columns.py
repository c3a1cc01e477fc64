"""Tell which column of a table is which: by the user's choice, the names, or else the values.

A table may hold several samples side by side. Each has an I, and the q that stands before that.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...curves import Array, BadData
from ..column_names import SAME_ROLES, exact_role
from ..meanings import SHARES, Form, meaning_of, unknown_words
from ..tables import ORDER
from ..units import not_q
from ..words import plain, quoted
from .blocks import Block
from .column_values import (
    behaves_like_errors,
    cannot_be_dq,
    could_be_intensity,
    could_be_q,
    is_another_q,
    is_near,
    is_second_sample,
    is_unlike_dq,
    is_unlike_errors,
)

Roles = dict[str, int]  # of one sample: the index of the column that has each role

WAY_OUT = "give the columns of q, I, dI and dq by number, as in --columns 1,2,4"
IF_IT_IS_Q = ". If it does hold q, give --columns"
BESIDE_INTENSITY = ("dI", "dq", "length", "width", "shadow")
HINTS_AT_ERROR = re.compile(r"err|sig(?!n)|unc|std|dev")
ONE_LETTER = re.compile(r"(?<![a-z])[deksux](?![a-z])")  # for a role; or else for a sample
MINUS_OR_HYPHEN = re.compile(r"- *[a-z]")  # not that of cm-1
UNUSED = "other"


def is_a_function(name: str, beside: str = "") -> bool:
    """A relative error beside an I that is itself called relative may be in that unit."""
    form = meaning_of(name).form
    is_relative_too = meaning_of(f"error {beside}").form in SHARES
    return form is Form.FUNCTION or (form in SHARES and is_relative_too)


def not_as_it_stands(name: str) -> BadData:
    return BadData(f"its column {quoted(name)} does not hold q, I or dI as it stands, but a "
                   "function of them; save those themselves. If the heading is wrong, give "
                   "--columns")


def could_be_errors(name: str, values: Array, intensity: Array) -> bool:
    """For a column whose name gives it no role."""
    if HINTS_AT_ERROR.search(plain(name)) or behaves_like_errors(values, intensity):
        return not is_unlike_errors(values, intensity)
    return False


class Columns:
    """The role of each column, "" until it is known. The names go first, and then the values."""

    def __init__(self, block: Block) -> None:
        self.values = block.values.T
        missing = [""] * (block.width - len(block.heading.names))
        self.names = [*block.heading.names, *missing]
        self.roles = [*block.heading.roles, *missing]

    def unclear(self, doubt: str) -> BadData:
        if any(self.names):
            return BadData(f"the header ({', '.join(self.names)[:80]}) does not make the columns "
                           f"clear: {doubt}; {WAY_OUT}")
        return BadData(f"no header names the columns, and {doubt}; {WAY_OUT}")

    def having(self, role: str) -> list[int]:
        return [k for k, each in enumerate(self.roles) if each == role]

    def last_before(self, column: int, role: str) -> int | None:
        return max((k for k in self.having(role) if k < column), default=None)

    def set_functions_aside(self) -> None:
        names_of_intensity = " ".join(self.names[k] for k in self.having("I")[:1])
        functions = {k: self.roles[k] for k, name in enumerate(self.names)
                     if is_a_function(name, names_of_intensity)}
        for k in functions:
            self.roles[k] = UNUSED
        for k, role in functions.items():
            if role in ("q", "I", "") and not self.having(role or "I"):
                raise not_as_it_stands(self.names[k])

    def read_names_together(self) -> None:
        """A name's role can depend on its neighbours."""
        names, roles = list(map(plain, self.names)), self.roles
        if "q" not in roles and "angle" in roles:
            raise not_q(self.names[roles.index("angle")], IF_IT_IS_Q)
        if "dI" not in roles and "dq" in roles and "(q)" in names[roles.index("dq")]:
            roles[roles.index("dq")] = "dI"  # "I(q), sigma(q)"
        if "dI" not in roles and roles[:3] == ["q", "I", "q"] and re.search(r"[\W_]s$", names[2]):
            roles[2] = "dI"  # "lysozyme_q, lysozyme_i, lysozyme_s"
        if roles == ["q", "I", "dI", "dI"] and re.match(r"sigma(?! ?[_(\[]? ?i)", names[3]):
            roles[3] = self.names[3] = ""  # it may be of q: its values must tell
        if roles in (["q", UNUSED], ["q", UNUSED, "dI"]):  # a computed curve, and no other
            roles[1] = "I"
        self.roles = [SAME_ROLES[role] if SAME_ROLES.get(role, role) not in roles else role
                      for role in roles]

    def place_q(self) -> None:
        """With no names, it is the first column after any row numbers."""
        has_row_numbers = len(self.values) > 2 and np.mean(np.diff(self.values[0]) == 1) > 0.8
        first = 1 if has_row_numbers else 0
        if any(self.names) or not could_be_q(*self.values[first:first + 2]):
            raise self.unclear("the first does not look like q")
        self.roles[:first + 2] = [*[UNUSED] * first, "q", "I"]

    def place_intensity(self) -> None:
        """Where only a sample's name heads it. That may look like a role's, as in "sample D"."""
        filled = [k for k in self.having("") if np.any(self.values[k])]  # zeros are absent errors
        unknown = [k for k in filled if self.names[k]] or filled
        after_q = self.having("q")[0] + 1
        if not unknown and after_q < len(self.roles) and self.roles[after_q] in ORDER:
            unknown = [] if self.is_plainly_named(after_q) else [after_q]
        if not unknown:
            raise self.unclear("none is I")
        if len(unknown) > 1 and not all(could_be_intensity(self.values[k]) for k in unknown):
            raise self.unclear("any of several could be I")
        self.roles[unknown[0]] = "I"

    def find_named_samples(self) -> None:
        """Beside I_C, the column I_D holds no error."""
        first = self.having("I")[0]
        for k in range(first + 1, len(self.roles)):
            if self.roles[k] not in ORDER or not ONE_LETTER.search(plain(self.names[k])):
                continue
            if is_second_sample(self.values[k], self.values[first]):
                self.roles[k] = "I"

    def doubt_errors(self) -> None:
        """A word that names no sample may change the meaning, as in "normalised error". Then the
        values must not speak against the name. They also tell if "I-sigma" is a difference."""
        of_samples = {word for k in self.having("I") for word in unknown_words(self.names[k])}
        for k in self.having("dI"):
            name, beside = self.names[k], self.last_before(k, "I") or self.having("I")[0]
            if meaning_of(name).form in SHARES:
                continue
            values, intensity = self.values[k], self.values[beside]
            if MINUS_OR_HYPHEN.search(plain(name)) and is_near(values, intensity):
                self.roles[k] = UNUSED
            elif unknown_words(name) - of_samples and is_unlike_errors(values, intensity):
                self.roles[k] = ""

    def role_by_values(self, k: int, names_are_samples: bool) -> str:
        of_q, of_intensity = self.last_before(k, "q"), self.last_before(k, "I")
        if of_intensity is None:
            return UNUSED
        if of_q is None:
            of_q = self.having("q")[0]
        name, before, values = self.names[k], self.roles[k - 1], self.values[k]
        q, intensity = self.values[of_q], self.values[of_intensity]
        lacks_errors = len(self.having("dI")) < len(self.having("I")) or before == "I"
        if of_intensity < of_q < k:
            return "I" if names_are_samples or not name else UNUSED
        if self.roles[k + 1:k + 2] == [""] and is_another_q(values, q):
            if is_second_sample(self.values[k + 1], intensity):
                return "q"
        if is_second_sample(values, intensity):
            return "I"

        if name:
            has_named_errors = "dI" in self.roles[of_intensity:k + 2]
            if lacks_errors and not has_named_errors and could_be_errors(name, values, intensity):
                return "dI"
            return "I" if names_are_samples else UNUSED
        if before == "I" and lacks_errors:
            if is_near(values, intensity):
                raise self.unclear(f"column {k + 1} looks like a second I")
            return "dI"
        # Some programs put their fitted curve after dI, and some a flag.
        if before == "dI" and not is_near(values, intensity) and not cannot_be_dq(values, q):
            if is_unlike_dq(values, q):
                raise self.unclear(f"column {k + 1} does not look like dq")
            return "dq"
        return UNUSED

    def complete(self) -> None:
        self.read_names_together()
        self.set_functions_aside()
        if not self.having("q"):
            self.place_q()
        names_are_samples = not self.having("I")
        if names_are_samples:
            self.place_intensity()
        self.find_named_samples()
        self.doubt_errors()
        for k in self.having(""):
            self.roles[k] = self.role_by_values(k, names_are_samples)

    def is_plainly_named(self, k: int) -> bool:
        return exact_role(plain(self.names[k])) == self.roles[k]

    def the_one(self, columns: list[int]) -> int:
        """Of several columns with one role, that with no more in its name."""
        best = columns if len(columns) == 1 else list(filter(self.is_plainly_named, columns))
        if len(best) > 1:  # a relative error may stand beside the error itself
            best = [k for k in best if meaning_of(self.names[k]).form is Form.AS_IT_STANDS]
        if len(best) != 1:
            raise self.unclear(f"several could be {self.roles[columns[0]]}")
        return best[0]

    def shared_out(self, role: str, intensities: list[int], group: range) -> dict[int, int]:
        """By the column of each I that has one, the column with this role."""
        columns = [k for k in self.having(role) if k in group]
        if len(columns) == len(intensities):
            return dict(zip(intensities, columns))
        if not columns:
            return {}
        if role != "dI" or len(intensities) == 1:
            return dict.fromkeys(intensities, self.the_one(columns))
        if columns[0] - 1 == intensities[0] and all(k - 1 in intensities for k in columns):
            return {k - 1: k for k in columns}
        return {self.the_one(intensities): self.the_one(columns)}

    def groups(self) -> list[tuple[int, range]]:
        """Each column of q, and the columns that go with it."""
        axes, width = self.having("q"), len(self.roles)
        starts = [k for k, previous in zip(axes[1:], axes) if "I" in self.roles[previous:k]]
        if "I" in self.roles[:axes[0]]:  # each q follows its I
            starts = [k + 1 for k in axes[:-1]]
        groups = [range(*ends) for ends in zip([0, *starts], [*starts, width])]
        return [(self.the_one([k for k in axes if k in group]), group) for group in groups]

    def is_no_resolution(self, dq: int, q: int) -> bool:
        is_relative = meaning_of(self.names[dq]).form in SHARES
        return not is_relative and cannot_be_dq(self.values[dq], self.values[q])

    def samples(self) -> list[Roles]:
        """Those with errors come first, and then one that is just called I."""
        found = []
        for q, group in self.groups():
            intensities = [k for k in self.having("I") if k in group]
            if not intensities:
                continue
            beside = {role: self.shared_out(role, intensities, group) for role in BESIDE_INTENSITY}
            for k in intensities:
                roles = {"q": q, "I": k} | {role: of[k] for role, of in beside.items() if k in of}
                if "dq" in roles and self.is_no_resolution(roles["dq"], q):
                    del roles["dq"]
                found.append(roles)
        return sorted(found, key=lambda roles: ("dI" not in roles,
                                                not self.is_plainly_named(roles["I"])))


def samples_in(block: Block) -> list[Roles]:
    columns = Columns(block)
    columns.complete()
    return columns.samples()


def roles_by_place(block: Block) -> Roles:
    """For a layout that defines its columns so."""
    roles = dict(zip(ORDER, range(block.width)))
    if "dq" in roles and cannot_be_dq(block.values[:, 3], block.values[:, 0]):
        del roles["dq"]
    return roles


def roles_by_number(block: Block, columns: Sequence[int]) -> Roles:
    if wrong := set(columns) - {0, *block.cell_numbers}:
        raise BadData(f"column {min(wrong)} holds no numbers; {WAY_OUT}")
    return {role: block.cell_numbers.index(cell) for role, cell in zip(ORDER, columns) if cell}
