"""Time the plugin against sasmodels' built-in model, and measure the error of both.

    python -m tests.benchmark [SECTION ...] [--old FOLDER] [--tccbox FOLDER] [--release FOLDER]
                              [--brief]

Every time is of one call through sasmodels. Rivals take turns, and the median counts.
"""

from __future__ import annotations

import argparse
import contextlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import sasmodels
from sasmodels import core
from scipy.optimize import least_squares

from .support import aligned as alignment
from .support import clones, external, interacting, plugin, reference, simulated
from .support.core_shell import info as shell_info
from .support.core_shell import particle
from .support.device import print_device_table
from .support.files import SAMPLES
from .support.plugin import PLAIN, RADII, load, shape
from .support.reference import Array
from .support.timing import (
    BUILT_IN,
    WORKLOADS,
    Call,
    caller,
    geometric_mean,
    header,
    milliseconds,
    row,
    workloads,
)


def random_workloads(count: int) -> Iterator[tuple[Sequence[float], Array]]:
    for radii in 10 ** np.random.default_rng(0).uniform(1, 4, (count, 3)):
        yield radii, np.geomspace(0.002, 0.6, 200)


def race(ours: Any, rival: Callable[[Array, Sequence[float]], Call], floor: Any = None) -> None:
    """Time, ratio and worst relative error on each workload."""
    header("workload", "ours, ms", "rival, ms", "ratio", "our error", "rival's error",
           *["`sphere`, ms"] * bool(floor))
    ratios = []
    for name, radii, q in workloads():
        calls = [caller(ours, q, **shape(radii)), rival(q, radii)]
        times = milliseconds(calls + ([caller(floor, q)] if floor else []), 7 if floor else 3)
        exact = reference.intensity(q, radii)
        errors = [f"{np.max(abs(call() / exact - 1)):.1e}" for call in calls]
        ratios.append(times[1] / times[0])
        row(name, *times[:2], ratios[-1], *errors, *times[2:])
    print(f"\nGeometric mean of the ratios: {geometric_mean(ratios):.0f}")


def rival(model: Any) -> Callable[[Array, Sequence[float]], Call]:
    return lambda q, radii: caller(model, q, **shape(radii))


def pair() -> list[Any]:
    return [load(), load("c-double", BUILT_IN)]


def curves(options: argparse.Namespace) -> None:
    """C in double precision, against the built-in"""
    race(load(), rival(load("c-double", BUILT_IN)), floor=load("c-double", "sphere"))


def random_shapes(options: argparse.Namespace) -> None:
    """100 random shapes"""
    ratios = []
    for radii, q in random_workloads(100):
        ours, theirs = milliseconds([caller(model, q, **shape(radii)) for model in pair()], 3)
        ratios.append(theirs / ours)
    print(f"Ratio: geometric mean {geometric_mean(ratios):.0f}, "
          f"from {min(ratios):.0f} to {max(ratios):.0f}")


def pattern(model: Any, **pars: Any) -> Call:
    """The 2D workload."""
    qx, qy = np.meshgrid(*[np.linspace(-0.3, 0.3, 128)] * 2)
    return caller(model, qx.ravel(), qy.ravel(), theta_pd=10, theta_pd_n=10, phi_pd=10, phi_pd_n=10,
                  **pars)


def protein_fit(model: Any) -> Call:
    return partial(least_squares, *plugin.conalbumin_problem(model), method="lm")


def tasks(options: argparse.Namespace) -> None:
    """Whole tasks, against the built-in"""
    spread = {f"{name}_{key}": value for name in RADII for key, value in (("pd", 0.1), ("pd_n", 7))}
    q = np.geomspace(0.001, 1, 200)
    header("task", "ours, ms", "built-in, ms", "ratio")
    for name, make, rounds in (
            ("`default`, 7 sizes in each radius", lambda model: caller(model, q, **spread), 1),
            ("conalbumin fit", protein_fit, 5)):
        ours, theirs = milliseconds([make(model) for model in pair()], rounds)
        row(name, ours, theirs, theirs / ours)


