"""The alternative models: other particles that can pass for a triaxial ellipsoid.

They are fitted only to see whether they do. All that the fit knows of one is its entry in RIVALS.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import product

import numpy as np

from ...curves import Array
from .distributions import SCHULZ
from .particles import (
    CONTRAST,
    LOG_SIZE_LIMITS,
    ORDINARY_VARIANCE_LIMITS,
    VARIANCE_LIMITS,
    Limits,
    Particle,
    Parts,
    Varied,
)

START_VARIANCE = 0.01
# An ellipsoid's radii over those of the cylinder with the same second moments.
PER_RADIUS, PER_LENGTH = np.sqrt(5 / 4), np.sqrt(5 / 12)


class Polydispersity(Enum):
    NONE = auto()
    SCHULZ = auto()  # of all lengths together. --monodisperse fits the rival without it.
    EACH = auto()  # a Schulz distribution of each of its two lengths. Likewise.
    MIXTURE = auto()  # the rival is itself several sizes, so --monodisperse leaves it out


@dataclass(frozen=True)
class Rival:
    """Its three functions describe one particle. Each takes a size in Ang, which should be near
    Rg, and then the parameters of the shape.

    The fit's parameters x are the logarithm of that size, those of the shape, and any variances.
    """

    name: str
    model: str  # in sasmodels. The parts of a mixture are of one model, joined by +.
    parts: Callable[..., Parts]  # each one's share of I(0), and its parameters in sasmodels
    rg: Callable[..., float]
    # The share of the amplitude at q = 0 that is lost to contrasts of opposite sign.
    cancellation: Callable[..., float]
    polydispersity: Polydispersity
    shape_limits: tuple[Limits, ...]
    shape_starts: tuple[tuple[float, ...], ...]
    is_coil: bool = False  # no body, so that even rough radii would mislead
    dimensions: tuple[tuple[str, ...], ...] = ()  # of each length, for Polydispersity.EACH
    variance_limits: Limits = VARIANCE_LIMITS
    # Of a uniform body: the radii of the ellipsoid with the same second moments, in the order of
    # `dimensions`.
    same_moments: Callable[..., Array] | None = None

    @property
    def variance_count(self) -> int:
        return {Polydispersity.SCHULZ: 1, Polydispersity.EACH: 2}.get(self.polydispersity, 0)

    @property
    def is_disperse(self) -> bool:
        return self.variance_count > 0

    @property
    def part_model(self) -> str:
        return self.model.partition("+")[0]

    @property
    def limits(self) -> tuple[Limits, ...]:
        return (LOG_SIZE_LIMITS, *self.shape_limits, *[self.variance_limits] * self.variance_count)

    @property
    def starts(self) -> tuple[tuple[float, ...], ...]:
        """Values of x, but for the size."""
        variances = [START_VARIANCE] * self.variance_count
        return tuple((*shape, *variances) for shape in self.shape_starts)

    def size_and_shape(self, x: Array) -> tuple[float, ...]:
        """With polydispersity, the size is weighted as Rg is."""
        return (float(np.exp(x[0])), *x[1:1 + len(self.shape_limits)])

    def particle(self, x: Array) -> Particle:
        size, *shape = self.size_and_shape(x)
        spreads = np.sqrt(x[len(x) - self.variance_count:]).tolist()
        if self.polydispersity is not Polydispersity.EACH:
            spread = spreads[0] if spreads else 0.0
            return Particle(self.part_model, self.parts(size / SCHULZ.weighting(spread, 3), *shape),
                            spread)
        ((share, weighted),) = self.parts(size, *shape)
        varied = tuple(map(Varied, self.dimensions, spreads))
        means = {names[0]: weighted[names[0]] / SCHULZ.weighting(spread, len(names))
                 for names, spread in varied}
        return Particle(self.part_model, ((share, {**weighted, **means}),), varied=varied)


def size_is_rg(size: float, *shape: float) -> float:
    return size


def no_cancellation(size: float, *shape: float) -> float:
    return 0.0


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
RIVALS = {rival.name: rival for rival in (
    Rival(CYLINDER, "cylinder", cylinder,
          rg=size_is_rg, cancellation=no_cancellation, polydispersity=Polydispersity.EACH,
          shape_limits=((-7, 9),), shape_starts=((-1.6,), (0,), (1.1,), (2.1,), (3.5,)),
          dimensions=(("radius", "radius"), ("length",)),
          variance_limits=ORDINARY_VARIANCE_LIMITS, same_moments=cylinder_moments),
    Rival("two sphere sizes", "sphere+sphere", two_sizes,
          rg=size_is_rg, cancellation=no_cancellation, polydispersity=Polydispersity.MIXTURE,
          shape_limits=((0, 7), (-12, 12)), shape_starts=tuple(product((0.4, 0.9), (-1.5, 1)))),
    Rival("chain", "polymer_excl_volume", chain,
          rg=size_is_rg, cancellation=no_cancellation, polydispersity=Polydispersity.NONE,
          shape_limits=((1, 3.5),), shape_starts=((2,),), is_coil=True),
    Rival("core-shell sphere", "core_shell_sphere", core_shell,
          rg=core_shell_rg, cancellation=core_shell_cancellation,
          polydispersity=Polydispersity.SCHULZ, shape_limits=((0.02, 0.99), (-np.pi, np.pi)),
          shape_starts=tuple(product((0.5, 0.8), (-0.15, 0.1, 0.4, 1.2, 2.0)))))}


def rivals_to_fit(one_size: bool) -> dict[str, Rival]:
    if not one_size:
        return RIVALS
    return {name: replace(rival, polydispersity=Polydispersity.NONE)
            for name, rival in RIVALS.items() if rival.polydispersity is not Polydispersity.MIXTURE}
