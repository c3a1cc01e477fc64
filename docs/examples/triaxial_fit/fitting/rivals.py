"""Other particles that can pass for a triaxial ellipsoid, fitted only to see whether they do."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..curves import Array
from .criteria import is_poor
from .fits import Fit, best_first, lowest
from .fitter import Effort, Fitter
from .particles import CONTRAST, LOG_SIZE_LIMITS, VARIANCE_LIMITS, Limits, Particle, rg_weighting
from .theory import Grid

# These only steer and prune the search.
START_SIZES = np.geomspace(0.6, 2, 9)  # times Guinier's Rg
FIRST_STEPS, FURTHER_STEPS, FINAL_STEPS = Effort(1e-3, 12), Effort(1e-4, 40), Effort(1e-5)
FAINT = 0.003  # of the greatest intensity
WORTH_POLISHING = 27  # steps above the best ellipsoid, and one more for each point


@dataclass(frozen=True)
class Rival:
    """Its parameters x are the logarithm of a size near Rg, then those of its shape."""

    name: str
    model: str  # in SasView
    particle: Callable[[Array], Particle]
    shape_limits: tuple[Limits, ...]
    start_shapes: tuple[tuple[float, ...], ...]

    @property
    def limits(self) -> tuple[Limits, ...]:
        return (LOG_SIZE_LIMITS, *self.shape_limits)


def cylinder(x: Array) -> Particle:
    """x: the logarithms of Rg and of the length over the radius."""
    rg, ratio = np.exp(x)
    radius = rg / np.sqrt(1 / 2 + ratio**2 / 12)
    return Particle("cylinder", ((1, {"radius": radius, "length": ratio * radius, **CONTRAST}),))


def two_sizes(x: Array) -> Particle:
    """x: the logarithms of Rg, of the ratio of the radii, and of the ratio of their I(0)."""
    rg, ratio, odds = np.exp(x)
    smaller = rg * np.sqrt(5 / 3 * (1 + odds) / (1 + odds * ratio**2))
    return Particle("sphere", ((1 / (1 + odds), {"radius": smaller, **CONTRAST}),
                               (odds / (1 + odds), {"radius": ratio * smaller, **CONTRAST})))


def chain(x: Array) -> Particle:
    """x: the logarithm of Rg, and Porod's exponent."""
    return Particle("polymer_excl_volume", ((1, {"rg": np.exp(x[0]), "porod_exp": x[1]}),))


def core_shell(x: Array) -> Particle:
    """x: the logarithm of a full sphere's Rg; the core's share of the radius; an angle whose
    tangent is the shell's contrast over the core's; and any variance of size."""
    log_rg, core_share, angle = x[:3]
    variance = x[3] if len(x) > 3 else 0.0
    outer = np.exp(log_rg) * np.sqrt(5 / 3) / rg_weighting(variance)
    parameters = {"radius": core_share * outer, "thickness": (1 - core_share) * outer,
                  "sld_core": CONTRAST["sld"] * np.cos(angle),
                  "sld_shell": CONTRAST["sld"] * np.sin(angle), "sld_solvent": 0}
    return Particle("core_shell_sphere", ((1, parameters),), float(np.sqrt(variance)))


RIVALS = {rival.name: rival for rival in (
    Rival("cylinder", "cylinder", cylinder,
          shape_limits=((-7, 9),), start_shapes=((-1.6,), (0,), (1.1,), (2.1,), (3.5,))),
    Rival("two sphere sizes", "sphere+sphere", two_sizes,
          shape_limits=((0, 7), (-12, 12)), start_shapes=tuple(product((0.4, 0.9), (-1.5, 1)))),
    Rival("chain", "polymer_excl_volume", chain,
          shape_limits=((1, 3.5),), start_shapes=((2,),)),
    Rival("core-shell sphere", "core_shell_sphere", core_shell,
          shape_limits=((0.02, 0.99), (-np.pi, np.pi), VARIANCE_LIMITS),
          start_shapes=tuple(product((0.5, 0.8), (-0.15, 0.1, 0.4, 1.2, 2.0), (0.01,)))))}
RIVAL_MODELS = {name for rival in RIVALS.values() for name in rival.model.split("+")}


