"""Curves of particles that are no uniform ellipsoids, in ranges where one can pass for them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from sasmodels import core

from .plugin import curve
from .reference import Array, sphere_amplitude


@cache
def model(name: str) -> Any:
    return core.load_model(name, dtype="double!")


def cylinder(q: Array, length: float, spread: float) -> Array:
    return curve(model("cylinder"), q, radius=1, length=length, radius_pd=max(spread, 0),
                 radius_pd_n=15)


def two_sizes(q: Array, ratio: float, odds: float) -> Array:
    return sphere_amplitude(q) ** 2 + odds * sphere_amplitude(ratio * q) ** 2


def chain(q: Array, exponent: float) -> Array:
    return curve(model("polymer_excl_volume"), q, rg=1, porod_exp=exponent)


def core_shell(q: Array, inner: float, shell: float, spread: float) -> Array:
    return curve(model("core_shell_sphere"), q, radius=inner, thickness=1 - inner, sld_core=1,
                 sld_shell=shell, sld_solvent=0, radius_pd=spread, radius_pd_n=35)


def fuzzy(q: Array, fuzziness: float, spread: float) -> Array:
    return curve(model("fuzzy_sphere"), q, radius=1, fuzziness=fuzziness, radius_pd=spread,
                 radius_pd_n=35)


def dumbbell(q: Array, distance: float) -> Array:
    return sphere_amplitude(q) ** 2 * (1 + np.sinc(distance * q / np.pi))


def lognormal(q: Array, spread: float) -> Array:
    return curve(model("sphere"), q, radius=1, radius_pd=spread, radius_pd_n=60,
                 radius_pd_type="lognormal", radius_pd_nsigma=6)


def many_widths(q: Array, length: float, spread: float) -> Array:
    return curve(model("ellipsoid"), q, radius_equatorial=1, radius_polar=length,
                 radius_equatorial_pd=spread, radius_equatorial_pd_n=15)


# The form, for a size of 1; the range of the last q; and those of the form's parameters.
# The first four are the fit's rivals, though with other spreads. The others are not.
IMPOSTORS: dict[str, tuple[Callable[..., Array], list[tuple[float, float]]]] = {
    "cylinder": (cylinder, [(2.5, 4.7), (2.5, 5.7), (-0.1, 0.1)]),
    "two sphere sizes": (two_sizes, [(3.3, 7), (1.25, 1.8), (0.3, 3)]),
    "chain": (chain, [(6, 25), (1.6, 2.2)]),
    "core-shell sphere": (core_shell, [(5, 9), (0.4, 0.7), (0.1, 0.6), (0.08, 0.25)]),
    "fuzzy sphere": (fuzzy, [(4.5, 7.5), (0.06, 0.27), (0.08, 0.2)]),
    "dumbbell": (dumbbell, [(3.6, 5), (1.3, 1.8)]),
    "lognormal spheres": (lognormal, [(3, 9), (0.15, 0.45)]),
    "spheroids of many widths": (many_widths, [(4, 14), (0.25, 3), (0.1, 0.3)])}


def impostor(random: np.random.Generator, kind: str, last: float, *parameters: float,
             background: float = 1e-4, size: float = 30) -> Array:
    """Columns q, I, dI, at 1 % noise. I(0) is 1."""
    q = np.linspace(0.15, last, 150)
    exact = IMPOSTORS[kind][0](np.append(1e-3, q), *parameters)
    exact = exact[1:] / exact[0] + background
    return np.column_stack([q / size, random.normal(exact, 0.01 * exact), 0.01 * exact])
