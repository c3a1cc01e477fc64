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

*size_spread* varies all three radii together, *equat_spread* $a$ and $b$
together, and *polar_spread* $c$. Each is the relative width of a Schulz
distribution, and the radii are then means by number. They cost far less than
dispersity in the radii does.

The model chooses its own grids, and a pattern is accurate to $10^{-4}$ where $q$
times the longest radius is up to 300. It raises an error if that passes $10^5$,
or if *order* or a spread is outside its limits. In 1D it is the curve of the
main plugin, whatever the order.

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
#
# The table is linear in the weights over r, so those of all sizes are added up first. Two Schulz
# factors, one on the section and one on c, are the same as a distribution of their ratio, and one
# Schulz factor on all three radii that is independent of it. Such a factor smooths the fringes away
# beyond some q r. From there on, every grid widens in proportion.

from __future__ import annotations

import math
import os
from collections.abc import Callable
from functools import lru_cache
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import legendre, polynomial
from numpy.typing import NDArray
from sasmodels.core import build_model
from sasmodels.custom import load_custom_kernel_module
from sasmodels.details import make_kernel_args
from sasmodels.direct_model import call_Fq, get_mesh
from sasmodels.modelinfo import ModelInfo, make_model_info
from scipy.optimize import brentq
from scipy.special import erfc, expit, gammaincinv, hyp1f1, roots_legendre

Array = NDArray[np.float64]

RADII = ("radius_equat_minor", "radius_equat_major", "radius_polar")
LOWEST_ORDER, HIGHEST_ORDER = -0.49, 0.99
WIDEST_SPREAD = 0.5
SLACK = 1e-4  # beyond those limits, for a fit's finite differences
KAPPA_LIMITS = (-80, 160)  # which hold that range of orders
MAX_Q_RADIUS = 1e5

# Every fringe is followed if q r stays within this: a detector of 1024 pixels across resolves them
# up to about 1100. Otherwise they are averaged beyond the first of these that takes little enough.
RESOLVED_Q_RADIUS = 1500
LAST_FRINGES = (300, 150, 75, 40)
MAX_GRID = 2_000_000  # points, on which the rate of waves is integrated
MAX_PARTICLES = 30_000_000  # directions times shapes
# A factor of relative width s leaves 1e-5 of the fringes at q r = DAMPING/s, or at LEAST_DAMPED.
DAMPING, LEAST_DAMPED = 2.4, 30
FADING = 0.11  # the width in q r over which they are faded out, as a share of that
NEGLECTED_TAIL, FAINT_TAIL = 3e-6, 1e-3  # of a distribution: left out; and followed less closely
NARROWEST = 1e-6  # a spread that stands for none, beside another
SHAPES_FOR_A_RADIUS = 200  # an effective radius has corners, so its mean takes many

# The intensity has no wave faster than cos(2 q r). A polynomial through STENCIL points follows that
# to 2e-9 with these steps in q, and to 1e-6 with those in r, where the weights fill the minima.
STENCIL = 20
Q_STEP, R_STEP = 0.4, 0.55  # over the longest radius; over the highest q
FEWEST_ROWS, MOST_ROWS = 3, 40  # of the table, in one such step of q
MAX_TABLE = 6_000_000  # entries
AT_ONCE = 4096  # pixels or directions: so many stay in the CPU's cache
KERNEL_POINTS = 16_000  # in one call
UNIT_AMPLITUDE = {"sld": 100 / (4 / 3 * math.pi), "sld_solvent": 0}  # for a sphere of radius 1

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
    ["size_spread", "", 0, [0, WIDEST_SPREAD], "volume", "Polydispersity of all radii together"],
    ["equat_spread", "", 0, [0, WIDEST_SPREAD], "volume", "That of Ra and Rb together"],
    ["polar_spread", "", 0, [0, WIDEST_SPREAD], "volume", "That of Rc"],
]
radius_effective_modes = PLUGIN.radius_effective_modes


