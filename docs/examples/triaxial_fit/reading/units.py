"""Units, and how they are spelled. The patterns are for text that has been through plain()."""

from __future__ import annotations

import re
from functools import lru_cache

from sasdata.data_util.nxsunit import Converter

from ..curves import BadData
from .words import plain, quoted

UNITS = {"1/Ang": 1.0, "1/nm": 0.1, "1/um": 1e-4, "1/m": 1e-10}  # of q, each in 1/Ang
LENGTHS = {"1/nm": r"n_?m|nano-?met(?:er|re)s?", "1/Ang": r"aa?|aa?ng(?:s|stroe?ms?)?",
           "1/um": r"u_?m|microns?|micro-?met(?:er|re)s?", "1/m": r"m|met(?:er|re)s?"}
MANTIDS_Q = "MomentumTransfer"  # its name for q in 1/Ang
ANGLE_UNIT = r"(?<![a-z])(?:deg(?:rees?|s)?|[mu]?rad(?:ians?)?|arc ?sec(?:onds?)?)(?![a-z])"


def inverse(length: str) -> str:
    """A pattern for the inverse of a length, which is a pattern too."""
    return "|".join((
        rf"(?:(?<![\d.])1 ?|[(\[])/ ?\(?(?:{length})(?![a-z]| ?-?[2-9])",  # 1/nm, but not 1/A2
        rf"(?<![a-z])(?:inv(?:erse|erted)?|rec(?:ip(?:rocal)?)?|per)[ ._-]*(?:{length})(?![a-z])",
        rf"(?<![a-z\d])(?:{length}) ?\+?\(?(?:[-_]|minus ) ?1(?!\d|\.\w)",  # nm-1, not 10nm-1.dat
        rf"(?<![a-z])(?:{length})[ _]?inv(?:erse)?\b"))


OF_Q = {unit: re.compile(inverse(length)) for unit, length in LENGTHS.items()}
OF_INTENSITY = {"1/cm": inverse("cm") + "|cm2/cm3", "1/mm": inverse("mm"), "1/m": inverse("m"),
                "counts/s": r"\bcps\b|counts?/s", "counts": r"counts?\b", "a.u.": r"\ba\.u\b|\barb"}
ANY_UNIT = re.compile(inverse("|".join([*LENGTHS.values(), "cm"]))
                      + r"|\ba\.u\.?|\barb\.?(?: units?)?|\bin\b")
LIKE_A_UNIT = re.compile(r"1 ?/ ?[^\dq ]|(?:[^\0-\x7f]\w*|\b[a-z]m)-1")  # 1/pm, cm-1, or undecoded


def units_in(text: str) -> tuple[str, ...]:
    """The keys of UNITS that a text spells. It must be known to be about q."""
    text = plain(text)
    return tuple(unit for unit, spelled in OF_Q.items() if spelled.search(text))


def named_unit(text: str) -> str:
    """A key of UNITS for any spelling of it, or of just its length. Other text comes back."""
    found = units_in(text) or units_in(f"1/{text}")
    return found[0] if found else text


def intensity_unit(text: str) -> str:
    return next((unit for unit, spelled in OF_INTENSITY.items()
                 if re.search(spelled, plain(text))), "")


@lru_cache
def size_of(unit: str) -> float:
    """An inverse length in 1/Ang, or 0 if it is none."""
    if known := units_in(unit):
        return UNITS[known[0]]
    if unit == MANTIDS_Q:
        return UNITS["1/Ang"]
    if "1" not in plain(unit):  # the converter would take a length for its inverse
        return 0.0
    try:
        return float(Converter(intensity_unit(unit) or unit)(1.0, "1/A"))
    except (KeyError, ValueError):
        return 0.0


def ratio(unit: str, to: str) -> float:
    """What turns numbers in one inverse length into the other; 1 if either is unknown."""
    return size_of(unit) / size_of(to) if size_of(unit) and size_of(to) else 1.0


def not_q(words: str, way_out: str = "") -> BadData:
    """For an axis that the file calls an angle, or a place on the detector."""
    if re.search(r"pix|channel|radial|\bmm\b|_mm", plain(words)):
        return BadData(f"its axis is a place on the detector, {quoted(words)}, and not q; convert "
                       f"it to q{way_out}")
    return BadData(f"its axis is an angle, {quoted(words)}, and not q; convert it with "
                   f"q = 4 pi sin(theta)/wavelength{way_out}")


def stated_unit(unit: str) -> tuple[str, ...]:
    """For a format that has a field for the unit of q: the key of UNITS to hold q in, if any."""
    if re.search(f"{ANGLE_UNIT}|^pix", plain(unit)):
        raise not_q(unit)
    if known := units_in(unit):
        return known[:1]
    return ("1/Ang",) if size_of(unit) else ()
