"""triaxial_core_shell is right to 1e-8, and agrees with the models that it extends."""

import numpy as np
import pytest
from sasmodels import product

from ..support import core_shell as shell
from ..support import opencl, plugin, reference
from ..support.core_shell import particle
from ..support.plugin import curve, effective_radius, load, shape
from ..support.tools import missing, program

Q = np.geomspace(0.003, 0.5, 30)
PIXELS = np.random.default_rng(0).uniform(-0.2, 0.2, (2, 30))
X_RAYS = (7.6, 13, 9.4)
MICELLE = particle((14, 22, 30), 7, X_RAYS)


@pytest.fixture(scope="module", params=["c-double", "plain-c", "opencl-double"])
def ours(request):
    if request.param == "plain-c":
        return plugin.build_with(program("cc"), shell.info(), plugin.PLAIN)
    try:
        return shell.core_shell(request.param)
    except plugin.BackendMissing:
        missing(opencl.NO_DEVICE)


@pytest.mark.parametrize(("most", "count"), [(100, 60), (1000, 12)])
def test_against_brute_force(ours, most, count):
    random = np.random.default_rng(most)
    errors = [shell.error(ours, *shell.random_case(random, most)) for _ in range(count)]
    assert np.max(errors) < 1e-8


@pytest.mark.slow
@pytest.mark.parametrize(("core", "thickness"), [
    ((100, 500, 990), 10), ((1, 1, 9999), 1), ((9900, 9900, 5), 100)], ids=str)
def test_up_to_its_limit(ours, core, thickness):
    core = sorted(core, key=core.count, reverse=True)  # which spares the brute force
    assert shell.error(ours, 1, core, thickness, X_RAYS) < 1e-8


@pytest.mark.parametrize("polar", [9, 20, 70])
def test_two_equal_radii_are_core_shell_ellipsoid(ours, polar):
    values = particle((20, polar, 20), 7, X_RAYS)
    expected = curve(load("c-double", "core_shell_ellipsoid"), Q, radius_equat_core=20,
                     x_core=polar / 20, thick_shell=7, x_polar_shell=1,
                     **dict(zip(shell.SLDS, X_RAYS)))
    np.testing.assert_allclose(curve(ours, Q, **values), expected, rtol=1e-8)


def test_three_are_core_shell_sphere_also_with_polydispersity_and_beta(ours):
    def crowded(form):
        structure = load("c-double", "hardsphere")
        return product.ProductModel(product.make_product_info(form.info, structure.info), form,
                                    structure)

    common = {"thickness": 7, **dict(zip(shell.SLDS, X_RAYS)), "thickness_pd": 0.1,
              "thickness_pd_n": 9, "structure_factor_mode": 1, "radius_effective_mode": 1}
    expected = curve(crowded(load("c-double", "core_shell_sphere")), Q, radius=20, **common)
    np.testing.assert_allclose(curve(crowded(ours), Q, **shape((20,) * 3), **common), expected,
                               1e-8)


@pytest.mark.parametrize("q", [[Q], PIXELS], ids=["1D", "2D"])
@pytest.mark.parametrize(("thickness", "sld_shell"), [(0, 9), (5, 4)])
def test_without_a_shell_it_is_the_main_plugin(ours, q, thickness, sld_shell):
    radii = np.array([20, 400, 10])
    angles = {"theta": 30, "phi": 70, "psi": 15, "theta_pd": 5, "theta_pd_n": 5}
    angles = angles if len(q) == 2 else {}
    found = curve(ours, *q, **particle(radii - thickness, thickness, (4, sld_shell, 1)), **angles)
    np.testing.assert_allclose(found, curve(load(), *q, **shape(radii), **angles), rtol=1e-8)


def test_a_magnetic_core(ours):
    field = {"up_frac_i": 0.3, "up_frac_f": 0.8, "theta": 30, "phi": 70, "psi": 15}
    found = curve(ours, *PIXELS, **particle((20, 40, 10), 0, (4, 1, 1)), sld_core_M0=2,
                  sld_core_mtheta=30, **field)
    expected = curve(load(), *PIXELS, **shape((20, 40, 10)), sld_M0=2, sld_mtheta=30, **field)
    np.testing.assert_allclose(found, expected, rtol=1e-8)


def test_1d_is_the_mean_of_2d(ours):
    angles, weights = reference.quarter_turn(4)
    qx, qy = np.outer(Q, np.cos(angles)).ravel(), np.outer(Q, np.sin(angles)).ravel()
    cuts = [curve(ours, qx, qy, theta=90, phi=0, psi=psi, **MICELLE) for psi in np.degrees(angles)]
    mean = (weights @ cuts).reshape(len(Q), -1) @ (np.pi / 2 * np.sin(angles) * weights)
    np.testing.assert_allclose(curve(ours, Q, **MICELLE), mean, rtol=1e-8)


@pytest.mark.parametrize("mode", range(1, 7))
@pytest.mark.parametrize("radii", [(21, 29, 37), (400, 10, 20), (9, 300, 250)], ids=str)
def test_effective_radii_are_the_outer_surfaces(ours, mode, radii):
    found = effective_radius(ours, mode, np.subtract(radii, 7))  # the default thickness
    assert found == pytest.approx(effective_radius(load(), mode, radii), rel=1e-9)


@pytest.mark.parametrize("values", [{"radius_polar": 1e5}, {"thickness": 1e30},
                                    {"thickness": np.nan}, {"sld_core": np.nan}], ids=str)
def test_beyond_its_limit_and_for_bad_input_it_is_nan(ours, values):
    assert np.isnan(curve(ours, 0.1, **MICELLE | values))


def test_a_bad_q_spoils_that_point_alone(ours):
    found = curve(ours, [0.1, np.nan, np.inf, 1e9, -0.1], **MICELLE)
    assert np.isnan(found[1:4]).all() and found[0] == found[4] > 0


def test_it_declares_no_single_precision_since_a_thin_shell_cancels():
    assert not shell.info().single
    single = plugin.build("c-single", shell.info())
    assert not shell.error(single, 0.01, (200, 300, 450), 0.1, (6.3, 0, 6.3)) < 1e-4