def released(options: argparse.Namespace) -> list[Any]:
    """The definition of the model in --release, if that is given."""
    return [core.load_model_info(str(options.release.resolve() / plugin.MODEL.name))
            ] if options.release else []


def builds(options: argparse.Namespace) -> dict[str, Callable[[Any], Any]]:
    """Each way in which this machine can build a model's definition."""
    default = partial(plugin.build_with, flags=plugin.DEFAULT)
    found: dict[str, Callable[[Any], Any]] = {}
    for compiler in filter(shutil.which, ("gcc", "clang")):
        found[compiler] = partial(default, compiler)
        if compiler == "gcc" and sys.platform == "linux":
            if clones.runs_here(clones.AVX512):
                found["gcc, AVX2"] = lambda info: clones.forced(default("gcc", info), clones.AVX2)
            found["gcc, no AVX2"] = lambda info: clones.forced(default("gcc", info), clones.PLAIN)
            found["gcc, plain C"] = partial(default, "gcc", flags=PLAIN)
        found[f"{compiler}, tuned"] = partial(plugin.build_with, compiler)
    with contextlib.suppress(plugin.BackendMissing):
        load("opencl-single")
        found["OpenCL, single"] = partial(plugin.build, "opencl-single")
    if options.tccbox:  # its times include a pipe
        found["TinyCC"] = partial(external.tinycc, tccbox=options.tccbox / "tccbox")
    return found


def patterns(options: argparse.Namespace) -> None:
    """The 2D workload by build, in ns per pixel and orientation"""
    definitions = [plugin.info(), core.load_model_info(BUILT_IN), *released(options)]
    header("build", "ours", "built-in", "ratio", *["release over ours"] * bool(options.release))
    for name, build in builds(options).items():
        models = [build(definition) for definition in definitions]
        ours, theirs, *old = milliseconds([pattern(m) for m in models], 25) * 1e6 / 128**2 / 100
        row(name, ours, theirs, theirs / ours, *(time / ours for time in old))


def magnetic(options: argparse.Namespace) -> None:
    """The 2D workload with a magnetised particle and a polarised beam, in ns likewise"""
    models = [plugin.build_with("cc", definition, plugin.DEFAULT)
              for definition in (plugin.info(), core.load_model_info(BUILT_IN))]
    calls = [pattern(model, sld_M0=2, sld_mtheta=30, up_frac_i=0.3, up_frac_f=0.8)
             for model in models]
    ours, theirs = milliseconds(calls) * 1e6 / 128**2 / 100
    header("build", "ours", "built-in", "ratio")
    row("default", ours, theirs, theirs / ours)


def hundred_sizes(model: Any, radii: Sequence[float], q: Array) -> Call:
    return caller(model, q, **shape(radii), radius_equat_major_pd=0.1, radius_equat_major_pd_n=100)


def dispersity(options: argparse.Namespace) -> None:
    """100 sizes in one radius: ours in ms, and other times as ratios"""
    others = {}
    if shutil.which("gcc"):
        others["plain over ours"] = plugin.build_with("gcc", plugin.info(), PLAIN)
    header("workload", "ours, ms", *others, "ours over `sphere`")
    ratios = []
    for name, radii, q in workloads():
        calls = [hundred_sizes(model, radii, q) for model in (load(), *others.values())]
        calls.append(caller(load("c-double", "sphere"), q, radius=radii[1], radius_pd=0.1,
                            radius_pd_n=100))
        ours, *times = milliseconds(calls, 25)
        ratios.append([*(time / ours for time in times[:-1]), ours / times[-1]])
        row(name, ours, *ratios[-1])
    row("geometric mean", "", *(geometric_mean(column) for column in zip(*ratios)))


