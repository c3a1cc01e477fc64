"""The results as a row of a table. Columns are only ever added, at the end."""

from __future__ import annotations

import os
import re
from pathlib import Path

from ..fitting.analysis import Analysis
from ..fitting.shapes import SIZES
from . import sentences

COLUMNS = ("file", "simplest_fit", "also_possible", *(f"simplest_{size}" for size in SIZES),
           "simplest_spread", "simplest_reduced_chi2", "I0", "I0_error", "background",
           "guinier_Rg", "guinier_Rg_error", "triaxial",
           *(size + end for size in SIZES for end in ("_radius", "_minus", "_plus")),
           "Rg", "Rg_error", "reduced_chi2", "notes", "error",
           "third_radius", "other_particles",
           *(f"simplest_{name}{end}" for name in (*SIZES, "spread") for end in ("_minus", "_plus")),
           "simplest_Rg", "simplest_Rg_error", *(f"approximate_{size}" for size in SIZES),
           "approximate_qmax", "guinier_I0", "guinier_I0_error", "I0_fit", "I_unit")
TABLE_TITLE = ",".join(COLUMNS[:3])


def as_text(path: Path) -> str:
    """The same path, in a form that no spreadsheet takes for a formula, a number or a date."""
    name = str(path)
    safe = path.is_absolute() or re.fullmatch(r"\w.*\.(?![eE][-+]?\d+$)[A-Za-z]\w*|\.\..*", name)
    return name if safe else f".{os.sep}{name}"


def row_of(found: Analysis) -> dict[str, str]:
    triaxial, shown = found.triaxial, found.shown
    numbers = {"I0": shown.i0, "I0_error": shown.i0_error, "background": shown.background,
               "Rg": triaxial.rg, "Rg_error": triaxial.rg_error,
               "reduced_chi2": triaxial.reduced_chi2}
    for k, size in enumerate(SIZES):
        numbers |= {f"{size}_radius": triaxial.radii[k], f"{size}_minus": triaxial.radii_minus[k],
                    f"{size}_plus": triaxial.radii_plus[k]}
    if fit := found.simplest:
        for name, *values in (*zip(SIZES, fit.radii, fit.radii_minus, fit.radii_plus),
                              ("spread", fit.spread, fit.spread_minus, fit.spread_plus)):
            numbers |= {f"simplest_{name}{end}": value
                        for end, value in zip(("", "_minus", "_plus"), values)}
        numbers |= {"simplest_reduced_chi2": fit.reduced_chi2, "simplest_Rg": fit.rg,
                    "simplest_Rg_error": fit.rg_error}
    if rough := found.approximate:
        numbers |= {f"approximate_{size}": radius for size, radius in zip(SIZES, rough.radii)}
        numbers["approximate_qmax"] = found.curve.q[len(rough.intensity) - 1]
    if guinier := found.guinier:
        numbers |= {"guinier_Rg": guinier.rg, "guinier_Rg_error": guinier.rg_error,
                    "guinier_I0": guinier.i0, "guinier_I0_error": guinier.i0_error}
    return {**{name: f"{value:.5g}" for name, value in numbers.items()},
            "simplest_fit": found.simplest_fit,
            "also_possible": ", ".join(found.also_possible) or "none",
            "triaxial": "possible" if "triaxial" in found.verdict.possible else "ruled out",
            "notes": " ".join([*sentences.notes(found), sentences.reason(found)]),
            "third_radius": found.third_radius,
            "other_particles": ", ".join(found.other_particles) or "none",
            "I0_fit": shown.name + ", ruled out" * (not found.simplest),
            "I_unit": found.curve.intensity_unit.lstrip("=+-@")}  # the file's text, not a formula
