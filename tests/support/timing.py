"""The benchmark's workloads, its clock and its tables."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from sasmodels.direct_model import call_kernel

from .reference import Array

Call = Callable[[], Any]
BUILT_IN = "triaxial_ellipsoid"

# name: (radii, first q, last q)
WORKLOADS = {
    "protein": ((15, 20, 30), 0.005, 0.5),
    "default": ((20, 400, 10), 0.001, 1),
    "colloid": ((300, 500, 900), 0.001, 0.5),
    "ribbon": ((10, 300, 5000), 0.001, 0.5),
    "disc": ((10, 4000, 5000), 0.001, 0.5),
    "needle": ((20, 30, 20000), 0.001, 0.5),
    "usans": ((2e4, 5e4, 1e5), 3e-5, 0.1),
}


def workloads() -> Iterator[tuple[str, Sequence[float], Array]]:
    for name, (radii, first, last) in WORKLOADS.items():
        yield name, radii, (np.linspace if name == "protein" else np.geomspace)(first, last, 200)


def caller(model: Any, *q: Array, **pars: Any) -> Call:
    return partial(call_kernel, model.make_kernel(list(q)), {"background": 0, **pars})


def milliseconds(calls: Sequence[Call], rounds: int = 7) -> Array:
    """The median time of each call. Short calls are timed in batches of 20 ms."""
    def batch(call: Call) -> float:
        start, count = time.perf_counter(), 0
        while (elapsed := time.perf_counter() - start) < 0.02 or not count:
            call()
            count += 1
        return 1e3 * elapsed / count

    for call in calls:
        call()
    return np.median([[batch(call) for call in calls] for _ in range(rounds)], axis=0)


def row(*cells: Any) -> None:
    texts = (cell if isinstance(cell, str) else f"{cell:.0f}" if cell >= 100 else f"{cell:.3g}"
             for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)


def header(*names: str) -> None:
    row(*names)
    print("|---" * len(names) + "|")


def geometric_mean(values: Sequence[float]) -> float:
    return float(np.exp(np.mean(np.log(values))))
