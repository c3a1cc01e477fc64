"""Noisy curves of known particles, with sasmodels' own dispersity and a direct smearing."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from sasmodels import custom

from .plugin import EXAMPLES, build, curve
from .reference import Array, pinhole

SHAPES = ("sphere", "oblate", "prolate", "triaxial")
KINDS = (*SHAPES, *(f"disperse {shape}" for shape in SHAPES))


@cache
def size_shape() -> Any:
    module = custom.load_custom_kernel_module(str(EXAMPLES / "triaxial_size_shape.py"))
    return build("c-double", module.model_info)


def population(q: Array, radii: Sequence[float] | Array, spread: float = 0,
               sizes: int = 200) -> Array:
    """I(q)/I(0) for sorted mean radii with a Schulz spread."""
    a, b, c = radii
    found = curve(size_shape(), np.append(0, q), radius=np.cbrt(a * b * c), minor_ratio=a / b,
                  major_ratio=c / b, radius_pd=spread, radius_pd_n=sizes, radius_pd_nsigma=12,
                  radius_pd_type="schulz")
    return found[1:] / found[0]


def noisy_curve(random: np.random.Generator, q: Array, radii: Sequence[float] | Array,
                spread: float = 0, noise: float = 0.02, background: float = 1e-5,
                dq: float = 0) -> Array:
    """Columns q, I, dI, dq. `noise` and `dq` are relative, and I(0) is 1."""
    z, weights = pinhole(40 if dq else 1)
    exact = population(np.outer(q, 1 + dq * z).ravel(), radii, spread).reshape(len(q), -1)
    exact = exact @ weights + background
    return np.column_stack([q, random.normal(exact, noise * exact), noise * exact, dq * q])


def random_case(random: np.random.Generator, kind: str) -> dict[str, Any]:
    """Arguments of noisy_curve for one of KINDS; or, at 2 % noise, for "1:2:4" up to q R = 7 or
    "clear", whose neighbouring radii differ by 1.4 to 2.5 times, up to q R = 6 or beyond."""
    size = 10 ** random.uniform(1, 2.5)
    least, most = (1.4, 2.5) if kind == "clear" else (1.2, 5)
    first, second = np.exp(random.uniform(np.log(least), np.log(most), 2))
    ratios = {"sphere": (1, 1), "oblate": (first, 1), "prolate": (1, second),
              "1:2:4": (2, 2)}.get(kind.split()[-1], (first, second))
    radii = size * np.cumprod([1, *ratios])
    fixed = kind not in KINDS
    last = (7 if kind == "1:2:4" else random.choice([6, 7, 9, 12] if fixed
                                                    else [3, 5, 7, 12, 20])) / radii[0]
    q = (np.linspace, np.geomspace)[random.integers(2)](
        random.uniform(0.15, 0.8) / radii[2], last, random.choice([60, 100, 200, 400]))
    return {"q": q, "radii": radii,
            "spread": random.uniform(0.05, 0.3) * kind.startswith("disperse"),
            "noise": 0.02 if fixed else random.choice([0.005, 0.01, 0.02, 0.05]),
            "background": 10 ** random.uniform(-6, -4 if fixed else -3),
            "dq": 0 if fixed else random.choice([0, 0, 0.05])}


def weighted(radii: Array, spread: float) -> Array:
    """Mean radii with a Schulz spread, as Rg weights them."""
    return radii * np.sqrt((1 + 6 * spread**2) * (1 + 7 * spread**2))
