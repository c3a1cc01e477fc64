"""The scattering of a particle, from our plugin or from one of sasmodels' models."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from sasmodels import core, kerneldll, modelinfo
from sasmodels.direct_model import call_Fq

import triaxial_ellipsoid

from ..curves import Array
from ..quiet import quiet

ELLIPSOID = "ours"
RADII = ("radius_equat_minor", "radius_equat_major", "radius_polar")
CONTRAST = {"sld": 100.0, "sld_solvent": 0.0}  # which makes F(0) the volume


@dataclass(frozen=True)
class Particle:
    model: str  # ELLIPSOID, or sasmodels' name
    parts: tuple[tuple[float, Mapping[str, float]], ...]  # each one's weight and parameters
    spread: float = 0  # of all lengths together
    skew: float = 1  # of that spread: see log_density. At 1, the parameters are its means.


def log_density(log_s: Array, spread: float, skew: float) -> Array:
    """Of sizes s, per unit of ln s. A skew of 1 is Schulz's law, 0 lognormal, 3 near Gauss's."""
    return (skew * log_s - np.expm1(skew * log_s)) / (skew * spread) ** 2


def ellipsoid(radii: Array, spread: float = 0) -> Particle:
    return Particle(ELLIPSOID, ((1, dict(zip(RADII, radii), **CONTRAST)),), spread)


@cache
def model(name: str = ELLIPSOID) -> Any:
    """In double precision: fitters take finite differences."""
    with quiet(), ExitStack() as stack:
        # sasmodels links straight into its cache, so processes that start together take turns.
        with suppress(ImportError, OSError):
            import fcntl
            os.makedirs(kerneldll.SAS_DLL_PATH, exist_ok=True)
            stack.callback(os.close, folder := os.open(kerneldll.SAS_DLL_PATH, os.O_RDONLY))
            fcntl.flock(folder, fcntl.LOCK_EX)
        info = (modelinfo.make_model_info(triaxial_ellipsoid) if name == ELLIPSOID
                else core.load_model_info(name))
        return core.build_model(info, dtype="double!")


class FormFactor:
    """The mean of F^2 over V^2, for particles of one model at fixed values of q."""

    def __init__(self, name: str, q: Array) -> None:
        with quiet():
            self.kernel = model(name).make_kernel([q])

    def __call__(self, particle: Particle) -> Array:
        total: Any = 0
        for weight, parameters in particle.parts:
            _, square, _, volume, _ = call_Fq(self.kernel,
                                              {**parameters, "radius_effective_mode": 0})
            total = total + weight * square / volume**2
        return total