def _cached(function: Callable[..., Any]) -> Callable[..., Any]:
    """bumps pickles a model to fit in parallel. A plain lru_cache is pickled by its name, which no
    import finds in a plugin."""
    cached: Any = lru_cache(maxsize=16)(function)
    cached.__reduce_ex__ = lambda protocol: (_cached, (function,))
    return cached


@_cached
def _model() -> Any:
    """In double precision, since the sum over the polynomials cancels many digits."""
    return build_model(PLUGIN, dtype="double!")


def _call(q: list[Array], radii: list[float], **others: float) -> Any:
    """The plugin's <F>, <F^2>, effective radius and volume, in 1D or in 2D."""
    values = {name: float(value) for name, value in (*zip(RADII, radii), *others.items())}
    return call_Fq(_model().make_kernel(q), {"radius_effective_mode": 0, **values})


@_cached
def _unit_sphere_arguments() -> Any:
    """sasmodels takes longer to build these than the kernel takes to run."""
    kernel = _model().make_kernel([np.ones(1), np.ones(1)])
    mesh = get_mesh(PLUGIN, {**dict.fromkeys(RADII, 1.0), **UNIT_AMPLITUDE}, dim="2d", mono=True)
    return make_kernel_args(kernel, mesh)[:2]


def _sphere_squares(x: Array) -> Array:
    """Phi^2. It is that of a sphere of radius 1, with the contrast that makes it 1 at x = 0."""
    kernel = _model().make_kernel([x, np.zeros(len(x))])
    return kernel.Fq(*_unit_sphere_arguments(), 0.0, False, 0)[1]


