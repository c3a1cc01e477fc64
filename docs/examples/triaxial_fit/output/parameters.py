"""A fitted ellipsoid in the parameters of sasmodels."""

from __future__ import annotations

from typing import Any

from ..fitting.fits import Fit
from ..fitting.particles import RADII, schulz_moment
from ..fitting.terms import EXCLUDED_VOLUME_MODE, POWER_LAW, VOLUME_FRACTION

PER_CM = 1e-4  # of a contrast squared, in sasmodels' unit, times a volume in Ang^3
BETA_APPROXIMATION = 1  # as structure_factor_mode
SIZE_COUNT = 200


def shape_parameters(fit: Fit) -> dict[str, Any]:
    """For triaxial_ellipsoid; or with a spread, for triaxial_size_shape."""
    a, b, c = fit.radii.tolist()
    if not fit.spread:
        return dict(zip(RADII, (a, b, c)))
    tail_widths = 8 + 12 * fit.spread  # I(0) weights the large sizes by their sixth power
    return {"radius": (a * b * c) ** (1 / 3), "minor_ratio": a / b, "major_ratio": c / b,
            "radius_pd": fit.spread, "radius_pd_type": "schulz", "radius_pd_n": SIZE_COUNT,
            "radius_pd_nsigma": tail_widths}


def sasmodels_parameters(fit: Fit, first_q: float, sld: float,
                         sld_solvent: float) -> dict[str, Any]:
    # I(0) is scale * contrast^2 * <V^2>/<V>.
    variance = fit.spread**2
    weighted_volume = fit.volume * schulz_moment(6, variance) / schulz_moment(3, variance)
    scale = fit.i0 / (PER_CM * (sld - sld_solvent) ** 2 * weighted_volume)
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
