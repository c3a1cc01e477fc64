"""A fit in the parameters of sasmodels."""

from __future__ import annotations

from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np

from ..curves import Curve
from ..fitting.analysis import Analysis
from ..fitting.scattering.distributions import SKEWED, Distribution
from ..fitting.scattering.kernels import (
    ELLIPSOID,
    SLD_UNIT,
    Kernel,
    can_be_disperse,
    excluded_volume_mode,
    unit_of,
)
from ..fitting.scattering.particles import CONTRAST, RADII, SLD, SLD_SOLVENT
from ..fitting.scattering.shapes import ALL, EQUATORIAL, POLAR
from ..fitting.scattering.terms import POWER_LAW, VOLUME_FRACTION
from ..fitting.search.fits import Fit, lowest
from .sampling import Sampling, for_separate_lengths, sampling_for

BETA_APPROXIMATION = 1  # as structure_factor_mode
# The parameter of triaxial_size_shape that takes the polydispersity.
VARIED = {ALL: "radius", POLAR: "polar_factor", EQUATORIAL: "equatorial_factor"}

# A power law has no mean over a resolution that comes near q = 0. sasmodels' value then depends on
# where its grid happens to lie, and ours on POWER_LAW_FLOOR. They agree up to this sigma/q.
WIDEST_FOR_POWER_LAW = 0.25
UPTURN_DIFFERS = ("sasmodels will not give the same upturn at the first points: the resolution "
                  "there comes near q = 0, where it cuts the power law off in another way. Fit "
                  "B_scale and B_power again, or leave those points out.")
SUM_DIFFERS = ("SasView drops the rarest sizes of a distribution, and no Npts gives this curve "
               "without them.")


class Export(NamedTuple):
    """What to give a fit's model in sasmodels."""

    values: dict[str, Any]
    only_a_start: list[str]  # each reason why they give another curve there, and need a fit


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


def ellipsoid_shape(fit: Fit, sampling: Sampling) -> dict[str, Any]:
    """For triaxial_ellipsoid; or with polydispersity, for triaxial_size_shape."""
    a, b, c = fit.radii.tolist()
    if not fit.spread:
        return dict(zip(RADII, (a, b, c)))
    found = {"radius": (a * b * c) ** (1 / 3), "minor_ratio": a / b, "major_ratio": c / b}
    distribution = fit.particle.distribution
    for varies, spread in fit.spreads.items():
        name = VARIED[varies]
        found[name] = found.get(name, 1) / distribution.moment(1, spread)  # ours is the mean
        found |= polydispersity(name, spread, distribution, sampling)
    return found


def parts_of(fit: Fit, sampling: Sampling, sld: float, sld_solvent: float) -> list[dict[str, Any]]:
    """The parameters of each model in the sum, for dilute particles."""
    particle, parts = fit.particle, []
    contrast = (sld - sld_solvent) / CONTRAST["sld"]
    for share, fitted in particle.parts:
        # The amplitude multiplies each part's F^2/V^2, and sasmodels' scale F^2/V.
        volume = Kernel(particle.model, np.zeros(1))(fitted).volume * particle.volume_weighting
        slds = {name: sld_solvent + contrast * float(value) for name, value in fitted.items()
                if unit_of(particle.model, name) == SLD_UNIT}
        if particle.model == ELLIPSOID:
            shape = ellipsoid_shape(fit, sampling)
        else:
            shape = {name: float(value) for name, value in fitted.items() if name not in slds}
            for name, spread in fit.spreads.items():
                if can_be_disperse(particle.model, name):
                    shape |= polydispersity(name, spread, particle.distribution, sampling)
        scale = float(fit.amplitude * share / volume)
        parts.append({**shape, "scale": scale / contrast**2 if slds else scale, **slds})
    return parts


def sasmodels_parameters(fit: Fit, first_q: float, sampling: Sampling, sld: float = SLD,
                         sld_solvent: float = SLD_SOLVENT) -> dict[str, Any]:
    parts, interaction = parts_of(fit, sampling, sld, sld_solvent), fit.particle.interaction
    if interaction and interaction.model == POWER_LAW:
        power = interaction.parameters["power"]
        parts.append({"scale": fit.upturn * first_q**power, "power": power})
    if len(parts) == 1:
        values = {**parts[0], "background": fit.background}
    else:  # the parts of a sum of models are A and B
        values = {f"{letter}_{name}": value for letter, part in zip(ascii_uppercase, parts)
                  for name, value in part.items()} | {"scale": 1.0, "background": fit.background}
    if interaction is None or interaction.model == POWER_LAW:
        return values
    # With a structure factor, sasmodels multiplies the scale by the volume fraction.
    return {**values, **interaction.parameters,
            "scale": values["scale"] / interaction.parameters[VOLUME_FRACTION],
            "structure_factor_mode": BETA_APPROXIMATION,
            "radius_effective_mode": excluded_volume_mode(fit.particle.model)}


def export(found: Analysis, fit: Fit, sld: float = SLD, sld_solvent: float = SLD_SOLVENT) -> Export:
    reasons = []
    if fit.distribution == SKEWED.name:
        fit = lowest(each.scored_by(found.curve) for each in found.fits
                     if (each.name, each.model) == (fit.name, fit.model)
                     and each.distribution != SKEWED.name)
        reasons.append(f"sasmodels has no {SKEWED.name} distribution, and {fit.distribution} is "
                       "the nearest of its own.")
    if fit.particle.spread and len(fit.spreads) > 1:
        sampling = for_separate_lengths(len(fit.spreads))
        reasons.append("Here all the lengths vary together, and that model cannot scale them so.")
    else:
        sampling = sampling_for(found.curve, fit)
    if not sampling.is_faithful:
        reasons.append(SUM_DIFFERS)
    values = sasmodels_parameters(fit, float(found.curve.q[0]), sampling, sld, sld_solvent)
    return Export(values, reasons)
