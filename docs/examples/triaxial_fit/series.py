"""Fit many files on all cores, and write one row of results for each."""

from __future__ import annotations

import csv
import multiprocessing
import os
import re
import signal
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

from tqdm import tqdm

from .fitting.theory import model
from .output.report import Result, cautions, data_lines, rival_lines
from .reading.curves import BadData

SIZES = ("shortest", "middle", "longest")
COLUMNS = ("file", "simplest_fit", "also_possible", *(f"simplest_{size}" for size in SIZES),
           "simplest_spread", "simplest_reduced_chi2", "I0", "I0_error", "background",
           "guinier_Rg", "guinier_Rg_error", "triaxial",
           *(size + end for size in SIZES for end in ("_radius", "_minus", "_plus")),
           "Rg", "Rg_error", "reduced_chi2", "notes", "error")
TABLE_TITLE = ",".join(COLUMNS[:3])


def as_text(path: Path) -> str:
    """The same path, in a form that no spreadsheet takes for a formula, a number or a date."""
    name = str(path)
    safe = path.is_absolute() or re.fullmatch(r"\w.*\.(?![eE][-+]?\d+$)[A-Za-z]\w*|\.\..*", name)
    return name if safe else f".{os.sep}{name}"


def row_of(analyse: Callable[[Path], Result], path: Path) -> dict[str, str]:
    result = analyse(path)
    verdict, ranges, guinier = result.verdict, result.ranges, result.guinier
    triaxial, shown = result.fits.best["triaxial"], result.fits.best[verdict.shown]
    numbers = {"I0": shown.scale, "I0_error": ranges.scale, "background": shown.background,
               "Rg": triaxial.rg, "Rg_error": ranges.rg, "reduced_chi2": triaxial.reduced_chi2}
    for k, size in enumerate(SIZES):
        numbers |= {f"{size}_radius": triaxial.radii[k], f"{size}_minus": ranges.below[k],
                    f"{size}_plus": ranges.above[k]}
    if verdict.possible:
        numbers |= {**{f"simplest_{size}": radius for size, radius in zip(SIZES, shown.radii)},
                    "simplest_spread": shown.spread, "simplest_reduced_chi2": shown.reduced_chi2}
    if guinier.error < float("inf"):
        numbers |= {"guinier_Rg": guinier.rg, "guinier_Rg_error": guinier.error}
    return {**{name: f"{value:.5g}" for name, value in numbers.items()},
            "simplest_fit": verdict.simplest,
            "also_possible": ", ".join(verdict.possible[1:]) or "none",
            "triaxial": "possible" if "triaxial" in verdict.possible else "ruled out",
            "notes": " ".join([*data_lines(result.fits)[:-1], *rival_lines(result),
                               *cautions(result)])}


def fit_series(analyse: Callable[[Path], Result], paths: list[Path], table: Path) -> int:
    """Returns the exit status. Each row is saved when it is done, and all are sorted at the end."""
    model()  # compiled once, before the workers need it
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # for each worker
    rows: dict[int, dict[str, str]] = {}
    with table.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file:
        writer = csv.DictWriter(file, COLUMNS)
        writer.writeheader()
        file.flush()
        pool = ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn"))
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the workers inherit this as they start
        jobs = {pool.submit(row_of, analyse, path): k for k, path in enumerate(paths)}
        try:
            for interrupt in (signal.SIGINT, signal.SIGTERM):
                signal.signal(interrupt, signal.default_int_handler)
            for job in tqdm(as_completed(jobs), total=len(jobs), unit="file", disable=None):
                path = paths[jobs[job]]
                try:
                    row = job.result()
                except Exception as error:  # one file must not stop the rest
                    row = {"error": str(error) if isinstance(error, BadData) else repr(error)}
                    tqdm.write(f"{path}: {row['error']}", sys.stderr)
                rows[jobs[job]] = {"file": as_text(path), **row}
                writer.writerow(rows[jobs[job]])
                file.flush()
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
            for worker in multiprocessing.active_children():
                worker.terminate()
        pool.shutdown()
        if file.seekable():
            file.seek(0)
            writer.writeheader()
            writer.writerows(rows[k] for k in sorted(rows))
    fitted = sum("error" not in row for row in rows.values())
    print(f"Fitted {fitted} of {len(paths)} files. Saved {table}")
    return 130 if len(rows) < len(paths) else int(fitted < len(paths))
