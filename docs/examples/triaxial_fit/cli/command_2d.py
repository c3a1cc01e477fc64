"""The command triaxial-fit-2d: it checks its outputs, calls fit_2d(), and saves the results."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import triaxial_aligned
from tqdm import tqdm

from ..curves import Array, BadData
from ..fitting.scattering.kernels import model
from ..fitting.scattering.particles import SLD, SLD_SOLVENT
from ..output.aligned.record import COLUMNS, JSON_TITLE, TABLE_TITLE, rows_of
from ..output.aligned.report import COMMAND
from ..output.aligned.result import AlignedResult
from ..output.record import json_bytes
from ..output.report import printable
from ..output.request import Request
from ..output.table import table_bytes
from ..reading.units import UNITS, named_unit
from ..steps_2d import check_tilt, fit_2d
from ..version import VERSION
from .command import Saver, checked_plot, exit_with, print_and_save
from .console import complain
from .destinations import Output, check_outputs
from .options import parse_with_files
from .results_file import save_plot, save_with_copy

KEYWORDS = ("qmin", "qmax", "unit", "one_size", "tilt")  # which go to fit_2d() under the same names
DEMO = ("This is the demo, and its pattern is computed: rods of 30, 30 and 200 Ang with a spread "
        "of 10 %, which weighted as Rg is are 32, 32 and 213 Ang. Their order is 0.6, and their "
        "director 20 degrees from qx.")


def demo_pattern() -> tuple[Array, ...]:
    """With the noise of a million counts."""
    model()  # for its clear error, if there is no compiler
    qx, qy = (each.ravel() for each in np.meshgrid(*[np.linspace(-0.15, 0.15, 64)] * 2))
    radii, order, director, spreads = (30, 30, 200), 0.6, (90, 20), (0.1, 0, 0)
    counts = triaxial_aligned.Iqxy(qx, qy, SLD, SLD_SOLVENT, *radii, order, *director, *spreads)
    counts = 1e6 * counts / counts.sum() + 20
    return qx, qy, np.random.default_rng(0).normal(counts, np.sqrt(counts)), np.sqrt(counts)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog=COMMAND, description=(
        "Fit aligned ellipsoids to a 2D scattering pattern, or to a series of patterns of the same "
        "particles. No starting values are needed."))
    add = parser.add_argument
    add("data", nargs="*", type=Path, metavar="FILE",
        help="NXcanSAS, NIST's 2D text, or a table of qx, qy, I and dI. Several are fitted "
             "together, with one shape. With none, a demo fits a computed pattern.")
    add("--version", action="version", version=f"{COMMAND} {VERSION}",
        help="Print the version, and exit.")
    add("--qmin", type=float, metavar="Q",
        help="Fit from this q, in 1/Ang. By default the fit starts where any beamstop ends.")
    add("--qmax", type=float, metavar="Q", help="Fit up to this q, in 1/Ang.")
    add("--unit", type=named_unit, choices=UNITS,
        help="Take the files' q to be in this unit, whatever they say.")
    add("--one-size", "--monodisperse", action="store_true",
        help="Fit monodisperse particles only.")
    add("--tilt", type=float, metavar="DEGREES",
        help="The director leans by so much towards the beam. By default it lies across it.")
    add("--plot", type=Path, default=Path("fit-2d.png"), metavar="FILE",
        help="Save the plot in this PNG, PDF or SVG file. The default is fit-2d.png.")
    add("--table", type=Path, metavar="FILE", help="Write one row for each file to this CSV file.")
    add("--json", type=Path, metavar="FILE", help="Save all the results in this JSON file.")
    options = parse_with_files(parser)
    try:
        check_tilt(options.tilt or 0)
    except ValueError as error:
        parser.error(str(error))
    return options


def with_a_bar(items: Sequence[Any], stage: str) -> Iterable[Any]:
    return tqdm(items, desc=stage, leave=False, disable=None)


def fitted(options: argparse.Namespace) -> AlignedResult:
    keywords = {name: getattr(options, name) for name in KEYWORDS}
    if options.data:
        return fit_2d(options.data, **keywords, progress=with_a_bar)
    request = Request.of("none", **keywords)
    keywords["unit"] = options.unit or "1/Ang"
    result = fit_2d(demo_pattern(), **keywords, progress=with_a_bar)
    return replace(result, request=replace(request, remark=DEMO))


def run(options: argparse.Namespace) -> int:
    """Returns the exit status."""
    plot = checked_plot(options.data, options.plot)
    titled = ((options.table, TABLE_TITLE), (options.json, JSON_TITLE))
    check_outputs(options.data, [Output(plot), *(Output(*each) for each in titled if each[0])])
    try:
        result = fitted(options)
    except BadData as error:
        sys.exit(printable(f"{options.data[0]}: {error}" if len(options.data) == 1 else str(error)))
    for _, file, cause in result.left_out:
        complain(f"{file}: {cause}")

    outputs: list[tuple[Path, Saver]] = [(plot, partial(save_plot, draw=result.figure))]
    if options.table:
        table = table_bytes(rows_of(result, result.left_out), COLUMNS)
        outputs.append((options.table, partial(save_with_copy, content=table)))
    if options.json:
        outputs.append((options.json,
                        partial(save_with_copy, content=json_bytes(result.to_dict()))))
    status = print_and_save(str(result), outputs)
    return 1 if result.left_out else status


def main() -> None:
    exit_with(lambda: run(parse_options()))
