"""Seeded cases, as (q, Ra, Rb, Rc), and the points where the kernel changes its method."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.random import Generator

from .plugin import KERNEL
from .reference import Array

KINDS = ("general", "compact", "sphere", "near-sphere", "spheroid", "near-spheroid",
         "needle", "disc")


def _radii(kind: str, rng: Generator) -> Array:
    radii = np.sort(10 ** rng.uniform(0, 6, 3))
    nudge = 1 + 10 ** rng.uniform(-14, -1, 3) if kind.startswith("near") else np.ones(3)
    if kind == "compact":
        radii = 10 ** rng.uniform(0.5, 6) * rng.uniform(0.33, 1, 3)
    elif kind.endswith("sphere"):
        radii = radii[1] * nudge
    elif kind.endswith("spheroid"):
        radii = rng.permutation(radii)[[0, 0, 1]] * nudge
    elif kind in ("needle", "disc"):
        small, large = 10 ** rng.uniform(0, 1, 2), 10 ** rng.uniform(4, 6, 2)
        radii = np.append(small, large[0]) if kind == "needle" else np.append(small[0], large)
    return rng.permutation(radii)


def sample(kind: str, count: int, reach: tuple[float, float] = (1e-2, 3e4)) -> Array:
    """Shapes of one kind, with q times the largest radius even in the log over `reach`."""
    rng = np.random.default_rng([KINDS.index(kind), count])
    shapes = np.array([_radii(kind, rng) for _ in range(count)])
    return np.column_stack([np.geomspace(*reach, count) / shapes.max(axis=1), shapes])


def constants(name: str, precision: str) -> list[float]:
    """A macro or a table of the kernel, which defines each for double and then for single."""
    found = re.findall(rf"#define {name} (\S+)|{name}\[\] = {{([^}}]*)}}", KERNEL.read_text())
    double, single = ("".join(groups).replace(",", " ").split() for groups in found)
    return [float(word) for word in (double if precision == "double" else single)]


def switches(precision: str) -> Iterator[tuple[Array, int]]:
    """Points A <= B <= C, and the first of those to move in order to cross a threshold."""
    (gap,), (origin,), (reduction,) = (
        constants(name, precision) for name in ("GAP", "ORIGIN_LIMIT", "REDUCTION_LIMIT"))
    for a, b in ((1e-3, 2e-3), (1e-3, 0.99), (0.3, 0.6), (0.98, 0.99)):
        yield origin * np.array([a, b, 1]), 2
    yield reduction + np.array([0, 0.5, gap + 1]), 0

    # One of A, B - A and C - B lies on a threshold. The others pick the regime.
    widths = [w for w in constants("PAIR_WIDTH", precision) if w < gap]
    for threshold in [*widths, *constants("END_CLEARANCE", precision)]:
        others = [1e-3, 0.4 * gap, 0.97 * gap, 1.03 * gap, 1.1 * threshold + 40]
        for which, first, second in product(range(3), others, others):
            yield np.cumsum(np.insert([first, second], which, threshold)), which

    for width, a in product(widths, (1e-3, 0.9 * gap)):  # the first rule of sheet_part
        b = gap * (gap + a) / (2 * width)
        yield from ((np.array([a, b, c]), 1) for c in (b + 1, 30 * b))
