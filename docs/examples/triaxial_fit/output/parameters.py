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
from ..fitting.search.sampling import Sampling

SLD, SLD_SOLVENT = 4, 1  # their defaults
PER_CM = 1e-4  # of a contrast squared, in sasmodels' unit, times a volume in Ang^3
BETA_APPROXIMATION = 1  # as structure_factor_mode
# The parameter of triaxial_size_shape that takes the polydispersity.
VARIED = {Varies.ALL: "radius", Varies.POLAR: "polar_factor",
          Varies.EQUATORIAL: "equatorial_factor"}

# A power law has no mean over a resolution that comes near q = 0. sasmodels' value then depends on
# where its grid happens to lie, and ours on POWER_LAW_FLOOR. They agree up to this sigma/q.
WIDEST_FOR_POWER_LAW = 0.25
UPTURN_DIFFERS = ("sasmodels will not give the same upturn at the first points: the resolution "
                  "there comes near q = 0, where it cuts the power law off in another way. Fit "
                  "B_scale and B_power again, or leave those points out.")
SUM_DIFFERS = ("SasView drops the rarest sizes of a distribution, and no Npts gives this curve "
               "without them. There these values give another curve, so fit them again.")


def upturn_differs(fit: Fit, curve: Curve) -> bool:
    if fit.term is None or not fit.term.is_upturn:
        return False
    return bool(np.any(curve.sigma + curve.width > WIDEST_FOR_POWER_LAW * curve.q))


def polydispersity(name: str, spread: float, distribution: Distribution,
                   sampling: Sampling) -> dict[str, Any]:
    """Of one parameter."""
    points, sigmas = sampling.points_and_sigmas(spread, distribution)
    return {f"{name}_pd": spread, f"{name}_pd_type": distribution.name, f"{name}_pd_n": points,
            f"{name}_pd_nsigma": sigmas}


def shape_parameters(fit: Fit, sampling: Sampling) -> dict[str, Any]:
    """For triaxial_ellipsoid; or with polydispersity, for triaxial_size_shape."""
    a, b, c = fit.radii.tolist()
    if not fit.spread:
        return dict(zip(RADII, (a, b, c)))
    found = {"radius": (a * b * c) ** (1 / 3), "minor_ratio": a / b, "major_ratio": c / b}
    distribution = fit.candidate.distribution
    for varies, spread in fit.candidate.spreads(fit.x).items():
        name = VARIED[varies]
        found[name] = found.get(name, 1) / distribution.moment(1, spread)  # ours is the mean
        found |= polydispersity(name, spread, distribution, sampling)
    return found


def sasmodels_parameters(fit: Fit, first_q: float, sampling: Sampling, sld: float = SLD,
                         sld_solvent: float = SLD_SOLVENT) -> dict[str, Any]:
    """Of a fitted ellipsoid, for its model in SasView."""
    ((_, central),) = fit.particle.parts
    volume = 4 / 3 * np.pi * math.prod(central[name] for name in RADII)
    scale = fit.i0 / (PER_CM * (sld - sld_solvent) ** 2 * volume * fit.particle.volume_weighting)
    particle = {**shape_parameters(fit, sampling), "scale": scale, "sld": sld,
                "sld_solvent": sld_solvent}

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


def rival_parameters(rival: RivalFit, sampling: Sampling) -> dict[str, Any]:
    """For rival.model. Any polydispersity goes to each length that can take one there."""
    found: dict[str, Any] = {}
    for prefix, values in rival.part_parameters().items():
        found.update({prefix + name: value for name, value in values.items()})
        for name, spread in rival.spreads.items():
            if can_be_disperse(rival.particle.model, name):
                found.update(polydispersity(prefix + name, spread, SCHULZ, sampling))
    found.setdefault("scale", 1.0)  # of a mixture as a whole
    return {**found, "background": rival.background}
