"""The command triaxial-fit: it checks its outputs, calls fit(), and saves the results."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib.resources import files
from pathlib import Path

from ..curves import BadData
from ..fitting.scattering.kernels import CannotCompile
from ..output.plot import plot_path
from ..output.record import JSON_TITLE, json_bytes
from ..output.report import printable
from ..output.result import Result
from ..output.saved_curve import CURVE_TITLE, curve_bytes
from ..output.table import TABLE_TITLE
from ..steps import fit
from .console import complain, say, write
from .destinations import Output, check_outputs, curve_beside, plot_names
from .options import KEYWORDS, parse_options
from .results_file import save_one_fit, save_plot
from .saving import CannotWrite, save

Saver = Callable[[Path], list[str] | None]  # saves one output, and returns anything to say of it

DEMO_NAME = "example_data/1d_data/conalbumin.txt"
CONALBUMIN = Path(str(files("sasdata") / DEMO_NAME))
DEMO_QMIN = 0.015  # the curve turns up below this


def as_demo(result: Result) -> Result:
    remark = ("This is the demo: a SANS curve of the protein conalbumin, cut below q = "
              f"{result.request.options['qmin']:g} 1/Ang.")
    return replace(result, request=replace(result.request, file=f"sasdata/{DEMO_NAME}",
                                           remark=remark))


def plot_outputs(plot: Path) -> list[Output]:
    return [Output(plot), Output(curve_beside(plot), CURVE_TITLE)]


def json_outputs(options: argparse.Namespace) -> list[Output]:
    return [Output(options.json, JSON_TITLE)] if options.json else []


def print_and_save(report: str, outputs: Sequence[tuple[Path, Saver]]) -> int:
    """Returns the exit status. An output that fails does not cost the others."""
    steps: list[tuple[Path | None, Callable[[], list[str] | None]]] = [
        (None, partial(write, f"{report}\n\n", sys.stdout)),
        *((path, partial(save_as, path)) for path, save_as in outputs)]
    status = 0
    for path, step in steps:
        try:
            for line in step() or ():
                say(line)
            if path:
                say(f"Saved {path}")
        except CannotWrite as error:
            complain(str(error))
            status = 1
    return status


def checked_plot(inputs: list[Path], given: Path) -> Path:
    check_outputs(inputs, [Output(given)])  # before its ending can be the complaint
    try:
        return plot_path(given)
    except ValueError as error:
        raise CannotWrite(f"{given}: {error}") from None


def run_one(fit_file: Callable[[Path], Result], options: argparse.Namespace, is_demo: bool) -> int:
    (path,) = options.data
    plot = checked_plot([path], options.plot)
    check_outputs([path], plot_outputs(plot) + json_outputs(options))
    try:
        result = fit_file(path)
    except BadData as error:
        sys.exit(printable(f"{path}: {error}"))
    if is_demo:
        result = as_demo(result)
    outputs: list[tuple[Path, Saver]] = [
        (curve_beside(plot), partial(save, content=curve_bytes(result))),
        (plot, partial(save_plot, draw=result.figure))]
    if options.json:
        outputs.append((options.json, partial(save_one_fit, content=json_bytes(result.to_dict()))))
    return print_and_save(str(result), outputs)


def run_series(fit_file: Callable[[Path], Result], options: argparse.Namespace) -> int:
    from .series import Job, fit_series  # a single fit does without its libraries
    from .workers import interrupt_on_signals

    outputs = [Output(options.table, TABLE_TITLE), *json_outputs(options)]
    jobs = [Job(path, None) for path in options.data]
    if options.plots:
        try:
            options.plots.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise CannotWrite(f"{options.plots}: cannot be a folder: {error.strerror}") from None
        plots = [options.plots / name for name in plot_names(options.data)]
        outputs += [output for plot in plots for output in plot_outputs(plot)]
        jobs = list(map(Job, options.data, plots))
    check_outputs(options.data, outputs)
    interrupt_on_signals()
    return fit_series(fit_file, jobs, options.table, options.json, options.jobs)


def run(options: argparse.Namespace) -> int:
    """Returns the exit status."""
    is_demo = not options.data
    if is_demo:
        options.data = [CONALBUMIN]
        if options.qmin is None:
            options.qmin = DEMO_QMIN
    fit_file = partial(fit, **{name: getattr(options, name) for name in KEYWORDS})
    if options.table:
        return run_series(fit_file, options)
    return run_one(fit_file, options, is_demo)


def exit_with(command: Callable[[], int]) -> None:
    """Its exit status; or one line, for a fault that the user can mend."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name or a title may not suit the console
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            sys.exit(command())
        finally:
            write("", sys.stdout)  # what argparse has printed
    except (CannotCompile, CannotWrite, OSError) as error:
        sys.exit(printable(str(error)))


def main() -> None:
    exit_with(lambda: run(parse_options()))
