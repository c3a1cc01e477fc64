"""Fit many files, and write one row of results for each."""

from __future__ import annotations

import csv
import sys
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from pebble import ProcessExpired
from tqdm import tqdm

from .curves import BadData
from .fitting.particles import ELLIPSOID, model
from .fitting.rivals import MODELS
from .output.result import Result
from .output.table import COLUMNS, as_text, row_of
from .workers import outcomes


def fitted_row(fit: Callable[[Path], Result], path: Path) -> dict[str, str]:
    return row_of(fit(path))


def cause(error: BaseException) -> str:
    if isinstance(error, ProcessExpired):
        return "its process was killed, and again when it ran alone; out of memory? Rebin the curve"
    return str(error) if isinstance(error, BadData) else repr(error)


def fit_series(fit: Callable[[Path], Result], paths: list[Path], table: Path,
               jobs: int | None) -> int:
    """Returns the exit status. Each row is saved when it is done, and all are sorted at the end."""
    for name in (ELLIPSOID, *MODELS):
        model(name)  # compiled once, before the workers need it
    rows: dict[int, dict[str, str]] = {}
    with table.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file:
        writer = csv.DictWriter(file, COLUMNS)
        writer.writeheader()
        file.flush()
        try:
            with closing(outcomes(partial(fitted_row, fit), paths, jobs)) as done:
                for k, job in tqdm(done, total=len(paths), unit="file", disable=None):
                    error = job.exception()  # one file must not stop the rest
                    if error:
                        tqdm.write(f"{paths[k]}: {cause(error)}", sys.stderr)
                    rows[k] = {"file": as_text(paths[k]),
                               **({"error": cause(error)} if error else job.result())}
                    writer.writerow(rows[k])
                    file.flush()
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
        if file.seekable():
            file.seek(0)
            writer.writeheader()
            writer.writerows(rows[k] for k in sorted(rows))
    fitted = sum("error" not in row for row in rows.values())
    print(f"Fitted {fitted} of {len(paths)} files. Saved {table}")
    return 130 if len(rows) < len(paths) else int(fitted < len(paths))