def _lagrange_coefficients() -> Array:
    """Column k is the polynomial that is 1 at point k of the stencil, and 0 at the others. The
    middle two points are at 0 and 1."""
    points = np.arange(STENCIL) - (STENCIL // 2 - 1)
    others = [np.delete(points, k).astype(float) for k in range(STENCIL)]
    return np.transpose([polynomial.polyfromroots(rest) / np.prod(point - rest)
                         for point, rest in zip(points, others)])


LAGRANGE = _lagrange_coefficients()


def _stencil_weights(fractions: Array, totals: Array | float = 1) -> Array:
    """A row of weights for each place between the stencil's middle points, with this total."""
    powers = np.empty((STENCIL, len(fractions)))
    powers[0] = totals
    for k in range(1, STENCIL):
        np.multiply(powers[k - 1], fractions, out=powers[k])
    return powers.T @ LAGRANGE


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


@_cached
def _half_gauss_rule(count: int) -> tuple[Array, Array]:
    cosines, weights = roots_legendre(2 * count)
    return cosines[count:], weights[count:]


def _even_polynomials(cosines: Array, degree: int) -> Array:
    return np.asarray(legendre.legvander(cosines, degree)[:, ::2].T)


@_cached
def _polynomials_at_gauss_nodes(count: int, degree: int) -> Array:
    return _even_polynomials(_half_gauss_rule(count)[0], degree)


@_cached
def _splines_in_alpha(count: int, degree: int) -> Array:
    """For each even polynomial: the coefficients of its cubic spline over so many steps of alpha
    from 0 to 90 degrees, times its norm 2 l + 1."""
    alpha = np.pi / 2 / count * np.arange(-3, count + 5)
    splines = _spline(_even_polynomials(np.cos(alpha), degree).T)
    return (splines * (2 * np.arange(0, degree + 1, 2) + 1)).T.copy()


class Axis(NamedTuple):
    """A grid whose step is even near 0, and grows in proportion beyond its knee."""

    step: float
    knee: float = math.inf

    def position(self, value: Any) -> Any:
        if self.knee == math.inf:
            return value / self.step
        x = value / self.knee
        return self.knee / self.step * np.log(x + np.sqrt(1 + x * x))  # arcsinh, in less time

    def value(self, position: Array) -> Array:
        if self.knee == math.inf:
            return position * self.step
        return self.knee * np.sinh(position * (self.step / self.knee))


class Sample(NamedTuple):
    """The radii are means by number."""

    radii: list[float]
    size_spread: float
    equat_spread: float
    polar_spread: float

    @property
    def spreads(self) -> tuple[float, float, float]:
        return self.size_spread, self.equat_spread, self.polar_spread

    def mean_volume(self, power: int = 1) -> float:
        """The mean of the volume to this power."""
        moments = (1 + k * spread**2 for spread, dimensions in zip(self.spreads, (3, 2, 1))
                   for k in range(power * dimensions))
        return (4 / 3 * math.pi * math.prod(self.radii)) ** power * math.prod(moments)


class Schulz(NamedTuple):
    """A factor on some lengths: G/rate, where G has the gamma distribution of this shape."""

    shape: float
    rate: float

    @classmethod
    def weighted(cls, spread: float, power: int) -> Schulz:
        """With a mean of 1 by number, if each particle counts as the factor to this power."""
        rate = max(spread, NARROWEST) ** -2
        return cls(rate + power, rate)

    def highest(self, tail: float) -> float:
        return float(gammaincinv(self.shape, 1 - tail) / self.rate)

    def lowest(self, lost_power: float) -> float:
        """At high q, the small particles count for more: the intensity falls as that power."""
        return float(gammaincinv(self.shape - lost_power, NEGLECTED_TAIL) / self.rate)


def _damped_beyond(factors: list[Schulz]) -> float:
    """The q r from which these factors on all radii leave no fringes."""
    variance = sum(1 / factor.shape for factor in factors)
    return max(DAMPING / math.sqrt(variance), LEAST_DAMPED) if factors else math.inf


def _stretched(grid: Array, rate: Array, shares: Array) -> tuple[Array, Array]:
    """The places where the integral of `rate` reaches these shares of its total; and their slopes
    with respect to the share."""
    integral = np.append(0, np.cumsum((rate[1:] + rate[:-1]) / 2 * np.diff(grid)))
    places = np.interp(shares * integral[-1], integral, grid)
    return places, integral[-1] / np.interp(places, grid, rate)


def _shapes(section: Schulz, polar: Schulz, waves: tuple[float, float], knee: float,
            lost_power: float, fewest: int = 0) -> tuple[Array, Array, Array]:
    """For each ratio of the two factors: their means at that ratio, and its weight.

    `waves` are the highest q times the two lengths. The rule is the midpoint rule, in a variable
    that follows the fringes. z is the logarithm of the ratio of the two G.
    """
    total = section.shape + polar.shape

    def factors(z: Array) -> tuple[Array, Array]:
        return total * expit(-z) / section.rate, total * expit(z) / polar.rate

    def log_range(factor: Schulz) -> Array:
        ends = [factor.lowest(lost_power), factor.highest(NEGLECTED_TAIL)]
        return np.log(ends) - math.log(factor.shape / factor.rate)

    below, above = np.hypot(log_range(polar), log_range(section)[::-1])
    grid = math.log(polar.shape / section.shape) + np.linspace(-below, above, 4000)
    rate = np.full(len(grid), 6 * math.sqrt(section.shape * polar.shape / total) + 4)
    for length, factor, part in zip(waves, factors(grid), (expit(grid), expit(-grid))):
        x = length * factor
        rate += 2 * part * x / np.sqrt(1 + (x / knee) ** 2)
    count = max(fewest, math.ceil(rate.mean() * np.ptp(grid) / (2 * np.pi)))
    z, slopes = _stretched(grid, rate, (np.arange(count) + 0.5) / count)
    log_density = -section.shape * np.logaddexp(0, z) - polar.shape * np.logaddexp(0, -z)
    weights = slopes * np.exp(log_density - log_density.max())
    return (*factors(z), weights / weights.sum())


def _quarter_turn(waves: float, knee: float, others: float) -> tuple[float, Array, Array]:
    """How many waves of q r a rule has to follow; and angles, with the rate of waves at each.

    Beyond the knee only ln r counts, which changes fast only near the two ends.
    """
    if waves <= knee:
        return waves, np.empty(0), np.empty(0)
    grid = np.linspace(0, np.pi / 2, min(1000 + int(8 * waves), MAX_GRID))
    rate = waves / np.sqrt(1 + (waves / knee * np.sin(2 * grid) / 2) ** 2)
    return float(rate.mean()), grid, rate + others


def _spins(waves: float, knee: float) -> tuple[Array, Array]:
    """Angles about c, and their weights."""
    if not waves:
        return np.zeros(1), np.ones(1)
    waves, grid, rate = _quarter_turn(waves, knee, 0)
    count = 2 + int(0.55 * waves + 3 * waves ** (1 / 3))
    shares = (np.arange(count) + 0.5) / count
    if not len(grid):
        return np.pi / 2 * shares, np.full(count, 1 / count)
    angles, slopes = _stretched(grid, rate, shares)
    return angles, slopes / slopes.sum()


def _tilts(waves: float, knee: float, degree: int) -> tuple[Array, Array]:
    """Cosines of gamma; and for each even polynomial, its values there times their weights."""
    waves, grid, rate = _quarter_turn(waves, knee, degree / 2 + 8)
    count = _rounded_up(0.55 * waves + degree / 2 + 8)
    cosines, weights = _half_gauss_rule(count)
    if not len(grid):
        return cosines, _polynomials_at_gauss_nodes(count, degree) * weights
    gamma, slopes = _stretched(grid, rate, np.arccos(cosines) / (np.pi / 2))
    weights = weights * slopes * np.sin(gamma) / np.sqrt(1 - cosines**2)
    return np.cos(gamma), _even_polynomials(np.cos(gamma), degree) * weights / weights.sum()


def _gathered(axis: Axis, limits: tuple[float, float], sums: Array,
              spheres: Callable[[slice], Array], weights: Array) -> tuple[Array, Array]:
    """Radii on the axis, and each row of `sums` as weights of those.

    Each column of `sums` stands for a row of `spheres`, whose radii count with these weights.
    """
    first, last = axis.position(np.array(limits))
    count = int(last - first) + STENCIL + 1
    found = np.zeros((len(sums), count))
    at_once = max(1, AT_ONCE // len(weights))
    for start in range(0, sums.shape[1], at_once):
        some = slice(start, start + at_once)
        fractions, cells = np.modf(np.clip(axis.position(spheres(some)) - first, 0, last - first))
        rows = len(cells)
        places = (cells.astype(np.intp) + count * np.arange(rows)[:, None]).reshape(-1, 1)
        shares = _stencil_weights(fractions.ravel(), np.tile(weights, rows))
        found += sums[:, some] @ np.bincount((places + np.arange(STENCIL)).ravel(), shares.ravel(),
                                             count * rows).reshape(rows, count)
    return abs(axis.value(first + np.arange(count) - (STENCIL // 2 - 1))), found


def _scaled(axis: Axis, r: Array, sums: Array, factor: Schulz, waves: float,
            lost_power: float) -> tuple[Array, Array]:
    """The same weights over r, after all radii have been multiplied by this factor."""
    low, high = math.log(factor.lowest(lost_power)), math.log(factor.highest(NEGLECTED_TAIL))
    rate = 2 * waves + 6 * math.sqrt(factor.shape) + 4
    logs = np.linspace(low, high, 2 + int((high - low) * rate / (2 * np.pi)))
    centred = logs - math.log(factor.shape / factor.rate)
    weights, sizes = np.exp(factor.shape * (centred - np.expm1(centred))), np.exp(logs)
    return _gathered(axis, (r.min() * sizes[0], r.max() * sizes[-1]), sums,
                     lambda some: np.outer(r[some], sizes), weights / weights.sum())


class Spheres(NamedTuple):
    """The mean over spin and sizes, as one over spheres."""

    r: Array
    weights: Array  # a row for each even polynomial in cos(gamma)
    faded_from: float  # the q r beyond which the fringes must be left out
    smooth_from: float  # and that beyond which the sum has none


def _longest(sample: Sample) -> float:
    """The longest radius of any particle that counts, but for a faint tail."""
    if not any(sample.spreads):
        return max(sample.radii)
    (a, b, c), (size, section, polar) = sample.radii, (
        math.log(Schulz.weighted(spread, power).highest(FAINT_TAIL))
        for spread, power in zip(sample.spreads, (6, 4, 2)))
    return max(max(a, b) * math.exp(math.hypot(size, section)),
               c * math.exp(math.hypot(size, polar)))


def _spheres(sample: Sample, q_max: float, degree: int, power: int = 2,
             fringes_up_to: float = math.inf) -> Spheres:
    """A particle counts as its volume to this power: 2 for the intensity, 1 for the amplitude."""
    a, b, c = sample.radii
    size, section, polar = (Schulz.weighted(spread, power * dimensions)
                            for spread, dimensions in zip(sample.spreads, (3, 2, 1)))
    has_shapes = bool(sample.equat_spread or sample.polar_spread)
    common = [size] if sample.size_spread else []
    if has_shapes:
        common.append(Schulz(section.shape + polar.shape, section.shape + polar.shape))
    damped = _damped_beyond(common) * 2 / power  # the amplitude's fringes are twice as wide
    q_top = q_max * math.prod(factor.highest(FAINT_TAIL) for factor in common)

    is_resolved = q_max * _longest(sample) <= RESOLVED_Q_RADIUS
    for last_fringe in ((math.inf,) if is_resolved else ()) + LAST_FRINGES:
        last_fringe = min(last_fringe, fringes_up_to)
        faded, knee = min(damped, last_fringe), min(damped, 2 * last_fringe)
        across = along = shares = np.ones(1)
        if has_shapes:
            across, along, shares = _shapes(section, polar, (q_top * max(a, b), q_top * c), knee,
                                            1.5 * power)
        ends = np.array([a * across, b * across, c * along])
        counted = shares > FAINT_TAIL * shares.max()
        spins, of_spin = _spins(q_top * abs(a - b) * across[counted].max(), knee)
        cosines, sums = _tilts(q_top * np.ptp(ends[:, counted], axis=0).max(), knee, degree)
        if len(cosines) * len(spins) * len(shares) <= MAX_PARTICLES:
            break

    of_section = (a * np.cos(spins)) ** 2 + (b * np.sin(spins)) ** 2
    across_squared = np.outer(across**2, of_section).ravel()
    along_squared = np.repeat((c * along) ** 2, len(spins))
    axis = Axis(R_STEP / q_top, 2 * faded / q_top)
    r, sums = _gathered(
        axis, (ends.min(), ends.max()), sums,
        lambda some: np.sqrt(np.outer(1 - cosines[some] ** 2, across_squared)
                             + np.outer(cosines[some] ** 2, along_squared)),
        np.outer(shares, of_spin).ravel())
    waves = min(q_max * _longest(sample), 2 * faded)
    for factor in common:
        r, sums = _scaled(axis, r, sums, factor, waves, 2 * power)
    return Spheres(r, sums, faded, knee)


def _fringes_left(x: Array, faded_from: float) -> Array:
    """From 1 at faded_from to 0 at 1.7 times that."""
    return erfc((x / faded_from - 1) / FADING - 3.2) / 2


def _mean_squares(q: Array, spheres: Spheres) -> Array:
    """For each q and each row of weights, the mean of Phi^2."""
    sums = []
    for some in np.array_split(q, 1 + len(q) * len(spheres.r) // KERNEL_POINTS):
        x = np.outer(some, spheres.r).ravel()
        squares = _sphere_squares(x)
        if spheres.faded_from < math.inf:
            far = np.flatnonzero(x > spheres.faded_from)
            inverse = 1 / x[far] ** 2
            porod = 4.5 * inverse**2 * (1 + inverse)
            fringes = (squares[far] - porod) * _fringes_left(x[far], spheres.faded_from)
            squares[far] = porod + fringes
        sums.append(squares.reshape(len(some), -1) @ spheres.weights.T)
    return np.vstack(sums)


def _mean_amplitudes(q: Array, spheres: Spheres) -> Array:
    """For each q, the mean of Phi."""
    sums = []
    for some in np.array_split(q, 1 + len(q) * len(spheres.r) // KERNEL_POINTS):
        x = np.outer(some, spheres.r).ravel()
        amplitudes, *_ = _call([x], [1, 1, 1], **UNIT_AMPLITUDE)
        amplitudes = amplitudes * _fringes_left(x, spheres.faded_from)
        sums.append(amplitudes.reshape(len(some), -1) @ spheres.weights[0])
    return np.concatenate(sums)


def _rows_in_a_step(sample: Sample, kappa: float) -> int:
    """Where all the particles show nearly the same r, the minima are deep, and need finer rows."""
    elongation = 1 - min(sample.radii) / max(sample.radii)
    spread_of_r = elongation / (1 + abs(kappa)) + sample.size_spread
    return int(max(1 / math.sqrt(spread_of_r + MOST_ROWS**-2), FEWEST_ROWS))


def _table(sample: Sample, order: float, q_max: float,
           fringes_up_to: float) -> tuple[Array, Axis, float]:
    """A cubic spline's coefficients for the mean of Phi^2 in q and alpha, from one step before 0
    on; the axis of its rows; and its step in alpha."""
    kappa, longest = _kappa(order), _longest(sample)
    degree = _rounded_up(12 + 11 * math.sqrt(abs(kappa)))  # the means fall as exp(-l^2/(4 kappa))
    alphas = _rounded_up(12 + 22 * math.sqrt(abs(kappa)))
    spheres = _spheres(sample, q_max + 2 * Q_STEP / longest, degree, 2, fringes_up_to)
    axis = Axis(Q_STEP / longest, spheres.smooth_from / longest)
    steps = int(axis.position(q_max)) + 2
    weights = _means_of_polynomials(kappa, degree)[:, None] * spheres.weights
    coarse = _mean_squares(axis.value(np.arange(steps + STENCIL // 2, dtype=float)),
                           spheres._replace(weights=weights))

    # Each step of q gets several rows. The intensity is even in q, so it is mirrored at 0.
    rows = min(_rows_in_a_step(sample, kappa), max(FEWEST_ROWS, MAX_TABLE // (steps * alphas)))
    mirrored = np.vstack([coarse[STENCIL // 2 - 1:0:-1], coarse])
    of_rows = _spline(_stencil_weights(np.arange(-3, rows + 1) / rows))
    fine = of_rows @ sliding_window_view(mirrored, STENCIL, axis=0).transpose(0, 2, 1)
    table = fine.reshape(steps * rows, -1) @ _splines_in_alpha(alphas, degree)
    return table, axis._replace(step=axis.step / rows), np.pi / 2 / alphas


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


def _sample(a: float, b: float, c: float, *spreads: float) -> Sample:
    for spread in spreads:
        if not -SLACK <= spread <= WIDEST_SPREAD + SLACK:
            raise ValueError(f"a spread must be from 0 to {WIDEST_SPREAD}, not {spread:g}")
    return Sample([float(a), float(b), float(c)], *(abs(float(spread)) for spread in spreads))


def _highest_q(q: Array, sample: Sample) -> float:
    """Of those that are finite."""
    q_max = float(q.max(where=np.isfinite(q), initial=0))
    if q_max * max(sample.radii) > MAX_Q_RADIUS:
        raise ValueError(f"q times the longest radius is {q_max * max(sample.radii):.4g}, and "
                         f"triaxial_aligned stops at {MAX_Q_RADIUS:.0f}: lower the highest q or "
                         "that radius")
    return q_max


def _without_nan(values: Array) -> Array:
    """sasmodels would drop a whole size for one NaN, and leave only the background."""
    return np.where(np.isnan(values), np.inf, values)


def form_volume(*lengths: float) -> float:
    """NaN for a bad radius, which makes the intensity NaN too."""
    sample = _sample(*lengths)
    return sample.mean_volume() if all(0 <= each < math.inf for each in sample.radii) else math.nan


def radius_effective(mode: int, *lengths: float) -> float:
    """The mean by number, as sasmodels takes it. A factor on all radii leaves that alone."""
    (a, b, c), _, *spreads = _sample(*lengths)
    shapes = np.ones((3, 1))
    if any(spreads):
        section, polar = (Schulz.weighted(spread, 0) for spread in spreads)
        shapes = np.array(_shapes(section, polar, (0, 0), math.inf, 0, SHAPES_FOR_A_RADIUS))
    return sum(share * float(_call([np.zeros(1)], [a * across, b * across, c * along],
                                   radius_effective_mode=mode)[2])
               for across, along, share in shapes.T)


def Fq(q: Array, sld: float, sld_solvent: float, a: float, b: float, c: float, order: float,
       director_theta: float, director_phi: float, *spreads: float) -> tuple[Array, Array]:
    sample, contrast = _sample(a, b, c, *spreads), 1e-2 * (sld - sld_solvent)
    if math.isnan(form_volume(a, b, c, *spreads)):  # which makes the intensity NaN
        return np.zeros(len(q)), np.zeros(len(q))
    if not any(sample.spreads) or not sample.mean_volume():
        amplitude, square, *_ = _call([q], sample.radii, sld=sld, sld_solvent=sld_solvent)
    else:
        q = abs(q)
        q_max = _highest_q(q, sample) + Q_STEP / max(sample.radii)
        amplitude = contrast * sample.mean_volume() * _mean_amplitudes(
            q, _spheres(sample, q_max, degree=0, power=1))
        square = contrast**2 * sample.mean_volume(2) * _mean_squares(
            q, _spheres(sample, q_max, degree=0))[:, 0]
    return _without_nan(amplitude), _without_nan(square)


def Iqxy(qx: Array, qy: Array, sld: float, sld_solvent: float, a: float, b: float, c: float,
         order: float, director_theta: float, director_phi: float, *spreads: float,
         fringes_up_to: float = math.inf) -> Array:
    """A fit that needs no fringes beyond some q r can save their cost."""
    if not LOWEST_ORDER - SLACK <= order <= HIGHEST_ORDER + SLACK:
        raise ValueError(f"order must be from {LOWEST_ORDER} to {HIGHEST_ORDER}, not {order:g}")
    sample, q = _sample(a, b, c, *spreads), np.sqrt(qx * qx + qy * qy)
    is_good = np.isfinite(q + (director_theta + director_phi + sld + sld_solvent))
    intensity = np.where(is_good, 0.0, np.inf)  # and not NaN: see _without_nan
    if not form_volume(a, b, c, *spreads) > 0 or not is_good.any():
        return intensity
    q_max = _highest_q(q, sample)
    table, q_axis, alpha_step = _table(sample, float(order), q_max, fringes_up_to)
    forward = 1e-4 * (sld - sld_solvent) ** 2 * sample.mean_volume(2)

    theta, phi = math.radians(director_theta), math.radians(director_phi)
    director_x, director_y = math.sin(theta) * math.cos(phi), math.sin(theta) * math.sin(phi)
    with np.errstate(invalid="ignore"):  # at q = 0, any direction will do
        for start in range(0, len(q), AT_ONCE):
            some = slice(start, start + AT_ONCE)
            cosine = np.fmin(abs(director_x * qx[some] + director_y * qy[some]) / q[some], 1)
            intensity[some] += forward * _interpolated(
                table, q_axis.position(np.fmin(q[some], q_max)), np.arccos(cosine) / alpha_step)
    return intensity


Fq.vectorized = Iqxy.vectorized = True  # type: ignore[attr-defined]


def random() -> dict[str, float]:
    """Draw radii from 10 to 500 Ang and an alignment, for sasmodels.compare."""
    return {**{radius: 10 ** np.random.uniform(1, 2.7) for radius in RADII},
            "order": np.random.uniform(LOWEST_ORDER, HIGHEST_ORDER),
            "director_theta": np.random.uniform(0, 90), "director_phi": np.random.uniform(0, 180)}


# sasmodels' own test value for the triaxial ellipsoid, which holds in 2D with no alignment.
tests = [[{}, 0.05, 24.8839548033], [{"order": 0.0}, (0.03, 0.04), 24.8839548033]]
