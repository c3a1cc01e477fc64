"""Samples that lie at the edge of the fit's own models, or beyond. None is computed by them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from sasmodels.weights import get_weights

from .impostors import model
from .ordinary import Ordinary
from .plugin import curve
from .reference import Array, sphere_amplitude

THIN = ("thin discs", "thin rods")
USUAL_SIZES = ("gaussian", "lognormal", "schulz")
UNUSUAL_SIZES = ("cut gaussian", "weibull")
SHELLS = ("flat micelles", "long micelles", "vesicles")


def with_noise(random: np.random.Generator, q: Array, exact: Array, noise: float) -> Array:
    return np.column_stack([q, random.normal(exact, noise * exact), noise * exact])


def thin_body(random: np.random.Generator, kind: str) -> tuple[Array, Array]:
    """Columns q, I and dI, which end before the shortest radius shows; and the true radii."""
    short, ratio = random.uniform(10, 40), random.uniform(15, 40)
    radius, length = (short * ratio, 2 * short) if kind == "thin discs" else (short,
                                                                              2 * short * ratio)
    body = Ordinary("cylinder", {"radius": (radius, 0), "length": (length, 0)}, "gaussian")
    table = body.table(random, random.uniform(0.01, 0.03), last=random.uniform(0.2, 0.6),
                       points=100)
    return table, body.radii


class Spheres(NamedTuple):
    radii: Array
    shares: Array  # by number

    @property
    def mean(self) -> float:
        return float(np.average(self.radii, weights=self.shares))

    @property
    def spread(self) -> float:
        return float(np.sqrt(np.average((self.radii / self.mean - 1) ** 2, weights=self.shares)))

    @property
    def weighted_radii(self) -> Array:
        return np.full(3, np.sqrt(np.average(self.radii**2, weights=self.shares * self.radii**6)))

    def amplitudes(self, q: Array) -> Array:
        """A row for each q."""
        return self.radii**3 * sphere_amplitude(np.outer(q, self.radii))

    def table(self, random: np.random.Generator, noise: float, last: float,
              volume_fraction: float = 0) -> Array:
        """Columns q, I and dI, up to `last` over the mean radius."""
        q = np.geomspace(0.4 / self.weighted_radii[0], last / self.mean, 150)
        amplitudes = self.amplitudes(q) * np.sqrt(self.shares)
        if volume_fraction:
            exact = np.einsum("qi,qij,qj->q", amplitudes, self.structure(q, volume_fraction),
                              amplitudes)
        else:
            exact = np.sum(amplitudes**2, axis=1)
        return with_noise(random, q, exact / (self.shares @ self.radii**6) + 1e-5, noise)

    def structure(self, q: Array, volume_fraction: float) -> Array:
        """The partial structure factors of hard spheres in Percus and Yevick's approximation, by
        Baxter's factor Q: J. Chem. Phys. 52 (1970) 4559."""
        diameters = 2 * self.radii
        densities = self.shares * volume_fraction / (np.pi / 6 * self.shares @ diameters**3)
        second, free = np.pi / 6 * densities @ diameters**2, 1 - volume_fraction
        a = ((free + 3 * diameters * second) / free**2)[:, None, None]
        b = (-1.5 * diameters**2 * second / free**2)[:, None, None]
        contact = np.add.outer(self.radii, self.radii)[..., None]
        nodes, weights = np.polynomial.legendre.leggauss(48)
        r = self.radii[:, None, None] + self.radii[:, None] * nodes
        terms = (a * (r**2 - contact**2) / 2 + b * (r - contact)) * self.radii[:, None] * weights
        found = []
        for each in q:
            factor = np.eye(len(a)) - (2 * np.pi * np.sqrt(np.outer(densities, densities))
                                       * np.sum(terms * np.exp(1j * each * r), axis=-1))
            found.append(np.linalg.inv(factor.conj().T @ factor).real)
        return np.array(found)


