r"""
The triaxial ellipsoid as one size and two axis ratios.

*radius* is that of the sphere of equal volume. With the semi-axes sorted,
$R_a \le R_b \le R_c$, *minor_ratio* is $R_a/R_b$ and *major_ratio* is $R_c/R_b$.
Within their limits each shape occurs once, and dispersity in *radius* keeps the
shape. For 2D data, the angles place the longest axis as $c$ and the shortest as $a$.
A *minor_ratio* of 0 is a sheet with no thickness, and gives the background.

The two factors are for spheroids of which one dimension varies: give a factor
the dispersity, and do not fit its value. *polar_factor* scales the shortest or
the longest semi-axis, whichever has the larger ratio to the middle one, and
*equatorial_factor* scales the other two.

This plugin needs triaxial_ellipsoid.py and triaxial_ellipsoid.c: beside it, in
SasView's plugin folder, or installed with pip.
"""

from __future__ import annotations

import os
from importlib.util import find_spec

import numpy as np
from sasmodels.core import reparameterize
from sasmodels.custom import load_custom_kernel_module
from sasmodels.modelinfo import ModelInfo, make_model_info


def _base() -> ModelInfo:
    """Load the plugin from its file: by name alone, sasmodels gives its built-in model."""
    folders = [os.path.dirname(os.path.abspath(__file__)), os.environ.get("SAS_MODELPATH")]
    paths = [os.path.join(folder, file) for folder in folders if folder
             for file in ("triaxial_exact.py", "triaxial_ellipsoid.py")]
    installed = find_spec("triaxial_ellipsoid")
    if installed and installed.origin:
        paths.append(installed.origin)
    for path in paths:
        if os.path.isfile(path):
            return make_model_info(load_custom_kernel_module(path))
    raise FileNotFoundError(
        f"copy triaxial_ellipsoid.py and triaxial_ellipsoid.c into {folders[0]}")


parameters = [
    # name, units, default, limits, type, description
    ["radius", "Ang", 30, [0, np.inf], "volume", "Radius of the sphere of equal volume"],
    ["minor_ratio", "", 0.5, [0, 1], "", "Shortest over middle semi-axis"],
    ["major_ratio", "", 2, [1, np.inf], "", "Longest over middle semi-axis"],
    ["polar_factor", "", 1, [0, np.inf], "volume", "For dispersity in the polar semi-axis"],
    ["equatorial_factor", "", 1, [0, np.inf], "volume", "For dispersity in the other two"],
]
# Towards the ratios' limits the long radii grow without bound, and no longer affect the
# curve. They stop at `cap`, which keeps q R within the kernel's range for q up to 10/Ang.
translation = """
    flat = cbrt(minor_ratio)
    stretch = cbrt(major_ratio)
    shortest = radius*flat*flat/stretch
    middle = shortest == 0.0 ? 0.0 : radius/(flat*stretch)
    longest = shortest == 0.0 ? 0.0 : middle*major_ratio
    a_factor = minor_ratio*major_ratio < 1.0 ? polar_factor : equatorial_factor
    c_factor = minor_ratio*major_ratio < 1.0 ? equatorial_factor : polar_factor
    cap = 0.0999*X_LIMIT
    radius_equat_minor = shortest*a_factor
    radius_equat_major = (middle > cap ? cap : middle)*equatorial_factor
    radius_polar = (longest > cap ? cap : longest)*c_factor
"""


def random() -> dict[str, float]:
    """Draw a size and a shape for sasmodels.compare."""
    size, minor, major = 10 ** np.random.uniform([1, -1.5, 0], [3, 0, 1.5])
    return {"radius": size, "minor_ratio": minor, "major_ratio": major}


model_info = reparameterize(_base(), parameters, translation, filename=__file__, docs=__doc__)
model_info.title = model_info.description = "Triaxial ellipsoid by size and axis ratios"
model_info.random = random
# Radii 10, 20 and 400: sasmodels' own test value for the triaxial ellipsoid.
model_info.tests = [
    [{"radius": 80000 ** (1 / 3), "minor_ratio": 0.5, "major_ratio": 20}, 0.05, 24.8839548033],
]
