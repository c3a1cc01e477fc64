"""Resolution, SESANS and a fit of measured data work through sasmodels."""

import numpy as np
import pytest
from sasmodels.data import empty_data1D, empty_sesans
from sasmodels.direct_model import DirectModel
from scipy.optimize import least_squares

from ..support import reference
from ..support.plugin import conalbumin_problem, shape

SHAPE = (25, 60, 140)
Q = np.geomspace(0.004, 0.2, 25)


def exact(q):
    return reference.intensity(np.ravel(q), SHAPE).reshape(np.shape(q))


def smeared(model, rtol, data):
    """Our smeared curve, once it equals the reference smeared by the same sasmodels code."""
    calculator = DirectModel(data, model)
    found = calculator(background=0, **shape(SHAPE))
    resolution = calculator.resolution
    np.testing.assert_allclose(found, resolution.apply(exact(resolution.q_calc)), rtol=rtol)
    return found


def test_pinhole(model, rtol):
    q = np.geomspace(0.004, 0.2, 400)
    found = smeared(model, rtol, empty_data1D(q, resolution=0.1))[::40]
    z, weights = reference.pinhole(30)
    expected = exact(q[::40, None] * (1 + 0.1 * z)) @ weights
    np.testing.assert_allclose(found, expected, rtol=3e-3)  # sasmodels sums on a coarse grid


def test_slit(model, rtol):
    data = empty_data1D(np.geomspace(0.004, 0.2, 400))
    data.dx, data.dxl, data.dxw = None, np.full(400, 0.05), np.zeros(400)
    found = smeared(model, rtol, data)[::40]
    nodes, weights = reference.gauss(30)
    expected = exact(np.hypot(data.x[::40, None], 0.05 * nodes)) @ weights
    np.testing.assert_allclose(found, expected, rtol=3e-3)


def test_sesans(model):
    """G(z) - G(0) in real space: the mean over directions of a sphere's projection."""
    radii = np.array([1500.0, 2500.0, 4000.0])
    z = np.linspace(200, 9000, 23)
    found = DirectModel(empty_sesans(z), model)(background=0, **shape(radii))

    vectors, weights = reference.octant(2)
    stretch = np.sqrt(radii**-2 @ vectors**2)
    nodes, along = reference.gauss(200)
    expected = []
    for length in [0, *z]:
        distance = np.hypot(length, 2 * radii.max() * nodes)
        t = np.minimum(np.outer(distance, stretch), 2)
        expected.append(4 * radii.max() * along @ (1 - 3 * t / 4 + t**3 / 16) @ weights)
    expected = 1e-4 * 3**2 * (np.array(expected[1:]) - expected[0])
    np.testing.assert_allclose(found, expected, atol=2e-3 * abs(expected).max())


def test_conalbumin_fit(model):
    fit = least_squares(*conalbumin_problem(model), x_scale="jac", jac="3-point",
                        diff_step=1e-3, ftol=1e-12)
    assert sorted(fit.x[:3]) == pytest.approx([11.556, 37.941, 58.668], abs=0.02)
    assert 2 * fit.cost / (len(fit.fun) - 5) == pytest.approx(1.015, abs=5e-4)
