"""The model for aligned samples, and its pattern by brute force."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from sasmodels import core, custom, generate, modelinfo
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import roots_legendre

from . import reference
from .plugin import EXAMPLES, KERNEL, curve, shape
from .reference import Array

ALIGNED = EXAMPLES / "triaxial_aligned.py"
SPREADS = ("size_spread", "equat_spread", "polar_spread")
# The ranges of a, b/a and c/a.
PARTICLES = {"rods": ((20, 50), (1, 1), (4, 10)), "discs": ((100, 250), (1, 1), (0.1, 0.25)),
             "ribbons": ((15, 30), (2.5, 4), (8, 14))}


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


def schulz_nodes(spread: float, count: int) -> tuple[Array, Array]:
    """Factors with a mean of 1, and their shares by number."""
    if not spread:
        return np.ones(1), np.ones(1)
    sizes = stats.gamma(spread**-2, scale=spread**2)
    low, high = sizes.ppf(1e-9), stats.gamma(spread**-2 + 6, scale=spread**2).isf(1e-8)
    nodes, weights = reference.gauss(count)
    factors = low + (high - low) * nodes
    return factors, weights * sizes.pdf(factors) / (weights @ sizes.pdf(factors))


def sizes_of(radii: Sequence[float], spreads: Sequence[float], q: float) -> tuple[Array, Array]:
    """A row of radii for each size, and its share by number. They follow the fringes up to q.
    The spreads are those of the size, the section and c."""
    lengths = (max(radii), max(radii[:2]), radii[2])
    rules = [schulz_nodes(spread, 30 + int(q * length * spread * (9 + 25 * spread)))
             for spread, length in zip(spreads, lengths)]
    size, section, polar = (each.ravel() for each in np.meshgrid(*(rule[0] for rule in rules)))
    shares = np.prod(np.meshgrid(*(rule[1] for rule in rules)), axis=0).ravel()
    return np.transpose([section, section, polar]) * size[:, None] * radii, shares


def size_by_size(qx: Array, qy: Array, radii: Sequence[float], spreads: Sequence[float],
                 **alignment: float) -> Array:
    """The sum of the model's patterns of one size, which `brute_force` vouches for."""
    sizes, shares = sizes_of(radii, spreads, np.hypot(qx, qy).max())
    shares = shares * sizes.prod(axis=1)
    counts = shares * sizes.prod(axis=1) > 1e-11 * np.max(shares * sizes.prod(axis=1))
    return sum(share * curve(aligned(), qx, qy, **shape(size), **alignment)
               for size, share in zip(sizes[counts], shares[counts])) / shares.sum()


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


def counted_pattern(random: np.random.Generator, kind: str,
                    pixels: int = 48) -> tuple[tuple[Array, ...], Array, float]:
    """qx, qy, I and dI of 500,000 counts; the sorted radii, weighted as Rg is; and the order.

    Three in four have lognormal spreads, which the model has not: one of the section and one of c.
    """
    a, *ratios = (random.uniform(*ends) for ends in PARTICLES[kind])
    radii, order = a * np.array([1, *ratios]), random.uniform(0.3, 0.85)
    spreads = random.uniform(0.05, 0.3, 2) * (random.uniform() < 0.75)
    nodes, weights = np.polynomial.hermite_e.hermegauss(15)
    # Weighting by the volume squared shifts a lognormal, by its variance times that power.
    section, polar = (each.ravel() for each in np.meshgrid(
        *(np.exp(spread * (nodes + power * spread)) for spread, power in zip(spreads, (4, 2)))))
    sizes = np.transpose([section, section, polar]) * radii
    shares = np.outer(weights, weights).ravel() / (2 * np.pi)

    qx, qy = detector(pixels, 4 / radii.min())
    alignment = {"order": order, "director_phi": random.uniform(-90, 90)}
    exact = np.sum([share / size.prod() * curve(aligned(), qx, qy, **shape(size), **alignment)
                    for size, share in zip(sizes, shares) if share > 1e-7], axis=0)
    counts = random.poisson(500_000 * exact / exact.sum() + 5).astype(float)
    table = (qx, qy, counts, np.sqrt(np.maximum(counts, 1)))
    return table, np.sort(np.sqrt(shares @ sizes**2)), order
