"""Find the line above a table that names its columns."""

from __future__ import annotations

import re
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property

from ..column_names import BEFORE_A_NUMBER, SAME_ROLES, exact_role
from ..meanings import Form, meaning_of
from ..tables import ORDER
from ..units import ANY_UNIT
from ..words import plain
from .heading_rows import DELIMITERS, MARKS, MAX_HEADING, OUTSIDE_BRACKETS, whole_headings

MAX_DISTANCE = 40  # lines of words between a heading and its table
MAX_LISTING_DISTANCE = 200

WORD = re.compile(r"[^\W\dEeDd]|[EeDd](?![-+\d])")  # and not the letter of 1e-3 or 1D-03
INTRODUCTION = re.compile(r"""
    ^.*\b(?:columns?|labels?)\b (?:\ are|\s*[:=]) [\s|]*   # The 6 columns are |
    | ^\s* (?:\#l\s | [#%!/]+\ *)                          # SPEC's #L, or a comment's mark
    """, re.VERBOSE | re.IGNORECASE)
BLANK_BETWEEN_NAMES = rf"\s+(?![\s(\[]){OUTSIDE_BRACKETS}"  # a bracket belongs to the name before
FIRST_OF_TWO_WORDS = re.compile(
    r"\b(std\.?|standard|dev\.|mean|shadow|delta|scattering|momentum|inverse|per|two|2(?= theta)"
    r"|rel\.?|frac\.?|relative|fractional|percent|ln|log|log10|lg"
    r"|[ij](?= (?:exp|reg)\b)) " + OUTSIDE_BRACKETS, re.IGNORECASE)
SPACED_OPERATOR = re.compile(r" ([*/·×]) | (%) (?=err|sig|unc|d?I\b)", re.IGNORECASE)
KEY_OR_VALUE = re.compile(r"[=:]|\d\.\d")
PART_OF_A_REMARK = re.compile(r"[=:]|^[-+.\deE ]*\d$|^(?:from|to|range|min|max)\W*$")
SECOND_OF_A_SERIES = re.compile(BEFORE_A_NUMBER, re.IGNORECASE)
FIRST_OF_A_SERIES = re.compile(r"\W*[a-z]+1(?![\w.])", re.IGNORECASE)
LISTED_COLUMN = re.compile(r"col(?:umn)?\.? ?(\d+) ?[:=-] *(.*)", re.IGNORECASE)  # Column 2: I(q)

DISTANCE = re.compile(r"\W*(?:r|dist(?:ance)?|radius)(?:[\W_]+(?:n?m|aa?|aa?ng\w*))?\W*")
FUNCTION_OF_DISTANCE = re.compile(
    r"\( ?r ?\)|^\W*(?:p|pr|p_?of_?r|pddf|gamma)(?![a-z])|distribution|probab|frequen")
REAL_SPACE_TITLE = re.compile(r"\W*(?:p ?\(r\)|pddf|(?:pair.)?distance.distribution[a-z ]*)\W*")


@dataclass(frozen=True)
class Heading:
    names: tuple[str, ...] = ()  # as in the file, each with the rest of the text above its column
    line: str = ""  # that holds them, if one does
    of_text: tuple[str, ...] = ()  # the names of the columns that hold no numbers
    unread: tuple[str, ...] = ()  # these three: see whole_headings
    rows: tuple[str, ...] = ()
    unclear: tuple[str, ...] = ()

    @cached_property
    def roles(self) -> tuple[str, ...]:
        return tuple(meaning_of(name).role for name in self.names)

    def names_a_curve(self, width: int) -> bool:
        """Whether it gives q and I for a table with so many numbers to a row."""
        roles = set(self.roles) - {"", "other"}
        return "q" in roles and bool(roles & {"I", "counts"}) and len(roles) <= width


def apart(word: str) -> list[str]:
    """The two names in a word such as "I,dI"; but "q,1/nm" and "Intensity,counts" are one."""
    parts = word.rstrip(",;").replace(";", ",").split(",")
    are_names = len(parts) > 1 and all(exact_role(plain(part)) in ORDER for part in parts)
    return parts if are_names else [word]


def divisions(line: str) -> list[list[str]]:
    """The ways in which a line might divide into the names of columns."""
    line = INTRODUCTION.sub("", line[:MAX_HEADING]).rstrip()
    ways = [re.split(mark + OUTSIDE_BRACKETS, line.rstrip("|;,")) for mark in MARKS]
    words: list[str] = []
    joined = FIRST_OF_TWO_WORDS.sub(r"\1", line)
    joined = SPACED_OPERATOR.sub(lambda found: found[1] or " %", joined)
    for word in re.split(BLANK_BETWEEN_NAMES, joined):
        if re.search(r"\w", ANY_UNIT.sub("", plain(word))):
            words += apart(word)
        elif words:  # a unit belongs to the name before it
            words[-1] += f" {word}"
    return [numbered([name.strip(' \t",') for name in way]) for way in [*ways, words]]


