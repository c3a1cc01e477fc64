r"""
Triaxial ellipsoids whose $c$ axes are aligned, as by a flow or a field, and
which are free to spin about them.

The angle $\beta$ from $c$ to the director has Maier and Saupe's distribution,
$f(\beta) \propto \exp(\kappa \cos^2\beta)$. It is given by its order parameter

.. math::

    S = \langle (3 \cos^2\beta - 1)/2 \rangle

*order* is 0 for no alignment, positive for $c$ along the director, and negative
for $c$ across it. *director_theta* is the angle from the beam to the director,
and *director_phi* its turn about the beam, from $q_x$.

The model chooses its own grids, and a pattern is accurate to $10^{-4}$. It
raises an error if $q$ times the longest radius passes 1500, or if *order* is
outside its limits. In 1D it is the curve of the main plugin, whatever the order.

This plugin needs triaxial_ellipsoid.py and triaxial_ellipsoid.c: beside it, in
SasView's plugin folder, or installed with pip.
"""

# How a pattern is summed, with alpha the angle from q to the director, and gamma that from q to c.
#
# 1. In any direction, an ellipsoid scatters as a sphere of some radius r does. So the kernel is
#    called once, on a grid of q and r, and the mean over the spin is a weighted sum over r.
# 2. The mean over all c is a convolution on the sphere. In Legendre's polynomials of cos(gamma) and
#    cos(alpha), that is a product with the distribution's own means of those polynomials.
# 3. This gives a table in q and alpha, from which the pixels are interpolated.

from __future__ import annotations

import math
import os
from functools import cache, lru_cache
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import legendre, polynomial
from numpy.typing import NDArray
from sasmodels.core import build_model
from sasmodels.custom import load_custom_kernel_module
from sasmodels.direct_model import call_Fq
from sasmodels.modelinfo import ModelInfo, make_model_info
from scipy.optimize import brentq
from scipy.special import hyp1f1, roots_legendre

Array = NDArray[np.float64]

RADII = ("radius_equat_minor", "radius_equat_major", "radius_polar")
LOWEST_ORDER, HIGHEST_ORDER = -0.49, 0.99
ORDER_SLACK = 1e-4  # beyond those, for a fit's finite differences
KAPPA_LIMITS = (-80, 160)  # which hold that range of orders
MAX_Q_RADIUS = 1500  # a detector of 1024 pixels across resolves the fringes up to about 1100

# The intensity has no wave faster than cos(2 q r). A polynomial through STENCIL points follows that
# to 2e-9 with these steps in q, and to 1e-6 with those in r, where the weights fill the minima.
STENCIL = 20
Q_STEP, R_STEP = 0.4, 0.55  # over the longest radius; over the highest q
FEWEST_ROWS, MOST_ROWS = 3, 40  # of the table, in one such step of q
MAX_TABLE = 6_000_000  # entries
AT_ONCE = 4096  # pixels or directions: so many stay in the CPU's cache
KERNEL_POINTS = 16_000  # in one call

TO_SPLINE = np.array([1, -10, 54, -10, 1]) / 36  # 1 - d^2/6 + d^4/36, in central differences d
# Row k times (1, t, t^2, t^3) is the weight of a cubic spline's coefficient k.
B_SPLINE = np.array([[1, -3, 3, -1], [4, 0, -6, 3], [1, 3, 3, -3], [0, 0, 0, 1]]) / 6


def _plugin() -> ModelInfo:
    """Load it from its file: by name alone, sasmodels gives its built-in model."""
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


PLUGIN = _plugin()

# glibc gives freed memory back to the system until it has seen one large block freed. Fetching it
# again for each pattern would take as long as the pattern itself.
np.empty(2**20)

