"""The 2D pattern is right, and the 1D curve is its average over all directions."""

import numpy as np
import pytest

from ..support import reference
from ..support.plugin import averaged_pattern, curve, shape

SHAPES = {"compact": (30, 45, 70), "flat": (400, 8, 250), "long": (15, 600, 25)}


@pytest.mark.parametrize("radii", SHAPES.values(), ids=SHAPES)
def test_1d_is_the_angular_average_of_2d(model, rtol, radii):
    q = np.array([0.003, 0.02, 0.07, 0.15, 0.3])
    coarse, fine = (averaged_pattern(model, q, radii, panels) for panels in (16, 21))
    np.testing.assert_allclose(coarse, fine, rtol=rtol)  # the quadrature has converged
    np.testing.assert_allclose(curve(model, q, **shape(radii)), fine, rtol=rtol)


@pytest.mark.parametrize("radii", SHAPES.values(), ids=SHAPES)
def test_1d_is_2d_with_jitter_over_the_whole_sphere(model, radii):
    """With q along a, jitter in theta and psi sweeps q over every direction.

    sasmodels weights theta jitter by its cosine, on an even grid. The error of that
    rule falls as the step squared, so two grids extrapolate to the limit.
    """
    q = np.array([0.5, 3, 8]) / max(radii)

    def jittered(count):
        return curve(model, q, 0 * q, theta=0, phi=0, psi=0, **shape(radii),
                     theta_pd=90, theta_pd_n=count, theta_pd_type="uniform",
                     psi_pd=180 * (1 - 1 / 31), psi_pd_n=31, psi_pd_type="uniform")

    limit = (4 * jittered(201) - jittered(101)) / 3
    np.testing.assert_allclose(limit, curve(model, q, **shape(radii)), rtol=5e-5)


def turn(axis, degrees):
    """The matrix of a right-handed turn about y or z."""
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array({"y": [[c, 0, s], [0, 1, 0], [-s, 0, c]],
                     "z": [[c, -s, 0], [s, c, 0], [0, 0, 1]]}[axis])


@pytest.mark.parametrize("angles", [(0, 0, 0), (90, 0, 0), (0, 0, 90), (35, -110, 20),
                                    (-140, 75, 250)])
def test_2d_from_first_principles(model, rtol, angles):
    theta, phi, psi = angles
    radii = np.array([23.0, 61.0, 140.0])
    axes = turn("z", phi) @ turn("y", theta) @ turn("z", psi)  # columns: a, b, c in the lab
    rng = np.random.default_rng(1)
    q = rng.normal(size=(400, 3)) * [1, 1, 0] * np.geomspace(1e-4, 0.1, 400)[:, None]
    x = np.linalg.norm(q @ axes * radii, axis=1)
    forward = 1e-4 * 3**2 * reference.volume(radii)
    found = curve(model, q[:, 0], q[:, 1], theta=theta, phi=phi, psi=psi, **shape(radii))
    # Amplitudes are compared, relative to their envelope, so that zeros count too.
    error = np.sqrt(found / forward) - abs(reference.sphere_amplitude(x))
    assert np.max(abs(error) * (1 + x * x / 3)) < rtol / 2


@pytest.mark.parametrize("last", [1e-3, 40, 1e6])
def test_2d_at_every_size(model, rtol, last):
    """Also around each multiple of pi/2, where the reduction of x moves on."""
    turns = np.pi / 2 * np.unique(np.geomspace(1, last + 1, 300).astype(int))
    x = np.concatenate([np.geomspace(last * 1e-5, last, 2001),
                        np.outer(turns, [1 - 1e-7, 1, 1 + 1e-7]).ravel()]).astype(model.dtype)
    radius = 2.0**10  # keeps its product with q exact
    found = curve(model, x / radius, 0 * x, theta=0, phi=0, psi=0, **shape((radius, 3, 5)))
    x = x.astype(float)
    amplitude = np.sqrt(found / (1e-4 * 3**2 * reference.volume((radius, 3, 5))))
    error = abs(amplitude - abs(reference.sphere_amplitude(x))) * (1 + x * x / 3)
    assert np.all(error < rtol / 2 + 4 * np.finfo(model.dtype).eps * x)
