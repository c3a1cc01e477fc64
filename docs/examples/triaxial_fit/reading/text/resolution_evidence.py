"""What a text says of its resolution: a width at half maximum, or a slit."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...curves import WARNING
from ..tables import Table
from ..units import ratio, units_in
from ..words import DENIED_WIDTH, HALF_MAXIMUM, quoted, width_named_in, width_note
from .cells import NUMBER
from .statements import Clause, clauses, only_links

NAME_OF_DQ = re.compile(r"""
    (?<![a-z]) (?:d|delta|sig(?:ma)?) [ _]? \(? q (?![a-z]|\ ?/)     # dq, but not dq/q
    | \b q [ _-]? (?:dev|res(?:olution)?|widths?|(?=[fh]whm))
    """, re.VERBOSE)
RESOLUTION = re.compile(r"resolutions?|smearing")  # of q, unless another quantity is named
OTHER_QUANTITY = re.compile(r"wavelength|lambda|energy|beam|detector|pixel|selector|peak|rocking")
WIDTH = re.compile("[fh]whm")
WIDTH_OF_Q = re.compile(r"[fh]whm[ _(]*(?:(?:of|in) (?:the )?)?(?:d|delta ?)?q(?![a-z])")
WIDTH_LINKS = frozenset("q resolution gaussian width widths function nm ang angstrom".split())
ORDINALS = ("1st|first", "2nd|second", "3rd|third", "4th|fourth", "5th|fifth", "6th|sixth")

BRACKETS = r"[(\[][^)\]]*[)\]]"
SLIT_LENGTH = re.compile(rf"""
    (?P<owner> (?:detector|source|sample|guard|entrance|exit|collimat\w*) [ _-]? )?
    (?: slit[ _]?length | (?<![a-z])d[qx]l ) (?:\ *(?P<unit_before>{BRACKETS}))? \ *[=:]\ *
    (?P<value> \d+,\d+(?:e[-+]?\d+)?(?![.,]?\d) | {NUMBER.pattern})
    [ \t]* (?P<unit_after> {BRACKETS} | [^\s,=:]*(?![^\s,]) )?
    """, re.VERBOSE)
NOT_IN_Q = re.compile(r"\W*(?:[mcu]?m|deg\w*|m?rad|pix\w*|px)\W*")
NOT_DENIED = r"(?! ?[=:] ?(?:no|0|false))"
DESMEARED = re.compile(rf"(?<!not )\b(?:data)?de-?smeared{NOT_DENIED}")
SLIT_SMEARED = re.compile(rf"(?<!not )\b(?:data)?slit[ _-]?smeared{NOT_DENIED}")
SMEARING_LINKS = frozenset("""
    curve intensity intensities i q resolution smearing type usaxs usans saxs sans kratky raw
    reduced still""".split())
SLIT_LINE = "one line such as SlitLength=0.03, in the unit of q"


def says_dq_is_a_width(clause: Clause, cell_number: int) -> bool:
    text = DENIED_WIDTH.sub("", clause.text)
    names = [NAME_OF_DQ.pattern, rf"col(?:umn)?\W*{cell_number}\b", r"last\ col(?:umn)?"]
    if cell_number <= len(ORDINALS):
        names.append(rf"(?:{ORDINALS[cell_number - 1]})\ col(?:umn)?")
    if not OTHER_QUANTITY.search(text):
        names.append(RESOLUTION.pattern)
    for name in re.finditer("|".join(names), text, re.VERBOSE):
        if width := WIDTH.search(text, name.end()):
            link = re.sub(r"1/|-1", "", text[name.end():width.start()])  # a unit may stand there
            if only_links(link, WIDTH_LINKS) and not re.search(r"\d", link):
                return True
    return bool(WIDTH_OF_Q.search(text))


def may_be_about_dq(clause: Clause) -> bool:
    """Whether it speaks of a width at half maximum, and does not give that to something else."""
    is_of_other = OTHER_QUANTITY.search(clause.text) and re.search(r"\d", clause.text)
    return bool(width_named_in(clause.text)) and not is_of_other


def with_dq_as_sigma(table: Table, name: str, cell_number: int, lines: list[str]) -> Table:
    """`name` and `cell_number` are those of dq's column."""
    dq = table.columns.get("dq", np.zeros(1))
    if not np.any(dq > 0):
        return table
    mentions = [clause for clause in clauses(lines) if WIDTH.search(clause.text)]
    words = [name] if width_named_in(name) else [
        clause.words for clause in mentions if says_dq_is_a_width(clause, cell_number)]
    if words:
        width = width_named_in(words[0])
        sigma = np.where(dq > 0, dq / HALF_MAXIMUM[width], dq)
        return replace(table, columns={**table.columns, "dq": sigma}).noting_resolution(
            width_note(width), f"The width of dq comes from {quoted(words[0])}.")
    if doubtful := list(filter(may_be_about_dq, mentions)):
        return table.noting_resolution(
            f"{WARNING}The header says {quoted(doubtful[0].words)}, but not of dq, which is taken "
            "as sigma. If it is a FWHM, name its column dq(FWHM).")
    return table


def says_slit_smeared(lines: list[str]) -> tuple[bool | None, str]:
    """Whether the header calls the data slit-smeared, or None if it is silent; and its words."""
    found = list(clauses(lines))
    for clause in found:
        if DESMEARED.search(clause.text):
            return False, clause.words
    for clause in found:
        said = SLIT_SMEARED.search(clause.text)
        if said and only_links(re.split(",", clause.text[:said.start()])[-1], SMEARING_LINKS):
            return True, clause.words
    return None, ""


class Slit(NamedTuple):
    length: float
    unit: str  # its own, if it has one
    words: str


def slits_in(lines: list[str], q_unit: str, of_anything: bool = False) -> list[Slit]:
    """One for each different length. The size of a slit itself, as in mm, is of no use."""
    slits = {}
    for clause in clauses(lines):
        for found in SLIT_LENGTH.finditer(clause.text):
            unit_words = found["unit_before"] or found["unit_after"] or ""
            if (found["owner"] and not of_anything) or NOT_IN_Q.fullmatch(unit_words):
                continue
            length = float(found["value"].replace("d", "e").replace(",", "."))
            slit = Slit(length, "".join(units_in(unit_words)[:1]), clause.words)
            if 0 < slit.length < np.inf:
                slits[round(slit.length * ratio(slit.unit, q_unit or "1/Ang"), 12)] = slit
    return list(slits.values())


def with_slit(table: Table, scopes: list[list[str]], smeared: tuple[bool | None, str] | None = None,
              needs_length: bool = False) -> Table:
    """Adds the slit length from the nearest scope that has one, if the data are smeared.

    A layout may know better than the header whether they are, and from which words.
    """
    if "length" in table.columns or np.any(table.columns.get("dq", 0) < 0):
        return table
    unit = "".join(table.units[:1])
    slits = next(filter(None, (slits_in(lines, unit) for lines in scopes)), [])
    stated = (found for lines in scopes if (found := says_slit_smeared(lines))[0] is not None)
    is_smeared, words = smeared or next(stated, (None, ""))

    if is_smeared and len(slits) == 1:
        (slit,) = slits
        columns = {**table.columns, "length": np.full(len(table.places), slit.length)}
        length = f"{slit.length:g} {slit.unit}".strip()
        return replace(table, columns=columns).with_own_unit("length", slit.unit).noting_resolution(
            f"The data are slit-smeared, with the header's length of {length}.",
            f"The slit comes from {quoted(words)} and {quoted(slit.words)}.")
    if is_smeared and (slits or needs_length):
        return replace(table, resolution_fault=(
            f"the data are slit-smeared, but the header gives {len(slits)} slit lengths; give "
            f"--slit-length, or add {SLIT_LINE}"))
    if is_smeared:
        return table.noting_resolution(
            f"{WARNING}The header calls the data slit-smeared, but no slit was applied, so the "
            f"radii may be far off. Give --slit-length, or add {SLIT_LINE}.")
    if is_smeared is None and any(slits_in(lines, unit, of_anything=True) for lines in scopes):
        return table.noting_resolution(
            f"{WARNING}The header gives a slit length, but does not say that the data are smeared, "
            "so it was not used. If they are, give --slit-length.")
    return table