def numbered(names: list[str]) -> list[str]:
    """With I1 and I2 as I_1 and I_2. By itself, I2 may be a square."""
    if any(map(FIRST_OF_A_SERIES.match, names)):
        return [SECOND_OF_A_SERIES.sub("_", name, count=1) for name in names]
    return names


def role_in_a_remark(name: str) -> str:
    """In a line that may be no heading, a name must be a role's and no more."""
    role, form = meaning_of(name)
    return exact_role(plain(name)) if form is Form.AS_IT_STANDS else role


def has_values(names: list[str], names_an_axis: bool) -> bool:
    """Whether these are words of a remark. Beside the name of q, a sample's may hold a number."""
    if {"vs", "vs.", "versus", "against"} & set(names):
        return True
    if not names_an_axis or len(names) < 3:
        return bool(KEY_OR_VALUE.search("".join(names)))
    return any(PART_OF_A_REMARK.search(name) for name in names)


def merit(names: list[str], counts: set[int], is_last_line: bool,
          is_delimited: bool) -> tuple[int, bool] | None:
    """How well these could name a table's columns, if at all. It has one of `counts` of them."""
    # Further on, an x or an s may be a remark's, and so may a q between blanks.
    later = [name for name in names[1:] if is_delimited and plain(name).startswith("q")]
    has_axis = any(role_in_a_remark(name) in ("q", "angle") for name in [names[0], *later])
    one_each = len(names) in counts and not has_values(names, has_axis)
    # A sample's name may be joined on only if nothing else speaks against the line.
    roles = [meaning_of(name).role if one_each else role_in_a_remark(name) for name in names]
    known = {SAME_ROLES.get(role, role) for role in roles} - {"", "other"}
    # Too few names may be those of the first columns; but not as in "I in 1/cm, q in 1/nm".
    names_the_first = all(roles) and roles[0] != "I"
    names_both = {"q", "I"} <= known and (one_each or names_the_first)
    names_axis = one_each and bool(known & {"q", "angle"})
    if names_both or (names_axis and (len(known) > 1 or (is_last_line and has_axis))):
        return len(known), one_each
    return None


def listed_heading(above: list[str], count: int) -> Heading:
    """From a header that gives one line to each column."""
    listed = dict(LISTED_COLUMN.findall("\n".join(above[-MAX_LISTING_DISTANCE:])))
    heading = Heading(tuple(listed.get(str(k + 1), "") for k in range(count)))
    roles = set(heading.roles)
    return heading if "I" in roles and roles & {"q", "angle"} else Heading()


def fitted_to(count: int, names: list[str], is_delimited: bool) -> list[str]:
    """Too many names as so many known ones, or none. The last may head empty columns; or between
    blanks, they may be the words of one, as in "q I dI Q resolution FWHM"."""
    if len(names) <= count:
        return []
    names = names[:count] if is_delimited else [*names[:count - 1], " ".join(names[count - 1:])]
    is_known = all(meaning_of(name).role for name in names)
    return names if is_known and not KEY_OR_VALUE.search(names[-1]) else []


def is_function_of_the_curve(name: str) -> bool:
    role, form = meaning_of(name)
    return form is Form.FUNCTION and role in ("q", "I")


def best_names(line: str, counts: set[int], is_last_line: bool) -> list[str]:
    ways = []
    for k, divided in enumerate(divisions(line)):
        is_delimited = k < len(DELIMITERS)
        has_too_many = len(divided) > max(counts) and not is_delimited
        if has_too_many and any(map(is_function_of_the_curve, divided)):
            continue  # it may be part of the next name, as in "q s^2 I(s) dI"
        for names in (divided, fitted_to(max(counts), divided, is_delimited)):
            if names and (found := merit(names, counts, is_last_line, is_delimited)):
                _, one_each = found
                ways.append(((one_each and is_delimited, *found), names))
    return max(ways, key=lambda way: way[0])[1] if ways else []


def find_heading(lines: list[str], counts: set[int], rows: Container[int] = ()) -> Heading:
    """`lines` stand above a table with one of `counts` of columns. `rows` index any of its form."""
    above = [k for k, line in enumerate(lines) if k not in rows and WORD.search(line)]
    for k in reversed(above[-MAX_DISTANCE:]):
        if names := best_names(lines[k], counts, k == above[-1]):
            whole, unread, taken, unclear = whole_headings(names, lines[:k], lines[k + 1:])
            return Heading(whole, lines[k], unread=unread, rows=taken, unclear=unclear)
    return listed_heading([lines[k] for k in above], max(counts))


def is_real_space(above: list[str]) -> bool:
    """Whether the last lines above a table name it as a function of distance."""
    if above and REAL_SPACE_TITLE.fullmatch(plain(above[-1][:MAX_HEADING])):
        return True
    for line in above[-2:]:
        if KEY_OR_VALUE.search(line):
            continue
        for first, second, *_ in (way for way in divisions(line) if len(way) > 1):
            if DISTANCE.fullmatch(plain(first)) and FUNCTION_OF_DISTANCE.search(plain(second)):
                return True
    return False
