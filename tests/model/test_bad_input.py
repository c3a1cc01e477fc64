"""Edge cases have their natural value, and nonsense gives NaN, in 1D and 2D."""

import numpy as np
import pytest

from ..support import reference
from ..support.plugin import RADII, curve, effective_radius, means, precision_of, shape

Q = np.array([0, 1e-3, 0.1, 1])


@pytest.fixture(params=["1d", "2d"])
def intensity(request, model):
    if request.param == "1d":
        return lambda q, **pars: curve(model, q, **pars)
    return lambda q, **pars: curve(model, 0.6 * np.array(q), 0.8 * np.array(q), **pars)


def test_forward_intensity(intensity, rtol):
    forward = 1e-4 * 3**2 * reference.volume((20, 400, 10))
    np.testing.assert_allclose(intensity([0, 1e-30, 1e-300]), forward, rtol=rtol)


def test_negative_q(intensity):
    np.testing.assert_array_equal(intensity(-Q), intensity(Q))


@pytest.mark.parametrize("pars", [*({name: 0} for name in RADII), shape((0, 0, 50)),
                                  shape((0, 0, 0)), {"sld": 1}])
def test_nothing_to_scatter_gives_the_background(intensity, pars):
    np.testing.assert_array_equal(intensity(Q, background=0.25, **pars), 0.25)


@pytest.mark.parametrize("bad", [-1, -np.inf, np.inf, np.nan])
@pytest.mark.parametrize("others", [20, 0, -5])
@pytest.mark.parametrize("which", range(3))
def test_bad_radius(model, intensity, bad, others, which):
    radii = np.insert([float(others)] * 2, which, bad)
    assert np.all(np.isnan(intensity(Q, **shape(radii))))
    assert all(np.isnan(effective_radius(model, mode, radii)) for mode in range(1, 7))


@pytest.mark.parametrize("radii", [(20, 400, 10), (0, 0, 0)])
def test_bad_q_spoils_only_its_own_point(intensity, radii):
    found = intensity([np.nan, 0.1, np.inf, -np.inf], **shape(radii))
    assert list(np.isnan(found)) == [True, False, True, True]


def test_past_the_range_a_pattern_keeps_to_its_envelope(model):
    """Also just below each power of two of x/pi, where rounding it to a whole number is hardest."""
    last = 1e30 if precision_of(model) == "double" else 1e9
    edges = np.outer(np.pi * 2.0 ** np.arange(20, 99), 1 - 2.0 ** -np.arange(1, 53)).ravel()
    x = np.append(np.geomspace(1e6, 0.99 * last, 500), edges[edges < 0.99 * last])
    radius = 1e6
    found = curve(model, x / radius, 0 * x, theta=0, phi=0, psi=0, **shape([radius] * 3))
    share = found / (1e-4 * 3**2 * reference.volume([radius] * 3)) * x**4 / 9
    assert share.min() >= 0 and share.max() == pytest.approx(1, abs=1e-3)


def test_past_the_range_porod_holds_and_then_nan(model):
    last = 1e30 if precision_of(model) == "double" else 1e9
    radii = (2, 3, 5)
    q = np.geomspace(1e6, 0.99 * last / 5, 30)
    scaled = means(model, q, radii)[:, 1] * q**4
    np.testing.assert_allclose(scaled, reference.single_integral(2e4, 3e4, 5e4)[1] * 1e16,
                               rtol=1e-3)
    assert np.all(np.isnan(curve(model, [last, 1e38], **shape(radii))))
    assert np.all(np.isnan(curve(model, [last, 1e38], [last, 0], **shape(radii))))