def gains(options: argparse.Namespace) -> None:
    """100 sizes in one radius, by build: the time of --release over ours"""
    if not options.release:
        print("Not run: no --release")
        return

    def gain(models: list[Any], radii: Sequence[float], q: Array, rounds: int) -> float:
        ours, theirs = milliseconds([hundred_sizes(model, radii, q) for model in models], rounds)
        return float(theirs / ours)

    header("build", *WORKLOADS, "geometric mean", "20 random shapes", "one size")
    for name, build in builds(options).items():
        models = [build(definition) for definition in (plugin.info(), *released(options))]
        listed = [gain(models, radii, q, 25) for _, radii, q in workloads()]
        others = [gain(models, radii, q, 5) for radii, q in random_workloads(20)]
        single = [milliseconds([caller(model, q, **shape(radii)) for model in models])
                  for _, radii, q in workloads()]
        row(name, *listed, geometric_mean(listed), geometric_mean(others),
            geometric_mean([theirs / ours for ours, theirs in single]))


def compiling(options: argparse.Namespace) -> None:
    """The first load: the default compiler's CPU time, as the median of 11 runs taken in turn"""
    def seconds(definition: Any) -> float:
        before = os.times()
        plugin.build_with("cc", definition, plugin.DEFAULT)
        after = os.times()
        return (after.children_user + after.children_system
                - before.children_user - before.children_system)

    definitions = [plugin.info(), core.load_model_info(BUILT_IN), *released(options)]
    times = np.array([[seconds(definition) for definition in definitions] for _ in range(11)])
    header("model", "seconds", "ours over it")
    for name, column in zip(("ours", "built-in", "--release"), times.T):
        row(name, np.median(column), np.median(times[:, 0] / column))


def sweep(reaches: Array) -> Array:
    """For the default shape: microseconds per q of ours and the built-in, then their errors."""
    radii, results = WORKLOADS["default"][0], []
    for reach in reaches:
        q = reach / max(radii) * np.linspace(0.9, 1, 200)
        calls = [caller(model, q, **shape(radii)) for model in pair()]
        exact = reference.intensity(q[::40], radii)
        results.append([*milliseconds(calls, 3) * 1e3 / len(q),
                        *(np.max(abs(call()[::40] / exact - 1)) for call in calls)])
    return np.array(results)


def cost_per_q(options: argparse.Namespace) -> None:
    """Cost per q for the default shape, by q times the largest radius"""
    header("qR", "ours, us", "built-in, us", "our error", "built-in's error")
    reaches = np.logspace(-1, 6, 8, dtype=np.float64)
    for reach, (ours, theirs, *errors) in zip(reaches, sweep(reaches)):
        row(f"{reach:g}", ours, theirs, *(f"{error:.1e}" for error in errors))


def scaling(options: argparse.Namespace) -> None:
    """More values of q on `default`"""
    header("points", "ms", "peak kB")
    for points in (200, 2000, 20000, 200000):
        q = np.geomspace(0.001, 1, points)
        tracemalloc.start()
        caller(load(), q)()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        row(points, *milliseconds([caller(load(), q)]), peak / 1e3)


# Runs the fit, and then prints its peak memory in kB. Linux only.
WITH_PEAK = """import atexit, runpy
atexit.register(lambda: print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))
runpy.run_module("triaxial_fit", run_name="__main__")"""


def fit_script(options: argparse.Namespace) -> None:
    """Whole runs of the fit: radii 15, 30 and 60 Ang, dilute or charged; and measured curves"""
    def peak(root: Path, *arguments: str) -> float:
        output = subprocess.check_output(
            [sys.executable, "-c", WITH_PEAK, *arguments], cwd=folder,
            env={**os.environ, "PYTHONPATH": f"{root}{os.pathsep}{root / 'docs/examples'}"})
        return float(output.split()[-1]) / 1e3

    def seconds_and_megabytes(table: Array) -> tuple[float, float]:
        np.savetxt(Path(folder, "a.txt"), table)
        start, megabytes = time.perf_counter(), peak(plugin.ROOT, "a.txt")
        return time.perf_counter() - start, megabytes

    radii = np.array([15, 30, 60])
    with tempfile.TemporaryDirectory() as folder:
        peak(plugin.ROOT)  # compiles the kernels
        header("points", "dilute, s", "peak MB", "charged, s", "peak MB")
        for points in (1000, 10_000, 100_000):
            q = np.linspace(0.005, 0.4, points)
            dilute = simulated.noisy_curve(np.random.default_rng(1), q, radii, dq=0.05)
            factor = interacting.crowded(q, radii, 0, "hayter_msa", volfraction=0.03, charge=25,
                                         concentration_salt=0.005) / simulated.population(q, radii)
            charged = dilute * np.column_stack([q / q, factor, factor, q / q])
            row(points, *seconds_and_megabytes(dilute), *seconds_and_megabytes(charged))

        runs = {"conalbumin": partial(peak, plugin.ROOT),
                "2 % SDS": partial(peak, plugin.ROOT, str(SAMPLES / "hSDS_D2O_2p0_percent.xml"))}
        if options.release:
            runs["conalbumin, by --release"] = partial(peak, options.release.resolve())
        times = milliseconds(list(runs.values()), 5) / 1e3
        print()
        header("run", "seconds", "over conalbumin's")
        for name, seconds in zip(runs, times):
            row(name, seconds, seconds / times[0])


