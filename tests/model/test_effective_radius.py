"""Each of the six effective radii is what its label says."""

from itertools import permutations

import numpy as np
import pytest
from scipy.special import elliprg

from ..support import cases, reference
from ..support.plugin import effective_radius, precision_of


def excluded_volume_sphere(radii):
    squares = np.square(np.asarray(radii, dtype=float))
    surface = 4 * np.pi * elliprg(*(squares * np.roll(squares, 1)))
    return np.cbrt((reference.volume(radii) + surface * elliprg(*squares)) * 3 / (16 * np.pi))


def expected_modes(radii):
    r1, r2, r3 = sorted(radii)
    merged, other = (np.sqrt(r2 * r3), r1) if r2 - r1 > r3 - r2 else (np.sqrt(r1 * r2), r3)
    return [excluded_volume_sphere((merged, merged, other)), np.cbrt(r1 * r2 * r3), r1, r3,
            excluded_volume_sphere(radii), np.sqrt(np.mean(np.square(radii)))]


def all_modes(model, radii):
    return [effective_radius(model, mode, radii) for mode in range(1, 7)]


@pytest.mark.parametrize("kind", cases.KINDS)
def test_formulas(model, kind):
    tolerance = 1e-13 if precision_of(model) == "double" else 2e-6
    for _, *radii in cases.sample(kind, 15).astype(model.dtype).astype(float):
        np.testing.assert_allclose(all_modes(model, radii), expected_modes(radii), rtol=tolerance)


@pytest.mark.parametrize(("radii", "mode_1", "mode_5"), [
    ((20, 400, 10), 88.37419937241984, 90.9138594380808),
    ((10, 54.999, 100), 45.2934, 53.1489),
    ((10, 55.001, 100), 52.0299, 53.1497),
    ((7, 7, 7), 7, 7),
])
def test_known_values(model, radii, mode_1, mode_5):
    for order in permutations(radii):
        modes = all_modes(model, order)
        assert [modes[0], modes[4]] == pytest.approx([mode_1, mode_5], rel=2e-6)


def test_zero_radii(model):
    disc = np.cbrt(3 * np.pi / 32) * 10  # a thin disc still excludes volume: B2 = pi^2 R^3/2
    assert all_modes(model, (10, 0, 10)) == pytest.approx([0, 0, 0, 10, disc, np.sqrt(200 / 3)])
    assert all_modes(model, (0, 0, 10)) == pytest.approx([0, 0, 0, 10, 0, np.sqrt(100 / 3)])
    assert all_modes(model, (0, 0, 0)) == [0] * 6
