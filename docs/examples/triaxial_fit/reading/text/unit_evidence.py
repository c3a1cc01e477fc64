"""The unit of q, from words that are about q."""

from __future__ import annotations

import re
from itertools import islice
from typing import NamedTuple

from ..column_names import exact_role
from ..units import ANGLE_UNIT, LENGTHS, OF_Q, units_in
from ..words import plain, quoted
from .headings import Heading
from .statements import Clause, clauses, only_links

ANGLE = "angle"  # stands for the unit of an axis that is not q
NAME_OF_Q = re.compile(r"""
    (?<![a-z\d/]) (?: d?q(?:min|max|range|vec|units?|values?|axis)? (?![a-z\d])
                    | (?:scattering|wave)[ _-]?vectors? | momentum[ _-]transfer
                    | (?:x|angular|radial|axis)[ _-]?(?:axis[ _-]?)?units? | x[ _-]?(?:axis|label) )
    | (?: ^\W* | (?:of|columns?:?)\  ) s(?![a-z\d])        # the s of ATSAS, but not seconds
    """, re.VERBOSE)
BARE_KEY = re.compile(r"""\W*units?["']?\s*[:=]""")  # of the axis, if its value suits q
DEFINITION = re.compile(r"4[ .·]*pi[ .·]*sin[ (]*(?:2 ?)?theta(?: ?/ ?2)?[ )]*/ *(?:lambda|l\b)")
MORE_LINKS = frozenset({"q", "s"})
UNIT_BEFORE_NAME = re.compile(r"(?<!\S)(\S+) +(?:for|(?:is|as) the units? of) +$")  # 1/nm for q
MAX_NAMES, MAX_STATEMENT = 5, 150  # in a clause, and characters after each: these bound the time
KEY_OF_AN_ANGLE = re.compile(rf"""
    \W* (?:[a-z]+[ _])*?                                       # *MEAS_SCAN_
    (?: (?:axis|units?|label)[ _]?x | x[ _-]?(?:axis|units?|label) | scan[ _]?axis )
    (?![a-z]) \W+ (?: (?:2|two)[ _-]?th | tth | {ANGLE_UNIT} )   # AXIS_X "TwoThetaTheta"
    """, re.VERBOSE)
Q_WITH_UNIT = re.compile(r"(?<![a-z])q ?([(\[][^()\[\]]*[)\]])")  # q(A-1), but not I(q)(1/m)
A_NUMBER = re.compile(r"\d")


class Evidence(NamedTuple):
    units: tuple[str, ...] = ()  # several, if the file contradicts itself
    words: str = ""  # that give them, quoted


def unit_in_name(name: str) -> tuple[str, ...]:
    """From the name of q's column. There "q/nm" and "q (nm)" can mean nothing else."""
    return units_in(name) or tuple(
        unit for unit, length in LENGTHS.items()
        if re.search(rf"(?:[(\[]|^\W*[qs] ?[_/]) ?(?:{length})(?:[)\]]|$)", plain(name)))


def from_heading(heading: Heading, column: int) -> Evidence:
    if column < len(heading.names) and (units := unit_in_name(heading.names[column])):
        return Evidence(units, f"the heading {quoted(heading.names[column])}")
    return Evidence()


def units_after(text: str, allows_length: bool) -> tuple[list[str], bool]:
    """The units that follow a name of q with only links between, and whether numbers do too."""
    text = DEFINITION.sub("", text)
    spellings = dict(OF_Q)
    spellings[ANGLE] = re.compile(ANGLE_UNIT)
    spans = sorted((*found.span(), unit) for unit, spelled in spellings.items()
                   for found in spelled.finditer(text))
    units: list[str] = []
    position, has_numbers = 0, False
    for start, end, unit in spans:
        link = text[position:start]
        if not only_links(link, MORE_LINKS) or (units and not re.search("[a-z]", link)):
            break
        if link.strip() == "to":  # converted from one to another
            units.clear()
        has_numbers = has_numbers or bool(A_NUMBER.search(link))
        units.append(unit)
        position = end
    if not units and allows_length:
        units = [unit for unit, length in LENGTHS.items()
                 if re.fullmatch(rf"(?:\W|units?|in|is|of)*(?:{length})\W*", text)]
    return units, has_numbers


def said_of_q(clause: Clause) -> tuple[list[str], bool]:
    """The units that a clause gives to q, and whether it gives them to some values of q."""
    if key := BARE_KEY.match(clause.text):
        value = clause.text[key.end():]
        if re.match(r"\W*2th", value):
            return [ANGLE], False
        units = [unit for unit in units_after(value, False)[0] if unit in ("1/Ang", "1/nm")]
        if units:
            return units, False
    for name in islice(NAME_OF_Q.finditer(clause.text), MAX_NAMES):
        following = clause.text[name.end():name.end() + MAX_STATEMENT]
        units, has_numbers = units_after(following, "unit" in clause.text)
        if has_numbers and ANGLE in units:  # such as the direction of q
            continue
        if units:
            return units, has_numbers
        before = UNIT_BEFORE_NAME.search(clause.text[:name.start()][-MAX_STATEMENT:])
        if before and units_in(before[1]):
            return list(units_in(before[1])), False
    return [], False


def from_statements(lines: list[str]) -> Evidence:
    """A statement of q's unit goes before one of its range."""
    of_unit: dict[str, str] = {}
    of_values: dict[str, str] = {}
    for clause in clauses(lines):
        units, has_numbers = said_of_q(clause)
        for unit in units:
            (of_values if has_numbers else of_unit).setdefault(unit, quoted(clause.words))
    found = of_unit or of_values
    return Evidence(tuple(found), " and ".join(dict.fromkeys(found.values())))


def axis_called_an_angle(header: list[str]) -> str:
    """For a table with no heading: a line just above it that labels its axis so, or ""."""
    for line in header[-3:]:
        label = re.sub(r"^\W*x[ _-]?(?:axis|label)?\s*[:=]", "", plain(line))
        if not re.search(r"[=:]|\d\.\d", label) and exact_role(label) == "angle":
            return line
    return ""


def key_of_an_angle(scopes: list[list[str]]) -> str:
    """The words of a key that calls the axis an angle, or gives it an angle's unit; or ""."""
    lines = [line for scope in scopes for line in scope]
    return next((clause.words for clause in clauses(lines) if KEY_OF_AN_ANGLE.match(clause.text)),
                "")


def from_whole_heading(heading: Heading, q_column: int) -> Evidence:
    """From q's own column. The name of I may go on to give q another unit: then both count."""
    found = from_heading(heading, q_column)
    for name, role in zip(heading.names, heading.roles):
        said = units_in(" ".join(Q_WITH_UNIT.findall(plain(name)))) if role in ("I", "dI") else ()
        others = [unit for unit in said if unit in ("1/Ang", "1/nm") and unit not in found.units]
        if found.units and others:
            found = Evidence((*found.units, *others), f"{found.words} and {quoted(name)}")
    return found


def unit_of_q(heading: Heading, q_column: int, dq_column: int | None,
              scopes: list[list[str]]) -> Evidence:
    """From the most direct place that gives any. `scopes` are lines, the nearest group first."""
    found = from_whole_heading(heading, q_column)
    for lines in scopes:
        if not found.units:
            found = from_statements(lines)
    if not found.units and dq_column is not None:
        found = from_heading(heading, dq_column)
    return found