name = "triaxial_aligned"
title = description = "Triaxial ellipsoids with one axis aligned, free to spin about it"
category = "shape:ellipsoid"
parameters = [
    # name, units, default, limits, type, description
    ["sld", "1e-6/Ang^2", 4, [-np.inf, np.inf], "sld", "Scattering length density of the particle"],
    ["sld_solvent", "1e-6/Ang^2", 1, [-np.inf, np.inf], "sld", "That of the solvent"],
    ["radius_equat_minor", "Ang", 20, [0, np.inf], "volume", "Semi-axis Ra"],
    ["radius_equat_major", "Ang", 400, [0, np.inf], "volume", "Semi-axis Rb"],
    ["radius_polar", "Ang", 10, [0, np.inf], "volume", "Semi-axis Rc, which is aligned"],
    ["order", "", 0.5, [LOWEST_ORDER, HIGHEST_ORDER], "", "Order parameter of the c axis"],
    ["director_theta", "degrees", 90, [-180, 180], "", "Angle from the beam to the director"],
    ["director_phi", "degrees", 0, [-360, 360], "", "Turn of the director about the beam"],
]
radius_effective_modes = PLUGIN.radius_effective_modes


@cache
def _model() -> Any:
    """In double precision, since the sum over the polynomials cancels many digits."""
    return build_model(PLUGIN, dtype="double!")


def _call(q: list[Array], radii: list[float], **others: float) -> Any:
    """The plugin's <F>, <F^2>, effective radius and volume, in 1D or in 2D."""
    values = {name: float(value) for name, value in (*zip(RADII, radii), *others.items())}
    return call_Fq(_model().make_kernel(q), {"radius_effective_mode": 0, **values})


