"""The benchmark's table for an OpenCL device.

A GPU is hundreds of times as fast as a CPU that serves as a device. So each row has a ladder of
sizes, and shows the largest that takes no model too long.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from . import opencl, plugin
from .plugin import RADII, shape
from .reference import Array
from .timing import BUILT_IN, Call, caller, geometric_mean, header, milliseconds, row, workloads

LONGEST_MS = 4000  # for one model to do a row's work once
ROUNDS = 3
C, PEER, FLOOR = "ours, C", "built-in, single", "`sphere`, single"
# Each column's back end, and its model if that is one of sasmodels'.
COLUMNS = {C: ("c-double", None), "ours, single": ("opencl-single", None),
           "ours, double": ("opencl-double", None), PEER: ("opencl-single", BUILT_IN),
           FLOOR: ("opencl-single", "sphere")}
MAGNETISM = {"sld_M0": 2, "sld_mtheta": 30, "up_frac_i": 0.3, "up_frac_f": 0.8}


class Task(NamedTuple):
    """One call, with `points` in the distribution of each of the `varied` parameters."""

    q: tuple[Array, ...]
    varied: tuple[str, ...] = ()
    points: int = 1
    radii: dict[str, float] = {}
    magnetism: dict[str, float] = {}

    @property
    def evaluations(self) -> int:
        return len(self.q[0]) * self.points ** len(self.varied)

    def call(self, column: str, model: Any) -> Call:
        if column == FLOOR:  # it has one radius and no angles, so that takes all the points
            return caller(model, *self.q, **self.magnetism, radius_pd=0.1,
                          radius_pd_n=self.points ** len(self.varied))
        parameters = self.radii | self.magnetism
        for name in self.varied:
            parameters |= {f"{name}_pd": 0.1 if name in RADII else 10, f"{name}_pd_n": self.points}
        return caller(model, *self.q, **parameters)


def curve(points: int = 1, varied: tuple[str, ...] = RADII, values: int = 200) -> list[Task]:
    return [Task((np.geomspace(0.001, 1, values),), varied, points)]


def long_curve(values: int) -> list[Task]:
    return curve(100, ("radius_equat_major",), values)


def seven_curves(points: int) -> list[Task]:
    return [Task((q,), ("radius_equat_major",), points, shape(radii))
            for _, radii, q in workloads()]


def pattern(pixels: int, points: int = 10,
            varied: tuple[str, ...] = ("theta", "phi")) -> list[Task]:
    qx, qy = np.meshgrid(*[np.linspace(-0.3, 0.3, pixels)] * 2)
    return [Task((qx.ravel(), qy.ravel()), varied, points)]


def magnetic_pattern(pixels: int) -> list[Task]:
    return [task._replace(magnetism=MAGNETISM) for task in pattern(pixels)]


class Row(NamedTuple):
    title: str  # with a place for the size
    tasks: Callable[[int], list[Task]]
    sizes: tuple[int, ...]
    has_peer: bool = True  # False where the built-in model would take minutes on a GPU too


ROWS = (
    Row("the defaults, {} q", lambda values: curve(values=values), (200,)),
    Row("the seven workloads, {} sizes in Rb: geometric mean", seven_curves, (2, 5, 20, 100)),
    Row("the defaults, {} sizes in each radius", curve, (2, 3, 5, 7)),
    Row("the defaults, {} sizes in each radius", curve, (8, 14, 22, 35), has_peer=False),
    Row("{} q, 100 sizes in Rb", long_curve, (1000, 5000, 20_000), has_peer=False),
    Row("{0} x {0} pixels, jitter at 10 x 10 points", pattern, (32, 64, 128)),
    Row("128 x 128 pixels, jitter at {0} x {0} x {0} points",
        partial(pattern, 128, varied=("theta", "phi", "psi")), (3, 6, 10, 15, 23, 35)),
    Row("{0} x {0} pixels, jitter at 10 x 10 points", pattern, (160, 256, 512, 1024)),
    Row("{0} x {0} pixels, magnetic, 10 x 10 points", magnetic_pattern, (32, 64, 128)))


def built(backend: str, built_in: str | None) -> Any:
    """The model, or else the text of a cell that says why there is none."""
    from pyopencl import Error

    try:
        model = plugin.load(backend, built_in)
        caller(model, np.ones(1))()  # the device compiles it only now
    except plugin.BackendMissing:
        return "no such precision"
    except Error:
        return "does not build"
    return model


def measured_cells(tasks: list[Task], models: dict[str, Any]) -> tuple[dict[str, str], float]:
    """Each model's cell, and the most ms that any of them took for all the tasks."""
    calls = {column: [task.call(column, model) for task in tasks]
             for column, model in models.items()}
    times = np.transpose([milliseconds(rivals, ROUNDS) for rivals in zip(*calls.values())])
    cells = {}
    for column, its_times in zip(models, times):
        cells[column] = f"{float(f'{geometric_mean(its_times):.3g}'):g}"
        if column not in (C, FLOOR):
            ratios = np.concatenate([call() / exact()
                                     for call, exact in zip(calls[column], calls[C])])
            cells[column] += f" ({np.max(abs(ratios - 1)):.0e})"
    return cells, times.sum(axis=1).max()


def print_row(work: Row, models: dict[str, Any], brief: bool) -> None:
    if not work.has_peer:
        models = models | {PEER: "not run"}
    working = {column: model for column, model in models.items() if not isinstance(model, str)}

    def evaluations(size: int) -> int:
        return sum(task.evaluations for task in work.tasks(size))

    size = work.sizes[0]
    while True:
        cells, slowest = measured_cells(work.tasks(size), working)
        affordable = [larger for larger in work.sizes if larger > size
                      and slowest * evaluations(larger) / evaluations(size) < LONGEST_MS]
        if brief or not affordable:
            break
        size = affordable[-1]
    row(work.title.format(size), *(models | cells).values())


def print_device_table(brief: bool) -> None:
    opencl.choose_device()
    from sasmodels import kernelcl

    if not kernelcl.use_opencl():
        print("Not run: sasmodels has no working OpenCL device. Install its driver and pyopencl, "
              "and do not set SAS_OPENCL to none or cuda.")
        return
    (device,) = kernelcl.environment().context[np.dtype("single")].devices
    print(f"Device: {device.name.strip()} ({device.platform.name} {device.driver_version})\n")
    models = {column: built(*which) for column, which in COLUMNS.items()}
    header("work", *models)
    for work in ROWS:
        print_row(work, models, brief)
