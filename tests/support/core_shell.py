"""The model with a shell, and its means by brute force."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from sasmodels import custom, generate, modelinfo
from sasmodels.direct_model import call_Fq

from . import reference
from .plugin import EXAMPLES, build, shape
from .reference import Array

CORE_SHELL = EXAMPLES / "triaxial_core_shell.py"
SLDS = ("sld_core", "sld_shell", "sld_solvent")


def info() -> Any:
    """Its definition, with proof that its only source is its own kernel."""
    found = modelinfo.make_model_info(custom.load_custom_kernel_module(str(CORE_SHELL)))
    assert generate.model_sources(found) == [str(CORE_SHELL.with_suffix(".c"))]
    return found


@cache
def core_shell(backend: str = "c-double") -> Any:
    return build(backend, info())


def particle(core: Sequence[float], thickness: float, slds: Sequence[float]) -> dict[str, float]:
    return {**shape(core), "thickness": thickness, **dict(zip(SLDS, slds))}


def means(model: Any, q: float, *arguments: Any) -> Array:
    """<F> and <F^2>, for the arguments of `particle`."""
    return np.ravel(call_Fq(model.make_kernel([np.array([q])]), particle(*arguments))[:2])


def brute_force(q: float, core: Sequence[float], thickness: float, slds: Sequence[float]) -> Array:
    """<F> and <F^2>, by Gauss panels in both angles about the third radius, whichever that is."""
    theta, of_theta = reference.quarter_turn(2 + int(q * np.ptp(core) / 4))
    phi, of_phi = reference.quarter_turn(1 + int(q * abs(core[0] - core[1]) / 4))
    sums = np.zeros(2)
    for angle, weight in zip(phi, of_phi):
        direction = np.column_stack([np.sin(theta) * np.cos(angle), np.sin(theta) * np.sin(angle),
                                     np.cos(theta)])
        amplitude = 0
        for radii, contrast in zip((np.array(core), np.add(core, thickness)), -np.diff(slds)):
            x = q * np.linalg.norm(direction * radii, axis=1)
            amplitude += 1e-2 * contrast * reference.volume(radii) * reference.sphere_amplitude(x)
        sums += weight * np.array([amplitude, amplitude**2]) @ (of_theta * np.sin(theta))
    return np.pi / 2 * sums


def error(model: Any, *arguments: Any) -> float:
    """The larger of those of <F> and <F^2>, over sqrt<F^2> and <F^2>."""
    exact = brute_force(*arguments)
    return float(np.max(abs(means(model, *arguments) - exact) / [np.sqrt(exact[1]), exact[1]]))


def random_case(random: np.random.Generator, most: float) -> tuple[Any, ...]:
    """Arguments of `brute_force`, with q times the longest outer radius up to `most`. The shapes
    run from near-spheres to needles and sheets, and the shells from 1e-5 of that radius."""
    ratios = 10 ** -(random.uniform(0, 1, 2) ** 2 * random.choice([0.05, 1, 4]))
    ratios = random.choice([ratios, ratios, [ratios[0], 1], [1, ratios[0]]])
    core = random.permutation(1000 * np.cumprod([1, *ratios]))
    thickness = 1000 * 10 ** random.uniform(-5, 0)
    slds = random.choice(np.array([[7.6, 13, 9.4], [6.3, 0, 6.3], random.uniform(-1, 7, 3)]))
    return most * 10 ** -random.uniform(0, 1.8) ** 2 / (1000 + thickness), core, thickness, slds
