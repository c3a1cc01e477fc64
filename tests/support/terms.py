"""One sample for each term of the fit, and its result."""

import re
from functools import cache

import numpy as np
from sasmodels import core, mixture, product
from triaxial_fit import fit
from triaxial_fit.fitting.scattering.kernels import ELLIPSOID
from triaxial_fit.fitting.scattering.particles import Particle, ellipsoid_parameters

from .command import unwrapped
from .interacting import crowded
from .plugin import load
from .simulated import population, size_shape

RADII = np.array([14, 25, 45])
Q = np.linspace(0.008, 0.5, 120)
WATER = {"temperature": 298, "dielectconst": 78}
TRUTHS = {"hardsphere": {"volfraction": 0.15},
          "hayter_msa": {"volfraction": 0.03, "charge": 25, "concentration_salt": 0.005},
          "stickyhardsphere": {"volfraction": 0.03, "stickiness": 0.13},
          "upturn": {"amplitude": 0.4, "power": 3}}


def ellipsoid(radii, spread=0, interaction=None):
    return Particle(ELLIPSOID, ((1, ellipsoid_parameters(radii)),), spread, interaction=interaction)


def noisy(exact):
    exact = exact + 1e-4
    return np.column_stack([Q, np.random.default_rng(4).normal(exact, 0.01 * exact), 0.01 * exact])


def sample(term, spread=0, **changes):
    truth = TRUTHS[term] | changes
    if term == "upturn":
        return noisy(population(Q, RADII, spread)
                     + truth["amplitude"] * (Q / Q[0]) ** -truth["power"])
    return noisy(crowded(Q, RADII, spread, term, **truth, **(WATER if "charge" in truth else {})))


@cache
def fitted(term, spread=0):
    return fit(sample(term, spread))


def named_model(result):
    """The model that the report names for SasView."""
    plugin, sign, term = re.search(r"In SasView, \w+ (\w+)([@+]?)(\w*)", unwrapped(result)).groups()
    form = {"triaxial_exact": load, "triaxial_size_shape": size_shape}[plugin]()
    if sign == "@":
        other = load("c-double", term)
        return product.ProductModel(product.make_product_info(form.info, other.info), form, other)
    if sign == "+":
        other = core.load_model(term)
        return mixture.MixtureModel(mixture.make_mixture_info([form.info, other.info]),
                                    [form, other])
    return form
