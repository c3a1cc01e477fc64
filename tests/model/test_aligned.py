"""triaxial_aligned's patterns are converged, whatever the shape, the order and the director."""

import tracemalloc
from itertools import permutations

import cloudpickle
import numpy as np
import pytest
from sasmodels import product
from sasmodels.direct_model import call_Fq

from ..support import reference
from ..support.aligned import (
    SPREADS,
    aligned,
    as_jitter,
    brute_force,
    detector,
    order_of_tilt,
    size_by_size,
    sizes_of,
)
from ..support.plugin import curve, effective_radius, load, means, shape

ORDERS = (-0.49, -0.2, 0.4, 0.9, 0.99)
SHAPES = [*permutations((20, 100, 500)), (25, 25, 600), (1, 1, 600), (600, 600, 1), (50, 50, 100),
          (99, 101, 100), (100, 100, 100)]
RIBBON = {**shape((20, 100, 500)), "order": 0.8}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("radii", SHAPES, ids=str)
def test_against_brute_force(radii, order):
    random = np.random.default_rng([*radii, ORDERS.index(order)])
    theta, phi = random.choice([90, random.uniform(-180, 180)]), random.uniform(-360, 360)
    q = np.array([300, *random.uniform(30, 300, 2), *random.uniform(0, 30, 9)]) / max(radii)
    azimuth = np.radians(phi + random.choice([0, 45, 90], len(q)) + random.normal(0, 10, len(q)))
    pixels = q * np.cos(azimuth), q * np.sin(azimuth)
    found = curve(aligned(), *pixels, **shape(radii), order=order, director_theta=theta,
                  director_phi=phi)
    np.testing.assert_allclose(found, brute_force(*pixels, radii, order, theta, phi), rtol=1e-4)


@pytest.mark.parametrize("order", [0, -0.49, 0.6, 0.99])
@pytest.mark.parametrize("radii", [(20, 400, 10), (25, 25, 600), (40, 50, 60)], ids=str)
def test_the_mean_over_all_directors_is_the_1d_curve(radii, order):
    q, (cosines, weights) = np.geomspace(0.1, 300, 40) / max(radii), reference.gauss(200)
    pixels = np.outer(q, cosines).ravel(), np.outer(q, np.sqrt(1 - cosines**2)).ravel()
    found = curve(aligned(), *pixels, **shape(radii), order=order).reshape(len(q), -1)
    expected = curve(load(), q, **shape(radii))
    np.testing.assert_allclose(found @ weights, expected, rtol=1e-4)
    if order == 0:
        np.testing.assert_allclose(found / expected[:, None], 1, rtol=1e-4)


def test_a_high_order_is_the_plugins_narrow_jitter():
    """The two distributions differ by about the tilt squared, in radians, times its fourth power
    in standard deviations."""
    pixels, radii, tilt = detector(12, 0.06), (25, 50, 100), 3.5
    found = curve(aligned(), *pixels, **shape(radii), order=order_of_tilt(tilt))
    expected = curve(load(), *pixels, **shape(radii), **as_jitter(tilt, 31, 24))
    np.testing.assert_allclose(found, expected, rtol=4 * np.radians(tilt) ** 2)


def test_the_director_is_where_the_plugins_angles_put_c():
    pixels, radii = detector(12, 0.02), (30, 30, 100)
    found = curve(aligned(), *pixels, **shape(radii), order=0.99, director_theta=55,
                  director_phi=25)
    np.testing.assert_allclose(found, curve(load(), *pixels, **shape(radii), theta=55, phi=25),
                               rtol=0.02)


def test_in_1d_it_is_the_plugin():
    q, radii = np.geomspace(1e-3, 1, 30), (20, 400, 10)
    np.testing.assert_allclose(means(aligned(), q, radii), means(load(), q, radii), rtol=1e-13)
    for mode in range(1, 7):
        assert effective_radius(aligned(), mode, radii) == effective_radius(load(), mode, radii)