@dataclass(frozen=True, eq=False, repr=False)
class RivalFit(Fit):
    """A rival's fit, as SasView would show it."""

    model: str

    @property
    def parameters(self) -> dict[str, float]:
        """Of its shape. Contrasts and scales are relative: the curve gives only their product."""
        parts = self.particle.parts
        if len(parts) == 1:
            ((_, parameters),) = parts
            if "sld" in parameters:  # a single contrast says nothing
                return {name: float(value) for name, value in parameters.items()
                        if name not in CONTRAST}
            return {name: float(value / CONTRAST["sld"] if name.startswith("sld") else value)
                    for name, value in parameters.items()}
        # A scale is a volume fraction, and I(0) is that times the volume of one sphere.
        radii = np.array([parameters["radius"] for _, parameters in parts])
        scales = np.array([weight for weight, _ in parts]) / radii**3
        found = {}
        for letter, radius, scale in zip("AB", radii, scales / scales.sum()):
            found[f"{letter}_radius"] = float(radius)
            found[f"{letter}_scale"] = float(scale)
        return found

    @property
    def rg(self) -> float:
        """It is NaN where contrasts of opposite sign make its square negative."""
        size = float(np.exp(self.x[0]))
        if self.model != "core_shell_sphere":
            return size
        _, core_share, angle = self.x[:3]
        shell, excess = np.sin(angle), np.cos(angle) - np.sin(angle)
        ratio = (shell + excess * core_share**5) / (shell + excess * core_share**3)
        return size * float(np.sqrt(ratio)) if ratio > 0 else np.nan

    @property
    def cancellation(self) -> float:
        """The share of the amplitude at q = 0 that is lost to contrasts of opposite sign."""
        if self.model != "core_shell_sphere":
            return 0.0
        _, core_share, angle = self.x[:3]
        core, shell = np.cos(angle) * core_share**3, np.sin(angle) * (1 - core_share**3)
        return float(1 - abs(core + shell) / (abs(core) + abs(shell)))


def rivals_of_one_size() -> list[Rival]:
    found = []
    for rival in RIVALS.values():
        if rival.shape_limits[-1] == VARIANCE_LIMITS:
            found.append(replace(rival, shape_limits=rival.shape_limits[:-1],
                                 start_shapes=tuple(shape[:-1] for shape in rival.start_shapes)))
        elif rival.particle is not two_sizes:
            found.append(rival)
    return found


def refine(fitter: Fitter, fit: Fit) -> Fit:
    return fitter.rough(fit.kind, fit.x, FURTHER_STEPS)


def rough_fits(fitter: Fitter, rival: Rival, sizes: Array) -> list[Fit]:
    """A few steps from each shape, at the one of `sizes` that suits it. The best two go on."""
    logs = np.clip(np.log(sizes), *LOG_SIZE_LIMITS)
    fits = []
    for shape in rival.start_shapes:
        start = lowest(fitter.at(rival, np.append(log, shape), 0) for log in logs)
        fits.append(fitter.rough(rival, start.x, FIRST_STEPS))
    return [refine(fitter, fit) for fit in best_first(fits)[:2]]


def fit_rival(fitter: Fitter, rival: Rival, rg: float, ellipsoid: Fit) -> RivalFit:
    """Its best fit, from Guinier's Rg and the best ellipsoid."""
    curve = fitter.curve
    sizes = np.append(rg * START_SIZES, [ellipsoid.rg, ellipsoid.radii[0]])
    fits = rough_fits(fitter, rival, sizes)
    if is_poor(lowest(fits)):
        # Faint fringes with small errors hide the way, so look again at the strong part alone.
        wider_errors = np.hypot(curve.error, FAINT * curve.intensity.max())
        strong_part = Fitter(replace(curve, error=wider_errors), fitter.structure)
        fits += [refine(fitter, fit) for fit in rough_fits(strong_part, rival, sizes)]
    best = best_first(fits)[0]
    if best.steps_above(ellipsoid) < WORTH_POLISHING + len(curve.q):
        best = fitter.polished(best, FINAL_STEPS)
    # Unlike an ellipsoid's, the form of a core and a shell is not 1 at q = 0.
    (forward,) = Grid(np.zeros(1))(replace(best.particle, spread=0))
    return RivalFit(**vars(replace(best, i0=best.i0 * float(forward))), model=rival.model)


def fit_rivals(fitter: Fitter, rg: float, ellipsoid: Fit, one_size: bool) -> dict[str, RivalFit]:
    rivals = rivals_of_one_size() if one_size else list(RIVALS.values())
    return {rival.name: fit_rival(fitter, rival, rg, ellipsoid) for rival in rivals}
