"""Units: how they are spelled, and which one an unmarked q is in."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np
from sasdata.data_util.nxsunit import Converter

from ..curves import MIN_POINTS, BadData, Curve
from ..guinier_line import guinier_range
from .beamstop import beamstop
from .words import plain

UNITS = {"1/Ang": 1.0, "1/nm": 0.1, "1/um": 1e-4, "1/m": 1e-10}  # of q, each in 1/Ang
FAR_Q, LAST_Q = 1.2, 4  # in 1/Ang: few small-angle curves pass the first, and none the second

# The patterns are for text that has been through plain().
LENGTHS = {"1/nm": r"n_?m|nano-?met(?:er|re)s?", "1/Ang": r"aa?|aa?ng(?:s|stroe?ms?)?",
           "1/um": r"u_?m|microns?|micro-?met(?:er|re)s?", "1/m": r"m|met(?:er|re)s?"}
INVERSE = "|".join((
    r"(?:(?<![\d.])1 ?|[(\[]|\b[qs] ?)/ ?\(?(?:{0})(?![a-z]| ?-?[2-9])",  # 1/nm, q/nm
    r"(?<![a-z])(?:inv(?:erse|erted)?|rec(?:ip(?:rocal)?)?|per)[ ._-]*(?:{0})(?![a-z])",
    r"(?<![a-z\d])(?:{0}) ?\+?\(?(?:[-_]|minus ) ?1(?!\d|\.\w)",  # nm-1, but not 10nm-1.dat
    r"(?<![a-z])(?:{0})[ _]?inv(?:erse)?\b"))
OF_INTENSITY = {"1/cm": INVERSE.format("cm") + "|cm2/cm3", "1/mm": INVERSE.format("mm"),
                "1/m": INVERSE.format("m"), "counts/s": r"\bcps\b|counts?/s",
                "counts": r"counts?\b", "a.u.": r"\ba\.u\b|\barb"}


def units_in(text: str, of_q: bool = False) -> tuple[str, ...]:
    """The inverse lengths in a text. Unless it is about q, 1/m and 1/um may be those of I."""
    return tuple(unit for unit, length in LENGTHS.items() if (of_q or unit in ("1/nm", "1/Ang"))
                 and re.search(INVERSE.format(length), plain(text)))


def named_unit(text: str) -> str:
    """A key of UNITS for any spelling of it, or of just its length. Other text comes back."""
    return next(iter(units_in(text, of_q=True) or units_in(f"1/{text}", of_q=True)), text)


def intensity_unit(text: str) -> str:
    return next((unit for unit, spelled in OF_INTENSITY.items()
                 if re.search(spelled, plain(text))), "")


@lru_cache
def size_of(unit: str) -> float:
    """An inverse length in 1/Ang, or 0 if it is none."""
    if known := units_in(unit, of_q=True):
        return UNITS[known[0]]
    try:
        return float(Converter(intensity_unit(unit) or unit)(1.0, "1/A")) if "1" in unit else 0.0
    except (KeyError, ValueError):
        return 0.0


def ratio(unit: str, to: str) -> float:
    """What turns numbers in one inverse length into the other; 1 if either is unknown."""
    return size_of(unit) / size_of(to) if size_of(unit) and size_of(to) else 1.0


def stated_unit(unit: str) -> tuple[str, ...]:
    """For a format that has a field for the unit of q: the key of UNITS to hold q in, if any."""
    if re.match(r"deg|m?rad|pix", unit.lower()):
        raise BadData(f"it gives Q in {unit}, which is no inverse length; convert it to q")
    return units_in(unit, of_q=True)[:1] or ("1/Ang",) * bool(size_of(unit))


def assumed(curve: Curve) -> tuple[str, str, bool]:
    """The likelier unit, why, and whether the other may well be right."""
    last, rg = curve.q[-1], np.inf
    if np.sum(curve.intensity > 0) >= MIN_POINTS:
        rg, _ = guinier_range(curve.select(slice(beamstop(curve), None)))
    why = f"assumed, since in 1/Ang it would reach {last:.2g}"
    if last > FAR_Q and rg < 10:
        return "1/nm", f"{why} for a particle of only {rg:.2g} Ang", True
    if LAST_Q < last <= 50:
        return "1/nm", f"{why}, as no small-angle curve does", True
    return "1/Ang", "assumed", bool(last > FAR_Q or rg < 6)


def in_angstroms(curve: Curve, stated: tuple[str, ...], chosen: str | None) -> Curve:
    """The curve with q in 1/Ang, from the unit that the user chose or else the file's."""
    if chosen:
        unit, source, in_doubt = named_unit(chosen), "stated by --unit", False
        if unit not in UNITS:
            raise ValueError(f"the unit of q must be one of {', '.join(UNITS)}, not {chosen!r}")
    elif len(stated) > 1:
        raise BadData(f"it gives q both in {' and in '.join(stated)}; choose with --unit")
    elif stated:
        unit, source = stated[0], "stated in the file"
        in_doubt = unit == "1/Ang" and curve.q[-1] > LAST_Q
    else:
        unit, source, in_doubt = assumed(curve)
    q, sigma, length, width = (
        UNITS[unit] * values for values in (curve.q, curve.sigma, curve.length, curve.width))
    if q[-1] > 50 or q[0] < 1e-9 or length.max() > 50 or np.all(curve.q == np.round(curve.q)):
        raise BadData(f"q cannot run from {curve.q[0]:.3g} to {curve.q[-1]:.3g} {unit}; is it "
                      "a row number? See --columns and --unit")
    return replace(curve, q=q, sigma=sigma, length=length, width=width, unit=unit,
                   unit_source=source, unit_in_doubt=bool(in_doubt))