@pytest.mark.parametrize("q", [[np.geomspace(0.005, 0.2, 20)], detector(4, 0.1)], ids=["1D", "2D"])
def test_polydispersity_and_a_structure_factor(q):
    structure = load("c-double", "hardsphere")
    ours, plugins = (product.ProductModel(product.make_product_info(form.info, structure.info),
                                          form, structure) for form in (aligned(), load()))
    values = {**shape((20, 30, 70)), "radius_polar_pd": 0.1, "radius_polar_pd_n": 7,
              "radius_effective_mode": 5, "structure_factor_mode": int(len(q) == 1)}
    np.testing.assert_allclose(curve(ours, *q, **values, order=0),
                               curve(plugins, np.linalg.norm(q, axis=0), **values), rtol=1e-4)


@pytest.mark.parametrize(("name", "start", "end"), [
    ("radius_equat_minor", 90, 110), ("radius_polar", 450, 550), ("order", -0.05, 0.05),
    ("order", 0.9, 0.98), ("director_theta", 80, 100), ("director_phi", -10, 10)])
def test_a_fits_finite_differences_are_right(name, start, end):
    """Also where the grids change, two radii are equal, and the order is 0."""
    pixels = detector(6, 0.05)

    def slope(value, step):
        ends = [curve(aligned(), *pixels, **RIBBON | {name: value + side * step})
                for side in (-1, 1)]
        return np.log(ends[1] / ends[0]) / (2 * step)

    values = np.linspace(start, end, 11)
    fine, coarse = ([slope(value, share * (end - start)) for value in values]
                    for share in (1e-7, 2e-3))
    np.testing.assert_allclose(fine, coarse, atol=5e-3 * np.max(np.abs(coarse)))


@pytest.mark.parametrize("q", [[[0, 0.1, -0.1, np.nan, np.inf]],
                               [[0, 0.1, -0.1, np.nan, 0], [0, 0.1, -0.1, 0, np.inf]]])
@pytest.mark.parametrize("values", [
    {}, {"radius_polar": 0}, {"sld": 1}, {"radius_polar": -1}, {"radius_polar": np.inf},
    {"radius_equat_minor": np.nan}, {"sld": np.nan}], ids=str)
def test_bad_input_gets_what_it_gets_in_the_plugin(q, values):
    values = {**shape((30, 30, 30)), **values, "background": 0.25}
    found, expected = (curve(model, *q, **values) for model in (aligned(), load()))
    np.testing.assert_array_equal(np.isfinite(found), np.isfinite(expected))
    np.testing.assert_allclose(found[np.isfinite(found)], expected[np.isfinite(found)], 1e-4)


@pytest.mark.parametrize("values", [{"radius_polar_pd": 0.1, "radius_polar_pd_n": 5},
                                    {"polar_spread": 0.2}], ids=str)
@pytest.mark.parametrize("dimensions", [1, 2])
def test_a_nan_in_q_spoils_that_pixel_alone(values, dimensions):
    q = np.tile([0.01, np.nan, 0.03], (dimensions, 1))
    found = curve(aligned(), *q, **values)
    assert not np.isfinite(found[1])
    np.testing.assert_allclose(found[::2], curve(aligned(), *q[:, ::2], **values), 1e-9)


SAMPLES = [((25, 25, 300), (0, 0.1, 0.2)), ((20, 60, 150), (0.15, 0, 0)),
           ((90, 120, 15), (0, 0.3, 0)), ((40, 40, 40), (0, 0, 0.5)), ((30, 50, 70), (0.5, 0, 0)),
           ((50, 50, 60), (0.01, 0, 0)), ((20, 30, 60), (0.1, 0, 0.1))]


@pytest.mark.parametrize(("radii", "spreads"), SAMPLES, ids=str)
def test_spreads_against_a_sum_over_sizes(radii, spreads):
    q = np.linspace(0.5, 20, 12) / max(radii)
    pixels, alignment = (q * np.cos(100 * q), q * np.sin(100 * q)), {"order": 0.7,
                                                                     "director_phi": 9}
    found = curve(aligned(), *pixels, **shape(radii), **dict(zip(SPREADS, spreads)), **alignment)
    np.testing.assert_allclose(found, size_by_size(*pixels, radii, spreads, **alignment), 1e-4)


