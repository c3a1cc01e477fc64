"""Fit many files, and write one row of results for each."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable
from contextlib import closing, nullcontext
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from ..curves import WARNING, BadData
from ..fitting.scattering.kernels import ELLIPSOID, model
from ..fitting.scattering.rivals import RIVALS
from ..fitting.scattering.terms import TERMS
from ..output.record import Record, json_bytes, series_record
from ..output.result import Result
from ..output.saved_curve import curve_bytes
from ..output.table import as_text, row_of, rows_bytes, table_bytes
from .console import complain, say, write
from .destinations import curve_beside
from .results_file import ResultsFile, reserved, save_plot
from .saving import CannotWrite, is_stream, save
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
    said: tuple[str, ...] = ()  # where a picture is kept that its plot has replaced

    @property
    def is_fitted(self) -> bool:
        return "simplest_fit" in self.row


def fitted_entry(fit: Callable[[Path], Result], job: Job) -> Entry:
    result = fit(job.data)
    row = {"file": as_text(job.data), **row_of(result)}
    said = []
    if job.plot:
        try:
            save(curve_beside(job.plot), curve_bytes(result))
            said = save_plot(job.plot, result.figure)
            row["plot"] = as_text(job.plot)
        except CannotWrite as error:  # the fit is still worth its row
            row["error"] = f"its plot was not saved: {error}"
    unit = result.curve.unit if result.curve.unit_is_assumed else ""
    return Entry(row, result.to_dict(), unit, tuple(said))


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
    """Those of every fit, before the workers need them. So a missing compiler is reported once."""
    structure_factors = [term.model for term in TERMS.values() if not term.is_upturn]
    rivals = [rival.part_model for rival in RIVALS.values()]
    for name in (ELLIPSOID, *rivals, *structure_factors):
        model(name)


def add_row(table: ResultsFile, entries: list[Entry]) -> None:
    """Keeps the finished rows on disk, should this process be killed. The last one is new."""
    *before, new = entries
    is_first_fit = new.is_fitted and not any(entry.is_fitted for entry in before)
    if is_first_fit or not table.extend(rows_bytes([new.row])):
        table.save(table_bytes([entry.row for entry in entries]), is_complete=False,
                   has_fits=any(entry.is_fitted for entry in entries))


def fit_files(fit: Callable[[Path], Result], jobs: list[Job], table: ResultsFile,
              workers: int | None, entries: dict[int, Entry]) -> None:
    """Fills `entries` by the jobs' indices, until all are done or there is an interrupt."""
    try:
        with closing(outcomes(partial(fitted_entry, fit), jobs, workers)) as done:
            for k, outcome in tqdm(done, total=len(jobs), unit="file", disable=None):
                if isinstance(outcome, BaseException):  # one file must not stop the rest
                    outcome = failed_entry(jobs[k], outcome)
                entries[k] = outcome
                if not is_stream(table.path):
                    add_row(table, list(entries.values()))
                if "error" in outcome.row:
                    with tqdm.external_write_mode(sys.stderr):
                        complain(f"{jobs[k].data}: {outcome.row['error']}")
    except KeyboardInterrupt:
        complain("Interrupted.")


def warn_of_mixed_units(entries: list[Entry]) -> None:
    """Each file's unit is assumed from its own curve, so it can change as the particles grow."""
    counts = Counter(entry.assumed_unit for entry in entries if entry.assumed_unit)
    if len(counts) > 1:
        units = " and ".join(f"{unit} for {count}" for unit, count in counts.items())
        complain(f"{WARNING}The unit of q was assumed to be {units} of the files, so their lengths "
                 "differ tenfold. If all have one unit, give it with --unit.")


def finish(entries: list[Entry], count: int, table: ResultsFile, json: ResultsFile | None) -> int:
    """Saves the entries of a series of so many files, says where, and returns the exit status."""
    is_complete = len(entries) == count
    summary = f"Fitted {sum(entry.is_fitted for entry in entries)} of {count} files."
    if not entries:
        say(f"{summary} Nothing was saved.")
        return INTERRUPTED

    content = table_bytes([entry.row for entry in entries])
    has_fits = any(entry.is_fitted for entry in entries)
    table.save(content, is_complete, has_fits)
    if json:
        json.save(json_bytes(series_record([entry.record for entry in entries], is_complete)),
                  is_complete, has_fits)
    files = [table, json] if json else [table]
    faults = [file.fault for file in files if file.fault]
    for fault in faults:
        complain(fault)
    if table.place is None:
        write(content.decode(), sys.stdout)
        summary += " No file could take all the rows, so they are printed above."

    say(f"{summary} Saved {table.path}" if table.place == table.path else summary)
    if plots := [entry for entry in entries if "plot" in entry.row]:
        folder = Path(plots[0].row["plot"]).parent
        say(f"The folder {folder} has the plots and fitted curves of {len(plots)} of them.")
    if json and json.place == json.path:
        say(f"Saved {json.path}")
    warn_of_mixed_units(entries)
    for lines in (*(entry.said for entry in entries), *(file.whereabouts() for file in files)):
        for line in lines:
            say(line)
    if not is_complete:
        return INTERRUPTED
    return 1 if faults or any("error" in entry.row for entry in entries) else 0


def fit_series(fit: Callable[[Path], Result], jobs: list[Job], table_path: Path,
               json_path: Path | None, workers: int | None) -> int:
    """Returns the exit status."""
    with reserved(table_path), reserved(json_path) if json_path else nullcontext():
        table = ResultsFile(table_path)
        json = ResultsFile(json_path) if json_path else None
        compile_models()
        entries: dict[int, Entry] = {}
        try:
            fit_files(fit, jobs, table, workers, entries)
        finally:
            status = finish([entries[k] for k in sorted(entries)], len(jobs), table, json)
    return status