# name: (radii, tilt in degrees, highest qx and qy, points in each tilt, points in the spin)
ALIGNED_WORKLOADS = {
    "rod": ((25, 25, 600), 15, 0.12, 95, 1),
    "spindle": ((250, 250, 1500), 12, 0.03, 48, 1),
    "ribbon": ((20, 100, 500), 12, 0.1, 53, 12),
    "platelet": ((300, 400, 15), 20, 0.15, 105, 17),
    "compact": ((25, 50, 100), 12, 0.2, 21, 11)}


def aligned(options: argparse.Namespace) -> None:
    """triaxial_aligned on 128 x 128 pixels, against the built-in model with converged jitter"""
    header("workload", "ours, ms", "built-in, s", "ratio")
    ratios, values = [], {}
    for name, (radii, tilt, edge, points, spins) in ALIGNED_WORKLOADS.items():
        pixels = alignment.detector(4 if options.brief else 128, edge)
        values[name] = {**shape(radii), "order": alignment.order_of_tilt(tilt)}
        (ours,) = milliseconds([caller(alignment.aligned(), *pixels, **values[name])], 21)
        theirs = caller(load("c-double", BUILT_IN), *pixels, **shape(radii),
                        **alignment.as_jitter(tilt, points, spins))
        start = time.perf_counter()
        theirs()  # once, since it takes up to minutes
        seconds = time.perf_counter() - start
        ratios.append(1e3 * seconds / ours)
        row(name, ours, seconds, ratios[-1])
    row("geometric mean", "", "", geometric_mean(ratios))

    print()
    columns = ["10 % in the section and 20 % in c, ms", "over one size"]
    if options.release:
        columns.append("one size, over --release")
    header("workload", *columns)
    ratios_by_row = []
    for name, (_, _, edge, _, _) in ALIGNED_WORKLOADS.items():
        pixels = alignment.detector(4 if options.brief else 128, edge)
        calls = [caller(alignment.aligned(), *pixels, **values[name], **spreads)
                 for spreads in ({"equat_spread": 0.1, "polar_spread": 0.2}, {})]
        if options.release:
            path = options.release.resolve() / alignment.ALIGNED.relative_to(plugin.ROOT)
            calls.append(caller(core.load_model(str(path)), *pixels, **values[name]))
        times = milliseconds(calls, 21)
        ratios_by_row.append(times[:-1] / times[1:])
        row(name, times[0], *ratios_by_row[-1])
    row("geometric mean", "", *(geometric_mean(column) for column in zip(*ratios_by_row)))

    # These come last: after them, the allocator keeps more memory, and small patterns gain by it.
    print()
    header("workload", "1024 x 1024 pixels, ms", "peak MB")
    for name, (_, _, edge, _, _) in ALIGNED_WORKLOADS.items():
        tracemalloc.start()
        large = caller(alignment.aligned(), *alignment.detector(1024, edge), **values[name])
        large()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        row(name, *milliseconds([large], 3), peak / 1e6)


