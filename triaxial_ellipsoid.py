r"""
A uniform ellipsoid with three independent semi-axes, in a solvent. This plugin
takes the parameters of the built-in model of the same name. It averages over
orientations to a relative error of $10^{-10}$ ($5 \times 10^{-5}$ in single
precision), for radii from 1 to $10^6$ |Ang| and $qR$ up to $10^6$.

Definition
----------

The semi-axes $R_a$ (*radius_equat_minor*), $R_b$ (*radius_equat_major*) and
$R_c$ (*radius_polar*) may have any order of size. With $q_a, q_b, q_c$ the
components of $\vec q$ along them, the amplitude is that of a stretched sphere:

.. math::

    F(\vec q) = \Delta\rho\, V\, \frac{3 (\sin x - x \cos x)}{x^3}, \qquad
    x^2 = (q_a R_a)^2 + (q_b R_b)^2 + (q_c R_c)^2

Here $V = \frac43 \pi R_a R_b R_c$, and $\Delta\rho$ is *sld* less
*sld_solvent*. The intensity, in |cm^-1|, is

.. math::

    I(q) = \frac{\text{scale}}{V} \langle F^2 \rangle + \text{background}

For 1D data the mean is over all directions of $\vec q$ [1], and *scale* is the
volume fraction. The 1D curve does not change when radii are swapped, so report
them sorted. The radius of gyration is given by

.. math::

    R_g^2 = (R_a^2 + R_b^2 + R_c^2)/5

A zero radius gives the background. A negative, infinite or NaN radius gives
NaN, as does an infinite or NaN $q$.

Orientation
-----------

For 2D data the particle starts with $a$ along $q_x$, $b$ along $q_y$ and $c$
along the beam. It is turned by *psi* about $c$, tilted by *theta* from the beam
towards $q_x$, and then turned by *phi* about the beam. Dispersity in the angles
spreads the particles about that orientation.

Effective radius
----------------

A structure factor takes its radius from *radius_effective_mode*. The model
supplies $\langle F \rangle$, so the $\beta$ approximation is available.

1. The excluded volume sphere of the spheroid that replaces the two nearest radii
   by their geometric mean. It jumps where the middle radius is halfway between
   the others.
2. The sphere of equal volume.
3. The smallest radius.
4. The largest radius.
5. The hard sphere with the same second virial coefficient. It is smooth, and the
   natural choice for hard particles.
6. The sphere of equal radius of gyration.

Validation
----------

To see that this model is the one running, set *background* to 0 and leave the
rest at the defaults: $q = 0.45005576757$ |Ang^-1| gives 0.0245769 |cm^-1|. The
built-in model of sasmodels 1.1.0 gives 0.0288253.

References
----------

1. Finnigan and Jacobs, *J. Phys. D* 4 (1971) 72, doi:10.1088/0022-3727/4/1/310
"""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable
from itertools import count

import numpy as np
from numpy import inf

_FOLDER, _FILE = os.path.split(os.path.abspath(__file__))
_STEM = os.path.splitext(_FILE)[0]

# Hosts find a plugin by its file's name, so a renamed copy must carry that name. It
# also starts the names of C functions, and SasView calls its duplicates "name (1)".
name = re.sub(r"[^A-Za-z0-9_]|^(?=[0-9])", "_", _STEM)
title = "Triaxial ellipsoid with a fast, exact orientation average (plugin)"
description = """\
Uniform ellipsoid with three independent semi-axes, in any order of size.
The orientation average is accurate at every size and q.
"""
category = "shape:ellipsoid"

# SasView reads this table from the built-in model, so the two must stay equal.
parameters = [
    # name, units, default, limits, type, description
    ["sld", "1e-6/Ang^2", 4, [-inf, inf], "sld", "Scattering length density of the particle"],
    ["sld_solvent", "1e-6/Ang^2", 1, [-inf, inf], "sld",
     "Scattering length density of the solvent"],
    ["radius_equat_minor", "Ang", 20, [0, inf], "volume", "Semi-axis Ra, along qa"],
    ["radius_equat_major", "Ang", 400, [0, inf], "volume", "Semi-axis Rb, along qb"],
    ["radius_polar", "Ang", 10, [0, inf], "volume", "Semi-axis Rc, along qc"],
    ["theta", "degrees", 60, [-180, 180], "orientation", "Angle from the beam to the c axis"],
    ["phi", "degrees", 60, [-360, 360], "orientation", "Turn about the beam"],
    ["psi", "degrees", 60, [-360, 360], "orientation", "Turn about the c axis"],
]


def _find_kernel() -> str:
    """Name our C file beside this one. Without it sasmodels would take the built-in's."""
    original = re.sub(r"( \(\d+\))+$", "", _STEM)  # SasView duplicates the .py alone
    for candidate in (_STEM + ".c", original + ".c", "triaxial_ellipsoid.c"):
        path = os.path.join(_FOLDER, candidate)
        if os.path.isfile(path):
            with open(path, "rb") as kernel:
                if b"orientation_average(" in kernel.read():
                    return candidate
    raise FileNotFoundError(
        f"{_FILE} needs its kernel: copy the plugin's triaxial_ellipsoid.c into {_FOLDER}")


source = [_find_kernel()]
have_Fq = True

# Saved fits hold these by number: only append.
radius_effective_modes = [
    "equivalent biaxial ellipsoid average curvature",
    "equivalent volume sphere",
    "min radius",
    "max radius",
    "equivalent excluded volume sphere",
    "equivalent radius of gyration sphere",
]


