"""What a text's header says about its resolution, beyond the names of the columns."""

from __future__ import annotations

import re

import numpy as np

from ..curves import Array, BadData
from .text_cells import NUMBER
from .units import ratio, units_in
from .words import HALF_MAXIMUM, plain, width_in

# The patterns are for text that has been through plain().
DQ = (r"(?<![a-z])(?:d|delta|sig(?:ma)?)[ _]?\(?q(?![a-z/])|\bq[ _-]?(?:dev|res|width)"
      r"|col\w*\W*4|(?:4th|fourth|last) col")
ABOUT_DQ = rf"{DQ}|resol|smear|\bq[ _]?[fh]whm|whm[ _](?:of |in )?q"
OTHER_WIDTH = r"wavelength|lambda|energy|beam|detector|pixel|selector|peak|rocking"
BRACKETS = r"[(\[][^)\]\n]*[)\]]"
SLIT_LENGTH = (rf"(?:slit[ _]?length|(?<![a-z])d[qx]l)(?: *({BRACKETS}))? *[=:] *"  # unit, value,
               rf"({NUMBER.pattern})[ \t]*({BRACKETS}|[^\s;,=:]*(?![^\s;,]))?")  # unit
NOT_IN_Q = r"\W*(?:[mcu]?m|deg\w*|m?rad|pix\w*|px)\W*"


def as_sigma(columns: dict[str, Array], heading: str, words: list[str]) -> tuple[str, ...]:
    """Turn a dq that is a width at half maximum into sigma. `heading` is its column's name."""
    if "dq" in columns and "fwhm" in columns:
        del columns["fwhm"]
        return ()
    if "fwhm" in columns:
        columns["dq"] = columns.pop("fwhm")
    if not np.any(columns.get("dq", 0) > 0):
        return ()
    lines = [line for line in map(plain, words) if any(name in line for name in HALF_MAXIMUM)]
    others = {line for line in lines if re.search(OTHER_WIDTH, line) and not re.search(DQ, line)}
    about_dq = [line for line in lines if re.search(ABOUT_DQ, line) and line not in others]
    unclear = any(line not in others or not re.search(r"\d", line) for line in lines)
    divisor, notes = width_in("\n".join([heading, *about_dq]))
    columns["dq"] = np.where(columns["dq"] > 0, columns["dq"] / divisor, columns["dq"])
    if unclear and not about_dq and not notes:
        return ("The header speaks of a FWHM, but not of dq, which is taken as sigma. If it is "
                "a FWHM, name its column dq(FWHM).",)
    return notes


def gnom_smearing(table: Array, names: list[str]) -> tuple[str, ...]:
    """GNOM's two fitted curves differ only if it was told of a resolution."""
    if [name.replace(" ", "") for name in names[3:]] != ["jreg", "ireg"] or np.allclose(
            table[:, 3], table[:, 4], rtol=1e-3, atol=0, equal_nan=True):
        return ()
    return ("GNOM took these data as smeared, but its resolution is not read, so the radii may be "
            "off. Fit the original file, with its resolution.",)


def slit_smeared(name: str, header: str) -> bool | None:
    """By Irena's marks, on the intensity's name or else in the header. None if there are none."""
    said = r"(?<!not )\b(?:data)?{}(?! ?[=:] ?(?:no|0|false))"
    for text in (name, *re.findall(r"\bwname ?= ?\w+", header), header):
        if re.search(r"(?<![a-z])dsm[ _]|" + said.format("de-?smeared"), text):
            return False
        if re.search(r"(?<![a-z])smr[ _]|" + said.format("slit[ _-]?smeared"), text):
            return True
    return None


def slit_lengths(header: str, unit: str) -> set[float]:
    """In this unit of q. The size of the slit itself, as in mm, is of no use."""
    lengths = set()
    for before, value, after in re.findall(SLIT_LENGTH, header):
        if not re.fullmatch(NOT_IN_Q, before or after):
            own, *_ = *units_in(before or after, of_q=True), unit
            lengths.add(round(float(value.replace("d", "e")) * ratio(own, unit), 12))
    return {length for length in lengths if 0 < length < np.inf}


def add_slit(columns: dict[str, Array], name: str, unit: str, words: list[str],
             common: list[str]) -> tuple[str, ...]:
    """Add the slit length that the header gives, if the intensity of this name is smeared."""
    if "length" in columns or np.any(columns.get("dq", 0) < 0):
        return ()
    header = plain("\n".join(words))
    if not re.search(SLIT_LENGTH, header):
        header += plain("\n" + "\n".join(common))
    lengths, smeared = slit_lengths(header, unit), slit_smeared(name, header)
    way_out = "one line such as SlitLength=0.03, in the unit of q"
    if smeared and len(lengths) == 1:
        columns["length"] = np.full(len(columns["q"]), min(lengths))
        return (f"The data are slit-smeared, with the header's length of {min(lengths):g}.",)
    if smeared and (lengths or "smr" in name):
        raise BadData(f"the data are slit-smeared, but the header gives {len(lengths)} slit "
                      f"lengths; it needs {way_out}")
    if smeared:
        return ("The header calls the data slit-smeared, but no slit was applied, so the radii "
                f"may be far off. Add {way_out}.",)
    return ("The header gives a slit length, but does not say that the data are smeared, so it "
            "was not used. If they are, add a line: slit-smeared.",) * (
        smeared is None and bool(lengths))