# name: (the core's radii, the thickness, the three SLDs, the highest q)
SHELL_WORKLOADS = {
    "micelle": ((14, 22, 30), 7, (7.6, 13, 9.4), 0.6),
    "tablet": ((13, 25, 90), 5, (7.6, 13, 9.4), 0.5),
    "disc": ((14, 45, 60), 9, (8, 12, 9.4), 0.5),
    "vesicle": ((200, 300, 450), 35, (6.3, 0, 6.3), 0.3),
    "coated": ((80, 110, 350), 60, (40, 18, 9.4), 0.2)}


def shells(options: argparse.Namespace) -> None:
    """triaxial_core_shell with three radii: its time over that of core_shell_ellipsoid with two"""
    models = [plugin.build_with("cc", shell_info(), flags) for flags in (plugin.DEFAULT, PLAIN)]
    peer = plugin.build_with("cc", core.load_model_info("core_shell_ellipsoid"), plugin.DEFAULT)
    header("workload", "ours, ms", "ours over the peer", "plain C over the peer")
    ratios = []
    for name, (radii, thickness, slds, last) in SHELL_WORKLOADS.items():
        q = np.geomspace(last / 200, last, 200)
        calls = [caller(model, q, **particle(radii, thickness, slds)) for model in models]
        calls.append(caller(peer, q, radius_equat_core=radii[1], x_core=radii[2] / radii[1],
                            thick_shell=thickness, x_polar_shell=1))
        *ours, theirs = milliseconds(calls)
        ratios.append(np.divide(ours, theirs))
        row(name, ours[0], *ratios[-1])
    row("geometric mean", "", *(geometric_mean(column) for column in zip(*ratios)))


def device(options: argparse.Namespace) -> None:
    """The OpenCL device: ms for a call, and in brackets the worst difference from our C build"""
    print_device_table(options.brief)


def old_built_in(folder: Path) -> Any:
    """The built-in model of the sasmodels that pip installed into this folder."""
    path = folder.resolve() / f"sasmodels/models/{BUILT_IN}.py"
    return plugin.build("c-double", core.load_model_info(str(path)))


def old(options: argparse.Namespace) -> None:
    """Against the built-in of an older sasmodels, compiled by this one"""
    if not options.old:
        print("Not run: no --old")
        return
    race(load(), rival(old_built_in(options.old)))


def jscatter(options: argparse.Namespace) -> None:
    """Against Jscatter's triaxialEllipsoid"""
    if not find_spec("jscatter"):
        print("Not run: Jscatter is not installed")
        return
    from jscatter.formfactor import triaxialEllipsoid

    race(load(), lambda q, radii: lambda: (
        1e-4 * np.array(triaxialEllipsoid(q, *radii, SLD=3).Y) / reference.volume(radii)))


def tinycc(options: argparse.Namespace) -> None:
    """The Windows TinyCC under Wine, against the built-in; times include a pipe"""
    if not options.tccbox:
        print("Not run: no --tccbox")
        return
    ours, theirs = (external.tinycc(model.info, options.tccbox / "tccbox") for model in pair())
    race(ours, rival(theirs))


def main() -> None:
    sections = {section.__name__: section for section in (
        curves, random_shapes, tasks, patterns, magnetic, dispersity, gains, compiling, cost_per_q,
        scaling, aligned, shells, fit_script, device, old, jscatter, tinycc)}
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; default: all")
    parser.add_argument("--old", type=Path, help="a folder that holds an older sasmodels")
    parser.add_argument("--tccbox", type=Path, help="a folder that holds the Windows tccbox")
    parser.add_argument("--release", type=Path, help="a checkout of an earlier release")
    parser.add_argument("--brief", action="store_true",
                        help="only the smallest work, for `aligned` and `device`")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(sections):
        parser.error(f"no such section: {', '.join(unknown)}")
    print(f"sasmodels {sasmodels.__version__}, Python {platform.python_version()}, "
          f"{platform.system()} {platform.machine()}")
    for name in options.sections or sections:
        print(f"\n## {sections[name].__doc__}\n")
        sections[name](options)


if __name__ == "__main__":
    main()
