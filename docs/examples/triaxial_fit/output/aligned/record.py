"""A fit of aligned patterns as JSON and as a table. Keys are only ever added, and columns only at
the end. docs/aligned.md describes both."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from ...fitting.aligned.judging import AlignedAnalysis
from ...fitting.scattering.shapes import SIZES
from ...version import VERSION
from ..record import Record, attributes, plain
from ..request import Request
from ..table import allowed_columns, as_text
from .report import COMMAND, LeftOut, on_the_pattern, on_the_radii, on_the_tilt

FORMAT_VERSION = 1
JSON_TITLE = f'{{\n  "format": "{COMMAND}"'
COLUMNS = ("file", *allowed_columns("order"), "director_phi", "aligned_axis",
           *allowed_columns(*SIZES), "simplest_fit", "third_radius", "order", "scale", "background",
           "reduced_chi2", "other_solutions", "do_not_quote", "notes", "error")
TABLE_TITLE = ",".join(COLUMNS[:3])


def record_of(found: AlignedAnalysis, request: Request, left_out: Sequence[LeftOut]) -> Record:
    return plain({
        "format": COMMAND, "format_version": FORMAT_VERSION, "version": VERSION,
        "options": request.options,
        **attributes(found, "simplest_fit third_radius allowed_radii aligned_axis do_not_quote "
                            "tilt error_factor"),
        "patterns": [attributes(each, "file allowed_order director_phi parameters reduced_chi2")
                     | {"notes": on_the_pattern(each)} for each in found.patterns],
        "other_solutions": [asdict(each) for each in found.other_solutions],
        "left_out": [{"file": file, "error": cause} for _, file, cause in left_out],
        "notes": on_the_radii(found) + on_the_tilt(found)})


def rows_of(found: AlignedAnalysis, left_out: Sequence[LeftOut]) -> list[dict[str, str]]:
    """In the order of the series."""
    radii = [bound for pair in found.allowed_radii for bound in pair]
    rows = []
    for each in found.patterns:
        numbers = {**dict(zip(allowed_columns("order", *SIZES), [*each.allowed_order, *radii])),
                   **{name: each.parameters[name] for name in ("order", "scale", "background")},
                   "director_phi": each.director_phi, "reduced_chi2": each.reduced_chi2,
                   "other_solutions": len(found.other_solutions)}
        rows.append({**{name: f"{value:.5g}"
                        for name, value in numbers.items() if value is not None},
                     **attributes(found, "simplest_fit third_radius do_not_quote"),
                     "file": as_text(Path(each.file)) if each.file else "",
                     "aligned_axis": " or ".join(found.aligned_axis),
                     "notes": " ".join(on_the_radii(found) + on_the_pattern(each))})
    for number, file, cause in left_out:
        rows.insert(number - 1, {"file": as_text(Path(file)), "error": cause})
    return rows
