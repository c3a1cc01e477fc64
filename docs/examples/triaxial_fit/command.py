"""Fit ellipsoids to a 1D curve, and say whether it shows a triaxial shape.

    file -> a curve with its resolution -> each candidate shape, fitted -> lines, table and plot
"""

from __future__ import annotations

import argparse
import sys
from functools import partial
from importlib.resources import files
from pathlib import Path

import numpy as np

from .fitting.candidates import fit_candidates
from .fitting.ranges import find_ranges
from .fitting.verdict import judge
from .output.plot import CURVE_TITLE, save_curve, save_plot
from .output.report import Result, report
from .reading.curves import UNITS, BadData
from .reading.low_q import guinier
from .reading.measured import fitted_range, read_curve
from .reading.text_header import units_in
from .series import TABLE_TITLE, fit_series

CONALBUMIN = Path(str(files("sasdata") / "example_data/1d_data/conalbumin.txt"))


def analyse(options: argparse.Namespace, path: Path) -> Result:
    curve = read_curve(path, options.unit, options.columns)
    curve = fitted_range(curve, options.qmin, options.qmax)
    fits = fit_candidates(curve, options.one_size)
    verdict = judge(fits)
    return Result(fits, verdict, find_ranges(fits, verdict.shown), guinier(fits.curve))


def unit(text: str) -> str:
    """Any spelling of an inverse length, or just the length."""
    return next(iter(units_in(text, of_q=True) or units_in(f"1/{text}", of_q=True)), text)


def columns(text: str) -> list[int]:
    numbers = [int(word) for word in text.split(",")]
    used = [number for number in numbers if number]
    if not (2 <= len(numbers) <= 4 and all(numbers[:2]) and len(set(used)) == len(used)):
        raise ValueError
    return numbers


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("data", nargs="*", type=Path,
        help="text, canSAS XML or NXcanSAS; default: conalbumin from q = 0.015")
    add("--qmin", type=float, help="in 1/Ang; default: from the end of any beamstop")
    add("--qmax", type=float, default=np.inf, help="in 1/Ang")
    add("--unit", type=unit, choices=UNITS, help="of q in the file")
    add("--columns", type=columns, default=[], metavar="Q,I[,DI[,DQ]]",
        help="of a text file, counted from 1, with 0 for none")
    add("--one-size", action="store_true", help="leave out the candidates with a spread of sizes")
    output = parser.add_mutually_exclusive_group().add_argument
    output("--plot", type=Path, default=Path("fit.png"),
           help="default: fit.png, with the curves beside it in fit-curve.txt")
    output("--table", type=Path, help="fit each file, and write one row for each to this CSV file")
    options = parser.parse_intermixed_args()
    if len(options.data) > 1 and not options.table:
        parser.error("to fit several files, add --table results.csv")
    if not options.data:
        options.data, options.qmin = [CONALBUMIN], 0.015 if options.qmin is None else options.qmin
    return options


def protect(inputs: list[Path], output: Path, title: str = "") -> None:
    """Stop before overwriting an input, or a text that does not start as our own would."""
    for path in inputs:
        if path.resolve() == output.resolve() or (
                path.exists() and output.exists() and path.samefile(output)):
            sys.exit(f"{path}: {output} would overwrite the data")
    if title and output.is_file():
        with output.open(encoding="utf-8-sig", errors="replace") as file:
            if file.read(len(title)) not in ("", title):
                sys.exit(f"{output}: this would overwrite a file that fit.py did not write; "
                         "remove it or choose another name")


def run(options: argparse.Namespace) -> int:
    if options.table:
        protect(options.data, options.table, TABLE_TITLE)
        return fit_series(partial(analyse, options), options.data, options.table)
    (path,), plot = options.data, options.plot
    curve = plot.parent / f"{plot.stem}-curve.txt"
    protect([path], plot)
    protect([path], plot if plot.suffix else plot.parent / f"{plot.name}.png")  # as matplotlib does
    protect([path], curve, CURVE_TITLE)
    try:
        result = analyse(options, path)
    except BadData as error:
        sys.exit(f"{path}: {error}")
    print(report(result))
    for output, save in ((curve, save_curve), (plot, save_plot)):
        try:
            save(output, result)
        except (OSError, ValueError) as error:
            sys.exit(f"{output}: {error}")
        print(f"Saved {output}")
    return 0


def main() -> None:
    try:
        sys.exit(run(parse_options()))
    except OSError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
