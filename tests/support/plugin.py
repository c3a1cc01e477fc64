"""Load the plugin on a named back end, with proof of what was loaded, and call it."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from numpy.typing import ArrayLike
from sasmodels import core, direct_model, generate, kerneldll, modelinfo
from sasmodels.data import load_data

from . import opencl
from .reference import CRITERION, Array, quarter_turn, volume

ROOT = Path(__file__).resolve().parents[2]
MODEL = ROOT / "triaxial_ellipsoid.py"
KERNEL = ROOT / "triaxial_ellipsoid.c"
EXAMPLES = ROOT / "docs" / "examples"
FIT = (sys.executable, "-m", "triaxial_fit")  # the command, with PATHS as its PYTHONPATH
PATHS = f"{ROOT}{os.pathsep}{EXAMPLES}"
RADII = ("radius_equat_minor", "radius_equat_major", "radius_polar")

# At the defaults with no background. The built-in model gives 0.0288253.
PROBE_Q, PROBE_I = 0.4500557675700497, 0.02457689156249228

DEFAULT = "-std=c99 -O2 -Wall"  # sasmodels' CFLAGS
TUNED = "-std=c99 -O3 -march=native -fno-math-errno"  # the manual's CFLAGS
PLAIN = f"{DEFAULT} -DTRIAXIAL_PLAIN"

# name: (sasmodels' platform, precision, the class that proves it)
BACKENDS = {
    "c-double": ("dll", "double", "sasmodels.kerneldll.DllModel"),
    "c-single": ("dll", "single", "sasmodels.kerneldll.DllModel"),
    "opencl-double": ("ocl", "double", "sasmodels.kernelcl.GpuModel"),
    "opencl-single": ("ocl", "single", "sasmodels.kernelcl.GpuModel"),
}


class BackendMissing(RuntimeError):
    """sasmodels fell back to another back end or precision."""


def info() -> Any:
    """Our model's definition, with proof that its only source is our kernel."""
    ours = modelinfo.make_model_info(generate.load_kernel_module(str(MODEL)))
    assert [Path(path) for path in generate.model_sources(ours)] == [KERNEL]
    return ours


@lru_cache(maxsize=None)
def load(backend: str = "c-double", built_in: str | None = None) -> Any:
    """Our model, or else the named one of sasmodels, on exactly this back end."""
    return build(backend, core.load_model_info(built_in) if built_in else info())


def build(backend: str, definition: Any) -> Any:
    """Any model, on exactly this back end."""
    platform, precision, expected = BACKENDS[backend]
    if platform == "ocl":
        opencl.choose_device()
    model = core.build_model(definition, dtype=precision, platform=platform)
    found = f"{type(model).__module__}.{type(model).__name__}"
    if (found, model.dtype) != (expected, np.dtype(precision)):
        raise BackendMissing(f"asked for {backend}, got {found} in {model.dtype}")
    return model


def build_with(compiler: str, definition: Any, flags: str = TUNED) -> Any:
    """Any model, as sasmodels builds it with this CC and CFLAGS, in a cache of its own."""
    cache = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    command = [compiler, *flags.split(), "-fPIC", "-shared"]
    with patch.multiple(kerneldll, compiler=command, SAS_DLL_PATH=cache.name):
        model = build("c-double", definition)
    assert Path(model.dllpath).parent == Path(cache.name)  # which was empty: it is newly compiled
    model.cache = cache
    return model


def plain_c(compiler: str) -> Any:
    """Our model without a vector build, with proof: it lacks a table that only those have."""
    model = build_with(compiler, info(), PLAIN)
    library = Path(model.dllpath).read_bytes()
    assert b"END_WEIGHT" in library and b"TURN_COSINE" not in library
    return model


def source(definition: Any, precision: str, target: str = "dll") -> str:
    """What sasmodels hands to the C compiler ("dll"), or to OpenCL and CUDA ("opencl")."""
    return str(generate.convert_type(generate.make_source(definition)[target], np.dtype(precision)))


def precision_of(model: Any) -> str:
    """The key into reference.CRITERION."""
    return "single" if model.dtype == np.float32 else "double"


def tolerance_of(model: Any) -> float:
    """The criterion's relative tolerance in the model's precision."""
    return CRITERION[precision_of(model)][0]


def shape(radii: Sequence[float]) -> dict[str, float]:
    """Radii as sasmodels' parameters."""
    return dict(zip(RADII, radii))


def curve(model: Any, *q: ArrayLike, **pars: Any) -> Array:
    """I(q), or I(qx, qy). The background is 0 unless given."""
    kernel = model.make_kernel([np.atleast_1d(np.asarray(k, dtype=float)) for k in q])
    return np.array(direct_model.call_kernel(kernel, {"background": 0, **pars}), dtype=float)


def averaged_pattern(model: Any, q: Array, radii: Sequence[float], panels: int) -> Array:
    """The 2D intensity, averaged over all directions of q.

    Tilted by 90 degrees, the particle has c along qx. psi then sweeps qy from b to a.
    """
    angles, weights = quarter_turn(panels)
    qx, qy = np.outer(q, np.cos(angles)).ravel(), np.outer(q, np.sin(angles)).ravel()
    cuts = [curve(model, qx, qy, theta=90, phi=0, psi=psi, **shape(radii))
            for psi in np.degrees(angles)]
    return (weights @ cuts).reshape(len(q), -1) @ (np.pi / 2 * np.sin(angles) * weights)


def means(model: Any, q: ArrayLike, radii: Sequence[float]) -> Array:
    """One row of <Phi>, <Phi^2> for each q."""
    kernel = model.make_kernel([np.atleast_1d(np.asarray(q, dtype=float))])
    f1, f2, *_ = direct_model.call_Fq(kernel, {"sld": 4, "sld_solvent": 1, **shape(radii)})
    forward = 3e-2 * volume(radii)
    return np.column_stack([f1, f2]).astype(float) / [forward, forward**2]


def effective_radius(model: Any, mode: int, radii: Sequence[float]) -> float:
    """The radius that a structure factor would get."""
    kernel = model.make_kernel([np.array([0.1])])
    return float(direct_model.call_Fq(kernel, {"radius_effective_mode": mode, **shape(radii)})[2])


def conalbumin_problem(model: Any) -> tuple[Callable[[Array], Any], list[float]]:
    """Residuals and a start for least_squares, in the three radii, scale and background."""
    data = load_data(str(files("sasdata") / "example_data/1d_data/conalbumin.txt"))
    data.qmin = 0.015
    theory = direct_model.DirectModel(data, model)

    def residuals(p: Array) -> Any:
        pars = dict(zip((*RADII, "scale", "background"), p))
        return (theory(sld=3, sld_solvent=6.3, **pars) - theory.Iq) / theory.dIq

    return residuals, [20, 30, 50, 0.01, 0.01]