def spheres(kind: str, radius: float, spread: float, sizes: int = 200) -> Spheres:
    """One of USUAL_SIZES or UNUSUAL_SIZES. The cut is sasmodels' default, at three sigma."""
    if kind == "weibull":
        relative, exponent = np.linspace(0.01, 1 + 5 * spread, sizes), 1.2 / spread
        return Spheres(radius * relative, relative ** (exponent - 1) * np.exp(-relative**exponent))
    tails = {"cut gaussian": 3, "gaussian": 6, "schulz": 8, "lognormal": 20}[kind]
    return Spheres(*get_weights(kind.removeprefix("cut "), sizes, spread, tails, radius,
                                (1e-3 * radius, np.inf), True))


def dilute_spheres(random: np.random.Generator, kind: str) -> tuple[Array, Spheres]:
    least, most = (0.08, 0.3) if kind in USUAL_SIZES else (0.15, 0.25)
    sample = spheres(kind, random.uniform(30, 100), random.uniform(least, most), 400)
    return sample.table(random, random.uniform(0.01, 0.02), random.uniform(8, 14)), sample


def crowded_spheres(random: np.random.Generator) -> tuple[Array, Spheres]:
    sample = spheres("schulz", random.uniform(30, 100), random.uniform(0.12, 0.25), 60)
    return sample.table(random, random.uniform(0.01, 0.02), random.uniform(7, 11),
                        random.uniform(0.04, 0.15)), sample


def with_a_shell(random: np.random.Generator, kind: str) -> tuple[Array, Array]:
    """Columns q, I and dI of one of SHELLS, by sasmodels' own models; and the outer radii."""
    if kind == "vesicles":
        radius, spread = random.uniform(120, 400), random.uniform(0.1, 0.25)
        thickness = random.uniform(30, 45)
        q = np.geomspace(0.5 / radius, 0.2, 120)
        exact = curve(model("vesicle"), q, radius=radius, thickness=thickness, radius_pd=spread,
                      radius_pd_n=200, radius_pd_nsigma=4)
        inner, shares = get_weights("gaussian", 200, spread, 4, radius, (0, np.inf), True)
        outer = inner + thickness
        radii = np.full(3, np.sqrt(np.average(outer**2,
                                              weights=shares * (outer**3 - inner**3) ** 2)))
    else:
        short, thickness = random.uniform(13, 20), random.uniform(5, 9)
        long = short * random.uniform(1.4, 2.2)
        polar, equatorial = (short, long) if kind == "flat micelles" else (long, short)
        q = np.linspace(0.01, 0.45, 200)
        exact = curve(model("core_shell_ellipsoid"), q, radius_equat_core=equatorial,
                      x_core=polar / equatorial, thick_shell=thickness, x_polar_shell=1,
                      sld_core=random.uniform(7.4, 8), sld_shell=random.uniform(12, 14),
                      sld_solvent=9.4)
        radii = np.sort([polar, equatorial, equatorial]) + thickness
    return with_noise(random, q, exact / exact.max() + 1e-4, random.uniform(0.01, 0.03)), radii


def hairy_spheres(random: np.random.Generator) -> tuple[Array, Array]:
    """Columns q, I and dI of cores with a corona of Gaussian chains, after Pedersen and
    Gerstenberg, Macromolecules 29 (1996) 1363; and the radii of a sphere with that Rg."""
    cores = spheres("gaussian", random.uniform(60, 150), random.uniform(0.08, 0.15))
    chain_rg, corona = cores.mean * random.uniform(0.15, 0.35), random.uniform(0.2, 0.7)
    chains = 100 * (cores.radii / cores.mean) ** 2

    def intensity(q: Array) -> Array:
        x = (q[:, None] * chain_rg) ** 2
        core, chain = cores.amplitudes(q) / cores.mean**3, corona / 100
        around = chain * -np.expm1(-x) / x * np.sinc(np.outer(q, cores.radii + chain_rg) / np.pi)
        debye = 2 * (np.expm1(-x) + x) / x**2
        return (core**2 + chains * (2 * core * around + chain**2 * debye
                                    + (chains - 1) * around**2)) @ cores.shares

    near_zero = np.array([0.01, 0.02]) / cores.mean
    first, second = intensity(near_zero)
    rg = np.sqrt(3 * np.log(first / second) / np.diff(near_zero**2)[0])
    q = np.geomspace(0.3 / rg, 20 / cores.mean, 200)
    return (with_noise(random, q, intensity(q) / first + 1e-5, random.uniform(0.01, 0.02)),
            np.full(3, np.sqrt(5 / 3) * rg))
