"""The orientation average meets the criterion for every shape and size, without steps."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from ..support import cases, reference
from ..support.plugin import means, precision_of

radius = st.floats(0, 6).map(lambda exponent: 10**exponent)
shapes = st.tuples(radius, radius, radius)
reach = st.floats(-3, 6).map(lambda exponent: 10**exponent)  # q times the largest radius


def check(model, q, radii):
    points = [q * r for r in radii]
    excess = reference.excess(means(model, q, radii)[0], points, precision_of(model))
    assert excess <= 1, f"q={q!r}, radii={radii!r}"


@pytest.mark.parametrize("kind", cases.KINDS)
def test_criterion(model, kind):
    for q, *radii in cases.sample(kind, 150):
        check(model, q, radii)


@pytest.mark.parametrize("radii", [
    (1, 1, 1e6), (1, 1e6, 1e6), (1, 1e3, 1e6), (2e5, 5e5, 1e6), (1e6, 1e6, 1e6),
    (999990, 999999, 1e6)])
def test_corners_of_the_range(model, radii):
    for q in (1e-9, 1e-6, 1e-3, 1.0):
        check(model, q, radii)


def test_near_spheres_at_the_zeros_of_the_amplitude(model):
    for n in (1, 2, 10, 300):
        zero = brentq(lambda x: np.sin(x) - x * np.cos(x), n * np.pi, (n + 0.5) * np.pi)
        for spread in (1e-7, 1e-5, 1e-3):
            check(model, zero / 100, [100 * (1 - spread), 100, 100 * (1 + spread)])


@settings(max_examples=300)
@given(st.tuples(*[st.floats(1e-3, 35)] * 3))
def test_criterion_among_the_regimes(model, steps):
    check(model, 2.0**-10, np.cumsum(steps) * 2**10)


def test_no_step_at_any_switch(model, rtol):
    """Across each threshold, the kernel changes by what the reference does."""
    q = 2.0**-10  # keeps the products with the radii exact
    for points, which in cases.switches(precision_of(model)):
        errors = []
        for side in (-1, 1):
            moved = np.array(points)
            moved[which:] += side * 8 * np.finfo(model.dtype).eps * moved[which]
            moved = moved.astype(model.dtype).astype(float)
            expected = reference.single_integral(*moved)
            scale = [np.sqrt(expected[1]), expected[1]]
            errors.append((means(model, q, moved / q)[0] - expected) / scale)
        assert np.max(np.abs([*errors, errors[1] - errors[0]])) <= rtol, points


@given(shapes, reach)
def test_order_of_the_radii_is_immaterial(model, radii, x):
    first, *rest = (means(model, x / max(radii), order) for order in permutations(radii))
    for other in rest:
        np.testing.assert_allclose(other, first, rtol=16 * np.finfo(model.dtype).eps)


@given(shapes, st.floats(1e-2, 50), st.floats(0, 1))
def test_only_q_times_the_radii_matters(model, rtol, radii, x, position):
    radii = np.array(radii)
    factor = (1e6 / radii.max()) ** position * (1 / radii.min()) ** (1 - position)
    q = x / radii.max()
    plain, scaled = means(model, q, radii)[0], means(model, q / factor, radii * factor)[0]
    rounding = 4 * np.finfo(model.dtype).eps * reference.sensitivity(*q * radii)
    assert np.all(abs(scaled - plain) <= rtol * np.array([plain[1] ** 0.5, plain[1]]) + rounding)


@given(shapes, reach)
def test_squared_mean_is_at_most_mean_square(model, rtol, radii, x):
    phi, phi2 = means(model, x / max(radii), radii)[0]
    assert phi**2 <= phi2 * (1 + rtol)
    assert phi2 <= 1 + rtol
