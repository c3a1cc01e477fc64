"""Fit many files, and write one row of results for each."""

from __future__ import annotations

import csv
import sys
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from .curves import BadData
from .destinations import curve_beside
from .fitting.kernels import ELLIPSOID, model
from .fitting.rivals import RIVAL_MODELS
from .fitting.terms import TERMS
from .output.plot import save_plot
from .output.record import Record, save_json, series_record
from .output.report import printable
from .output.result import Result
from .output.saved_curve import save_curve
from .output.table import COLUMNS, as_text, row_of
from .workers import WorkerKilled, outcomes

INTERRUPTED = 130  # the exit status that shells use


class Job(NamedTuple):
    data: Path
    plot: Path | None


class Entry(NamedTuple):
    """What one file adds to the table, and to the JSON file."""

    row: dict[str, str]
    record: Record


def fitted_entry(fit: Callable[[Path], Result], job: Job) -> Entry:
    result = fit(job.data)
    row = {"file": as_text(job.data), **row_of(result)}
    if job.plot:
        try:
            save_curve(curve_beside(job.plot), result)
            save_plot(job.plot, result)
            row["plot"] = as_text(job.plot)
        except OSError as error:  # the fit is still worth its row
            row["error"] = f"its plot was not saved: {error.strerror}"
    return Entry(row, result.to_dict())


def failed_entry(job: Job, error: BaseException) -> Entry:
    if isinstance(error, WorkerKilled):
        cause = ("its process was killed, and again when it ran alone; out of memory? Rebin the "
                 "curve")
    elif isinstance(error, BadData):
        cause = str(error)
    else:
        cause = repr(error)
    return Entry({"file": as_text(job.data), "error": cause},
                 {"file": str(job.data), "error": cause})


def compile_models() -> None:
    """Once, before the workers need them; and so that a missing compiler is reported once."""
    structure_factors = [term.model for term in TERMS.values() if not term.is_upturn]
    for name in (ELLIPSOID, *RIVAL_MODELS, *structure_factors):
        model(name)


def fill_table(fit: Callable[[Path], Result], jobs: list[Job], table: Path,
               workers: int | None) -> list[Entry]:
    """The entries that were done, in the jobs' order. Each row is saved as soon as it is done."""
    entries: dict[int, Entry] = {}
    with table.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file:
        writer = csv.DictWriter(file, COLUMNS)
        writer.writeheader()
        file.flush()
        try:
            with closing(outcomes(partial(fitted_entry, fit), jobs, workers)) as done:
                for k, outcome in tqdm(done, total=len(jobs), unit="file", disable=None):
                    if isinstance(outcome, BaseException):  # one file must not stop the rest
                        outcome = failed_entry(jobs[k], outcome)
                    if "error" in outcome.row:
                        tqdm.write(printable(f"{jobs[k].data}: {outcome.row['error']}"), sys.stderr)
                    entries[k] = outcome
                    writer.writerow(outcome.row)
                    file.flush()
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
        in_order = [entries[k] for k in sorted(entries)]
        if file.seekable():
            file.seek(0)
            writer.writeheader()
            writer.writerows(entry.row for entry in in_order)
    return in_order


def fit_series(fit: Callable[[Path], Result], jobs: list[Job], table: Path, json: Path | None,
               workers: int | None) -> int:
    """Returns the exit status."""
    compile_models()
    entries = fill_table(fit, jobs, table, workers)
    fitted = sum("simplest_fit" in entry.row for entry in entries)
    print(f"Fitted {fitted} of {len(jobs)} files. Saved {table}")
    if plots := [entry for entry in entries if "plot" in entry.row]:
        folder = Path(plots[0].row["plot"]).parent
        print(f"The folder {folder} has the plots and fitted curves of {len(plots)} of them.")
    if json:
        save_json(json, series_record([entry.record for entry in entries]))
        print(f"Saved {json}")
    if len(entries) < len(jobs):
        return INTERRUPTED
    return 1 if any("error" in entry.row for entry in entries) else 0