def random() -> dict[str, float]:
    """Draw radii from 10 to 10,000 Ang, evenly in the logarithm, for sasmodels.compare."""
    radii = ("radius_equat_minor", "radius_equat_major", "radius_polar")
    return {radius: 10 ** np.random.uniform(1, 4) for radius in radii}


# No value here comes from the kernel. The first two are sasmodels' own; the others
# are from direct quadrature and closed forms.
_VOLUME = 4 / 3 * np.pi * 20 * 400 * 10
_FORWARD = 1e-2 * (4 - 1) * _VOLUME
tests = [
    [{}, 0.05, 24.8839548033],
    [{"theta": 80.0, "phi": 10.0}, (0.1 * np.sqrt(3) / 2, 0.1 / 2), 166.712060266],
    # The built-in model is 17 % too high here.
    [{"background": 0.0}, 0.4500557675700497, 0.02457689156249228],
    # parameters, q, <F>, <F^2>, effective radius, volume, ratio of form to shell volume
    [{"radius_effective_mode": 1}, 0.0, _FORWARD, _FORWARD**2, 88.37419937241984, _VOLUME, 1.0],
    [{"radius_effective_mode": 5}, 0.0, _FORWARD, _FORWARD**2, 90.9138594380808, _VOLUME, 1.0],
]


# The declaration ends here. The rest is the command line, which no host uses.

_HELP = """\
python -m triaxial_ellipsoid [@STRUCTURE_FACTOR] [RIVAL] [-option ...] [parameter=value ...]

Runs sasmodels.compare with this model first. @hardsphere, say, puts that structure factor
on it. RIVAL is a model to compare it with. With no screen, the plot is saved in the current
folder. The rest is the help of sasmodels.compare.
"""


def _compare(arguments: list[str]) -> int:
    """Run sasmodels.compare on this model, and give it an exit status."""
    from unittest.mock import patch

    from sasmodels import compare, core, custom, modelinfo

    options = [word for word in arguments if word.startswith("-") or "=" in word]
    factors = [word for word in arguments if word not in options and word.startswith("@")]
    rivals = [word for word in arguments if word not in options + factors]
    if {"--help", "-help", "-h", "-?"} & set(options):
        print(_HELP + compare.USAGE)
        return 0
    if len(rivals) > 1 or "".join(factors).count("@") > 1 or "," in "".join(rivals + factors):
        raise ValueError("Name at most one other model to compare with, and one structure factor.")

    def load(text: str, by_sasmodels: Callable = core.load_model_info) -> modelinfo.ModelInfo:
        """Files go by their whole names: sasmodels cuts those at spaces, dots and operators."""
        if text == "this plugin":
            path = os.path.join(_FOLDER, _FILE)
        elif re.fullmatch(r"custom\.[^+*@]+", text):
            path = os.path.join(core.CUSTOM_MODEL_PATH, text[len("custom."):] + ".py")
        elif text.endswith(".py") and os.path.isfile(text):
            path = text
        else:
            return by_sasmodels(text)
        return modelinfo.make_model_info(custom.load_custom_kernel_module(path))

    print("First model: the plugin", os.path.join(_FOLDER, _FILE), *factors)
    models = ",".join(["".join(["this plugin", *factors]), *rivals])
    listing = [word for word in options if word.split("=")[0] == "-models"]
    with patch.object(core, "load_model_info", load):
        settings = compare.parse_opts([*(word for word in options if word not in listing), models])
    if settings is None:  # it has said what is wrong
        return 2
    if listing:
        compare.main(*listing)
        return 0
    with patch.object(compare, "parse_opts", return_value=settings):
        compare.main()
    if settings["plot"]:
        _save_unseen_figures()
    return 2 if settings.get("pars", ()) is None else 0


def _save_unseen_figures() -> None:
    """Figures outlive compare only if there was no screen. Each gets a name that is free."""
    pyplot = sys.modules.get("matplotlib.pyplot")
    files = (f"{name}-{k}.png" if k > 1 else f"{name}.png" for k in count(1))
    for figure in map(pyplot.figure, pyplot.get_fignums()) if pyplot else ():
        file = next(file for file in files if not os.path.lexists(file))
        figure.savefig(file)
        print(f"No screen: saved the plot as {file}")


def _complaint(error: Exception) -> str:
    """sasmodels prefers any OpenCL or CUDA device to the C compiler, even one that cannot work."""
    if isinstance(error, AttributeError) and "SourceModule" in str(error):  # pycuda's class
        return ("This sasmodels cannot launch any model on CUDA. NVIDIA's cards work through "
                "OpenCL: install pyopencl and set SAS_OPENCL=0:0. To use the C compiler, set "
                "SAS_OPENCL=none")
    if not type(error).__module__.startswith(("pyopencl", "pycuda")):
        return f"{type(error).__name__}: {error}"
    lines = str(error).splitlines() or [type(error).__name__]
    cause = next((line for line in lines if "error" in line), lines[0])
    return (f"The OpenCL or CUDA device cannot run the model ({cause.strip()}). To use the C "
            "compiler, set SAS_OPENCL=none, or add -double!")


if __name__ == "__main__":
    try:
        sys.exit(_compare(sys.argv[1:]))
    except Exception as error:  # sasmodels raises many kinds for bad arguments
        print(_complaint(error), file=sys.stderr)
        sys.exit(2)
