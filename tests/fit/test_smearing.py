"""The fit's smearing and its spread of sizes agree with direct sums, on the grid that it picks."""

import numpy as np
import pytest
from sasmodels.resolution import Pinhole1D, Slit1D
from triaxial_fit.curves import Curve
from triaxial_fit.fitting.scattering.kernels import model
from triaxial_fit.fitting.scattering.smearing import Smearing
from triaxial_fit.fitting.scattering.theory import Theory

from ..support import plugin, reference
from ..support.simulated import population
from ..support.terms import ellipsoid

SANS, USANS = np.geomspace(0.003, 0.3, 25), np.geomspace(3e-5, 0.005, 25)
RESOLUTIONS = {
    "pinhole": (SANS, {"sigma": 0.05 * SANS}),
    "narrow-pinhole": (SANS, {"sigma": 0.003 * SANS}),
    "pinhole-across-zero": (SANS, {"sigma": 0.003}),
    "slit": (USANS, {"length": 0.117}),
    "width": (SANS, {"width": 0.004}),
    "length-and-width": (SANS[:17:3], {"length": 0.05, "width": 0.001}),
    "mixed": (SANS / 10, {"length": np.where(SANS < 0.03, np.resize([0.117, 0.05], 25), 0),
                          "sigma": np.where(SANS < 0.03, 0, 0.008 * SANS)}),
}


def curve_with(q, **resolution):
    return Curve(q, 1 + 0 * q, 1 + 0 * q, **{name: resolution.get(name, 0) + 0 * q
                                             for name in ("sigma", "length", "width")})


def panels(count):
    t, weights = reference.gauss(8)
    return (np.arange(count)[:, None] + t).ravel() / count, np.tile(weights, count)


def direct(curve, form):
    """Each point's integral by itself, on thousands of nodes."""
    for q, sigma, length, width in zip(curve.q, curve.sigma, curve.length, curve.width):
        t, along = panels(20 if length and width else 800 if sigma or width else 1)
        u, across = panels(800) if length else (np.ones(1), np.ones(1))
        z = 5.5 * t - 2.5
        weights = np.outer(along * np.exp(-z * z / 2 * (sigma > 0)), across * u * u).ravel()
        nodes = np.hypot((q + sigma * z + width * (2 * t - 1))[:, None], length * u**3)
        yield weights @ form(nodes.ravel()) / weights.sum()


def fitted(curve, radii, spread=0):
    theory, particle = Theory(curve), ellipsoid(np.array(radii, dtype=float), spread)
    level, resolved = theory.level_for(particle)
    assert resolved
    return theory(particle, level)


def test_it_runs_our_kernel():
    assert type(model()).__name__ == "DllModel"
    assert plugin.curve(model(), plugin.PROBE_Q)[0] == pytest.approx(plugin.PROBE_I, rel=1e-10)


@pytest.mark.parametrize("radii", [(200,) * 3, (5000,) * 3, (15, 30, 60), (10, 300, 5000),
                                   (3000, 5000, 9000)], ids=str)
@pytest.mark.parametrize("name", RESOLUTIONS)
def test_within_a_thousandth_of_the_integral(name, radii):
    def form(q):
        if radii[0] == radii[2]:
            return reference.sphere_amplitude(q * radii[0]) ** 2
        return plugin.means(plugin.load(), q, radii)[:, 1]

    q, resolution = RESOLUTIONS[name]
    curve = curve_with(q, **resolution)
    np.testing.assert_allclose(fitted(curve, radii), list(direct(curve, form)), rtol=1e-3)


@pytest.mark.parametrize(("theirs", "resolution"), [
    (lambda grid: Pinhole1D(SANS, 0.1 * SANS, q_calc=grid), {"sigma": 0.1 * SANS}),
    (lambda grid: Slit1D(SANS, q_length=0.117, q_calc=grid), {"length": 0.117}),
    (lambda grid: Slit1D(SANS, q_length=0.117, q_width=0.002, q_calc=grid),
     {"length": 0.117, "width": 0.002})], ids=["pinhole", "slit", "both"])
def test_conventions_are_those_of_sasmodels(theirs, resolution):
    smear = theirs(np.geomspace(5e-4, 0.5, 40_000))
    expected = smear.apply(reference.sphere_amplitude(60 * smear.q_calc) ** 2)
    np.testing.assert_allclose(fitted(curve_with(SANS, **resolution), (60,) * 3), expected,
                               rtol=2e-3)  # theirs is a midpoint rule


@pytest.mark.parametrize("spread", [0.002, 0.03, 0.2, 0.5])
@pytest.mark.parametrize("radii", [(60, 60, 60), (15, 30, 60), (10, 300, 300)], ids=str)
def test_spread_is_that_of_sasmodels_schulz_weights(radii, spread):
    np.testing.assert_allclose(fitted(curve_with(SANS), radii, spread),
                               population(SANS, radii, spread, sizes=2000), rtol=1e-3)


def test_spread_and_smearing_together():
    curve = curve_with(SANS[::6], sigma=0.08 * SANS[::6])
    expected = list(direct(curve, lambda q: population(q, (90, 100, 130), 0.07, sizes=60)))
    np.testing.assert_allclose(fitted(curve, (90, 100, 130), 0.07), expected, rtol=1e-3)


@pytest.mark.parametrize("kind", ["sigma", "length"])
def test_weights_grow_no_faster_than_the_points(kind):
    def weights(points):
        q = np.linspace(0.005, 0.3, points)
        smearing = Smearing(curve_with(q, **{kind: 0.05 * q if kind == "sigma" else 0.1}), 0.02)
        return sum(matrix.nnz for matrix in smearing.matrices)

    assert weights(10_000) < 10.1 * weights(1000) < 500_000


def test_a_grid_that_cannot_be_had_is_reported():
    theory = Theory(curve_with(SANS, sigma=1e-5 * SANS))
    assert not theory.level_for(ellipsoid(np.full(3, 1e6)))[1]
