"""Other particles that can pass for a triaxial ellipsoid, fitted only to see whether they do."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..curves import Array
from .fitter import AS_GOOD, Fit, Fitter, lowest
from .particles import CONTRAST, Particle
from .shapes import LOG_LIMITS, VARIANCE_LIMITS, weighting
from .verdict import poor

FAINT = 0.003  # of the greatest intensity


@dataclass(frozen=True)
class Rival:
    """Its parameters are the logarithm of a size near Rg, then those of its shape."""

    name: str
    try_next: str  # in SasView
    particle: Callable[[Array], Particle]
    shape_limits: tuple[tuple[float, float], ...]
    shapes: tuple[tuple[float, ...], ...]  # to start from

    @property
    def limits(self) -> tuple[tuple[float, float], ...]:
        return (LOG_LIMITS, *self.shape_limits)


def cylinder(x: Array) -> Particle:
    rg, ratio = np.exp(x)
    radius = rg / np.sqrt(1 / 2 + ratio**2 / 12)
    return Particle("cylinder", ((1, {"radius": radius, "length": ratio * radius, **CONTRAST}),))


def two_sizes(x: Array) -> Particle:
    rg, ratio, odds = np.exp(x)  # the odds are those of the larger spheres in I(0)
    smaller = rg * np.sqrt(5 / 3 * (1 + odds) / (1 + odds * ratio**2))
    return Particle("sphere", ((1 / (1 + odds), {"radius": smaller, **CONTRAST}),
                               (odds / (1 + odds), {"radius": ratio * smaller, **CONTRAST})))


def chain(x: Array) -> Particle:
    return Particle("polymer_excl_volume", ((1, {"rg": np.exp(x[0]), "porod_exp": x[1]}),))


def core_shell(x: Array) -> Particle:
    log_size, core, angle, *rest = x  # the angle's tangent is the shell's contrast over the core's
    variance = sum(rest)
    outer = np.exp(log_size) * np.sqrt(5 / 3) / weighting(variance)
    return Particle("core_shell_sphere", ((1, {
        "radius": core * outer, "thickness": (1 - core) * outer, "sld_core": 100 * np.cos(angle),
        "sld_shell": 100 * np.sin(angle), "sld_solvent": 0}),), float(np.sqrt(variance)))


RIVALS = {rival.name: rival for rival in (
    Rival("cylinder", "cylinder", cylinder, ((-7, 9),), ((-1.6,), (0,), (1.1,), (2.1,), (3.5,))),
    Rival("two sphere sizes", "sphere+sphere", two_sizes, ((0, 7), (-12, 12)),
          tuple(product((0.4, 0.9), (-1.5, 1)))),
    Rival("chain", "polymer_excl_volume", chain, ((1, 3.5),), ((2,),)),
    Rival("core-shell sphere", "core_shell_sphere", core_shell,
          ((0.02, 0.99), (-np.pi, np.pi), VARIANCE_LIMITS),
          tuple(product((0.5, 0.8), (-0.15, 0.1, 0.4, 1.2, 2.0), (0.01,)))))}
MODELS = {rival.particle(np.array([0, *rival.shapes[0]])).model for rival in RIVALS.values()}


def of_one_size(rival: Rival) -> Rival:
    if VARIANCE_LIMITS not in rival.shape_limits:
        return rival
    return replace(rival, shape_limits=rival.shape_limits[:-1],
                   shapes=tuple(shape[:-1] for shape in rival.shapes))


def rough_fits(fitter: Fitter, rival: Rival, sizes: Array) -> list[Fit]:
    """A few steps from each shape, at the size that suits it. The best two go on."""
    logs, fits = np.clip(np.log(sizes), *LOG_LIMITS), []
    for shape in rival.shapes:
        x = lowest(fitter.at(rival, np.append(log, shape), 0) for log in logs).x
        fits.append(fitter.descend(rival, x, fitter.rough_level(rival, x), 1e-3, 12))
    fits.sort(key=lambda fit: (fit.i0 <= 0, fit.chi2))
    return [onward(fitter, fit) for fit in fits[:2]]


def onward(fitter: Fitter, fit: Fit) -> Fit:
    return fitter.descend(fit.kind, fit.x, fitter.rough_level(fit.kind, fit.x), 1e-4, 40)


def search(fitter: Fitter, rival: Rival, rg: float, ellipsoid: Fit) -> Fit:
    sizes = np.append(rg * np.geomspace(0.6, 2, 9), [ellipsoid.rg, ellipsoid.radii[0]])
    fits, curve = rough_fits(fitter, rival, sizes), fitter.curve
    if poor(lowest(fits)):
        # Faint fringes with small errors hide the way, so look again at the strong part alone.
        gentle = Fitter(replace(curve, error=np.hypot(curve.error, FAINT * curve.intensity.max())))
        fits += [onward(fitter, fit) for fit in rough_fits(gentle, rival, sizes)]
    best = min(fits, key=lambda fit: (fit.i0 <= 0, fit.chi2))
    in_sight = best.steps_above(ellipsoid) < 3 * AS_GOOD + len(best.intensity)
    return fitter.polished(best, 1e-5) if in_sight else best


def fit_rivals(fitter: Fitter, rg: float, ellipsoid: Fit, one_size: bool) -> dict[str, Fit]:
    """Each rival's best fit, from Guinier's Rg and the best ellipsoid."""
    rivals = [of_one_size(rival) if one_size else rival for rival in RIVALS.values()
              if not (one_size and rival.particle is two_sizes)]
    return {rival.name: search(fitter, rival, rg, ellipsoid) for rival in rivals}
