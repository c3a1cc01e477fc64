r"""
A triaxial ellipsoid with a shell, such as a micelle or a vesicle. The core has
the semi-axes $R_a$ (*radius_equat_minor*), $R_b$ (*radius_equat_major*) and
$R_c$ (*radius_polar*), in any order of size. The outer surface is the ellipsoid
whose semi-axes are each longer by $t$ (*thickness*).

.. math::

    F = (\rho_\text{core} - \rho_\text{shell})\, V_\text{core}\, \Phi(x_\text{core})
      + (\rho_\text{shell} - \rho_\text{solvent})\, V_\text{outer}\, \Phi(x_\text{outer})

Here $\Phi(x) = 3 (\sin x - x \cos x)/x^3$, and for each of the two surfaces
$x^2$ is the sum of the squares of $\vec q$'s components times its semi-axes.

.. math::

    I(q) = \frac{\text{scale}}{V_\text{outer}} \langle F^2 \rangle + \text{background}

So *scale* is the volume fraction of whole particles, also if they are hollow.
The angles and the effective radii are those of the main plugin, for the outer
surface.

The mean over orientations is accurate to $10^{-8}$. It is NaN if $q$ times the
longest outer radius passes $10^4$, or if a length is negative, infinite or NaN.

This plugin needs triaxial_core_shell.c beside it, and no other file.
"""

from __future__ import annotations

import numpy as np
from numpy import inf

name = "triaxial_core_shell"
title = description = "Triaxial ellipsoid with a shell"
category = "shape:ellipsoid"

parameters = [
    # name, units, default, limits, type, description
    ["sld_core", "1e-6/Ang^2", 7.6, [-inf, inf], "sld", "Scattering length density of the core"],
    ["sld_shell", "1e-6/Ang^2", 13, [-inf, inf], "sld", "That of the shell"],
    ["sld_solvent", "1e-6/Ang^2", 9.4, [-inf, inf], "sld", "That of the solvent"],
    ["radius_equat_minor", "Ang", 14, [0, inf], "volume", "The core's semi-axis Ra, along qa"],
    ["radius_equat_major", "Ang", 22, [0, inf], "volume", "The core's semi-axis Rb, along qb"],
    ["radius_polar", "Ang", 30, [0, inf], "volume", "The core's semi-axis Rc, along qc"],
    ["thickness", "Ang", 7, [0, inf], "volume", "What the shell adds to each semi-axis"],
    ["theta", "degrees", 60, [-180, 180], "orientation", "Angle from the beam to the c axis"],
    ["phi", "degrees", 60, [-360, 360], "orientation", "Turn about the beam"],
    ["psi", "degrees", 60, [-360, 360], "orientation", "Turn about the c axis"],
]
source = ["triaxial_core_shell.c"]
have_Fq = True
# The two amplitudes cancel in a thin shell, and at low q in a micelle.
single = False

# Saved fits hold these by number: only append.
radius_effective_modes = [
    "equivalent biaxial ellipsoid average curvature",
    "equivalent volume sphere",
    "min outer radius",
    "max outer radius",
    "equivalent excluded volume sphere",
    "equivalent radius of gyration sphere",
]


def random() -> dict[str, float]:
    """Draw a core of 10 to 1,000 Ang and a shell of 3 to 100 Ang, for sasmodels.compare."""
    radii = ("radius_equat_minor", "radius_equat_major", "radius_polar")
    return {**{radius: 10 ** np.random.uniform(1, 3) for radius in radii},
            "thickness": 10 ** np.random.uniform(0.5, 2)}


# No value here comes from the kernel. With a shell like the core, the first two are sasmodels' own
# for the uniform triaxial ellipsoid. The last is the closed form at q = 0.
_UNIFORM = {"sld_core": 4, "sld_shell": 4, "sld_solvent": 1, "radius_equat_minor": 15,
            "radius_equat_major": 395, "radius_polar": 5, "thickness": 5}
_CORE, _OUTER = 4 / 3 * np.pi * 14 * 22 * 30, 4 / 3 * np.pi * 21 * 29 * 37
_FORWARD = 1e-2 * ((7.6 - 13) * _CORE + (13 - 9.4) * _OUTER)
tests = [
    [_UNIFORM, 0.05, 24.8839548033],
    [{**_UNIFORM, "theta": 80.0, "phi": 10.0}, (0.1 * np.sqrt(3) / 2, 0.1 / 2), 166.712060266],
    # parameters, q, <F>, <F^2>, effective radius, volume, ratio of form to shell volume
    [{"radius_effective_mode": 4}, 0.0, _FORWARD, _FORWARD**2, 37.0, _OUTER, 1.0],
]
