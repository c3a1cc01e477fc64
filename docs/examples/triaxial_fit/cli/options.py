"""The command line of triaxial-fit."""

from __future__ import annotations

import argparse
import glob
import sys
from pathlib import Path

from ..fitting.options import AUTO, INTERACTIONS, SHAPES, Options
from ..reading.given_resolution import given_resolution
from ..reading.tables import checked_columns
from ..reading.units import UNITS, named_unit
from ..version import VERSION

DESCRIPTION = ("Fit ellipsoids to a 1D scattering curve, and say whether it needs a third radius. "
               "No starting values are needed.")
# The options that go to fit() under the same names.
KEYWORDS = ("qmin", "qmax", "unit", "columns", "set", "dq", "slit_length", "one_size",
            "interactions", "volume_fraction", "shape")


def count(text: str) -> int:
    if int(text) < 1:
        raise ValueError
    return int(text)


def columns(text: str) -> list[int]:
    return checked_columns([int(word) for word in text.split(",")])


def expanded(path: Path) -> list[Path]:
    """The files that a pattern such as *.dat names, since no shell on Windows expands it."""
    if path.exists():
        return [path]
    matches = glob.glob(str(path).replace("[", "[[]"))  # brackets are common in names
    return sorted(map(Path, matches)) or [path]


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=DESCRIPTION)
    parser.add_argument("data", nargs="*", type=Path,
                        help="These files are fitted. They may be text, canSAS XML, sasCIF, "
                             "NeXus or .xlsx. With none, a demo fits a SANS curve of the protein "
                             "conalbumin.")
    parser.add_argument("--version", action="version", version=f"triaxial-fit {VERSION}",
                        help="Print the version, and exit.")

    add = parser.add_argument_group("the data").add_argument
    add("--qmin", type=float, metavar="Q",
        help="Fit from this q, in 1/Ang. By default the fit starts where any beamstop ends.")
    add("--qmax", type=float, metavar="Q", help="Fit up to this q, in 1/Ang.")
    add("--unit", type=named_unit, choices=UNITS,
        help="Take the file's q to be in this unit, whatever the file says.")
    add("--columns", type=columns, default=[], metavar="Q,I[,DI[,DQ]]",
        help="Use these columns of a text file or a sheet. Count from 1, and give 0 for none.")
    add("--set", type=count, metavar="N", help="Fit this one of a file's curves. Count from 1.")
    add("--dq", metavar="SIGMA",
        help="Smear with a pinhole of this standard deviation: a share of q such as 5%%, or a "
             "value in 1/Ang. This replaces the file's resolution.")
    add("--slit-length", type=float, metavar="L",
        help="Smear with a slit of this length, in 1/Ang. This replaces the file's resolution.")

    add = parser.add_argument_group("the sample").add_argument
    add("--one-size", "--monodisperse", action="store_true",
        help="Fit monodisperse particles only.")
    add("--shape", choices=SHAPES, metavar="NAME",
        help="Give the radii of this shape, which you know from elsewhere: sphere, oblate, prolate "
             'or triaxial; a polydisperse one, as in "disperse sphere"; cylinder; or core-shell, '
             "for micelles and vesicles.")
    add("--interactions", choices=INTERACTIONS, default=AUTO,
        help="By default (auto), the fit tests for three structure factors and for an upturn from "
             "aggregates. Give none for a dilute sample, or name the term to fit.")
    add("--volume-fraction", type=float, metavar="PHI",
        help="Hold the volume fraction at this value, such as 0.01. The particles are hard, unless "
             "another structure factor is named or is clearly better.")

    group = parser.add_argument_group("the output")
    either = group.add_mutually_exclusive_group().add_argument
    either("--plot", type=Path, default=Path("fit.png"), metavar="FILE",
           help="Save the plot in this PNG, PDF or SVG file, and the fitted curves beside it. "
                "The default is fit.png, with fit-curve.txt.")
    either("--table", type=Path, metavar="FILE",
           help="Fit each file, and write one row for each to this CSV file.")
    add = group.add_argument
    add("--plots", type=Path, metavar="FOLDER",
        help="With --table, save each file's plot and fitted curves in this folder.")
    add("--json", type=Path, metavar="FILE", help="Save all the results in this JSON file too.")
    add("--jobs", type=count, metavar="N",
        help="With --table, fit this many files at once. The default is one for each core.")
    return parser


def parse_with_files(parser: argparse.ArgumentParser) -> argparse.Namespace:
    """All after "--" are files, which parse_intermixed_args forgets before Python 3.13."""
    words = sys.argv[1:]
    end = words.index("--") if "--" in words else len(words)
    options = parser.parse_intermixed_args(words[:end])
    patterns = [*options.data, *map(Path, words[end + 1:])]
    options.data = [path for pattern in patterns for path in expanded(pattern)]
    return options


def parse_options() -> argparse.Namespace:
    parser = make_parser()
    options = parse_with_files(parser)
    if len(options.data) > 1 and not options.table:
        parser.error("to fit several files, add --table results.csv")
    if options.plots and not options.table:
        parser.error("--plots needs --table; for one file's plot, use --plot")
    try:
        Options(options.one_size, options.interactions, options.volume_fraction, options.shape)
        given_resolution(options.dq, options.slit_length)
    except ValueError as error:
        parser.error(str(error))
    return options
