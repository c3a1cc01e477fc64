"""Curves of ellipsoids that interact or aggregate, from sasmodels' own product of models."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from sasmodels import product

from .plugin import curve, load
from .proteins import protein
from .reference import Array, pinhole
from .simulated import population, size_shape

# Each kind of sample, and the fit's term that is right for it. The last two have none.
SAMPLES = {"hard": "hardsphere", "charged": "hayter_msa", "upturn": "upturn",
           "sticky": "stickyhardsphere", "square well": None, "fractal clusters": None}
BETA_WITH_EXCLUDED_VOLUME = {"structure_factor_mode": 1, "radius_effective_mode": 5}


@cache
def with_structure(name: str) -> Any:
    """triaxial_size_shape times a structure factor."""
    form, structure = size_shape(), load("c-double", name)
    return product.ProductModel(product.make_product_info(form.info, structure.info), form,
                                structure)


def crowded(q: Array, radii: Array, spread: float, structure: str, **parameters: float) -> Array:
    """I(q), over the I(0) that the same particles would have without their structure factor."""
    a, b, c = radii
    shape = {"radius": np.cbrt(a * b * c), "minor_ratio": a / b, "major_ratio": c / b,
             "radius_pd": spread, "radius_pd_n": 80, "radius_pd_nsigma": 8,
             "radius_pd_type": "schulz"}
    forward = parameters["volfraction"] * curve(size_shape(), 0, **shape)
    return curve(with_structure(structure), q, **shape, **parameters,
                 **BETA_WITH_EXCLUDED_VOLUME) / forward


def clustering(q: Array, radius: float, size: float, dimension: float) -> Array:
    """S(q) - 1 of a fractal cluster, after Teixeira, J. Appl. Cryst. 21 (1988) 781, but for a
    constant factor."""
    return (np.sin((dimension - 1) * np.arctan(q * size)) / (q * radius) ** dimension
            / (1 + (q * size) ** -2) ** ((dimension - 1) / 2))


def ideal_curve(random: np.random.Generator, kind: str, q: Array, first_q: float, radii: Array,
                spread: float) -> Array:
    """For one of SAMPLES, or "1 % hard", with the strength of the interaction drawn at random."""
    if kind in ("hard", "1 % hard"):
        fraction = random.uniform(0.1, 0.3) if kind == "hard" else 0.01
        return crowded(q, radii, spread, "hardsphere", volfraction=fraction)
    if kind == "charged":
        return crowded(q, radii, spread, "hayter_msa", volfraction=random.uniform(0.01, 0.08),
                       charge=random.uniform(15, 50), temperature=298, dielectconst=78,
                       concentration_salt=10 ** random.uniform(-3, -2))
    if kind == "sticky":
        return crowded(q, radii, spread, "stickyhardsphere", volfraction=random.uniform(0.01, 0.06),
                       stickiness=random.uniform(0.11, 0.2))
    if kind == "square well":
        return crowded(q, radii, spread, "squarewell", volfraction=random.uniform(0.01, 0.06),
                       welldepth=random.uniform(0.8, 1.5), wellwidth=random.uniform(1.2, 1.6))
    form, excess = population(q, radii, spread), 10 ** random.uniform(-0.8, 0.7)
    if kind == "upturn":
        return form + excess * (q / first_q) ** -random.uniform(2, 4)
    cluster = (np.cbrt(radii.prod()), random.uniform(1, 5) / first_q, random.uniform(1.8, 2.7))
    return form * (1 + excess * clustering(q, *cluster) / clustering(np.array(first_q), *cluster))


def interacting(random: np.random.Generator, kind: str) -> tuple[Array, Array, float]:
    """Columns q, I, dI, dq, with errors of 1 % at low q; the radii; and their Schulz spread.

    A third of the curves are smeared, and a third disperse. A charged one always has a peak.
    """
    radii = random.uniform(10, 25) * np.cumprod([1, *random.uniform(1.4, 2.2, 2)])
    spread = random.choice([0, 0, random.uniform(0.05, 0.15)])
    dq = random.choice([0, 0, 0.05])
    q = np.linspace(random.uniform(0.2, 0.4) / radii[2], 7 / radii[0], random.choice([120, 200]))
    z, weights = pinhole(20 if dq else 1)
    nodes = np.outer(q, 1 + dq * z)
    while True:
        exact = ideal_curve(random, kind, nodes.ravel(), q[0], radii, spread)
        exact = exact.reshape(nodes.shape) @ weights
        has_peak = exact.max() > 1.3 * exact[0]
        if exact.min() > 0 and (has_peak or kind != "charged"):
            break
    exact += 1e-4
    error = 0.01 * exact + 1e-4 * np.sqrt(exact)
    return np.column_stack([q, random.normal(exact, error), error, dq * q]), radii, spread


def interacting_protein(random: np.random.Generator, kind: str) -> tuple[Array, Array]:
    """The same for a compact protein, which interacts as its equal_moments ellipsoid would."""
    table, radii = protein(random)
    q = table[:, 0]
    while True:
        factor = ideal_curve(random, kind, q, q[0], radii, 0) / population(q, radii)
        if factor.min() > 0:
            return table * np.column_stack([np.ones(len(q)), factor, factor]), radii
