"""The alternative models: other particles that can pass for a triaxial ellipsoid.

They are fitted only to see whether they do. All that the fit knows of one is its entry in RIVALS.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import product
from string import ascii_uppercase

import numpy as np

from ...curves import Array
from .bodies import Body
from .distributions import SCHULZ
from .kernels import LENGTH_UNIT, SLD_UNIT, Kernel, unit_of
from .particles import (
    CONTRAST,
    LOG_SIZE_LIMITS,
    ORDINARY_VARIANCE_LIMITS,
    VARIANCE_LIMITS,
    Limits,
    Particle,
    Parts,
    Varied,
    uniform_rg,
)
from .theory import Grid

START_VARIANCE = 0.01
# An ellipsoid's radii over those of the cylinder with the same second moments.
PER_RADIUS, PER_LENGTH = np.sqrt(5 / 4), np.sqrt(5 / 12)


class Polydispersity(Enum):
    NONE = auto()
    SCHULZ = auto()  # of all lengths together. --monodisperse fits the rival without it.
    EACH = auto()  # a Schulz distribution of each of its two lengths. Likewise.
    MIXTURE = auto()  # the rival is itself several sizes, so --monodisperse leaves it out


def size_is_rg(size: float, *shape: float) -> float:
    return size


def no_cancellation(size: float, *shape: float) -> float:
    return 0.0


@dataclass(frozen=True)
class Rival(Body):
    """Its functions describe one particle. Each takes a size in Ang, which should be near Rg, and
    then the parameters of the shape.

    Its own parameters are the logarithm of that size, those of the shape, and any variances.
    """

    title: str
    part_model: str  # in sasmodels
    parts: Callable[..., Parts]  # each one's share of I(0), and its parameters in sasmodels
    polydispersity: Polydispersity
    shape_limits: tuple[Limits, ...]
    shape_starts: tuple[tuple[float, ...], ...]
    rg_of: Callable[..., float] = size_is_rg
    # The share of the amplitude at q = 0 that is lost to contrasts of opposite sign.
    cancellation_of: Callable[..., float] = no_cancellation
    is_coil: bool = False  # no body: it has no surface, and even rough radii would mislead
    dimensions: tuple[tuple[str, ...], ...] = ()  # of each length, for Polydispersity.EACH
    variance_limits: Limits = VARIANCE_LIMITS
    # Of a uniform body: the radii of the ellipsoid with the same second moments.
    same_moments: Callable[..., Array] | None = None

    @property
    def name(self) -> str:
        return self.title

    @property
    def form_model(self) -> str:
        is_mixture = self.polydispersity is Polydispersity.MIXTURE
        return f"{self.part_model}+{self.part_model}" if is_mixture else self.part_model

    @property
    def is_uniform(self) -> bool:
        return self.same_moments is not None

    @property
    def variance_count(self) -> int:
        return {Polydispersity.SCHULZ: 1, Polydispersity.EACH: 2}.get(self.polydispersity, 0)

    @property
    def own_limits(self) -> tuple[Limits, ...]:
        return (LOG_SIZE_LIMITS, *self.shape_limits, *[self.variance_limits] * self.variance_count)

    def start(self, size: float, shape: tuple[float, ...]) -> Array:
        variances = [START_VARIANCE] * self.variance_count
        return np.array([np.clip(np.log(size), *LOG_SIZE_LIMITS), *shape, *variances])

    def nearest(self, radii: Array, spread: float = 0) -> Array:
        starts = [self.start(uniform_rg(radii), shape) for shape in self.shape_starts]
        return min(starts, key=lambda x: np.sum(np.log(self.weighted_radii(x) / radii) ** 2))

    def size_and_shape(self, x: Array) -> tuple[float, ...]:
        """With polydispersity, the size is weighted as Rg is."""
        return (float(np.exp(x[0])), *x[1:1 + len(self.shape_limits)])

    def dilute(self, x: Array) -> Particle:
        size, *shape = self.size_and_shape(x)
        spreads = np.sqrt(x[1 + len(shape):self.term_index]).tolist()
        if self.polydispersity is not Polydispersity.EACH:
            spread = spreads[0] if spreads else 0.0
            return Particle(self.part_model, self.parts(size / SCHULZ.weighting(spread, 3), *shape),
                            spread)
        ((share, weighted),) = self.parts(size, *shape)
        varied = tuple(map(Varied, self.dimensions, spreads))
        means = {names[0]: weighted[names[0]] / SCHULZ.weighting(spread, len(names))
                 for names, spread in varied}
        return Particle(self.part_model, ((share, {**weighted, **means}),), varied=varied)

    def rg(self, x: Array) -> float:
        return self.rg_of(*self.size_and_shape(x))

    def forward(self, x: Array) -> float:
        return float(Grid(np.zeros(1))(Particle(self.part_model, self.dilute(x).parts))[0])

    def cancellation(self, x: Array) -> float:
        return self.cancellation_of(*self.size_and_shape(x))

    def weighted_radii(self, x: Array) -> Array:
        """One that is not uniform counts as a sphere."""
        if self.same_moments is None:
            return np.full(3, np.sqrt(5 / 3) * self.rg(x))
        return np.sort(self.same_moments(*self.size_and_shape(x)))

    def radii(self, x: Array) -> Array:
        if not self.is_uniform:
            raise AttributeError(f"the {self.name} is no uniform body, and has no radii")
        return self.weighted_radii(x)

    def spreads(self, x: Array) -> dict[str, float]:
        particle = self.dilute(x)
        if particle.varied:
            return {names[0]: spread for names, spread in particle.varied}
        (_, parameters), *_ = particle.parts
        return {name: particle.spread for name in parameters
                if particle.spread and unit_of(self.part_model, name) == LENGTH_UNIT}

    def parameters(self, x: Array) -> dict[str, float]:
        """Contrasts and scales are relative: the curve gives only their product."""
        parts, at_zero = self.dilute(x).parts, Kernel(self.part_model, np.zeros(1))
        scales = [share / at_zero(values).volume for share, values in parts]
        found = {}
        for letter, (_, values), scale in zip(ascii_uppercase, parts, scales):
            if CONTRAST.keys() <= values.keys():  # a single contrast says nothing
                values = {name: value for name, value in values.items() if name not in CONTRAST}
            if len(parts) > 1:
                values = {**values, "scale": scale / sum(scales)}
            for name, value in values.items():
                unit = CONTRAST["sld"] if unit_of(self.part_model, name) == SLD_UNIT else 1
                found[f"{letter}_{name}" if len(parts) > 1 else name] = float(value / unit)
        return found


def cylinder(rg: float, log_length_over_radius: float) -> Parts:
    ratio = np.exp(log_length_over_radius)
    radius = rg / np.sqrt(1 / 2 + ratio**2 / 12)
    return ((1, {"radius": radius, "length": ratio * radius, **CONTRAST}),)


def cylinder_moments(rg: float, log_length_over_radius: float) -> Array:
    ((_, lengths),) = cylinder(rg, log_length_over_radius)
    width, length = PER_RADIUS * lengths["radius"], PER_LENGTH * lengths["length"]
    return np.array([width, width, length])


def two_sizes(rg: float, log_ratio_of_radii: float, log_ratio_of_i0: float) -> Parts:
    ratio, odds = np.exp([log_ratio_of_radii, log_ratio_of_i0])
    smaller = rg * np.sqrt(5 / 3 * (1 + odds) / (1 + odds * ratio**2))
    return ((1 / (1 + odds), {"radius": smaller, **CONTRAST}),
            (odds / (1 + odds), {"radius": ratio * smaller, **CONTRAST}))


def chain(rg: float, porod_exponent: float) -> Parts:
    return ((1, {"rg": rg, "porod_exp": porod_exponent}),)


def core_shell(size: float, core_share: float, angle: float) -> Parts:
    """`size` is the Rg of a full sphere, and `core_share` is of its radius. The tangent of `angle`
    is the shell's contrast over the core's."""
    outer = size * np.sqrt(5 / 3)
    return ((1, {"radius": core_share * outer, "thickness": (1 - core_share) * outer,
                 "sld_core": CONTRAST["sld"] * np.cos(angle),
                 "sld_shell": CONTRAST["sld"] * np.sin(angle), "sld_solvent": 0}),)


def core_shell_rg(size: float, core_share: float, angle: float) -> float:
    """It is NaN where contrasts of opposite sign make its square negative."""
    shell, excess = np.sin(angle), np.cos(angle) - np.sin(angle)
    ratio = (shell + excess * core_share**5) / (shell + excess * core_share**3)
    return size * float(np.sqrt(ratio)) if ratio > 0 else np.nan


def core_shell_cancellation(size: float, core_share: float, angle: float) -> float:
    core, shell = np.cos(angle) * core_share**3, np.sin(angle) * (1 - core_share**3)
    return float(1 - abs(core + shell) / (abs(core) + abs(shell)))


CYLINDER = "cylinder"  # as ordinary a particle as the candidates, so it can be the answer
CORE_SHELL_SPHERE = "core-shell sphere"
RIVALS = {rival.name: rival for rival in (
    Rival(CYLINDER, "cylinder", cylinder, Polydispersity.EACH,
          shape_limits=((-7, 9),), shape_starts=((-1.6,), (0,), (1.1,), (2.1,), (3.5,)),
          dimensions=(("radius", "radius"), ("length",)),
          variance_limits=ORDINARY_VARIANCE_LIMITS, same_moments=cylinder_moments),
    Rival("two sphere sizes", "sphere", two_sizes, Polydispersity.MIXTURE,
          shape_limits=((0, 7), (-12, 12)), shape_starts=tuple(product((0.4, 0.9), (-1.5, 1)))),
    Rival("chain", "polymer_excl_volume", chain, Polydispersity.NONE,
          shape_limits=((1, 3.5),), shape_starts=((2,),), is_coil=True),
    Rival(CORE_SHELL_SPHERE, "core_shell_sphere", core_shell, Polydispersity.SCHULZ,
          shape_limits=((0.02, 0.99), (-np.pi, np.pi)),
          shape_starts=tuple(product((0.5, 0.8), (-0.15, 0.1, 0.4, 1.2, 2.0))),
          rg_of=core_shell_rg, cancellation_of=core_shell_cancellation))}


def rivals(one_size: bool) -> list[Rival]:
    if not one_size:
        return list(RIVALS.values())
    return [replace(rival, polydispersity=Polydispersity.NONE) for rival in RIVALS.values()
            if rival.polydispersity is not Polydispersity.MIXTURE]
