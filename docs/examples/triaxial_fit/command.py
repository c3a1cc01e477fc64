"""Fit ellipsoids to a 1D curve from a dilute sample, and say whether it needs a third radius."""

from __future__ import annotations

import argparse
import glob
import io
import sys
from functools import partial
from importlib.resources import files
from pathlib import Path

from .curves import BadData
from .output.plot import CURVE_TITLE, save_curve, save_plot
from .output.table import TABLE_TITLE
from .reading.text_columns import checked
from .reading.units import UNITS, named_unit
from .steps import fit

CONALBUMIN = Path(str(files("sasdata") / "example_data/1d_data/conalbumin.txt"))


def count(text: str) -> int:
    if int(text) < 1:
        raise ValueError
    return int(text)


def expanded(path: Path) -> list[Path]:
    """The files that a pattern such as *.dat names, since no shell on Windows expands it."""
    pattern = str(path).replace("[", "[[]")
    return [path] if path.exists() else sorted(map(Path, glob.glob(pattern))) or [path]


def columns(text: str) -> list[int]:
    return checked([int(word) for word in text.split(",")])


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("data", nargs="*", type=Path,
        help="text, canSAS XML or NXcanSAS; default: conalbumin from q = 0.015")
    add("--qmin", type=float, help="in 1/Ang; default: from the end of any beamstop")
    add("--qmax", type=float, help="in 1/Ang")
    add("--unit", type=named_unit, choices=UNITS, help="of q in the file")
    add("--columns", type=columns, default=[], metavar="Q,I[,DI[,DQ]]",
        help="of a text file, counted from 1, with 0 for none")
    add("--set", type=count, metavar="N", help="which of a file's curves, counted from 1")
    add("--one-size", action="store_true", help="leave out the particles with several sizes")
    add("--jobs", type=count, metavar="N",
        help="files to fit at once with --table; default: the cores that this process may use")
    output = parser.add_mutually_exclusive_group().add_argument
    output("--plot", type=Path, default=Path("fit.png"),
           help="default: fit.png, with the curves beside it in fit-curve.txt")
    output("--table", type=Path, help="fit each file, and write one row for each to this CSV file")
    options = parser.parse_intermixed_args()
    options.data = [path for pattern in options.data for path in expanded(pattern)]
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
                sys.exit(f"{output}: this would overwrite a file that this program did not write; "
                         "remove it or choose another name")


def run(options: argparse.Namespace) -> int:
    fit_file = partial(fit, qmin=options.qmin, qmax=options.qmax, unit=options.unit,
                       one_size=options.one_size, columns=options.columns, set=options.set)
    if options.table:
        from .series import fit_series  # a single fit does without its libraries
        protect(options.data, options.table, TABLE_TITLE)
        return fit_series(fit_file, options.data, options.table, options.jobs)
    (path,), plot = options.data, options.plot
    curve = plot.parent / f"{plot.stem}-curve.txt"
    protect([path], plot)
    protect([path], plot if plot.suffix else plot.parent / f"{plot.name}.png")  # as matplotlib does
    protect([path], curve, CURVE_TITLE)
    try:
        result = fit_file(path)
    except BadData as error:
        sys.exit(f"{path}: {error}")
    print(result)
    for output, save in ((curve, save_curve), (plot, save_plot)):
        try:
            save(output, result)
        except (OSError, ValueError) as error:
            sys.exit(f"{output}: {error}")
        print(f"Saved {output}")
    return 0


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name or a title may not suit the console
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        sys.exit(run(parse_options()))
    except OSError as error:
        sys.exit(str(error))
