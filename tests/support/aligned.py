"""The model for aligned samples, and its pattern by brute force."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from sasmodels import core, custom, generate, modelinfo
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import roots_legendre

from . import reference
from .plugin import EXAMPLES, KERNEL
from .reference import Array

ALIGNED = EXAMPLES / "triaxial_aligned.py"


@cache
def aligned() -> Any:
    """With proof that it calls our kernel."""
    module = custom.load_custom_kernel_module(str(ALIGNED))
    assert generate.model_sources(module.PLUGIN) == [str(KERNEL)]
    return core.build_model(modelinfo.make_model_info(module))


def order_of(kappa: float) -> float:
    def moment(power: int) -> float:
        return quad(lambda u: u**power * np.exp(kappa * u * u - max(kappa, 0)), 0, 1,
                    epsabs=0, epsrel=1e-12)[0]

    return (3 * moment(2) / moment(0) - 1) / 2


def kappa_of(order: float) -> float:
    return brentq(lambda kappa: order_of(kappa) - order, -100, 200, xtol=1e-12)


def brute_force(qx: Array, qy: Array, radii: Sequence[float], order: float, theta: float,
                phi: float) -> Array:
    """For each pixel, a sum over the direction of c about q, and over the spin. It is for a scale
    of 1 at the default contrast."""
    (a, b, c), kappa = radii, kappa_of(order)
    theta, phi = np.radians([theta, phi])
    found = []
    for x, y in zip(qx, qy):
        q = np.hypot(x, y)
        cos_alpha = np.sin(theta) * (x * np.cos(phi) + y * np.sin(phi)) / q
        nodes, weights = roots_legendre(100 + 50 * int(q * np.ptp(radii) / 20) + int(abs(kappa)))
        gamma = np.pi / 2 * (1 + nodes)[:, None]
        chi = np.pi * (np.arange(200) + 0.5) / 200
        cos_beta = (cos_alpha * np.cos(gamma)
                    + np.sqrt(max(0, 1 - cos_alpha**2)) * np.sin(gamma) * np.cos(chi))
        weights = weights * np.sin(gamma[:, 0]) * np.exp(kappa * cos_beta**2).mean(axis=1)
        spins = 20 + int(q * abs(a - b))
        spin = np.pi / 2 * (np.arange(spins) + 0.5) / spins
        across = np.hypot(a * np.cos(spin), b * np.sin(spin))
        r = np.hypot(c * np.cos(gamma), across * np.sin(gamma))
        square = np.mean(reference.sphere_amplitude(q * r) ** 2, axis=1)
        found.append(np.average(square, weights=weights))
    return 1e-4 * 3**2 * reference.volume(radii) * np.array(found)


def as_jitter(tilt: float, points: int, spins: int) -> dict[str, Any]:
    """For the plugin or the built-in model: c along qx with a Gaussian tilt, and a uniform spin."""
    values: dict[str, Any] = {"theta": 90, "phi": 0, "psi": 0}
    for angle in ("theta", "phi"):
        values |= {f"{angle}_pd": tilt, f"{angle}_pd_n": points, f"{angle}_pd_nsigma": 5}
    if spins > 1:  # at the midpoints of half a turn
        values |= {"psi_pd": 90 - 90 / spins, "psi_pd_n": spins, "psi_pd_type": "uniform"}
    return values


def order_of_tilt(tilt: float) -> float:
    return order_of(1 / (2 * np.radians(tilt) ** 2))


def detector(pixels: int, edge: float) -> tuple[Array, Array]:
    qx, qy = np.meshgrid(*[np.linspace(-edge, edge, pixels)] * 2)
    return qx.ravel(), qy.ravel()