@pytest.mark.parametrize(("radii", "spreads"), [*SAMPLES, ((20, 30, 40), (0.05, 0.1, 0.1))],
                         ids=str)
def test_spreads_hold_in_1d_in_the_volume_and_in_the_effective_radius(radii, spreads):
    q = np.geomspace(0.1, 6 if all(spreads) else 30, 8) / max(radii)
    kernel, mode = load().make_kernel([q]), {"radius_effective_mode": 5}
    sizes, shares = sizes_of(radii, spreads, q[-1])
    each = [call_Fq(kernel, {**shape(size), **mode})[:4] for size in sizes]
    amplitude, square, radius, volume = (shares @ np.array(column) for column in zip(*each))
    found = call_Fq(aligned().make_kernel([q]),
                    {**shape(radii), **dict(zip(SPREADS, spreads)), **mode})
    np.testing.assert_allclose((found[0] - amplitude) / np.sqrt(square), 0, atol=1e-4)
    np.testing.assert_allclose(found[1], square, 1e-4)
    np.testing.assert_allclose(found[2:4], (radius, volume), 1e-4)


@pytest.mark.parametrize(("radii", "spreads"), [
    ((20, 20, 2e4), (0, 0.1, 0.2)), ((10, 3000, 9000), (0.2, 0, 0)), ((30, 30, 9e5), (0, 0, 0)),
    ((5000, 5000, 12), (0, 0.5, 0.05))], ids=str)
def test_far_beyond_its_fringes_it_still_averages_to_the_1d_curve(radii, spreads):
    q, (cosines, weights) = np.geomspace(1e-3, 0.1, 5), reference.gauss(100)
    pixels = np.outer(q, cosines).ravel(), np.outer(q, np.sqrt(1 - cosines**2)).ravel()
    found = curve(aligned(), *pixels, **shape(radii), **dict(zip(SPREADS, spreads)), order=0.6)
    sizes, shares = sizes_of(radii, spreads, 30 / max(radii))
    shares = shares * sizes.prod(axis=1)
    expected = shares @ [curve(load(), q, **shape(size)) for size in sizes] / shares.sum()
    np.testing.assert_allclose(found.reshape(len(q), -1) @ weights, expected, rtol=1e-3)


@pytest.mark.parametrize(("values", "cause"), [
    ({"order": 1}, "order must be from -0.49 to 0.99"), ({"order": -0.5}, "order must"),
    ({"order": np.nan}, "order must"), ({"radius_polar": 1.01e6}, "stops at 100000"),
    ({"radius_polar": 1e30}, "stops at"), ({"size_spread": 0.51}, "spread must be from 0 to 0.5")])
def test_beyond_its_limits(values, cause):
    with pytest.raises(ValueError, match=cause):
        curve(aligned(), [0.1], [0], **values)


@pytest.mark.parametrize("radii", [(20, 100, 500), (10, 5000, 10_500)],
                         ids=["ribbon", "many fringes"])
def test_a_large_detector_takes_little_memory(radii):
    pixels = detector(1024, 0.1)
    tracemalloc.start()
    found = curve(aligned(), *pixels, **shape(radii), order=0.99)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200e6
    some = [pixel[[0, 500_000]] for pixel in pixels]
    np.testing.assert_allclose(found[[0, 500_000]], brute_force(*some, radii, 0.99, 90, 0), 1e-4)


def test_bumps_can_send_it_to_other_processes():
    """As SasView has it do, if OMP_NUM_THREADS is set."""
    sent, pixels = cloudpickle.loads(cloudpickle.dumps(aligned())), detector(4, 0.1)
    np.testing.assert_allclose(curve(sent, *pixels, **shape((20, 100, 500)), order=0.4),
                               brute_force(*pixels, (20, 100, 500), 0.4, 90, 0), 1e-4)
