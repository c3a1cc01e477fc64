"""The results as a row of a table. Columns are only ever added, at the end."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Sequence
from pathlib import Path

from ..fitting.analysis import Analysis
from ..fitting.scattering.shapes import SIZES
from ..fitting.scattering.shell import CORE_SHELL
from . import sentences
from .saved_curve import whole_curve_fit


def allowed_columns(*names: str) -> tuple[str, ...]:
    return tuple(f"allowed_{name}_{end}" for name in names for end in ("low", "high"))


RANGE = ("", "_minus", "_plus")
# A term's parameter names its columns, but for these.
TERM_COLUMNS = {"amplitude": "upturn_amplitude", "power": "upturn_power"}
VERSION_1 = ("file", "simplest_fit", "also_possible", *(f"simplest_{size}" for size in SIZES),
             "simplest_spread", "simplest_reduced_chi2", "I0", "I0_error", "background",
             "guinier_Rg", "guinier_Rg_error", "triaxial",
             *(size + end for size in SIZES for end in ("_radius", "_minus", "_plus")),
             "Rg", "Rg_error", "reduced_chi2", "notes", "error")
VERSION_2 = ("third_radius", "other_particles",
             *(f"simplest_{name}{end}" for name in (*SIZES, "spread") for end in RANGE[1:]),
             "simplest_Rg", "simplest_Rg_error", *(f"approximate_{size}" for size in SIZES),
             "approximate_qmax", "guinier_I0", "guinier_I0_error", "I0_fit", "I_unit")
VERSION_3 = ("interactions",
             *(name + end for name in ("volfraction", "charge", "concentration_salt", "stickiness",
                                       "upturn_amplitude", "upturn_power") for end in RANGE),
             "longest_at_one_percent", "plot")
VERSION_4 = ("Rg_fit", "tied_with", "named_shape", "simplest_model_error", "simplest_error_factor",
             "at_limits")
VERSION_5 = ("distribution", "varies",
             *(f"cylinder_{name}{end}" for name in ("radius", "length")
               for end in ("", "_error", "_spread")),
             "do_not_quote")
VERSION_6 = allowed_columns(*SIZES, "Rg")
VERSION_7 = allowed_columns("mean_radius", "spread", "thickness", "contrast_ratio")
COLUMNS = (*VERSION_1, *VERSION_2, *VERSION_3, *VERSION_4, *VERSION_5, *VERSION_6, *VERSION_7)
TABLE_TITLE = ",".join(COLUMNS[:3])

TEXT_TO_A_SPREADSHEET = re.compile(r"""
    \w.* \. (?![eE][-+]?\d+$) [A-Za-z]\w*   # run7.dat, but not =1+1.dat, 007 or 1.e5
    | \.\. .*                               # ../7
    """, re.VERBOSE)
FORMULA_MARKS = "=+-@"


def as_text(path: Path) -> str:
    """The same path, in a form that no spreadsheet takes for a formula, a number or a date."""
    if path.is_absolute() or TEXT_TO_A_SPREADSHEET.fullmatch(str(path)):
        return str(path)
    return f".{os.sep}{path}"


def ranged(name: str, value: float, minus: float, plus: float) -> dict[str, float]:
    return {name: value, f"{name}_minus": minus, f"{name}_plus": plus}


def numbers_of(found: Analysis) -> dict[str, float]:
    triaxial, shown = found.triaxial, whole_curve_fit(found)
    numbers = {"I0": shown.i0, "I0_error": shown.i0_error, "background": shown.background,
               "Rg": triaxial.rg, "Rg_error": triaxial.rg_error,
               "reduced_chi2": triaxial.reduced_chi2}
    for k, size in enumerate(SIZES):
        numbers |= {f"{size}_radius": triaxial.radii[k], f"{size}_minus": triaxial.radii_minus[k],
                    f"{size}_plus": triaxial.radii_plus[k]}
    if fit := found.simplest:
        for k, size in enumerate(SIZES):
            numbers |= ranged(f"simplest_{size}", fit.radii[k], fit.radii_minus[k],
                              fit.radii_plus[k])
        numbers |= ranged("simplest_spread", fit.spread, fit.spread_minus, fit.spread_plus)
        numbers |= {"simplest_reduced_chi2": fit.reduced_chi2, "simplest_Rg": fit.rg,
                    "simplest_Rg_error": fit.rg_error, "simplest_model_error": fit.model_error,
                    "simplest_error_factor": fit.error_factor}
    if found.approximate:
        numbers |= zip((f"approximate_{size}" for size in SIZES), found.approximate.radii)
        numbers["approximate_qmax"] = found.approximate_qmax
    if found.cylinder:
        for name, length in found.cylinder._asdict().items():
            column = f"cylinder_{name}"
            numbers |= {column: length.value, f"{column}_error": length.error,
                        f"{column}_spread": length.spread}
    if guinier := found.guinier:
        numbers |= {"guinier_Rg": guinier.rg, "guinier_Rg_error": guinier.rg_error,
                    "guinier_I0": guinier.i0, "guinier_I0_error": guinier.i0_error}
    pairs = {**dict(zip(SIZES, found.allowed_radii or ())), "Rg": found.allowed_rg,
             "mean_radius": found.allowed_mean_radius, "spread": found.allowed_spread,
             "thickness": found.allowed_thickness, "contrast_ratio": found.allowed_contrast_ratio}
    for name, pair in pairs.items():
        numbers |= zip(allowed_columns(name), pair or ())
    if found.answer:  # the parameters of a term that does not fit mean nothing
        for name, values in found.interaction_parameters.items():
            numbers |= ranged(TERM_COLUMNS.get(name, name), *values)
    if found.longest_at_one_percent is not None:
        numbers["longest_at_one_percent"] = found.longest_at_one_percent
    return numbers


def standing(found: Analysis, name: str) -> str:
    """Which fit a column is of, and whether the data allow that."""
    is_own_shell = name == CORE_SHELL and not found.do_not_quote  # the verdict does not judge that
    return name if name in found.verdict.possible or is_own_shell else f"{name}, ruled out"


def row_of(found: Analysis) -> dict[str, str]:
    fit = found.answer.fit if found.answer else None
    return {**{name: f"{value:.5g}" for name, value in numbers_of(found).items()},
            "simplest_fit": found.simplest_fit,
            "also_possible": ", ".join(found.also_possible) or "none",
            "triaxial": "possible" if found.verdict.allows_triaxial else "ruled out",
            "notes": " ".join([*sentences.notes(found, with_sasview=False),
                               sentences.reason(found)]),
            "third_radius": found.third_radius,
            "other_particles": ", ".join(found.other_particles) or "none",
            "I0_fit": standing(found, whole_curve_fit(found).name),
            "I_unit": found.curve.intensity_unit.lstrip(FORMULA_MARKS + " "),  # the file's text
            "interactions": found.interactions,
            "Rg_fit": standing(found, "triaxial"),
            "tied_with": ", ".join(found.tied_with),
            "named_shape": found.options.shape or "",
            "at_limits": ", ".join(found.at_limits) if found.answer else "",
            "distribution": fit.distribution if fit else "",
            "varies": fit.varies if fit else "",
            "do_not_quote": found.do_not_quote}


def rows_bytes(rows: list[dict[str, str]], columns: Sequence[str] = COLUMNS) -> bytes:
    text = io.StringIO()
    csv.DictWriter(text, columns).writerows(rows)
    return text.getvalue().encode("utf-8", "backslashreplace")


def table_bytes(rows: list[dict[str, str]], columns: Sequence[str] = COLUMNS) -> bytes:
    """With the header."""
    return rows_bytes([{name: name for name in columns}, *rows], columns)
