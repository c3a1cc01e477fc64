"""Fit many files, and write one row of results for each."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from ..curves import WARNING, BadData
from ..fitting.kernels import ELLIPSOID, model
from ..fitting.rivals import RIVALS
from ..fitting.terms import TERMS
from ..output.record import Record, json_bytes, series_record
from ..output.result import Result
from ..output.saved_curve import curve_bytes
from ..output.table import as_text, row_of, rows_bytes, table_bytes
from .console import complain, say
from .destinations import curve_beside
from .saving import CannotWrite, append, is_stream, save, save_plot
from .workers import WorkerKilled, outcomes

INTERRUPTED = 130  # the exit status that shells use


class Job(NamedTuple):
    data: Path
    plot: Path | None


class Entry(NamedTuple):
    """What one file adds to the table, and to the JSON file."""

    row: dict[str, str]
    record: Record
    assumed_unit: str = ""  # of its q, if the file states none

    @property
    def is_fitted(self) -> bool:
        return "simplest_fit" in self.row


def fitted_entry(fit: Callable[[Path], Result], job: Job) -> Entry:
    result = fit(job.data)
    row = {"file": as_text(job.data), **row_of(result)}
    if job.plot:
        try:
            save(curve_beside(job.plot), curve_bytes(result))
            save_plot(job.plot, result)
            row["plot"] = as_text(job.plot)
        except CannotWrite as error:  # the fit is still worth its row
            row["error"] = f"its plot was not saved: {error}"
    return Entry(row, result.to_dict(), result.curve.unit if result.curve.unit_is_assumed else "")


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
    rivals = [rival.part_model for rival in RIVALS.values()]
    for name in (ELLIPSOID, *rivals, *structure_factors):
        model(name)


class GrowingTable:
    """Keeps the finished rows on disk, should this process be killed. An earlier table stays until
    the first fit is done."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_started = False  # whether the file has this series' header
        self.unsaved: list[Entry] = []

    def add(self, entry: Entry) -> None:
        self.unsaved.append(entry)
        if is_stream(self.path) or not (self.is_started or entry.is_fitted):
            return
        rows = [each.row for each in self.unsaved]
        with suppress(CannotWrite):  # the next row tries again, and the last save reports it
            if self.is_started:
                append(self.path, rows_bytes(rows))
            else:
                save(self.path, table_bytes(rows))
            self.is_started, self.unsaved = True, []


def fit_files(fit: Callable[[Path], Result], jobs: list[Job], table: Path,
              workers: int | None) -> list[Entry]:
    """The entries that were done before any interrupt, in the jobs' order."""
    entries: dict[int, Entry] = {}
    growing = GrowingTable(table)
    try:
        with closing(outcomes(partial(fitted_entry, fit), jobs, workers)) as done:
            for k, outcome in tqdm(done, total=len(jobs), unit="file", disable=None):
                if isinstance(outcome, BaseException):  # one file must not stop the rest
                    outcome = failed_entry(jobs[k], outcome)
                entries[k] = outcome
                growing.add(outcome)
                if "error" in outcome.row:
                    with tqdm.external_write_mode(sys.stderr):
                        complain(f"{jobs[k].data}: {outcome.row['error']}")
    except KeyboardInterrupt:
        complain("Interrupted.")
    return [entries[k] for k in sorted(entries)]


def warn_of_mixed_units(entries: list[Entry]) -> None:
    """Each file's unit is assumed from its own curve, so it can change as the particles grow."""
    counts = Counter(entry.assumed_unit for entry in entries if entry.assumed_unit)
    if len(counts) > 1:
        units = " and ".join(f"{unit} for {count}" for unit, count in counts.items())
        complain(f"{WARNING}The unit of q was assumed to be {units} of the files, so their lengths "
                 "differ tenfold. If all have one unit, give it with --unit.")


def fit_series(fit: Callable[[Path], Result], jobs: list[Job], table: Path, json: Path | None,
               workers: int | None) -> int:
    """Returns the exit status."""
    compile_models()
    entries = fit_files(fit, jobs, table, workers)
    fitted, is_complete = sum(entry.is_fitted for entry in entries), len(entries) == len(jobs)
    summary = f"Fitted {fitted} of {len(jobs)} files."
    if not (fitted or is_complete):
        say(f"{summary} Nothing was saved.")
        return INTERRUPTED

    contents = {table: table_bytes([entry.row for entry in entries])}
    if json:
        contents[json] = json_bytes(series_record([entry.record for entry in entries], is_complete))
    saved = []
    for path, content in contents.items():
        try:
            save(path, content)
            saved.append(path)
        except CannotWrite as error:  # the other file may still hold the results
            complain(str(error))

    say(f"{summary} Saved {table}" if table in saved else summary)
    if plots := [entry for entry in entries if "plot" in entry.row]:
        folder = Path(plots[0].row["plot"]).parent
        say(f"The folder {folder} has the plots and fitted curves of {len(plots)} of them.")
    if json in saved:
        say(f"Saved {json}")
    warn_of_mixed_units(entries)
    if not is_complete:
        return INTERRUPTED
    return 1 if len(saved) < len(contents) or any("error" in entry.row for entry in entries) else 0
