"""Settle the unit of q: the user's, or else the file's, or else the likelier one."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..curves import MIN_POINTS, BadData, Curve
from ..guinier_line import guinier_range
from .beamstop import clear_of_beamstop
from .tables import MAX_Q, Table
from .units import UNITS, named_unit

FAR_Q, LAST_Q = 1.2, 4  # in 1/Ang: few small-angle curves pass the first, and none the second
MIN_Q = 1e-9  # in 1/Ang
SMALL_RG, TINY_RG = 10, 6  # in Ang: few particles are below the first, and hardly any the second


class Choice(NamedTuple):
    unit: str
    source: str
    in_doubt: bool


def rg_in_the_files_unit(curve: Curve) -> float:
    clear = curve.select(clear_of_beamstop(curve))
    return guinier_range(clear)[0] if np.sum(clear.intensity > 0) >= MIN_POINTS else np.inf


def assumed(curve: Curve) -> Choice:
    """`curve` has q as in the file."""
    last, rg = curve.q[-1], rg_in_the_files_unit(curve)
    why = f"assumed, since in 1/Ang it would reach {last:.2g}"
    if last > FAR_Q and rg < SMALL_RG:
        return Choice("1/nm", f"{why} for a particle of only {rg:.2g} Ang", True)
    if LAST_Q < last <= MAX_Q:
        return Choice("1/nm", f"{why}, as no small-angle curve does", True)
    return Choice("1/Ang", "assumed", bool(last > FAR_Q or rg < TINY_RG))


def is_unlikely(unit: str, curve: Curve) -> bool:
    """Programs do write 1/Ang above a q that is in 1/nm."""
    if unit != "1/Ang":
        return False
    return assumed(curve).unit != unit or bool(rg_in_the_files_unit(curve) < TINY_RG)


def choose_unit(curve: Curve, table: Table, given: str | None) -> Choice:
    if given:
        if named_unit(given) not in UNITS:
            raise ValueError(f"the unit of q must be one of {', '.join(UNITS)}, not {given!r}")
        return Choice(named_unit(given), "stated by --unit", False)
    if len(table.units) > 1:
        raise BadData(f"it gives q both in {' and in '.join(table.units)} ({table.unit_words}); "
                      "choose with --unit")
    if table.units:
        (unit,) = table.units
        return Choice(unit, "stated in the file", is_unlikely(unit, curve))
    if table.has_unread_unit:
        raise BadData(f"the unit of q is not understood in {table.unit_words}; give --unit, or "
                      "save the file as UTF-8")
    if table.default_unit:
        return Choice(table.default_unit, "assumed", is_unlikely(table.default_unit, curve))
    return assumed(curve)


def in_angstroms(curve: Curve, table: Table, given: str | None) -> Curve:
    """The table's curve with q in 1/Ang. `given` is the user's unit."""
    choice = choose_unit(curve, table, given)
    factor = UNITS[choice.unit]
    q, length = factor * curve.q, factor * curve.length
    # In the two small units, whole numbers are no surprise.
    counts_rows = choice.unit in ("1/Ang", "1/nm") and np.all(curve.q == np.round(curve.q))
    if counts_rows or q[0] < MIN_Q or max(q[-1], length.max()) > MAX_Q:
        raise BadData(f"q cannot run from {curve.q[0]:.3g} to {curve.q[-1]:.3g} {choice.unit}; is "
                      "it a row number, or in another unit? See --columns and --unit")
    evidence = curve.evidence
    if table.units and table.unit_words and not given:
        evidence = (f"That unit comes from {table.unit_words}.", *evidence)
    return replace(curve, q=q, sigma=factor * curve.sigma, length=length,
                   width=factor * curve.width, unit=choice.unit, unit_source=choice.source,
                   unit_in_doubt=choice.in_doubt, evidence=evidence)
