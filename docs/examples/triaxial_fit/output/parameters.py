"""A fit in the parameters of sasmodels."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..curves import Curve
from ..fitting.scattering.distributions import SCHULZ, Distribution
from ..fitting.scattering.kernels import can_be_disperse
from ..fitting.scattering.particles import RADII
from ..fitting.scattering.shapes import Varies
from ..fitting.scattering.terms import EXCLUDED_VOLUME_MODE, POWER_LAW, VOLUME_FRACTION
from ..fitting.search.fits import Fit
from ..fitting.search.rival_fits import RivalFit

SLD, SLD_SOLVENT = 4, 1  # their defaults
PER_CM = 1e-4  # of a contrast squared, in sasmodels' unit, times a volume in Ang^3
BETA_APPROXIMATION = 1  # as structure_factor_mode
SIZE_COUNT, LEAST_SIZE_COUNT = 200, 35
NEGLECTED_TAIL = 1e-4
# The parameter of triaxial_size_shape that takes the polydispersity.
VARIED = {Varies.ALL: "radius", Varies.POLAR: "polar_factor",
          Varies.EQUATORIAL: "equatorial_factor"}

# A power law has no mean over a resolution that comes near q = 0. sasmodels' value then depends on
# where its grid happens to lie, and ours on POWER_LAW_FLOOR. They agree up to this sigma/q.
WIDEST_FOR_POWER_LAW = 0.25
UPTURN_DIFFERS = ("sasmodels will not give the same upturn at the first points: the resolution "
                  "there comes near q = 0, where it cuts the power law off in another way. Fit "
                  "B_scale and B_power again, or leave those points out.")


def upturn_differs(fit: Fit, curve: Curve) -> bool:
    if fit.term is None or not fit.term.is_upturn:
        return False
    return bool(np.any(curve.sigma + curve.width > WIDEST_FOR_POWER_LAW * curve.q))


def tail_widths(spread: float, distribution: Distribution = SCHULZ) -> float:
    """I(0) weights the large sizes by up to their sixth power."""
    largest = distribution.quantile(1 - NEGLECTED_TAIL, spread, 6)
    return max(8 + 12 * spread, (largest - 1) / spread)


def polydispersity(name: str, spread: float, distribution: Distribution = SCHULZ,
                   count: int = SIZE_COUNT) -> dict[str, Any]:
    """Of one parameter."""
    return {f"{name}_pd": spread, f"{name}_pd_type": distribution.name, f"{name}_pd_n": count,
            f"{name}_pd_nsigma": tail_widths(spread, distribution)}


def shape_parameters(fit: Fit) -> dict[str, Any]:
    """For triaxial_ellipsoid; or with polydispersity, for triaxial_size_shape."""
    a, b, c = fit.radii.tolist()
    if not fit.spread:
        return dict(zip(RADII, (a, b, c)))
    found = {"radius": (a * b * c) ** (1 / 3), "minor_ratio": a / b, "major_ratio": c / b}
    name, distribution = VARIED[fit.candidate.varies], fit.candidate.distribution
    found[name] = found.get(name, 1) / distribution.moment(1, fit.spread)  # ours is the mean
    return found | polydispersity(name, fit.spread, distribution)


def sasmodels_parameters(fit: Fit, first_q: float, sld: float = SLD,
                         sld_solvent: float = SLD_SOLVENT) -> dict[str, Any]:
    """Of a fitted ellipsoid, for its model in SasView."""
    ((_, central),) = fit.particle.parts
    volume = 4 / 3 * np.pi * math.prod(central[name] for name in RADII)
    scale = fit.i0 / (PER_CM * (sld - sld_solvent) ** 2 * volume * fit.particle.volume_weighting)
    particle = {**shape_parameters(fit), "scale": scale, "sld": sld, "sld_solvent": sld_solvent}

    interaction = fit.particle.interaction
    if interaction is None:
        return {**particle, "background": fit.background}
    if interaction.model == POWER_LAW:  # the parts of a sum of models are A and B
        power = interaction.parameters["power"]
        return {**{f"A_{name}": value for name, value in particle.items()},
                "B_scale": fit.upturn * first_q**power, "B_power": power,
                "scale": 1.0, "background": fit.background}
    # With a structure factor, sasmodels multiplies the scale by the volume fraction.
    return {**particle, **interaction.parameters, "background": fit.background,
            "scale": scale / interaction.parameters[VOLUME_FRACTION],
            "structure_factor_mode": BETA_APPROXIMATION,
            "radius_effective_mode": EXCLUDED_VOLUME_MODE}


def size_count(length: float, spread: float, last_q: float) -> int:
    """No more than follow the fringes, since sasmodels takes every pair of two lengths."""
    needed = math.ceil(tail_widths(spread) * spread * length * last_q)
    return min(max(needed, LEAST_SIZE_COUNT), SIZE_COUNT)


def rival_parameters(rival: RivalFit, last_q: float) -> dict[str, Any]:
    """For rival.model. Any polydispersity goes to each length that can take one there."""
    found: dict[str, Any] = {}
    for prefix, values in rival.part_parameters().items():
        found.update({prefix + name: value for name, value in values.items()})
        for name, spread in rival.spreads.items():
            if can_be_disperse(rival.particle.model, name):
                count = size_count(values[name], spread, last_q)
                found.update(polydispersity(prefix + name, spread, count=count))
    found.setdefault("scale", 1.0)  # of a mixture as a whole
    return {**found, "background": rival.background}