def _lagrange_coefficients() -> Array:
    """Column k is the polynomial that is 1 at point k of the stencil, and 0 at the others. The
    middle two points are at 0 and 1."""
    points = np.arange(STENCIL) - (STENCIL // 2 - 1)
    others = [np.delete(points, k).astype(float) for k in range(STENCIL)]
    return np.transpose([polynomial.polyfromroots(rest) / np.prod(point - rest)
                         for point, rest in zip(points, others)])


LAGRANGE = _lagrange_coefficients()


def _stencil_weights(fractions: Array) -> Array:
    """A row of weights for each place between the stencil's middle points."""
    return polynomial.polyvander(fractions, STENCIL - 1) @ LAGRANGE


def _spline(values: Array) -> Array:
    """The coefficients of a cubic spline through rows of a smooth function. It loses two rows at
    each end."""
    return sliding_window_view(values, len(TO_SPLINE), axis=0) @ TO_SPLINE


def _kappa(order: float) -> float:
    def excess(kappa: float) -> float:
        mean_square_cosine = hyp1f1(1.5, 2.5, kappa) / (3 * hyp1f1(0.5, 1.5, kappa))
        return (3 * mean_square_cosine - 1) / 2 - order

    return brentq(excess, *KAPPA_LIMITS, xtol=1e-15)


def _means_of_polynomials(kappa: float, degree: int) -> Array:
    """The distribution's means of the even ones. Quadrature would lose the last digits, which the
    faint sides of a well-aligned needle's pattern rest on."""
    n = np.arange(1, degree // 2 + 1)
    factors = np.cumprod(kappa * (n - 0.5) / (4 * n * n - 0.25))
    return np.append(1, factors * hyp1f1(n + 0.5, 2 * n + 1.5, kappa) / hyp1f1(0.5, 1.5, kappa))


def _rounded_up(count: float) -> int:
    """To a multiple of 8, so that a fit needs few different grids."""
    return 8 * (1 + int(count / 8))


@lru_cache(maxsize=16)
def _gauss_rule(count: int, degree: int) -> tuple[Array, Array]:
    """Cosines from 0 to 1; and for each even polynomial, its values there times their weights."""
    cosines, weights = (values[count:] for values in roots_legendre(2 * count))
    return cosines, legendre.legvander(cosines, degree)[:, ::2].T * weights


@lru_cache(maxsize=16)
def _splines_in_alpha(count: int, degree: int) -> Array:
    """For each even polynomial: the coefficients of its cubic spline over so many steps of alpha
    from 0 to 90 degrees, times its norm 2 l + 1."""
    alpha = np.pi / 2 / count * np.arange(-3, count + 5)
    splines = _spline(legendre.legvander(np.cos(alpha), degree)[:, ::2])
    return (splines * (2 * np.arange(0, degree + 1, 2) + 1)).T.copy()


def _spheres_of_spin(radii: list[float], cosines: Array, q_max: float) -> tuple[Array, Array]:
    """Evenly spaced radii r; and for each gamma, their weights in the mean over the spin."""
    a, b, c = radii
    waves = q_max * abs(a - b)
    spins = 2 + int(0.55 * waves + 3 * waves ** (1 / 3))
    spin = (np.arange(spins) + 0.5) * np.pi / 2 / spins
    across = (a * np.cos(spin)) ** 2 + (b * np.sin(spin)) ** 2

    step = R_STEP / q_max
    count = int((max(radii) - min(radii)) / step) + STENCIL + 1
    rows = []
    for some in np.array_split(cosines, 1 + len(cosines) * spins // AT_ONCE):
        r = np.sqrt(np.outer(1 - some**2, across) + (c * some[:, None]) ** 2)
        fractions, cells = np.modf(np.maximum(r - min(radii), 0) / step)
        first = cells.astype(np.intp) + count * np.arange(len(some))[:, None]
        places = first.reshape(-1, 1) + np.arange(STENCIL)
        sums = np.bincount(places.ravel(), _stencil_weights(fractions.ravel()).ravel(),
                           count * len(some))
        rows.append(sums.reshape(-1, count) / spins)
    return min(radii) + step * (np.arange(count) - (STENCIL // 2 - 1)), np.vstack(rows)


def _rows_in_a_step(radii: list[float], kappa: float) -> int:
    """Where all the particles show nearly the same r, the minima are deep, and need finer rows."""
    spread_of_r = (1 - min(radii) / max(radii)) / (1 + abs(kappa))
    return int(max(1 / math.sqrt(spread_of_r + MOST_ROWS**-2), FEWEST_ROWS))


def _intensities(q: Array, r: Array, weights: Array, radii: list[float], contrast: float) -> Array:
    """For each q, the weighted sums over r. A sphere of the particle's volume gives the intensity,
    at q r over that sphere's radius."""
    sphere = math.prod(radius ** (1 / 3) for radius in radii)
    sums = []
    for some in np.array_split(q, 1 + len(q) * len(r) // KERNEL_POINTS):
        x = np.outer(some, r / sphere).ravel()
        _, squares, *_ = _call([x, np.zeros(len(x))], [sphere] * 3, sld=contrast, sld_solvent=0)
        sums.append(squares.reshape(len(some), -1) @ weights.T)
    return np.vstack(sums)


def _table(radii: list[float], contrast: float, order: float,
           q_max: float) -> tuple[Array, float, float]:
    """A cubic spline's coefficients in q and alpha, from one step before 0 on; and the steps."""
    kappa, q_step = _kappa(order), Q_STEP / max(radii)
    degree = _rounded_up(12 + 11 * math.sqrt(abs(kappa)))  # the means fall as exp(-l^2/(4 kappa))
    alphas = _rounded_up(12 + 22 * math.sqrt(abs(kappa)))
    steps = int(q_max / q_step) + 2
    waves = steps * q_step * (max(radii) - min(radii))
    cosines, weighted = _gauss_rule(_rounded_up(0.55 * waves + degree / 2 + 8), degree)
    r, of_spin = _spheres_of_spin(radii, cosines, steps * q_step)
    weights = _means_of_polynomials(kappa, degree)[:, None] * weighted @ of_spin
    q = q_step * np.arange(steps + STENCIL // 2, dtype=float)
    coarse = _intensities(q, r, weights, radii, contrast)

    # Each step of q gets several rows. The intensity is even in q, so it is mirrored at 0.
    rows = min(_rows_in_a_step(radii, kappa), max(FEWEST_ROWS, MAX_TABLE // (steps * alphas)))
    mirrored = np.vstack([coarse[STENCIL // 2 - 1:0:-1], coarse])
    of_rows = _spline(_stencil_weights(np.arange(-3, rows + 1) / rows))
    fine = of_rows @ sliding_window_view(mirrored, STENCIL, axis=0).transpose(0, 2, 1)
    table = fine.reshape(steps * rows, -1) @ _splines_in_alpha(alphas, degree)
    return table, q_step / rows, np.pi / 2 / alphas


def _cells_and_weights(position: Array) -> tuple[NDArray[np.intp], Array]:
    cells = position.astype(np.intp)
    powers = np.ones((4, len(position)))
    np.subtract(position, cells, out=powers[1])
    np.multiply(powers[1], powers[1], out=powers[2])
    np.multiply(powers[1], powers[2], out=powers[3])
    return cells, B_SPLINE @ powers


def _interpolated(table: Array, row: Array, column: Array) -> Array:
    """As SciPy's map_coordinates, in less time."""
    (rows, of_rows), (columns, of_columns) = _cells_and_weights(row), _cells_and_weights(column)
    width, flat = table.shape[1], table.ravel()
    corner = rows * width + columns
    near = np.empty((4, 4, len(row)))
    for i, j in np.ndindex(4, 4):
        flat[i * width + j:].take(corner, out=near[i, j], mode="clip")
    return np.einsum("in,in->n", np.einsum("ijn,jn->in", near, of_columns), of_rows)


def form_volume(*radii: float) -> float:
    """NaN for a bad radius, which makes the intensity NaN too."""
    is_valid = all(0 <= radius < math.inf for radius in radii)
    return 4 / 3 * math.pi * math.prod(radii) if is_valid else math.nan


def radius_effective(mode: int, *radii: float) -> float:
    return float(_call([np.zeros(1)], list(radii), radius_effective_mode=mode)[2])


def Fq(q: Array, sld: float, sld_solvent: float, a: float, b: float, c: float,
       *alignment: float) -> tuple[Array, Array]:
    if math.isnan(form_volume(a, b, c)):  # sasmodels would drop a size whose intensity is NaN
        return np.zeros(len(q)), np.zeros(len(q))
    return _call([q], [a, b, c], sld=sld, sld_solvent=sld_solvent)[:2]


def Iqxy(qx: Array, qy: Array, sld: float, sld_solvent: float, a: float, b: float, c: float,
         order: float, director_theta: float, director_phi: float) -> Array:
    if not LOWEST_ORDER - ORDER_SLACK <= order <= HIGHEST_ORDER + ORDER_SLACK:
        raise ValueError(f"order must be from {LOWEST_ORDER} to {HIGHEST_ORDER}, not {order:g}")
    radii = [float(a), float(b), float(c)]
    q = np.sqrt(qx * qx + qy * qy)
    is_good = np.isfinite(q + (director_theta + director_phi))
    intensity = np.where(is_good, 0.0, np.nan)
    if not form_volume(*radii) > 0 or not is_good.any():
        return intensity
    q_max = q.max(where=is_good, initial=0)
    if q_max * max(radii) > MAX_Q_RADIUS:
        raise ValueError(f"q times the longest radius is {q_max * max(radii):.4g}, and "
                         f"triaxial_aligned stops at {MAX_Q_RADIUS}: lower the highest q or that "
                         "radius")

    table, q_step, alpha_step = _table(radii, sld - sld_solvent, float(order), q_max)
    theta, phi = math.radians(director_theta), math.radians(director_phi)
    director_x, director_y = math.sin(theta) * math.cos(phi), math.sin(theta) * math.sin(phi)
    with np.errstate(invalid="ignore"):  # at q = 0, any direction will do
        for start in range(0, len(q), AT_ONCE):
            some = slice(start, start + AT_ONCE)
            cosine = np.fmin(abs(director_x * qx[some] + director_y * qy[some]) / q[some], 1)
            intensity[some] += _interpolated(table, np.fmin(q[some], q_max) / q_step,
                                             np.arccos(cosine) / alpha_step)
    return intensity


Fq.vectorized = Iqxy.vectorized = True  # type: ignore[attr-defined]


def random() -> dict[str, float]:
    """Draw radii from 10 to 500 Ang and an alignment, for sasmodels.compare."""
    return {**{radius: 10 ** np.random.uniform(1, 2.7) for radius in RADII},
            "order": np.random.uniform(LOWEST_ORDER, HIGHEST_ORDER),
            "director_theta": np.random.uniform(0, 90), "director_phi": np.random.uniform(0, 180)}


# sasmodels' own test value for the triaxial ellipsoid, which holds in 2D with no alignment.
tests = [[{}, 0.05, 24.8839548033], [{"order": 0.0}, (0.03, 0.04), 24.8839548033]]
